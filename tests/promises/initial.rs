//! Improving a given partition.

use crate::case::Case;
use crate::shapes::{Shape, generator};
use kmpart::{Error, Graph, Idx, Objective, Options, Preset, partition};

#[test]
fn a_balanced_partition_never_gets_worse() {
    let random = &mut generator(5);
    for (shape, k) in [(Shape::triangles(40, random), 7), (Shape::skewed(2000, random), 5)] {
        for objective in [Objective::Cut, Objective::Volume] {
            let case = Case::new(shape.clone(), k).with(|options| options.objective = objective);
            let good = case.with(|options| options.preset = Preset::Strong).run();
            for (seed, preset) in
                [Preset::Fast, Preset::Default, Preset::Strong].into_iter().enumerate()
            {
                let again = case.starting_from(good.parts.clone());
                let again = again
                    .with(|options| (options.preset, options.seed) = (preset, 1 + seed as u64))
                    .run();
                assert!(again.report.balanced && again.report.objective <= good.report.objective);
            }
        }
    }
}

#[test]
fn a_ragged_boundary_is_smoothed_in_place() {
    let side = |vertex: usize| Idx::from(vertex % 60 + 6 * (vertex / 60 % 2) >= 33);
    let result =
        Case::new(Shape::grid(60, 40, 1), 2).starting_from((0..2400).map(side).collect()).run();
    assert!(result.report.cut <= 42, "{}", result.report.cut);
    assert_eq!((result.parts[0], result.parts[59]), (0, 1));
}

#[test]
fn an_unbalanced_partition_comes_back_balanced() {
    let random = &mut generator(6);
    for shape in [Shape::triangles(60, random), Shape::skewed(3000, random)] {
        let (n, case) = (shape.n, Case::new(shape, 8));
        let fresh = case.run().report.cut;
        for parts in
            [vec![3; n], (0..n).map(|vertex| (8 * vertex * vertex / (n * n)) as Idx).collect()]
        {
            let report = case.starting_from(parts).run().report;
            assert!(
                report.balanced && report.cut <= fresh * 5 / 4,
                "{} against {fresh}",
                report.cut
            );
        }
    }
}

#[test]
fn a_partition_without_locality_is_as_good_as_none() {
    let case = Case::new(Shape::triangles(100, &mut generator(7)), 100);
    let dealt = (0..case.shape.n).map(|vertex| vertex as Idx % 100).collect();
    assert!(case.starting_from(dealt).run().report.cut <= case.run().report.cut);
}

#[test]
fn a_part_out_of_range_is_named() {
    let mut options = Options::default();
    options.initial = Some(&[0, 2, 1]);
    let error = partition(&Graph::new(&[0, 1, 3, 4], &[1, 0, 2, 1]), 2, &options).unwrap_err();
    assert_eq!(error, Error::Input("initial[1] = 2 is not a part from 0 to 1".into()));
}
