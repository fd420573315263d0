//! Elements as neighbours through faces, whatever their shapes and orders.
//!
//! Two elements of dimension d share a face when they share d corners. So this is the dual graph
//! of the mesh of corners, which no single `ncommon` gives for all nodes of a mixed mesh.

use super::contents::MeshFile;
use super::geometry::Geometry;
use crate::mesh::{Mesh, MeshGraph, MeshPartition, dual_graph, partition_mesh_dual};
use crate::partition::Options;
use crate::runtime::{Error, Idx};
use std::borrow::Cow;
use std::collections::HashMap;

/// The graph in which volumes that share a face are neighbours, or surfaces that share a side.
/// The mesh must have a geometry. `threads` is as for [`dual_graph`].
pub fn face_graph(mesh: &MeshFile, threads: usize) -> Result<MeshGraph, Error> {
    Corners::of(mesh, geometry(mesh)?).graph(threads)
}

/// Like [`partition_mesh_dual`], through the [`face_graph`].
pub fn partition_through_faces(
    mesh: &MeshFile,
    k: usize,
    options: &Options,
) -> Result<MeshPartition, Error> {
    let corners = Corners::of(mesh, geometry(mesh)?);
    let mut result = partition_mesh_dual(&corners.mesh(), corners.dimension, k, options)?;
    if let Cow::Owned(listed) = &corners.eind {
        place_other_nodes(mesh, listed, &mut result);
    }
    Ok(result)
}

fn geometry(mesh: &MeshFile) -> Result<&Geometry, Error> {
    mesh.geometry
        .as_ref()
        .ok_or_else(|| Error::Input("a METIS mesh's elements have no faces".into()))
}

/// Gives each node that is no corner to the part of one of its elements: the one with fewer nodes.
fn place_other_nodes(mesh: &MeshFile, corners: &[Idx], result: &mut MeshPartition) {
    let MeshPartition { element_parts, node_parts, .. } = result;
    let parts = element_parts.iter().max().map_or(0, |&last| last as usize + 1);
    let (mut is_corner, mut sizes) = (vec![false; mesh.node_count], vec![0usize; parts]);
    corners.iter().for_each(|&node| is_corner[node as usize] = true);
    let mut is_placed = is_corner.clone();
    for (nodes, &part) in mesh.elements().zip(&*element_parts) {
        for node in nodes.iter().map(|&node| node as usize).filter(|&node| !is_corner[node]) {
            if std::mem::replace(&mut is_placed[node], true) {
                let before = node_parts[node] as usize;
                if sizes[before] <= sizes[part as usize] {
                    continue;
                }
                sizes[before] -= 1;
            }
            node_parts[node] = part;
            sizes[part as usize] += 1;
        }
    }
}

/// A mesh reduced to the distinct corners of its elements.
pub(super) struct Corners<'a> {
    eptr: Cow<'a, [Idx]>,
    eind: Cow<'a, [Idx]>,
    node_count: usize,
    dimension: usize,
    /// For each node the first one at its place, if such nodes count as one.
    joined: Option<Vec<Idx>>,
}

impl<'a> Corners<'a> {
    pub fn of(mesh: &'a MeshFile, geometry: &Geometry) -> Self {
        let mut corners = Self {
            eptr: Cow::Borrowed(&mesh.eptr),
            eind: Cow::Borrowed(&mesh.eind),
            node_count: mesh.node_count,
            dimension: geometry.dimension,
            joined: geometry.joins_points.then(|| first_at_each_place(&geometry.points)),
        };
        let lists = || mesh.elements().zip(&geometry.shapes).map(|(all, shape)| shape.corners(all));
        let is_collapsed = |list: &[Idx]| {
            list.len() > 8 || (1..list.len()).any(|at| list[..at].contains(&list[at]))
        };
        let has_only_corners = lists().map(<[Idx]>::len).sum::<usize>() == mesh.eind.len();
        if corners.joined.is_none() && has_only_corners && !lists().any(is_collapsed) {
            return corners;
        }
        let (mut eptr, mut eind, mut distinct) = (vec![0], Vec::new(), Vec::new());
        for list in lists() {
            distinct.extend(list.iter().map(|&node| corners.stand_in(node)));
            distinct.sort_unstable();
            distinct.dedup();
            eind.append(&mut distinct);
            eptr.push(eind.len() as Idx);
        }
        (corners.eptr, corners.eind) = (eptr.into(), eind.into());
        corners
    }

    /// The node that is listed in place of `node`.
    pub fn stand_in(&self, node: Idx) -> Idx {
        self.joined.as_ref().map_or(node, |joined| joined[node as usize])
    }

    pub fn of_element(&self, element: usize) -> &[Idx] {
        &self.eind[self.eptr[element] as usize..self.eptr[element + 1] as usize]
    }

    pub fn graph(&self, threads: usize) -> Result<MeshGraph, Error> {
        dual_graph(&self.mesh(), self.dimension, threads)
    }

    fn mesh(&self) -> Mesh<'_> {
        Mesh::new(&self.eptr, &self.eind).with_node_count(self.node_count)
    }
}

fn first_at_each_place(points: &[[f64; 3]]) -> Vec<Idx> {
    let mut first = HashMap::new();
    // Adding zero turns -0 into 0.
    let place = |point: &[f64; 3]| point.map(|coordinate| (coordinate + 0.0).to_bits());
    points.iter().zip(0..).map(|(point, node)| *first.entry(place(point)).or_insert(node)).collect()
}
