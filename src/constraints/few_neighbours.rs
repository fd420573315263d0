//! Lowers the largest number of blocks that any block touches.
//!
//! A contact between two blocks ends when a third block takes over the strip of vertices along one
//! side of it. Each step ends enough contacts to lower the largest number, then balances and
//! refines under that cap, and is undone if it costs too much of the cut.

use crate::balance;
use crate::collections::SparseMap;
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{Buffer, List};
use crate::state::{MoveRules, PartitionState, QuotientGraph};

/// How hard the neighbours of one level are worked on.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most steps; each costs about as much as refining the level.
    pub steps: u32,
    /// The objective is multiplied by the most neighbours to this many eighths.
    eighths: u32,
}

/// For blocks that are reshaped level by level: 8% fewer neighbours are worth 3% of the objective.
pub const ON_EACH_LEVEL: Effort = Effort { steps: 6, eighths: 3 };
/// For a graph with hubs, which has one chance and many contacts to end: they are worth 7%.
pub const AT_THE_END: Effort = Effort { steps: 16, eighths: 7 };

/// A step aims to remove this fraction of the neighbours, or at least one.
pub const STRIDE_DIVISOR: usize = 12;
/// The weakest contacts of a block that compete to be ended.
const CONTACTS_TRIED: usize = 6;
/// A contact with this many times the edges of the weakest is tried only if no weaker can end.
const STRONGEST_TRIED: i64 = 3;
/// The best connected blocks that compete for a strip.
const TAKERS_TRIED: usize = 6;
/// A hub stays: its contacts would only go along, and booking them takes quadratic time.
const MOST_HANDED_EDGES: usize = 2048;
/// A step reads the graph's edges at most this many times over in its search for strips.
const MOST_PASSES: usize = 8;

impl Effort {
    /// What a partition costs when neighbours matter.
    pub fn cost(self, objective: f64, most_neighbours: usize) -> f64 {
        // By square roots, because their last bits are the same on every machine.
        let eighth = (most_neighbours.max(1) as f64).sqrt().sqrt().sqrt();
        (0..self.eighths).fold(objective, |cost, _| cost * eighth)
    }
}

/// Takes steps while they pay. If `connected`, no block becomes disconnected. `refine` lowers the cut.
pub fn reduce(
    graph: &Csr,
    state: &mut PartitionState,
    connected: bool,
    effort: Effort,
    refine: &dyn Fn(&mut PartitionState),
) {
    let mut quotient = state.quotient_graph(graph);
    let (mut most, mut cut) = (quotient.max_degree(), state.cut(graph));
    let mut stride = (most / STRIDE_DIVISOR).max(1);

    let mut stripper = Stripper::new(graph);
    for _ in 0..effort.steps {
        if most <= stride + 1 {
            return;
        }
        let (cap, mut trial) = (most - stride, state.clone());

        stripper.budget = MOST_PASSES * graph.arcs();
        trial.with_rules(MoveRules::new(graph, connected), |trial| {
            stripper.enforce(graph, trial, &mut quotient, cap)
        });
        let reached = quotient.max_degree();
        if reached < most {
            trial.with_rules(
                MoveRules::new(graph, connected).cap_neighbours(quotient, reached),
                |trial| {
                    balance::rebalance_within_rules(graph, trial);
                    refine(trial);
                },
            );
            quotient = trial.quotient_graph(graph);
            let (new_most, new_cut) = (quotient.max_degree(), trial.cut(graph));

            if trial.block_weights.overload() <= state.block_weights.overload()
                && effort.cost(new_cut as f64, new_most) < effort.cost(cut as f64, most)
            {
                (*state, most, cut) = (trial, new_most, new_cut);
                continue;
            }
        }
        if stride == 1 {
            return;
        }
        stride /= 2;
        quotient = state.quotient_graph(graph);
    }
}

/// On a rank's share: has third blocks take what they can of the strip in the first block of each of
/// the `pairs` along the second, where that makes no new contact.
pub fn hand_over_strips(graph: &Csr, state: &mut PartitionState, pairs: &[[usize; 2]]) {
    let (quotient, mut stripper, mut handovers) =
        (state.quotient_graph(graph), Stripper::new(graph), List::new());
    for &[giver, shunned] in pairs {
        stripper.select_strip(graph, state, &quotient, giver, shunned);
        handovers.clear();
        stripper.find_takers(graph, state, &quotient, [giver, shunned], 0, &mut handovers);
        let Some(&Handover { taker, .. }) = handovers.iter().min() else { continue };
        // A vertex that the rules hold back gets another turn when a neighbour has moved.
        let mut waiting = stripper.strip.clone();
        while let Some(vertex) = waiting.pop().map(|vertex| vertex as usize) {
            if state.blocks()[vertex] as usize == giver && state.allows(graph, vertex, taker) {
                state.move_vertex(graph, vertex, taker);
                waiting.extend(
                    graph
                        .neighbours(vertex)
                        .filter(|&at| stripper.in_strip[at])
                        .map(|at| at as u32),
                );
            }
        }
    }
}

/// A way to end a contact: `taker` gets the vertices of `giver` that touch `shunned`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Handover {
    loss: i64,
    giver: usize,
    shunned: usize,
    taker: usize,
}

/// Scratch space for ending contacts.
struct Stripper {
    strip: List<u32>,
    in_strip: Buffer<bool>,
    sums: SparseMap,
    /// The edges that it may still read.
    budget: usize,
}

impl Stripper {
    fn new(graph: &Csr) -> Self {
        let in_strip = Buffer::zeroed(graph.n());
        Self { strip: List::new(), in_strip, sums: SparseMap::default(), budget: 0 }
    }

    /// Ends contacts of the blocks that have more than `cap`, as far as it can.
    fn enforce(
        &mut self,
        graph: &Csr,
        state: &mut PartitionState,
        quotient: &mut QuotientGraph,
        cap: usize,
    ) {
        let mut crowded: List<usize> = (0..state.block_weights.k()).collect();
        crowded.retain(|&block| quotient.of(block).len() > cap);
        crowded.sort_unstable_by_key(|&block| (!quotient.of(block).len(), block));
        // A block that is hemmed in may be free once the others have been relieved.
        let mut pulse = Pulse::default();
        for &block in crowded.iter().chain(&crowded) {
            pulse.beat();
            while quotient.of(block).len() > cap && self.budget > 0 {
                let handovers = self.handovers(graph, state, quotient, block, cap);
                let works = |&handover| self.hand_over(graph, state, quotient, handover, cap);
                if !handovers.iter().any(works) {
                    break;
                }
            }
        }
    }

    /// The ways to end a weak contact of `block` that take no block past `cap`, cheapest first.
    fn handovers(
        &mut self,
        graph: &Csr,
        state: &PartitionState,
        quotient: &QuotientGraph,
        block: usize,
        cap: usize,
    ) -> List<Handover> {
        let mut weakest: List<_> = quotient
            .of(block)
            .iter()
            .map(|contact| (contact.edges, contact.other as usize))
            .collect();
        weakest.sort_unstable();
        self.budget = self.budget.saturating_sub(weakest.len());
        let mut handovers = List::new();
        for &(edges, other) in weakest.iter().take(CONTACTS_TRIED) {
            if !handovers.is_empty() && edges > STRONGEST_TRIED * (weakest[0].0 + 1) {
                break;
            }
            for [giver, shunned] in [[block, other], [other, block]] {
                self.select_strip(graph, state, quotient, giver, shunned);
                self.find_takers(graph, state, quotient, [giver, shunned], cap, &mut handovers);
            }
        }
        handovers.sort_unstable();
        handovers
    }

    /// Makes the strip the vertices of `giver` that touch `shunned`.
    fn select_strip(
        &mut self,
        graph: &Csr,
        state: &PartitionState,
        quotient: &QuotientGraph,
        giver: usize,
        shunned: usize,
    ) {
        self.strip.iter().for_each(|&vertex| self.in_strip[vertex as usize] = false);
        self.strip.clear();
        let Some(contact) = quotient.between(giver, shunned) else { return };
        // A hub is listed once for each neighbour that has moved, and must be read only once.
        let is_new = |&vertex: &u32| !std::mem::replace(&mut self.in_strip[vertex as usize], true);
        self.strip.extend(quotient.vertices(giver, contact).filter(is_new));
        self.strip.retain(|&vertex| {
            let (vertex, blocks) = (vertex as usize, state.blocks());
            self.budget = self.budget.saturating_sub(graph.degree(vertex));
            self.in_strip[vertex] = blocks[vertex] as usize == giver
                && graph.neighbours(vertex).any(|other| blocks[other] as usize == shunned);
            self.in_strip[vertex]
        });
    }

    fn find_takers(
        &mut self,
        graph: &Csr,
        state: &PartitionState,
        quotient: &QuotientGraph,
        [giver, shunned]: [usize; 2],
        cap: usize,
        handovers: &mut List<Handover>,
    ) {
        if self.strip.iter().any(|&vertex| graph.degree(vertex as usize) > MOST_HANDED_EDGES) {
            return;
        }
        let mut sums = self.sums.start(quotient.of(giver).len() + 2);
        let (mut internal, mut is_island) = (0, true);
        for &vertex in &self.strip {
            graph.for_edges(vertex as usize, |other, weight| {
                if state.blocks()[other] as usize != giver {
                    sums.add(state.blocks()[other], weight);
                } else if !self.in_strip[other] {
                    (internal, is_island) = (internal + weight, false);
                }
            });
        }
        let links = sums.finish();
        let mut takers: List<_> = links.iter().map(|link| (-link.1, link.0 as usize)).collect();
        takers.retain(|taker| taker.1 != shunned || is_island);
        takers.sort_unstable();
        for &(strength, taker) in takers.iter().take(TAKERS_TRIED) {
            let strangers = || {
                let others = links.iter().map(|link| link.0 as usize);
                others.filter(|&other| other != taker && quotient.between(taker, other).is_none())
            };
            let new = strangers().count();
            if new == 0
                || (quotient.of(taker).len() + new <= cap
                    && strangers().all(|other| quotient.of(other).len() < cap))
            {
                handovers.push(Handover { loss: internal + strength, giver, shunned, taker });
            }
        }
    }

    /// Carries out a handover, unless that breaks a rule, underloads the giver or passes the cap.
    fn hand_over(
        &mut self,
        graph: &Csr,
        state: &mut PartitionState,
        quotient: &mut QuotientGraph,
        Handover { giver, shunned, taker, .. }: Handover,
        cap: usize,
    ) -> bool {
        if self.budget == 0 {
            return false;
        }
        self.select_strip(graph, state, quotient, giver, shunned);
        let (mut moved, mut grown, mut underloaded) = (List::new(), List::new(), false);
        // A vertex that the rules hold back gets another turn when a neighbour has moved.
        let mut waiting = self.strip.clone();
        while let Some(vertex) =
            waiting.pop().filter(|_| !underloaded).map(|vertex| vertex as usize)
        {
            if state.blocks()[vertex] as usize != giver || self.budget == 0 {
                continue;
            }
            self.budget = self.budget.saturating_sub(graph.degree(vertex));
            let Some(branch) = state.companions(graph, vertex, taker) else { continue };
            for mover in branch.iter().map(|&other| other as usize).chain([vertex]) {
                underloaded |= !state.block_weights.can_spare(graph, mover, giver);
                quotient.book(graph, state.blocks(), mover, taker as u32, &mut grown);
                state.move_vertex(graph, mover, taker);
                moved.push(mover);
                let in_strip = graph.neighbours(mover).filter(|&other| self.in_strip[other]);
                waiting.extend(in_strip.map(|other| other as u32));
            }
        }
        let done = !underloaded
            && quotient.between(giver, shunned).is_none()
            && grown.iter().all(|&block| quotient.of(block as usize).len() <= cap);
        if !done {
            for &vertex in moved.iter().rev() {
                quotient.book(graph, state.blocks(), vertex, giver as u32, &mut grown);
                state.move_vertex(graph, vertex, giver);
            }
        }
        done
    }
}
