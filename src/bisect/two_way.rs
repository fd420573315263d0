//! A bisection with its gains, and the ways to grow and to improve it. The improvement is Fiduccia
//! and Mattheyses's, "A Linear-Time Heuristic for Improving Network Partitions", with a queue for
//! each constraint as in Karypis and Kumar, "Multilevel Algorithms for Multi-Constraint Graph
//! Partitioning".

use super::bisection::{Bisection, Effort, Score};
use super::dense::{Dense, Goal};
use crate::collections::Heap;
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{List, random};
use crate::state::BlockWeights;

/// A dense try costs a fraction of a sparse one.
const DENSE_TRIES_PER_TRY: u32 = 2;

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// By how much a move to the other side would lower the cut.
    gain: i64,
    /// The weight of all edges.
    degree: i64,
    /// The last pass that moved it.
    moved_in: u32,
    /// The constraint in which it weighs most.
    class: u32,
}

/// A bisection that is being worked on.
#[derive(Default)]
pub struct TwoWay {
    /// What each vertex saves on side 1 over side 0, which counts as cut; empty if none cares.
    pub pulls: List<i64>,
    sides: List<u32>,
    vertices: List<Vertex>,
    block_weights: BlockWeights,
    cut: i64,
    /// One for each entry of the room: a side and a constraint.
    queues: List<Heap>,
    moves: List<u32>,
    pass: u32,
    dense: Dense,
}

impl TwoWay {
    /// The side of each vertex.
    pub fn sides(&self) -> &[u32] {
        &self.sides
    }

    /// The current quality.
    #[inline(always)]
    pub fn score(&self) -> Score {
        let overload =
            if self.block_weights.is_balanced() { 0.0 } else { self.block_weights.overload() };
        Score { overload, cut: self.cut }
    }

    /// A copy of the current state.
    pub fn bisection(&self) -> Bisection {
        Bisection { sides: self.sides.clone(), score: self.score() }
    }

    /// Prepares for `graph`. The limits leave each side at least `leeway` of the total weight
    /// above its share.
    pub fn set_limits(&mut self, graph: &Csr, block_weights: &BlockWeights, leeway: f64) {
        let ncon = block_weights.ncon;
        self.block_weights.clone_from(block_weights);
        for (constraint, scale) in block_weights.scale.iter().enumerate() {
            let slack = (block_weights.limit[constraint] + block_weights.limit[ncon + constraint])
                as f64
                - 1.0 / scale;
            let extra = (leeway * ncon as f64 / scale - slack / 2.0).max(0.0) as i64;
            self.block_weights.limit[constraint] += extra;
            self.block_weights.limit[ncon + constraint] += extra;
        }
        self.queues.truncate(2 * ncon);
        self.queues.extend((self.queues.len()..2 * ncon).map(|_| Heap::default()));
        self.queues.iter_mut().for_each(|queue| queue.admit(graph.n()));
        self.pass = 0;
        self.vertices.clear();
        self.vertices.extend((0..graph.n()).map(|vertex| {
            let mut degree = graph.degree(vertex) as i64;
            if let Some(weights) = graph.edge_weights {
                degree = weights[graph.row(vertex)]
                    .iter()
                    .map(|&weight| crate::runtime::wide(weight))
                    .sum();
            }
            let share = |at: usize| graph.weight_in(vertex, at) as f64 * block_weights.scale[at];
            let class =
                (1..ncon).fold(0, |best, at| if share(at) > share(best) { at } else { best });
            Vertex { gain: -degree, degree, moved_in: 0, class: class as u32 }
        }));
    }

    /// Takes over the given sides.
    pub fn adopt(&mut self, graph: &Csr, sides: &[u32]) {
        self.sides.clear();
        self.sides.extend_from_slice(sides);
        self.recount(graph);
    }

    /// Takes the best start that a [dense](super::dense) search finds. Returns whether `graph` suits one.
    pub fn start_densely(&mut self, graph: &Csr, effort: &Effort, seed: u64) -> bool {
        let &[first, second] = &*self.block_weights.limit else { return false };
        let goal = Goal {
            limits: [first, second],
            shares: [0, 1].map(|side| (self.share_of(side) * graph.total_weight as f64) as i64),
            tries: DENSE_TRIES_PER_TRY * effort.tries,
            passes: effort.passes,
            patience: effort.patience.min(graph.n() / 4 + 3),
        };
        let heaviest = self.vertices.iter().map(|vertex| vertex.degree).max().unwrap_or(0);
        let found = self.pulls.is_empty().then(|| self.dense.bisect(graph, heaviest, &goal, seed));
        let Some(bits) = found.flatten() else { return false };
        self.sides.clear();
        self.sides.extend((0..graph.n()).map(|vertex| (bits >> vertex & 1) as u32));
        self.recount(graph);
        true
    }

    /// Carries the sides over to the finer `graph`.
    pub fn project(&mut self, graph: &Csr, parents: &[u32]) {
        self.moves.clear();
        self.moves.extend(parents.iter().map(|&parent| self.sides[parent as usize]));
        std::mem::swap(&mut self.sides, &mut self.moves);
        self.recount(graph);
    }

    /// Puts each vertex on a random side.
    pub fn scatter(&mut self, graph: &Csr, seed: u64) {
        let share = self.share_of(1);
        let side =
            |vertex| random::below(random::hash(seed, vertex), 1 << 16) as f64 / 65536.0 < share;
        self.sides.clear();
        self.sides.extend((0..graph.n() as u64).map(|vertex| u32::from(side(vertex))));
        self.recount(graph);
    }

    /// Grows one side from a random vertex until it has its share: always by the vertex that adds
    /// least to the cut if `greedy`, otherwise breadth first.
    pub fn grow(&mut self, graph: &Csr, greedy: bool, seed: u64) {
        let (n, ncon, rest) = (graph.n(), self.block_weights.ncon, seed as usize & 1);
        self.sides.reset(n, rest as u32);
        self.vertices.iter_mut().for_each(|vertex| vertex.gain = -vertex.degree);
        self.block_weights.load.fill(0);
        (0..n * ncon).for_each(|at| {
            self.block_weights.load[rest * ncon + at % ncon] +=
                graph.weight_in(at / ncon, at % ncon);
        });
        self.cut = 0;
        self.count_pulls();
        let mut missing = (self.share_of(1 - rest) * graph.total_weight as f64) as i64;
        let start = random::below(seed, n);
        let mut roots = (start..n).chain(0..start);
        let mut age = 0;
        self.pass += 1;
        for (vertex, &pull) in self.pulls.iter().enumerate() {
            if pull != 0 && (pull > 0) == (rest == 0) {
                self.queues[0].set(vertex, if greedy { self.vertices[vertex].gain } else { 0 });
            }
        }
        while missing > 0 {
            let unseen = |&vertex: &usize| self.vertices[vertex].moved_in != self.pass;
            let next = self.queues[0].pop().map(|(vertex, _)| vertex);
            let Some(vertex) = next.or_else(|| roots.find(unseen)) else { break };
            self.vertices[vertex].moved_in = self.pass;
            if !self.block_weights.fits(graph, vertex, 1 - rest) {
                continue;
            }
            missing -= graph.weight(vertex);
            let pass = self.pass;
            self.flip(graph, vertex, |queues, other, _, state| {
                if state.moved_in != pass && (greedy || !queues[0].contains(other)) {
                    age -= 1;
                    queues[0].set(other, if greedy { state.gain } else { age });
                }
            });
        }
        self.queues[0].clear();
    }

    /// Runs passes of FM until one finds nothing.
    pub fn refine(&mut self, graph: &Csr, effort: &Effort, seed: u64) {
        for pass in 0..effort.passes.max(1) {
            if !self.improve(graph, effort.patience, random::hash(seed, pass.into())) {
                break;
            }
        }
    }

    /// The share of the weight that belongs on `side`.
    fn share_of(&self, side: usize) -> f64 {
        let ncon = self.block_weights.ncon;
        let sum = |side: usize| -> f64 {
            let limits =
                self.block_weights.limit[side * ncon..].iter().zip(&self.block_weights.scale);
            limits.map(|(&limit, scale)| limit as f64 * scale).sum()
        };
        sum(side) / (sum(0) + sum(1)).max(f64::EPSILON)
    }

    fn recount(&mut self, graph: &Csr) {
        let (sides, ncon) = (&*self.sides, self.block_weights.ncon);
        self.block_weights.load.fill(0);
        self.cut = 0;
        for (vertex, state) in self.vertices.iter_mut().enumerate() {
            let (side, mut external) = (sides[vertex], 0);
            graph.for_edges(vertex, |other, weight| {
                external += weight * i64::from(sides[other] ^ side)
            });
            state.gain = 2 * external - state.degree;
            self.cut += external * i64::from(side);
            for constraint in 0..ncon {
                self.block_weights.load[side as usize * ncon + constraint] +=
                    graph.weight_in(vertex, constraint);
            }
        }
        self.count_pulls();
    }

    /// Adds the pulls to gains and a cut that count the edges alone.
    fn count_pulls(&mut self) {
        for ((&pull, &side), state) in self.pulls.iter().zip(&self.sides).zip(&mut *self.vertices) {
            let away = if side == 0 { pull } else { -pull };
            state.gain += away;
            self.cut += away.max(0);
        }
    }

    /// Moves `vertex`, and calls `changed(queues, neighbour, its side, its state)` for each edge.
    #[inline(always)]
    fn flip(
        &mut self,
        graph: &Csr,
        vertex: usize,
        mut changed: impl FnMut(&mut [Heap], usize, usize, &Vertex),
    ) {
        let (sides, vertices, queues) = (&mut *self.sides, &mut *self.vertices, &mut *self.queues);
        let from = sides[vertex];
        sides[vertex] = 1 - from;
        self.block_weights.transfer(graph, vertex, from as usize, 1 - from as usize);
        self.cut -= vertices[vertex].gain;
        vertices[vertex].gain = -vertices[vertex].gain;
        graph.for_edges(vertex, |other, weight| {
            let (side, state) = (sides[other], &mut vertices[other]);
            state.gain += (2 - 4 * i64::from(side ^ from)) * weight;
            changed(queues, other, side as usize, state);
        });
    }

    /// One pass. A move may overload a side, which must then give something back.
    fn improve(&mut self, graph: &Csr, patience: usize, seed: u64) -> bool {
        let (n, ncon) = (graph.n(), self.block_weights.ncon);
        self.pass += 1;
        let (pass, start) = (self.pass, random::below(seed, n));
        for vertex in (start..n).chain(0..start) {
            let state = &self.vertices[vertex];
            if state.gain > -state.degree || state.degree == 0 {
                let queue = self.sides[vertex] as usize * ncon + state.class as usize;
                self.queues[queue].set(vertex, state.gain);
            }
        }
        let before = self.score();
        let (mut best, mut kept, mut widened) = (before, 0, false);
        // On a tiny graph a longer run would only turn the whole bisection around.
        let patience = patience.min(n / 4 + 3);
        self.moves.clear();
        let mut pulse = Pulse::default();
        while self.moves.len() < kept + patience {
            pulse.beat();
            let Some(vertex) = self.choose_queue().and_then(|queue| self.queues[queue].pop())
            else {
                if widened || best.overload == 0.0 {
                    break;
                }
                widened = true;
                self.queue_interior(graph);
                continue;
            };
            self.vertices[vertex.0].moved_in = pass;
            self.moves.push(vertex.0 as u32);
            self.flip(graph, vertex.0, |queues, other, side, state| {
                if state.moved_in != pass {
                    queues[side * ncon + state.class as usize].set(other, state.gain);
                }
            });
            if self.score() < best {
                (best, kept) = (self.score(), self.moves.len());
            }
        }
        for at in (kept..self.moves.len()).rev() {
            self.flip(graph, self.moves[at] as usize, |_, _, _, _| ());
        }
        self.queues.iter_mut().for_each(Heap::clear);
        best < before
    }

    /// The queue of the worst overload if there is one, otherwise the one with the best gain.
    #[inline(always)]
    fn choose_queue(&self) -> Option<usize> {
        let BlockWeights { load, limit, scale, ncon, .. } = &self.block_weights;
        if *ncon == 1 {
            let excess = [load[0] - limit[0], load[1] - limit[1]];
            let key = |side: usize| (self.queues[side].peek().map(|top| top.1), excess[side]);
            let overloaded = excess[0].max(excess[1]) > 0;
            return Some(usize::from(if overloaded {
                excess[1] > excess[0]
            } else {
                key(1) > key(0)
            }));
        }
        let excess = |at: usize| (load[at] - limit[at]) as f64 * scale[at % ncon];
        let by_excess = |a: &usize, b: &usize| excess(*a).total_cmp(&excess(*b));
        let worst = (0..2 * ncon).max_by(by_excess)?;
        let gain = |at: &usize| self.queues[*at].peek().map(|top| top.1);
        if load[worst] <= limit[worst] {
            return (0..2 * ncon).max_by_key(gain);
        }
        let same_side = worst / ncon * ncon..(worst / ncon + 1) * ncon;
        same_side
            .filter(|at| gain(at).is_some() && (*at == worst || excess(*at) > 0.0))
            .max_by(by_excess)
    }

    /// Queues what an overloaded side holds away from the boundary, which alone did not suffice.
    fn queue_interior(&mut self, graph: &Csr) {
        for (vertex, state) in self.vertices.iter().enumerate() {
            let side = self.sides[vertex] as usize;
            if state.moved_in != self.pass && self.block_weights.is_burden(graph, vertex, side) {
                self.queues[side * self.block_weights.ncon + state.class as usize]
                    .set(vertex, state.gain);
            }
        }
    }
}
