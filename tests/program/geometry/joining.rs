//! Meshes that fall apart at coincident points or hanging nodes, and those that only seem to.

use super::grids::{PIXEL, VOXEL, cube, cubes, loose_cells, shared_cells};
use crate::support::Folder;

type Cells = Vec<Vec<[f64; 3]>>;

/// The graph of a file, and its warnings.
fn graph(text: &str, flags: &str) -> (String, String) {
    let outcome = Folder::with(&[("m", text)]).run(&format!("mesh-graph m - {flags}"));
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    (outcome.stdout, outcome.stderr)
}

/// The graph of the cubes that have an area in common.
fn touching(dimension: usize, cells: &Cells) -> String {
    let touch = |a: &[[f64; 3]], b: &[[f64; 3]]| {
        let last = a.len() - 1;
        let common = |axis: usize| a[last][axis].min(b[last][axis]) - a[0][axis].max(b[0][axis]);
        (0..dimension).all(|axis| common(axis) >= 0.0)
            && (0..dimension).filter(|&axis| common(axis) == 0.0).count() == 1
    };
    let row = |a: &Vec<_>| {
        let others = cells.iter().zip(1..).filter(|(b, _)| touch(a, b));
        others.map(|(_, number): (_, usize)| number.to_string()).collect::<Vec<_>>().join(" ")
            + "\n"
    };
    let rows: String = cells.iter().map(row).collect();
    format!("{} {}\n{rows}", cells.len(), rows.split_whitespace().count() / 2)
}

/// A tree in which cells of three sizes touch, in the ratios 2 and 4.
fn tree(dimension: usize) -> Cells {
    let mut cells = cubes(dimension, [0.0; 3], 1.0, 4);
    for (cell, count) in [(10, 2), (5, 4), (0, 2)] {
        let least = cells.remove(cell)[0];
        cells.extend(cubes(dimension, least, 1.0 / count as f64, count));
    }
    cells
}

fn moved(cells: &Cells, mut place: impl FnMut([f64; 3]) -> [f64; 3]) -> Cells {
    cells.iter().map(|cell| cell.iter().map(|&corner| place(corner)).collect()).collect()
}

#[test]
fn trees_get_the_graph_of_the_cells_that_touch() {
    for (dimension, kind) in [(2, PIXEL), (3, VOXEL)] {
        let cells = tree(dimension);
        let turned =
            moved(&cells, |[x, y, z]| [0.6 * x - 0.8 * y + 9.0, 0.8 * x + 0.6 * y, 0.3 * x + z]);
        let thin = moved(&cells, |[x, y, z]| [x, y / 1000.0, z]);
        let curved = moved(&cells, |[x, y, z]| {
            [(3.0 + x) * (y / 4.0).cos(), (3.0 + x) * (y / 4.0).sin(), z]
        });
        for text in [
            shared_cells(kind, &cells),
            loose_cells(kind, &cells),
            shared_cells(kind, &turned),
            shared_cells(kind, &thin),
        ] {
            let (found, warnings) = graph(&text, "");
            assert_eq!(found, touching(dimension, &cells));
            assert!(
                warnings.contains("4 pieces at hanging nodes") && warnings.contains("--no-join")
            );
        }
        let folder =
            Folder::with(&[("m", &shared_cells(kind, &curved)), ("p", &"0\n".repeat(cells.len()))]);
        assert!(folder.run("evaluate m p --json").stdout.contains("\"components\":1,"));
        assert!(folder.run("evaluate m p --json --no-join").stdout.contains("\"components\":4,"));
    }
}

#[test]
fn points_that_differ_by_rounding_are_joined_in_every_view() {
    let (cells, mut count) = (cubes(2, [0.0; 3], 1.0, 6), 0.0);
    let noisy = moved(&cells, |[x, y, z]| {
        count += 1.0;
        [x + 1e-7 * (count % 7.0), y - 1e-7 * (count % 5.0), z]
    });
    let (whole, loose) = (shared_cells(PIXEL, &cells), loose_cells(PIXEL, &noisy));
    for flags in ["", "--ncommon 1"] {
        let (found, warnings) = graph(&loose, flags);
        assert_eq!((found, warnings.lines().count()), (graph(&whole, flags).0, 1));
        assert!(warnings.contains("points at one place count as one"));
    }
    let folder = Folder::with(&[("m", &loose)]);
    folder.run("m 2 --gtype nodal").warning();
    // The second corner of the first cell is the first of the second.
    let parts = folder.numbers("m.npart.2");
    assert!((0..5).all(|cell| parts[4 * cell + 1] == parts[4 * cell + 4]));

    let (found, warnings) = graph(&loose, "--no-join");
    assert!(found.starts_with("36 0\n") && warnings.contains("is in 36 pieces"));
}

#[test]
fn gaps_and_cracks_stay_open() {
    let apart = [cubes(2, [0.0; 3], 1.0, 3), cubes(2, [3.01, 0.0, 0.0], 1.0, 3)].concat();
    assert_eq!(graph(&shared_cells(PIXEL, &apart), ""), (touching(2, &apart), String::new()));

    // A crack between the first two of four cells, and a body far away.
    let mut cracked = cubes(2, [0.0; 3], 1.0, 2);
    cracked[0][1][0] -= 1e-9;
    cracked.push(cube(2, [9.0; 3], 1.0));
    assert_eq!(
        graph(&shared_cells(PIXEL, &cracked), ""),
        ("5 3\n3\n4\n1 4\n2 3\n\n".into(), String::new())
    );

    let shrunk =
        Vec::from_iter(cubes(3, [0.0; 3], 1.0, 2).iter().map(|cell| cube(3, cell[0], 0.9)));
    let (found, warnings) = graph(&loose_cells(VOXEL, &shrunk), "");
    assert!(found.starts_with("8 0\n") && warnings.contains("is in 8 pieces"));
}
