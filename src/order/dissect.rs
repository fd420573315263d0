//! Nested dissection, after George, "Nested Dissection of a Regular Finite Element Mesh": a
//! separator comes last, after its two sides, which are ordered in the same way.
//!
//! A subgraph's order depends on the subgraph alone, so any thread may take it at any time.

use super::components;
use super::incumbent::Incumbent;
use super::min_degree::MinDegree;
use super::plan::{Plan, has_dense_rows, leaf_size};
use super::separator::{LevelSetRecord, SEPARATOR, find_separator};
use crate::graph::{BlockMembers, Csr, OwnedCsr};
use crate::runtime::parallel::{self, Stash};
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, Error, List, Monitor, Phase, progress, random, threads};
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Subgraphs are split in rounds until each thread has this many; more even out the threads' loads.
const SUBGRAPHS_PER_THREAD: usize = 8;

/// The result of a dissection.
pub struct Dissection {
    /// The vertices in the order of their elimination.
    pub order: Buffer<u32>,
    /// The places in `order` of the top separators and of the domains below them. They form a
    /// binary heap in which the second child is the side that comes first.
    pub tree: List<Range<usize>>,
}

/// A part of the graph that is yet to be ordered. Its vertices take consecutive places.
struct Subgraph {
    vertices: Buffer<u32>,
    /// The edges among the vertices, unless they are the whole graph or a leaf.
    graph: Option<OwnedCsr>,
    /// Its first place in the order.
    first: usize,
    /// Its node in the tree, if it is above the domains.
    node: Option<usize>,
    /// How level sets did as separators of its ancestors.
    record: LevelSetRecord,
    /// Whether to look for components, which on the sides of a mesh would not repay the time.
    may_be_in_pieces: bool,
}

/// Orders `graph`, whose weights are positive, below a tree of separators with `domains` leaves.
/// The order is left unfinished if the `incumbent` wins.
pub fn dissect(
    graph: &Csr,
    plan: &Plan,
    domains: usize,
    incumbent: &Incumbent,
    monitor: Option<Monitor>,
) -> Result<Dissection, Error> {
    let n = graph.n();
    let (mut order, mut tree) = (Buffer::zeroed(n), List::filled(2 * domains - 1, 0..0));
    tree[0] = 0..n;
    let dissector = Dissector {
        graph,
        plan,
        domains,
        incumbent,
        leaf_size: leaf_size(n),
        order: Shared::new(&mut order),
        tree: Mutex::new(&mut tree),
        min_degree: Stash::default(),
        monitor: monitor.unwrap_or(Monitor::new(None)),
        divided: AtomicUsize::new(0),
    };
    let vertices = Buffer::from_fn(n, |vertex| vertex as u32);
    let node = (domains > 1).then_some(0);
    let record = LevelSetRecord::Promising;
    dissector.run(Subgraph {
        vertices,
        graph: None,
        first: 0,
        node,
        record,
        may_be_in_pieces: true,
    })?;
    drop(dissector);
    Ok(Dissection { order, tree })
}

struct Dissector<'a> {
    graph: &'a Csr<'a>,
    plan: &'a Plan,
    domains: usize,
    incumbent: &'a Incumbent,
    leaf_size: usize,
    order: Shared<'a>,
    tree: Mutex<&'a mut [Range<usize>]>,
    min_degree: Stash<MinDegree>,
    monitor: Monitor<'a>,
    /// The sum of the sizes of the subgraphs that are done.
    divided: AtomicUsize,
}

impl Dissector<'_> {
    fn run(&self, whole: Subgraph) -> Result<(), Error> {
        let rounds = (SUBGRAPHS_PER_THREAD * threads::count()).next_power_of_two().ilog2();
        let mut subgraphs: List<Subgraph> = [whole].into_iter().collect();
        for round in 0..rounds {
            self.monitor.report(Phase::Ordering, self.done(0))?;
            // Each half of the graph keeps two threads busy, and both at once take more memory.
            let batch = if round == 1 && subgraphs.len() == 2 && threads::count() <= 2 {
                1
            } else {
                subgraphs.len()
            };
            let mut waiting = std::mem::take(&mut subgraphs).into_iter();
            while waiting.len() > 0 {
                let taken = waiting.by_ref().take(batch);
                subgraphs.extend(
                    parallel::map(taken, |subgraph| self.divide(subgraph)).into_iter().flatten(),
                );
            }
            subgraphs.sort_unstable_by_key(|subgraph| Reverse(subgraph.vertices.len()));
        }
        parallel::for_each(subgraphs.into_iter(), |subgraph| self.finish(subgraph));
        self.monitor.report(Phase::Ordering, 1.0)
    }

    /// The share of the work that is done after `more` vertices, if every level costs the same.
    fn done(&self, more: usize) -> f64 {
        let levels = (self.graph.n() / self.leaf_size).max(1).ilog2() + 2;
        let divided = self.divided.fetch_add(more, Relaxed) + more;
        divided as f64 / (self.graph.n().max(1) as f64 * f64::from(levels))
    }

    /// Orders all of a subgraph, depth first.
    fn finish(&self, subgraph: Subgraph) {
        let mut pending = self.divide(subgraph);
        while let Some(subgraph) = pending.pop() {
            pending.extend(self.divide(subgraph));
        }
    }

    fn divide(&self, subgraph: Subgraph) -> List<Subgraph> {
        progress::listen();
        let (size, rest) = (subgraph.vertices.len(), self.take_apart(subgraph));
        self.monitor.mark(self.done(size));
        rest
    }

    /// Orders a leaf, or places a subgraph's separator and returns the subgraphs that remain.
    fn take_apart(&self, mut subgraph: Subgraph) -> List<Subgraph> {
        let size = subgraph.vertices.len();
        if self.incumbent.has_won() {
            return List::new();
        }
        if self.is_leaf(size, subgraph.node) {
            let min_degree = &mut self.min_degree.lend().space;
            self.place(
                subgraph.first,
                min_degree.order(self.graph, &subgraph.vertices).iter().copied(),
            );
            return List::new();
        }
        let graph = subgraph.graph.as_ref().map_or(*self.graph, OwnedCsr::view);
        if subgraph.node.is_none() && (subgraph.may_be_in_pieces || self.plan.order_components) {
            subgraph.may_be_in_pieces = false;
            if graph.arcs() == 0 {
                self.place(subgraph.first, subgraph.vertices.iter().copied());
                return List::new();
            }
            let (labels, count) = components::group(&graph, self.leaf_size);
            if count > 1 {
                return self.children(&subgraph, &graph, &BlockMembers::new(&labels, count), count);
            }
        }
        let seed = random::hash(self.plan.seed, (subgraph.first as u64) << 32 | size as u64);
        let effort = self.plan.effort(size, self.graph.n());
        let (separation, record) =
            find_separator(&graph, self.plan, &effort, subgraph.record, seed);
        self.incumbent.note_separator(separation.weights[2]);
        subgraph.may_be_in_pieces |= has_dense_rows(&graph);
        subgraph.record = record;
        let labels = Buffer::from_fn(size, |vertex| separation.sides[vertex].into());
        drop(separation);
        let groups = BlockMembers::new(&labels, 3);
        let separator = groups.members(SEPARATOR.into());
        let places = subgraph.first + size - separator.len()..subgraph.first + size;
        self.place(places.start, separator.iter().map(|&at| subgraph.vertices[at as usize]));
        if let Some(node) = subgraph.node {
            parallel::lock(&self.tree)[node] = places;
        }
        self.children(&subgraph, &graph, &groups, 2)
    }

    fn is_leaf(&self, size: usize, node: Option<usize>) -> bool {
        size == 0 || (size <= self.leaf_size && node.is_none())
    }

    /// The first `count` groups of a subgraph, as subgraphs.
    fn children(
        &self,
        subgraph: &Subgraph,
        graph: &Csr,
        groups: &BlockMembers,
        count: usize,
    ) -> List<Subgraph> {
        let offsets = parallel::running_totals((0..count).map(|group| groups.members(group).len()));
        parallel::map(0..count, |group| {
            let (members, first) = (groups.members(group), subgraph.first + offsets[group]);
            let node = subgraph.node.map(|parent| 2 * parent + 2 - group);
            if let Some(node) = node {
                parallel::lock(&self.tree)[node] = first..first + members.len();
            }
            let node = node.filter(|&node| node < self.domains - 1);
            Subgraph {
                vertices: Buffer::from_fn(members.len(), |at| {
                    subgraph.vertices[members[at] as usize]
                }),
                graph: (!self.is_leaf(members.len(), node)).then(|| groups.subgraph(graph, group)),
                first,
                node,
                record: subgraph.record,
                may_be_in_pieces: subgraph.may_be_in_pieces,
            }
        })
    }

    fn place(&self, first: usize, vertices: impl Iterator<Item = u32>) {
        (first..).zip(vertices).for_each(|(place, vertex)| self.order.set(place, vertex));
    }
}
