//! Sequential multilevel bisection of small graphs.

mod pool;
mod two_way;

use crate::coarsen::{self, Method, Step};
use crate::graph::{Csr, Room};
use crate::runtime::{List, random};
use two_way::{Score, TwoWay};

/// See [`Method::Aggregate`].
const FAVOUR: f32 = 1.6;
/// A cluster may weigh this many times the mean vertex of its level: more is quicker and coarser.
const GROWTH: f64 = 5.0;
/// And at most this many times the mean vertex of the coarsest graph, so that it can be balanced.
const HEAVIEST: f64 = 2.0;

/// How hard one bisection tries.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Coarsening stops at this many vertices.
    pub coarsest: usize,
    /// The most runs of the pool on the coarsest graph.
    pub tries: u32,
    /// The most passes of two-way FM on a level.
    pub passes: u32,
    /// A pass ends after this many moves without a new best.
    pub patience: usize,
}

/// The side of each vertex, and how good that is.
#[derive(Clone)]
pub struct Bisection {
    /// 0 or 1 for each vertex.
    pub sides: List<u32>,
    /// The smaller the better.
    pub score: Score,
}

/// Scratch space for any number of bisections.
#[derive(Default)]
pub struct Bisector {
    two_way: TwoWay,
}

impl Bisector {
    /// Splits `graph` into two sides within the limits of `room`, whose loads are ignored.
    pub fn bisect(&mut self, graph: &Csr, room: &Room, effort: &Effort, seed: u64) -> Bisection {
        self.solve(graph, room, effort, seed, 0);
        self.two_way.bisection()
    }

    /// Leaves the bisection of `graph` in `self.two_way`.
    fn solve(&mut self, graph: &Csr, room: &Room, effort: &Effort, seed: u64, depth: u32) {
        let seed = random::hash(seed, depth.into());
        let coarsest = effort.coarsest * graph.ncon.min(4);
        let mean = graph.total_weight as f64 / graph.n().max(1) as f64;
        let heaviest = HEAVIEST * graph.total_weight as f64 / coarsest as f64;
        let step = Step {
            method: Method::Aggregate { favour: FAVOUR },
            max_weight: (GROWTH * mean).min(heaviest).max(2.0) as i64,
            blocks: None,
            shuffle: true,
            seed,
        };
        let level = (graph.n() > coarsest).then(|| coarsen::coarsen(graph, &step)).flatten();
        // A coarse level cannot meet tight limits without wrecking its cut; finer ones catch up.
        let leeway = if depth == 0 { 0.0 } else { 1.0 / graph.n() as f64 };
        match level {
            Some(level) => {
                self.solve(&level.graph.view(), room, effort, seed, depth + 1);
                self.two_way.set_limits(graph, room, leeway);
                self.two_way.project(graph, &level.parents);
                self.two_way.refine(graph, effort, seed);
            }
            None => {
                self.two_way.set_limits(graph, room, leeway);
                pool::best_start(&mut self.two_way, graph, effort, seed);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::refine::fixture::{grid, with_graph};

    const EFFORT: Effort = Effort { coarsest: 40, tries: 6, passes: 4, patience: 40 };

    fn bisect(graph: &Csr, limits: &[i64]) -> (Vec<i64>, i64) {
        let mut room = Room::new(2, &graph.totals());
        room.limit.copy_from_slice(limits);
        let Bisection { sides, score } = Bisector::default().bisect(graph, &room, &EFFORT, 1);
        let crossing = |vertex: usize| {
            graph.neighbours(vertex).filter(|&other| sides[other] < sides[vertex]).count()
        };
        assert_eq!(score.cut, (0..graph.n()).map(crossing).sum::<usize>() as i64);
        room.weigh(graph, &sides);
        (room.load.to_vec(), score.cut)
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
