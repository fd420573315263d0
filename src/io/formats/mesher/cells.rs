//! All elements of a mesher's file, and the mesh of those that are partitioned.

use super::cell_types::{VtkNodes, vtk_type};
use crate::io::contents::MeshFile;
use crate::io::doubt::Doubt;
use crate::io::format::Format;
use crate::io::formats::limits::{MOST_VERTICES, too_many_entries};
use crate::io::geometry::{Geometry, Shape};
use crate::runtime::Idx;

const VTK_EMPTY_CELL: u64 = 0;
const VTK_POLYLINE: u64 = 4;
const VTK_POLYHEDRON: u64 = 42;

/// Points, and elements of any dimension whose nodes are among them.
#[derive(Default)]
pub struct Cells {
    pub points: Vec<[f64; 3]>,
    pub shapes: Vec<Shape>,
    ends: Vec<usize>,
    nodes: Vec<Idx>,
    /// The VTK grids that were added.
    pieces: usize,
    has_arbitrary_order: bool,
}

impl Cells {
    pub fn push(&mut self, shape: Shape, nodes: impl Iterator<Item = Idx>) {
        self.shapes.push(shape);
        self.nodes.extend(nodes);
        self.ends.push(self.nodes.len());
    }

    pub fn nodes(&self, cell: usize) -> &[Idx] {
        &self.nodes[cell.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[cell]]
    }

    /// Adds a VTK grid, in which each cell's nodes stop at its entry of `ends`.
    pub fn add_vtk_piece(
        &mut self,
        coordinates: &[f64],
        nodes: &[u32],
        ends: &[u32],
        types: &[u32],
    ) -> Result<(), String> {
        if ends.len() != types.len() {
            return Err(format!("there are {} cells but {} cell types", ends.len(), types.len()));
        }
        let (first, count) = (self.points.len(), coordinates.len() / 3);
        if let Some(node) = nodes.iter().find(|&&node| node as usize >= count) {
            return Err(format!("a cell has the point {node}, but there are only {count} points"));
        }
        self.points.extend(coordinates.as_chunks().0);
        self.pieces += usize::from(!types.is_empty());
        let mut start = 0;
        for (cell, (&end, &number)) in ends.iter().zip(types).enumerate() {
            let listed = nodes.get(std::mem::replace(&mut start, end as usize)..end as usize);
            let listed =
                listed.ok_or_else(|| format!("the offset of cell {cell} is out of range"))?;
            self.push_vtk(number.into(), listed, first)
                .map_err(|cause| format!("cell {cell} {cause}"))?;
        }
        Ok(())
    }

    fn push_vtk(&mut self, number: u64, listed: &[u32], first: usize) -> Result<(), String> {
        let (shape, rule) = match (number, vtk_type(number)) {
            (_, Some(kind)) => kind,
            (VTK_EMPTY_CELL, _) => return Ok(()),
            (VTK_POLYLINE, _) if listed.len() == 2 => (Shape::Line, VtkNodes::Any),
            (VTK_POLYHEDRON, _) => return Err("is a polyhedron, which is not supported".into()),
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
            VtkNodes::Any | VtkNodes::ArbitraryOrder => listed.len() >= shape.corner_count(),
        };
        if !fits {
            return Err(format!("has {} points, which the VTK type {number} cannot", listed.len()));
        }
        self.has_arbitrary_order |= rule == VtkNodes::ArbitraryOrder;
        // Swapping the ends of every second row leads round the face.
        let place = |at: usize| if rule == VtkNodes::InRows && at & 2 != 0 { at ^ 1 } else { at };
        self.push(shape, (0..listed.len()).map(|at| (first + listed[place(at)] as usize) as Idx));
        Ok(())
    }

    fn dimension(&self) -> usize {
        self.shapes.iter().map(|shape| shape.dimension()).max().unwrap_or(0)
    }

    /// The cells to partition: those of the highest dimension. MSH 2 repeats an element for each
    /// further physical group that has it, and such copies are left out.
    pub fn chosen(&self, format: Format) -> impl Iterator<Item = usize> {
        let dimension = self.dimension();
        let is_copy = move |cell: usize| {
            format == Format::Gmsh && cell > 0 && self.nodes(cell) == self.nodes(cell - 1)
        };
        (0..self.shapes.len())
            .filter(move |&cell| self.shapes[cell].dimension() == dimension && !is_copy(cell))
    }

    /// The mesh of the [`chosen`](Self::chosen) cells.
    pub fn into_mesh(self, format: Format, original: Option<Vec<u8>>) -> Result<MeshFile, String> {
        let dimension = self.dimension();
        if dimension == 0 {
            return Err("the file has no elements".into());
        }
        if self.points.len().max(self.shapes.len()) as u64 > MOST_VERTICES {
            return Err(format!("there are more than {MOST_VERTICES} nodes or elements"));
        }
        let (mut eptr, mut eind, mut shapes) =
            (vec![0], Vec::with_capacity(self.nodes.len()), Vec::new());
        for cell in self.chosen(format) {
            eind.extend_from_slice(self.nodes(cell));
            eptr.push(Idx::try_from(eind.len()).map_err(|_| too_many_entries(self.nodes.len()))?);
            shapes.push(self.shapes[cell]);
        }
        let mut mesh = MeshFile::new(eptr, eind, self.points.len());
        let all = self.shapes.iter().filter(|shape| shape.dimension() == dimension).count();
        if all > shapes.len() {
            mesh.doubts.push(Doubt::RepeatedElements { count: all - shapes.len() });
        }
        // Solvers such as deal.II and MFEM write each cell with points of its own.
        let joins_points =
            self.pieces > 1 || self.pieces == 1 && shapes.len() > 1 && shares_no_node(&mesh);
        mesh.doubts.extend(joins_points.then_some(Doubt::JoinedPoints));
        let Self { points, has_arbitrary_order, .. } = self;
        mesh.geometry = Some(Geometry {
            format,
            dimension,
            points,
            shapes,
            has_arbitrary_order,
            joins_points,
            original,
        });
        Ok(mesh)
    }
}

fn shares_no_node(mesh: &MeshFile) -> bool {
    let mut is_used = vec![false; mesh.node_count];
    mesh.eind.iter().all(|&node| !std::mem::replace(&mut is_used[node as usize], true))
}
