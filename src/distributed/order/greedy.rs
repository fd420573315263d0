//! Changes to a separation that every rank makes on its own vertices, at the same time.

use super::sides::{Evenness, Sides};
use crate::distributed::comm::Comm;
use crate::distributed::graph::Shard;
use crate::order::SEPARATOR;
use crate::runtime::List;

/// The most passes towards each side. The first removes nearly all that can go.
const ROUNDS: usize = 3;

/// Thins a separator that is too large for a band.
///
/// In a pass, separator vertices join one side and pull their neighbours from the other into the
/// separator. Such moves cannot conflict, and together gain at least what they would alone.
pub fn refine(comm: &Comm, shard: &Shard, sides: &mut Sides, evenness: Evenness) {
    let graph = shard.view();
    let mut weights: List<i64> = (0..shard.own()).map(|vertex| graph.weight(vertex)).collect();
    weights.extend(shard.halo.fetch(comm, |vertex| graph.weight(vertex)));
    let mut to = u8::from(sides.weights[1] < sides.weights[0]);
    for round in 0..ROUNDS {
        let before = sides.weights[2];
        for _ in 0..2 {
            pass(comm, shard, &weights, sides, evenness, to, i64::from(round == 0));
            to = 1 - to;
        }
        if sides.weights[2] == before && round > 0 {
            break;
        }
    }
}

/// Moves vertices to the side `to`, for at least `least_gain` each: moves that gain nothing would
/// use up the room of those that do. Unlike the shard's, these `weights` include the ghosts'.
fn pass(
    comm: &Comm,
    shard: &Shard,
    weights: &[i64],
    sides: &mut Sides,
    evenness: Evenness,
    to: u8,
    least_gain: i64,
) {
    let (graph, from) = (shard.view(), 1 - to);
    let mut movers = sides.separator(shard);
    movers.retain(|&vertex| {
        let pulled = graph.neighbours(vertex as usize).filter(|&other| sides.labels[other] == from);
        pulled.map(|other| weights[other]).sum::<i64>() + least_gain
            <= graph.weight(vertex as usize)
    });
    let room = evenness.objective(sides.weights).limit - sides.weights[to as usize];
    for (vertex, before) in queue_up(comm, shard, &movers) {
        if before + graph.weight(vertex) <= room {
            sides.labels[vertex] = to;
        }
    }
    shard.halo.update(comm, &mut sides.labels);
    for vertex in 0..shard.own() {
        if sides.labels[vertex] == from && graph.neighbours(vertex).any(|at| sides.labels[at] == to)
        {
            sides.labels[vertex] = SEPARATOR;
        }
    }
    sides.share(comm, shard);
}

/// The last resort for uneven sides: vertices of the heavier one join the separator.
pub fn force_balance(comm: &Comm, shard: &Shard, sides: &mut Sides, evenness: Evenness) {
    while evenness.score(sides.weights).overload > 0 {
        let heavy = usize::from(sides.weights[1] > sides.weights[0]);
        let excess = sides.weights[heavy] - evenness.limit_beside(sides.weights[1 - heavy]);
        let members =
            (0..shard.own() as u32).filter(|&at| sides.labels[at as usize] == heavy as u8);
        for (vertex, before) in queue_up(comm, shard, &members.collect::<List<_>>()) {
            if before < excess.max(1) {
                sides.labels[vertex] = SEPARATOR;
            }
        }
        sides.share(comm, shard);
    }
}

/// Each of the own `vertices`, with the weight of those that come before it on this and lower ranks.
fn queue_up(comm: &Comm, shard: &Shard, vertices: &[u32]) -> impl Iterator<Item = (usize, i64)> {
    let (graph, vertices) = (shard.view(), vertices.iter().map(|&vertex| vertex as usize));
    let own = vertices.clone().map(|vertex| graph.weight(vertex)).sum();
    let mut sum = comm.sum_before(List::filled(1, own))[0];
    vertices.map(move |vertex| (vertex, (sum, sum += graph.weight(vertex)).0))
}
