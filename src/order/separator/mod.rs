//! Vertex separators: light sets of vertices whose removal leaves two sides that no edge joins.
//!
//! Candidates come from `multilevel`, `level_set` and `independent_set`, and are refined by `fm`
//! and `flow`. `search` decides which of these run, and hides the `dense_rows` from them.

mod attempt;
mod dense_rows;
mod flow;
mod fm;
mod heritage;
mod independent_set;
mod level_set;
mod multilevel;
mod network;
mod public;
mod search;
mod separation;

pub use flow::FlowRefiner;
pub use fm::SeparatorFm;
pub use heritage::Heritage;
pub use public::{refine_separator, vertex_separator};
pub use search::find_separator;
pub use separation::{Objective, SEPARATOR, Score, Separation};
