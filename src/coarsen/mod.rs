//! Coarsening: cluster the vertices, and contract each cluster into one.

mod aggregate;
mod clustering;
mod contract;
mod hierarchy;
mod members;
mod merge;
mod propagate;
mod ratings;
mod step;
#[cfg(test)]
mod tests;
mod two_hop;

pub use contract::Contraction;
pub use hierarchy::Hierarchy;
pub use step::{Method, Step};
