//! What a call wants besides a small cut, and how each level's refinement serves it.

use crate::graph::Csr;
use crate::refine::State;

/// Where in a cycle a level stands.
#[derive(Clone, Copy)]
pub struct Stage {
    /// Whether the level is the input graph.
    pub is_input: bool,
    /// Whether the blocks are the final parts.
    pub is_complete: bool,
    pub seed: u64,
}

/// The goals of one call.
#[derive(Clone, Copy, Default)]
pub struct Goals<'a> {
    /// The vertex sizes of the volume objective.
    pub sizes: Option<&'a [crate::runtime::Idx]>,
}

impl Goals<'_> {
    /// Refines a level whose limits are set. `for_cut` balances it and lowers its cut.
    pub fn refine(
        &self,
        graph: &Csr,
        state: &mut State,
        stage: Stage,
        for_cut: &dyn Fn(&mut State),
    ) {
        let _ = (graph, stage);
        for_cut(state);
    }
}
