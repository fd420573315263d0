//! The search for one overloaded block's best deal.

use crate::balance::eviction::MOST_REVISITED_EDGES;
use crate::collections::{Buckets, IndexTable};
use crate::graph::Csr;
use crate::runtime::{List, random};
use crate::state::{BlockWeights, Connections, PartitionState};

/// The weight of the square in [`strain`]: more evens overloads out, and makes them harder to pass on.
const STEEPNESS: f32 = 3.0;
/// A deal must lower the price by more than rounding does.
const LEAST_SAVING: f32 = 0.001;
/// The boundary vertices that one visit examines: more find cheaper deals.
const MOST_EXAMINED: usize = 128;
/// With one constraint, most vertices are as good as any other.
const MOST_EXAMINED_OF_ONE: usize = 16;
/// The cheapest offers on each side of a boundary that are paired with each other.
const PAIRED_OFFERS: usize = 8;
/// A deal counts as losing this many typical edges more, so that free ones rank by their saving.
const EDGES_PER_DEAL: f32 = 0.5;
/// A block accepts no greater loss at first, and so many more edges after each visit in vain.
const EDGES_PER_FAILURE: f32 = 0.25;
/// A block pays for a leap, which leaves a vertex on its own, only after so many visits in vain.
const FAILURES_BEFORE_LEAP: u32 = 10;
/// And then the leap's loss counts this many times.
const LEAP_AVERSION: i64 = 8;

/// A vertex that could change to the `partner` of a trade, or come from it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    partner: u32,
    is_incoming: bool,
    loss: i64,
    /// Decides between equal losses.
    lot: u32,
    vertex: u32,
}

/// What an overloaded block gives to a partner and takes from it.
#[derive(Clone, Copy)]
pub struct Deal {
    /// The fall in the price of the overloads, for each unit of cut.
    worth: f32,
    pub partner: usize,
    pub given: usize,
    pub taken: Option<usize>,
}

/// What all visits read.
pub struct Terms<'a> {
    pub graph: &'a Csr<'a>,
    /// For each entry of the block weights, what a typical vertex of overload costs.
    pub prices: List<f32>,
    /// One over the weight of a typical vertex, in each constraint.
    pub units: List<f32>,
    /// The weight of a typical edge on the boundary.
    pub typical_edge: f32,
    /// The vertices that each block had at first, if they may leap to blocks they do not touch.
    pub members: Option<Buckets<u32>>,
    /// Whether the rules have forbidden the move of each vertex since its surroundings changed.
    pub refused: List<bool>,
}

impl Terms<'_> {
    /// Whether a `deal` of `block` can still be made after other ones, and lowers the price.
    pub fn still_pays(&self, state: &PartitionState, block: usize, deal: Deal) -> bool {
        let is_in = |vertex: usize, block: usize| state.blocks()[vertex] as usize == block;
        let weight = |vertex: usize, at: usize| self.graph.weight_in(vertex, at);
        let flow = |at| weight(deal.given, at) - deal.taken.map_or(0, |taken| weight(taken, at));
        let (weights, pair) = (&state.block_weights, [block, deal.partner]);
        is_in(deal.given, block)
            && deal.taken.is_none_or(|taken| is_in(taken, deal.partner))
            && self.price(weights, pair, flow)
                < (1.0 - LEAST_SAVING) * self.price(weights, pair, |_| 0)
    }

    /// The price of the overloads of two blocks, if `flow(constraint)` went from one to the other.
    #[inline(always)]
    fn price(
        &self,
        weights: &BlockWeights,
        [from, to]: [usize; 2],
        flow: impl Fn(usize) -> i64,
    ) -> f32 {
        let price = |(constraint, unit): (usize, &f32)| {
            let of = |block: usize, change: i64| {
                let at = block * weights.ncon + constraint;
                self.prices[at]
                    * strain((weights.load[at] + change - weights.limit[at]) as f32 * unit)
            };
            of(from, -flow(constraint)) + of(to, flow(constraint))
        };
        self.units.iter().enumerate().map(price).sum()
    }
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Space {
    offers: List<Offer>,
    links: Connections,
    examined: IndexTable,
}

/// One search, which changes nothing.
pub struct Visit<'a> {
    pub terms: &'a Terms<'a>,
    pub space: &'a mut Space,
    pub seed: u64,
    /// The edges and pairs of offers that it has examined.
    pub work: usize,
}

impl Visit<'_> {
    /// The best deal for `block`, which has this `border`. `failures` counts its visits in vain, and
    /// starts anew with a leap.
    pub fn run(
        &mut self,
        state: &PartitionState,
        block: usize,
        border: &mut List<u32>,
        failures: &mut u32,
    ) -> Option<Deal> {
        self.space.offers.clear();
        self.space.examined.clear(2 * MOST_EXAMINED);
        let has_loose_vertices = self.gather_neighbours(state, block, border);
        let edges = EDGES_PER_DEAL + EDGES_PER_FAILURE * *failures as f32;
        let near =
            self.best_deal(&state.block_weights, block, (self.terms.typical_edge * edges) as i64);
        let is_stuck = *failures >= FAILURES_BEFORE_LEAP;
        if !is_stuck && !has_loose_vertices || self.terms.members.is_none() {
            return near;
        }
        self.space.offers.clear();
        self.gather_strangers(state, block);
        let far = self.best_deal(&state.block_weights, block, if is_stuck { i64::MAX } else { 0 });
        let far = far.filter(|far| near.is_none_or(|near| far.worth > near.worth));
        far.inspect(|_| *failures = 0).or(near)
    }

    /// Whether this visit has yet to examine `vertex`, which it does now.
    fn examines(&mut self, vertex: usize) -> bool {
        let is_due = self.space.examined.insert(vertex as u32).1
            && self.terms.graph.degree(vertex) <= MOST_REVISITED_EDGES;
        self.work += if is_due { self.terms.graph.degree(vertex) } else { 1 };
        is_due
    }

    fn offer(&mut self, vertex: usize, partner: u32, is_incoming: bool, loss: i64) {
        let lot = random::hash(self.seed, vertex as u64) as u32;
        self.space.offers.push(Offer { partner, is_incoming, loss, lot, vertex: vertex as u32 });
    }

    /// Lists the offers on both sides of the boundary of `block`. Returns whether one of its own
    /// has no edge into it, and so could go anywhere for nothing.
    fn gather_neighbours(
        &mut self,
        state: &PartitionState,
        block: usize,
        border: &mut List<u32>,
    ) -> bool {
        let (graph, blocks) = (self.terms.graph, state.blocks());
        let mut links = std::mem::take(&mut self.space.links);
        let (mut at, mut has_loose_vertices) = (0, false);
        let most = if graph.ncon == 1 { MOST_EXAMINED_OF_ONE } else { MOST_EXAMINED };
        while at < border.len().min(most) {
            let drawn = at + random::below(random::hash(self.seed, at as u64), border.len() - at);
            border.swap(at, drawn);
            let vertex = border[at] as usize;
            let is_new = blocks[vertex] as usize == block && self.examines(vertex);
            let own = if is_new { links.priced(graph, blocks, state.homes(), vertex) } else { &[] };
            if own.len() < 2 {
                border[at] = border[border.len() - 1];
                border.pop();
                continue;
            }
            at += 1;
            has_loose_vertices |= own[0].1 == 0;
            for link in &own[1..] {
                self.offer(vertex, link.0, false, own[0].1 - link.1);
            }
            for other in graph.neighbours(vertex) {
                if blocks[other] as usize != block && self.examines(other) {
                    let loss = -state.gain(graph, other, block);
                    self.offer(other, blocks[other], true, loss);
                }
            }
        }
        self.space.links = links;
        has_loose_vertices
    }

    /// Lists some vertices of `block` and of a random other block, wherever they lie.
    fn gather_strangers(&mut self, state: &PartitionState, block: usize) {
        let Some(members) = &self.terms.members else { return };
        let (k, seed) = (state.block_weights.k(), random::hash(!0, self.seed));
        let partner = (block + 1 + random::below(seed, k - 1)) % k;
        for (from, to) in [(block, partner), (partner, block)] {
            let own = members.get(from);
            let stride = own.len().div_ceil(2 * PAIRED_OFFERS).max(1);
            for &vertex in own.iter().skip(random::below(seed << 16, stride)).step_by(stride) {
                let vertex = vertex as usize;
                if state.blocks()[vertex] as usize == from
                    && self.terms.graph.degree(vertex) <= MOST_REVISITED_EDGES
                {
                    self.work += self.terms.graph.degree(vertex);
                    let loss = -state.gain(self.terms.graph, vertex, to);
                    let loss = loss.max(loss.min(i64::MAX / 4 / LEAP_AVERSION) * LEAP_AVERSION);
                    self.offer(vertex, partner as u32, from != block, loss);
                }
            }
        }
    }

    /// The best move or exchange among the cheapest offers of each partner, if any lowers the price.
    fn best_deal(&mut self, weights: &BlockWeights, block: usize, most_loss: i64) -> Option<Deal> {
        self.space.offers.retain(|offer| !self.terms.refused[offer.vertex as usize]);
        self.space.offers.sort_unstable();
        self.work += self.space.offers.len();
        let mut best: Option<Deal> = None;
        for offers in self.space.offers.chunk_by(|a, b| a.partner == b.partner) {
            let (outgoing, incoming) =
                offers.split_at(offers.partition_point(|offer| !offer.is_incoming));
            let partner = offers[0].partner as usize;
            let before = self.terms.price(weights, [block, partner], |_| 0);
            for given in outgoing.iter().take(PAIRED_OFFERS) {
                let weight =
                    |offer: &Offer, at| self.terms.graph.weight_in(offer.vertex as usize, at);
                for taken in incoming.iter().take(PAIRED_OFFERS).map(Some).chain([None]) {
                    let mut loss = given.loss + taken.map_or(0, |taken| taken.loss);
                    if loss > most_loss {
                        continue;
                    }
                    let after = self.terms.price(weights, [block, partner], |at| {
                        weight(given, at) - taken.map_or(0, |taken| weight(taken, at))
                    });
                    self.work += 1;
                    if after >= (1.0 - LEAST_SAVING) * before {
                        continue;
                    }
                    let (given_vertex, taken_vertex) =
                        (given.vertex as usize, taken.map(|taken| taken.vertex as usize));
                    let worth = |loss: i64| {
                        (before - after)
                            / ((loss as f32 / self.terms.typical_edge).max(0.0) + EDGES_PER_DEAL)
                    };
                    if best.is_some_and(|best| worth(loss) <= best.worth) {
                        continue;
                    }
                    // An edge between the two stays cut.
                    if let Some(taken) = taken_vertex {
                        self.terms.graph.for_edges(given_vertex, |other, weight| {
                            loss += 2 * weight * i64::from(other == taken);
                        });
                    }
                    if best.is_none_or(|best| worth(loss) > best.worth) {
                        best = Some(Deal {
                            worth: worth(loss),
                            partner,
                            given: given_vertex,
                            taken: taken_vertex,
                        });
                    }
                }
            }
        }
        best
    }
}

/// What an `excess` of so many typical vertices counts. The square spreads overload out, and
/// without the linear term the last fraction of a vertex would count for nothing.
#[inline(always)]
pub fn strain(excess: f32) -> f32 {
    let excess = if excess > 0.0 { excess } else { 0.0 };
    excess + STEEPNESS * excess * excess
}
