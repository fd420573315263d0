//! `METIS_PartGraphKway` and `METIS_PartGraphRecursive`.

use super::options::OptionReader;
use super::settings::{Scheme, hierarchy, log_partition, partition_options, rival};
use super::status::serve;
use crate::ffi::arguments::{GraphPointers, count_at, output, reals, store_sum};
use crate::ffi::call::{Call, GraphSize, PartitionSummary};
use crate::ffi::watch::{self, Subject, Task};
use crate::ffi::width;
use crate::partition_into;
use crate::runtime::{Error, Idx, Real};
use std::ffi::c_int;

/// Splits a graph into `nparts` parts, each at most 3% above its target unless UFACTOR or `ubvec`
/// says otherwise. `part` gets each vertex's part, and `objval` the cut or the volume.
///
/// `vwgt`, `vsize`, `adjwgt`, `tpwgts`, `ubvec`, `options` and `objval` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_PartGraphKway(
    nvtxs: *mut Idx,
    ncon: *mut Idx,
    xadj: *mut Idx,
    adjncy: *mut Idx,
    vwgt: *mut Idx,
    vsize: *mut Idx,
    adjwgt: *mut Idx,
    nparts: *mut Idx,
    tpwgts: *mut Real,
    ubvec: *mut Real,
    options: *mut Idx,
    objval: *mut Idx,
    part: *mut Idx,
) -> c_int {
    let graph = GraphPointers { n: 0, ncon: 0, xadj, adjncy, vwgt, adjwgt, vsize };
    let arguments =
        PartitionArguments { nvtxs, ncon, graph, nparts, tpwgts, ubvec, options, objval, part };
    let all = (
        nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, tpwgts, ubvec, options, objval,
        part,
    );
    // SAFETY: METIS's contract.
    unsafe { serve("METIS_PartGraphKway", all, |call| arguments.partition(call, Scheme::Kway)) }
}

/// Like METIS_PartGraphKway, but the default imbalance is 0.1%, or 1% with several constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_PartGraphRecursive(
    nvtxs: *mut Idx,
    ncon: *mut Idx,
    xadj: *mut Idx,
    adjncy: *mut Idx,
    vwgt: *mut Idx,
    vsize: *mut Idx,
    adjwgt: *mut Idx,
    nparts: *mut Idx,
    tpwgts: *mut Real,
    ubvec: *mut Real,
    options: *mut Idx,
    objval: *mut Idx,
    part: *mut Idx,
) -> c_int {
    let graph = GraphPointers { n: 0, ncon: 0, xadj, adjncy, vwgt, adjwgt, vsize };
    let arguments =
        PartitionArguments { nvtxs, ncon, graph, nparts, tpwgts, ubvec, options, objval, part };
    let all = (
        nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, tpwgts, ubvec, options, objval,
        part,
    );
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_PartGraphRecursive", all, |call| arguments.partition(call, Scheme::Recursive))
    }
}

/// The arguments of either call. The graph's counts are still behind `nvtxs` and `ncon`.
struct PartitionArguments {
    nvtxs: *const Idx,
    ncon: *const Idx,
    graph: GraphPointers,
    nparts: *const Idx,
    tpwgts: *const Real,
    ubvec: *const Real,
    options: *const Idx,
    objval: *mut Idx,
    part: *mut Idx,
}

impl PartitionArguments {
    unsafe fn partition(self, call: &Call, scheme: Scheme) -> Result<(), Error> {
        // SAFETY: every pointer is null or as long as METIS's contract says.
        unsafe {
            let n = count_at("nvtxs", self.nvtxs, 0)?;
            let ncon = count_at("ncon", self.ncon, 1)?;
            let k = count_at("nparts", self.nparts, 1)?;
            let reader = OptionReader::new(call, self.options)?;
            let from_one = reader.counts_from_one()?;
            let mut options = partition_options(&reader, scheme, ncon)?;
            let factors = hierarchy(call, k);
            options.hierarchy = factors.as_deref();

            let graph = GraphPointers { n, ncon, ..self.graph };
            let graph = graph.for_objective(options.objective).borrow(from_one)?;
            // Without vertices, any array may be a dummy.
            let (tpwgts, ubvec) =
                if n == 0 { Default::default() } else { (self.tpwgts, self.ubvec) };
            let targets = reals("tpwgts", tpwgts, k.saturating_mul(ncon))?;
            let tolerances = reals("ubvec", ubvec, ncon)?;
            (options.targets, options.tolerances) = (targets.as_deref(), tolerances.as_deref());

            let part = output("part", self.part, n)?;
            width::check_balance(&options, k, ncon, tpwgts, ubvec)?;
            let report = partition_into(&graph, k, &options, part)
                .map_err(|error| width::add_offsets_hint(error, graph.xadj))?;
            store_sum(self.objval, report.objective);
            watch::after(call, |watcher| {
                let subject = Subject::new(graph, Task::partition(k, &options), 0)?;
                watcher
                    .inspect(&subject, part, || rival(&reader, scheme, &subject)?.partition_graph())
            });
            let summary = PartitionSummary { k, objective: options.objective, report: &report };
            log_partition(&reader, GraphSize(&graph), summary);
            Ok(())
        }
    }
}
