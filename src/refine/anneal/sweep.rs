//! The sweeps of one task.

use super::budget::{Budget, SquadTurnover};
use super::task::{Bulletin, Effort, Notice, Outcome, Task};
use crate::collections::Buckets;
use crate::runtime::primitives::widest;
use crate::runtime::progress::listen;
use crate::runtime::{List, random};
use crate::state::Move;
use crate::state::gain_cache::{EdgeSums, GainCache, LINKS, Node};
use std::ops::Range;

/// The margin of a node that is not to move.
const PINNED: i32 = i32::MIN / 2;
/// How many marked vertices ahead memory is requested.
const LOOKAHEAD: usize = 6;
/// The number of nodes that are tested at once, and of the losses that a sweep cycles through.
const BATCH: usize = 64;
const LOSSES: usize = 4 * BATCH;
/// A hub's move would cost its degree, time and again.
const MOST_EDGES: usize = 1 << 10;
/// The share of the first sweep's heat that is left before the last sweep, which has none.
const FINAL_HEAT: f32 = 0.3;
/// The last sweep takes no move that gains nothing, or a bump would run ahead of it and never be removed.
const LAST_LEAST_GAIN: f32 = 0.001;
/// Stiffer springs leave less overload to remove, and keep full blocks from trading vertices.
const FIRST_STIFFNESS: f32 = 0.02;

/// A vertex gets at most this many times the heat that its own edges call for, so that areas of
/// light edges do not melt.
const LOCAL_HEAT: f32 = 1.5;
/// Towards the heat of a task, a vertex counts at most this many times the weight of its cut edges.
/// So edges that are too heavy to be cut do not raise it.
const MOST_UNCUT: i64 = 16;

/// The typical loss that a sweep accepts: `temperature` times `unit`, less the `least_gain`.
#[derive(Clone, Copy)]
struct Heat {
    temperature: f32,
    unit: f32,
    least_gain: f32,
}

/// What annealing keeps for a node beside the cache's.
#[derive(Clone, Copy, Default)]
struct Extra {
    /// Its place in `edges`, once it has moved.
    first_edge: u32,
    edge_count: u32,
    weight: i64,
    task: u8,
}

/// The private copy of one task, and scratch space for the next.
#[derive(Default)]
pub struct Annealer {
    cache: GainCache,
    budget: Budget,
    extras: List<Extra>,
    /// For each node, its external less its internal connection: no move of it gains more.
    margins: List<i32>,
    /// For each node, the place of its block in the budget.
    places: List<u32>,
    /// For each node, the most heat that suits its edges.
    heat_limits: List<f32>,
    /// The edges of the nodes that have moved, as nodes and weights.
    edges: List<(u32, i32)>,
    /// The last notice along each of those that leads to another task of the squad.
    outlets: List<Notice>,
    /// The seeds that have turned out to be interior.
    interior: List<u32>,
    /// The unit of the temperature.
    unit: f32,
    external: i64,
    gain: f64,
}

impl Annealer {
    /// Makes the copy for `task`.
    pub fn start(&mut self, task: &Task) {
        self.budget.reserve(task.state.block_weights.k(), task.shares);
        (self.external, self.gain) = (0, 0.0);
        self.unit = widest(
            #[inline(always)]
            || self.load_boundary(task),
        );
        // Where a seam follows the boundary, the block on the other side has no vertex in this task.
        for node in self.cache.nodes.iter() {
            node.linked[1..].iter().for_each(|&block| self.budget.admit((block, 0.0)));
        }
        self.budget.open(task.graph, task.state, task.squad_shares);
    }

    /// Runs some of the task's `sweeps`.
    pub fn run(&mut self, task: &Task, sweeps: Range<u32>) -> Bulletin {
        let (Effort { sweeps: all, temperature, stiffness, .. }, unit) = (task.effort, self.unit);
        for sweep in sweeps {
            listen();
            let progress = (sweep + 1) as f32 / all as f32;
            let heat = if sweep + 1 == all { 0.0 } else { 1.0 - (1.0 - FINAL_HEAT) * progress };
            let pressed =
                self.budget.reprice(unit, FIRST_STIFFNESS + stiffness * progress * progress);
            let least_gain = if sweep + 1 == all { LAST_LEAST_GAIN * unit } else { 0.0 };
            let heat = Heat { temperature: temperature * heat, unit, least_gain };
            let seed = random::hash(task.seed, sweep.into());
            self.gain += widest(
                #[inline(always)]
                || self.sweep(task, pressed, heat, seed),
            );
        }
        let (squad, mut notices) = (task.schedule.squad_of(task.index), List::new());
        for outlet in self.outlets.iter_mut() {
            (outlet.from, outlet.to) = (outlet.to, self.cache.nodes[outlet.mover as usize].block);
            if outlet.from != outlet.to {
                notices.push(*outlet);
            }
        }
        Bulletin {
            notices: Buckets::new(&notices, squad.len(), |notice| {
                usize::from(notice.task) - squad.start
            }),
            turnovers: self.budget.turnovers(),
            profit: self.gain as f32 - self.budget.price_rise(),
        }
    }

    /// Takes in the `news` of all tasks of the squad, and their `turnover` together.
    pub fn hear(&mut self, task: &Task, news: &[Bulletin], turnover: &SquadTurnover) {
        for notice in
            news.iter().flat_map(|news| news.notices.get(task.index % task.schedule.squad))
        {
            let known = self.extras.len();
            let node = self.node_of(task, notice.vertex as usize);
            self.release_from(task, known);
            let Notice { from, to, weight, .. } = *notice;
            transfer(&mut self.cache.nodes[node], &mut self.margins[node], from, to, weight);
        }
        self.budget.pool(turnover);
    }

    /// Ends the task. Its moves count only if they are to be kept.
    pub fn finish(&mut self, task: &Task, keeps: bool) -> Outcome {
        let (multipliers, interior) = (self.budget.close(), std::mem::take(&mut self.interior));
        let mut outcome =
            Outcome { multipliers, interior, external: self.external, ..Outcome::default() };
        if keeps {
            outcome.gain = self.gain;
            self.describe(task, &mut outcome);
        }
        outcome
    }

    /// Makes nodes of the seeds on the boundary, and returns the unit of the temperature.
    #[inline(always)]
    fn load_boundary(&mut self, task: &Task) -> f32 {
        let seeds = &*task.schedule.seeds[task.index];
        let (graph, blocks) = (task.graph, task.state.blocks());
        self.cache.reset(graph, task.state.homes(), 2 * seeds.len());
        self.extras.clear();
        self.margins.clear();
        self.places.clear();
        self.heat_limits.clear();
        self.edges.clear();
        self.outlets.clear();
        let (mut strength, mut degrees) = (0i64, 0);
        for (at, &vertex) in seeds.iter().enumerate() {
            graph.look_ahead(&seeds[at..], LOOKAHEAD, blocks);
            let vertex = vertex as usize;
            let totals = self.cache.edge_sums(graph, blocks, vertex);
            if !totals.is_on_boundary() {
                self.interior.push(vertex as u32);
                continue;
            }
            let node = self.node_of(task, vertex);
            self.release(task, node, &totals);
            strength += i64::from(totals.strength()).min(MOST_UNCUT * i64::from(totals.external));
            degrees += graph.degree(vertex);
            self.external += i64::from(totals.external);
        }
        let count = self.extras.len().max(1) as f32;
        strength.max(1) as f32 / count / (degrees.max(1) as f32 / count).sqrt()
    }

    #[inline(always)]
    fn node_of(&mut self, task: &Task, vertex: usize) -> usize {
        let node = self.cache.touch(vertex, task.state.blocks());
        if node == self.extras.len() {
            self.extras.push(Extra {
                task: task.schedule.task_of(task.state, vertex) as u8,
                ..Extra::default()
            });
            self.margins.push(PINNED);
            self.heat_limits.push(0.0);
            self.places.push(self.budget.place_of(self.cache.nodes[node].block));
        }
        node
    }

    /// Lets `node` move.
    #[inline(always)]
    fn release(&mut self, task: &Task, node: usize, totals: &EdgeSums) {
        let vertex = self.cache.nodes[node].vertex as usize;
        if task.graph.degree(vertex) > MOST_EDGES || task.state.homes().is_fixed(vertex) {
            return;
        }
        self.cache.complete_from(node, totals, task.graph, task.state.blocks());
        let cached = &self.cache.nodes[node];
        let total = cached.strength.iter().fold(0i32, |sum, &strength| sum.wrapping_add(strength));
        self.margins[node] = total.wrapping_sub(cached.strength_to(cached.block).wrapping_mul(2));
        self.extras[node].weight = task.graph.weight(vertex);
        self.heat_limits[node] = LOCAL_HEAT * totals.strength() as f32
            / (task.graph.degree(vertex).max(1) as f32).sqrt();
    }

    /// Offers each node a move. Returns the gain.
    #[inline(always)]
    fn sweep(&mut self, task: &Task, pressed: bool, heat: Heat, seed: u64) -> f64 {
        let mut gain = 0.0;
        for first in (0..self.margins.len()).step_by(BATCH) {
            let draws = &EXPONENTIAL
                [random::below(random::hash(seed, first as u64), LOSSES - BATCH)..][..BATCH];
            let mut losses = [0.0; BATCH];
            for ((loss, draw), &limit) in
                losses.iter_mut().zip(draws).zip(&self.heat_limits[first..])
            {
                *loss = draw * heat.temperature * if limit < heat.unit { limit } else { heat.unit }
                    - heat.least_gain;
            }
            let mut passed = [0u8; BATCH];
            // An overloaded block pays for losses, so this first test must let those through.
            let mut pressures = [0.0; BATCH];
            if pressed {
                let known = &*self.budget.pressures;
                pressures
                    .iter_mut()
                    .zip(&self.places[first..])
                    .for_each(|(pressure, &place)| *pressure = known[place as usize]);
            }
            for (((passed, &margin), loss), pressure) in
                passed.iter_mut().zip(&self.margins[first..]).zip(losses).zip(pressures)
            {
                *passed = u8::from(margin as f32 + pressure + loss >= 0.0);
            }
            let mut chosen =
                passed.as_chunks::<8>().0.iter().enumerate().fold(0u64, |bits, (at, bytes)| {
                    bits | (u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56)
                        << (8 * at)
                });
            while chosen != 0 {
                let at = chosen.trailing_zeros() as usize;
                chosen &= chosen - 1;
                if let Some((to, gained)) = self.choose(task, first + at, losses[at]) {
                    gain += f64::from(gained);
                    self.apply(task, first + at, to);
                }
            }
        }
        gain
    }

    /// The best move of a node that loses no more than `tolerance`, prices included, and its gain.
    #[inline(always)]
    fn choose(&self, task: &Task, index: usize, tolerance: f32) -> Option<(u32, f32)> {
        let (node, graph) = (&self.cache.nodes[index], task.graph);
        let connections = node.strength.map(|strength| strength as f32);
        let savings = task.state.tension.savings(node.block, node.linked, connections);
        match graph.ncon {
            _ if !node.complete => None,
            1 => self.choose_for(index, savings, &[self.extras[index].weight], tolerance),
            _ => self.choose_for(
                index,
                savings,
                graph.constraints_of(node.vertex as usize),
                tolerance,
            ),
        }
    }

    #[inline(always)]
    fn choose_for(
        &self,
        index: usize,
        savings: [f32; LINKS],
        weights: &[i64],
        tolerance: f32,
    ) -> Option<(u32, f32)> {
        let node = &self.cache.nodes[index];
        let internal = (0..LINKS)
            .map(|at| if node.linked[at] == node.block { savings[at] } else { 0.0 })
            .sum::<f32>();
        let mut needed =
            internal - tolerance + self.budget.price(self.places[index], weights, -1)?;
        let mut best = None;
        let promising = |at: usize| {
            (node.linked[at] != node.block) & (node.strength[at] > 0) & (savings[at] >= needed)
        };
        let mut links = (0..LINKS).fold(0u32, |bits, at| bits | u32::from(promising(at)) << at);
        while links != 0 {
            let at = links.trailing_zeros() as usize % LINKS;
            links &= links - 1;
            if let Some(price) =
                self.budget.price(self.budget.place_of(node.linked[at]), weights, 1)
                && savings[at] - price >= needed
            {
                needed = savings[at] - price;
                best = Some((node.linked[at], savings[at] - internal));
            }
        }
        best
    }

    /// Moves a node.
    #[inline(always)]
    fn apply(&mut self, task: &Task, index: usize, to: u32) {
        let node = &mut self.cache.nodes[index];
        let (vertex, from) = (node.vertex as usize, node.block);
        self.margins[index] = self.margins[index].wrapping_add(
            node.strength_to(from).wrapping_sub(node.strength_to(to)).wrapping_mul(2),
        );
        node.block = to;
        let new_place = self.budget.place_of(to);
        let old_place = std::mem::replace(&mut self.places[index], new_place);
        let mut book = |weights: &[i64]| {
            self.budget.book(old_place, weights, -1);
            self.budget.book(new_place, weights, 1);
        };
        if task.graph.ncon == 1 {
            book(&[self.extras[index].weight])
        } else {
            book(task.graph.constraints_of(vertex))
        }
        if self.extras[index].edge_count == 0 {
            self.load_edges(task, index);
        }
        let Extra { first_edge, edge_count, .. } = self.extras[index];
        let (nodes, margins) = (&mut *self.cache.nodes, &mut *self.margins);
        for &(other, weight) in &self.edges[first_edge as usize..][..edge_count as usize] {
            transfer(&mut nodes[other as usize], &mut margins[other as usize], from, to, weight);
        }
    }

    /// Makes nodes of the neighbours of a node that moves for the first time.
    #[inline(never)]
    fn load_edges(&mut self, task: &Task, index: usize) {
        let (first_edge, vertex) = (self.edges.len(), self.cache.nodes[index].vertex as usize);
        let (known, squad) = (self.extras.len(), task.schedule.squad_of(task.index));
        let (mover, to) = (index as u32, task.state.blocks()[vertex]);
        task.graph.for_edges(vertex, |other, weight| {
            let node = self.node_of(task, other);
            let (weight, theirs) = (self.cache.narrow(weight), self.extras[node].task);
            self.edges.push((node as u32, weight));
            if usize::from(theirs) != task.index && squad.contains(&theirs.into()) {
                self.outlets.push(Notice {
                    vertex: other as u32,
                    weight,
                    from: to,
                    to,
                    mover,
                    task: theirs,
                });
            }
            if weight == 0 {
                (self.cache.nodes[index].has_hidden_link, self.cache.nodes[node].has_hidden_link) =
                    (true, true);
            }
        });
        self.release_from(task, known);
        self.extras[index].first_edge = first_edge as u32;
        self.extras[index].edge_count = (self.edges.len() - first_edge) as u32;
    }

    /// Lets the task's own nodes move, from the `first` on.
    #[inline(always)]
    fn release_from(&mut self, task: &Task, first: usize) {
        for node in first..self.extras.len() {
            let vertex = self.cache.nodes[node].vertex as usize;
            if usize::from(self.extras[node].task) == task.index
                && task.graph.degree(vertex) <= MOST_EDGES
            {
                self.release(
                    task,
                    node,
                    &self.cache.edge_sums(task.graph, task.state.blocks(), vertex),
                );
            }
        }
    }

    fn describe(&self, task: &Task, outcome: &mut Outcome) {
        for (node, extra) in self.cache.nodes.iter().zip(&self.extras) {
            let inside =
                || (0..LINKS).all(|at| node.linked[at] == node.block || node.strength[at] == 0);
            if usize::from(extra.task) != task.index {
                outcome.seam.push(node.vertex);
            } else if node.complete && !node.has_hidden_link && inside() {
                outcome.interior.push(node.vertex);
            } else {
                outcome.boundary.push(node.vertex);
            }
            if extra.edge_count > 0 && node.block != task.state.blocks()[node.vertex as usize] {
                let from = task.state.blocks()[node.vertex as usize];
                outcome.moves.push(Move { vertex: node.vertex, from, to: node.block });
            }
        }
    }
}

/// Tells a `node` with this `margin` that a neighbour has moved.
#[inline(always)]
fn transfer(node: &mut Node, margin: &mut i32, from: u32, to: u32, weight: i32) {
    node.transfer(from, to, weight);
    let sign = i32::from(node.block == from) - i32::from(node.block == to);
    *margin = margin.wrapping_add(weight.wrapping_mul(2 * sign));
}

/// Quantiles of the exponential distribution, in a scrambled order. They are computed here because
/// the last bits of a logarithm differ between machines.
static EXPONENTIAL: [f32; LOSSES] = {
    let (mut table, mut sum, mut rank) = ([0.0; LOSSES], 0.0, 0);
    while rank < LOSSES {
        // The expected gaps between the sorted draws.
        sum += 1.0 / (LOSSES - rank) as f32;
        table[(rank * (2 * rank + 37) + 11) % LOSSES] = sum;
        rank += 1;
    }
    table
};
