//! Refining a separator on the band around it, which is small enough for every rank to hold.
//!
//! The rest of each side becomes one anchor vertex. So the band is a contraction of the graph, and
//! any separation of it is one of the graph, with the same weights.

use super::frontier::Frontier;
use super::sides::{Evenness, Sides};
use crate::distributed::comm::Comm;
use crate::distributed::graph::{IdSet, Shard};
use crate::graph::OwnedCsr;
use crate::order::{FlowRefiner, SEPARATOR, Separation, SeparatorFm};
use crate::runtime::{Buffer, Idx, List};

/// Rounds of FM on a band. More find little that the flow does not.
const ROUNDS: u32 = 2;
/// A band has at most this many layers on each side, each of which costs an exchange.
const MOST_LAYERS: usize = 40;

/// How a band is refined.
#[derive(Clone, Copy)]
pub struct Refinement {
    pub evenness: Evenness,
    /// On each side, the band grows until it weighs this much.
    pub width: i64,
    /// Whether a maximum flow follows FM.
    pub with_flow: bool,
    /// The most vertices plus edge ends in a band.
    pub capacity: usize,
}

/// Improves `sides`, unless even the separator with its neighbours exceeds the capacity. Returns
/// whether it fitted.
pub fn refine(comm: &Comm, shard: &Shard, sides: &mut Sides, refinement: &Refinement) -> bool {
    let Some(members) = find_members(comm, shard, sides, refinement) else { return false };
    let band = Band::gather(comm, shard, sides, &members);
    let (graph, mut separation) =
        (band.graph.view(), Separation::new(&band.graph.view(), band.labels));
    let aim = |separation: &Separation| refinement.evenness.objective(separation.weights);
    let objective = aim(&separation);
    SeparatorFm::default().refine(&graph, &mut separation, &objective, ROUNDS, |_, _| true);
    if refinement.with_flow {
        let objective = aim(&separation);
        FlowRefiner::default().refine(&graph, &mut separation, &objective, refinement.width);
    }

    let (labels, anchors) = separation.sides.split_at(graph.n() - 2);
    if anchors != [0, 1] {
        let outside = sides.labels.iter_mut().filter(|label| **label != SEPARATOR);
        outside.for_each(|label| *label = anchors[*label as usize]);
    }
    for &vertex in &members {
        sides.labels[vertex as usize] =
            labels[band.ids.place(shard.global_id(vertex as usize) as Idx)];
    }
    shard.halo.update(comm, &mut sides.labels);
    sides.weights = separation.weights;
    true
}

/// The own vertices of the band, ascending.
fn find_members(
    comm: &Comm,
    shard: &Shard,
    sides: &Sides,
    refinement: &Refinement,
) -> Option<List<u32>> {
    let (graph, mut frontier) = (shard.view(), Frontier::new(shard, sides.separator(shard)));
    let (mut weights, mut size, mut kept) = ([0; 2], 0, 0);
    for layer in 0..=MOST_LAYERS {
        // The weight on each side and in the separator, then the size.
        let mut added = [0; 4];
        for vertex in frontier.layer().iter().map(|&vertex| vertex as usize) {
            added[sides.labels[vertex] as usize] += graph.weight(vertex);
            added[3] += 1 + graph.degree(vertex) as i64;
        }
        let added = comm.sum(added);
        size += added[3] as usize;
        if size > refinement.capacity {
            if layer <= 1 {
                return None;
            }
            break;
        }
        (weights, kept) = ([weights[0] + added[0], weights[1] + added[1]], frontier.reached.len());
        let grows = [0, 1].map(|side| weights[side] < refinement.width);
        if added[3] == 0 || layer == MOST_LAYERS || (layer > 0 && grows == [false; 2]) {
            break;
        }
        frontier.advance(comm, |vertex| *grows.get(sides.labels[vertex] as usize).unwrap_or(&true));
    }
    let mut members = frontier.reached;
    members.truncate(kept);
    members.sort_unstable();
    Some(members)
}

/// The band on every rank: its vertices in the order of their global ids, then the two anchors.
struct Band {
    graph: OwnedCsr,
    labels: Buffer<u8>,
    ids: IdSet,
}

impl Band {
    fn gather(comm: &Comm, shard: &Shard, sides: &Sides, members: &[u32]) -> Self {
        let (graph, members) = (shard.view(), members.iter().map(|&vertex| vertex as usize));
        let describe = |vertex: usize| {
            let (id, degree) = (shard.global_id(vertex) as i64, graph.degree(vertex) as i64);
            [id, graph.weight(vertex), degree, sides.labels[vertex].into()]
        };
        let vertices = comm.all_gather(members.clone().map(describe).collect());
        let neighbours = members.flat_map(|vertex| graph.neighbours(vertex));
        let neighbours = comm.all_gather(neighbours.map(|at| shard.global_id(at) as Idx).collect());
        let (count, ids) = (vertices.len(), vertices.iter().map(|vertex| vertex[0] as Idx));
        let ids = IdSet::new(shard.total, count + neighbours.len(), ids);

        let (mut starts, mut ends) = (Buffer::zeroed(count + 2), Buffer::zeroed(count + 2));
        let (mut weights, mut labels) = (Buffer::zeroed(count + 2), Buffer::zeroed(count + 2));
        let mut targets = Buffer::<Idx>::zeroed(neighbours.len() + count);
        let (mut neighbours, mut end) = (neighbours.into_iter(), 0);
        let (mut rims, mut rest) = ([List::new(), List::new()], sides.weights);
        for (vertex, &[_, weight, degree, label]) in vertices.iter().enumerate() {
            (starts[vertex], weights[vertex], labels[vertex]) = (end as Idx, weight, label as u8);
            rest[label as usize] -= weight;
            let row = neighbours.by_ref().take(degree as usize).filter_map(|id| ids.find(id));
            row.for_each(|other| (targets[end], end) = (other as Idx, end + 1));
            // The separator's neighbours are all inside, so what is outside is on this side.
            if end - (starts[vertex] as usize) < degree as usize {
                (targets[end], end) = ((count + label as usize) as Idx, end + 1);
                rims[label as usize].push(vertex as Idx);
            }
            ends[vertex] = end as Idx;
        }
        for (side, rim) in rims.iter().enumerate() {
            let anchor = count + side;
            targets[end..][..rim.len()].copy_from_slice(rim);
            (starts[anchor], ends[anchor]) = (end as Idx, (end + rim.len()) as Idx);
            (weights[anchor], labels[anchor], end) = (rest[side], side as u8, end + rim.len());
        }
        targets.truncate(end);
        let graph = OwnedCsr {
            starts,
            ends,
            targets,
            weights: Some(weights),
            ncon: 1,
            total_weight: sides.weights.iter().sum(),
            edge_weight_bound: end as i64,
            ..OwnedCsr::default()
        };
        Self { graph, labels, ids }
    }
}
