//! The settings of one independent search for a separator.

use super::fm::SeparatorFm;
use super::heritage::FirstLevel;
use super::separation::{Objective, Separation};
use crate::graph::Csr;
use crate::order::presets::SearchEffort;

/// One of the searches of which `separator_attempts` keeps the best.
pub struct Attempt<'a> {
    pub objective: Objective,
    pub effort: &'a SearchEffort,
    pub seed: u64,
    /// Whether to cluster in a random order, so that the levels differ from other attempts'.
    pub shuffle: bool,
    pub first_level: &'a FirstLevel,
}

impl Attempt<'_> {
    /// Improves `separation` by FM, for as many rounds as the effort allows.
    pub fn refine_by_fm(&self, graph: &Csr, separation: &mut Separation) {
        SeparatorFm::default().refine(
            graph,
            separation,
            &self.objective,
            self.effort.rounds,
            |_, _| true,
        );
    }
}
