//! Finds out, by a small search, what a block would lose if one vertex left it.
//!
//! A breadth-first search starts from each of the vertex's neighbours in the block. Searches that
//! meet become one, and one that runs dry has found a branch that hangs on the vertex alone.

use crate::graph::Csr;
use crate::graph::pieces::find;
use crate::runtime::{Buffer, List};

/// Scratch space for any number of probes.
pub struct Probe {
    /// For each vertex, 0 or one more than the search that has reached it.
    reached_by: Buffer<u32>,
    queue: List<u32>,
    /// A union-find of the searches.
    merged: List<u32>,
    /// The number of vertices that each search has yet to expand.
    waiting: List<u32>,
    /// The vertices that the last successful probe found to hang on its vertex.
    pub branch: List<u32>,
}

impl Probe {
    /// Scratch space for `graph`.
    pub fn new(graph: &Csr) -> Self {
        let (queue, merged, waiting, branch) = Default::default();
        Self { reached_by: Buffer::zeroed(graph.n()), queue, merged, waiting, branch }
    }

    /// Sets [`Self::branch`]. Fails if that takes more than `budget` edges, or if `vertex` is a
    /// piece by itself.
    pub fn run(&mut self, graph: &Csr, blocks: &[u32], vertex: usize, budget: usize) -> bool {
        self.branch.clear();
        self.queue.clear();
        for other in graph.neighbours(vertex).filter(|&other| blocks[other] == blocks[vertex]) {
            if self.reached_by[other] == 0 {
                self.queue.push(other as u32);
                self.reached_by[other] = self.queue.len() as u32;
            }
        }
        let decided = !self.queue.is_empty() && self.spread(graph, blocks, vertex, budget);
        for &other in &self.queue {
            let search = std::mem::take(&mut self.reached_by[other as usize]) - 1;
            if decided && self.waiting[find(&mut self.merged, 0, search) as usize] == 0 {
                self.branch.push(other);
            }
        }
        decided
    }

    /// Searches until one search is left running, and says whether the budget sufficed.
    fn spread(&mut self, graph: &Csr, blocks: &[u32], vertex: usize, mut budget: usize) -> bool {
        let Self { reached_by, queue, merged, waiting, .. } = self;
        let (mut running, mut next) = (queue.len(), 0);
        merged.clear();
        merged.extend(0..running as u32);
        waiting.reset(running, 1);
        while running > 1 {
            let current = queue[next] as usize;
            next += 1;
            let search = find(merged, 0, reached_by[current] - 1);
            for other in graph.neighbours(current) {
                let Some(rest) = budget.checked_sub(1) else { return false };
                budget = rest;
                if blocks[other] != blocks[vertex] || other == vertex {
                    continue;
                }
                if reached_by[other] == 0 {
                    reached_by[other] = search + 1;
                    waiting[search as usize] += 1;
                    queue.push(other as u32);
                    continue;
                }
                let theirs = find(merged, 0, reached_by[other] - 1);
                if theirs != search {
                    merged[theirs as usize] = search;
                    waiting[search as usize] += waiting[theirs as usize];
                    running -= 1;
                    if running == 1 {
                        return true;
                    }
                }
            }
            waiting[search as usize] -= 1;
            running -= usize::from(waiting[search as usize] == 0);
        }
        true
    }
}
