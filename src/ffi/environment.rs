//! What the environment asks of the calls that a program makes through METIS's and ParMETIS's names.

use super::call::{Call, environment_variable};
use crate::parse_hierarchy;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The most factors in a hierarchy.
pub const MOST_FACTORS: usize = crate::mapping::MOST_LEVELS;

/// Whether `KMPART_CONTIG` asks for connected parts.
pub fn asks_for_contiguity() -> bool {
    is_on("KMPART_CONTIG")
}

/// Whether `KMPART_MINCONN` asks for few neighbours.
pub fn asks_for_few_neighbours() -> bool {
    is_on("KMPART_MINCONN")
}

/// Whether `KMPART_FEWEST_OPERATIONS` asks for orderings whose tree may be of any depth.
pub fn asks_for_fewest_operations() -> bool {
    is_on("KMPART_FEWEST_OPERATIONS")
}

/// The factors in `KMPART_HIERARCHY`, if their product is `k`. A program's other calls stay as they are.
pub fn hierarchy(call: &Call, k: usize) -> Option<Vec<usize>> {
    static WARNED: AtomicBool = AtomicBool::new(false);
    match parse_hierarchy(&environment_variable("KMPART_HIERARCHY")?) {
        Ok(factors) => (factors.iter().product::<usize>() == k).then_some(factors),
        Err(error) => {
            if !WARNED.swap(true, Relaxed) {
                call.warn(format_args!("KMPART_HIERARCHY is ignored: {error}"));
            }
            None
        }
    }
}

fn is_on(name: &str) -> bool {
    environment_variable(name).is_some_and(|value| value != "0")
}
