//! Bringing blocks between their minimums and their limits. [`overload`] and [`limits`] say which
//! balancer runs when:
//!
//! | Balancer | Runs when | What it does |
//! |---|---|---|
//! | [`diffusion`] | A block is overloaded, with one constraint | Moves boundary vertices, through full blocks if need be, along [`routes`] |
//! | [`multi_constraint`] | The same with several constraints | Moves boundary vertices so that the squared overloads fall |
//! | [`trade`] | A few vertices of that overload are left, or weighted ones of a mesh fit nowhere | Moves and exchanges boundary vertices under rising prices |
//! | [`eviction`] | The first two leave overload, and after each step of Jet | Moves the cheapest vertices to any block with room |
//! | [`swap`], [`bin_packing`] | The finished partition is still overloaded, with one constraint | Exchange and place the vertices that fit nowhere |
//! | [`underload`] | A block of the finished partition is below its minimum | Grows it into its neighbours |
//! | [`minimum_weights`] | Its neighbours have nothing to spare | Has them take weight from theirs |
//! | [`planned`] | A coarse level of a mesh has scarce room | Runs the next two in one process |
//! | [`transport`] | Then, and on ranks, where no one sees all blocks | Plans the flows of weight between neighbours |
//! | [`transfers`] | After that | Moves the boundary vertices that carry them |
//! | [`empty_blocks`] | A block of the finished partition is empty | Gives it a vertex |

pub mod bin_packing;
mod diffusion;
pub mod empty_blocks;
pub mod eviction;
mod limits;
pub mod minimum_weights;
mod multi_constraint;
mod overload;
pub mod planned;
mod routes;
mod swap;
#[cfg(test)]
mod tests;
mod trade;
pub mod transfers;
pub mod transport;
pub mod underload;

pub use diffusion::is_packed;
pub use eviction::{ANYWHERE, Offer, relative_gain};
pub use limits::enforce_limits;
pub use overload::{
    exchange_misfits, rebalance, rebalance_along_boundaries, rebalance_nearby,
    rebalance_within_rules,
};
