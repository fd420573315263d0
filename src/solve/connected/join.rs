//! Makes every block connected, whatever that does to the balance.
//!
//! Each block first gets a skeleton: paths between its fixed vertices, or else its heaviest
//! component. The skeletons keep what is attached to them, and share out the rest.

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::graph::components::Components;
use crate::runtime::{Buffer, List};
use crate::state::{Homes, PartitionState};

/// Paths of one block can wall in the fixed vertices of another, which then goes first. Finding
/// disjoint paths is NP-hard, so only this many orders are tried.
const MOST_ORDERS: u32 = 8;
const NONE: u32 = u32::MAX;

/// Connects every block and leaves none empty, or else leaves `state` as it is. Returns which.
pub fn join(graph: &Csr, state: &mut PartitionState) -> bool {
    let k = state.block_weights.k();
    let Some(mut owners) = link_pins(graph, state) else { return false };
    let mut blocks = Buffer::from_fn(graph.n(), |vertex| match owners[vertex] {
        NONE => state.blocks()[vertex],
        owner => owner,
    });
    let components = Components::new(graph, &blocks).number(graph);
    let mut anchors = List::filled(k, None);
    for (component, &first) in components.firsts.iter().enumerate() {
        let anchor = &mut anchors[blocks[first as usize] as usize];
        *anchor = (*anchor).max(Some((components.weights[component], first)));
    }
    let mut queue: List<u32> =
        (0..graph.n() as u32).filter(|&at| owners[at as usize] != NONE).collect();
    queue.iter().for_each(|&vertex| anchors[owners[vertex as usize] as usize] = None);
    for (block, anchor) in anchors.iter().enumerate() {
        if let Some((_, first)) = *anchor {
            owners[first as usize] = block as u32;
            queue.push(first);
        }
    }
    let skeleton = queue.len();
    grow(graph, &mut owners, &mut queue, |vertex, owner| blocks[vertex] == owner);
    grow(graph, &mut owners, &mut queue, |_, _| true);
    if queue.len() < graph.n() {
        return false;
    }
    // No vertex was reached through one that came after it, so the last ones can leave.
    let mut is_used = List::filled(k, false);
    owners.iter().for_each(|&owner| is_used[owner as usize] = true);
    let mut leaves = queue[skeleton..].iter().rev();
    for block in (0..k).filter(|&block| !is_used[block]) {
        let Some(&leaf) = leaves.next() else { break };
        owners[leaf as usize] = block as u32;
    }
    blocks.copy_from_slice(&owners);
    for (vertex, &block) in blocks.iter().enumerate() {
        if state.blocks()[vertex] != block {
            state.move_vertex(graph, vertex, block as usize);
        }
    }
    true
}

/// Two vertices that are fixed to one block, and that no path joins without a vertex fixed elsewhere.
pub fn check_pins(graph: &Csr, homes: &Homes, k: usize) -> Result<(), [usize; 2]> {
    if homes.is_empty() {
        return Ok(());
    }
    let (pins, owners) = pins(graph, homes, k);
    let mut router = Router::new(graph);
    let nearby = Buffer::zeroed(graph.n());
    (0..k).try_for_each(|block| {
        let own = pins.get(block);
        let unreached = |pin: u32| [own[0] as usize, pin as usize];
        router.search(graph, &nearby, &owners, own, block as u32).map_err(unreached)
    })
}

/// The fixed vertices by block, and the block of each vertex that is one.
fn pins(graph: &Csr, homes: &Homes, k: usize) -> (Buckets<u32>, Buffer<u32>) {
    let owner =
        |at: usize| homes.of(at).filter(|home| home.is_fixed()).map_or(NONE, |home| home.block);
    let owners = Buffer::from_fn(graph.n(), owner);
    let all: List<u32> = (0..graph.n() as u32).filter(|&at| owners[at as usize] != NONE).collect();
    (Buckets::new(&all, k, |&pin| owners[pin as usize] as usize), owners)
}

/// The block of each vertex that is fixed or lies on a path between two fixed ones.
fn link_pins(graph: &Csr, state: &PartitionState) -> Option<Buffer<u32>> {
    let k = state.block_weights.k();
    let (pins, fixed) = pins(graph, state.homes(), k);
    let mut order: List<usize> = (0..k).filter(|&block| pins.get(block).len() > 1).collect();
    let mut router = Router::new(graph);
    for _ in 0..MOST_ORDERS {
        let mut owners = fixed.clone();
        let fails = |&block: &usize| {
            let (own, block) = (pins.get(block), block as u32);
            let is_walled_in = router.search(graph, state.blocks(), &owners, own, block).is_err();
            if !is_walled_in {
                router.claim(&mut owners, own, block);
            }
            is_walled_in
        };
        let Some(failed) = order.iter().position(fails) else { return Some(owners) };
        order[..=failed].rotate_right(1);
    }
    None
}

/// Lets the vertices in `queue`, and those that they reach, pass their owner on where `allowed`.
fn grow(
    graph: &Csr,
    owners: &mut [u32],
    queue: &mut List<u32>,
    allowed: impl Fn(usize, u32) -> bool,
) {
    let mut next = 0;
    while let Some(&vertex) = queue.get(next) {
        next += 1;
        let owner = owners[vertex as usize];
        for other in graph.neighbours(vertex as usize) {
            if owners[other] == NONE && allowed(other, owner) {
                owners[other] = owner;
                queue.push(other as u32);
            }
        }
    }
}

/// Scratch space for the searches between the fixed vertices of a block.
struct Router {
    /// For each vertex that the last search reached, one more than the vertex that it came from.
    came_from: Buffer<u32>,
    reached: List<u32>,
}

impl Router {
    fn new(graph: &Csr) -> Self {
        Self { came_from: Buffer::zeroed(graph.n()), reached: List::new() }
    }

    /// Searches from the first of `pins` until it has found all, through as few vertices outside
    /// `block` as it can and none of another owner. Fails with a pin that it cannot reach.
    fn search(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        owners: &[u32],
        pins: &[u32],
        block: u32,
    ) -> Result<(), u32> {
        self.reached.iter().for_each(|&vertex| self.came_from[vertex as usize] = 0);
        self.reached.clear();
        let Some(&first) = pins.first() else { return Ok(()) };
        self.came_from[first as usize] = first + 1;
        self.reached.push(first);
        // The vertices inside the block, which cost nothing, and those outside.
        let mut queues = [List::filled(1, first), List::new()];
        let (mut next, mut missing) = ([0, 0], pins.len() - 1);
        while let Some(side) = (0..2).find(|&side| missing > 0 && next[side] < queues[side].len()) {
            let vertex = queues[side][next[side]];
            next[side] += 1;
            for other in graph.neighbours(vertex as usize) {
                if self.came_from[other] == 0 && (owners[other] == NONE || owners[other] == block) {
                    self.came_from[other] = vertex + 1;
                    self.reached.push(other as u32);
                    missing -= usize::from(owners[other] == block);
                    queues[usize::from(blocks[other] != block)].push(other as u32);
                }
            }
        }
        pins.iter().find(|&&pin| self.came_from[pin as usize] == 0).map_or(Ok(()), |&pin| Err(pin))
    }

    /// Gives the paths that the last search found to `block`.
    fn claim(&self, owners: &mut [u32], pins: &[u32], block: u32) {
        for &pin in pins {
            let mut vertex = self.came_from[pin as usize] as usize - 1;
            while owners[vertex] == NONE {
                owners[vertex] = block;
                vertex = self.came_from[vertex] as usize - 1;
            }
        }
    }
}
