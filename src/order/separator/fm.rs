//! Improving a separator by FM, the local search of Fiduccia and Mattheyses,
//! with the one-sided passes of Hendrickson and Rothberg, "Improving the Run Time and
//! Quality of Nested Dissection Ordering".
//!
//! A separator vertex joins one side, and pulls its neighbours on the other side into the
//! separator. A vertex changes at most twice in a pass, so even hubs cost linear time.

use super::separation::{Objective, SEPARATOR, Separation};
use crate::collections::Heap;
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{Buffer, List};

/// A pass ends after twice as many moves without a new best as the separator has vertices, but
/// within these bounds. Longer passes escape deeper local minima.
const PATIENCE: [usize; 2] = [10, 1000];
/// It ends sooner once the separator is this many times as heavy as at its best, from where passes
/// rarely come back.
const HOPELESS_GROWTH: f64 = 1.2;
/// But not before this many fruitless moves, since one move can do that to a small separator.
const FEWEST_FRUITLESS_MOVES: usize = 5;

/// The refiner. Its gains and its queue take memory in proportion to the graph's vertices.
#[derive(Default)]
pub struct SeparatorFm {
    queue: Heap,
    /// For a separator vertex, by how much its move would lighten the separator.
    gains: Buffer<i64>,
    /// The vertices that changed their label in this pass, in order.
    changes: List<u32>,
}

impl SeparatorFm {
    /// Runs up to `rounds` pairs of passes, one towards each side, until two in a row fail. A
    /// vertex leaves the separator only for a side that `may_join(vertex, side)` allows.
    pub fn refine(
        &mut self,
        graph: &Csr,
        separation: &mut Separation,
        objective: &Objective,
        rounds: u32,
        may_join: impl Fn(usize, u8) -> bool,
    ) {
        self.queue.admit(graph.n());
        if self.gains.len() < graph.n() {
            self.gains = Buffer::zeroed(graph.n());
        }
        let mut to = u8::from(separation.weights[1] < separation.weights[0]);
        let balancing = u32::from(objective.score(separation.weights).overload > 0);
        let mut failures = 0;
        for _ in 0..rounds.saturating_mul(2).max(balancing) {
            let improved = self.pass(graph, separation, objective, to, &may_join);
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
        separation: &mut Separation,
        objective: &Objective,
        to: u8,
        may_join: impl Fn(usize, u8) -> bool,
    ) -> bool {
        let Self { queue, gains, changes } = self;
        let (sides, gains, from) = (&mut *separation.sides, &mut **gains, 1 - to);
        for vertex in separation.separator.iter().map(|&vertex| vertex as usize) {
            let pull = |other: usize| graph.weight(other) * i64::from(sides[other] == from);
            gains[vertex] = graph.weight(vertex) - graph.neighbours(vertex).map(pull).sum::<i64>();
            if may_join(vertex, to) {
                queue.set(vertex, gains[vertex]);
            }
        }
        changes.clear();
        let mut weights = separation.weights;
        let (mut best, mut kept, mut fruitless) = (objective.score(weights), 0, 0);
        let patience = (2 * separation.separator.len()).clamp(PATIENCE[0], PATIENCE[1]);
        let mut pulse = Pulse::default();
        while let Some((vertex, gain)) = queue.pop() {
            pulse.beat();
            let weight = graph.weight(vertex);
            let growing =
                (weights[2] - gain) as f64 > HOPELESS_GROWTH * separation.weights[2] as f64;
            let hopeless = growing && best.overload == 0;
            if fruitless >= if hopeless { FEWEST_FRUITLESS_MOVES } else { patience } {
                break;
            }
            fruitless += 1;
            if weights[to as usize] + weight > objective.limit {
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
            let score = objective.score(weights);
            if score < best {
                (best, kept, fruitless, separation.weights) = (score, changes.len(), 0, weights);
            }
        }
        queue.clear();
        for &vertex in &changes[kept..] {
            let side = &mut sides[vertex as usize];
            *side = if *side == to { SEPARATOR } else { from };
        }
        separation.separator.extend_from_slice(&changes[..kept]);
        separation.separator.retain(|&vertex| sides[vertex as usize] == SEPARATOR);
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
        let mut separation = Separation::new(&graph.view(), Buffer::from_fn(168, side));
        SeparatorFm::default().refine(
            &graph.view(),
            &mut separation,
            &Objective::new(100, 168),
            4,
            |_, _| true,
        );
        assert_eq!(separation.weights, [80, 80, 8]);
        separation.separator.sort_unstable();
        assert_eq!(
            separation.separator,
            Separation::new(&graph.view(), separation.sides.clone()).separator
        );
    }
}
