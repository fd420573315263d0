//! Improving a separator by shifting it into one side, vertex by vertex: Fiduccia and Mattheyses's
//! search with the one-sided passes of Hendrickson and Rothberg, "Improving the Run Time and
//! Quality of Nested Dissection Ordering".
//!
//! A separator vertex joins one side, and pulls its neighbours on the other side into the
//! separator. A vertex changes at most twice in a pass, so even hubs cost linear time.

use super::split::{Goal, SEPARATOR, Split};
use crate::collections::Heap;
use crate::graph::Csr;
use crate::runtime::{Buffer, List};

/// A pass ends after twice as many fruitless moves as the separator has vertices, but within these
/// bounds. Longer passes cross wider ridges.
const PATIENCE: [usize; 2] = [10, 1000];
/// It ends sooner once the separator is this many times as heavy as at its best, from where passes
/// rarely come back.
const HOPELESS_GROWTH: f64 = 1.2;
/// But not before this many fruitless moves, since one move can do that to a small separator.
const FEWEST_FRUITLESS_MOVES: usize = 5;

/// Scratch space for any number of refinements.
#[derive(Default)]
pub struct Shifter {
    queue: Heap,
    /// For a separator vertex, by how much its move would lighten the separator.
    gains: Buffer<i64>,
    /// The vertices that changed their label in this pass, in order.
    changes: List<u32>,
}

impl Shifter {
    /// Runs up to `rounds` passes towards each side in turn, until both fail. A vertex leaves the
    /// separator only for a side that `may_join(vertex, side)` allows.
    pub fn refine(
        &mut self,
        graph: &Csr,
        split: &mut Split,
        goal: &Goal,
        rounds: u32,
        may_join: impl Fn(usize, u8) -> bool,
    ) {
        self.queue.admit(graph.n());
        if self.gains.len() < graph.n() {
            self.gains = Buffer::zeroed(graph.n());
        }
        let mut to = u8::from(split.weights[1] < split.weights[0]);
        let balancing = u32::from(goal.score(split.weights).overload > 0);
        let mut failures = 0;
        for _ in 0..rounds.saturating_mul(2).max(balancing) {
            let improved = self.pass(graph, split, goal, to, &may_join);
            failures = if improved { 0 } else { failures + 1 };
            if failures == 2 {
                break;
            }
            to = 1 - to;
        }
    }

    /// Moves vertices to the side `to`, and keeps the best state on the way.
    fn pass(
        &mut self,
        graph: &Csr,
        split: &mut Split,
        goal: &Goal,
        to: u8,
        may_join: impl Fn(usize, u8) -> bool,
    ) -> bool {
        let Self { queue, gains, changes } = self;
        let (sides, gains, from) = (&mut *split.sides, &mut **gains, 1 - to);
        for vertex in split.separator.iter().map(|&vertex| vertex as usize) {
            let pull = |other: usize| graph.weight(other) * i64::from(sides[other] == from);
            gains[vertex] = graph.weight(vertex) - graph.neighbours(vertex).map(pull).sum::<i64>();
            if may_join(vertex, to) {
                queue.set(vertex, gains[vertex]);
            }
        }
        changes.clear();
        let mut weights = split.weights;
        let (mut best, mut kept, mut fruitless) = (goal.score(weights), 0, 0);
        let patience = (2 * split.separator.len()).clamp(PATIENCE[0], PATIENCE[1]);
        while let Some((vertex, gain)) = queue.pop() {
            let weight = graph.weight(vertex);
            let growing = (weights[2] - gain) as f64 > HOPELESS_GROWTH * split.weights[2] as f64;
            let hopeless = growing && best.overload == 0;
            if fruitless >= if hopeless { FEWEST_FRUITLESS_MOVES } else { patience } {
                break;
            }
            fruitless += 1;
            if weights[to as usize] + weight > goal.limit {
                continue;
            }
            sides[vertex] = to;
            changes.push(vertex as u32);
            weights[to as usize] += weight;
            weights[2] -= weight;
            for pulled in graph.neighbours(vertex) {
                if sides[pulled] != from {
                    continue;
                }
                let weight = graph.weight(pulled);
                sides[pulled] = SEPARATOR;
                changes.push(pulled as u32);
                weights[from as usize] -= weight;
                weights[2] += weight;
                let mut gain = weight;
                for other in graph.neighbours(pulled) {
                    gain -= graph.weight(other) * i64::from(sides[other] == from);
                    if queue.contains(other) {
                        gains[other] += weight;
                        queue.set(other, gains[other]);
                    }
                }
                gains[pulled] = gain;
                if may_join(pulled, to) {
                    queue.set(pulled, gain);
                }
            }
            let score = goal.score(weights);
            if score < best {
                (best, kept, fruitless, split.weights) = (score, changes.len(), 0, weights);
            }
        }
        queue.clear();
        for &vertex in &changes[kept..] {
            let side = &mut sides[vertex as usize];
            *side = if *side == to { SEPARATOR } else { from };
        }
        split.separator.extend_from_slice(&changes[..kept]);
        split.separator.retain(|&vertex| sides[vertex as usize] == SEPARATOR);
        kept > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::samples::grid;

    #[test]
    fn a_thick_separator_becomes_one_even_row() {
        let graph = grid(8, 21);
        let side = |vertex| match vertex / 8 {
            ..7 => 0,
            7..14 => SEPARATOR,
            _ => 1,
        };
        let mut split = Split::new(&graph.view(), Buffer::from_fn(168, side));
        Shifter::default().refine(&graph.view(), &mut split, &Goal::new(100, 168), 4, |_, _| true);
        assert_eq!(split.weights, [80, 80, 8]);
        split.separator.sort_unstable();
        assert_eq!(split.separator, Split::new(&graph.view(), split.sides.clone()).separator);
    }
}
