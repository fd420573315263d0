//! What is done to the input before the cycles, and undone after them.

mod dense_rows;
mod groups;
mod overweight;
mod residuals;
mod substitute_weights;
pub mod whole_components;

pub use dense_rows::DenseRows;
pub use groups::Grouped;
pub use overweight::CappedConstraints;
pub use substitute_weights::SubstituteWeights;
