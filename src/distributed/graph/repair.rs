//! Copies of rows that cannot be read in place.

use super::Distribution;
use crate::distributed::comm::Comm;
use crate::graph::Graph;
use crate::runtime::{Idx, List, memory, wide};

/// A rank's edges, counted from 0 and without self loops.
pub struct Rows {
    pub offsets: List<Idx>,
    pub targets: List<Idx>,
    pub weights: Option<List<Idx>>,
}

/// The neighbours and edge weights of the own `vertex` whose global id is `id`, counted from 0 and
/// without self loops.
fn edges<'a>(rows: &Graph<'a>, vertex: usize, id: usize) -> impl Iterator<Item = (Idx, Idx)> {
    let (Graph { xadj, adjncy, adjwgt, .. }, base) = (*rows, rows.base());
    ((xadj[vertex] - base) as usize..(xadj[vertex + 1] - base) as usize)
        .map(move |arc| (adjncy[arc] - base, adjwgt.map_or(1, |weights| weights[arc])))
        .filter(move |&(target, _)| target as usize != id)
}

/// Copies the `rows` of a symmetric graph.
pub fn without_base_and_loops(distribution: &Distribution, rows: &Graph) -> Rows {
    let (mut offsets, mut targets) = (List::filled(1, 0), List::with_capacity(rows.adjncy.len()));
    let mut weights = rows.adjwgt.map(|weights| List::with_capacity(weights.len()));
    for (vertex, id) in distribution.own().enumerate() {
        targets.extend(edges(rows, vertex, id).map(|edge| edge.0));
        if let Some(weights) = &mut weights {
            weights.extend(edges(rows, vertex, id).map(|edge| edge.1));
        }
        offsets.push(targets.len() as Idx);
    }
    Rows { offsets, targets, weights }
}

/// Copies `rows` so that both ends list each edge with the larger of its two weights, and
/// describes this rank's first edge for which that was needed.
pub fn symmetrise(
    comm: &Comm,
    distribution: &Distribution,
    rows: &Graph,
    base: Idx,
) -> (Rows, Option<String>) {
    let mut reversed = comm.empty_lists();
    for (vertex, id) in distribution.own().enumerate() {
        for (target, weight) in edges(rows, vertex, id) {
            reversed[distribution.owner(target as usize)].push([target, id as Idx, weight]);
        }
    }
    let mut incoming: List<[Idx; 3]> = comm.exchange(reversed).into_iter().flatten().collect();
    incoming.sort_unstable();
    let mut incoming = incoming.into_iter().peekable();

    let (mut offsets, mut targets, mut weights) = (List::filled(1, 0), List::new(), List::new());
    let (mut both_ways, mut description) = (List::new(), None);
    for (vertex, id) in distribution.own().enumerate() {
        both_ways.clear();
        both_ways.extend(edges(rows, vertex, id).map(|(target, weight)| (target, 0, weight)));
        while let Some([_, source, weight]) = incoming.next_if(|edge| edge[0] as usize == id) {
            both_ways.push((source, 1, weight));
        }
        both_ways.sort_unstable();
        for run in both_ways.chunk_by(|a, b| a.0 == b.0) {
            let sum = |way: u8| {
                let listed = run.iter().filter(|edge| edge.1 == way);
                listed.map(|edge| wide(edge.2)).reduce(i64::saturating_add)
            };
            let (out, back) = (sum(0), sum(1));
            targets.push(run[0].0);
            weights.push(out.max(back).unwrap_or(0).min(wide(Idx::MAX)) as Idx);
            if description.is_none() && out > back {
                let (u, v, out) = (id as Idx + base, run[0].0 + base, out.unwrap_or(0));
                description = Some(match back {
                    None => format!("vertex {u} lists {v}, but vertex {v} does not list {u}"),
                    Some(back) => {
                        format!("the edge from {u} to {v} weighs {out}, but from {v} to {u} {back}")
                    }
                });
            }
        }
        offsets.push(Idx::try_from(targets.len()).unwrap_or_else(|_| memory::exhausted()));
    }
    (Rows { offsets, targets, weights: Some(weights) }, description)
}
