//! Outputs that name an input.

use crate::support::{DUMBBELL, Folder, PATH_OF_THREE, PROGRAM, STRIP};
use std::fs::{self, File};

const VTU: &str = include_str!("meshes/strip.vtu");

#[test]
fn no_command_replaces_its_input_under_any_spelling() {
    let (graph, fixed) = (format!("% a comment\n{DUMBBELL}"), "0\n-1\n-1\n-1\n-1\n1\n");
    let folder = Folder::with(&[("g", &graph), ("m", STRIP), ("fixed", fixed), ("sub/other", "")]);
    std::os::unix::fs::symlink("g", folder.path("soft")).unwrap();
    std::os::unix::fs::symlink("m", folder.path("m.epart.2")).unwrap();
    fs::hard_link(folder.path("g"), folder.path("hard")).unwrap();
    let absolute = format!("g 2 -o {}", folder.path("g").display());
    for arguments in [
        "g 2 -o g",
        "g 2 -o sub/../g",
        "g 2 -o soft",
        "soft 2 -o g",
        "g 2 -o hard",
        &absolute,
        "g 2 --fixed fixed -o fixed",
        "order g -o ./g",
        "check g g",
        "mesh-graph m m",
        "mesh m 2",
    ] {
        assert!(folder.run(arguments).error().contains("would destroy the input"), "{arguments}");
    }
    let mut from_stdin = folder.command(PROGRAM, "- 2 -o g");
    let status = from_stdin.stdin(File::open(folder.path("g")).unwrap()).output().unwrap().status;
    assert_eq!(status.code(), Some(1));
    assert_eq!(["g", "m", "fixed"].map(|name| folder.read(name)), [&graph, STRIP, fixed]);
}

#[test]
fn a_partition_is_improved_and_a_bare_graph_repaired_in_place() {
    let folder = Folder::with(&[
        ("g", DUMBBELL),
        ("p", "0\n0\n0\n0\n1\n1\n"),
        ("flawed", "3 2\n2\n1 3\n\n"),
    ]);
    assert_eq!(folder.json("g 2 --initial p -o p")["cut"], 1);
    folder.run("check flawed flawed").quiet();
    assert_eq!(folder.read("flawed"), PATH_OF_THREE);
}

#[test]
fn a_mesh_gains_its_parts_in_place_only_if_it_loses_nothing() {
    let field = "<CellData><DataArray type='Float32' Name='heat'>1 2 3 4</DataArray></CellData>";
    let (vtu, msh) =
        (VTU.replace("<Cells>", &format!("{field}<Cells>")), include_str!("meshes/strip-2.2.msh"));
    let folder = Folder::with(&[("m.vtu", &vtu), ("m.msh", msh), ("vtu.msh", VTU)]);
    folder.run("m.vtu 3 -o m.vtu").quiet();
    folder.run("m.vtu 2 -o m.vtu").quiet();
    let parts = folder.run("m.vtu 2 -o -").quiet().replace('\n', " ");
    let array = format!(
        "\n<DataArray type=\"Int32\" Name=\"part\" format=\"ascii\">\n{parts}</DataArray>\n"
    );
    assert_eq!(folder.read("m.vtu").replace(&array, ""), vtu);

    assert!(
        folder.run("m.msh 2 -o m.msh").error().contains("would lose the elements' partition tags")
    );
    assert!(folder.run("vtu.msh 2 -o vtu.msh").error().contains("would destroy the input"));
    assert_eq!([folder.read("m.msh"), folder.read("vtu.msh")], [msh, VTU]);
}
