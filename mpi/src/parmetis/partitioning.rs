//! What the graph and mesh partitioning calls share: the goal, the old parts and the results.

use super::arguments::{Settings, choice};
use crate::collective::Collective;
use crate::spread::{Spread, collect};
use kmpart::distributed::{self, DistributedGraph, Transport};
use kmpart::ffi::arguments::{count_at, input, output, reals, store_sum};
use kmpart::ffi::call::PartitionSummary;
use kmpart::ffi::width;
use kmpart::{Asymmetry, Error, Graph, Idx, Objective, Options, Real};

const DEFAULT_IMBALANCE: f32 = 0.05;
/// Targets whose sum is further from 1 are worth a warning.
const TOLERATED_SUM_ERROR: f64 = 1e-3;
const EDGE_WEIGHTS: Idx = 1;
const VERTEX_WEIGHTS: Idx = 2;

/// The caller's arguments of these names.
pub struct Arguments {
    pub wgtflag: *const Idx,
    pub ncon: *const Idx,
    pub nparts: *const Idx,
    pub tpwgts: *const Real,
    pub ubvec: *const Real,
    pub options: *const Idx,
    pub edgecut: *mut Idx,
    pub part: *mut Idx,
}

/// A partitioning call on whose scalars the ranks agree.
pub struct Partitioning<'a> {
    call: &'a Collective<'a>,
    spread: Spread<'a>,
    arguments: Arguments,
    wgtflag: Idx,
    ncon: usize,
    k: usize,
}

impl<'a> Partitioning<'a> {
    pub unsafe fn new(
        call: &'a Collective,
        spread: Spread<'a>,
        arguments: Arguments,
    ) -> Result<Self, Error> {
        // SAFETY: see the crate.
        let (wgtflag, ncon, k) = call.locally(|| unsafe {
            let wgtflag = choice("wgtflag", arguments.wgtflag, EDGE_WEIGHTS | VERTEX_WEIGHTS)?;
            let ncon = count_at("ncon", arguments.ncon, 1)?;
            Ok((wgtflag, ncon, count_at("nparts", arguments.nparts, 1)?))
        })?;
        let scalars = [("wgtflag", wgtflag as u64), ("ncon", ncon as u64), ("nparts", k as u64)];
        call.require_same(scalars)?;
        Ok(Self { call, spread, arguments, wgtflag, ncon, k })
    }

    /// Gives `rows` the vertex weights in the array `name`, if `wgtflag` says that there are any.
    pub unsafe fn weigh_vertices(
        &self,
        rows: &mut Graph,
        name: &str,
        weights: *const Idx,
    ) -> Result<(), Error> {
        rows.ncon = self.ncon;
        if self.wgtflag & VERTEX_WEIGHTS != 0 {
            // SAFETY: see the crate.
            rows.vwgt = Some(unsafe { input(name, weights, self.spread.own * self.ncon) }?);
        }
        Ok(())
    }

    /// Gives `rows` their edge weights, if `wgtflag` says that there are any.
    pub unsafe fn weigh_edges(&self, rows: &mut Graph, adjwgt: *const Idx) -> Result<(), Error> {
        if self.wgtflag & EDGE_WEIGHTS != 0 {
            // SAFETY: see the crate.
            rows.adjwgt = Some(unsafe { input("adjwgt", adjwgt, rows.adjncy.len()) }?);
        }
        Ok(())
    }

    /// Partitions the graph of `rows` and stores the results. With a `cut_cost`, it starts from the
    /// old parts.
    pub unsafe fn run(&self, rows: Graph, cut_cost: Option<f32>) -> Result<(), Error> {
        let Self { call, spread, ncon, k, .. } = *self;
        let has_coupling = cut_cost.is_some() && k == call.mpi.size();
        // SAFETY: see the crate.
        let settings = unsafe { Settings::read(call, self.arguments.options, has_coupling) }?;
        // Without vertices, any array may be a dummy.
        let Arguments { tpwgts, ubvec, .. } = self.arguments;
        let (tpwgts, ubvec) =
            if spread.total() == 0 { Default::default() } else { (tpwgts, ubvec) };

        // SAFETY: see the crate.
        let (targets, tolerances, part, old_parts) = call.locally(|| unsafe {
            let targets = reals("tpwgts", tpwgts, k.saturating_mul(ncon))?;
            let tolerances = reals("ubvec", ubvec, ncon)?;
            let mut balance = Options::default();
            (balance.targets, balance.tolerances) = (targets.as_deref(), tolerances.as_deref());
            width::check_balance(&balance, k, ncon, tpwgts, ubvec)?;
            let part = output("part", self.arguments.part, spread.own)?;
            let own_part = call.mpi.rank() as Idx + spread.base();
            let old_parts = match cut_cost {
                Some(_) if has_coupling && !settings.uncoupled => {
                    Some(collect(std::iter::repeat_n(own_part, spread.own))?)
                }
                Some(_) => Some(collect(part.iter().copied())?),
                None => None,
            };
            Ok((targets, tolerances, part, old_parts))
        })?;

        let mut options = distributed::Options::default();
        (options.targets, options.tolerances) = (targets.as_deref(), tolerances.as_deref());
        (options.imbalance, options.asymmetry) = (DEFAULT_IMBALANCE, Asymmetry::Repair);
        (options.seed, options.preset) = (settings.seed, call.preset());
        (options.old_parts, options.match_ranks) = (old_parts.as_deref(), true);
        options.cut_cost = cut_cost.unwrap_or(options.cut_cost);
        let graph = DistributedGraph::new(spread.firsts, rows);
        let report = distributed::partition(call.mpi, &graph, k, &options, part)?;
        // SAFETY: see the crate.
        unsafe { store_sum(self.arguments.edgecut, report.cut) };

        call.warn_of_repair(report.repaired.as_deref());
        self.warn_of_targets(options.targets.unwrap_or(&[]));
        let (n, m) = (spread.total(), call.total(rows.adjncy.len()) / 2);
        let summary = PartitionSummary { k, objective: Objective::Cut, report: &report };
        call.log(settings.debugging, format_args!("n={n} m={m} {summary}"));
        Ok(())
    }

    /// A sum other than 1 often means that the caller's reals have the other width.
    fn warn_of_targets(&self, targets: &[f32]) {
        let column = |constraint| targets.iter().skip(constraint).step_by(self.ncon);
        let constraints = 0..self.ncon.min(targets.len());
        let mut sums = constraints.map(|at| (at, column(at).copied().map(f64::from).sum::<f64>()));
        if let Some((at, sum)) = sums.find(|(_, sum)| (sum - 1.0).abs() > TOLERATED_SUM_ERROR) {
            let (sum, bits) = (sum as f32, 8 * size_of::<Real>());
            self.call.warn(format_args!(
                "tpwgts adds up to {sum} in constraint {at}, and was scaled to 1; \
                 this library's real_t has {bits} bits"
            ));
        }
    }
}
