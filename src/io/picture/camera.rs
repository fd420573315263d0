//! A parallel projection that fits a mesh into the picture.

use super::view::{CutAway, CutPlace, View};
use crate::io::contents::MeshFile;
use crate::io::geometry::Geometry;
use crate::io::space::{Bounds, Point, cross, dot, mean, normal};

/// The pixels of the picture's longer side, margins included.
const LONGER_SIDE: f64 = 1400.0;
const MARGIN: f64 = 12.0;
/// A mesh is flat if it is this much thinner along one axis than along another.
const FLATNESS: f64 = 1e-6;
/// The angles of the view at a mesh that is not flat. They show three sides of a box, each at
/// another size.
const OBLIQUE: [f64; 2] = [30.0, 28.0];
/// The angles of the views along x, y and z.
const ALONG_AXES: [[f64; 2]; 3] = [[90.0, 0.0], [0.0, 0.0], [0.0, 90.0]];
/// A surface is a terrain if this share of its elements face the same way along z. A few do not in
/// a map of the globe, where they reach round its back.
const TERRAIN_SHARE: f64 = 0.95;
/// If the mesh and most of its elements are this many times higher than wide, z has another unit.
const NEEDLE_ASPECT: f64 = 5.0;
/// The height that such a mesh is given, as a share of its width.
const SQUASHED_HEIGHT: f64 = 0.2;

/// Where the viewer stands, with all choices made.
pub struct Camera {
    /// The picture's axes in the mesh: right, up, and towards the viewer.
    axes: [Point; 3],
    /// The largest coordinate. Points are divided by it, so that no difference overflows.
    reach: f64,
    stretch: f64,
    zoom: f64,
    /// Nothing hides anything else.
    is_flat: bool,
    /// The middle of each element, divided by the reach.
    centres: Vec<Point>,
    bounds: Bounds,
}

/// A mesh's points as the picture has them.
pub struct Projection {
    /// Pixels to the right, down, and towards the viewer.
    pub points: Vec<Point>,
    /// The picture's width and height.
    pub size: [usize; 2],
    pub is_flat: bool,
}

impl Camera {
    pub fn new(mesh: &MeshFile, geometry: &Geometry, view: View) -> Self {
        let used = mesh.eind.iter().flat_map(|&node| geometry.points[node as usize]);
        let reach = used.fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
        let elements = || {
            mesh.elements().zip(&geometry.shapes).map(|(nodes, shape)| {
                shape
                    .corners(nodes)
                    .iter()
                    .map(|&node| geometry.points[node as usize].map(|x| x / reach))
            })
        };
        let bounds = Bounds::of(elements().flatten());
        let (extent, count) = (bounds.extent(), mesh.element_count());
        let widest = extent.into_iter().fold(0.0, f64::max);
        let is_terrain = || {
            let facing =
                |sign: f64| elements().map(normal).filter(|normal| sign * normal[2] > 0.0).count();
            geometry.dimension == 2
                && facing(1.0).max(facing(-1.0)) as f64 >= TERRAIN_SHARE * count as f64
        };
        let flat_axis = (0..3).rev().find(|&axis| extent[axis] <= FLATNESS * widest);
        let face_on = flat_axis.or_else(|| is_terrain().then_some(2)).map(|axis| ALONG_AXES[axis]);
        let angles = view.angles.or(face_on).unwrap_or(OBLIQUE);

        let is_needle = |[x, y, z]: Point| z > NEEDLE_ASPECT * x.max(y);
        let needles =
            || elements().filter(|corners| is_needle(Bounds::of(corners.clone()).extent())).count();
        let is_squashed = flat_axis.is_none() && is_needle(extent) && 2 * needles() > count;
        let squashed = SQUASHED_HEIGHT * extent[0].max(extent[1]) / extent[2];
        let ((sin, cos), (lift, height)) = (sin_cos(angles[0]), sin_cos(angles[1]));
        let (right, up) = ([cos, sin, 0.0], [-lift * sin, lift * cos, height]);
        Self {
            axes: [right, up, cross(right, up)],
            reach,
            stretch: view.stretch.unwrap_or(if is_squashed { squashed } else { 1.0 }),
            zoom: view.zoom.unwrap_or(1.0),
            is_flat: face_on == Some(angles),
            centres: elements().map(mean).collect(),
            bounds,
        }
    }

    /// The elements whose middles are not on the viewer's side of the plane.
    pub fn elements_behind(&self, cut: Option<CutAway>) -> Vec<usize> {
        let all = 0..self.centres.len();
        let Some(CutAway { axis, place }) = cut else { return all.collect() };
        let plane = match place {
            CutPlace::Median => self.median(axis),
            CutPlace::At(coordinate) => coordinate / self.reach,
            CutPlace::Share(share) => self.bounds.least[axis] + share * self.bounds.extent()[axis],
        };
        let towards_viewer = if self.axes[2][axis] < 0.0 { -1.0 } else { 1.0 };
        all.filter(|&element| towards_viewer * (self.centres[element][axis] - plane) <= 0.0)
            .collect()
    }

    /// Fits the points that are `drawn`; the others may land anywhere.
    pub fn project(&self, points: &[Point], drawn: impl Iterator<Item = usize>) -> Projection {
        let [right, up, depth] = self.axes;
        let turn = |[x, y, z]: Point| {
            // Neither factor is above 1, so nothing overflows.
            let (across, upwards) = (self.stretch.max(1.0).recip(), self.stretch.min(1.0));
            let point = [x * across, y * across, z * upwards];
            [dot(point, right), -dot(point, up), if self.is_flat { 0.0 } else { dot(point, depth) }]
        };
        let points: Vec<Point> =
            points.iter().map(|point| turn(point.map(|x| x / self.reach))).collect();
        let bounds = Bounds::of(drawn.map(|node| points[node]));
        let ([width, height, _], mut least) = (bounds.extent(), bounds.least);
        let scale = (LONGER_SIDE - 2.0 * MARGIN) / width.max(height).max(f64::EPSILON);
        if self.zoom != 1.0 {
            let focus = turn([0, 1, 2].map(|axis| self.median(axis)));
            least[0] = focus[0] - width / 2.0 / self.zoom;
            least[1] = focus[1] - height / 2.0 / self.zoom;
        }
        let fit = |point: Point| {
            [0, 1, 2].map(|axis| MARGIN + scale * self.zoom * (point[axis] - least[axis]))
        };
        Projection {
            points: points.into_iter().map(fit).collect(),
            size: [width, height].map(|length| (scale * length + 2.0 * MARGIN).round() as usize),
            is_flat: self.is_flat,
        }
    }

    fn median(&self, axis: usize) -> f64 {
        let mut all: Vec<f64> = self.centres.iter().map(|centre| centre[axis]).collect();
        let half = all.len() / 2;
        *all.select_nth_unstable_by(half, f64::total_cmp).1
    }
}

/// Exact at multiples of 90 degrees, so that a view along an axis shows no slivers of the sides.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
