//! Size-constrained label propagation across chunks, made deterministic by sub-rounds.
//!
//! In a sub-round some of the vertices propose a cluster while nothing changes; then each cluster
//! admits its applicants in a fixed order. After Meyerhenke, Sanders and Schulz, "Partitioning
//! Complex Networks via Size-constrained Clustering", and Gottesbüren and Hamann, "Deterministic
//! Parallel Hypergraph Partitioning".

use super::clustering::{Clustering, JOINED};
use super::ratings::RatingSpace;
use super::rules::{self, DEGREE_CLASSES, MOST_RATED_EDGES};
use super::sampling::has_hubs;
use crate::collections::Buckets;
use crate::runtime::primitives::{Shared, SharedBytes, prefetch, widest};
use crate::runtime::{List, parallel, random};

/// More sub-rounds let vertices see more of each other's moves, and cost more barriers.
const SUB_ROUNDS: usize = DEGREE_CLASSES * SPLITS_PER_CLASS;
/// Sub-rounds for each class of degrees.
const SPLITS_PER_CLASS: usize = 3;
/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 4;
/// More even out the threads' work, and each has a bucket for every owner in every sub-round.
const PIECES_PER_THREAD: usize = 4;
/// The fewest vertices of a sub-round that are worth a task.
const FEWEST_VISITS: usize = 64;
/// A vertex takes about as long as so many of its edges.
const VERTEX_COST: usize = 4;

/// Which vertices move, and where they want to go.
pub enum Round<'a> {
    /// Those that are still alone, rated as in [`super::aggregate`].
    Leftovers { join_bias: f32 },
    /// Those marked in `active`, low degrees first, to the cluster with the best connection.
    /// Unless the round is the `last`, the neighbours of moved vertices are marked for the next.
    Active { active: &'a mut [u8], last: bool },
}

#[derive(Clone, Copy)]
struct Proposal {
    vertex: u32,
    size: u32,
    cluster: u32,
}

/// Runs one round, and returns the number of vertices that moved.
pub fn run(clustering: &mut Clustering, round: Round, seed: u64) -> usize {
    let graph = clustering.graph;
    let (join_bias, active, wake) = match round {
        Round::Leftovers { join_bias } => (Some(join_bias), None, false),
        Round::Active { active, last } => (None, Some(SharedBytes::new(active)), !last),
    };
    let schedule = schedule(clustering, active, seed);
    // Who admits to which cluster does not affect the outcome, so it may follow the thread count.
    let visits: usize = schedule.iter().map(|piece| piece.all().len()).sum();
    let useful = visits / SUB_ROUNDS / FEWEST_VISITS + 1;
    let owners =
        if graph.n() > parallel::GRAIN { useful.min(2 * parallel::width() - 1) } else { 1 };
    let owner_bits = graph.n().div_ceil(owners).next_power_of_two().ilog2();
    let mut moved = 0;
    let scratch = parallel::Stash::<(RatingSpace, List<Proposal>)>::default();
    for sub_round in 0..SUB_ROUNDS {
        let buckets = parallel::map_with(
            schedule.chunks(schedule.len().div_ceil(useful).max(1)),
            || scratch.lend(),
            |loan, pieces| {
                let (space, proposals) = &mut loan.space;
                proposals.clear();
                for vertices in pieces.iter().map(|piece| piece.get(sub_round)) {
                    widest(
                        #[inline(always)]
                        || {
                            for (at, &vertex) in vertices.iter().enumerate() {
                                look_ahead(clustering, &vertices[at..], join_bias.is_some());
                                active.inspect(|active| active.set(vertex as usize, 0));
                                let vertex = vertex as usize;
                                if let Some(proposal) =
                                    propose(clustering, vertex, join_bias, seed, space)
                                {
                                    proposals.push(proposal);
                                }
                            }
                        },
                    );
                }
                Buckets::new(proposals, owners, |proposal| proposal.cluster as usize >> owner_bits)
            },
        );

        let (labels, cap) = (Shared::new(&mut clustering.labels), clustering.sizer.cap);
        let ranges = clustering.sizes.chunks_mut(1 << owner_bits).enumerate();
        let departures = parallel::map(ranges, |(owner, sizes)| {
            let mut departures = List::new();
            let proposals = Buckets::gather(&buckets, owner);
            departures.reserve(proposals.len());
            for (at, proposal) in proposals.iter().enumerate() {
                if let Some(coming) = proposals.get(at + 4 * LOOKAHEAD) {
                    prefetch(sizes, coming.cluster as usize - (owner << owner_bits));
                }
                let size = &mut sizes[proposal.cluster as usize - (owner << owner_bits)];
                if (*size & !JOINED) + proposal.size <= cap {
                    *size = (*size + proposal.size) | JOINED;
                    let vertex = proposal.vertex as usize;
                    departures.push(Proposal { cluster: labels.get(vertex), ..*proposal });
                    labels.set(vertex, proposal.cluster);
                }
            }
            departures
        });

        let sizes = Shared::new(&mut clustering.sizes);
        moved += departures.iter().map(|departures| departures.len()).sum::<usize>();
        parallel::for_each(departures.into_iter(), |departures| {
            for Proposal { vertex, size, cluster } in departures {
                if join_bias.is_some() {
                    // A vertex that was alone shares its old cluster with no other that leaves.
                    sizes.set(cluster as usize, sizes.get(cluster as usize) - size);
                } else {
                    sizes.add(cluster as usize, size.wrapping_neg());
                }
                if let (Some(active), true) = (active, wake) {
                    graph.neighbours(vertex as usize).for_each(|other| active.set(other, 1));
                }
            }
        });
    }
    moved
}

/// For each task, its vertices by sub-round.
fn schedule(clustering: &Clustering, active: Option<SharedBytes>, seed: u64) -> List<Buckets<u32>> {
    let graph = clustering.graph;
    let mean_degree = graph.arcs().div_ceil(graph.n().max(1)).max(1);
    // Applicants are admitted in the order of their ids however the pieces are cut.
    let smallest = (SUB_ROUNDS * parallel::GRAIN / 16 / mean_degree).max(64);
    let piece = (graph.n() / (PIECES_PER_THREAD * parallel::width().max(8))).max(smallest);
    let pieces = if parallel::width() > 1 && piece < graph.n() && has_hubs(graph) {
        let cost = |vertex: usize| VERTEX_COST + graph.degree(vertex).min(MOST_RATED_EDGES);
        parallel::ranges_by_cost(graph.n(), piece * (VERTEX_COST + mean_degree), cost)
    } else {
        parallel::ranges(graph.n(), piece).collect()
    };
    parallel::map_with(pieces.into_iter(), List::new, |chosen, vertices| {
        chosen.clear();
        let takes_part = |&vertex: &usize| match active {
            Some(active) => active.get(vertex) != 0,
            None => is_alone(clustering, vertex),
        };
        chosen.extend(vertices.filter(takes_part).map(|vertex| vertex as u32));
        Buckets::new(chosen, SUB_ROUNDS, |&vertex| {
            if active.is_none() {
                // Runs of vertices stay together, so that their edges are read in one sweep.
                return random::below(random::hash(seed, u64::from(vertex >> 3)), SUB_ROUNDS);
            }
            let hash = random::hash(seed, vertex.into());
            rules::sub_round(graph.degree(vertex as usize), mean_degree, hash, SPLITS_PER_CLASS)
        })
    })
}

#[inline(always)]
fn is_alone(clustering: &Clustering, vertex: usize) -> bool {
    (1..JOINED).contains(&clustering.sizes[vertex])
}

/// Requests the edges, labels and sizes that the `coming` vertices will need, each a stage
/// further ahead than what depends on it.
#[inline(always)]
fn look_ahead(clustering: &Clustering, coming: &[u32], rates_sizes: bool) {
    let graph = clustering.graph;
    if graph.is_large() && coming.len() > 4 * LOOKAHEAD {
        graph.prefetch_row(coming[4 * LOOKAHEAD] as usize);
        graph.prefetch_edges(coming[3 * LOOKAHEAD] as usize);
        let (labels, sizes) = (&*clustering.labels, &*clustering.sizes);
        graph
            .neighbours(coming[2 * LOOKAHEAD] as usize)
            .take(64)
            .for_each(|other| prefetch(labels, other));
        if rates_sizes && is_alone(clustering, coming[LOOKAHEAD] as usize) {
            graph
                .neighbours(coming[LOOKAHEAD] as usize)
                .take(64)
                .for_each(|other| prefetch(sizes, labels[other] as usize));
        }
    }
}

#[inline(always)]
fn propose(
    clustering: &Clustering,
    vertex: usize,
    join_bias: Option<f32>,
    seed: u64,
    space: &mut RatingSpace,
) -> Option<Proposal> {
    let Clustering { graph, sizer, .. } = *clustering;
    let (labels, sizes) = (&*clustering.labels, &*clustering.sizes);
    if join_bias.is_some() && !is_alone(clustering, vertex) {
        return None;
    }
    let (own, size) = (labels[vertex], sizer.size(graph, vertex));
    if size >= sizer.cap {
        return None;
    }
    let salt = random::hash(seed, vertex as u64) as u32;
    let admits = |cluster: u32| (sizes[cluster as usize] & !JOINED) + size <= sizer.cap;
    let choice = match join_bias {
        Some(join_bias) => best_cluster(clustering, vertex, salt, space, |cluster, connection| {
            let theirs = sizes[cluster as usize];
            let appeal =
                [1.0, join_bias][(theirs >> 31) as usize] / (theirs & !JOINED) as i32 as f32;
            (connection as i32 as f32 * appeal).to_bits() * u32::from(admits(cluster))
        }),
        // The strongest cluster mostly has room, which saves looking up the sizes of the others.
        None => match best_cluster(clustering, vertex, salt, space, |_, connection| connection) {
            strongest if strongest == own || admits(strongest) => strongest,
            _ => best_cluster(clustering, vertex, salt, space, |cluster, connection| {
                connection * u32::from((cluster == own) | admits(cluster))
            }),
        },
    };
    (choice != own).then_some(Proposal { vertex: vertex as u32, size, cluster: choice })
}

/// The cluster around `vertex` with the highest rating, which must grow with the connection. Its
/// own wins a tie, and `salt` breaks the others.
#[inline(always)]
fn best_cluster(
    clustering: &Clustering,
    vertex: usize,
    salt: u32,
    space: &mut RatingSpace,
    rating: impl Fn(u32, u32) -> u32,
) -> u32 {
    let (graph, groups, labels) = (clustering.graph, clustering.groups, &*clustering.labels);
    let mut ratings = space.start(graph.degree(vertex).min(MOST_RATED_EDGES) + 1);
    let (dropped_bits, mut best) = (graph.excess_edge_bits(30), 0);
    graph.for_narrow_edges(
        vertex,
        MOST_RATED_EDGES,
        dropped_bits,
        #[inline(always)]
        |other, weight| {
            if groups.is_none_or(|groups| groups[other] == groups[vertex]) {
                let cluster = labels[other];
                let connection = ratings.add(cluster, weight);
                best = best.max(rules::rank(rating(cluster, connection), cluster, salt));
            }
        },
    );
    let own = labels[vertex];
    if rating(own, ratings.add(own, 0)) >= (best >> 32) as u32 { own } else { best as u32 ^ salt }
}
