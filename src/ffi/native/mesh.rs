//! `kmp_mesh`, its graphs and its partitions.

use super::options::{Shape, kmp_options};
use super::result::{Destination, kmp_result};
use super::status::{kmp_status, run};
use crate::ffi::arguments::{count, input};
use crate::ffi::call::{Call, PartitionSummary};
use crate::ffi::mesh::{MeshPointers, MeshSize};
use crate::ffi::watch;
use crate::mesh::View;
use crate::runtime::{Error, Idx};

/// Elements as lists of nodes. If eptr[0] is 1, nodes, elements and parts count from 1.
#[repr(C)]
pub struct kmp_mesh {
    /// The number of elements.
    pub ne: Idx,
    /// The number of nodes, unused ones included.
    pub nn: Idx,
    /// ne + 1 offsets into `eind`.
    pub eptr: *const Idx,
    /// The nodes of all elements.
    pub eind: *const Idx,
    /// A weight for each element (dual) or node (nodal), or NULL for all 1.
    pub vwgt: *const Idx,
    /// Likewise what each costs to send. Only the volume objective and repartitioning read it.
    pub vsize: *const Idx,
}

/// Splits the elements into `nparts` parts through the graph of kmp_dual_graph, and gives each node
/// the part of most of its elements. `options` and `result` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_partition_mesh_dual(
    mesh: *const kmp_mesh,
    ncommon: Idx,
    nparts: Idx,
    options: *const kmp_options,
    epart: *mut Idx,
    npart: *mut Idx,
    result: *mut kmp_result,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_partition_mesh_dual", |call| unsafe {
        partition(call, read(mesh)?, dual(ncommon)?, nparts, options, epart, npart, result)
    })
}

/// Splits the nodes into `nparts` parts through the graph of kmp_nodal_graph, and gives each element
/// the part of most of its nodes. `options` and `result` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_partition_mesh_nodal(
    mesh: *const kmp_mesh,
    nparts: Idx,
    options: *const kmp_options,
    epart: *mut Idx,
    npart: *mut Idx,
    result: *mut kmp_result,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_partition_mesh_nodal", |call| unsafe {
        partition(call, read(mesh)?, View::Nodal, nparts, options, epart, npart, result)
    })
}

/// Builds the graph of the elements on up to `threads` threads (0: the default). Two are adjacent
/// when they share at least one node, and at least `ncommon` nodes or all but one of either's.
/// Release both arrays with kmp_release or free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_dual_graph(
    mesh: *const kmp_mesh,
    ncommon: Idx,
    threads: usize,
    xadj: *mut *mut Idx,
    adjncy: *mut *mut Idx,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_dual_graph", |call| unsafe {
        convert(call, read(mesh)?, dual(ncommon)?, threads, xadj, adjncy)
    })
}

/// Builds the graph of the nodes on up to `threads` threads (0: the default). Two are adjacent when
/// an element lists both. Release both arrays with kmp_release or free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_nodal_graph(
    mesh: *const kmp_mesh,
    threads: usize,
    xadj: *mut *mut Idx,
    adjncy: *mut *mut Idx,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_nodal_graph", |call| unsafe {
        convert(call, read(mesh)?, View::Nodal, threads, xadj, adjncy)
    })
}

/// Releases an array from kmp_dual_graph or kmp_nodal_graph. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_release(array: *mut Idx) {
    // SAFETY: it is null or came from `calloc`.
    unsafe { libc::free(array.cast()) };
}

unsafe fn read(mesh: *const kmp_mesh) -> Result<MeshPointers, Error> {
    // SAFETY: the pointer is null or valid.
    let kmp_mesh { ne, nn, eptr, eind, vwgt, vsize } = unsafe { input("mesh", mesh, 1) }?[0];
    let (ne, nn) = (count("ne", ne, 0)?, count("nn", nn, 0)?);
    Ok(MeshPointers { ne, nn, eptr, eind, vwgt, vsize, from_one: false })
}

fn dual(ncommon: Idx) -> Result<View, Error> {
    Ok(View::Dual { ncommon: count("ncommon", ncommon, 1)? })
}

unsafe fn convert(
    call: &Call,
    mesh: MeshPointers,
    view: View,
    threads: usize,
    xadj: *mut *mut Idx,
    adjncy: *mut *mut Idx,
) -> Result<(), Error> {
    // SAFETY: every pointer is null or as the header describes it.
    let edges = unsafe { mesh.graph(view, threads, xadj, adjncy) }?;
    call.log(format_args!("{} m={edges} threads={}", MeshSize(&mesh, view), call.threads()));
    Ok(())
}

unsafe fn partition(
    call: &Call,
    mesh: MeshPointers,
    view: View,
    nparts: Idx,
    options: *const kmp_options,
    epart: *mut Idx,
    npart: *mut Idx,
    result: *mut kmp_result,
) -> Result<(), Error> {
    let k = count("nparts", nparts, 1)?;
    // SAFETY: every pointer is null or as the header describes it.
    unsafe {
        let destination = Destination::new(result)?;
        let shape = Shape { n: mesh.vertex_count(view), ncon: 1, k };
        kmp_options::read(options)?.apply(shape, |options| {
            let report = mesh.partition(view, k, options, epart, npart)?;
            destination.store(&report);
            watch::after(call, |watcher| {
                mesh.show(watcher, (view, k, options), [epart, npart], |_, _| {
                    Err(watch::NATIVE.into())
                })
            });
            let figures = PartitionSummary { k, objective: options.objective, report: &report };
            call.log(format_args!("{} m={} {figures}", MeshSize(&mesh, view), report.edges));
            Ok(())
        })
    }
}
