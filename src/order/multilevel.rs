//! The multilevel search for a vertex separator, after Karypis and Kumar, "A Fast and High Quality
//! Multilevel Scheme for Partitioning Irregular Graphs".
//!
//! Several bisections of the coarsest graph become separators. They are refined as separators on
//! every level, where the worse half of them drops out.

use super::separate::Attempt;
use super::split::Split;
use crate::bisect::{Bisector, Effort};
use crate::coarsen::{Contraction, Hierarchy, Method, Step};
use crate::graph::Csr;
use crate::runtime::{List, parallel, random};
use crate::state::BlockWeights;

/// Candidates start on a level this many times smaller than the graph. On a finer one they differ
/// more, and cost more.
const SHRINKAGE_FOR_CANDIDATES: usize = 24;
/// Coarsening stops between these numbers of vertices; the bisector goes on from there.
const COARSEST: [usize; 2] = [80, 1500];
/// How clusters are found. Favouring existing ones more is faster, and roughens the separators.
const METHOD: Method = Method::Aggregate { favour: 1.6 };
/// A cluster weighs at most this many mean vertices of its level; the same trade.
const CLUSTER_SIZE: f64 = 7.0;
/// And at most this many mean vertices of the coarsest level, which keeps that one balanceable.
const HEAVIEST_CLUSTER: f64 = 3.0;
/// The finest levels are clustered in memory order, which is faster. On the others that would
/// stretch the clusters in one direction.
const LEVELS_IN_MEMORY_ORDER: usize = 2;
/// A bisection only has to find the region of a good separator, so it is a quick one.
const EFFORT: Effort = Effort { coarsest: 40, tries: 2, passes: 2, patience: 20 };

/// The candidates that reach the finest level, best first.
pub fn search(graph: &Csr, attempt: &Attempt) -> List<Split> {
    let mut hierarchy = coarsen(graph, attempt);
    let coarsest = hierarchy.coarsest();
    let mut splits = refine_all(&coarsest, attempt, attempt.search.candidates, |index| {
        start(&coarsest, attempt, index)
    });
    while let Some(Contraction { parents, .. }) = hierarchy.uncoarsen() {
        let count = splits.len().div_ceil(2).max(attempt.search.finalists).min(splits.len());
        let finer = hierarchy.coarsest();
        splits = refine_all(&finer, attempt, count, |rank| splits[rank].project(&parents));
    }
    splits
}

fn coarsen<'a>(graph: &Csr<'a>, attempt: &Attempt) -> Hierarchy<'a> {
    let enough = match attempt.search.candidates {
        1 => COARSEST[0],
        _ => (graph.n() / SHRINKAGE_FOR_CANDIDATES).clamp(COARSEST[0], COARSEST[1]),
    };
    Hierarchy::new(graph, None, |level, depth| {
        let share = (CLUSTER_SIZE / level.n() as f64).min(HEAVIEST_CLUSTER / enough as f64);
        (level.n() > enough).then(|| Step {
            method: METHOD,
            max_weight: ((share * graph.total_weight as f64).round() as i64).max(2),
            shuffle: attempt.shuffle || depth >= LEVELS_IN_MEMORY_ORDER,
            seed: random::hash(attempt.seed, depth as u64),
        })
    })
}

/// A first separator, along the cut of a bisection.
fn start(graph: &Csr, attempt: &Attempt, candidate: usize) -> Split {
    let mut block_weights = BlockWeights::new(2, &[graph.total_weight]);
    block_weights.limit.fill(attempt.goal.limit);
    let seed = random::hash(!attempt.seed, candidate as u64);
    let halves = Bisector::default().bisect(graph, &block_weights, &EFFORT, seed).sides;
    block_weights.weigh(graph, &halves);
    Split::from_bisection(graph, &halves, u32::from(block_weights.load[1] > block_weights.load[0]))
}

/// Makes and refines `count` splits side by side, and returns them, best first.
fn refine_all(
    graph: &Csr,
    attempt: &Attempt,
    count: usize,
    make: impl Fn(usize) -> Split + Sync,
) -> List<Split> {
    let mut splits = parallel::map(0..count, |index| {
        let mut split = make(index);
        attempt.shift(graph, &mut split);
        split
    });
    attempt.goal.rank(&mut splits);
    splits
}
