//! Sequential multilevel bisection of small graphs.

mod bisection;
mod dense;
mod pool;
mod two_way;

use crate::coarsen::{Clusterer, Hierarchy, Method};
use crate::graph::Csr;
use crate::runtime::{Buffer, List, random};
use crate::state::BlockWeights;
pub use bisection::{Bisection, Effort};
use two_way::TwoWay;

/// See [`Method::Aggregate`].
const JOIN_BIAS: f32 = 1.6;
/// A cluster may weigh this many times the mean vertex of its level: more is quicker and coarser.
const GROWTH: f64 = 5.0;
/// And at most this many times the mean vertex of the coarsest graph, so that it can be balanced.
const HEAVIEST: f64 = 2.0;

/// With several constraints, a side may in any case exceed its share by this much of a vertex. An
/// exact fit costs two sides much cut, and a block with many partners to trade with little.
const FINEST_LEEWAY: f64 = 0.3;

/// Scratch space for any number of bisections.
#[derive(Default)]
pub struct Bisector {
    two_way: TwoWay,
}

impl Bisector {
    /// Splits `graph` into two sides within the limits of `room`, whose loads are ignored.
    pub fn bisect(
        &mut self,
        graph: &Csr,
        block_weights: &BlockWeights,
        effort: &Effort,
        seed: u64,
    ) -> Bisection {
        self.bisect_pulled(graph, &[], block_weights, effort, seed)
    }

    /// Like [`Self::bisect`], where a vertex saves its entry in `pulls` by being on side 1.
    pub fn bisect_pulled(
        &mut self,
        graph: &Csr,
        pulls: &[i64],
        block_weights: &BlockWeights,
        effort: &Effort,
        seed: u64,
    ) -> Bisection {
        let seed_at = |depth: usize| (0..=depth as u64).fold(seed, random::hash);
        let coarsest = effort.coarsest * graph.ncon.min(4);
        let mut hierarchy = Hierarchy::new(graph, None, |level, depth| {
            let mean = level.total_weight as f64 / level.n().max(1) as f64;
            let heaviest = HEAVIEST * level.total_weight as f64 / coarsest as f64;
            (level.n() > coarsest).then(|| Clusterer {
                method: Method::Aggregate { join_bias: JOIN_BIAS },
                max_weight: (GROWTH * mean).min(heaviest).max(2.0) as i64,
                shuffle: true,
                seed: seed_at(depth),
            })
        });
        let mut pulls = lift(pulls, &hierarchy);
        let mut parents: Option<Buffer<u32>> = None;
        loop {
            let (level, depth) = (hierarchy.coarsest(), hierarchy.depth());
            // A coarse level cannot meet tight limits without wrecking its cut; finer ones catch up.
            let vertices = match (depth, level.ncon) {
                (0, 1) => 0.0,
                (0, ncon) => FINEST_LEEWAY / ncon as f64,
                _ => 1.0,
            };
            let leeway = vertices / level.n() as f64;
            self.two_way.set_limits(&level, block_weights, leeway);
            self.two_way.pulls = pulls.pop().unwrap_or_default();
            match &parents {
                None => pool::best_start(&mut self.two_way, &level, effort, seed_at(depth)),
                Some(parents) => {
                    self.two_way.project(&level, parents);
                    self.two_way.refine(&level, effort, seed_at(depth));
                }
            }
            let Some(contraction) = hierarchy.uncoarsen() else { return self.two_way.bisection() };
            parents = Some(contraction.parents);
        }
    }
}

/// The `pulls` on each level of `hierarchy`, from fine to coarse; no list if there are none.
fn lift(pulls: &[i64], hierarchy: &Hierarchy) -> List<List<i64>> {
    if pulls.is_empty() {
        return List::new();
    }
    let mut levels = List::filled(1, pulls.iter().copied().collect::<List<_>>());
    for contraction in hierarchy.contractions() {
        let mut sums = List::filled(contraction.graph.starts.len(), 0);
        for (&parent, pull) in contraction.parents.iter().zip(&levels[levels.len() - 1]) {
            sums[parent as usize] += pull;
        }
        levels.push(sums);
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::fixture::{grid, with_graph};

    const EFFORT: Effort = Effort { coarsest: 40, tries: 6, passes: 4, patience: 40 };

    fn bisect(graph: &Csr, limits: &[i64]) -> (Vec<i64>, i64) {
        let mut block_weights = BlockWeights::new(2, &graph.totals());
        block_weights.limit.copy_from_slice(limits);
        let Bisection { sides, score } =
            Bisector::default().bisect(graph, &block_weights, &EFFORT, 1);
        let crossing = |vertex: usize| {
            graph.neighbours(vertex).filter(|&other| sides[other] < sides[vertex]).count()
        };
        assert_eq!(score.cut, (0..graph.n()).map(crossing).sum::<usize>() as i64);
        block_weights.weigh(graph, &sides);
        (block_weights.load.to_vec(), score.cut)
    }

    #[test]
    fn a_strip_is_cut_across_at_the_given_ratio() {
        with_graph(&grid(60, 5), 1, &[1; 300], |graph| {
            assert_eq!(bisect(graph, &[150, 150]), (vec![150, 150], 5));
            assert_eq!(bisect(graph, &[50, 250]), (vec![50, 250], 5));
        });
    }

    #[test]
    fn isolated_vertices_are_shared_out() {
        with_graph(&[], 1, &[1; 101], |graph| {
            assert_eq!(bisect(graph, &[34, 67]), (vec![34, 67], 0))
        });
    }

    #[test]
    fn each_constraint_is_halved() {
        let weights: Vec<_> =
            (0..400).flat_map(|at| if at % 40 < 20 { [1, 0] } else { [0, 1] }).collect();
        with_graph(&grid(40, 10), 2, &weights, |graph| {
            let (loads, cut) = bisect(graph, &[103; 4]);
            assert!(loads.iter().all(|&load| load <= 103) && cut <= 26, "{loads:?} {cut}");
        });
    }
}
