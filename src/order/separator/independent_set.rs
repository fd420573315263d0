//! A separator made of everything but an independent set, whose members can take either side.
//!
//! In a dense bipartite graph, such as that of a transport problem, the smaller class is the only
//! good separator. Neither a bisection nor a breadth-first search leads there.

use super::separation::{SEPARATOR, Separation};
use crate::graph::Csr;
use crate::runtime::{Buffer, List};

/// Picks vertices by rising degree, each for the lighter side.
pub fn around_independent_set(graph: &Csr) -> Separation {
    let mut by_degree: List<u32> = (0..graph.n() as u32).collect();
    by_degree.sort_unstable_by_key(|&vertex| (graph.degree(vertex as usize), vertex));
    let (mut sides, mut weights) = (Buffer::from_fn(graph.n(), |_| SEPARATOR), [0, 0]);
    for vertex in by_degree.iter().map(|&vertex| vertex as usize) {
        if graph.neighbours(vertex).all(|other| sides[other] == SEPARATOR) {
            let side = usize::from(weights[1] < weights[0]);
            sides[vertex] = side as u8;
            weights[side] += graph.weight(vertex);
        }
    }
    Separation::new(graph, sides)
}
