//! Each balancer and each refiner for a goal, on a partition made to need it.

use super::fixture::{grid, state, with_graph, with_picture};
use super::volume::{self, Sizes};
use super::{Contacts, Rules, State, balance, connect, feed, neighbours, repack, swap};
use crate::graph::Csr;
use crate::graph::pieces::Pieces;
use crate::runtime::{Idx, List, random, threads};

fn extra_pieces(graph: &Csr, state: &State) -> usize {
    Pieces::new(graph, &state.blocks).extra(&state.blocks, state.room.k())
}

fn noise(n: usize, k: usize, seed: u64) -> Vec<u32> {
    (0..n as u64).map(|vertex| random::below(random::hash(seed, vertex), k) as u32).collect()
}

#[test]
fn pieces_are_those_of_a_flood_fill_on_any_number_of_threads() {
    let n = 250 * 250;
    let blocks: Vec<u32> = noise(n, 5, 1).iter().map(|&draw| u32::from(draw < 2)).collect();
    with_graph(&grid(250, 250), 1, &vec![1; n], |graph| {
        let (mut expected, mut weights) = (vec![usize::MAX; n], Vec::new());
        for first in 0..n {
            let (mut stack, mut weight) = (vec![first], 0);
            while let Some(vertex) = stack.pop() {
                if expected[vertex] == usize::MAX && blocks[vertex] == blocks[first] {
                    (expected[vertex], weight) = (weights.len(), weight + 1);
                    stack.extend(graph.neighbours(vertex));
                }
            }
            weights.extend((weight > 0).then_some(weight));
        }
        for count in [1, 4] {
            let find = |_: crate::runtime::Monitor| Ok(Pieces::new(graph, &blocks).number(graph));
            let pieces = threads::run(count, usize::MAX, None, find).unwrap();
            assert!((0..n).all(|vertex| pieces.of(vertex) == expected[vertex]));
            assert_eq!(*pieces.weights, *weights);
        }
    });
}

#[test]
fn a_vertex_leaves_only_with_what_hangs_on_it() {
    with_picture(&["0000011", "0001111", "0000000"], [0, 99], |graph, state| {
        let mut rules = Rules::new(graph, true);
        assert!(rules.allow(graph, &state.blocks, 9, 1), "there is a way around it");
        assert!(!rules.allow(graph, &state.blocks, 0, 1), "it does not touch the block");
        assert!(!rules.allow(graph, &state.blocks, 18, 1));
        assert_eq!(rules.carry(graph, &state.blocks, 18, 1), Some(&[19, 20][..]));
    });
}

#[test]
fn no_block_gains_a_neighbour_beyond_the_cap() {
    with_picture(&["0123", "0123"], [0, 99], |graph, state| {
        for (cap, allowed) in [(2, false), (3, true)] {
            let mut rules = Rules::default();
            rules.cap_neighbours(Contacts::new(graph, state), cap);
            assert_eq!(rules.allow(graph, &state.blocks, 1, 0), allowed);
        }
    });
}

#[test]
fn booked_contacts_equal_a_recount() {
    let summary = |contacts: &Contacts| -> Vec<Vec<_>> {
        let row = |block| contacts.of(block).iter().map(|it| (it.other, it.edges)).collect();
        (0..9).map(row).collect()
    };
    with_graph(&grid(6, 6), 1, &[1; 36], |graph| {
        let mut state =
            state(graph, &(0..36).map(|vertex| vertex / 4).collect::<Vec<_>>(), [0, 99]);
        let mut contacts = Contacts::new(graph, &mut state);
        for (vertex, to) in noise(200, 36, 2).into_iter().zip(noise(200, 9, 3)) {
            if state.blocks[vertex as usize] != to {
                contacts.book(graph, &state.blocks, vertex as usize, to, &mut List::new());
                state.shift(graph, vertex as usize, to as usize);
                assert_eq!(summary(&contacts), summary(&Contacts::new(graph, &mut state)));
            }
        }
    });
}

#[test]
fn a_needless_contact_ends() {
    let picture = ["1100222", "1100222", "1100222", "1100333"];
    with_picture(&picture, [1, 30], |graph, state| {
        assert_eq!(Contacts::new(graph, state).most(), 3);
        neighbours::reduce(graph, state, true, &|_, _| ());
        assert_eq!((Contacts::new(graph, state).most(), extra_pieces(graph, state)), (2, 0));
    });
}

#[test]
fn nested_strays_are_absorbed_and_the_balance_restored() {
    let picture = ["0000022211", "0111022211", "0121022211", "0111022211", "0000022211"];
    with_picture(&picture, [10, 17], |graph, state| {
        balance::rebalance(graph, state);
        assert!(!connect::connect(graph, state, 2).missed);
        assert!(state.room.is_balanced());
        assert_eq!(extra_pieces(graph, state), 0);
    });
}

#[test]
fn weight_flows_through_full_blocks() {
    with_picture(&["000000111122223333444"], [1, 4], |graph, state| {
        state.room.limit[4] = 5;
        balance::diffuse_under(graph, state, &mut Rules::new(graph, true));
        assert_eq!(*state.room.load, [4, 4, 4, 4, 5]);
        assert_eq!(state.cut(graph), 4);
    });
}

#[test]
fn a_starved_block_grows_in_one_piece() {
    with_picture(&["000111", "000111", "000111", "000112"], [5, 12], |graph, state| {
        assert!(feed::feed(graph, state, &mut Rules::default()));
        assert_eq!((state.room.load[2], extra_pieces(graph, state)), (5, 0));
    });
}

#[test]
fn a_swap_balances_where_no_move_does() {
    with_graph(&grid(4, 1), 1, &[6, 5, 4, 5], |graph| {
        let mut state = state(graph, &[0, 0, 1, 1], [1, 10]);
        balance::rebalance(graph, &mut state);
        assert!(!state.room.is_balanced());
        swap::swap(graph, &mut state);
        assert_eq!(*state.room.load, [10, 10]);
    });
}

#[test]
fn swaps_lower_the_overload_and_overload_no_other_block() {
    for seed in 0..200 {
        let weights: Vec<Idx> =
            noise(90, 1000, seed).into_iter().map(|weight| weight as Idx).collect();
        with_graph(&grid(10, 9), 1, &weights, |graph| {
            let mut state = state(graph, &noise(90, 12, !seed), [1, graph.total_weight / 12]);
            let before = state.room.clone();
            swap::swap(graph, &mut state);
            assert!(state.room.overload() < before.overload());
            assert!(
                (0..before.k()).all(|at| before.is_overloaded(at) || !state.room.is_overloaded(at))
            );
        });
    }
}

#[test]
fn repacking_trades_one_vertex_for_many() {
    let weights: Vec<Idx> = [7, 7].into_iter().chain([1; 6]).collect();
    with_graph(&grid(8, 1), 1, &weights, |graph| {
        let mut state = state(graph, &[0, 0, 1, 1, 1, 1, 1, 1], [1, 10]);
        repack::repack(graph, &mut state, &[10.0, 10.0]);
        assert_eq!(*state.room.load, [10, 10]);
    });
}

#[test]
fn blocks_that_lack_a_constraint_get_their_share() {
    let weights: Vec<Idx> =
        (0..144).flat_map(|at| [0, 1, 2].map(|own| Idx::from(at / 48 == own))).collect();
    with_graph(&grid(12, 12), 3, &weights, |graph| {
        let mut state = state(graph, &(0..144).map(|at| at / 48).collect::<Vec<_>>(), [0, 17]);
        balance::rebalance(graph, &mut state);
        assert!(state.room.is_balanced());
        assert!(state.cut(graph) < 100, "the shares are scattered");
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
            volume::refine(graph, &mut state, sizes, 1, &mut Rules::default());
            volumes.push(volume::measure(graph, &mut state, sizes));
        }
        assert!(volumes.is_sorted_by(|earlier, later| earlier >= later), "{volumes:?}");
        assert!(2 * volumes[8] < volumes[0] && state.room.is_balanced(), "{volumes:?}");
    });
}
