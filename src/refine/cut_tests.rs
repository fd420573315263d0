//! Tests of the refiners that lower the cut.

use super::fixture::{grid, state, with_graph, with_picture};
use super::{State, anneal, flow, fm, jet, territory};
use crate::graph::Csr;

const FM: fm::Effort = fm::Effort {
    rounds: 4,
    everywhere: true,
    patience: 12,
    loss: 1.0,
    seed_loss: 0.5,
    max_degree: 32,
    min_progress: 0.0,
};
const ANNEALING: anneal::Effort = anneal::Effort { sweeps: 60, temperature: 0.2, stiffness: 0.5 };
const JET: jet::Effort =
    jet::Effort { steps: 20, patience: 8, min_progress: 0.0, temperature: 0.5 };

type Refiner = fn(&Csr, &mut State);
const REFINERS: [(&str, Refiner); 4] = [
    ("FM", |graph, state| fm::refine(graph, state, &FM, 1)),
    ("annealing", |graph, state| anneal::refine(graph, state, &ANNEALING, 1)),
    ("Jet", |graph, state| jet::refine(graph, state, &JET, 1)),
    ("flow", |graph, state| flow::refine(graph, state, &flow::Effort { rounds: 3, depth: 3 })),
];

/// The loads and the marks must describe the blocks. Returns the cut.
fn checked_cut(graph: &Csr, state: &mut State) -> i64 {
    let mut recounted = State::new(graph, state.blocks.clone(), state.room.clone());
    assert_eq!(state.room.load, recounted.room.load);
    assert_eq!(state.cut(graph), recounted.cut(graph));
    state.cut(graph)
}

#[test]
fn each_refiner_straightens_a_ragged_boundary() {
    let picture = ["00000011111111", "00000000111111", "00000011111111", "00000000111111"];
    for (name, refine) in REFINERS {
        with_picture(&picture, [20, 32], |graph, state| {
            refine(graph, state);
            assert_eq!((checked_cut(graph, state), state.room.is_balanced()), (4, true), "{name}");
        });
    }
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
            crate::refine::balance::rebalance(graph, state);
            flow::refine(graph, state, &flow::Effort { rounds: 1, depth: 4 });
            assert!(state.room.is_balanced() && checked_cut(graph, state) >= cut);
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
            territory::lay_out(graph, state, false);
            refine(graph, state);
            assert!(checked_cut(graph, state) < before * 2 / 3, "{name}");
            assert!(state.room.load.iter().all(|load| (2000..2720).contains(load)), "{name}");
        }
    });
}

#[test]
fn territories_share_out_the_boundary_of_two_blocks() {
    let blocks: Vec<u32> = (0..2560).map(|vertex| u32::from(vertex % 10 >= 5)).collect();
    with_graph(&grid(10, 256), 1, &[1; 2560], |graph| {
        let state = &mut state(graph, &blocks, [1, 2560]);
        state.cut(graph);
        territory::lay_out(graph, state, false);
        let quarter = |row: usize, column: usize| {
            state.territories[10 * row + column] as usize * 4 / territory::TERRITORIES
        };
        let seams = (1..256).filter(|&row| quarter(row, 4) != quarter(row - 1, 4)).count();
        let split_rows = (0..256).filter(|&row| quarter(row, 4) != quarter(row, 5)).count();
        assert!(seams == 3 && split_rows <= 3, "{seams} seams, {split_rows} split rows");
    });
}
