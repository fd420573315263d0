//! How a plan clusters each level.

use super::Plan;
use crate::coarsen::{self, Method};
use crate::graph::Csr;

/// Levels with more vertices count as large, and so do those with more than one in so many of the
/// input's: they take most of the time.
const LARGE_LEVEL: usize = 50_000;
const LARGE_LEVEL_DIVISOR: usize = 7;
/// The smaller the parts are than this, the more refinement takes, and the less haste saves there.
const LARGE_PART: f64 = 3000.0;
/// Larger parts leave a balancer other moves than parting glue, and the copy would take much of their time.
const LARGEST_PART_FOR_GLUE: usize = 700;
/// Up to this size a level is clustered in a random order. That is as good, and a hierarchy that
/// hides the best cut is then one seed's bad luck, and not that of all.
const LARGEST_SHUFFLED_LEVEL: usize = 2500;
/// With fewer vertices for each part, merging twins would leave too little freedom.
const SMALLEST_PART_FOR_TWINS: usize = 100;
/// A level keeps about one in so many vertices. Assuming fewer would keep clusters needlessly light.
const USUAL_SHRINKAGE: usize = 3;
/// The last level should not fall more than so many times below the coarsest size.
const MOST_UNDERSHOOT: f64 = 4.0;
/// A cube has this many cells, and must be whole, or it would not line up with the others.
const WHOLE_CUBE: f64 = 8.0;
/// A cluster of a lattice may weigh this many mean vertices: some are three cells wide.
const CUBE_CELLS: f64 = 32.0;

impl Plan {
    /// Whether a lossless `method` is worth its time on `graph`, which is the input or a rank's share
    /// of it.
    pub fn pays(&self, method: Method, graph: &Csr) -> bool {
        match method {
            Method::Twins => {
                self.input.vertices / self.k >= SMALLEST_PART_FOR_TWINS && coarsen::has_twins(graph)
            }
            Method::Cliques => coarsen::may_have_cliques(graph),
            Method::Glue => {
                self.input.vertices / self.k < LARGEST_PART_FOR_GLUE && coarsen::has_glue(graph)
            }
            Method::Renumber => graph.is_large() && coarsen::is_scattered(graph),
            Method::Aggregate { .. } | Method::Propagate { .. } | Method::Cubes => true,
        }
    }

    /// Whether a level of so many `vertices` is clustered in a random order.
    pub fn shuffles(&self, vertices: usize) -> bool {
        self.is_attempt || vertices <= LARGEST_SHUFFLED_LEVEL
    }

    /// How to cluster a level of so many `vertices` and this `weight` in all, and the most that a
    /// cluster may weigh.
    pub fn clustering(
        &self,
        vertices: usize,
        weight: i64,
        is_lattice: impl FnOnce() -> bool,
    ) -> (Method, i64) {
        let coarsening = &self.recipe.coarsening;
        let (n, total) = (vertices as f64, weight as f64);
        let growth = coarsening.growth.min(MOST_UNDERSHOOT * n / self.coarsest() as f64);
        let blocks = self.blocks_for(vertices / USUAL_SHRINKAGE);
        let clusters = (blocks as f64 * coarsening.clusters_per_block).max(self.fewest_clusters);
        let most = ((growth * total / n).min(total / clusters) + 0.5) as i64;
        let cube = (CUBE_CELLS * total / n).min(total / clusters) as i64;
        if coarsening.keeps_lattice && cube as f64 >= WHOLE_CUBE * total / n && is_lattice() {
            (Method::Cubes, cube.max(most))
        } else if vertices > LARGE_LEVEL.min(self.input.vertices / LARGE_LEVEL_DIVISOR) {
            let haste = ((self.input.vertices / self.k) as f64 / LARGE_PART).min(1.0);
            (coarsening.small_levels.towards(coarsening.large_levels, haste as f32), most)
        } else {
            (coarsening.small_levels, most)
        }
    }
}
