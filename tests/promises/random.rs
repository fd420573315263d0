//! Random graphs, weights and combinations of options.

use crate::case::Case;
use crate::shapes::{Generator, Shape, generator};
use crate::threads::assert_same_on;
use kmpart::{Idx, Objective, Preset};
use rand::RngExt;
use rand::seq::IndexedRandom;

const KINDS: u32 = 8;

fn shape(kind: u32, n: usize, random: &mut Generator) -> Shape {
    let side = n.isqrt().max(2);
    match kind {
        0 => Shape::triangles(side, random),
        1 => Shape::skewed(n, random),
        2 => Shape::triangles(side, random).shuffled(random),
        3 => Shape::roads(side, random),
        4 => Shape::grid(side, side / 4 + 1, 4),
        5 => Shape::roads(side / 2 + 1, random)
            .beside(&Shape::path(3).copies(n / 6))
            .beside(&Shape::isolated(n / 4)),
        6 => Shape::star(n / 3 + 1).beside(&Shape::skewed(2 * n / 3, random)).shuffled(random),
        _ => Shape::path(n),
    }
}

fn weight(style: u32, random: &mut Generator) -> Idx {
    match style {
        0 => random.random_range(1..=5),
        1 => random.random_range(0..3) / 2,
        2 => 1 << random.random_range(0..12),
        _ => random.random_range(0..=i32::MAX as u32) as Idx,
    }
}

fn case(shape: Shape, k: usize, random: &mut Generator) -> Case {
    let mut case = Case::new(shape, k);
    let draw = |count: usize, random: &mut Generator| {
        let style = random.random_range(0..4);
        random.random_ratio(1, 2).then(|| (0..count).map(|_| weight(style, random)).collect())
    };
    let ncon = *[1, 1, 1, 1, 2, 5].choose(random).unwrap();
    case.weights = draw(case.shape.n * ncon, random);
    case.ncon = if case.weights.is_some() { ncon } else { 1 };
    case.edge_weights = draw(case.shape.edges.len(), random);
    case.sizes = draw(case.shape.n, random);
    if random.random_ratio(1, 4) {
        let share = |part| {
            if part == 0 { 1.0 } else { *[0.0, 0.01, 1.0, 1.0, 3.0].choose(random).unwrap() }
        };
        let shares: Vec<f32> = (0..k).map(share).collect();
        case.targets = Some((0..k * case.ncon).map(|at| shares[at / case.ncon]).collect());
    }
    let options = &mut case.options;
    options.seed = random.random();
    options.imbalance = *[0.0, 0.001, 0.03, 0.03, 0.5].choose(random).unwrap();
    options.objective = *[Objective::Cut, Objective::Volume].choose(random).unwrap();
    options.contiguous = random.random();
    options.minimize_neighbours = random.random();
    options.preset =
        *[Preset::Fast, Preset::Default, Preset::Default, Preset::Strong].choose(random).unwrap();
    options.attempts = *[1, 1, 1, 2].choose(random).unwrap();
    options.max_rounds = *[None, None, Some(0), Some(1)].choose(random).unwrap();
    case
}

#[test]
fn small_random_calls_keep_every_promise() {
    for seed in 0..400 {
        println!("seed {seed}");
        let random = &mut generator(seed);
        let size = *[4, 12, 60, 300, 1200].choose(random).unwrap();
        let shape = shape(random.random_range(0..KINDS), size, random);
        let most_parts = *[4, 20, shape.n + 2].choose(random).unwrap();
        case(shape, random.random_range(1..=most_parts), random).run();
    }
}

#[test]
fn large_random_calls_are_the_same_on_any_number_of_threads() {
    for kind in 0..KINDS {
        println!("kind {kind}");
        let random = &mut generator(kind.into());
        let (shape, k) = (shape(kind, 36_000, random), *[2, 7, 48, 300].choose(random).unwrap());
        let case = case(shape, k, random).with(|options| {
            (options.attempts, options.max_rounds) = (1, None);
            options.preset = if kind == 3 { Preset::Strong } else { Preset::Default };
            options.contiguous = kind & 1 == 0 || kind == 3;
            options.minimize_neighbours = kind % 3 != 2;
            options.objective = if kind % 4 < 2 { Objective::Cut } else { Objective::Volume };
        });
        assert_same_on(&[2, 7], &case);
    }
}

#[test]
fn plain_calls_are_the_same_on_any_number_of_threads() {
    for (kind, k, preset) in
        [(0, 2, Preset::Default), (1, 16, Preset::Default), (2, 100, Preset::Fast)]
    {
        let shape = shape(kind, 70_000, &mut generator(9));
        assert_same_on(&[2, 7], &Case::new(shape, k).with(|options| options.preset = preset));
    }
}
