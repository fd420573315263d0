//! The balancer for the last few vertices of overload with several constraints, or with uneven weights.
//!
//! Where limits are tight, no single move helps: a block that is too heavy in one constraint must
//! exchange a vertex for a different one, often with a block that is full itself. So every limit
//! has a price, which rises for as long as it is exceeded, until the overload is worth passing on.
//! It travels along the boundaries, away from where it has been, until it meets room. After Morris,
//! "The Breakout Method for Escaping from Local Minima".
//!
//! Several blocks search side by side, and each deal is checked again as it is made.

mod visit;

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::progress;
use crate::runtime::{List, parallel};
use crate::state::{BlockWeights, BoundaryVertex, Move, PartitionState, Scan, View};
use visit::{Deal, Space, Terms, Visit, strain};

/// A price rises by this factor when its block finds no deal: more is quicker, and cuts more.
const PRICE_RISE: f32 = 1.3;
/// Prices stop here, far below the largest real.
const HIGHEST_PRICE: f32 = 1e9;
/// One in so many blocks search at once: more leave more deals that no longer pay.
const BLOCKS_PER_VISITOR: usize = 8;
/// A round visits the blocks with at least this share of the typical overload.
const URGENT: f32 = 0.75;
/// Rounds that bring no new lowest overload, before it gives up.
const MOST_IDLE_ROUNDS: u32 = 40;
/// It examines about this many edges and pairs of offers for each edge end, unless it is making headway.
const WORK_PER_ARC: usize = 64;
/// With one constraint, where other balancers can finish the job.
const WORK_PER_ARC_OF_ONE: usize = 2;
/// A graph with fewer edge ends gets the work of one with so many.
const SMALL_GRAPH_ARCS: usize = 20_000;

/// Lowers the overload with the moves that the rules allow; to neighbouring blocks alone unless it
/// `may_leap`. Returns with the lowest overload that it has seen.
pub fn trade(graph: &Csr, state: &mut PartitionState, may_leap: bool) {
    if state.block_weights.is_balanced() || state.block_weights.k() == 1 {
        return;
    }
    let mut market = Market::new(graph, state, may_leap);
    let per_arc = if graph.ncon == 1 { WORK_PER_ARC_OF_ONE } else { WORK_PER_ARC };
    let allowance = per_arc * graph.arcs().max(graph.n()).max(SMALL_GRAPH_ARCS);
    let mut strains = market.strains(&state.block_weights);
    let (mut lowest, mut idle) = (strains.iter().sum::<f32>(), 0);
    let (mut budget, mut milestone) = (allowance, lowest / 2.0);
    while lowest > 0.0 && idle < MOST_IDLE_ROUNDS && market.work < budget {
        // The worse blocks go first, since the worst is what counts if the limits cannot be met.
        let typical =
            strains.iter().map(|strain| strain * strain).sum::<f32>() / strains.iter().sum::<f32>();
        let mut urgent = (0..strains.len()).filter(|&block| strains[block] >= URGENT * typical);
        while market.work < budget {
            progress::listen();
            let overloaded =
                urgent.by_ref().filter(|&block| state.block_weights.is_overloaded(block));
            let blocks: List<usize> =
                overloaded.take(strains.len().div_ceil(BLOCKS_PER_VISITOR)).collect();
            if blocks.is_empty() {
                break;
            }
            market.visit(state, &blocks);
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
    terms: Terms<'a>,
    /// For each block, its boundary vertices, some of them twice, and some that no longer are.
    borders: List<List<u32>>,
    /// For each block, the visits that have found no deal.
    failures: List<u32>,
    /// The vertices that have moved since the lowest overload, with the blocks they left.
    journal: List<[u32; 2]>,
    spaces: parallel::Stash<Space>,
    visits: u64,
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
        let terms = Terms {
            graph,
            prices: List::filled(state.block_weights.load.len(), 1.0),
            units: scales.map(|scale| (scale * graph.n() as f64) as f32).collect(),
            typical_edge: edges as f32 / count as f32,
            members,
            refused: List::filled(graph.n(), false),
        };
        let (failures, journal) = (List::filled(k, 0), List::new());
        Self { terms, borders, failures, journal, spaces: Default::default(), visits: 0, work: 0 }
    }

    /// The overload of each block at equal prices.
    fn strains(&self, weights: &BlockWeights) -> List<f32> {
        let of_block = |block: usize| {
            let entries = (block * weights.ncon..).zip(&self.terms.units);
            entries
                .map(|(at, unit)| strain((weights.load[at] - weights.limit[at]) as f32 * unit))
                .sum()
        };
        (0..weights.k()).map(of_block).collect()
    }

    /// Makes the best deal for each of some overloaded `blocks`, or else raises its prices.
    fn visit(&mut self, state: &mut PartitionState, blocks: &[usize]) {
        let visitors = blocks.iter().zip(self.visits + 1..).map(|(&block, seed)| {
            (block, seed, std::mem::take(&mut self.borders[block]), self.failures[block])
        });
        let visitors = visitors.collect::<List<_>>().into_iter();
        let found = parallel::map_with(
            visitors,
            || self.spaces.lend(),
            |loan, (block, seed, mut border, mut failures)| {
                let mut visit = Visit { terms: &self.terms, space: &mut loan.space, seed, work: 0 };
                (visit.run(state, block, &mut border, &mut failures), border, failures, visit.work)
            },
        );
        self.visits += blocks.len() as u64;
        let mut deals = List::new();
        for (&block, (deal, border, failures, work)) in blocks.iter().zip(found) {
            (self.borders[block], self.failures[block]) = (border, failures);
            self.work += work;
            deals.push((block, deal));
        }
        for (block, deal) in deals {
            let is_outdated = deal.is_some_and(|deal| !self.terms.still_pays(state, block, deal));
            if !is_outdated && !deal.is_some_and(|deal| self.close(state, block, deal)) {
                self.raise_prices(&state.block_weights, block);
            }
        }
    }

    fn raise_prices(&mut self, weights: &BlockWeights, block: usize) {
        self.failures[block] += 1;
        for at in block * weights.ncon..(block + 1) * weights.ncon {
            if weights.load[at] > weights.limit[at] {
                self.terms.prices[at] = (self.terms.prices[at] * PRICE_RISE).min(HIGHEST_PRICE);
            }
        }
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
            if !state.allows(self.terms.graph, step.vertex as usize, step.to as usize) {
                self.terms.refused[step.vertex as usize] = true;
                state.undo(self.terms.graph, &moves[..made]);
                return false;
            }
            state.move_vertex(self.terms.graph, step.vertex as usize, step.to as usize);
        }
        for step in moves {
            self.journal.push([step.vertex, step.from]);
            self.borders[step.to as usize].push(step.vertex);
            for other in self.terms.graph.neighbours(step.vertex as usize) {
                self.terms.refused[other] = false;
                if state.blocks()[other] != step.to {
                    self.borders[state.blocks()[other] as usize].push(other as u32);
                }
            }
        }
        true
    }
}
