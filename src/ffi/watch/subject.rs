//! A finished call: what it was given, and what it was asked.

use crate::graph::check;
use crate::runtime::{Error, Idx, List, threads};
use crate::{Asymmetry, Graph, Options, OrderOptions};

/// What a call computes. Its result has one number for each vertex.
#[derive(Clone, Copy)]
pub enum Task<'a> {
    /// The result is the vertex's part.
    Partition {
        k: usize,
        options: &'a Options<'a>,
        /// The parts from which migration is counted, if there are any.
        homes: Option<&'a [Idx]>,
    },
    /// The result is the vertex's new position.
    Order { options: &'a OrderOptions<'a>, domains: usize },
    /// The result is 0 or 1 for a side and 2 for the separator, in either numbering.
    Separator,
}

impl<'a> Task<'a> {
    /// A partition whose migration is that from `options.previous`.
    pub fn partition(k: usize, options: &'a Options<'a>) -> Self {
        Self::Partition { k, options, homes: options.previous }
    }
}

/// A call's task, with its graph as the engine saw it: counted from 0, symmetric and without loops.
pub struct Subject<'a> {
    pub task: Task<'a>,
    /// The caller's graph. The arrays in `task` are numbered like it.
    pub given: Graph<'a>,
    /// The most threads for measuring; 0 is the default.
    pub threads: usize,
    /// Why the program cannot repeat the call exactly, if so.
    pub(super) caveat: Option<&'static str>,
    pub(super) was_repaired: bool,
    xadj: List<Idx>,
    adjncy: List<Idx>,
    adjwgt: Option<List<Idx>>,
}

impl<'a> Subject<'a> {
    /// Copies the edges of `given`, which the engine has accepted.
    pub fn new(given: Graph<'a>, task: Task<'a>, threads: usize) -> Result<Self, Error> {
        threads::run(threads, given.work(), None, |_| {
            let checked = check(&given, Asymmetry::Repair)?;
            let edges = checked.view();
            let copy = |values: &[Idx]| values.iter().copied().collect();
            Ok(Self {
                task,
                given,
                threads,
                caveat: None,
                was_repaired: checked.repaired.is_some(),
                xadj: [0].into_iter().chain(edges.ends.iter().copied()).collect(),
                adjncy: copy(edges.targets),
                adjwgt: edges.edge_weights.map(copy),
            })
        })
    }

    /// Notes why the program cannot repeat the call exactly.
    pub fn with_caveat(self, caveat: &'static str) -> Self {
        Self { caveat: Some(caveat), ..self }
    }

    /// The graph that the engine saw.
    pub fn graph(&self) -> Graph<'_> {
        let adjwgt = self.adjwgt.as_deref();
        Graph { xadj: &self.xadj, adjncy: &self.adjncy, adjwgt, ..self.given }
    }

    /// Whether the caller's graph has self loops, if it is symmetric.
    pub fn has_loops(&self) -> bool {
        self.adjncy.len() != self.given.adjncy.len()
    }

    /// The caller's `result`, counted from 0.
    pub(super) fn counted_from_zero(&self, result: &[Idx]) -> List<Idx> {
        let base = if let Task::Separator = self.task { 0 } else { self.given.base() };
        result.iter().map(|&value| value.saturating_sub(base)).collect()
    }
}
