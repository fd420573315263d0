//! Matrices that are no meshes: linear programmes, dense rows, and trivial structure.

use crate::support::{Edges, Matrix, blocks, grid, options};
use kmpart::{OrderOptions, order, order_domains, vertex_separator};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// The most operations over a few seeds.
fn worst_operations(matrix: &Matrix) -> f64 {
    let with = |seed| matrix.cost(&options(|options| options.seed = seed)).operations;
    (1..=3).map(with).fold(0.0, f64::max)
}

/// Adds `rows` vertices, each next to about a `share` of the `n` others.
fn bordered(n: usize, mut edges: Edges, rows: usize, share: f64) -> Matrix {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let entries = (n..n + rows).flat_map(|row| (0..n).map(move |column| (row, column)));
    edges.extend(entries.filter(|_| random.random::<f64>() < share));
    Matrix::new(n + rows, edges)
}

/// The KKT matrix of the linear programme of a quadratic assignment of `n` items.
fn assignment(n: usize) -> Matrix {
    let (cube, mut edges) = (n.pow(3), Edges::new());
    edges.extend((0..2 * cube).map(|row| (row, 2 * cube + row % cube / n)));
    let mut product = 2 * cube + n * n;
    for first in 0..n * n {
        for second in (first / n * n + n..n * n).filter(|second| second % n != first % n) {
            for (own, other) in [(first, second), (second, first)] {
                edges.push((own * n + other / n, product));
                edges.push((cube + own * n + other % n, product));
            }
            product += 1;
        }
    }
    Matrix::new(product, edges)
}

#[test]
fn trivial_structure_does_not_fill_if_the_tree_may_be_deep() {
    let n = 6000;
    let band: Edges = (0..n).flat_map(|a| (a + 1..n.min(a + 8)).map(move |b| (a, b))).collect();
    let shuffled = band.iter().map(|&(a, b)| ((a * 1237 + 5) % n, (b * 1237 + 5) % n));
    let shapes = [
        ("blocks", Matrix::new(n, blocks(n / 6, &Edges::new(), 6))),
        ("a shuffled band", Matrix::new(n, shuffled)),
        ("a band", Matrix::new(n, band.clone())),
        ("a tree", Matrix::new(n, (1..n).map(|vertex| (vertex / 2, vertex)))),
        (
            "a tree of blocks",
            Matrix::new(n, blocks(n / 3, &(1..n / 3).map(|at| (at / 3, at)).collect(), 3)),
        ),
        ("an arrow", bordered(n, band, 1, 1.0)),
    ];
    for (name, matrix) in shapes {
        for order_components in [false, true] {
            let options = options(|options| {
                (options.order_components, options.fewest_operations) = (order_components, true)
            });
            let nonzeros = matrix.cost(&options).nonzeros;
            assert_eq!(nonzeros as usize, matrix.adjncy.len() / 2, "{name}");
        }
    }
}

#[test]
fn dense_rows_cost_no_more_than_when_they_are_pruned() {
    for (body, rows, share) in [
        ([80, 80, 1], 3, 1.0),
        ([18, 18, 18], 20, 0.1),
        ([5000, 1, 1], 40, 0.05),
        ([30_000, 1, 1], 30, 0.05),
    ] {
        let matrix = bordered(body.iter().product(), grid(body), rows, share);
        let pruned = matrix.cost(&options(|options| options.prune_factor = 100)).operations;
        let ratio = worst_operations(&matrix) / pruned;
        assert!(ratio <= 1.1, "{body:?}: {ratio}");
    }
}

#[test]
fn a_dense_row_on_one_side_stays_out_of_the_separator() {
    let mut edges = grid([10, 300, 1]);
    edges.extend((0..200).map(|vertex| (vertex, 3000)));
    let separator = vertex_separator(&Matrix::new(3001, edges).graph(), &OrderOptions::default());
    assert_eq!(separator.unwrap().weights[2], 10);
}

#[test]
fn an_assignment_programme_needs_no_more_operations_than_with_metis() {
    // METIS 5.1.0 needs 4.5e8 and 2.4e9.
    for (items, most) in [(10, 4.5e8), (12, 2.4e9)] {
        let operations = worst_operations(&assignment(items));
        assert!(operations <= most, "{items} items: {operations:e}");
    }
}

#[test]
fn a_transport_problem_is_separated_by_its_smaller_class() {
    let (sources, sinks) = (108, 86);
    let routes = || (0..sources * sinks).map(|route| (route / sinks, sources + route % sinks));
    let normal_equations = Matrix::new(sources + sinks, routes());
    let halves = order_domains(&normal_equations.graph(), 2, &OrderOptions::default()).unwrap();
    assert_eq!(halves.sizes, [54, 54, 86]);

    let entries = (sources + sinks..).zip(routes()).flat_map(|(at, (a, b))| [(at, a), (at, b)]);
    let programme = Matrix::new(sources + sinks + sources * sinks, entries);
    let nonzeros = programme.cost(&OrderOptions::default()).nonzeros as usize;
    assert_eq!(nonzeros, 3 * sources * sinks + sinks * (sinks - 1) / 2);
}

#[test]
fn a_graph_without_separators_is_ordered_alike_on_any_number_of_threads() {
    let (n, mut random) = (3000, Xoshiro256PlusPlus::seed_from_u64(1));
    let mut end = || (random.random::<f64>().powi(3) * n as f64) as usize;
    let matrix = Matrix::new(n, (0..8 * n).map(|_| (end(), end())));
    let on = |threads| order(&matrix.graph(), &options(|all| all.threads = threads)).unwrap();
    let ordering = on(1);
    matrix.check(&ordering);
    assert_eq!(ordering.perm, on(3).perm);
}
