//! BlockMembers of vertices that share a part. Each becomes one vertex before anything else happens.

use crate::graph::{Csr, OwnedCsr};
use crate::runtime::{Buffer, Idx, List, parallel};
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
        let mut grouped = Self { graph: OwnedCsr::default(), parents, firsts, members };
        grouped.graph = grouped.contract(graph);
        Some(grouped)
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

    /// A group lists a neighbour once for each edge to it, so an unweighted graph stays one.
    fn contract(&self, graph: &Csr) -> OwnedCsr {
        let (n, ncon, parents) = (self.firsts.len(), graph.ncon, &*self.parents);
        let mut starts =
            Buffer::from_fn(n, |parent| graph.degree(self.firsts[parent] as usize) as Idx);
        let mut weights = Buffer::from_fn(n, |parent| graph.weight(self.firsts[parent] as usize));
        let mut is_group = Buffer::<bool>::zeroed(n);
        for [parent, member] in self.members.iter().map(|pair| pair.map(|index| index as usize)) {
            if !std::mem::replace(&mut is_group[parent], true) {
                (starts[parent], weights[parent]) = (0, 0);
            }
            let leaving =
                graph.neighbours(member).filter(|&other| parents[other] as usize != parent);
            starts[parent] += leaving.count() as Idx;
            weights[parent] += graph.weight(member);
        }
        let mut ends = Buffer::zeroed(n);
        let arcs = starts.iter_mut().zip(&mut *ends).fold(0, |before: Idx, (start, end)| {
            (*start, *end) = (before, before + *start);
            *end
        }) as usize;

        let mut targets = Buffer::<Idx>::resident(arcs);
        let mut edge_weights = Buffer::<Idx>::resident(graph.edge_weights.map_or(0, |_| arcs));
        let pieces: List<_> = parallel::ranges(n, parallel::GRAIN / 4).collect();
        let lengths = pieces.iter().map(|own| (ends[own.end - 1] - starts[own.start]) as usize);
        let weighted = lengths.clone().map(|length| graph.edge_weights.map_or(0, |_| length));
        let rows = parallel::split(&mut targets, lengths).into_iter();
        let rows = rows.zip(parallel::split(&mut edge_weights, weighted));
        parallel::for_each(rows.zip(pieces.iter()), |((targets, edge_weights), own)| {
            let mut next = 0;
            for parent in own.clone() {
                let mut copy = |member: usize| {
                    graph.for_edges(member, |other, weight| {
                        if parents[other] as usize != parent {
                            targets[next] = parents[other] as Idx;
                            if let Some(slot) = edge_weights.get_mut(next) {
                                *slot = weight as Idx;
                            }
                            next += 1;
                        }
                    })
                };
                if is_group[parent] {
                    self.members_of(parent).for_each(copy);
                } else {
                    copy(self.firsts[parent] as usize);
                }
            }
        });
        let constraints = Buffer::from_fn(if ncon == 1 { 0 } else { n * ncon }, |at| {
            self.members_of(at / ncon).map(|member| graph.weight_in(member, at % ncon)).sum()
        });
        OwnedCsr {
            starts,
            ends,
            targets,
            edge_weights: graph.edge_weights.map(|_| edge_weights),
            weights: Some(weights),
            ncon,
            constraints,
            total_weight: graph.total_weight,
            edge_weight_bound: graph.edge_weight_bound,
        }
    }
}
