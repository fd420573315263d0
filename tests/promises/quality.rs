//! Cuts on graphs whose best cut is known, so that a loss of quality fails the build.

use crate::case::Case;
use crate::shapes::{Shape, generator};
use kmpart::Preset;
use rand::RngExt;

/// One seed's cut differs from the mean by up to a tenth.
const SEEDS: u64 = 10;

/// The mean cut over the seeds, as a multiple of `best`.
fn ratio(case: &Case, preset: Preset, best: usize) -> f64 {
    let cut = |seed| case.with(|options| (options.preset, options.seed) = (preset, seed)).run();
    (0..SEEDS).map(|seed| cut(seed).report.cut).sum::<i64>() as f64 / (SEEDS as f64 * best as f64)
}

fn assert_within(case: &Case, best: usize, [fast, default, strong]: [f64; 3]) {
    let ratios =
        [Preset::Fast, Preset::Default, Preset::Strong].map(|preset| ratio(case, preset, best));
    assert!(ratios[0] <= fast && ratios[1] <= default && ratios[2] <= strong, "{ratios:?}");
}

#[test]
fn a_square_grid_is_cut_nearly_straight() {
    assert_within(&Case::new(Shape::grid(96, 96, 1), 2), 96, [1.3, 1.12, 1.01]);
    assert_within(&Case::new(Shape::grid(96, 96, 1), 16), 6 * 96, [1.25, 1.15, 1.08]);
}

#[test]
fn a_cube_is_cut_nearly_flat() {
    assert_within(&Case::new(Shape::grid(24, 24, 24), 8), 3 * 24 * 24, [1.25, 1.12, 1.03]);
}

#[test]
fn shuffled_ids_cost_little() {
    let shape = Shape::grid(140, 140, 1).shuffled(&mut generator(1));
    assert_within(&Case::new(shape, 4), 2 * 140, [1.35, 1.2, 1.06]);
}

/// Copies of `cluster` with a few random edges between them, and the number of those edges.
fn planted(cluster: &Shape, count: usize, bridges: usize) -> Case {
    let (mut shape, mut random) = (cluster.copies(count), generator(2));
    for bridge in 0..bridges {
        let ends = [bridge % count, (bridge + 1 + bridge / count % (count - 1)) % count];
        let [one, another] = ends.map(|copy| copy * cluster.n + random.random_range(0..cluster.n));
        shape.edges.push((one, another));
    }
    Case::new(shape.shuffled(&mut random), count)
}

#[test]
fn planted_meshes_are_found() {
    assert_within(&planted(&Shape::grid(10, 10, 10), 12, 60), 60, [1.0, 1.0, 1.0]);
}

#[test]
fn planted_communities_are_found() {
    let cluster = Shape::skewed(1500, &mut generator(3));
    assert_within(&planted(&cluster, 8, 200), 200, [1.0, 1.0, 1.0]);
}

/// Every index width and every machine must give these checksums. Update them when the engine's
/// results change on purpose.
#[test]
fn results_are_the_same_everywhere() {
    let random = &mut generator(4);
    let mesh = Case::new(Shape::triangles(170, random), 13)
        .weighted(1, |vertex, _| 1 + vertex as kmpart::Idx % 5);
    let network = Case::new(Shape::skewed(20_000, random), 6);
    let checksums = [mesh, network].map(|case| {
        case.run()
            .parts
            .iter()
            .fold(0u32, |sum, &part| sum.wrapping_mul(31).wrapping_add(part as u32))
    });
    assert_eq!(checksums, [1289783588, 3845690391]);
}

#[test]
fn edge_weights_of_one_change_nothing() {
    let mut case = Case::new(Shape::grid(12, 12, 12), 9);
    // A dense row, which is set aside only in a graph without edge weights.
    case.shape.edges.extend((200..1700).map(|other| (0, other)));
    let plain = case.run().parts;
    case.edge_weights = Some(vec![1; case.shape.edges.len()]);
    assert_eq!(case.run().parts, plain);
}

#[test]
fn a_tree_loses_few_edges_for_each_part() {
    let (n, k) = (20_000, 12);
    for seed in 0..3 {
        let random = &mut generator(seed);
        let edges =
            (1..n).map(|child| (child - 1 - random.random_range(0..child.min(2000)), child));
        let tree = Shape { edges: edges.collect(), ..Shape::isolated(n) };
        let cut = Case::new(tree, k).with(|options| options.imbalance = 0.005).run().report.cut;
        assert!(cut <= 4 * k as i64, "seed {seed}: {cut}");
    }
}

#[test]
fn a_dense_core_that_fits_a_part_stays_together() {
    // With the core in one part, only edges of the fringe are cut.
    let (n, core, random) = (16_000, 1500, &mut generator(5));
    let mut shape = Shape::isolated(n);
    for vertex in 1..n / 2 {
        for _ in 0..if vertex < core { 40 } else { 2 } {
            shape.edges.push((random.random_range(0..vertex.min(core)), vertex));
        }
    }
    let cut = Case::new(shape.shuffled(random), 8).run().report.cut;
    assert!(cut <= 2 * (n / 2 - core) as i64, "{cut}");
}
