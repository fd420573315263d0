//! What a caller can ask of a distributed partition.

use crate::distributed::comm::Comm;
use crate::distributed::graph::fingerprint;
use crate::graph::{Asymmetry, Request};
use crate::policy::Preset;
use crate::runtime::{Error, Idx};

/// The options of [`partition`](crate::distributed::partition). Start from the default and set
/// fields. All but `threads` and the old parts themselves must be the same on all ranks.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// A part may weigh `1 + imbalance` times its target. The default is 0.03.
    pub imbalance: f32,
    /// For each constraint, how many times its target a part may weigh. Overrides `imbalance`.
    pub tolerances: Option<&'a [f32]>,
    /// Each part's share of the weight, at `part * ncon + constraint`. The shares are normalised,
    /// and a part whose shares are all zero stays empty.
    pub targets: Option<&'a [f32]>,
    /// How much time to spend.
    pub preset: Preset,
    /// Another seed gives another partition of the same quality.
    pub seed: u64,
    /// The part that each own vertex is in now, numbered like the graph; one out of range means
    /// none. The call then lowers `cut_cost` times the cut plus the `vsize` of the vertices that
    /// change part. A rank without vertices passes an empty slice.
    pub old_parts: Option<&'a [Idx]>,
    /// What a unit of cut costs, in units of migration: ParMETIS's `ipc2redist`. The default is 1000.
    pub cut_cost: f32,
    /// If there are as many parts as ranks, finally renumber parts of equal target so that much of
    /// the graph, by `vsize`, gets the number of the rank that holds it.
    pub match_ranks: bool,
    /// What to do about one-sided edges.
    pub asymmetry: Asymmetry,
    /// A level with at most this many vertices, and few edges, is copied to every rank for the
    /// shared-memory engine. The default is 4096.
    pub gathered_vertices: usize,
    /// The most threads on this rank; 0 picks the cores that belong to this process.
    pub threads: usize,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            imbalance: 0.03,
            tolerances: None,
            targets: None,
            preset: Preset::Default,
            seed: 0,
            old_parts: None,
            cut_cost: 1000.0,
            match_ranks: false,
            asymmetry: Asymmetry::Refuse,
            gathered_vertices: 4096,
            threads: 0,
        }
    }
}

impl<'a> Options<'a> {
    /// The balance that is asked for.
    pub(super) fn request(&self, k: usize, ncon: usize) -> Request<'a> {
        let Self { imbalance, tolerances, targets, .. } = *self;
        Request { k, ncon, imbalance, tolerances, targets, limits: None }
    }

    /// `cut_cost` as a number to divide by. The least still lets the cut break ties.
    pub(super) fn ratio(&self) -> f64 {
        f64::from(self.cut_cost).max(1e-6)
    }

    /// Fails on the first value that makes no sense, or that differs between the ranks.
    pub(super) fn check(&self, comm: &Comm, k: usize, ncon: usize) -> Result<(), Error> {
        self.request(k, ncon).check()?;
        let cut_cost = self.old_parts.map_or(0.0, |_| self.cut_cost);
        if !cut_cost.is_finite() || cut_cost < 0.0 {
            return Err(Error::Input(format!("ipc2redist = {cut_cost} must be 0 or more")));
        }
        let reals = |reals: &[f32]| fingerprint(reals.iter().map(|real| real.to_bits().into()));
        let others =
            [self.match_ranks.into(), self.asymmetry as u64, self.gathered_vertices as u64];
        comm.require_same(&[
            ("nparts", k as u64),
            ("ncon", ncon as u64),
            ("ubvec", reals(self.tolerances.unwrap_or(&[self.imbalance]))),
            ("tpwgts", reals(self.targets.unwrap_or(&[]))),
            ("the seed", self.seed),
            ("the preset", self.preset as u64),
            ("whether there are old parts", self.old_parts.is_some().into()),
            ("ipc2redist", reals(&[cut_cost])),
            ("an option", fingerprint(others)),
        ])
    }
}
