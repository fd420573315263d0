//! Where an ordering spends its time: the settings of one call, and the effort for each subgraph.
//!
//! The work of a factorisation is decided by the top few levels of separators, while every level
//! takes equally long to search. So the effort falls with a subgraph's share of the graph.

use super::options::OrderOptions;
use crate::graph::Csr;
use crate::runtime::Error;
use std::ops::RangeInclusive;

/// Beyond this a side could keep almost everything, and dissection would take quadratic time.
const LARGEST_IMBALANCE: f32 = 0.8;
/// The graph is dissected into at least this many leaves. More take longer, and fill a little less.
const FEWEST_LEAVES: usize = 100;
/// Minimum degree beats dissection on smaller leaves, and falls behind on larger ones.
const LEAF_SIZES: RangeInclusive<usize> = 120..=5000;
/// A subgraph gets at most one extra candidate for this many vertices. Fewer take longer.
const VERTICES_PER_CANDIDATE: usize = 700;
/// A row is dense with this many times the mean degree. Less hides more of the graph from the search.
const DENSE_RATIO: usize = 8;
/// But not up to this degree, which a mesh's vertices can have.
const LEAST_DENSE_DEGREE: usize = 40;
/// Further searches for a poor top separator. Each takes up to a sixth of the ordering's time.
const TOP_RETRIES: u32 = 2;
/// Rounds of FM on each level. More find little that the flows do not.
const ROUNDS: u32 = 2;

/// `(d, effort)`: a subgraph gets the first effort for which it has at least `n / d` vertices.
const EFFORTS: [(usize, SearchEffort); 4] = [
    (
        3,
        SearchEffort {
            candidates: 6,
            flow_candidates: 2,
            band_share: 0.1,
            always_multilevel: true,
            rounds: ROUNDS,
            retries: 0,
        },
    ),
    (
        12,
        SearchEffort {
            candidates: 4,
            flow_candidates: 1,
            band_share: 0.1,
            always_multilevel: false,
            rounds: ROUNDS,
            retries: 0,
        },
    ),
    (
        48,
        SearchEffort {
            candidates: 2,
            flow_candidates: 1,
            band_share: 0.06,
            always_multilevel: false,
            rounds: ROUNDS,
            retries: 0,
        },
    ),
    (
        usize::MAX,
        SearchEffort {
            candidates: 1,
            flow_candidates: 0,
            band_share: 0.0,
            always_multilevel: false,
            rounds: ROUNDS,
            retries: 0,
        },
    ),
];

/// The options that the threads read; see the fields of the same names in [`OrderOptions`].
#[derive(Clone, Copy)]
pub struct Plan {
    pub compress: bool,
    pub order_components: bool,
    pub prune_factor: u32,
    pub separator_attempts: u32,
    pub imbalance: f32,
    pub max_rounds: u32,
    pub seed: u64,
}

/// How hard the search for one separator tries.
#[derive(Clone, Copy)]
pub struct SearchEffort {
    /// The separators that start on the coarsest level.
    pub candidates: usize,
    /// The separators that flows refine on the finest level.
    pub flow_candidates: usize,
    /// The share of the graph that a flow's band may cover on each side.
    pub band_share: f64,
    /// Whether the multilevel search runs even where level sets have been winning.
    pub always_multilevel: bool,
    /// The most rounds of FM on a level, and of flows on the finest.
    pub rounds: u32,
    /// The most further searches while the separator is poor.
    pub retries: u32,
}

impl Plan {
    /// Checks the options.
    pub fn new(options: &OrderOptions) -> Result<Self, Error> {
        let OrderOptions { compress, order_components, prune_factor, imbalance, seed, .. } =
            *options;
        if !imbalance.is_finite() || imbalance < 0.0 {
            let message = format!("imbalance = {imbalance} must be finite and not negative");
            return Err(Error::Input(message));
        }
        Ok(Self {
            compress,
            order_components,
            prune_factor,
            separator_attempts: options.separator_attempts.max(1),
            imbalance: imbalance.min(LARGEST_IMBALANCE),
            max_rounds: options.max_rounds.unwrap_or(u32::MAX),
            seed,
        })
    }

    /// The most that a side may weigh when `total` is split.
    pub fn side_limit(&self, total: i64) -> i64 {
        let limit = 0.5 * (1.0 + f64::from(self.imbalance)) * total as f64;
        (limit as i64).max((total + 1) / 2)
    }

    /// The effort for a subgraph with `size` of the graph's `n` vertices.
    pub fn effort(&self, size: usize, n: usize) -> SearchEffort {
        let class = EFFORTS.iter().take_while(|(one_in, _)| size < n / one_in).count();
        let effort = EFFORTS[class].1;
        SearchEffort {
            candidates: effort.candidates.min(1 + size / VERTICES_PER_CANDIDATE),
            rounds: effort.rounds.min(self.max_rounds),
            retries: if 3 * size > 2 * n { TOP_RETRIES } else { effort.retries },
            ..effort
        }
    }
}

/// The degree above which a row of `graph` is dense.
pub fn dense_degree(graph: &Csr) -> usize {
    (DENSE_RATIO * graph.arcs() / graph.n().max(1)).max(LEAST_DENSE_DEGREE)
}

/// Whether any row of `graph` is dense.
pub fn has_dense_rows(graph: &Csr) -> bool {
    let most = dense_degree(graph);
    (0..graph.n()).any(|vertex| graph.degree(vertex) > most)
}

/// Subgraphs of at most this many of a graph's `n` vertices are ordered by minimum degree.
pub fn leaf_size(n: usize) -> usize {
    (n / FEWEST_LEAVES).clamp(*LEAF_SIZES.start(), *LEAF_SIZES.end())
}
