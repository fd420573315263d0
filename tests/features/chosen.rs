//! Inputs whose good partitions are known.

use crate::call::{Call, kept};
use crate::shapes::{Shape, generator};
use kmpart::{Idx, Objective, Preset};
use rand::RngExt;

const SIDE: usize = 60;
const N: usize = SIDE * SIDE;

fn mesh(k: usize) -> Call {
    Call::new(Shape::triangles(SIDE, &mut generator(1)), k)
}

/// The mesh with a heavier corner, and its partition from before.
fn refined_mesh(k: usize) -> Call {
    let mut call = mesh(k);
    call.options.previous = kept(call.run().parts);
    let is_heavy = |vertex: usize| vertex % SIDE < SIDE * 2 / 5 && vertex / SIDE < SIDE * 2 / 5;
    call.weights = Some((0..N).map(|vertex| if is_heavy(vertex) { 3 } else { 1 }).collect());
    call
}

#[test]
fn a_higher_ratio_trades_migration_for_cut() {
    let call = refined_mesh(8);
    let fresh = call.with(|options| options.previous = None).run().report;
    let [low, default, high] =
        [0.01, 0.0, 1e6].map(|ratio| call.with(|it| it.ratio = ratio).run().report);
    assert!(low.balanced && default.balanced && high.balanced);
    assert!(low.migration < high.migration && low.cut > high.cut, "{low:?} {high:?}");
    assert!(high.cut * 10 <= fresh.cut * 11 && default.migration < N as i64 * 2 / 5);
}

#[test]
fn a_tiny_change_moves_almost_nothing() {
    for preset in [Preset::Fast, Preset::Default, Preset::Strong] {
        for objective in [Objective::Cut, Objective::Volume] {
            let mut call = mesh(8).with(|it| (it.preset, it.objective) = (preset, objective));
            call.options.previous = kept(call.run().parts);
            call.weights = Some((0..N).map(|vertex| 1 + Idx::from(vertex % 900 == 0)).collect());
            let report = call.run().report;
            assert!(report.migration < N as i64 / 100, "{preset:?} {objective:?} {report:?}");
        }
    }
}

#[test]
fn most_vertices_stay_when_a_part_is_added_or_removed() {
    let previous = kept(mesh(8).run().parts);
    for k in [7, 9] {
        let report = mesh(k).with(|options| options.previous = previous).run().report;
        assert!(report.migration < N as i64 / 3, "{k} {report:?}");
    }
}

#[test]
fn large_vertices_stay_and_small_ones_move() {
    let mut call = Call::new(Shape::isolated(100), 2);
    call.sizes = Some((0..100).map(|vertex| if vertex % 2 == 0 { 1000 } else { 1 }).collect());
    (call.options.previous, call.options.imbalance) = (kept([0; 100]), 0.0);
    assert_eq!(call.with(|options| options.ratio = 1.0).run().report.migration, 50);
}

#[test]
fn a_few_fixed_vertices_lead_back_to_their_partition() {
    let (good, random) = (mesh(8).run(), &mut generator(2));
    // Under other numbers, so that consecutive parts do not lie together.
    let pin = |&part: &Idx| if random.random_ratio(1, 50) { part * 3 % 8 } else { -1 };
    let fixed = kept(good.parts.iter().map(pin));
    let cut = mesh(8).with(|options| options.fixed = fixed).run().report.cut;
    assert!(cut * 100 <= good.report.cut * 108, "{cut} {}", good.report.cut);
}

#[test]
fn two_fixed_faces_turn_the_cut() {
    let face = |vertex: usize| [1, -1, -1, -1, -1, -1, -1, -1, -1, 0][vertex / 30];
    let call = Call::new(Shape::grid(30, 10, 1), 2).with(|it| it.fixed = kept((0..300).map(face)));
    assert_eq!(call.run().report.cut, 30);
}

#[test]
fn periodic_pairs_make_a_strip_a_ring() {
    let pair =
        |vertex: usize| if matches!(vertex % 40, 0 | 39) { (vertex / 40) as Idx } else { -1 };
    let call = Call::new(Shape::grid(40, 5, 1), 2).with(|it| it.groups = kept((0..200).map(pair)));
    assert_eq!(call.run().report.cut, 10);
}

#[test]
fn the_cut_between_nodes_comes_first() {
    let call = Call::new(Shape::grid(90, 20, 1), 24).with(|it| it.hierarchy = Some(&[3, 2, 4]));
    let report = call.run().report;
    assert!(report.level_cuts[0] <= 42 && report.level_cuts[1] <= 66, "{report:?}");
}

#[test]
fn equal_limits_give_exact_sizes_and_a_small_cut() {
    let sizes = kept((0..8).map(|part| 100 * (part + 1)));
    let loose = mesh(8).with(|it| it.targets = kept((1..9).map(|share| share as f32))).run();
    let exact = mesh(8).with(|it| (it.minimums, it.limits) = (sizes, sizes)).run();
    assert_eq!(exact.facts.weights, sizes.unwrap());
    assert!(exact.report.cut * 10 <= loose.report.cut * 12);
}

#[test]
fn minimums_hold_in_every_constraint() {
    let mut call = mesh(6);
    call.weights = Some((0..N).flat_map(|vertex| [1, Idx::from(vertex < N / 3)]).collect());
    call.options.minimums = kept([590, 196].repeat(6));
    assert!(call.run().report.balanced);
}

/// The lightest that the heaviest of `k` connected parts of a tree can be, by trying every cut.
fn best_division(tree: &Shape, weights: &[Idx], k: usize) -> i64 {
    let heaviest = |cut: u32| {
        let mut loads: Vec<i64> = weights.iter().map(|&weight| weight as i128 as i64).collect();
        for (edge, &(parent, child)) in tree.edges.iter().enumerate().rev() {
            loads[parent] += if cut >> edge & 1 == 0 { loads[child] } else { 0 };
        }
        loads.into_iter().max().unwrap()
    };
    let cuts = (0..1u32 << tree.edges.len()).filter(|cut| cut.count_ones() as usize == k - 1);
    cuts.map(heaviest).min().unwrap()
}

#[test]
fn a_tree_gets_the_best_balance_that_connected_parts_allow() {
    for seed in 0..40 {
        let random = &mut generator(seed);
        let edges = (1..13).map(|child| (random.random_range(0..child), child)).collect();
        let mut call = Call::new(Shape { n: 13, edges }, random.random_range(2..6));
        let weights: Vec<Idx> = (0..13).map(|_| random.random_range(1..9)).collect();
        let best = best_division(&call.shape, &weights, call.k);
        (call.weights, call.options.connected_above_all) = (Some(weights), true);
        let checked = call.run();
        assert!(checked.report.balanced || checked.facts.weights.iter().max() == Some(&best));
    }
}

#[test]
fn distant_fixed_vertices_are_joined() {
    let call = mesh(4);
    let fixed = call.labels(&[(SIDE + 1, 0), (N - SIDE - 2, 0), (SIDE - 1, 1), (N - SIDE, 1)]);
    let checked = call.with(|it| (it.fixed, it.connected_above_all) = (fixed, true)).run();
    assert_eq!(checked.facts.pieces, [1; 4]);
}

#[test]
fn many_scattered_fixed_vertices_are_joined() {
    // More than the thorough searches can afford.
    let (call, random) = (Call::new(Shape::grid(30, 30, 30), 128), &mut generator(3));
    let mut pin = |at: usize| (at * 105 + random.random_range(0..100), (at * 37 % 128) as Idx);
    let fixed = call.labels(&Vec::from_iter((0..256).map(&mut pin)));
    let checked = call.with(|it| (it.fixed, it.connected_above_all) = (fixed, true)).run();
    assert_eq!(checked.facts.pieces, [1; 128]);
}

#[test]
fn a_hierarchy_gets_connected_parts_if_the_components_allow() {
    for lengths in [&[10, 10, 10, 2][..], &[30, 1, 1], &[7, 7, 7, 7, 7, 3], &[40, 9, 3, 2, 2]] {
        let paths = lengths.iter().map(|&length| Shape::path(length));
        let shape = paths.reduce(|all, path| all.beside(&path)).unwrap();
        for factors in [&[2, 2][..], &[3, 2], &[2, 3], &[2, 2, 2]] {
            let k = factors.iter().product();
            let call = Call::new(shape.clone(), k)
                .with(|it| (it.hierarchy, it.connected_above_all) = (Some(factors), true));
            let pieces = call.run().facts.pieces;
            assert!(k < lengths.len() || pieces.iter().all(|&count| count == 1), "{pieces:?}");
        }
    }
}

#[test]
fn minimums_of_nothing_leave_the_others_met() {
    for seed in 0..200 {
        println!("seed {seed}");
        let random = &mut generator(seed);
        let shape = Shape::grid(random.random_range(1..20), random.random_range(2..12), 1);
        let (n, factors) = (shape.n, [random.random_range(1..5), random.random_range(2..5)]);
        let k = factors[0] * factors[1];
        let (mut minimums, bound) = (vec![0; k], random.random_range(1..k));
        let spare = random.random_range(0..k).min(n);
        (spare..n).for_each(|_| minimums[(random.random_range(0..bound) + n) % k] += 1);
        let mut call = Call::new(shape, k);
        (call.options.minimums, call.options.limits) = (kept(minimums), kept(vec![n as i64; k]));
        call.options.hierarchy = kept(factors).filter(|_| seed % 3 == 0);
        call.options.contiguous = seed % 4 == 0;
        assert!(call.run().report.balanced);
    }
}
