//! Bisecting the blocks of a level until there are enough of them.

use super::plan::Plan;
use crate::bisect::{Bisection, Bisector};
use crate::graph::{Csr, Groups, Room, Targets};
use crate::runtime::primitives::Shared;
use crate::runtime::{List, parallel, random};
use std::ops::Range;

/// The final parts that a block stands for.
pub type Span = Range<usize>;

/// The number of bisections between `span` and its deepest part.
pub fn height(span: &Span) -> u32 {
    span.len().next_power_of_two().ilog2()
}

fn halves(span: &Span) -> [Span; 2] {
    let middle = span.start + span.len().div_ceil(2);
    [span.start..middle, middle..span.end]
}

/// The number of blocks that `span` becomes in `steps` rounds of bisection.
fn offspring(span: &Span, steps: u32) -> usize {
    span.len().min(1 << steps)
}

/// The spans of all blocks after `steps` rounds of bisection.
pub fn subdivide(spans: &[Span], steps: u32) -> List<Span> {
    (0..steps).fold(spans.iter().cloned().collect(), |spans: List<Span>, _| {
        spans.iter().flat_map(halves).filter(|half| !half.is_empty()).collect()
    })
}

/// What all bisections of one level share.
pub struct Splitter<'a> {
    pub targets: &'a Targets,
    pub plan: &'a Plan,
    /// Whether the level is the input graph, after which no finer one can mend the balance.
    pub is_input: bool,
    pub seed: u64,
}

impl Splitter<'_> {
    /// Bisects every block `steps` times over, side by side, and renumbers `blocks` to match
    /// [`subdivide`].
    pub fn split_blocks(&self, graph: &Csr, blocks: &mut [u32], spans: &[Span], steps: u32) {
        let before = crate::runtime::Buffer::copy_of(blocks);
        let (groups, blocks) = (Groups::new(&before, spans.len()), Shared::new(blocks));
        let firsts = parallel::running_totals(spans.iter().map(|span| offspring(span, steps)));
        parallel::for_each_with(
            spans.iter().enumerate(),
            Bisector::default,
            |bisector, (block, span)| {
                let members = groups.members(block);
                let labels = match span.len() {
                    1 => List::filled(members.len(), 0),
                    _ if spans.len() == 1 => self.split(bisector, graph, span, steps),
                    _ => self.split(bisector, &groups.subgraph(graph, block).view(), span, steps),
                };
                for (&vertex, label) in members.iter().zip(labels) {
                    blocks.set(vertex as usize, firsts[block] as u32 + label);
                }
            },
        );
    }

    /// For each vertex of a block's `graph`, which of the block's offspring it goes to.
    fn split(&self, bisector: &mut Bisector, graph: &Csr, span: &Span, steps: u32) -> List<u32> {
        if graph.n() <= 1 {
            return List::filled(graph.n(), 0);
        }
        let halves = halves(span);
        let mut labels = self.bisect(bisector, graph, span).sides;
        if steps == 1 || span.len() == 2 {
            return labels;
        }
        let sides = labels.clone();
        let groups = Groups::new(&sides, 2);
        let split_half = |bisector: &mut Bisector, side: usize| match halves[side].len() {
            1 => List::filled(groups.members(side).len(), 0),
            _ => {
                self.split(bisector, &groups.subgraph(graph, side).view(), &halves[side], steps - 1)
            }
        };
        let blocks = self.targets.k() / span.len();
        let offspring_labels = if blocks < PLENTY_OF_BLOCKS {
            parallel::map_with(0..2, Bisector::default, split_half)
        } else {
            (0..2).map(|side| split_half(bisector, side)).collect()
        };
        for (side, half) in offspring_labels.into_iter().enumerate() {
            let first = (side * offspring(&halves[0], steps - 1)) as u32;
            for (&vertex, label) in groups.members(side).iter().zip(half) {
                labels[vertex as usize] = first + label;
            }
        }
        labels
    }

    fn bisect(&self, bisector: &mut Bisector, graph: &Csr, span: &Span) -> Bisection {
        let room = self.room_for(graph, span);
        let (effort, competitors) = self.plan.bisection(self.targets.k() / span.len());
        let seed = random::hash(self.seed, (span.start as u64) << 32 | span.end as u64);
        if competitors == 1 {
            return bisector.bisect(graph, &room, &effort, seed);
        }
        let results =
            parallel::map_with(0..competitors, Bisector::default, |bisector, competitor| {
                bisector.bisect(graph, &room, &effort, random::hash(seed, competitor.into()))
            });
        let best = results
            .into_iter()
            .reduce(|best, next| if next.score < best.score { next } else { best });
        best.expect("there is a competitor")
    }

    /// The paper's adaptive imbalance: what room the block's parts have left is shared evenly among
    /// the bisections still to come.
    fn room_for(&self, graph: &Csr, span: &Span) -> Room {
        let totals = graph.totals();
        let (halves, mut room) = (halves(span), Room::new(2, &totals));
        for (constraint, &total) in totals.iter().enumerate() {
            let wishes = halves.each_ref().map(|half| self.targets.of(half, constraint));
            let both = wishes[0].0 + wishes[1].0;
            for (side, &(ideal, limit, _)) in wishes.iter().enumerate() {
                let fair = total as f64 * if both > 0.0 { ideal / both } else { 0.5 };
                let steps = f64::from(height(&halves[side])) + 1.0;
                let slack = (limit as f64 - fair).max(0.0) / steps;
                let typical_vertex =
                    if self.is_input { 0.0 } else { total as f64 / graph.n() as f64 };
                let slack = slack.max(typical_vertex);
                let most = ((fair + slack) as i64).min(total - wishes[1 - side].2);
                room.limit[side * totals.len() + constraint] = most.max(fair.ceil() as i64);
            }
        }
        room
    }
}

/// With this many blocks all threads are busy without bisecting a block's halves side by side.
const PLENTY_OF_BLOCKS: usize = 256;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_k_doubles_its_blocks_until_each_is_one_part() {
        for k in 1..70 {
            let all = [Span { start: 0, end: k }];
            for steps in 0..=height(&all[0]) {
                let spans = subdivide(&all, steps);
                assert_eq!(spans.len(), offspring(&all[0], steps));
                assert!(spans.iter().cloned().flatten().eq(0..k));
            }
            assert_eq!(subdivide(&all, height(&all[0])).len(), k);
        }
    }
}
