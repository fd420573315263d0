//! Nested dissection of a graph whose rows are spread over ranks.
//!
//! The ranks find a separator together, each side moves to half of them, and so on until one rank
//! holds a subgraph, which it orders with the shared-memory code. After Chevalier and Pellegrini,
//! "PT-Scotch: A Tool for Efficient Parallel Graph Ordering".

mod band;
mod dissect;
mod frontier;
mod greedy;
mod level_set;
mod options;
mod search;
mod sides;
mod subgraph;
#[cfg(test)]
mod tests;

pub use options::{OrderOptions, OrderReport};

use super::comm::{self, Transport};
use super::graph::{self, DistributedGraph};
use crate::graph::Graph;
use crate::runtime::{Error, Idx, List, threads};
use dissect::Dissector;
use subgraph::Subgraph;

/// An ordering takes about this many times as long as a partition, so threads pay off sooner.
const RELATIVE_WORK: usize = 4;

/// Orders the vertices so that the Cholesky factor of a matrix with this graph stays sparse, and
/// writes the new number of each own vertex to `places`.
///
/// A vertex's weight is the number of unknowns that it stands for; 0 counts as 1. Edge weights are
/// ignored. Every rank must call it. An error is the same on all, and leaves `places` untouched.
pub fn order(
    transport: &dyn Transport,
    graph: &DistributedGraph,
    options: &OrderOptions,
    places: &mut [Idx],
) -> Result<OrderReport, Error> {
    let rows = Graph { adjwgt: None, vsize: None, ..graph.rows };
    let (work, room) = (rows.work().saturating_mul(RELATIVE_WORK), places.len());
    let (first, placed, report) = comm::run(transport, options.threads, work, |comm| {
        comm.require_same(&[
            ("ubfrac", options.imbalance.to_bits().into()),
            ("p_nseps", options.shared_attempts.into()),
            ("s_nseps", options.local_attempts.into()),
            ("the seed", options.seed),
            ("the preset", options.preset as u64),
            ("fewest_operations", options.fewest_operations.into()),
        ])?;
        if rows.ncon != 1 {
            return Err(Error::Input(format!("ncon = {} must be 1 here", rows.ncon)));
        }
        let mut checked =
            graph::check(comm, &DistributedGraph { rows, ..*graph }, options.asymmetry)?;
        let (distribution, repaired) = (checked.distribution.clone(), checked.repaired.take());
        let own = distribution.own();
        if room != own.len() {
            let message = format!("order has {room} entries, but {} are needed", own.len());
            return Err(Error::Input(message));
        }
        let mut dissector = Dissector::new(comm, options)?;
        dissector.run(comm, Subgraph::whole(checked))?;
        let sizes: List<Idx> =
            comm.sum_each(dissector.sizes).iter().rev().map(|&size| size as Idx).collect();
        let mut placed = comm.empty_lists();
        for [id, place] in dissector.placed {
            placed[distribution.owner(id as usize)].push([id, place]);
        }
        let report = OrderReport { sizes: sizes.into_vec(), repaired, threads: threads::count() };
        Ok((own.start, comm.exchange(placed), report))
    })?;
    for &[id, place] in placed.iter().flatten() {
        places[id as usize - first] = place + graph.base();
    }
    Ok(report)
}
