//! Particular graphs: the awkward ones, and those whose good orderings are known.

use crate::support::{Matrix, blocks, grid, options, triangulation};
use kmpart::{OrderOptions, Ordering, order, vertex_separator};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

fn ordered(matrix: &Matrix, options: &OrderOptions) -> Ordering {
    let ordering = order(&matrix.graph(), options).unwrap();
    matrix.check(&ordering);
    ordering
}

#[test]
fn awkward_shapes_fill_little_on_a_small_stack() {
    let n = 30_000;
    let path = || (1..n).map(|vertex| (vertex - 1, vertex));
    let hubs = |count| (count..n).flat_map(move |vertex| (0..count).map(move |hub| (hub, vertex)));
    let clique = (0..300).flat_map(|a| (0..a).map(move |b| (a, b)));
    // Each graph comes with an upper bound on the entries of its Cholesky factor.
    let shapes = [
        ("nothing", Matrix::new(0, []), 0),
        ("one vertex", Matrix::new(1, []), 0),
        ("no edges", Matrix::new(n, []), 0),
        ("a diagonal", Matrix::new(n, (0..n).map(|vertex| (vertex, vertex))), 0),
        ("a clique", Matrix::new(300, clique), 300 * 299 / 2),
        ("a star", Matrix::new(n, hubs(1)), n),
        ("five hubs", Matrix::new(n, hubs(5)), 5 * n),
        ("a path", Matrix::new(n, path()), 2 * n),
        ("a path and a dense row", Matrix::new(n, path().skip(1).chain(hubs(1))), 3 * n),
        ("short paths", Matrix::new(n, path().filter(|edge| edge.1 % 3 != 0)), n),
        ("a tree", Matrix::new(n, (1..n).map(|vertex| (vertex / 2, vertex))), 2 * n),
    ];
    let check_all = || {
        for (name, matrix, most) in &shapes {
            for flag in [false, true] {
                let options = options(|options| {
                    (options.compress, options.order_components, options.threads) = (flag, flag, 1);
                });
                let fill = matrix.fill(&ordered(matrix, &options));
                assert!(fill <= *most, "{name}: {fill}");
            }
        }
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, check_all).unwrap();
    });
}

#[test]
fn meshes_keep_their_quality() {
    let points = triangulation(20_000, &mut Xoshiro256PlusPlus::seed_from_u64(1));
    for (matrix, most) in [
        (Matrix::new(22_500, grid([150, 150, 1])), 450_000),
        (Matrix::new(13_824, grid([24, 24, 24])), 1_350_000),
        (Matrix::new(20_000, points), 385_000),
    ] {
        let fill = matrix.fill(&ordered(&matrix, &OrderOptions::default()));
        assert!(fill <= most, "{fill} entries, more than {most}");
    }
}

#[test]
fn a_tree_with_hubs_does_not_fill_on_any_number_of_threads() {
    let n = 20_000;
    let tree = Matrix::new(n, (1..n).map(|vertex| (vertex / 30, vertex)));
    let on = |threads| ordered(&tree, &options(|options| options.threads = threads));
    let ordering = on(1);
    let fill = kmpart::measure_fill(&tree.graph(), &ordering.perm, &OrderOptions::default());
    assert_eq!(fill.unwrap().nonzeros, n as u64 - 1);
    assert_eq!(ordering.perm, on(3).perm);
}

#[test]
fn a_cube_is_cut_diagonally() {
    let cube = Matrix::new(8000, grid([20, 20, 20]));
    let separator = vertex_separator(&cube.graph(), &OrderOptions::default()).unwrap();
    assert!(separator.weights[2] <= 300, "{:?}", separator.weights);
}

#[test]
fn the_unknowns_of_a_node_stay_together() {
    let (nodes, edges) = (900, grid([30, 30, 1]));
    for unknowns in [3, 6] {
        let matrix = Matrix::new(nodes * unknowns, blocks(nodes, &edges, unknowns));
        for rows in ordered(&matrix, &OrderOptions::default()).perm.chunks(unknowns) {
            assert!(rows.iter().all(|&row| row as usize % nodes == rows[0] as usize % nodes));
        }
    }
}

#[test]
fn pruned_rows_come_last() {
    let mut edges = grid([40, 40, 1]);
    edges.extend((0..60).flat_map(|other| [(1600, other), (1601, 1599 - other)]));
    let ordering =
        ordered(&Matrix::new(1602, edges), &options(|options| options.prune_factor = 50));
    assert_eq!(ordering.perm[1600..], [1600, 1601]);
}

#[test]
fn components_come_one_by_one() {
    let copy = |copy| grid([20, 20, 1]).into_iter().map(move |(a, b)| (3 * a + copy, 3 * b + copy));
    let matrix = Matrix::new(1200, (0..3).flat_map(copy));
    for component in ordered(&matrix, &options(|all| all.order_components = true)).perm.chunks(400)
    {
        assert!(component.iter().all(|vertex| vertex % 3 == component[0] % 3));
    }
}

#[test]
fn more_attempts_find_lighter_separators() {
    let matrix = Matrix::new(5000, triangulation(5000, &mut Xoshiro256PlusPlus::seed_from_u64(2)));
    let [one, eight] = [1, 8].map(|attempts| {
        let weight = |seed| {
            let options = options(|all| (all.seed, all.separator_attempts) = (seed, attempts));
            vertex_separator(&matrix.graph(), &options).unwrap().weights[2]
        };
        (0..10).map(weight).sum::<i64>()
    });
    assert!(eight < one, "{eight} against {one}");
}
