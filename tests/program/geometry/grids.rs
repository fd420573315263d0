//! Small grids as legacy VTK files.

use std::collections::HashMap;

/// A legacy VTK file whose cells, all of one type, each have points of their own.
pub fn loose_cells(vtk_type: u8, cells: &[Vec<[f64; 3]>]) -> String {
    grid(vtk_type, cells, false)
}

/// Like [`loose_cells`], with one point for all corners at a place.
pub fn shared_cells(vtk_type: u8, cells: &[Vec<[f64; 3]>]) -> String {
    grid(vtk_type, cells, true)
}

fn grid(vtk_type: u8, cells: &[Vec<[f64; 3]>], shares_points: bool) -> String {
    let (mut points, mut lists, mut known) = (Vec::new(), String::new(), HashMap::new());
    for corners in cells {
        lists += &corners.len().to_string();
        for [x, y, z] in corners {
            let line = format!("{x} {y} {z}\n");
            let owner = if shares_points { 0 } else { lists.len() };
            let point = known.entry((line.clone(), owner)).or_insert_with(|| {
                points.push(line);
                points.len() - 1
            });
            lists += &format!(" {point}");
        }
        lists.push('\n');
    }
    let (count, size) = (cells.len(), lists.split_whitespace().count());
    format!(
        "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {} double\n{}\
         CELLS {count} {size}\n{lists}CELL_TYPES {count}\n{}",
        points.len(),
        points.concat(),
        format!("{vtk_type}\n").repeat(count)
    )
}

pub const PIXEL: u8 = 8;
pub const VOXEL: u8 = 11;

/// The corners of a pixel or a voxel.
pub fn cube(dimension: usize, least: [f64; 3], side: f64) -> Vec<[f64; 3]> {
    let corner = |bits: usize| [0, 1, 2].map(|axis| least[axis] + side * (bits >> axis & 1) as f64);
    (0..1 << dimension).map(corner).collect()
}

/// `count` such cubes along each axis.
pub fn cubes(dimension: usize, least: [f64; 3], side: f64, count: usize) -> Vec<Vec<[f64; 3]>> {
    let place = |cell: usize| {
        [0, 1, 2].map(|axis| least[axis] + side * (cell / count.pow(axis as u32) % count) as f64)
    };
    (0..count.pow(dimension as u32)).map(|cell| cube(dimension, place(cell), side)).collect()
}
