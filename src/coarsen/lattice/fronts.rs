//! Cubes on several threads, in a lattice that is numbered front by front, as by Cuthill and McKee.
//!
//! No edge joins two vertices of a front, so they can pick their cubes side by side. The cubes are
//! those of one thread as long as none is full.

use super::sighting::Sighting;
use crate::coarsen::clustering::{Clustering, JOINED};
use crate::coarsen::sampling::mostly;
use crate::graph::Csr;
use crate::runtime::primitives::Shared;
use crate::runtime::{List, parallel};

/// Finding the fronts and counting the cubes afterwards costs about as much as two threads gain.
pub const FEWEST_THREADS: usize = 3;
/// The share of the vertices that must not touch the one before them.
const LEAST_DETACHED_SHARE: f64 = 0.9;
/// The fewest vertices of a front that are worth a task.
const SMALLEST_TASK: usize = 128;

/// Whether `graph` seems to have long fronts.
pub fn are_likely(graph: &Csr) -> bool {
    mostly(graph, LEAST_DETACHED_SHARE, |vertex| {
        graph.neighbours(vertex).all(|other| other + 1 != vertex)
    })
}

/// Forms the cubes, or returns `false` and leaves the singletons as they are.
pub fn form(clustering: &mut Clustering, may_merge: impl Fn(usize, usize) -> bool + Sync) -> bool {
    let Clustering { graph, sizer, .. } = *clustering;
    let starts = front_starts(graph, &mut clustering.labels);
    let (labels, sizes) = (Shared::new(&mut clustering.labels), Shared::new(&mut clustering.sizes));
    for front in starts.windows(2) {
        let (first, len) = (front[0], front[1] - front[0]);
        let piece = len.div_ceil(parallel::width()).max(SMALLEST_TASK);
        parallel::for_each(parallel::ranges(len, piece), |own| {
            for vertex in first + own.start..first + own.end {
                let mut sighting = Sighting::NOTHING;
                for other in graph.neighbours(vertex).filter(|&other| other < vertex) {
                    sighting.note(other, labels.get(other), may_merge(vertex, other));
                }
                let (label, size) = (sighting.choice(vertex), sizes.get(vertex));
                labels.set(vertex, label as u32);
                sizes.set(vertex, 0);
                sizes.add(label, size);
            }
        });
    }
    let overfilled = parallel::map(
        clustering.sizes.chunks_mut(parallel::GRAIN).enumerate(),
        |(piece, sizes)| {
            let mut is_overfilled = false;
            for (vertex, size) in (piece * parallel::GRAIN..).zip(sizes) {
                let is_joined = *size > sizer.size(graph, vertex);
                is_overfilled |= is_joined & (*size > sizer.cap);
                *size |= JOINED * u32::from(is_joined);
            }
            is_overfilled
        },
    );
    let is_done = !starts.is_empty() && !overfilled.contains(&true);
    if !is_done {
        parallel::fill(&mut clustering.labels, |vertex| vertex as u32);
        parallel::fill(&mut clustering.sizes, |vertex| sizer.size(graph, vertex));
    }
    is_done
}

/// Where each front starts, and where the last one ends; nothing unless the numbering spreads from
/// one vertex. `latest` is scratch space for one more than each vertex's last earlier neighbour.
fn front_starts(graph: &Csr, latest: &mut [u32]) -> List<usize> {
    parallel::fill(latest, |vertex| {
        let earlier =
            graph.neighbours(vertex).map(|other| if other < vertex { other + 1 } else { 0 });
        earlier.max().unwrap_or(0) as u32
    });
    if parallel::any(&latest[1..], |&latest| latest == 0) {
        return List::new();
    }
    let next = |&start: &usize| {
        let rest = latest.get(start..).filter(|rest| !rest.is_empty())?;
        let touches = |latest: &u32| *latest > start as u32;
        // Whole groups are tested in vector instructions.
        let passed = 32
            * rest
                .chunks(32)
                .take_while(|group| !group.iter().fold(false, |any, at| any | touches(at)))
                .count();
        Some(
            rest.iter()
                .skip(passed)
                .position(touches)
                .map_or(latest.len(), |at| start + passed + at),
        )
    };
    std::iter::successors(Some(0), next).collect()
}
