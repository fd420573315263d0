//! Fill-reducing orderings by multilevel nested dissection, and vertex separators.

mod call;
mod components;
mod dissect;
mod driver;
mod fill;
mod min_degree;
mod options;
mod plan;
mod reduce;
#[cfg(test)]
mod samples;
mod separator;

pub use driver::{order, order_domains};
pub use fill::{Fill, measure_fill};
pub use options::{OrderOptions, Ordering, Separator};
pub use separator::{refine_separator, vertex_separator};
