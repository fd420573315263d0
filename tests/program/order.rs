//! `kmpart order` and `ndmetis`: the file, and the counts against a real elimination.

use crate::support::{Folder, PLATE};
use serde_json::json;
use std::collections::BTreeSet;

/// The nonzeros and operations of eliminating an unweighted METIS graph in the given order.
fn eliminate(graph: &str, positions: &[usize]) -> (usize, f64) {
    let mut columns = vec![BTreeSet::new(); positions.len()];
    let lines = graph.lines().filter(|line| !line.starts_with('%')).skip(1);
    for (line, &own) in lines.zip(positions) {
        let others = line.split_whitespace().map(|id| positions[id.parse::<usize>().unwrap() - 1]);
        columns[own].extend(others.filter(|&other| other > own));
    }
    let (mut nonzeros, mut operations) = (0, 0);
    for column in 0..columns.len() {
        let mut rows = std::mem::take(&mut columns[column]);
        nonzeros += rows.len();
        operations += rows.len() * rows.len().saturating_sub(1);
        if let Some(parent) = rows.pop_first() {
            columns[parent].extend(rows);
        }
    }
    (nonzeros, operations as f64)
}

#[test]
fn the_counts_are_those_of_the_written_ordering() {
    let forest = "9 6\n2 4\n1 3\n2 4\n1 3\n\n7\n6 8\n7\n\n";
    let all_flags = "-nocompress -ccorder -pfactor=11 -nseps=2 -ufactor=30 -niter=2 -seed=3 \
                     -ctype=rm -iptype=edge -rtype=2sided -no2hop";
    for graph in [PLATE, forest, "1 0\n\n", "0 0\n"] {
        let folder = Folder::with(&[("g", graph)]);
        for flags in ["", all_flags] {
            let facts = folder.json(&format!("order g {flags}"));
            let positions = folder.numbers("g.iperm");
            assert_eq!(facts["vertices"], positions.len());
            assert!(
                positions
                    .iter()
                    .copied()
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .eq(0..positions.len())
            );
            let counts = json!(eliminate(graph, &positions));
            assert_eq!(json!([facts["nonzeros"], facts["operations"]]), counts);
        }
    }
}

#[test]
fn pfactor_counts_tenths_of_the_mean_degree() {
    // A hub on ten vertices of a ring of 300: five times the mean degree, or nearly.
    let ring = (1..=300).map(|vertex| format!("{vertex} {}\n", vertex % 300 + 1));
    let edges: String = ring.chain((1..=10).map(|vertex| format!("{vertex} 301\n"))).collect();
    let folder = Folder::with(&[("g.edges", &edges)]);
    folder.run("order g.edges -pfactor=40").quiet();
    assert_eq!(folder.numbers("g.edges.iperm")[300], 300);
}

#[test]
fn ndmetis() {
    let folder = Folder::with(&[("clique", "4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n")]);
    let text = folder.run_as("ndmetis", "clique").quiet();
    assert!(text.contains("\n  Nonzeros: 6.000e+00 \tOperation Count: 8.000e+00\n"), "{text}");
    assert_eq!(folder.numbers("clique.iperm").len(), 4);
}
