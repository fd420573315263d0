use super::hierarchy::coarsen;
use super::{Clusterer, Contraction, Method};
use crate::graph::Csr;
use crate::runtime::Idx;
use crate::state::fixture::{grid, with_graph};
use std::collections::BTreeMap;

const METHODS: [Method; 2] =
    [Method::Aggregate { join_bias: 2.0 }, Method::Propagate { rounds: 2 }];

fn clusterer(method: Method, max_weight: i64) -> Clusterer {
    Clusterer { method, max_weight, shuffle: false, seed: 1 }
}

/// The edges between different labels, added up.
fn edges_by(graph: &Csr, label: impl Fn(usize) -> usize) -> BTreeMap<(usize, usize), i64> {
    let mut edges = BTreeMap::new();
    for vertex in 0..graph.n() {
        graph.for_edges(vertex, |other, weight| {
            *edges.entry((label(vertex), label(other))).or_default() += weight;
        });
    }
    edges.retain(|ends, _| ends.0 != ends.1);
    edges
}

fn assert_is_contraction(fine: &Csr, level: &Contraction, max_weight: i64) {
    let coarse = level.graph.view();
    let expected = edges_by(fine, |vertex| level.parents[vertex] as usize);
    assert_eq!(
        (edges_by(&coarse, |vertex| vertex), coarse.arcs()),
        (expected.clone(), expected.len())
    );
    let mut weights = vec![0; coarse.n()];
    (0..fine.n()).for_each(|vertex| weights[level.parents[vertex] as usize] += fine.weight(vertex));
    assert!((0..coarse.n()).all(|vertex| coarse.weight(vertex) == weights[vertex]));
    assert!(weights.iter().all(|weight| (1..=max_weight).contains(weight)));
}

#[test]
fn levels_are_exact_contractions_with_any_numbering() {
    let n = 150 * 131;
    let weights: Vec<Idx> = (0..n).map(|vertex| 1 + vertex as Idx % 3).collect();
    for stride in [1, 7919] {
        let edges: Vec<_> =
            grid(150, 131).iter().map(|&(a, b)| (a * stride % n, b * stride % n)).collect();
        with_graph(&edges, 1, &weights, |graph| {
            for method in METHODS {
                let first = coarsen(graph, &clusterer(method, 12), None).unwrap();
                assert_is_contraction(graph, &first, 12);
                assert!(2 * first.graph.view().n() < n, "{method:?} shrinks too little");
                let second = coarsen(&first.graph.view(), &clusterer(method, 50), None).unwrap();
                assert_is_contraction(&first.graph.view(), &second, 50);
            }
        });
    }
}

#[test]
fn leaves_and_isolated_vertices_merge_without_an_edge() {
    let star: Vec<_> = (1..3000).map(|leaf| (0, leaf)).collect();
    with_graph(&star, 1, &[1; 6000], |graph| {
        for method in METHODS {
            let level = coarsen(graph, &clusterer(method, 4), None).unwrap();
            assert_is_contraction(graph, &level, 4);
            assert_eq!(level.graph.view().n(), 1500);
        }
    });
}

#[test]
fn clusters_stay_inside_given_blocks() {
    let blocks: Vec<u32> = (0..20_000).map(|vertex| vertex / 3 % 5).collect();
    with_graph(&grid(200, 100), 1, &vec![1; 20_000], |graph| {
        for method in METHODS {
            let level = coarsen(graph, &clusterer(method, 6), Some(&blocks)).unwrap();
            let lifted = level.lift(&blocks);
            assert!(
                (0..20_000).all(|vertex| lifted[level.parents[vertex] as usize] == blocks[vertex])
            );
        }
    });
}

#[test]
fn a_graph_of_heavy_vertices_does_not_shrink() {
    with_graph(&grid(5, 5), 1, &[4; 25], |graph| {
        assert!(
            METHODS.iter().all(|&method| coarsen(graph, &clusterer(method, 7), None).is_none())
        );
    });
}

fn scrambled(edges: &[(usize, usize)], n: usize) -> Vec<(usize, usize)> {
    edges.iter().map(|&(a, b)| (a * 7919 % n, b * 7919 % n)).collect()
}

#[test]
fn renumbering_copies_every_component_and_brings_neighbours_together() {
    // A grid, a star and isolated vertices.
    let n = 40_000;
    let edges = [grid(190, 190), (1..100).map(|leaf| (37_000, 37_000 + leaf)).collect()].concat();
    let weights: Vec<Idx> = (0..n).map(|vertex| 1 + vertex as Idx % 3).collect();
    with_graph(&scrambled(&edges, n), 1, &weights, |graph| {
        let level = coarsen(graph, &clusterer(Method::Renumber, 1), None).unwrap();
        assert_is_contraction(graph, &level, 3);
        assert_eq!(level.graph.view().n(), n);
        assert!(!super::is_scattered(&level.graph.view()));
    });
}

#[test]
fn a_lattice_becomes_a_lattice_of_half_the_side_with_any_numbering() {
    for edges in [grid(60, 40), scrambled(&grid(60, 40), 2400)] {
        with_graph(&edges, 1, &[1; 2400], |graph| {
            assert!(super::is_lattice(graph));
            let level = coarsen(graph, &clusterer(Method::Cubes, 32), None).unwrap();
            assert_is_contraction(graph, &level, 4);
            assert_eq!(
                (level.graph.view().n(), level.graph.view().arcs()),
                (600, 2 * grid(30, 20).len())
            );
        });
    }
}

#[test]
fn the_unknowns_of_a_node_merge_however_they_are_numbered() {
    for unknown in [|node: usize, at: usize| 3 * node + at, |node, at| node + 200 * at] {
        let couple =
            |(a, b): (usize, usize)| (0..9).map(move |at| (unknown(a, at / 3), unknown(b, at % 3)));
        let inner = (0..200).flat_map(|node| couple((node, node))).filter(|(a, b)| a < b);
        let edges: Vec<_> = grid(20, 10).into_iter().flat_map(couple).chain(inner).collect();
        with_graph(&edges, 1, &[1; 600], |graph| {
            assert!(super::has_twins(graph));
            let level = coarsen(graph, &clusterer(Method::Twins, 8), None).unwrap();
            assert_is_contraction(graph, &level, 3);
            assert_eq!(level.graph.view().n(), 200);
        });
    }
}
