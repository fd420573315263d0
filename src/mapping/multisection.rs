//! Partitions for a hierarchy of nodes, sockets and cores, by multisection: first one block for each
//! node, and then each of those on its own. After Schulz and Träff, "Better Process Mapping and
//! Sparse Quadratic Assignment".

use crate::balance::minimum_weights;
use crate::deep::spans::Span;
use crate::graph::{BlockMembers, Targets};
use crate::runtime::{
    Buffer, Error, List, Monitor, Phase, PhaseTimes, Stopwatch, parallel, random, threads,
};
use crate::solve::{Problem, Settings, Slack, solve_for_spans};
use crate::state::PartitionState;

/// A level that is divided further may use this share of the room that its parts have. More lowers
/// its own cut, and less those of the levels below.
pub const SLACK: Slack = Slack { share: 0.6, vertices: 0.0 };
/// Between two progress reports, each thread divides this many blocks.
const BLOCKS_PER_THREAD: usize = 8;

/// Solves `problem` for the hierarchy with these `factors`.
pub fn multisect(
    problem: &Problem,
    factors: &[usize],
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<PartitionState, Error> {
    let (graph, targets) = (&problem.graph, problem.targets);
    let levels = factors.iter().filter(|&&factor| factor > 1).count();
    if levels <= 1 || targets.k() >= graph.n() {
        return Ok(problem.solve(monitor, times)?.0);
    }
    let blocks = divide(problem, targets, &(0..targets.k()), factors, monitor, times)?;
    let mut state = problem.state_of(blocks);
    let mut is_used = List::filled(targets.k(), false);
    state.blocks().iter().for_each(|&block| is_used[block as usize] = true);
    let is_unbalanced = minimum_weights::violation(&state.block_weights, targets) > 0.0
        && !problem.settings.connected_above_all;
    // Heavy vertices can leave a node with weights that its own parts cannot share out.
    if is_unbalanced || is_used.contains(&false) {
        let settings = Settings { max_rounds: Some(0), attempts: 1, ..problem.settings };
        let mending = Problem { initial: Some(state.blocks()), settings, ..*problem };
        state = mending.solve(monitor.stage(1.0, 1.0), times)?.0;
    } else if problem.settings.connected_above_all {
        // A node may have got more of the graph's components than it has parts.
        problem.connect_above_all(&mut state, times);
    }
    Ok(state)
}

/// The blocks in `span` of `all`, in runs of those whose parts share a node of `stride` parts.
pub fn spans_of(all: &Targets, span: &Span, stride: usize) -> List<Span> {
    let mut spans = List::<Span>::new();
    for alike in
        all.parts[span.clone()].chunk_by(|&a, &b| a as usize / stride == b as usize / stride)
    {
        let start = spans.last().map_or(span.start, |last| last.end);
        spans.push(start..start + alike.len());
    }
    spans
}

/// The final block of each vertex of `piece`, which is to fill the blocks in `span` of `all`. Its
/// homes and its initial partition name final blocks too, and its targets are not read.
fn divide(
    piece: &Problem,
    all: &Targets,
    span: &Span,
    factors: &[usize],
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<Buffer<u32>, Error> {
    let graph = &piece.graph;
    if span.len() == 1 || graph.n() == 0 {
        return Ok(Buffer::from_fn(graph.n(), |_| span.start as u32));
    }
    let spans = spans_of(all, span, factors[1..].iter().product());
    if spans.len() == 1 {
        return divide(piece, all, span, &factors[1..], monitor, times);
    }
    let is_last = spans.len() == span.len();
    let share = if is_last { 1.0 } else { 1.0 / factors.len() as f64 };
    let outer =
        solve_for_spans(piece, all, &spans, SLACK, monitor.stage(0.0, share), times)?.into_blocks();
    let mut blocks = Buffer::from_fn(graph.n(), |at| spans[outer[at] as usize].start as u32);
    if is_last {
        return Ok(blocks);
    }

    let (start, groups) = (Stopwatch::start(), BlockMembers::new(&outer, spans.len()));
    for batch in parallel::ranges(spans.len(), BLOCKS_PER_THREAD * threads::count()) {
        let done = batch.start as f64 / spans.len() as f64;
        monitor.stage(share, 1.0).report(Phase::Refining, done)?;
        let results = parallel::map(batch.clone(), |node| {
            let (members, subgraph) = (groups.members(node), groups.subgraph(graph, node));
            let sizes = piece.sizes.map(|sizes| pick(sizes, members));
            let initial = piece.initial.map(|initial| pick(initial, members));
            let seed = random::hash(piece.settings.seed, node as u64);
            let inner = Problem {
                graph: subgraph.view(),
                sizes: sizes.as_deref(),
                homes: &piece.homes.of_members(members),
                initial: initial.as_deref(),
                settings: Settings { seed, ..piece.settings },
                ..*piece
            };
            let (monitor, times) = (Monitor::new(None), &mut PhaseTimes::default());
            divide(&inner, all, &spans[node], &factors[1..], monitor, times)
        });
        for (node, inner) in batch.zip(results) {
            let inner = inner?;
            groups
                .members(node)
                .iter()
                .zip(&*inner)
                .for_each(|(&vertex, &block)| blocks[vertex as usize] = block);
        }
    }
    times.refining += start.elapsed();
    Ok(blocks)
}

fn pick<T: Copy>(values: &[T], members: &[u32]) -> List<T> {
    members.iter().map(|&member| values[member as usize]).collect()
}
