//! The weights and constraints that applications bring, each against a partition that is known.

use crate::case::Case;
use crate::shapes::{Shape, generator};
use kmpart::{Asymmetry, Graph, Idx, Objective, Options, partition};
use rand::RngExt;

/// Columns and cells of an ocean that gets deeper from west to east.
fn ocean(side: usize, k: usize) -> Case {
    let cells = |vertex: usize| (100 + 60 * (vertex % side) / side) as Idx;
    let case = Case::new(Shape::grid(side, side, 1), k);
    case.weighted(2, |vertex, at| if at == 0 { 1 } else { cells(vertex) })
}

#[test]
fn two_similar_constraints_are_met_tightly_by_few_pieces() {
    // Strips from west to east balance both.
    for (side, k) in [(64, 4), (96, 8), (80, 16)] {
        for seed in 0..2 {
            let case =
                ocean(side, k).with(|options| (options.imbalance, options.seed) = (0.003, seed));
            let (result, strips) = (case.run(), (side * (k - 1)) as i64);
            assert!(result.report.balanced, "k {k}, seed {seed}");
            assert!(result.report.cut <= strips * 5 / 4, "k {k}: {}", result.report.cut);
            assert!(result.extra_pieces() <= 2 * k, "k {k}: {}", result.extra_pieces());
        }
    }
}

#[test]
fn communities_are_found_under_the_constraints_of_a_graph_network() {
    // Each copy holds the same training vertices, other vertices and edges, so only bridges are cut.
    let (random, size, k, bridges) = (&mut generator(1), 2500, 8, 6000);
    let mut shape = Shape::skewed(size, random).copies(k);
    let mut degrees = vec![0; shape.n];
    for bridge in 0..bridges {
        let ends = [bridge % k, (bridge + 1 + bridge / k % (k - 1)) % k];
        let [one, another] = ends.map(|copy| copy * size + random.random_range(0..size));
        shape.edges.push((one, another));
    }
    shape.edges.iter().flat_map(|edge| [edge.0, edge.1]).for_each(|end| degrees[end] += 1);
    let weights =
        |vertex: usize| [(vertex % 10 == 3).into(), (vertex % 10 != 3).into(), degrees[vertex]];
    let result = Case::new(shape, k).weighted(3, |vertex, at| weights(vertex)[at]).run();
    assert!(result.report.balanced);
    assert!(result.report.cut <= bridges as i64 * 105 / 100, "{}", result.report.cut);
}

#[test]
fn the_leaves_of_hubs_are_traded_into_balance() {
    let random = &mut generator(2);
    let edges = (1..4000).map(|leaf| (random.random_range(0..leaf.min(5)), leaf)).collect();
    let case =
        Case::new(Shape { n: 4000, edges }, 100).weighted(4, |_, _| random.random_range(0..60));
    assert!(case.with(|options| options.imbalance = 0.02).run().report.balanced);
}

#[test]
fn a_constraint_that_cannot_be_met_leaves_the_other_alone() {
    for giant in [1_000, 1_000_000] {
        let weight = |vertex, constraint| if (vertex, constraint) == (777, 1) { giant } else { 1 };
        let (case, mut cuts) = (Case::new(Shape::grid(40, 40, 1), 4).weighted(2, weight), vec![]);
        for seed in 0..5 {
            let result = case.with(|options| options.seed = seed).run();
            let counts: Vec<i64> = result.facts.weights.iter().copied().step_by(2).collect();
            assert!(counts.iter().all(|&count| count <= 412), "{counts:?}");
            cuts.push(result.report.cut);
        }
        // Quarters cut 80, and METIS about 118 although it misses both constraints.
        assert!(cuts.iter().sum::<i64>() <= 5 * 118, "{cuts:?}");
    }
}

#[test]
fn a_few_heavy_cells_stay_in_their_modules() {
    // Eight equal modules in a ring, each with a third of its weight in one cell.
    let (random, size) = (&mut generator(3), 1000);
    let mut shape = Shape::skewed(size, random).copies(8);
    shape.edges.extend((0..80).map(|at| (at % 8 * size + 5 * at, (at + 1) % 8 * size + 7 * at)));
    let case =
        Case::new(shape, 8).weighted(1, |vertex, _| if vertex % size == 40 { 500 } else { 1 });
    for seed in 0..3 {
        assert_eq!(case.with(|options| options.seed = seed).run().report.cut, 80);
    }
}

#[test]
fn bodies_that_do_not_touch_are_not_cut() {
    let random = &mut generator(4);
    for (count, k, ncon) in [(300, 16, 1), (40, 5, 1), (500, 64, 1), (200, 8, 2)] {
        let mut side = || random.random_range(2..7);
        let bodies = (0..count).map(|_| Shape::grid(side(), side(), side()));
        let shape = bodies.fold(Shape::isolated(0), |all, body| all.beside(&body));
        let case = Case::new(shape.shuffled(random), k);
        let result = case.weighted(ncon, |_, _| random.random_range(1..4)).run();
        assert!(result.report.balanced);
        assert_eq!(result.report.cut, 0, "{count} bodies, k {k}");
    }
}

#[test]
fn bodies_that_cannot_be_packed_are_cut() {
    let result = Case::new(Shape::grid(10, 10, 1).copies(5), 2).run();
    assert!(result.report.balanced);
    assert!((1..=12).contains(&result.report.cut), "{}", result.report.cut);
}

#[test]
fn hubs_that_forbid_connected_parts_keep_the_cut_and_the_balance() {
    let mut shape = Shape::star(1500).copies(2);
    shape.edges.push((0, 1500));
    let (case, contiguous) =
        (Case::new(shape, 8), |options: &mut Options| options.contiguous = true);
    let result = case.with(contiguous).run();
    assert!(result.report.balanced && result.report.contiguity_missed);
    assert!(result.report.cut <= case.run().report.cut + 2);
}

/// The dual graph of a cube of `side` cubes to an edge, each of six tetrahedra around its diagonal.
fn tetrahedra(side: usize) -> Shape {
    const AXES: [[usize; 3]; 6] =
        [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let id = |cube: usize, axes: [usize; 3]| {
        6 * cube + AXES.iter().position(|&own| own == axes).unwrap()
    };
    let mut edges = Vec::new();
    for (cube, [a, b, c]) in (0..side.pow(3)).flat_map(|cube| AXES.map(|axes| (cube, axes))) {
        let (own, step) = (id(cube, [a, b, c]), side.pow(a as u32));
        edges.extend(
            [[b, a, c], [a, c, b]]
                .map(|axes| (own, id(cube, axes)))
                .into_iter()
                .filter(|edge| edge.0 < edge.1),
        );
        edges.extend((cube / step % side + 1 < side).then(|| (own, id(cube + step, [b, c, a]))));
    }
    Shape { n: 6 * side.pow(3), edges }
}

#[test]
fn the_volume_of_structured_tetrahedra_beats_flat_cuts() {
    // Cutting into 64 cubes parts two triangles of each square, with a tetrahedron on either side.
    let (side, k) = (12, 64);
    let flat = 9 * 4 * (side * side) as i64;
    let result =
        Case::new(tetrahedra(side), k).with(|options| options.objective = Objective::Volume).run();
    assert!(result.report.objective <= flat * 96 / 100, "{} of {flat}", result.report.objective);
    assert!(result.extra_pieces() <= 4, "{}", result.extra_pieces());
}

#[test]
fn parts_of_a_network_get_fewer_neighbours() {
    // One edge of each vertex, and a second of every eighth, leave hubs with trees around them.
    let mut shape = Shape::skewed(6000, &mut generator(5));
    let edges = shape.edges.iter().enumerate().filter(|(at, _)| at % 3 == 0 || at % 24 == 1);
    shape.edges = edges.map(|(_, &edge)| edge).collect();
    let case = Case::new(shape, 64);
    let sums = |minimize_neighbours: bool| {
        let run = |seed| {
            case.with(|options| {
                (options.seed, options.minimize_neighbours) = (seed, minimize_neighbours)
            })
            .run()
        };
        (0..6).map(run).fold((0, 0), |sums, result| {
            (sums.0 + result.most_neighbours(), sums.1 + result.report.cut)
        })
    };
    let (plain, few) = (sums(false), sums(true));
    assert!(few.0 < plain.0 && few.1 <= plain.1 * 5 / 4, "{few:?} against {plain:?}");
}

#[test]
fn repairing_a_one_sided_edge_keeps_every_weight() {
    // Vertex 0 lists vertex 1 three times, and is not listed in return.
    let heavy = (Idx::MAX as u64).min(1 << 40) as Idx;
    let (xadj, adjncy, adjwgt) = ([0, 3, 3], [1; 3], [heavy; 3]);
    let (mut graph, mut options) = (Graph::new(&xadj, &adjncy), Options::default());
    (graph.adjwgt, options.asymmetry) = (Some(&adjwgt[..]), Asymmetry::Repair);
    let cut = partition(&graph, 2, &options).unwrap().report.cut;
    assert_eq!(cut as u64, 3 * heavy as u64);
}
