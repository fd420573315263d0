//! From a checked input to the result: where it is partitioned, and what is reported.

use super::spread::Spread;
use super::survey::Survey;
use super::{Options, relabel, small};
use crate::distributed::comm::Comm;
use crate::distributed::graph::Checked;
use crate::graph::Targets;
use crate::partition::{Report, Requirements};
use crate::policy::ranks::Gathering;
use crate::runtime::{Error, Idx, List, refuse, threads, wide};
use crate::state::Home;

/// Parts get the numbers of ranks only if that keeps this much more of the graph in place. Less is not
/// worth parting the neighbours that consecutive numbers keep on one compute node.
const WORTHWHILE_STAYING: f64 = 0.1;

/// The parts of the own vertices of `input`, counted from 0. `options` are valid and the same on
/// all ranks, and their parts count from `base`.
pub fn solve(
    comm: &Comm,
    input: &Checked,
    k: usize,
    options: &Options,
    base: Idx,
) -> Result<(List<Idx>, Report), Error> {
    let (survey, n) = (Survey::of(comm, input), input.rows().n());
    let arrays =
        [("old_parts", options.old_parts), ("fixed", options.fixed), ("groups", options.groups)];
    let mut own = [None; 3];
    // A rank without vertices need not say which arrays there are.
    for ((own, (name, array)), given) in
        own.iter_mut().zip(arrays).zip(comm.sum(arrays.map(|it| it.1.is_some().into())))
    {
        let array = array.unwrap_or(&[]);
        if given > 0 && array.len() < n {
            return refuse(format!("{name} has {} entries, but {n} are needed", array.len()));
        }
        *own = (given > 0).then(|| &array[..n]);
    }
    let ([previous, fixed, groups], Options { hierarchy, minimums, .. }) = (own, *options);
    let ratio = previous.map_or(0.0, |_| options.ratio());
    let requirements =
        &Requirements { initial: None, previous, ratio, fixed, groups, hierarchy, minimums, base };
    requirements.check(n, k, input.input.ncon)?;

    let (size, request) = (survey.size, options.request(k, input.input.ncon));
    let gathering = Gathering {
        most_vertices: options.gathered_vertices.max(2),
        own_arcs: size.arcs / comm.size(),
    };
    let is_small = comm.size() == 1 || gathering.admits(size);
    let mut outcome = None;
    if !is_small || (options.in_place && previous.is_some() && size.vertices > k) {
        outcome = Spread { comm, input, options, requirements, request, survey, gathering }
            .partition()?;
    }
    let (mut parts, mut report) = match outcome {
        Some(outcome) => outcome,
        None => small::partition(comm, input, k, options, requirements)?,
    };

    let size_of = |vertex: usize| input.input.vsize.map_or(1, |sizes| wide(sizes[vertex]));
    let are_alike = fixed.is_none() && hierarchy.is_none() && minimums.is_none();
    if options.match_ranks && k == comm.size() && k > 1 && are_alike {
        match_ranks(comm, &Targets::new(&request, k, &input.totals), &mut parts, size_of);
    }
    if let Some(previous) = previous {
        let has_left = |&at: &usize| {
            (base..k as Idx + base).contains(&previous[at]) && previous[at] != parts[at] + base
        };
        [report.migration] = comm.sum([(0..n).filter(has_left).map(size_of).sum()]);
        report.ratio = options.cut_cost.into();
    }
    let (repaired, threads, edges) = (input.repaired.clone(), threads::count(), size.arcs / 2);
    Ok((parts, Report { repaired, threads, edges, ..report }))
}

/// Renumbers `parts` so that much of the graph, by `size_of` its vertices, has the number of its rank.
fn match_ranks(comm: &Comm, targets: &Targets, parts: &mut [Idx], size_of: impl Fn(usize) -> i64) {
    let block_of =
        |part: usize| targets.parts.binary_search(&(part as u32)).ok().map(|at| at as u32);
    let blocks: List<u32> =
        parts.iter().map(|&part| block_of(part as usize).unwrap_or(0)).collect();
    let own = block_of(comm.rank());
    let home_of = |vertex: usize| own.map(|block| Home::priced(block, size_of(vertex) as f64));
    let numbers = relabel::numbers(comm, targets, &blocks, home_of);
    let size = |counts: &dyn Fn(u32) -> bool| {
        (0..blocks.len()).filter(|&at| counts(blocks[at])).map(&size_of).sum()
    };
    let [all, before, after] = comm.sum([
        size(&|_| true),
        size(&|block| Some(block) == own),
        size(&|block| Some(numbers[block as usize]) == own),
    ]);
    if (after - before) as f64 >= WORTHWHILE_STAYING * all as f64 {
        for (part, block) in parts.iter_mut().zip(blocks) {
            *part = targets.parts[numbers[block as usize] as usize] as Idx;
        }
    }
}
