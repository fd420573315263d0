//! The distributed partitioner, with threads for ranks.

mod failures;
mod features;
mod graphs;
mod job;
mod promises;
mod scaling;
mod shapes;
