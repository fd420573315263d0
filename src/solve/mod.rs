//! From a checked problem to its partition: which cycles run, and which outcome is kept.

pub mod connected;
mod one_vertex_each;
mod problem;
mod restarts;
mod spans;

pub use problem::{Problem, Settings};
pub use spans::{Slack, solve_for_spans, targets_for_spans};
