//! `kmp_partition_distributed`.

use crate::collective::{self, Collective};
use crate::spread::{Spread, collect};
use crate::transport::Communicator;
use kmpart::distributed::{self, DistributedGraph};
use kmpart::ffi::arguments::{count, invalid, output};
use kmpart::ffi::call::{PartitionSummary, logging};
use kmpart::ffi::native::graph::kmp_graph;
use kmpart::ffi::native::options::{Shape, kmp_options};
use kmpart::ffi::native::result::{Destination, kmp_result};
use kmpart::ffi::native::status::{conclude, kmp_status};
use kmpart::{Error, Idx, Objective, Options};
use std::ffi::c_void;

/// At this price of the cut, no migration outweighs an edge.
const CUT_COST_OF_IMPROVING: f32 = f32::MAX;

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
        collective::run("kmp_partition_distributed", Communicator::C(comm), logging(), |call| {
            partition(call, vtxdist, rows, nparts, options, part, result)
        })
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
        options.tolerances = request.tolerances.as_deref();
        options.targets = request.targets.as_deref();
        // A rank without vertices need not say that there are old parts.
        let has_old_parts = call.total(request.old_parts.is_some().into()) > 0;
        options.old_parts = has_old_parts.then(|| request.old_parts.as_deref().unwrap_or(&[]));

        let graph = DistributedGraph::new(spread.firsts, rows);
        let report = distributed::partition(call.mpi, &graph, k, &options, part)?;
        destination.store(&report);
        let (n, m) = (spread.total(), call.total(rows.adjncy.len()) / 2);
        let summary = PartitionSummary { k, objective: Objective::Cut, report: &report };
        call.log(false, format_args!("n={n} m={m} {summary}"));
        Ok(())
    }
}

/// What the caller's options ask of the distributed engine.
struct Request {
    scalars: distributed::Options<'static>,
    tolerances: Option<Vec<f32>>,
    targets: Option<Vec<f32>>,
    old_parts: Option<Vec<Idx>>,
}

impl Request {
    fn new(options: &Options) -> Result<Self, Error> {
        let unsupported = [
            ("limits", options.limits.is_some()),
            ("progress", options.progress.is_some()),
            ("objective", options.objective != Objective::Cut),
            ("attempts", options.attempts > 1),
            ("max_rounds", options.max_rounds.is_some()),
            ("contiguous", options.contiguous),
            ("minimize_neighbours", options.minimize_neighbours),
        ];
        if let Some((name, _)) = unsupported.iter().find(|(_, is_set)| *is_set) {
            return invalid(format_args!("options->{name} must keep its default on MPI"));
        }
        let mut scalars = distributed::Options::default();
        (scalars.imbalance, scalars.preset) = (options.imbalance, options.preset);
        (scalars.seed, scalars.threads) = (options.seed, options.threads);
        (scalars.asymmetry, scalars.cut_cost) = (options.asymmetry, CUT_COST_OF_IMPROVING);
        Ok(Self {
            scalars,
            tolerances: copy(options.tolerances)?,
            targets: copy(options.targets)?,
            old_parts: copy(options.initial)?,
        })
    }
}

fn copy<T: Copy>(values: Option<&[T]>) -> Result<Option<Vec<T>>, Error> {
    values.map(|values| collect(values.iter().copied())).transpose()
}
