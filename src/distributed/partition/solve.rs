//! From a checked input to the result: where it is partitioned, and by which cycle.

use super::survey::Survey;
use super::{Options, relabel, relocate, repartition, small};
use crate::distributed::comm::Comm;
use crate::distributed::deep::{RankCycle, Start};
use crate::distributed::graph::{Checked, Shard};
use crate::distributed::levels::{Level, Levels};
use crate::distributed::state::State;
use crate::graph::{Request, Targets};
use crate::partition::Report;
use crate::policy::ranks::{Gathering, MOST_LATTICE_SEAMS};
use crate::policy::{self, Kind, Plan, Size};
use crate::runtime::{Buffer, Error, Idx, List, PhaseTimes, Stopwatch, threads, wide};
use crate::solve::Settings;
use crate::state::{Home, Homes};

/// The parts of the own vertices of `input`, counted from 0. `options` are valid and the same on
/// all ranks, and their old parts count from `base`.
pub fn solve(
    comm: &Comm,
    input: &Checked,
    k: usize,
    options: &Options,
    base: Idx,
) -> Result<(List<Idx>, Report), Error> {
    let (survey, vertices) = (Survey::of(comm, input), input.distribution.total());
    let size = Size { vertices, arcs: survey.arcs };
    let gathering = Gathering {
        most_vertices: options.gathered_vertices.max(2),
        own_arcs: size.arcs / comm.size(),
    };
    let in_range =
        |&part: &Idx| part.checked_sub(base).filter(|&part| (part as usize) < k).unwrap_or(-1);
    let old_parts: Option<List<Idx>> =
        options.old_parts.map(|parts| parts[..input.rows().n()].iter().map(in_range).collect());
    let request = options.request(k, input.input.ncon);
    let call = RankCall { comm, input, options, old_parts: old_parts.as_deref(), request };
    let (mut parts, mut report) = if comm.size() == 1 || gathering.admits(size) {
        small::partition(comm, input, k, options, call.old_parts)?
    } else {
        call.solve(&survey, size, gathering)?
    };
    if options.match_ranks && k == comm.size() && k > 1 {
        call.match_ranks(&mut parts);
    }
    if let Some(old_parts) = &old_parts {
        let has_left =
            |&vertex: &usize| old_parts[vertex] >= 0 && old_parts[vertex] != parts[vertex];
        [report.migration] =
            comm.sum([(0..parts.len()).filter(has_left).map(|at| call.size(at)).sum()]);
        report.ratio = options.cut_cost.into();
    }
    let (repaired, threads, edges) = (input.repaired.clone(), threads::count(), survey.arcs / 2);
    Ok((parts, Report { repaired, threads, edges, ..report }))
}

struct RankCall<'a> {
    comm: &'a Comm<'a>,
    input: &'a Checked<'a>,
    options: &'a Options<'a>,
    /// Counted from 0, with -1 for none.
    old_parts: Option<&'a [Idx]>,
    request: Request<'a>,
}

impl RankCall<'_> {
    /// What moving an own vertex costs.
    fn size(&self, vertex: usize) -> i64 {
        self.input.input.vsize.map_or(1, |sizes| wide(sizes[vertex]))
    }

    fn solve(
        &self,
        survey: &Survey,
        size: Size,
        gathering: Gathering,
    ) -> Result<(List<Idx>, Report), Error> {
        let Self { comm, input, request, .. } = *self;
        let (rows, distribution, seed) = (input.rows(), &input.distribution, self.options.seed);
        // Parts beyond the number of vertices stay empty, and there may be billions of them.
        let shown = if request.is_uniform() { request.k.min(size.vertices) } else { request.k };
        let targets = Targets::new(&request, shown, &input.totals);
        let is_trivial = targets.k() == 1 || targets.k() >= size.vertices;

        let (clock, mut homes) = (Stopwatch::start(), self.homes(&targets));
        let in_place = || Shard::new(comm, distribution.clone(), &rows);
        let moved = (survey.is_badly_spread && !survey.degrees.are_skewed() && !is_trivial)
            .then(|| relocate::relocate(comm, distribution, &rows, size, gathering, seed));
        let (shard, way_back) = match moved.transpose()?.flatten() {
            Some((shard, projection)) => {
                homes = projection.lift(comm, &homes, shard.own());
                (shard, Some(projection))
            }
            None => (in_place(), None),
        };
        let mut levels = Levels::new(Level::new(comm, shard, homes));
        let mut times = PhaseTimes { coarsening: clock.elapsed(), ..PhaseTimes::default() };
        let goal = (&targets, &*input.totals);
        let finest = levels.finest();
        let has_short_seams = finest.crossing as f64 <= MOST_LATTICE_SEAMS * finest.arcs as f64;
        let kind = Kind::new(survey.degrees, || {
            has_short_seams && finest.mostly(comm, policy::suits_cubes)
        });
        let (totals, settings) = (&*input.totals, Settings::plain(self.options.preset, seed));
        let plan = Plan::for_kind(kind, size, totals.len(), targets.k(), settings.preset, None);
        let cycle = RankCycle { comm, targets: &targets, totals, plan, gathering, settings };
        let each_part = || (0..targets.k()).map(|part| part..part + 1).collect();
        let mut state = if is_trivial {
            State::new(
                comm,
                levels.finest(),
                trivial_blocks(levels.finest(), &targets),
                each_part(),
                goal,
            )
        } else if self.old_parts.is_some() {
            repartition::run(cycle, &mut levels, &mut times)?
        } else {
            cycle.run(&mut levels, Start::Deep, &mut times)?
        };

        state.weigh(comm, levels.finest());
        let (mut cut, is_scaled) = (state.cut(comm, levels.finest()), levels.finest().is_scaled);
        let (weights, mut blocks) = (state.global, state.local.into_blocks());
        drop(levels);
        if let Some(projection) = way_back {
            blocks = projection.project(comm, Buffer::zeroed(rows.n()), |vertex| blocks[vertex]);
        }
        if is_scaled {
            cut = exact_cut(comm, &in_place(), &blocks);
        }
        let excess = |(&load, &ideal): (&i64, &f64)| {
            if ideal > 0.0 { load as f64 / ideal - 1.0 } else { 0.0 }
        };
        let imbalance = weights.load.iter().zip(&targets.ideal).map(excess).fold(0.0, f64::max);
        let parts =
            blocks[..rows.n()].iter().map(|&block| targets.parts[block as usize] as Idx).collect();
        Ok((
            parts,
            Report {
                cut,
                objective: cut,
                imbalance,
                balanced: weights.is_balanced(),
                times,
                ..Report::default()
            },
        ))
    }

    /// The old parts as blocks, priced in cut.
    fn homes(&self, targets: &Targets) -> Homes {
        let Some(old_parts) = self.old_parts else { return Homes::default() };
        let (sizes, ratio) = (self.input.input.vsize, self.options.ratio());
        Homes::from_fn(old_parts.len(), |vertex| {
            let block = block_of(targets, old_parts[vertex])?;
            Some(Home::priced(block, sizes.map_or(1.0, |sizes| sizes[vertex] as f64) / ratio))
        })
    }

    /// Renumbers `parts` so that much of the graph has the number of its rank.
    fn match_ranks(&self, parts: &mut [Idx]) {
        let targets = Targets::new(&self.request, self.request.k, &self.input.totals);
        let blocks: List<u32> =
            parts.iter().map(|&part| block_of(&targets, part).unwrap_or(0)).collect();
        let own = block_of(&targets, self.comm.rank() as Idx);
        let home_of =
            |vertex: usize| own.map(|block| Home::priced(block, self.size(vertex) as f64));
        let numbers = relabel::numbers(self.comm, &targets, &blocks, home_of);
        for (part, block) in parts.iter_mut().zip(blocks) {
            *part = targets.parts[numbers[block as usize] as usize] as Idx;
        }
    }
}

/// The block that stands for `part`, if that has a positive target.
fn block_of(targets: &Targets, part: Idx) -> Option<u32> {
    let part = u32::try_from(part).ok()?;
    let is_itself = targets.parts.get(part as usize) == Some(&part);
    if is_itself { Some(part) } else { targets.parts.binary_search(&part).ok().map(|at| at as u32) }
}

/// The blocks if there is only one, or one for each vertex: then the largest are used.
fn trivial_blocks(level: &Level, targets: &Targets) -> Buffer<u32> {
    let mut by_size: List<u32> = (0..targets.k() as u32).collect();
    by_size.sort_unstable_by_key(|&block| {
        (!targets.ideal[block as usize * targets.ncon].to_bits(), block)
    });
    Buffer::from_fn(level.shard.view().n(), |vertex| {
        by_size[level.shard.global_id(vertex) % targets.k()]
    })
}

/// The cut of the partition in which the own vertices have the first of these `blocks`.
fn exact_cut(comm: &Comm, shard: &Shard, blocks: &[u32]) -> i64 {
    let (graph, own, mut sum) = (shard.view(), shard.own(), 0);
    let ghosts = shard.halo.fetch(comm, |vertex| blocks[vertex]);
    let blocks: List<u32> = blocks[..own].iter().copied().chain(ghosts).collect();
    for vertex in 0..own {
        graph.for_edges(vertex, |other, weight| {
            sum += weight * i64::from(blocks[other] != blocks[vertex])
        });
    }
    comm.sum([sum])[0] / 2
}
