//! Structured datasets, whose cells follow from the number of points along each axis.

use super::piece::Piece;
use crate::io::formats::limits::{Budget, MOST_VERTICES};
use crate::io::formats::mesher::cells::Cells;
use crate::io::space::{Point, dot};
use crate::io::text::cursor::Fault;

/// VTK's vertex, line, pixel and voxel.
const TYPE_BY_DIMENSION: [u32; 4] = [1, 3, 8, 11];

/// Where the points are.
pub enum Placement {
    /// The coordinates of each.
    Listed(Vec<f64>),
    /// The coordinates along each axis.
    Axes([Vec<f64>; 3]),
    Uniform(Frame),
}

/// From a point's indices to its place.
#[derive(Clone, Copy)]
pub struct Frame {
    pub origin: Point,
    pub spacing: Point,
    /// A matrix, row by row.
    pub direction: [f64; 9],
}

impl Default for Frame {
    fn default() -> Self {
        let direction = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
        Self { origin: [0.0; 3], spacing: [1.0; 3], direction }
    }
}

/// Adds a grid whose `extent` is the first and last index along each axis. A fault is at byte 0.
pub fn add(
    cells: &mut Cells,
    extent: [f64; 6],
    placement: Placement,
    budget: &mut Budget,
) -> Result<(), Fault> {
    let sizes = [0, 2, 4].map(|at| (extent[at + 1] - extent[at] + 1.0) as usize);
    let count = sizes.into_iter().fold(1, usize::saturating_mul);
    if count == 0 {
        return Ok(());
    }
    let [nx, ny, nz] = sizes;
    let fault =
        |cause: &str| Fault::new(0, format_args!("the grid of {nx} x {ny} x {nz} points {cause}"));
    // A few bytes can announce any number of cells, so each counts as a number does.
    budget.charge_for::<f64>(count).map_err(|exceeded| {
        fault(&format!("expands past the limit of {} bytes", budget.limit())).of_kind(exceeded.kind)
    })?;
    if count as u64 > MOST_VERTICES {
        return Err(fault("is too large"));
    }
    let indices = (0..count).map(|point| [point % nx, point / nx % ny, point / nx / ny]);
    let first = cells.points.len();
    let mut piece = match placement {
        Placement::Listed(all) => Piece::with_coordinates(cells, &all[..all.len().min(3 * count)]),
        Placement::Axes(axes) if (0..3).any(|axis| axes[axis].len() < sizes[axis]) => {
            return Err(fault("lacks coordinates"));
        }
        Placement::Axes(axes) => {
            Piece::new(cells, indices.clone().map(|at| [0, 1, 2].map(|axis| axes[axis][at[axis]])))
        }
        Placement::Uniform(Frame { origin, spacing, direction }) => {
            let place = |at: [usize; 3]| {
                let steps =
                    [0, 1, 2].map(|axis| (extent[2 * axis] + at[axis] as f64) * spacing[axis]);
                [0, 1, 2].map(|axis| origin[axis] + dot(direction.as_chunks().0[axis], steps))
            };
            Piece::new(cells, indices.clone().map(place))
        }
    };
    if piece.point_count() < count {
        return Err(fault("lacks coordinates"));
    }
    let axes: Vec<usize> = (0..3).filter(|&axis| sizes[axis] > 1).collect();
    let mut offsets = vec![0];
    for &axis in &axes {
        let stride = [1, nx, nx * ny][axis] as u32;
        offsets.extend(offsets.clone().into_iter().map(|offset| offset + stride));
    }
    let mut corners = offsets.clone();
    for (at, point) in indices.zip(0..) {
        if axes.iter().all(|&axis| at[axis] + 1 < sizes[axis]) {
            corners.iter_mut().zip(&offsets).for_each(|(corner, offset)| *corner = point + offset);
            piece.add(TYPE_BY_DIMENSION[axes.len()], &corners).map_err(|cause| fault(&cause))?;
        }
    }
    let is_finite = cells.points[first..].as_flattened().iter().all(|value| value.is_finite());
    if is_finite { Ok(()) } else { Err(fault("has coordinates that are not finite")) }
}
