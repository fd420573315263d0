//! Nested dissection, after George, "Nested Dissection of a Regular Finite Element Mesh": a
//! separator comes last, after its two sides, which are ordered in the same way.
//!
//! A subgraph's order depends on the subgraph alone, so any thread may take it at any time.

use super::components;
use super::incumbent::Incumbent;
use super::min_degree::MinDegree;
use super::plan::{Plan, has_dense_rows};
use super::separator::{Heritage, SEPARATOR, find_separator};
use crate::graph::{BlockMembers, Csr, OwnedCsr};
use crate::runtime::parallel::{self, Stash};
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, Error, List, Monitor, Phase, progress, random, threads};
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// One thread orders all of a subgraph if each could have this many such. More even out their loads.
const SUBGRAPHS_PER_THREAD: usize = 16;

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
    heritage: Heritage,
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
        leaf_size: plan.leaf_size(graph),
        order: Shared::new(&mut order),
        tree: Mutex::new(&mut tree),
        min_degree: Stash::default(),
        monitor: monitor.unwrap_or(Monitor::new(None)),
        divided: AtomicUsize::new(0),
    };
    let vertices = Buffer::from_fn(n, |vertex| vertex as u32);
    let node = (domains > 1).then_some(0);
    dissector.run(Subgraph {
        vertices,
        graph: None,
        first: 0,
        node,
        heritage: Heritage::default(),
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
        self.monitor.report(Phase::Ordering, 0.0)?;
        let sides = self.divide(whole);
        self.monitor.report(Phase::Ordering, self.done(0))?;
        self.share_out(sides);
        self.monitor.report(Phase::Ordering, 1.0)
    }

    /// Orders the subgraphs side by side.
    fn share_out(&self, mut subgraphs: List<Subgraph>) {
        let small = self.graph.n() / (SUBGRAPHS_PER_THREAD * threads::count());
        subgraphs.sort_unstable_by_key(|subgraph| Reverse(subgraph.vertices.len()));
        parallel::for_each(subgraphs.into_iter(), |subgraph| {
            if subgraph.vertices.len() <= small || threads::count() == 1 {
                self.finish(subgraph)
            } else {
                self.share_out(self.divide(subgraph))
            }
        });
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
                min_degree.order(self.graph, &subgraph.vertices, self.plan).iter().copied(),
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
            if count > 2 {
                subgraph.heritage.forget_level();
            }
            if count > 1 {
                let heritage = std::mem::take(&mut subgraph.heritage);
                return self.children(
                    &subgraph,
                    heritage,
                    &BlockMembers::new(&labels, count),
                    count,
                );
            }
        }
        let seed = random::hash(self.plan.seed, (subgraph.first as u64) << 32 | size as u64);
        let effort = self.plan.effort(size, self.graph.n());
        let separation = find_separator(&graph, self.plan, &effort, &mut subgraph.heritage, seed);
        self.incumbent.note_separator(separation.weights[2]);
        subgraph.may_be_in_pieces |= has_dense_rows(&graph);
        let labels = Buffer::from_fn(size, |vertex| separation.sides[vertex].into());
        drop(separation);
        let groups = BlockMembers::new(&labels, 3);
        let separator = groups.members(SEPARATOR.into());
        let places = subgraph.first + size - separator.len()..subgraph.first + size;
        self.place(places.start, separator.iter().map(|&at| subgraph.vertices[at as usize]));
        if let Some(node) = subgraph.node {
            parallel::lock(&self.tree)[node] = places;
        }
        let heritage = std::mem::take(&mut subgraph.heritage);
        self.children(&subgraph, heritage, &groups, 2)
    }

    fn is_leaf(&self, size: usize, node: Option<usize>) -> bool {
        size == 0 || (size <= self.leaf_size && node.is_none())
    }

    /// The first `count` groups of a subgraph with this `heritage`, as subgraphs.
    fn children(
        &self,
        subgraph: &Subgraph,
        heritage: Heritage,
        groups: &BlockMembers,
        count: usize,
    ) -> List<Subgraph> {
        let graph = &subgraph.graph.as_ref().map_or(*self.graph, OwnedCsr::view);
        let offsets = parallel::running_totals((0..count).map(|group| groups.members(group).len()));
        let mut children = parallel::map(0..count, |group| {
            let (members, first) = (groups.members(group), subgraph.first + offsets[group]);
            let node = subgraph.node.map(|parent| 2 * parent + 2 - group);
            if let Some(node) = node {
                parallel::lock(&self.tree)[node] = first..first + members.len();
            }
            let node = node.filter(|&node| node < self.domains - 1);
            let heritage = match self.is_leaf(members.len(), node) {
                true => Heritage::default(),
                false => heritage.of_subgraph(graph, members),
            };
            Subgraph {
                vertices: Buffer::from_fn(members.len(), |at| {
                    subgraph.vertices[members[at] as usize]
                }),
                graph: None,
                first,
                node,
                heritage,
                may_be_in_pieces: subgraph.may_be_in_pieces,
            }
        });
        // Its coarse level and the children's edges together would be the call's peak.
        drop(heritage);
        parallel::for_each(children.iter_mut().enumerate(), |(group, child)| {
            if !self.is_leaf(child.vertices.len(), child.node) {
                child.graph = Some(groups.subgraph(graph, group));
            }
        });
        children
    }

    fn place(&self, first: usize, vertices: impl Iterator<Item = u32>) {
        (first..).zip(vertices).for_each(|(place, vertex)| self.order.set(place, vertex));
    }
}
