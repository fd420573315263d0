//! The four functions that partition a graph.

use super::arguments::numbered_spread;
use super::partitioning::{Arguments, Partitioning};
use super::rival::Function;
use crate::collective::Collective;
use kmpart::ffi::arguments::{GraphPointers, input, invalid};
use kmpart::{Error, Idx, Real};
use std::ptr::null;

/// The caller's arguments of these names.
struct Rows {
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
    vsize: *const Idx,
    adjwgt: *const Idx,
    numflag: *const Idx,
}

pub unsafe fn part_kway(
    call: &Collective,
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
    adjwgt: *const Idx,
    wgtflag: *const Idx,
    numflag: *const Idx,
    ncon: *const Idx,
    nparts: *const Idx,
    tpwgts: *const Real,
    ubvec: *const Real,
    options: *const Idx,
    edgecut: *mut Idx,
    part: *mut Idx,
) -> Result<(), Error> {
    let rows = Rows { vtxdist, xadj, adjncy, vwgt, vsize: null(), adjwgt, numflag };
    let arguments = Arguments { wgtflag, ncon, nparts, tpwgts, ubvec, options, edgecut, part };
    // SAFETY: see the crate.
    unsafe { rows.partition(call, arguments, Function::Kway) }
}

/// The coordinates are only a hint for speed, which the engine does not need.
pub unsafe fn part_geom_kway(
    call: &Collective,
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
    adjwgt: *const Idx,
    wgtflag: *const Idx,
    numflag: *const Idx,
    ndims: *const Idx,
    xyz: *const Real,
    ncon: *const Idx,
    nparts: *const Idx,
    tpwgts: *const Real,
    ubvec: *const Real,
    options: *const Idx,
    edgecut: *mut Idx,
    part: *mut Idx,
) -> Result<(), Error> {
    let rows = Rows { vtxdist, xadj, adjncy, vwgt, vsize: null(), adjwgt, numflag };
    let arguments = Arguments { wgtflag, ncon, nparts, tpwgts, ubvec, options, edgecut, part };
    // SAFETY: see the crate.
    unsafe { rows.partition(call, arguments, Function::GeomKway { ndims, xyz }) }
}

pub unsafe fn refine_kway(
    call: &Collective,
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
    adjwgt: *const Idx,
    wgtflag: *const Idx,
    numflag: *const Idx,
    ncon: *const Idx,
    nparts: *const Idx,
    tpwgts: *const Real,
    ubvec: *const Real,
    options: *const Idx,
    edgecut: *mut Idx,
    part: *mut Idx,
) -> Result<(), Error> {
    let rows = Rows { vtxdist, xadj, adjncy, vwgt, vsize: null(), adjwgt, numflag };
    let arguments = Arguments { wgtflag, ncon, nparts, tpwgts, ubvec, options, edgecut, part };
    // SAFETY: see the crate.
    unsafe { rows.partition(call, arguments, Function::Refine) }
}

#[allow(clippy::unnecessary_cast)]
pub unsafe fn adaptive_repart(
    call: &Collective,
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
    vsize: *const Idx,
    adjwgt: *const Idx,
    wgtflag: *const Idx,
    numflag: *const Idx,
    ncon: *const Idx,
    nparts: *const Idx,
    tpwgts: *const Real,
    ubvec: *const Real,
    ipc2redist: *const Real,
    options: *const Idx,
    edgecut: *mut Idx,
    part: *mut Idx,
) -> Result<(), Error> {
    let cut_cost = call.locally(|| {
        // SAFETY: see the crate.
        let cost = unsafe { input("ipc2redist", ipc2redist, 1) }?[0];
        if !cost.is_finite() || cost < 0.0 {
            return invalid(format_args!("ipc2redist = {cost} must be finite and not negative"));
        }
        Ok(cost.abs().min(f32::MAX as Real) as f32)
    })?;
    call.require_same([("ipc2redist", cut_cost.to_bits().into())])?;
    let rows = Rows { vtxdist, xadj, adjncy, vwgt, vsize, adjwgt, numflag };
    let arguments = Arguments { wgtflag, ncon, nparts, tpwgts, ubvec, options, edgecut, part };
    // SAFETY: see the crate.
    unsafe { rows.partition(call, arguments, Function::Repartition { cut_cost }) }
}

impl Rows {
    unsafe fn partition(
        self,
        call: &Collective,
        arguments: Arguments,
        function: Function,
    ) -> Result<(), Error> {
        let Self { vtxdist, xadj, adjncy, vwgt, vsize, adjwgt, numflag } = self;
        // SAFETY: see the crate.
        unsafe {
            let spread = numbered_spread(call, "vtxdist", vtxdist, numflag)?;
            let partitioning = Partitioning::new(call, spread, arguments)?;
            let rows = call.locally(|| {
                let (n, none) = (spread.own, null());
                let rows =
                    GraphPointers { n, ncon: 1, xadj, adjncy, vwgt: none, adjwgt: none, vsize };
                let mut rows = rows.borrow(spread.base() == 1)?;
                partitioning.weigh_vertices(&mut rows, "vwgt", vwgt)?;
                partitioning.weigh_edges(&mut rows, adjwgt)?;
                Ok(rows)
            })?;
            partitioning.run(rows, function)
        }
    }
}
