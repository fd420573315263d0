//! Partitioning points by their coordinates alone: recursive coordinate bisection, after Berger and
//! Bokhari, "A Partitioning Strategy for Nonuniform Problems on Multiprocessors".
//!
//! No point leaves its rank. All boxes of one level are cut at the same time, each across its
//! longest side, where a [search over all ranks](selection) finds the right number of points.

mod selection;
#[cfg(test)]
mod tests;

use super::comm::{self, Comm, Transport};
use super::graph::Distribution;
use crate::runtime::{Error, Idx, List, Real, parallel};
use selection::{Key, Query};
use std::ops::Range;

const MOST_DIMENSIONS: usize = 3;

/// Splits points into `k` compact parts whose counts differ by at most one, and writes the part of
/// each own point, counted from 0, to `parts`.
///
/// Every rank must call it, with its points at `xyz[point * dimensions + axis]`. The result depends
/// on the order of the points, but not on how many each rank holds. An error is the same on all
/// ranks, and leaves `parts` untouched.
pub fn partition_points(
    transport: &dyn Transport,
    xyz: &[Real],
    dimensions: usize,
    k: usize,
    parts: &mut [Idx],
) -> Result<(), Error> {
    partition_points_with_threads(transport, xyz, dimensions, k, 0, parts)
}

/// Like [`partition_points`], on up to `threads` threads (0: the default).
pub fn partition_points_with_threads(
    transport: &dyn Transport,
    xyz: &[Real],
    dimensions: usize,
    k: usize,
    threads: usize,
    parts: &mut [Idx],
) -> Result<(), Error> {
    let count = parts.len();
    let (points, cells) = comm::run(transport, threads, xyz.len(), |comm| {
        comm.require_same(&[("ndims", dimensions as u64), ("nparts", k as u64)])?;
        if !(1..=i32::MAX as usize).contains(&k) {
            return Err(Error::Input(format!("nparts = {k} must be from 1 to 2^31 - 1")));
        }
        let mut points = read(xyz, dimensions, count)?;
        let cells = bisect_recursively(comm, &mut points, k);
        Ok((points, cells))
    })?;
    for Cell { parts: own, places } in cells {
        points[places].iter().for_each(|point| parts[point.index as usize] = own.start as Idx);
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Point {
    coordinates: [f32; MOST_DIMENSIONS],
    /// Its place in the caller's array.
    index: u32,
}

/// A box, which is to become some consecutive `parts`, and the `places` of its own points.
#[derive(Clone)]
struct Cell {
    parts: Range<usize>,
    places: Range<usize>,
}

/// The points, rounded to 32 bits so that every build gives the same result.
#[allow(clippy::unnecessary_cast)]
fn read(xyz: &[Real], dimensions: usize, count: usize) -> Result<List<Point>, Error> {
    let fail = |message| Err(Error::Input(message));
    if !(1..=MOST_DIMENSIONS).contains(&dimensions) {
        return fail(format!("ndims = {dimensions} must be from 1 to {MOST_DIMENSIONS}"));
    }
    if count > i32::MAX as usize || xyz.len() != count * dimensions {
        return fail(format!("xyz has {} entries for {count} points", xyz.len()));
    }
    if let Some(at) = xyz.iter().position(|value| !value.is_finite()) {
        return fail(format!("xyz[{at}] = {} is not finite", xyz[at]));
    }
    let narrow = |value: &Real| value.clamp(f32::MIN as Real, f32::MAX as Real) as f32;
    // Adding zero turns -0 into 0, so that the two compare as equal.
    let point = |(index, given): (usize, &[Real])| Point {
        coordinates: std::array::from_fn(|axis| given.get(axis).map_or(0.0, narrow) + 0.0),
        index: index as u32,
    };
    Ok(xyz.chunks(dimensions).enumerate().map(point).collect())
}

/// Reorders `points` so that those of each part follow each other, and returns the parts' cells.
fn bisect_recursively(comm: &Comm, points: &mut [Point], k: usize) -> List<Cell> {
    let distribution = Distribution::of_counts(comm, points.len());
    let (first, total) = (distribution.own().start, distribution.total());
    let before = |part: usize| (total as u128 * part as u128 / k as u128) as i64;
    let mut cells = List::filled(1, Cell { parts: 0..k, places: 0..points.len() });
    while cells.len() < k {
        let middle = |cell: &Cell| cell.parts.start + cell.parts.len() / 2;
        let bounds = bounds(comm, points, &cells);
        let pieces = parallel::split(points, cells.iter().map(|cell| cell.places.len()));
        let tasks = pieces.into_iter().zip(cells.iter()).zip(bounds.chunks(2 * MOST_DIMENSIONS));
        let queries = parallel::map(tasks, |((points, cell), bounds)| {
            let (axis, [least, most]) = longest_side(bounds);
            // The global id breaks ties, so that every count can be met.
            let key = |position: i64, id: usize| position as Key * total as Key + id as Key;
            let key_of = |point: &Point| {
                key(position(point.coordinates[axis]), first + point.index as usize)
            };
            points.sort_unstable_by_key(|point| (position(point.coordinates[axis]), point.index));
            Query {
                keys: points.iter().map(key_of).collect(),
                range: key(least, 0)..key(most, total),
                wanted: before(middle(cell)) - before(cell.parts.start),
            }
        });
        let halves =
            cells.iter().zip(selection::own_shares(comm, &queries)).flat_map(|(cell, low)| {
                let (Cell { parts, places }, cut) = (cell, cell.places.start + low);
                [
                    Cell { parts: parts.start..middle(cell), places: places.start..cut },
                    Cell { parts: middle(cell)..parts.end, places: cut..places.end },
                ]
            });
        cells = halves.filter(|half| !half.parts.is_empty()).collect();
    }
    cells
}

/// For each cell and axis, the least [`position`] of its points on all ranks, negated, and the most.
fn bounds(comm: &Comm, points: &[Point], cells: &[Cell]) -> List<i64> {
    let own = parallel::map(cells.iter(), |cell| {
        let mut bounds = [[-i64::from(u32::MAX), 0]; MOST_DIMENSIONS];
        for point in &points[cell.places.clone()] {
            for ([least, most], value) in bounds.iter_mut().zip(point.coordinates.map(position)) {
                (*least, *most) = ((*least).max(-value), (*most).max(value));
            }
        }
        bounds
    });
    comm.max_each(own.iter().flatten().flatten().copied().collect())
}

/// The axis along which a cell's `bounds` lie furthest apart, and their positions there.
fn longest_side(bounds: &[i64]) -> (usize, [i64; 2]) {
    let ends = |axis: usize| [-bounds[2 * axis], bounds[2 * axis + 1]];
    if ends(0)[0] > ends(0)[1] {
        return (0, [0, 0]);
    }
    let length = |axis| coordinate(ends(axis)[1]) - coordinate(ends(axis)[0]);
    let axes = (0..MOST_DIMENSIONS).rev();
    let axis = axes.max_by(|&one, &other| length(one).total_cmp(&length(other))).unwrap_or(0);
    (axis, ends(axis))
}

const SIGN: u32 = 1 << 31;

/// The place of a coordinate among all 32-bit reals.
fn position(coordinate: f32) -> i64 {
    let bits = coordinate.to_bits();
    (if bits & SIGN == 0 { bits | SIGN } else { !bits }).into()
}

/// The inverse of [`position`].
fn coordinate(position: i64) -> f64 {
    let bits = position as u32;
    f32::from_bits(if bits & SIGN == 0 { !bits } else { bits ^ SIGN }).into()
}
