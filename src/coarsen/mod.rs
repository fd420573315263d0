//! Coarsening: cluster the vertices, and contract each cluster into one.

mod aggregate;
mod clustering;
mod contract;
mod merge;
mod propagate;
mod ratings;
#[cfg(test)]
mod tests;
mod two_hop;

use crate::graph::{Csr, OwnedCsr};
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, parallel, random};
use clustering::Clustering;
use propagate::Round;

/// Two-hop clustering steps in when a level would keep more than this share of the vertices.
const TWO_HOP_THRESHOLD: f64 = 0.55;
/// A level that keeps more than this share of the vertices is not worth having.
const CONVERGED: f64 = 0.95;
/// Label propagation ends after a round that moves less than this share of the vertices.
const SETTLED: f64 = 0.02;

/// How clusters are found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// One pass that forms small, even clusters: for meshes. Joining an existing cluster is
    /// preferred `favour` to 1 over starting a new one, which trades cut for speed.
    Aggregate { favour: f32 },

    /// Rounds of label propagation, which find communities: for skewed degrees.
    Propagate { rounds: u32 },
}

/// What one step of coarsening should do.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// How clusters are found.
    pub method: Method,
    /// No cluster of several vertices weighs more.
    pub max_weight: i64,
    /// If given, no cluster spans two of these blocks.
    pub blocks: Option<&'a [u32]>,
    /// Whether to visit the vertices in a random order rather than in memory order. That is
    /// slower, and makes independent attempts differ more.
    pub shuffle: bool,
    /// Decides the order and the ties.
    pub seed: u64,
}

/// A coarser graph, and how it came from the finer one.
pub struct Level {
    /// The coarser graph. Its edge weights are scaled down if their sum would outgrow 31 bits.
    pub graph: OwnedCsr,
    /// The coarse vertex of each fine one.
    pub parents: Buffer<u32>,
}

impl Level {
    /// For each coarse vertex, the label that all its members share.
    pub fn lift(&self, labels: &[u32]) -> Buffer<u32> {
        let mut lifted = Buffer::zeroed(self.graph.starts.len());
        let shared = Shared::new(&mut lifted);
        parallel::for_each(parallel::ranges(labels.len(), parallel::GRAIN), |vertices| {
            vertices.for_each(|vertex| shared.set(self.parents[vertex] as usize, labels[vertex]));
        });
        lifted
    }
}

/// The next coarser level, or `None` if the graph does not shrink any more.
pub fn coarsen(graph: &Csr, step: &Step) -> Option<Level> {
    let n = graph.n() as f64;
    let mut clustering = Clustering::singletons(graph, step);
    match step.method {
        Method::Aggregate { favour } => {
            if aggregate::within_chunks(&mut clustering, favour) {
                propagate::run(&mut clustering, Round::Leftovers { favour }, step.seed);
            }
        }
        Method::Propagate { rounds } => {
            let mut active = Buffer::from_fn(graph.n(), |_| 1);
            for round in 0..rounds {
                let (seed, last) = (random::hash(step.seed, round.into()), round + 1 == rounds);
                let round = Round::Active { active: &mut active, last };
                if propagate::run(&mut clustering, round, seed) as f64 <= SETTLED * n {
                    break;
                }
            }
        }
    }
    let mut counts = clustering.count_by_chunk();
    if counts.iter().sum::<usize>() as f64 > TWO_HOP_THRESHOLD * n {
        two_hop::merge_singletons(&mut clustering);
        counts = clustering.count_by_chunk();
    }
    ((counts.iter().sum::<usize>() as f64) < CONVERGED * n)
        .then(|| contract::contract(clustering, &counts))
}
