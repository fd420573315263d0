//! Telling a graph with hubs from one whose degrees are even.

use super::Csr;
use crate::runtime::parallel;

/// Degrees are skewed if the typical edge ends at a vertex of this many times the mean degree.
const SKEWED: f64 = 1.8;
/// A degree counts up to this in its square: far above what tells a hub, and far below an overflow.
const LARGEST_FACTOR: i64 = 1 << 16;

/// The number of some vertices, the sum of their degrees, and that of the squares. Those of several
/// ranks add up.
#[derive(Clone, Copy)]
pub struct Degrees(pub [i64; 3]);

impl Degrees {
    /// The degrees of all vertices of `graph`.
    pub fn of(graph: &Csr) -> Self {
        Self::up_to(graph, usize::MAX)
    }

    /// The degrees of the vertices with at most `most` edges.
    pub fn up_to(graph: &Csr, most: usize) -> Self {
        let add = |sums: [i64; 3], more: [i64; 3]| std::array::from_fn(|at| sums[at] + more[at]);
        let sums = parallel::map(parallel::ranges(graph.n(), parallel::GRAIN), |vertices| {
            let rows = graph.starts[vertices.clone()].iter().zip(&graph.ends[vertices]);
            let degrees = rows.map(|(start, end)| (end - start) as usize);
            let degrees = degrees.filter(|&degree| degree <= most).map(|degree| degree as i64);
            degrees.map(|degree| [1, degree, degree * degree.min(LARGEST_FACTOR)]).fold([0; 3], add)
        });
        Self(sums.into_iter().fold([0; 3], add))
    }

    /// Whether they are as uneven as in a social network.
    pub fn are_skewed(self) -> bool {
        let [count, sum, squares] = self.0.map(|value| value as f64);
        squares * count > SKEWED * sum * sum
    }
}
