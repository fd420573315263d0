//! The ways along which weight can flow from block to block, towards those with room.

use crate::graph::Csr;
use crate::runtime::List;
use crate::state::{Adjacency, BlockWeights, PartitionState};

const UNREACHED: u32 = u32::MAX;

/// Which blocks touch, and how far each is from room.
pub struct Routes {
    adjacency: Adjacency,
    /// For each block, the neighbours that are to pass nothing on to it, sorted.
    closed: List<List<u32>>,
    /// For each block, the number of steps to one with room for an average vertex.
    distances: List<u32>,
}

impl Routes {
    /// The routes between the blocks of `state`, yet to be measured.
    pub fn new(graph: &Csr, state: &mut PartitionState) -> Self {
        let closed = List::filled(state.block_weights.k(), List::new());
        Self { adjacency: Adjacency::new(graph, state), closed, distances: List::new() }
    }

    /// Brings the distances up to date as far as the overloaded blocks, and returns the largest of theirs.
    pub fn measure(&mut self, graph: &Csr, block_weights: &BlockWeights) -> u32 {
        let typical = (graph.total_weight / graph.n() as i64).max(1);
        let has_room = |&block: &u32| {
            block_weights.load[block as usize] + typical <= block_weights.limit[block as usize]
        };
        let mut reached: List<u32> = (0..block_weights.k() as u32).filter(has_room).collect();
        self.distances.reset(block_weights.k(), UNREACHED);
        reached.iter().for_each(|&block| self.distances[block as usize] = 0);
        let is_waiting =
            |&block: &usize| self.distances[block] != 0 && block_weights.is_overloaded(block);
        let (mut waiting, mut next) = ((0..block_weights.k()).filter(is_waiting).count(), 0);
        while let Some(&block) = reached.get(next).filter(|_| waiting > 0) {
            for other in self.adjacency.of(block as usize) {
                if self.distances[other as usize] == UNREACHED
                    && self.closed[block as usize].binary_search(&other).is_err()
                {
                    self.distances[other as usize] = self.distances[block as usize] + 1;
                    reached.push(other);
                    waiting -= usize::from(block_weights.is_overloaded(other as usize));
                }
            }
            next += 1;
        }
        let farthest = reached.iter().rfind(|&&block| block_weights.is_overloaded(block as usize));
        farthest.map_or(0, |&block| self.distances[block as usize])
    }

    /// Whether there is room, and no route leads to it from some overloaded block.
    pub fn are_broken(graph: &Csr, state: &mut PartitionState) -> bool {
        let mut routes = Self::new(graph, state);
        let weights = &state.block_weights;
        routes.measure(graph, weights);
        let is_cut_off =
            |block| routes.distances[block] == UNREACHED && weights.is_overloaded(block);
        routes.distances.contains(&0) && (0..weights.k()).any(is_cut_off)
    }

    /// The pairs of `block` and a block that it touches.
    fn exits(&self, block: u32) -> impl Iterator<Item = [u32; 2]> {
        self.adjacency.of(block as usize).map(move |other| [block, other])
    }

    /// Whether weight that goes from one block to the other gets nearer to room.
    #[inline]
    pub fn is_downhill(&self, from: usize, to: usize) -> bool {
        self.distances[to] < self.distances[from]
            && self.closed[to].binary_search(&(from as u32)).is_err()
            && !self.adjacency.meet_only_at_hub(from, to)
    }

    /// Closes the downhill exits of the `stuck` blocks. Returns whether there were any.
    pub fn close_exits(&mut self, stuck: &[u32]) -> bool {
        let exits = stuck.iter().flat_map(|&block| self.exits(block));
        let downhill = |exit: &[u32; 2]| self.is_downhill(exit[0] as usize, exit[1] as usize);
        let exits: List<_> = exits.filter(downhill).collect();
        self.close(&exits);
        !exits.is_empty()
    }

    /// Closes the route from the first block of each pair to the second.
    pub fn close(&mut self, pairs: &[[u32; 2]]) {
        for &[from, to] in pairs {
            let closed = &mut self.closed[to as usize];
            if let Err(at) = closed.binary_search(&from) {
                closed.push(from);
                closed[at..].rotate_right(1);
            }
        }
    }
}
