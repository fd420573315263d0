//! Inputs on which parts are easily scattered, or the method easily mistaken.

use crate::case::{Case, Checked};
use crate::shapes::{Shape, generator};
use kmpart::Idx;
use rand::RngExt;

const SEEDS: u64 = 12;

fn over_seeds(case: &Case, figure: impl Fn(&Checked) -> usize) -> usize {
    (0..SEEDS).map(|seed| figure(&case.with(|options| options.seed = seed).run())).sum()
}

/// The edges of `shape` between parts.
fn cut_within(shape: &Shape, checked: &Checked) -> usize {
    shape.edges.iter().filter(|edge| checked.parts[edge.0] != checked.parts[edge.1]).count()
}

#[test]
fn dense_rows_and_cliques_leave_the_mesh_around_them_as_well_cut() {
    for mesh in [Shape::grid(24, 24, 24), Shape::triangles(120, &mut generator(1))] {
        let plain = over_seeds(&Case::new(mesh.clone(), 16), |checked| cut_within(&mesh, checked));
        let [with_row, with_full_row] = [mesh.n / 5, mesh.n].map(|entries| {
            let mut shape = mesh.clone().beside(&Shape::isolated(1));
            shape.edges.extend((0..entries).map(|cell| (cell, mesh.n)));
            shape
        });
        let mut with_cliques = mesh.clone().beside(&Shape::isolated(600));
        for bar in 0..600 {
            with_cliques.edges.push((bar / 100 * 2000 + bar % 10, mesh.n + bar));
            with_cliques.edges.extend((bar / 100 * 100..bar).map(|to| (mesh.n + to, mesh.n + bar)));
        }
        for shape in [with_row, with_full_row, with_cliques] {
            let case = Case::new(shape, 16);
            let cut = over_seeds(&case, |checked| cut_within(&mesh, checked));
            assert!(cut * 100 <= plain * 106, "{cut} against {plain}");
            assert!(over_seeds(&case, Checked::extra_pieces) <= SEEDS as usize);
        }
    }
}

#[test]
fn a_clique_of_over_half_a_part_stays_whole() {
    let mut shape = Shape::grid(100, 100, 1).beside(&Shape::isolated(8 * 150));
    for bar in 0..8 * 150 {
        let (spider, leg) = (bar / 150, bar % 150);
        shape.edges.push((spider * 1111 + leg / 15 * 100 + leg % 15, 10_000 + bar));
        shape.edges.extend((bar - leg..bar).map(|to| (10_000 + to, 10_000 + bar)));
    }
    let divided = |checked: &Checked| {
        checked.parts[10_000..]
            .chunks(150)
            .filter(|bars| bars.iter().any(|&at| at != bars[0]))
            .count()
    };
    assert_eq!(over_seeds(&Case::new(shape.clone(), 44), divided), 0);
    // Each clique could weigh in one constraint alone, so it must fit into half a part.
    let several = Case::new(shape, 16).weighted(2, |vertex, at| 1 + (at * (vertex % 2)) as Idx);
    assert_eq!(over_seeds(&several, divided), 0);
}

#[test]
fn glued_cells_stay_together_at_a_tight_balance() {
    const GLUE: Idx = 30_000;
    for shape in [Shape::triangles(110, &mut generator(1)), Shape::grid(22, 22, 22)] {
        let mut random = generator(2);
        let weights = shape.edges.iter().map(|_| if random.random_ratio(1, 12) { GLUE } else { 1 });
        let case = Case { edge_weights: Some(weights.collect()), ..Case::new(shape, 90) };
        let several = Case { k: 40, ..case.clone() };
        let several = several.weighted(2, |vertex, at| 1 + (at * vertex / 3000) as Idx);
        for (case, imbalance) in [(case, 0.001), (several, 0.01)] {
            let case = case.with(|options| options.imbalance = imbalance);
            assert_eq!(over_seeds(&case, |checked| checked.report.cut as usize / GLUE as usize), 0);
        }
    }
}

#[test]
fn a_graph_of_dense_rows_alone_keeps_its_edges() {
    let mut clique = Shape::isolated(300);
    clique.edges.extend((0..300).flat_map(|one| (0..one).map(move |another| (one, another))));
    let mut shape = clique.copies(2);
    shape.edges.push((0, 300));
    let parts = Case::new(shape, 40).run().parts;
    assert!(parts[..300].iter().all(|part| !parts[300..].contains(part)));
}

#[test]
fn one_heavier_edge_leaves_a_lattice_its_planes() {
    let shape = Shape::grid(32, 32, 32);
    let weights = (0..shape.edges.len()).map(|edge| 1 + Idx::from(edge == 0)).collect();
    let case = Case { edge_weights: Some(weights), ..Case::new(shape, 8) };
    let cut = over_seeds(&case, |checked| checked.report.cut as usize) / SEEDS as usize;
    assert!(cut <= 3 * 32 * 32 * 103 / 100, "{cut}");
}

#[test]
fn the_seed_decides_where_a_small_mesh_is_cut() {
    for side in [30, 45, 60] {
        let shape = Shape::triangles(side, &mut generator(side as u64));
        // A square can be halved in two ways, which differ in whether its first row stays whole.
        let keeps_row = |seed: &u64| {
            let case = Case::new(shape.clone(), 2).with(|options| options.seed = *seed);
            let parts = case.run().parts;
            parts[0] == parts[side - 1]
        };
        let count = (0..40).filter(keeps_row).count();
        assert!((4..=36).contains(&count), "{count} of 40 for a side of {side}");
    }
}

#[test]
fn a_hot_spot_is_cut_and_the_rest_left_whole() {
    for (side, spot) in [(200, 20), (150, 24)] {
        let is_hot = |at: usize| (side / 3..side / 3 + spot).contains(&at);
        let weight =
            |vertex, _| if is_hot(vertex % side) && is_hot(vertex / side) { 1000 } else { 1 };
        let case = Case::new(Shape::grid(side, side, 1), 2).weighted(1, weight);
        // A square with half of the weight has a side of less than three quarters of the spot's.
        let cut = over_seeds(&case, |checked| checked.report.cut as usize) / SEEDS as usize;
        assert!(cut <= 3 * spot * 115 / 100, "{cut} for a spot of {spot}");
    }
}

#[test]
fn a_tight_balance_scatters_no_vertices() {
    for (shape, k) in
        [(Shape::grid(30, 30, 30), 200), (Shape::triangles(200, &mut generator(2)), 300)]
    {
        let case = Case::new(shape, k).with(|options| options.imbalance = 0.001);
        let strays = over_seeds(&case, Checked::extra_pieces);
        assert!(strays <= SEEDS as usize * k / 100, "{strays} strays at k = {k}");
    }
}

#[test]
fn a_tight_balance_does_not_tear_the_parts_of_a_long_mesh() {
    // The dual graph of triangles, in a strip through whose width any regional overload must pass.
    let (width, k) = (1500, 256);
    let mut shape = Shape::grid(width, 100, 1);
    shape.edges.retain(|&(one, another)| {
        one.abs_diff(another) == 1 || (one.min(another) % width + one.min(another) / width) % 2 == 1
    });
    let case = Case::new(shape, k).with(|options| options.imbalance = 0.001);
    let strays = over_seeds(&case, Checked::extra_pieces);
    assert!(strays <= SEEDS as usize * k / 50, "{strays} strays");
}

#[test]
fn weight_reaches_room_in_another_component_in_one_piece() {
    let shape = Shape::grid(100, 103, 1).beside(&Shape::grid(100, 97, 1));
    let case = Case::new(shape, 20).with(|options| options.imbalance = 0.001);
    assert!(over_seeds(&case, Checked::extra_pieces) <= 2 * SEEDS as usize);
}
