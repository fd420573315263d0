//! Clustering a lattice, such as a mesh of hexahedra, into cubes of two cells a side.
//!
//! The best cuts of a lattice are planes, and a coarse level can only show them if its clusters
//! line up. In a breadth-first search, a vertex joins a cluster if it has two edges into it, or one
//! to its founder, and otherwise founds one. That yields aligned cubes whatever the numbering, and
//! the coarse graph is a lattice again. Two searches would not line up, unless they start
//! an even number of layers apart.

mod cubes;
mod fronts;
mod sighting;

use super::clustering::Clustering;
use super::sampling::mostly;
use crate::graph::Csr;

/// The degrees of a lattice's inner vertices, from quadrilaterals to hexahedra.
const DEGREES: std::ops::RangeInclusive<usize> = 4..=6;

/// The share of the vertices that must look like that; the others are at edges or irregular.
const LEAST_REGULAR_SHARE: f64 = 0.75;
/// On a coarse level the seams between a mesh's blocks take up more, and cubes still pay.
const LEAST_LASTING_SHARE: f64 = 0.4;

/// Whether `graph` looks like a lattice around most of its vertices. Weights are ignored.
pub fn is_lattice(graph: &Csr) -> bool {
    has_regular_share(graph, LEAST_REGULAR_SHARE)
}

/// Whether a level of a lattice is regular enough for cubes.
pub fn is_still_lattice(graph: &Csr) -> bool {
    has_regular_share(graph, LEAST_LASTING_SHARE)
}

fn has_regular_share(graph: &Csr, share: f64) -> bool {
    let is_small = |vertex: usize| graph.degree(vertex) <= *DEGREES.end();
    let is_regular = |vertex: usize| {
        if !DEGREES.contains(&graph.degree(vertex)) || !graph.neighbours(vertex).all(is_small) {
            return false;
        }
        let touch =
            |one: usize, another: usize| graph.neighbours(one).any(|other| other == another);
        let (mut pairs, mut squares) = (0usize, 0);
        for (at, one) in graph.neighbours(vertex).enumerate() {
            for another in graph.neighbours(vertex).take(at) {
                if touch(one, another) {
                    return false;
                }
                pairs += 1;
                squares += usize::from(
                    graph.neighbours(one).any(|far| far != vertex && touch(another, far)),
                );
            }
        }
        // Two edges of a vertex lie on a square, unless they are opposite.
        pairs - squares <= graph.degree(vertex) / 2
    };
    mostly(graph, share, is_regular)
}

/// Forms the cubes.
pub fn cluster(mut clustering: Clustering) -> Clustering {
    match clustering.groups {
        None => cubes::form(&mut clustering, |_, _| true),
        Some(groups) => cubes::form(&mut clustering, |one, another| groups[one] == groups[another]),
    }
    clustering
}
