//! All elements of a mesher's file, and the mesh of those that are partitioned.

use crate::io::contents::MeshFile;
use crate::io::doubt::Doubt;
use crate::io::format::Format;
use crate::io::formats::limits::{MOST_VERTICES, too_many_entries};
use crate::io::geometry::{Geometry, Original, Shape};
use crate::runtime::Idx;
use std::collections::{BTreeMap, HashMap};

/// The part of a point, line or surface that lies on no partitioned element.
const NO_PART: Idx = -1;

/// Points, and elements of any dimension whose nodes are among them.
#[derive(Default)]
pub struct Cells {
    pub points: Vec<[f64; 3]>,
    pub shapes: Vec<Shape>,
    ends: Vec<usize>,
    nodes: Vec<Idx>,
    /// As in [`Geometry`], but by the number of the cell.
    pub polyhedra: BTreeMap<usize, Vec<Idx>>,
    pub has_arbitrary_order: bool,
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

    pub fn dimension(&self) -> usize {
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

    /// The parts of all cells, given those of the [`chosen`](Self::chosen). Any other, such as a
    /// boundary face, has the part of the first element that it lies on.
    pub fn parts_of_all(&self, format: Format, parts: &[Idx]) -> Vec<Idx> {
        let chosen = || self.chosen(format).zip(parts.iter().copied());
        let mut all = vec![NO_PART; self.shapes.len()];
        chosen().for_each(|(cell, part)| all[cell] = part);
        let corners = |cell: usize| self.shapes[cell].corners(self.nodes(cell));
        let mut degrees = vec![0u32; self.points.len()];
        self.nodes.iter().for_each(|&node| degrees[node as usize] += 1);
        let mut waiting: HashMap<Idx, Vec<usize>> = HashMap::new();
        let mut is_awaited = vec![false; self.points.len()];
        for cell in (0..all.len()).filter(|&cell| all[cell] == NO_PART) {
            // At its quietest corner a cell is compared with the fewest elements.
            if let Some(&corner) = corners(cell).iter().min_by_key(|&&node| degrees[node as usize])
            {
                waiting.entry(corner).or_default().push(cell);
                is_awaited[corner as usize] = true;
            }
        }
        let mut last_element = vec![usize::MAX; self.points.len()];
        for (element, part) in chosen() {
            let nodes = self.nodes(element);
            nodes.iter().for_each(|&node| last_element[node as usize] = element);
            for &node in nodes.iter().filter(|&&node| is_awaited[node as usize]) {
                waiting.entry(node).or_default().retain(|&cell| {
                    let lies_on_it =
                        corners(cell).iter().all(|&at| last_element[at as usize] == element);
                    if lies_on_it {
                        all[cell] = part;
                    }
                    !lies_on_it
                });
            }
        }
        all
    }

    /// The mesh of the [`chosen`](Self::chosen) cells.
    pub fn into_mesh(
        mut self,
        format: Format,
        original: Option<Original>,
    ) -> Result<MeshFile, String> {
        let dimension = self.dimension();
        if dimension == 0 {
            let only_points = if self.points.is_empty() { "" } else { ", only points" };
            return Err(format!("the file has no elements{only_points}"));
        }
        if self.points.len().max(self.shapes.len()) as u64 > MOST_VERTICES {
            return Err(format!("there are more than {MOST_VERTICES} nodes or elements"));
        }
        let (mut eptr, mut eind, mut shapes) =
            (vec![0], Vec::with_capacity(self.nodes.len()), Vec::new());
        let (mut of_cells, mut polyhedra) = (std::mem::take(&mut self.polyhedra), BTreeMap::new());
        for cell in self.chosen(format) {
            polyhedra.extend(of_cells.remove(&cell).map(|faces| (shapes.len(), faces)));
            eind.extend_from_slice(self.nodes(cell));
            eptr.push(Idx::try_from(eind.len()).map_err(|_| too_many_entries(self.nodes.len()))?);
            shapes.push(self.shapes[cell]);
        }
        let mut mesh = MeshFile::new(eptr, eind, self.points.len());
        let all = self.shapes.iter().filter(|shape| shape.dimension() == dimension).count();
        if all > shapes.len() {
            mesh.doubts.push(Doubt::RepeatedElements { count: all - shapes.len() });
        }
        let Self { points, has_arbitrary_order, .. } = self;
        mesh.geometry = Some(Geometry {
            format,
            dimension,
            points,
            shapes,
            has_arbitrary_order,
            polyhedra,
            joined: None,
            neighbours: None,
            original,
        });
        Ok(mesh)
    }
}
