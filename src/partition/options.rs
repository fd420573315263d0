//! What a caller can ask of a partition, and what it gets back.

use crate::deep::Objective;
use crate::graph::Asymmetry;
use crate::policy::Preset;
use crate::runtime::{Idx, PhaseTimes, ProgressCallback};
use crate::solve::Settings;

/// The options of [`partition`](super::partition). Start from the default and set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// A part may weigh `1 + imbalance` times its target. The default is 0.03.
    pub imbalance: f32,
    /// For each constraint, how many times its target a part may weigh, as in METIS's `ubvec`.
    /// Overrides `imbalance`.
    pub tolerances: Option<&'a [f32]>,
    /// Each part's share of the weight, at `part * ncon + constraint`, as in METIS's `tpwgts`.
    /// The shares are normalised, and a part whose shares are all zero stays empty.
    pub targets: Option<&'a [f32]>,
    /// The most that each part may weigh, at `part * ncon + constraint`. Overrides `imbalance` and
    /// `tolerances`; without `targets`, the targets are proportional to the limits.
    pub limits: Option<&'a [i64]>,
    /// The least that each part must weigh, at `part * ncon + constraint`. None may exceed its
    /// part's limit. With unit weights, minimums that equal the limits give exact sizes.
    pub minimums: Option<&'a [i64]>,
    /// What to minimise.
    pub objective: Objective,
    /// Make every part connected, as far as the graph and the balance allow.
    pub contiguous: bool,
    /// Make every part connected even if that misses the balance, and miss it as little as can be.
    /// Like `contiguous` if the graph has more components than parts.
    pub connected_above_all: bool,
    /// Keep the largest number of parts that any part touches low.
    pub minimize_neighbours: bool,
    /// How much time to spend.
    pub preset: Preset,
    /// Another seed gives another partition of the same quality.
    pub seed: u64,
    /// Keep the best of this many independent partitions; 0 means 1.
    pub attempts: u32,
    /// An upper limit on each refiner's rounds per level; 0 refines only as balance requires.
    pub max_rounds: Option<u32>,
    /// A partition to improve, numbered like the graph. A balanced one never gets worse, unless it
    /// breaks `fixed` or `groups`, or there is a `hierarchy`.
    pub initial: Option<&'a [Idx]>,
    /// Repartitions: the part that each vertex was in, or -1 for none. It may be a part that no
    /// longer exists. The call lowers `ratio` times the objective plus [`Report::migration`].
    pub previous: Option<&'a [Idx]>,
    /// How much migration one unit of the objective is worth. 0, the default, picks a ratio
    /// that suits the graph, and [`Report::ratio`] tells which.
    pub ratio: f64,
    /// The part that each vertex must be in, or -1 if it is free.
    pub fixed: Option<&'a [Idx]>,
    /// A group number for each vertex, or -1 for none. The vertices of a group share a part, and
    /// count as connected to each other.
    pub groups: Option<&'a [Idx]>,
    /// Up to 8 factors of `k`, such as nodes, sockets and cores. The cut between nodes comes first,
    /// and the parts of each node are consecutive.
    pub hierarchy: Option<&'a [usize]>,
    /// What to do about one-sided edges.
    pub asymmetry: Asymmetry,
    /// The most threads to use; 0 picks the cores that belong to this process.
    pub threads: usize,
    /// Told about the progress, on the caller's thread; it can cancel the call.
    pub progress: Option<ProgressCallback<'a>>,
}

impl Options<'_> {
    /// What the engine's threads read of them.
    pub(crate) fn settings(&self) -> Settings {
        Settings {
            ranks: 1,
            objective: self.objective,
            contiguous: self.contiguous || self.connected_above_all,
            connected_above_all: self.connected_above_all,
            minimize_neighbours: self.minimize_neighbours,
            preset: self.preset,
            seed: self.seed,
            attempts: self.attempts,
            max_rounds: self.max_rounds,
        }
    }

    /// Whether the call reads the sizes of the vertices.
    pub(crate) fn reads_sizes(&self) -> bool {
        self.objective == Objective::Volume || self.previous.is_some()
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            imbalance: 0.03,
            tolerances: None,
            targets: None,
            limits: None,
            objective: Objective::Cut,
            contiguous: false,
            minimize_neighbours: false,
            preset: Preset::Default,
            seed: 0,
            attempts: 1,
            max_rounds: None,
            initial: None,
            minimums: None,
            connected_above_all: false,
            previous: None,
            ratio: 0.0,
            fixed: None,
            groups: None,
            hierarchy: None,
            asymmetry: Asymmetry::Refuse,
            threads: 0,
            progress: None,
        }
    }
}

/// The facts about a computed partition.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The weight of the edges between parts; their number under [`Objective::Volume`].
    pub cut: i64,
    /// The value of the objective: the cut, or the volume.
    pub objective: i64,
    /// By how much the heaviest part exceeds its target in the worst constraint: 0.03 is 3%.
    pub imbalance: f64,
    /// Whether every part is within its limits, and reaches [`Options::minimums`] if those are given.
    pub balanced: bool,
    /// Whether connected parts were asked for, and the balance or the fixed vertices left some part
    /// in pieces although the graph is connected.
    pub contiguity_missed: bool,
    /// The size of the vertices that have left their [`Options::previous`] part.
    pub migration: i64,
    /// The [`Options::ratio`] that was used; 0 without a previous partition.
    pub ratio: f64,
    /// For each level of [`Options::hierarchy`], the weight of the edges whose ends first differ
    /// there. They add up to the cut.
    pub level_cuts: Vec<i64>,
    /// The number of edges of the graph that was partitioned, each counted once.
    pub edges: usize,
    /// Names a one-sided edge, if [`Asymmetry::Repair`] had to act.
    pub repaired: Option<String>,
    /// The number of threads that did the work.
    pub threads: usize,
    /// Where the time went.
    pub times: PhaseTimes,
}

/// A computed partition.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partition {
    /// The part of each vertex.
    pub parts: Vec<Idx>,
    /// Its cut, balance and cost.
    pub report: Report,
}
