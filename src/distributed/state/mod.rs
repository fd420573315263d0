//! A partition of one distributed level.
//!
//! Each rank has a partition of its shard in which the ghosts are fixed, and in which each block
//! has this rank's share of its room. So the shared-memory refiners run on it as they are, and what
//! all ranks do at once still respects the limits.

mod shares;

pub use shares::Shares;

use crate::deep::spans::{self, Span};
use crate::distributed::comm::Comm;
use crate::distributed::graph::Projection;
use crate::distributed::levels::Level;
use crate::graph::Targets;
use crate::runtime::{Buffer, List};
use crate::state::{
    BlockWeights, BoundaryVertex, FRESH, Home, Homes, INTERIOR, PartitionState, Scan, View, regions,
};

/// Which end of an edge between two ranks stays where it is, so that the other's gain is true.
#[derive(Clone, Copy, PartialEq)]
pub enum Pinned {
    Lower,
    Higher,
    /// Neither: where most edges join two ranks, that would pin nearly everything.
    Neither,
}

/// One rank's view of a partition into blocks that each stand for a span of the final parts.
pub struct State {
    /// The partition of the shard.
    pub local: PartitionState,
    /// The limits of the whole blocks, and their loads as of the last [`State::weigh`].
    pub global: BlockWeights,
    pub spans: List<Span>,
}

impl State {
    /// The partition in which the own vertices have these `blocks`, with places left for the ghosts.
    pub fn new(
        comm: &Comm,
        level: &Level,
        mut blocks: Buffer<u32>,
        spans: List<Span>,
        goal: (&Targets, &[i64]),
    ) -> Self {
        let mut global = BlockWeights::new(spans.len(), goal.1);
        spans::set_limits(&mut global, &spans, goal.0);
        level.shard.halo.update(comm, &mut blocks);
        Self { local: local_state(level, blocks, spans.len()), global, spans }
    }

    /// The same partition on the `finer` level, which `projection` leads away from.
    pub fn project(self, comm: &Comm, projection: &Projection, finer: &Level) -> Self {
        let Self { local: coarse, global, spans } = self;
        let (own, ghosts) = (finer.shard.own(), finer.shard.ghosts.len());
        let (blocks, marks) = (coarse.blocks(), &*coarse.marks);
        let mut blocks = projection.project(comm, Buffer::zeroed(own + ghosts), |at| {
            blocks[at] << 1 | u32::from(marks[at] != INTERIOR)
        });
        let marks =
            Buffer::from_fn(own + ghosts, |at| FRESH * u8::from(at >= own || blocks[at] & 1 == 1));
        blocks.iter_mut().for_each(|block| *block >>= 1);
        finer.shard.halo.update(comm, &mut blocks);
        let mut local = local_state(finer, blocks, spans.len());
        if projection.route.is_none() && !coarse.regions.is_empty() {
            let regions = &*coarse.regions;
            local.regions =
                projection.project(comm, Buffer::zeroed(own + ghosts), |at| regions[at]);
        }
        (local.marks, local.multipliers) = (marks, coarse.multipliers);
        Self { local, global, spans }
    }

    /// Lays out the regions that threads anneal, unless a coarser level has.
    pub fn divide(&mut self, level: &Level) {
        if self.local.regions.is_empty() {
            regions::lay_out(&level.shard.view(), &mut self.local, false);
        }
    }

    /// Adds up the loads of the whole blocks.
    pub fn weigh(&mut self, comm: &Comm, level: &Level) {
        let mut loads = self.local.block_weights.load.clone();
        if level.shard.graph.weights.is_none() {
            self.local.blocks()[level.shard.own()..]
                .iter()
                .for_each(|&block| loads[block as usize] -= 1);
        }
        self.global.load = comm.sum_each(loads);
    }

    /// Prepares for moves of the own vertices. Each rank gets a share of every block's room, or
    /// overload, that follows its share of the block's boundary.
    pub fn open(&mut self, comm: &Comm, level: &Level, pinned: Pinned) {
        self.weigh(comm, level);
        let mut claims = List::filled(self.spans.len(), 0);
        let own = self.local.blocks().iter().zip(&self.local.marks[..level.shard.own()]);
        own.filter(|pair| *pair.1 != INTERIOR).for_each(|pair| claims[*pair.0 as usize] += 1);
        let (shares, global) = (Shares::new(comm, claims), &self.global);
        let BlockWeights { load, limit, minimum, ncon, .. } = &mut self.local.block_weights;
        for (at, load) in load.iter().enumerate() {
            limit[at] = (load + shares.of(at / *ncon, global.limit[at] - global.load[at])).max(0);
            minimum[at] = (load - shares.of(at / *ncon, global.load[at] - global.minimum[at]))
                .clamp(0, limit[at]);
        }
        self.pin(comm, level, pinned);
    }

    fn pin(&mut self, comm: &Comm, level: &Level, pinned: Pinned) {
        let (graph, own) = (level.shard.view(), level.shard.own());
        let mut is_fixed = Buffer::<bool>::zeroed(graph.n());
        is_fixed[own..].fill(true);
        let shared = level.shard.halo.shared();
        let beyond = match pinned {
            Pinned::Lower => &shared[comm.rank()..],
            Pinned::Higher => &shared[..comm.rank()],
            Pinned::Neither => &[],
        };
        beyond.iter().flatten().for_each(|&vertex| is_fixed[vertex as usize] = true);
        // Homes name parts, so they count once the blocks are the parts.
        let has_all_parts = self.spans.last().is_some_and(|last| last.end == self.spans.len());
        let (blocks, homes) = (self.local.blocks(), &level.homes);
        let homes = Homes::from_fn(graph.n(), |vertex| match is_fixed[vertex] {
            true => Some(Home::fixed(blocks[vertex])),
            false => homes.of(vertex).filter(|_| has_all_parts),
        });
        self.local.set_homes(&graph, homes);
    }

    /// Tells the other ranks of the moves of the own vertices, and learns of theirs.
    pub fn close(&mut self, comm: &Comm, level: &Level) {
        let graph = level.shard.view();
        self.local.set_homes(&graph, Homes::default());
        let blocks = self.local.blocks();
        let news = (level.shard.own()..).zip(level.shard.halo.fetch(comm, |vertex| blocks[vertex]));
        let moved: List<_> = news.filter(|&(ghost, block)| blocks[ghost] != block).collect();
        moved
            .iter()
            .for_each(|&(ghost, block)| self.local.move_vertex(&graph, ghost, block as usize));
        // What was pinned has not had its turn.
        for &vertex in level.shard.halo.shared().iter().flatten() {
            let mark = &mut self.local.marks[vertex as usize];
            *mark = FRESH * u8::from(*mark != INTERIOR);
        }
    }

    /// The weight of the edges between blocks, on all ranks.
    pub fn cut(&mut self, comm: &Comm, level: &Level) -> i64 {
        let own = level.shard.own();
        let add = |_: &View, border: BoundaryVertex, sum: &mut i64| {
            *sum += border.external * i64::from(border.vertex < own);
        };
        comm.sum([self.local.scan(&level.shard.view(), Scan::Boundary, |_| true, add).iter().sum()])
            [0]
            / 2
    }
}

fn local_state(level: &Level, blocks: Buffer<u32>, k: usize) -> PartitionState {
    let graph = level.shard.view();
    PartitionState::new(&graph, blocks, BlockWeights::new(k, &graph.totals()))
}
