//! The pool on a graph so small that its adjacency matrix beats lists and queues: a move updates
//! all gains, and finds the next best, in a few vector instructions and without a branch.

use crate::coarsen::typical_edge_bits;
use crate::graph::Csr;
use crate::runtime::primitives::widest;
use crate::runtime::{List, random};
use std::hint::select_unpredictable;

/// From the high bits down, a key holds a vertex's gain, when that last changed, and its number.
const NUMBER_BITS: u32 = 6;
const AGE_BITS: u32 = 7;
const GAIN_SHIFT: u32 = NUMBER_BITS + AGE_BITS;
const AGE_MASK: i32 = ((1 << AGE_BITS) - 1) << NUMBER_BITS;
const MOST_VERTICES: usize = 1 << NUMBER_BITS;
/// The edges of a vertex add up in so many bits, of which a typical edge must keep some.
const DEGREE_BITS: u32 = 16;
const FEWEST_EDGE_BITS: u32 = 4;
const NO_KEY: i32 = i32::MIN;

/// What a bisection should meet, and how hard it tries.
pub struct Goal {
    pub limits: [i64; 2],
    /// What each side would weigh in a perfect balance.
    pub shares: [i64; 2],
    pub tries: u32,
    pub passes: u32,
    pub patience: usize,
}

/// Scratch space for any number of bisections.
#[derive(Default)]
pub struct Dense {
    /// Row by row, what the move of one vertex adds to the key of another that it leaves behind.
    matrix: List<i32>,
}

impl Dense {
    /// A bit for the side of each vertex, unless `graph` is too large or its edges too uneven. Those
    /// of one vertex weigh at most `heaviest_degree`.
    pub fn bisect(
        &mut self,
        graph: &Csr,
        heaviest_degree: i64,
        goal: &Goal,
        seed: u64,
    ) -> Option<u64> {
        if !(1..=MOST_VERTICES).contains(&graph.n()) {
            return None;
        }
        let dropped_bits = (heaviest_degree.max(1).ilog2() + 1).saturating_sub(DEGREE_BITS);
        if dropped_bits > 0 && typical_edge_bits(graph) < dropped_bits + FEWEST_EDGE_BITS {
            return None;
        }
        Some(match graph.n() {
            ..=16 => self.best_try::<16>(graph, dropped_bits, goal, seed),
            17..=32 => self.best_try::<32>(graph, dropped_bits, goal, seed),
            _ => self.best_try::<MOST_VERTICES>(graph, dropped_bits, goal, seed),
        })
    }

    fn best_try<const N: usize>(
        &mut self,
        graph: &Csr,
        dropped_bits: u32,
        goal: &Goal,
        seed: u64,
    ) -> u64 {
        let (n, mut weights) = (graph.n(), [0; N]);
        self.matrix.reset(n * N, 0);
        let rows = self.matrix.as_chunks_mut::<N>().0;
        let mut whole = Sides { keys: [0; N], masks: [0; N], loads: [0; 2], cut: 0 };
        for (vertex, row) in rows.iter_mut().enumerate() {
            graph.for_edges(vertex, |other, weight| {
                row[other] += ((weight + ((1 << dropped_bits) >> 1)) >> dropped_bits) as i32;
            });
            whole.keys[vertex] = -row.iter().sum::<i32>() << GAIN_SHIFT | vertex as i32;
            row.iter_mut().for_each(|entry| *entry <<= GAIN_SHIFT + 1);
            weights[vertex] = graph.weight(vertex);
        }
        whole.loads[0] = weights.iter().sum();
        let absent = std::array::from_fn(|vertex| -i32::from(vertex >= n));
        let search = Search { rows, weights, absent, goal };
        let first_root = random::below(seed, n);
        let mut best: Option<Sides<N>> = None;
        for attempt in 0..(goal.tries as usize).min(n.div_ceil(2)).max(1) {
            // Neighbours mostly have near numbers, so these roots lie apart.
            let root = (first_root + attempt * n / (goal.tries as usize).clamp(1, n)) % n;
            let sides = widest(
                #[inline(always)]
                || search.run(whole, root, (seed as usize ^ attempt) & 1),
            );
            if best.is_none_or(|best| search.score(&sides) < search.score(&best)) {
                best = Some(sides);
            }
        }
        let masks = best.map_or([0; N], |best| best.masks);
        masks[..n].iter().rev().fold(0, |bits, &mask| bits << 1 | u64::from(mask != 0))
    }
}

/// A bisection with its gains.
#[derive(Clone, Copy)]
struct Sides<const N: usize> {
    keys: [i32; N],
    /// All ones for a vertex on side 1.
    masks: [i32; N],
    loads: [i64; 2],
    cut: i32,
}

impl<const N: usize> Sides<N> {
    /// The best key among the vertices whose `barred(vertex)` is 0 rather than all ones.
    #[inline(always)]
    fn best_key(&self, barred: impl Fn(usize) -> i32) -> i32 {
        let mut best = NO_KEY;
        for vertex in 0..N {
            best = best.max(self.keys[vertex] & !barred(vertex) | NO_KEY & barred(vertex));
        }
        best
    }
}

struct Search<'a, const N: usize> {
    rows: &'a [[i32; N]],
    weights: [i64; N],
    /// All ones in the lanes beyond the last vertex.
    absent: [i32; N],
    goal: &'a Goal,
}

impl<const N: usize> Search<'_, N> {
    /// The overload and the cut.
    #[inline(always)]
    fn score(&self, sides: &Sides<N>) -> (i64, i32) {
        let excess = |side: usize| (sides.loads[side] - self.goal.limits[side]).max(0);
        (excess(0) + excess(1), sides.cut)
    }

    /// Grows side `grown` from `root`, given the `whole` graph on side 0, and refines the result.
    #[inline(always)]
    fn run(&self, whole: Sides<N>, root: usize, grown: usize) -> Sides<N> {
        let mut sides = whole;
        if grown == 0 {
            (sides.masks, sides.loads) = ([-1; N], [0, whole.loads[0]]);
        }
        let (mut locked, mut next) = (self.absent, root);
        for age in 1.. {
            lock(&mut locked, next);
            if sides.loads[grown] + self.weights[next] <= self.goal.limits[grown] {
                self.flip(&mut sides, next, age);
            }
            let is_untouched = |vertex: usize| -i32::from(sides.keys[vertex] & AGE_MASK == 0);
            let mut key = sides.best_key(|vertex| locked[vertex] | is_untouched(vertex));
            if key == NO_KEY {
                key = sides.best_key(|vertex| locked[vertex]);
            }
            if key == NO_KEY || sides.loads[grown] >= self.goal.shares[grown] {
                break;
            }
            next = key as usize % N;
        }
        for _ in 0..self.goal.passes.max(1) {
            if !self.improve(&mut sides) {
                break;
            }
        }
        sides
    }

    /// One pass of FM. A move may overload a side, which must then give something back.
    #[inline(always)]
    fn improve(&self, best: &mut Sides<N>) -> bool {
        best.keys.iter_mut().for_each(|key| *key &= !AGE_MASK);
        let (mut sides, mut locked, mut kept, mut age) = (*best, self.absent, 0, 0);
        while age < kept + self.goal.patience as i32 {
            let keys = [
                sides.best_key(|vertex| locked[vertex] | sides.masks[vertex]),
                sides.best_key(|vertex| locked[vertex] | !sides.masks[vertex]),
            ];
            let excess = [0, 1].map(|side| sides.loads[side] - self.goal.limits[side]);
            let gains = keys.map(|key| key >> GAIN_SHIFT);
            let by_load = (excess[0].max(excess[1]) > 0) | (gains[0] == gains[1]);
            let takes_second =
                select_unpredictable(by_load, excess[1] > excess[0], gains[1] > gains[0]);
            let key = select_unpredictable(takes_second, keys[1], keys[0]);
            if key == NO_KEY {
                break;
            }
            age += 1;
            lock(&mut locked, key as usize % N);
            self.flip(&mut sides, key as usize % N, age);
            if self.score(&sides) < self.score(best) {
                (*best, kept) = (sides, age);
            }
        }
        kept > 0
    }

    /// Moves `vertex`. Among equal gains its neighbours now come first, which keeps a search in one
    /// place while it crosses a plateau.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "the index is a lane of three arrays")]
    fn flip(&self, sides: &mut Sides<N>, vertex: usize, age: i32) {
        let (row, from) = (&self.rows[vertex], sides.masks[vertex]);
        let gain = sides.keys[vertex] >> GAIN_SHIFT;
        let turned = -gain << GAIN_SHIFT | vertex as i32;
        for other in 0..N {
            let (is_across, is_near) = (sides.masks[other] ^ from, -i32::from(row[other] != 0));
            let key = sides.keys[other] + ((row[other] ^ is_across) - is_across);
            let key = key & !(AGE_MASK & is_near) | age << NUMBER_BITS & is_near;
            // A store to one lane would hold up the next load of all.
            let is_own = -i32::from(other as i32 == vertex as i32);
            sides.keys[other] = key & !is_own | turned & is_own;
            sides.masks[other] ^= is_own;
        }
        let weight = select_unpredictable(from == 0, self.weights[vertex], -self.weights[vertex]);
        sides.loads = [sides.loads[0] - weight, sides.loads[1] + weight];
        sides.cut -= gain;
    }
}

#[inline(always)]
fn lock<const N: usize>(locked: &mut [i32; N], vertex: usize) {
    for (other, lane) in (0..).zip(locked) {
        *lane |= -i32::from(other == vertex as i32);
    }
}
