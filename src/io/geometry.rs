//! What a mesher's file has beyond a METIS mesh: the nodes' places and the elements' shapes.

use super::format::Format;
use crate::runtime::Idx;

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
    /// Nodes at the same place count as one.
    pub(super) joins_points: bool,
    /// The Gmsh file itself.
    pub(super) original: Option<Vec<u8>>,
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
}

impl Shape {
    /// 0 for a point, up to 3 for a volume.
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral | Self::Polygon => 2,
            Self::Tetrahedron | Self::Pyramid | Self::Prism | Self::Hexahedron => 3,
        }
    }

    /// The number of corners; for a polygon, the least.
    pub(super) fn corner_count(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Triangle | Self::Polygon => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Prism => 6,
            Self::Hexahedron => 8,
        }
    }

    /// The corners among the nodes of an element of this shape.
    pub(super) fn corners(self, nodes: &[Idx]) -> &[Idx] {
        if self == Self::Polygon { nodes } else { &nodes[..self.corner_count()] }
    }

    /// The faces of a volume, each as the way round its corners.
    pub(super) fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1],
                &[4, 5, 6, 7],
                &[0, 1, 5, 4],
                &[1, 2, 6, 5],
                &[2, 3, 7, 6],
                &[3, 0, 4, 7],
            ],
            _ => &[],
        }
    }
}
