//! What METIS's mesh calls and the native ones share: borrowing a mesh, and returning its graph.

use super::arguments::{input, optional, output, rows};
use super::watch::{Answer, Subject, Task, Watcher};
use super::width;
use crate::mesh::{self, Mesh, View};
use crate::runtime::{Error, Idx, memory};
use crate::{Graph, Options, Report};
use std::fmt::{self, Display};
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

/// A mesh as it arrives from C. Every pointer is null or as long as the counts say.
#[derive(Clone, Copy)]
pub struct MeshPointers {
    pub ne: usize,
    pub nn: usize,
    pub eptr: *const Idx,
    pub eind: *const Idx,
    pub vwgt: *const Idx,
    pub vsize: *const Idx,
    /// Whether the caller said that it counts from 1.
    pub from_one: bool,
}

impl MeshPointers {
    /// Stores the arrays of the mesh's graph, which come from `malloc`, and returns its number of
    /// edges.
    pub unsafe fn graph(
        &self,
        view: View,
        threads: usize,
        xadj: *mut *mut Idx,
        adjncy: *mut *mut Idx,
    ) -> Result<usize, Error> {
        // SAFETY: see the type; `xadj` and `adjncy` are null or point to a pointer each.
        let (xadj, adjncy, mesh) =
            unsafe { (output("xadj", xadj, 1)?, output("adjncy", adjncy, 1)?, self.borrow()?) };
        let (offsets, neighbours) = mesh::graph_arrays(&mesh, view, threads, Malloced::zeroed)
            .map_err(|error| width::add_offsets_hint(error, mesh.eptr))?;
        let edges = neighbours.len() / 2;
        (xadj[0], adjncy[0]) = (offsets.release(), neighbours.release());
        Ok(edges)
    }

    /// Partitions the mesh into `epart` and `npart`.
    pub unsafe fn partition(
        &self,
        view: View,
        k: usize,
        options: &Options,
        epart: *mut Idx,
        npart: *mut Idx,
    ) -> Result<Report, Error> {
        // SAFETY: see the type; `epart` and `npart` are null or have `ne` and `nn` entries.
        unsafe {
            let mesh = self.weighted(view, options)?;
            let (epart, npart) =
                (output("epart", epart, self.ne)?, output("npart", npart, self.nn)?);
            mesh::partition_mesh_into(&mesh, view, k, options, epart, npart)
                .map_err(|error| width::add_offsets_hint(error, mesh.eptr))
        }
    }

    /// Shows `watcher` the partition that [`Self::partition`] has stored, as that of the mesh's graph.
    pub unsafe fn show(
        &self,
        watcher: &Watcher,
        (view, k, options): (View, usize, &Options),
        [epart, npart]: [*const Idx; 2],
        ask: impl FnOnce(&Subject, &Mesh) -> Result<Answer, String>,
    ) -> Result<(), Error> {
        let (n, parts) = (self.vertex_count(view), if view == View::Nodal { npart } else { epart });
        // SAFETY: as in `partition`.
        let (mesh, parts) = unsafe { (self.weighted(view, options)?, input("part", parts, n)?) };
        let rows = match view {
            View::Dual { ncommon } => mesh::dual_graph(&mesh, ncommon, options.threads),
            View::Nodal => mesh::nodal_graph(&mesh, options.threads),
        }?;
        let graph = Graph { vwgt: mesh.vwgt, vsize: mesh.vsize, ..rows.graph() };
        let mut subject = Subject::new(graph, Task::partition(k, options), options.threads)?;
        if view == View::Nodal && rows.xadj.windows(2).any(|ends| ends[0] == ends[1]) {
            subject =
                subject.with_caveat("The parts may differ: the call placed loose nodes last.");
        }
        watcher.inspect(&subject, parts, || ask(&subject, &mesh))
    }

    /// The number of vertices of one of the mesh's graphs.
    pub fn vertex_count(&self, view: View) -> usize {
        if view == View::Nodal { self.nn } else { self.ne }
    }

    unsafe fn weighted<'a>(&self, view: View, options: &Options) -> Result<Mesh<'a>, Error> {
        // SAFETY: see the type.
        unsafe {
            let mut mesh = self.borrow()?;
            mesh.vwgt = optional("vwgt", self.vwgt, self.vertex_count(view))?;
            if options.reads_sizes() {
                mesh.vsize = optional("vsize", self.vsize, self.vertex_count(view))?;
            }
            Ok(mesh)
        }
    }

    /// The mesh without its weights.
    pub unsafe fn borrow<'a>(&self) -> Result<Mesh<'a>, Error> {
        // SAFETY: see the type.
        let (eptr, eind) =
            unsafe { rows(self.ne, ("eptr", self.eptr), ("eind", self.eind), self.from_one) }?;
        Ok(Mesh::new(eptr, eind).with_node_count(self.nn))
    }
}

/// A mesh's size in a log line, with that of the graph in use.
pub struct MeshSize<'a>(pub &'a MeshPointers, pub View);

impl Display for MeshSize<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self(mesh, view) = self;
        write!(f, "ne={} nn={} n={}", mesh.ne, mesh.nn, mesh.vertex_count(*view))
    }
}

/// An array from the C allocator, since callers pass it to `free`.
pub struct Malloced {
    start: NonNull<Idx>,
    len: usize,
}

// SAFETY: it owns its elements, as a `Vec` does.
unsafe impl Send for Malloced {}

impl Malloced {
    /// Never null, even when empty: callers take that for a failure.
    pub fn zeroed(len: usize) -> Option<Self> {
        // SAFETY: `calloc` has no preconditions.
        let start = NonNull::new(unsafe { libc::calloc(len.max(1), size_of::<Idx>()) })?;
        Some(Self { start: start.cast(), len }).filter(|_| memory::leaves_headroom(0))
    }

    /// Hands the array over to the caller.
    pub fn release(self) -> *mut Idx {
        ManuallyDrop::new(self).start.as_ptr()
    }
}

impl Deref for Malloced {
    type Target = [Idx];

    fn deref(&self) -> &[Idx] {
        // SAFETY: `calloc` gave `len` zeros.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl DerefMut for Malloced {
    fn deref_mut(&mut self) -> &mut [Idx] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl Drop for Malloced {
    fn drop(&mut self) {
        // SAFETY: it came from `calloc`, and was not released.
        unsafe { libc::free(self.start.as_ptr().cast()) };
    }
}
