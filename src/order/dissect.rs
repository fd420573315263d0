//! Nested dissection, after George, "Nested Dissection of a Regular Finite Element Mesh": a
//! separator comes last, after its two sides, which are ordered in the same way.
//!
//! A piece's order depends on the piece alone, so any thread may take it at any time.

use super::components;
use super::min_degree::MinDegree;
use super::plan::{Plan, leaf_size};
use super::separate::{Layers, separate};
use super::split::SEPARATOR;
use crate::graph::{Csr, Groups, OwnedCsr};
use crate::runtime::parallel::{self, Stash};
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, Error, List, Monitor, Phase, random, threads};
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;

/// Pieces are split in rounds until each thread has this many; more even out the threads' loads.
const PIECES_PER_THREAD: usize = 8;
/// The share of the time that the rounds take, roughly.
const SHARE_OF_ROUNDS: f64 = 0.4;

/// The result of a dissection.
pub struct Dissection {
    /// The vertices in the order of their elimination.
    pub order: Buffer<u32>,
    /// The places in `order` of the top separators and of the domains below them. They form a
    /// binary heap in which the second child is the side that comes first.
    pub tree: List<Range<usize>>,
}

/// Vertices that take consecutive places in the order.
struct Piece {
    vertices: Buffer<u32>,
    /// The subgraph of the vertices, unless they are the whole graph or a leaf.
    graph: Option<OwnedCsr>,
    /// The first of the places.
    first: usize,
    /// Its node in the tree, if it is above the domains.
    node: Option<usize>,
    /// How layers did as separators of the pieces that it came from.
    layers: Layers,
}

/// Orders `graph`, whose weights are positive, below a tree of separators with `domains` leaves.
pub fn dissect(
    graph: &Csr,
    plan: &Plan,
    domains: usize,
    monitor: Option<Monitor>,
) -> Result<Dissection, Error> {
    let n = graph.n();
    let (mut order, mut tree) = (Buffer::zeroed(n), List::filled(2 * domains - 1, 0..0));
    tree[0] = 0..n;
    let dissector = Dissector {
        graph,
        plan,
        domains,
        leaf_size: leaf_size(n),
        order: Shared::new(&mut order),
        tree: Mutex::new(&mut tree),
        min_degree: Stash::default(),
    };
    let vertices = Buffer::from_fn(n, |vertex| vertex as u32);
    let node = (domains > 1).then_some(0);
    dissector
        .run(Piece { vertices, graph: None, first: 0, node, layers: Layers::Promising }, monitor)?;
    drop(dissector);
    Ok(Dissection { order, tree })
}

struct Dissector<'a> {
    graph: &'a Csr<'a>,
    plan: &'a Plan,
    domains: usize,
    leaf_size: usize,
    order: Shared<'a>,
    tree: Mutex<&'a mut [Range<usize>]>,
    min_degree: Stash<MinDegree>,
}

impl Dissector<'_> {
    fn run(&self, whole: Piece, monitor: Option<Monitor>) -> Result<(), Error> {
        let report = |done| monitor.map_or(Ok(()), |to| to.report(Phase::Ordering, done));
        let rounds = (PIECES_PER_THREAD * threads::count()).next_power_of_two().ilog2();
        let mut pieces: List<Piece> = [whole].into_iter().collect();
        for round in 0..rounds {
            report(SHARE_OF_ROUNDS * f64::from(round) / f64::from(rounds))?;
            // Each half of the graph keeps two threads busy, and both at once take more memory.
            let batch = if round == 1 && pieces.len() == 2 && threads::count() <= 2 {
                1
            } else {
                pieces.len()
            };
            let mut waiting = std::mem::take(&mut pieces).into_iter();
            while waiting.len() > 0 {
                let taken = waiting.by_ref().take(batch);
                pieces
                    .extend(parallel::map(taken, |piece| self.divide(piece)).into_iter().flatten());
            }
            pieces.sort_unstable_by_key(|piece| Reverse(piece.vertices.len()));
        }
        // Progress is reported between batches, where threads wait: so only if someone listens.
        let count = pieces.len();
        let batch = if monitor.is_some() { threads::count() } else { count };
        let mut pieces = pieces.into_iter();
        while pieces.len() > 0 {
            report(1.0 - (1.0 - SHARE_OF_ROUNDS) * pieces.len() as f64 / count as f64)?;
            parallel::for_each(pieces.by_ref().take(batch), |piece| self.finish(piece));
        }
        report(1.0)
    }

    /// Orders all of a piece, depth first.
    fn finish(&self, piece: Piece) {
        let mut pending = self.divide(piece);
        while let Some(piece) = pending.pop() {
            pending.extend(self.divide(piece));
        }
    }

    /// Orders a leaf, or places a piece's separator and returns the pieces that remain.
    fn divide(&self, mut piece: Piece) -> List<Piece> {
        let size = piece.vertices.len();
        if self.is_leaf(size, piece.node) {
            let min_degree = &mut self.min_degree.lend().space;
            self.place(piece.first, min_degree.order(self.graph, &piece.vertices).iter().copied());
            return List::new();
        }
        let graph = piece.graph.as_ref().map_or(*self.graph, OwnedCsr::view);
        if self.plan.order_components && piece.node.is_none() {
            let (labels, count) = components::group(&graph, self.leaf_size);
            if count > 1 {
                return self.offspring(&piece, &graph, &Groups::new(&labels, count), count);
            }
        }
        let seed = random::hash(self.plan.seed, (piece.first as u64) << 32 | size as u64);
        let search = self.plan.search(size, self.graph.n());
        let (split, layers) = separate(&graph, self.plan, &search, piece.layers, seed);
        piece.layers = layers;
        let labels = Buffer::from_fn(size, |vertex| split.sides[vertex].into());
        drop(split);
        let groups = Groups::new(&labels, 3);
        let separator = groups.members(SEPARATOR.into());
        let places = piece.first + size - separator.len()..piece.first + size;
        self.place(places.start, separator.iter().map(|&at| piece.vertices[at as usize]));
        if let Some(node) = piece.node {
            parallel::lock(&self.tree)[node] = places;
        }
        self.offspring(&piece, &graph, &groups, 2)
    }

    fn is_leaf(&self, size: usize, node: Option<usize>) -> bool {
        size == 0 || (size <= self.leaf_size && node.is_none())
    }

    /// The first `count` groups of a piece, as pieces.
    fn offspring(&self, piece: &Piece, graph: &Csr, groups: &Groups, count: usize) -> List<Piece> {
        let offsets = parallel::running_totals((0..count).map(|group| groups.members(group).len()));
        parallel::map(0..count, |group| {
            let (members, first) = (groups.members(group), piece.first + offsets[group]);
            let node = piece.node.map(|parent| 2 * parent + 2 - group);
            if let Some(node) = node {
                parallel::lock(&self.tree)[node] = first..first + members.len();
            }
            let node = node.filter(|&node| node < self.domains - 1);
            Piece {
                vertices: Buffer::from_fn(members.len(), |at| piece.vertices[members[at] as usize]),
                graph: (!self.is_leaf(members.len(), node)).then(|| groups.subgraph(graph, group)),
                first,
                node,
                layers: piece.layers,
            }
        })
    }

    fn place(&self, first: usize, vertices: impl Iterator<Item = u32>) {
        (first..).zip(vertices).for_each(|(place, vertex)| self.order.set(place, vertex));
    }
}
