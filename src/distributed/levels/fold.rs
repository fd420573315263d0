//! Moving a small level to fewer ranks.
//!
//! As shards shrink, more of their edges lead to other ranks, which costs both cut and messages.
//! Consecutive ranks mostly hold neighbouring pieces, so joining their shards closes most seams.

use crate::distributed::comm::Comm;
use crate::distributed::graph::{Distribution, Projection, Run, Shard, migrate};
use crate::runtime::{Idx, List, parallel};

/// So many shards become one. More would leave ranks idle sooner.
const FOLDED_SHARDS: usize = 4;
/// With less of its edges between ranks, a level is not worth moving.
const LEAST_CROSSING: f64 = 0.08;

/// Which ranks hold the levels: every so many.
pub struct Folding {
    pub stride: usize,
    /// The most edge ends that a rank may get.
    most_arcs: usize,
}

impl Folding {
    /// For levels that start on all ranks.
    pub fn new(most_arcs: usize) -> Self {
        Self { stride: 1, most_arcs }
    }

    /// Prepares for another set of levels.
    pub fn restart(&mut self) {
        self.stride = 1;
    }

    /// The `coarse` level on fewer ranks if that pays, and the `projection` that leads to it.
    pub fn apply(
        &mut self,
        comm: &Comm,
        coarse: Shard,
        mut projection: Projection,
    ) -> (Shard, Projection) {
        let [arcs, crossing] = comm.sum([coarse.own_arcs() as i64, coarse.crossing() as i64]);
        let stride = self.stride * FOLDED_SHARDS;
        if self.stride >= comm.size()
            || crossing as f64 <= LEAST_CROSSING * arcs as f64
            || arcs as usize / comm.size().div_ceil(stride) > self.most_arcs
        {
            return (coarse, projection);
        }
        self.stride = stride;
        let vertices: List<u32> = (0..coarse.own() as u32).collect();
        let run = [Run { rank: Distribution::delegate(comm, stride), key: 0, vertices: &vertices }];
        let id = |vertex: Idx| coarse.global_id(vertex as usize) as Idx;
        let runs = &run[..usize::from(coarse.own() > 0)];
        let (folded, moved) = migrate(comm, coarse.distribution(comm), &coarse.view(), id, runs);
        parallel::for_each(projection.parents.chunks_mut(parallel::GRAIN), |parents| {
            parents.iter_mut().for_each(|parent| *parent = moved.parents[*parent as usize]);
        });
        (folded, Projection { route: moved.route, ..projection })
    }
}
