//! The same partition on any number of threads, for graphs of more than 2^16 vertices. Above that
//! size (`Csr::is_large`) the engine uses other loops and task sizes.

use crate::case::Case;
use crate::shapes::{Shape, generator};
use kmpart::{Idx, Objective};

/// Checks that each of the thread `counts` is really used, and gives the partition of one thread.
pub fn assert_same_on(counts: &[usize], case: &Case) {
    let run = |threads| case.with(|options| options.threads = threads).run();
    let expected = run(1).parts;
    for &threads in counts {
        let result = run(threads);
        assert_eq!(result.report.threads, threads);
        assert!(result.parts == expected, "{threads} threads give another partition than one");
    }
}

const SIDE: usize = 260;
const VERTICES: usize = SIDE * SIDE;
const _: () = assert!(VERTICES > 1 << 16);

fn mesh() -> Shape {
    Shape::triangles(SIDE, &mut generator(1))
}

fn network() -> Shape {
    Shape::skewed(VERTICES, &mut generator(2))
}

#[test]
fn with_the_volume_objective_contiguity_and_few_neighbours() {
    let sizes = Some((0..VERTICES as Idx).map(|vertex| 1 + vertex % 3).collect());
    let case = Case { sizes, ..Case::new(mesh(), 24) }.with(|options| {
        options.objective = Objective::Volume;
        (options.contiguous, options.minimize_neighbours) = (true, true);
    });
    assert_same_on(&[3], &case);
}

#[test]
fn with_several_constraints_targets_and_edge_weights() {
    let shape = mesh().shuffled(&mut generator(3));
    let edge_weights = Some((0..shape.edges.len() as Idx).map(|edge| 1 + edge % 7).collect());
    let targets = Some((0..9 * 3).map(|at| (1 + at / 3) as f32).collect());
    let case = Case { edge_weights, targets, ..Case::new(shape, 9) }
        .weighted(3, |vertex, constraint| (vertex % (3 + constraint)) as Idx)
        .with(|options| (options.attempts, options.imbalance) = (2, 0.005));
    assert_same_on(&[3], &case);
}

#[test]
fn with_limits_on_a_weighted_network() {
    let limits = Some([2, 3, 4, 5, 6].map(|share| share * VERTICES as i64 * 102 / 1000).to_vec());
    let case = Case { limits, ..Case::new(network(), 5) }
        .weighted(1, |vertex, _| 1 + vertex as Idx % 3)
        .with(|options| options.minimize_neighbours = true);
    assert_same_on(&[3], &case);
}

#[test]
fn with_an_initial_partition() {
    let even = (0..VERTICES).map(|vertex| (8 * vertex / VERTICES) as Idx);
    let uneven = even.clone().map(|part| part * part / 7);
    assert_same_on(&[3], &Case::new(mesh(), 8).starting_from(uneven.collect()));
    assert_same_on(&[3], &Case::new(network(), 8).starting_from(even.collect()));
}

#[test]
fn with_many_parts() {
    assert_same_on(&[3], &Case::new(mesh(), 5000));
    assert_same_on(&[3], &Case::new(network(), 1024));
}

#[test]
fn on_64_threads() {
    // Smaller graphs have too little work for the library to start all 64.
    let random = &mut generator(4);
    assert_same_on(&[64], &Case::new(Shape::triangles(340, random), 1024));
    assert_same_on(&[64], &Case::new(Shape::skewed(112_000, random), 4));
}
