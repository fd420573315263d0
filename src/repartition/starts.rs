//! The first partition of a graph whose vertices have homes.
//!
//! Whether it is best to start from the homes or afresh depends on the prices and on how far the
//! homes are from balance. So the graph is coarsened once, several starts compete on a coarse level,
//! and the cheapest is refined: Schloegel, Karypis and Kumar, "A Unified Algorithm for
//! Load-balancing Adaptive Scientific Simulations".

use super::ratio::UPHEAVAL;
use super::relabel;
use super::reseat::{VACANT, grow_into_vacancies, reseat};
use crate::balance::{self, minimum_weights, underload};
use crate::deep::{Cycle, Refinement, spans};
use crate::graph::Csr;
use crate::runtime::{Buffer, Error, List, Monitor, PhaseTimes, Stopwatch, parallel, random};
use crate::state::{BlockWeights, Homes, PartitionState};

/// The starts compete on a level with this many vertices for each block, and at least so many in
/// all. More tell better which is cheapest, and take longer.
const VERTICES_PER_BLOCK: usize = 60;
const FEWEST_VERTICES: usize = 3000;
/// On that level a block may exceed its limit by this many typical vertices.
const LEEWAY: f64 = 1.0;
/// Previous parts that cut more than this share of the edges are too scattered to build on.
const MOST_CUT_EDGES: f64 = 0.3;
const SAMPLES: usize = 512;
/// Clusters follow the previous parts while their cut is at most this many times the sum of the
/// prices. More lowers the migration, and less the cut.
const HIGHEST_CUT_PER_PRICE: f64 = 3.0;
/// Mending the previous partition in place is worth a try up to this share of misplaced weight, and
/// on any small graph.
const SLIGHT_FAULTS: f64 = 0.01;
/// Mending does not take the cost below this share of what it was, so it cannot beat a start that does.
const MENDED_SHARE: f64 = 0.5;

#[derive(Clone, Copy)]
enum Start {
    /// Every vertex at home, or else with the nearest one that is.
    AtHome,
    /// The same, after some parts have [moved](super::reseat) to where the weight is.
    Reseated,
    /// Bisections that count the prices.
    Pulled,
    /// A partition that ignores the homes, renumbered.
    Fresh,
}

/// With up to this many parts one cut decides much, and further starts are cheap.
const FEW_PARTS: usize = 16;

/// The starts for `k` parts. Bisections follow the homes only where those are no partition already.
/// If such homes `are_cheap` beside their cut, nearly all vertices leave, and no start stays with them.
fn starts(k: usize, has_compact_homes: bool, are_cheap: impl FnOnce() -> bool) -> &'static [Start] {
    use Start::{AtHome, Fresh, Pulled, Reseated};
    match has_compact_homes {
        true if k <= FEW_PARTS => &[Fresh, Fresh, Fresh, Reseated, Reseated, AtHome],
        true => &[Fresh, Reseated],
        false if are_cheap() => &[Fresh, Pulled],
        false => &[Fresh, AtHome, Pulled, Pulled],
    }
}

/// Partitions the input `graph` for a low sum of cut and prices.
pub fn partition(
    cycle: &Cycle,
    graph: &Csr,
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<PartitionState, Error> {
    let (clock, is_compact) = (Stopwatch::start(), has_compact_homes(graph, cycle.homes()));
    let mut previous = is_compact.then(|| at_home(cycle, graph));
    let is_dear = |at_home: &mut PartitionState| {
        at_home.cut(graph) as f64 <= HIGHEST_CUT_PER_PRICE * cycle.homes().total_price()
    };
    // Clusters that follow the previous boundaries make those look cheaper than any new one. That
    // is right only if most of them should stay.
    let groups = previous.as_mut().filter(|state| faults(state) < UPHEAVAL);
    let groups = groups.and_then(|state| is_dear(state).then(|| Buffer::copy_of(state.blocks())));
    let is_small = graph.n() <= FEWEST_VERTICES;
    let previous = previous.filter(|state| is_small || faults(state) <= SLIGHT_FAULTS);
    times.refining += clock.elapsed();

    let coarsest = (VERTICES_PER_BLOCK * cycle.targets.k()).max(FEWEST_VERTICES);
    let are_cheap = || {
        let has_fixed = (0..graph.n()).any(|vertex| cycle.homes().is_fixed(vertex));
        !has_fixed && !is_dear(&mut at_home(cycle, graph))
    };
    let starts = starts(cycle.targets.k(), is_compact, are_cheap);
    let start = |cycle: &Cycle, top: &Csr, _| best_start(cycle, top, starts);
    let mut best = cycle.guided(graph, groups, coarsest, start, monitor, times)?;
    let clock = Stopwatch::start();
    let cost = |state: &mut PartitionState| {
        let cut = state.cut(graph);
        cycle.goals.cost(graph, state, cut)
    };
    if let Some(mut previous) = previous
        && (is_small || cost(&mut best) >= MENDED_SHARE * cost(&mut previous))
    {
        cycle.goals.keep_better(graph, &mut best, &mut mend(cycle, graph, previous));
    }
    times.refining += clock.elapsed();
    Ok(best)
}

/// The weight above the limits and below the minimums, as a share of the graph's.
fn faults(state: &PartitionState) -> f64 {
    state.block_weights.overload() + minimum_weights::shortfall(&state.block_weights)
}

/// Whether most vertices have a home, which their neighbours mostly share.
fn has_compact_homes(graph: &Csr, homes: &Homes) -> bool {
    let (mut homed, mut edges, mut cut) = (0, 0, 0);
    for sample in 0..SAMPLES {
        let vertex = random::below(random::hash(0, sample as u64), graph.n());
        let Some(home) = homes.of(vertex) else { continue };
        homed += 1;
        for theirs in graph.neighbours(vertex).take(32).filter_map(|other| homes.of(other)) {
            edges += 1;
            cut += usize::from(theirs.block != home.block);
        }
    }
    let is_compact = cut as f64 <= MOST_CUT_EDGES * edges as f64;
    2 * homed >= SAMPLES && (is_compact || !graph.is_large())
}

/// For each vertex, the home of the nearest one that has any; the first block if none has.
fn spread(graph: &Csr, homes: &Homes) -> Buffer<u32> {
    let mut blocks =
        Buffer::from_fn(graph.n(), |at| homes.of(at).map_or(VACANT, |home| home.block));
    grow_into_vacancies(graph, &mut blocks);
    blocks
}

/// The cheapest of the `starts` on the coarse level `graph`, whose homes are those of `cycle`.
fn best_start(cycle: &Cycle, graph: &Csr, starts: &[Start]) -> Result<Buffer<u32>, Error> {
    let (mut targets, mut plan) = (cycle.targets.clone(), *cycle.plan);
    let totals = graph.totals();
    for (limit, total) in targets.limit.iter_mut().zip(totals.iter().cycle()) {
        *limit += (LEEWAY * *total as f64 / graph.n() as f64) as i64;
    }
    plan.recipe.splitting.attempts = 1;
    let (homes, no_homes) = (cycle.homes(), Homes::default());
    let results = parallel::map(starts.iter().enumerate(), |(index, start)| {
        let (monitor, times) = (Monitor::new(None), &mut PhaseTimes::default());
        let seed = random::hash(cycle.seed, index as u64);
        let with = |homes| Cycle::new(&targets, &plan, cycle.goals, homes, seed);
        let mut state = match start {
            Start::Reseated if graph.ncon == 1 => {
                let blocks = reseat(graph, &mut at_home(cycle, graph), &targets.ideal);
                with(homes).v_cycle(graph, &blocks, None, monitor, times)?
            }
            Start::AtHome | Start::Reseated => {
                with(homes).v_cycle(graph, &spread(graph, homes), None, monitor, times)?
            }
            Start::Pulled => with(homes).fresh(graph, monitor, times)?,
            Start::Fresh => {
                let mut blocks = with(&no_homes).fresh(graph, monitor, times)?.into_blocks();
                relabel::by_overlap(graph, homes, &targets, &mut blocks);
                with(homes).v_cycle(graph, &blocks, None, monitor, times)?
            }
        };
        let cut = state.cut(graph);
        let cost = cycle.goals.cost(graph, &mut state, cut);
        // What a start leaves overloaded or empty, a finer level must pay for.
        Ok((cost * (1.0 + faults(&state)), state))
    });
    let results = results.into_iter().collect::<Result<List<_>, Error>>()?.into_iter();
    let best = results.reduce(|best, next| if next.0 < best.0 { next } else { best });
    Ok(best.expect("there is a start").1.into_blocks())
}

/// The partition that the homes suggest.
fn at_home(cycle: &Cycle, graph: &Csr) -> PartitionState {
    let k = cycle.targets.k();
    let mut weights = BlockWeights::new(k, &graph.totals());
    let parts: List<_> = (0..k).map(|part| part..part + 1).collect();
    spans::set_limits(&mut weights, &parts, cycle.targets);
    PartitionState::new(graph, spread(graph, cycle.homes()), weights)
}

/// Makes only the moves that balance needs or that pay at once, where the coarse levels would stir
/// all of the boundary.
fn mend(cycle: &Cycle, graph: &Csr, mut state: PartitionState) -> PartitionState {
    let Cycle { plan, goals, seed, .. } = *cycle;
    state.set_homes(graph, cycle.homes().clone());
    balance::rebalance(graph, &mut state);
    underload::rebalance(graph, &mut state);
    Refinement::of_input(graph, plan, goals, seed).repair_cut(&mut state);
    state
}
