//! The ways along which weight can flow from block to block, towards those with room.

use super::state::{Border, Scan, State, View};
use crate::graph::{Csr, Room};
use crate::runtime::{List, Outbox, parallel};

const UNREACHED: u32 = u32::MAX;

/// Which blocks touch, and how far each is from room.
pub struct Routes {
    /// For each block, the pairs of it and a block that it touches.
    neighbours: Outbox<[u32; 2]>,
    /// Sorted pairs of a block and a neighbour to which it is to pass nothing on.
    closed: List<[u32; 2]>,
    /// For each block, the number of steps to one with room for an average vertex.
    distances: List<u32>,
}

impl Routes {
    /// The routes between the blocks of `state`, yet to be measured.
    pub fn new(graph: &Csr, state: &mut State) -> Self {
        let gather = |view: &View, border: Border, pairs: &mut List<[u32; 2]>| {
            for link in &border.links.of(graph, view.blocks, border.vertex)[1..] {
                let pair = [border.block as u32, link.0];
                if !pairs[pairs.len().saturating_sub(4)..].contains(&pair) {
                    pairs.push(pair);
                }
            }
        };
        let mut pairs = state.scan(graph, Scan::Boundary, |_| true, gather);
        parallel::for_each(pairs.iter_mut(), |pairs| {
            pairs.sort_unstable();
            pairs.dedup();
        });
        let neighbours =
            Outbox::new(&parallel::concat(&pairs), state.room.k(), |pair| pair[0] as usize);
        Self { neighbours, closed: List::new(), distances: List::new() }
    }

    /// Brings the distances up to date, and returns the largest of an overloaded block.
    pub fn measure(&mut self, graph: &Csr, room: &Room) -> u32 {
        let typical = (graph.total_weight / graph.n() as i64).max(1);
        let has_room =
            |&block: &u32| room.load[block as usize] + typical <= room.limit[block as usize];
        let mut reached: List<u32> = (0..room.k() as u32).filter(has_room).collect();
        self.distances.reset(room.k(), UNREACHED);
        reached.iter().for_each(|&block| self.distances[block as usize] = 0);
        let mut next = 0;
        while let Some(&block) = reached.get(next) {
            for &[_, other] in self.neighbours.addressed_to(block as usize) {
                if self.distances[other as usize] == UNREACHED
                    && self.closed.binary_search(&[other, block]).is_err()
                {
                    self.distances[other as usize] = self.distances[block as usize] + 1;
                    reached.push(other);
                }
            }
            next += 1;
        }
        let farthest = reached.iter().rfind(|&&block| room.is_overloaded(block as usize));
        farthest.map_or(0, |&block| self.distances[block as usize])
    }

    /// Whether weight that goes from one block to the other gets nearer to room.
    #[inline]
    pub fn is_downhill(&self, from: usize, to: usize) -> bool {
        self.distances[to] < self.distances[from]
            && self.closed.binary_search(&[from as u32, to as u32]).is_err()
    }

    /// Closes the downhill exits of the `stuck` blocks. Returns whether there were any.
    pub fn close_exits(&mut self, stuck: &[u32]) -> bool {
        let exits = stuck.iter().flat_map(|&block| self.neighbours.addressed_to(block as usize));
        let downhill = |exit: &[u32; 2]| self.is_downhill(exit[0] as usize, exit[1] as usize);
        let exits: List<_> = exits.copied().filter(downhill).collect();
        self.close(&exits);
        !exits.is_empty()
    }

    /// Closes the route from the first block of each pair to the second.
    pub fn close(&mut self, pairs: &[[u32; 2]]) {
        if !pairs.is_empty() {
            self.closed.extend_from_slice(pairs);
            self.closed.sort_unstable();
            self.closed.dedup();
        }
    }
}
