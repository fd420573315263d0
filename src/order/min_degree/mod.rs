//! Minimum degree ordering: of the leaves of a dissection, and of whole graphs that are no meshes.

mod elimination;
mod halo;
mod whole_graph;

pub use elimination::MinDegree;
pub use whole_graph::order_whole_graph;
