//! Small graphs for the unit tests.

use super::{OrderOptions, Plan};
use crate::graph::OwnedCsr;
use crate::runtime::{Buffer, Idx};

/// The graph in which `joined(a, b)` holds for the edges with `a < b`.
pub fn graph(n: usize, joined: impl Fn(usize, usize) -> bool) -> OwnedCsr {
    let (mut offsets, mut targets) = (vec![0], Vec::new());
    for a in 0..n {
        targets.extend((0..n).filter(|&b| a != b && joined(a.min(b), a.max(b))).map(|b| b as Idx));
        offsets.push(targets.len() as Idx);
    }
    OwnedCsr {
        starts: Buffer::copy_of(&offsets[..n]),
        ends: Buffer::copy_of(&offsets[1..]),
        targets: Buffer::copy_of(&targets),
        ncon: 1,
        total_weight: n as i64,
        ..OwnedCsr::default()
    }
}

/// The plan for the default options.
pub fn plan() -> Plan {
    Plan::new(&OrderOptions::default()).unwrap()
}

/// A grid, numbered row by row.
pub fn grid(width: usize, height: usize) -> OwnedCsr {
    graph(width * height, |a, b| b == a + width || (b == a + 1 && b % width != 0))
}

/// Gives the vertices weights.
pub fn weighted(graph: OwnedCsr, weight: impl Fn(usize) -> i64 + Sync) -> OwnedCsr {
    let weights = Buffer::from_fn(graph.starts.len(), weight);
    OwnedCsr { total_weight: weights.iter().sum(), weights: Some(weights), ..graph }
}
