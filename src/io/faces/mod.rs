//! Elements as neighbours through faces, whatever their shapes and orders.
//!
//! The graph is built when a mesh is read, since only it shows whether the mesh falls apart.

mod box_tree;
mod coincident;
mod corners;
mod facets;
mod graph;
mod hanging;
mod joining;
mod partition;
mod sizes;

pub use facets::Facets;
pub use joining::connect;
pub use partition::{face_graph, partition_through_faces};
