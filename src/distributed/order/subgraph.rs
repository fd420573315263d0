//! What is left of the graph for a group of ranks, and how the sides of a separator get to theirs.

use crate::distributed::comm::{ByRank, Comm};
use crate::distributed::graph::{Checked, Distribution, Shard};
use crate::distributed::levels::{Level, Levels};
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::order::SEPARATOR;
use crate::runtime::{Buffer, Idx, List, memory, wide};
use crate::state::Homes;
use std::ops::Range;

/// One rank's share of a subgraph.
pub struct Subgraph<'a> {
    /// Which rank of the group holds which of its vertices.
    pub distribution: Distribution,
    pub rows: Rows<'a>,
    /// The input's id of each own vertex.
    pub ids: Buffer<Idx>,
}

/// Rows with positive weights, whose neighbours have their numbers in the subgraph.
pub enum Rows<'a> {
    /// The caller's, with other weights if some of its own are 0.
    Input(Checked<'a>, Option<Buffer<i64>>),
    /// Rows that have come from a larger group.
    Moved(OwnedCsr),
}

impl Rows<'_> {
    /// Borrows the rows.
    pub fn view(&self) -> Csr<'_> {
        match self {
            Self::Input(checked, None) => checked.rows(),
            Self::Input(checked, Some(weights)) => Csr {
                weights: VertexWeights::Summed(weights),
                total_weight: weights.iter().sum(),
                ..checked.rows()
            },
            Self::Moved(rows) => rows.view(),
        }
    }
}

impl<'a> Subgraph<'a> {
    /// The whole graph.
    pub fn whole(checked: Checked<'a>) -> Self {
        let (distribution, rows) = (checked.distribution.clone(), checked.rows());
        let positive = (0..rows.n())
            .any(|vertex| rows.weight(vertex) == 0)
            .then(|| Buffer::from_fn(rows.n(), |vertex| rows.weight(vertex).max(1)));
        let ids = Buffer::from_fn(rows.n(), |vertex| (distribution.own().start + vertex) as Idx);
        Self { distribution, rows: Rows::Input(checked, positive), ids }
    }

    /// The subgraph as the first level of a hierarchy, and the input's ids.
    pub fn into_levels(self, comm: &Comm) -> (Levels, Buffer<Idx>) {
        let shard = Shard::new(comm, self.distribution, &self.rows.view());
        (Levels::new(comm, Level::new(comm, shard, Homes::default())), self.ids)
    }
}

/// The ranks that get one side.
pub struct Group {
    pub ranks: Range<usize>,
    /// The number of vertices on that side.
    pub size: usize,
    /// How many of them lower ranks than this one hold now.
    pub before: usize,
}

/// The messages that spread each side evenly, and in its order, over the ranks of its group. They
/// hold for each vertex its id in the input, its weight, its degree and its neighbours.
pub fn pack_sides(
    comm: &Comm,
    shard: &Shard,
    ids: &[Idx],
    sides: &[u8],
    groups: &[Group; 2],
) -> ByRank<Idx> {
    let graph = shard.view();
    let mut next = [groups[0].before, groups[1].before];
    let mut numbers = Buffer::<Idx>::zeroed(graph.n());
    for (number, &side) in numbers[..shard.own()].iter_mut().zip(sides.iter()) {
        *number = next.get_mut(side as usize).map_or(-1, |next| (*next, *next += 1).0 as Idx);
    }
    shard.halo.update(comm, &mut numbers);

    let mut outgoing = comm.empty_lists();
    let shares = groups.each_ref().map(|group| group.size.div_ceil(group.ranks.len()).max(1));
    for vertex in (0..shard.own()).filter(|&vertex| sides[vertex] != SEPARATOR) {
        let side = sides[vertex] as usize;
        let message: &mut List<Idx> =
            &mut outgoing[groups[side].ranks.start + numbers[vertex] as usize / shares[side]];
        message.extend_from_slice(&[ids[vertex], graph.weight(vertex) as Idx, 0]);
        let start = message.len();
        message.extend(graph.neighbours(vertex).map(|other| numbers[other]).filter(|&at| at >= 0));
        message[start - 1] = (message.len() - start) as Idx;
    }
    outgoing
}

impl Subgraph<'static> {
    /// The subgraph of the `messages` from [`pack_sides`] that have come to the ranks of `group`.
    pub fn unpack(group: &Comm, messages: ByRank<Idx>) -> Self {
        let (mut n, mut arcs, mut total_weight) = (0, 0, 0);
        for (_, weight, neighbours) in messages.iter().flat_map(|message| rows(message)) {
            (n, arcs, total_weight) = (n + 1, arcs + neighbours.len(), total_weight + weight);
        }
        if n > i32::MAX as usize || Idx::try_from(arcs).is_err() {
            memory::exhausted();
        }
        let mut graph = OwnedCsr {
            starts: Buffer::zeroed(n),
            ends: Buffer::zeroed(n),
            targets: Buffer::zeroed(arcs),
            weights: (total_weight > n as i64).then(|| Buffer::zeroed(n)),
            ncon: 1,
            total_weight,
            edge_weight_bound: arcs as i64,
            ..OwnedCsr::default()
        };
        let (mut ids, mut vertex, mut end) = (Buffer::zeroed(n), 0, 0);
        for message in messages {
            for (id, weight, neighbours) in rows(&message) {
                graph.targets[end..][..neighbours.len()].copy_from_slice(neighbours);
                graph.starts[vertex] = end as Idx;
                end += neighbours.len();
                (graph.ends[vertex], ids[vertex]) = (end as Idx, id);
                graph.weights.iter_mut().for_each(|weights| weights[vertex] = weight);
                vertex += 1;
            }
        }
        Self { distribution: Distribution::of_counts(group, n), rows: Rows::Moved(graph), ids }
    }
}

fn rows(mut message: &[Idx]) -> impl Iterator<Item = (Idx, i64, &[Idx])> {
    std::iter::from_fn(move || {
        let (&[id, weight, degree], rest) = message.split_first_chunk()?;
        let neighbours;
        (neighbours, message) = rest.split_at(degree as usize);
        Some((id, wide(weight), neighbours))
    })
}
