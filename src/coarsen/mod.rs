//! Coarsening: cluster the vertices, and contract each cluster into one.

mod aggregate;
mod cliques;
mod clusterer;
mod clustering;
mod contract;
mod glue;
mod hierarchy;
mod lattice;
mod propagate;
mod ratings;
mod renumber;
pub mod rules;
mod sampling;
#[cfg(test)]
mod tests;
mod twins;
mod two_hop;

pub use cliques::may_have_cliques;
pub use clusterer::{Clusterer, Method};
pub use contract::{Contraction, concatenate_by, contract_by};
pub use glue::{glued_edges, has_glue};
pub use hierarchy::Hierarchy;
pub use lattice::{is_lattice, is_still_lattice};
pub use renumber::is_scattered;
pub use sampling::{median_degree, mostly, samples, typical_edge_bits};
pub use twins::{has_twins, signatures};
