//! The searches of one task, and how their moves are committed.

use super::Sizes;
use super::nets::{Nets, Source};
use crate::graph::{Csr, Room};
use crate::refine::{Rules, State};
use crate::runtime::{Buffer, Heap, List, random};
use crate::tune;

/// A search ends after this many moves without a new best.
const PATIENCE: usize = 12;
/// A search ends once it has lost this many times the size of its first vertex.
const LOSS: i64 = 2;
/// A task earns this much reading for each edge of a seed, which bounds its time on dense graphs.
const WORK_PER_EDGE: usize = 48;

/// A move that a search wants to keep.
#[derive(Clone, Copy)]
pub struct Move {
    vertex: u32,
    from: u32,
    to: u32,
    /// Whether it ends its search's sequence.
    pub last: bool,
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Searcher {
    nets: Nets,
    queue: Heap,
    /// How the task's moves have changed the loads; all zeros between tasks.
    load_changes: Buffer<i64>,
    /// The nodes that the running search has moved, with the blocks they left.
    tried: List<(usize, u32)>,
}

impl Searcher {
    /// Searches from each of the `seeds` in turn, and returns the moves that paid off.
    pub fn run(
        &mut self,
        source: &Source,
        room: &Room,
        seeds: &[[u32; 2]],
        seed: u64,
    ) -> List<Move> {
        if self.load_changes.len() != room.load.len() {
            self.load_changes = Buffer::zeroed(room.load.len());
        }
        self.nets.reset();
        let (mut kept, mut earned) = (List::new(), 0);
        for (search, &[_, vertex]) in (1..).zip(seeds) {
            earned += tune!("VW", WORK_PER_EDGE) as usize
                * source.graph.degree(vertex as usize).min(tune!("VWD", 1000) as usize);
            if self.nets.work <= earned && !self.nets.is_full() {
                let node = self.nets.touch(source, vertex as usize);
                if self.nets.nodes[node].moved_in == 0 {
                    self.search(source, room, node, search, random::hash(seed, vertex.into()));
                    self.keep(&mut kept);
                }
            }
        }
        for step in &kept {
            let (vertex, from, to) = (step.vertex as usize, step.from as usize, step.to as usize);
            Room::transfer_in(&mut self.load_changes, source.graph, vertex, to, from);
        }
        kept
    }

    /// Leaves the best prefix of its moves in `self.tried`.
    fn search(&mut self, source: &Source, room: &Room, start: usize, search: u32, coins: u64) {
        let size = source.sizes.of(self.nets.nodes[start].vertex as usize);
        let Some((_, gain)) = self
            .best_move(source, room, start)
            .filter(|best| best.1 >= -size * tune!("VS", 0) as i64)
        else {
            return;
        };
        self.queue.admit(self.nets.nodes.len());
        self.queue.set(start, gain);
        let (mut total, mut best, mut best_len, mut last_gain) = (0, 0, 0, 0);
        while let Some((node, promised)) = self.queue.pop() {
            let Some((to, gain)) = self.best_move(source, room, node) else { continue };
            if gain < promised && self.queue.peek().is_some_and(|next| next.1 > gain) {
                self.queue.set(node, gain);
                continue;
            }
            total += gain;
            let fruitless = self.tried.len() - last_gain;
            if total < best - tune!("VL", LOSS) as i64 * size
                || (total <= best && fruitless >= tune!("VP", PATIENCE) as usize)
            {
                break;
            }
            self.tried.push((node, self.nets.nodes[node].block));
            self.nets.nodes[node].moved_in = search;
            self.shift(source, node, to);
            if total > best {
                (best, best_len, last_gain) = (total, self.tried.len(), self.tried.len());
            } else if total == best
                && (coins >> (self.tried.len() % 32 * 2) & 3) < tune!("VC", 2) as u64
            {
                best_len = self.tried.len();
            }
            self.queue_neighbours(source, room, node, search);
        }
        self.queue.clear();
        while self.tried.len() > best_len
            && let Some((node, from)) = self.tried.pop()
        {
            self.shift(source, node, from);
        }
    }

    fn keep(&mut self, kept: &mut List<Move>) {
        for (at, &(node, from)) in self.tried.iter().enumerate() {
            let (node, last) = (&self.nets.nodes[node], at + 1 == self.tried.len());
            kept.push(Move { vertex: node.vertex, from, to: node.block, last });
        }
        self.tried.clear();
    }

    /// Gains further away change too; a loss there shows when the vertex leaves the queue.
    fn queue_neighbours(&mut self, source: &Source, room: &Room, node: usize, search: u32) {
        let to = self.nets.nodes[node].block;
        for pin in self.nets.pins_of(source, node) {
            let other = self.nets.pins[pin].node as usize;
            if self.nets.nodes[other].block != to
                && self.nets.nodes[other].moved_in != search
                && let Some((_, gain)) = self.best_move(source, room, other)
            {
                self.queue.admit(self.nets.nodes.len());
                self.queue.set(other, gain);
            }
        }
    }

    #[inline]
    fn best_move(&mut self, source: &Source, room: &Room, node: usize) -> Option<(u32, i64)> {
        let (vertex, from) = (self.nets.nodes[node].vertex as usize, self.nets.nodes[node].block);
        let load = |at: usize| room.load[at] + self.load_changes[at];
        let spare = |at, weight| load(at) - weight >= room.floor[at];
        let fits = |at, weight| load(at) + weight <= room.limit[at];
        if !room.all(source.graph, vertex, from as usize, spare) {
            return None;
        }
        self.nets.best_move(source, node, |to| room.all(source.graph, vertex, to as usize, fits))
    }

    fn shift(&mut self, source: &Source, node: usize, to: u32) {
        let (vertex, from) = (self.nets.nodes[node].vertex as usize, self.nets.nodes[node].block);
        Room::transfer_in(&mut self.load_changes, source.graph, vertex, from as usize, to as usize);
        self.nets.shift(source, node, to);
    }
}

/// Evaluates the tasks' moves again, against the partition as it changes.
pub struct Committer<'a> {
    pub graph: &'a Csr<'a>,
    pub sizes: Sizes<'a>,
    pub max_degree: usize,
    pub nets: Nets,
}

impl Committer<'_> {
    /// Applies the best prefix of `sequence` that is still possible, and returns its gain.
    pub fn commit(&mut self, state: &mut State, rules: &mut Rules, sequence: &[Move]) -> i64 {
        if self.nets.is_full() {
            self.nets.reset();
        }
        let graph = self.graph;
        let (mut gain, mut best, mut applied, mut kept) = (0, 0, 0, 0);
        for step in sequence {
            let (vertex, from, to) = (step.vertex as usize, step.from as usize, step.to as usize);
            if state.blocks[vertex] != step.from
                || !state.room.fits(graph, vertex, to)
                || !state.room.can_spare(graph, vertex, from)
                || !rules.allow(graph, &state.blocks, vertex, to)
            {
                break;
            }
            gain += self.relabel(state, vertex, step.to);
            applied += 1;
            if gain >= best {
                (best, kept) = (gain, applied);
            }
        }
        for step in sequence[kept..applied].iter().rev() {
            self.relabel(state, step.vertex as usize, step.from);
        }
        sequence[..kept].iter().for_each(|step| state.stir(graph, step.vertex as usize));
        best
    }

    fn relabel(&mut self, state: &mut State, vertex: usize, to: u32) -> i64 {
        let Self { graph, sizes, max_degree, .. } = *self;
        let source = Source { graph, blocks: &state.blocks, sizes, max_degree };
        let node = self.nets.touch(&source, vertex);
        let gain = self.nets.shift(&source, node, to);
        state.relabel(graph, vertex, to as usize);
        gain
    }
}
