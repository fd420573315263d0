//! Mapping parts onto a hierarchy of compute nodes, sockets and cores.

mod hierarchy;
mod multisection;

pub use hierarchy::{MOST_LEVELS, check_hierarchy, level_cuts, parse_hierarchy};
pub use multisection::{SLACK, multisect, spans_of};
