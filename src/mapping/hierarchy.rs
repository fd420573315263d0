//! A hierarchy of parts as a list of factors, and the cut on each of its levels.

use crate::graph::Csr;
use crate::runtime::{Error, Idx, List, parallel, refuse};

/// The most levels that a hierarchy can have.
pub const MOST_LEVELS: usize = 8;

/// Reads the factors of [`Options::hierarchy`](crate::Options::hierarchy) from text such as `16x2x32` or `16,2,32`.
pub fn parse_hierarchy(text: &str) -> Result<Vec<usize>, Error> {
    let parse = |word: &str| word.trim().parse::<usize>().ok().filter(|&factor| factor > 0);
    let factors: Option<Vec<usize>> = text.split(['x', 'X', '*', ',', ':']).map(parse).collect();
    let is_valid = |factors: &Vec<usize>| {
        let product = factors.iter().try_fold(1usize, |product, &next| product.checked_mul(next));
        factors.len() <= MOST_LEVELS && product.is_some()
    };
    factors.filter(is_valid).ok_or_else(|| {
        Error::Input(format!("\"{text}\" is not up to {MOST_LEVELS} factors such as 16x2x32"))
    })
}

/// Fails unless `factors` are a hierarchy of `k` parts.
pub fn check_hierarchy(factors: &[usize], k: usize) -> Result<(), Error> {
    if !(1..=MOST_LEVELS).contains(&factors.len()) {
        let levels = factors.len();
        return refuse(format!("hierarchy has {levels} levels, but may have 1 to {MOST_LEVELS}"));
    }
    if factors.iter().try_fold(1usize, |product, &factor| product.checked_mul(factor)) != Some(k) {
        return refuse(format!("the product of hierarchy = {factors:?} must be nparts = {k}"));
    }
    Ok(())
}

/// The weight of the edges whose ends first differ on each level of the hierarchy. An edge
/// `counts` at one of its ends, given that end and the other.
pub fn level_cuts(
    graph: &Csr,
    counts: impl Fn(usize, usize) -> bool + Sync,
    part_of: impl Fn(usize) -> Idx + Sync,
    base: Idx,
    factors: &[usize],
) -> Vec<i64> {
    let strides: List<usize> =
        (1..=factors.len()).map(|at| factors[at..].iter().product()).collect();
    let sums = parallel::map(parallel::ranges(graph.n(), parallel::GRAIN), |vertices| {
        let mut sums = [0; MOST_LEVELS];
        for vertex in vertices {
            let own = part_of(vertex);
            graph.for_edges(vertex, |other, weight| {
                if part_of(other) != own && counts(vertex, other) {
                    let ends = [vertex, other].map(|end| (part_of(end) - base) as usize);
                    let differs = |stride: &usize| ends[0] / stride != ends[1] / stride;
                    sums[strides.iter().position(differs).unwrap_or(0)] += weight;
                }
            });
        }
        sums
    });
    (0..factors.len()).map(|level| sums.iter().map(|sums| sums[level]).sum()).collect()
}
