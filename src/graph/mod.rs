//! Graphs: the caller's arrays, the engine's view of them, and what is measured on them.

mod check;
pub mod components;
mod csr;
mod degrees;
mod evaluate;
mod input;
pub mod locality;
mod repair;
pub mod sizes;
mod subgraph;
pub mod symmetry;
mod targets;

pub use check::{Checked, LARGEST_SUM, check, combine_constraints};
pub use csr::{Csr, OwnedCsr, VertexWeights};
pub use degrees::Degrees;
pub use evaluate::{Balance, EvaluateOptions, Evaluation, evaluate};
pub use input::{Asymmetry, Graph};
pub use subgraph::BlockMembers;
pub use targets::{Request, Targets, UNDERWEIGHT_PER_IMBALANCE};
