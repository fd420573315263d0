//! `evaluate` against values worked out on paper, and against a naive recount.

use kmpart::{Error, EvaluateOptions, Graph, Idx, evaluate};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;

/// The path 0-1-2-3, and vertex 4 on its own.
fn path_and_point() -> Graph<'static> {
    Graph::new(&[0, 1, 3, 5, 6, 6], &[1, 0, 2, 1, 3, 2])
}

#[test]
fn weights_sizes_and_targets_count() {
    let graph = path_and_point()
        .with_edge_weights(&[5, 5, 7, 7, 11, 11])
        .with_vertex_sizes(&[1, 10, 100, 1000, 9])
        .with_vertex_weights(2, &[1, 0, 2, 0, 3, 0, 1, 0, 1, 0]);
    let mut options = EvaluateOptions::default();
    options.targets = Some(&[1.0, 1.0, 2.0, 1.0, 1.0, 1.0, 0.0, 1.0]);
    let facts = evaluate(&graph, 4, &[0, 1, 2, 2, 0], &options).unwrap();
    assert_eq!((facts.cut, facts.volume, facts.components), (12, 121, 2));
    assert_eq!(facts.weights, [2, 0, 2, 0, 4, 0, 0, 0]);
    assert_eq!((facts.pieces, facts.neighbours), (vec![2, 1, 1, 0], vec![1, 2, 1, 0]));
    let [first, weightless] = facts.balance[..] else { panic!("two constraints") };
    assert_eq!((first.part, first.weight, first.target, first.ratio), (2, 4, 2.0, 2.0));
    assert_eq!(weightless.ratio, 1.0);
}

#[test]
fn a_graph_that_counts_from_one_has_parts_that_do() {
    let graph = Graph::new(&[1, 2, 3], &[2, 1]);
    let facts = evaluate(&graph, 2, &[1, 2], &EvaluateOptions::default()).unwrap();
    assert_eq!((facts.cut, facts.weights), (1, vec![1, 1]));
}

#[test]
fn bad_arguments_are_named() {
    let error = |k, parts: &[Idx]| {
        evaluate(&path_and_point(), k, parts, &EvaluateOptions::default()).unwrap_err()
    };
    let input = |message: &str| Error::Input(message.into());
    assert_eq!(error(2, &[0, 0, 2, 0, 0]), input("parts[2] = 2 is not a part from 0 to 1"));
    assert_eq!(error(2, &[0]), input("parts has 1 entries, but the graph has 5 vertices"));
    assert_eq!(error(0, &[0; 5]), input("k = 0 must be from 1 to 2^31 - 1"));
}

/// One vertex of each connected piece, following only the edges that `keep` accepts.
fn piece_roots(rows: &[Vec<usize>], keep: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let (mut seen, mut roots) = (vec![false; rows.len()], Vec::new());
    for root in 0..rows.len() {
        let mut stack = vec![root];
        roots.extend((!seen[root]).then_some(root));
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut seen[vertex], true) {
                stack.extend(rows[vertex].iter().filter(|&&other| keep(vertex, other)));
            }
        }
    }
    roots
}

#[test]
fn random_partitions_match_a_recount() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (n, k) in [(1, 1), (30, 50), (500, 3), (40_000, 2), (40_000, 300)] {
        let mut rows = vec![Vec::new(); n];
        for _ in 0..n * 3 / 2 {
            let (u, v) = (random.random_range(0..n), random.random_range(0..n));
            rows[u].push(v);
            rows[v].push(u);
        }
        let parts: Vec<usize> = (0..n).map(|_| random.random_range(0..k)).collect();
        let (mut xadj, mut adjncy) = (vec![0], Vec::new());
        let (mut cut, mut volume, mut touched) = (0, 0, vec![BTreeSet::new(); k]);
        for (row, &own) in rows.iter().zip(&parts) {
            adjncy.extend(row.iter().map(|&other| other as Idx));
            xadj.push(adjncy.len() as Idx);
            let others = || row.iter().map(|&other| parts[other]).filter(|&part| part != own);
            cut += others().count() as i64;
            volume += others().collect::<BTreeSet<_>>().len() as i64;
            touched[own].extend(others());
        }
        let mut pieces = vec![0; k];
        for root in piece_roots(&rows, |u, v| parts[u] == parts[v]) {
            pieces[parts[root]] += 1;
        }

        let mut options = EvaluateOptions::default();
        options.threads = 3;
        let given: Vec<Idx> = parts.iter().map(|&part| part as Idx).collect();
        let facts = evaluate(&Graph::new(&xadj, &adjncy), k, &given, &options).unwrap();
        assert_eq!((facts.cut, facts.volume, facts.pieces), (cut / 2, volume, pieces));
        assert_eq!(facts.neighbours, touched.iter().map(BTreeSet::len).collect::<Vec<_>>());
        assert_eq!(facts.components, piece_roots(&rows, |_, _| true).len());
    }
}
