//! Connected parts above all: whatever is still in pieces is joined, and the balance is then won
//! back as far as connected parts allow.
//!
//! Two searches lower the heaviest part. Moves across boundaries serve graphs with many cycles, and
//! the best division of a spanning tree serves those with few. On a tree that one is optimal.

mod join;
mod pins;
mod tree;

pub use pins::check_pins;

use crate::balance::{self, underload};
use crate::graph::components::Components;
use crate::graph::{Csr, Targets};
use crate::repartition::relabel;
use crate::runtime::{List, random};
use crate::state::{Home, Homes, MoveRules, PartitionState};

/// The most spanning trees that are tried, and how many in a row may bring no better balance.
const MOST_TREES: u64 = 48;
const MOST_IDLE_TREES: u32 = 6;
/// A balance counts as better if the fullest block is down to this share.
const NOTABLE_SHARE: f64 = 0.99;
/// All trees together read about this many edge ends, but at least two are tried.
const TREE_WORK: usize = 20_000_000;
/// Levelling the weights after a tree costs as much for each block as so many edge ends.
const WORK_PER_BLOCK: usize = 1000;
/// Steps of the search for the lowest limits that moves can meet.
const LEVELLING_STEPS: u32 = 5;

/// Connects every block of `state`, unless the graph has more components than there are blocks or
/// fixed vertices are in the way. `lower_cut` refines under the rules that it finds in force.
pub fn enforce(
    graph: &Csr,
    state: &mut PartitionState,
    targets: &Targets,
    seed: u64,
    lower_cut: impl FnOnce(&mut PartitionState),
) {
    let is_connected = |state: &PartitionState| {
        Components::new(graph, state.blocks()).extra(state.blocks(), targets.k()) == 0
    };
    let components = Components::of_graph(graph).firsts.len();
    if components > targets.k() || is_connected(state) {
        return;
    }
    let minimums = state.block_weights.minimum.clone();
    state.block_weights.minimum.fill(0);
    let router = &mut pins::Router::new(graph);
    let finish = |mut trial: PartitionState, router: &mut pins::Router| {
        join::join(graph, &mut trial, router).then(|| {
            level(graph, &mut trial, &targets.limit);
            trial
        })
    };
    let mut best = finish(state.clone(), router);
    let is_forest = graph.arcs() / 2 + components == graph.n();
    let affordable = (TREE_WORK / (graph.arcs() + WORK_PER_BLOCK * targets.k())).max(2) as u64;
    let mut idle = 0;
    for round in 0..if is_forest { 1 } else { affordable.min(MOST_TREES) } {
        let lowest = best.as_ref().map_or(f64::MAX, |best| excess(best, &targets.limit));
        if lowest <= 1.0 || idle == MOST_IDLE_TREES || router.has_given_up() {
            break;
        }
        let guide = best.as_ref().unwrap_or(state);
        let trial = finish(divide_tree(graph, guide, targets, random::hash(seed, round)), router);
        let reached = trial.as_ref().map_or(f64::MAX, |trial| excess(trial, &targets.limit));
        idle = if reached < NOTABLE_SHARE * lowest { 0 } else { idle + 1 };
        if reached < lowest {
            best = trial;
        }
    }
    let Some(best) = best else { return state.block_weights.minimum = minimums };
    *state = best;
    let weights = &mut state.block_weights;
    weights.minimum = minimums;
    weights
        .limit
        .iter_mut()
        .zip(&weights.load)
        .for_each(|(limit, &load)| *limit = load.max(*limit));
    state.with_rules(MoveRules::new(graph, true), |state| {
        underload::rebalance(graph, state);
        lower_cut(state);
    });
    state.block_weights.limit = targets.limit.clone();
    debug_assert!(is_connected(state));
}

/// How many times its limit the fullest block weighs.
fn excess(state: &PartitionState, limits: &[i64]) -> f64 {
    let loads = state.block_weights.load.iter().zip(limits);
    loads.map(|(&load, &limit)| load as f64 / limit.max(1) as f64).fold(0.0, f64::max)
}

/// Lowers the fullest block by moves that keep all connected, aiming at ever more modest multiples
/// of the `limits` where that fails.
fn level(graph: &Csr, state: &mut PartitionState, limits: &[i64]) {
    let mut failed = 1.0;
    for step in 0..LEVELLING_STEPS {
        let reached = excess(state, limits);
        if reached <= failed {
            break;
        }
        let aim = if step == 0 { 1.0 } else { (failed + reached) / 2.0 };
        let times = |factor: f64| limits.iter().map(move |&limit| (factor * limit as f64) as i64);
        // Small limits round to those that have been missed already.
        if step > 0 && times(aim).eq(times(failed)) {
            failed = aim;
            continue;
        }
        let mut trial = state.clone();
        trial.block_weights.limit = times(aim).collect();
        let rules = MoveRules::new(graph, true);
        trial.with_rules(rules, |trial| balance::rebalance_within_rules(graph, trial));
        if !trial.block_weights.is_balanced() {
            failed = aim;
        }
        if excess(&trial, limits) < reached {
            *state = trial;
        }
    }
    state.block_weights.limit.copy_from_slice(limits);
}

/// The best division of a spanning tree that mostly follows the blocks of `guide`, numbered to
/// resemble the homes, or else `guide`.
fn divide_tree(
    graph: &Csr,
    guide: &PartitionState,
    targets: &Targets,
    seed: u64,
) -> PartitionState {
    let mut largest_first: List<u32> = (0..targets.k() as u32).collect();
    let limit = |block: u32| targets.of(&(block as usize..block as usize + 1), 0).1;
    largest_first.sort_unstable_by_key(|&block| (-limit(block), block));
    let mut blocks = tree::divide(graph, guide.blocks(), targets, seed);
    blocks.iter_mut().for_each(|block| *block = largest_first[*block as usize]);
    let likeness = Homes::from_fn(graph.n(), |vertex| match guide.homes().of(vertex) {
        Some(home) if home.is_fixed() => Some(Home::priced(home.block, graph.n() as f64)),
        home => Some(Home::priced(home.map_or(guide.blocks()[vertex], |home| home.block), 1.0)),
    });
    relabel::by_overlap(graph, &likeness, targets, &mut blocks);
    let mut state = PartitionState::new(graph, blocks, guide.block_weights.clone());
    state.set_homes(graph, guide.homes().clone());
    state
}
