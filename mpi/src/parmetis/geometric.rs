//! `ParMETIS_V3_PartGeom`.

use super::rival::Rival;
use crate::collective::Collective;
use crate::spread::Spread;
use crate::watch::count_edges_and_watch;
use kmpart::distributed::{self, Transport};
use kmpart::ffi::arguments::{input, invalid, output, scalar};
use kmpart::{Error, Idx, Real};

pub unsafe fn part_geom(
    call: &Collective,
    vtxdist: *const Idx,
    ndims: *const Idx,
    xyz: *const Real,
    part: *mut Idx,
) -> Result<(), Error> {
    // SAFETY: see the crate.
    let (spread, ndims, (xyz, part)) = unsafe {
        let spread = Spread::read(call, "vtxdist", vtxdist)?;
        let ndims = call.locally(|| match scalar("ndims", ndims)? {
            ndims @ 1..=3 => Ok(ndims as usize),
            ndims => invalid(format_args!("ndims = {ndims} must be from 1 to 3")),
        })?;
        call.require_same([("ndims", ndims as u64)])?;
        let n = spread.own;
        let arrays =
            call.locally(|| Ok((input("xyz", xyz, n * ndims)?, output("part", part, n)?)))?;
        (spread, ndims, arrays)
    };
    let k = call.mpi.size();
    distributed::partition_points_with_threads(call.mpi, xyz, ndims, k, call.threads(0), part)?;
    count_edges_and_watch(call, 0, |watch| {
        // SAFETY: this is that function.
        watch.time(spread.total(), || unsafe {
            Rival::new(watch, spread)?.partition_points(ndims, xyz)
        })
    });
    call.log(false, format_args!("n={} ndims={ndims} k={k}", spread.total()));
    Ok(())
}
