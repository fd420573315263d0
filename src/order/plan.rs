//! Where an ordering spends its time: the settings of one call, and the tuning constants.

use super::OrderOptions;
use crate::runtime::Error;
use crate::tune;

/// Beyond this a side could keep almost everything, and dissection would take quadratic time.
const LARGEST_IMBALANCE: f32 = 0.8;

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
pub struct Search {
    /// The separators that start on the coarsest level.
    pub candidates: usize,
    /// The most rounds of shifting on a level.
    pub rounds: u32,
    /// The separators that flows refine on the finest level.
    pub finalists: usize,
    /// The share of the graph that a flow's band may cover on each side.
    pub band_share: f64,
    /// Whether the multilevel search runs even where layers have been winning.
    pub thorough: bool,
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

    /// Pieces of at most this many of the graph's `n` vertices are ordered by minimum fill.
    pub fn leaf_size(&self, n: usize) -> usize {
        (n / tune!("OLD", 64) as usize)
            .clamp(tune!("OLMIN", 120) as usize, tune!("OLMAX", 2000) as usize)
    }

    /// The effort for a piece with `size` of the graph's `n` vertices.
    pub fn search(&self, size: usize, n: usize) -> Search {
        let top = size * tune!("OTOP", 12) as usize >= n;
        let mid = size * tune!("OMID", 48) as usize >= n;
        Search {
            candidates: (if top {
                tune!("OC", 6)
            } else if mid {
                tune!("OC2", 2)
            } else {
                1.0
            } as usize)
                .min(1 + size / tune!("OCS", 700) as usize),
            rounds: self.max_rounds.min(tune!("OR", 2) as u32),
            finalists: if self.max_rounds == 0 {
                0
            } else if size * tune!("OFF", 1) as usize >= n {
                2
            } else {
                usize::from(size * tune!("OFT", 1000) as usize >= n)
            },
            band_share: if top {
                tune!("OFN", 0.1)
            } else if mid {
                tune!("OFN2", 0.1)
            } else {
                tune!("OFN3", 0.1)
            },
            thorough: size * tune!("OTH", 6) as usize >= n,
        }
    }
}
