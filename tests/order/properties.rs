//! What holds for any graph and any options, tried on seeded random ones.

use crate::support::{Matrix, blocks, grid, options, triangulation};
use kmpart::{Asymmetry, Error, Idx, OrderOptions, Progress};
use kmpart::{order, order_domains, refine_separator, vertex_separator};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::cell::Cell;
use std::ops::ControlFlow;

const CASES: u64 = 150;

/// A graph of about `size` vertices at most, and options for it.
fn case(seed: u64, size: u32) -> (Matrix, OrderOptions<'static>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut n = random.random_range(1..=if seed.is_multiple_of(7) { 12 } else { size }) as usize;
    let mut edges = triangulation(n, &mut random);
    let mut below = |bound: usize| random.random_range(0..bound as u32) as usize;
    match seed % 5 {
        0 => edges = (0..below(3 * n)).map(|_| (below(n), below(n))).collect(),
        1 => edges.retain(|_| below(5) < 2),
        2 => (n, edges) = (3 * n, blocks(n, &edges, 3)),
        3 => edges.extend((0..n).map(|vertex| (vertex, below(3.min(n))))),
        _ => (n, edges) = (8 * 9 * n.div_ceil(72), grid([8, 9, n.div_ceil(72)])),
    }
    let mut matrix = match below(6) {
        0 => Matrix::from_arcs(n, edges),
        _ => Matrix::new(n, edges),
    };
    let weighting = below(8);
    let weight = |_| match weighting {
        0 => below(3),
        1 => 1 << below(31),
        2 => 0,
        _ => 1 + below(9),
    } as Idx;
    matrix.weights = (weighting < 4).then(|| (0..n).map(weight).collect());
    let options = options(|options| {
        options.seed = seed;
        options.asymmetry = Asymmetry::Repair;
        options.compress = below(4) > 0;
        options.order_components = below(3) == 0;
        options.prune_factor = [0, 0, 5, 12, 100][below(5)];
        options.separator_attempts = below(3) as u32;
        options.imbalance = [0.2, 0.2, 0.0, 0.03, 5.0][below(5)];
        options.max_rounds = [None, None, Some(0), Some(1)][below(4)];
    });
    (matrix, options)
}

#[test]
fn orderings_are_permutations_that_follow_their_tree() {
    for seed in 0..CASES {
        let (matrix, options) = case(seed, 2000);
        let domains = [1, 1, 2, 3, 8, 13, 64, 1][seed as usize % 8];
        let ordering = order_domains(&matrix.graph(), domains, &options).unwrap();
        assert_eq!(ordering.sizes.len(), 2 * domains - 1);
        matrix.check(&ordering);
    }
}

#[test]
fn separators_separate_and_keep_their_balance() {
    for seed in 0..CASES {
        let (matrix, options) = case(seed, 2000);
        let separator = vertex_separator(&matrix.graph(), &options).unwrap();
        let weights = matrix.weigh(&separator.sides);
        assert_eq!(weights, separator.weights, "seed {seed}");
        let half = weights.iter().sum::<i64>() as f64 / 2.0;
        let limit = (half * f64::from(1.0 + options.imbalance.min(0.8)) * 1.000001).ceil();
        assert!(weights[0].max(weights[1]) as f64 <= limit, "seed {seed}: {weights:?}");
    }
}

#[test]
fn refinement_never_loses_and_follows_the_markers() {
    let mut gained = 0;
    for seed in 0..CASES {
        let (matrix, options) = case(seed, 600);
        let mut sides = vertex_separator(&matrix.graph(), &options).unwrap().sides;
        sides.iter_mut().step_by(5).for_each(|side| *side = 2);
        let markers: Vec<Idx> = (0..matrix.n()).map(|vertex| (vertex % 4) as Idx - 1).collect();
        let refined = refine_separator(&matrix.graph(), &sides, Some(&markers), &options).unwrap();
        let (before, after) = (matrix.weigh(&sides), matrix.weigh(&refined.sides));
        assert!(after == refined.weights && after[2] <= before[2], "seed {seed}");
        let limit = before[0].max(before[1]) as f64 * f64::from(1.000001 + options.imbalance);
        assert!(after[0].max(after[1]) as f64 <= limit, "seed {seed}");
        for ((&old, &new), &marker) in sides.iter().zip(&refined.sides).zip(&markers) {
            assert!(new == old || new == 2 || marker == -1 || marker == new, "seed {seed}");
        }
        gained += u64::from(after[2] < before[2]);
    }
    assert!(gained > CASES / 2);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    for seed in 1..=5 {
        let (matrix, base) = case(seed, 60_000);
        let [one, two, seven] = [1, 2, 7].map(|threads| {
            let options = options(|options| {
                *options = base;
                options.threads = threads;
            });
            let ordering = order_domains(&matrix.graph(), 4, &options).unwrap();
            assert_eq!(ordering.threads > 1, threads > 1);
            let separator = vertex_separator(&matrix.graph(), &options).unwrap();
            (ordering.perm, ordering.sizes, separator.sides)
        });
        assert!(one == two && one == seven, "seed {seed}");
    }
}

#[test]
fn progress_rises_changes_nothing_and_can_cancel() {
    let matrix = Matrix::new(10_000, grid([100, 100, 1]));
    let (latest, stop_at) = (Cell::new(0.0), Cell::new(2.0));
    let listener = |progress: Progress| {
        assert!(progress.fraction >= latest.replace(progress.fraction));
        if latest.get() < stop_at.get() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let watched = options(|options| {
        options.progress = Some(&listener);
        options.threads = 2;
    });
    let plain = order(&matrix.graph(), &OrderOptions::default()).unwrap();
    assert_eq!(order(&matrix.graph(), &watched).unwrap().perm, plain.perm);
    assert_eq!(latest.replace(0.0), 1.0);
    stop_at.set(0.5);
    assert_eq!(order(&matrix.graph(), &watched), Err(Error::Cancelled));
    assert!(latest.get() < 1.0);
}

#[test]
fn bad_arguments_are_named() {
    let path = Matrix::new(3, [(0, 1), (1, 2)]);
    let (graph, plain) = (path.graph(), OrderOptions::default());
    let errors = [
        ("domains = 0", order_domains(&graph, 0, &plain).err()),
        ("imbalance = -1", order(&graph, &options(|options| options.imbalance = -1.0)).err()),
        ("ncon = 2", order(&graph.with_vertex_weights(2, &[1; 6]), &plain).err()),
        ("not symmetric", order(&Matrix::from_arcs(2, [(0, 1)]).graph(), &plain).err()),
        ("where has 2 entries", refine_separator(&graph, &[0, 2], None, &plain).err()),
        ("where[1] = 0 and where[2] = 1", refine_separator(&graph, &[0, 0, 1], None, &plain).err()),
    ];
    for (words, error) in errors {
        assert!(matches!(&error, Some(Error::Input(text)) if text.contains(words)), "{error:?}");
    }
}
