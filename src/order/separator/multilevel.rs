//! The multilevel search for a vertex separator, after Karypis and Kumar, "A Fast and High Quality
//! Multilevel Scheme for Partitioning Irregular Graphs".
//!
//! Several bisections of the coarsest graph become separators. They are refined as separators on
//! every level, where the worse half of them drops out. Several such lineages may run side by side.

use super::attempt::Attempt;
use super::separation::Separation;
use crate::bisect::{Bisector, Effort};
use crate::coarsen::{Clusterer, Contraction, Hierarchy, Method};
use crate::graph::Csr;
use crate::runtime::{List, parallel, random};
use crate::state::BlockWeights;
use std::ops::Range;

/// Candidates start on a level this many times smaller than the graph. On a finer one they differ
/// more, and cost more.
const SHRINKAGE_FOR_CANDIDATES: usize = 24;
/// Coarsening stops between these numbers of vertices; the bisector goes on from there.
const COARSEST: [usize; 2] = [80, 1500];
/// How clusters are found. A higher `join_bias` makes larger ones: faster, with rougher separators.
const METHOD: Method = Method::Aggregate { join_bias: 1.6 };
/// A cluster weighs at most this many times its level's mean vertex weight. More means fewer
/// levels, and rougher separators.
const CLUSTER_SIZE: f64 = 7.0;
/// Nor more than this many times the coarsest level's mean, so that this level can be balanced.
const HEAVIEST_CLUSTER: f64 = 3.0;
/// The finest levels are clustered in memory order, which is faster. On the others that would
/// stretch the clusters in one direction.
const LEVELS_IN_MEMORY_ORDER: usize = 2;
/// A coarse separator can be ten times as heavy as the one that it leads to, and FM then shrinks it by
/// starving a side. Every second lineage counts this share of it towards each side, which prevents that.
const CAUTIOUS_SHARE: f64 = 0.3;
/// A bisection only has to find the region of a good separator, so it is a quick one.
const BISECTION_EFFORT: Effort = Effort { coarsest: 40, tries: 2, passes: 2, patience: 20 };

/// The best candidate of each lineage, on the finest level, best first.
pub fn search(graph: &Csr, attempt: &Attempt) -> List<Separation> {
    let first_level =
        attempt.first_level.get_or_init(|| coarsen(graph, attempt, graph, 0..1).uncoarsen());
    let mut separations = parallel::map(0..attempt.effort.lineages, |index| {
        let seed = random::hash(attempt.seed, index as u64);
        let attempt = Attempt { seed, ..*attempt };
        Lineage { graph, attempt, is_cautious: index % 2 == 1 }.search(first_level.as_ref())
    });
    attempt.objective.rank(&mut separations);
    separations
}

/// Candidates that share their levels above the first, and compete on each.
struct Lineage<'a> {
    graph: &'a Csr<'a>,
    attempt: Attempt<'a>,
    /// Whether it counts [`CAUTIOUS_SHARE`] of a coarse separator towards each side.
    is_cautious: bool,
}

impl Lineage<'_> {
    fn search(&self, first_level: Option<&Contraction>) -> Separation {
        let Self { graph, attempt, .. } = self;
        let mut hierarchy = match first_level {
            Some(level) => coarsen(graph, attempt, &level.graph.view(), 1..usize::MAX),
            None => coarsen(graph, attempt, graph, 0..0),
        };
        let coarsest = hierarchy.coarsest();
        let mut separations = self.refine_all(&coarsest, attempt.effort.candidates, |index| {
            start(&coarsest, attempt, index)
        });
        while let Some(Contraction { parents, .. }) = hierarchy.uncoarsen() {
            let count = separations.len().div_ceil(2);
            separations = self.refine_all(&hierarchy.coarsest(), count, |rank| {
                separations[rank].project(&parents)
            });
        }
        if let Some(level) = first_level {
            separations =
                self.refine_all(graph, 1, |rank| separations[rank].project(&level.parents));
        }
        separations.into_iter().next().expect("there is a candidate")
    }

    /// Makes and refines `count` separations of `level` side by side, and returns them, best first.
    fn refine_all(
        &self,
        level: &Csr,
        count: usize,
        make: impl Fn(usize) -> Separation + Sync,
    ) -> List<Separation> {
        let is_cautious = self.is_cautious && level.n() < self.graph.n();
        let mut separations = parallel::map(0..count, |index| {
            let mut separation = make(index);
            let counted =
                if is_cautious { CAUTIOUS_SHARE * separation.weights[2] as f64 } else { 0.0 };
            let objective = self.attempt.objective.tightened(counted as i64);
            Attempt { objective, ..self.attempt }.refine_by_fm(level, &mut separation);
            separation
        });
        self.attempt.objective.rank(&mut separations);
        separations
    }
}

/// The levels of `graph` at these `depths`, of which `start` has the first.
fn coarsen<'a>(
    graph: &Csr,
    attempt: &Attempt,
    start: &Csr<'a>,
    depths: Range<usize>,
) -> Hierarchy<'a> {
    let enough = match attempt.effort.candidates * attempt.effort.lineages {
        1 => COARSEST[0],
        _ => (graph.n() / SHRINKAGE_FOR_CANDIDATES).clamp(COARSEST[0], COARSEST[1]),
    };
    Hierarchy::new(start, None, |level, depth| {
        let depth = depths.start + depth;
        let share = (CLUSTER_SIZE / level.n() as f64).min(HEAVIEST_CLUSTER / enough as f64);
        (level.n() > enough && depth < depths.end).then(|| Clusterer {
            method: METHOD,
            max_weight: ((share * graph.total_weight as f64).round() as i64).max(2),
            shuffle: attempt.shuffle || depth >= LEVELS_IN_MEMORY_ORDER,
            seed: random::hash(attempt.seed, depth as u64),
        })
    })
}

/// A first separator, along the cut of a bisection.
fn start(graph: &Csr, attempt: &Attempt, candidate: usize) -> Separation {
    let mut block_weights = BlockWeights::new(2, &[graph.total_weight]);
    block_weights.limit.fill(attempt.objective.limit);
    let seed = random::hash(!attempt.seed, candidate as u64);
    let halves = Bisector::default().bisect(graph, &block_weights, &BISECTION_EFFORT, seed).sides;
    block_weights.weigh(graph, &halves);
    Separation::from_bisection(
        graph,
        &halves,
        u32::from(block_weights.load[1] > block_weights.load[0]),
    )
}
