//! Breadth-first search across ranks, one layer at a time.

use crate::distributed::comm::Comm;
use crate::distributed::graph::Shard;
use crate::runtime::{Buffer, List};

/// A search in progress. Only what is newly reached travels, so a layer costs as much as its edges.
pub struct Frontier<'a> {
    shard: &'a Shard,
    /// For each own vertex, its layer counted from 1, or 0 if it has not been reached. For a ghost,
    /// whether its owner has been told.
    pub depths: Buffer<u32>,
    /// The own vertices that have been reached, layer by layer.
    pub reached: List<u32>,
    /// Where the last layer starts among them.
    start: usize,
    depth: u32,
}

impl<'a> Frontier<'a> {
    /// A search whose first layer has the own vertices `roots`.
    pub fn new(shard: &'a Shard, roots: List<u32>) -> Self {
        let mut depths = Buffer::zeroed(shard.view().n());
        roots.iter().for_each(|&root| depths[root as usize] = 1);
        Self { shard, depths, reached: roots, start: 0, depth: 1 }
    }

    /// The own vertices of the last layer.
    pub fn layer(&self) -> &[u32] {
        &self.reached[self.start..]
    }

    /// Adds a layer: the neighbours of those vertices of the last one that `grow`.
    pub fn advance(&mut self, comm: &Comm, grows: impl Fn(usize) -> bool) {
        let (graph, own, distribution) =
            (self.shard.view(), self.shard.own(), self.shard.distribution(comm));
        let last = std::mem::replace(&mut self.start, self.reached.len())..self.reached.len();
        self.depth += 1;
        let (depths, mut outgoing) = (&mut *self.depths, comm.empty_lists());
        for at in last {
            let vertex = self.reached[at] as usize;
            if !grows(vertex) {
                continue;
            }
            for other in graph.neighbours(vertex) {
                if depths[other] != 0 {
                    continue;
                }
                depths[other] = self.depth;
                if other < own {
                    self.reached.push(other as u32);
                } else {
                    let id = self.shard.global_id(other);
                    let owner = distribution.owner(id);
                    outgoing[owner].push((id - distribution.range(owner).start) as u32);
                }
            }
        }
        for vertex in comm.exchange(outgoing).into_iter().flatten() {
            if depths[vertex as usize] == 0 {
                depths[vertex as usize] = self.depth;
                self.reached.push(vertex);
            }
        }
    }
}
