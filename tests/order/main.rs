//! Orderings and separators through the Rust API.

mod depth;
mod matrices;
mod properties;
mod shapes;
mod support;
mod tree;
