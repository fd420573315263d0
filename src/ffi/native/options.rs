//! `kmp_options`, and its translation into the safe API's options.

use super::growable::{self, Growable};
use super::status::{kmp_status, run};
use crate::ffi::arguments::{count, input, invalid, optional, output, reals};
use crate::ffi::width;
use crate::mapping::MOST_LEVELS;
use crate::runtime::{Buffer, Error, Idx, List, Real};
use crate::{Asymmetry, Objective, Options, Phase, Preset, Progress, ProgressCallback};
use std::ffi::{c_int, c_void};
use std::ops::ControlFlow;
use std::ptr::{null, null_mut};

/// How much time to spend on a smaller cut, or on a cheaper factorisation.
#[repr(C)]
pub enum kmp_preset {
    KMP_PRESET_DEFAULT = 0,
    KMP_PRESET_FAST = 1,
    KMP_PRESET_STRONG = 2,
}

/// What to minimise.
#[repr(C)]
pub enum kmp_objective {
    /// The weight of the edges between parts.
    KMP_OBJECTIVE_CUT = 0,
    /// The sum over the vertices of `vsize` times the number of other parts among their neighbours.
    KMP_OBJECTIVE_VOLUME = 1,
}

/// What a call is busy with.
#[repr(C)]
pub enum kmp_phase {
    KMP_PHASE_CHECKING = 0,
    KMP_PHASE_COARSENING = 1,
    KMP_PHASE_REFINING = 2,
    KMP_PHASE_ORDERING = 3,
}

/// Runs on the caller's thread between steps. `fraction` rises from 0 to 1. Return 0 to go on, and
/// anything else to cancel the call. It must not throw or jump out.
pub type kmp_progress =
    Option<unsafe extern "C" fn(phase: kmp_phase, fraction: f64, data: *mut c_void) -> c_int>;

/// What to ask of a call. Fill it with kmp_options_init, then set fields.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct kmp_options {
    /// sizeof(kmp_options), so that the struct can grow.
    pub size: usize,
    /// NULL, or for each constraint how many times its target a part may weigh. Overrides
    /// `imbalance`.
    pub ubvec: *const Real,
    /// NULL, or each part's share of the weight at [part * ncon + constraint]. The shares are
    /// normalised, and a part whose shares are all 0 stays empty.
    pub tpwgts: *const Real,
    /// NULL, or the most that each part may weigh at [part * ncon + constraint]. Overrides
    /// `imbalance` and `ubvec`.
    pub limits: *const i64,
    /// NULL, or a partition to improve, which may be the output array itself.
    pub initial: *const Idx,
    /// NULL, or the progress callback.
    pub progress: kmp_progress,
    /// Handed to `progress`.
    pub progress_data: *mut c_void,
    /// The most threads to use; 0, the default, picks the cores that belong to this process.
    pub threads: usize,
    /// Another seed gives another partition of the same quality. The default is 0.
    pub seed: u64,
    /// A part may weigh 1 + imbalance times its target. The default is 0.03.
    pub imbalance: f64,
    /// A kmp_preset.
    pub preset: i32,
    /// A kmp_objective. The default is the cut.
    pub objective: i32,
    /// Keep the best of this many partitions. The default is 1, and 0 means 1.
    pub attempts: u32,
    /// The most refinement rounds on each level; -1, the default, leaves it to the preset.
    pub max_rounds: i32,
    /// 1 makes every part connected, as far as the graph and the balance allow.
    pub contiguous: i32,
    /// 1 keeps low the largest number of parts that any part touches.
    pub minimize_neighbours: i32,
    /// 1 accepts edges that are listed at one end only, or with two weights. With 0, the default,
    /// they are an error.
    pub symmetrize: i32,
    /// Must be 0.
    pub reserved: i32,
    /// NULL, or the least that each part must weigh at [part * ncon + constraint].
    pub minimums: *const i64,
    /// NULL, or the part that each vertex must be in; -1 for a free vertex.
    pub fixed: *const Idx,
    /// NULL, or a group number for each vertex; -1 for none. The vertices of a group share a part.
    pub groups: *const Idx,
    /// NULL, or the part that each vertex was in; -1 for none. The call then lowers `ratio` times
    /// the objective plus the `vsize` of the vertices that move. It may be the output array itself.
    pub previous: *const Idx,
    /// NULL, or `nlevels` factors of nparts, such as nodes, sockets and cores. The cut between nodes
    /// comes first, and the parts of each node are consecutive.
    pub hierarchy: *const Idx,
    /// The number of factors in `hierarchy`, at most 8.
    pub nlevels: usize,
    /// How much migration one unit of the objective is worth. 0, the default, picks a ratio
    /// that suits the graph, and the result tells which.
    pub ratio: f64,
    /// 1 makes every part connected even if that misses the balance.
    pub connected_above_all: i32,
    /// Must be 0.
    pub reserved2: i32,
}

// SAFETY: it starts with its size, and holds only numbers and nullable pointers without gaps.
unsafe impl Growable for kmp_options {}

/// Sets every field to its default. Pass sizeof(kmp_options) as `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_options_init(options: *mut kmp_options, size: usize) -> kmp_status {
    // SAFETY: `options` is null or has `size` bytes.
    run("kmp_options_init", |_| unsafe {
        output("options", options.cast::<usize>(), 1)?;
        growable::write(options, growable::check_size("options", size)?, &kmp_options::defaults());
        Ok(())
    })
}

/// The lengths of the arrays in the options.
pub struct Shape {
    pub n: usize,
    pub ncon: usize,
    pub k: usize,
}

impl kmp_options {
    /// The caller's options, or the defaults for null.
    pub unsafe fn read(options: *const Self) -> Result<Self, Error> {
        if options.is_null() {
            return Ok(Self::defaults());
        }
        // SAFETY: the struct is as long as it says.
        unsafe { growable::read("options", options, Self::defaults()) }
    }

    /// Checks the options, and runs `job` with their translation.
    pub unsafe fn apply<R>(
        &self,
        Shape { n, ncon, k }: Shape,
        job: impl FnOnce(&Options) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let scalars = self.scalars()?;
        let entries = k.saturating_mul(ncon);
        // SAFETY: each array is null or has its documented length.
        unsafe {
            let tolerances = reals("ubvec", self.ubvec, ncon)?;
            let targets = reals("tpwgts", self.tpwgts, entries)?;
            // Copies, because the output may be the same array.
            let initial = optional("initial", self.initial, n)?.map(Buffer::copy_of);
            let previous = optional("previous", self.previous, n)?.map(Buffer::copy_of);
            let factors = self.factors()?;
            let progress_callback = self.progress_callback();
            let options = Options {
                tolerances: tolerances.as_deref(),
                targets: targets.as_deref(),
                limits: optional("limits", self.limits, entries)?,
                minimums: optional("minimums", self.minimums, entries)?,
                initial: initial.as_deref(),
                previous: previous.as_deref(),
                fixed: optional("fixed", self.fixed, n)?,
                groups: optional("groups", self.groups, n)?,
                hierarchy: factors.as_deref(),
                progress: progress_callback
                    .as_ref()
                    .map(|progress_callback| progress_callback as ProgressCallback),
                ..scalars
            };
            width::check_balance(&options, k, ncon, self.tpwgts, self.ubvec)?;
            job(&options)
        }
    }

    /// The factors of the hierarchy, of which there are `nlevels` unless it is null.
    unsafe fn factors(&self) -> Result<Option<List<usize>>, Error> {
        if self.hierarchy.is_null() && self.nlevels == 0 {
            return Ok(None);
        }
        if !(1..=MOST_LEVELS).contains(&self.nlevels) {
            let levels = self.nlevels;
            return invalid(format_args!(
                "options->nlevels = {levels} must be from 1 to {MOST_LEVELS}"
            ));
        }
        // SAFETY: see above.
        let factors =
            unsafe { input("hierarchy", self.hierarchy, self.nlevels) }?.iter().enumerate();
        factors
            .map(|(at, &factor)| count(&format!("hierarchy[{at}]"), factor, 1))
            .collect::<Result<_, _>>()
            .map(Some)
    }

    /// The progress callback as a closure. The caller vouches for the function and its data.
    pub(super) unsafe fn progress_callback(&self) -> Option<impl Fn(Progress) -> ControlFlow<()>> {
        let (callback, data) = (self.progress?, self.progress_data);
        Some(move |progress: Progress| {
            let phase = match progress.phase {
                Phase::Checking => kmp_phase::KMP_PHASE_CHECKING,
                Phase::Coarsening => kmp_phase::KMP_PHASE_COARSENING,
                Phase::Refining => kmp_phase::KMP_PHASE_REFINING,
                Phase::Ordering => kmp_phase::KMP_PHASE_ORDERING,
            };
            // SAFETY: see above.
            let stop = unsafe { callback(phase, progress.fraction, data) } != 0;
            if stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    /// The options that are not arrays, checked.
    pub(super) fn scalars<'a>(&self) -> Result<Options<'a>, Error> {
        let presets = [
            (kmp_preset::KMP_PRESET_DEFAULT as i32, Preset::Default),
            (kmp_preset::KMP_PRESET_FAST as i32, Preset::Fast),
            (kmp_preset::KMP_PRESET_STRONG as i32, Preset::Strong),
        ];
        let objectives = [
            (kmp_objective::KMP_OBJECTIVE_CUT as i32, Objective::Cut),
            (kmp_objective::KMP_OBJECTIVE_VOLUME as i32, Objective::Volume),
        ];
        let asymmetries = [(0, Asymmetry::Refuse), (1, Asymmetry::Repair)];
        let flag = |name, value| pick(name, value, [(0, false), (1, true)]);
        pick("reserved", self.reserved, [(0, ())])?;
        pick("reserved2", self.reserved2, [(0, ())])?;
        if self.max_rounds < -1 {
            return invalid(format_args!("options->max_rounds = {} is below -1", self.max_rounds));
        }
        Ok(Options {
            imbalance: self.imbalance as f32,
            objective: pick("objective", self.objective, objectives)?,
            contiguous: flag("contiguous", self.contiguous)?,
            minimize_neighbours: flag("minimize_neighbours", self.minimize_neighbours)?,
            connected_above_all: flag("connected_above_all", self.connected_above_all)?,
            ratio: self.ratio,
            preset: pick("preset", self.preset, presets)?,
            seed: self.seed,
            attempts: self.attempts,
            max_rounds: u32::try_from(self.max_rounds).ok(),
            asymmetry: pick("symmetrize", self.symmetrize, asymmetries)?,
            threads: self.threads,
            ..Options::default()
        })
    }

    fn defaults() -> Self {
        Self {
            size: size_of::<Self>(),
            ubvec: null(),
            tpwgts: null(),
            limits: null(),
            initial: null(),
            progress: None,
            progress_data: null_mut(),
            threads: 0,
            seed: 0,
            imbalance: 0.03,
            preset: kmp_preset::KMP_PRESET_DEFAULT as i32,
            objective: kmp_objective::KMP_OBJECTIVE_CUT as i32,
            attempts: 1,
            max_rounds: -1,
            contiguous: 0,
            minimize_neighbours: 0,
            symmetrize: 0,
            reserved: 0,
            minimums: null(),
            fixed: null(),
            groups: null(),
            previous: null(),
            hierarchy: null(),
            nlevels: 0,
            ratio: 0.0,
            connected_above_all: 0,
            reserved2: 0,
        }
    }
}

/// What `value` stands for among `choices`, which are numbered from 0.
pub(super) fn pick<T, const N: usize>(
    name: &str,
    value: i32,
    choices: [(i32, T); N],
) -> Result<T, Error> {
    match choices.into_iter().find(|&(number, _)| number == value) {
        Some((_, choice)) => Ok(choice),
        None => invalid(format_args!("options->{name} = {value} must be from 0 to {}", N - 1)),
    }
}
