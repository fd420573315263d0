//! The effort of one call: a preset's recipe, fitted to the graph and to each of its levels.

mod coarsening;
mod refinement;

use super::conditions::SCARCE_IMBALANCE;
use super::recipe::Recipe;
use super::{Kind, Preset, Size, presets};
use crate::bisect;
use crate::coarsen::{self, Hierarchy};
use crate::graph::{Csr, Targets};

/// More passes of FM in a bisection found no smaller cuts.
const BISECTION_PASSES: u32 = 3;
/// With more blocks than this, their bisections take much of the time and matter little.
const MANY_BLOCKS: usize = 64;
/// The most runs of the pool in each of those.
const FEW_TRIES: u32 = 3;
/// Competing bisections would take most of the time on an input with fewer edge ends for each.
const ARCS_PER_COMPETITOR: usize = 12_000;
/// Tiny parts have no room for the overload that blocks of few clusters pass on. So blocks keep so
/// many vertices over the size of a part, up to the second number.
const BLOCK_SIZE_TIMES_PART_SIZE: usize = 800;
const MOST_TINY_PART_BLOCK_SIZE: usize = 120;
/// Each further constraint adds half a block's vertices, which balancing it needs, up to so many.
const MOST_COUNTED_CONSTRAINTS: usize = 32;
/// Bisections differ far more with several constraints, so competing pays sooner, up to so many.
const MOST_COMPETING_CONSTRAINTS: usize = 3;
/// Without room a boundary improves only by exchanges. That adds the sweeps once more, and less as
/// the allowed imbalance grows to this.
const AMPLE_IMBALANCE: f64 = 0.02;
/// The recipe's attempts suit so many parts. With fewer they grow, as the first bisections are more of
/// the cut, and with more they shrink.
const USUAL_PARTS: f64 = 16.0;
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
    has_scarce_room: bool,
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
        let for_tiny_parts = BLOCK_SIZE_TIMES_PART_SIZE.saturating_mul(k) / input.vertices.max(1);
        *block_size = for_tiny_parts.min(MOST_TINY_PART_BLOCK_SIZE).max(*block_size);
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
            has_scarce_room: false,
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
        Self {
            recipe,
            fewest_clusters,
            tightness,
            has_scarce_room: imbalance <= SCARCE_IMBALANCE,
            ..self
        }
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
    pub fn is_recursive(&self) -> bool {
        (3..=self.recipe.splitting.recursive_parts).contains(&self.k)
            && self.input.vertices / self.k >= self.coarsest()
            && self.has_scarce_room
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
            true => splitting.attempt_share * (USUAL_PARTS / self.k as f64).sqrt(),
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
}

fn recipe(preset: Preset, kind: Kind, ncon: usize, max_rounds: u32) -> Recipe {
    let mut recipe = presets::recipe(preset, kind);
    if ncon > 1 {
        recipe = presets::for_several_constraints(recipe, preset, kind);
    }
    if max_rounds == 0 { presets::balance_only(recipe) } else { recipe }
}
