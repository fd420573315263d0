//! Orderings and separators through the Rust API.

mod properties;
mod shapes;
mod support;
