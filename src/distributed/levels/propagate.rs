//! Size-constrained label propagation across ranks, after Sanders and Seemaier, "Distributed Deep
//! Multilevel Graph Partitioning".
//!
//! A cluster is named after the vertex that founded it, whose owner keeps its size. In a sub-round
//! some vertices apply to the cluster they are connected to best, the owners admit them while there
//! is room, and the ghosts learn the outcome.

use super::Level;
use crate::coarsen::rules::{
    self, DEGREE_CLASSES, MOST_RATED_EDGES, TWO_HOP_THRESHOLD, TwoHopCluster,
};
use crate::coarsen::{Clusterer, Method};
use crate::collections::{Buckets, SparseMap};
use crate::distributed::comm::Comm;
use crate::distributed::graph::Shard;
use crate::graph::Csr;
use crate::runtime::primitives::{prefetch, widest};
use crate::runtime::{Buffer, Idx, List, parallel, random};

/// The rounds on a mesh, whose own methods do not span ranks.
const MESH_ROUNDS: u32 = 2;
/// Sub-rounds for each class: more let vertices see more of each other's moves, and cost messages.
const SPLITS_PER_CLASS: usize = 2;
/// Sizes add up to fewer bits than this.
const SIZE_BITS: u32 = 29;
/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 4;
/// Vertices in one task.
const PIECE: usize = 1 << 10;

struct Clusters<'a> {
    shard: &'a Shard,
    graph: Csr<'a>,
    groups: Option<&'a [u32]>,
    /// Weights lose this many bits to become sizes.
    dropped_bits: u32,
    /// The largest size of a cluster.
    cap: Idx,
    /// For each own vertex and ghost its cluster, and that cluster's size when it last heard.
    known: Buffer<[Idx; 2]>,
    /// The true size of the cluster that each own vertex has founded.
    sizes: Buffer<Idx>,
}

/// The cluster of each own vertex of `level`, as the global id of its founder. None spans two
/// `groups`. With `anywhere`, vertices that stay alone merge even if they have nothing in common.
pub fn cluster(
    comm: &Comm,
    level: &Level,
    clusterer: &Clusterer,
    groups: Option<&[u32]>,
    anywhere: bool,
) -> Buffer<Idx> {
    let (shard, graph, own) = (&level.shard, level.shard.view(), level.shard.own());
    let dropped_bits = (clusterer.max_weight.max(1).ilog2() + 1).saturating_sub(SIZE_BITS);
    let cap = (clusterer.max_weight >> dropped_bits).max(2) as Idx;
    let (known, sizes) = (Buffer::zeroed(graph.n()), Buffer::zeroed(own));
    let mut clusters = Clusters { shard, graph, groups, dropped_bits, cap, known, sizes };
    for vertex in 0..own {
        clusters.sizes[vertex] = clusters.size(vertex);
        clusters.known[vertex] = [shard.global_id(vertex) as Idx, clusters.sizes[vertex]];
    }
    let mean_degree = level.arcs.div_ceil(level.vertices).max(1);
    let vertices: List<u32> = (0..own as u32).collect();
    let rounds =
        if let Method::Propagate { rounds } = clusterer.method { rounds } else { MESH_ROUNDS };
    for round in 0..u64::from(rounds) {
        let seed = random::hash(clusterer.seed, round);
        let schedule = Buckets::new(&vertices, DEGREE_CLASSES * SPLITS_PER_CLASS, |&vertex| {
            let hash = random::hash(seed, shard.global_id(vertex as usize) as u64);
            rules::sub_round(graph.degree(vertex as usize), mean_degree, hash, SPLITS_PER_CLASS)
        });
        for sub_round in 0..DEGREE_CLASSES * SPLITS_PER_CLASS {
            clusters.run_sub_round(comm, schedule.get(sub_round), seed);
        }
    }
    clusters.merge_singletons(comm, level.vertices, anywhere);
    Buffer::from_fn(own, |vertex| clusters.known[vertex][0])
}

impl Clusters<'_> {
    #[inline(always)]
    fn size(&self, vertex: usize) -> Idx {
        (self.graph.weight(vertex) >> self.dropped_bits).clamp(1, 1 << SIZE_BITS) as Idx
    }

    fn run_sub_round(&mut self, comm: &Comm, vertices: &[u32], seed: u64) {
        let (distribution, own) = (self.shard.distribution(comm), self.shard.ids.clone());
        for known in
            self.known[..own.len()].iter_mut().filter(|known| own.contains(&(known[0] as usize)))
        {
            known[1] = self.sizes[known[0] as usize - own.start];
        }
        self.shard.halo.update(comm, &mut self.known);
        let proposals =
            parallel::map_with(vertices.chunks(PIECE), SparseMap::default, |space, piece| {
                let mut proposals = List::new();
                widest(
                    #[inline(always)]
                    || {
                        for (at, &vertex) in piece.iter().enumerate() {
                            self.look_ahead(&piece[at..]);
                            if let Some(cluster) = self.best_cluster(vertex as usize, seed, space) {
                                proposals.push((vertex as usize, cluster));
                            }
                        }
                    },
                );
                proposals
            });
        let (mut applications, mut applicants) = (comm.empty_lists(), comm.empty_lists());
        for &(vertex, cluster) in proposals.iter().flatten() {
            let owner = distribution.owner(cluster as usize);
            applications[owner].push([cluster, self.size(vertex)]);
            applicants[owner].push((vertex, cluster));
        }
        // The answer is the cluster's new size, or 0 for a refusal.
        let answers = comm.ask(applications, |[cluster, size]| {
            let total = &mut self.sizes[cluster as usize - own.start];
            let is_admitted = *total + size <= self.cap;
            *total += size * Idx::from(is_admitted);
            *total * Idx::from(is_admitted)
        });
        let mut departures = comm.empty_lists();
        for (&(vertex, cluster), &size) in applicants.iter().flatten().zip(answers.iter().flatten())
        {
            if size > 0 {
                let [former, _] = std::mem::replace(&mut self.known[vertex], [cluster, size]);
                departures[distribution.owner(former as usize)].push([former, self.size(vertex)]);
            }
        }
        for [cluster, size] in comm.exchange(departures).into_iter().flatten() {
            self.sizes[cluster as usize - own.start] -= size;
        }
    }

    #[inline(always)]
    fn look_ahead(&self, coming: &[u32]) {
        if self.graph.is_large() && coming.len() > 2 * LOOKAHEAD {
            self.graph.prefetch_edges(coming[2 * LOOKAHEAD] as usize);
            let neighbours = self.graph.neighbours(coming[LOOKAHEAD] as usize);
            neighbours.take(64).for_each(|other| prefetch(&self.known, other));
        }
    }

    /// The cluster with room that `vertex` is connected to best, unless that is its own.
    #[inline(always)]
    fn best_cluster(&self, vertex: usize, seed: u64, space: &mut SparseMap) -> Option<Idx> {
        let (own, room) = (self.known[vertex][0], self.cap - self.size(vertex));
        if room <= 0 {
            return None;
        }
        // Two clusters with the same key are rated as one, which can only cost a little cut.
        let key = |cluster: Idx| cluster as u32 & (u32::MAX >> 1);
        let salt = random::hash(seed, self.shard.global_id(vertex) as u64) as u32;
        let mut sums = space.start(self.graph.degree(vertex).min(MOST_RATED_EDGES) + 1);
        let mut best = (0, own);
        self.graph.for_narrow_edges(
            vertex,
            MOST_RATED_EDGES,
            0,
            #[inline(always)]
            |other, weight| {
                let [cluster, size] = self.known[other];
                let is_open = ((size <= room) | (cluster == own))
                    & self.groups.is_none_or(|groups| groups[other] == groups[vertex]);
                let connection = sums.add(key(cluster), i64::from(weight) * i64::from(is_open));
                let rating = rules::rank(connection as u32, key(cluster), salt);
                best = std::hint::select_unpredictable(rating > best.0, (rating, cluster), best);
            },
        );
        ((best.0 >> 32) as i64 > sums.add(key(own), 0)).then_some(best.1)
    }

    /// Two-hop clustering: own vertices that are alone merge if they prefer the same cluster.
    fn merge_singletons(&mut self, comm: &Comm, vertices: usize, anywhere: bool) {
        let is_alone = |&vertex: &usize| {
            self.known[vertex][0] as usize == self.shard.global_id(vertex)
                && self.sizes[vertex] == self.size(vertex)
        };
        let describe = |vertex: usize| {
            let strongest = rules::strongest_neighbour(&self.graph, vertex);
            let preferred = strongest.map(|other| self.known[other][0]);
            (self.groups.map_or(0, |groups| groups[vertex]), preferred, vertex)
        };
        let alone = (0..self.shard.own()).filter(is_alone);
        let [count] = comm.sum([self.sizes.iter().filter(|&&size| size > 0).count() as i64]);
        if count as f64 <= TWO_HOP_THRESHOLD * vertices as f64 && !anywhere {
            return;
        }
        let mut singles: List<_> = alone.map(describe).collect();
        singles.sort_unstable();
        for alike in singles.chunk_by(|a, b| a.0 == b.0 && (anywhere || a.1 == b.1)) {
            let mut cluster = TwoHopCluster::new(self.cap as u32);
            for &(.., vertex) in alike {
                let own = self.known[vertex][0];
                self.known[vertex][0] = cluster.place(own, self.size(vertex) as u32).unwrap_or(own);
            }
        }
    }
}
