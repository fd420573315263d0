//! The distributed partitioner, with threads for ranks.

mod failures;
mod graphs;
mod job;
mod promises;
mod scaling;
