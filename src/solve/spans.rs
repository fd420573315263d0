//! A problem whose blocks each stand for a span of the parts: a level of a hierarchy, or what a
//! rank makes of a block that it has gathered.

use super::Problem;
use crate::deep::home_levels;
use crate::deep::spans::Span;
use crate::graph::{Csr, Request, Targets, VertexWeights};
use crate::runtime::{Buffer, Error, List, Monitor, PhaseTimes};
use crate::state::{Home, Homes, PartitionState};

/// How much freedom the blocks get.
#[derive(Clone, Copy)]
pub struct Slack {
    /// A block that will be divided further may use this share of the room that its parts have.
    pub share: f64,
    /// In any case it may differ from its fair weight by so many mean vertices.
    pub vertices: f64,
}

/// Splits `piece` into one block for each of the `spans` of `all` the parts. Its homes and its
/// initial partition name parts too, and its targets are not read.
pub fn solve_for_spans(
    piece: &Problem,
    all: &Targets,
    spans: &[Span],
    slack: Slack,
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<PartitionState, Error> {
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
    let fixed = homes.fixed_loads(&piece.graph, k);
    let bounds = Bounds::new(all, spans, &piece.graph.totals(), graph.n(), &fixed, slack);
    let request = Request {
        limits: (!weighs_nothing).then_some(&bounds.limits),
        imbalance: piece.request.imbalance,
        ..bounds.request(all)
    };
    let targets = match weighs_nothing {
        true => Targets::new(&request, k, &graph.totals()),
        false => bounds.targets(all, &graph.totals()),
    };
    let (targets, homes, initial) = (&targets, &homes, initial.as_deref());
    let level = Problem { graph, request, targets, homes, initial, ..*piece };
    Ok(level.solve(monitor, times)?.0)
}

/// The targets of blocks with these `spans` of `all` the parts, in a graph of so many `vertices` with
/// these `totals`. Each block can hold its `fixed` load.
pub fn targets_for_spans(
    all: &Targets,
    spans: &[Span],
    totals: &[i64],
    vertices: usize,
    fixed: &[i64],
    slack: Slack,
) -> Targets {
    Bounds::new(all, spans, totals, vertices, fixed, slack).targets(all, totals)
}

/// What the blocks of one level should, may and must weigh.
#[derive(Default)]
struct Bounds {
    shares: List<f32>,
    limits: List<i64>,
    minimums: List<i64>,
}

impl Bounds {
    fn request(&self, all: &Targets) -> Request<'_> {
        let (ncon, targets, limits) = (all.ncon, Some(&*self.shares), Some(&*self.limits));
        Request { ncon, targets, limits, ..Request::uniform(self.shares.len() / ncon, 0.0) }
    }

    fn targets(&self, all: &Targets, totals: &[i64]) -> Targets {
        let request = self.request(all);
        let mut targets = Targets::new(&request, request.k, totals);
        targets.require(&self.minimums, totals);
        Targets { has_minimums: all.has_minimums, ..targets }
    }

    fn new(
        all: &Targets,
        spans: &[Span],
        totals: &[i64],
        vertices: usize,
        fixed: &[i64],
        slack: Slack,
    ) -> Self {
        let whole = spans[0].start..spans[spans.len() - 1].end;
        let ideals: List<f64> =
            (0..all.ncon).map(|constraint| all.of(&whole, constraint).0).collect();
        let mut bounds = Self::default();
        for (at, &fixed) in fixed.iter().enumerate() {
            let (span, constraint) = (&spans[at / all.ncon], at % all.ncon);
            let (ideal, limit, _) = all.of(span, constraint);
            let least: i64 =
                span.clone().map(|part| all.minimum[part * all.ncon + constraint]).sum();
            let share = ideal / ideals[constraint].max(f64::EPSILON);
            let fair = share * totals[constraint] as f64;
            let slack_share = if span.len() == 1 { 1.0 } else { slack.share };
            let kept = |bound: i64| ((1.0 - slack_share) * (bound as f64 - fair)) as i64;
            let leeway = slack.vertices * totals[constraint] as f64 / vertices as f64;
            bounds.shares.push((share as f32).max(f32::EPSILON * f32::EPSILON));
            bounds
                .limits
                .push((limit - kept(limit).max(0)).max(fixed).max((fair + leeway).ceil() as i64));
            bounds.minimums.push((least - kept(least).min(0)).min((fair - leeway).max(0.0) as i64));
        }
        bounds
    }
}
