//! What a move must preserve besides balance. The partition state holds the rules in force.

use super::QuotientGraph;
use super::articulation::ArticulationSearch;
use crate::graph::Csr;

/// Edges that may be read to show that a move keeps its block whole; more allow more moves.
const SEARCH_EDGES: usize = 512;
/// The same for a move that balance needs, which may take a branch along.
const CARRY_EDGES: usize = 8192;
/// On a dense graph both are at least this many times the degree.
const EDGES_PER_DEGREE: usize = 16;
/// A vertex with more edges stays: every block around it would pay for a search from it.
const MOST_EDGES: usize = 2048;

/// The default allows everything.
#[derive(Default)]
pub struct MoveRules {
    /// Present if blocks must stay connected.
    articulation: Option<ArticulationSearch>,
    /// Which blocks touch, and the most neighbours that a block may have after gaining one.
    quotient: Option<(QuotientGraph, usize)>,
}

impl MoveRules {
    /// If `connected`, no move may disconnect a block.
    pub fn new(graph: &Csr, connected: bool) -> Self {
        Self { articulation: connected.then(|| ArticulationSearch::new(graph)), quotient: None }
    }

    /// Adds that no block may gain a neighbour beyond `cap`.
    pub fn cap_neighbours(self, quotient: QuotientGraph, cap: usize) -> Self {
        Self { quotient: Some((quotient, cap)), ..self }
    }

    /// Whether every move is allowed.
    #[inline(always)]
    pub fn are_empty(&self) -> bool {
        self.articulation.is_none() && self.quotient.is_none()
    }

    /// Whether `vertex` may move to block `to` on its own.
    #[inline(always)]
    pub fn allow(&mut self, graph: &Csr, blocks: &[u32], vertex: usize, to: usize) -> bool {
        self.are_empty() || self.check(graph, blocks, vertex, to, false).is_some()
    }

    /// The vertices that must go along if `vertex` moves to block `to`; `None` if it may not.
    #[inline(always)]
    pub fn companions(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        vertex: usize,
        to: usize,
    ) -> Option<&[u32]> {
        if self.are_empty() { Some(&[]) } else { self.check(graph, blocks, vertex, to, true) }
    }

    fn check(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        vertex: usize,
        to: usize,
        may_carry: bool,
    ) -> Option<&[u32]> {
        if graph.degree(vertex) > MOST_EDGES {
            return None;
        }
        let mut branch: &[u32] = &[];
        if let Some(articulation) = &mut self.articulation {
            let budget = if may_carry { CARRY_EDGES } else { SEARCH_EDGES };
            let budget = budget.max(EDGES_PER_DEGREE * graph.degree(vertex));
            let touches = graph.neighbours(vertex).any(|other| blocks[other] as usize == to);
            if !touches || !articulation.run(graph, blocks, vertex, budget) {
                return None;
            }
            branch = &articulation.branch;
        }
        if !may_carry && !branch.is_empty() {
            return None;
        }
        if let Some((quotient, cap)) = &mut self.quotient {
            let movers = branch.iter().map(|&other| other as usize).chain([vertex]);
            let mut known = to;
            for other in movers.flat_map(|mover| graph.neighbours(mover)) {
                let block = blocks[other] as usize;
                if block != to && block != known {
                    known = quotient.admit(to, block, *cap).then_some(block)?;
                }
            }
        }
        Some(branch)
    }
}
