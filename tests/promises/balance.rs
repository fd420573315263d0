//! Balance where it is hard to get.

use crate::case::Case;
use crate::shapes::{Shape, generator};
use kmpart::Idx;
use rand::RngExt;

#[test]
fn few_vertices_of_very_different_weights_are_packed_within_the_limits() {
    for seed in 0..10 {
        let random = &mut generator(seed);
        let case = Case::new(Shape::grid(20, 15, 1), 64);
        let result = case.weighted(1, |_, _| random.random_range(1_000..=700_000)).run();
        assert!(result.report.balanced, "seed {seed}: {}", result.report.imbalance);
    }
}

#[test]
fn the_only_packing_is_found() {
    // Each part must hold one 7 and one 3, or two 5s, and equal weights are neighbours.
    let case = Case::new(Shape::path(60), 30).weighted(1, |vertex, _| [7, 5, 3][vertex / 20]);
    assert_eq!(case.with(|options| options.imbalance = 0.0).run().facts.weights, [10; 30]);
}

#[test]
fn perfect_balance_is_met_with_weights() {
    let random = &mut generator(1);
    let case =
        Case::new(Shape::grid(40, 40, 1), 7).weighted(1, |_, _| random.random_range(50..200));
    let (loose, exact) = (case.run(), case.with(|options| options.imbalance = 0.0).run());
    assert!(exact.report.balanced);
    assert!(exact.report.cut < 2 * loose.report.cut);
}

#[test]
fn heavy_neighbours_are_parted() {
    let heavy = |vertex: usize| vertex % 60 < 4 && vertex / 60 < 2;
    let case = Case::new(Shape::grid(60, 60, 1), 8);
    let result = case.weighted(1, |vertex, _| if heavy(vertex) { 2_000 } else { 1 }).run();
    assert!(result.report.balanced);
    assert!(result.report.cut < 500, "{}", result.report.cut);
}

#[test]
fn a_vertex_that_fits_nowhere_is_alone_and_the_rest_is_even() {
    let case = Case::new(Shape::grid(50, 50, 1), 16);
    let result = case.weighted(1, |vertex, _| if vertex == 1234 { 1_000_000 } else { 1 }).run();
    let mut weights = result.facts.weights;
    weights.sort_unstable();
    assert_eq!(weights[15], 1_000_000);
    assert!(weights[0] >= 110 && weights[14] <= 175, "{weights:?}");
    assert!(result.report.cut < 400, "{}", result.report.cut);
}

#[test]
fn two_vertices_fill_two_parts() {
    let result = Case::new(Shape::path(2), 2).weighted(1, |vertex, _| 1 + vertex as Idx).run();
    assert_eq!(result.lightest(), 1);
}

#[test]
fn no_part_starves_to_save_a_cut() {
    // Giving 39 parts a grid each would cut nothing, but leave the last part a single vertex.
    let shape = Shape::grid(10, 10, 1).copies(39).beside(&Shape::isolated(1));
    for contiguous in [false, true] {
        let result =
            Case::new(shape.clone(), 40).with(|options| options.contiguous = contiguous).run();
        assert!(result.lightest() >= 60, "{}", result.lightest());
    }
    let lollipop = Shape { n: 3601, ..Shape::grid(60, 60, 1) };
    assert!(Case::new(lollipop, 4).with(|options| options.imbalance = 0.4).run().lightest() >= 400);
}

#[test]
fn tiny_targets_get_their_vertices() {
    let targets = vec![0.6, 1e-7, 0.002, 0.0, 0.398, 1e-4];
    let case = Case { targets: Some(targets), ..Case::new(Shape::grid(70, 70, 1), 6) };
    let weights = case.run().facts.weights;
    assert_eq!([weights[1], weights[3], weights[5]], [1, 0, 1]);
    assert!(weights[2] >= 6, "{weights:?}");
    let result = case.weighted(1, |vertex, _| if vertex % 1000 == 7 { 1 } else { 20 }).run();
    assert!(result.report.balanced, "{:?}", result.facts.weights);
}

#[test]
fn zero_weights_are_balanced() {
    let case = Case::new(Shape::grid(30, 30, 1), 9);
    let parts = case.clone().weighted(1, |_, _| 0).run().parts;
    assert!((0..9).all(|part| parts.iter().filter(|&&own| own == part).count() <= 103));
    for weighing in [3, 9, 90] {
        let result = case.clone().weighted(1, |vertex, _| Idx::from(vertex < weighing)).run();
        assert!(result.report.balanced, "{weighing} vertices weigh something");
    }
}

#[test]
fn explicit_limits_are_met_to_the_last_vertex() {
    let case = |limits: &[i64]| Case {
        limits: Some(limits.to_vec()),
        ..Case::new(Shape::grid(30, 30, 1), 5)
    };
    assert_eq!(case(&[500, 1, 0, 299, 100]).run().facts.weights, [500, 1, 0, 299, 100]);
    let too_small = case(&[100; 5]).run();
    assert!(!too_small.report.balanced);
    assert!(too_small.facts.weights.iter().all(|&weight| weight <= 181));
}

#[test]
fn nearly_as_many_parts_as_vertices() {
    for k in [199, 200, 201, 300, 399, 400, 401] {
        let case = Case::new(Shape::grid(20, 20, 1), k);
        assert!(case.run().report.balanced);
        assert!(!case.with(|options| options.contiguous = k > 250).run().report.contiguity_missed);
        case.weighted(1, |vertex, _| (vertex * vertex % 17) as Idx).run();
    }
}

#[test]
fn several_constraints_are_all_balanced() {
    let random = &mut generator(2);
    let case = Case::new(Shape::triangles(80, random), 8).with(|options| options.imbalance = 0.02);
    for ncon in [2, 3, 5, 16] {
        let region = |vertex: usize| vertex % 80 / 20 + vertex / 80 / 20 * 4;
        let levels: Vec<Idx> = (0..16 * ncon).map(|_| random.random_range(0..20)).collect();
        let smooth = case.clone().weighted(ncon, |vertex, at| levels[region(vertex) * ncon + at]);
        let one_hot =
            case.clone().weighted(ncon, |vertex, at| Idx::from(region(vertex) % ncon == at));
        let scattered = case.clone().weighted(ncon, |vertex, at| Idx::from(vertex % ncon == at));
        for (name, case) in [("smooth", smooth), ("one-hot", one_hot), ("scattered", scattered)] {
            assert!(case.run().report.balanced, "{ncon} {name} constraints");
        }
    }
}

#[test]
fn a_constraint_without_weight_is_no_obstacle() {
    let case = Case::new(Shape::grid(40, 40, 1), 4).weighted(2, |_, constraint| constraint as Idx);
    let result = case.run();
    assert!(result.report.balanced && result.report.cut <= 110, "{}", result.report.cut);
}

/// Two constraints, of which the second cannot be met: one vertex outweighs a part's limit.
fn infeasible_constraints() -> Case {
    let weight = |vertex, constraint| if (vertex, constraint) == (777, 1) { 1_000 } else { 1 };
    Case::new(Shape::grid(40, 40, 1), 4).weighted(2, weight)
}

#[test]
fn a_constraint_that_cannot_be_met_is_reported() {
    assert!(!infeasible_constraints().run().report.balanced);
}

#[test]
#[should_panic(expected = "part 0 is too heavy: 1999")]
fn the_check_refuses_a_large_miss_with_several_constraints() {
    let case = infeasible_constraints();
    let mut result = case.run();
    result.facts.weights = vec![1_000, 1_999, 200, 200, 200, 200, 200, 200];
    case.check_balance(&result);
}

#[test]
#[should_panic(expected = "reported as a miss")]
fn the_check_refuses_a_false_report_of_a_miss() {
    // At a limit that is a whole number, a full part could be a miss by rounding.
    let case = Case::new(Shape::grid(41, 40, 1), 4).weighted(2, |_, _| 1);
    let mut result = case.run();
    result.report.balanced = false;
    case.check_balance(&result);
}
