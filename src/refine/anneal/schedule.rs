//! Which task anneals which vertices, and when.
//!
//! A task is a run of regions, and a squad is a run of tasks that advance in lockstep. Two squads
//! would tear the boundary along their seam, so they take turns in two waves, with neighbours in
//! different ones. The width of a wave follows the boundary, whatever the number of blocks.

use crate::collections::Buckets;
use crate::runtime::{List, parallel};
use crate::state::{FRESH, PartitionState, REGIONS, SETTLED, find_marked};
use std::ops::Range;

/// Marked vertices in one squad: more leave fewer seams, fewer stay in one thread's cache.
const VERTICES_PER_SQUAD: usize = 8000;
/// More waves part more neighbours, and leave fewer squads to run side by side.
const WAVES: usize = 2;
/// Smaller tasks would have too many of their vertices on a seam.
const SMALLEST_TASK: usize = 1000;

/// The tasks, numbered wave by wave and squad by squad.
pub struct Schedule {
    task_of_region: [u8; REGIONS],
    /// The marked vertices of each task.
    pub seeds: List<List<u32>>,
    /// The number of tasks in each squad, and in each wave.
    pub squad: usize,
    wave: usize,
}

impl Schedule {
    /// Squads are divided until a wave has this `width`.
    pub fn new(state: &PartitionState, width: usize) -> Self {
        let pieces = state.marks.chunks(parallel::GRAIN).enumerate();
        let marked = parallel::map(pieces, |(index, marks)| {
            let (mut marked, mut counts) = (List::new(), [0u16; REGIONS]);
            find_marked(marks, FRESH | SETTLED, index * parallel::GRAIN, &mut marked);
            marked.iter().for_each(|&vertex| counts[region_of(state, vertex as usize)] += 1);
            (marked, counts)
        });
        let mut counts = [0; REGIONS];
        for (_, own) in &marked {
            counts.iter_mut().zip(own).for_each(|(count, &own)| *count += usize::from(own));
        }
        let most_tasks = if state.regions.is_empty() { 1 } else { REGIONS };
        let mut schedule = Self::of_regions(&counts, most_tasks, width);
        let tasks = schedule.seeds.len();
        let buckets = parallel::map(marked.iter(), |(marked, _)| {
            Buckets::new(marked, tasks, |&vertex| schedule.task_of(state, vertex as usize))
        });
        schedule.seeds = parallel::map(0..tasks, |task| Buckets::gather(&buckets, task));
        schedule
    }

    /// At most `most_tasks` even tasks without their seeds, for regions with these `counts` of
    /// marked vertices. Squads are divided until a wave has this `width`.
    fn of_regions(counts: &[usize; REGIONS], most_tasks: usize, width: usize) -> Self {
        let count: usize = counts.iter().sum();
        let pieces = |size: usize| (count / size).next_power_of_two().min(most_tasks);
        // Two squads would take turns, each with half the tasks.
        let squads = Some(pieces(VERTICES_PER_SQUAD)).filter(|&squads| squads > WAVES).unwrap_or(1);
        let waves = WAVES.min(squads);
        let tasks = pieces(SMALLEST_TASK).min(width * waves).max(squads);
        let squad = tasks / squads;
        let mut before = 0;
        let task_of_region = counts.map(|own| {
            let place = (before + own / 2) * tasks / (count + 1);
            before += own;
            let turn = place / squad % waves * (squads / waves) + place / squad / waves;
            (turn * squad + place % squad) as u8
        });
        Self { task_of_region, seeds: List::filled(tasks, List::new()), squad, wave: tasks / waves }
    }

    /// The tasks of each wave.
    pub fn waves(&self) -> impl Iterator<Item = Range<usize>> {
        parallel::ranges(self.seeds.len(), self.wave)
    }

    /// The tasks of the squad that `task` is in.
    pub fn squad_of(&self, task: usize) -> Range<usize> {
        let first = task / self.squad * self.squad;
        first..first + self.squad
    }

    #[inline(always)]
    pub fn task_of(&self, state: &PartitionState, vertex: usize) -> usize {
        self.task_of_region[region_of(state, vertex)].into()
    }
}

#[inline(always)]
fn region_of(state: &PartitionState, vertex: usize) -> usize {
    state.regions.get(vertex).map_or(0, |&region| region.into())
}
