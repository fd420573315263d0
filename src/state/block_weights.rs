//! What each block weighs and how much more it can take, in every constraint.

use crate::graph::Csr;
use crate::runtime::{List, parallel};

/// The weights and limits of the blocks. The lists hold `ncon` entries for each block.
#[derive(Clone, Default)]
pub struct BlockWeights {
    /// The number of constraints.
    pub ncon: usize,
    /// What each block weighs.
    pub load: List<i64>,
    /// The most that each block may weigh.
    pub limit: List<i64>,
    /// Refinement takes no block below this.
    pub minimum: List<i64>,
    /// One over each constraint's total weight, which makes the constraints comparable.
    pub scale: List<f64>,
}

impl BlockWeights {
    /// `k` empty blocks without limits, for a graph with the given total weights.
    pub fn new(k: usize, totals: &[i64]) -> Self {
        let zeros = || List::filled(k * totals.len(), 0);
        let scale = totals.iter().map(|&total| 1.0 / total.max(1) as f64).collect();
        Self { ncon: totals.len(), load: zeros(), limit: zeros(), minimum: zeros(), scale }
    }

    /// Sets the loads to those of `blocks`.
    pub fn weigh(&mut self, graph: &Csr, blocks: &[u32]) {
        let (ncon, entries) = (self.ncon, self.load.len());
        // Sums are exact, so here the pieces may depend on the number of threads.
        let piece = graph.n().div_ceil(parallel::width()).max(parallel::GRAIN).max(4 * entries);
        let sums = parallel::map(parallel::ranges(graph.n(), piece), |vertices| {
            let mut sums = List::filled(entries, 0);
            for vertex in vertices {
                for constraint in 0..ncon {
                    sums[blocks[vertex] as usize * ncon + constraint] +=
                        graph.weight_in(vertex, constraint);
                }
            }
            sums
        });
        for (at, load) in self.load.iter_mut().enumerate() {
            *load = sums.iter().map(|sums| sums[at]).sum();
        }
    }

    /// The number of blocks.
    #[inline(always)]
    pub fn k(&self) -> usize {
        self.load.len() / self.ncon
    }

    /// Whether `holds(entry, weight)` for each of a block's entries and the vertex's weight there.
    #[inline(always)]
    pub fn all(
        &self,
        graph: &Csr,
        vertex: usize,
        block: usize,
        holds: impl Fn(usize, i64) -> bool,
    ) -> bool {
        if self.ncon == 1 {
            return holds(block, graph.weight(vertex));
        }
        let weights = &graph.constraints[vertex * self.ncon..][..self.ncon];
        let mut weights = weights.iter().enumerate();
        weights.all(|(at, &weight)| weight == 0 || holds(block * self.ncon + at, weight))
    }

    /// Whether `block` can take `vertex`.
    #[inline(always)]
    pub fn fits(&self, graph: &Csr, vertex: usize, block: usize) -> bool {
        self.all(graph, vertex, block, |at, weight| self.load[at] + weight <= self.limit[at])
    }

    /// Whether `block` can lose `vertex` without underloading.
    #[inline(always)]
    pub fn can_spare(&self, graph: &Csr, vertex: usize, block: usize) -> bool {
        self.all(graph, vertex, block, |at, weight| self.load[at] - weight >= self.minimum[at])
    }

    /// Whether `block` is overloaded in a constraint that `vertex` has weight in.
    #[inline(always)]
    pub fn is_burden(&self, graph: &Csr, vertex: usize, block: usize) -> bool {
        !self.all(graph, vertex, block, |at, weight| self.load[at] <= self.limit[at] || weight == 0)
    }

    /// Books the move of `vertex`.
    #[inline(always)]
    pub fn transfer(&mut self, graph: &Csr, vertex: usize, from: usize, to: usize) {
        Self::transfer_in(&mut self.load, graph, vertex, from, to);
    }

    /// Books the move of `vertex` in a list that is laid out like the loads.
    #[inline(always)]
    pub fn transfer_in(loads: &mut [i64], graph: &Csr, vertex: usize, from: usize, to: usize) {
        if graph.ncon == 1 {
            let weight = graph.weight(vertex);
            loads[from] -= weight;
            loads[to] += weight;
            return;
        }
        for (at, weight) in
            graph.constraints[vertex * graph.ncon..][..graph.ncon].iter().enumerate()
        {
            loads[from * graph.ncon + at] -= weight;
            loads[to * graph.ncon + at] += weight;
        }
    }

    /// The share of the graph's weight that `block` can still take in its tightest constraint;
    /// negative if it is overloaded.
    #[inline]
    pub fn slack(&self, block: usize) -> f64 {
        let slack = |(constraint, scale): (usize, &f64)| {
            let at = block * self.ncon + constraint;
            (self.limit[at] - self.load[at]) as f64 * scale
        };
        self.scale.iter().enumerate().map(slack).fold(f64::MAX, f64::min)
    }

    /// Whether `block` exceeds a limit.
    #[inline(always)]
    pub fn is_overloaded(&self, block: usize) -> bool {
        (block * self.ncon..(block + 1) * self.ncon).any(|at| self.load[at] > self.limit[at])
    }

    /// The weight above the limits, as a share of the graph's, summed over the constraints.
    #[inline]
    pub fn overload(&self) -> f64 {
        let mut overload = 0.0;
        for (constraint, scale) in self.scale.iter().enumerate() {
            let (mut excess, mut at) = (0, constraint);
            while at < self.load.len() {
                excess += (self.load[at] - self.limit[at]).max(0);
                at += self.ncon;
            }
            overload += excess as f64 * scale;
        }
        overload
    }

    /// Whether no block exceeds a limit.
    #[inline]
    pub fn is_balanced(&self) -> bool {
        self.load.iter().zip(&self.limit).all(|(load, limit)| load <= limit)
    }

    /// By how much the move of `vertex` would lower the sum of the squared overloads.
    pub fn relief(&self, graph: &Csr, vertex: usize, from: usize, to: usize) -> f64 {
        let relief = |(constraint, scale): (usize, &f64)| {
            let strain = |block: usize, change: i64| {
                let at = block * self.ncon + constraint;
                let excess = (self.load[at] + change - self.limit[at]).max(0) as f64 * scale;
                excess * excess
            };
            let weight = graph.weight_in(vertex, constraint);
            (strain(from, 0) + strain(to, 0)) - (strain(from, -weight) + strain(to, weight))
        };
        self.scale.iter().enumerate().map(relief).sum()
    }
}
