//! A separation of a graph: two sides and the separator between them, and how good it is.

use crate::graph::Csr;
use crate::runtime::{Buffer, List, parallel};

/// The label of a separator vertex; the sides are 0 and 1.
pub const SEPARATOR: u8 = 2;
/// If the sides' weights differ by the share `d` of the graph, a separator costs its weight times
/// `1 + UNEVENNESS_PENALTY * d * d`. More gives evener sides, and heavier separators.
const UNEVENNESS_PENALTY: f64 = 1.0;

/// The quality of a separation, in the order of importance. The smaller the better.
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

/// What a separation aims at.
#[derive(Clone, Copy)]
pub struct Objective {
    /// The most that a side may weigh.
    pub limit: i64,
    /// What the squared difference between the sides adds to each unit of separator weight.
    penalty: f64,
}

impl Objective {
    /// A light separator between even sides of at most `limit`, in a graph that weighs `total`.
    pub fn new(limit: i64, total: i64) -> Self {
        let total = total.max(1) as f64;
        Self { limit, penalty: UNEVENNESS_PENALTY / (total * total) }
    }

    /// The lightest separator between sides of at most `limit`, where evenness only breaks ties.
    pub fn lightest(limit: i64, total: i64) -> Self {
        let total = total.max(1) as f64;
        Self { limit, penalty: 0.5 / (total * total * total) }
    }

    /// The same objective with sides that may weigh so much less.
    pub fn tightened(self, by: i64) -> Self {
        Self { limit: self.limit - by, ..self }
    }

    /// Puts the best separation first, and drops those that tie with another, being likely copies.
    pub fn rank(&self, separations: &mut List<Separation>) {
        separations
            .sort_unstable_by(|a, b| self.score(a.weights).total_cmp(&self.score(b.weights)));
        let mut previous = None;
        separations.retain(|separation| {
            let score = self.score(separation.weights);
            previous.replace(score) != Some(score)
        });
    }

    /// The weight of the separator, raised for uneven sides.
    pub fn cost(&self, separation: &Separation) -> f64 {
        self.score(separation.weights).cost
    }

    /// The quality of a separation with these weights.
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
pub struct Separation {
    /// 0, 1 or [`SEPARATOR`] for each vertex.
    pub sides: Buffer<u8>,
    /// The weight under each label.
    pub weights: [i64; 3],
    /// The vertices of the separator.
    pub separator: List<u32>,
}

impl Separation {
    /// The separation with the given labels.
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

    /// Turns a bisection into a separation: the boundary of the half `donor` becomes the separator.
    pub fn from_bisection(graph: &Csr, halves: &[u32], donor: u32) -> Self {
        let sides = Buffer::from_fn(graph.n(), |vertex| {
            let own = halves[vertex];
            let cut = own == donor && graph.neighbours(vertex).any(|other| halves[other] != own);
            if cut { SEPARATOR } else { own as u8 }
        });
        Self::new(graph, sides)
    }

    /// The last resort for a side above `limit`: its lightest vertices join the separator, or one
    /// alone if that weighs less. Since every separation is balanced, a dissection stays shallow.
    pub fn force_balance(&mut self, graph: &Csr, limit: i64) {
        let side = usize::from(self.weights[1] > self.weights[0]);
        let excess = self.weights[side] - limit;
        let members = (0..graph.n()).filter(|&vertex| usize::from(self.sides[vertex]) == side);
        let mut members: List<_> = members.map(|vertex| (graph.weight(vertex), vertex)).collect();
        members.sort_unstable();
        let (mut count, mut sum) = (0, 0);
        while sum < excess {
            (count, sum) = (count + 1, sum + members[count].0);
        }
        let single = members.iter().find(|member| (excess..sum).contains(&member.0));
        for &(weight, vertex) in single.map_or(&members[..count], std::slice::from_ref) {
            self.sides[vertex] = SEPARATOR;
            self.separator.push(vertex as u32);
            self.weights[side] -= weight;
            self.weights[2] += weight;
        }
    }

    /// The same separation on the finer level whose vertices have these `parents`.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::samples::{graph, weighted};

    #[test]
    fn balance_is_forced_with_little_weight() {
        let graph = weighted(graph(4, |_, _| false), |vertex| [2, 3, 4, 50][vertex]);
        for (limit, expected) in
            [(58, [2, 0, 0, 0]), (55, [0, 0, 2, 0]), (54, [2, 2, 0, 0]), (30, [0, 0, 0, 2])]
        {
            let mut separation = Separation::new(&graph.view(), Buffer::zeroed(4));
            separation.force_balance(&graph.view(), limit);
            assert_eq!(*separation.sides, expected);
            assert_eq!(
                separation.weights,
                Separation::new(&graph.view(), separation.sides.clone()).weights
            );
        }
    }
}
