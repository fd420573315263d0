//! The separator tree, and the levels and the costliest path of the fill measure.

use crate::support::{Matrix, blocks, grid, options, triangulation};
use kmpart::{Graph, Idx, OrderOptions, measure_fill, order, order_tree};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

fn samples() -> Vec<Matrix> {
    let mesh = triangulation(1500, &mut Xoshiro256PlusPlus::seed_from_u64(1));
    let weights = Some((0..1500).map(|vertex| vertex % 4).collect());
    vec![
        Matrix::new(0, []),
        Matrix::new(5, []),
        Matrix::new(300, (0..300).map(|leaf| (7, leaf))),
        Matrix::new(900, grid([300, 3, 1])),
        Matrix::new(1320, grid([12, 11, 10])),
        Matrix::new(800, blocks(400, &grid([20, 20, 1]), 2)),
        Matrix::new(1500, mesh.iter().copied().step_by(3)),
        Matrix { weights, ..Matrix::new(1500, mesh) },
    ]
}

#[test]
fn the_tree_tiles_the_rows_and_holds_every_edge_at_the_same_cost() {
    let other = options(|options| (options.prune_factor, options.order_components) = (12, true));
    for matrix in samples() {
        for options in [OrderOptions::default(), other] {
            let graph = matrix.graph();
            let (ordering, tree) = order_tree(&graph, &options).unwrap();
            matrix.check(&ordering);
            let fill = measure_fill(&graph, &ordering.perm, &options).unwrap();
            let plain = order(&graph, &options).unwrap();
            assert_eq!(fill, measure_fill(&graph, &plain.perm, &options).unwrap());

            assert_eq!((tree.starts[0], tree.starts.len()), (0, tree.parents.len() + 1));
            let mut nodes = Vec::new();
            for (node, rows) in tree.starts.windows(2).enumerate() {
                assert!(rows[0] < rows[1]);
                assert!(tree.parents[node] == -1 || tree.parents[node] as usize > node);
                nodes.resize(rows[1] as usize, node);
            }
            assert_eq!(nodes.len(), matrix.n());
            let path = |node| {
                std::iter::successors(Some(node), |&at: &usize| tree.parents[at].try_into().ok())
            };
            for vertex in 0..matrix.n() {
                for other in matrix.neighbours(vertex) {
                    let [a, b] = [vertex, other].map(|end| nodes[ordering.iperm[end] as usize]);
                    assert!(path(a.min(b)).any(|node| node == a.max(b)));
                }
            }
            let height = (0..tree.parents.len()).map(|node| path(node).count()).max();
            assert_eq!(height.unwrap_or(0) as u64, fill.levels);
            // In a postorder, the next node is the parent or lies below it.
            for (node, &parent) in tree.parents.iter().enumerate().filter(|(_, at)| **at >= 0) {
                assert!(path(node + 1).any(|above| above == parent as usize));
            }
        }
    }
}

#[test]
fn counting_from_one_shifts_the_tree() {
    let shifted = |values: &[Idx]| Vec::from_iter(values.iter().map(|value| value + 1));
    let (matrix, options) = (Matrix::new(610, grid([30, 20, 1])), OrderOptions::default());
    let (ordering, tree) = order_tree(&matrix.graph(), &options).unwrap();
    let (xadj, adjncy) = (shifted(&matrix.xadj), shifted(&matrix.adjncy));
    let (from_one, its_tree) = order_tree(&Graph::new(&xadj, &adjncy), &options).unwrap();
    assert_eq!(
        [from_one.perm, from_one.iperm, its_tree.parents, its_tree.starts],
        [ordering.perm, ordering.iperm, tree.parents, tree.starts].map(|all| shifted(&all))
    );
}

#[test]
fn levels_and_path_are_those_of_the_elimination_tree() {
    let measure = |matrix: &Matrix| {
        let natural = Vec::from_iter(0..matrix.n() as Idx);
        let fill = measure_fill(&matrix.graph(), &natural, &OrderOptions::default()).unwrap();
        (fill.levels, fill.operations, fill.path_operations)
    };
    let clique = |ids: &'static [usize]| ids.iter().flat_map(|&a| ids.iter().map(move |&b| (a, b)));
    assert_eq!(measure(&Matrix::new(0, [])), (0, 0.0, 0.0));
    assert_eq!(measure(&Matrix::new(3, [])), (1, 0.0, 0.0));
    // Columns of 3, 2, 1 and 0 entries cost 6 + 2.
    assert_eq!(measure(&Matrix::new(4, clique(&[0, 1, 2, 3]))), (1, 8.0, 8.0));
    // A triangle beside it is another tree, or another branch if they share their last vertex.
    let apart = clique(&[0, 1, 2, 3]).chain(clique(&[4, 5, 6]));
    assert_eq!(measure(&Matrix::new(7, apart)), (1, 10.0, 8.0));
    let joined = || clique(&[0, 1, 2, 5]).chain(clique(&[3, 4, 5]));
    assert_eq!(measure(&Matrix::new(6, joined())), (2, 10.0, 8.0));
    // With three unknowns in a vertex, the triangle's branch costs 12 + 6 + 2.
    let weights = Some(vec![1, 1, 1, 3, 1, 1]);
    assert_eq!(measure(&Matrix { weights, ..Matrix::new(6, joined()) }), (2, 28.0, 20.0));
    // The costliest path is not the deepest.
    let deep = clique(&[0, 1, 2, 6]).chain([(3, 5), (4, 5), (5, 6)]);
    assert_eq!(measure(&Matrix::new(7, deep)), (3, 8.0, 8.0));
}
