//! A first look at the input: what kind of graph it is, and how well it is spread.

use crate::distributed::comm::Comm;
use crate::distributed::graph::Checked;
use crate::graph::Degrees;
use crate::policy::Size;
use crate::runtime::Idx;

/// A mesh with more of its edges between ranks is worth moving: its coarse levels would be mostly seams.
const MOST_CROSSING: f64 = 0.06;
/// Small pieces are allowed more: this much over the side of a cube of their size.
const MOST_CROSSING_LAYERS: f64 = 4.0;
/// A mesh is also moved if a rank holds more than this many times its share.
const MOST_SHARES: f64 = 1.9;
/// Every so many edge ends are sampled.
const STRIDE: usize = 61;

/// What all ranks have found together.
pub struct Survey {
    pub size: Size,
    pub degrees: Degrees,
    /// Whether too many edges join two ranks, or one rank holds too much.
    pub is_badly_spread: bool,
}

impl Survey {
    pub fn of(comm: &Comm, input: &Checked) -> Self {
        let (rows, own, vertices) =
            (input.rows(), input.distribution.own(), input.distribution.total());
        let is_foreign = |id: &&Idx| !own.contains(&(**id as usize));
        let crossing = rows.targets.iter().step_by(STRIDE).filter(is_foreign).count() * STRIDE;
        let Degrees([count, arcs, squares]) = Degrees::of(&rows);
        let [count, arcs, squares, crossing] = comm.sum([count, arcs, squares, crossing as i64]);
        let degrees = Degrees([count, arcs, squares]);
        let largest = (0..comm.size()).map(|rank| input.distribution.range(rank).len()).max();
        let (arcs, vertices) = (arcs as usize, vertices as f64);
        // Even a perfect spread of a solid has many edges between small pieces.
        let side = (1..)
            .find(|side: &usize| side.pow(3) as f64 * comm.size() as f64 >= vertices)
            .unwrap_or(1);
        Self {
            size: Size { vertices: count as usize, arcs },
            degrees,
            is_badly_spread: crossing as f64
                > MOST_CROSSING.max(MOST_CROSSING_LAYERS / side as f64) * arcs as f64
                || largest.unwrap_or(0) as f64 * comm.size() as f64 > MOST_SHARES * vertices,
        }
    }
}
