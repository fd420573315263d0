//! The balancer for the last few vertices of overload with several constraints.
//!
//! Where limits are tight, no single move helps: a block that is too heavy in one constraint must
//! exchange a vertex for a different one, often with a block that is full itself. So every limit
//! has a price, which rises for as long as it is exceeded, until the overload is worth passing on.
//! It travels along the boundaries, away from where it has been, until it meets room. After Morris,
//! "The Breakout Method for Escaping from Local Minima".

use super::eviction::MOST_REVISITED_EDGES;
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::{List, random};
use crate::state::{BlockWeights, BoundaryVertex, Connections, Move, PartitionState, Scan, View};

/// A price rises by this factor when its block finds no deal: more is quicker, and cuts more.
const PRICE_RISE: f32 = 1.3;
/// Prices stop here, far below the largest real.
const HIGHEST_PRICE: f32 = 1e9;
/// The weight of the square in [`strain`]: more evens overloads out, and makes them harder to pass on.
const STEEPNESS: f32 = 3.0;
/// A deal must lower the price by more than rounding does.
const LEAST_SAVING: f32 = 0.001;
/// The boundary vertices that one visit examines: more find cheaper deals.
const MOST_EXAMINED: usize = 128;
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
/// A round visits the blocks with at least this share of the typical overload.
const URGENT: f32 = 0.75;
/// Rounds that bring no new lowest overload, before it gives up.
const MOST_IDLE_ROUNDS: u32 = 40;
/// It examines about this many edges and pairs of offers for each edge end, unless it is making headway.
const WORK_PER_ARC: usize = 64;
/// A graph with fewer edge ends gets the work of one with so many.
const SMALL_GRAPH_ARCS: usize = 20_000;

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
struct Deal {
    /// The fall in the price of the overloads, for each unit of cut.
    worth: f32,
    partner: usize,
    given: usize,
    taken: Option<usize>,
}

/// Lowers the overload with the moves that the rules allow; to neighbouring blocks alone unless it
/// `may_leap`. Returns with the lowest overload that it has seen.
pub fn trade(graph: &Csr, state: &mut PartitionState, may_leap: bool) {
    if state.block_weights.is_balanced() || state.block_weights.k() == 1 {
        return;
    }
    let mut market = Market::new(graph, state, may_leap);
    let allowance = WORK_PER_ARC * graph.arcs().max(graph.n()).max(SMALL_GRAPH_ARCS);
    let mut strains = market.strains(&state.block_weights);
    let (mut lowest, mut idle) = (strains.iter().sum::<f32>(), 0);
    let (mut budget, mut milestone) = (allowance, lowest / 2.0);
    while lowest > 0.0 && idle < MOST_IDLE_ROUNDS && market.work < budget {
        // The worse blocks go first, since the worst is what counts if the limits cannot be met.
        let typical =
            strains.iter().map(|strain| strain * strain).sum::<f32>() / strains.iter().sum::<f32>();
        for block in (0..strains.len()).filter(|&block| strains[block] >= URGENT * typical) {
            if state.block_weights.is_overloaded(block) && market.work < budget {
                market.visit(state, block);
            }
        }
        market.work += state.block_weights.load.len();
        strains = market.strains(&state.block_weights);
        let strain = strains.iter().sum();
        idle += 1;
        if strain < lowest {
            (lowest, idle) = (strain, 0);
            market.journal.clear();
        }
        // While the overload keeps halving, the limits are likely within reach.
        if strain < milestone {
            (budget, milestone) = (budget.max(market.work + allowance / 2), strain / 2.0);
        }
    }
    for &[vertex, from] in market.journal.iter().rev() {
        state.move_vertex(graph, vertex as usize, from as usize);
    }
}

struct Market<'a> {
    graph: &'a Csr<'a>,
    /// For each entry of the block weights, what a typical vertex of overload costs.
    prices: List<f32>,
    /// One over the weight of a typical vertex, in each constraint.
    units: List<f32>,
    /// The weight of a typical edge on the boundary.
    typical_edge: f32,
    /// For each block, its boundary vertices, some of them twice, and some that no longer are.
    borders: List<List<u32>>,
    /// The vertices that each block had at first, if they may leap to blocks they do not touch.
    members: Option<Buckets<u32>>,
    /// For each block, the visits that have found no deal.
    failures: List<u32>,
    /// The vertices that have moved since the lowest overload, with the blocks they left.
    journal: List<[u32; 2]>,
    offers: List<Offer>,
    links: Connections,
    /// The last visit that examined each vertex.
    examined_in: List<u32>,
    /// Whether the rules have forbidden the move of each vertex since its surroundings changed.
    refused: List<bool>,
    visits: u32,
    /// The edges and pairs of offers that have been examined.
    work: usize,
}

impl<'a> Market<'a> {
    fn new(graph: &'a Csr<'a>, state: &mut PartitionState, may_leap: bool) -> Self {
        let k = state.block_weights.k();
        let note = |_: &View, border: BoundaryVertex, found: &mut List<(u32, i64)>| {
            let edge = (border.internal + border.external) / graph.degree(border.vertex) as i64;
            found.push((border.vertex as u32, edge));
        };
        let mut borders: List<List<u32>> = (0..k).map(|_| List::new()).collect();
        let (mut count, mut edges) = (1, 1);
        for &(vertex, edge) in state.scan(graph, Scan::Boundary, |_| true, note).iter().flatten() {
            borders[state.blocks()[vertex as usize] as usize].push(vertex);
            (count, edges) = (count + 1, edges + edge);
        }
        let members = may_leap.then(|| {
            let vertices: List<u32> = (0..graph.n() as u32).collect();
            Buckets::new(&vertices, k, |&vertex| state.blocks()[vertex as usize] as usize)
        });
        let scales = state.block_weights.scale.iter();
        Self {
            graph,
            prices: List::filled(state.block_weights.load.len(), 1.0),
            units: scales.map(|scale| (scale * graph.n() as f64) as f32).collect(),
            typical_edge: edges as f32 / count as f32,
            borders,
            members,
            failures: List::filled(k, 0),
            journal: List::new(),
            offers: List::new(),
            links: Connections::default(),
            examined_in: List::filled(graph.n(), 0),
            refused: List::filled(graph.n(), false),
            visits: 0,
            work: 0,
        }
    }

    /// The overload of each block at equal prices.
    fn strains(&self, weights: &BlockWeights) -> List<f32> {
        let of_block = |block: usize| {
            let entries = (block * weights.ncon..).zip(&self.units);
            entries
                .map(|(at, unit)| strain((weights.load[at] - weights.limit[at]) as f32 * unit))
                .sum()
        };
        (0..weights.k()).map(of_block).collect()
    }

    /// Makes the best deal for an overloaded `block`, or else raises its prices.
    fn visit(&mut self, state: &mut PartitionState, block: usize) {
        self.visits += 1;
        self.offers.clear();
        let has_loose_vertices = self.gather_neighbours(state, block);
        let edges = EDGES_PER_DEAL + EDGES_PER_FAILURE * self.failures[block] as f32;
        let mut best =
            self.best_deal(&state.block_weights, block, (self.typical_edge * edges) as i64);
        let is_stuck = self.failures[block] >= FAILURES_BEFORE_LEAP;
        if (is_stuck || has_loose_vertices) && self.members.is_some() {
            self.offers.clear();
            self.gather_strangers(state, block);
            let far =
                self.best_deal(&state.block_weights, block, if is_stuck { i64::MAX } else { 0 });
            if let Some(far) = far
                && best.is_none_or(|near| far.worth > near.worth)
            {
                best = Some(far);
                self.failures[block] = 0;
            }
        }
        if !best.is_some_and(|deal| self.close(state, block, deal)) {
            self.failures[block] += 1;
            let weights = &state.block_weights;
            for at in block * weights.ncon..(block + 1) * weights.ncon {
                if weights.load[at] > weights.limit[at] {
                    self.prices[at] = (self.prices[at] * PRICE_RISE).min(HIGHEST_PRICE);
                }
            }
        }
    }

    /// Whether this visit has yet to examine `vertex`, which it does now.
    fn examines(&mut self, vertex: usize) -> bool {
        let is_due = std::mem::replace(&mut self.examined_in[vertex], self.visits) != self.visits
            && self.graph.degree(vertex) <= MOST_REVISITED_EDGES;
        self.work += if is_due { self.graph.degree(vertex) } else { 1 };
        is_due
    }

    fn offer(&self, vertex: usize, partner: u32, is_incoming: bool, loss: i64) -> Offer {
        let lot = random::hash(self.visits.into(), vertex as u64) as u32;
        Offer { partner, is_incoming, loss, lot, vertex: vertex as u32 }
    }

    /// Lists the offers on both sides of the boundary of `block`. Returns whether one of its own
    /// has no edge into it, and so could go anywhere for nothing.
    fn gather_neighbours(&mut self, state: &PartitionState, block: usize) -> bool {
        let (graph, blocks) = (self.graph, state.blocks());
        let (mut border, mut links) =
            (std::mem::take(&mut self.borders[block]), std::mem::take(&mut self.links));
        let (mut at, mut has_loose_vertices) = (0, false);
        while at < border.len().min(MOST_EXAMINED) {
            let drawn =
                at + random::below(random::hash(self.visits.into(), at as u64), border.len() - at);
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
                self.offers.push(self.offer(vertex, link.0, false, own[0].1 - link.1));
            }
            for other in graph.neighbours(vertex) {
                if blocks[other] as usize != block && self.examines(other) {
                    let loss = -state.gain(graph, other, block);
                    self.offers.push(self.offer(other, blocks[other], true, loss));
                }
            }
        }
        (self.borders[block], self.links) = (border, links);
        has_loose_vertices
    }

    /// Lists some vertices of `block` and of a random other block, wherever they lie.
    fn gather_strangers(&mut self, state: &PartitionState, block: usize) {
        let Some(members) = &self.members else { return };
        let (k, seed) = (state.block_weights.k(), random::hash(!0, self.visits.into()));
        let partner = (block + 1 + random::below(seed, k - 1)) % k;
        for (from, to) in [(block, partner), (partner, block)] {
            let own = members.get(from);
            let stride = own.len().div_ceil(2 * PAIRED_OFFERS).max(1);
            for &vertex in own.iter().skip(random::below(seed << 16, stride)).step_by(stride) {
                let vertex = vertex as usize;
                if state.blocks()[vertex] as usize == from
                    && self.graph.degree(vertex) <= MOST_REVISITED_EDGES
                {
                    self.work += self.graph.degree(vertex);
                    let loss = -state.gain(self.graph, vertex, to);
                    let loss = loss.max(loss.min(i64::MAX / 4 / LEAP_AVERSION) * LEAP_AVERSION);
                    self.offers.push(self.offer(vertex, partner as u32, from != block, loss));
                }
            }
        }
    }

    /// The best move or exchange among the cheapest offers of each partner, if any lowers the price.
    fn best_deal(&mut self, weights: &BlockWeights, block: usize, most_loss: i64) -> Option<Deal> {
        self.offers.retain(|offer| !self.refused[offer.vertex as usize]);
        self.offers.sort_unstable();
        self.work += self.offers.len();
        let mut best: Option<Deal> = None;
        for offers in self.offers.chunk_by(|a, b| a.partner == b.partner) {
            let (outgoing, incoming) =
                offers.split_at(offers.partition_point(|offer| !offer.is_incoming));
            let partner = offers[0].partner as usize;
            let before = self.price(weights, [block, partner], |_| 0);
            for given in outgoing.iter().take(PAIRED_OFFERS) {
                let gone = self.graph.constraints_of(given.vertex as usize);
                for taken in incoming.iter().take(PAIRED_OFFERS).map(Some).chain([None]) {
                    let mut loss = given.loss + taken.map_or(0, |taken| taken.loss);
                    if loss > most_loss {
                        continue;
                    }
                    let come = taken.map(|taken| self.graph.constraints_of(taken.vertex as usize));
                    let after = self.price(weights, [block, partner], |at| {
                        gone[at] - come.map_or(0, |come| come[at])
                    });
                    self.work += 1;
                    if after >= (1.0 - LEAST_SAVING) * before {
                        continue;
                    }
                    let (given_vertex, taken_vertex) =
                        (given.vertex as usize, taken.map(|taken| taken.vertex as usize));
                    let worth = |loss: i64| {
                        (before - after)
                            / ((loss as f32 / self.typical_edge).max(0.0) + EDGES_PER_DEAL)
                    };
                    if best.is_some_and(|best| worth(loss) <= best.worth) {
                        continue;
                    }
                    // An edge between the two stays cut.
                    self.graph.for_edges(given_vertex, |other, weight| {
                        loss += 2 * weight * i64::from(Some(other) == taken_vertex);
                    });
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

    /// Makes the moves of a deal, unless the rules forbid one. Returns whether it has.
    fn close(&mut self, state: &mut PartitionState, block: usize, deal: Deal) -> bool {
        let step = |vertex: usize, from: usize, to: usize| Move {
            vertex: vertex as u32,
            from: from as u32,
            to: to as u32,
        };
        let moves = [
            step(deal.given, block, deal.partner),
            step(deal.taken.unwrap_or(0), deal.partner, block),
        ];
        let moves = &moves[..1 + usize::from(deal.taken.is_some())];
        for (made, step) in moves.iter().enumerate() {
            if !state.allows(self.graph, step.vertex as usize, step.to as usize) {
                self.refused[step.vertex as usize] = true;
                state.undo(self.graph, &moves[..made]);
                return false;
            }
            state.move_vertex(self.graph, step.vertex as usize, step.to as usize);
        }
        for step in moves {
            self.journal.push([step.vertex, step.from]);
            self.borders[step.to as usize].push(step.vertex);
            for other in self.graph.neighbours(step.vertex as usize) {
                self.refused[other] = false;
                if state.blocks()[other] != step.to {
                    self.borders[state.blocks()[other] as usize].push(other as u32);
                }
            }
        }
        true
    }
}

/// What an `excess` of so many typical vertices counts. The square spreads overload out, and
/// without the linear term the last fraction of a vertex would count for nothing.
#[inline(always)]
fn strain(excess: f32) -> f32 {
    let excess = if excess > 0.0 { excess } else { 0.0 };
    excess + STEEPNESS * excess * excess
}
