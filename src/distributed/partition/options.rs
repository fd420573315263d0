//! What a caller can ask of a distributed partition.

use crate::graph::Asymmetry;
use crate::partition::Preset;
use crate::runtime::Idx;

/// The options of [`partition`](crate::distributed::partition). Start from the default and set
/// fields. All but `threads` and the old parts themselves must be the same on all ranks.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// A part may weigh `1 + imbalance` times its target. The default is 0.03.
    pub imbalance: f32,
    /// For each constraint, how many times its target a part may weigh. Overrides `imbalance`.
    pub tolerances: Option<&'a [f32]>,
    /// Each part's share of the weight, at `part * ncon + constraint`. The shares are normalised,
    /// and a part whose shares are all zero stays empty.
    pub targets: Option<&'a [f32]>,
    /// How much time to spend.
    pub preset: Preset,
    /// Another seed gives another partition of the same quality.
    pub seed: u64,
    /// The part that each own vertex is in now, numbered like the graph; one out of range means
    /// none. The call then lowers `cut_cost` times the cut plus the `vsize` of the vertices that
    /// change part. A rank without vertices passes an empty slice.
    pub old_parts: Option<&'a [Idx]>,
    /// What a unit of cut costs, in units of migration: ParMETIS's `ipc2redist`. The default is 1000.
    pub cut_cost: f32,
    /// If there are as many parts as ranks, finally renumber parts of equal target so that much of
    /// the graph, by `vsize`, gets the number of the rank that holds it.
    pub match_ranks: bool,
    /// What to do about one-sided edges.
    pub asymmetry: Asymmetry,
    /// The most threads on this rank; 0 picks the cores that belong to this process.
    pub threads: usize,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            imbalance: 0.03,
            tolerances: None,
            targets: None,
            preset: Preset::Default,
            seed: 0,
            old_parts: None,
            cut_cost: 1000.0,
            match_ranks: false,
            asymmetry: Asymmetry::Refuse,
            threads: 0,
        }
    }
}
