//! ParMETIS 4's functions, with its names, arguments and statuses.

mod arguments;
mod exports;
mod geometric;
mod graph;
mod mesh;
mod order;
mod partitioning;
mod rival;
