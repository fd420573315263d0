//! Gmsh and VTK files that were written by hand. `tests/mesh_files` has the real tools write them.

use crate::support::{Folder, STRIP, gzip};
use std::fs::File;
use std::io::BufReader;

/// Two quadrilaterals with two triangles between them, in each format.
const STRIPS: [&str; 4] = [
    include_str!("meshes/strip.msh"),
    include_str!("meshes/strip-2.2.msh"),
    include_str!("meshes/strip.vtk"),
    include_str!("meshes/strip.vtu"),
];
const FACE_GRAPH: &str = "4 3\n3\n4\n1 4\n2 3\n";

#[test]
fn elements_are_neighbours_through_faces_in_every_format() {
    for text in STRIPS {
        let folder = Folder::with(&[("m", text), ("crlf", &text.replace('\n', "\r\n"))]);
        folder.write("packed", gzip(text.as_bytes()));
        for name in ["m", "crlf", "packed"] {
            assert_eq!(folder.run(&format!("mesh-graph {name} -")).quiet(), FACE_GRAPH);
            let facts = folder.json(&format!("{name} 2"));
            assert_eq!([&facts["elements"], &facts["dimension"], &facts["cut"]], [4, 2, 1]);
            assert_eq!(folder.numbers(&format!("{name}.npart.2")).len(), 8);
        }
        assert!(folder.run("mesh-graph m - --ncommon 1").quiet().starts_with("4 5\n"));
        assert_eq!(folder.json("evaluate m m.epart.2")["cut"], 1);
        assert_eq!(folder.run("m 2 -o -").quiet(), folder.read("m.epart.2"));
        assert_eq!(folder.pipe("- 2 -o -", text.as_bytes()).quiet(), folder.read("m.epart.2"));
        assert_eq!(folder.json("m 2 --initial m.epart.2")["cut"], 1);
        assert!(folder.run("order m").error().contains("kmpart mesh-graph"));
    }
}

#[test]
fn written_meshes_are_read_back_and_pictures_have_a_colour_for_each_part() {
    for text in STRIPS {
        let folder = Folder::with(&[("m", text)]);
        folder.run("m 4 -o out.vtu --picture out.svg").quiet();
        folder.run("m 4 -o out.msh").quiet();
        assert_eq!(folder.names(), ["m", "out.msh", "out.svg", "out.vtu"]);
        for name in ["out.vtu", "out.msh"] {
            assert_eq!(folder.run(&format!("mesh-graph {name} -")).quiet(), FACE_GRAPH);
        }
        let svg = folder.read("out.svg");
        let mut fills: Vec<_> = svg.split("fill=\"#").skip(1).map(|rest| &rest[..6]).collect();
        fills.sort_unstable();
        fills.dedup();
        assert_eq!(fills.len(), 4, "{svg}");
    }
    let folder = Folder::with(&[("m", STRIPS[0])]);
    folder.run("m 4 --nooutput --picture out.png").quiet();
    let mut png = png::Decoder::new(BufReader::new(File::open(folder.path("out.png")).unwrap()));
    assert_eq!(png.read_header_info().unwrap().size(), (1400, 483));
}

#[test]
fn a_gmsh_file_keeps_all_but_its_earlier_parts() {
    let folder = Folder::with(&[("m", STRIPS[0])]);
    folder.run("m 3 -o first.msh").quiet();
    folder.run("first.msh 2 -o second.msh").quiet();
    let parts = folder.run("m 2 -o -").quiet();
    let [a, b, c, d] = parts.lines().collect::<Vec<_>>()[..] else { panic!("{parts}") };
    let field = format!(
        "$ElementData\n1\n\"part\"\n1\n0\n3\n0\n1\n5\n1 {a}\n2 {a}\n3 {b}\n4 {c}\n5 {d}\n\
         $EndElementData\n"
    );
    assert_eq!(folder.read("second.msh"), format!("{}{field}", STRIPS[0]));
}

#[test]
fn what_cannot_be_read_or_written_is_refused_with_its_cause() {
    let [msh, old_msh, vtk, vtu] = STRIPS;
    let huge = "2000000000000";
    for (text, message) in [
        (msh.replace("4.1", "4"), "line 2: MSH version \"4\" is not supported; convert it"),
        (msh.replace("5 30 70", "5 30 71"), "line 43: no node has the tag 71"),
        (msh.replace("\n40\n", "\n30\n"), "line 22: two nodes have the tag 30"),
        (msh.replace("2 1 2 2", "2 1 140 2"), "line 41: Gmsh's element type 140 is not supported"),
        (msh.replace("2 1 2 2", &format!("2 1 2 {huge}")), "line 44: the element tag \"$End"),
        (msh[..msh.find("$Elements").unwrap()].into(), "line 33: the file has no elements"),
        (old_msh.replace("\n5\n", "\n4\n"), "line 21: \"5\" stands in place of \"$EndElements\""),
        (
            old_msh.replace("7 2 1 0", "7 2 nan 0"),
            "line 12: the coordinate \"nan\" is not a finite",
        ),
        (vtk.replace("UNSTRUCTURED_GRID", "POLYDATA"), "line 4: the dataset is \"POLYDATA\""),
        (vtk.replace("POINTS 8", &format!("POINTS {huge}")), "line 11: the coordinate \"CELLS\""),
        (vtk.replace("5 7\n", "5 42\n"), "line 18: cell 4 is a polyhedron"),
        (vtk.replace("5 7\n", "5 10\n"), "line 18: cell 4 has 3 points"),
        (vtu.replace("6 5<", "6 8<"), "line 5: a cell has the point 8, but there are only 8"),
        (vtu.replace("\"8\"", &format!("\"{huge}\"")), "line 5: the piece announces 2000000000000"),
        (vtu.replace("BAAAAA==", "////fw=="), "line 15: an array is shorter than its size says"),
        (vtu[..vtu.find("</Cells").unwrap()].into(), "line 16: the file ends inside the XML"),
    ] {
        let error = Folder::with(&[("m", &text)]).run("m 2").error();
        assert!(error.starts_with(&format!("m: {message}")), "{error}, not {message}");
    }
    let folder = Folder::with(&[("m", STRIP)]);
    assert!(folder.run("mesh m 2 --picture p.png").error().contains("has no coordinates"));
    assert_eq!(folder.names(), ["m"]);
}

#[test]
fn compressed_arrays_are_held_to_the_limit() {
    // One block of no bytes that claims to expand to 2 GiB.
    let bomb = STRIPS[3].replace("version=\"0.1\"", "compressor=\"vtkZLibDataCompressor\"");
    let folder = Folder::with(&[("m", &bomb.replace("BAAAAA==", "AQAAAP///38AAAAAAAAAAA=="))]);
    assert!(folder.run("m 2").error().contains("the arrays expand past the limit"));
}
