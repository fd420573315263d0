//! The effort of one call: a preset's recipe, fitted to the graph and to each of its levels.

use super::efforts::{COARSE_FM, INPUT_FM, REPAIR_ROUNDS};
use super::recipe::{Condition, Recipe, Step};
use super::{Kind, Preset, Size, presets};
use crate::bisect;
use crate::coarsen::{self, Hierarchy, Method};
use crate::graph::{Csr, Targets};
use crate::refine::fm;
use crate::state::PartitionState;

/// Limits up to this many times the target leave no room for a layer of cells.
const TIGHT_BALANCE: f64 = 1.01;
/// Levels with more vertices count as large.
const LARGE_LEVEL: usize = 50_000;
/// With fewer vertices than this for each part none does, since refinement then takes most of the time.
const LARGE_PART: usize = 700;
/// So many parts of up to so many vertices skip annealing and FM: far less time, for about 1% of cut.
const MANY_PARTS: usize = 1024;
const TINY_PART: usize = 2;
/// Up to so many, sweeps grow with the size.
const FULLY_ANNEALED_PART: usize = 12;
/// In many parts of up to so many vertices, a step takes much time and memory, and finds little:
/// minimum cuts, joining strays, and numbering the parts for compute nodes.
const SMALLEST_PART_FOR_FLOWS: usize = 64;
const SMALLEST_PART_FOR_CONNECTING: usize = 24;
const SMALLEST_PART_FOR_NODES: usize = 10;
/// More passes of FM in a bisection found no smaller cuts.
const BISECTION_PASSES: u32 = 3;
/// With fewer vertices for each part, merging twins would leave too little freedom.
const SMALLEST_PART_FOR_TWINS: usize = 100;
/// With more blocks than this, their bisections take much of the time and matter little.
const MANY_BLOCKS: usize = 64;
/// The most runs of the pool in each of those.
const FEW_TRIES: u32 = 3;
/// Competing bisections would take most of the time on an input with fewer edge ends for each.
const ARCS_PER_COMPETITOR: usize = 12_000;
/// Levels with fewer vertices are annealed as one region: seams would cost more than threads gain.
const SMALLEST_DIVIDED_LEVEL: usize = 2000;
/// So are inputs with fewer vertices times parts, because their boundary is short.
const SMALLEST_DIVIDED_INPUT: usize = 400_000;
/// Regions are laid out anew on each level up to this size: on smaller ones they are too uneven to last.
const LARGEST_SURVEYED_LEVEL: usize = 6000;
/// Each further constraint adds half a block's vertices, which balancing it needs, up to so many.
const MOST_COUNTED_CONSTRAINTS: usize = 32;
/// A level keeps about one in so many vertices. Assuming fewer would keep clusters needlessly light.
const USUAL_SHRINKAGE: usize = 3;
/// The last level should not fall more than so many times below the coarsest size.
const MOST_UNDERSHOOT: f64 = 4.0;
/// Bisections differ far more with several constraints, so competing pays sooner, up to so many.
const MOST_COMPETING_CONSTRAINTS: usize = 3;
/// A cube has this many cells, and must be whole, or it would not line up with the others.
const WHOLE_CUBE: f64 = 8.0;
/// A cluster of a lattice may weigh this many mean vertices: some are three cells wide.
const CUBE_CELLS: f64 = 32.0;
/// Sweeps of annealing that count as one of the caller's rounds.
const SWEEPS_PER_ROUND: u32 = 10;
/// Sweeps pay better where more of the graph is boundary. So many parts, or an input of so few edge
/// ends, add the recipe's sweeps once more; all causes together up to this many times.
const PARTS_PER_EXTRA_SWEEPS: f64 = 800.0;
const ARCS_FOR_EXTRA_SWEEPS: f64 = 20_000.0;
const MOST_EXTRA_SWEEPS: f64 = 2.5;
/// Small parts have few shapes to try. They get the sweeps once more for so many vertices at most.
const PART_SIZE_PER_EXTRA_SWEEPS: f64 = 40.0;
/// Without room a boundary improves only by exchanges. That adds the sweeps once more, and less as
/// the allowed imbalance grows to this.
const AMPLE_IMBALANCE: f64 = 0.02;
/// However cheap the sweeps of a small level are, more than so many times the recipe's find little.
const MOST_SWEEP_FACTOR: f64 = 8.0;
/// Annealing gets a task for so many edge ends of the input. Each costs one thread time and cut.
const ARCS_PER_ANNEALING_TASK: usize = 1 << 18;
const ANNEALING_WIDTHS: [usize; 2] = [2, 32];
/// With more parts the first bisections are an ever smaller share of the cut, and attempts shrink.
const FULLY_ATTEMPTED_PARTS: f64 = 16.0;
/// A small region with most of the weight is best cut on its own, which only its own clusters show.
/// So every level keeps so many for each unit of skew in the weights, up to this.
const CLUSTERS_PER_SKEW: f64 = 25.0;
const MOST_SKEW_CLUSTERS: f64 = 400.0;
/// On a tiny graph with edge weights, one unlucky level hides the light cuts from every try. So up to
/// this size the bisections get it whole, and beyond it ever less of it.
const UNCOARSENED_INPUT: usize = 400;

/// One graph of the hierarchy.
#[derive(Clone, Copy)]
pub struct Level {
    pub size: Size,
    /// Whether it is the caller's graph or a lossless copy of it, after which no finer level can
    /// mend anything.
    pub is_input: bool,
}

impl Level {
    /// The caller's `graph`, which one process holds.
    pub fn input(graph: &Csr) -> Self {
        Self { size: Size::of(graph), is_input: true }
    }
}

/// The effort of one call.
#[derive(Clone, Copy)]
pub struct Plan {
    pub preset: Preset,
    pub kind: Kind,
    pub recipe: Recipe,
    pub input: Size,
    k: usize,
    ncon: usize,
    /// How many ranks share the parts.
    ranks: usize,
    /// The caller's limit on the rounds of each refiner.
    pub max_rounds: u32,
    /// No cluster weighs more than one of so many would.
    fewest_clusters: f64,
    /// From 0 for ample room to 1 for none.
    tightness: f64,
    /// Whether it is for an attempt on the coarse levels of another cycle, and not for the input graph.
    pub is_attempt: bool,
}

impl Plan {
    /// The plan for splitting a graph of this `kind` and size, with `ncon` constraints, into `k` parts
    /// on so many `ranks`.
    pub fn new(
        kind: Kind,
        input: Size,
        ncon: usize,
        k: usize,
        ranks: usize,
        preset: Preset,
        max_rounds: Option<u32>,
    ) -> Self {
        let max_rounds = max_rounds.unwrap_or(u32::MAX);
        let mut recipe = recipe(preset, kind, ncon, max_rounds);
        let block_size = &mut recipe.splitting.block_size;
        if ranks > 1 {
            *block_size = super::ranks::least_block_size(kind).max(*block_size);
        }
        *block_size += *block_size * (ncon - 1).min(MOST_COUNTED_CONSTRAINTS) / 2;
        Self {
            preset,
            kind,
            recipe,
            input,
            k,
            ncon,
            ranks,
            max_rounds,
            fewest_clusters: 0.0,
            tightness: 0.0,
            is_attempt: false,
        }
    }

    /// The plan in view of the weights of the input `graph`, and of its `targets`.
    pub fn for_weights(self, graph: &Csr, targets: &Targets) -> Self {
        let fewest_clusters =
            (CLUSTERS_PER_SKEW * (graph.weight_skew() - 1.0)).min(MOST_SKEW_CLUSTERS);
        let (ideal, limit, _) = targets.of(&(0..targets.k()), 0);
        let imbalance = limit as f64 / ideal.max(1.0) - 1.0;
        let tightness = (1.0 - imbalance / AMPLE_IMBALANCE).clamp(0.0, 1.0);
        let mut recipe = self.recipe;
        if graph.edge_weights.is_some() && self.ranks == 1 {
            let uncoarsened = UNCOARSENED_INPUT.pow(2) / self.input.vertices.max(UNCOARSENED_INPUT);
            recipe.splitting.block_size = recipe.splitting.block_size.max(uncoarsened / 2);
        }
        Self { recipe, fewest_clusters, tightness, ..self }
    }

    /// The plan for one of the attempts on the coarse levels.
    pub fn for_attempt(&self) -> Self {
        Self { is_attempt: true, ..*self }
    }

    /// The plan after a look at all coarse levels.
    pub fn in_view_of(&self, hierarchy: &Hierarchy) -> Self {
        hierarchy.coarse_levels().fold(*self, |plan, level| {
            plan.revised(Size::of(&level), || coarsen::is_still_lattice(&level))
        })
    }

    /// The plan after a look at one coarse `level`: see [`Kind::revised`].
    pub fn revised(&self, level: Size, is_lattice: impl FnOnce() -> bool) -> Self {
        let is_lattice = || !self.recipe.coarsening.keeps_lattice || is_lattice();
        let kind = self.kind.revised(self.input, level, is_lattice);
        if kind == self.kind {
            return *self;
        }
        let Self { preset, ncon, max_rounds, .. } = *self;
        let mut recipe = recipe(preset, kind, ncon, max_rounds);
        // The levels have been built for this block size.
        recipe.splitting.block_size = self.recipe.splitting.block_size;
        Self { kind, recipe, ..*self }
    }

    /// The plan for a cycle that starts from a partition, whose numbers say nothing of where its
    /// blocks lie. They can have any shape, which takes as many sweeps to mend as a tight balance.
    pub fn for_given_blocks(&self) -> Self {
        let coarsening = presets::with_light_clusters(self.recipe.coarsening, self.kind);
        let recipe = Recipe { regroups: false, coarsening, ..self.recipe };
        Self { recipe, tightness: 1.0, ..*self }
    }

    /// The plan for one cycle that bisects `block`, a subgraph of the input.
    pub fn for_bisecting(&self, block: &Csr) -> Self {
        Self { input: Size::of(block), k: 2, ..*self }
    }

    /// Whether each bisection is to be a cycle of its own.
    pub fn is_recursive(&self, targets: &Targets) -> bool {
        let is_tight = || {
            targets
                .limit
                .iter()
                .zip(&targets.ideal)
                .all(|(&limit, ideal)| limit as f64 <= TIGHT_BALANCE * ideal)
        };
        (3..=self.recipe.splitting.recursive_parts).contains(&self.k)
            && self.input.vertices / self.k >= self.coarsest()
            && is_tight()
    }

    /// The number of fresh starts, and of V-cycles after them.
    pub fn cycles(&self, has_initial: bool) -> (u32, u32) {
        match (self.recipe.starts, has_initial) {
            (_, true) if self.max_rounds == 0 => (0, 1),
            (_, false) if self.max_rounds == 0 => (1, 0),
            (1, true) => (0, 2),
            (starts, _) => (starts, self.recipe.v_cycles),
        }
    }

    /// Coarsening ends at this many vertices: the paper's 2C.
    pub fn coarsest(&self) -> usize {
        2 * self.recipe.splitting.block_size
    }

    /// The most vertices that independent attempts start from, if there are to be any.
    pub fn attempt_size(&self) -> Option<usize> {
        let splitting = &self.recipe.splitting;
        let share = match self.recipe.fits_effort {
            true => {
                splitting.attempt_share * (FULLY_ATTEMPTED_PARTS / self.k as f64).min(1.0).sqrt()
            }
            false => splitting.attempt_share,
        };
        let size = ((self.input.vertices as f64 * share) as usize).min(splitting.largest_attempt);
        (splitting.attempts > 1 && size >= self.coarsest()).then_some(size)
    }

    /// The paper's invariant P: the number of blocks that a level is split into.
    pub fn blocks_on(&self, level: Level) -> usize {
        if level.is_input { self.k } else { self.blocks_for(level.size.vertices) }
    }

    fn blocks_for(&self, vertices: usize) -> usize {
        (vertices / self.recipe.splitting.block_size).next_power_of_two().max(2).min(self.k)
    }

    /// Whether a lossless `method` is worth its time on `graph`, which is the input or a rank's share
    /// of it.
    pub fn pays(&self, method: Method, graph: &Csr) -> bool {
        match method {
            Method::Twins => {
                self.input.vertices / self.k >= SMALLEST_PART_FOR_TWINS && coarsen::has_twins(graph)
            }
            Method::Cliques => coarsen::may_have_cliques(graph),
            Method::Renumber => graph.is_large() && coarsen::is_scattered(graph),
            Method::Aggregate { .. } | Method::Propagate { .. } | Method::Cubes => true,
        }
    }

    /// How to cluster a level of so many `vertices` and this `weight` in all, and the most that a
    /// cluster may weigh.
    pub fn clustering(
        &self,
        vertices: usize,
        weight: i64,
        is_lattice: impl FnOnce() -> bool,
    ) -> (Method, i64) {
        let coarsening = &self.recipe.coarsening;
        let (n, total) = (vertices as f64, weight as f64);
        let growth = coarsening.growth.min(MOST_UNDERSHOOT * n / self.coarsest() as f64);
        let blocks = self.blocks_for(vertices / USUAL_SHRINKAGE);
        let clusters = (blocks as f64 * coarsening.clusters_per_block).max(self.fewest_clusters);
        let most = ((growth * total / n).min(total / clusters) + 0.5) as i64;
        let cube = (CUBE_CELLS * total / n).min(total / clusters) as i64;
        if coarsening.keeps_lattice && cube as f64 >= WHOLE_CUBE * total / n && is_lattice() {
            (Method::Cubes, cube.max(most))
        } else if vertices > LARGE_LEVEL && self.input.vertices / self.k >= LARGE_PART {
            (coarsening.large_levels, most)
        } else {
            (coarsening.small_levels, most)
        }
    }

    /// The effort for bisecting one of `blocks` blocks, and how many bisections compete.
    pub fn bisection(&self, blocks: usize) -> (bisect::Effort, u32) {
        let splitting = &self.recipe.splitting;
        let most_tries = if blocks > MANY_BLOCKS { FEW_TRIES } else { u32::MAX };
        let effort = bisect::Effort {
            tries: splitting.tries.min(most_tries),
            coarsest: splitting.coarsest,
            patience: splitting.patience,
            passes: BISECTION_PASSES,
        };
        let affordable = self.input.arcs * self.ncon.min(MOST_COMPETING_CONSTRAINTS).pow(2)
            / ARCS_PER_COMPETITOR;
        let competitors = splitting.competitors.min(affordable);
        (effort, (competitors / blocks).max(1) as u32)
    }

    /// Whether a level of `n` vertices is worth annealing in several regions.
    pub fn wants_regions(&self, n: usize) -> bool {
        self.recipe.has_regions
            && n >= SMALLEST_DIVIDED_LEVEL
            && self.input.vertices.saturating_mul(self.k) >= SMALLEST_DIVIDED_INPUT
    }

    /// Whether the regions that a level of `n` vertices has inherited will do for the finer ones.
    pub fn keeps_regions(&self, n: usize) -> bool {
        n > LARGEST_SURVEYED_LEVEL
    }

    /// The steps that refine `level`.
    pub fn steps(&self, level: Level) -> &'static [Step] {
        if level.is_input { self.recipe.input_steps } else { self.recipe.coarse_steps }
    }

    /// `step` with the effort that suits `level`, and no more rounds than the caller allows.
    pub fn fitted(&self, mut step: Step, level: Level) -> Step {
        const NOTHING: Step = Step::All(&[]);
        let most = self.max_rounds;
        match &mut step {
            Step::Connect if self.is_attempt => return NOTHING,
            Step::Connect if self.has_parts_up_to(SMALLEST_PART_FOR_CONNECTING) => return NOTHING,
            Step::Flow(_) if self.has_parts_up_to(SMALLEST_PART_FOR_FLOWS) => return NOTHING,
            Step::Anneal(_) | Step::Fm(_) if self.has_parts_up_to(TINY_PART) => return NOTHING,
            Step::Anneal(effort) => {
                let sweeps = (f64::from(effort.sweeps) * self.sweep_factor(level)) as u32;
                effort.sweeps = sweeps.min(most.saturating_mul(SWEEPS_PER_ROUND));
                effort.width = self.annealing_width();
            }
            Step::Jet(effort) => effort.steps = most.min(effort.steps.into()) as u8,
            Step::Fm(effort) => effort.rounds = effort.rounds.min(most),
            Step::Flow(effort) => effort.rounds = effort.rounds.min(most),
            Step::Balance
            | Step::Diffuse
            | Step::Connect
            | Step::Fill
            | Step::All(_)
            | Step::Try(_)
            | Step::If(..)
            | Step::IfElse(..) => {}
        }
        step
    }

    /// How many times the recipe's sweeps `level` gets. A sweep costs about the level's boundary,
    /// so each level then takes a little less time than the next finer one.
    fn sweep_factor(&self, level: Level) -> f64 {
        if !self.recipe.fits_effort {
            return 1.0;
        }
        let shrinkage = self.input.vertices as f64 / level.size.vertices.max(1) as f64;
        let for_parts = ((self.k / self.ranks) as f64 / PARTS_PER_EXTRA_SWEEPS)
            .min((self.input.vertices / self.k) as f64 / PART_SIZE_PER_EXTRA_SWEEPS);
        let extra =
            for_parts + ARCS_FOR_EXTRA_SWEEPS / self.input.arcs.max(1) as f64 + self.tightness;
        let coarseness = if level.is_input { 1.0 } else { shrinkage.sqrt() };
        let factor = (coarseness * (1.0 + extra.min(MOST_EXTRA_SWEEPS))).min(MOST_SWEEP_FACTOR);
        if !self.has_parts_up_to(FULLY_ANNEALED_PART) {
            return factor;
        }
        factor * self.input.vertices as f64 / (FULLY_ANNEALED_PART * self.k) as f64
    }

    /// Ranks keep the cores busy already. Where prices drive most moves, as they do with several
    /// constraints, tasks in lockstep all react to the same overload and undo each other's work.
    fn annealing_width(&self) -> usize {
        if self.ranks > 1 || self.ncon > 1 {
            return 1;
        }
        let [least, most] = ANNEALING_WIDTHS;
        (self.input.arcs / ARCS_PER_ANNEALING_TASK).next_power_of_two().clamp(least, most)
    }

    /// Whether runs of consecutive parts are worth keeping together.
    pub fn regroups(&self) -> bool {
        self.recipe.regroups && !self.has_parts_up_to(SMALLEST_PART_FOR_NODES)
    }

    /// Whether to save time on many parts with at most so many `vertices` each.
    fn has_parts_up_to(&self, vertices: usize) -> bool {
        self.ncon == 1
            && self.k >= MANY_PARTS
            && self.input.vertices <= vertices.saturating_mul(self.k)
            && self.preset != Preset::Strong
    }

    /// Whether `condition` holds for the partition `state` of `graph`, which is all of `level` or a
    /// rank's share of it.
    pub fn holds(
        &self,
        condition: Condition,
        level: Level,
        graph: &Csr,
        state: &PartitionState,
    ) -> bool {
        let (weights, vertices) = (&state.block_weights, level.size.vertices);
        match condition {
            Condition::OverloadAbove { per_block, boundary_share } => {
                let excess = weights.overload() * graph.n() as f64;
                let blocks = (weights.k() * graph.n()).div_ceil(vertices.max(1));
                excess > per_block * blocks as f64
                    || excess > 0.0 && excess > boundary_share * state.marked_count() as f64
            }
            Condition::BoundaryUpTo(share) => {
                state.marked_count() as f64 <= share * graph.n() as f64
            }
            Condition::RoomUpTo(share) => {
                let sum = |values: &[i64]| -> f64 {
                    values.iter().step_by(weights.ncon).map(|&value| value as f64).sum()
                };
                sum(&weights.limit) <= (1.0 + share) * sum(&weights.load)
            }
            Condition::Both(one, another) => {
                [one, another].into_iter().all(|&each| self.holds(each, level, graph, state))
            }
            _ => self.decides(condition, level, weights.k()) == Some(true),
        }
    }

    /// Whether `condition` holds on `level` with so many `blocks`; `None` if that depends on where
    /// the vertices are.
    pub fn decides(&self, condition: Condition, level: Level, blocks: usize) -> Option<bool> {
        let Size { vertices, arcs } = level.size;
        Some(match condition {
            Condition::LevelArcsUpTo(most) => arcs <= most,
            Condition::BlocksUpTo(most) => blocks <= most,
            Condition::BlockSizeUpTo(most) => vertices / blocks <= most,
            Condition::InputArcsUpTo(most) => self.input.arcs <= most,
            Condition::LevelDegreeUpTo(degree) => arcs <= degree.saturating_mul(vertices),
            Condition::ShrunkUpTo(factor) => vertices.saturating_mul(factor) >= self.input.vertices,
            Condition::Both(&one, &another) => {
                self.decides(one, level, blocks)? && self.decides(another, level, blocks)?
            }
            Condition::OverloadAbove { .. }
            | Condition::BoundaryUpTo(_)
            | Condition::RoomUpTo(_) => return None,
        })
    }

    /// The effort of FM where it repairs the cut after blocks have been reshaped.
    pub fn repairing_fm(&self, level: Level) -> fm::Effort {
        let effort = if level.is_input { INPUT_FM } else { COARSE_FM };
        fm::Effort { rounds: self.max_rounds.min(REPAIR_ROUNDS), ..effort }
    }
}

fn recipe(preset: Preset, kind: Kind, ncon: usize, max_rounds: u32) -> Recipe {
    let mut recipe = presets::recipe(preset, kind);
    if ncon > 1 {
        recipe = presets::for_several_constraints(recipe, preset, kind);
    }
    if max_rounds == 0 { presets::balance_only(recipe) } else { recipe }
}
