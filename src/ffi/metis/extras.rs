//! Two functions that are not in METIS 5.1.0's header, but that programs import.

use super::settings::warn_of_repair;
use super::status::run;
use crate::Graph;
use crate::ffi::arguments::{count, input, output, rows};
use crate::ffi::call::GraphSize;
use crate::ffi::width;
use crate::graph::{locality, sizes};
use crate::runtime::{Idx, Real};
use std::ffi::c_int;

/// Gives each vertex a new number in `old2new`, so that the vertices of each part are consecutive
/// and in reverse breadth-first order. From METIS 5.2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_CacheFriendlyReordering(
    nvtxs: Idx,
    xadj: *mut Idx,
    adjncy: *mut Idx,
    part: *mut Idx,
    old2new: *mut Idx,
) -> c_int {
    // SAFETY: METIS's contract.
    run("METIS_CacheFriendlyReordering", |call| unsafe {
        let n = count("nvtxs", nvtxs, 0)?;
        let (xadj, adjncy) = rows(n, ("xadj", xadj), ("adjncy", adjncy), false)?;
        let graph = Graph::new(xadj, adjncy);
        let (part, old2new) = (input("part", part, n)?, output("old2new", old2new, n)?);
        let repaired = locality::renumber_by_part(&graph, part, old2new)
            .map_err(|error| width::add_offsets_hint(error, xadj))?;
        warn_of_repair(call, repaired.as_deref());
        call.log(format_args!("{} threads={}", GraphSize(&graph), call.threads()));
        Ok(())
    })
}

/// The largest part's count over the mean, or 0 for invalid input. An internal function of METIS,
/// which FreeFEM imports and declares itself.
///
/// cbindgen:ignore
#[unsafe(no_mangle)]
pub unsafe extern "C" fn libmetis__ComputeElementBalance(
    ne: Idx,
    nparts: Idx,
    parts: *mut Idx,
) -> Real {
    let mut balance = 0.0;
    run("libmetis__ComputeElementBalance", |call| {
        let (n, k) = (count("ne", ne, 0)?, count("nparts", nparts, 1)?);
        // SAFETY: METIS's contract.
        balance = sizes::largest_over_mean(unsafe { input("where", parts, n) }?, k)?;
        call.log(format_args!("n={n} k={k} balance={balance:.4} threads=1"));
        Ok(())
    });
    balance as Real
}
