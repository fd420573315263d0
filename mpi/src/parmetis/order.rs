//! The three functions that order a graph.

use super::arguments::{Settings, numbered_spread, optional_scalar};
use super::rival::{Rival, hazard_of_whole};
use crate::collective::Collective;
use crate::watch::count_edges_and_watch;
use kmpart::distributed::Transport;
use kmpart::distributed::{self, DistributedGraph, OrderOptions};
use kmpart::ffi::arguments::{GraphPointers, invalid, output};
use kmpart::ffi::call::OrderSettings;
use kmpart::ffi::environment;
use kmpart::ffi::watch::Task;
use kmpart::{Asymmetry, Error, Idx, Real};
use std::ptr::null;

/// More attempts than this come from a mix-up of arguments.
const MOST_ATTEMPTS: Idx = 100;

/// The caller's arguments of these names.
struct Arguments {
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
    numflag: *const Idx,
    order: *mut Idx,
    sizes: *mut Idx,
    /// From `mtype` to `ubfrac`, if the function has them.
    tuning: Option<([*const Idx; 4], *const Real)>,
}

pub unsafe fn node_nd(
    call: &Collective,
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    numflag: *const Idx,
    options: *const Idx,
    order: *mut Idx,
    sizes: *mut Idx,
) -> Result<(), Error> {
    let arguments =
        Arguments { vtxdist, xadj, adjncy, vwgt: null(), numflag, order, sizes, tuning: None };
    // SAFETY: see the crate.
    unsafe { arguments.order(call, Settings::read(call, options, false)?, OrderOptions::default()) }
}

#[allow(clippy::unnecessary_cast)]
pub unsafe fn node_nd_with_weights(
    call: &Collective,
    vtxdist: *const Idx,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
    numflag: *const Idx,
    mtype: *const Idx,
    rtype: *const Idx,
    p_nseps: *const Idx,
    s_nseps: *const Idx,
    ubfrac: *const Real,
    seed: *const Idx,
    dbglvl: *const Idx,
    order: *mut Idx,
    sizes: *mut Idx,
) -> Result<(), Error> {
    let mut options = OrderOptions::default();
    // SAFETY: see the crate.
    let (seed, dbglvl) = call.locally(|| unsafe {
        let attempts = |name, pointer| {
            Ok(optional_scalar(name, pointer)?.map_or(1, |n: Idx| n.clamp(1, MOST_ATTEMPTS) as u32))
        };
        options.shared_attempts = attempts("p_nseps", p_nseps)?;
        options.local_attempts = attempts("s_nseps", s_nseps)?;
        if let Some(ubfrac) = optional_scalar("ubfrac", ubfrac)?.map(|ubfrac| ubfrac as f32) {
            if !ubfrac.is_finite() || ubfrac < 1.0 {
                return invalid(format_args!("ubfrac = {ubfrac} must be 1 or more"));
            }
            options.imbalance = ubfrac - 1.0;
        }
        Ok((optional_scalar("seed", seed)?, optional_scalar("dbglvl", dbglvl)?))
    })?;
    call.require_same([
        ("p_nseps", options.shared_attempts.into()),
        ("s_nseps", options.local_attempts.into()),
        ("ubfrac", options.imbalance.to_bits().into()),
    ])?;
    let tuning = Some(([mtype, rtype, p_nseps, s_nseps], ubfrac));
    let arguments = Arguments { vtxdist, xadj, adjncy, vwgt, numflag, order, sizes, tuning };
    // SAFETY: see the crate.
    unsafe { arguments.order(call, Settings::new(call, seed, dbglvl), options) }
}

impl Arguments {
    unsafe fn order(
        self,
        call: &Collective,
        settings: Settings,
        mut options: OrderOptions,
    ) -> Result<(), Error> {
        let Self { vtxdist, xadj, adjncy, vwgt, numflag, order, sizes, tuning } = self;
        let nodes = (2 << call.mpi.size().ilog2()) - 1;
        // SAFETY: see the crate.
        let (spread, (rows, order, sizes)) = unsafe {
            let spread = numbered_spread(call, "vtxdist", vtxdist, numflag)?;
            let (n, none) = (spread.own, null());
            let rows = GraphPointers { n, ncon: 1, xadj, adjncy, vwgt, adjwgt: none, vsize: none };
            let arrays = call.locally(|| {
                let rows = rows.borrow(spread.base() == 1)?;
                Ok((rows, output("order", order, n)?, output("sizes", sizes, nodes)?))
            });
            (spread, arrays?)
        };
        (options.seed, options.asymmetry) = (settings.seed, Asymmetry::Repair);
        (options.threads, options.preset) = (call.threads(0), call.preset());
        let [fewest] = call.of_first_rank([environment::asks_for_fewest_operations().into()]);
        options.fewest_operations = fewest != 0;
        let graph = DistributedGraph::new(spread.firsts, rows);
        let report = distributed::order(call.mpi, &graph, &options, order)?;
        sizes.copy_from_slice(&report.sizes);

        call.warn_of_repair(report.repaired.as_deref());
        let n = spread.total();
        let mut serial = kmpart::OrderOptions::default();
        (serial.seed, serial.imbalance) = (options.seed, options.imbalance);
        (serial.preset, serial.fewest_operations) = (options.preset, options.fewest_operations);
        serial.separator_attempts = options.shared_attempts.max(options.local_attempts);
        let m = count_edges_and_watch(call, rows.adjncy.len(), |watch| {
            // SAFETY: `tuning` is that of the function that was called.
            let ask = |whole| unsafe {
                Rival::new(watch, spread)?.order(&rows, options.seed, tuning, whole)
            };
            let task = Task::Order { options: &serial, domains: 1 };
            watch.graph((spread, &rows), task, order, hazard_of_whole, ask)
        });
        let (asked, threads) = (OrderSettings::of(&serial), report.threads);
        call.log(settings.debugging, format_args!("n={n} m={m} {asked} threads={threads}"));
        Ok(())
    }
}
