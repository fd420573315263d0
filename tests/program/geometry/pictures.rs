//! The views and cut-aways of pictures.

use super::grids::{PIXEL, VOXEL, cubes, shared_cells};
use crate::support::Folder;
use std::collections::BTreeSet;

/// The parts in the SVG that some arguments draw, and its width and height.
fn draw(folder: &Folder, arguments: &str) -> (Vec<usize>, [usize; 2]) {
    let outcome = folder.run(&format!("{arguments} --nooutput --picture p.svg"));
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    let svg = folder.read("p.svg");
    let after =
        |mark: &'static str| svg.split(mark).skip(1).map(|rest| rest.split('"').next().unwrap());
    let parts: BTreeSet<usize> = after("class=\"part-").map(|part| part.parse().unwrap()).collect();
    (
        parts.into_iter().collect(),
        [" width=\"", " height=\""].map(|mark| after(mark).next().unwrap().parse().unwrap()),
    )
}

#[test]
fn a_view_shows_its_side_and_a_cut_away_the_inside() {
    let cells = cubes(3, [0.0; 3], 1.0, 3);
    let own: String = (0..27).map(|cell| format!("{cell}\n")).collect();
    let folder = Folder::with(&[("m", &shared_cells(VOXEL, &cells)), ("own", &own)]);
    let layer =
        |axis: usize, at: f64| Vec::from_iter((0..27).filter(|&cell| cells[cell][0][axis] == at));
    for (flags, shown) in [
        ("--view top", layer(2, 2.0)),
        ("--view -z", layer(2, 0.0)),
        ("--view front", layer(1, 0.0)),
        ("--view -90,0", layer(0, 0.0)),
        ("--view front --cut-away y", layer(1, 1.0)),
        ("--view back --cut-away y=0.9", layer(1, 0.0)),
        ("--view right --cut-away x=70%", layer(0, 1.0)),
        ("--view top --zoom 4", vec![22]),
    ] {
        assert_eq!(draw(&folder, &format!("m 27 --fixed own {flags}")).0, shown, "{flags}");
    }
    assert!(!draw(&folder, "m 27 --fixed own").0.contains(&13));
    assert!(
        folder.run("m 27 --picture p.png --view top").warning().contains("shows 9 of the 27 parts")
    );
    assert!(folder.run("m 2 --picture p.png --cut-away z=-5").error().contains("nothing to draw"));
    assert_eq!(folder.run("m 2 --picture p.png --view 1,nan").status, Some(2));
}

#[test]
fn depths_in_another_unit_make_no_needles() {
    let deepened = |dimension, depth: &dyn Fn([f64; 3]) -> f64| {
        let mut cells = cubes(dimension, [0.0; 3], 1.0, 4);
        cells.iter_mut().flatten().for_each(|corner| corner[2] = depth(*corner));
        cells
    };
    let floor = shared_cells(PIXEL, &deepened(2, &|[x, y, _]| -1000.0 * ((3.0 * x + y * y) % 5.0)));
    let water = shared_cells(VOXEL, &deepened(3, &|[.., z]| 1000.0 * z));
    let folder = Folder::with(&[("floor", &floor), ("water", &water)]);
    assert_eq!(draw(&folder, "floor 4"), (vec![0, 1, 2, 3], [1400, 1400]));
    assert_eq!(draw(&folder, "water 1 --view front").1, [1400, 299]);
    assert_eq!(draw(&folder, "water 1 --view front --stretch 0.0005").1, [1400, 712]);
}

#[test]
fn many_parts_round_one_node_differ_from_those_beside_them() {
    const TRIANGLE: u8 = 5;
    let count = 300;
    let rim = |at: usize| {
        let (sin, cos) = (std::f64::consts::TAU * (at % count) as f64 / count as f64).sin_cos();
        [cos, sin, 0.0]
    };
    let fan = Vec::from_iter((0..count).map(|at| vec![[0.0; 3], rim(at), rim(at + 1)]));
    let own: String = (0..count).map(|cell| format!("{cell}\n")).collect();
    let folder = Folder::with(&[("m", &shared_cells(TRIANGLE, &fan)), ("own", &own)]);
    draw(&folder, &format!("m {count} --fixed own"));
    let svg = folder.read("p.svg");
    let fills: Vec<_> = svg.split("fill=\"#").skip(1).map(|rest| &rest[..6]).collect();
    assert!((0..count).all(|at| fills[at] != fills[(at + 1) % count]));
    assert_eq!(fills.iter().collect::<BTreeSet<_>>().len(), 12);
}
