//! `kmp_evaluate_order` and `kmp_measure_fill`: what any ordering costs a factorisation.

use super::evaluate::wanted;
use super::graph::kmp_graph;
use super::growable::{self, Growable};
use super::order::{kmp_order_options, with_arguments};
use super::status::{kmp_status, run};
use crate::ffi::arguments::input;
use crate::ffi::call::{Call, GraphSize};
use crate::runtime::{Error, Idx};
use crate::{Fill, measure_fill};

/// The cost of a Cholesky factorisation. Set `size` before the call, which fills the rest.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct kmp_fill {
    /// sizeof(kmp_fill), so that the struct can grow.
    pub size: usize,
    /// The factor's entries below the diagonal.
    pub nonzeros: i64,
    /// The sum of c(c - 1) over the columns' counts c.
    pub operations: f64,
    /// The levels of the elimination tree, with a chain counted once.
    pub levels: i64,
    /// The operations on the costliest path from a leaf to a root.
    pub path_operations: f64,
}

// SAFETY: it starts with its size, and holds only numbers without gaps.
unsafe impl Growable for kmp_fill {}

/// Counts what it costs to factorise the matrix whose row i is row `perm[i]` of `graph`. A vertex's
/// weight is its number of unknowns. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_evaluate_order(
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    perm: *const Idx,
    fill: *mut kmp_fill,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_evaluate_order", |call| unsafe {
        let size = growable::stated_size("fill", fill)?;
        measure(call, graph, options, perm, |ours| growable::write(fill, size, ours))
    })
}

/// Like kmp_evaluate_order, for `nonzeros` and `operations` alone. Both may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_measure_fill(
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    perm: *const Idx,
    nonzeros: *mut i64,
    operations: *mut f64,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_measure_fill", |call| unsafe {
        let (nonzeros, operations) =
            (wanted("nonzeros", nonzeros, 1)?, wanted("operations", operations, 1)?);
        measure(call, graph, options, perm, |fill| {
            nonzeros.fill(fill.nonzeros);
            operations.fill(fill.operations);
        })
    })
}

/// Measures `perm`, hands the figures to `store`, and logs the call.
unsafe fn measure(
    call: &Call,
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    perm: *const Idx,
    store: impl FnOnce(&kmp_fill),
) -> Result<(), Error> {
    // SAFETY: every pointer is null or as the header describes it.
    unsafe {
        with_arguments(graph, options, |graph, options| {
            let Fill { nonzeros, operations, levels, path_operations } =
                measure_fill(graph, input("perm", perm, graph.vertex_count())?, options)?;
            let [nonzeros, levels] =
                [nonzeros, levels].map(|count| i64::try_from(count).unwrap_or(i64::MAX));
            let size = size_of::<kmp_fill>();
            store(&kmp_fill { size, nonzeros, operations, levels, path_operations });
            call.log(format_args!("{} nonzeros={nonzeros} levels={levels}", GraphSize(graph)));
            Ok(())
        })
    }
}
