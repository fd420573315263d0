//! What a caller can ask of an ordering or a separator, and what it gets back.

use crate::graph::Asymmetry;
use crate::policy::Preset;
use crate::runtime::{Idx, ProgressCallback};

/// The options of [`order`](super::order) and the separator functions. Start from the default and
/// set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct OrderOptions<'a> {
    /// How much time to spend on a cheaper factorisation.
    pub preset: Preset,
    /// Seek the fewest operations, however deep the elimination tree gets. That suits a solver on
    /// one core. By default the tree's levels and its costliest path count too.
    pub fewest_operations: bool,
    /// Order neighbours with the same neighbourhood as one vertex, if there are enough of them.
    /// On by default.
    pub compress: bool,
    /// Order the connected components of the graph, and of every side of a separator, one by one.
    pub order_components: bool,
    /// If not 0, vertices with more than `prune_factor / 10` times the mean degree come last.
    pub prune_factor: u32,
    /// Keep the best of this many independent searches for each separator; 0 means 1.
    pub separator_attempts: u32,
    /// A side of a separator may weigh `1 + imbalance` times half of what is being split. The
    /// default is 0.2, and more than 0.8 counts as 0.8. A strong ordering may double it.
    pub imbalance: f32,
    /// An upper limit on the refinement rounds per level; 0 refines only as balance requires.
    pub max_rounds: Option<u32>,
    /// Another seed gives another ordering of the same quality.
    pub seed: u64,
    /// What to do about one-sided edges.
    pub asymmetry: Asymmetry,
    /// The most threads to use; 0 picks the cores that belong to this process.
    pub threads: usize,
    /// Told about the progress, on the caller's thread; it can cancel the call.
    pub progress: Option<ProgressCallback<'a>>,
}

impl Default for OrderOptions<'_> {
    fn default() -> Self {
        Self {
            preset: Preset::Default,
            fewest_operations: false,
            compress: true,
            order_components: false,
            prune_factor: 0,
            separator_attempts: 1,
            imbalance: 0.2,
            max_rounds: None,
            seed: 0,
            asymmetry: Asymmetry::Refuse,
            threads: 0,
            progress: None,
        }
    }
}

/// A fill-reducing ordering, numbered like the graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ordering {
    /// Row `i` of the permuted matrix is row `perm[i]` of the original.
    pub perm: Vec<Idx>,
    /// The inverse of `perm`: the new place of each vertex.
    pub iperm: Vec<Idx>,
    /// The number of vertices in each domain and in each separator above them; see
    /// [`order_domains`](super::order_domains).
    pub sizes: Vec<Idx>,
    /// Names a one-sided edge, if [`Asymmetry::Repair`] had to act.
    pub repaired: Option<String>,
    /// The number of threads that did the work.
    pub threads: usize,
}

/// A set of vertices without which no path joins the two sides.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Separator {
    /// For each vertex its side, 0 or 1, or 2 if it is in the separator.
    pub sides: Vec<Idx>,
    /// The weights of side 0, side 1 and the separator.
    pub weights: [i64; 3],
    /// Names a one-sided edge, if [`Asymmetry::Repair`] had to act.
    pub repaired: Option<String>,
    /// The number of threads that did the work.
    pub threads: usize,
}
