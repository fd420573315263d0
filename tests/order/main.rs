//! Orderings and separators through the Rust API.

mod matrices;
mod properties;
mod shapes;
mod support;
mod tree;
