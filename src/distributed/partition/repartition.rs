//! Partitioning a graph whose vertices have previous parts, for a low sum of cut and migration.
//!
//! A previous part counts for the block whose span holds it. So every gathered graph is
//! repartitioned as one process would, at any number of parts.

use super::Options;
use crate::distributed::comm::Comm;
use crate::distributed::deep::{Finished, RankCycle, Start};
use crate::distributed::levels::{Level, Levels};
use crate::distributed::state::State;
use crate::graph::Csr;
use crate::runtime::{Error, PhaseTimes};
use crate::state::{BlockWeights, Home};

/// The gathered level has so many vertices for each part, if a rank can afford that. With fewer, a
/// part has to stay within the span that it is in, which costs some migration.
const VERTICES_PER_PART: usize = 16;
/// Clusters stay inside the previous parts if those cut less than this share of the edges. Parts that
/// are more scattered would dictate poor clusters.
const MOST_CUT_EDGES: f64 = 0.3;
/// Mending the previous partition in place is worth a try up to this share of overload.
const SLIGHT_OVERLOAD: f64 = 0.002;
/// It is all that happens up to this one, if the caller asks for that. More would leave ragged parts.
const MOST_REFINED_OVERLOAD: f64 = 0.05;
/// Every so many vertices are asked whether their neighbours share their previous part.
const SAMPLING_STRIDE: usize = 17;

/// Partitions the only level of `levels`.
pub fn run(
    mut cycle: RankCycle,
    levels: &mut Levels,
    options: &Options,
    times: &mut PhaseTimes,
) -> Result<Finished, Error> {
    let (comm, level, k) = (cycle.comm, levels.finest(), cycle.targets.k());
    let (labels, is_whole) =
        (level.home_labels(comm), |labels: &[u32]| !comm.any(labels.contains(&u32::MAX)));
    let (sample, mut mended) = (Sample::of(comm, level, &labels), None);
    let is_compact = sample.cut_edges as f64 <= MOST_CUT_EDGES * sample.edges as f64;
    if is_whole(&labels) {
        let most_overload = if options.in_place { MOST_REFINED_OVERLOAD } else { SLIGHT_OVERLOAD };
        if overload(&cycle, level, &labels) <= most_overload {
            let mut previous = cycle.state_of(level, labels.clone());
            previous.weigh(comm, level);
            mended = (previous.ledger.faults.empty == 0).then(|| mend(&cycle, level, previous));
        }
        if let Some(mended) = mended.take_if(|_| options.in_place) {
            return Ok(mended);
        }
        let cut = sample.cut_weight as f64 * SAMPLING_STRIDE as f64 / 2.0;
        let least = f64::from(options.least_migration_cost) * cut;
        let total = comm.sum_reals(level.homes.total_price());
        if is_compact && total < least && total > 0.0 {
            let raise = |home: Home| {
                if home.is_fixed() {
                    home
                } else {
                    Home::priced(home.block, f64::from(home.price) * least / total)
                }
            };
            levels.set_homes(level.homes.map(|_, home| Some(raise(home))));
        }
    }
    let (share, most_vertices) =
        (levels.finest().vertices / comm.size(), &mut cycle.gathering.most_vertices);
    *most_vertices = (VERTICES_PER_PART * k).min(share / 2).max(*most_vertices);
    let start = if is_compact { Start::WithinGroups(labels) } else { Start::Whole };
    let mut best = cycle.run(levels, start, times)?;
    let mut score = |finished: &mut Finished| score(&cycle, levels.finest(), &mut finished.state);
    let is_better =
        mended.as_mut().map(&mut score).is_some_and(|theirs| theirs <= score(&mut best));
    Ok(mended.filter(|_| is_better).unwrap_or(best))
}

/// The `previous` partition, which has been weighed, with few moves. If it was balanced, its cut does
/// not rise.
fn mend(cycle: &RankCycle, level: &Level, mut previous: State) -> Finished {
    let (comm, faults, settings) = (cycle.comm, previous.ledger.faults, cycle.settings);
    let mut mended = cycle.mend(level, previous.clone());
    let would_do = faults.overload == 0.0
        && !cycle.targets.has_minimums
        && !settings.contiguous
        && !settings.minimize_neighbours;
    if would_do && mended.state.cut(comm, level) > previous.cut(comm, level) {
        return Finished { state: previous, contiguity_missed: false };
    }
    mended
}

/// The edges of a sample of the vertices, and those among them that the previous parts cut.
struct Sample {
    edges: i64,
    cut_edges: i64,
    cut_weight: i64,
}

impl Sample {
    fn of(comm: &Comm, level: &Level, previous: &[u32]) -> Self {
        let (graph, mut sums) = (level.shard.view(), [0; 3]);
        for vertex in (0..level.shard.own()).step_by(SAMPLING_STRIDE) {
            graph.for_edges(vertex, |other, weight| {
                let is_cut = i64::from(previous[other] != previous[vertex]);
                sums = [sums[0] + 1, sums[1] + is_cut, sums[2] + is_cut * weight];
            });
        }
        let [edges, cut_edges, cut_weight] = comm.sum(sums);
        Self { edges, cut_edges, cut_weight }
    }
}

/// The weight above the limits of the `previous` parts, as a share of the graph's.
fn overload(cycle: &RankCycle, level: &Level, previous: &[u32]) -> f64 {
    let (graph, own) = (level.shard.view(), level.shard.own());
    let mut weights = BlockWeights::new(cycle.targets.k(), cycle.totals);
    weights.weigh(&Csr { starts: &graph.starts[..own], ..graph }, previous);
    (weights.load, weights.limit) =
        (cycle.comm.sum_each(weights.load), cycle.targets.limit.clone());
    weights.overload()
}

/// The overload of `state`, and its cut plus the prices of the vertices that have migrated.
fn score(cycle: &RankCycle, level: &Level, state: &mut State) -> (f64, f64) {
    let paid = cycle.comm.sum_reals(level.homes.cost(&state.local.blocks()[..level.shard.own()]));
    (state.ledger.faults.overload, state.cut(cycle.comm, level) as f64 + paid)
}
