//! Peeling: vertices that any good order takes early are eliminated before the dissection. After
//! Ost, Schulz and Strash, "Engineering Data Reduction for Nested Dissection".
//!
//! Diagonal and block-diagonal matrices and trees vanish altogether, and so do bands if the tree may be
//! a chain. A linear programme loses its sparse columns, which leaves the graph of its normal equations.

mod fate;
mod low_degree;
mod simplicial;

use super::plan::Plan;
use crate::graph::{Csr, OwnedCsr};
use crate::runtime::{Buffer, List};
use fate::Fate;

/// A round counts only if it takes this share of the vertices, which pays for copying the rest.
const WORTHWHILE_SHARE: f64 = 0.1;
/// The levels that simplicial vertices may add to the tree in the first round, and in each later one.
const LONGEST_CHAINS: [u32; 2] = [4, 1];

/// The start of an order, and the graph that it leaves.
pub struct Peeled {
    /// The eliminated vertices, in order.
    first: List<u32>,
    /// The remaining vertices, with the fill among them.
    pub core: OwnedCsr,
    /// The input's number of each vertex of the core.
    vertices: List<u32>,
}

impl Peeled {
    /// Peels `graph` in rounds, unless the first one gains too little.
    pub fn new(graph: &Csr, plan: &Plan) -> Option<Self> {
        let [first_chain, chain] =
            if plan.fewest_operations { [u32::MAX; 2] } else { LONGEST_CHAINS };
        let mut peeled = Self::round(graph, first_chain)?;
        while let Some(mut next) = Self::round(&peeled.core.view(), chain) {
            let in_input = |vertex: &u32| peeled.vertices[*vertex as usize];
            peeled.first.extend(next.first.iter().map(in_input));
            next.vertices.iter_mut().for_each(|vertex| *vertex = in_input(vertex));
            peeled = Self { first: peeled.first, ..next };
        }
        Some(peeled)
    }

    /// The eliminated vertices, and then the others in the core's `order`.
    pub fn expand(&self, order: &[u32]) -> Buffer<u32> {
        Buffer::from_fn(self.first.len() + order.len(), |place| {
            match place.checked_sub(self.first.len()) {
                None => self.first[place],
                Some(later) => self.vertices[order[later] as usize],
            }
        })
    }

    fn round(graph: &Csr, longest_chain: u32) -> Option<Self> {
        let (mut fates, mut first) = (List::filled(graph.n(), Fate::Stays), List::new());
        let degrees = simplicial::eliminate(graph, longest_chain, &mut fates, &mut first);
        low_degree::eliminate(graph, &degrees, &mut fates, &mut first);
        if first.len() as f64 <= WORTHWHILE_SHARE * graph.n() as f64 {
            return None;
        }
        let vertices: List<u32> =
            (0..graph.n() as u32).filter(|&vertex| fates[vertex as usize] == Fate::Stays).collect();
        let core = low_degree::remaining_graph(graph, &fates, &vertices)?;
        Some(Self { first, core, vertices })
    }
}
