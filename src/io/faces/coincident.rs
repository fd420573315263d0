//! Finds the nodes that are at one place, as where a solver writes each element on its own.

use super::box_tree::BoxTree;
use super::facets::Facets;
use super::sizes::{shortest_side, slack};
use crate::collections::union_find::{find, unite};
use crate::io::contents::MeshFile;
use crate::io::geometry::Geometry;
use crate::io::space::{Bounds, difference, length};
use crate::runtime::Idx;

/// For each node the first one at its place, unless all are apart. Only the elements that have
/// `free` facets are looked at.
pub fn stand_ins(mesh: &MeshFile, geometry: &Geometry, free: &Facets) -> Option<Vec<Idx>> {
    let points = &geometry.points;
    let mut shortest = vec![f64::INFINITY; points.len()];
    for element in free.elements.chunk_by(usize::eq).map(|facets| facets[0]) {
        let side = shortest_side(geometry, element, mesh.element(element));
        for node in mesh.element(element).iter().map(|&node| node as usize) {
            shortest[node] = shortest[node].min(side);
        }
    }
    // Most repeats are exact, and sorting finds those faster. Adding zero turns -0 into 0.
    let bits = |node: usize| points[node].map(|coordinate| (coordinate + 0.0).to_bits());
    let nodes = (0..points.len()).filter(|&node| shortest[node].is_finite());
    let mut sorted: Vec<_> = nodes.map(|node| (bits(node), node)).collect();
    sorted.sort_unstable();
    let (mut first, mut places) = (Vec::from_iter(0..points.len() as u32), Vec::new());
    for repeats in sorted.chunk_by(|a, b| a.0 == b.0) {
        let node = repeats[0].1;
        repeats.iter().for_each(|repeat| first[repeat.1] = node as u32);
        let side = repeats.iter().map(|repeat| shortest[repeat.1]).fold(f64::INFINITY, f64::min);
        places.push((node, slack(side, points[node])));
    }
    drop(sorted);

    let around =
        |&(node, slack): &(usize, f64)| Bounds::of([points[node]].into_iter()).widened(slack);
    let tree = BoxTree::new(places.iter().map(around));
    for &(node, slack) in &places {
        tree.search(points[node], |found| {
            let (other, other_slack) = places[found];
            if length(difference(points[node], points[other])) <= slack.min(other_slack) {
                unite(&mut first, node as u32, other as u32);
            }
        });
    }
    let first: Vec<Idx> =
        (0..points.len() as u32).map(|node| find(&mut first, node) as Idx).collect();
    first.iter().zip(0..).any(|(&first, node)| first != node).then_some(first)
}
