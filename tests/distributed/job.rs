//! One collective call: a graph, how it is spread, and what is asked.

use crate::graphs::Rows;
use kmpart::distributed::{
    DistributedGraph, Options, ThreadRank, Transport, on_threads, partition,
};
use kmpart::{Error, Graph, Idx, Report};

/// What `parts` holds before a call.
pub const UNTOUCHED: Idx = -7;

#[derive(Clone)]
pub struct Job<'a> {
    pub rows: Rows,
    /// The first vertex of each rank, and the number of all.
    pub firsts: Vec<usize>,
    pub k: usize,
    pub base: Idx,
    pub ncon: usize,
    pub vwgt: Option<Vec<Idx>>,
    pub old_parts: Option<Vec<Idx>>,
    pub fixed: Option<Vec<Idx>>,
    pub groups: Option<Vec<Idx>>,
    pub options: Options<'a>,
}

impl Job<'_> {
    /// Equal runs of the vertices, and a gathered level so small that every other step has work.
    pub fn new(rows: Rows, ranks: usize, k: usize) -> Self {
        let firsts = (0..=ranks).map(|rank| rank * rows.n() / ranks).collect();
        let mut options = Options::default();
        (options.gathered_vertices, options.threads) = (150, 1);
        let (vwgt, old_parts, fixed, groups) = (None, None, None, None);
        Self { rows, firsts, k, base: 0, ncon: 1, vwgt, old_parts, fixed, groups, options }
    }

    /// The same with the options that callers get.
    pub fn with_defaults(rows: Rows, ranks: usize, k: usize) -> Self {
        let mut job = Self::new(rows, ranks, k);
        job.options.gathered_vertices = Options::default().gathered_vertices;
        job
    }

    pub fn ranks(&self) -> usize {
        self.firsts.len() - 1
    }

    /// One rank's call: its outcome, and its parts.
    pub fn call(&self, rank: &ThreadRank) -> (Result<Report, Error>, Vec<Idx>) {
        let own = self.firsts[rank.rank()]..self.firsts[rank.rank() + 1];
        let vtxdist: Vec<Idx> = self.firsts.iter().map(|&first| first as Idx + self.base).collect();
        let [xadj, adjncy, adjwgt] = self.rows.arrays(own.clone(), self.base);
        let mut rows =
            if own.is_empty() { Graph::new(&[], &[]) } else { Graph::new(&xadj, &adjncy) };
        rows.ncon = self.ncon;
        if !own.is_empty() {
            let has_weights = self.rows.0.iter().flatten().take(50).any(|edge| edge.1 != 1);
            rows.adjwgt = has_weights.then_some(&adjwgt[..]);
            rows.vwgt =
                self.vwgt.as_ref().map(|all| &all[own.start * self.ncon..own.end * self.ncon]);
        }
        let (mut options, mut parts) = (self.options, vec![UNTOUCHED; own.len()]);
        [options.old_parts, options.fixed, options.groups] =
            [&self.old_parts, &self.fixed, &self.groups]
                .map(|all| all.as_ref().map(|all| &all[own.clone()]));
        (
            partition(rank, &DistributedGraph::new(&vtxdist, rows), self.k, &options, &mut parts),
            parts,
        )
    }

    /// The parts of all vertices, counted from 0, and the report on which the ranks must agree.
    pub fn run(&self) -> (Vec<Idx>, Report) {
        let (outcomes, parts): (Vec<_>, Vec<_>) =
            on_threads(self.ranks(), |rank| self.call(rank)).into_iter().unzip();
        let reports: Vec<Report> = outcomes.into_iter().map(Result::unwrap).collect();
        let facts = |report: &Report| {
            (
                report.cut,
                report.imbalance,
                report.balanced,
                report.migration,
                report.repaired.clone(),
            )
        };
        reports.iter().for_each(|report| assert_eq!(facts(report), facts(&reports[0])));
        (parts.concat().iter().map(|part| part - self.base).collect(), reports[0].clone())
    }

    /// What each part weighs in `constraint`.
    pub fn loads(&self, parts: &[Idx], constraint: usize) -> Vec<f64> {
        let mut loads = vec![0.0; self.k];
        for (vertex, &part) in parts.iter().enumerate() {
            loads[part as usize] +=
                self.vwgt.as_ref().map_or(1, |all| all[vertex * self.ncon + constraint]) as f64;
        }
        loads
    }
}
