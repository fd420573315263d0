//! `kmp_result`: the facts about a computed partition.

use super::growable::{self, Growable};
use crate::Report;
use crate::mapping::MOST_LEVELS;
use crate::runtime::Error;

/// The facts about a partition. Set `size` before the call, which fills the rest.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct kmp_result {
    /// sizeof(kmp_result), so that the struct can grow.
    pub size: usize,
    /// The number of threads that did the work.
    pub threads: usize,
    /// The weight of the edges between parts; their number under KMP_OBJECTIVE_VOLUME.
    pub cut: i64,
    /// The value of the objective: the cut, or the volume.
    pub objective: i64,
    /// By how much the heaviest part exceeds its target in the worst constraint: 0.03 is 3%.
    pub imbalance: f64,
    /// The seconds spent checking the input.
    pub checking_seconds: f64,
    /// The seconds spent on clustering and contraction.
    pub coarsening_seconds: f64,
    /// The seconds spent bisecting blocks.
    pub bisecting_seconds: f64,
    /// The seconds spent on balancing and refinement.
    pub refining_seconds: f64,
    /// 1 if every part is within its limits, and reaches `minimums` if those are given.
    pub balanced: i32,
    /// 1 if `contiguous` was set, and the balance or the fixed vertices left a part of a connected
    /// graph in pieces.
    pub contiguity_missed: i32,
    /// 1 if `symmetrize` had to act.
    pub symmetrized: i32,
    /// Always 0.
    pub reserved: i32,
    /// The `vsize` of the vertices that have left their `previous` part.
    pub migration: i64,
    /// The `ratio` that was used; 0 without `previous`.
    pub ratio: f64,
    /// For each level of `hierarchy`, the weight of the edges whose ends first differ there. The
    /// other entries are 0.
    pub level_cuts: [i64; 8],
}

// SAFETY: it starts with its size, and holds only numbers without gaps.
unsafe impl Growable for kmp_result {}

/// Where a call's facts go, checked before the work starts.
pub struct Destination(Option<(*mut kmp_result, usize)>);

impl Destination {
    /// `result` is null, or stays valid for its stated size until [`Self::store`].
    pub unsafe fn new(result: *mut kmp_result) -> Result<Self, Error> {
        if result.is_null() {
            return Ok(Self(None));
        }
        // SAFETY: see above.
        Ok(Self(Some((result, unsafe { growable::stated_size("result", result) }?))))
    }

    pub fn store(self, report: &Report) {
        let Some((theirs, size)) = self.0 else { return };
        let mut level_cuts = [0; MOST_LEVELS];
        level_cuts[..report.level_cuts.len()].copy_from_slice(&report.level_cuts);
        let ours = kmp_result {
            size,
            threads: report.threads,
            cut: report.cut,
            objective: report.objective,
            imbalance: report.imbalance,
            checking_seconds: report.times.checking.as_secs_f64(),
            coarsening_seconds: report.times.coarsening.as_secs_f64(),
            bisecting_seconds: report.times.bisecting.as_secs_f64(),
            refining_seconds: report.times.refining.as_secs_f64(),
            balanced: report.balanced.into(),
            contiguity_missed: report.contiguity_missed.into(),
            symmetrized: report.repaired.is_some().into(),
            reserved: 0,
            migration: report.migration,
            ratio: report.ratio,
            level_cuts,
        };
        // SAFETY: promised to `new`.
        unsafe { growable::write(theirs, size, &ours) };
    }
}
