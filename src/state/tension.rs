//! What keeps the walls between compute nodes flat.
//!
//! Blocks settle like soap bubbles, whose walls meet at equal angles. That corrugates the wall between
//! two runs of consecutive parts, and lengthens it by up to 15%. A wall under more tension bends less
//! where others meet it, and the whole cut hardly grows.

use crate::runtime::List;
use std::ops::Range;

/// The parts are halved until a run has at most so many. Compute nodes have more cores.
const LONGEST_RUN: usize = 32;
/// What each halving that parts two runs adds to the tension between them, and how many count.
/// More flattens the walls further, and raises the whole cut.
const PER_HALVING: f32 = 0.4;
const MOST_HALVINGS: u32 = 3;

/// How much more than its weight an edge between two blocks counts. By default, nothing.
#[derive(Clone, Default)]
pub struct Tension {
    /// The run of each block: the sides that lead to it as all parts are halved, the last in the lowest bit.
    runs: List<u32>,
}

impl Tension {
    /// The tension between blocks that stand for these `spans` of the parts.
    pub fn new(spans: &[Range<usize>]) -> Self {
        let k = spans.last().map_or(0, |span| span.end);
        let depth = k.div_ceil(LONGEST_RUN).next_power_of_two().ilog2();
        let run_of = |span: &Range<usize>| {
            let (mut parts, mut run) = (0..k, 0);
            for _ in 0..depth {
                let middle = parts.start + parts.len().div_ceil(2);
                run = 2 * run + u32::from(span.start >= middle);
                parts = if span.start < middle { parts.start..middle } else { middle..parts.end };
            }
            run
        };
        // Four runs share a compute node. And among few blocks all walls have the highest tension.
        let tells_walls_apart = depth > 2 && spans.len() > 1 << depth.saturating_sub(MOST_HALVINGS);
        Self {
            runs: if tells_walls_apart { spans.iter().map(run_of).collect() } else { List::new() },
        }
    }

    /// What a vertex of block `own` saves in each of some `blocks`: its connection there, less the
    /// tension on its other `connections`. A number that is no block's counts as `own`.
    #[inline(always)]
    pub fn savings<const N: usize>(
        &self,
        own: u32,
        blocks: [u32; N],
        connections: [f32; N],
    ) -> [f32; N] {
        let Some(&own) = self.runs.get(own as usize) else { return connections };
        let runs = blocks.map(|block| self.runs.get(block as usize).copied().unwrap_or(own));
        let mut savings = connections;
        if runs != [own; N] {
            for (theirs, connection) in runs.into_iter().zip(connections) {
                for (saving, run) in savings.iter_mut().zip(runs) {
                    let halvings = (u32::BITS - (run ^ theirs).leading_zeros()).min(MOST_HALVINGS);
                    *saving -= connection * PER_HALVING * halvings as f32;
                }
            }
        }
        savings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_parts(k: usize) -> Tension {
        Tension::new(&Vec::from_iter((0..k).map(|part| part..part + 1)))
    }

    #[test]
    fn a_junction_is_drawn_to_the_side_that_straightens_the_wall_between_runs() {
        let savings = of_parts(256).savings(0, [0, 1, 128], [5.0; 3]);
        assert!(savings[0] == savings[1] && savings[2] < savings[0], "{savings:?}");
        let savings = of_parts(256).savings(0, [0, 32, 128], [5.0; 3]);
        assert!(savings[0] == savings[1] && savings[2] < savings[0], "{savings:?}");
    }

    #[test]
    fn there_is_none_within_a_run_or_among_few_parts() {
        assert_eq!(of_parts(256).savings(0, [0, 31, u32::MAX], [1.0, 2.0, 0.0]), [1.0, 2.0, 0.0]);
        assert_eq!(of_parts(128).savings(0, [0, 1, 127], [1.0, 2.0, 3.0]), [1.0, 2.0, 3.0]);
    }
}
