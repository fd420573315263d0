//! How far apart two places may be and still be meant as one.

use crate::io::geometry::Geometry;
use crate::io::space::{Point, difference, length};
use crate::runtime::Idx;

/// A distance of this share of an element's shortest side is noise, and no gap.
const NOISE: f64 = 1e-3;
/// The error of a coordinate that is printed with six digits, as a share of it.
const ROUNDING: f64 = 1e-5;
/// The most of a shortest side that rounding may explain, far from the origin.
const MOST_ROUNDING: f64 = 0.02;
/// A side of this share of its element's longest is collapsed.
const COLLAPSED: f64 = 1e-7;

/// The length of an element's shortest side that is not collapsed, or else 0.
pub fn shortest_side(geometry: &Geometry, element: usize, nodes: &[Idx]) -> f64 {
    let at = |node: Idx| geometry.points[node as usize];
    let mut lengths = Vec::new();
    let mut measure = |way: &[Idx]| {
        let sides = way.iter().zip(way.iter().cycle().skip(1));
        lengths.extend(sides.map(|(&from, &to)| length(difference(at(from), at(to)))));
    };
    if geometry.dimension == 1 {
        measure(geometry.shapes[element].corners(nodes));
    } else {
        geometry.for_each_facet(element, nodes, &mut Vec::new(), measure);
    }
    let least = COLLAPSED * lengths.iter().copied().fold(0.0, f64::max);
    lengths.into_iter().filter(|&side| side > least).reduce(f64::min).unwrap_or(0.0)
}

/// The distance from a `place` that counts as none, among elements with this `shortest` side.
pub fn slack(shortest: f64, place: Point) -> f64 {
    (ROUNDING * length(place)).min(MOST_ROUNDING * shortest).max(NOISE * shortest)
}
