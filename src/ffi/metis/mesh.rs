//! METIS's mesh calls.

use super::constants::moptions_et::METIS_OPTION_PTYPE;
use super::constants::{mptype_et, rstatus_et};
use super::options::OptionReader;
use super::rival;
use super::settings::{Scheme, hierarchy, log_partition, partition_options, rival};
use super::status::serve;
use crate::ffi::arguments::{count, count_at, reals, scalar, store_sum};
use crate::ffi::call::{Call, PartitionSummary};
use crate::ffi::mesh::{MeshPointers, MeshSize};
use crate::ffi::{watch, width};
use crate::mesh::View;
use crate::runtime::{Error, Idx, Real};
use std::ffi::{c_int, c_void};
use std::ptr::null;

/// Splits the elements of a mesh into `nparts` parts through its dual graph, and gives each node
/// the part of most of its elements. `vwgt` and `vsize` belong to the elements.
///
/// `vwgt`, `vsize`, `tpwgts`, `options` and `objval` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_PartMeshDual(
    ne: *mut Idx,
    nn: *mut Idx,
    eptr: *mut Idx,
    eind: *mut Idx,
    vwgt: *mut Idx,
    vsize: *mut Idx,
    ncommon: *mut Idx,
    nparts: *mut Idx,
    tpwgts: *mut Real,
    options: *mut Idx,
    objval: *mut Idx,
    epart: *mut Idx,
    npart: *mut Idx,
) -> c_int {
    let all =
        (ne, nn, eptr, eind, vwgt, vsize, ncommon, nparts, tpwgts, options, objval, epart, npart);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_PartMeshDual", all, |call| {
            let mesh = MeshPointers { vwgt, vsize, ..mesh_pointers(ne, nn, eptr, eind)? };
            PartitionArguments { nparts, tpwgts, options, objval, epart, npart }.partition(
                call,
                mesh,
                dual_view(ncommon)?,
            )
        })
    }
}

/// Splits the nodes of a mesh into `nparts` parts through its nodal graph, and gives each element
/// the part of most of its nodes. `vwgt` and `vsize` belong to the nodes.
///
/// `vwgt`, `vsize`, `tpwgts`, `options` and `objval` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_PartMeshNodal(
    ne: *mut Idx,
    nn: *mut Idx,
    eptr: *mut Idx,
    eind: *mut Idx,
    vwgt: *mut Idx,
    vsize: *mut Idx,
    nparts: *mut Idx,
    tpwgts: *mut Real,
    options: *mut Idx,
    objval: *mut Idx,
    epart: *mut Idx,
    npart: *mut Idx,
) -> c_int {
    let all = (ne, nn, eptr, eind, vwgt, vsize, nparts, tpwgts, options, objval, epart, npart);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_PartMeshNodal", all, |call| {
            let mesh = MeshPointers { vwgt, vsize, ..mesh_pointers(ne, nn, eptr, eind)? };
            PartitionArguments { nparts, tpwgts, options, objval, epart, npart }.partition(
                call,
                mesh,
                View::Nodal,
            )
        })
    }
}

/// Builds the graph of a mesh's elements. Two are adjacent when they share at least one node, and
/// at least `ncommon` nodes or all but one of either's. `numflag` is 1 to count from 1, or else 0.
/// Release both arrays with METIS_Free or free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_MeshToDual(
    ne: *mut Idx,
    nn: *mut Idx,
    eptr: *mut Idx,
    eind: *mut Idx,
    ncommon: *mut Idx,
    numflag: *mut Idx,
    xadj: *mut *mut Idx,
    adjncy: *mut *mut Idx,
) -> c_int {
    let all = (ne, nn, eptr, eind, ncommon, numflag, xadj, adjncy);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_MeshToDual", all, |call| {
            build_graph(
                call,
                mesh_pointers(ne, nn, eptr, eind)?,
                dual_view(ncommon)?,
                numflag,
                xadj,
                adjncy,
            )
        })
    }
}

/// Builds the graph of a mesh's nodes. Two are adjacent when an element lists both. `numflag` is 1
/// to count from 1, or else 0. Release both arrays with METIS_Free or free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_MeshToNodal(
    ne: *mut Idx,
    nn: *mut Idx,
    eptr: *mut Idx,
    eind: *mut Idx,
    numflag: *mut Idx,
    xadj: *mut *mut Idx,
    adjncy: *mut *mut Idx,
) -> c_int {
    let all = (ne, nn, eptr, eind, numflag, xadj, adjncy);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_MeshToNodal", all, |call| {
            build_graph(
                call,
                mesh_pointers(ne, nn, eptr, eind)?,
                View::Nodal,
                numflag,
                xadj,
                adjncy,
            )
        })
    }
}

/// Releases an array from METIS_MeshToDual or METIS_MeshToNodal. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_Free(ptr: *mut c_void) -> c_int {
    // SAFETY: METIS's contract.
    unsafe { libc::free(ptr) };
    rstatus_et::METIS_OK as c_int
}

/// Reads the mesh's two counts. The caller fills in the weights and the numbering.
unsafe fn mesh_pointers(
    ne: *const Idx,
    nn: *const Idx,
    eptr: *const Idx,
    eind: *const Idx,
) -> Result<MeshPointers, Error> {
    // SAFETY: METIS's contract.
    let (ne, nn) = unsafe { (count_at("ne", ne, 0)?, count_at("nn", nn, 0)?) };
    Ok(MeshPointers { ne, nn, eptr, eind, vwgt: null(), vsize: null(), from_one: false })
}

/// As in METIS, an `ncommon` below 1 means 1.
unsafe fn dual_view(ncommon: *const Idx) -> Result<View, Error> {
    // SAFETY: METIS's contract.
    let ncommon = unsafe { scalar("ncommon", ncommon) }?;
    Ok(View::Dual { ncommon: count("ncommon", ncommon.max(1), 1)? })
}

unsafe fn build_graph(
    call: &Call,
    mut mesh: MeshPointers,
    view: View,
    numflag: *const Idx,
    xadj: *mut *mut Idx,
    adjncy: *mut *mut Idx,
) -> Result<(), Error> {
    // SAFETY: METIS's contract.
    let numflag = unsafe { scalar("numflag", numflag) }?;
    if !(0..=1).contains(&numflag) {
        let hint = width::hint_for_value(numflag);
        call.warn(format_args!("numflag = {numflag} is not 0 or 1, and is read as 0{hint}"));
    }
    mesh.from_one = numflag == 1;
    // SAFETY: METIS's contract.
    let edges = unsafe { mesh.graph(view, 0, xadj, adjncy) }?;
    let threads = call.threads();
    // SAFETY: METIS's contract.
    watch::after(call, |watcher| unsafe {
        let (given, n) = (mesh.borrow()?, mesh.vertex_count(view));
        watcher.time(n, given.eind, || rival::build_graph(call, &given, mesh.nn, view));
        Ok(())
    });
    call.log(format_args!("{} m={edges} threads={threads}", MeshSize(&mesh, view)));
    Ok(())
}

/// The arguments of either partitioning call, apart from the mesh.
struct PartitionArguments {
    nparts: *const Idx,
    tpwgts: *const Real,
    options: *const Idx,
    objval: *mut Idx,
    epart: *mut Idx,
    npart: *mut Idx,
}

impl PartitionArguments {
    unsafe fn partition(
        self,
        call: &Call,
        mut mesh: MeshPointers,
        view: View,
    ) -> Result<(), Error> {
        // SAFETY: every pointer is null or as long as METIS's contract says.
        unsafe {
            let k = count_at("nparts", self.nparts, 1)?;
            let reader = OptionReader::new(call, self.options)?;
            let ptype = reader.choice(METIS_OPTION_PTYPE, mptype_et::METIS_PTYPE_KWAY as Idx);
            // METIS takes any value but KWAY for RB.
            let ptype = ptype.unwrap_or_else(|error| {
                call.warn(format_args!("{error}; it is read as METIS_PTYPE_RB"));
                Some(mptype_et::METIS_PTYPE_RB as Idx)
            });
            let recursive = ptype == Some(mptype_et::METIS_PTYPE_RB as Idx);
            let scheme = if recursive { Scheme::Recursive } else { Scheme::Kway };
            mesh.from_one = reader.counts_from_one()?;
            let mut options = partition_options(&reader, scheme, 1)?;
            let factors = hierarchy(call, k);
            options.hierarchy = factors.as_deref();

            // Without anything to partition, any array may be a dummy.
            let tpwgts = if mesh.vertex_count(view) == 0 { null() } else { self.tpwgts };
            let targets = reals("tpwgts", tpwgts, k)?;
            options.targets = targets.as_deref();
            width::check_balance(&options, k, 1, tpwgts, null())?;
            let report = mesh.partition(view, k, &options, self.epart, self.npart)?;
            store_sum(self.objval, report.objective);
            watch::after(call, |watcher| {
                mesh.show(
                    watcher,
                    (view, k, &options),
                    [self.epart, self.npart],
                    |subject, given| {
                        rival(&reader, scheme, subject)?.partition_mesh(given, mesh.nn, view)
                    },
                )
            });
            let summary = PartitionSummary { k, objective: options.objective, report: &report };
            log_partition(
                &reader,
                format_args!("{} m={}", MeshSize(&mesh, view), report.edges),
                summary,
            );
            Ok(())
        }
    }
}
