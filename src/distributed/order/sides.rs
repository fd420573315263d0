//! A separation of a graph that ranks share, and how even its sides must be.

use crate::distributed::comm::Comm;
use crate::distributed::graph::Shard;
use crate::order::{Objective, SEPARATOR, Score};
use crate::runtime::{Buffer, List};

/// Two sides that no edge joins, and the separator.
pub struct Sides {
    /// 0, 1 or [`SEPARATOR`] for each own vertex and each ghost.
    pub labels: Buffer<u8>,
    /// The whole graph's weight under each label.
    pub weights: [i64; 3],
}

impl Sides {
    /// The separation in which the own vertices have these `labels`, after which there is room for
    /// the ghosts'.
    pub fn new(comm: &Comm, shard: &Shard, labels: Buffer<u8>) -> Self {
        let mut sides = Self { labels, weights: [0; 3] };
        sides.share(comm, shard);
        sides
    }

    /// Tells the other ranks of changes to the own vertices' labels.
    pub fn share(&mut self, comm: &Comm, shard: &Shard) {
        shard.halo.update(comm, &mut self.labels);
        let (graph, mut weights) = (shard.view(), [0; 3]);
        for (vertex, &label) in self.labels[..shard.own()].iter().enumerate() {
            weights[label as usize] += graph.weight(vertex);
        }
        self.weights = comm.sum(weights);
    }

    /// The own vertices in the separator, ascending.
    pub fn separator(&self, shard: &Shard) -> List<u32> {
        let own = (0..).zip(&self.labels[..shard.own()]);
        own.filter(|entry| *entry.1 == SEPARATOR).map(|(vertex, _)| vertex).collect()
    }
}

/// A side may weigh `1 + imbalance` times the mean of both, or that mean rounded up.
#[derive(Clone, Copy)]
pub struct Evenness {
    /// Less than 1.
    pub imbalance: f64,
}

impl Evenness {
    /// The aim for a separation with these `weights`. It holds while the separator does not grow.
    pub fn objective(self, weights: [i64; 3]) -> Objective {
        let both = weights[0] + weights[1];
        let limit = (0.5 * (1.0 + self.imbalance) * both as f64) as i64;
        Objective::new(limit.max((both + 1) / 2), both + weights[2])
    }

    /// The quality of a separation with these `weights`.
    pub fn score(self, weights: [i64; 3]) -> Score {
        self.objective(weights).score(weights)
    }

    /// The most that a side may weigh if the `other` stays as it is.
    pub fn limit_beside(self, other: i64) -> i64 {
        let ratio = (1.0 + self.imbalance) / (1.0 - self.imbalance);
        ((ratio * other as f64) as i64 - 1).max(other + 1)
    }
}
