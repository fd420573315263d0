//! What a caller can ask of a distributed ordering, and what it gets back.

use crate::graph::Asymmetry;
use crate::policy::Preset;
use crate::runtime::Idx;

/// The options of [`order`](crate::distributed::order). Start from the default and set fields. All
/// but `threads` must be the same on all ranks.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct OrderOptions {
    /// How much time to spend on a cheaper factorisation.
    pub preset: Preset,
    /// Seek the fewest operations, however deep the elimination tree below the shared separators gets.
    pub fewest_operations: bool,
    /// A side of a separator that ranks share weighs at most `1 + imbalance` times the mean of both
    /// sides, or that mean rounded up. The default is 0.1, and more than 0.8 counts as 0.8.
    pub imbalance: f32,
    /// Keep the best of this many searches for each separator that ranks share; 0 means 1.
    pub shared_attempts: u32,
    /// The same for the separators within one rank's subgraph.
    pub local_attempts: u32,
    /// Another seed gives another ordering of the same quality.
    pub seed: u64,
    /// What to do about one-sided edges.
    pub asymmetry: Asymmetry,
    /// The most threads on this rank; 0 picks the cores that belong to this process.
    pub threads: usize,
}

impl Default for OrderOptions {
    fn default() -> Self {
        Self {
            preset: Preset::Default,
            fewest_operations: false,
            imbalance: 0.1,
            shared_attempts: 1,
            local_attempts: 1,
            seed: 0,
            asymmetry: Asymmetry::Refuse,
            threads: 0,
        }
    }
}

/// The facts about a distributed ordering. All but `threads` are the same on all ranks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderReport {
    /// The numbers of vertices in the domains and in the separators above them, laid out as by
    /// [`order_domains`](crate::order_domains). There are as many domains as the largest power of
    /// two up to the number of ranks.
    pub sizes: Vec<Idx>,
    /// Names a one-sided edge, if [`Asymmetry::Repair`] had to act.
    pub repaired: Option<String>,
    /// The number of threads that did this rank's work.
    pub threads: usize,
}
