//! The same call once more, to the ParMETIS that the program has loaded.
//!
//! It gets copies, because it writes to its input. They count from 0, since it misreads old parts
//! that count from 1.

// `Real` is `f32` in only some builds.
#![allow(clippy::useless_conversion)]

use crate::spread::{Spread, collect};
use crate::watch::{Reply, Watch};
use kmpart::distributed::{self, Transport};
use kmpart::ffi::watch::{Subject, Task, first, hazard};
use kmpart::{Error, Graph, Idx, Real};
use std::ffi::c_void;
use std::ptr::null_mut;

/// With fewer vertices on a rank, ParMETIS's dissection can run out of them and divide by zero.
const LEAST_ORDERED_PER_RANK: usize = 32;
/// The values of `ipc2redist` that ParMETIS takes.
const CUT_COSTS: std::ops::RangeInclusive<f32> = 0.0001..=1e6;
const PSR_UNCOUPLED: Idx = 2;

/// A mesh on one rank.
#[derive(Clone, Copy)]
pub struct Elements<'a> {
    pub eptr: &'a [Idx],
    pub eind: &'a [Idx],
    pub ncommon: usize,
}

/// Which of the partitioning functions was called, with the arguments that only it has.
#[derive(Clone, Copy)]
pub enum Function<'a> {
    Kway,
    /// kmpart has read neither.
    GeomKway {
        ndims: *const Idx,
        xyz: *const Real,
    },
    Refine,
    Repartition {
        cut_cost: f32,
    },
    Mesh(Elements<'a>),
}

/// What a partitioning call has been asked, beside its graph.
pub struct Goal<'a> {
    pub function: Function<'a>,
    pub k: usize,
    pub wgtflag: Idx,
    pub options: &'a distributed::Options<'a>,
    pub has_options: bool,
    pub is_uncoupled: bool,
}

/// Why ParMETIS should not be given the whole graph of `subject`, if so.
pub fn hazard_of_whole(subject: &Subject) -> Option<&'static str> {
    let lacks_old_part = match subject.task {
        Task::Partition { options, .. } => {
            options.previous.is_some_and(|parts| parts.contains(&-1))
        }
        _ => false,
    };
    hazard(subject).or(first(&[
        (subject.has_loops(), "the graph has self loops"),
        (lacks_old_part, "an old part is out of range"),
    ]))
}

/// Holds the arrays that ParMETIS is lent.
pub struct Rival<'a> {
    watch: &'a Watch<'a>,
    spread: Spread<'a>,
    indices: Vec<Vec<Idx>>,
    reals: Vec<Vec<Real>>,
    /// The first copy that did not fit in memory.
    failure: Option<Error>,
    result: Vec<Idx>,
}

impl<'a> Rival<'a> {
    pub fn new(watch: &'a Watch, spread: Spread<'a>) -> Result<Self, Error> {
        let result = watch.call.locally(|| collect(std::iter::repeat_n(0, spread.own)))?;
        Ok(Self { watch, spread, indices: Vec::new(), reals: Vec::new(), failure: None, result })
    }

    pub unsafe fn partition(
        mut self,
        rows: &Graph,
        goal: Goal,
        whole: Result<(), String>,
    ) -> Result<Reply, Error> {
        let Goal { function, k, wgtflag, options, has_options, is_uncoupled } = goal;
        let ranks = self.watch.call.mpi.size();
        let of_function = match function {
            Function::GeomKway { ndims, xyz } => {
                // SAFETY: see the crate.
                let is_valid = !xyz.is_null()
                    && unsafe { ndims.as_ref() }.is_some_and(|n| (1..=3).contains(n));
                (!is_valid).then_some("the coordinates are invalid")
            }
            Function::Repartition { cut_cost } => first(&[
                (ranks == 1, "there is only one rank"),
                (!CUT_COSTS.contains(&cut_cost), "ipc2redist is out of its range"),
            ]),
            Function::Kway | Function::Refine | Function::Mesh(_) => None,
        };
        let lacks_array = options.targets.is_none() || options.tolerances.is_none() || !has_options;
        let hazard = hazard_of_rows(rows).or(of_function).or(first(&[
            (lacks_array, "tpwgts, ubvec or options is NULL"),
            (options.tolerances.unwrap_or_default().contains(&1.0), "ubvec is 1"),
        ]));
        let objection = whole.and(self.watch.refuse_together(hazard));

        let base = self.spread.base();
        for (part, old) in self.result.iter_mut().zip(options.old_parts.unwrap_or_default()) {
            *part = old.saturating_sub(base);
        }
        let (dist, xadj, adjncy) = self.rows(rows.xadj, rows.adjncy);
        let [vwgt, adjwgt, vsize] =
            [rows.vwgt, rows.adjwgt, rows.vsize].map(|array| self.optional(array));
        let [numflag, ncon, nparts, cut] = [0, rows.ncon, k, 0].map(|value| self.scalar(value));
        let [tpwgts, ubvec] = [options.targets, options.tolerances]
            .map(|values| self.reals(values.unwrap_or_default().iter().copied().map(Real::from)));
        let coupling = if is_uncoupled || k != ranks { PSR_UNCOUPLED } else { 1 };
        let settings = self.copy(&[1, 0, options.seed as Idx, coupling], 0);
        let (flag, part, comm) = (self.copy(&[wgtflag], 0), self.result.as_mut_ptr(), self.comm());
        // SAFETY: of every call here. These are the arguments of the function that was called.
        unsafe {
            match function {
                Function::Kway | Function::Refine => self.ask(
                    objection,
                    (
                        dist, xadj, adjncy, vwgt, adjwgt, flag, numflag, ncon, nparts, tpwgts,
                        ubvec, settings, cut, part, comm,
                    ),
                ),
                Function::GeomKway { ndims, xyz } => {
                    let axes = if objection.is_ok() { *ndims as usize } else { 0 };
                    let xyz = self.reals((0..self.spread.own * axes).map(|at| *xyz.add(at)));
                    let ndims = self.scalar(axes);
                    self.ask(
                        objection,
                        (
                            dist, xadj, adjncy, vwgt, adjwgt, flag, numflag, ndims, xyz, ncon,
                            nparts, tpwgts, ubvec, settings, cut, part, comm,
                        ),
                    )
                }
                Function::Repartition { cut_cost } => {
                    let cost = self.reals([Real::from(cut_cost)].into_iter());
                    self.ask(
                        objection,
                        (
                            dist, xadj, adjncy, vwgt, vsize, adjwgt, flag, numflag, ncon, nparts,
                            tpwgts, ubvec, cost, settings, cut, part, comm,
                        ),
                    )
                }
                Function::Mesh(Elements { eptr, eind, ncommon }) => {
                    let ((_, eptr, eind), ncommon) = (self.rows(eptr, eind), self.scalar(ncommon));
                    let flag = self.copy(&[wgtflag & !1], 0);
                    self.ask(
                        objection,
                        (
                            dist, eptr, eind, vwgt, flag, numflag, ncon, ncommon, nparts, tpwgts,
                            ubvec, settings, cut, part, comm,
                        ),
                    )
                }
            }
        }
    }

    /// `tuning` holds the caller's arguments from `mtype` to `ubfrac`, if its function has those.
    pub unsafe fn order(
        mut self,
        rows: &Graph,
        seed: u64,
        tuning: Option<([*const Idx; 4], *const Real)>,
        whole: Result<(), String>,
    ) -> Result<Reply, Error> {
        let ranks = self.watch.call.mpi.size();
        let is_serial = self.watch.call.symbol == "ParMETIS_SerialNodeND";
        let hazard = hazard_of_rows(rows).or(first(&[
            (self.spread.own < LEAST_ORDERED_PER_RANK, "a rank has only a few vertices"),
            (is_serial && !ranks.is_power_of_two(), "the number of ranks is no power of two"),
        ]));
        let objection = whole.and(self.watch.refuse_together(hazard));
        let (dist, xadj, adjncy) = self.rows(rows.xadj, rows.adjncy);
        let (numflag, sizes) = (self.scalar(0), self.copy(&vec![0; 2 * ranks], 0));
        let (order, comm) = (self.result.as_mut_ptr(), self.comm());
        let Some((scalars, ubfrac)) = tuning else {
            let settings = self.copy(&[1, 0, seed as Idx], 0);
            return unsafe {
                self.ask(objection, (dist, xadj, adjncy, numflag, settings, order, sizes, comm))
            };
        };
        let ([mtype, rtype, shared, local], vwgt) = (scalars, self.optional(rows.vwgt));
        let (seed, quiet) = (self.copy(&[seed as Idx], 0), self.scalar(0));
        unsafe {
            self.ask(
                objection,
                (
                    dist, xadj, adjncy, vwgt, numflag, mtype, rtype, shared, local, ubfrac, seed,
                    quiet, order, sizes, comm,
                ),
            )
        }
    }

    pub unsafe fn partition_points(mut self, ndims: usize, xyz: &[Real]) -> Result<Reply, Error> {
        let objection = self.refuse_empty_ranks();
        let (dist, ndims) = (self.copy(self.spread.firsts, self.spread.base()), self.scalar(ndims));
        let arguments =
            (dist, ndims, self.reals(xyz.iter().copied()), self.result.as_mut_ptr(), self.comm());
        unsafe { self.ask(objection, arguments) }
    }

    pub unsafe fn dual_graph(mut self, elements: Elements) -> Result<Reply, Error> {
        let objection = self.refuse_empty_ranks();
        let (dist, eptr, eind) = self.rows(elements.eptr, elements.eind);
        let (numflag, ncommon, comm) = (self.scalar(0), self.scalar(elements.ncommon), self.comm());
        let mut arrays = [null_mut::<c_void>(); 2];
        let [xadj, adjncy] = arrays.each_mut();
        // SAFETY: as above, and its arrays come from `malloc`.
        unsafe {
            let reply =
                self.ask(objection, (dist, eptr, eind, numflag, ncommon, xadj, adjncy, comm));
            if let Ok(Ok(_)) = reply {
                arrays.into_iter().for_each(|array| free(array));
            }
            reply
        }
    }

    unsafe fn ask(
        &mut self,
        objection: Result<(), String>,
        arguments: impl kmpart::ffi::watch::original::Arguments,
    ) -> Result<Reply, Error> {
        self.watch.call.locally(|| self.failure.take().map_or(Ok(()), Err))?;
        let mut reply = unsafe { self.watch.ask(objection, arguments) };
        reply.iter_mut().for_each(|answer| answer.result = std::mem::take(&mut self.result));
        Ok(reply)
    }

    fn refuse_empty_ranks(&self) -> Result<(), String> {
        self.watch.refuse_together((self.spread.own == 0).then_some("a rank holds nothing"))
    }

    fn comm(&self) -> *const c_void {
        self.watch.call.comm
    }

    /// The distribution, the offsets and the entries.
    fn rows(&mut self, offsets: &[Idx], entries: &[Idx]) -> (*mut Idx, *mut Idx, *mut Idx) {
        let base = self.spread.base();
        (self.copy(self.spread.firsts, base), self.copy(offsets, base), self.copy(entries, base))
    }

    fn scalar(&mut self, value: usize) -> *mut Idx {
        self.copy(&[value as Idx], 0)
    }

    fn optional(&mut self, values: Option<&[Idx]>) -> *mut Idx {
        values.map_or(null_mut(), |values| self.copy(values, 0))
    }

    fn copy(&mut self, values: &[Idx], base: Idx) -> *mut Idx {
        keep(&mut self.indices, &mut self.failure, values.iter().map(|value| value - base))
    }

    fn reals(&mut self, values: impl ExactSizeIterator<Item = Real>) -> *mut Real {
        keep(&mut self.reals, &mut self.failure, values)
    }
}

unsafe extern "C" {
    fn free(array: *mut c_void);
}

/// Stores `values` in `arrays` and gives their address, or notes the `failure`.
fn keep<T>(
    arrays: &mut Vec<Vec<T>>,
    failure: &mut Option<Error>,
    values: impl ExactSizeIterator<Item = T>,
) -> *mut T {
    let mut array = collect(values).unwrap_or_else(|error| {
        failure.get_or_insert(error);
        Vec::new()
    });
    let address = array.as_mut_ptr();
    arrays.push(array);
    address
}

fn hazard_of_rows(rows: &Graph) -> Option<&'static str> {
    first(&[
        (rows.vertex_count() == 0, "a rank has no vertices"),
        (rows.adjncy.is_empty(), "a rank has no edges"),
    ])
}
