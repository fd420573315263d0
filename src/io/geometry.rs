//! What a mesher's file has beyond a METIS mesh: the nodes' places and the elements' shapes.

use super::format::Format;
use crate::mesh::MeshGraph;
use crate::runtime::{Error, Idx};
use std::collections::BTreeMap;

/// The shapes and coordinates of a [`MeshFile`](super::MeshFile).
///
/// An element lists its corners first. Up to the second order, all its nodes are in VTK's order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// The format of the file.
    pub format: Format,
    /// The dimension of the elements, from 1 to 3.
    pub dimension: usize,
    /// The place of each node.
    pub points: Vec<[f64; 3]>,
    /// The shape of each element.
    pub shapes: Vec<Shape>,
    /// Some elements are VTK's Lagrange or Bézier cells, whose further nodes have other meanings.
    pub(super) has_arbitrary_order: bool,
    /// The faces of the elements that are polyhedra: each one's size, and the way round it.
    pub(super) polyhedra: BTreeMap<usize, Vec<Idx>>,
    /// For each node the first one at its place, if such nodes count as one.
    pub(super) joined: Option<Vec<Idx>>,
    /// The graph of the faces, which the reader adds last.
    pub(super) neighbours: Option<Result<MeshGraph, Error>>,
    pub(super) original: Option<Original>,
}

/// The file that a mesh was read from.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Original {
    pub bytes: Vec<u8>,
    /// What its arrays may expand to.
    pub limit: u64,
}

impl Geometry {
    /// For each node the first one at its place, if the reader has
    /// [joined](super::Doubt::JoinedPoints) them. The elements still list their own.
    pub fn joined_nodes(&self) -> Option<&[Idx]> {
        self.joined.as_deref()
    }

    /// The node that counts in place of `node`.
    pub(super) fn stand_in(&self, node: Idx) -> Idx {
        self.joined.as_ref().map_or(node, |joined| joined[node as usize])
    }

    pub(super) fn faces_of_polyhedron(&self, element: usize) -> impl Iterator<Item = &[Idx]> {
        let mut rest = self.polyhedra.get(&element).map_or(&[][..], Vec::as_slice);
        std::iter::from_fn(move || {
            let size = *rest.split_off_first()?;
            rest.split_off(..size as usize)
        })
    }

    /// Visits the faces of a volume, the sides of a surface or the ends of a line, each as the way
    /// round the stand-ins of its corners. `ring` is scratch space.
    pub(super) fn for_each_facet(
        &self,
        element: usize,
        nodes: &[Idx],
        ring: &mut Vec<Idx>,
        mut visit: impl FnMut(&[Idx]),
    ) {
        let shape = self.shapes[element];
        let corners = shape.corners(nodes);
        let mut facet = |nodes: &mut dyn Iterator<Item = &Idx>| {
            ring.clear();
            ring.extend(nodes.map(|&node| self.stand_in(node)));
            visit(ring);
        };
        match shape {
            Shape::Polyhedron => {
                self.faces_of_polyhedron(element).for_each(|face| facet(&mut face.iter()))
            }
            Shape::Strip => {
                // A strip turns a corner with a triangle that has no area.
                let has_area = |three: &&[Idx]| {
                    three[0] != three[1] && three[1] != three[2] && three[0] != three[2]
                };
                for triangle in corners.windows(3).filter(has_area) {
                    (0..3).for_each(|at| facet(&mut triangle.iter().cycle().skip(at).take(2)));
                }
            }
            _ if shape.dimension() == 3 => {
                shape.faces().iter().for_each(|face| facet(&mut face.iter().map(|&at| &nodes[at])));
            }
            _ if shape.dimension() == 2 => {
                let sides = corners.iter().zip(corners.iter().cycle().skip(1));
                sides.for_each(|(from, to)| facet(&mut [from, to].into_iter()));
            }
            _ => corners.iter().for_each(|end| facet(&mut [end].into_iter())),
        }
    }
}

/// The shape of an element, of any order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Polygon,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
    Polyline,
    /// Triangles, of which each is a node and the two before it.
    Strip,
    PentagonalPrism,
    HexagonalPrism,
    Polyhedron,
}

impl Shape {
    /// 0 for a point, up to 3 for a volume.
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line | Self::Polyline => 1,
            Self::Triangle | Self::Quadrilateral | Self::Polygon | Self::Strip => 2,
            Self::Tetrahedron | Self::Pyramid | Self::Prism | Self::Hexahedron => 3,
            Self::PentagonalPrism | Self::HexagonalPrism | Self::Polyhedron => 3,
        }
    }

    /// The number of corners; where that varies, the least that makes sense.
    pub(super) fn corner_count(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line | Self::Polyline => 2,
            Self::Triangle | Self::Polygon | Self::Strip => 3,
            Self::Quadrilateral | Self::Tetrahedron | Self::Polyhedron => 4,
            Self::Pyramid => 5,
            Self::Prism => 6,
            Self::Hexahedron => 8,
            Self::PentagonalPrism => 10,
            Self::HexagonalPrism => 12,
        }
    }

    /// The corners among the nodes of an element of this shape.
    pub(super) fn corners(self, nodes: &[Idx]) -> &[Idx] {
        match self {
            Self::Point | Self::Polyline | Self::Polygon | Self::Strip | Self::Polyhedron => nodes,
            _ => &nodes[..self.corner_count()],
        }
    }

    /// The faces of a volume, each as the way round its corners.
    #[rustfmt::skip]
    fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7],
            ],
            Self::PentagonalPrism => &[
                &[0, 4, 3, 2, 1], &[5, 6, 7, 8, 9],
                &[0, 1, 6, 5], &[1, 2, 7, 6], &[2, 3, 8, 7], &[3, 4, 9, 8], &[4, 0, 5, 9],
            ],
            Self::HexagonalPrism => &[
                &[0, 5, 4, 3, 2, 1], &[6, 7, 8, 9, 10, 11],
                &[0, 1, 7, 6], &[1, 2, 8, 7], &[2, 3, 9, 8], &[3, 4, 10, 9], &[4, 5, 11, 10], &[5, 0, 6, 11],
            ],
            _ => &[],
        }
    }
}
