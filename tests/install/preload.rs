//! Programs that were built against the real METIS, running on kmpart.

use crate::builds::{installed, with_python};
use crate::shell::Shell;
use std::collections::HashMap;

const SIDE: usize = 60;
const PRELOAD: &str = r#"LD_PRELOAD="$prefix/lib/libkmpart.so.0""#;
const RUN: &str = r#""$prefix/bin/kmpart" run --"#;

fn neighbours(vertex: usize) -> impl Iterator<Item = usize> {
    let (x, y) = (vertex % SIDE, vertex / SIDE);
    let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
    around.into_iter().filter(|&(x, y)| x < SIDE && y < SIDE).map(|(x, y)| y * SIDE + x)
}

/// Writes a grid as `grid.graph`, and as `grid.mesh` the quadrilaterals whose dual graph it is.
fn with_grid(shell: Shell) -> Shell {
    let file = |header: String, row: &dyn Fn(usize) -> Vec<usize>| {
        let line = |at| Vec::from_iter(row(at).iter().map(|id| (id + 1).to_string())).join(" ");
        format!("{header}\n{}\n", Vec::from_iter((0..SIDE * SIDE).map(line)).join("\n"))
    };
    let header = format!("{} {}", SIDE * SIDE, 2 * SIDE * (SIDE - 1));
    shell.write("grid.graph", &file(header, &|vertex| neighbours(vertex).collect()));
    let corners = |at| [0, 1, SIDE + 2, SIDE + 1].map(|step| at + at / SIDE + step).to_vec();
    shell.write("grid.mesh", &file((SIDE * SIDE).to_string(), &corners));
    shell
}

fn numbers(shell: &Shell, file: &str) -> Vec<usize> {
    shell.read(file).lines().map(|line| line.parse().unwrap()).collect()
}

/// The cut of a partition of the grid into 4, which must be balanced and cut less than strips do.
fn checked_cut(parts: &[usize], percent: usize) -> usize {
    assert_eq!(parts.len(), SIDE * SIDE);
    let mut sizes = [0; 4];
    parts.iter().for_each(|&part| sizes[part] += 1);
    assert!(sizes.iter().all(|size| size * 400 <= parts.len() * (100 + percent)), "{sizes:?}");
    let leaving = |vertex| neighbours(vertex).filter(|&at| parts[at] != parts[vertex]).count();
    let cut = (0..parts.len()).map(leaving).sum::<usize>() / 2;
    assert!(cut < 3 * SIDE, "{cut}");
    cut
}

#[test]
#[ignore = "makes a release build; needs cmake and Debian's metis"]
fn gpmetis() {
    let shell = with_grid(installed("gpmetis"));
    for (command, function, percent) in [
        (format!("{PRELOAD} gpmetis"), "METIS_PartGraphKway", 3),
        (format!("{RUN} gpmetis -contig -minconn -ufactor=10"), "METIS_PartGraphKway", 1),
        (format!("{RUN} gpmetis -ptype=rb"), "METIS_PartGraphRecursive", 0),
    ] {
        let printed = shell.run(&format!("{command} grid.graph 4"));
        let cut = checked_cut(&numbers(&shell, "grid.graph.part.4"), percent);
        printed.assert_called(function).assert_says(&format!("Edgecut: {cut},"));
    }
}

#[test]
#[ignore = "makes a release build; needs cmake and Debian's metis"]
fn ndmetis() {
    let shell = with_grid(installed("ndmetis"));
    let nonzeros = |stdout: &str| -> f64 {
        let figures = stdout.split_once("Nonzeros:").unwrap().1;
        figures.split_whitespace().next().unwrap().parse().unwrap()
    };
    let reference = nonzeros(&shell.run("ndmetis grid.graph").stdout);
    let printed = shell.run(&format!("{RUN} ndmetis grid.graph"));
    assert!(nonzeros(&printed.assert_called("METIS_NodeND").stdout) < 1.15 * reference);
    let mut positions = numbers(&shell, "grid.graph.iperm");
    positions.sort_unstable();
    assert!(positions.into_iter().eq(0..SIDE * SIDE));
}

#[test]
#[ignore = "makes a release build; needs cmake and Debian's metis"]
fn mpmetis() {
    let shell = with_grid(installed("mpmetis"));
    let printed = shell.run(&format!("{RUN} mpmetis -ncommon=2 grid.mesh 4"));
    let cut = checked_cut(&numbers(&shell, "grid.mesh.epart.4"), 3);
    printed.assert_called("METIS_PartMeshDual").assert_says(&format!("Edgecut: {cut}."));

    let printed = shell.run(&format!("{RUN} mpmetis -gtype=nodal grid.mesh 4"));
    printed.assert_called("METIS_PartMeshNodal");
    checked_cut(&numbers(&shell, "grid.mesh.epart.4"), 6);
    assert_eq!(numbers(&shell, "grid.mesh.npart.4").len(), (SIDE + 1).pow(2));
}

#[test]
#[ignore = "makes a release build; needs cmake and PyPI's cmeel-metis"]
fn gpmetis_of_metis_5_2() {
    let shell = with_grid(with_python(installed("cmeel")));
    // METIS 5.2 keeps UFACTOR in another slot than 5.1, so it works only if the layout is detected.
    let program = r#""$venv/bin/gpmetis""#;
    let printed = shell.run(&format!("{RUN} {program} -ufactor=1 -seed=7 grid.graph 4"));
    let cut = checked_cut(&numbers(&shell, "grid.graph.part.4"), 0);
    printed.assert_called("METIS_PartGraphKway").assert_says(&format!("Edgecut: {cut},"));
    assert!(printed.calls("METIS_PartGraphKway")[0].contains("layout=5.2"), "{}", printed.stderr);
}

#[test]
#[ignore = "makes a release build; needs cmake and Gmsh"]
fn gmsh() {
    let shell = installed("gmsh");
    let command = r#"gmsh -2 -part 4 -format msh2 "$callers/square.geo" -o square.msh"#;
    shell.run(&format!("{RUN} {command}")).assert_called("METIS_PartGraph");

    // An element's line is: number, type, count of tags, group, entity, count of parts, part.
    let mesh = shell.read("square.msh");
    let lines = mesh.split_once("$Elements").unwrap().1.lines();
    let mut sizes = HashMap::new();
    for fields in lines.map(|line| Vec::from_iter(line.split(' '))) {
        if let [_, "2", _, _, _, _, part, ..] = fields[..] {
            *sizes.entry(part).or_insert(0) += 1;
        }
    }
    let triangles: usize = sizes.values().sum();
    assert_eq!(sizes.len(), 4);
    assert!(sizes.values().all(|size| size * 400 <= triangles * 103), "{sizes:?}");
}

#[test]
#[ignore = "makes a release build; needs cmake and FreeFEM"]
fn freefem() {
    let command = r#"FreeFem++-nw -ne "$callers/square.edp""#;
    let printed = installed("freefem")
        .with("FF_LOADPATH", "/usr/lib/freefem++")
        .run(&format!("{RUN} {command}"));
    printed.assert_called("METIS_PartMeshDual").assert_says("checked 3200 triangles");
}

#[test]
#[ignore = "makes a release build; needs cmake and PyPI's metis"]
fn python_through_metis_dll() {
    let script = r#"METIS_DLL="$prefix/lib/libkmpart.so" "$venv/bin/python" "$callers/ring.py""#;
    with_python(installed("metis-dll")).run(script).assert_called("METIS_PartGraphKway");
}

#[test]
#[ignore = "makes a release build; needs cmake and libmetis-dev"]
fn the_library_path_swaps_libmetis_only_on_request() {
    let shell = installed("swap");
    let plain =
        shell.run(r#"cc "$callers/grid.c" -lmetis -o grid; LD_LIBRARY_PATH="$prefix/lib" ./grid"#);
    assert!(plain.calls("METIS_PartGraphKway").is_empty());
    let swapped = shell.run(r#"LD_LIBRARY_PATH="$prefix/lib/kmpart" ./grid"#);
    swapped.assert_called("METIS_PartGraphKway");
}

#[test]
#[ignore = "makes a release build with cmake"]
fn run_keeps_the_preloads_and_passes_on_the_status() {
    let inner = r#"sh -c 'echo "$LD_PRELOAD"; exit 7'"#;
    let script = format!("LD_PRELOAD=libm.so.6 {RUN} {inner} || echo status $?");
    let printed = installed("run").run(&script);
    printed.assert_says("libkmpart.so").assert_says("libm.so.6").assert_says("status 7");
}
