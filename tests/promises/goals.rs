//! The volume objective, connected parts and few neighbours.

use crate::case::Case;
use crate::shapes::{Shape, generator};
use kmpart::{Idx, Objective};
use rand::RngExt;

fn contiguous(shape: Shape, k: usize) -> Case {
    Case::new(shape, k).with(|options| options.contiguous = true)
}

#[test]
fn the_volume_objective_lowers_the_volume() {
    let case = Case::new(Shape::grid(16, 16, 16), 12);
    let for_volume = case.with(|options| options.objective = Objective::Volume).run();
    assert!(for_volume.facts.volume < case.run().facts.volume * 97 / 100);
}

#[test]
fn a_vertex_that_several_dense_rows_reach_sends_its_value_to_one_part() {
    let (mesh, random) = (Shape::grid(90, 90, 1), &mut generator(1));
    let volume = |shape: &Shape, k| {
        let case = Case::new(shape.clone(), k);
        case.with(|options| options.objective = Objective::Volume).run().facts.volume
    };
    let mut tied = mesh.clone().beside(&Shape::isolated(40));
    for row in mesh.n..tied.n {
        tied.edges.extend((0..500).map(|_| (row, random.random_range(0..mesh.n))));
    }
    for k in [6, 30] {
        let sent_by_rows = 40 * (k - 1);
        assert!(volume(&tied, k) <= volume(&mesh, k) + (mesh.n + sent_by_rows) as i64, "k = {k}");
    }
    // Without rounds of refinement, balanced parts stay as they are, with the rows in all of them.
    let given: Vec<Idx> =
        (0..tied.n).map(|at| if at < mesh.n { at * 6 / mesh.n } else { at % 6 } as Idx).collect();
    let case = Case::new(tied, 6).starting_from(given.clone());
    let case =
        case.with(|options| (options.objective, options.max_rounds) = (Objective::Volume, Some(0)));
    assert!(case.run().parts == given);
}

#[test]
fn the_boundary_avoids_large_vertices() {
    // The vertices of size 1 form two columns along the grid's long side. A boundary between them
    // has the least volume, although it cuts twice as many edges as the best cut.
    let sizes = (0..40 * 80).map(|vertex| if (19..=20).contains(&(vertex % 40)) { 1 } else { 50 });
    let case = Case { sizes: Some(sizes.collect()), ..Case::new(Shape::grid(40, 80, 1), 2) };
    let result = case.with(|options| options.objective = Objective::Volume).run();
    assert_eq!(result.report.objective, 160);
}

#[test]
fn the_volume_ignores_edge_weights_and_repeats_count_once() {
    let shape = Shape::triangles(30, &mut generator(1));
    let case = Case::new(shape.clone(), 5).with(|options| options.objective = Objective::Volume);
    let edge_weights = Some((0..shape.edges.len() as Idx).collect());
    let plain = case.run();
    assert_eq!(Case { edge_weights, ..case.clone() }.run().parts, plain.parts);
    let doubled = Case { shape: Shape { edges: shape.edges.repeat(2), ..shape }, ..case }.run();
    assert!(doubled.report.objective < plain.report.objective * 11 / 10);
}

#[test]
fn parts_of_meshes_and_roads_are_connected() {
    let random = &mut generator(2);
    let shapes = [
        Shape::triangles(100, random),
        Shape::roads(100, random),
        Shape::grid(20, 20, 20),
        Shape::path(5000),
    ];
    for (index, shape) in shapes.iter().enumerate() {
        for k in [2, 13, 200] {
            assert_eq!(
                contiguous(shape.clone(), k).run().extra_pieces(),
                0,
                "shape {index}, k {k}"
            );
        }
    }
    assert_eq!(contiguous(Shape::triangles(170, random), 1024).run().extra_pieces(), 0);
}

#[test]
fn contiguity_holds_at_a_tight_balance_and_against_the_edge_weights() {
    let shape = Shape::triangles(60, &mut generator(3));
    let edge_weights =
        (0..shape.edges.len()).map(|edge| [0, 0, 1, 100][edge * edge / 7 % 4]).collect();
    let case = Case { edge_weights: Some(edge_weights), ..contiguous(shape, 24) };
    assert_eq!(case.with(|options| options.imbalance = 0.0).run().extra_pieces(), 0);
}

#[test]
fn contiguity_holds_where_few_vertices_weigh_anything() {
    for seed in 0..24 {
        let mut random = generator(seed);
        let case = contiguous(Shape::grid(40, 40, 1), 8)
            .weighted(1, |_, _| random.random_bool(0.1).into());
        let edge_weights = case.shape.edges.iter().map(|_| random.random_range(1..10)).collect();
        let result = Case { edge_weights: Some(edge_weights), ..case }.run();
        assert_eq!(result.extra_pieces(), 0, "seed {seed}");
    }
}

#[test]
fn an_edge_without_weight_still_connects() {
    // Two stars whose hubs are joined by an edge of weight 0.
    let mut shape = Shape::star(200).copies(2);
    shape.edges.push((0, 200));
    let edge_weights = shape.edges.iter().map(|&edge| Idx::from(edge != (0, 200))).collect();
    let case = Case { edge_weights: Some(edge_weights), ..contiguous(shape, 4) };
    assert!(case.run().report.contiguity_missed);
}

#[test]
fn balance_wins_on_a_star() {
    let result = contiguous(Shape::star(1000), 4).run();
    assert!(result.report.balanced && result.report.contiguity_missed);
}

#[test]
fn a_disconnected_graph_gets_few_pieces() {
    let pieces = |shape, k| contiguous(shape, k).run().facts.pieces.iter().sum::<usize>();
    assert_eq!(pieces(Shape::grid(30, 30, 1).copies(2), 8), 8);
    assert_eq!(pieces(Shape::path(5).copies(300), 6), 300);
    // Neither component holds a whole number of parts, so one part must lie in both.
    assert!((6..=7).contains(&pieces(Shape::grid(30, 30, 1).copies(2), 5)));
    assert!(pieces(Shape::roads(60, &mut generator(4)).beside(&Shape::isolated(20)), 16) <= 36);
}

#[test]
fn the_worst_part_gets_fewer_neighbours_for_little_cut() {
    for shape in [Shape::roads(120, &mut generator(5)), Shape::grid(24, 24, 24)] {
        let (mut neighbours, mut cuts) = ([0; 2], [0; 2]);
        for (seed, wanted) in (0..3).flat_map(|seed| [(seed, false), (seed, true)]) {
            let case = Case::new(shape.clone(), 50);
            let result = case
                .with(|options| (options.seed, options.minimize_neighbours) = (seed, wanted))
                .run();
            neighbours[usize::from(wanted)] += result.most_neighbours();
            cuts[usize::from(wanted)] += result.report.cut;
        }
        assert!(neighbours[1] < neighbours[0], "{neighbours:?}");
        assert!(cuts[1] < cuts[0] * 112 / 100, "{cuts:?}");
    }
}

#[test]
fn all_goals_hold_together() {
    let random = &mut generator(6);
    let case =
        contiguous(Shape::triangles(80, random), 30).weighted(1, |vertex, _| 1 + vertex as Idx % 5);
    let all = case.with(|options| {
        (options.objective, options.minimize_neighbours) = (Objective::Volume, true)
    });
    let result = all.run();
    assert!(result.report.balanced);
    assert_eq!(result.extra_pieces(), 0);
    assert!(result.most_neighbours() <= 7);
}

#[test]
fn more_attempts_never_raise_the_volume() {
    let case = Case::new(Shape::triangles(40, &mut generator(7)), 9)
        .with(|options| options.objective = Objective::Volume);
    let volumes = [1, 2, 4, 8]
        .map(|attempts| case.with(|options| options.attempts = attempts).run().report.objective);
    assert!(volumes.is_sorted_by(|earlier, later| earlier >= later), "{volumes:?}");
}
