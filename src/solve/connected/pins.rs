//! Disjoint paths between the vertices that are fixed to one block.

use crate::collections::{Buckets, Heap, union_find};
use crate::graph::Csr;
use crate::graph::components::Components;
use crate::runtime::progress::{self, Pulse};
use crate::runtime::{Buffer, List};
use crate::state::{Homes, PartitionState};

/// The owner of a vertex that is neither fixed nor on a path.
pub const NONE: u32 = u32::MAX;
/// Paths of one block can wall in the fixed vertices of another, which then goes first. Finding
/// disjoint paths is NP-hard, so only this many orders are tried.
const MOST_ORDERS: u32 = 8;
/// The searches for the best paths may read the graph this often, and so many edge ends more. Later
/// ones head straight for their goal, which takes far less time and more of the other blocks' vertices.
const THOROUGH_PASSES: usize = 4;
const THOROUGH_ARCS: usize = 500_000;
/// Those steer by the distances from so many vertices.
const LANDMARKS: usize = 4;

/// Two vertices that are fixed to one block, and that no path joins without a vertex fixed elsewhere.
pub fn check_pins(graph: &Csr, homes: &Homes, k: usize) -> Result<(), [usize; 2]> {
    if homes.is_empty() {
        return Ok(());
    }
    let (pins, owners) = pins(graph, homes, k);
    // Each block joins its own components through the free ones, and then takes that back.
    let components = Components::new(graph, &owners).number(graph);
    let mut sets: List<u32> = (0..components.firsts.len() as u32).collect();
    let set_of = |vertex: usize| components.of(vertex) as u32;
    for own in (0..k).map(|block| pins.get(block)).filter(|own| own.len() > 1) {
        let exits = || {
            let ends =
                |&pin: &u32| graph.neighbours(pin as usize).map(move |to| (pin as usize, to));
            own.iter().flat_map(ends).filter(|&(_, to)| owners[to] == NONE)
        };
        exits().for_each(|(pin, to)| union_find::unite(&mut sets, set_of(pin), set_of(to)));
        let mut root = |pin: u32| union_find::find(&mut sets, set_of(pin as usize));
        let first = root(own[0]);
        if let Some(&apart) = own.iter().find(|&&pin| root(pin) != first) {
            return Err([own[0] as usize, apart as usize]);
        }
        exits().for_each(|(_, to)| sets[set_of(to) as usize] = set_of(to));
    }
    Ok(())
}

/// The fixed vertices by block, and the block of each vertex that is one.
fn pins(graph: &Csr, homes: &Homes, k: usize) -> (Buckets<u32>, Buffer<u32>) {
    let owner =
        |at: usize| homes.of(at).filter(|home| home.is_fixed()).map_or(NONE, |home| home.block);
    let owners = Buffer::from_fn(graph.n(), owner);
    let all: List<u32> = (0..graph.n() as u32).filter(|&at| owners[at as usize] != NONE).collect();
    (Buckets::new(&all, k, |&pin| owners[pin as usize] as usize), owners)
}

/// Scratch space for the searches between the fixed vertices of a block.
pub struct Router {
    /// For each vertex that the last search reached, one more than the vertex that it came from.
    came_from: Buffer<u32>,
    reached: List<u32>,
    /// The edge ends that thorough searches may still read.
    budget: usize,
    /// Each vertex's distances from the landmarks, once they are needed.
    places: List<[u32; LANDMARKS]>,
    /// The last answer of [`Self::link`], if it stands for all further ones.
    verdict: Option<Option<Buffer<u32>>>,
    pulse: Pulse,
}

impl Router {
    pub fn new(graph: &Csr) -> Self {
        Self {
            came_from: Buffer::zeroed(graph.n()),
            reached: List::new(),
            budget: THOROUGH_PASSES * graph.arcs() + THOROUGH_ARCS,
            places: List::new(),
            verdict: None,
            pulse: Pulse::default(),
        }
    }

    /// Whether it has found no paths, and will not look again.
    pub fn has_given_up(&self) -> bool {
        matches!(self.verdict, Some(None))
    }

    /// The block of each vertex that is fixed or lies on a path between two fixed ones.
    pub fn link(&mut self, graph: &Csr, state: &PartitionState) -> Option<Buffer<u32>> {
        if let Some(verdict) = &self.verdict {
            return verdict.clone();
        }
        let (k, budget) = (state.block_weights.k(), self.budget);
        let (pins, fixed) = pins(graph, state.homes(), k);
        let mut order: List<usize> = (0..k).filter(|&block| pins.get(block).len() > 1).collect();
        let owners = (0..MOST_ORDERS).find_map(|_| {
            let (mut owners, mut is_linked) = (fixed.clone(), Buffer::zeroed(graph.n()));
            let fails = |&block: &usize| !match self.budget {
                0 => self.link_directly(graph, &mut owners, &mut is_linked, pins.get(block)),
                _ => self.link_thoroughly(graph, state.blocks(), &mut owners, pins.get(block)),
            };
            let Some(failed) = order.iter().position(fails) else { return Some(owners) };
            order[..=failed].rotate_right(1);
            None
        });
        match self.budget {
            0 => self.verdict = Some(owners.clone()),
            // Paths that came cheaply are worth finding anew for another partition.
            _ if owners.is_some() => self.budget = budget,
            _ => {}
        }
        owners
    }

    /// Searches from the first of `pins` until it has found all, through as few vertices outside
    /// their block as it can and none of another owner. Returns whether it has, and owns the paths.
    fn link_thoroughly(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        owners: &mut [u32],
        pins: &[u32],
    ) -> bool {
        let block = owners[pins[0] as usize];
        self.start(pins[0]);
        // The vertices inside the block, which cost nothing, and those outside.
        let mut queues = [List::filled(1, pins[0]), List::new()];
        let (mut next, mut missing) = ([0, 0], pins.len() - 1);
        while let Some(side) = (0..2).find(|&side| missing > 0 && next[side] < queues[side].len()) {
            let vertex = queues[side][next[side]] as usize;
            next[side] += 1;
            self.budget = self.budget.saturating_sub(graph.degree(vertex));
            for other in graph.neighbours(vertex) {
                if self.reach(owners, block, vertex, other) {
                    missing -= usize::from(owners[other] == block);
                    queues[usize::from(blocks[other] != block)].push(other as u32);
                }
            }
        }
        for &pin in pins.iter().filter(|_| missing == 0) {
            let mut vertex = self.came_from[pin as usize] as usize - 1;
            while owners[vertex] == NONE {
                owners[vertex] = block;
                vertex = self.came_from[vertex] as usize - 1;
            }
        }
        missing == 0
    }

    /// The same by a search from each pin, which heads for the one before and ends at any vertex that
    /// `is_linked` with that.
    fn link_directly(
        &mut self,
        graph: &Csr,
        owners: &mut [u32],
        is_linked: &mut [bool],
        pins: &[u32],
    ) -> bool {
        if self.places.is_empty() {
            self.places = places(graph);
        }
        let (block, mut queue) = (owners[pins[0] as usize], Heap::default());
        is_linked[pins[0] as usize] = true;
        for pair in pins.windows(2) {
            let (goal, mut vertex) = (self.places[pair[0] as usize], pair[1] as usize);
            self.start(pair[1]);
            queue.clear();
            while !is_linked[vertex] {
                for other in graph.neighbours(vertex) {
                    if self.reach(owners, block, vertex, other) {
                        let gaps = goal.iter().zip(self.places[other]).map(|(a, b)| a.abs_diff(b));
                        let distance: i64 = gaps.map(i64::from).sum();
                        queue.admit(self.reached.len());
                        queue.set(
                            self.reached.len() - 1,
                            if is_linked[other] { 1 } else { -distance },
                        );
                    }
                }
                let Some((entry, _)) = queue.pop() else { return false };
                vertex = self.reached[entry] as usize;
            }
            while vertex != pair[1] as usize {
                vertex = self.came_from[vertex] as usize - 1;
                (owners[vertex], is_linked[vertex]) = (block, true);
            }
        }
        true
    }

    fn start(&mut self, root: u32) {
        self.reached.iter().for_each(|&vertex| self.came_from[vertex as usize] = 0);
        self.reached.reset(1, root);
        self.came_from[root as usize] = root + 1;
    }

    /// Steps from one vertex to the other, if that is new and open to `block`. Returns whether it is.
    #[inline(always)]
    fn reach(&mut self, owners: &[u32], block: u32, from: usize, to: usize) -> bool {
        let is_open = self.came_from[to] == 0 && (owners[to] == NONE || owners[to] == block);
        if is_open {
            self.pulse.beat();
            self.came_from[to] = from as u32 + 1;
            self.reached.push(to as u32);
        }
        is_open
    }
}

/// Each vertex's distances from the landmarks of its component, each of which is as far from those
/// before it as can be.
fn places(graph: &Csr) -> List<[u32; LANDMARKS]> {
    let mut places = List::filled(graph.n(), [NONE; LANDMARKS]);
    let mut queue = List::new();
    for first in 0..graph.n() {
        let mut root = first;
        for landmark in 0..if places[first][0] == NONE { LANDMARKS } else { 0 } {
            progress::listen();
            places[root][landmark] = 0;
            queue.reset(1, root as u32);
            let mut next = 0;
            while let Some(vertex) = queue.get(next).map(|&vertex| vertex as usize) {
                next += 1;
                for other in graph.neighbours(vertex) {
                    if places[other][landmark] == NONE {
                        places[other][landmark] = places[vertex][landmark] + 1;
                        queue.push(other as u32);
                    }
                }
            }
            let remoteness = |&vertex: &usize| places[vertex].into_iter().min();
            root =
                queue.iter().map(|&vertex| vertex as usize).max_by_key(remoteness).unwrap_or(root);
        }
    }
    places
}
