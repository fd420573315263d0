//! The levels of a multilevel algorithm. Every driver builds and unwinds them here.

use super::clustering::Clustering;
use super::contract::{self, Contraction};
use super::propagate::{self, Round};
use super::rules::TWO_HOP_THRESHOLD;
use super::{Clusterer, Method, aggregate, cliques, glue, lattice, renumber, twins, two_hop};
use crate::graph::Csr;
use crate::runtime::{Buffer, List, random};

/// A level that keeps more than this share of the vertices is not worth having.
const CONVERGED: f64 = 0.95;
/// Label propagation ends after a round that moves less than this share of the vertices.
const SETTLED: f64 = 0.02;

/// A graph and its ever coarser contractions.
pub struct Hierarchy<'a> {
    finest: Csr<'a>,
    contractions: List<Contraction>,
    /// How many of the first contractions have lost nothing of the finest level.
    lossless: usize,
}

impl<'a> Hierarchy<'a> {
    /// Coarsens `graph` until `next_clusterer(coarsest level, its depth)` is `None`, or the level no
    /// longer shrinks. No cluster spans two `groups`, which become those of the coarsest level.
    /// Lossless steps come first, and if one fails the next is asked for.
    pub fn new(
        graph: &Csr<'a>,
        mut groups: Option<&mut Buffer<u32>>,
        mut next_clusterer: impl FnMut(&Csr, usize) -> Option<Clusterer>,
    ) -> Self {
        let mut hierarchy = Self { finest: *graph, contractions: List::new(), lossless: 0 };
        loop {
            let level = hierarchy.coarsest();
            let within = groups.as_deref().map(|groups| &**groups);
            let Some(clusterer) = next_clusterer(&level, hierarchy.depth()) else {
                return hierarchy;
            };
            let contraction = match coarsen(&level, &clusterer, within) {
                Some(contraction) => contraction,
                None if clusterer.method.is_lossless() => continue,
                None => return hierarchy,
            };
            if let Some(groups) = &mut groups {
                **groups = contraction.lift(groups);
            }
            hierarchy.lossless += usize::from(clusterer.method.is_lossless());
            hierarchy.contractions.push(contraction);
        }
    }

    /// The number of levels besides the finest.
    pub fn depth(&self) -> usize {
        self.contractions.len()
    }

    /// The depth of the last level that is as good as the finest: see [`Method::is_lossless`].
    pub fn lossless_depth(&self) -> usize {
        self.lossless
    }

    /// The coarsest level that is left.
    pub fn coarsest(&self) -> Csr<'_> {
        self.contractions.last().map_or(self.finest, |last| last.graph.view())
    }

    /// The levels besides the finest, from fine to coarse.
    pub fn coarse_levels(&self) -> impl Iterator<Item = Csr<'_>> {
        self.contractions.iter().map(|contraction| contraction.graph.view())
    }

    /// How those levels came about.
    pub fn contractions(&self) -> &[Contraction] {
        &self.contractions
    }

    /// Takes off the coarsest level, unless it is the finest.
    pub fn uncoarsen(&mut self) -> Option<Contraction> {
        self.contractions.pop()
    }
}

/// The next coarser level, or `None` if the graph does not shrink any more. No cluster spans two
/// `groups`.
pub fn coarsen(graph: &Csr, clusterer: &Clusterer, groups: Option<&[u32]>) -> Option<Contraction> {
    let n = graph.n() as f64;
    let singletons = || Clustering::singletons(graph, clusterer, groups);
    let mut clustering = match clusterer.method {
        Method::Renumber => return Some(renumber::renumber(graph)),
        Method::Twins => return twins::merge(singletons()),
        Method::Cliques => return cliques::merge(singletons()),
        Method::Glue => return glue::merge(singletons()),
        Method::Cubes => lattice::cluster(singletons()),
        Method::Aggregate { join_bias } => {
            let mut clustering = singletons();
            if aggregate::within_chunks(&mut clustering, join_bias) {
                propagate::run(&mut clustering, Round::Leftovers { join_bias }, clusterer.seed);
            }
            clustering
        }
        Method::Propagate { rounds } => {
            let mut clustering = singletons();
            let mut active = Buffer::from_fn(graph.n(), |_| 1);
            for round in 0..rounds {
                let (seed, last) =
                    (random::hash(clusterer.seed, round.into()), round + 1 == rounds);
                let round = Round::Active { active: &mut active, last };
                if propagate::run(&mut clustering, round, seed) as f64 <= SETTLED * n {
                    break;
                }
            }
            clustering
        }
    };
    let mut counts = clustering.count_by_chunk();
    if counts.iter().sum::<usize>() as f64 > TWO_HOP_THRESHOLD * n {
        two_hop::merge_singletons(&mut clustering);
        counts = clustering.count_by_chunk();
    }
    ((counts.iter().sum::<usize>() as f64) < CONVERGED * n)
        .then(|| contract::contract(clustering, &counts))
}
