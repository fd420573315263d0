//! Whether a step is worth its work: what it gains against what it reads.
//!
//! Work is counted and never timed, so the result does not depend on the machine.

use crate::graph::Csr;

/// Work counts in edge ends. Looking up a vertex takes as long as reading so many.
pub const VERTEX_WORK: u64 = 16;
/// A call takes about as long as so many passes over its input, and so many over its boundary.
const INPUT_PASSES: u64 = 3;
const BOUNDARY_PASSES: u64 = 8;
/// Making a part adds so much work, but no more than the second number for each vertex.
const PART_WORK: u64 = 20_000;
const MOST_SPLITTING_WORK: u64 = 200;
/// A measured gain may be too low by this share of the cut. So cheap work is always done.
const DOUBT: f64 = 0.001;
/// Work that this gain would pay for is done without a sample, which would cost threads a barrier.
const NEGLIGIBLE_GAIN: f64 = 0.002;

/// What work must gain.
#[derive(Clone, Copy)]
pub struct Price {
    /// The share of the cut that work as long as the whole call must gain.
    rate: f64,
    call_work: u64,
}

/// What some tasks of a step have gained for their work.
#[derive(Clone, Copy)]
pub struct Payoff {
    /// As a share of the cut that they have worked on.
    pub gain: f64,
    pub work: u64,
}

impl Price {
    /// Any work pays.
    pub const FREE: Self = Self { rate: 0.0, call_work: 1 };

    /// The price in a call for `k` parts of so many `vertices` and edge ends, which `ranks` share.
    pub fn new(rate: f64, vertices: usize, arcs: usize, k: usize, ranks: usize) -> Self {
        let splitting = (PART_WORK * k as u64).min(MOST_SPLITTING_WORK * vertices as u64);
        let call_work = INPUT_PASSES * work_of(vertices, arcs as u64) + splitting;
        Self { rate, call_work: (call_work / ranks as u64).max(1) }
    }

    /// The lower price on a level with this [`boundary_work`], which makes the call longer.
    pub fn on_level(self, boundary_work: impl FnOnce() -> u64) -> Self {
        if self.rate == 0.0 {
            return self;
        }
        Self { call_work: self.call_work + BOUNDARY_PASSES * boundary_work(), ..self }
    }

    /// Whether `payoff` covers it.
    pub fn is_met(self, payoff: Payoff) -> bool {
        payoff.gain + DOUBT >= self.rate * payoff.work as f64 / self.call_work as f64
    }

    /// Whether so little `work` is not worth a sample.
    pub fn is_negligible(self, work: u64) -> bool {
        self.is_met(Payoff { gain: NEGLIGIBLE_GAIN, work })
    }
}

/// The work of one pass over so many `vertices` with so many edge ends.
pub fn work_of(vertices: usize, arcs: u64) -> u64 {
    VERTEX_WORK * vertices as u64 + arcs
}

/// The work of one pass over a `boundary` of so many vertices of `graph`.
pub fn boundary_work(graph: &Csr, boundary: usize) -> u64 {
    boundary as u64 * work_of(1, (graph.arcs() / graph.n().max(1)) as u64)
}
