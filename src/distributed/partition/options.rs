//! What a caller can ask of a distributed partition.

use crate::distributed::comm::Comm;
use crate::distributed::graph::fingerprint;
use crate::graph::{Asymmetry, Request};
use crate::policy::Preset;
use crate::runtime::{Error, Idx, List, refuse};
use crate::solve::Settings;

/// Reals that ranks have added up in different orders differ by up to about this share.
const ROUNDING_ERROR: f32 = 1e-4;

/// The options of [`partition`](crate::distributed::partition). Start from the default and set
/// fields. All but `threads` and the arrays over the own vertices must be the same on all ranks.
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
    /// The most that each part may weigh. Overrides `imbalance` and `tolerances`.
    pub limits: Option<&'a [i64]>,
    /// The least that each part must weigh.
    pub minimums: Option<&'a [i64]>,
    /// Make every part connected, as far as the graph and the balance allow.
    pub contiguous: bool,
    /// Keep the largest number of parts that any part touches low.
    pub minimize_neighbours: bool,
    /// Up to 8 factors of `k`, such as nodes, sockets and cores. The cut between nodes comes first,
    /// and the parts of each node are consecutive.
    pub hierarchy: Option<&'a [usize]>,
    /// The part that each own vertex must be in, or -1 if it is free.
    pub fixed: Option<&'a [Idx]>,
    /// A group number for each own vertex, or -1 for none. The vertices that have the same number on
    /// one rank share a part.
    pub groups: Option<&'a [Idx]>,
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
    /// If migration is cheap, vertices move for gains no larger than the luck of a seed. So it counts
    /// at least so much that moving the whole graph costs this share of the old parts' cut. The
    /// default is 0. An input that is [gathered](Self::gathered_vertices) ignores it.
    pub least_migration_cost: f32,
    /// Improve old parts that are nearly balanced where they lie, so that few vertices move. The cut of
    /// balanced ones never rises.
    pub in_place: bool,
    /// If there are as many parts as ranks, finally renumber parts of equal target so that much of
    /// the graph, by `vsize`, gets the number of the rank that holds it. Nothing is renumbered if that
    /// gains little, or under a `hierarchy`, `fixed` vertices or `minimums`.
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
            limits: None,
            minimums: None,
            contiguous: false,
            minimize_neighbours: false,
            hierarchy: None,
            fixed: None,
            groups: None,
            in_place: false,
            least_migration_cost: 0.0,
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
        let Self { imbalance, tolerances, targets, limits, .. } = *self;
        Request { k, ncon, imbalance, tolerances, targets, limits }
    }

    /// `cut_cost` as a number to divide by. The least still lets the cut break ties.
    pub(super) fn ratio(&self) -> f64 {
        f64::from(self.cut_cost).max(1e-6)
    }

    /// What the engine's threads read of them.
    pub(super) fn settings(&self) -> Settings {
        let Self { contiguous, minimize_neighbours, .. } = *self;
        Settings { contiguous, minimize_neighbours, ..Settings::plain(self.preset, self.seed) }
    }

    /// Rank 0's targets, if this rank's differ from them by no more than a rounding error.
    pub(super) fn common_targets(&self, comm: &Comm) -> Result<Option<List<f32>>, Error> {
        let Some(own) = self.targets else { return Ok(None) };
        let first = comm.broadcast(0, own.iter().copied().collect());
        if own
            .iter()
            .zip(&first)
            .any(|(own, first)| (own - first).abs() > ROUNDING_ERROR * own.max(*first))
        {
            return refuse("tpwgts differs from rank 0's".into());
        }
        Ok(Some(first))
    }

    /// Fails on the first value that makes no sense, or that differs between the ranks.
    pub(super) fn check(&self, comm: &Comm, k: usize, ncon: usize) -> Result<(), Error> {
        self.request(k, ncon).check()?;
        let cut_cost = self.old_parts.map_or(0.0, |_| self.cut_cost);
        if !cut_cost.is_finite() || cut_cost < 0.0 {
            return Err(Error::Input(format!("ipc2redist = {cut_cost} must be 0 or more")));
        }
        let reals = |reals: &[f32]| fingerprint(reals.iter().map(|real| real.to_bits().into()));
        let others = [
            self.match_ranks.into(),
            self.asymmetry as u64,
            self.gathered_vertices as u64,
            self.in_place.into(),
        ];
        let integers =
            |all: Option<&[i64]>| fingerprint(all.unwrap_or(&[]).iter().map(|&value| value as u64));
        comm.require_same(&[
            ("nparts", k as u64),
            ("ncon", ncon as u64),
            ("ubvec", reals(self.tolerances.unwrap_or(&[self.imbalance]))),
            ("tpwgts", self.targets.is_some().into()),
            ("limits", integers(self.limits)),
            ("minimums", integers(self.minimums)),
            (
                "hierarchy",
                fingerprint(self.hierarchy.unwrap_or(&[]).iter().map(|&factor| factor as u64)),
            ),
            ("contiguous", self.contiguous.into()),
            ("minimize_neighbours", self.minimize_neighbours.into()),
            ("the seed", self.seed),
            ("the preset", self.preset as u64),
            ("whether there are old parts", self.old_parts.is_some().into()),
            ("ipc2redist", reals(&[cut_cost, self.least_migration_cost])),
            ("an option", fingerprint(others)),
        ])
    }
}
