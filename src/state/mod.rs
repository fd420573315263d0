//! A partition in progress: its blocks and their weights, its boundary, the gains of moves, which
//! blocks touch, where vertices are at home, and which moves are allowed.

mod adjacency;
mod articulation;
mod block_weights;
mod boundary;
mod connections;
#[cfg(test)]
pub mod fixture;
pub mod gain_cache;
mod homes;
mod partition_state;
mod quotient_graph;
pub mod regions;
mod rules;
mod tension;
#[cfg(test)]
mod tests;

pub use adjacency::Adjacency;
pub use block_weights::BlockWeights;
pub use boundary::{BoundaryVertex, FRESH, INTERIOR, SETTLED, Scan, View, find_marked};
pub use connections::Connections;
pub use homes::{Home, Homes};
pub use partition_state::{Move, PartitionState};
pub use quotient_graph::QuotientGraph;
pub use regions::REGIONS;
pub use rules::MoveRules;
pub use tension::Tension;
