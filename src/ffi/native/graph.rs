//! `kmp_graph` and `kmp_partition`.

use super::options::{Shape, kmp_options};
use super::result::{Destination, kmp_result};
use super::status::{kmp_status, run};
use crate::ffi::arguments::{GraphPointers, count, input, output};
use crate::ffi::call::{GraphSize, PartitionSummary};
use crate::ffi::watch::{self, Task};
use crate::ffi::width;
use crate::partition_into;
use crate::runtime::{Error, Idx};

/// An undirected graph in compressed sparse row form, with every edge listed at both ends.
/// Neighbours may be unsorted, repeats add up, and self loops are ignored. If `xadj[0]` is 1,
/// vertices and parts count from 1.
#[repr(C)]
pub struct kmp_graph {
    /// The number of vertices.
    pub nvtxs: Idx,
    /// The number of weights of each vertex, each balanced on its own; 0 means 1.
    pub ncon: Idx,
    /// nvtxs + 1 offsets into `adjncy`.
    pub xadj: *const Idx,
    /// The neighbours of all vertices.
    pub adjncy: *const Idx,
    /// `ncon` weights for each vertex, or NULL for all 1.
    pub vwgt: *const Idx,
    /// A weight for each entry of `adjncy`, or NULL for all 1. The volume objective ignores it.
    pub adjwgt: *const Idx,
    /// What each vertex costs to send, or NULL for all 1. Only the volume objective and repartitioning
    /// read it.
    pub vsize: *const Idx,
}

impl kmp_graph {
    /// Checks the counts of the caller's graph.
    pub unsafe fn read(graph: *const Self) -> Result<GraphPointers, Error> {
        // SAFETY: the pointer is null or valid.
        let Self { nvtxs, ncon, xadj, adjncy, vwgt, adjwgt, vsize } =
            unsafe { input("graph", graph, 1) }?[0];
        let (n, ncon) = (count("nvtxs", nvtxs, 0)?, count("ncon", ncon, 0)?.max(1));
        Ok(GraphPointers { n, ncon, xadj, adjncy, vwgt, adjwgt, vsize })
    }
}

/// Splits `graph` into `nparts` balanced parts, and stores each vertex's part in `part`.
/// `options` and `result` may be NULL. Limits that cannot be met are not an error: see `balanced`
/// in the result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_partition(
    graph: *const kmp_graph,
    nparts: Idx,
    options: *const kmp_options,
    part: *mut Idx,
    result: *mut kmp_result,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_partition", |call| unsafe {
        let (graph, k) = (kmp_graph::read(graph)?, count("nparts", nparts, 1)?);
        let destination = Destination::new(result)?;
        kmp_options::read(options)?.apply(Shape { n: graph.n, ncon: graph.ncon, k }, |options| {
            let vsize = if options.reads_sizes() { graph.vsize } else { std::ptr::null() };
            let graph =
                GraphPointers { vsize, ..graph.for_objective(options.objective) }.borrow(false)?;
            let part = output("part", part, graph.vertex_count())?;
            let report = partition_into(&graph, k, options, part)
                .map_err(|error| width::add_offsets_hint(error, graph.xadj))?;
            destination.store(&report);
            watch::native(call, &graph, Task::partition(k, options), options.threads, part);
            let figures = PartitionSummary { k, objective: options.objective, report: &report };
            call.log(format_args!("{} {figures}", GraphSize(&graph)));
            Ok(())
        })
    })
}
