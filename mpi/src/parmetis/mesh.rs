//! The two functions that take a mesh.

use super::arguments::numbered_spread;
use super::partitioning::{Arguments, Partitioning};
use super::rival::{Elements, Function, Rival};
use crate::collective::Collective;
use crate::spread::Spread;
use crate::watch::count_edges_and_watch;
use kmpart::distributed::{self, DistributedMesh};
use kmpart::ffi::arguments::{output, rows, scalar};
use kmpart::ffi::mesh::Malloced;
use kmpart::{Error, Idx, Mesh, MeshGraph, Real};

pub unsafe fn mesh_to_dual(
    call: &Collective,
    elmdist: *const Idx,
    eptr: *const Idx,
    eind: *const Idx,
    numflag: *const Idx,
    ncommonnodes: *const Idx,
    xadj: *mut *mut Idx,
    adjncy: *mut *mut Idx,
) -> Result<(), Error> {
    // SAFETY: see the crate.
    let (spread, (xadj, adjncy), (elements, dual)) = unsafe {
        let spread = numbered_spread(call, "elmdist", elmdist, numflag)?;
        let outputs =
            call.locally(|| Ok((output("xadj", xadj, 1)?, output("adjncy", adjncy, 1)?)))?;
        (spread, outputs, dual_graph(call, spread, eptr, eind, ncommonnodes)?)
    };
    let (offsets, neighbours) =
        call.locally(|| Ok((malloced(dual.xadj)?, malloced(dual.adjncy)?)))?;
    let ne = spread.total();
    let m = count_edges_and_watch(call, neighbours.len(), |watch| {
        // SAFETY: this is that function.
        watch.time(ne, || unsafe { Rival::new(watch, spread)?.dual_graph(elements) })
    });
    (xadj[0], adjncy[0]) = (offsets.release(), neighbours.release());
    call.log(false, format_args!("ne={ne} m={m}"));
    Ok(())
}

pub unsafe fn part_mesh_kway(
    call: &Collective,
    elmdist: *const Idx,
    eptr: *const Idx,
    eind: *const Idx,
    elmwgt: *const Idx,
    wgtflag: *const Idx,
    numflag: *const Idx,
    ncon: *const Idx,
    ncommonnodes: *const Idx,
    nparts: *const Idx,
    tpwgts: *const Real,
    ubvec: *const Real,
    options: *const Idx,
    edgecut: *mut Idx,
    part: *mut Idx,
) -> Result<(), Error> {
    let arguments = Arguments { wgtflag, ncon, nparts, tpwgts, ubvec, options, edgecut, part };
    // SAFETY: see the crate.
    unsafe {
        let spread = numbered_spread(call, "elmdist", elmdist, numflag)?;
        let partitioning = Partitioning::new(call, spread, arguments)?;
        let (elements, dual) = dual_graph(call, spread, eptr, eind, ncommonnodes)?;
        let mut rows = dual.graph();
        call.locally(|| partitioning.weigh_vertices(&mut rows, "elmwgt", elmwgt))?;
        partitioning.run(rows, Function::Mesh(elements))
    }
}

unsafe fn dual_graph<'a>(
    call: &Collective,
    spread: Spread,
    eptr: *const Idx,
    eind: *const Idx,
    ncommonnodes: *const Idx,
) -> Result<(Elements<'a>, MeshGraph), Error> {
    // SAFETY: see the crate.
    let (ncommon, (eptr, eind)) = call.locally(|| unsafe {
        let ncommon = scalar("ncommonnodes", ncommonnodes)?.max(1) as usize;
        Ok((ncommon, rows(spread.own, ("eptr", eptr), ("eind", eind), spread.base() == 1)?))
    })?;
    let mesh = DistributedMesh::new(spread.firsts, Mesh::new(eptr, eind));
    let dual = distributed::dual_graph(call.mpi, &mesh, ncommon, call.threads(0))?;
    Ok((Elements { eptr, eind, ncommon }, dual))
}

fn malloced(values: Vec<Idx>) -> Result<Malloced, Error> {
    let mut copy = Malloced::zeroed(values.len()).ok_or(Error::OutOfMemory)?;
    copy.copy_from_slice(&values);
    Ok(copy)
}
