//! Random graphs, with random combinations of requirements that some partition meets.

use crate::call::{Call, kept};
use crate::shapes::{Generator, Shape, generator};
use kmpart::{Idx, Objective, Preset};
use rand::RngExt;
use rand::seq::IndexedRandom;

fn shape(kind: u32, n: usize, random: &mut Generator) -> Shape {
    let side = n.isqrt().max(2);
    match kind {
        0 => Shape::triangles(side, random),
        1 => Shape::skewed(n, random),
        2 => Shape::triangles(side, random).shuffled(random),
        3 => Shape::roads(side, random),
        4 => Shape::grid(side, side / 2 + 1, 2).beside(&Shape::path(3).copies(n / 20)),
        _ => Shape::path(n),
    }
}

/// The requirements that `wanted` picks by number are drawn from a witness, which meets them all.
fn call(shape: Shape, factors: [usize; 3], wanted: [bool; 6], random: &mut Generator) -> Call {
    let (n, k) = (shape.n, factors.iter().product::<usize>());
    let mut call = Call::new(shape, k);
    let ncon = *[1, 1, 1, 3].choose(random).unwrap();
    let mut draw = |count: usize| {
        random.random_ratio(1, 2).then(|| (0..count).map(|_| random.random_range(1..6)).collect())
    };
    (call.weights, call.sizes) = (draw(n * ncon), draw(n));
    let witness = call.with(|options| options.preset = Preset::Fast).run();
    let loads = witness.facts.weights;
    let sample = |share: f64, random: &mut Generator, label: &dyn Fn(usize) -> Idx| {
        kept((0..n).map(|vertex| if random.random_bool(share) { label(vertex) } else { -1 }))
    };
    let share = |random: &mut Generator| *[0.005, 0.05, 0.5].choose(random).unwrap();
    let options = &mut call.options;
    if wanted[0] {
        let stride = random.random_range(1..=n);
        let labels: [&dyn Fn(usize) -> Idx; 3] =
            [&|vertex| witness.parts[vertex], &|vertex| witness.parts[vertex] / 2, &|vertex| {
                (vertex / stride) as Idx
            }];
        let (share, label) =
            (*[0.2, 0.9, 1.0].choose(random).unwrap(), *labels.choose(random).unwrap());
        options.previous = sample(share, random, label);
        options.ratio = *[0.0, 1e-30, 0.01, 1.0, 1e6, 1e30].choose(random).unwrap();
    }
    if wanted[1] {
        options.fixed = sample(share(random), random, &|vertex| witness.parts[vertex]);
    }
    if wanted[2] {
        let label = |vertex: usize| witness.parts[vertex] * 1000 + (vertex % 5) as Idx;
        options.groups = sample(share(random), random, &label);
    }
    options.hierarchy = kept(factors).filter(|_| wanted[3]);
    if wanted[4] {
        let play = *[0, 1, 20].choose(random).unwrap();
        options.minimums = kept(loads.iter().map(|load| (load - play).max(0)));
    }
    if wanted[4] || !witness.report.balanced {
        let play = *[0, 2, 50].choose(random).unwrap();
        options.limits = kept(loads.iter().map(|&load| (load + play).max(1)));
    }
    options.connected_above_all = wanted[5];
    options.seed = random.random();
    options.contiguous = random.random_ratio(1, 4);
    options.minimize_neighbours = random.random_ratio(1, 6);
    options.objective = if random.random_ratio(1, 5) { Objective::Volume } else { Objective::Cut };
    options.preset =
        *[Preset::Fast, Preset::Default, Preset::Default, Preset::Strong].choose(random).unwrap();
    options.max_rounds = *[None, None, None, Some(0)].choose(random).unwrap();
    call
}

#[test]
fn every_combination_of_requirements_is_kept() {
    for seed in 0..256u64 {
        println!("seed {seed}");
        let random = &mut generator(seed);
        let size = *[4, 12, 60, 200, 600].choose(random).unwrap();
        let shape = shape(random.random_range(0..6), size, random);
        let factors = [4, 2, 3].map(|most| random.random_range(1..=most));
        let wanted = std::array::from_fn(|bit| seed >> bit & 1 == 1);
        if let Err(error) = call(shape, factors, wanted, random).try_run() {
            // The witness need not be connected.
            assert!(error.to_string().contains("cannot be connected"), "{error}");
        }
    }
}

#[test]
fn requirements_give_the_same_parts_on_any_number_of_threads() {
    for (kind, requirements) in [(0, 0b010011), (1, 0b001101), (2, 0b101110)] {
        let random = &mut generator(kind.into());
        let wanted = std::array::from_fn(|bit| requirements >> bit & 1 == 1);
        let call = call(shape(kind, 20_000, random), [3, 1, 4], wanted, random);
        let parts = |threads| {
            let call =
                call.with(|options| (options.threads, options.preset) = (threads, Preset::Default));
            call.try_run().map(|checked| checked.parts)
        };
        assert!(parts(1) == parts(5), "kind {kind}");
    }
}
