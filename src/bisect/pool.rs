//! The pool of simple bisection algorithms for the coarsest graph. Each runs a few times, and then
//! only for as long as it has a chance to beat the best result. After Gottesbüren et al.,
//! "Shared-Memory n-level Hypergraph Partitioning".

use super::bisection::{Bisection, Effort, Score};
use super::two_way::TwoWay;
use crate::graph::Csr;
use crate::runtime::{List, random};
use rand::RngExt;

#[derive(Clone, Copy)]
enum Algorithm {
    Greedy,
    BreadthFirst,
    Random,
}

use Algorithm::{BreadthFirst, Greedy, Random};

/// The order of the runs. Greedy growing wins most often.
const ROTATION: [Algorithm; 6] = [Greedy, BreadthFirst, Greedy, Greedy, Random, Greedy];
/// An algorithm runs this often before it may be dropped.
const FAIR_TRIAL: f64 = 2.0;

/// The cuts that one algorithm has found.
#[derive(Clone, Copy, Default)]
struct Record {
    runs: f64,
    sum: f64,
    squares: f64,
}

impl Record {
    /// Whether `best` lies within two standard deviations of the mean.
    fn may_beat(&self, best: i64) -> bool {
        if self.runs < FAIR_TRIAL {
            return true;
        }
        let mean = self.sum / self.runs;
        let variance = (self.squares - self.sum * mean) / (self.runs - 1.0);
        let gap = mean - best as f64;
        gap < 0.0 || gap * gap < 4.0 * variance
    }
}

/// Leaves the best bisection that the pool finds in `two_way`, whose limits are set.
pub fn best_start(two_way: &mut TwoWay, graph: &Csr, effort: &Effort, seed: u64) {
    if two_way.start_densely(graph, effort, seed) {
        return;
    }
    let mut generator = random::generator(seed);
    let mut records = [Record::default(); 3];
    let mut best = Bisection { sides: List::new(), score: Score::WORST };
    let mut current = false;
    for algorithm in ROTATION.into_iter().cycle().take(effort.tries.max(1) as usize) {
        let record = &mut records[algorithm as usize];
        if best.score.overload == 0.0 && (best.score.cut == 0 || !record.may_beat(best.score.cut)) {
            continue;
        }
        match algorithm {
            Greedy => two_way.grow(graph, true, generator.random()),
            BreadthFirst => two_way.grow(graph, false, generator.random()),
            Random => two_way.scatter(graph, generator.random()),
        }
        two_way.refine(graph, effort, generator.random());
        let (score, cut) = (two_way.score(), two_way.score().cut as f64);
        *record = Record {
            runs: record.runs + 1.0,
            sum: record.sum + cut,
            squares: record.squares + cut * cut,
        };
        current = score < best.score || best.sides.is_empty();
        if current {
            best.score = score;
            best.sides.clear();
            best.sides.extend_from_slice(two_way.sides());
        }
    }
    if !current {
        two_way.adopt(graph, &best.sides);
    }
}
