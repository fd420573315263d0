//! Vertex separators: light sets of vertices whose removal leaves two sides that no edge joins.
//!
//! Candidates come from `multilevel` and `level_set`, and are refined by `fm` and `flow`. `search`
//! decides which of these run.

mod attempt;
mod flow;
mod fm;
mod level_set;
mod multilevel;
mod network;
mod public;
mod search;
mod separation;

pub use public::{refine_separator, vertex_separator};
pub use search::{LevelSetRecord, find_separator};
pub use separation::SEPARATOR;
