//! Finding one vertex separator: the multilevel search competes with a breadth-first level set, and
//! flows refine the best candidates. A poor result is searched for again.

use super::attempt::Attempt;
use super::dense_rows::SparsePart;
use super::flow::FlowRefiner;
use super::independent_set::around_independent_set;
use super::level_set::best_level_set;
use super::multilevel;
use super::separation::{Objective, Separation};
use crate::graph::Csr;
use crate::order::plan::{Plan, SearchEffort};
use crate::runtime::{List, parallel, random};

/// If a level set costs more than this many times the multilevel separator, none is tried on the
/// sides. Less saves searches, and misses subgraphs where one would win.
const HOPELESS_RATIO: f64 = 2.0;
/// The multilevel search is skipped if a level set's relative cost is at most this many times that
/// of earlier winners. More is faster, and trusts level sets where they only won by chance.
const COST_TOLERANCE: f64 = 1.1;
/// On each side, a flow's band weighs between these multiples of the separator. A wider band finds
/// a lighter separator, and its flow takes longer.
const BAND_WIDTHS: [f64; 2] = [2.0, 30.0];
/// Another flow follows one that leaves less than this share of the separator's weight.
const WORTH_ANOTHER_FLOW: f64 = 0.9;
/// Flows leave a separator with this share of the graph alone: they take long, and find nothing.
const THICK_SHARE: f64 = 0.12;
/// A separator is poor if it weighs this much of its lighter side: often a local minimum that the
/// balance holds in place. Less searches again more often.
const POOR_RATIO: f64 = 0.25;

/// How level sets have compared with multilevel separators higher up in the dissection. A graph's
/// sides are expected to be like the graph, which spares them the search that would lose.
#[derive(Clone, Copy)]
pub enum LevelSetRecord {
    /// They won. A relative cost is a cost over the square root of the graph's weight, and this is
    /// the highest with which one did.
    Winning { relative_cost: f64 },
    /// They came close, or have not been tried.
    Promising,
    /// They lost by far.
    Hopeless,
}

/// The best balanced separator that the plan's attempts find in a graph that is not empty, and the
/// `record` for its sides to inherit.
pub fn find_separator(
    graph: &Csr,
    plan: &Plan,
    effort: &SearchEffort,
    record: LevelSetRecord,
    seed: u64,
) -> (Separation, LevelSetRecord) {
    let objective = Objective::new(plan.side_limit(graph.total_weight), graph.total_weight);
    let sparse = SparsePart::new(graph);
    let search = |number: u32| {
        let seed = random::hash(seed, number.into());
        let attempt = Attempt { objective, effort, seed, shuffle: number > 0 };
        let Some(sparse) = &sparse else { return run(graph, &attempt, record) };
        let (separation, record) = run(&sparse.graph.view(), &attempt, record);
        let mut separation = sparse.extend(&separation, graph);
        attempt.refine_by_fm(graph, &mut separation);
        (separation, record)
    };
    let better = |one: (Separation, LevelSetRecord), other: (Separation, LevelSetRecord)| {
        if objective.score(other.0.weights) < objective.score(one.0.weights) { other } else { one }
    };
    let mut best = (1..plan.separator_attempts).map(search).fold(search(0), better);
    if effort.always_multilevel && is_poor(best.0.weights) {
        let attempt = Attempt { objective, effort, seed, shuffle: true };
        let mut start = around_independent_set(graph);
        attempt.refine_by_fm(graph, &mut start);
        best = better(best, (start, LevelSetRecord::Hopeless));
    }
    // Graphs with hubs have no light separators, so searching them again would only take time.
    let retries = if sparse.is_some() { 0 } else { effort.retries };
    for retry in 0..retries {
        if is_poor(best.0.weights) {
            best = better(best, search(plan.separator_attempts.wrapping_add(retry)));
        }
    }
    best
}

fn is_poor(weights: [i64; 3]) -> bool {
    weights[2] as f64 > POOR_RATIO * weights[0].min(weights[1]) as f64
}

fn run(graph: &Csr, attempt: &Attempt, record: LevelSetRecord) -> (Separation, LevelSetRecord) {
    use LevelSetRecord::{Hopeless, Promising, Winning};
    let Attempt { objective, effort, seed, .. } = attempt;
    let by_level_set = || best_level_set(graph, objective, *seed);
    let by_multilevel = || multilevel::search(graph, attempt);
    let (mut candidates, mut level_set) = match record {
        Hopeless => return (finish(graph, attempt, by_multilevel()), record),
        _ if effort.always_multilevel => parallel::join(by_multilevel, by_level_set),
        _ => (List::new(), by_level_set()),
    };
    let score = objective.score(level_set.weights);
    let relative_cost = score.cost / (graph.total_weight as f64).sqrt();
    let trusted_cost = if let Winning { relative_cost } = record { relative_cost } else { 0.0 };
    if candidates.is_empty() {
        // Half a row is what separates a band, which no search can better by much.
        let is_thin = level_set.separator.len() <= graph.arcs().div_ceil(2 * graph.n());
        if score.overload == 0 && (is_thin || relative_cost <= COST_TOLERANCE * trusted_cost) {
            attempt.refine_by_fm(graph, &mut level_set);
            return (level_set, record);
        }
        candidates = by_multilevel();
    }
    let multilevel = objective.score(candidates[0].weights);
    let record = match score.overload {
        0 if score <= multilevel => Winning { relative_cost: trusted_cost.max(relative_cost) },
        0 if score.cost <= HOPELESS_RATIO * multilevel.cost => Promising,
        // A level set cannot balance many components, but further down there may be just one.
        _ if effort.always_multilevel && (score.overload > 0 || multilevel.cost == 0.0) => {
            Promising
        }
        _ => Hopeless,
    };
    if !matches!(record, Hopeless) {
        attempt.refine_by_fm(graph, &mut level_set);
        candidates.push(level_set);
        objective.rank(&mut candidates);
    }
    (finish(graph, attempt, candidates), record)
}

/// Refines the first few of the ranked `candidates` by flows, and returns the best, balanced.
fn finish(graph: &Csr, attempt: &Attempt, mut candidates: List<Separation>) -> Separation {
    let Attempt { objective, effort, .. } = attempt;
    let is_thick = candidates[0].weights[2] as f64 > THICK_SHARE * graph.total_weight as f64;
    let count = if is_thick { 0 } else { effort.flow_candidates.min(candidates.len()) };
    parallel::for_each(candidates[..count].iter_mut(), |separation| {
        let mut flow = FlowRefiner::default();
        for _ in 0..effort.rounds {
            let before = separation.weights[2] as f64;
            let width = effort.band_share * graph.total_weight as f64;
            let width = width.clamp(BAND_WIDTHS[0] * before, BAND_WIDTHS[1] * before);
            flow.refine(graph, separation, objective, width as i64);
            if separation.weights[2] as f64 >= WORTH_ANOTHER_FLOW * before {
                break;
            }
        }
    });
    objective.rank(&mut candidates);
    let mut best = candidates.into_iter().next().expect("there is a candidate");
    if objective.score(best.weights).overload > 0 {
        best.force_balance(graph, objective.limit);
        attempt.refine_by_fm(graph, &mut best);
    }
    best
}
