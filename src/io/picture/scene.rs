//! The polygons of a picture, with their places and colours.

use super::camera::{Point, Projection, cross, dot};
use super::colours::{self, Colour};
use crate::io::contents::MeshFile;
use crate::io::faces::Corners;
use crate::io::geometry::Geometry;
use crate::runtime::Idx;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The direction to the light, in the picture's axes: a little left of and above the viewer.
const LIGHT: Point = [-0.30, -0.62, 0.725];
/// The brightness of a face that the light only grazes.
const AMBIENT: f64 = 0.58;
/// An element's sides are drawn only if it covers this many pixels; else they would hide its colour.
const LEAST_OUTLINED_AREA: f64 = 9.0;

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
    /// The scene of a mesh of surfaces or volumes, with a part for each element.
    pub fn new(
        mesh: &MeshFile,
        geometry: &Geometry,
        parts: &[Idx],
        threads: usize,
    ) -> std::io::Result<Self> {
        let (mut faces, mut corners) =
            surface(mesh, geometry, parts, threads).map_err(std::io::Error::other)?;
        let view = Projection::fitting(&geometry.points, corners.iter().copied());
        let colours = colours::assign(&touching_parts(&faces, &corners));
        for face in &mut faces {
            let corners = &mut corners[face.corners.clone()];
            let normal = normal(corners, &view.points);
            if normal[2] < 0.0 {
                corners.reverse();
            }
            let length = dot(normal, normal).sqrt().max(f64::MIN_POSITIVE);
            let light = (dot(normal, LIGHT) * normal[2].signum() / length).clamp(0.0, 1.0);
            let brightness = if view.is_flat { 1.0 } else { AMBIENT + (1.0 - AMBIENT) * light };
            face.colour = colours::dimmed(colours[&face.part], brightness);
            face.shows_sides = normal[2].abs() / 2.0 >= LEAST_OUTLINED_AREA;
        }
        Ok(Self { view, faces, corners })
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
        let corners = self.corners(face);
        let sum =
            |axis: usize| corners.iter().map(|&node| self.view.points[node][axis]).sum::<f64>();
        [0, 1, 2].map(|axis| sum(axis) / corners.len() as f64)
    }
}

/// The faces to draw, without colours yet, and their corners.
fn surface(
    mesh: &MeshFile,
    geometry: &Geometry,
    parts: &[Idx],
    threads: usize,
) -> Result<(Vec<Face>, Vec<usize>), crate::runtime::Error> {
    let reduced = Corners::of(mesh, geometry);
    let graph = (geometry.dimension == 3).then(|| reduced.graph(threads)).transpose()?;
    let (mut faces, mut corners, mut ring) = (Vec::new(), Vec::new(), Vec::new());
    for (element, (nodes, shape)) in mesh.elements().zip(&geometry.shapes).enumerate() {
        let mut add = |ring: &[Idx]| {
            let start = corners.len();
            corners.extend(ring.iter().map(|&node| reduced.stand_in(node) as usize));
            faces.push(Face {
                corners: start..corners.len(),
                part: parts[element],
                colour: [0; 3],
                shows_sides: false,
            });
        };
        let Some(graph) = &graph else {
            add(shape.corners(nodes));
            continue;
        };
        let neighbours =
            &graph.adjncy[graph.xadj[element] as usize..graph.xadj[element + 1] as usize];
        for face in shape.faces() {
            ring.clear();
            ring.extend(face.iter().map(|&at| reduced.stand_in(nodes[at])));
            let covers = |&other: &Idx| {
                ring.iter().all(|node| reduced.of_element(other as usize).contains(node))
            };
            if !neighbours.iter().any(covers) {
                add(&ring);
            }
        }
    }
    Ok((faces, corners))
}

/// For each part that is drawn, those that meet it at a corner.
fn touching_parts(faces: &[Face], corners: &[usize]) -> BTreeMap<Idx, BTreeSet<Idx>> {
    let at_corners = faces
        .iter()
        .flat_map(|face| corners[face.corners.clone()].iter().map(|&node| (node, face.part)));
    let mut pairs: Vec<(usize, Idx)> = at_corners.collect();
    pairs.sort_unstable();
    pairs.dedup();
    let mut neighbours = BTreeMap::<Idx, BTreeSet<Idx>>::new();
    for meeting in pairs.chunk_by(|a, b| a.0 == b.0) {
        for &(_, part) in meeting {
            neighbours.entry(part).or_default().extend(meeting.iter().map(|&(_, other)| other));
        }
    }
    neighbours
}

/// The normal of a polygon, twice as long as its area.
fn normal(corners: &[usize], points: &[Point]) -> Point {
    let from_first =
        |node: usize| [0, 1, 2].map(|axis| points[node][axis] - points[corners[0]][axis]);
    corners.windows(2).fold([0.0; 3], |sum, side| {
        let triangle = cross(from_first(side[0]), from_first(side[1]));
        [0, 1, 2].map(|axis| sum[axis] + triangle[axis])
    })
}
