//! Gmsh's and VTK's numbers for the types of elements, and their orders of the nodes.

use crate::io::geometry::Shape::{self, *};

/// What written files call the field of the parts.
pub const FIELD_NAME: &str = "part";

/// A type that both formats have.
pub struct CommonType {
    pub shape: Shape,
    pub nodes: usize,
    pub gmsh: u8,
    pub vtk: u8,
    /// Where Gmsh has each of VTK's nodes after the corners; empty if they agree.
    in_gmsh: &'static [usize],
}

const fn common(
    shape: Shape,
    nodes: usize,
    [gmsh, vtk]: [u8; 2],
    in_gmsh: &'static [usize],
) -> CommonType {
    CommonType { shape, nodes, gmsh, vtk, in_gmsh }
}

#[rustfmt::skip]
const COMMON_TYPES: [CommonType; 18] = [
    common(Tetrahedron, 4, [4, 10], &[]),
    common(Triangle, 3, [2, 5], &[]),
    common(Hexahedron, 8, [5, 12], &[]),
    common(Quadrilateral, 4, [3, 9], &[]),
    common(Prism, 6, [6, 13], &[]),
    common(Pyramid, 5, [7, 14], &[]),
    common(Line, 2, [1, 3], &[]),
    common(Point, 1, [15, 1], &[]),
    common(Tetrahedron, 10, [11, 24], &[4, 5, 6, 7, 9, 8]),
    common(Triangle, 6, [9, 22], &[]),
    common(Hexahedron, 20, [17, 25], &[8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]),
    common(Hexahedron, 27, [12, 29], &[8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26]),
    common(Quadrilateral, 8, [16, 23], &[]),
    common(Quadrilateral, 9, [10, 28], &[]),
    common(Prism, 15, [18, 26], &[6, 9, 7, 12, 14, 13, 8, 10, 11]),
    common(Prism, 18, [13, 32], &[6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16]),
    common(Pyramid, 13, [19, 27], &[5, 8, 10, 6, 7, 9, 11, 12]),
    common(Line, 3, [8, 21], &[]),
];

/// Gmsh's pyramid of 14 nodes is that of 13 with the middle of its base.
const GMSH_FULL_PYRAMID: u64 = 14;

/// Gmsh's other types up to the fifth order, and its complete ones above that, as (number, nodes).
#[rustfmt::skip]
const GMSH_TYPES: [(Shape, &[(u64, usize)]); 7] = [
    (Line, &[(26, 4), (27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11)]),
    (Triangle, &[(20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21), (42, 28), (43, 36), (44, 45), (45, 55), (46, 66)]),
    (Quadrilateral, &[(36, 16), (37, 25), (38, 36), (39, 12), (40, 16), (41, 20), (47, 49), (48, 64), (49, 81), (50, 100), (51, 121)]),
    (Tetrahedron, &[(29, 20), (30, 35), (31, 56), (32, 22), (33, 28), (137, 16), (71, 84), (72, 120), (73, 165), (74, 220), (75, 286)]),
    (Pyramid, &[(GMSH_FULL_PYRAMID, 14), (118, 30), (119, 55), (120, 91), (125, 21), (126, 29), (127, 37), (121, 140), (122, 204), (123, 285), (124, 385)]),
    (Prism, &[(90, 40), (91, 75), (106, 126), (111, 24), (112, 33), (113, 42), (107, 196), (108, 288), (109, 405), (110, 550)]),
    (Hexahedron, &[(92, 64), (93, 125), (94, 216), (99, 32), (100, 44), (101, 56), (95, 343), (96, 512), (97, 729), (98, 1000)]),
];

pub const VTK_EMPTY_CELL: u32 = 0;
pub const VTK_POLYHEDRON: u8 = 42;
/// The shapes that Gmsh lacks, with their VTK types.
const VTK_ONLY_TYPES: [(Shape, u8, VtkNodes); 6] = [
    (Polyline, 4, VtkNodes::Any),
    (Strip, 6, VtkNodes::Any),
    (Polygon, 7, VtkNodes::Any),
    (PentagonalPrism, 15, VtkNodes::Exactly(10)),
    (HexagonalPrism, 16, VtkNodes::Exactly(12)),
    (Polyhedron, VTK_POLYHEDRON, VtkNodes::Any),
];
/// The shapes of VTK's Lagrange cells, numbered from 68, and of its Bézier cells, from 75.
const ARBITRARY_ORDER: [Shape; 7] =
    [Line, Triangle, Quadrilateral, Tetrahedron, Hexahedron, Prism, Pyramid];

impl CommonType {
    /// The type that an element is written as: its own, or else the one of its corners.
    pub fn nearest(shape: Shape, nodes: usize) -> Option<&'static Self> {
        let find =
            |nodes| COMMON_TYPES.iter().find(|kind| (kind.shape, kind.nodes) == (shape, nodes));
        let nodes = if (shape, nodes) == (Pyramid, 14) { 13 } else { nodes };
        find(nodes).or_else(|| find(shape.corner_count()))
    }

    /// Where Gmsh has the node that VTK has at `at`.
    pub fn place_in_gmsh(&self, at: usize) -> usize {
        let later = at.checked_sub(self.shape.corner_count());
        later.and_then(|later| self.in_gmsh.get(later)).copied().unwrap_or(at)
    }
}

/// The shape of a Gmsh type, and where it has each node in VTK's order.
pub fn gmsh_type(number: u64) -> Option<(Shape, Vec<usize>)> {
    let common = COMMON_TYPES.iter().find(|kind| u64::from(kind.gmsh) == number);
    let (shape, nodes) = common.map(|kind| (kind.shape, kind.nodes)).or_else(|| {
        GMSH_TYPES.iter().find_map(|&(shape, types)| {
            types.iter().find(|kind| kind.0 == number).map(|kind| (shape, kind.1))
        })
    })?;
    let nearest = CommonType::nearest(shape, nodes)?;
    Some((shape, (0..nodes).map(|at| nearest.place_in_gmsh(at)).collect()))
}

/// What a VTK type says of a cell's nodes.
#[derive(Clone, Copy, PartialEq)]
pub enum VtkNodes {
    Exactly(usize),
    /// A pixel or a voxel, whose corners run row by row.
    InRows,
    /// Any number, all of which are corners.
    Any,
    /// Any number from that of the corners, for Lagrange and Bézier cells.
    ArbitraryOrder,
}

/// The VTK type of a shape that has no [`CommonType`].
pub fn vtk_only_type(shape: Shape) -> u8 {
    VTK_ONLY_TYPES.iter().find(|kind| kind.0 == shape).map_or(0, |kind| kind.1)
}

/// The shape of a VTK type, and its nodes.
pub fn vtk_type(number: u32) -> Option<(Shape, VtkNodes)> {
    if let Some(kind) = COMMON_TYPES.iter().find(|kind| u32::from(kind.vtk) == number) {
        return Some((kind.shape, VtkNodes::Exactly(kind.nodes)));
    }
    if let Some(&(shape, _, nodes)) = VTK_ONLY_TYPES.iter().find(|kind| u32::from(kind.1) == number)
    {
        return Some((shape, nodes));
    }
    Some(match number {
        2 => (Point, VtkNodes::Any),
        8 => (Quadrilateral, VtkNodes::InRows),
        11 => (Hexahedron, VtkNodes::InRows),
        30 => (Quadrilateral, VtkNodes::Exactly(6)),
        31 => (Prism, VtkNodes::Exactly(12)),
        33 => (Hexahedron, VtkNodes::Exactly(24)),
        34 => (Triangle, VtkNodes::Exactly(7)),
        35 => (Line, VtkNodes::Exactly(4)),
        37 => (Pyramid, VtkNodes::Exactly(19)),
        68..=81 => (ARBITRARY_ORDER[(number as usize - 68) % 7], VtkNodes::ArbitraryOrder),
        _ => return None,
    })
}
