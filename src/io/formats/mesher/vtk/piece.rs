//! Adds the points and cells of a VTK dataset, or of one of its pieces.

use crate::io::formats::mesher::cell_types::{VTK_EMPTY_CELL, VtkNodes, vtk_type};
use crate::io::formats::mesher::cells::Cells;
use crate::io::geometry::Shape;
use crate::io::space::Point;
use crate::runtime::Idx;

/// The lists of a polygonal dataset in the order of its cells: their names in the legacy and the
/// XML format, and their VTK types.
pub const POLYGONAL_LISTS: [(&str, &str, u32); 4] = [
    ("VERTICES", "Verts", 2),
    ("LINES", "Lines", 4),
    ("POLYGONS", "Polys", 7),
    ("TRIANGLE_STRIPS", "Strips", 6),
];

/// Lists of numbers, each of which stops at its entry of `ends`.
#[derive(Default)]
pub struct Lists {
    pub items: Vec<u32>,
    pub ends: Vec<u32>,
}

impl Lists {
    pub fn get(&self, at: usize) -> Option<&[u32]> {
        let end = *self.ends.get(at)?;
        self.items
            .get(at.checked_sub(1).map_or(0, |before| self.ends[before]) as usize..end as usize)
    }
}

/// The cells so far, and the points among them that the next ones count from 0.
pub struct Piece<'a> {
    cells: &'a mut Cells,
    first: usize,
    count: usize,
}

impl<'a> Piece<'a> {
    pub fn new(cells: &'a mut Cells, points: impl Iterator<Item = Point>) -> Self {
        let first = cells.points.len();
        cells.points.extend(points);
        Self { first, count: cells.points.len() - first, cells }
    }

    pub fn with_coordinates(cells: &'a mut Cells, coordinates: &[f64]) -> Self {
        Self::new(cells, coordinates.as_chunks().0.iter().copied())
    }

    pub fn point_count(&self) -> usize {
        self.count
    }

    /// Adds the cells of an unstructured grid. For a polyhedron and its list, `faces` gives the
    /// number of its faces, and then each one's size and points.
    pub fn add_cells(
        &mut self,
        lists: &Lists,
        types: &[u32],
        mut faces: impl FnMut(usize, &[u32]) -> Option<Vec<u32>>,
    ) -> Result<(), String> {
        if lists.ends.len() != types.len() {
            let counts = (lists.ends.len(), types.len());
            return Err(format!("there are {} cells but {} cell types", counts.0, counts.1));
        }
        for (cell, &number) in types.iter().enumerate() {
            let listed = lists.get(cell);
            let listed =
                listed.ok_or_else(|| format!("the offset of cell {cell} is out of range"))?;
            if let Some((Shape::Polyhedron, _)) = vtk_type(number) {
                let stream = faces(cell, listed).filter(|stream| are_faces(stream));
                let stream = stream
                    .ok_or_else(|| format!("cell {cell} is a polyhedron without valid faces"))?;
                self.add_polyhedron(&stream[1..])?;
            } else {
                self.check_points(listed)?;
                self.add(number, listed).map_err(|cause| format!("cell {cell} {cause}"))?;
            }
        }
        Ok(())
    }

    /// Adds one of the [`POLYGONAL_LISTS`].
    pub fn add_polygonal(&mut self, lists: &Lists, number: u32) -> Result<(), String> {
        self.add_cells(lists, &vec![number; lists.ends.len()], |_, _| None)
    }

    /// Adds a cell whose points are known to be in range.
    pub fn add(&mut self, number: u32, listed: &[u32]) -> Result<(), String> {
        let (shape, rule) = match (vtk_type(number), listed.len()) {
            // Such a cell stays, since the fields have a value for it.
            (_, 0) => (Shape::Point, VtkNodes::Any),
            _ if number == VTK_EMPTY_CELL => (Shape::Point, VtkNodes::Any),
            (Some((Shape::Polyline, rule)), 2) => (Shape::Line, rule),
            (Some((Shape::Polygon, rule)), 3) => (Shape::Triangle, rule),
            (Some((Shape::Polygon, rule)), 4) => (Shape::Quadrilateral, rule),
            (Some(kind), _) => kind,
            _ => return Err(format!("has the VTK type {number}, which is not supported")),
        };
        // Gmsh gives the linear type to an element whose order it cannot name.
        let is_linear = rule == VtkNodes::Exactly(shape.corner_count());
        let rule = if is_linear && listed.len() > shape.corner_count() {
            VtkNodes::ArbitraryOrder
        } else {
            rule
        };
        let fits = match rule {
            VtkNodes::Exactly(count) => listed.len() == count,
            VtkNodes::InRows => listed.len() == shape.corner_count(),
            VtkNodes::ArbitraryOrder => listed.len() >= shape.corner_count(),
            VtkNodes::Any => true,
        };
        if !fits {
            return Err(format!("has {} points, which the VTK type {number} cannot", listed.len()));
        }
        self.cells.has_arbitrary_order |= rule == VtkNodes::ArbitraryOrder;
        // Swapping the ends of every second row leads round the face.
        let place = |at: usize| if rule == VtkNodes::InRows && at & 2 != 0 { at ^ 1 } else { at };
        let nodes = (0..listed.len()).map(|at| (self.first + listed[place(at)] as usize) as Idx);
        self.cells.push(shape, nodes);
        Ok(())
    }

    fn add_polyhedron(&mut self, mut stream: &[u32]) -> Result<(), String> {
        let (mut faces, mut nodes) = (Vec::with_capacity(stream.len()), Vec::new());
        while let Some(face) = next_face(&mut stream) {
            self.check_points(face)?;
            let face = face.iter().map(|&point| (self.first + point as usize) as Idx);
            faces.push(face.len() as Idx);
            faces.extend(face.clone());
            nodes.extend(face);
        }
        nodes.sort_unstable();
        nodes.dedup();
        self.cells.polyhedra.insert(self.cells.shapes.len(), faces);
        self.cells.push(Shape::Polyhedron, nodes.into_iter());
        Ok(())
    }

    fn check_points(&self, listed: &[u32]) -> Result<(), String> {
        let count = self.count;
        listed.iter().find(|&&point| point as usize >= count).map_or(Ok(()), |point| {
            Err(format!("a cell has the point {point}, but there are only {count} points"))
        })
    }
}

fn next_face<'a>(stream: &mut &'a [u32]) -> Option<&'a [u32]> {
    let size = *stream.split_off_first()?;
    stream.split_off(..size as usize).filter(|face| !face.is_empty())
}

fn are_faces(stream: &[u32]) -> bool {
    let [count @ (1..), ref rest @ ..] = *stream else { return false };
    let mut rest = rest;
    (0..count).all(|_| next_face(&mut rest).is_some()) && rest.is_empty()
}
