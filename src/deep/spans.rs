//! Until a block is a single part, it stands for a span of consecutive parts. Bisection halves the
//! span, which keeps consecutive parts together in the graph.

use crate::graph::{Targets, UNDERWEIGHT_PER_IMBALANCE};
use crate::runtime::List;
use crate::state::BlockWeights;
use std::ops::Range;

/// The final parts that a block stands for.
pub type Span = Range<usize>;

/// The number of bisections between `span` and its deepest part.
pub fn height(span: &Span) -> u32 {
    span.len().next_power_of_two().ilog2()
}

/// The spans of the two sides when a block is bisected.
pub fn halves(span: &Span) -> [Span; 2] {
    let middle = span.start + span.len().div_ceil(2);
    [span.start..middle, middle..span.end]
}

/// The number of blocks that `span` becomes in `steps` rounds of bisection.
pub fn offspring(span: &Span, steps: u32) -> usize {
    span.len().min(1 << steps)
}

/// The spans of all blocks after `steps` rounds of bisection.
pub fn subdivide(spans: &[Span], steps: u32) -> List<Span> {
    (0..steps).fold(spans.iter().cloned().collect(), |spans: List<Span>, _| {
        spans.iter().flat_map(halves).filter(|half| !half.is_empty()).collect()
    })
}

/// A block that is yet to be bisected gets only this share of its parts' slack, so that the
/// bisections have some left.
pub fn share_of_slack(span: &Span, targets: &Targets) -> f64 {
    1.0 - f64::from(height(span)) / f64::from(height(&(0..targets.k())).max(1))
}

/// Sets the limits and minimums of blocks with these `spans`.
pub fn set_limits(weights: &mut BlockWeights, spans: &[Span], targets: &Targets) {
    for (block, span) in spans.iter().enumerate() {
        let share = share_of_slack(span, targets);
        for constraint in 0..weights.ncon {
            let (ideal, limit, minimum) = targets.of(span, constraint);
            let at = block * weights.ncon + constraint;
            (weights.limit[at], weights.minimum[at]) = match span.len() {
                1 => (limit, minimum),
                _ => (
                    (ideal + share * (limit as f64 - ideal)).ceil() as i64,
                    (ideal as i64 + 3 * minimum) / 4,
                ),
            };
        }
    }
}

/// Lets blocks with these `spans` and one constraint exceed their ideal weight by `leeway`, and fall
/// short of it in proportion.
pub fn widen_limits(weights: &mut BlockWeights, spans: &[Span], targets: &Targets, leeway: f64) {
    for (block, span) in spans.iter().enumerate() {
        let ideal = targets.of(span, 0).0;
        weights.limit[block] = weights.limit[block].max((ideal + leeway) as i64);
        let least = (ideal - UNDERWEIGHT_PER_IMBALANCE * leeway).max(0.0);
        weights.minimum[block] = weights.minimum[block].min(least as i64);
    }
}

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
