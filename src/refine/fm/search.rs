//! The searches of one task.

use crate::collections::Heap;
use crate::graph::Csr;
use crate::refine::price::{Price, VERTEX_WORK};
use crate::runtime::{Buffer, List, random};
use crate::state::gain_cache::{GainCache, LINKS, Node};
use crate::state::{BlockWeights, PartitionState};

/// Vertices with up to this many times the mean degree move, and any with up to so many edges.
const MOST_MEAN_DEGREES: usize = 4;
const HARMLESS_DEGREE: usize = 32;
/// A tried move looks up each neighbour and its gain, and mostly has to undo that.
const WORK_PER_EDGE: u64 = 2 * VERTEX_WORK;

/// Vertices with more edges do not move: examining one costs its degree in every task.
pub fn max_degree(graph: &Csr) -> usize {
    (MOST_MEAN_DEGREES * graph.arcs() / graph.n()).max(HARMLESS_DEGREE)
}

/// How hard FM tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most rounds; each starts searches only where the one before changed something.
    pub rounds: u32,
    /// Whether the first round starts from the whole boundary, not just from what has changed.
    pub everywhere: bool,
    /// A search ends after this many moves without a new best.
    pub patience: usize,
    /// It goes on beyond that while those moves have about so many edges in all, at most.
    pub patience_in_edges: usize,
    /// A search ends once it has lost this many times the weight of its first vertex's edges.
    pub loss: f32,
    /// A vertex starts a search if its move loses at most this share of its internal weight.
    /// If negative, the move must gain that much.
    pub seed_loss: f32,
    /// Rounds end when one gains less than this share of the cut.
    pub min_progress: f32,
    /// It ends where the searches gain less than this.
    pub price: Price,
}

impl Effort {
    /// After so many moves without a new best, a search on `graph` ends.
    pub fn patience_on(&self, graph: &Csr) -> usize {
        (self.patience_in_edges * graph.n() / graph.arcs().max(graph.n())).max(self.patience)
    }
}

/// A move that a search wants to keep.
#[derive(Clone, Copy)]
pub struct SearchMove {
    pub vertex: u32,
    pub from: u32,
    pub to: u32,
    /// Whether it ends its search's sequence.
    pub last: bool,
}

/// A move of the running search.
#[derive(Clone, Copy)]
struct Tried {
    node: u32,
    from: u32,
    /// Where its entries start in the trail.
    trail_start: usize,
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Searcher {
    cache: GainCache,
    queue: Heap,
    /// How the task's moves have changed the loads; all zeros between tasks.
    load_changes: Buffer<i64>,
    tried: List<Tried>,
    /// The nodes that the tried moves have changed, and by what weight.
    trail: List<(u32, i32)>,
    /// The work of the running task.
    work: u64,
}

/// What the searches of one task share.
struct Task<'a> {
    graph: &'a Csr<'a>,
    blocks: &'a [u32],
    block_weights: &'a BlockWeights,
    effort: &'a Effort,
    max_degree: usize,
    patience: usize,
    most_moves: usize,
}

impl Searcher {
    /// Searches from each of the `seeds` in turn, and returns the moves that paid off and the work.
    pub fn run(
        &mut self,
        graph: &Csr,
        state: &PartitionState,
        effort: &Effort,
        seeds: impl Iterator<Item = u32>,
        most_moves: usize,
        seed: u64,
    ) -> (List<SearchMove>, u64) {
        let task = Task {
            graph,
            blocks: state.blocks(),
            block_weights: &state.block_weights,
            effort,
            max_degree: max_degree(graph),
            patience: effort.patience_on(graph),
            most_moves,
        };
        if self.load_changes.len() != state.block_weights.load.len() {
            self.load_changes = Buffer::zeroed(state.block_weights.load.len());
        }
        self.cache.reset(graph, state.homes(), 0);
        let mut kept = List::new();
        for (search, vertex) in (1..).zip(seeds) {
            let node = self.cache.touch(vertex as usize, task.blocks);
            if self.cache.nodes[node].moved_in == 0 {
                self.search(&task, node, search, random::hash(seed, vertex.into()), &mut kept);
            }
        }
        for step in &kept {
            let (vertex, from, to) = (step.vertex as usize, step.from as usize, step.to as usize);
            BlockWeights::transfer_in(&mut self.load_changes, graph, vertex, to, from);
        }
        (kept, std::mem::take(&mut self.work))
    }

    fn search(
        &mut self,
        task: &Task,
        start: usize,
        search: u32,
        coins: u64,
        kept: &mut List<SearchMove>,
    ) {
        self.cache.complete(start, task.graph, task.blocks);
        let first = &self.cache.nodes[start];
        let degree: i64 = first.strength.iter().map(|&strength| i64::from(strength)).sum();
        let price = self.cache.home_link(first.vertex as usize).map_or(0, |link| link.1);
        let allowance = (task.effort.loss * (degree - i64::from(price)).max(0) as f32) as i64;
        let seed_loss = (task.effort.seed_loss * first.strength_to(first.block) as f32) as i64;
        let Some(start_gain) = first.best_gain().filter(|&gain| gain >= -seed_loss) else { return };
        self.queue.admit(self.cache.nodes.len());
        self.queue.set(start, start_gain);

        let (mut total, mut best, mut best_len, mut last_gain) = (0, 0, 0, 0);
        while let Some((node, promised)) = self.queue.pop() {
            let Some((to, gain)) = self.best_move(task, &self.cache.nodes[node]) else { continue };
            if gain < promised && self.queue.peek().is_some_and(|next| next.1 > gain) {
                self.queue.set(node, gain);
                continue;
            }
            total += gain;
            let fruitless = self.tried.len() - last_gain;
            let is_spent = kept.len() + best_len >= task.most_moves;
            if is_spent || total < best - allowance || (total <= best && fruitless >= task.patience)
            {
                break;
            }
            self.apply(task, node, to, search);
            if total > best {
                (best, best_len, last_gain) = (total, self.tried.len(), self.tried.len());
            } else if total == best && coins >> (self.tried.len() % 64) & 1 == 1 {
                // Wandering on a plateau opens new ways for later searches.
                best_len = self.tried.len();
            }
        }
        self.queue.clear();
        self.roll_back(task, best_len);
        for (at, tried) in self.tried.iter().enumerate() {
            let Node { vertex, block, .. } = self.cache.nodes[tried.node as usize];
            kept.push(SearchMove { vertex, from: tried.from, to: block, last: at + 1 == best_len });
        }
        self.tried.clear();
        self.trail.clear();
    }

    /// The best block with room for `node`, and the gain of moving there.
    #[inline(always)]
    fn best_move(&self, task: &Task, node: &Node) -> Option<(u32, i64)> {
        let (Task { graph, block_weights, .. }, vertex) = (task, node.vertex as usize);
        let load = |at: usize| block_weights.load[at] + self.load_changes[at];
        let (mut best, mut strongest) = (None, 0);
        for at in 0..LINKS {
            let (block, strength) = (node.linked[at], node.strength[at]);
            if (strength > strongest) & (block != node.block)
                && block_weights.all(graph, vertex, block as usize, |at, weight| {
                    load(at) + weight <= block_weights.limit[at]
                })
            {
                (best, strongest) = (Some(block), strength);
            }
        }
        let spare = |at, weight| load(at) - weight >= block_weights.minimum[at];
        let gain = i64::from(strongest) - i64::from(node.strength_to(node.block));
        best.filter(|_| block_weights.all(graph, vertex, node.block as usize, spare))
            .map(|to| (to, gain))
    }

    #[inline(always)]
    fn apply(&mut self, task: &Task, node: usize, to: u32, search: u32) {
        let Self { cache, queue, trail, .. } = self;
        let (graph, moved) = (task.graph, &mut cache.nodes[node]);
        let (vertex, from) = (moved.vertex as usize, moved.block);
        (moved.block, moved.moved_in) = (to, search);
        BlockWeights::transfer_in(
            &mut self.load_changes,
            graph,
            vertex,
            from as usize,
            to as usize,
        );
        self.tried.push(Tried { node: node as u32, from, trail_start: trail.len() });
        queue.admit(cache.nodes.len() + graph.degree(vertex));
        self.work += WORK_PER_EDGE * graph.degree(vertex) as u64;
        graph.for_edges(vertex, |other, weight| {
            let (index, weight) = (cache.touch(other, task.blocks), cache.narrow(weight));
            let neighbour = &mut cache.nodes[index];
            neighbour.connect(to, weight);
            neighbour.connect(from, -weight);
            trail.push((index as u32, weight));
            // In the receiving block gains only fall, which shows when a vertex leaves the queue.
            if neighbour.block != to
                && neighbour.moved_in != search
                && (neighbour.complete || graph.degree(other) <= task.max_degree)
            {
                cache.complete(index, graph, task.blocks);
                if let Some(gain) = cache.nodes[index].best_gain() {
                    queue.set(index, gain);
                }
            }
        });
    }

    /// Undoes all tried moves but the first `len`.
    fn roll_back(&mut self, task: &Task, len: usize) {
        let nodes = &mut *self.cache.nodes;
        for &Tried { node, from, trail_start } in self.tried[len..].iter().rev() {
            let moved = &mut nodes[node as usize];
            let (vertex, to) = (moved.vertex as usize, std::mem::replace(&mut moved.block, from));
            BlockWeights::transfer_in(
                &mut self.load_changes,
                task.graph,
                vertex,
                to as usize,
                from as usize,
            );
            for &(neighbour, weight) in &self.trail[trail_start..] {
                nodes[neighbour as usize].transfer(to, from, weight);
            }
            self.trail.truncate(trail_start);
        }
        self.tried.truncate(len);
    }
}
