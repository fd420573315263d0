//! Tests of the refiners.

use super::price::Price;
use super::volume::{self, Sizes};
use super::{anneal, flow, fm, halo, jet, lower_bound};
use crate::balance;
use crate::graph::Csr;
use crate::runtime::{Buffer, Idx};
use crate::state::fixture::{grid, noise, state, with_graph, with_picture};
use crate::state::{MoveRules, PartitionState, regions};

const FM: fm::Effort = fm::Effort {
    rounds: 4,
    everywhere: true,
    patience: 12,
    patience_in_edges: 0,
    loss: 1.0,
    seed_loss: 0.5,
    min_progress: 0.0,
    price: Price::FREE,
};
const ANNEALING: anneal::Effort =
    anneal::Effort { sweeps: 60, temperature: 0.2, stiffness: 0.5, width: 32 };
const FLOW: flow::Effort = flow::Effort {
    rounds: 3,
    depth: 3,
    work: 0.0,
    reach: 1000,
    overshoot: 0.0,
    price: Price::FREE,
};
const JET: jet::Effort =
    jet::Effort { steps: 20, patience: 8, min_progress: 0.0, temperature: 0.5 };

type Refiner = fn(&Csr, &mut PartitionState);
const REFINERS: [(&str, Refiner); 4] = [
    ("FM", |graph, state| fm::refine(graph, state, &FM, 1)),
    ("annealing", |graph, state| anneal::refine(graph, state, &ANNEALING, 1)),
    ("Jet", |graph, state| jet::refine(graph, state, &JET, 1)),
    ("flow", |graph, state| flow::refine(graph, state, &FLOW)),
];

/// The loads and the marks must describe the blocks. Returns the cut.
fn checked_cut(graph: &Csr, state: &mut PartitionState) -> i64 {
    let mut recounted =
        PartitionState::new(graph, Buffer::copy_of(state.blocks()), state.block_weights.clone());
    assert_eq!(state.block_weights.load, recounted.block_weights.load);
    assert_eq!(state.cut(graph), recounted.cut(graph));
    state.cut(graph)
}

#[test]
fn each_refiner_straightens_a_ragged_boundary() {
    let picture = ["00000011111111", "00000000111111", "00000011111111", "00000000111111"];
    for (name, refine) in REFINERS {
        with_picture(&picture, [20, 32], |graph, state| {
            refine(graph, state);
            assert_eq!(
                (checked_cut(graph, state), state.block_weights.is_balanced()),
                (4, true),
                "{name}"
            );
        });
    }
}

#[test]
fn of_two_equal_cuts_the_one_with_the_smaller_halos_wins() {
    // Rounding off the corner of a square keeps its cut, and leaves each block a foreign neighbour less.
    with_picture(&["000111", "000111", "000111", "111111", "111111"], [8, 22], |graph, state| {
        let halos = |state: &mut PartitionState| volume::measure(graph, state, Sizes(None));
        assert_eq!((state.cut(graph), halos(state)), (6, 11));
        halo::refine(graph, state);
        assert_eq!((checked_cut(graph, state), halos(state)), (6, 9));
    });
}

#[test]
fn the_leaves_that_a_hub_has_no_room_for_are_cut() {
    let bound = |edges: &[(usize, usize)], weights: &[Idx], limit: i64| {
        with_graph(edges, 1, weights, |graph| {
            let blocks: Vec<u32> = (0..weights.len() as u32).map(|vertex| vertex % 4).collect();
            lower_bound::unavoidable_cut(graph, &state(graph, &blocks, [0, limit]).block_weights)
        })
    };
    // Two joined hubs with 19 leaves each, of which 9 fit.
    let stars: Vec<_> = (2..40).map(|leaf| (leaf % 2, leaf)).chain([(0, 1)]).collect();
    assert_eq!(bound(&stars, &[1; 40], 10), 20.0);
    assert_eq!(bound(&stars, &[1; 40], 20), 0.0);
    let mut weights = [1; 40];
    weights[2..8].fill(0);
    assert_eq!(bound(&stars, &weights, 10), 14.0);
    assert_eq!(bound(&grid(8, 5), &[1; 40], 10), 0.0);
}

#[test]
fn flow_finds_a_neck_that_single_moves_cannot_reach() {
    // A ladder of four rails, of which one runs through between columns 10 and 11.
    let mut edges = grid(20, 4);
    edges.retain(|&(a, b)| !(a % 20 == 10 && b == a + 1 && a >= 20));
    let blocks: Vec<u32> = (0..80).map(|vertex| u32::from(vertex % 20 >= 9)).collect();
    with_graph(&edges, 1, &[1; 80], |graph| {
        for (limit, cut) in [(44, 1), (43, 2)] {
            let state = &mut state(graph, &blocks, [1, limit]);
            balance::rebalance(graph, state);
            flow::refine(graph, state, &flow::Effort { rounds: 1, depth: 4, ..FLOW });
            assert!(state.block_weights.is_balanced() && checked_cut(graph, state) >= cut);
            assert!(limit < 44 || checked_cut(graph, state) == cut);
        }
    });
}

#[test]
fn refiners_keep_their_books_across_many_tasks() {
    let blocks: Vec<u32> =
        (0..40_000).map(|at| (at % 200 + at / 200 * 7 % 5) / 10 % 4 + at / 10_000 * 4).collect();
    with_graph(&grid(200, 200), 1, &vec![1; 40_000], |graph| {
        for (name, refine) in REFINERS {
            let state = &mut state(graph, &blocks, [2000, 2700]);
            let before = state.cut(graph);
            regions::lay_out(graph, state, false);
            refine(graph, state);
            assert!(checked_cut(graph, state) < before * 2 / 3, "{name}");
            assert!(
                state.block_weights.load.iter().all(|load| (2000..2720).contains(load)),
                "{name}"
            );
        }
    });
}

#[test]
fn regions_share_out_the_boundary_of_two_blocks() {
    let blocks: Vec<u32> = (0..2560).map(|vertex| u32::from(vertex % 10 >= 5)).collect();
    with_graph(&grid(10, 256), 1, &[1; 2560], |graph| {
        let state = &mut state(graph, &blocks, [1, 2560]);
        state.cut(graph);
        regions::lay_out(graph, state, false);
        let quarter = |row: usize, column: usize| {
            state.regions[10 * row + column] as usize * 4 / regions::REGIONS
        };
        let seams = (1..256).filter(|&row| quarter(row, 4) != quarter(row - 1, 4)).count();
        let split_rows = (0..256).filter(|&row| quarter(row, 4) != quarter(row, 5)).count();
        assert!(seams == 3 && split_rows <= 3, "{seams} seams, {split_rows} split rows");
    });
}

#[test]
fn volume_refinement_never_raises_the_volume() {
    // Some edges are listed twice.
    let edges = [grid(20, 20), grid(20, 7)].concat();
    let sizes: Vec<Idx> = noise(400, 9, 4).into_iter().map(|size| size as Idx).collect();
    with_graph(&edges, 1, &[1; 400], |graph| {
        let (mut state, sizes) = (state(graph, &noise(400, 6, 5), [40, 90]), Sizes(Some(&sizes)));
        let mut volumes = vec![volume::measure(graph, &mut state, sizes)];
        for _ in 0..8 {
            volume::refine(graph, &mut state, sizes, 1);
            volumes.push(volume::measure(graph, &mut state, sizes));
        }
        assert!(volumes.is_sorted_by(|earlier, later| earlier >= later), "{volumes:?}");
        assert!(2 * volumes[8] < volumes[0] && state.block_weights.is_balanced(), "{volumes:?}");
    });
}

#[test]
fn every_refiner_obeys_the_rules_of_the_state() {
    // The best move, of the lone vertex of block 1, makes blocks 0 and 2 touch.
    let picture = ["00111", "01222", "00111"];
    for (name, refine) in REFINERS {
        with_picture(&picture, [3, 15], |graph, state| {
            let rules = MoveRules::default().cap_neighbours(state.quotient_graph(graph), 1);
            let mut free = state.clone();
            refine(graph, &mut free);
            state.with_rules(rules, |state| refine(graph, state));
            checked_cut(graph, state);
            assert!(free.quotient_graph(graph).between(0, 2).is_some() || name == "flow", "{name}");
            assert!(state.quotient_graph(graph).between(0, 2).is_none(), "{name}");
        });
    }
}

#[test]
fn jet_takes_nothing_more_from_a_block_that_it_has_underloaded() {
    // Each step peels the ends off the thin block, which gains every time.
    let picture = ["0000000000000000", "0111111111111110", "0000000000000000"];
    for (minimum, is_kept) in [(0, false), (15, true)] {
        with_picture(&picture, [minimum, 48], |graph, state| {
            jet::refine(graph, state, &JET, 1);
            checked_cut(graph, state);
            assert_eq!(
                state.block_weights.load[1] >= 14,
                is_kept,
                "{:?}",
                state.block_weights.load
            );
        });
    }
}

/// A grid whose two blocks meet along its length, with a tooth in every fourth row.
fn with_long_ragged_boundary(test: impl FnOnce(&Csr, &mut PartitionState, i64)) {
    let (width, rows) = (8, 12_000);
    let first_of_second = |row: usize| if row % 4 == 2 { 3 + row / 4 % 2 * 2 } else { 4 };
    let blocks: Vec<u32> =
        (0..width * rows).map(|at| u32::from(at % width >= first_of_second(at / width))).collect();
    with_graph(&grid(width, rows), 1, &vec![1; width * rows], |graph| {
        let state = &mut state(graph, &blocks, [45_000, 50_000]);
        assert_eq!(state.cut(graph), rows as i64 * 3 / 2);
        regions::lay_out(graph, state, false);
        test(graph, state, rows as i64);
    });
}

#[test]
fn annealing_removes_all_teeth_of_a_boundary_that_many_tasks_share() {
    with_long_ragged_boundary(|graph, state, straight| {
        anneal::refine(graph, state, &anneal::Effort { sweeps: 1, ..ANNEALING }, 1);
        assert_eq!(checked_cut(graph, state), straight);
    });
}

#[test]
fn the_tasks_of_a_squad_cut_as_little_as_one_task_in_their_place() {
    with_long_ragged_boundary(|graph, state, _| {
        let [divided, whole] = [32, 1].map(|width| {
            let state = &mut state.clone();
            anneal::refine(graph, state, &anneal::Effort { width, ..ANNEALING }, 1);
            checked_cut(graph, state)
        });
        assert!(divided <= whole && whole < state.cut(graph), "{divided}, {whole}");
    });
}

#[test]
fn the_tiles_of_a_long_boundary_hide_hardly_a_tooth_from_minimum_cuts() {
    with_long_ragged_boundary(|graph, state, straight| {
        let ragged = state.cut(graph);
        flow::refine(graph, state, &flow::Effort { rounds: 1, depth: 2, ..FLOW });
        assert!(checked_cut(graph, state) - straight <= (ragged - straight) / 100);
    });
}

#[test]
fn a_block_can_grow_into_a_task_that_has_none_of_its_vertices() {
    // Every vertex of block 0 would rather be in block 1, and they have a region to themselves.
    let (n, is_lone) = (100 * 100, |at: usize| at % 4 == 1 && at / 100 % 2 == 1);
    let blocks: Vec<u32> = (0..n).map(|at| u32::from(!is_lone(at))).collect();
    with_graph(&grid(100, 100), 1, &vec![1; n], |graph| {
        let state = &mut state(graph, &blocks, [0, 2 * n as i64]);
        state.regions = Buffer::from_fn(n, |at| if is_lone(at) { 0 } else { 1 + (at / 100) as u8 });
        state.cut(graph);
        anneal::refine(graph, state, &ANNEALING, 1);
        assert_eq!(checked_cut(graph, state), 0);
    });
}

#[test]
fn a_search_ends_after_a_sample_unless_that_pays() {
    // Either refiner can win a third of the cut, in a few passes over the boundary.
    with_long_ragged_boundary(|graph, state, straight| {
        let ragged = state.cut(graph);
        for (rate, pays) in [(0.2, true), (20.0, false)] {
            let price = Price::new(rate, graph.n(), graph.arcs(), 2, 1);
            let (by_flows, by_fm) = (&mut state.clone(), &mut state.clone());
            flow::refine(graph, by_flows, &flow::Effort { rounds: 1, depth: 2, price, ..FLOW });
            fm::refine(graph, by_fm, &fm::Effort { rounds: 1, price, ..FM }, 1);
            for cut in [by_flows, by_fm].map(|state| checked_cut(graph, state)) {
                let won = (ragged - cut) as f64 / (ragged - straight) as f64;
                assert!(if pays { won > 0.9 } else { won > 0.0 && won < 0.2 }, "{rate}: {won}");
            }
        }
    });
}

#[test]
fn a_search_is_more_patient_where_vertices_have_fewer_edges() {
    let effort = fm::Effort { patience: 6, patience_in_edges: 100, ..FM };
    let clique = (0..30).flat_map(|one| (0..one).map(move |another| (one, another))).collect();
    let cases = [(grid(100, 1), 100, 50), (grid(100, 100), 10_000, 25), (clique, 30, 6)];
    for (edges, n, moves) in cases {
        assert_eq!(with_graph(&edges, 1, &vec![1; n], |graph| effort.patience_on(graph)), moves);
    }
}
