//! A vertex may have a home block, and a price for being anywhere else. That is the cost of
//! migration in repartitioning, and a fixed vertex is one that cannot leave at any price.
//!
//! To a refiner, a price is one more edge, from the vertex to its home.

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::{Buffer, List, parallel};
use std::sync::Arc;

/// Prices stop here, so that their sums stay finite, and exact enough, in any type.
const HIGHEST_PRICE: f32 = (1u64 << 36) as f32;
/// A cluster that leaves a fixed member behind pays this many times that member's edges. At 1 that
/// is the true cut; more keeps boundaries further from fixed vertices.
const ABANDONED_EDGES: f32 = 2.0;

/// Where a vertex belongs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Home {
    pub block: u32,
    /// What being elsewhere costs, in the edge weights of the vertex's level.
    pub price: f32,
}

impl Home {
    /// The home of a vertex that never leaves `block`.
    pub fn fixed(block: u32) -> Self {
        Self { block, price: f32::MAX }
    }

    /// A home that can be left for `price`.
    pub fn priced(block: u32, price: f64) -> Self {
        Self { block, price: price.min(HIGHEST_PRICE.into()) as f32 }
    }

    /// Whether the vertex cannot leave.
    #[inline(always)]
    pub fn is_fixed(self) -> bool {
        self.price == f32::MAX
    }

    /// The price times `scale`, as an integer. Fractions round up for a matching share of the
    /// vertices, so that prices far below one edge still add up to the right sum.
    #[inline(always)]
    pub fn rounded_price(self, vertex: usize, scale: f32) -> i64 {
        let dither = f64::from((vertex as u32).wrapping_mul(0x9e37_79b9)) / (1u64 << 32) as f64;
        (f64::from(self.price.min(HIGHEST_PRICE) * scale) + dither) as i64
    }

    /// The home as a cluster or a bisection sees it, for which being fixed is a matter of price.
    pub fn negotiable(self, graph: &Csr, vertex: usize) -> Self {
        if !self.is_fixed() {
            return self;
        }
        let mut edges = 0;
        graph.for_edges(vertex, |_, weight| edges += weight);
        Self::priced(self.block, f64::from(ABANDONED_EDGES) * edges.max(1) as f64)
    }

    /// What `vertex` brings to its cluster, on a level whose prices are `scale` times as high.
    pub fn in_cluster(self, graph: &Csr, vertex: usize, scale: f32) -> Self {
        let home = self.negotiable(graph, vertex);
        Self { price: scale * home.price, ..home }
    }

    /// A home as plain numbers. Zeros stand for none.
    #[inline(always)]
    pub fn pack(home: Option<Home>) -> [u32; 2] {
        home.map_or([0; 2], |home| [home.block + 1, home.price.to_bits()])
    }

    /// The inverse of [`Self::pack`].
    #[inline(always)]
    pub fn unpack([block, price]: [u32; 2]) -> Option<Home> {
        Some(Home { block: block.checked_sub(1)?, price: f32::from_bits(price) })
    }

    /// The home of two vertices together: the dearer one, for what choosing it saves.
    pub fn merged(self, other: Self) -> Self {
        let (dearer, cheaper) =
            if other.price > self.price { (other, self) } else { (self, other) };
        if dearer.is_fixed() {
            return dearer;
        }
        let sign = if self.block == other.block { 1.0 } else { -1.0 };
        Self::priced(dearer.block, (dearer.price + sign * cheaper.price).into())
    }
}

/// The homes of the vertices of one level. The default has none, and copies share their memory.
#[derive(Clone, Default)]
pub struct Homes(Option<Arc<Buffer<[u32; 2]>>>);

impl Homes {
    /// The `home` of each of `n` vertices.
    pub fn from_fn(n: usize, home: impl Fn(usize) -> Option<Home> + Sync) -> Self {
        Self(Some(Arc::new(Buffer::from_fn(n, |vertex| Home::pack(home(vertex))))))
    }

    /// The homes of `count` clusters, given the cluster of each vertex and the `home` it brings.
    pub fn of_clusters(
        parents: &[u32],
        count: usize,
        home: impl Fn(usize) -> Option<Home> + Sync,
    ) -> Self {
        // Sums of reals depend on their order, so one task merges all members of a cluster.
        let piece = count.div_ceil(parallel::width()).max(parallel::GRAIN / 4);
        let mut packed = Buffer::from_fn(count, |_| Home::pack(None));
        let owners = count.div_ceil(piece);
        let members = parallel::map(
            parallel::ranges(parents.len() * usize::from(owners > 1), parallel::GRAIN),
            |vertices| {
                let vertices: List<u32> = vertices.map(|vertex| vertex as u32).collect();
                Buckets::new(&vertices, owners, |&vertex| {
                    (parents[vertex as usize] / piece as u32) as usize
                })
            },
        );
        parallel::for_each(packed.chunks_mut(piece).enumerate(), |(owner, slots)| {
            let merge = |vertex: usize| {
                let (Some(own), slot) =
                    (home(vertex), &mut slots[parents[vertex] as usize - owner * piece])
                else {
                    return;
                };
                *slot =
                    Home::pack(Some(Home::unpack(*slot).map_or(own, |others| others.merged(own))));
            };
            match owners {
                1 => (0..parents.len()).for_each(merge),
                _ => members
                    .iter()
                    .flat_map(|all| all.get(owner))
                    .map(|&at| at as usize)
                    .for_each(merge),
            }
        });
        Self(Some(Arc::new(packed)))
    }

    /// Changes the home of one `vertex` of so many.
    pub fn set(&mut self, count: usize, vertex: usize, home: Option<Home>) {
        let packed = self.0.get_or_insert_with(|| Arc::new(Buffer::zeroed(count)));
        Arc::make_mut(packed)[vertex] = Home::pack(home);
    }

    /// Whether no vertex can have a home.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The home of `vertex`.
    #[inline(always)]
    pub fn of(&self, vertex: usize) -> Option<Home> {
        Home::unpack(self.0.as_ref()?[vertex])
    }

    /// Whether `vertex` is fixed.
    #[inline(always)]
    pub fn is_fixed(&self, vertex: usize) -> bool {
        self.of(vertex).is_some_and(Home::is_fixed)
    }

    /// Whether `vertex` may be in `block`.
    #[inline(always)]
    pub fn admit(&self, vertex: usize, block: usize) -> bool {
        self.of(vertex).is_none_or(|home| !home.is_fixed() || home.block as usize == block)
    }

    /// What `vertex` saves by being in `block`: its rounded price if that is its home.
    #[inline(always)]
    pub fn saving(&self, vertex: usize, block: u32) -> i64 {
        let home = self.of(vertex).filter(|home| home.block == block);
        home.map_or(0, |home| home.rounded_price(vertex, 1.0))
    }

    /// The prices of the vertices that are away from home in the partition `blocks`.
    pub fn cost(&self, blocks: &[u32]) -> f64 {
        if self.is_empty() {
            return 0.0;
        }
        let paid = |vertex: usize| {
            let left = self.of(vertex).filter(|home| home.block != blocks[vertex]);
            left.map_or(0.0, |home| f64::from(home.price.min(HIGHEST_PRICE)))
        };
        let pieces = parallel::ranges(blocks.len(), parallel::GRAIN);
        parallel::map(pieces, |vertices| vertices.map(paid).sum::<f64>()).iter().sum()
    }

    /// What the fixed vertices of each of `k` blocks weigh, in every constraint.
    pub fn fixed_loads(&self, graph: &Csr, k: usize) -> List<i64> {
        let mut loads = List::filled(k * graph.ncon, 0);
        for vertex in (0..graph.n()).take_while(|_| !self.is_empty()) {
            if let Some(home) = self.of(vertex).filter(|home| home.is_fixed()) {
                let own = &mut loads[home.block as usize * graph.ncon..][..graph.ncon];
                (0..).zip(own).for_each(|(at, load)| *load += graph.weight_in(vertex, at));
            }
        }
        loads
    }

    /// The sum of the prices of the vertices that can leave.
    pub fn total_price(&self) -> f64 {
        let sum = |packed: &[[u32; 2]]| -> f64 {
            let homes = packed.iter().filter_map(|&home| Home::unpack(home));
            homes.filter(|home| !home.is_fixed()).map(|home| f64::from(home.price)).sum()
        };
        let sums =
            self.0.iter().flat_map(|packed| parallel::map(packed.chunks(parallel::GRAIN), sum));
        sums.sum()
    }

    /// The homes after a `change` of each.
    pub fn map(&self, change: impl Fn(usize, Home) -> Option<Home> + Sync) -> Self {
        let Some(packed) = &self.0 else { return Self::default() };
        Self::from_fn(packed.len(), |vertex| change(vertex, self.of(vertex)?))
    }

    /// The homes in the subgraph whose vertices are `members`.
    pub fn of_members(&self, members: &[u32]) -> Self {
        match self.0 {
            Some(_) => Self::from_fn(members.len(), |at| self.of(members[at] as usize)),
            None => Self::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_of_an_edge_add_up() {
        let home = Home::priced(0, 0.03);
        let sum: i64 = (0..10_000).map(|vertex| home.rounded_price(vertex, 1.0)).sum();
        assert!((295..=305).contains(&sum), "{sum}");
    }

    #[test]
    fn a_cluster_is_at_home_where_it_saves_most() {
        let homes = [Home::priced(1, 2.0), Home::priced(4, 3.0), Home::priced(4, 5.0)];
        let clusters = Homes::of_clusters(&[0, 0, 0, 1], 2, |vertex| homes.get(vertex).copied());
        assert_eq!((clusters.of(0), clusters.of(1)), (Some(Home::priced(4, 6.0)), None));
        assert_eq!(homes[2].merged(Home::fixed(1)), Home::fixed(1));
    }
}
