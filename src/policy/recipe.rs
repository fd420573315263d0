//! The language in which the presets are written.

use crate::coarsen::Method;
use crate::refine::{anneal, flow, fm, jet};

/// All that a preset does on one kind of graph.
#[derive(Clone, Copy)]
pub struct Recipe {
    /// Fresh partitions, each combined with the best so far.
    pub starts: u32,
    /// V-cycles after the last start.
    pub v_cycles: u32,
    pub coarsening: Coarsening,
    pub splitting: Splitting,
    /// The steps that refine a coarse level, in order.
    pub coarse_steps: &'static [Step],
    /// The steps that refine the input graph.
    pub input_steps: &'static [Step],
    /// Work that would double the call's time must lower the cut by this share, and less in proportion.
    pub least_payoff: f64,
    /// Whether the [plan](super::Plan) fits sweeps and attempts to the level, the input and the parts.
    pub fits_effort: bool,
    /// Whether the graph has compact regions, so that tasks can anneal one each.
    pub has_regions: bool,
    /// Whether contiguity and few neighbours are worked on level by level, or only at the end.
    pub shapes_every_level: bool,
    /// Whether many parts are [numbered](crate::deep) afresh, and the walls between their runs kept
    /// flat. That needs a sparse quotient graph.
    pub regroups: bool,
}

/// How the levels are built.
#[derive(Clone, Copy)]
pub struct Coarsening {
    /// The lossless methods to try first, in order, each where it pays.
    pub lossless: &'static [Method],
    /// Whether levels are clustered into cubes for as long as they are lattices.
    pub keeps_lattice: bool,
    /// How large levels are clustered if the parts are large too; they take most of the time.
    pub large_levels: Method,
    /// How the others are.
    pub small_levels: Method,
    /// A cluster may weigh this many times the mean vertex: more shrinks faster and cuts more.
    pub growth: f64,
    /// A block holds at least so many clusters, or balancing it would cost too much cut.
    pub clusters_per_block: f64,
}

/// How blocks are bisected.
#[derive(Clone, Copy)]
pub struct Splitting {
    /// The vertices that a block keeps as levels grow: the paper's C. Fewer make bisections
    /// cheaper, more let them see finer detail.
    pub block_size: usize,
    /// Independent attempts on the coarse levels; they mostly help where cuts are small.
    pub attempts: u32,
    /// The attempts start at this fraction of the input's vertices: less is quicker and blinder.
    pub attempt_share: f64,
    /// And from no more vertices than this: an attempt has little work for further threads.
    pub largest_attempt: usize,
    /// Bisections of the whole graph that compete; blocks further down share as many.
    pub competitors: usize,
    /// Runs of the pool in each bisection.
    pub tries: u32,
    /// A bisection coarsens its block to this many vertices.
    pub coarsest: usize,
    /// Its FM ends a pass after this many moves in vain.
    pub patience: usize,
    /// Up to this many parts at a tight balance, each bisection is a cycle of its own that ends on
    /// the input graph. That costs a cycle for each doubling of the parts.
    pub recursive_parts: usize,
}

/// One step in the refinement of a level.
#[derive(Clone, Copy)]
pub enum Step {
    /// Brings overloaded blocks within their limits.
    Balance,
    /// Lowers the overload as far as moves to neighbouring blocks can.
    Diffuse,
    /// Grows underloaded blocks into their neighbours.
    Fill,
    /// Joins stray components to neighbouring blocks; to full ones, which then pass weight on, only
    /// if that costs little cut.
    Connect,
    Anneal(anneal::Effort),
    Jet(jet::Effort),
    Fm(fm::Effort),
    Flow(flow::Effort),
    /// Prefers the smaller halos where the cut is the same.
    ShrinkHalos,
    /// What a plan makes of a step that the call does without.
    Nothing,
    /// The steps, which are taken back unless they lower the cut.
    Try(&'static [Step]),
    /// The steps, if the condition holds.
    If(Condition, &'static [Step]),
    /// The first steps if the condition holds, and otherwise the second.
    IfElse(Condition, &'static [Step], &'static [Step]),
}

/// What a step can depend on.
#[derive(Clone, Copy)]
pub enum Condition {
    /// Counted in typical vertices, the overload exceeds so many for each block, or this share of
    /// the boundary.
    OverloadAbove { per_block: f64, boundary_share: f64 },
    /// A block is overloaded, or annealing would pay if it gained as much as the last time.
    Unsettled,
    /// The limits of the first constraint exceed its loads by at most this share.
    RoomUpTo(f64),
    /// The level has at most this many edge ends.
    LevelArcsUpTo(usize),
    /// The level has at most this many blocks.
    BlocksUpTo(usize),
    /// The call leaves so little room that weight must travel far.
    Tight,
    /// The level has at most this many vertices for each block.
    BlockSizeUpTo(usize),
    /// The input graph has at most this many times the level's vertices.
    ShrunkUpTo(usize),
    /// Both hold.
    Both(&'static Condition, &'static Condition),
}
