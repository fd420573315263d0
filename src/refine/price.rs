//! Whether a step is worth its work: what it gains against what it reads.
//!
//! Work is counted and never timed, so the result does not depend on the machine.

use crate::graph::Csr;
use crate::runtime::List;
use crate::state::PartitionState;

/// Work counts in edge ends. Looking up a vertex takes as long as reading so many.
pub const VERTEX_WORK: usize = 16;
/// A call takes about as long as so many passes over its input, and so many over its boundary.
const INPUT_PASSES: usize = 3;
const BOUNDARY_PASSES: usize = 8;
/// Making a part adds so much work, but no more than the second number for each vertex.
const PART_WORK: usize = 20_000;
const MOST_SPLITTING_WORK: usize = 200;
/// A sample has one in so many tasks. More tell better what the others gain, and save less.
const SAMPLE_STRIDE: usize = 8;
/// A measured gain may be too low by this share of the cut. So cheap work is always done.
const DOUBT: f64 = 0.001;
/// Work that this gain would pay for is done without a sample, which would cost threads a barrier.
const NEGLIGIBLE_GAIN: f64 = 0.002;

/// The share of the cut that a unit of work must gain.
#[derive(Clone, Copy)]
pub struct Price(f64);

/// What some tasks of a step have gained for their work.
#[derive(Clone, Copy)]
pub struct Payoff {
    /// As a share of the cut that they have worked on.
    pub gain: f64,
    pub work: usize,
}

impl Price {
    /// Any work pays.
    pub const FREE: Self = Self(0.0);

    /// The price at which work as long as a whole call must gain the share `rate` of the cut. The call has
    /// this [`call_work`], and a level of it the boundary of `state`.
    pub fn new(rate: f64, call_work: usize, graph: &Csr, state: &PartitionState) -> Self {
        Self(rate / (call_work + BOUNDARY_PASSES * boundary_work(graph, state)).max(1) as f64)
    }

    /// Whether `payoff` covers it.
    pub fn is_met(self, payoff: Payoff) -> bool {
        payoff.gain + DOUBT >= self.0 * payoff.work as f64
    }

    /// Whether so little `work` is not worth a sample.
    pub fn is_negligible(self, work: usize) -> bool {
        self.is_met(Payoff { gain: NEGLIGIBLE_GAIN, work })
    }

    /// Has `run` do a sample of the `tasks`, and the others only if all would pay as the sample has.
    /// They are done at once if their `least_work` is too little to matter. Returns whether all were done.
    pub fn run_while_met<T>(
        self,
        tasks: &[T],
        least_work: usize,
        mut run: impl FnMut(&[&T]) -> Payoff,
    ) -> bool {
        let stride =
            if self.is_negligible(least_work) { 1 } else { SAMPLE_STRIDE.min(tasks.len()) };
        let pick = |is_sample: bool| -> List<&T> {
            let picked = tasks.iter().enumerate().filter(|(at, _)| (at % stride == 0) == is_sample);
            picked.map(|(_, task)| task).collect()
        };
        let (sample, others) = (pick(true), pick(false));
        let Payoff { gain, work } = run(&sample);
        if others.is_empty() {
            return true;
        }
        let pays = self.is_met(Payoff { gain, work: work * tasks.len() / sample.len() });
        if pays {
            run(&others);
        }
        pays
    }
}

/// The work of a call for `k` parts of so many `vertices` and edge ends, beside that on the boundary.
pub fn call_work(vertices: usize, arcs: usize, k: usize) -> usize {
    INPUT_PASSES * work_of(vertices, arcs) + (PART_WORK * k).min(MOST_SPLITTING_WORK * vertices)
}

/// The work of one pass over so many `vertices` with so many edge ends.
pub fn work_of(vertices: usize, arcs: usize) -> usize {
    VERTEX_WORK * vertices + arcs
}

/// The work of one pass over the marked vertices of `state`.
pub fn boundary_work(graph: &Csr, state: &PartitionState) -> usize {
    state.marked_count() * (VERTEX_WORK + graph.arcs() / graph.n().max(1))
}
