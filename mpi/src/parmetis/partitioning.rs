//! What the graph and mesh partitioning calls share: the goal, the old parts and the results.

use super::arguments::{Settings, choice};
use super::rival::{Function, Goal, Rival, hazard_of_whole};
use crate::collective::Collective;
use crate::spread::{Spread, collect};
use crate::watch::count_edges_and_watch;
use kmpart::distributed::{self, DistributedGraph, Transport};
use kmpart::ffi::arguments::{count_at, input, output, reals, store_sum};
use kmpart::ffi::call::PartitionSummary;
use kmpart::ffi::environment::{self, MOST_FACTORS};
use kmpart::ffi::width;
use kmpart::{Asymmetry, Error, Graph, Idx, Objective, Options, Real};

const DEFAULT_IMBALANCE: f32 = 0.05;
/// Targets whose sum is further from 1 are worth a warning.
const TOLERATED_SUM_ERROR: f64 = 1e-3;
const EDGE_WEIGHTS: Idx = 1;
const VERTEX_WEIGHTS: Idx = 2;

/// The `ipc2redist` of `RefineKway`: a move must gain something.
const CUT_COST_OF_REFINING: f32 = 16.0;

/// Callers of `AdaptiveRepart` expect little migration even at the usual `ipc2redist`, at which it
/// would hardly count. It fades above that, for those who want the smallest cut.
const USUAL_CUT_COST: f32 = 1000.0;
const LEAST_MIGRATION_COST: f32 = 0.3;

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

    /// Partitions the graph of `rows` and stores the results.
    pub unsafe fn run(&self, rows: Graph, function: Function) -> Result<(), Error> {
        let Self { call, spread, ncon, k, .. } = *self;
        let has_old_parts = matches!(function, Function::Refine | Function::Repartition { .. });
        let has_coupling = has_old_parts && k == call.mpi.size();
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
            let old_parts = if has_coupling && !settings.uncoupled {
                Some(collect(std::iter::repeat_n(own_part, spread.own))?)
            } else {
                has_old_parts.then(|| collect(part.iter().copied())).transpose()?
            };
            Ok((targets, tolerances, part, old_parts))
        })?;

        let mut options = distributed::Options::default();
        (options.targets, options.tolerances) = (targets.as_deref(), tolerances.as_deref());
        (options.imbalance, options.asymmetry) = (DEFAULT_IMBALANCE, Asymmetry::Repair);
        (options.seed, options.preset) = (settings.seed, call.preset());
        (options.old_parts, options.match_ranks) = (old_parts.as_deref(), true);
        options.threads = call.threads(0);
        match function {
            Function::Kway | Function::GeomKway { .. } | Function::Mesh(_) => {}
            Function::Refine => (options.cut_cost, options.in_place) = (CUT_COST_OF_REFINING, true),
            Function::Repartition { cut_cost } => {
                let fading = (USUAL_CUT_COST / cut_cost.max(USUAL_CUT_COST)).sqrt();
                (options.cut_cost, options.least_migration_cost) =
                    (cut_cost, LEAST_MIGRATION_COST * fading);
            }
        }
        let hierarchy = self.read_environment(&mut options);
        options.hierarchy = hierarchy.as_deref();
        let graph = DistributedGraph::new(spread.firsts, rows);
        let report = distributed::partition(call.mpi, &graph, k, &options, part)?;
        // SAFETY: see the crate.
        unsafe { store_sum(self.arguments.edgecut, report.cut) };

        call.warn_of_repair(report.repaired.as_deref());
        if report.contiguity_missed {
            call.warn(format_args!(
                "KMPART_CONTIG: some parts are not connected, because the balance comes first"
            ));
        }
        self.warn_of_targets(options.targets.unwrap_or(&[]));
        let (n, wgtflag, is_uncoupled) = (spread.total(), self.wgtflag, settings.uncoupled);
        let m = count_edges_and_watch(call, rows.adjncy.len(), |watch| {
            let has_options = !self.arguments.options.is_null();
            let goal = Goal { function, k, wgtflag, options: &options, has_options, is_uncoupled };
            // SAFETY: `function` is the one that was called.
            let ask = |whole| unsafe { Rival::new(watch, spread)?.partition(&rows, goal, whole) };
            watch.partition((spread, &rows), (k, &options), part, hazard_of_whole, ask)
        });
        let summary = PartitionSummary { k, objective: Objective::Cut, report: &report };
        call.log(settings.debugging, format_args!("n={n} m={m} {summary}"));
        Ok(())
    }

    /// Applies rank 0's environment, since launchers need not pass it on to all. Returns its hierarchy.
    fn read_environment(&self, options: &mut distributed::Options) -> Option<Vec<usize>> {
        let (call, mut factors) = (self.call, [0; MOST_FACTORS]);
        let own = (call.mpi.rank() == 0).then(|| environment::hierarchy(call.call, self.k));
        factors
            .iter_mut()
            .zip(own.flatten().unwrap_or_default())
            .for_each(|(slot, factor)| *slot = factor as u64);
        let goals = [environment::asks_for_contiguity(), environment::asks_for_few_neighbours()];
        [options.contiguous, options.minimize_neighbours] =
            call.of_first_rank(goals.map(u64::from)).map(|goal| goal != 0);
        let factors = call.of_first_rank(factors).into_iter().take_while(|&factor| factor > 0);
        Some(factors.map(|factor| factor as usize).collect::<Vec<_>>())
            .filter(|factors| !factors.is_empty())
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
