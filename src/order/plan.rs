//! Where an ordering spends its time: the settings of one call, and the effort for each subgraph.

use super::options::OrderOptions;
use super::presets::{self, Recipe, SIZE_CLASSES, SearchEffort};
use crate::graph::Csr;
use crate::runtime::Error;

/// Beyond this a side could keep almost everything, and dissection would take quadratic time.
const LARGEST_IMBALANCE: f32 = 0.8;
/// A subgraph gets at most one extra candidate for this many vertices. Fewer take longer.
const VERTICES_PER_CANDIDATE: usize = 700;
/// A row is dense with this many times the mean degree. Less hides more of the graph from the search.
const DENSE_RATIO: usize = 8;
/// But not up to this degree, which a mesh's vertices can have.
const LEAST_DENSE_DEGREE: usize = 40;
/// In a leaf's halo, longer rows are hubs. Their lists would take time that is quadratic in its size.
pub const HUB_DEGREE: usize = 1000;
/// Dense rows with this share of the entries decide the fill.
const LEADING_SHARE: f64 = 0.1;
/// Minimum degree misjudges the fill of those that are no hubs, so it then gets leaves that are this many times smaller.
const LEAF_SHRINKAGE: usize = 4;
/// A larger graph gets a separator under any preset, since minimum degree alone can go far astray.
const LARGEST_UNDIVIDED: usize = 120;
/// Minimum degree may build a tree this much higher than a balanced one. More saves a little fill.
const SPARE_HEIGHT: u32 = 4;

/// The options that the threads read; see the fields of the same names in [`OrderOptions`].
#[derive(Clone, Copy)]
pub struct Plan {
    pub(super) recipe: &'static Recipe,
    pub fewest_operations: bool,
    pub compress: bool,
    pub order_components: bool,
    pub prune_factor: u32,
    pub separator_attempts: u32,
    pub imbalance: f32,
    pub max_rounds: u32,
    pub seed: u64,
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
        let recipe = presets::recipe(options.preset);
        Ok(Self {
            recipe,
            fewest_operations: options.fewest_operations,
            compress,
            order_components,
            prune_factor,
            separator_attempts: options.separator_attempts.max(recipe.attempts),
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

    /// The plan for an ordering whose sides nobody sees.
    pub fn without_domains(&self) -> Self {
        let imbalance = (self.imbalance * self.recipe.imbalance_factor).min(LARGEST_IMBALANCE);
        Self { imbalance, ..*self }
    }

    /// The effort for a subgraph with `size` of the graph's `n` vertices.
    pub fn effort(&self, size: usize, n: usize) -> SearchEffort {
        let class = SIZE_CLASSES.iter().take_while(|&one_in| size < n / one_in).count();
        let effort = self.recipe.efforts[class];
        let affordable = 1 + size / VERTICES_PER_CANDIDATE;
        let lineages = effort.lineages.min(affordable);
        SearchEffort {
            lineages,
            candidates: effort.candidates.min(affordable / lineages),
            rounds: effort.rounds.min(self.max_rounds),
            retries: if 3 * size > 2 * n { effort.retries } else { 0 },
            ..effort
        }
    }

    /// Subgraphs of `graph` with at most so many vertices are ordered by minimum degree.
    pub fn leaf_size(&self, graph: &Csr) -> usize {
        let Recipe { fewest_leaves, leaf_sizes: [least, most], .. } = *self.recipe;
        let size = (graph.n() / fewest_leaves).clamp(least, most);
        let size = size.min((graph.n() / 2).max(LARGEST_UNDIVIDED));
        if is_led_by_dense_rows(graph, HUB_DEGREE) { size / LEAF_SHRINKAGE } else { size }
    }

    /// How high minimum degree may build a tree on `size` vertices before it pays with fill.
    pub fn free_height(&self, size: usize) -> u32 {
        if self.fewest_operations { u32::MAX } else { size.max(1).ilog2() + SPARE_HEIGHT }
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

/// Whether dense rows of up to `longest` entries hold so much of `graph` that they decide its fill.
pub fn is_led_by_dense_rows(graph: &Csr, longest: usize) -> bool {
    let lengths = dense_degree(graph) + 1..=longest;
    let dense =
        (0..graph.n()).map(|vertex| graph.degree(vertex)).filter(|degree| lengths.contains(degree));
    dense.sum::<usize>() as f64 > LEADING_SHARE * graph.arcs() as f64
}
