//! Partitioning a graph whose vertices have homes, for a low sum of cut and migration.

use super::relabel;
use crate::distributed::deep::{RankCycle, Start};
use crate::distributed::levels::{Level, Levels};
use crate::distributed::state::State;
use crate::runtime::{Buffer, Error, List, PhaseTimes};
use crate::state::BlockWeights;

/// The gathered level has at least so many vertices for each part, to tell which start is cheapest.
const VERTICES_PER_PART: usize = 60;
/// Clusters stay inside the homes if those cut less than this share of the edges. Homes that are
/// more scattered would dictate poor clusters.
const MOST_CUT_EDGES: f64 = 0.3;
/// Mending the old partition in place is worth a try up to this share of overload, or up to the
/// larger one if the other candidate was found without regard to the homes.
const SLIGHT_OVERLOAD: f64 = 0.002;
const MODERATE_OVERLOAD: f64 = 0.1;
/// Every so many vertices are asked whether their neighbours share their home.
const SAMPLING_STRIDE: usize = 17;

/// Partitions the only level of `levels`.
pub fn run(
    mut cycle: RankCycle,
    levels: &mut Levels,
    times: &mut PhaseTimes,
) -> Result<State, Error> {
    let (comm, k, level) = (cycle.comm, cycle.targets.k(), levels.finest());
    let old = level.home_labels(comm);
    let is_compact = is_compact(&cycle, level, &old);
    let overload = overload(&cycle, level, &old);
    let old = overload.filter(|&overload| overload <= MODERATE_OVERLOAD).map(|_| old);

    let most = cycle.gathering.most_vertices.max(level.vertices / comm.size() / 2);
    let is_guided = VERTICES_PER_PART * k <= most;
    let mut best = if is_guided {
        cycle.gathering.most_vertices = cycle.gathering.most_vertices.max(VERTICES_PER_PART * k);
        cycle.run(levels, Start::Guided { within_homes: is_compact }, times)?
    } else {
        let homes = levels.take_homes();
        let mut blocks = cycle.run(levels, Start::Deep, times)?.local.into_blocks();
        let own = levels.finest().shard.own();
        let numbers =
            relabel::numbers(comm, cycle.targets, &blocks[..own], |vertex| homes.of(vertex));
        blocks.iter_mut().for_each(|block| *block = numbers[*block as usize]);
        levels.set_homes(homes);
        cycle.improve(levels.finest(), blocks)
    };
    if let Some(old) = old.filter(|_| !is_guided || overload <= Some(SLIGHT_OVERLOAD)) {
        let mut mended = cycle.improve(levels.finest(), old);
        if score(&cycle, levels.finest(), &mut mended) <= score(&cycle, levels.finest(), &mut best)
        {
            best = mended;
        }
    }
    Ok(best)
}

/// Whether neighbours mostly share their `old` part.
fn is_compact(cycle: &RankCycle, level: &Level, old: &[u32]) -> bool {
    let (graph, mut edges, mut cut) = (level.shard.view(), 0, 0);
    for vertex in (0..level.shard.own()).step_by(SAMPLING_STRIDE) {
        edges += graph.degree(vertex) as i64;
        cut += graph.neighbours(vertex).filter(|&other| old[other] != old[vertex]).count() as i64;
    }
    let [edges, cut] = cycle.comm.sum([edges, cut]);
    cut as f64 <= MOST_CUT_EDGES * edges as f64
}

/// The overload of the `old` partition, if every vertex has a part in it.
fn overload(cycle: &RankCycle, level: &Level, old: &Buffer<u32>) -> Option<f64> {
    if cycle.comm.any(old.contains(&u32::MAX)) {
        return None;
    }
    let (graph, mut weights) =
        (level.shard.view(), BlockWeights::new(cycle.targets.k(), cycle.totals));
    let mut loads = List::filled(weights.load.len(), 0);
    for (vertex, &part) in old[..level.shard.own()].iter().enumerate() {
        (0..graph.ncon)
            .for_each(|at| loads[part as usize * graph.ncon + at] += graph.weight_in(vertex, at));
    }
    (weights.load, weights.limit) = (cycle.comm.sum_each(loads), cycle.targets.limit.clone());
    Some(weights.overload())
}

/// The overload of `state`, and its cut plus the prices of the vertices that are away from home.
fn score(cycle: &RankCycle, level: &Level, state: &mut State) -> (f64, f64) {
    let paid = cycle.comm.one_of_each(level.homes.cost(&state.local.blocks()[..level.shard.own()]));
    (state.global.overload(), state.cut(cycle.comm, level) as f64 + paid.iter().sum::<f64>())
}
