//! Meshes as meshers write them, and the odd weights that users put on them.

use crate::case::Case;
use crate::shapes::{Shape, generator};
use kmpart::{Graph, Idx, Options, partition};

#[test]
fn a_cube_at_a_tight_balance_is_cut_by_planes_with_any_numbering() {
    for shape in [Shape::grid(30, 30, 30), Shape::grid(30, 30, 30).shuffled(&mut generator(1))] {
        for (k, planes) in [(2, 1), (8, 3)] {
            let case = Case::new(shape.clone(), k).with(|options| options.imbalance = 0.001);
            assert!(case.run().report.cut <= planes * 900 * 103 / 100, "k = {k}");
        }
    }
}

#[test]
fn scattered_numbers_cost_no_cut_and_no_part_is_light() {
    let shape = Shape::triangles(270, &mut generator(2));
    let ordered = Case::new(shape.clone(), 64).run();
    let scattered = Case::new(shape.shuffled(&mut generator(3)), 64).run();
    assert!(scattered.report.cut <= ordered.report.cut * 104 / 100);
    let weights = &scattered.facts.weights;
    assert!(weights.iter().all(|weight| 6400 * weight >= 91 * weights.iter().sum::<i64>()));
}

/// The mean cut of a 24 x 24 x 12 grid in 4 parts over some seeds, given the weight of the edge between two vertices.
fn cut_of_box(vwgt: Option<&[Idx]>, weight: impl Fn(usize, usize) -> Idx) -> i64 {
    let mut rows = vec![Vec::new(); 24 * 24 * 12];
    for (one, another) in Shape::grid(24, 24, 12).edges {
        let weight = weight(one.min(another), one.max(another));
        rows[one].push((another as Idx, weight));
        rows[another].push((one as Idx, weight));
    }
    let mut xadj = vec![0];
    rows.iter().for_each(|row| xadj.push(xadj[xadj.len() - 1] + row.len() as Idx));
    let (adjncy, adjwgt): (Vec<_>, Vec<_>) = rows.concat().into_iter().unzip();
    let mut graph = Graph::new(&xadj, &adjncy).with_edge_weights(&adjwgt);
    graph.vwgt = vwgt;
    let cut = |seed| {
        let mut options = Options::default();
        options.seed = seed;
        partition(&graph, 4, &options).unwrap().report.cut
    };
    (0..8).map(cut).sum::<i64>() / 8
}

/// Two planes along the short side.
const BEST_CUT: i64 = 2 * 24 * 12;

#[test]
fn heavy_edges_are_never_cut_and_leave_the_light_ones_their_say() {
    for heavy in [1000, 1 << 20, i32::MAX] {
        let is_well =
            |one: usize, another: usize| another - one == 576 && (one % 576).is_multiple_of(37);
        let cut =
            cut_of_box(None, |one, another| if is_well(one, another) { heavy as Idx } else { 1 });
        assert!(cut <= BEST_CUT * 115 / 100, "{cut} with edges of {heavy}");
    }
}

#[test]
fn a_boundary_layer_is_not_cut_across() {
    let cut = cut_of_box(
        None,
        |one, another| if another - one == 576 { 1 << (14 - one / 576) } else { 1 },
    );
    assert!(cut <= BEST_CUT * 115 / 100, "{cut}");
}

#[test]
fn vertices_that_weigh_nothing_are_cut_like_any_others() {
    let top_layer: Vec<Idx> = (0..24 * 24 * 12).map(|vertex| Idx::from(vertex < 576)).collect();
    let cut = cut_of_box(Some(&top_layer), |_, _| 1);
    assert!(cut <= BEST_CUT * 115 / 100, "{cut}");
}

#[test]
fn consecutive_parts_lie_together() {
    let shape = Shape::grid(128, 128, 1);
    let parts = Case::new(shape.clone(), 256).run().parts;
    let crosses = |&&(one, another): &&(usize, usize)| parts[one] / 64 != parts[another] / 64;
    let cut = shape.edges.iter().filter(crosses).count();
    assert!(cut <= 2 * 128 * 135 / 100, "{cut}");
}

#[test]
fn a_ring_of_hexahedra_is_cut_across_although_its_cubes_cannot_all_line_up() {
    let (around, side, k) = (243, 15, 6);
    let mut ring = Shape::grid(around, side, side);
    ring.edges.extend((0..side * side).map(|row| (row * around, (row + 1) * around - 1)));
    let cut = Case::new(ring.shuffled(&mut generator(1)), k).run().report.cut;
    assert!(cut <= (k * side * side * 110 / 100) as i64, "{cut}");
}
