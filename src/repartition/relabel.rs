//! Renumbers the blocks of a partition so that many vertices are at home.

use crate::graph::{Csr, Targets};
use crate::runtime::List;
use crate::state::Homes;

/// Renumbers `blocks`, greedily by the largest overlap with a home, as in Oliker and Biswas, "PLUM:
/// Parallel Load Balancing for Adaptive Unstructured Meshes". Only blocks with equal targets and
/// limits trade their numbers.
pub fn by_overlap(graph: &Csr, homes: &Homes, targets: &Targets, blocks: &mut [u32]) {
    let k = targets.k();
    let kind = |block: u32| {
        let entries = block as usize * targets.ncon..(block as usize + 1) * targets.ncon;
        entries.map(|at| (targets.limit[at], targets.ideal[at] as i64))
    };
    let mut claims: List<(u32, u32, u32)> = List::new();
    for (vertex, &block) in blocks.iter().enumerate() {
        if let Some(home) = homes.of(vertex).map(|home| home.negotiable(graph, vertex)) {
            claims.push((block, home.block, home.price.to_bits()));
        }
    }
    claims.sort_unstable();
    let mut overlaps: List<(u64, u32, u32)> = List::new();
    for alike in claims.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let saving: f64 = alike.iter().map(|claim| f64::from(f32::from_bits(claim.2))).sum();
        overlaps.push((!saving.to_bits(), alike[0].0, alike[0].1));
    }
    overlaps.sort_unstable();
    let (mut numbers, mut is_taken) = (List::filled(k, None), List::filled(k, false));
    for &(_, block, home) in &overlaps {
        if numbers[block as usize].is_none()
            && !is_taken[home as usize]
            && kind(block).eq(kind(home))
        {
            (numbers[block as usize], is_taken[home as usize]) = (Some(home), true);
        }
    }
    let by_kind = |wanted: &dyn Fn(usize) -> bool| {
        let mut left: List<u32> = (0..k as u32).filter(|&block| wanted(block as usize)).collect();
        left.sort_unstable_by(|&a, &b| kind(a).cmp(kind(b)).then(a.cmp(&b)));
        left
    };
    let (unnumbered, free) = (by_kind(&|at| numbers[at].is_none()), by_kind(&|at| !is_taken[at]));
    unnumbered.iter().zip(&free).for_each(|(&block, &free)| numbers[block as usize] = Some(free));
    blocks.iter_mut().for_each(|block| *block = numbers[*block as usize].unwrap_or(*block));
}
