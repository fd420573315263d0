//! Components, rules and the quotient graph.

use super::fixture::{grid, noise, state, with_graph, with_picture};
use super::{MoveRules, QuotientGraph};
use crate::graph::components::Components;
use crate::runtime::{List, threads};

#[test]
fn components_are_those_of_a_flood_fill_on_any_number_of_threads() {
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
            let find =
                |_: crate::runtime::Monitor| Ok(Components::new(graph, &blocks).number(graph));
            let components = threads::run(count, usize::MAX, None, find).unwrap();
            assert!((0..n).all(|vertex| components.of(vertex) == expected[vertex]));
            assert_eq!(*components.weights, *weights);
        }
    });
}

#[test]
fn a_vertex_leaves_only_with_what_hangs_on_it() {
    with_picture(&["0000011", "0001111", "0000000"], [0, 99], |graph, state| {
        let mut rules = MoveRules::new(graph, true);
        assert!(rules.allow(graph, state.blocks(), 9, 1), "there is a way around it");
        assert!(!rules.allow(graph, state.blocks(), 0, 1), "it does not touch the block");
        assert!(!rules.allow(graph, state.blocks(), 18, 1));
        assert_eq!(rules.companions(graph, state.blocks(), 18, 1), Some(&[19, 20][..]));
    });
}

#[test]
fn no_block_gains_a_neighbour_beyond_the_cap() {
    with_picture(&["0123", "0123"], [0, 99], |graph, state| {
        for (cap, allowed) in [(2, false), (3, true)] {
            let mut rules = MoveRules::default().cap_neighbours(state.quotient_graph(graph), cap);
            assert_eq!(rules.allow(graph, state.blocks(), 1, 0), allowed);
        }
    });
}

#[test]
fn booked_contacts_equal_a_recount() {
    let summary = |quotient: &QuotientGraph| -> Vec<Vec<_>> {
        let row = |block| quotient.of(block).iter().map(|it| (it.other, it.edges)).collect();
        (0..9).map(row).collect()
    };
    with_graph(&grid(6, 6), 1, &[1; 36], |graph| {
        let mut state =
            state(graph, &(0..36).map(|vertex| vertex / 4).collect::<Vec<_>>(), [0, 99]);
        let mut quotient = state.quotient_graph(graph);
        for (vertex, to) in noise(200, 36, 2).into_iter().zip(noise(200, 9, 3)) {
            if state.blocks()[vertex as usize] != to {
                quotient.book(graph, state.blocks(), vertex as usize, to, &mut List::new());
                state.move_vertex(graph, vertex as usize, to as usize);
                assert_eq!(summary(&quotient), summary(&state.quotient_graph(graph)));
            }
        }
    });
}
