//! Fast, deterministic, parallel graph partitioning.
//!
//! The result of every function depends on its input, options and seed alone: never on the number
//! of threads, the index width or the machine.
//!
//! ```
//! use kmpart::{Graph, Options, partition};
//!
//! // A path of four vertices, in compressed sparse row form.
//! let graph = Graph::new(&[0, 1, 3, 5, 6], &[1, 0, 2, 1, 3, 2]);
//! let result = partition(&graph, 2, &Options::default())?;
//! assert_eq!(result.report.cut, 1);
//! assert_eq!(result.parts[0], result.parts[1]);
//! # Ok::<(), kmpart::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod balance;
mod bisect;
mod coarsen;
mod collections;
mod constraints;
mod deep;
pub mod distributed;
#[doc(hidden)]
pub mod ffi;
mod graph;
#[cfg(feature = "io")]
pub mod io;
mod mapping;
mod mesh;
mod order;
mod partition;
mod policy;
mod reduce;
mod refine;
mod repartition;
mod runtime;
mod solve;
mod state;

pub use deep::Objective;
pub use graph::{Asymmetry, Balance, EvaluateOptions, Evaluation, Graph, evaluate};
pub use mapping::parse_hierarchy;
pub use mesh::{
    Mesh, MeshGraph, MeshPartition, dual_graph, nodal_graph, partition_mesh_dual,
    partition_mesh_nodal,
};
pub use order::{
    Fill, OrderOptions, Ordering, Separator, SeparatorTree, measure_fill, order, order_domains,
    order_tree, refine_separator, vertex_separator,
};
pub use partition::{Options, Partition, Report, partition, partition_into};
pub use policy::Preset;
pub use runtime::{
    Error, Idx, Phase, PhaseTimes, Progress, ProgressCallback, Real, default_threads,
};
