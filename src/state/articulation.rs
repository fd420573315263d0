//! Tells by a small search whether a vertex is an articulation point of its block, and which
//! vertices it would cut off by leaving.
//!
//! A breadth-first search starts from each of the vertex's neighbours in the block. Searches that
//! meet become one, and one that runs dry has found a branch that hangs on the vertex alone.

use crate::collections::union_find;
use crate::graph::Csr;
use crate::runtime::{Buffer, List};

/// Scratch space for any number of searches.
pub struct ArticulationSearch {
    /// For each vertex, 0 or one more than the search that has reached it.
    reached_by: Buffer<u32>,
    queue: List<u32>,
    /// A union-find of the searches.
    merged: List<u32>,
    /// The number of vertices that each search has yet to expand.
    waiting: List<u32>,
    /// The vertices that the last successful search found to hang on its vertex.
    pub branch: List<u32>,
}

impl ArticulationSearch {
    /// Scratch space for `graph`.
    pub fn new(graph: &Csr) -> Self {
        let (queue, merged, waiting, branch) = Default::default();
        Self { reached_by: Buffer::zeroed(graph.n()), queue, merged, waiting, branch }
    }

    /// Sets [`Self::branch`]. Fails if that takes more than `budget` edges, or if `vertex` is a
    /// component by itself.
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
            if decided && self.waiting[union_find::find(&mut self.merged, search) as usize] == 0 {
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
            let search = union_find::find(merged, reached_by[current] - 1);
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
                let theirs = union_find::find(merged, reached_by[other] - 1);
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
