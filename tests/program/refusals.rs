//! What cannot be read is refused with its file, line and cause, and nothing is written.

use crate::support::{DUMBBELL, Folder, PLATE, gzip};

#[track_caller]
fn assert_refused(arguments: &str, name: &str, contents: impl AsRef<[u8]>, message: &str) {
    let folder = Folder::with(&[("dumbbell", DUMBBELL)]);
    folder.write(name, contents);
    let before = folder.names();
    let error = folder.run(arguments).error();
    assert!(error.starts_with(&format!("{name}: {message}")), "{error}");
    assert_eq!(folder.names(), before);
}

#[test]
fn malformed_graphs() {
    for (text, message) in [
        ("", "line 1: the header with the numbers of vertices and edges is missing"),
        ("% c\n3\n", "line 2: the number of edges is missing"),
        ("2 1 2\n2\n1\n", "line 1: fmt 2 must be up to three digits, each 0 or 1"),
        ("2 1 1 2\n2\n1\n", "line 1: ncon is 2, but fmt 001 says that vertices have no weights"),
        ("2 1\n% c\n3\n1\n", "line 3: the neighbour \"3\" is not from 1 to 2"),
        ("2 1\n1\n0\n", "line 3: the neighbour \"0\" is not allowed: this format counts from 1"),
        ("2 1\n2\n1\0\0\n", "line 3: the neighbour \"1\\0\\0\" is not a number"),
        ("2 1 1\n2 0.5\n1 0.5\n", "line 2: the edge weight \"0.5\" is not a whole number"),
        ("2 1 1\n2 1\n1\n", "line 3: the edge weight is missing"),
        ("2 1 10\n-1 2\n1 1\n", "line 2: the vertex weight \"-1\" is negative"),
        ("2 0 10\n1\n\n", "line 3: the vertex weight is missing"),
        (
            "2 1 1\n2 18446744073709551617\n1 1\n",
            "line 2: the edge weight \"18446744073709551617\" is not from 0",
        ),
        ("3 2\n2\n1 3\n", "line 3: the file ends after 2 of its 3 vertices"),
        ("4 2\n2\n1\n", "line 3: the file ends after 2 of its 4 vertices"),
        ("2 1\n2\n\n1\n", "line 4: this line follows the last of the 2 that the header announces"),
    ] {
        assert_refused("g 2", "g", text, message);
    }
    let hinted =
        "line 2: the neighbour \"9\" is not from 1 to 3; if this is an edge list, pass --format";
    assert_refused("g 2", "g", "3 3\n2 9\n1 3\n1 2\n", hinted);
}

#[test]
fn malformed_matrices_and_edge_lists() {
    for (rest, message) in [
        ("array real general\n1 1\n1\n", "line 1: the banner has \"array\" in place of coordinate"),
        ("coordinate pattern general\n2 3 0\n", "line 2: the matrix is 2 by 3, not square"),
        ("coordinate pattern general\n2 2 1\n1 3\n", "line 3: the column \"3\" is not from 1 to 2"),
        ("coordinate real general\n2 2 1\n1 2\n", "line 3: the entry's value is missing"),
        (
            "coordinate real general\n2 2 2\n1 2 1\n",
            "line 3: the file ends after 1 of its 2 entries",
        ),
    ] {
        assert_refused("m 2", "m", format!("%%MatrixMarket matrix {rest}"), message);
    }
    for (text, message) in [
        ("1,2\n3\n", "line 2: the second vertex is missing"),
        ("1 2\n2 3 4\n", "line 2: unexpected \"4\" after two vertices"),
        ("1;2;0,5\n", "line 1: the edge weight \"0,5\" is not a number"),
        ("1,2\n2,x\n", "line 2: the second vertex \"x\" is not a number; to read the vertices as"),
        ("1 2 0.5\n", "line 1: the edge weight \"0.5\" is not a whole number; to ignore the"),
        ("1,2,3,4\n", "line 1: unexpected \"4\" after two vertices and a weight; choose the"),
        ("a,b,c\n1,2,3\n,2,3\n1,3,3\n", "line 3: the first vertex is missing"),
        ("1,2\n#REF!,3\n", "line 2: the first vertex \"#REF!\" is not a number"),
        (",a,b\n0,1,\n1,2,\n", "line 2: the second vertex is missing"),
        ("# nothing\n", "line 1: the file has no edges"),
    ] {
        assert_refused("e.csv 2", "e.csv", text, message);
    }
}

#[test]
fn malformed_meshes_partitions_and_targets() {
    for (arguments, text, message) in [
        ("mesh f 2", "2\n1 2 3\n", "line 2: the file ends after 1 of its 2 elements"),
        ("mesh f 2", "1\n0 1 2\n", "line 2: the node \"0\" is not allowed"),
        ("evaluate dumbbell f", "0\n1\n", "line 2: the file ends after 2 of the 6 vertices"),
        ("evaluate dumbbell f", "0\n0\n0\n1\n1\n1\n1\n", "line 7: the graph has only 6 vertices"),
        ("dumbbell 2 --initial f", "0\n2\n", "line 2: the part \"2\" is not from 0 to 1"),
        ("dumbbell 2 -tpwgts=f", "0 = .5\n2 = .5\n", "line 2: \"2\" is not a part from 0 to 1"),
        ("mesh f 2", DUMBBELL, "this is a graph, not a mesh; partition it with `kmpart FILE K`"),
        ("mesh f 2", PLATE, "this is a graph, not a mesh"),
        ("f 2", "2\n1 2 3\n2 3 4\n", "this is a mesh, not a graph; use `kmpart mesh`"),
        ("fill dumbbell f", "0\n1\n2\n3\n4\n4\n", "two vertices have the position 4"),
        ("fill dumbbell f", "1\n2\n3\n4\n5\n6\n", "the position 6 is not from 0 to 5"),
        ("dumbbell 2 -tpwgts=f", "0 0.5\n", "line 1: \"0 0.5\" is not `part = share`"),
        ("dumbbell 2 -tpwgts=f", "0 = 1.5\n", "line 1: the shares of constraint 0 add up to 1.500"),
    ] {
        assert_refused(arguments, "f", text, message);
    }
}

#[test]
fn numbers_that_the_file_cannot_back_are_refused() {
    let matrix =
        |sizes| format!("%%MatrixMarket matrix coordinate pattern general\n{sizes}\n1 2\n");
    for (arguments, text, message) in [
        ("f 2", "2000000000 1\n2\n1\n".into(), "line 1: the header promises 2000000000 vertices"),
        ("f 2", "2 2000000000\n2\n1\n".into(), "line 1: the header promises 2000000000 edges"),
        ("f 2", "2 1 10 2000000000\n2\n1\n".into(), "line 1: the header promises 2 vertices"),
        ("f 2", matrix("2000000000 2000000000 1"), "line 2: the header promises 2000000000 rows"),
        ("f 2", matrix("2 2 2000000000"), "line 2: the header promises 2000000000 entries"),
        (
            "f 2",
            "0 1\n1 2000000000\n".into(),
            "line 2: the second vertex \"2000000000\" is not from",
        ),
        ("mesh f 2", "2000000000\n1 2\n".into(), "line 1: the header promises 2000000000 elements"),
        ("mesh f 2", "1\n1 2000000000\n".into(), "line 2: the node \"2000000000\" is not from 1"),
        (
            "evaluate dumbbell f",
            "2000000000\n".into(),
            "line 1: the part \"2000000000\" is not from",
        ),
    ] {
        assert_refused(arguments, "f", text, message);
    }
}

#[test]
fn compression_bombs_and_broken_streams_are_refused() {
    let gzip_bomb = gzip(&vec![b'\n'; 1 << 20]).repeat(4096);
    assert_refused("f 2", "f", gzip_bomb, "the gzip stream expands past the limit");
    let xz_bomb = include_bytes!("blank-mebibyte.xz").repeat(4096);
    assert_refused("f 2", "f", xz_bomb, "the xz stream expands past the limit");
    let far_vertex = gzip(format!("{}1 8000000\n1 2\n", "\n".repeat(4 << 20)).as_bytes());
    assert_refused("f.el 2", "f.el", far_vertex, "the file expands to 8000000 vertices, past the");
    let plate = gzip(PLATE.as_bytes());
    assert_refused(
        "f 2 --max-size 2k",
        "f",
        &plate,
        "the gzip stream expands past the limit of 2048",
    );
    assert_refused("f 2", "f", &plate[..plate.len() - 4], "the gzip stream cannot be read");
    assert_refused(
        "f 2",
        "f",
        [&plate[..], b"\0\0junk"].concat(),
        "the gzip stream cannot be read",
    );
    assert_refused("f 2", "f", "BZh91AY&SY", "this is a bzip2 file");
    assert_refused(
        "f 2",
        "f",
        b"\xff\xfe3\0 ",
        "the file starts as UTF-16 but ends inside a character",
    );
}

#[test]
fn bad_arguments_fail_and_write_nothing() {
    let folder = Folder::with(&[("g", DUMBBELL)]);
    for usage in [
        "",
        "g",
        "g 0",
        "g two",
        "g 2 -sede=1",
        "g 2 -ptype=x",
        "g 2 -ufactor=-2",
        "g 2 -ubvec=0.5",
    ] {
        assert_eq!(folder.run(usage).status, Some(2), "{usage}");
    }
    assert!(folder.run("absent 2").error().starts_with("absent: No such file"));
    assert!(folder.run("g 2 -o nowhere/out").error().starts_with("cannot write nowhere/out: "));
    assert!(folder.run("g 2 -ubvec=1.1,1.2").error().ends_with("each constraint: 1, not 2"));
    assert_eq!(folder.names(), ["g"]);
}
