//! The multilevel search for a vertex separator, after Karypis and Kumar, "A Fast and High Quality
//! Multilevel Scheme for Partitioning Irregular Graphs".
//!
//! Several bisections of the coarsest graph become separators. They are refined as separators on
//! every level, where the worse half of them drops out.

use super::attempt::Attempt;
use super::separation::Separation;
use crate::bisect::{Bisector, Effort};
use crate::coarsen::{Clusterer, Contraction, Hierarchy, Method};
use crate::graph::Csr;
use crate::runtime::progress;
use crate::runtime::{List, parallel, random};
use crate::state::BlockWeights;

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
/// A bisection only has to find the region of a good separator, so it is a quick one.
const BISECTION_EFFORT: Effort = Effort { coarsest: 40, tries: 2, passes: 2, patience: 20 };

/// The candidates that reach the finest level, best first.
pub fn search(graph: &Csr, attempt: &Attempt) -> List<Separation> {
    let mut hierarchy = coarsen(graph, attempt);
    let coarsest = hierarchy.coarsest();
    let mut separations = refine_all(&coarsest, attempt, attempt.effort.candidates, |index| {
        start(&coarsest, attempt, index)
    });
    while let Some(Contraction { parents, .. }) = hierarchy.uncoarsen() {
        progress::listen();
        let count = separations
            .len()
            .div_ceil(2)
            .max(attempt.effort.flow_candidates)
            .min(separations.len());
        let finer = hierarchy.coarsest();
        separations =
            refine_all(&finer, attempt, count, |rank| separations[rank].project(&parents));
    }
    separations
}

fn coarsen<'a>(graph: &Csr<'a>, attempt: &Attempt) -> Hierarchy<'a> {
    let enough = match attempt.effort.candidates {
        1 => COARSEST[0],
        _ => (graph.n() / SHRINKAGE_FOR_CANDIDATES).clamp(COARSEST[0], COARSEST[1]),
    };
    Hierarchy::new(graph, None, |level, depth| {
        let share = (CLUSTER_SIZE / level.n() as f64).min(HEAVIEST_CLUSTER / enough as f64);
        (level.n() > enough).then(|| Clusterer {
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

/// Makes and refines `count` separations side by side, and returns them, best first.
fn refine_all(
    graph: &Csr,
    attempt: &Attempt,
    count: usize,
    make: impl Fn(usize) -> Separation + Sync,
) -> List<Separation> {
    let mut separations = parallel::map(0..count, |index| {
        let mut separation = make(index);
        attempt.refine_by_fm(graph, &mut separation);
        separation
    });
    attempt.objective.rank(&mut separations);
    separations
}
