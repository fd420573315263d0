use super::hierarchy::coarsen;
use super::{Clusterer, Contraction, Method};
use crate::graph::Csr;
use crate::runtime::{Buffer, Idx, threads};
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

/// The level that `coarsen` makes, which must be the same on any number of threads.
fn on_all_threads(coarsen: impl Fn() -> Contraction) -> Contraction {
    let describe = |level: &Contraction| {
        let (coarse, mut edges) = (level.graph.view(), Vec::new());
        for vertex in 0..coarse.n() {
            coarse.for_edges(vertex, |other, weight| edges.push((vertex, other, weight)));
        }
        (level.parents.to_vec(), edges, Vec::from_iter((0..coarse.n()).map(|at| coarse.weight(at))))
    };
    let alone = coarsen();
    for count in [2, 7] {
        let shared = threads::run(count, usize::MAX, None, |_| Ok(coarsen())).unwrap();
        assert!(describe(&shared) == describe(&alone), "{count} threads");
    }
    alone
}

#[test]
fn cells_that_meet_get_the_same_vertices_on_any_threads() {
    let n = 300 * 301;
    with_graph(&scrambled(&grid(300, 290), n), 1, &vec![1; n], |graph| {
        let level =
            on_all_threads(|| coarsen(graph, &clusterer(Method::Renumber, 1), None).unwrap());
        assert_is_contraction(graph, &level, 1);
    });
}

#[test]
fn cubes_line_up_across_slabs_and_fronts() {
    let (side, n) = (36, 36 * 36 * 36);
    let place = |cell: usize| [cell % side, cell / side % side, cell / side / side];
    let by_rows = Vec::from_iter(0..n);
    let mut by_fronts = by_rows.clone();
    by_fronts.sort_by_key(|&cell| place(cell).iter().sum::<usize>());
    for order in [by_rows, by_fronts] {
        let mut number = vec![0; n];
        order.iter().enumerate().for_each(|(at, &cell)| number[cell] = at);
        let steps = (0..n).flat_map(|cell| (0..3).map(move |axis| (cell, axis)));
        let edges: Vec<_> = steps
            .filter(|&(cell, axis)| place(cell)[axis] > 0)
            .map(|(cell, axis)| (number[cell], number[cell - side.pow(axis as u32)]))
            .collect();
        with_graph(&edges, 1, &vec![1; n], |graph| {
            let cubes = |most| {
                on_all_threads(|| coarsen(graph, &clusterer(Method::Cubes, most), None).unwrap())
            };
            let whole = cubes(32);
            assert_is_contraction(graph, &whole, 8);
            assert_eq!(
                (whole.graph.view().n(), whole.graph.view().arcs()),
                (n / 8, 6 * 18 * 18 * 17)
            );
            assert_is_contraction(graph, &cubes(6), 6);
        });
    }
}

#[test]
fn a_cluster_with_most_of_the_edges_gets_the_same_row_on_any_threads() {
    let n = 60_000;
    let edges: Vec<_> =
        (20..n).flat_map(|leaf| [(leaf % 20, leaf), ((leaf + 7) % 20, leaf)]).collect();
    let parents =
        Buffer::from_fn(n, |vertex| if vertex < 15 { 0 } else { 1 + vertex as u32 * 31 % 500 });
    with_graph(&edges, 1, &vec![1; n], |graph| {
        let level = on_all_threads(|| Contraction {
            graph: super::contract_by(graph, &parents, 501),
            parents: parents.clone(),
            dropped_bits: 0,
        });
        assert_is_contraction(graph, &level, 120);
    });
}
