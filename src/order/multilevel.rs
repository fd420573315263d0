//! The multilevel search for a vertex separator, after Karypis and Kumar, "A Fast and High Quality
//! Multilevel Scheme for Partitioning Irregular Graphs".
//!
//! Several bisections of the coarsest graph become separators. They are refined as separators on
//! every level, where the worse half of them drops out.

use super::separate::Attempt;
use super::split::Split;
use crate::bisect::{Bisector, Effort};
use crate::coarsen::{self, Level, Method, Step};
use crate::graph::{Csr, Room};
use crate::runtime::{List, parallel, random};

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
    let mut levels = build_levels(graph, attempt);
    let coarsest = coarsest_of(graph, &levels);
    let mut splits = refine_all(&coarsest, attempt, attempt.search.candidates, |index| {
        start(&coarsest, attempt, index)
    });
    while let Some(Level { parents, .. }) = levels.pop() {
        let count = splits.len().div_ceil(2).max(attempt.search.finalists).min(splits.len());
        let finer = coarsest_of(graph, &levels);
        splits = refine_all(&finer, attempt, count, |rank| splits[rank].project(&parents));
    }
    splits
}

fn coarsest_of<'a>(graph: &Csr<'a>, levels: &'a [Level]) -> Csr<'a> {
    levels.last().map_or(*graph, |level| level.graph.view())
}

fn build_levels(graph: &Csr, attempt: &Attempt) -> List<Level> {
    let enough = match attempt.search.candidates {
        1 => COARSEST[0],
        _ => (graph.n() / SHRINKAGE_FOR_CANDIDATES).clamp(COARSEST[0], COARSEST[1]),
    };
    let (mut levels, total) = (List::new(), graph.total_weight as f64);
    loop {
        let finer = coarsest_of(graph, &levels);
        let share = (CLUSTER_SIZE / finer.n() as f64).min(HEAVIEST_CLUSTER / enough as f64);
        let step = Step {
            method: METHOD,
            max_weight: ((share * total).round() as i64).max(2),
            blocks: None,
            shuffle: attempt.shuffle || levels.len() >= LEVELS_IN_MEMORY_ORDER,
            seed: random::hash(attempt.seed, levels.len() as u64),
        };
        match (finer.n() > enough).then(|| coarsen::coarsen(&finer, &step)).flatten() {
            Some(level) => levels.push(level),
            None => return levels,
        }
    }
}

/// A first separator, along the cut of a bisection.
fn start(graph: &Csr, attempt: &Attempt, candidate: usize) -> Split {
    let mut room = Room::new(2, &[graph.total_weight]);
    room.limit.fill(attempt.goal.limit);
    let seed = random::hash(!attempt.seed, candidate as u64);
    let halves = Bisector::default().bisect(graph, &room, &EFFORT, seed).sides;
    room.weigh(graph, &halves);
    Split::from_bisection(graph, &halves, u32::from(room.load[1] > room.load[0]))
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
