//! Bringing the blocks of a distributed graph between their minimums and their limits.

pub mod flows;
pub mod pool;
