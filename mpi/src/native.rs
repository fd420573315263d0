//! `kmp_partition_distributed`.

use crate::collective::{self, Collective};
use crate::spread::{Spread, collect};
use crate::transport::Communicator;
use crate::watch::count_edges_and_watch;
use kmpart::distributed::{self, DistributedGraph, Transport};
use kmpart::ffi::arguments::{count, invalid, output};
use kmpart::ffi::call::{PartitionSummary, logging};
use kmpart::ffi::native::graph::kmp_graph;
use kmpart::ffi::native::options::{Shape, kmp_options};
use kmpart::ffi::native::result::{Destination, kmp_result};
use kmpart::ffi::native::status::{conclude, kmp_status};
use kmpart::ffi::watch::NATIVE;
use kmpart::{Error, Graph, Idx, Objective, Options};
use std::ffi::c_void;

/// At this price of the cut, no migration outweighs an edge.
const CUT_COST_OF_IMPROVING: f32 = f32::MAX;
/// The default `ratio` is this many times the graph's size over its edge weight, as `kmpart.h` says.
const DEFAULT_RELATIVE_RATIO: f64 = 20.0;

#[unsafe(no_mangle)]
unsafe extern "C" fn kmp_partition_distributed(
    vtxdist: *const Idx,
    rows: *const kmp_graph,
    nparts: Idx,
    options: *const kmp_options,
    part: *mut Idx,
    result: *mut kmp_result,
    comm: *const c_void,
) -> kmp_status {
    // SAFETY: see the crate.
    conclude(unsafe {
        collective::run(
            ["kmp_partition_distributed"; 2],
            Communicator::C(comm),
            logging(),
            |call| partition(call, vtxdist, rows, nparts, options, part, result),
        )
    })
}

unsafe fn partition(
    call: &Collective,
    vtxdist: *const Idx,
    rows: *const kmp_graph,
    nparts: Idx,
    options: *const kmp_options,
    part: *mut Idx,
    result: *mut kmp_result,
) -> Result<(), Error> {
    // SAFETY: see the crate. No array is read before the ranks agree on its length.
    unsafe {
        let spread = Spread::read(call, "vtxdist", vtxdist)?;
        let (rows, k) =
            call.locally(|| Ok((kmp_graph::read(rows)?, count("nparts", nparts, 1)?)))?;
        let (n, ncon) = (rows.n, rows.ncon);
        call.require_same([("nparts", k as u64), ("ncon", ncon as u64)])?;
        let (rows, request, destination, part) = call.locally(|| {
            if n != spread.own {
                return invalid(format_args!("nvtxs = {n}, but vtxdist says {}", spread.own));
            }
            let request = kmp_options::read(options)?.apply(Shape { n, ncon, k }, Request::new)?;
            let rows = rows.borrow(spread.base() == 1)?;
            Ok((rows, request, Destination::new(result)?, output("part", part, n)?))
        })?;

        let mut options = request.scalars;
        options.threads = call.threads(options.threads);
        options.tolerances = request.tolerances.as_deref();
        options.targets = request.targets.as_deref();
        (options.limits, options.minimums) =
            (request.limits.as_deref(), request.minimums.as_deref());
        (options.fixed, options.groups) = (request.fixed.as_deref(), request.groups.as_deref());
        options.hierarchy = request.hierarchy.as_deref();
        // A rank without vertices need not say that there are old parts.
        let [initial, previous] = [&request.initial, &request.previous].map(|parts| {
            (call.total(parts.is_some().into()) > 0).then(|| parts.as_deref().unwrap_or(&[]))
        });
        call.require_same([("options->ratio", request.ratio.to_bits())])?;
        options.old_parts = initial.or(previous);
        options.cut_cost = match (initial, previous) {
            (Some(_), Some(_)) => {
                return invalid(format_args!("options->initial excludes options->previous on MPI"));
            }
            (_, None) => CUT_COST_OF_IMPROVING,
            _ if request.ratio == 0.0 => default_ratio(call, &rows),
            _ => request.ratio.min(f32::MAX.into()) as f32,
        };

        let graph = DistributedGraph::new(spread.firsts, rows);
        let report = distributed::partition(call.mpi, &graph, k, &options, part)?;
        destination.store(&report);
        let n = spread.total();
        let m = count_edges_and_watch(call, rows.adjncy.len(), |watch| {
            watch.partition(
                (spread, &rows),
                (k, &options),
                part,
                |_| None,
                |_| Ok(Err(NATIVE.into())),
            )
        });
        let summary = PartitionSummary { k, objective: Objective::Cut, report: &report };
        call.log(false, format_args!("n={n} m={m} {summary}"));
        Ok(())
    }
}

fn default_ratio(call: &Collective, rows: &Graph) -> f32 {
    let most = isize::MAX as usize / call.mpi.size();
    let total = |weights: Option<&[Idx]>, count: usize| {
        let add = |sum: usize, &weight: &Idx| sum.saturating_add(weight.max(0) as usize);
        call.total(weights.map_or(count, |weights| weights.iter().fold(0, add)).min(most)) as f64
    };
    let size = total(rows.vsize, rows.vertex_count());
    let edge_weight = total(rows.adjwgt, rows.adjncy.len()) / 2.0;
    (DEFAULT_RELATIVE_RATIO * size.max(1.0) / edge_weight.max(1.0)) as f32
}

/// What the caller's options ask of the distributed engine.
struct Request {
    scalars: distributed::Options<'static>,
    tolerances: Option<Vec<f32>>,
    targets: Option<Vec<f32>>,
    limits: Option<Vec<i64>>,
    minimums: Option<Vec<i64>>,
    hierarchy: Option<Vec<usize>>,
    fixed: Option<Vec<Idx>>,
    groups: Option<Vec<Idx>>,
    initial: Option<Vec<Idx>>,
    previous: Option<Vec<Idx>>,
    ratio: f64,
}

impl Request {
    fn new(options: &Options) -> Result<Self, Error> {
        let unsupported = [
            ("connected_above_all", options.connected_above_all),
            ("progress", options.progress.is_some()),
            ("objective", options.objective != Objective::Cut),
            ("attempts", options.attempts > 1),
            ("max_rounds", options.max_rounds.is_some()),
        ];
        if let Some((name, _)) = unsupported.iter().find(|(_, is_set)| *is_set) {
            return invalid(format_args!("options->{name} must keep its default on MPI"));
        }
        if !options.ratio.is_finite() || options.ratio < 0.0 {
            let ratio = options.ratio;
            return invalid(format_args!(
                "options->ratio = {ratio} must be finite and not negative"
            ));
        }
        let mut scalars = distributed::Options::default();
        (scalars.imbalance, scalars.preset) = (options.imbalance, options.preset);
        (scalars.seed, scalars.threads) = (options.seed, options.threads);
        scalars.asymmetry = options.asymmetry;
        (scalars.contiguous, scalars.minimize_neighbours) =
            (options.contiguous, options.minimize_neighbours);
        Ok(Self {
            scalars,
            tolerances: copy(options.tolerances)?,
            targets: copy(options.targets)?,
            limits: copy(options.limits)?,
            minimums: copy(options.minimums)?,
            hierarchy: copy(options.hierarchy)?,
            fixed: copy(options.fixed)?,
            groups: copy(options.groups)?,
            initial: copy(options.initial)?,
            previous: copy(options.previous)?,
            ratio: options.ratio,
        })
    }
}

fn copy<T: Copy>(values: Option<&[T]>) -> Result<Option<Vec<T>>, Error> {
    values.map(|values| collect(values.iter().copied())).transpose()
}
