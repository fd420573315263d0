//! `kmp_evaluate`: the facts about any partition.

use super::graph::kmp_graph;
use super::growable::{self, Growable};
use super::options::kmp_options;
use super::status::{kmp_status, run};
use crate::ffi::arguments::{count, input, output, reals};
use crate::ffi::call::GraphSize;
use crate::ffi::width;
use crate::runtime::{Error, Idx};
use crate::{EvaluateOptions, Evaluation, evaluate};

/// The facts about a given partition. Set `size` before the call, which fills the rest.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct kmp_evaluation {
    /// sizeof(kmp_evaluation), so that the struct can grow.
    pub size: usize,
    /// The number of connected components of the graph itself.
    pub components: usize,
    /// The weight of the edges between parts.
    pub cut: i64,
    /// The sum over the vertices of `vsize` times the number of other parts among their neighbours.
    pub volume: i64,
    /// By how much the heaviest part exceeds its target in the worst constraint: 0.03 is 3%.
    pub imbalance: f64,
}

// SAFETY: it starts with its size, and holds only numbers without gaps.
unsafe impl Growable for kmp_evaluation {}

/// Measures the partition `part` of `graph`, wherever it came from. Of `options` it reads `tpwgts`,
/// `symmetrize` and `threads`. `weights` gets each part's weight at [part * ncon + constraint],
/// `pieces` its number of connected components, and `neighbours` the number of parts that it
/// touches. `options` and each of the outputs may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_evaluate(
    graph: *const kmp_graph,
    nparts: Idx,
    options: *const kmp_options,
    part: *const Idx,
    evaluation: *mut kmp_evaluation,
    weights: *mut i64,
    pieces: *mut Idx,
    neighbours: *mut Idx,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_evaluate", |call| unsafe {
        let (graph, k) = (kmp_graph::read(graph)?.borrow(false)?, count("nparts", nparts, 1)?);
        let (options, entries) = (kmp_options::read(options)?, k.saturating_mul(graph.ncon));
        let size = (!evaluation.is_null()).then(|| growable::stated_size("evaluation", evaluation));
        let (size, weights) = (size.transpose()?, wanted("weights", weights, entries)?);
        let (pieces, neighbours) =
            (wanted("pieces", pieces, k)?, wanted("neighbours", neighbours, k)?);
        let (scalars, targets) = (options.scalars()?, reals("tpwgts", options.tpwgts, entries)?);
        let options = EvaluateOptions {
            targets: targets.as_deref(),
            asymmetry: scalars.asymmetry,
            threads: scalars.threads,
        };
        let facts = evaluate(&graph, k, input("part", part, graph.vertex_count())?, &options)
            .map_err(|error| width::add_offsets_hint(error, graph.xadj))?;
        weights.iter_mut().zip(&facts.weights).for_each(|(slot, &weight)| *slot = weight);
        for (slots, counts) in [(pieces, &facts.pieces), (neighbours, &facts.neighbours)] {
            slots.iter_mut().zip(counts).for_each(|(slot, &count)| *slot = count as Idx);
        }
        if let Some(size) = size {
            growable::write(evaluation, size, &summary(&facts, size));
        }
        call.log(format_args!("{} k={k} cut={}", GraphSize(&graph), facts.cut));
        Ok(())
    })
}

fn summary(facts: &Evaluation, size: usize) -> kmp_evaluation {
    let Evaluation { components, cut, volume, .. } = *facts;
    let imbalance = facts.balance.iter().map(|balance| balance.ratio - 1.0).fold(0.0, f64::max);
    kmp_evaluation { size, components, cut, volume, imbalance }
}

/// An output array, which is empty if the caller passed null.
pub(super) unsafe fn wanted<'a, T>(
    name: &str,
    array: *mut T,
    len: usize,
) -> Result<&'a mut [T], Error> {
    // SAFETY: the array is null or has `len` entries.
    unsafe { output(name, array, if array.is_null() { 0 } else { len }) }
}
