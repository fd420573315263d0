//! An input that stays spread over the ranks: from its rows to a cycle, and back.

use super::groups::GroupedRows;
use super::survey::Survey;
use super::{Options, multisection, numbering, relocate, repartition};
use crate::distributed::comm::Comm;
use crate::distributed::deep::{Finished, RankCycle, Start};
use crate::distributed::graph::{Checked, Distribution, Projection, Shard};
use crate::distributed::levels::{Level, Levels};
use crate::graph::{Csr, Request, Targets};
use crate::mapping;
use crate::partition::{Report, Requirements};
use crate::policy::ranks::{Gathering, MOST_LATTICE_SEAMS};
use crate::policy::{self, Kind, Plan};
use crate::runtime::{Buffer, Error, Idx, List, PhaseTimes, Stopwatch};
use crate::state::Homes;

/// A valid call.
pub struct Spread<'a> {
    pub comm: &'a Comm<'a>,
    pub input: &'a Checked<'a>,
    pub options: &'a Options<'a>,
    pub requirements: &'a Requirements<'a>,
    pub request: Request<'a>,
    pub survey: Survey,
    pub gathering: Gathering,
}

impl Spread<'_> {
    /// The parts of the own vertices, counted from 0. `None` if single vertices have to be matched to
    /// parts, which takes one process.
    pub fn partition(&self) -> Result<Option<(List<Idx>, Report)>, Error> {
        let Self { comm, input, requirements, .. } = *self;
        let (clock, given) = (Stopwatch::start(), input.rows());
        let targets =
            &requirements.targets(&self.request, self.survey.size.vertices, &input.totals)?;
        let mut homes = requirements.homes(targets, input.input.vsize, requirements.ratio)?;
        if requirements.fixed.is_some() && homes.is_empty() {
            // Other ranks may have fixed vertices.
            homes = Homes::from_fn(given.n(), |_| None);
        }
        let in_place = || Shard::new(comm, input.distribution.clone(), &given);
        let group = |_| GroupedRows::new(comm, &in_place(), &homes, requirements, targets);
        let grouped = requirements.groups.map(group).transpose()?;
        let (distribution, rows, homes) = match &grouped {
            Some(grouped) => (&grouped.distribution, grouped.rows.view(), grouped.homes.clone()),
            None => (&input.distribution, given, homes),
        };
        let mut fixed_loads = homes.fixed_loads(&rows, targets.k());
        if requirements.fixed.is_some() {
            fixed_loads = comm.sum_each(fixed_loads);
            requirements.check_fixed(&fixed_loads, &input.totals, targets)?;
        }
        let is_trivial = targets.k() == 1 || targets.k() >= distribution.total();
        if is_trivial && targets.k() > 1 && (requirements.fixed.is_some() || targets.has_minimums) {
            return Ok(None);
        }

        let (level, way_back) = self.first_level(distribution, &rows, homes, is_trivial)?;
        let mut times = PhaseTimes { coarsening: clock.elapsed(), ..PhaseTimes::default() };
        let mut levels = Levels::new(comm, level);
        let (mut blocks, mut report) =
            self.solve(&mut levels, targets, &fixed_loads, &mut times)?;
        let is_scaled = levels.finest().is_scaled;
        drop(levels);
        if let Some(projection) = way_back {
            blocks = projection.project(comm, Buffer::zeroed(rows.n()), |vertex| blocks[vertex]);
        }
        let vertex_of =
            |at: usize| grouped.as_ref().map_or(at, |grouped| grouped.parents[at] as usize);
        let part_of = |at: usize| targets.parts[blocks[vertex_of(at)] as usize] as Idx;
        let parts: List<Idx> = (0..given.n()).map(part_of).collect();
        if is_scaled || requirements.hierarchy.is_some() {
            let cuts = exact_cuts(
                comm,
                &in_place(),
                &parts,
                requirements.hierarchy.unwrap_or(&[self.request.k]),
            );
            report.cut = cuts.iter().sum();
            report.level_cuts = requirements.hierarchy.map_or(Vec::new(), |_| cuts.into_vec());
        }
        Ok(Some((parts, Report { objective: report.cut, times, ..report })))
    }

    /// The level of `rows`, and the way back to them if they have moved to other ranks.
    fn first_level(
        &self,
        distribution: &Distribution,
        rows: &Csr,
        homes: Homes,
        is_trivial: bool,
    ) -> Result<(Level, Option<Projection>), Error> {
        let Self { comm, ref survey, gathering, options, .. } = *self;
        let should_move = survey.is_badly_spread && !survey.degrees.are_skewed() && !is_trivial;
        let size = policy::Size { vertices: distribution.total(), ..survey.size };
        let moved = should_move
            .then(|| relocate::relocate(comm, distribution, rows, size, gathering, options.seed));
        Ok(match moved.transpose()?.flatten() {
            Some((shard, projection)) => {
                let homes = projection.lift(comm, &homes, shard.own());
                (Level::new(comm, shard, homes), Some(projection))
            }
            None => (Level::new(comm, Shard::new(comm, distribution.clone(), rows), homes), None),
        })
    }

    /// The block of each vertex of the only one of the `levels`.
    fn solve(
        &self,
        levels: &mut Levels,
        targets: &Targets,
        fixed_loads: &[i64],
        times: &mut PhaseTimes,
    ) -> Result<(Buffer<u32>, Report), Error> {
        let Self { comm, options, requirements, gathering, .. } = *self;
        let level = levels.finest();
        let (k, totals, settings) = (targets.k(), &*self.input.totals, options.settings());
        let has_short_seams = level.crossing as f64 <= MOST_LATTICE_SEAMS * level.arcs as f64;
        let kind = Kind::new(self.survey.degrees, has_short_seams, |test| level.mostly(comm, test));
        let plan =
            Plan::new(kind, level.size(), totals.len(), k, comm.size(), settings.preset, None);
        let cycle = RankCycle { comm, targets, totals, plan, gathering, settings };
        let Finished { mut state, contiguity_missed } = if k == 1 || k >= level.vertices {
            let mut state = cycle.state_of(level, trivial_blocks(level, targets));
            state.weigh(comm, level);
            Finished { state, contiguity_missed: false }
        } else if let Some(factors) = requirements.hierarchy.filter(|_| !options.in_place) {
            multisection::run(cycle, level, factors, fixed_loads, times)?
        } else if requirements.previous.is_some() {
            repartition::run(cycle, levels, options, times)?
        } else {
            cycle.run(levels, Start::Whole, times)?
        };

        let (level, faults) = (levels.finest(), state.ledger.faults);
        let excess = |at: usize| match targets.ideal[at] > 0.0 {
            true => state.ledger.weights.load[at] as f64 / targets.ideal[at] - 1.0,
            false => 0.0,
        };
        // The bits of reals that are not negative order as their values do.
        let [worst] =
            comm.max([
                state.ledger.owned_entries().map(excess).fold(0.0, f64::max).to_bits() as i64
            ]);
        let balanced =
            faults.overload == 0.0 && !(targets.has_minimums && faults.any_shortfall > 0.0);
        let (cut, imbalance) = (state.cut(comm, level), f64::from_bits(worst as u64));
        let may_regroup = plan.recipe.regroups && !requirements.name_parts() && k < level.vertices;
        let numbers =
            may_regroup.then(|| numbering::regroup(comm, level, &mut state, settings.seed));
        let mut blocks = state.local.into_blocks();
        if let Some(numbers) = numbers.flatten() {
            blocks.iter_mut().for_each(|block| *block = numbers[*block as usize]);
        }
        Ok((blocks, Report { cut, imbalance, balanced, contiguity_missed, ..Report::default() }))
    }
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

/// The cut on each level of a hierarchy with these `factors`, if the own vertices have these `parts`.
fn exact_cuts(comm: &Comm, shard: &Shard, parts: &[Idx], factors: &[usize]) -> List<i64> {
    let parts: List<Idx> =
        parts.iter().copied().chain(shard.halo.fetch(comm, |at| parts[at])).collect();
    let counts = |vertex: usize, other: usize| {
        vertex < shard.own() && shard.global_id(other) < shard.global_id(vertex)
    };
    comm.sum_each(
        mapping::level_cuts(&shard.view(), counts, |vertex| parts[vertex], 0, factors)
            .into_iter()
            .collect(),
    )
}
