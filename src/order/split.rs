//! A graph split into two sides and the separator between them.

use crate::graph::Csr;
use crate::runtime::{Buffer, List, parallel};

/// The label of a separator vertex; the sides are 0 and 1.
pub const SEPARATOR: u8 = 2;

/// The quality of a split, in the order of importance. The smaller the better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    /// The weight of the heavier side above the limit.
    pub overload: i64,
    /// The separator's weight, raised for uneven sides.
    pub cost: f64,
}

impl Score {
    /// The order of the comparison operators, which is total because costs are finite.
    pub fn total_cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.overload.cmp(&other.overload).then(self.cost.total_cmp(&other.cost))
    }
}

/// What a split aims at.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The most that a side may weigh.
    pub limit: i64,
    /// What the squared difference between the sides adds to each unit of separator weight.
    penalty: f64,
}

impl Goal {
    /// A light separator between even sides of at most `limit`, in a graph that weighs `total`.
    pub fn new(limit: i64, total: i64) -> Self {
        let total = total.max(1) as f64;
        Self { limit, penalty: crate::tune!("OPEN", 1.0) / (total * total) }
    }

    /// The lightest separator between sides of at most `limit`, however uneven they are.
    pub fn lightest(limit: i64) -> Self {
        Self { limit, penalty: 0.0 }
    }

    /// The quality of a split with these weights.
    #[inline(always)]
    pub fn score(&self, weights: [i64; 3]) -> Score {
        let difference = (weights[0] - weights[1]) as f64;
        Score {
            overload: (weights[0].max(weights[1]) - self.limit).max(0),
            cost: weights[2] as f64 * (1.0 + self.penalty * difference * difference),
        }
    }
}

/// Two sides that no edge joins, and the separator.
#[derive(Clone)]
pub struct Split {
    /// 0, 1 or [`SEPARATOR`] for each vertex.
    pub sides: Buffer<u8>,
    /// The weight under each label.
    pub weights: [i64; 3],
    /// The vertices of the separator.
    pub separator: List<u32>,
}

impl Split {
    /// The split with the given labels.
    pub fn new(graph: &Csr, sides: Buffer<u8>) -> Self {
        let (mut weights, mut separator) = ([0; 3], List::new());
        for (vertex, &side) in sides.iter().enumerate() {
            weights[side as usize] += graph.weight(vertex);
            if side == SEPARATOR {
                separator.push(vertex as u32);
            }
        }
        Self { sides, weights, separator }
    }

    /// Turns a bisection into a split: the boundary of the half `donor` becomes the separator.
    pub fn from_bisection(graph: &Csr, half: impl Fn(usize) -> u8 + Sync, donor: u8) -> Self {
        let sides = Buffer::from_fn(graph.n(), |vertex| {
            let own = half(vertex);
            let cut = own == donor && graph.neighbours(vertex).any(|other| half(other) != own);
            if cut { SEPARATOR } else { own }
        });
        Self::new(graph, sides)
    }

    /// The same split on the finer level whose vertices have these `parents`.
    pub fn project(&self, parents: &[u32]) -> Self {
        let (mut sides, coarse) = (Buffer::zeroed(parents.len()), &*self.sides);
        let pieces = sides.chunks_mut(parallel::GRAIN).zip(parents.chunks(parallel::GRAIN));
        let separators = parallel::map(pieces.enumerate(), |(piece, (sides, parents))| {
            let mut separator = List::new();
            for (at, (side, &parent)) in sides.iter_mut().zip(parents).enumerate() {
                *side = coarse[parent as usize];
                if *side == SEPARATOR {
                    separator.push((piece * parallel::GRAIN + at) as u32);
                }
            }
            separator
        });
        Self { sides, weights: self.weights, separator: parallel::concat(&separators) }
    }
}
