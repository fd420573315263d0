//! Partitioning a graph whose rows are spread over ranks.
//!
//! The ranks talk through a [`Transport`]. The crate `kmpart-mpi` has one for MPI, and
//! [`on_threads`] runs ranks as threads. The result depends on the input, on how it is spread, and
//! on the options: never on the transport or the number of threads.
//!
//! ```
//! use kmpart::Graph;
//! use kmpart::distributed::{DistributedGraph, Options, Transport, on_threads, partition};
//!
//! // A path of four vertices, two on each rank.
//! let rows = [Graph::new(&[0, 1, 3], &[1, 0, 2]), Graph::new(&[0, 2, 3], &[1, 3, 2])];
//! let cuts = on_threads(2, |rank| {
//!     let graph = DistributedGraph::new(&[0, 2, 4], rows[rank.rank()]);
//!     let mut parts = [0; 2];
//!     partition(rank, &graph, 2, &Options::default(), &mut parts).map(|report| report.cut)
//! });
//! assert_eq!(cuts, [Ok(1), Ok(1)]);
//! ```

mod balance;
mod comm;
mod constraints;
mod deep;
mod geometric;
mod graph;
mod levels;
mod mesh;
mod order;
mod partition;
mod state;

pub use comm::{Reduction, ThreadRank, Traffic, Transport, agree, on_threads};
pub use geometric::{partition_points, partition_points_with_threads};
pub use graph::DistributedGraph;
pub use mesh::{DistributedMesh, dual_graph};
pub use order::{OrderOptions, OrderReport, order};
pub use partition::{Options, partition};
