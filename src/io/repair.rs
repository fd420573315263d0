//! The flaws that a reader mends in a graph file.

use crate::runtime::Idx;
use std::fmt;

/// One kind of flaw that was found in a file and mended. It prints as a sentence for a warning.
///
/// `first` is the first case: a vertex and the neighbour that it lists, as the file numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described with the type and its variants")]
pub enum Repair {
    /// `count` self loops were dropped.
    SelfLoops { count: usize, first: [usize; 2] },
    /// `count` edges were listed at one end only, and were added at the other.
    OneWayEdges { count: usize, first: [usize; 2] },
    /// `count` edges had another weight at each end, and kept the larger.
    UnequalWeights { count: usize, first: [usize; 2] },
    /// `count` neighbours were listed again by the same vertex, and their weights were added up.
    RepeatedNeighbours { count: usize, first: [usize; 2] },
    /// `count` times the sum of a repeated edge's weights was held at the largest [`Idx`].
    CappedWeights { count: usize, first: [usize; 2] },
    /// The last `count` vertices had no lines, and were taken to have no neighbours.
    MissingLastVertices { count: usize },
    /// The number of edges in the header was wrong.
    EdgeCount { announced: u64, found: u64 },
    /// The number of matrix entries in the header was too low.
    EntryCount { announced: u64, found: u64 },
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut cases = |action: &str, noun: &str, count: usize, [u, v]: [usize; 2]| {
            let plural = if count == 1 { "" } else { "s" };
            write!(f, "{action} {count} {noun}{plural} (vertex {u} lists {v})")
        };
        match *self {
            Self::SelfLoops { count, first } => cases("dropped", "self loop", count, first),
            Self::OneWayEdges { count, first } => {
                cases("added the way back to", "one-way edge", count, first)
            }
            Self::UnequalWeights { count, first } => {
                cases("kept the larger of two weights on", "edge", count, first)
            }
            Self::RepeatedNeighbours { count, first } => {
                cases("merged", "repeated neighbour", count, first)
            }
            Self::CappedWeights { count, first } => {
                cases(&format!("clamped the weight to {} in", Idx::MAX), "sum", count, first)
            }
            Self::MissingLastVertices { count } => {
                write!(f, "the last {count} vertices have no lines and no neighbours")
            }
            Self::EdgeCount { announced, found } => {
                write!(f, "the header says {announced} edges, but there are {found}")
            }
            Self::EntryCount { announced, found } => {
                write!(f, "the header says {announced} entries, but there are {found}")
            }
        }
    }
}
