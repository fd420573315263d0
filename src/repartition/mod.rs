//! Repartitioning: a low sum of the cut and of the migration from the previous parts.

pub mod ratio;
pub mod relabel;
mod reseat;
mod starts;

pub use starts::partition;
