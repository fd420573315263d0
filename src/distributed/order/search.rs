//! Finding one separator of a graph that ranks share.
//!
//! The graph is coarsened until every rank can search all of it, each with a seed of its own. The
//! best separator is refined on every level on the way back, and competes with a level set.

use super::band::{self, Refinement};
use super::greedy;
use super::level_set::best_level_set;
use super::sides::{Evenness, Sides};
use crate::coarsen::{Clusterer, Method};
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Shard, gather};
use crate::distributed::levels::{Level, Levels};
use crate::order::{Heritage, Plan, find_separator};
use crate::runtime::{Buffer, List, random};

/// A level with no more vertices is searched whole. A larger one gives candidates more levels to
/// prove themselves, and repeats more work on every rank.
const GATHERED_VERTICES: usize = 12_000;
/// A band may have so many vertices plus edge ends even if a rank's share has fewer.
const SMALL_BAND: usize = 1 << 18;
/// How clusters are found, and how many times its level's mean vertex one may weigh. Larger ones
/// mean fewer levels, and rougher separators.
const METHOD: Method = Method::Aggregate { join_bias: 1.6 };
const CLUSTER_SIZE: f64 = 7.0;
/// On each side, a band for FM weighs this many times the separator. A wider one lets it go further.
const FM_WIDTH: i64 = 2;
/// A band for a flow covers this share of the graph on each side, but between these multiples of the
/// separator. A wider one finds a lighter separator, and takes longer.
const FLOW_SHARE: f64 = 0.1;
const FLOW_WIDTHS: [i64; 2] = [2, 30];
/// Another flow follows one that leaves less than this share of the separator's weight.
const WORTH_ANOTHER_FLOW: f64 = 0.9;
const MOST_FLOWS: usize = 3;
/// Flows leave a separator with this share of the graph alone: they take long, and find nothing.
const THICK_SHARE: f64 = 0.12;
/// After a level set that costs this many times the multilevel separator, none is tried on the sides.
const HOPELESS_RATIO: f64 = 1.5;

/// The settings of all searches in one ordering, and what they have learnt.
pub struct Search {
    plan: Plan,
    attempts: u32,
    tries_level_sets: bool,
}

impl Search {
    /// Searches that keep the best of so many `attempts`.
    pub fn new(plan: Plan, attempts: u32) -> Self {
        Self { plan, attempts, tries_level_sets: true }
    }

    /// A light separator between even sides, of the only one of the `levels`, which is not empty.
    pub fn separate(&mut self, comm: &Comm, levels: &mut Levels, seed: u64) -> Sides {
        let Level { vertices, arcs, .. } = *levels.finest();
        let refiner = Refiner {
            comm,
            evenness: Evenness { imbalance: self.plan.imbalance.into() },
            capacity: ((vertices + arcs) / comm.size()).clamp(SMALL_BAND, i32::MAX as usize / 2),
        };
        let score = |sides: &Sides| refiner.evenness.score(sides.weights);
        let better =
            |one: Sides, other: Sides| if score(&other) < score(&one) { other } else { one };

        let mut best = self.multilevel(&refiner, levels, seed, false);
        for attempt in 1..self.attempts {
            let seed = random::hash(seed, attempt.into());
            best = better(best, self.multilevel(&refiner, levels, seed, true));
        }
        let shard = &levels.finest().shard;
        // The search of a whole graph has tried level sets and flows itself.
        if vertices > GATHERED_VERTICES {
            let level_set =
                self.tries_level_sets.then(|| best_level_set(comm, shard, refiner.evenness, seed));
            let is_hopeful =
                |found: &Sides| score(found).cost <= HOPELESS_RATIO * score(&best).cost;
            let level_set = level_set.flatten().filter(is_hopeful);
            self.tries_level_sets = level_set.is_some();
            if let Some(mut level_set) = level_set {
                refiner.refine(shard, &mut level_set);
                best = better(best, level_set);
            }
            refiner.refine_by_flows(shard, &mut best);
        }
        refiner.balance(shard, &mut best);
        best
    }

    fn multilevel(
        &self,
        refiner: &Refiner,
        levels: &mut Levels,
        seed: u64,
        shuffle: bool,
    ) -> Sides {
        let comm = refiner.comm;
        levels.coarsen(comm, None, |_, level| {
            let max_weight = (CLUSTER_SIZE * level.weight as f64 / level.vertices as f64) as i64;
            let clusterer = Clusterer { method: METHOD, max_weight, shuffle, seed };
            (level.vertices > GATHERED_VERTICES).then_some(clusterer)
        });
        let mut sides = self.search_whole(refiner, &levels.coarsest().shard, seed);
        while let Some(projection) = levels.uncoarsen() {
            let shard = &levels.coarsest().shard;
            let room = Buffer::zeroed(shard.view().n());
            sides.labels = projection.project(comm, room, |parent| sides.labels[parent]);
            shard.halo.update(comm, &mut sides.labels);
            refiner.refine(shard, &mut sides);
        }
        sides
    }

    /// The best of the separators that the ranks find in their copies of a small graph.
    fn search_whole(&self, refiner: &Refiner, shard: &Shard, seed: u64) -> Sides {
        let (comm, whole) = (refiner.comm, gather(refiner.comm, shard));
        let (graph, seed) = (whole.view(), random::hash(seed, comm.rank() as u64));
        let effort = self.plan.effort(graph.n(), graph.n());
        let own = find_separator(&graph, &self.plan, &effort, &mut Heritage::default(), seed);
        // Sides that are slightly too uneven are easy to mend, so only the costs are compared.
        let winner = comm.rank_of_least(refiner.evenness.score(own.weights).cost);
        let labels: List<u8> = comm.broadcast(winner, own.sides.iter().copied().collect());
        let labels = Buffer::from_fn(shard.view().n(), |vertex| labels[shard.global_id(vertex)]);
        Sides::new(comm, shard, labels)
    }
}

/// Picks the way to refine that a separator's size allows.
struct Refiner<'a> {
    comm: &'a Comm<'a>,
    evenness: Evenness,
    /// The most vertices plus edge ends in a band.
    capacity: usize,
}

impl Refiner<'_> {
    fn in_band(&self, shard: &Shard, sides: &mut Sides, width: i64, with_flow: bool) -> bool {
        let Self { comm, evenness, capacity } = *self;
        band::refine(comm, shard, sides, &Refinement { evenness, width, with_flow, capacity })
    }

    fn refine(&self, shard: &Shard, sides: &mut Sides) {
        let overload = self.evenness.score(sides.weights).overload;
        let width = FM_WIDTH.saturating_mul(sides.weights[2] + overload);
        if !self.in_band(shard, sides, width, false) {
            greedy::refine(self.comm, shard, sides, self.evenness);
        }
    }

    fn refine_by_flows(&self, shard: &Shard, sides: &mut Sides) {
        let total = sides.weights.iter().sum::<i64>() as f64;
        for _ in 0..MOST_FLOWS {
            let [left, right, before] = sides.weights;
            // The flow cannot use more of a side than the other has room for.
            let room = self.evenness.objective(sides.weights).limit - left.min(right);
            let [least, most] = FLOW_WIDTHS.map(|width| width.saturating_mul(before));
            let width = ((FLOW_SHARE * total) as i64).min(room).clamp(least, most);
            let is_thick = before as f64 > THICK_SHARE * total;
            if is_thick
                || !self.in_band(shard, sides, width, true)
                || sides.weights[2] as f64 >= WORTH_ANOTHER_FLOW * before as f64
            {
                break;
            }
        }
    }

    fn balance(&self, shard: &Shard, sides: &mut Sides) {
        if self.evenness.score(sides.weights).overload > 0 {
            self.refine(shard, sides);
            greedy::force_balance(self.comm, shard, sides, self.evenness);
        }
    }
}
