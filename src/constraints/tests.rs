//! Each constraint, on a partition made to break it.

use super::{contiguity, few_neighbours};
use crate::balance;
use crate::state::fixture::{extra_components, with_picture};

#[test]
fn a_needless_contact_ends() {
    let picture = ["1100222", "1100222", "1100222", "1100333"];
    with_picture(&picture, [1, 30], |graph, state| {
        assert_eq!(state.quotient_graph(graph).max_degree(), 3);
        few_neighbours::reduce(graph, state, true, few_neighbours::ON_EACH_LEVEL, &|_| ());
        assert_eq!(
            (state.quotient_graph(graph).max_degree(), extra_components(graph, state)),
            (2, 0)
        );
    });
}

#[test]
fn nested_strays_are_absorbed_and_the_balance_restored() {
    let picture = ["0000022211", "0111022211", "0121022211", "0111022211", "0000022211"];
    with_picture(&picture, [10, 17], |graph, state| {
        balance::rebalance(graph, state);
        assert!(!contiguity::connect(graph, state, 2).missed);
        assert!(state.block_weights.is_balanced());
        assert_eq!(extra_components(graph, state), 0);
    });
}
