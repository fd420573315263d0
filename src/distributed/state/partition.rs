//! One rank's view of a partition.
//!
//! It has a partition of its shard in which the ghosts are fixed, and in which each block has this
//! rank's share of its room. So the refiners of one process run on it as they are.

use super::Ledger;
use crate::deep::home_levels;
use crate::deep::spans::{self, Span};
use crate::distributed::comm::Comm;
use crate::distributed::graph::Projection;
use crate::distributed::levels::Level;
use crate::graph::Targets;
use crate::runtime::{Buffer, List};
use crate::state::{
    BlockWeights, BoundaryVertex, FRESH, Home, Homes, INTERIOR, PartitionState, Scan, View,
};

/// A partition into blocks that each stand for a span of the final parts.
#[derive(Clone)]
pub struct State {
    /// The partition of the shard.
    pub local: PartitionState,
    pub ledger: Ledger,
    pub spans: List<Span>,
}

impl State {
    /// The partition in which the own vertices have these `blocks`, with places left for the ghosts.
    /// The whole graph has these `totals`.
    pub fn new(
        comm: &Comm,
        level: &Level,
        blocks: Buffer<u32>,
        spans: List<Span>,
        targets: &Targets,
        totals: &[i64],
    ) -> Self {
        let mut weights = BlockWeights::new(spans.len(), totals);
        spans::set_limits(&mut weights, &spans, targets);
        let mut local = local_state(comm, level, blocks, &spans);
        // Marks that are true save the next steps a look at every vertex.
        local.cut(&level.shard.view());
        Self { local, ledger: Ledger::new(comm, level, weights), spans }
    }

    /// The same partition on the `finer` level, which `projection` leads away from.
    pub fn project(self, comm: &Comm, projection: &Projection, finer: &Level) -> Self {
        let Self { local: coarse, ledger, spans } = self;
        let (own, n) = (finer.shard.own(), finer.shard.view().n());
        let (blocks, marks) = (coarse.blocks(), &*coarse.marks);
        let mut blocks = projection.project(comm, Buffer::zeroed(n), |at| {
            blocks[at] << 1 | u32::from(marks[at] != INTERIOR)
        });
        let mut marks = Buffer::from_fn(n, |at| FRESH * (blocks[at] & 1) as u8);
        blocks.iter_mut().for_each(|block| *block >>= 1);
        let mut local = local_state(comm, finer, blocks, &spans);
        let (graph, blocks) = (finer.shard.view(), local.blocks());
        if !finer.homes.is_empty() {
            // A fixed vertex that its cluster has led astray has just gone home.
            for vertex in (0..own).filter(|&vertex| finer.homes.is_fixed(vertex)) {
                graph.neighbours(vertex).chain([vertex]).for_each(|at| marks[at] = FRESH);
            }
        }
        for ghost in own..n {
            for other in graph.neighbours(ghost).filter(|&other| blocks[other] != blocks[ghost]) {
                (marks[ghost], marks[other]) = (FRESH, FRESH);
            }
        }
        if projection.route.is_none() && !coarse.regions.is_empty() {
            local.regions = projection.project(comm, Buffer::zeroed(n), |at| coarse.regions[at]);
        }
        (local.marks, local.multipliers) = (marks, coarse.multipliers);
        Self { local, ledger: Ledger::new(comm, finer, ledger.weights), spans }
    }

    /// Brings the ledger up to date, and gives this rank its share of each block's room.
    pub fn weigh(&mut self, comm: &Comm, level: &Level) {
        self.ledger.weigh(comm, &level.shard, &self.local);
        self.ledger.share_out(&mut self.local.block_weights);
    }

    /// Tells the other ranks of the moves of the own vertices, and learns of theirs.
    pub fn synchronise(&mut self, comm: &Comm, level: &Level) {
        let blocks: List<u32> =
            level.shard.halo.fetch(comm, |at| self.local.blocks()[at]).collect();
        self.move_ghosts(level, &blocks);
    }

    /// Puts the ghosts into their `blocks`, which leaves this rank's room as it is.
    pub fn move_ghosts(&mut self, level: &Level, blocks: &[u32]) {
        let (graph, weight) = (level.shard.view(), level.shard.ghost_weight());
        for (ghost, &to) in (level.shard.own()..).zip(blocks) {
            let from = self.local.blocks()[ghost];
            if from != to {
                self.local.set_home(&graph, ghost, Some(Home::fixed(to)));
                let BlockWeights { limit, minimum, .. } = &mut self.local.block_weights;
                for bounds in [limit, minimum].into_iter().filter(|_| weight > 0) {
                    bounds[from as usize] = (bounds[from as usize] - weight).max(0);
                    bounds[to as usize] += weight;
                }
            }
        }
    }

    /// The weight of the edges between blocks, on all ranks.
    pub fn cut(&mut self, comm: &Comm, level: &Level) -> i64 {
        let own = level.shard.own();
        let add = |_: &View, border: BoundaryVertex, sum: &mut i64| {
            *sum += border.external * i64::from(border.vertex < own);
        };
        let sums = self.local.scan(&level.shard.view(), Scan::Boundary, |_| true, add);
        comm.sum([sums.iter().sum()])[0] / 2
    }
}

/// The partition of the shard, with the fixed vertices at home.
fn local_state(
    comm: &Comm,
    level: &Level,
    mut blocks: Buffer<u32>,
    spans: &[Span],
) -> PartitionState {
    let (graph, own) = (level.shard.view(), level.shard.own());
    let mut homes = home_levels::for_spans(&level.homes, spans);
    if !homes.is_empty() {
        for (vertex, block) in blocks[..own].iter_mut().enumerate() {
            *block =
                homes.of(vertex).filter(|home| home.is_fixed()).map_or(*block, |home| home.block);
        }
        homes = Homes::from_fn(graph.n(), |vertex| (vertex < own).then(|| homes.of(vertex))?);
    }
    level.shard.halo.update(comm, &mut blocks);
    let mut local =
        PartitionState::new(&graph, blocks, BlockWeights::new(spans.len(), &graph.totals()));
    local.set_homes(&graph, homes);
    for ghost in own..graph.n() {
        local.set_home(&graph, ghost, Some(Home::fixed(local.blocks()[ghost])));
    }
    local
}
