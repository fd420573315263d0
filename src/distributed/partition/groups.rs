//! Groups of a rank's vertices that share a part. Each becomes one vertex before anything else happens.

use crate::distributed::comm::Comm;
use crate::distributed::graph::{Distribution, Shard, renamed_rows};
use crate::graph::{Csr, OwnedCsr, Targets, VertexWeights};
use crate::partition::Requirements;
use crate::reduce::Grouped;
use crate::runtime::{Buffer, Error, Idx, List};
use crate::state::Homes;

/// One rank's rows, with one vertex for each group.
pub struct GroupedRows {
    pub distribution: Distribution,
    /// Their neighbours have global ids.
    pub rows: OwnedCsr,
    pub homes: Homes,
    /// The vertex that each of the caller's has become.
    pub parents: Buffer<u32>,
}

impl GroupedRows {
    /// Contracts the groups of the `requirements` in `shard`, whose own vertices have these `homes`.
    pub fn new(
        comm: &Comm,
        shard: &Shard,
        homes: &Homes,
        requirements: &Requirements,
        targets: &Targets,
    ) -> Result<Self, Error> {
        let (graph, own, groups) = (shard.view(), shard.own(), requirements.groups.unwrap_or(&[]));
        let padded = Buffer::from_fn(graph.n(), |vertex| groups.get(vertex).copied().unwrap_or(-1));
        let grouped = Grouped::new(&graph, &padded, requirements.base);
        grouped
            .iter()
            .try_for_each(|grouped| requirements.check_groups(grouped, homes, targets))?;
        let parents =
            Buffer::from_fn(own, |at| grouped.as_ref().map_or(at as u32, |it| it.parents[at]));
        let contracted = grouped.as_ref().map_or(graph, |grouped| grouped.graph.view());
        // The ghosts keep their order, after the own vertices.
        let count = contracted.n() - shard.ghosts.len();
        let distribution = Distribution::of_counts(comm, count);
        let first = distribution.own().start as Idx;
        let ghosts: List<Idx> = shard.halo.fetch(comm, |at| first + parents[at] as Idx).collect();
        let id = |_, other: usize| {
            Some(other.checked_sub(count).map_or(first + other as Idx, |at| ghosts[at]))
        };
        // A rank without groups must have weights like the others.
        let weights = Buffer::from_fn(count, |vertex| contracted.weight(vertex));
        let rows = renamed_rows(
            &Csr { weights: VertexWeights::Summed(&weights), ..contracted },
            count,
            id,
        );
        let homes = match homes.is_empty() {
            true => Homes::default(),
            false => Homes::of_clusters(&parents, count, |vertex| homes.of(vertex)),
        };
        Ok(Self { distribution, rows, homes, parents })
    }
}
