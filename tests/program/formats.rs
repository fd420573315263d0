//! Every format, saved in every way, gives the graph that it means.

use crate::support::{DUMBBELL, Folder, PATH_OF_THREE, PLATE, gzip, reread};

#[track_caller]
fn assert_means(name: &str, contents: impl AsRef<[u8]>, clean: &str) {
    let shown = String::from_utf8_lossy(contents.as_ref()).into_owned();
    assert_eq!(reread(name, contents), (clean.to_owned(), vec![]), "{shown:?}");
}

/// The same text as editors, shells and other systems save it.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let mut forms: Vec<Vec<u8>> = [
        marked.clone(),
        text.replace('\n', "\r"),
        text.replace('\n', "\r\r\n"),
        text.replace(' ', "\t"),
        text.replace(' ', "   ").replace('\n', " \t\n "),
        text.replace('\n', "\n% é, 1 2\n  # 3; 4\n"),
        text.replace("2\n", "2 % 5 6\n").replace("3\n", "3#7\n"),
        format!("\n\n{text}\n \n\n"),
        format!("{text}\x1a"),
        text.trim_end().to_owned(),
    ]
    .map(String::into_bytes)
    .into();
    for text in [text, &marked] {
        forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        forms.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
    }
    forms.push([text.as_bytes(), b"% Latin-1: \xe9\n"].concat());
    forms.push(gzip(&forms[11]));
    forms
}

#[test]
fn the_way_of_saving_makes_no_difference() {
    let weighted = "4 2 111 2\n1 2 3 2 9\n4 5 6 1 9 3 8\n7 8 9 2 8\n1 0 0\n";
    let with_isolated = "5 2\n2\n1 4\n\n2\n\n";
    let cases = [
        (DUMBBELL, DUMBBELL),
        (weighted, weighted),
        (with_isolated, with_isolated),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", PATH_OF_THREE),
        ("0 1\n1 2\n", PATH_OF_THREE),
    ];
    for (text, clean) in cases {
        as_saved(text).into_iter().for_each(|form| assert_means("input", form, clean));
    }
}

#[test]
fn every_fmt_is_read() {
    for fmt in 1..8 {
        let field = |bit: u8, text: &'static str| if fmt & bit != 0 { text } else { "" };
        let (size, weight, edge) = (field(4, "7 "), field(2, "5 "), field(1, " 3"));
        let body = format!("{size}{weight}2{edge}\n{size}{weight}1{edge}\n");
        let clean = format!("2 1 {fmt:03b}\n{body}");
        assert_means("g.graph", format!("2 1 {fmt:b}\n{body}"), &clean);
        assert_means("g.graph", format!("2 1 {fmt:03b} 1\n{body}"), &clean);
    }
    assert_means("g.graph", "0 0\n", "0 0\n");
    assert_means("g.graph", "2 1 1\n+2 1e+02\n1.0 100.0\n", "2 1 001\n2 100\n1 100\n");
}

#[test]
fn a_file_of_many_chunks_is_read_alike_on_any_number_of_threads() {
    let n = 300_000;
    let line = |v: usize| format!("{} {} {}\n", v % 7, (v + n - 1) % n + 1, (v + 1) % n + 1);
    let ring = format!("{n} {n} 010\n{}", (0..n).map(line).collect::<String>());
    let folder =
        Folder::with(&[("ring", &ring), ("bad.graph", &ring.replace(" 299000\n", " x\n"))]);
    for threads in [1, 2, 7] {
        assert!(folder.run(&format!("check ring - -j{threads}")).quiet() == ring);
        let error = folder.run(&format!("bad.graph 2 --threads {threads}")).error();
        assert_eq!(error, "bad.graph: line 299000: the neighbour \"x\" is not a number");
    }
}

#[test]
fn matrices_give_their_pattern_without_the_diagonal() {
    for (kind, entries) in [
        ("real general", "3 3 5\n1 1 4.0\n1 2 -1\n2 1 -1e0\n3 2 0.5\n2 3 0.5\n"),
        ("integer skew-symmetric", "3 3 2\n3 2 -7\n2 1 7\n"),
        ("unsigned-integer symmetric", "3 3 2\n3 2 7\n2 1 7\n"),
        ("Complex Hermitian", "% comment\n\n3 3 3\n2 1 0 1\n2 2 1 0\n3 2 1 1\n"),
    ] {
        let text = format!("%%MatrixMarket matrix coordinate {kind}\n{entries}");
        assert_means("a.mtx", text, PATH_OF_THREE);
    }
    let unsymmetric = "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n3 2\n";
    let repair = "added the way back to 2 one-way edges (vertex 1 lists 2)".to_owned();
    assert_eq!(reread("a.mtx", unsymmetric), (PATH_OF_THREE.into(), vec![repair]));
}

#[test]
fn edge_lists_count_from_zero_or_one() {
    for (name, text) in [
        ("a.edges", "2 3\n1 2\n"),
        ("a.txt", "# From\tTo\n0\t1\n1\t0\n2\t1\n1\t2\n0\t1\n"),
        ("a.txt", "1 2\n2 1\n2 3\n3 2\n"),
        ("a.txt", "0 1 {}\n1 2 {}\n"),
        ("a.txt", "source,target\n1,2\n2,3\n"),
        ("a.csv", ",Target,Label,Source\n0,2,\"a, #1\",1\n1,3,,2\n"),
        ("a.csv", "sep=;\n\"a\";\"b\"\n\"1\";\"2\"\n;\n\"2\";\"3\"\n"),
    ] {
        assert_means(name, text, PATH_OF_THREE);
    }
    assert_means(
        "a.tsv",
        "1\t2\t5\n2\t1\t5\n2\t4\t1\n2\t4\t2\n",
        "4 2 011\n1 2 5\n1 1 5 4 3\n0\n1 2 3\n",
    );
    assert_means("a.csv", "weight,to,from\n9,2,1\n", "2 1 001\n2 9\n1 9\n");
    let folder = Folder::with(&[]);
    assert_eq!(folder.pipe("check - - --format edge-list", b"3 2\n2 1\n").quiet(), PATH_OF_THREE);
    // Each line of a cycle has two fields too.
    assert_means("cycle.txt", "3 3\n2 3\n1 3\n1 2\n", "3 3\n2 3\n1 3\n1 2\n");
}

#[test]
fn compressed_and_piped_graphs_give_the_same_partition() {
    assert_means("p.graph.xz", include_bytes!("path.graph.xz"), PATH_OF_THREE);
    let padded = [gzip(b"3 2\n2\n"), vec![0; 3], gzip(b"1 3\n2\n"), vec![0; 512]].concat();
    assert_means("p.graph.gz", padded, PATH_OF_THREE);
    let folder = Folder::with(&[("plate", PLATE)]);
    let (front, back) = PLATE.as_bytes().split_at(1001);
    let members = [gzip(front), gzip(back)].concat();
    folder.write("plate.gz", &members);
    folder.run("plate 5").quiet();
    folder.run("plate.gz 5").quiet();
    folder.pipe("- 5", &members).quiet();
    assert_eq!(folder.read("plate.gz.part.5"), folder.read("plate.part.5"));
    assert_eq!(folder.read("stdin.part.5"), folder.read("plate.part.5"));
}

#[test]
fn clear_flaws_are_repaired() {
    for (text, clean, repair) in [
        ("3 4\n2\n1 3\n2\n", PATH_OF_THREE, "the header says 4 edges, but there are 2"),
        ("3 2\n2\n1 2 3\n2\n", PATH_OF_THREE, "dropped 1 self loop (vertex 2 lists 2)"),
        (
            "3 2\n2\n1\n2\n",
            PATH_OF_THREE,
            "added the way back to 1 one-way edge (vertex 3 lists 2)",
        ),
        (
            "2 1 1\n2 4\n1 9\n",
            "2 1 001\n2 9\n1 9\n",
            "kept the larger of two weights on 1 edge (vertex 2 lists 1)",
        ),
        (
            "2 2\n2 2\n1 1\n",
            "2 1 001\n2 2\n1 2\n",
            "merged 2 repeated neighbours (vertex 1 lists 2)",
        ),
        ("4 1\n2\n1\n", "4 1\n2\n1\n\n\n", "the last 2 vertices have no lines and no neighbours"),
    ] {
        assert_eq!(reread("g.graph", text), (clean.to_owned(), vec![repair.to_owned()]));
    }
}

#[test]
fn all_repairs_share_one_warning_and_leave_the_result_alone() {
    let flawed = "6 99\n1 2 3\n1 3\n1 2 4\n3 5 6\n4 6\n4\n";
    let folder = Folder::with(&[("clean", DUMBBELL), ("flawed", flawed)]);
    let outcome = folder.run("flawed 2");
    assert_eq!(outcome.status, Some(0));
    assert_eq!(
        outcome.stderr,
        "kmpart: warning: flawed: dropped 1 self loop (vertex 1 lists 1); added the way back to 1 \
         one-way edge (vertex 5 lists 6); the header says 99 edges, but there are 7\n"
    );
    folder.run("clean 2").quiet();
    assert_eq!(folder.read("flawed.part.2"), folder.read("clean.part.2"));
}
