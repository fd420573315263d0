//! Moving a badly spread graph so that each rank holds a compact piece of it.
//!
//! In equal runs of a mesher's numbering nearly every edge joins two ranks. The graph of its
//! [cells](super::cells) is a thousand times smaller, so that is partitioned first. The rows then
//! move, and are numbered cell by cell, which also suits the cache.

use super::cells::{self, Cells, NO_CELL};
use crate::collections::Buckets;
use crate::distributed::comm::Comm;
use crate::distributed::deep::{RankCycle, Start};
use crate::distributed::graph::{Distribution, Halo, IdSet, Projection, Run, Shard, migrate};
use crate::distributed::levels::{Level, Levels};
use crate::graph::{Csr, Request, Targets};
use crate::policy::ranks::Gathering;
use crate::policy::{Kind, Plan, Preset, Size};
use crate::runtime::{Error, Idx, List, PhaseTimes};
use crate::solve::Settings;
use crate::state::Homes;

/// The most vertices in a cell: larger ones need more rounds, smaller ones make a larger graph.
const LARGEST_CELL: usize = 1024;
/// A rank gets at least so many cells, or its piece would be ragged.
const CELLS_PER_RANK: usize = 64;
/// Cells of fewer vertices save nothing.
const SMALLEST_CELL: usize = 8;
/// A rank's piece is cut into groups of about so many cells, which are numbered consecutively.
const CELLS_PER_GROUP: usize = 16;
const MOST_GROUPS: usize = 32;
/// A rank may get so much more than its share. Less would cost the pieces their shape.
const CELL_IMBALANCE: f32 = 0.1;
/// A graph has no geometry if moving it would leave more than this share of its edges between ranks.
const MOST_CROSSING_AFTERWARDS: f64 = 0.5;

/// The graph of `rows`, whose neighbours have global ids, after it has moved; `None` if that would
/// not help.
pub fn relocate(
    comm: &Comm,
    vertices: &Distribution,
    rows: &Csr,
    input: Size,
    gathering: Gathering,
    seed: u64,
) -> Result<Option<(Shard, Projection)>, Error> {
    let share = input.vertices / comm.size();
    let size = (share / CELLS_PER_RANK).min(LARGEST_CELL).max(input.vertices >> 30);
    if size < SMALLEST_CELL {
        return Ok(None);
    }
    let mut cells = cells::grow(comm, vertices, rows, size, input.arcs / input.vertices, seed);
    let reached = cells.of_vertex.iter().filter(|&&cell| cell != NO_CELL).map(|&cell| cell as Idx);
    let present = IdSet::new(cells.distribution.total(), rows.n(), reached);
    let members = Buckets::new(&std::mem::take(&mut cells.order), present.ids().len(), |&vertex| {
        present.place(cells.of_vertex[vertex as usize] as Idx)
    });
    let left: List<u32> =
        (0..rows.n() as u32).filter(|&at| cells.of_vertex[at as usize] == NO_CELL).collect();
    let starters = Halo::new(comm, &cells.distribution, present.ids());
    let mut weights = List::filled(cells.distribution.own().len(), 0);
    starters
        .report(comm, |at| members.get(at).len() as i64)
        .for_each(|(cell, count)| weights[cell] += count);

    let groups_per_rank = (share / size / CELLS_PER_GROUP).clamp(1, MOST_GROUPS);
    let stride = cells.stride;
    let mut levels =
        Levels::new(comm, Level::new(comm, graph_of(comm, cells, &weights), Homes::default()));
    let groups =
        partition_cells(comm, &mut levels, groups_per_rank * comm.size(), gathering, seed)?;
    let (cell_graph, rank_of) =
        (levels.finest().shard.view(), |group: u32| group as usize / groups_per_rank);
    let mut crossing = 0;
    for cell in 0..weights.len() {
        cell_graph.for_edges(cell, |other, weight| {
            crossing += weight * i64::from(rank_of(groups[cell]) != rank_of(groups[other]));
        });
    }
    // Each sampled edge end has been counted at both of its cells.
    let crossing = comm.sum([crossing])[0] as usize * stride / 2;
    if crossing as f64 > MOST_CROSSING_AFTERWARDS * input.arcs as f64 {
        return Ok(None);
    }
    let run = |(at, group): (usize, u32)| {
        let key = u64::from(group) << 32 | present.ids()[at] as u64;
        Run { rank: rank_of(group), key, vertices: members.get(at) }
    };
    let mut runs: List<Run> =
        starters.fetch(comm, |cell| groups[cell]).enumerate().map(run).collect();
    runs.push(Run { rank: comm.rank(), key: u64::MAX, vertices: &left });
    runs.sort_unstable_by_key(|run| (run.rank, run.key));
    Ok(Some(migrate(comm, vertices, rows, |id| id, &runs)))
}

/// The graph of the `cells`, of which those that this rank has started have these `weights`.
fn graph_of(comm: &Comm, cells: Cells, weights: &[i64]) -> Shard {
    let Cells { distribution, contacts, .. } = cells;
    let both_ways = |&[one, another]: &[u32; 2]| [[one, another, 1], [another, one, 1]];
    Shard::of_edges(comm, distribution, contacts.iter().flat_map(both_ways).collect(), weights)
}

/// The group of each own cell and ghost, of `k` in all.
fn partition_cells(
    comm: &Comm,
    levels: &mut Levels,
    k: usize,
    gathering: Gathering,
    seed: u64,
) -> Result<List<u32>, Error> {
    let (size, totals) = (levels.finest().size(), &[levels.finest().weight]);
    let targets = &Targets::new(&Request::uniform(k, CELL_IMBALANCE), k, totals);
    let plan = Plan::new(Kind::Mesh, size, 1, k, comm.size(), Preset::Fast, None);
    let settings = Settings::plain(Preset::Fast, seed);
    let cycle = RankCycle { comm, targets, totals, plan, gathering, settings };
    let state = cycle.run(levels, Start::Whole, &mut PhaseTimes::default())?.state;
    Ok(state.local.blocks().iter().copied().collect())
}
