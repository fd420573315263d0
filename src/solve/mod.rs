//! From a checked problem to its partition: which cycles run, and which outcome is kept.

pub mod connected;
mod problem;
mod restarts;

pub use problem::{Problem, Settings};
