//! Moving rows to other ranks.

use super::rows::allocate;
use super::{Distribution, Halo, IdSet, Projection, Shard};
use crate::distributed::comm::{ByRank, Comm};
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::primitives::{prefetch, widest};
use crate::runtime::{Buffer, Idx, List, parallel};

/// How many rows ahead memory is requested.
const LOOKAHEAD: usize = 12;

/// Own vertices that go to one rank, and get consecutive numbers there.
pub struct Run<'a> {
    pub rank: usize,
    /// The new owner numbers its runs by ascending key, and then by sender.
    pub key: u64,
    pub vertices: &'a [u32],
}

/// What one rank sends to another.
#[derive(Default)]
struct Parcel {
    /// For each run its key, vertices and edge ends.
    runs: List<[u64; 3]>,
    /// For each vertex its number on the sender, and its degree.
    heads: List<[u32; 2]>,
    targets: List<Idx>,
    edge_weights: List<Idx>,
    /// For each vertex its weight, followed by its constraints if there are several.
    weights: List<i64>,
}

/// A run that has arrived.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    key: u64,
    sender: usize,
    first_head: usize,
    count: usize,
    first_arc: usize,
    arcs: usize,
}

/// Sends each own vertex of `rows`, whose neighbours have the global ids `id`, to the rank of its
/// run. The `runs` ascend by rank. Returns the graph as it is spread then.
pub fn migrate(
    comm: &Comm,
    before: &Distribution,
    rows: &Csr,
    id: impl Fn(Idx) -> Idx + Sync,
    runs: &[Run],
) -> (Shard, Projection) {
    let bound_for = |rank: usize| {
        &runs[runs.partition_point(|run| run.rank < rank)
            ..runs.partition_point(|run| run.rank <= rank)]
    };
    let mut parcels = parallel::map(0..comm.size(), |rank| pack(rows, &id, bound_for(rank)));
    let sent = parcels
        .iter()
        .map(|parcel| parcel.heads.len())
        .enumerate()
        .filter(|sent| sent.1 > 0)
        .collect();
    deliver(comm, &mut parcels, rows);

    let arrivals = arrivals(&parcels);
    let mut numbers: ByRank<u32> =
        parcels.iter().map(|parcel| List::filled(parcel.heads.len(), 0)).collect();
    let mut own = 0;
    for run in &arrivals {
        let places = numbers[run.sender][run.first_head..][..run.count].iter_mut();
        places.zip(own..).for_each(|(place, number)| *place = number as u32);
        own += run.count;
    }
    let after = Distribution::of_counts(comm, own);
    let foreign = translate(before, &mut parcels, &numbers, own);

    let mut parents = Buffer::zeroed(before.own().len());
    let departures = runs.iter().flat_map(|run| run.vertices);
    departures.zip(0..).for_each(|(&vertex, slot)| parents[vertex as usize] = slot);
    let projection = Projection { parents, route: Some(Halo::of_lists(sent, numbers)) };
    // The former owners learn the new ids, and tell them to the ranks that now have them for ghosts.
    let first = after.own().start;
    let new_ids = projection
        .project(comm, Buffer::zeroed(before.own().len()), |vertex| (first + vertex) as Idx);
    let strangers = IdSet::new(before.total(), foreign.len(), foreign.iter().copied());
    let renamed: List<Idx> =
        Halo::new(comm, before, strangers.ids()).fetch(comm, |vertex| new_ids[vertex]).collect();
    drop(new_ids);
    let ghosts = IdSet::new(after.total(), renamed.len(), renamed.iter().copied());
    let ghost_of = |old_id: Idx| (own + ghosts.place(renamed[strangers.place(old_id)])) as Idx;

    let arcs: usize = arrivals.iter().map(|run| run.arcs).sum();
    let mut graph = allocate(own + ghosts.ids().len(), arcs + foreign.len(), rows);
    unpack(&mut graph, &parcels, &arrivals, ghost_of);
    drop(parcels);
    (Shard::of_local_rows(comm, after, ghosts.ids(), graph), projection)
}

fn weights_per_vertex(rows: &Csr) -> usize {
    match rows.weights {
        VertexWeights::Unit => 0,
        _ => 1 + if rows.ncon > 1 { rows.ncon } else { 0 },
    }
}

fn pack(rows: &Csr, id: impl Fn(Idx) -> Idx, runs: &[Run]) -> Parcel {
    let mut parcel = Parcel::default();
    parcel.heads.reserve(runs.iter().map(|run| run.vertices.len()).sum());
    let mut starts: List<Idx> =
        List::with_capacity(runs.iter().map(|run| run.vertices.len()).sum());
    for run in runs {
        let mut arcs = 0;
        for &vertex in run.vertices {
            let row = rows.row(vertex as usize);
            parcel.heads.push([vertex, row.len() as u32]);
            starts.push(row.start as Idx);
            arcs += row.len();
        }
        parcel.runs.push([run.key, run.vertices.len() as u64, arcs as u64]);
    }
    let arcs = parcel.runs.iter().map(|run| run[2] as usize).sum();
    let copy = |column: &[Idx], copy: &mut List<Idx>| {
        copy.reserve(arcs);
        for (at, (&start, head)) in starts.iter().zip(&parcel.heads).enumerate() {
            if let Some(&coming) = starts.get(at + LOOKAHEAD) {
                prefetch(column, coming as usize);
            }
            copy.extend_from_slice(&column[start as usize..][..head[1] as usize]);
        }
    };
    copy(rows.targets, &mut parcel.targets);
    parcel.targets.iter_mut().for_each(|target| *target = id(*target));
    if let Some(weights) = rows.edge_weights {
        copy(weights, &mut parcel.edge_weights);
    }
    if weights_per_vertex(rows) > 0 {
        parcel.weights.reserve(parcel.heads.len() * weights_per_vertex(rows));
        for &[vertex, _] in &parcel.heads {
            parcel.weights.push(rows.weight(vertex as usize));
            if rows.ncon > 1 {
                parcel.weights.extend_from_slice(rows.constraints_of(vertex as usize));
            }
        }
    }
    parcel
}

/// Replaces the parcel for each rank by the one from it, an array at a time to save memory.
fn deliver(comm: &Comm, parcels: &mut [Parcel], rows: &Csr) {
    fn swap<T>(
        parcels: &mut [Parcel],
        array: fn(&mut Parcel) -> &mut List<T>,
        exchange: impl FnOnce(ByRank<T>) -> ByRank<T>,
    ) {
        let outgoing = parcels.iter_mut().map(|parcel| std::mem::take(array(parcel))).collect();
        parcels.iter_mut().zip(exchange(outgoing)).for_each(|(parcel, list)| *array(parcel) = list);
    }
    swap(parcels, |parcel| &mut parcel.runs, |lists| comm.exchange(lists));
    let total = |column: usize| -> List<usize> {
        parcels
            .iter()
            .map(|parcel| parcel.runs.iter().map(|run| run[column] as usize).sum())
            .collect()
    };
    let (heads, arcs, stride) = (total(1), total(2), weights_per_vertex(rows));
    swap(
        parcels,
        |parcel| &mut parcel.heads,
        |lists| comm.exchange_expecting(lists, |rank| heads[rank]),
    );
    let by_arcs = |lists| comm.exchange_expecting(lists, |rank| arcs[rank]);
    swap(parcels, |parcel| &mut parcel.targets, by_arcs);
    if rows.edge_weights.is_some() {
        swap(parcels, |parcel| &mut parcel.edge_weights, by_arcs);
    }
    if stride > 0 {
        let by_vertices = |lists| comm.exchange_expecting(lists, |rank| stride * heads[rank]);
        swap(parcels, |parcel| &mut parcel.weights, by_vertices);
    }
}

/// The runs of all `parcels`, in their new order.
fn arrivals(parcels: &[Parcel]) -> List<Arrival> {
    let mut arrivals = List::new();
    for (sender, parcel) in parcels.iter().enumerate() {
        let (mut first_head, mut first_arc) = (0, 0);
        for &[key, count, arcs] in &parcel.runs {
            let (count, arcs) = (count as usize, arcs as usize);
            arrivals.push(Arrival { key, sender, first_head, count, first_arc, arcs });
            (first_head, first_arc) = (first_head + count, first_arc + arcs);
        }
    }
    arrivals.sort_unstable();
    arrivals
}

/// Gives each neighbour that has arrived too its new number, and each other one the complement of
/// its old id. Returns those ids, once for each edge.
fn translate(
    before: &Distribution,
    parcels: &mut [Parcel],
    numbers: &ByRank<u32>,
    own: usize,
) -> List<Idx> {
    let old_ids = || {
        parcels.iter().enumerate().flat_map(|(sender, parcel)| {
            let first = before.range(sender).start as Idx;
            parcel.heads.iter().map(move |head| first + head[0] as Idx)
        })
    };
    let (arrived, mut by_place) = (IdSet::new(before.total(), own, old_ids()), Buffer::zeroed(own));
    widest(
        #[inline(always)]
        || {
            for (old_id, &number) in old_ids().zip(numbers.iter().flatten()) {
                by_place[arrived.place(old_id)] = number as Idx;
            }
        },
    );
    let pieces = parcels.iter_mut().flat_map(|parcel| parcel.targets.chunks_mut(parallel::GRAIN));
    parallel::concat(&parallel::map(pieces.collect::<List<_>>().into_iter(), |targets| {
        let mut foreign = List::new();
        widest(
            #[inline(always)]
            || {
                for target in targets {
                    *target = match arrived.find(*target) {
                        Some(place) => by_place[place],
                        None => (!*target, foreign.push(*target)).0,
                    };
                }
            },
        );
        foreign
    }))
}

fn unpack(
    graph: &mut OwnedCsr,
    parcels: &[Parcel],
    arrivals: &[Arrival],
    ghost_of: impl Fn(Idx) -> Idx,
) {
    let (mut vertex, mut arc, ncon) = (0, 0, graph.ncon);
    for run in arrivals {
        let (parcel, arcs) = (&parcels[run.sender], run.first_arc..run.first_arc + run.arcs);
        for (to, &from) in graph.targets[arc..].iter_mut().zip(&parcel.targets[arcs.clone()]) {
            *to = if from < 0 { ghost_of(!from) } else { from };
        }
        if let Some(weights) = &mut graph.edge_weights {
            weights[arc..][..run.arcs].copy_from_slice(&parcel.edge_weights[arcs]);
        }
        let stride = parcel.weights.len() / parcel.heads.len().max(1);
        for head in run.first_head..run.first_head + run.count {
            graph.starts[vertex] = arc as Idx;
            arc += parcel.heads[head][1] as usize;
            graph.ends[vertex] = arc as Idx;
            if let Some(weights) = &mut graph.weights {
                weights[vertex] = parcel.weights[head * stride];
            }
            if ncon > 1 {
                let constraints = &parcel.weights[head * stride + 1..][..ncon];
                graph.constraints[vertex * ncon..][..ncon].copy_from_slice(constraints);
            }
            vertex += 1;
        }
    }
}
