//! Contracting clusters that span ranks.
//!
//! Each rank merges the rows of its members of a cluster, and sends that partial row to the owner of
//! the coarse vertex, which merges once more.

use crate::coarsen::contract_by;
use crate::distributed::comm::{ByRank, Comm};
use crate::distributed::graph::{Distribution, Halo, IdSet, Projection, Seams, Shard};
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::{Buffer, Idx, List, memory, parallel};

/// Contracts the clusters of `fine`. The own vertices' `labels` are ids of any of its vertices.
pub fn contract(comm: &Comm, fine: &Shard, labels: &[Idx]) -> (Shard, Projection) {
    let clusters = IdSet::new(fine.total, labels.len(), labels.iter().copied());
    let parents = Buffer::from_fn(labels.len(), |vertex| clusters.place(labels[vertex]) as u32);
    let (distribution, ids) = number(comm, fine, &clusters, &parents);
    let route = Halo::new(comm, &distribution, &ids);
    let edges = partial_rows(comm, fine, &distribution, &ids, &parents);
    let (degrees, edges) = (edges.0, comm.exchange(edges.1));
    let degrees: List<(usize, u32)> = route.report(comm, |cluster| degrees[cluster]).collect();
    let (mut coarse, ghosts) = merge_arrivals(&distribution, &degrees, edges);

    let (graph, n) = (fine.view(), coarse.starts.len());
    let add_up = |weight: &dyn Fn(usize) -> i64, sums: &mut [i64], stride: usize| {
        let mut partial = List::filled(ids.len(), 0);
        (0..parents.len()).for_each(|vertex| partial[parents[vertex] as usize] += weight(vertex));
        route.report(comm, |at| partial[at]).for_each(|(own, sum)| sums[own * stride] += sum);
    };
    add_up(&|vertex| graph.weight(vertex), coarse.weights.insert(Buffer::zeroed(n)), 1);
    if graph.ncon > 1 {
        // One spare vertex, so that a rank without any still has a place for each constraint.
        (coarse.ncon, coarse.constraints) = (graph.ncon, Buffer::zeroed((n + 1) * graph.ncon));
        for at in 0..graph.ncon {
            add_up(
                &|vertex| graph.weight_in(vertex, at),
                &mut coarse.constraints[at..],
                graph.ncon,
            );
        }
    }
    let shard =
        Shard::of_merged_rows(Seams::new(comm, distribution, ghosts.ids()), &coarse.view(), &[]);
    (shard, Projection { parents, route: Some(route) })
}

/// Numbers the clusters of all ranks in the order of their labels, and gives each rank a run of
/// them with an equal share of the fine edges. Returns that, and the ids of this rank's `clusters`.
fn number(
    comm: &Comm,
    fine: &Shard,
    clusters: &IdSet,
    parents: &[u32],
) -> (Distribution, List<Idx>) {
    let (graph, mut partial) = (fine.view(), List::filled(clusters.ids().len(), 0));
    for (vertex, &parent) in parents.iter().enumerate() {
        partial[parent as usize] += 1 + graph.degree(vertex) as i64;
    }
    let founders = Halo::new(comm, fine.distribution(comm), clusters.ids());
    let mut work = List::filled(fine.own(), 0);
    founders.report(comm, |at| partial[at]).for_each(|(founder, sum)| work[founder] += sum);
    let own = [work.iter().filter(|&&work| work > 0).count() as i64, work.iter().sum()];
    let (before, [total]) = (comm.sum_before(own.into_iter().collect()), comm.sum([own[1]]));
    let (mut id, mut done, mut counts) = (before[0], before[1], List::filled(comm.size(), 0));
    let share = total / comm.size() as i64 + 1;
    for work in work.iter_mut().filter(|work| **work > 0) {
        counts[(done / share) as usize] += 1;
        (done, *work, id) = (done + *work, id, id + 1);
    }
    let count = comm.sum_each(counts)[comm.rank()] as usize;
    let ids = founders.fetch(comm, |founder| work[founder] as Idx).collect();
    (Distribution::of_counts(comm, count), ids)
}

/// The degree of this rank's partial row of each cluster with these `ids`, and their edges by owner.
fn partial_rows(
    comm: &Comm,
    fine: &Shard,
    coarse: &Distribution,
    ids: &[Idx],
    parents: &[u32],
) -> (List<u32>, ByRank<[Idx; 2]>) {
    let graph = fine.view();
    let mut of_vertex = Buffer::zeroed(graph.n());
    parallel::fill(&mut of_vertex[..fine.own()], |vertex| ids[parents[vertex] as usize]);
    fine.halo.update(comm, &mut of_vertex);
    let seen = IdSet::new(coarse.total(), graph.n(), of_vertex.iter().copied());
    let places = Buffer::from_fn(graph.n(), |vertex| seen.place(of_vertex[vertex]) as u32);
    // The rows of ghosts are their owners' business.
    let ends = Buffer::from_fn(graph.n(), |at| if at < fine.own() { graph.ends[at] } else { 0 });
    let starts = Buffer::from_fn(graph.n(), |at| graph.starts[at].min(ends[at]));
    let own_rows = Csr { starts: &starts, ends: &ends, ..unweighted(graph) };
    let merged = contract_by(&own_rows, &places, seen.ids().len());

    let (merged, mut edges) = (merged.view(), comm.empty_lists());
    let degrees: List<u32> = ids.iter().map(|&id| merged.degree(seen.place(id)) as u32).collect();
    let mut done = 0;
    for alike in ids.chunk_by(|&a, &b| coarse.owner(a as usize) == coarse.owner(b as usize)) {
        let edges = &mut edges[coarse.owner(alike[0] as usize)];
        edges.reserve(degrees[done..][..alike.len()].iter().map(|&degree| degree as usize).sum());
        done += alike.len();
        for &id in alike {
            merged.for_edges(seen.place(id), |other, weight| {
                edges.push([seen.ids()[other], weight as Idx])
            });
        }
    }
    (degrees, edges)
}

/// Merges the partial rows, each of an own coarse vertex and a degree, whose `edges` have arrived.
/// Returns the rows in local numbers, and the ghosts.
fn merge_arrivals(
    coarse: &Distribution,
    partial: &[(usize, u32)],
    edges: ByRank<[Idx; 2]>,
) -> (OwnedCsr, IdSet) {
    let (first, own) = (coarse.own().start as Idx, coarse.own().len());
    let arcs: usize = edges.iter().map(|edges| edges.len()).sum();
    let is_foreign = |id: &Idx| (id - first) as usize >= own;
    let foreign = edges.iter().flatten().map(|edge| edge[0]).filter(is_foreign);
    let ghosts = IdSet::new(coarse.total(), arcs, foreign);
    // The coarse vertices, without edges, and then each partial row as a member of its vertex.
    let count = own + ghosts.ids().len();
    let n = count + partial.len();
    if n > i32::MAX as usize || Idx::try_from(arcs).is_err() {
        memory::exhausted();
    }
    let (mut targets, mut weights, mut at) = (Buffer::zeroed(arcs), Buffer::zeroed(arcs), 0);
    for [id, weight] in edges.into_iter().flatten() {
        targets[at] = if is_foreign(&id) { (own + ghosts.place(id)) as Idx } else { id - first };
        weights[at] = weight;
        at += 1;
    }
    let mut offsets = Buffer::<Idx>::zeroed(n + 1);
    (count..n).for_each(|row| offsets[row + 1] = offsets[row] + partial[row - count].1 as Idx);
    let parents =
        Buffer::from_fn(n, |row| row.checked_sub(count).map_or(row, |at| partial[at].0) as u32);
    let rows = Csr {
        starts: &offsets[..n],
        ends: &offsets[1..],
        targets: &targets,
        edge_weights: Some(&weights),
        weights: VertexWeights::Unit,
        ncon: 1,
        constraints: &[],
        total_weight: n as i64,
        edge_weight_bound: 0,
    };
    (contract_by(&rows, &parents, count), ghosts)
}

fn unweighted(graph: Csr) -> Csr {
    let total_weight = graph.n() as i64;
    Csr { weights: VertexWeights::Unit, ncon: 1, constraints: &[], total_weight, ..graph }
}
