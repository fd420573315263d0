//! Gmsh and VTK files that were written by hand. `tests/mesh_files` has the real tools write them.

use crate::support::{Folder, PATH_OF_THREE, STRIP, gzip};
use std::fs::File;
use std::io::BufReader;

/// Two quadrilaterals with two triangles between them, in each format.
const STRIPS: [&str; 8] = [
    include_str!("meshes/strip.msh"),
    include_str!("meshes/strip-2.2.msh"),
    include_str!("meshes/strip.vtk"),
    include_str!("meshes/strip.vtu"),
    include_str!("meshes/strip-1.msh"),
    include_str!("meshes/strip-4.0.msh"),
    include_str!("meshes/strip-polydata.vtk"),
    include_str!("meshes/strip.vtp"),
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
        folder.run("mesh-graph m nodal --gtype nodal").quiet();
        let (ordered, expected) = (folder.json("order m"), folder.json("order nodal"));
        assert_eq!(folder.read("m.iperm"), folder.read("nodal.iperm"));
        assert_eq!([&ordered["vertices"], &ordered["edges"]], [&8.into(), &expected["edges"]]);
        assert_eq!(folder.json("fill m m.iperm")["nonzeros"], expected["nonzeros"]);
    }
}

#[test]
fn written_meshes_are_read_back_and_pictures_have_a_colour_for_each_part() {
    for text in STRIPS {
        let folder = Folder::with(&[("m", text)]);
        for arguments in ["m 4 -o out.vtu --picture out.svg", "m 4 -o out.msh"] {
            assert_eq!(folder.run(arguments).status, Some(0));
        }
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
    let [msh, old_msh, vtk, vtu, ..] = STRIPS;
    let huge = "2000000000000";
    for (text, message) in [
        (msh.replace("4.1", "3"), "line 2: MSH version \"3\" is not supported; convert it"),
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
        (vtk.replace("UNSTRUCTURED_GRID", "TABLE"), "line 4: the dataset is \"TABLE\""),
        (vtk.replace("POINTS 8", &format!("POINTS {huge}")), "line 11: the coordinate \"CELLS\""),
        (vtk.replace("5 7\n", "5 42\n"), "line 18: cell 4 is a polyhedron without valid faces"),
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

#[test]
fn pieces_that_share_empty_blocks_or_are_compressed_twice_are_held_to_the_limit() {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let file = |pieces: usize, data: &[u8]| {
        let array =
            |name| format!("<DataArray type='UInt8' Name='{name}' format='appended' offset='0'/>");
        let cells = ["connectivity", "offsets", "types"].map(array).concat();
        let piece = format!(
            "<Piece NumberOfPoints='0' NumberOfCells='1'><Points>{}</Points><Cells>{cells}</Cells></Piece>",
            array("points")
        );
        let head = "<VTKFile type='UnstructuredGrid' compressor='vtkZLibDataCompressor'>";
        [format!("{head}{}<AppendedData encoding='raw'>_", piece.repeat(pieces)).as_bytes(), data]
            .concat()
    };
    // A thousand blocks of nothing, and one with a zero.
    let (empty, zero) = ([0x78, 0x9c, 3, 0, 0, 0, 0, 1], [0x78, 0x9c, 0x63, 0, 0, 0, 1, 0, 1]);
    let blocks =
        [words(&[1001, 0, 1]), words(&[8; 1000]), words(&[9]), empty.repeat(1000), zero.into()];
    let folder = Folder::with(&[]);
    folder.write("shared", file(100, &blocks.concat()));
    assert!(folder.run("shared 2").error().contains("the arrays expand past the limit"));

    // The blanks would raise the limit to 200 MB, if the bytes that gzip makes counted.
    let claim = [words(&[1, 100 << 20, 0, 0]), vec![b' '; 1 << 20]].concat();
    folder.write("twice", gzip(&file(1, &claim)));
    assert!(folder.run("twice 2").error().contains("the arrays expand past the limit"));
}

#[test]
fn structured_grids_have_their_cells_row_by_row_up_to_a_limit() {
    let image = |sizes| {
        format!(
            "# vtk DataFile Version 2.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS {sizes}\n"
        )
    };
    let folder = Folder::with(&[
        ("square", include_str!("meshes/lattice.vtk")),
        ("slab", &image("2 3 3")),
        ("line", &image("1 4 1")),
        ("huge", &image("2000 2000 2000")),
    ]);
    for name in ["square", "slab"] {
        assert_eq!(
            folder.run(&format!("mesh-graph {name} -")).quiet(),
            "4 4\n2 3\n1 4\n1 4\n2 3\n"
        );
    }
    assert_eq!(folder.run("mesh-graph line -").quiet(), PATH_OF_THREE);
    assert!(
        folder.run("huge 2").error().contains("2000 x 2000 x 2000 points expands past the limit")
    );
}

#[test]
fn a_polyhedron_has_neighbours_only_through_whole_faces() {
    let folder = Folder::with(&[("m", include_str!("meshes/polyhedra.vtk"))]);
    folder.run("m 2 --no-join -o out.vtu").quiet();
    for name in ["m", "out.vtu"] {
        assert_eq!(folder.run(&format!("mesh-graph {name} - --no-join")).quiet(), "3 1\n2\n1\n\n");
    }
    assert!(folder.run("m 2 --no-join -o out.msh").error().contains("has no polyhedra"));
}

#[test]
fn a_heap_of_elements_on_one_face_is_refused() {
    let count = 5000;
    let elements: String =
        (0..count).map(|at| format!("{} 2 0 1 2 {}\n", at + 1, 3 + at % 2)).collect();
    let nodes = "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 -1 0\n$EndNodes";
    let text = format!(
        "$MeshFormat\n2.200000 0 8\n$EndMeshFormat\n{nodes}\n$Elements\n{count}\n{elements}$EndElements\n"
    );
    let folder = Folder::with(&[("m", &text)]);
    assert!(folder.run("m 2").error().contains("so many elements share a face"));
    assert_eq!(folder.json("m 2 --gtype nodal")["elements"], count);
}

#[test]
fn the_msh_files_of_other_programs_are_named() {
    for (text, maker) in [
        ("3 1 3\n0 0 1\n1 0 1\n0 1 1\n1 2 3 0\n1 2 1\n2 3 1\n3 1 1\n", "FreeFEM"),
        ("4 1 0\n0 0 0 1\n1 0 0 1\n0 1 0 1\n0 0 1 1\n1 2 3 4 0\n", "FreeFEM"),
        ("(0 \"GAMBIT to Fluent File\")\n(2 2)\n(10 (0 1 4 1 2))\n", "ANSYS Fluent"),
    ] {
        let folder = Folder::with(&[("a.msh", text)]);
        for arguments in ["a.msh 2", "mesh a.msh 2", "check a.msh"] {
            assert!(folder.run(arguments).error().contains(&format!("a mesh of {maker}")));
        }
    }
    assert_eq!(Folder::with(&[("a.msh", STRIP)]).json("mesh a.msh 2")["elements"], 4);
}

#[test]
fn a_converted_mesh_keeps_its_fields_and_names_what_it_lacks() {
    let folder = Folder::with(&[
        ("msh", STRIPS[0]),
        ("old", STRIPS[1]),
        ("vtk", STRIPS[2]),
        ("poly", STRIPS[6]),
    ]);
    for (arguments, lacks) in [
        (
            "msh 2 -o a.vtu",
            "a.vtu lacks the names of the physical groups, the nodes' parametric coordinates, the elements of lower dimension (1)",
        ),
        ("old 2 -o a.msh", "a.msh lacks the elements' partition tags"),
        ("vtk 2 -o a.msh", "a.msh lacks the elements of lower dimension (1), the field \"TIME\""),
    ] {
        assert_eq!(folder.run(arguments).warning(), lacks);
    }
    folder.run("poly 2 -o first.vtu").quiet();
    folder.run("first.vtu 2 -o second.msh").quiet();
    let field = "\"wall heat\"\n1\n0\n3\n0\n1\n4\n1 0.5\n2 1.5\n3 2.5\n4 NaN\n";
    assert!(folder.read("second.msh").contains(field));
}

#[test]
fn msh_2_keeps_its_names_links_and_data_as_msh_4() {
    let names = "$PhysicalNames\n1\n7 \"plate\"\n$EndPhysicalNames\n";
    let mesh = "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0\n$EndNodes\n\
                $Elements\n2\n1 2 2 7 1 1 2 3\n2 2 2 0 2 2 4 3\n$EndElements\n";
    let data = "$NodeData\n1\n\"heat\"\n1\n0.25\n3\n0\n1\n1\n4 1.5\n$EndNodeData\n";
    let links = "$Periodic\n1\n1 2 4\n2\n2 1\n4 3\n$EndPeriodic\n";
    let folder = Folder::with(&[(
        "m",
        &format!("$MeshFormat\n2 0 8\n$EndMeshFormat\n{names}{mesh}{links}{data}"),
    )]);
    folder.run("m 2 -o out.msh").quiet();
    for kept in ["\n2 7 \"plate\"\n", "$Periodic\n1\n1 2 4\n0\n2\n2 1\n4 3\n$EndPeriodic\n", data] {
        assert!(folder.read("out.msh").contains(kept), "{kept}");
    }
}
