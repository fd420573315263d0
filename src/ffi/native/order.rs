//! `kmp_order` and the other calls about vertex separators, with their options.

use super::graph::kmp_graph;
use super::growable::{self, Growable};
use super::options::{kmp_options, kmp_preset, kmp_progress, pick};
use super::status::{kmp_status, run};
use crate::ffi::arguments::{GraphPointers, count, input, optional, output};
use crate::ffi::call::{Call, GraphSize, OrderSettings};
use crate::ffi::watch::{self, NATIVE, Subject, Task};
use crate::ffi::width;
use crate::runtime::{Error, Idx};
use crate::{Graph, OrderOptions, ProgressCallback, Separator};
use crate::{order_domains, order_tree, refine_separator, vertex_separator};
use std::ffi::c_void;
use std::ptr::{null, null_mut};

const POSTORDER_CAVEAT: &str = "Add `--tree FILE` for the rows as the call arranged them.";

/// What to ask of an ordering or a separator. Fill it with kmp_order_options_init, then set fields.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct kmp_order_options {
    /// sizeof(kmp_order_options), so that the struct can grow.
    pub size: usize,
    /// NULL, or the progress callback.
    pub progress: kmp_progress,
    /// Handed to `progress`.
    pub progress_data: *mut c_void,
    /// The most threads to use; 0, the default, picks the cores that belong to this process.
    pub threads: usize,
    /// Another seed gives another ordering of the same quality. The default is 0.
    pub seed: u64,
    /// A side of a separator may weigh 1 + imbalance times half of what is being split. The
    /// default is 0.2, and more than 0.8 counts as 0.8. A strong ordering may double it.
    pub imbalance: f64,
    /// 1, the default, orders neighbours with the same neighbourhood as one vertex.
    pub compress: i32,
    /// 1 orders the connected components of the graph, and of every side, one by one.
    pub order_components: i32,
    /// If not 0, vertices with more than prune_factor / 10 times the mean degree come last.
    pub prune_factor: u32,
    /// Keep the best of this many searches for each separator. The default is 1, and 0 means 1.
    pub separator_attempts: u32,
    /// The most refinement rounds on each level; -1, the default, sets no limit.
    pub max_rounds: i32,
    /// 1 accepts edges that are listed at one end only. With 0, the default, they are an error.
    pub symmetrize: i32,
    /// A kmp_preset.
    pub preset: i32,
    /// 1 seeks the fewest operations, however deep the elimination tree gets. With 0, the default,
    /// the tree's levels and its costliest path count too.
    pub fewest_operations: i32,
}

// SAFETY: it starts with its size, and holds only numbers and nullable pointers without gaps.
unsafe impl Growable for kmp_order_options {}

/// Sets every field to its default. Pass sizeof(kmp_order_options) as `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_order_options_init(
    options: *mut kmp_order_options,
    size: usize,
) -> kmp_status {
    // SAFETY: `options` is null or has `size` bytes.
    run("kmp_order_options_init", |_| unsafe {
        output("options", options.cast::<usize>(), 1)?;
        let size = growable::check_size("order_options", size)?;
        growable::write(options, size, &kmp_order_options::defaults());
        Ok(())
    })
}

/// Computes a fill-reducing ordering: row i of the permuted matrix is row `perm[i]` of the
/// original, and `iperm` is the inverse of `perm`. `options` may be NULL. The graph has at most one
/// weight for each vertex, and its `adjwgt` and `vsize` are not read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_order(
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    perm: *mut Idx,
    iperm: *mut Idx,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_order", |call| unsafe {
        serve_ordering(call, graph, options, [perm, iperm], &mut [0])
    })
}

/// Like kmp_order, with top separators that split the graph into `ndomains` domains. `sizes` gets
/// 2 * ndomains - 1 numbers of vertices: the domains first, and the top separator last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_order_domains(
    graph: *const kmp_graph,
    ndomains: Idx,
    options: *const kmp_order_options,
    perm: *mut Idx,
    iperm: *mut Idx,
    sizes: *mut Idx,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_order_domains", |call| unsafe {
        let sizes = output("sizes", sizes, 2 * count("ndomains", ndomains, 1)? - 1)?;
        serve_ordering(call, graph, options, [perm, iperm], sizes)
    })
}

/// Like kmp_order, with the whole separator tree of `*nnodes` nodes. Node i has the rows from
/// `starts[i]` up to `starts[i + 1]` of the permuted matrix, and comes before its parent,
/// `parents[i]`. An edge stays within a node or joins it to an ancestor.
///
/// `parents` needs room for nvtxs entries, and `starts` for one more. Nodes and rows are numbered
/// like the graph: the parent of a root is -1, or 0 if the graph counts from 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_order_tree(
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    perm: *mut Idx,
    iperm: *mut Idx,
    nnodes: *mut Idx,
    parents: *mut Idx,
    starts: *mut Idx,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_order_tree", |call| unsafe {
        with_arguments(graph, options, |graph, options| {
            let (n, nnodes) = (graph.vertex_count(), output("nnodes", nnodes, 1)?);
            let (perm, iperm) = (output("perm", perm, n)?, output("iperm", iperm, n)?);
            let (parents, starts) =
                (output("parents", parents, n)?, output("starts", starts, n + 1)?);
            let (ordering, tree) = order_tree(graph, options)?;
            perm.copy_from_slice(&ordering.perm);
            iperm.copy_from_slice(&ordering.iperm);
            nnodes[0] = tree.parents.len() as Idx;
            parents[..tree.parents.len()].copy_from_slice(&tree.parents);
            starts[..tree.starts.len()].copy_from_slice(&tree.starts);
            watch::after(call, |watcher| {
                let task = Task::Order { options, domains: 1 };
                let subject = Subject::new(*graph, task, options.threads)?;
                let subject = subject.with_caveat(POSTORDER_CAVEAT);
                watcher.inspect(&subject, iperm, || Err(NATIVE.into()))
            });
            log_ordering(call, graph, options, ordering.threads);
            Ok(())
        })
    })
}

/// Finds a vertex separator. `sides` gets 0 or 1 for the sides and 2 for the separator, and
/// `weights` the three weights in that order. `options` and `weights` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_vertex_separator(
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    sides: *mut Idx,
    weights: *mut i64,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_vertex_separator", |call| unsafe {
        with_arguments(graph, options, |graph, options| {
            output("sides", sides, graph.vertex_count())?;
            deliver(call, graph, options, &vertex_separator(graph, options)?, sides, weights)
        })
    })
}

/// Improves the separator in `sides`. A vertex leaves it for side s only if its marker is -1 or s.
/// No side grows beyond 1 + imbalance times the heavier side's weight. `markers`, `options` and
/// `weights` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kmp_refine_separator(
    graph: *const kmp_graph,
    markers: *const Idx,
    options: *const kmp_order_options,
    sides: *mut Idx,
    weights: *mut i64,
) -> kmp_status {
    // SAFETY: every pointer is null or as the header describes it.
    run("kmp_refine_separator", |call| unsafe {
        with_arguments(graph, options, |graph, options| {
            let n = graph.vertex_count();
            let (given, markers) = (input("sides", sides, n)?, optional("markers", markers, n)?);
            let separator = refine_separator(graph, given, markers, options)?;
            deliver(call, graph, options, &separator, sides, weights)
        })
    })
}

impl kmp_order_options {
    fn defaults() -> Self {
        Self {
            size: size_of::<Self>(),
            progress: None,
            progress_data: null_mut(),
            threads: 0,
            seed: 0,
            imbalance: 0.2,
            compress: 1,
            order_components: 0,
            prune_factor: 0,
            separator_attempts: 1,
            max_rounds: -1,
            symmetrize: 0,
            preset: kmp_preset::KMP_PRESET_DEFAULT as i32,
            fewest_operations: 0,
        }
    }
}

/// Checks the options and the graph's counts, and runs `job` with their translation.
pub(super) unsafe fn with_arguments(
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    job: impl FnOnce(&Graph, &OrderOptions) -> Result<(), Error>,
) -> Result<(), Error> {
    // SAFETY: every pointer is null or as the header describes it.
    unsafe {
        let mut own = kmp_order_options::defaults();
        if !options.is_null() {
            own = growable::read("order_options", options, own)?;
        }
        // These fields follow the same rules as a partition's.
        let kmp_order_options { progress, progress_data, max_rounds, symmetrize, preset, .. } = own;
        let defaults = kmp_options::read(null())?;
        let common =
            kmp_options { progress, progress_data, max_rounds, symmetrize, preset, ..defaults };
        let (scalars, progress_callback) = (common.scalars()?, common.progress_callback());
        let flag = |name, value| pick(name, value, [(0, false), (1, true)]);
        let options = OrderOptions {
            preset: scalars.preset,
            fewest_operations: flag("fewest_operations", own.fewest_operations)?,
            compress: flag("compress", own.compress)?,
            order_components: flag("order_components", own.order_components)?,
            prune_factor: own.prune_factor,
            separator_attempts: own.separator_attempts,
            imbalance: own.imbalance as f32,
            max_rounds: scalars.max_rounds,
            seed: own.seed,
            asymmetry: scalars.asymmetry,
            threads: own.threads,
            progress: progress_callback
                .as_ref()
                .map(|progress_callback| progress_callback as ProgressCallback),
        };
        let graph = GraphPointers { adjwgt: null(), vsize: null(), ..kmp_graph::read(graph)? };
        let graph = graph.borrow(false)?;
        job(&graph, &options).map_err(|error| width::add_offsets_hint(error, graph.xadj))
    }
}

/// Orders the graph with as many domains as `sizes` has room for.
unsafe fn serve_ordering(
    call: &Call,
    graph: *const kmp_graph,
    options: *const kmp_order_options,
    [perm, iperm]: [*mut Idx; 2],
    sizes: &mut [Idx],
) -> Result<(), Error> {
    // SAFETY: every pointer is null or as the header describes it.
    unsafe {
        with_arguments(graph, options, |graph, options| {
            let n = graph.vertex_count();
            let (perm, iperm) = (output("perm", perm, n)?, output("iperm", iperm, n)?);
            let domains = sizes.len().div_ceil(2);
            let ordering = order_domains(graph, domains, options)?;
            perm.copy_from_slice(&ordering.perm);
            iperm.copy_from_slice(&ordering.iperm);
            sizes.copy_from_slice(&ordering.sizes);
            watch::native(call, graph, Task::Order { options, domains }, options.threads, iperm);
            log_ordering(call, graph, options, ordering.threads);
            Ok(())
        })
    }
}

fn log_ordering(call: &Call, graph: &Graph, options: &OrderOptions, threads: usize) {
    call.log(format_args!("{} {} threads={threads}", GraphSize(graph), OrderSettings::of(options)));
}

/// Stores a separator in the caller's arrays, and logs the call.
unsafe fn deliver(
    call: &Call,
    graph: &Graph,
    options: &OrderOptions,
    separator: &Separator,
    sides: *mut Idx,
    weights: *mut i64,
) -> Result<(), Error> {
    // SAFETY: every pointer is null or as the header describes it.
    unsafe {
        let sides = output("sides", sides, graph.vertex_count())?;
        if !weights.is_null() {
            output("weights", weights, 3)?.copy_from_slice(&separator.weights);
        }
        sides.copy_from_slice(&separator.sides);
    }
    let (weight, threads) = (separator.weights[2], separator.threads);
    watch::native(call, graph, Task::Separator, threads, &separator.sides);
    let (size, settings) = (GraphSize(graph), OrderSettings::of(options));
    call.log(format_args!("{size} separator={weight} {settings} threads={threads}"));
    Ok(())
}
