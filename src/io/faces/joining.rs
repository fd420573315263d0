//! Gives a mesh its graph, and mends one that falls apart only by the way it is written.

use super::facets::Facets;
use super::graph::{self, Pieces};
use super::{coincident, hanging};
use crate::io::contents::MeshFile;
use crate::io::doubt::Doubt;
use crate::io::geometry::Geometry;
use crate::mesh::MeshGraph;
use crate::runtime::Error;

/// This many pieces deserve a warning, however large they are.
const MANY_PIECES: usize = 32;
/// So do this many, if they outnumber the elements that one has on average.
const SEVERAL_PIECES: usize = 4;

/// Builds the graph of a mesher's mesh, with `spare_bytes` as for [`graph::build`]. If it `may_join`,
/// each remedy is kept that leaves fewer pieces.
pub fn connect(mesh: &mut MeshFile, may_join: bool, spare_bytes: u64, threads: usize) {
    let Some(mut geometry) = mesh.geometry.take() else { return };
    let mut doubts = Vec::new();
    let build = |geometry: &Geometry| graph::build(mesh, geometry, spare_bytes, threads);
    let graph = build(&geometry).map(|graph| {
        let mut best = Best { pieces: Pieces::of(&graph), graph };
        let free = |geometry: &Geometry| Facets::free(mesh, geometry, 0..mesh.element_count());
        if may_join && best.pieces.count > 1 {
            let mut facets = Some(free(&geometry));
            geometry.joined =
                facets.as_ref().and_then(|free| coincident::stand_ins(mesh, &geometry, free));
            if geometry.joined.is_some() && best.accepts(build(&geometry)) {
                doubts.push(Doubt::JoinedPoints);
                facets = None;
            } else {
                geometry.joined = None;
            }
            if best.pieces.count > 1 && geometry.dimension > 1 {
                let facets = facets.unwrap_or_else(|| free(&geometry));
                let contacts = hanging::contacts(mesh, &geometry, &facets, &best.pieces.lowest);
                let (pieces, before) = (best.pieces.count, best.graph.adjncy.len());
                if !contacts.is_empty() && best.accepts(graph::with_edges(&best.graph, contacts)) {
                    let count = (best.graph.adjncy.len() - before) / 2;
                    doubts.push(Doubt::HangingFaces { pieces, count });
                }
            }
        }
        let pieces = best.pieces.count;
        let are_small = pieces.saturating_mul(pieces) >= mesh.element_count();
        if pieces >= MANY_PIECES || pieces >= SEVERAL_PIECES && are_small {
            doubts.push(Doubt::Shattered { pieces });
        }
        best.graph
    });
    geometry.neighbours = Some(graph);
    mesh.geometry = Some(geometry);
    mesh.doubts.append(&mut doubts);
}

/// The graph with the fewest pieces so far.
struct Best {
    graph: MeshGraph,
    pieces: Pieces,
}

impl Best {
    fn accepts(&mut self, graph: Result<MeshGraph, Error>) -> bool {
        let candidate = graph.map(|graph| Self { pieces: Pieces::of(&graph), graph });
        let better = candidate.ok().filter(|candidate| candidate.pieces.count < self.pieces.count);
        better.map(|better| *self = better).is_some()
    }
}
