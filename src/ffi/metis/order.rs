//! `METIS_NodeND` and the other calls about vertex separators.

use super::constants::METIS_NOPTIONS;
use super::constants::moptions_et::*;
use super::options::{LAST_IPTYPE, LAST_RTYPE, OptionReader};
use super::rival::Rival;
use super::settings::warn_of_repair;
use super::status::serve;
use crate::ffi::arguments::{
    GraphPointers, count, count_at, input, invalid, optional, output, store_sum,
};
use crate::ffi::call::{Call, GraphSize, OrderSettings};
use crate::ffi::environment;
use crate::ffi::watch::{self, Answer, Subject, Task};
use crate::ffi::width;
use crate::runtime::{Error, Idx, Real};
use crate::{Asymmetry, Graph, OrderOptions, Ordering, Separator};
use crate::{order_domains, refine_separator, vertex_separator};
use std::ffi::c_int;
use std::ptr::null;

const DEFAULT_UFACTOR: u32 = 200;

/// Computes a fill-reducing ordering: row i of the permuted matrix is row `perm[i]` of the
/// original, and `iperm` is the inverse of `perm`.
///
/// `vwgt` and `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_NodeND(
    nvtxs: *mut Idx,
    xadj: *mut Idx,
    adjncy: *mut Idx,
    vwgt: *mut Idx,
    options: *mut Idx,
    perm: *mut Idx,
    iperm: *mut Idx,
) -> c_int {
    let all = (nvtxs, xadj, adjncy, vwgt, options, perm, iperm);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_NodeND", all, |call| {
            let graph = pointers(count_at("nvtxs", nvtxs, 0)?, xadj, adjncy, vwgt);
            compute_ordering(call, &graph, options, [perm, iperm], None)
        })
    }
}

/// Like METIS_NodeND, with top separators that split the graph into `npes` domains. `sizes` gets
/// 2 * npes - 1 numbers of vertices: the domains first, and the top separator last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_NodeNDP(
    nvtxs: Idx,
    xadj: *mut Idx,
    adjncy: *mut Idx,
    vwgt: *mut Idx,
    npes: Idx,
    options: *mut Idx,
    perm: *mut Idx,
    iperm: *mut Idx,
    sizes: *mut Idx,
) -> c_int {
    let all = (nvtxs, xadj, adjncy, vwgt, npes, options, perm, iperm, sizes);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_NodeNDP", all, |call| {
            let graph = pointers(count("nvtxs", nvtxs, 0)?, xadj, adjncy, vwgt);
            let sizes = output("sizes", sizes, 2 * count("npes", npes, 1)? - 1)?;
            compute_ordering(call, &graph, options, [perm, iperm], Some(sizes))
        })
    }
}

/// Finds a vertex separator. `part` gets 0 or 1 for the sides and 2 for the separator, whatever
/// the numbering, and `sepsize` the separator's weight.
///
/// `vwgt`, `options` and `sepsize` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_ComputeVertexSeparator(
    nvtxs: *mut Idx,
    xadj: *mut Idx,
    adjncy: *mut Idx,
    vwgt: *mut Idx,
    options: *mut Idx,
    sepsize: *mut Idx,
    part: *mut Idx,
) -> c_int {
    let all = (nvtxs, xadj, adjncy, vwgt, options, sepsize, part);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_ComputeVertexSeparator", all, |call| {
            let n = count_at("nvtxs", nvtxs, 0)?;
            let reader = OptionReader::new(call, options)?;
            let options = separator_options(&reader)?;
            let graph = pointers(n, xadj, adjncy, vwgt).borrow(reader.counts_from_one()?)?;
            let part = output("part", part, n)?;
            let separator = separate_graph(&reader, graph, &options, |rival| rival.separate())?;
            part.copy_from_slice(&separator.sides);
            store_sum(sepsize, separator.weights[2]);
            Ok(())
        })
    }
}

/// Improves the separator in `where`, which holds 0, 1 or 2 for each vertex. A vertex leaves the
/// separator for side s only if its `hmarker` is -1 or s. No side grows beyond `ubfactor` times
/// the heavier side's weight.
///
/// `vwgt` and `hmarker` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_NodeRefine(
    nvtxs: Idx,
    xadj: *mut Idx,
    vwgt: *mut Idx,
    adjncy: *mut Idx,
    r#where: *mut Idx,
    hmarker: *mut Idx,
    ubfactor: Real,
) -> c_int {
    let all = (nvtxs, xadj, vwgt, adjncy, r#where, hmarker, ubfactor);
    // SAFETY: METIS's contract.
    unsafe {
        serve("METIS_NodeRefine", all, |call| {
            let n = count("nvtxs", nvtxs, 0)?;
            #[allow(clippy::unnecessary_cast)]
            let ubfactor = ubfactor as f32;
            if !ubfactor.is_finite() || ubfactor < 0.0 {
                return invalid(format_args!(
                    "ubfactor = {ubfactor} must be finite and not negative"
                ));
            }
            let graph = pointers(n, xadj, adjncy, vwgt).borrow(false)?;
            let (sides, markers) = (input("where", r#where, n)?, optional("hmarker", hmarker, n)?);
            let imbalance = (ubfactor - 1.0).max(0.0);
            let options =
                OrderOptions { imbalance, asymmetry: Asymmetry::Repair, ..Default::default() };
            let separator = refine_separator(&graph, sides, markers, &options)
                .map_err(add_width_hint(&graph))?;
            // While `sides` still holds what the caller gave.
            watch::after(call, |watcher| {
                let subject = Subject::new(graph, Task::Separator, 0)?;
                watcher.inspect(&subject, &separator.sides, || {
                    Rival::new(call, &subject, [-1; METIS_NOPTIONS])?
                        .refine(sides, markers, ubfactor)
                })
            });
            output("where", r#where, n)?.copy_from_slice(&separator.sides);
            let (weight, threads) = (separator.weights[2], separator.threads);
            warn_of_repair(call, separator.repaired.as_deref());
            call.log(format_args!("{} separator={weight} threads={threads}", GraphSize(&graph)));
            Ok(())
        })
    }
}

pub(super) fn pointers(
    n: usize,
    xadj: *const Idx,
    adjncy: *const Idx,
    vwgt: *const Idx,
) -> GraphPointers {
    GraphPointers { n, ncon: 1, xadj, adjncy, vwgt, adjwgt: null(), vsize: null() }
}

fn add_width_hint(graph: &Graph) -> impl Fn(Error) -> Error {
    |error| width::add_offsets_hint(error, graph.xadj)
}

/// The options that the search for a separator reads.
pub(super) fn separator_options<'a>(reader: &OptionReader) -> Result<OrderOptions<'a>, Error> {
    reader.choice(METIS_OPTION_IPTYPE, LAST_IPTYPE)?;
    reader.choice(METIS_OPTION_RTYPE, LAST_RTYPE)?;
    Ok(OrderOptions {
        preset: reader.call.preset(),
        separator_attempts: reader.attempts(METIS_OPTION_NSEPS)?,
        imbalance: reader.imbalance(DEFAULT_UFACTOR)?,
        max_rounds: reader.count(METIS_OPTION_NITER)?,
        seed: reader.seed(),
        asymmetry: Asymmetry::Repair,
        ..OrderOptions::default()
    })
}

/// The options that an ordering reads.
pub(super) fn ordering_options<'a>(reader: &OptionReader) -> Result<OrderOptions<'a>, Error> {
    Ok(OrderOptions {
        fewest_operations: environment::asks_for_fewest_operations(),
        compress: reader.flag(METIS_OPTION_COMPRESS)?.unwrap_or(true),
        order_components: reader.flag(METIS_OPTION_CCORDER)?.unwrap_or(false),
        prune_factor: reader.count(METIS_OPTION_PFACTOR)?.unwrap_or(0),
        ..separator_options(reader)?
    })
}

/// Orders the graph with as many domains as any `sizes` has room for.
unsafe fn compute_ordering(
    call: &Call,
    graph: &GraphPointers,
    options: *const Idx,
    [perm, iperm]: [*mut Idx; 2],
    sizes: Option<&mut [Idx]>,
) -> Result<(), Error> {
    // SAFETY: every pointer is null or as long as METIS's contract says.
    unsafe {
        let (n, reader) = (graph.n, OptionReader::new(call, options)?);
        let options = ordering_options(&reader)?;
        let graph = graph.borrow(reader.counts_from_one()?)?;
        let (perm, iperm) = (output("perm", perm, n)?, output("iperm", iperm, n)?);
        let domains = sizes.as_ref().map_or(1, |sizes| sizes.len().div_ceil(2));
        let has_domains = sizes.is_some();
        let ordering =
            order_graph(&reader, graph, &options, domains, |rival| rival.order(has_domains))?;
        perm.copy_from_slice(&ordering.perm);
        iperm.copy_from_slice(&ordering.iperm);
        sizes.into_iter().for_each(|sizes| sizes.copy_from_slice(&ordering.sizes));
        Ok(())
    }
}

/// Orders the graph, and shows and logs the call. `ask` repeats it on the original.
pub(super) fn order_graph(
    reader: &OptionReader,
    graph: Graph,
    options: &OrderOptions,
    domains: usize,
    ask: impl FnOnce(Rival) -> Result<Answer, String>,
) -> Result<Ordering, Error> {
    let ordering = order_domains(&graph, domains, options).map_err(add_width_hint(&graph))?;
    inspect(reader, graph, Task::Order { options, domains }, &ordering.iperm, ask);
    warn_of_repair(reader.call, ordering.repaired.as_deref());
    let (size, settings) = (GraphSize(&graph), OrderSettings::of(options));
    reader.log(format_args!("{size} {settings} threads={}", ordering.threads), &[]);
    Ok(ordering)
}

/// Like [`order_graph`], for one separator.
pub(super) fn separate_graph(
    reader: &OptionReader,
    graph: Graph,
    options: &OrderOptions,
    ask: impl FnOnce(Rival) -> Result<Answer, String>,
) -> Result<Separator, Error> {
    let separator = vertex_separator(&graph, options).map_err(add_width_hint(&graph))?;
    inspect(reader, graph, Task::Separator, &separator.sides, ask);
    warn_of_repair(reader.call, separator.repaired.as_deref());
    let (size, settings) = (GraphSize(&graph), OrderSettings::of(options));
    let (weight, threads) = (separator.weights[2], separator.threads);
    reader.log(format_args!("{size} separator={weight} {settings} threads={threads}"), &[]);
    Ok(separator)
}

fn inspect(
    reader: &OptionReader,
    graph: Graph,
    task: Task,
    result: &[Idx],
    ask: impl FnOnce(Rival) -> Result<Answer, String>,
) {
    watch::after(reader.call, |watcher| {
        let subject = Subject::new(graph, task, 0)?;
        let ask = || ask(Rival::new(reader.call, &subject, reader.for_original())?);
        watcher.inspect(&subject, result, ask)
    });
}
