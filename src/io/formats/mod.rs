//! One file for each format, and the helpers that they share. A parser takes plain text with `\n`
//! line ends, and gives the contents or the position of the first fault.

pub mod edge_list;
pub mod matrix_market;
pub mod mesher;
pub mod metis_graph;
pub mod metis_mesh;
pub mod partition;
pub mod separator_tree;
pub mod targets;

pub mod limits;
mod pairs;
mod rows;
mod symmetrise;
