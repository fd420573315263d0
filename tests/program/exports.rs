//! What data frames, graph libraries and collections export is read as it is meant, or with a
//! warning that names the flag.

use crate::support::{Folder, PATH_OF_THREE};

/// A triangle with a tail.
const PAW: &str = "4 4\n2 3\n1 3\n1 2 4\n3\n";
const WEIGHTED_PATH: &str = "3 2 001\n2 7\n1 7 3 9\n2 9\n";

#[track_caller]
fn assert_read_as(flags: &str, text: &str, graph: &str) {
    let folder = Folder::with(&[("list", text), ("list.csv", text)]);
    for name in ["list", "list.csv"] {
        let outcome = folder.run(&format!("check {name} - {flags}"));
        assert_eq!((&*outcome.stdout, &*outcome.stderr), (graph, ""), "{name}: {text:?}");
    }
}

#[test]
fn row_numbers_are_no_vertices() {
    for text in [
        // pandas, also with unnamed columns, tabs, reset_index() and a second round trip
        ",a,b\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
        ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
        "\ta\tb\n7\t1\t2\n5\t1\t3\n2\t2\t3\n3\t3\t4\n",
        "\t0\t1\n0\t1\t2\n1\t1\t3\n2\t2\t3\n3\t3\t4\n",
        "index,a,b\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
        ",Unnamed: 0,a,b\n0,0,1,2\n1,1,1,3\n2,2,2,3\n3,3,3,4\n",
        "id,node_1,node_2\n9,1,2\n8,1,3\n7,2,3\n6,3,4\n",
        "a,b,\n1,2,0\n1,3,1\n2,3,2\n3,4,3\n",
        "a,b,index\n1,2,0\n1,3,1\n2,3,2\n3,4,3\n",
        // R's write.csv, write.csv2 and write.table
        "\"\",\"x\",\"y\"\n\"1\",1,2\n\"2\",1,3\n\"3\",2,3\n\"4\",3,4\n",
        "\"\";\"V1\";\"V2\"\n\"1\";1;2\n\"2\";1;3\n\"3\";2;3\n\"4\";3;4\n",
        "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 1 3\n\"3\" 2 3\n\"4\" 3 4\n",
        "V1 V2\n1 1 2\n2 1 3\n3 2 3\n4 3 4\n",
        "from\tto\n1\t1\t2\n2\t1\t3\n3\t2\t3\n4\t3\t4\n",
    ] {
        assert_read_as("", text, PAW);
    }
    for text in [
        ",u,v,count\n0,1,2,7\n1,2,3,9\n",
        ",0,1,2\n0,1,2,7\n1,2,3,9\n",
        "a,b,weight,time\n1,2,7,2001\n2,3,9,2002\n",
        "\"a\" \"b\" \"c\"\n\"1\" 1 2 7\n\"2\" 2 3 9\n",
    ] {
        assert_read_as("", text, WEIGHTED_PATH);
    }
    assert_read_as("", "a,b,timestamp\n1,2,5\n2,3,6\n", PATH_OF_THREE);
}

#[test]
fn networkx_attributes_give_their_weights() {
    for text in [
        "0 1 {'weight': 7}\n1 2 {'weight': 9}\n",
        "0,1,{'colour': '#f00', 'weight': 7.0}\n1,2,{'weight': 9, 'old_weight': 2}\n",
        "0\t1\t{'weight': np.int64(7)}\n1\t2\t{'weight': np.float64(9.0)}\n",
        "(0, 0) (0, 1) {'weight': 7}\n(0, 1) (1, 1) {'weight': 9}\n",
    ] {
        assert_read_as("", text, WEIGHTED_PATH);
    }
    assert_read_as("", "0 1 {}\n1 2 {'weight': 9}\n", "3 2 001\n2 1\n1 1 3 9\n2 9\n");
    assert_read_as("", "0 1 {'kind': 'road'}\n1 2 {'kind': 'rail'}\n", PATH_OF_THREE);
    assert_read_as("--no-weights", "0 1 {'weight': 0.5}\n1 2 {'weight': 2}\n", PATH_OF_THREE);
}

#[test]
fn konect_headers_are_followed() {
    assert_read_as("", "% asym positive\n1 2 7 1262304000\n2 3 9 1262304060\n", WEIGHTED_PATH);
    assert_read_as("", "% sym unweighted\n% 2 4 4\n1\t2\n2\t3\n", "4 2\n2\n1 3\n2\n\n");
    assert_read_as("", "% bip unweighted\n1 1\n2 1\n2 2\n", "4 3\n3\n3 4\n1 2\n2\n");
    assert_read_as("", "% bip unweighted\n% 2 3 1\n1 1\n2 1\n", "4 2\n4\n4\n\n1 2\n");
}

#[test]
fn what_is_ambiguous_gets_a_warning_and_a_flag() {
    for (text, warning, flags, graph) in [
        ("0,1\n1,2\n2,3\n", "may be titles; pass --titles", "--titles", PATH_OF_THREE),
        ("0\t1\n1\t2\n", "may be titles", "--no-titles", PATH_OF_THREE),
        ("0,1,2\n1,2,7\n2,3,9\n", "may be titles", "--titles", WEIGHTED_PATH),
        ("gene,partner\nx,y\ny,z\n", "may be titles", "--titles", PATH_OF_THREE),
        ("1,2,3\n2,3,1\n3,1,2\n4,3,4\n", "row numbers; pass --columns 2,3", "--columns 2,3", PAW),
        (
            "1 2 1262304000\n2 3 1262304060\n",
            "the third column was read as weights, but looks like times; pass --no-weights",
            "--no-weights",
            PATH_OF_THREE,
        ),
    ] {
        let found = Folder::with(&[("list.tsv", text)]).run("list.tsv 2").warning();
        assert!(found.contains(warning), "{found}");
        assert_read_as(flags, text, graph);
    }
    assert_read_as("--columns 4,2,1", "7 2 x 1\n9 3 y 2\n", WEIGHTED_PATH);
}

#[test]
fn a_sum_of_weights_is_never_clamped_silently() {
    let most = kmpart::Idx::MAX;
    let list = format!("1 2 {most}\n1 2 1\n2 3 1\n");
    let graph = format!("2 2 1\n2 {most} 2 1\n1 {most} 1 1\n");
    let folder = Folder::with(&[("list.el", &list), ("g", &graph)]);
    for name in ["list.el", "g"] {
        let text = folder.run(&format!("check {name}")).stdout;
        assert!(text.contains(&format!("clamped the weight to {most} in ")), "{text}");
    }
}

#[test]
fn unused_ids_weigh_nothing_but_keep_their_lines() {
    let folder = Folder::with(&[("list", "0 3\n0 7\n3 7\n7 9\n9 12\n9 90\n12 90\n")]);
    let facts = folder.json("list 2");
    assert_eq!((&facts["cut"], &facts["unused_ids"]), (&1.into(), &85.into()));
    let parts = folder.numbers("list.part.2");
    assert_eq!(parts.len(), 91);
    assert_eq!(
        [3, 7, 9, 12, 90].map(|id| parts[id] == parts[0]),
        [true, true, false, false, false]
    );
    assert_eq!(folder.json("evaluate list list.part.2")["balance"], 1.0);
}

#[test]
fn vertices_may_have_names() {
    for text in [
        "ann bob\nbob eve\n",
        "Source,Target\n\"Lee, Ann\",Bob (jr\nBob (jr,Eve\n",
        "# friends\nLee, Ann\tC#\nC#\tEve Ng # new\n",
        ",a,b\n0,ann,bob\n1,bob,eve\n",
        "\"V1\" \"V2\"\n\"1\" \"ann lee\" \"bob\"\n\"2\" \"bob\" \"eve\"\n",
        "http://a/%20,http://b#1\nhttp://b#1,http://b#2\n",
        "u v\nv w\n",
    ] {
        assert_read_as("", text, PATH_OF_THREE);
    }
    assert_read_as("", "who,whom,calls\nann,bob,7\nbob,eve,9\n", WEIGHTED_PATH);
    assert_read_as("--names", "900719925474099312345 5\n5 6\n", PATH_OF_THREE);
}

#[test]
fn results_for_named_vertices_have_the_names() {
    let folder = Folder::with(&[
        ("list.csv", "ann lee,bob\nbob,cy\ncy,di\n"),
        ("sorted", "di\t1\nbob\t0\ncy\t1\nann lee\t0\n"),
        ("short", "di\t1\nbob\t0\ncy\t1\n"),
    ]);
    let text = folder.run("list.csv 2 -o -").quiet();
    let expected = |a, b| format!("ann lee\t{a}\nbob\t{a}\ncy\t{b}\ndi\t{b}\n");
    assert!(text == expected(0, 1) || text == expected(1, 0), "{text}");
    assert_eq!(folder.json("evaluate list.csv sorted")["cut"], 1);
    assert!(folder.run("evaluate list.csv short").error().ends_with("\"ann lee\" is missing"));
    let ordered = folder.json("order list.csv");
    assert_eq!(folder.json("fill list.csv list.csv.iperm")["nonzeros"], ordered["nonzeros"]);
}

#[test]
fn lines_after_a_complete_graph_are_ignored_with_a_warning() {
    let ring = "3 3\n2 3\n1 3\n1 2\n";
    let text = format!("{ring}0.0 0.0\n2.0 0.0\n0.0 1.0\n");
    let folder = Folder::with(&[("g.graph", &text), ("g.txt", &text)]);
    for name in ["g.graph", "g.txt"] {
        let warning = folder.run(&format!("check {name} copy")).warning();
        assert!(warning.contains("ignored everything from line 5 on"), "{warning}");
        assert_eq!(folder.read("copy"), ring);
    }
}

#[test]
fn metis_4_meshes_get_a_warning_and_a_flag() {
    for (text, elements) in [
        ("2 1\n1 2 3\n4 3 2\n", "triangles"),
        ("2 2\n1 2 3 4\n2 3 4 5\n", "tetrahedra"),
        ("2 3\n1 2 3 4 5 6 7 8\n5 6 7 8 9 10 11 12\n", "hexahedra"),
        ("2 4\n1 2 3 4\n3 4 5 6\n", "quadrilaterals"),
    ] {
        let folder = Folder::with(&[("m", text)]);
        let warning = folder.run("mesh-graph m").warning();
        assert!(
            warning.ends_with(&format!("{elements}; pass --metis4 to read it so")),
            "{warning}"
        );
        assert_eq!(folder.run("mesh-graph m - --metis4 --ncommon 2").quiet(), "2 1\n2\n1\n");
    }
}

#[test]
fn names_may_start_with_the_marks_of_comments() {
    for text in [
        "source,target\n#a,#b\n#a,c\n# a comment, here\n#b,c\nc,%d\n",
        "source,target\n#a,b\n#a,c\nb,c\nc,d\n",
        "#a\t#b\n#a\t#c\n#b\t#c\n#c\t#d\n",
        "#a b\n#a #c\nb #c\n#comment\n#c d\n",
        "#gene,partner\na,b\na,c\n#comment\nb,c\nc,d\n",
    ] {
        assert_read_as("", text, PAW);
    }
}

#[test]
fn a_short_list_under_a_hash_comment_is_no_metis_graph() {
    let folder = Folder::with(&[("list.txt", "# Nodes: 3\n10\t20\n20\t30\n30\t10\n")]);
    let facts = folder.json("check list.txt");
    assert_eq!([&facts["vertices"], &facts["unused_ids"], &facts["edges"]], [30, 27, 3]);
}
