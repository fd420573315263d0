//! The walk of one task, and how its outcome is committed.

use super::nets::{Nets, Sizes, Source};
use crate::graph::Csr;
use crate::runtime::progress;
use crate::runtime::{Buffer, List, random};
use crate::state::{BlockWeights, Move, PartitionState, View};
use std::ops::Range;

/// Every so many sweeps the sleeping vertices are examined too, for changes two edges away.
const SWEEPS_PER_WAKING: u32 = 8;
/// Passes over a task's moves, since one may have to wait for the room that a later one makes.
const COMMIT_PASSES: u32 = 32;
/// The heat is gone after this share of the walk, and the rest takes back what it has lost.
const HOT_SHARE: f32 = 0.8;

/// How long and how far one task walks.
pub struct Walk {
    pub sweeps: u32,
    /// It ends early once it has read so many pins.
    pub work: usize,
    /// The share of the vertices that may lose their own size in the first sweep.
    pub heat: f32,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Unlisted,
    Awake,
    /// Its moves lose, and no neighbour has moved since.
    Asleep,
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Walker {
    nets: Nets,
    /// How the task's moves have changed the loads; all zeros between tasks.
    load_changes: Buffer<i64>,
    /// A move is this task's if the lower of its two blocks is among these.
    own_blocks: Range<u32>,
    /// The nodes that the sweeps visit.
    listed: List<u32>,
    /// For each node.
    statuses: List<Status>,
    /// The nodes in the order of their moves.
    trail: List<u32>,
}

impl Walker {
    /// Sweeps over the `seeds` (lower blocks, ascending, with their vertices) and whatever their
    /// moves lay bare. Returns the vertices that have ended up in another block.
    pub fn run(
        &mut self,
        source: &Source,
        view: &View,
        seeds: &[[u32; 2]],
        &Walk { sweeps, work, heat }: &Walk,
    ) -> List<Move> {
        if self.load_changes.len() != view.block_weights.load.len() {
            self.load_changes = Buffer::zeroed(view.block_weights.load.len());
        }
        self.own_blocks = seeds[0][0]..seeds[seeds.len() - 1][0] + 1;
        self.nets.reset();
        self.listed.clear();
        self.statuses.clear();
        self.trail.clear();
        for &[_, vertex] in seeds {
            let node = self.nets.touch(source, vertex as usize);
            self.wake(node);
        }
        for sweep in 1..=sweeps {
            progress::listen();
            let (waking, mut at) = (sweep.is_multiple_of(SWEEPS_PER_WAKING), 0);
            let progress = (sweep as f32 / sweeps as f32).max(self.nets.work as f32 / work as f32);
            let heated = (heat * (1.0 - progress / HOT_SHARE) * 65536.0) as u64;
            // The list grows on the way, but by no more than its length: plateaus can be endless.
            let end = 2 * self.listed.len();
            while at < self.listed.len().min(end) && !self.nets.is_full() {
                let node = self.listed[at] as usize;
                let is_hot = random::hash(sweep.into(), node as u64) & 0xffff < heated;
                if waking || is_hot || self.statuses[node] == Status::Awake {
                    self.visit(source, view, node, is_hot);
                }
                at += 1;
            }
            if self.nets.work > work {
                break;
            }
        }
        self.outcome(source)
    }

    /// Moves `node` if that loses nothing, or no more than its size if it `is_hot`.
    #[inline]
    fn visit(&mut self, source: &Source, view: &View, node: usize, is_hot: bool) {
        let View { block_weights, homes, .. } = *view;
        let (graph, vertex, from) = (
            source.graph,
            self.nets.nodes[node].vertex as usize,
            self.nets.nodes[node].block as usize,
        );
        let load = |at: usize| block_weights.load[at] + self.load_changes[at];
        let mut lacks_room = false;
        let accepts = |to: u32| {
            if !self.own_blocks.contains(&to.min(from as u32)) || !homes.admit(vertex, to as usize)
            {
                return false;
            }
            let open = block_weights.all(graph, vertex, to as usize, |at, weight| {
                load(at) + weight <= block_weights.limit[at]
            }) && block_weights.all(graph, vertex, from, |at, weight| {
                load(at) - weight >= block_weights.minimum[at]
            });
            lacks_room |= !open;
            open
        };
        // Wandering away from home would be migration for nothing.
        let is_at_home = homes.of(vertex).is_some_and(|home| home.block as usize == from);
        let least_gain = if is_at_home { 1 } else { -i64::from(is_hot) * source.sizes.of(vertex) };
        let best = self.nets.best_move(source, node, accepts);
        let Some((to, _)) = best.filter(|best| best.1 >= least_gain) else {
            self.statuses[node] = if lacks_room { Status::Awake } else { Status::Asleep };
            return;
        };
        BlockWeights::transfer_in(&mut self.load_changes, graph, vertex, from, to as usize);
        self.nets.move_node(source, node, to);
        self.trail.push(node as u32);
        for pin in self.nets.pins_of(source, node) {
            self.wake(self.nets.pins[pin].node as usize);
        }
    }

    #[inline]
    fn wake(&mut self, node: usize) {
        if node >= self.statuses.len() {
            self.statuses.resize(self.nets.nodes.len(), Status::Unlisted);
        }
        if std::mem::replace(&mut self.statuses[node], Status::Awake) == Status::Unlisted {
            self.listed.push(node as u32);
        }
    }

    /// The lasting moves, in the order in which their vertices first moved.
    fn outcome(&mut self, source: &Source) -> List<Move> {
        let mut moves = List::new();
        for &node in &self.trail {
            let is_first = std::mem::replace(&mut self.statuses[node as usize], Status::Unlisted)
                != Status::Unlisted;
            let node = &self.nets.nodes[node as usize];
            let (vertex, from, to) = (node.vertex, source.blocks[node.vertex as usize], node.block);
            if is_first && from != to {
                BlockWeights::transfer_in(
                    &mut self.load_changes,
                    source.graph,
                    vertex as usize,
                    to as usize,
                    from as usize,
                );
                moves.push(Move { vertex, from, to });
            }
        }
        moves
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
    /// Applies those of a task's `moves` that are still possible, up to where they gain most.
    pub fn commit(&mut self, state: &mut PartitionState, mut moves: List<Move>) {
        self.nets.reset();
        let graph = self.graph;
        let (mut gain, mut best, mut applied, mut kept) = (0, 0, List::new(), 0);
        for _ in 0..COMMIT_PASSES {
            let (mut waiting, applied_before) = (List::new(), applied.len());
            for step in moves.into_iter() {
                let (vertex, from, to) =
                    (step.vertex as usize, step.from as usize, step.to as usize);
                if state.blocks()[vertex] != step.from || self.nets.is_full() {
                    continue;
                }
                if !state.block_weights.fits(graph, vertex, to)
                    || !state.block_weights.can_spare(graph, vertex, from)
                    || !state.allows(graph, vertex, to)
                {
                    waiting.push(step);
                    continue;
                }
                let source = Source {
                    graph,
                    blocks: state.blocks(),
                    sizes: self.sizes,
                    max_degree: self.max_degree,
                };
                let node = self.nets.touch(&source, vertex);
                gain += self.nets.move_node(&source, node, step.to);
                state.move_unmarked(graph, vertex, to);
                applied.push(step);
                if gain >= best {
                    (best, kept) = (gain, applied.len());
                }
            }
            if applied.len() == applied_before {
                break;
            }
            moves = waiting;
        }
        for step in &applied[kept..] {
            state.move_unmarked(graph, step.vertex as usize, step.from as usize);
        }
        applied[..kept].iter().for_each(|step| state.mark_around(graph, step.vertex as usize));
    }
}
