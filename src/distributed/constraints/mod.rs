//! Demands on the shape of the parts, whose pieces and contacts only their owners see whole.

pub mod few_neighbours;
pub mod strays;
