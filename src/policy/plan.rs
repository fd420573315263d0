//! The effort of one call: a preset's recipe, fitted to the graph and to each of its levels.

use super::Preset;
use super::presets::{self, Kind};
use super::recipe::{Condition, Recipe, Step};
use crate::bisect;
use crate::coarsen::{self, Hierarchy, Method};
use crate::graph::{Csr, Targets, has_skewed_degrees};
use crate::refine::fm;
use crate::state::PartitionState;

/// A graph that keeps a third of its edges at a tenth of its vertices is not a mesh.
const TELLING_VERTEX_SHARE: f64 = 0.1;
const MOST_MESH_EDGE_SHARE: f64 = 0.33;
/// A true lattice is still one with so many times fewer vertices, if so many are left.
const TELLING_SHRINKAGE: usize = 20;
const SMALLEST_TELLING_LATTICE: usize = 1000;
/// A cluster of a lattice may weigh this many mean vertices: some are three cells wide.
const CUBE_CELLS: f64 = 32.0;
/// Sweeps of annealing that count as one of the caller's rounds.
const SWEEPS_PER_ROUND: u32 = 10;

/// One graph of the hierarchy.
#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub graph: &'a Csr<'a>,
    /// Whether it is the caller's graph or a lossless copy of it, after which no finer level can mend anything.
    pub is_input: bool,
}

/// The effort of one call.
#[derive(Clone, Copy)]
pub struct Plan {
    preset: Preset,
    kind: Kind,
    pub recipe: Recipe,
    /// The vertices and edge ends of the input graph.
    n: usize,
    arcs: usize,
    k: usize,
    ncon: usize,
    /// The caller's limit on the rounds of each refiner.
    pub max_rounds: u32,
}

impl Plan {
    /// The plan for splitting `graph` into `k` parts.
    pub fn new(graph: &Csr, k: usize, preset: Preset, max_rounds: Option<u32>) -> Self {
        let kind = kind_of(graph);
        let max_rounds = max_rounds.unwrap_or(u32::MAX);
        let mut recipe = recipe(preset, kind, graph.arcs(), k, graph.ncon, max_rounds);
        // Each further constraint needs more vertices in a block before it can be balanced.
        recipe.splitting.block_size += recipe.splitting.block_size * (graph.ncon - 1).min(32) / 2;
        Self {
            preset,
            kind,
            recipe,
            n: graph.n(),
            arcs: graph.arcs(),
            k,
            ncon: graph.ncon,
            max_rounds,
        }
    }

    /// The plan after a look at the coarse levels. If edges vanish far more slowly than vertices,
    /// the graph has no geometry, however even its degrees, and is irregular from here on. A
    /// lattice whose cubes do not line up is an ordinary mesh.
    pub fn in_view_of(&self, hierarchy: &Hierarchy) -> Self {
        let stays_dense = |level: Csr| {
            level.n() as f64 <= TELLING_VERTEX_SHARE * self.n as f64
                && level.arcs() as f64 > MOST_MESH_EDGE_SHARE * self.arcs as f64
        };
        let is_broken = |level: Csr| {
            level.n() >= (self.n / TELLING_SHRINKAGE).max(SMALLEST_TELLING_LATTICE)
                && !coarsen::is_still_lattice(&level)
        };
        let kind = if hierarchy.coarse_levels().any(stays_dense) {
            Kind::Irregular
        } else if self.recipe.coarsening.keeps_lattice && hierarchy.coarse_levels().any(is_broken) {
            Kind::Mesh
        } else {
            return *self;
        };
        let mut recipe = recipe(self.preset, kind, self.arcs, self.k, self.ncon, self.max_rounds);
        // The levels have been built for this block size.
        recipe.splitting.block_size = self.recipe.splitting.block_size;
        Self { kind, recipe, ..*self }
    }

    /// The plan for a cycle that starts from a partition. Its blocks can have any shape, so a small
    /// input needs the thorough steps of a large one.
    pub fn for_given_blocks(&self) -> Self {
        let thorough =
            recipe(self.preset, self.kind, usize::MAX, self.k, self.ncon, self.max_rounds);
        Self { recipe: Recipe { splitting: self.recipe.splitting, ..thorough }, ..*self }
    }

    /// The plan for one cycle that bisects `block`, a subgraph of the input.
    pub fn for_bisecting(&self, block: &Csr) -> Self {
        Self { n: block.n(), arcs: block.arcs(), k: 2, ..*self }
    }

    /// Whether each bisection is to be a cycle of its own.
    pub fn is_recursive(&self, targets: &Targets) -> bool {
        let is_tight = || {
            targets
                .limit
                .iter()
                .zip(&targets.ideal)
                .all(|(&limit, ideal)| limit as f64 <= presets::TIGHT_BALANCE * ideal)
        };
        (3..=self.recipe.splitting.recursive_parts).contains(&self.k)
            && self.n / self.k >= self.coarsest()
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
        let size =
            ((self.n as f64 * splitting.attempt_share) as usize).min(presets::LARGEST_ATTEMPT);
        (splitting.attempts > 1 && size >= self.coarsest()).then_some(size)
    }

    /// The paper's invariant P: the number of blocks that a level is split into.
    pub fn blocks_on(&self, level: Level) -> usize {
        if level.is_input { self.k } else { self.blocks_for(level.graph.n()) }
    }

    fn blocks_for(&self, vertices: usize) -> usize {
        (vertices / self.recipe.splitting.block_size).next_power_of_two().max(2).min(self.k)
    }

    /// Whether a lossless `method` is worth its time on `graph`.
    pub fn pays(&self, method: Method, graph: &Csr) -> bool {
        match method {
            Method::Twins => {
                graph.n() / self.k >= presets::SMALLEST_PART_FOR_TWINS && coarsen::has_twins(graph)
            }
            Method::Renumber => graph.is_large() && coarsen::is_scattered(graph),
            Method::Aggregate { .. } | Method::Propagate { .. } | Method::Cubes => true,
        }
    }

    /// How to cluster `graph`, and the most that a cluster may weigh.
    pub fn clustering(&self, graph: &Csr) -> (Method, i64) {
        let coarsening = &self.recipe.coarsening;
        let (n, total) = (graph.n() as f64, graph.total_weight as f64);
        // The last level should not fall far below the coarsest size.
        let growth = coarsening.growth.min(4.0 * n / self.coarsest() as f64);
        let clusters = self.blocks_for(graph.n() / 3) as f64 * coarsening.clusters_per_block;
        let most = ((growth * coarsen::typical_weight(graph)).min(total / clusters) + 0.5) as i64;
        // Cubes must be whole, or they would not line up.
        let cube = (CUBE_CELLS * total / n).min(total / clusters) as i64;
        if coarsening.keeps_lattice
            && cube as f64 >= 8.0 * total / n
            && coarsen::is_still_lattice(graph)
        {
            (Method::Cubes, cube.max(most))
        } else if graph.n() > presets::LARGE_LEVEL && self.n / self.k >= presets::LARGE_PART {
            (coarsening.large_levels, most)
        } else {
            (coarsening.small_levels, most)
        }
    }

    /// The effort for bisecting one of `blocks` blocks, and how many bisections compete.
    pub fn bisection(&self, blocks: usize) -> (bisect::Effort, u32) {
        let splitting = &self.recipe.splitting;
        let most_tries = if blocks > presets::MANY_BLOCKS { presets::FEW_TRIES } else { u32::MAX };
        let effort = bisect::Effort {
            tries: splitting.tries.min(most_tries),
            coarsest: splitting.coarsest,
            patience: splitting.patience,
            passes: presets::BISECTION_PASSES,
        };
        // Bisections differ far more with several constraints, so there competing pays sooner.
        let affordable = self.arcs * self.ncon.min(3).pow(2) / presets::ARCS_PER_COMPETITOR;
        let competitors = splitting.competitors.min(affordable);
        (effort, (competitors / blocks).max(1) as u32)
    }

    /// Whether a level of `n` vertices is worth annealing in several regions.
    pub fn wants_regions(&self, n: usize) -> bool {
        self.recipe.has_regions
            && n >= presets::SMALLEST_DIVIDED_LEVEL
            && self.n.saturating_mul(self.k) >= presets::SMALLEST_DIVIDED_INPUT
    }

    /// The steps that refine `level`.
    pub fn steps(&self, level: Level) -> &'static [Step] {
        if level.is_input { self.recipe.input_steps } else { self.recipe.coarse_steps }
    }

    /// `step` with no more rounds than the caller allows.
    pub fn capped(&self, mut step: Step) -> Step {
        let most = self.max_rounds;
        match &mut step {
            Step::Anneal(effort) => {
                effort.sweeps = effort.sweeps.min(most.saturating_mul(SWEEPS_PER_ROUND))
            }
            Step::Jet(effort) => effort.steps = most.min(effort.steps.into()) as u8,
            Step::Fm(effort) => effort.rounds = effort.rounds.min(most),
            Step::Flow(effort) => effort.rounds = effort.rounds.min(most),
            Step::Balance
            | Step::Connect
            | Step::Fill
            | Step::All(_)
            | Step::Try(_)
            | Step::If(..)
            | Step::IfElse(..) => {}
        }
        step
    }

    /// Whether `condition` holds for the partition `state` of the level `graph`.
    pub fn holds(&self, condition: Condition, graph: &Csr, state: &PartitionState) -> bool {
        let weights = &state.block_weights;
        match condition {
            Condition::OverloadAbove { per_block, boundary_share } => {
                let vertices = weights.overload() * graph.n() as f64;

                vertices > per_block * weights.k() as f64
                    || vertices > 0.0 && vertices > boundary_share * state.marked_count() as f64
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
            Condition::LevelArcsUpTo(arcs) => graph.arcs() <= arcs,

            Condition::BlocksUpTo(blocks) => weights.k() <= blocks,
            Condition::InputArcsUpTo(arcs) => self.arcs <= arcs,
            Condition::LevelDegreeUpTo(degree) => graph.arcs() <= degree.saturating_mul(graph.n()),
            Condition::ShrunkUpTo(factor) => graph.n().saturating_mul(factor) >= self.n,
        }
    }

    /// The effort of FM where it repairs the cut after blocks have been reshaped.
    pub fn repairing_fm(&self, level: Level) -> fm::Effort {
        let effort = if level.is_input { presets::INPUT_FM } else { presets::COARSE_FM };
        fm::Effort { rounds: self.max_rounds.min(presets::REPAIR_ROUNDS), ..effort }
    }
}

fn kind_of(graph: &Csr) -> Kind {
    let has_even_edges =
        || graph.edge_weights.is_none_or(|all| all.iter().all(|&weight| weight == all[0]));
    if has_skewed_degrees(graph) {
        Kind::Irregular
    } else if graph.ncon == 1 && coarsen::is_lattice(graph) && has_even_edges() {
        Kind::Lattice
    } else {
        Kind::Mesh
    }
}

fn recipe(
    preset: Preset,
    kind: Kind,
    arcs: usize,
    k: usize,
    ncon: usize,
    max_rounds: u32,
) -> Recipe {
    let mut recipe = presets::recipe(preset, kind, arcs, k);
    if ncon > 1 {
        recipe = presets::for_several_constraints(recipe, preset, kind);
    }
    if max_rounds == 0 { presets::balance_only(recipe) } else { recipe }
}
