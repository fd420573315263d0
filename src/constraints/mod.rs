//! What a caller can ask of the shape of the parts, besides their weight.

pub mod contiguity;
pub mod few_neighbours;
#[cfg(test)]
mod tests;
