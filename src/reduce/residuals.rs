//! Further constraints for the levels, where the caller's are nearly alike.
//!
//! An ocean model balances columns and cells, and a column has between 100 and 160 cells. Moving a
//! vertex then changes both loads alike, so a block that is a few vertices off in their difference
//! has its boundary in the wrong place altogether, and only scattered vertices can mend that later.
//! A residual is a constraint less what it has in common with the others. Balancing it asks for
//! hardly more than the caller does, but makes every level see that difference at its true size.

use crate::graph::{Csr, Targets};
use crate::runtime::{Buffer, List, random};

/// The vertices from which the common share is estimated.
const SAMPLES: usize = 512;
/// So many of them may have less than the common share, so that outliers do not hide it.
const OUTLIERS: usize = 10;
/// A constraint that has less than this in common with the others is seen well enough as it is.
const LEAST_COMMON_SHARE: f64 = 0.6;
/// Beyond this, what is left of it is mostly rounding.
const MOST_COMMON_SHARE: f64 = 0.99;
/// A residual that may be exceeded by more than this share binds too rarely to be worth its time.
const WIDEST_TOLERANCE: f64 = 0.5;

/// The weights of the constraints and their residuals for each vertex, and the targets for those.
pub fn with_residuals(graph: &Csr, targets: &Targets) -> Option<(Buffer<i64>, Targets)> {
    let (ncon, totals) = (graph.ncon, graph.totals());
    if ncon == 1 || targets.has_minimums || totals.contains(&0) {
        return None;
    }
    let share = |part: usize, at: usize| targets.ideal[part * ncon + at] / totals[at] as f64;
    let is_even = |part| {
        (1..ncon).all(|at| (share(part, at) - share(part, 0)).abs() <= 1e-3 * share(part, 0))
    };
    if !(0..targets.k()).all(is_even) {
        return None;
    }
    let tolerance_of = |at| targets.of(&(0..targets.k()), at).1 as f64 / totals[at] as f64 - 1.0;
    let tolerance = (0..ncon).map(tolerance_of).fold(0.0, f64::max);
    // In these units each constraint has the total of the blended weights.
    let scaled = |vertex: usize, at: usize| {
        graph.weight_in(vertex, at) as f64 * (graph.total_weight as f64 / totals[at] as f64)
    };
    let common_share = |at: usize| {
        let vertices =
            (0..SAMPLES).map(|sample| random::below(random::hash(0, sample as u64), graph.n()));
        let mut ratios: List<f64> = vertices
            .filter(|&vertex| graph.weight(vertex) > 0)
            .map(|vertex| scaled(vertex, at) / graph.weight(vertex) as f64)
            .collect();
        ratios.sort_unstable_by(f64::total_cmp);
        ratios.get(OUTLIERS).copied().unwrap_or(0.0)
    };
    let residuals: List<(usize, f64)> = (0..ncon)
        .map(|at| (at, common_share(at)))
        .filter(|&(_, common)| (LEAST_COMMON_SHARE..MOST_COMMON_SHARE).contains(&common))
        .filter(|&(_, common)| tolerance <= WIDEST_TOLERANCE * (1.0 - common))
        .collect();
    if residuals.is_empty() {
        return None;
    }
    let width = ncon + residuals.len();
    let weights = Buffer::from_fn(graph.n() * width, |entry| {
        let (vertex, column) = (entry / width, entry % width);
        let Some(residual) = column.checked_sub(ncon) else {
            return graph.weight_in(vertex, column);
        };
        let (at, common) = residuals[residual];
        (scaled(vertex, at) - common * graph.weight(vertex) as f64).max(0.0) as i64
    });
    let sums = Csr { ncon: width, constraints: &weights, ..*graph }.totals();
    let (mut ideal, mut limit, mut minimum) = (List::new(), List::new(), List::new());
    for part in 0..targets.k() {
        let own = part * ncon..(part + 1) * ncon;
        ideal.extend_from_slice(&targets.ideal[own.clone()]);
        limit.extend_from_slice(&targets.limit[own.clone()]);
        minimum.extend_from_slice(&targets.relaxed_minimum[own]);
        for (&(_, common), &sum) in residuals.iter().zip(&sums[ncon..]) {
            let fair = share(part, 0) * sum as f64;
            ideal.push(fair);
            limit.push((fair * (1.0 + tolerance / (1.0 - common))).ceil() as i64);
            minimum.push(0);
        }
    }
    let (parts, relaxed_minimum) = (targets.parts.clone(), minimum.clone());
    Some((
        weights,
        Targets { ncon: width, parts, ideal, limit, minimum, relaxed_minimum, has_minimums: false },
    ))
}
