//! The levels of a distributed graph.
//!
//! While few edges join two ranks, each rank coarsens its own vertices with the shared-memory
//! engine ([`within`]). Otherwise clusters span ranks ([`propagate`], [`across`]).

mod across;
mod fold;
mod propagate;
mod within;

use self::fold::Folding;
use super::comm::Comm;
use super::graph::{Projection, Shard};
use crate::coarsen::{Clusterer, Method};
use crate::deep::home_levels;
use crate::graph::Csr;
use crate::policy::Size;
use crate::runtime::{Buffer, Idx, List, random, wide};
use crate::state::{Home, Homes};

/// With more of its edges between ranks, clusters that ignore those would be poor.
const MOST_CROSSING: f64 = 0.3;
/// A level that keeps more than this share of the vertices calls for a bolder method.
const STALLED: f64 = 0.75;
/// A cluster of a mesh that spans ranks weighs at most so many mean vertices.
const MESH_GROWTH: f64 = 4.0;
/// Edge weights are scaled down until their sum on each rank has so many bits. Then the
/// shared-memory engine leaves them alone, and both ends of an edge keep the same weight.
const EDGE_BITS: u32 = 29;

/// A rank may get a folded level of this fraction of its share of the input, or of so many edge ends.
/// More would show in the time.
const FOLDED_DIVISOR: usize = 3;
const HARMLESS_ARCS: usize = 50_000;

/// One graph of the hierarchy.
pub struct Level {
    pub shard: Shard,
    /// The homes of the own vertices, priced in this level's edge weights.
    pub homes: Homes,
    /// The vertices of all ranks.
    pub vertices: usize,
    /// Their edge ends.
    pub arcs: usize,
    /// How many of those lead to another rank.
    pub crossing: usize,
    /// The weight of all vertices.
    pub weight: i64,
    /// Whether the edge weights had to be scaled down.
    pub is_scaled: bool,
    /// Every so many ranks hold a shard of it.
    pub stride: usize,
}

/// A graph and its ever coarser contractions.
pub struct Levels {
    finest: Level,
    /// Each coarser level, with the projection that leads to it.
    coarser: List<(Projection, Level)>,
    folding: Folding,
}

/// How clusters are sought, each way bolder than the last.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reach {
    Within,
    Across,
    /// Across, and what stays alone merges with anything on its rank.
    Anywhere,
}

impl Level {
    /// The level of `shard`, whose own vertices have these `homes`.
    pub fn new(comm: &Comm, mut shard: Shard, mut homes: Homes) -> Self {
        let own = [shard.own_arcs() as i64, shard.crossing() as i64, shard.own_weight()];
        let is_heavy = shard.view().excess_edge_bits(EDGE_BITS) > 0;
        let [arcs, crossing, weight, heavy] = comm.sum([own[0], own[1], own[2], is_heavy.into()]);
        if heavy > 0 {
            let [bits] = comm.max([shard.view().excess_edge_bits(EDGE_BITS - 1).into()]);
            let weights = shard.graph.edge_weights.as_deref_mut().unwrap_or(&mut []);
            weights
                .iter_mut()
                .for_each(|own| *own = ((wide(*own) + (1 << bits) - 1) >> bits) as Idx);
            shard.graph.edge_weight_bound = weights.iter().map(|&own| wide(own)).sum();
            let scale = 1.0 / (1u64 << bits) as f32;
            homes = homes.map(|_, home| Some(Home { price: scale * home.price, ..home }));
        }
        let (vertices, arcs, crossing) = (shard.total, arcs as usize, crossing as usize);
        Self { shard, homes, vertices, arcs, crossing, weight, is_scaled: heavy > 0, stride: 1 }
    }

    /// Its vertices and edge ends.
    pub fn size(&self) -> Size {
        Size { vertices: self.vertices, arcs: self.arcs }
    }

    /// Whether `test` holds for the shards with most of the vertices.
    pub fn mostly(&self, comm: &Comm, test: impl FnOnce(&Csr) -> bool) -> bool {
        let own = self.shard.own();
        let [votes] = comm.sum([if own > 0 && test(&self.shard.view()) { own as i64 } else { 0 }]);
        2 * votes as usize > self.vertices
    }

    /// The weight of the heaviest vertex, and at least 1.
    pub fn heaviest_vertex(&self, comm: &Comm) -> i64 {
        let weights = self.shard.graph.weights.as_deref().unwrap_or(&[]);
        comm.max([weights.iter().copied().fold(1, i64::max)])[0]
    }

    /// Whether few of the edges join two ranks.
    pub fn is_well_spread(&self) -> bool {
        self.crossing as f64 <= MOST_CROSSING * self.arcs as f64
    }

    /// For each own vertex and ghost a number that stands for its home.
    pub fn home_labels(&self, comm: &Comm) -> Buffer<u32> {
        let own = self.shard.own();
        let home = |vertex: usize| if vertex < own { self.homes.of(vertex) } else { None };
        let label = |vertex| home(vertex).map_or(u32::MAX, |home| home.block);
        let mut labels = Buffer::from_fn(self.shard.view().n(), label);
        self.shard.halo.update(comm, &mut labels);
        labels
    }
}

impl Levels {
    /// The hierarchy of one level.
    pub fn new(comm: &Comm, finest: Level) -> Self {
        let most_arcs = (finest.arcs / comm.size() / FOLDED_DIVISOR).max(HARMLESS_ARCS);
        Self { finest, coarser: List::new(), folding: Folding::new(most_arcs) }
    }

    /// Coarsens until `next_clusterer` for the depth and the coarsest level is `None`, or it no longer shrinks. That
    /// must be the same on all ranks. No cluster spans two `groups`, which the own vertices and
    /// the ghosts have, and which become those of the last level.
    pub fn coarsen(
        &mut self,
        comm: &Comm,
        mut groups: Option<&mut Buffer<u32>>,
        mut next_clusterer: impl FnMut(usize, &Level) -> Option<Clusterer>,
    ) {
        let mut least = Reach::Within;
        while let Some(mut clusterer) = next_clusterer(self.depth(), self.coarsest()) {
            let fine = self.coarser.last_mut().map_or(&mut self.finest, |last| &mut last.1);
            let within = groups.as_deref().map(|groups| &**groups);
            let reach = if least == Reach::Within && !fine.is_well_spread() {
                Reach::Across
            } else {
                least
            };
            clusterer.seed = random::hash(clusterer.seed, fine.vertices as u64);
            let (shard, projection) = if reach == Reach::Within {
                let (coarse, projection) =
                    within::coarsen(comm, &mut fine.shard, &clusterer, within);
                match clusterer.method {
                    Method::Aggregate { .. } | Method::Cubes => {
                        self.folding.apply(comm, coarse, projection)
                    }
                    _ => (coarse, projection),
                }
            } else {
                if !matches!(clusterer.method, Method::Propagate { .. }) {
                    // Label propagation fills its clusters, and those of a mesh should be small.
                    let mean = fine.weight as f64 / fine.vertices as f64;
                    clusterer.max_weight =
                        clusterer.max_weight.min((MESH_GROWTH * mean).ceil() as i64);
                }
                let anywhere = reach == Reach::Anywhere;
                let labels = propagate::cluster(comm, fine, &clusterer, within, anywhere);
                across::contract(comm, &fine.shard, &labels)
            };
            let is_stalled = !clusterer.method.is_lossless()
                && shard.total as f64 > STALLED * fine.vertices as f64;
            let (graph, scale) =
                (fine.shard.view(), home_levels::roughness(fine.vertices, shard.total));
            let brought =
                |vertex: usize| Some(fine.homes.of(vertex)?.in_cluster(&graph, vertex, scale));
            let homes = match fine.homes.is_empty() {
                true => Homes::default(),
                false => projection.lift_each(comm, shard.own(), brought),
            };
            if let Some(groups) = &mut groups {
                let mut lifted = Buffer::zeroed(shard.view().n());
                projection.send(
                    comm,
                    |vertex| groups[vertex],
                    |parent, group| lifted[parent] = group,
                );
                shard.halo.update(comm, &mut lifted);
                **groups = lifted;
            }
            let stride = match reach {
                Reach::Within if projection.route.is_some() => self.folding.stride,
                Reach::Within => fine.stride,
                Reach::Across | Reach::Anywhere => 1,
            };
            self.coarser.push((projection, Level { stride, ..Level::new(comm, shard, homes) }));
            least = match reach {
                _ if !is_stalled => least,
                Reach::Within => Reach::Across,
                Reach::Across => Reach::Anywhere,
                Reach::Anywhere => return,
            };
        }
    }

    /// The graph that the hierarchy started from.
    pub fn finest(&self) -> &Level {
        &self.finest
    }

    /// Gives the finest level other `homes`.
    pub fn set_homes(&mut self, homes: Homes) {
        self.finest.homes = homes;
    }

    /// The coarsest level that is left.
    pub fn coarsest(&self) -> &Level {
        self.coarser.last().map_or(&self.finest, |last| &last.1)
    }

    /// The number of levels besides the finest.
    pub fn depth(&self) -> usize {
        self.coarser.len()
    }

    /// Drops the coarsest level, unless it is the finest, and returns the projection that led to it.
    pub fn uncoarsen(&mut self) -> Option<Projection> {
        self.folding.restart();
        self.coarser.pop().map(|(projection, _)| projection)
    }
}
