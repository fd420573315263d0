//! The graph of a mesh's faces, and partitions through it.

use super::corners::Corners;
use crate::io::contents::MeshFile;
use crate::io::geometry::Geometry;
use crate::mesh::{MeshGraph, MeshPartition, partition_mesh_along};
use crate::partition::Options;
use crate::runtime::{Error, Idx};
use std::borrow::Cow;

/// The graph in which volumes that share a face are neighbours, or surfaces that share a side.
/// The mesh must have a geometry. Its reader has built the graph, so no threads are needed.
pub fn face_graph(mesh: &MeshFile, _threads: usize) -> Result<MeshGraph, Error> {
    connected(mesh).map(|(_, graph)| graph.clone())
}

/// Like [`partition_mesh_dual`](crate::partition_mesh_dual), through the [`face_graph`].
pub fn partition_through_faces(
    mesh: &MeshFile,
    k: usize,
    options: &Options,
) -> Result<MeshPartition, Error> {
    let (geometry, graph) = connected(mesh)?;
    let corners = Corners::of(mesh, geometry);
    let mut result = partition_mesh_along(&corners.mesh(), graph, k, options)?;
    if let Cow::Owned(listed) = &corners.eind {
        place_other_nodes(mesh, listed, &mut result);
    }
    Ok(result)
}

fn connected(mesh: &MeshFile) -> Result<(&Geometry, &MeshGraph), Error> {
    let Some(geometry @ Geometry { neighbours: Some(graph), .. }) = &mesh.geometry else {
        return Err(Error::Input("a METIS mesh's elements have no faces".into()));
    };
    if geometry.shapes.len() != mesh.element_count() {
        return Err(Error::Input("the mesh has other elements than those that were read".into()));
    }
    Ok((geometry, graph.as_ref().map_err(Error::clone)?))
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
