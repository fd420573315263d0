//! Partitions for a hierarchy of nodes, sockets and cores, by multisection: first one block for each
//! node, and then each of those on its own. After Schulz and Träff, "Better Process Mapping and
//! Sparse Quadratic Assignment".

use crate::balance::minimum_weights;
use crate::deep::home_levels;
use crate::deep::spans::Span;
use crate::graph::{BlockMembers, Csr, Request, Targets, VertexWeights};
use crate::runtime::{
    Buffer, Error, List, Monitor, Phase, PhaseTimes, Stopwatch, parallel, random, threads,
};
use crate::solve::{Problem, Settings};
use crate::state::{Home, Homes, PartitionState};

/// A level that is divided further may use this share of the room that its parts have. More lowers
/// its own cut, and less those of the levels below.
const SLACK_SHARE: f64 = 0.6;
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
    }
    Ok(state)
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
    let stride: usize = factors[1..].iter().product();
    let mut spans = List::<Span>::new();
    for alike in
        all.parts[span.clone()].chunk_by(|&a, &b| a as usize / stride == b as usize / stride)
    {
        let start = spans.last().map_or(span.start, |last| last.end);
        spans.push(start..start + alike.len());
    }
    if spans.len() == 1 {
        return divide(piece, all, span, &factors[1..], monitor, times);
    }
    let is_last = spans.len() == span.len();
    let share = if is_last { 1.0 } else { 1.0 / factors.len() as f64 };
    let outer = solve_level(piece, all, &spans, monitor.stage(0.0, share), times)?;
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

/// Splits `piece` into one block for each of the `spans`.
fn solve_level(
    piece: &Problem,
    all: &Targets,
    spans: &[Span],
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<Buffer<u32>, Error> {
    let block_of = |block: u32| home_levels::span_of(spans, block);
    let homes: Homes =
        piece.homes.map(|_, home| Some(Home { block: block_of(home.block)?, ..home }));
    let initial = piece.initial.map(|initial| {
        Buffer::from_fn(initial.len(), |vertex| block_of(initial[vertex]).unwrap_or(0))
    });
    let (mut graph, k) = (piece.graph, spans.len());
    let weighs_nothing = graph.total_weight == 0;
    if weighs_nothing {
        let total_weight = graph.n() as i64;
        graph = Csr { weights: VertexWeights::Unit, ncon: 1, total_weight, ..graph };
    }
    let Bounds { shares, limits, minimums } = Bounds::new(&piece.graph, &homes, all, spans);
    let limits = (!weighs_nothing).then_some(&*limits);
    let request = Request {
        k,
        ncon: all.ncon,
        tolerances: None,
        targets: Some(&shares),
        limits,
        ..piece.request
    };
    let mut targets = Targets::new(&request, k, &graph.totals());
    if !weighs_nothing {
        targets.require(&minimums, &graph.totals());
        targets.has_minimums = all.has_minimums;
    }
    let (targets, homes, initial) = (&targets, &homes, initial.as_deref());
    let level = Problem { graph, request, targets, homes, initial, ..*piece };
    Ok(level.solve(monitor, times)?.0.into_blocks())
}

/// What the blocks of one level should, may and must weigh.
#[derive(Default)]
struct Bounds {
    shares: List<f32>,
    limits: List<i64>,
    minimums: List<i64>,
}

impl Bounds {
    fn new(graph: &Csr, homes: &Homes, all: &Targets, spans: &[Span]) -> Self {
        let (totals, whole) = (graph.totals(), spans[0].start..spans[spans.len() - 1].end);
        let ideals: List<f64> =
            (0..all.ncon).map(|constraint| all.of(&whole, constraint).0).collect();
        let (fixed, mut bounds) = (homes.fixed_loads(graph, spans.len()), Self::default());
        for (at, &fixed) in fixed.iter().enumerate() {
            let (span, constraint) = (&spans[at / all.ncon], at % all.ncon);
            let (ideal, limit, _) = all.of(span, constraint);
            let least: i64 =
                span.clone().map(|part| all.minimum[part * all.ncon + constraint]).sum();
            let share = ideal / ideals[constraint].max(f64::EPSILON);
            let fair = share * totals[constraint] as f64;
            let slack_share = if span.len() == 1 { 1.0 } else { SLACK_SHARE };
            let kept = |bound: i64| ((1.0 - slack_share) * (bound as f64 - fair)) as i64;
            bounds.shares.push((share as f32).max(f32::EPSILON * f32::EPSILON));
            bounds.limits.push((limit - kept(limit).max(0)).max(fixed));
            bounds.minimums.push(least - kept(least).min(0));
        }
        bounds
    }
}

fn pick<T: Copy>(values: &[T], members: &[u32]) -> List<T> {
    members.iter().map(|&member| values[member as usize]).collect()
}
