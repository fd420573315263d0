//! What each preset spends on an ordering.
//!
//! The work of a factorisation is decided by the top few levels of separators, while every level
//! takes equally long to search. So the effort falls with a subgraph's share of the graph.

use crate::policy::Preset;

/// A subgraph is in the first class `d` of whose `n / d` vertices it has enough, or else in a last one.
pub const SIZE_CLASSES: [usize; 3] = [3, 12, 48];

/// The settings of one preset.
pub struct Recipe {
    /// The effort for each class of subgraphs.
    pub efforts: [SearchEffort; SIZE_CLASSES.len() + 1],
    /// The fewest independent searches for each separator.
    pub attempts: u32,
    /// Multiplies the imbalance. Uneven sides allow lighter separators, but take more attempts to choose
    /// well among.
    pub imbalance_factor: f32,
    /// The graph is dissected into at least this many leaves. More take longer, and fill less.
    pub fewest_leaves: usize,
    /// Dissection gains next to nothing on smaller leaves, and minimum degree falls behind on larger ones.
    pub leaf_sizes: [usize; 2],
}

/// How hard the search for one separator tries.
#[derive(Clone, Copy)]
pub struct SearchEffort {
    /// The hierarchies above the first coarse level, each of which yields a separator.
    pub lineages: usize,
    /// The separators that start on the coarsest level of each.
    pub candidates: usize,
    /// The most separators that flows refine on the finest level.
    pub flow_candidates: usize,
    /// The share of the graph that a flow's band may cover on each side.
    pub band_share: f64,
    /// Whether the multilevel search runs even where level sets have been winning.
    pub always_multilevel: bool,
    /// The most rounds of FM on a level, and of flows on the finest.
    pub rounds: u32,
    /// The further searches for a top separator that is poor, or was luck.
    pub retries: u32,
}

const LOWEST: SearchEffort = SearchEffort {
    lineages: 1,
    candidates: 1,
    flow_candidates: 0,
    band_share: 0.0,
    always_multilevel: false,
    rounds: 2,
    retries: 0,
};
const LOW: SearchEffort =
    SearchEffort { candidates: 2, flow_candidates: 1, band_share: 0.06, ..LOWEST };
const HIGH: SearchEffort = SearchEffort { candidates: 3, band_share: 0.1, ..LOW };
const TOP: SearchEffort =
    SearchEffort { lineages: 2, flow_candidates: 2, always_multilevel: true, retries: 2, ..HIGH };

const HASTY: SearchEffort = SearchEffort { rounds: 1, ..LOWEST };
const HASTY_TOP: SearchEffort =
    SearchEffort { lineages: 1, flow_candidates: 1, band_share: 0.05, retries: 1, ..TOP };

const DEFAULT: Recipe = Recipe {
    efforts: [TOP, HIGH, LOW, LOWEST],
    attempts: 1,
    imbalance_factor: 1.0,
    fewest_leaves: 100,
    leaf_sizes: [250, 5000],
};
const FAST: Recipe = Recipe {
    efforts: [HASTY_TOP, HASTY, HASTY, HASTY],
    fewest_leaves: 30,
    leaf_sizes: [500, 5000],
    ..DEFAULT
};
const STRONG: Recipe = Recipe { attempts: 4, imbalance_factor: 2.0, ..DEFAULT };

/// What `preset` spends.
pub fn recipe(preset: Preset) -> &'static Recipe {
    match preset {
        Preset::Fast => &FAST,
        Preset::Default => &DEFAULT,
        Preset::Strong => &STRONG,
    }
}
