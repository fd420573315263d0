//! Finding one vertex separator: the multilevel search competes with a breadth-first level set, and
//! flows refine the best candidates. A poor or lucky result is searched for again.

use super::attempt::Attempt;
use super::dense_rows::SparsePart;
use super::flow::FlowRefiner;
use super::heritage::{FirstLevel, Heritage, LevelSetRecord};
use super::independent_set::around_independent_set;
use super::level_set::best_level_set;
use super::multilevel;
use super::separation::{Objective, Separation};
use crate::coarsen;
use crate::graph::Csr;
use crate::order::plan::{Plan, dense_degree};
use crate::order::presets::SearchEffort;
use crate::runtime::{List, parallel, random};

/// If a level set costs more than this many times the multilevel separator, none is tried on the
/// sides. Less saves searches, and misses subgraphs where one would win.
const HOPELESS_RATIO: f64 = 2.0;
/// The multilevel search is skipped if a level set's relative cost is at most this many times that
/// of earlier winners. More is faster, and trusts level sets where they only won by chance.
const COST_TOLERANCE: f64 = 1.1;
/// On each side, a flow's band weighs between these multiples of the separator. A wider band finds
/// a lighter separator, and its flow takes longer.
const BAND_WIDTHS: [f64; 2] = [2.0, 12.0];
/// Another flow follows one that leaves less than this share of the separator's weight.
const WORTH_ANOTHER_FLOW: f64 = 0.7;
/// A separator with this share of the graph gets no flows, and among dense rows no second search. Both
/// take long, and find nothing.
const THICK_SHARE: f64 = 0.12;
/// A separator is poor if it weighs this much of its lighter side: often a local minimum that the
/// balance holds in place. Less searches again more often.
const POOR_RATIO: f64 = 0.25;
/// With dense rows, a separator that has this share of the graph is searched for again. Less also spends
/// that time on factorisations that are cheap anyway.
const TELLING_SHARE: f64 = 0.01;
/// The third such search hides all rows of this many times the mean degree, such as the linking
/// constraints of a linear programme.
const BUSY_RATIO: usize = 2;
/// If so many of its other rows are shorter than that, a graph is a mesh with a border, and needs none.
const EVEN_SHARE: f64 = 0.98;
/// So many attempts run side by side. More use more cores, and more memory.
const ATTEMPTS_AT_ONCE: u32 = 4;
/// If the second lineage costs this many times the first, the first was luck. Less searches more often.
const LUCKY_RATIO: f64 = 1.3;
/// Candidates within this ratio of the best are its equals, and get flows too. More rarely changes the winner.
const CLOSE_RATIO: f64 = 1.05;

/// The best balanced separator that the plan's attempts find in a graph that is not empty. What
/// the search learns is added to the `heritage`.
pub fn find_separator(
    graph: &Csr,
    plan: &Plan,
    effort: &SearchEffort,
    heritage: &mut Heritage,
    seed: u64,
) -> Separation {
    let Heritage { record, ref first_level } = *heritage;
    let objective = Objective::new(plan.side_limit(graph.total_weight), graph.total_weight);
    let sparse = SparsePart::new(graph, dense_degree(graph));
    let search = |number: u32, sparse: &Option<SparsePart>| {
        let seed = random::hash(seed, number.into());
        let own_level = FirstLevel::new();
        let first_level = if number == 0 && sparse.is_none() { first_level } else { &own_level };
        let attempt = Attempt { objective, effort, seed, shuffle: number > 0, first_level };
        let Some(sparse) = sparse else { return run(graph, &attempt, record) };
        let found = run(&sparse.graph.view(), &attempt, record);
        let mut separation = sparse.extend(&found.separation, graph);
        attempt.refine_by_fm(graph, &mut separation);
        Found { separation, ..found }
    };
    let better = |one: Found, other: Found| {
        let [ours, theirs] = [&one, &other].map(|found| objective.score(found.separation.weights));
        if theirs < ours { other } else { one }
    };
    let batch = |first: u32| {
        let numbers = first..plan.separator_attempts.min(first.saturating_add(ATTEMPTS_AT_ONCE));
        parallel::map(numbers, |number| search(number, &sparse))
    };
    let attempts = (0..plan.separator_attempts).step_by(ATTEMPTS_AT_ONCE as usize).flat_map(batch);
    let mut best = attempts.reduce(better).expect("there is an attempt");
    if effort.always_multilevel && is_poor(best.separation.weights) {
        let attempt = Attempt { objective, effort, seed, shuffle: true, first_level };
        let mut separation = around_independent_set(graph);
        attempt.refine_by_fm(graph, &mut separation);
        best = better(best, Found { separation, record: LevelSetRecord::Hopeless, spread: None });
    }
    let weights = best.separation.weights;
    let busy = BUSY_RATIO * graph.arcs() / graph.n();
    // Among uneven and dense rows all lineages can end at the same poor separator, and nothing shows it.
    let is_doubtful = |sparse: &SparsePart| {
        (TELLING_SHARE..THICK_SHARE).contains(&(weights[2] as f64 / graph.total_weight as f64))
            && !coarsen::mostly(&sparse.graph.view(), EVEN_SHARE, |row| {
                sparse.graph.view().degree(row) <= busy
            })
    };
    let is_luck = best.spread.is_some_and(|spread| spread > LUCKY_RATIO);
    // Where the lineages agree on a heavy separator, the graph has no light one.
    let is_stuck = is_poor(weights) && best.spread.is_none_or(|spread| spread > CLOSE_RATIO);
    if effort.retries > 0 && (is_luck || sparse.as_ref().map_or(is_stuck, is_doubtful)) {
        let retry = |retry: u32| {
            let sparser = (retry == 2).then(|| SparsePart::new(graph, busy)).flatten();
            let sparse = if sparser.is_some() { &sparser } else { &sparse };
            search(plan.separator_attempts.wrapping_add(retry), sparse)
        };
        let retries = effort.retries * if sparse.is_some() { 2 } else { 1 };
        best = parallel::map(0..retries, retry).into_iter().fold(best, better);
    }
    heritage.record = best.record;
    best.separation
}

/// The result of one attempt.
struct Found {
    separation: Separation,
    record: LevelSetRecord,
    /// The cost of the second lineage over that of the first, if one of several has won.
    spread: Option<f64>,
}

fn is_poor(weights: [i64; 3]) -> bool {
    weights[2] as f64 > POOR_RATIO * weights[0].min(weights[1]) as f64
}

fn run(graph: &Csr, attempt: &Attempt, record: LevelSetRecord) -> Found {
    use LevelSetRecord::{Hopeless, Promising, Winning};
    let Attempt { objective, effort, seed, .. } = attempt;
    let by_level_set = || best_level_set(graph, objective, *seed);
    let by_multilevel = || multilevel::search(graph, attempt);
    let spread = |lineages: &[Separation]| {
        // Ranking has left only one of two that are alike.
        let second = lineages.get(1).unwrap_or(&lineages[0]);
        (effort.lineages > 1)
            .then(|| objective.cost(second) / objective.cost(&lineages[0]).max(f64::EPSILON))
    };
    let (mut candidates, mut level_set) = match record {
        Hopeless => {
            let candidates = by_multilevel();
            let spread = spread(&candidates);
            return Found { separation: finish(graph, attempt, candidates), record, spread };
        }
        _ if effort.always_multilevel => parallel::join(by_multilevel, by_level_set),
        _ => (List::new(), by_level_set()),
    };
    let score = objective.score(level_set.weights);
    let relative_cost = score.cost / (graph.total_weight.max(1) as f64).sqrt();
    let trusted_cost = if let Winning { relative_cost } = record { relative_cost } else { 0.0 };
    if candidates.is_empty() {
        // Half a row is what separates a band, which no search can better by much.
        let is_thin = level_set.separator.len() <= graph.arcs().div_ceil(2 * graph.n());
        if score.overload == 0 && (is_thin || relative_cost <= COST_TOLERANCE * trusted_cost) {
            attempt.refine_by_fm(graph, &mut level_set);
            return Found { separation: level_set, record, spread: None };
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
    let spread = spread(&candidates).filter(|_| !matches!(record, Winning { .. }));
    if !matches!(record, Hopeless) {
        attempt.refine_by_fm(graph, &mut level_set);
        candidates.push(level_set);
        objective.rank(&mut candidates);
    }
    Found { separation: finish(graph, attempt, candidates), record, spread }
}

/// Refines the first few of the ranked `candidates` by flows, and returns the best, balanced.
fn finish(graph: &Csr, attempt: &Attempt, mut candidates: List<Separation>) -> Separation {
    let Attempt { objective, effort, .. } = attempt;
    let is_thick = candidates[0].weights[2] as f64 > THICK_SHARE * graph.total_weight as f64;
    let count = if is_thick {
        0
    } else {
        effort.flow_candidates.min(rivals(&candidates, objective, CLOSE_RATIO))
    };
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

/// How many of the ranked `candidates` cost at most `ratio` times the first.
fn rivals(candidates: &[Separation], objective: &Objective, ratio: f64) -> usize {
    let most = ratio * objective.cost(&candidates[0]);
    candidates.iter().take_while(|other| objective.cost(other) <= most).count()
}
