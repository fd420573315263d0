//! The names under which CHOLMOD 4 and later call their own copy of METIS 5.1.0.
//!
//! That copy has 64-bit indices and the `5.1` layout, whatever other METIS the process holds. So
//! these functions have both in every build, and a 32-bit build works on narrowed copies.

use super::layout::{Layout, SLOTS_READ};
use super::options::OptionReader;
use super::order::{order_graph, ordering_options, pointers, separate_graph, separator_options};
use super::rival::Rival;
use super::status::serve;
use crate::Graph;
use crate::ffi::arguments::{count, input, optional, output};
use crate::ffi::call::Call;
use crate::runtime::{Error, Idx, wide};
use std::borrow::Cow;
use std::ffi::c_int;
use std::ptr::null;

/// `METIS_NodeND`.
///
/// cbindgen:ignore
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SuiteSparse_metis_METIS_NodeND(
    nvtxs: *mut i64,
    xadj: *mut i64,
    adjncy: *mut i64,
    vwgt: *mut i64,
    options: *mut i64,
    perm: *mut i64,
    iperm: *mut i64,
) -> c_int {
    let all = (nvtxs, xadj, adjncy, vwgt, options, perm, iperm);
    // SAFETY: METIS's contract.
    unsafe {
        serve("SuiteSparse_metis_METIS_NodeND", all, |call| {
            let n = vertex_count(nvtxs)?;
            let (perm, iperm) = (output("perm", perm, n)?, output("iperm", iperm, n)?);
            with_arguments(call, n, [xadj, adjncy, vwgt, options], |reader, graph| {
                let options = ordering_options(reader)?;
                let ordering =
                    order_graph(reader, graph, &options, 1, |rival| rival.order_for_cholmod())?;
                widen(&ordering.perm, perm);
                widen(&ordering.iperm, iperm);
                Ok(())
            })
        })
    }
}

/// `METIS_ComputeVertexSeparator`.
///
/// cbindgen:ignore
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SuiteSparse_metis_METIS_ComputeVertexSeparator(
    nvtxs: *mut i64,
    xadj: *mut i64,
    adjncy: *mut i64,
    vwgt: *mut i64,
    options: *mut i64,
    sepsize: *mut i64,
    part: *mut i64,
) -> c_int {
    let all = (nvtxs, xadj, adjncy, vwgt, options, sepsize, part);
    // SAFETY: METIS's contract.
    unsafe {
        serve("SuiteSparse_metis_METIS_ComputeVertexSeparator", all, |call| {
            let n = vertex_count(nvtxs)?;
            let sepsize = output("sepsize", sepsize, usize::from(!sepsize.is_null()))?;
            let part = output("part", part, n)?;
            with_arguments(call, n, [xadj, adjncy, vwgt, options], |reader, graph| {
                let ask = |rival: Rival| rival.separate_for_cholmod();
                let separator = separate_graph(reader, graph, &separator_options(reader)?, ask)?;
                widen(&separator.sides, part);
                sepsize.fill(separator.weights[2]);
                Ok(())
            })
        })
    }
}

unsafe fn vertex_count(nvtxs: *const i64) -> Result<usize, Error> {
    // SAFETY: the pointer is null or valid.
    count("nvtxs", narrow("nvtxs", unsafe { input("nvtxs", nvtxs, 1) }?)?[0], 0)
}

/// Runs `job` on the caller's options and graph, in this build's width.
unsafe fn with_arguments(
    call: &Call,
    n: usize,
    [xadj, adjncy, vwgt, options]: [*mut i64; 4],
    job: impl FnOnce(&OptionReader, Graph) -> Result<(), Error>,
) -> Result<(), Error> {
    // SAFETY: every pointer is null or as long as METIS's contract says, and so is each copy.
    unsafe {
        let slots = optional("options", options, SLOTS_READ)?.unwrap_or(&[-1; SLOTS_READ]);
        let slots = narrow("options", slots)?;
        let reader = OptionReader::in_layout(call, &slots, Layout::V5_1)?;
        let xadj = narrow("xadj", input("xadj", xadj, if n == 0 { 0 } else { n + 1 })?)?;
        // Invalid offsets are named when the graph is borrowed or checked.
        let arcs = match xadj[..] {
            [first @ (0 | 1), .., last] => usize::try_from(last.saturating_sub(first)).unwrap_or(0),
            _ => 0,
        };
        let adjncy = narrow("adjncy", input("adjncy", adjncy, arcs)?)?;
        let vwgt = optional("vwgt", vwgt, n)?.map(|vwgt| narrow("vwgt", vwgt)).transpose()?;
        let vwgt = vwgt.as_deref().map_or(null(), <[Idx]>::as_ptr);
        let graph = pointers(n, xadj.as_ptr(), adjncy.as_ptr(), vwgt);
        job(&reader, graph.borrow(reader.counts_from_one()?)?)
    }
}

#[cfg(feature = "idx64")]
fn narrow<'a>(_: &str, values: &'a [i64]) -> Result<Cow<'a, [Idx]>, Error> {
    Ok(Cow::Borrowed(values))
}

#[cfg(not(feature = "idx64"))]
fn narrow<'a>(name: &str, values: &'a [i64]) -> Result<Cow<'a, [Idx]>, Error> {
    if let Some(at) = values.iter().position(|&value| Idx::try_from(value).is_err()) {
        return crate::ffi::arguments::invalid(format_args!(
            "{name}[{at}] = {} does not fit this library's width of 32 (use \
             `kmpart run --index-width 64`, or build with idx64)",
            values[at]
        ));
    }
    let copy: crate::runtime::List<Idx> = values.iter().map(|&value| value as Idx).collect();
    Ok(Cow::Owned(copy.into_vec()))
}

fn widen(values: &[Idx], output: &mut [i64]) {
    output.iter_mut().zip(values).for_each(|(slot, &value)| *slot = wide(value));
}
