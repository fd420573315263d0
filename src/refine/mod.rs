//! The refiners: each lowers the objective of a partition of one level in its own way.

pub mod anneal;
pub mod flow;
pub mod fm;
pub mod halo;
pub mod jet;
pub mod lower_bound;
pub mod price;
#[cfg(test)]
mod tests;
pub mod volume;
