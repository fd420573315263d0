//! The graph of the elements that share a face.
//!
//! Two ordinary elements of dimension d share a face when they share d corners. So this is the dual
//! graph of the mesh of corners, which no single `ncommon` gives for all nodes of a mixed mesh.
//! Polyhedra and strips can share that many corners and no face, so their faces are compared.

use super::corners::Corners;
use super::facets::{Use, Uses};
use crate::collections::union_find::{find, unite};
use crate::io::contents::MeshFile;
use crate::io::formats::limits::too_many_entries;
use crate::io::geometry::{Geometry, Shape};
use crate::mesh::{MeshGraph, dual_graph};
use crate::runtime::{Error, Idx};

/// The neighbours that may be suspected for each node of an element. Tetrahedra have about 12.
const CANDIDATES_PER_ENTRY: u64 = 32;

/// The graph, unless it may take `spare_bytes` more than that of any proper mesh of this size.
pub fn build(
    mesh: &MeshFile,
    geometry: &Geometry,
    spare_bytes: u64,
    threads: usize,
) -> Result<MeshGraph, Error> {
    let most =
        CANDIDATES_PER_ENTRY * mesh.eind.len() as u64 + spare_bytes / size_of::<Idx>() as u64;
    let crowded = || {
        Error::Input("so many elements share a face that their graph would dwarf the file".into())
    };
    if !geometry.shapes.iter().any(|shape| matches!(shape, Shape::Polyhedron | Shape::Strip)) {
        let corners = Corners::of(mesh, geometry);
        if !corners.have_few_neighbours(geometry.dimension, most) {
            return Err(crowded());
        }
        return dual_graph(&corners.mesh(), geometry.dimension, threads);
    }
    let uses = Uses::of(mesh, geometry, 0..mesh.element_count());
    let arcs = |uses: &[Use]| (uses.len() as u64).saturating_mul(uses.len() as u64 - 1);
    if uses.by_facet().map(arcs).fold(0, u64::saturating_add) > most {
        return Err(crowded());
    }
    let mut pairs = Vec::new();
    for uses in uses.by_facet() {
        for (at, one) in uses.iter().enumerate() {
            pairs.extend(uses[..at].iter().map(|other| [one.element, other.element]));
        }
    }
    let empty = MeshGraph { xadj: vec![0; mesh.element_count() + 1], adjncy: Vec::new() };
    with_edges(&empty, pairs)
}

/// A graph with further edges, among which loops and repeats are left out.
pub fn with_edges(graph: &MeshGraph, mut edges: Vec<[u32; 2]>) -> Result<MeshGraph, Error> {
    edges.retain(|[one, other]| one != other);
    let count = edges.len();
    edges.extend_from_within(..);
    edges[count..].iter_mut().for_each(|edge| edge.reverse());
    edges.sort_unstable();
    let (mut xadj, mut adjncy, mut row) = (vec![0], Vec::new(), Vec::new());
    let mut edges = edges.into_iter().peekable();
    for vertex in 0..graph.xadj.len() - 1 {
        row.extend(neighbours(graph, vertex));
        while let Some([_, other]) = edges.next_if(|edge| edge[0] as usize == vertex) {
            row.push(other as Idx);
        }
        row.sort_unstable();
        row.dedup();
        adjncy.append(&mut row);
        let end = Idx::try_from(adjncy.len());
        xadj.push(end.map_err(|_| Error::Input(too_many_entries(adjncy.len())))?);
    }
    Ok(MeshGraph { xadj, adjncy })
}

fn neighbours(graph: &MeshGraph, vertex: usize) -> &[Idx] {
    &graph.adjncy[graph.xadj[vertex] as usize..graph.xadj[vertex + 1] as usize]
}

/// The connected pieces of a graph.
pub struct Pieces {
    /// For each vertex, the lowest one of its piece.
    pub lowest: Vec<u32>,
    pub count: usize,
}

impl Pieces {
    pub fn of(graph: &MeshGraph) -> Self {
        let vertices = 0..graph.xadj.len() as u32 - 1;
        let mut lowest: Vec<u32> = vertices.clone().collect();
        for vertex in vertices.clone() {
            let lower = neighbours(graph, vertex as usize).iter().map(|&other| other as u32);
            lower
                .filter(|&other| other < vertex)
                .for_each(|other| unite(&mut lowest, vertex, other));
        }
        let mut count = 0;
        for vertex in vertices {
            lowest[vertex as usize] = find(&mut lowest, vertex);
            count += usize::from(lowest[vertex as usize] == vertex);
        }
        Self { lowest, count }
    }
}
