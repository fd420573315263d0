//! Meshes: their dual and nodal graphs, and their partitions.

mod dual;
mod filters;
mod graphs;
mod hubs;
mod incidence;
mod input;
mod loose_nodes;
mod majority;
mod nodal;
mod overlap;
mod partition;
mod rows;
mod sorting;
mod transient;

pub use graphs::{MeshGraph, View, dual_graph, graph_arrays, nodal_graph};
pub use input::Mesh;
#[cfg(feature = "io")]
pub use partition::partition_mesh_along;
pub use partition::{
    MeshPartition, partition_mesh_dual, partition_mesh_into, partition_mesh_nodal,
};
