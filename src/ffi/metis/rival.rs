//! The same call once more, to the METIS that the program has loaded.
//!
//! It gets copies, because it writes to its input. They count from 0 and have no self loops, which
//! spares it two things that it handles badly.

// `Real` is `f32` in only some builds.
#![allow(clippy::useless_conversion)]

use super::constants::METIS_NOPTIONS;
use crate::ffi::call::Call;
use crate::ffi::watch::original::{Arguments, Original, caller_is_parmetis};
use crate::ffi::watch::{Answer, Subject, Task, hazard};
use crate::mesh::{Mesh, View};
use crate::runtime::{Idx, List, Real, wide};
use crate::{EvaluateOptions, evaluate};
use std::ptr::null_mut;

/// The options as the original should get them.
pub(super) type Slots = [Idx; METIS_NOPTIONS];

/// An array that the original may write to, or null.
struct Lent<T>(Option<List<T>>);

impl<T: Default> Lent<T> {
    /// It gets a spare entry, so that even an empty one has an address.
    fn of(values: Option<impl IntoIterator<Item = T>>) -> Self {
        Self(values.map(|values| values.into_iter().chain([T::default()]).collect()))
    }

    fn pointer(&mut self) -> *mut T {
        self.0.as_mut().map_or(null_mut(), |values| values.as_mut_ptr())
    }
}

fn indices(values: Option<&[Idx]>) -> Lent<Idx> {
    Lent::of(values.map(|values| values.iter().copied()))
}

fn reals(values: Option<&[f32]>) -> Lent<Real> {
    Lent::of(values.map(|values| values.iter().copied().map(Real::from)))
}

fn zeros(len: usize) -> List<Idx> {
    List::filled(len, 0)
}

/// The original of one call, with copies of what most calls take.
pub(super) struct Rival {
    original: Original,
    slots: Slots,
    n: Idx,
    ncon: Idx,
    k: Idx,
    xadj: Lent<Idx>,
    adjncy: Lent<Idx>,
    vwgt: Lent<Idx>,
    vsize: Lent<Idx>,
    adjwgt: Lent<Idx>,
    tpwgts: Lent<Real>,
    ubvec: Lent<Real>,
    result: List<Idx>,
}

impl Rival {
    /// The original for `call`, or why it cannot be asked.
    pub(super) fn new(call: &Call, subject: &Subject, slots: Slots) -> Result<Self, String> {
        let original = find(call)?;
        if original.has_other_layout() && slots.iter().any(|&value| value != -1) {
            return Err(format!("{} has another layout of options", original.library));
        }
        if let Some(reason) = hazard(subject) {
            return Err(format!("METIS may crash or fail, since {reason}"));
        }
        let graph = subject.graph();
        let (k, targets, tolerances) = match subject.task {
            Task::Partition { k, options, .. } => (k, options.targets, options.tolerances),
            Task::Order { domains, .. } => (domains, None, None),
            Task::Separator => (2, None, None),
        };
        Ok(Self {
            original,
            slots,
            n: graph.vertex_count() as Idx,
            ncon: graph.ncon as Idx,
            k: k as Idx,
            xadj: indices(Some(graph.xadj)),
            adjncy: indices(Some(graph.adjncy)),
            vwgt: indices(graph.vwgt),
            vsize: indices(graph.vsize),
            adjwgt: indices(graph.adjwgt),
            tpwgts: reals(targets),
            ubvec: reals(tolerances),
            result: zeros(graph.vertex_count()),
        })
    }

    /// For a call that asks METIS's k-way method for connected parts.
    pub(super) fn require_connected(self, subject: &Subject) -> Result<Self, String> {
        let whole = evaluate(&subject.graph(), 1, &self.result, &EvaluateOptions::default());
        if whole.map_err(|error| error.to_string())?.components > 1 {
            return Err("METIS refuses CONTIG, since the graph is not connected".into());
        }
        Ok(self)
    }

    /// `METIS_PartGraphKway` or `METIS_PartGraphRecursive`.
    pub(super) unsafe fn partition_graph(mut self) -> Result<Answer, String> {
        let mut objval: Idx = 0;
        let arguments = (
            &raw mut self.n,
            &raw mut self.ncon,
            self.xadj.pointer(),
            self.adjncy.pointer(),
            self.vwgt.pointer(),
            self.vsize.pointer(),
            self.adjwgt.pointer(),
            &raw mut self.k,
            self.tpwgts.pointer(),
            self.ubvec.pointer(),
            self.slots.as_mut_ptr(),
            &raw mut objval,
            self.result.as_mut_ptr(),
        );
        // SAFETY: of every call here. The original has the function's name, and so its arguments.
        unsafe { self.ask(arguments) }
    }

    /// `METIS_PartMeshDual` or `METIS_PartMeshNodal`.
    pub(super) unsafe fn partition_mesh(
        mut self,
        mesh: &Mesh,
        nodes: usize,
        view: View,
    ) -> Result<Answer, String> {
        let mut copy = MeshCopy::new(mesh, nodes)?;
        let (ne, nn, eptr, eind) = copy.pointers();
        let (vwgt, vsize, tpwgts) =
            (self.vwgt.pointer(), self.vsize.pointer(), self.tpwgts.pointer());
        let (k, options, part) =
            (&raw mut self.k, self.slots.as_mut_ptr(), self.result.as_mut_ptr());
        let (mut objval, mut derived): (Idx, _) = (0, zeros(nodes.max(mesh.element_count())));
        let (objval, derived) = (&raw mut objval, derived.as_mut_ptr());
        unsafe {
            match view {
                View::Dual { ncommon } => {
                    let ncommon = &mut (ncommon as Idx);
                    self.ask((
                        ne, nn, eptr, eind, vwgt, vsize, ncommon, k, tpwgts, options, objval, part,
                        derived,
                    ))
                }
                View::Nodal => self.ask((
                    ne, nn, eptr, eind, vwgt, vsize, k, tpwgts, options, objval, derived, part,
                )),
            }
        }
    }

    /// `METIS_NodeND`, or `METIS_NodeNDP` if it `has_domains`.
    pub(super) unsafe fn order(mut self, has_domains: bool) -> Result<Answer, String> {
        let (xadj, adjncy, vwgt) =
            (self.xadj.pointer(), self.adjncy.pointer(), self.vwgt.pointer());
        let (mut perm, mut sizes) = (zeros(self.result.len()), zeros(2 * self.k as usize));
        let (options, perm, iperm) =
            (self.slots.as_mut_ptr(), perm.as_mut_ptr(), self.result.as_mut_ptr());
        let (mut n, domains) = (self.n, self.k);
        unsafe {
            if has_domains {
                self.ask((n, xadj, adjncy, vwgt, domains, options, perm, iperm, sizes.as_mut_ptr()))
            } else {
                self.ask((&raw mut n, xadj, adjncy, vwgt, options, perm, iperm))
            }
        }
    }

    /// `METIS_ComputeVertexSeparator`.
    pub(super) unsafe fn separate(mut self) -> Result<Answer, String> {
        let (xadj, adjncy, vwgt) =
            (self.xadj.pointer(), self.adjncy.pointer(), self.vwgt.pointer());
        let (n, options, part) =
            (&raw mut self.n, self.slots.as_mut_ptr(), self.result.as_mut_ptr());
        unsafe { self.ask((n, xadj, adjncy, vwgt, options, &mut (0 as Idx), part)) }
    }

    /// `METIS_NodeRefine`, from the caller's `sides`.
    pub(super) unsafe fn refine(
        mut self,
        sides: &[Idx],
        markers: Option<&[Idx]>,
        ubfactor: f32,
    ) -> Result<Answer, String> {
        self.result.copy_from_slice(sides);
        let mut markers = indices(Some(markers.ok_or("METIS may crash, since hmarker is NULL")?));
        let (xadj, adjncy, vwgt) =
            (self.xadj.pointer(), self.adjncy.pointer(), self.vwgt.pointer());
        let (n, sides) = (self.n, self.result.as_mut_ptr());
        unsafe { self.ask((n, xadj, vwgt, adjncy, sides, markers.pointer(), Real::from(ubfactor))) }
    }

    /// `SuiteSparse_metis_METIS_NodeND`.
    pub(super) unsafe fn order_for_cholmod(self) -> Result<Answer, String> {
        let mut perm = List::filled(self.result.len(), 0);
        unsafe { self.ask_in_64_bits(&mut perm) }
    }

    /// `SuiteSparse_metis_METIS_ComputeVertexSeparator`.
    pub(super) unsafe fn separate_for_cholmod(self) -> Result<Answer, String> {
        unsafe { self.ask_in_64_bits(&mut [0]) }
    }

    /// Both of CHOLMOD's functions take a graph, options, an `unused` output, and then the result.
    unsafe fn ask_in_64_bits(self, unused: &mut [i64]) -> Result<Answer, String> {
        let widen = |lent: Lent<Idx>| Lent(lent.0.map(|all| all.into_iter().map(wide).collect()));
        let [mut xadj, mut adjncy, mut vwgt] = [self.xadj, self.adjncy, self.vwgt].map(widen);
        let (mut n, mut slots) = (wide(self.n), self.slots.map(wide));
        let mut result = List::filled(self.result.len(), 0i64);
        let arguments = (
            &raw mut n,
            xadj.pointer(),
            adjncy.pointer(),
            vwgt.pointer(),
            slots.as_mut_ptr(),
            unused.as_mut_ptr(),
            result.as_mut_ptr(),
        );
        let seconds = unsafe { self.original.call(arguments) }?;
        let result: List<Idx> = result.iter().map(|&value| value as Idx).collect();
        Ok(Answer { library: self.original.library, seconds, result: result.into_vec() })
    }

    /// By reference, since the arguments point into `self`.
    unsafe fn ask(&mut self, arguments: impl Arguments) -> Result<Answer, String> {
        let seconds = unsafe { self.original.call(arguments) }?;
        let result = std::mem::take(&mut self.result).into_vec();
        Ok(Answer { library: self.original.library.clone(), seconds, result })
    }
}

/// `METIS_MeshToDual` or `METIS_MeshToNodal`.
pub(super) unsafe fn build_graph(
    call: &Call,
    mesh: &Mesh,
    nodes: usize,
    view: View,
) -> Result<Answer, String> {
    let (original, mut copy) = (find(call)?, MeshCopy::new(mesh, nodes)?);
    let (ne, nn, eptr, eind) = copy.pointers();
    let (numflag, mut arrays) = (&mut (0 as Idx), [null_mut::<Idx>(); 2]);
    let [xadj, adjncy] = arrays.each_mut();
    // SAFETY: the original has the function's name, and returns arrays from `malloc`.
    let seconds = unsafe {
        let seconds = match view {
            View::Dual { ncommon } => {
                original.call((ne, nn, eptr, eind, &mut (ncommon as Idx), numflag, xadj, adjncy))
            }
            View::Nodal => original.call((ne, nn, eptr, eind, numflag, xadj, adjncy)),
        }?;
        arrays.into_iter().for_each(|array| libc::free(array.cast()));
        seconds
    };
    Ok(Answer { library: original.library, seconds, result: Vec::new() })
}

fn find(call: &Call) -> Result<Original, String> {
    if caller_is_parmetis() {
        return Err("ParMETIS made this call and did the rest of the work itself; \
                    add --mpi to replace and compare ParMETIS"
            .into());
    }
    Original::find(call.name())
}

struct MeshCopy {
    ne: Idx,
    nn: Idx,
    eptr: Lent<Idx>,
    eind: Lent<Idx>,
}

impl MeshCopy {
    fn new(mesh: &Mesh, nodes: usize) -> Result<Self, String> {
        if mesh.element_count() == 0 || mesh.eptr.windows(2).any(|ends| ends[0] == ends[1]) {
            return Err("METIS may crash, since the mesh or an element is empty".into());
        }
        let from_zero = |values: &[Idx]| Lent::of(Some(values.iter().map(|at| at - mesh.base())));
        let (ne, nn) = (mesh.element_count() as Idx, nodes as Idx);
        Ok(Self { ne, nn, eptr: from_zero(mesh.eptr), eind: from_zero(mesh.eind) })
    }

    fn pointers(&mut self) -> (*mut Idx, *mut Idx, *mut Idx, *mut Idx) {
        (&raw mut self.ne, &raw mut self.nn, self.eptr.pointer(), self.eind.pointer())
    }
}
