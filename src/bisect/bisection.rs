//! What a bisection is asked for, and what it returns.

use crate::runtime::List;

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

/// The quality of a bisection, in the order of importance.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    /// The weight above the limits, as a share of the graph's.
    pub overload: f64,
    /// The weight of the edges between the sides.
    pub cut: i64,
}

impl Score {
    /// Worse than any real bisection.
    pub const WORST: Self = Self { overload: f64::MAX, cut: i64::MAX };
}
