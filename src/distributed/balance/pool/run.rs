//! What the rank that looks after a run of blocks does with their pool.

use super::offers::FIELDS;
use crate::balance::{self, empty_blocks, minimum_weights, underload};
use crate::distributed::state::share_of;
use crate::graph::{Csr, Targets, VertexWeights};
use crate::runtime::{Buffer, Idx, List};
use crate::state::{BlockWeights, Home, Homes, PartitionState};
use std::ops::Range;

/// A rank's report has a block, how many vertices it has in that, and from here on the whole block's loads.
pub const LOADS: usize = 2;

/// Vertices that every block puts into the first pool, for weight to flow through it.
const POOLED_PER_BLOCK: i64 = 4;
/// A pool has at most this many vertices besides those.
const LARGEST_POOL: i64 = 1 << 16;
/// Up to this generosity, vertices move only to blocks that they touch.
const MOST_NEARBY_GENEROSITY: i64 = 2;
/// In the pool, connections stop here, so that their sum stays small.
const STRONGEST: i64 = 1 << 24;

/// How large a pool is, and what the balancers may do in it.
#[derive(Clone, Copy)]
pub struct Reach {
    /// It doubles from one pool to the next.
    pub generosity: i64,
    pub raises: bool,
}

/// Consecutive blocks, which here count from 0.
pub struct Run {
    /// Their numbers among all blocks.
    pub blocks: Range<usize>,
    weights: BlockWeights,
    targets: Targets,
    members: List<i64>,
    reach: Reach,
}

impl Run {
    /// The `blocks` that these `reports` describe. Their bounds are in `whole`.
    pub fn new(
        blocks: Range<usize>,
        reports: &[&[i64]],
        whole: &BlockWeights,
        targets: &Targets,
        reach: Reach,
    ) -> Self {
        let (ncon, mut members) = (whole.ncon, List::filled(blocks.len(), 0));
        let own =
            |all: &[i64]| all[blocks.start * ncon..blocks.end * ncon].iter().copied().collect();
        let mut weights = BlockWeights {
            ncon,
            load: List::filled(blocks.len() * ncon, 0),
            limit: own(&whole.limit),
            minimum: own(&whole.minimum),
            scale: whole
                .scale
                .iter()
                .map(|scale| scale * whole.k() as f64 / blocks.len() as f64)
                .collect(),
        };
        for report in reports {
            let block = report[0] as usize - blocks.start;
            members[block] += report[1];
            weights.load[block * ncon..][..ncon].copy_from_slice(&report[LOADS..]);
        }
        Self { targets: targets.only(&blocks), blocks, weights, members, reach }
    }

    /// For each of the `reports`, how many of its vertices go into the pool.
    pub fn quotas(&self, reports: &[&[i64]]) -> List<i64> {
        let (quotas, mut before) = (self.block_quotas(), List::filled(self.members.len(), 0));
        let share = |report: &&[i64]| {
            let block = report[0] as usize - self.blocks.start;
            let claims = [report[1], before[block], self.members[block]];
            before[block] += report[1];
            share_of(quotas[block], claims)
        };
        reports.iter().map(share).collect()
    }

    /// The same for each block: none if the run has no fault.
    fn block_quotas(&self) -> List<i64> {
        let Self { weights, members, reach, .. } = self;
        let is_short = reach.raises && minimum_weights::is_short(weights, &self.targets);
        let empty = members.iter().filter(|&&count| count == 0).count();
        if weights.is_balanced() && !is_short && empty == 0 {
            return List::filled(members.len(), 0);
        }
        let lacking = if is_short { minimum_weights::shortfall(weights) } else { 0.0 };
        let lacking = lacking + empty as f64 / members.iter().sum::<i64>() as f64;
        let wanted = |block: usize| {
            let excess = |at: usize| {
                (weights.load[at] - weights.limit[at]) as f64 / weights.load[at].max(1) as f64
            };
            let excess =
                (block * weights.ncon..(block + 1) * weights.ncon).map(excess).fold(0.0, f64::max);
            let needed = (2.0 * (excess + lacking) * members[block] as f64).ceil() as i64;
            ((POOLED_PER_BLOCK + needed) * reach.generosity).min(members[block])
        };
        let mut quotas: List<i64> = (0..members.len()).map(wanted).collect();
        let (total, most) =
            (quotas.iter().sum::<i64>(), LARGEST_POOL + POOLED_PER_BLOCK * members.len() as i64);
        if total > most {
            quotas.iter_mut().for_each(|quota| {
                *quota = (*quota as f64 * most as f64 / total as f64).ceil() as i64
            });
        }
        quotas
    }

    /// The new block of each `pooled` vertex. The rest of each block is one fixed vertex without weight.
    pub fn mend(&self, pooled: &[&[i64]]) -> List<i64> {
        let (first, ncon) = (self.blocks.start as i64, self.weights.ncon);
        let (count, n) = (pooled.len(), pooled.len() + self.blocks.len());
        let mut edges = List::new();
        for (vertex, entry) in pooled.iter().enumerate() {
            for link in entry[..4].chunks(2).filter(|link| link[1] > 0) {
                let (rest, weight) =
                    ((count as i64 + link[0] - first) as Idx, link[1].min(STRONGEST) as Idx);
                edges.extend([[vertex as Idx, rest, weight], [rest, vertex as Idx, weight]]);
            }
        }
        edges.sort_unstable();
        let offsets: List<Idx> = (0..=n)
            .map(|at| edges.partition_point(|edge| (edge[0] as usize) < at) as Idx)
            .collect();
        let (heads, edge_weights): (List<Idx>, List<Idx>) =
            edges.iter().map(|edge| (edge[1], edge[2])).unzip();
        let field = |vertex: usize, at: usize| pooled.get(vertex).map_or(0, |entry| entry[at]);
        let weights = Buffer::from_fn(n, |vertex| field(vertex, FIELDS - 1));
        let constraints = Buffer::from_fn(if ncon == 1 { 0 } else { n * ncon }, |at| {
            field(at / ncon, FIELDS + at % ncon)
        });
        let graph = Csr {
            starts: &offsets[..n],
            ends: &offsets[1..],
            targets: &heads,
            edge_weights: Some(&edge_weights),
            weights: VertexWeights::Summed(&weights),
            ncon,
            constraints: &constraints,
            total_weight: weights.iter().sum(),
            edge_weight_bound: STRONGEST * heads.len() as i64,
        };
        let blocks = Buffer::from_fn(n, |vertex| {
            vertex.checked_sub(count).unwrap_or_else(|| (field(vertex, 0) - first) as usize) as u32
        });
        let mut state = PartitionState::new(&graph, blocks, self.weights.clone());
        let rests =
            Homes::from_fn(n, |vertex| Some(Home::fixed(vertex.checked_sub(count)? as u32)));
        state.set_homes(&graph, rests);
        self.balance(&graph, &mut state);

        let mut members = self.members.clone();
        for (entry, &block) in pooled.iter().zip(state.blocks()) {
            members[(entry[0] - first) as usize] -= 1;
            members[block as usize] += 1;
        }
        empty_blocks::fill_counted(&graph, &mut state, members, self.targets.has_minimums);
        state.blocks()[..count].iter().map(|&block| first + i64::from(block)).collect()
    }

    /// Balances the pool `graph`. What the rest of a block weighs is taken off its bounds.
    fn balance(&self, graph: &Csr, state: &mut PartitionState) {
        let (mut targets, Reach { generosity, raises }) = (self.targets.clone(), self.reach);
        let leaps = generosity > MOST_NEARBY_GENEROSITY;
        let BlockWeights { load, limit, minimum, .. } = &mut state.block_weights;
        for (at, whole) in self.weights.load.iter().enumerate() {
            let rest = whole - load[at];
            (limit[at], minimum[at]) = ((limit[at] - rest).max(0), (minimum[at] - rest).max(0));
            targets.ideal[at] = (targets.ideal[at] - rest as f64).max(0.0);
        }
        targets.minimum = minimum.clone();
        if leaps {
            balance::enforce_limits(graph, state, &targets.ideal);
        } else {
            balance::rebalance_nearby(graph, state);
        }
        if raises && leaps && targets.has_minimums {
            minimum_weights::raise(graph, state, &targets);
        } else if raises {
            underload::rebalance(graph, state);
        }
    }
}
