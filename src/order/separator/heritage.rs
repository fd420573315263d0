//! What the search for a separator hands down to the searches in its sides.

use crate::coarsen::Contraction;
use crate::graph::{BlockMembers, Csr, VertexWeights};
use crate::runtime::Buffer;
use std::sync::OnceLock;

/// How level sets have compared with multilevel separators higher up in the dissection. A graph's
/// sides are expected to be like the graph, which spares them the search that would lose.
#[derive(Clone, Copy, Default)]
pub enum LevelSetRecord {
    /// They won. A relative cost is a cost over the square root of the graph's weight, and this is
    /// the highest with which one did.
    Winning { relative_cost: f64 },
    /// They came close, or have not been tried.
    #[default]
    Promising,
    /// They lost by far.
    Hopeless,
}

/// A graph's first coarse level, once a search has needed it; `None` if the graph does not shrink.
pub type FirstLevel = OnceLock<Option<Contraction>>;

/// What is known of a graph before its separator is searched for. By default, nothing.
#[derive(Default)]
pub struct Heritage {
    pub(super) record: LevelSetRecord,
    /// It takes most of the time of coarsening, and serves the sides as well as a new one would.
    pub(super) first_level: FirstLevel,
}

impl Heritage {
    /// Drops the coarse level, which would be read anew for each of many subgraphs.
    pub fn forget_level(&mut self) {
        self.first_level.take();
    }

    /// The heritage of the subgraph that these `members` of `graph` induce.
    pub fn of_subgraph(&self, graph: &Csr, members: &[u32]) -> Self {
        let level = self.first_level.get().and_then(Option::as_ref);
        let first_level = level.map(|level| Some(restrict(level, graph, members)).into());
        Self { record: self.record, first_level: first_level.unwrap_or_default() }
    }
}

/// The clusters of `level` without the vertices that are not `members`. Two clusters stay neighbours
/// when only such vertices joined them, so a separator of the result is one of the subgraph.
fn restrict(level: &Contraction, graph: &Csr, members: &[u32]) -> Contraction {
    let coarse = level.graph.view();
    let mut weights = Buffer::<i64>::zeroed(coarse.n());
    for vertex in members.iter().map(|&vertex| vertex as usize) {
        weights[level.parents[vertex] as usize] += graph.weight(vertex);
    }
    let is_empty = Buffer::from_fn(coarse.n(), |cluster| u32::from(weights[cluster] == 0));
    let clusters = BlockMembers::new(&is_empty, 2);
    let weights = VertexWeights::Summed(&weights);
    Contraction {
        graph: clusters.subgraph(&Csr { weights, ..coarse }, 0),
        parents: Buffer::from_fn(members.len(), |at| {
            clusters.rank(level.parents[members[at] as usize] as usize)
        }),
        dropped_bits: level.dropped_bits,
    }
}
