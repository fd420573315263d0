//! Partitions of a mesh: the elements are partitioned and the nodes' parts derived, or the reverse.

use super::graphs::{MeshGraph, View, vector};
use super::incidence::Incidence;
use super::input::Mesh;
use super::loose_nodes::LooseNodes;
use super::majority::{self, Shares};
use crate::graph::Graph;
use crate::partition::{Options, Report, partition_into};
use crate::runtime::{Buffer, Error, Idx, threads};

/// A mesh's graph can have this many times its entries, and so keep more threads busy.
const RELATIVE_WORK: usize = 3;

/// A computed partition of a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshPartition {
    /// The part of each element.
    pub element_parts: Vec<Idx>,
    /// The part of each node.
    pub node_parts: Vec<Idx>,
    /// The cut, balance and cost of the partition of the dual or nodal graph.
    pub report: Report,
}

/// Splits the elements into `k` parts through the [`dual_graph`](super::dual_graph).
///
/// Each node goes to the part of most of its elements, as far as the balance of the nodes allows.
pub fn partition_mesh_dual(
    mesh: &Mesh,
    ncommon: usize,
    k: usize,
    options: &Options,
) -> Result<MeshPartition, Error> {
    solve(mesh, View::Dual { ncommon }, None, k, options)?.into_owned()
}

/// Like [`partition_mesh_dual`], through a `graph` that has a vertex for each element.
#[cfg(feature = "io")]
pub fn partition_mesh_along(
    mesh: &Mesh,
    graph: &MeshGraph,
    k: usize,
    options: &Options,
) -> Result<MeshPartition, Error> {
    solve(mesh, View::Dual { ncommon: 1 }, Some(graph), k, options)?.into_owned()
}

/// Splits the nodes into `k` parts through the [`nodal_graph`](super::nodal_graph).
///
/// Each element goes to the part of most of its nodes, as far as the balance of the elements
/// allows.
pub fn partition_mesh_nodal(
    mesh: &Mesh,
    k: usize,
    options: &Options,
) -> Result<MeshPartition, Error> {
    solve(mesh, View::Nodal, None, k, options)?.into_owned()
}

/// Partitions `view` of the mesh into the caller's arrays, which a failure leaves untouched. They
/// have exactly one entry for each element and for each node.
pub fn partition_mesh_into(
    mesh: &Mesh,
    view: View,
    k: usize,
    options: &Options,
    element_parts: &mut [Idx],
    node_parts: &mut [Idx],
) -> Result<Report, Error> {
    let solution = solve(mesh, view, None, k, options)?;
    element_parts.copy_from_slice(&solution.element_parts);
    node_parts.copy_from_slice(&solution.node_parts);
    Ok(solution.report)
}

struct Solution {
    element_parts: Buffer<Idx>,
    node_parts: Buffer<Idx>,
    report: Report,
}

impl Solution {
    fn into_owned(self) -> Result<MeshPartition, Error> {
        let owned = |parts: &[Idx]| {
            let mut copy = vector(parts.len()).ok_or(Error::OutOfMemory)?;
            copy.copy_from_slice(parts);
            Ok(copy)
        };
        let (element_parts, node_parts) = (owned(&self.element_parts)?, owned(&self.node_parts)?);
        Ok(MeshPartition { element_parts, node_parts, report: self.report })
    }
}

/// A `given` graph stands in for that of the dual `view`.
fn solve(
    mesh: &Mesh,
    view: View,
    given: Option<&MeshGraph>,
    k: usize,
    options: &Options,
) -> Result<Solution, Error> {
    if k == 0 {
        return Err(Error::Input("nparts = 0 must be at least 1".into()));
    }
    let work = mesh.work().saturating_mul(RELATIVE_WORK);
    threads::run(options.threads, work, options.progress, |_| {
        solve_here(mesh, view, given, k, options)
    })
}

/// Builds the graph, partitions it and derives the other partition, all on the current threads.
fn solve_here(
    mesh: &Mesh,
    view: View,
    given: Option<&MeshGraph>,
    k: usize,
    options: &Options,
) -> Result<Solution, Error> {
    let elements = mesh.check()?;
    let (incidence, base) = (Incidence::new(&elements), elements.base);
    let rows = given.is_none().then(|| view.rows(&elements, &incidence)).transpose()?;
    // Memory peaks in the partitioner, so keep the incidence only to derive nodes' parts.
    let incidence = (view != View::Nodal).then_some(incidence);
    let (mut xadj, mut adjncy) = match rows {
        Some(rows) => rows.into_arrays(base, |len| Some(Buffer::zeroed(len)))?,
        None => (Buffer::zeroed(0), Buffer::zeroed(0)),
    };
    let loose = (view == View::Nodal && are_nodes_alike(mesh, options))
        .then(|| LooseNodes::remove(&mut xadj, &mut adjncy, k))
        .flatten();
    let graph = given.map_or_else(|| Graph::new(&xadj, &adjncy), MeshGraph::graph);
    let graph = Graph { vwgt: mesh.vwgt, vsize: mesh.vsize, ..graph };
    let mut parts = Buffer::zeroed(graph.xadj.len() - 1);
    let mut report = partition_into(&graph, k, options, &mut parts)?;
    drop((xadj, adjncy));

    // With more equal parts than elements or nodes, the surplus is empty and gets no memory.
    let items = elements.count().max(elements.node_count);
    let k = match (options.targets, options.limits) {
        (None, None) if k > items => {
            parts.iter().map(|&part| (part - base) as usize + 1).fold(items, usize::max)
        }
        _ => k,
    };
    let shares = Shares { k, targets: options.targets, limits: options.limits };
    if let Some(loose) = loose {
        (parts, report.imbalance) = loose.restore(&parts, shares, base);
    }
    Ok(if let Some(incidence) = incidence {
        let votes = |node| incidence.distinct_around(node).map(|(element, _)| parts[element]);
        let node_parts = majority::derive(elements.node_count, votes, shares, base);
        Solution { element_parts: parts, node_parts, report }
    } else {
        let votes = |element| elements.nodes(element).map(|node| parts[node]);
        let element_parts = majority::derive(elements.count(), votes, shares, base);
        Solution { element_parts, node_parts: parts, report }
    })
}

/// Whether the caller says nothing about single nodes, nor about the parts' absolute weights.
fn are_nodes_alike(mesh: &Mesh, options: &Options) -> bool {
    let by_node =
        [mesh.vwgt, mesh.vsize, options.initial, options.previous, options.fixed, options.groups];
    by_node.iter().all(Option::is_none) && options.limits.is_none() && options.minimums.is_none()
}
