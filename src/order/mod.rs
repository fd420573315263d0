//! Fill-reducing orderings by multilevel nested dissection, and vertex separators.

mod call;
mod candidates;
mod components;
mod dissect;
mod driver;
mod fill;
mod incumbent;
mod min_degree;
mod options;
mod peel;
mod plan;
mod presets;
mod reduce;
#[cfg(test)]
mod samples;
mod separator;
mod tree;

pub use driver::{order, order_csr, order_domains};
pub use fill::{Fill, measure_fill};
pub use options::{OrderOptions, Ordering, Separator};
pub use plan::Plan;
pub use separator::{
    FlowRefiner, Heritage, Objective, SEPARATOR, Score, Separation, SeparatorFm, find_separator,
    refine_separator, vertex_separator,
};
pub use tree::{SeparatorTree, order_tree};
