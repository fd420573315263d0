//! Shallow elimination trees, and what the presets buy.

use crate::support::{Edges, Matrix, blocks, grid, options, triangulation};
use kmpart::{Preset, order};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

#[test]
fn long_thin_graphs_get_trees_of_logarithmic_height() {
    let n = 30_000;
    let band = |width| (0..n).flat_map(move |a| (a + 1..n.min(a + width)).map(move |b| (a, b)));
    let spine =
        (1..n).map(|vertex| (vertex - 1 - (vertex + 1) % 2 * usize::from(vertex > 1), vertex));
    let shapes = [
        ("a path", Matrix::new(n, band(2))),
        ("a band", Matrix::new(n, band(9))),
        ("a caterpillar", Matrix::new(n, spine)),
        ("a ladder", Matrix::new(n, grid([n / 2, 2, 1]))),
        ("a strip", Matrix::new(n, grid([n / 3, 3, 1]))),
        ("a strip of blocks", Matrix::new(n, blocks(n / 3, &grid([n / 9, 3, 1]), 3))),
        ("a duct", Matrix::new(n, grid([n / 16, 4, 4]))),
    ];
    for (name, matrix) in shapes {
        for preset in [Preset::Fast, Preset::Default] {
            let fill = matrix.cost(&options(|options| options.preset = preset));
            // STRUMPACK warns above 50 levels.
            assert!(fill.levels <= 50, "{name}, {preset}: {fill:?}");
            assert!(fill.path_operations <= fill.operations / 20.0, "{name}, {preset}: {fill:?}");
        }
    }
}

#[test]
fn a_chain_has_the_fewest_operations() {
    let strip = Matrix::new(30_000, grid([10_000, 3, 1]));
    let shallow = strip.cost(&options(|_| ()));
    let deep = strip.cost(&options(|options| options.fewest_operations = true));
    assert!(deep.operations < 0.6 * shallow.operations, "{deep:?} against {shallow:?}");
    assert!(deep.path_operations > 10.0 * shallow.path_operations, "{deep:?} against {shallow:?}");
}

#[test]
fn stronger_presets_need_fewer_operations_on_any_number_of_threads() {
    let edges: Edges = triangulation(20_000, &mut Xoshiro256PlusPlus::seed_from_u64(2));
    let mesh = Matrix::new(20_000, edges);
    let [fast, default, strong] = [Preset::Fast, Preset::Default, Preset::Strong].map(|preset| {
        let with = |seed, threads| {
            options(|options| {
                (options.preset, options.seed, options.threads) = (preset, seed, threads)
            })
        };
        let on = |threads| order(&mesh.graph(), &with(0, threads)).unwrap().perm;
        assert!(on(1) == on(3), "{preset}");
        (0..3).map(|seed| mesh.cost(&with(seed, 0)).operations).sum::<f64>()
    });
    assert!(strong < default && default < fast, "{fast} {default} {strong}");
}
