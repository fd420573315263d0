//! Repartitioning, fixed and grouped vertices, hierarchies, minimum weights and connected parts.

mod call;
mod chosen;
mod progress;
mod random;
mod refusals;
#[allow(dead_code)]
#[path = "../promises/shapes.rs"]
mod shapes;
