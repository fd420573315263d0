//! A first look at the input: what kind of graph it is, and how well it is spread.

use crate::distributed::comm::Comm;
use crate::distributed::graph::Checked;
use crate::runtime::Idx;

/// Degrees are skewed if the typical edge ends at a vertex of this many times the mean degree.
const SKEWED: f64 = 1.8;
/// A mesh with more of its edges between ranks is worth moving.
const MOST_CROSSING: f64 = 0.12;
/// So is one of which a rank holds more than this many times its share.
const MOST_SHARES: f64 = 1.9;
/// Every so many edge ends are sampled.
const STRIDE: usize = 61;

/// What all ranks have found together.
pub struct Survey {
    /// The edge ends of the whole graph.
    pub arcs: usize,
    /// Whether degrees are as uneven as in a social network.
    pub has_hubs: bool,
    /// Whether too many edges join two ranks, or one rank holds too much.
    pub is_badly_spread: bool,
}

impl Survey {
    pub fn of(comm: &Comm, input: &Checked) -> Self {
        let (rows, own, vertices) =
            (input.rows(), input.distribution.own(), input.distribution.total());
        let is_foreign = |id: &&Idx| !own.contains(&(**id as usize));
        let crossing = rows.targets.iter().step_by(STRIDE).filter(is_foreign).count() * STRIDE;
        // Degrees stop where their squares could overflow, far above what tells a hub.
        let square =
            |vertex: usize| (rows.degree(vertex) * rows.degree(vertex).min(1 << 16)) as i64;
        let [arcs, crossing, squares] =
            comm.sum([rows.arcs() as i64, crossing as i64, (0..rows.n()).map(square).sum()]);
        let largest = (0..comm.size()).map(|rank| input.distribution.range(rank).len()).max();
        let (arcs, vertices) = (arcs as usize, vertices as f64);
        // Even a perfect spread of a solid has many edges between small pieces.
        let side = (1..)
            .find(|side: &usize| side.pow(3) as f64 * comm.size() as f64 >= vertices)
            .unwrap_or(1);
        Self {
            arcs,
            has_hubs: squares as f64 * vertices > SKEWED * arcs as f64 * arcs as f64,
            is_badly_spread: crossing as f64 > MOST_CROSSING.max(4.0 / side as f64) * arcs as f64
                || largest.unwrap_or(0) as f64 * comm.size() as f64 > MOST_SHARES * vertices,
        }
    }
}
