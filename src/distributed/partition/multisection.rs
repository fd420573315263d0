//! Partitions for a hierarchy: first one block for each compute node, and then all of those are divided
//! in one cycle, on the graph without the edges between them.

use crate::deep::home_levels;
use crate::deep::spans::Span;
use crate::distributed::constraints::strays::{self, Strays};
use crate::distributed::deep::{Finished, RankCycle, Start};
use crate::distributed::graph::{Shard, renamed_rows};
use crate::distributed::levels::{Level, Levels};
use crate::mapping;
use crate::policy::Plan;
use crate::runtime::{Buffer, Error, Idx, List, PhaseTimes};
use crate::solve::{Slack, targets_for_spans};

/// Partitions `input` for the hierarchy with these `factors`. Its fixed vertices have these
/// `fixed_loads` in each part.
pub fn run(
    cycle: RankCycle,
    input: &Level,
    factors: &[usize],
    fixed_loads: &[i64],
    times: &mut PhaseTimes,
) -> Result<Finished, Error> {
    let (RankCycle { comm, targets: all, totals, .. }, shard) = (cycle, &input.shard);
    let mut blocks = Buffer::<u32>::zeroed(shard.view().n());
    let (mut outer, mut share) = (List::filled(1, Span { start: 0, end: all.k() }), 0.0);
    for depth in 1..=factors.len() {
        let spans = mapping::spans_of(all, &(0..all.k()), factors[depth..].iter().product());
        if spans.len() == outer.len() {
            continue;
        }
        share += mapping::SLACK.share * (1.0 - share);
        let sum_over = |at: usize| {
            spans[at / all.ncon]
                .clone()
                .map(|part| fixed_loads[part * all.ncon + at % all.ncon])
                .sum()
        };
        let fixed: List<i64> = (0..spans.len() * all.ncon).map(sum_over).collect();
        let targets = &targets_for_spans(
            all,
            &spans,
            totals,
            input.vertices,
            &fixed,
            Slack { share, vertices: 0.0 },
        );
        let Plan { kind, input: size, preset, .. } = cycle.plan;
        let plan = Plan::new(kind, size, all.ncon, spans.len(), comm.size(), preset, None);

        let inner_id = |vertex: usize, other: usize| {
            (blocks[vertex] == blocks[other]).then(|| shard.global_id(other) as Idx)
        };
        let inner = Shard::new(
            comm,
            shard.distribution(comm).clone(),
            &renamed_rows(&shard.view(), shard.own(), inner_id).view(),
        );
        let mut parents = Buffer::from_fn(inner.view().n(), |vertex| {
            if vertex < shard.own() { blocks[vertex] } else { 0 }
        });
        inner.halo.update(comm, &mut parents);
        let place = |part: usize| spans.partition_point(|span| span.start < part);
        let start = match outer.len() {
            1 => Start::Whole,
            _ => Start::Blocks(
                parents,
                outer.iter().map(|span| place(span.start)..place(span.end)).collect(),
            ),
        };
        let levels = &mut Levels::new(
            comm,
            Level::new(comm, inner, home_levels::for_spans(&input.homes, &spans)),
        );
        let state = RankCycle { targets, plan, ..cycle }.run(levels, start, times)?.state;
        blocks[..shard.own()].copy_from_slice(&state.local.blocks()[..shard.own()]);
        shard.halo.update(comm, &mut blocks);
        outer = spans;
    }
    let mut state = cycle.state_of(input, blocks);
    state.weigh(comm, input);
    let is_unbalanced = state.ledger.faults.overload > 0.0 || state.ledger.faults.empty > 0;
    if is_unbalanced
        || cycle.settings.contiguous
            && Strays::of(comm, input, &state).count > 0
            && strays::is_connected(comm, input)
    {
        return Ok(cycle.finish(input, state));
    }
    Ok(Finished { state, contiguity_missed: false })
}
