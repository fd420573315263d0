//! The polygons of a picture, with their places and colours.

use super::camera::{Camera, Projection};
use super::colours::{self, Colour};
use super::view::View;
use crate::io::contents::MeshFile;
use crate::io::faces::Facets;
use crate::io::geometry::{Geometry, Shape};
use crate::io::space::{Point, dot, mean, normal};
use crate::runtime::Idx;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The direction to the light, in the picture's axes: a little left of and above the viewer.
const LIGHT: Point = [-0.30, -0.62, 0.725];
/// The brightness of a face that the light only grazes.
const AMBIENT: f64 = 0.58;
/// An element's sides are drawn only if it covers this many pixels; else they would hide its colour.
const LEAST_OUTLINED_AREA: f64 = 9.0;
/// Up to this many parts that meet at a corner get different colours. The pairs of more would take
/// quadratic time, so only those differ that share a side.
const MOST_MEETING_PARTS: usize = 12;

/// An element of a 2D mesh, or a face on the surface of a 3D one.
pub struct Face {
    corners: Range<usize>,
    pub part: Idx,
    pub colour: Colour,
    pub shows_sides: bool,
}

/// What a picture shows. The corners of every face run clockwise in it.
pub struct Scene {
    pub view: Projection,
    pub faces: Vec<Face>,
    corners: Vec<usize>,
}

impl Scene {
    /// The scene of a mesh of surfaces or volumes, with a part for each element, unless the view
    /// leaves nothing of it.
    pub fn new(mesh: &MeshFile, geometry: &Geometry, parts: &[Idx], view: View) -> Option<Self> {
        let camera = Camera::new(mesh, geometry, view);
        let kept = Some(camera.elements_behind(view.cut_away)).filter(|kept| !kept.is_empty())?;
        let surface = surface(mesh, geometry, kept);
        let (mut faces, mut corners) = (Vec::new(), Vec::new());
        for (facet, &element) in surface.elements.iter().enumerate() {
            let start = corners.len();
            corners.extend(surface.corners(facet).iter().map(|&node| node as usize));
            let (corners, part) = (start..corners.len(), parts[element]);
            faces.push(Face { corners, part, colour: [0; 3], shows_sides: false });
        }
        let view = camera.project(&geometry.points, corners.iter().copied());
        let colours = colours::assign(&touching_parts(&faces, &corners));
        for face in &mut faces {
            let corners = &mut corners[face.corners.clone()];
            let normal = normal(corners.iter().map(|&node| view.points[node]));
            if normal[2] < 0.0 {
                corners.reverse();
            }
            let length = dot(normal, normal).sqrt().max(f64::MIN_POSITIVE);
            let light = (dot(normal, LIGHT) * normal[2].signum() / length).clamp(0.0, 1.0);
            let brightness = if view.is_flat { 1.0 } else { AMBIENT + (1.0 - AMBIENT) * light };
            face.colour = colours::dimmed(colours[&face.part], brightness);
            face.shows_sides = normal[2].abs() / 2.0 >= LEAST_OUTLINED_AREA;
        }
        Some(Self { view, faces, corners })
    }

    /// The nodes round a face.
    pub fn corners(&self, face: &Face) -> &[usize] {
        &self.corners[face.corners.clone()]
    }

    /// The two ends of each of a face's sides.
    pub fn sides(&self, face: &Face) -> impl Iterator<Item = [usize; 2]> {
        let corners = self.corners(face);
        corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
    }

    /// The mean of a face's corners.
    pub fn centre(&self, face: &Face) -> Point {
        mean(self.corners(face).iter().map(|&node| self.view.points[node]))
    }
}

/// The polygons to draw of some elements.
fn surface(mesh: &MeshFile, geometry: &Geometry, elements: Vec<usize>) -> Facets {
    if geometry.dimension == 3 {
        return Facets::free(mesh, geometry, elements.into_iter());
    }
    let mut polygons = Facets::default();
    for element in elements {
        let shape = geometry.shapes[element];
        let corners = shape.corners(mesh.element(element));
        for polygon in corners.windows(if shape == Shape::Strip { 3 } else { corners.len() }) {
            polygons.push(element, polygon.iter().map(|&node| geometry.stand_in(node)));
        }
    }
    polygons
}

/// For each part that is drawn, those that meet it at a corner or a side.
fn touching_parts(faces: &[Face], corners: &[usize]) -> BTreeMap<Idx, BTreeSet<Idx>> {
    // A corner counts as a side from itself to itself.
    let mut places: Vec<([usize; 2], Idx)> = Vec::new();
    for face in faces {
        let ring = &corners[face.corners.clone()];
        for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            places.extend(
                [[from, from], [from.min(to), from.max(to)]].map(|place| (place, face.part)),
            );
        }
    }
    places.sort_unstable();
    places.dedup();
    let mut neighbours = BTreeMap::<Idx, BTreeSet<Idx>>::new();
    for meeting in places.chunk_by(|a, b| a.0 == b.0) {
        let others = if meeting.len() <= MOST_MEETING_PARTS { meeting } else { &[] };
        for &(_, part) in meeting {
            neighbours.entry(part).or_default().extend(others.iter().map(|&(_, other)| other));
        }
    }
    neighbours
}
