use super::hierarchy::coarsen;
use super::{Contraction, Method, Step};
use crate::graph::Csr;
use crate::runtime::Idx;
use crate::state::fixture::{grid, with_graph};
use std::collections::BTreeMap;

const METHODS: [Method; 2] = [Method::Aggregate { favour: 2.0 }, Method::Propagate { rounds: 2 }];

fn step(method: Method, max_weight: i64) -> Step {
    Step { method, max_weight, shuffle: false, seed: 1 }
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
                let first = coarsen(graph, &step(method, 12), None).unwrap();
                assert_is_contraction(graph, &first, 12);
                assert!(2 * first.graph.view().n() < n, "{method:?} shrinks too little");
                let second = coarsen(&first.graph.view(), &step(method, 50), None).unwrap();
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
            let level = coarsen(graph, &step(method, 4), None).unwrap();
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
            let level = coarsen(graph, &step(method, 6), Some(&blocks)).unwrap();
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
        assert!(METHODS.iter().all(|&method| coarsen(graph, &step(method, 7), None).is_none()));
    });
}
