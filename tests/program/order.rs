//! `kmpart order` and `ndmetis`: the file, and the counts against a real elimination.

use crate::support::{Folder, Outcome, PLATE, PROGRAM, STRIP};
use kmpart::io::{Source, read_graph};
use kmpart::{Idx, OrderOptions, Preset};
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

fn indices(text: &str) -> Vec<Idx> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

#[test]
fn presets_and_the_goal_give_the_librarys_ordering() {
    let folder = Folder::with(&[("g", PLATE)]);
    let plate = read_graph(Source::Memory(PLATE.as_bytes())).unwrap();
    for preset in [Preset::Fast, Preset::Default, Preset::Strong] {
        for goal in ["", "--fewest-operations"] {
            let mut options = OrderOptions::default();
            (options.preset, options.fewest_operations) = (preset, !goal.is_empty());
            let expected = kmpart::order(&plate.graph(), &options).unwrap().iperm;
            let by_flag = folder.run(&format!("order g -o - --preset {preset} {goal}"));
            assert!(indices(&by_flag.quiet()) == expected);
            let mut command = folder.command(PROGRAM, &format!("order g -o - {goal}"));
            let by_variable = Outcome::of(command.env("KMPART_PRESET", preset.to_string()), b"");
            assert!(indices(&by_variable.quiet()) == expected);
        }
    }
    assert_eq!(folder.run("order g --preset best").status, Some(2));
    assert!(folder.run("order g -o - --p 11").quiet() == folder.run("order g -o - -pf 11").quiet());
}

#[test]
fn the_tree_and_the_domains_are_the_librarys() {
    let folder = Folder::with(&[("g", PLATE)]);
    let plate = read_graph(Source::Memory(PLATE.as_bytes())).unwrap();
    let (graph, options) = (plate.graph(), OrderOptions::default());
    let (ordering, tree) = kmpart::order_tree(&graph, &options).unwrap();
    assert_eq!(folder.json("order g --tree t")["written"], json!(["g.iperm", "t"]));
    assert!(indices(&folder.read("g.iperm")) == ordering.iperm);
    let nodes = tree.parents.iter().zip(tree.starts.windows(2));
    let expected = nodes.map(|(&parent, rows)| vec![parent, rows[0], rows[1]]);
    assert!(folder.read("t").lines().map(indices).eq(expected));

    let ordering = kmpart::order_domains(&graph, 4, &options).unwrap();
    assert_eq!(folder.json("order g --domains 4")["sizes"], json!(ordering.sizes));
    assert!(indices(&folder.read("g.iperm")) == ordering.iperm);
    let text = folder.run("order g --domains 4").quiet();
    assert_eq!(
        text.lines().find_map(|row| row.strip_prefix("sizes")).map(indices),
        Some(ordering.sizes)
    );

    for flags in ["--domains 0", "--domains 2 --tree t", "--tree t --nooutput"] {
        assert_eq!(folder.run(&format!("order g {flags}")).status, Some(2), "{flags}");
    }
    for flags in ["--tree ./g.iperm", "--tree new -o ./new", "--tree - -o -"] {
        assert!(folder.run(&format!("order g {flags}")).error().contains("goes there too"));
    }
    assert!(folder.run("order g --tree g").error().contains("destroy the input"));
}

#[test]
fn levels_and_path_are_reported() {
    // Two triangles that share the last vertex. Each has a column of two entries.
    let bow = "5 6\n2 5\n1 5\n4 5\n3 5\n1 2 3 4\n";
    let folder = Folder::with(&[("g", bow), ("natural", "0\n1\n2\n3\n4\n")]);
    let facts = folder.json("fill g natural");
    assert_eq!(json!([facts["levels"], facts["path_operations"]]), json!([2, 2.0]));
    let text = folder.run("fill g natural").quiet();
    assert!(text.contains("\nlevels      2\npath        2.000e+00 operations\n"), "{text}");
    let (ordered, measured) = (folder.json("order g"), folder.json("fill g g.iperm"));
    for key in ["levels", "path_operations"] {
        assert!(ordered[key].is_number() && ordered[key] == measured[key]);
    }
}

#[test]
fn a_metis_mesh_is_ordered_by_its_nodes() {
    let folder = Folder::with(&[("m", STRIP)]);
    let facts = folder.json("order m");
    assert_eq!([&facts["vertices"], &facts["edges"]], [6, 9]);
    folder.run("mesh-graph m nodal --gtype nodal").quiet();
    assert_eq!(folder.run("order nodal -o -").quiet(), folder.read("m.iperm"));
}

#[test]
fn ndmetis() {
    let folder = Folder::with(&[("clique", "4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n")]);
    let text = folder.run_as("ndmetis", "clique").quiet();
    assert!(text.contains("\n  Nonzeros: 6.000e+00 \tOperation Count: 8.000e+00\n"), "{text}");
    assert_eq!(folder.numbers("clique.iperm").len(), 4);
}
