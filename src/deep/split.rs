//! Bisecting the blocks of a level until there are enough of them.

use super::home_levels;
use super::spans::{Span, halves, height, offspring};
use crate::bisect::{Bisection, Bisector};
use crate::graph::{BlockMembers, Csr, Targets};
use crate::policy::Plan;
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, List, parallel, random};
use crate::state::{BlockWeights, Homes};

/// With this many blocks all threads are busy without bisecting a block's halves side by side.
const PLENTY_OF_BLOCKS: usize = 256;

/// What all bisections of one level share.
pub struct Splitter<'a> {
    pub targets: &'a Targets,
    pub plan: &'a Plan,
    /// Whether the level is the input graph, after which no finer one can mend the balance.
    pub is_input: bool,
    pub seed: u64,
}

impl Splitter<'_> {
    /// Bisects every block `steps` times over, side by side, and returns the new block of each vertex,
    /// numbered as by [`subdivide`](super::spans::subdivide).
    pub fn split_blocks(
        &self,
        graph: &Csr,
        homes: &Homes,
        before: &[u32],
        spans: &[Span],
        steps: u32,
    ) -> Buffer<u32> {
        let mut after = Buffer::resident(before.len());
        let (groups, blocks) = (BlockMembers::new(before, spans.len()), Shared::new(&mut after));
        let firsts = parallel::running_totals(spans.iter().map(|span| offspring(span, steps)));
        parallel::for_each_with(
            spans.iter().enumerate(),
            Bisector::default,
            |bisector, (block, span)| {
                let members = groups.members(block);
                let labels = match span.len() {
                    1 => List::filled(members.len(), 0),
                    _ if spans.len() == 1 => self.split(bisector, graph, homes, span, steps),
                    _ => {
                        let (own, homes) =
                            (groups.subgraph(graph, block), homes.of_members(members));
                        self.split(bisector, &own.view(), &homes, span, steps)
                    }
                };
                for (&vertex, label) in members.iter().zip(labels) {
                    blocks.set(vertex as usize, firsts[block] as u32 + label);
                }
            },
        );
        after
    }

    /// For each vertex of a block's `graph`, which of the block's offspring it goes to.
    fn split(
        &self,
        bisector: &mut Bisector,
        graph: &Csr,
        homes: &Homes,
        span: &Span,
        steps: u32,
    ) -> List<u32> {
        if graph.n() <= 1 {
            return List::filled(graph.n(), 0);
        }
        let halves = halves(span);
        let mut labels =
            self.bisect(bisector, graph, &home_levels::pulls(homes, graph, &halves), span).sides;
        if steps == 1 || span.len() == 2 {
            return labels;
        }
        let sides = labels.clone();
        let groups = BlockMembers::new(&sides, 2);
        let split_half = |bisector: &mut Bisector, side: usize| match halves[side].len() {
            1 => List::filled(groups.members(side).len(), 0),
            _ => {
                let (own, homes) =
                    (groups.subgraph(graph, side), homes.of_members(groups.members(side)));
                self.split(bisector, &own.view(), &homes, &halves[side], steps - 1)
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

    fn bisect(
        &self,
        bisector: &mut Bisector,
        graph: &Csr,
        pulls: &[i64],
        span: &Span,
    ) -> Bisection {
        let block_weights = self.limits_for(graph, span);
        let (effort, competitors) = self.plan.bisection(self.targets.k() / span.len());
        let seed = random::hash(self.seed, (span.start as u64) << 32 | span.end as u64);
        if competitors == 1 {
            return bisector.bisect_pulled(graph, pulls, &block_weights, &effort, seed);
        }
        let results =
            parallel::map_with(0..competitors, Bisector::default, |bisector, competitor| {
                bisector.bisect_pulled(
                    graph,
                    pulls,
                    &block_weights,
                    &effort,
                    random::hash(seed, competitor.into()),
                )
            });
        let best = results
            .into_iter()
            .reduce(|best, next| if next.score < best.score { next } else { best });
        best.expect("there is a competitor")
    }

    /// The paper's adaptive imbalance: what room the block's parts have left is shared evenly among
    /// the bisections still to come.
    fn limits_for(&self, graph: &Csr, span: &Span) -> BlockWeights {
        let totals = graph.totals();
        let (halves, mut block_weights) = (halves(span), BlockWeights::new(2, &totals));
        for (constraint, &total) in totals.iter().enumerate() {
            let wanted = halves.each_ref().map(|half| self.targets.of(half, constraint));
            let both = wanted[0].0 + wanted[1].0;
            for (side, &(ideal, limit, _)) in wanted.iter().enumerate() {
                let fair = total as f64 * if both > 0.0 { ideal / both } else { 0.5 };
                let steps = f64::from(height(&halves[side])) + 1.0;
                let slack = (limit as f64 - fair).max(0.0) / steps;
                let typical_vertex =
                    if self.is_input { 0.0 } else { total as f64 / graph.n() as f64 };
                let slack = slack.max(typical_vertex);
                let most = ((fair + slack) as i64).min(total - wanted[1 - side].2);
                block_weights.limit[side * totals.len() + constraint] =
                    most.max(fair.ceil() as i64);
            }
        }
        block_weights
    }
}
