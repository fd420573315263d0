//! Each balancer, on a partition made to need it.

use super::transfers::{self, Transfer};
use super::{rebalance, swap, underload};
use crate::runtime::Idx;
use crate::state::MoveRules;
use crate::state::fixture::{extra_components, grid, noise, state, with_graph, with_picture};

#[test]
fn weight_flows_through_full_blocks() {
    with_picture(&["000000111122223333444"], [1, 4], |graph, state| {
        state.block_weights.limit[4] = 5;
        state.with_rules(MoveRules::new(graph, true), |state| {
            super::rebalance_within_rules(graph, state)
        });
        assert_eq!(*state.block_weights.load, [4, 4, 4, 4, 5]);
        assert_eq!(state.cut(graph), 4);
    });
}

#[test]
fn weight_does_not_take_a_hub_for_a_short_way() {
    // A ladder in blocks of four rungs, and a hub on all of it that shares the last block.
    const RUNGS: usize = 160;
    let mut edges = grid(2, RUNGS);
    edges.extend((0..2 * RUNGS).map(|cell| (cell, 2 * RUNGS)));
    let blocks: Vec<u32> = (0..=2 * RUNGS as u32).map(|vertex| (vertex / 8).min(39)).collect();
    with_graph(&edges, 1, &[1; 2 * RUNGS + 1], |graph| {
        let state = &mut state(graph, &blocks, [1, 8]);
        let limit = &mut state.block_weights.limit;
        (limit[0], limit[5], limit[38], limit[39]) = (6, 10, 10, 9);
        let cut = state.cut(graph);
        super::rebalance_along_boundaries(graph, state);
        assert!(state.block_weights.is_balanced());
        assert_eq!(state.blocks()[48..], blocks[48..]);
        assert_eq!((state.cut(graph), extra_components(graph, state)), (cut, 0));
    });
}

#[test]
fn a_flow_among_very_many_blocks_goes_on_only_while_it_keeps_pace() {
    use super::diffusion::{End, UNDER_RULES, diffuse};
    const K: usize = 50_000;
    let blocks: Vec<u32> = (0..2 * K as u32).map(|vertex| vertex / 2).collect();
    with_graph(&grid(2 * K, 1), 1, &[1; 2 * K], |graph| {
        // One in every thousand blocks has a vertex too many, and one so far away has room for it.
        for (distance, end) in [(20, End::Finished), (500, End::TooSlow)] {
            let state = &mut state(graph, &blocks, [1, 2]);
            for block in (0..K).step_by(1000) {
                state.block_weights.limit[block] = 1;
                state.block_weights.limit[block + distance] = 3;
            }
            assert!(diffuse(graph, state, &UNDER_RULES) == end);
            assert_eq!(state.block_weights.is_balanced(), end == End::Finished);
        }
    });
}

#[test]
fn planned_transfers_cross_many_blocks_in_one_pass() {
    // More than a block's weight passes through, against the order of the blocks.
    with_picture(&["01122334455555555"], [1, 2], |graph, state| {
        state.block_weights.limit[0] = 7;
        let plan = (1..6).map(|from| Transfer { from, to: from - 1, weight: 6 }).collect();
        transfers::carry_out(graph, state, plan);
        assert_eq!(*state.block_weights.load, [7, 2, 2, 2, 2, 2]);
        assert_eq!(state.cut(graph), 5);
    });
}

#[test]
fn an_underloaded_block_grows_in_one_component() {
    with_picture(&["000111", "000111", "000111", "000112"], [5, 12], |graph, state| {
        assert!(underload::rebalance(graph, state));
        assert_eq!((state.block_weights.load[2], extra_components(graph, state)), (5, 0));
    });
}

#[test]
fn a_swap_balances_where_no_move_does() {
    with_graph(&grid(4, 1), 1, &[6, 5, 4, 5], |graph| {
        let mut state = state(graph, &[0, 0, 1, 1], [1, 10]);
        rebalance(graph, &mut state);
        assert!(!state.block_weights.is_balanced());
        swap::swap(graph, &mut state);
        assert_eq!(*state.block_weights.load, [10, 10]);
    });
}

#[test]
fn swaps_lower_the_overload_and_overload_no_other_block() {
    for seed in 0..200 {
        let weights: Vec<Idx> =
            noise(90, 1000, seed).into_iter().map(|weight| weight as Idx).collect();
        with_graph(&grid(10, 9), 1, &weights, |graph| {
            let mut state = state(graph, &noise(90, 12, !seed), [1, graph.total_weight / 12]);
            let before = state.block_weights.clone();
            swap::swap(graph, &mut state);
            assert!(state.block_weights.overload() < before.overload());
            assert!(
                (0..before.k())
                    .all(|at| before.is_overloaded(at) || !state.block_weights.is_overloaded(at))
            );
        });
    }
}

#[test]
fn repacking_trades_one_vertex_for_many() {
    let weights: Vec<Idx> = [7, 7].into_iter().chain([1; 6]).collect();
    with_graph(&grid(8, 1), 1, &weights, |graph| {
        let mut state = state(graph, &[0, 0, 1, 1, 1, 1, 1, 1], [1, 10]);
        super::enforce_limits(graph, &mut state, &[10.0, 10.0]);
        assert_eq!(*state.block_weights.load, [10, 10]);
    });
}

#[test]
fn blocks_that_lack_a_constraint_get_their_share() {
    let weights: Vec<Idx> =
        (0..144).flat_map(|at| [0, 1, 2].map(|own| Idx::from(at / 48 == own))).collect();
    with_graph(&grid(12, 12), 3, &weights, |graph| {
        let mut state = state(graph, &(0..144).map(|at| at / 48).collect::<Vec<_>>(), [0, 17]);
        rebalance(graph, &mut state);
        assert!(state.block_weights.is_balanced());
        assert!(state.cut(graph) < 100, "the shares are scattered");
    });
}

#[test]
fn limits_that_cannot_be_met_are_missed_evenly() {
    // Every block is overloaded, so no single move fits anywhere.
    with_graph(&grid(12, 4), 2, &[1; 96], |graph| {
        let blocks: Vec<u32> =
            (0..48).map(|at| [0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2][at % 12]).collect();
        let mut state = state(graph, &blocks, [0, 11]);
        super::limits::relieve_worst(graph, &mut state, &[16.0; 6]);
        assert!(
            state.block_weights.load.iter().all(|&load| load <= 21),
            "{:?}",
            state.block_weights.load
        );
        assert_eq!(
            (&*state.block_weights.limit, extra_components(graph, &state)),
            (&[11; 6][..], 0)
        );
    });
}

#[test]
fn surplus_is_routed_through_full_blocks_to_the_nearest_room() {
    use super::transport::{self, Nowhere, Route};
    let along_a_path = (0..5).flat_map(|from| [(from, from + 1), (from + 1, from)]);
    let mut routes: Vec<_> =
        along_a_path.map(|(from, to)| Route { from, to, width: 1, flow: 0 }).collect();
    let mut surplus = [10, 0, -3, 0, -20, -20];
    transport::plan(&mut routes, &mut surplus, 6, &Nowhere);
    assert_eq!(surplus, [0, 0, 0, 0, -13, -20]);
    let flows: Vec<i64> = routes.iter().map(|route| route.flow).collect();
    assert_eq!(flows, [10, 0, 10, 0, 7, 0, 7, 0, 0, 0]);
}
