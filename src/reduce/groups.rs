//! Groups of vertices that share a part. Each becomes one vertex before anything else happens.

use crate::coarsen::concatenate_by;
use crate::graph::{Csr, OwnedCsr};
use crate::runtime::{Buffer, Idx, List};
use crate::state::Homes;

/// The input, with one vertex for each group.
pub struct Grouped {
    pub graph: OwnedCsr,
    /// The vertex that each of the caller's has become.
    pub parents: Buffer<u32>,
    /// The caller's lowest vertex in each of those.
    firsts: List<u32>,
    /// The vertices of the groups, as pairs of a parent and a member, in order.
    members: List<[u32; 2]>,
}

impl Grouped {
    /// Contracts the `groups`, whose numbers count from `base`, if any has several vertices.
    pub fn new(graph: &Csr, groups: &[Idx], base: Idx) -> Option<Self> {
        let numbered = (0..graph.n()).filter(|&vertex| groups[vertex] >= base);
        let mut numbered: List<(Idx, u32)> = numbered.map(|at| (groups[at], at as u32)).collect();
        numbered.sort_unstable();
        let mut members = List::new();
        for group in numbered.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            members.extend(group.iter().map(|member| [group[0].1, member.1]));
        }
        if members.is_empty() {
            return None;
        }
        let mut parents = Buffer::from_fn(graph.n(), |vertex| vertex as u32);
        members.iter().for_each(|&[first, member]| parents[member as usize] = first);
        let mut firsts = List::with_capacity(graph.n());
        for vertex in 0..graph.n() {
            let first = parents[vertex] as usize;
            parents[vertex] = if first == vertex { firsts.len() as u32 } else { parents[first] };
            firsts.extend((first == vertex).then_some(vertex as u32));
        }
        members.iter_mut().for_each(|pair| pair[0] = parents[pair[1] as usize]);
        members.sort_unstable();
        let graph = concatenate_by(graph, &parents, firsts.len());
        Some(Self { graph, parents, firsts, members })
    }

    /// The groups of several vertices, as pairs of a parent and a member.
    pub fn groups(&self) -> impl Iterator<Item = &[[u32; 2]]> {
        self.members.chunk_by(|a, b| a[0] == b[0])
    }

    /// The homes of the groups.
    pub fn homes(&self, homes: &Homes) -> Homes {
        if homes.is_empty() {
            return Homes::default();
        }
        Homes::of_clusters(&self.parents, self.firsts.len(), |vertex| homes.of(vertex))
    }

    /// The sizes of the groups.
    pub fn sizes(&self, sizes: Option<&[Idx]>) -> Buffer<Idx> {
        let size = |sum: Idx, member: usize| sum.saturating_add(sizes.map_or(1, |all| all[member]));
        Buffer::from_fn(self.firsts.len(), |parent| self.members_of(parent).fold(0, size))
    }

    /// For each group, the block of its first vertex.
    pub fn blocks(&self, blocks: &[u32]) -> Buffer<u32> {
        Buffer::from_fn(self.firsts.len(), |parent| blocks[self.firsts[parent] as usize])
    }

    /// A vertex of the group `parent` that is fixed, or else its first.
    pub fn fixed_member(&self, homes: &Homes, parent: usize) -> usize {
        let fixed = self.members_of(parent).find(|&member| homes.is_fixed(member));
        fixed.unwrap_or(self.firsts[parent] as usize)
    }

    fn members_of(&self, parent: usize) -> impl Iterator<Item = usize> {
        let from = self.members.partition_point(|pair| (pair[0] as usize) < parent);
        let own = self.members[from..].iter().take_while(move |pair| pair[0] as usize == parent);
        let others = own.skip(1).map(|pair| pair[1] as usize);
        std::iter::once(self.firsts[parent] as usize).chain(others)
    }
}
