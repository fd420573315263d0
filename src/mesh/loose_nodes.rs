//! Nodes without neighbours, such as those that no element uses.
//!
//! If they counted in the partition, some parts would get mostly such nodes and few elements. So the
//! other nodes are partitioned alone, and these fill up the parts afterwards.

use super::majority::{self, Shares};
use crate::runtime::{Buffer, Idx, List, parallel};

const LOOSE: Idx = -1;

/// The place of each node in a nodal graph without the loose ones.
pub struct LooseNodes {
    places: Buffer<Idx>,
}

impl LooseNodes {
    /// Takes the loose nodes out of the graph, if there are any and `k` others remain.
    pub fn remove(xadj: &mut Buffer<Idx>, adjncy: &mut [Idx], k: usize) -> Option<Self> {
        let (n, base) = (xadj.len() - 1, xadj[0]);
        if !(k..n).contains(&xadj.windows(2).filter(|row| row[0] < row[1]).count()) {
            return None;
        }
        let (mut places, mut kept) = (Buffer::from_fn(n, |_| LOOSE), 0);
        for node in 0..n {
            if xadj[node + 1] > xadj[kept] {
                (places[node], xadj[kept + 1]) = (kept as Idx, xadj[node + 1]);
                kept += 1;
            }
        }
        xadj.truncate(kept + 1);
        parallel::for_each(adjncy.chunks_mut(parallel::GRAIN), |nodes| {
            nodes.iter_mut().for_each(|node| *node = places[(*node - base) as usize] + base);
        });
        Some(Self { places })
    }

    /// The parts of all nodes from the `parts` of the others, and their imbalance.
    pub fn restore(&self, parts: &[Idx], shares: Shares, base: Idx) -> (Buffer<Idx>, f64) {
        let own = |node: usize| {
            let place = self.places[node];
            (place != LOOSE).then(|| parts[place as usize]).into_iter()
        };
        let all = majority::derive(self.places.len(), own, shares, base);
        let mut sizes = List::filled(shares.k, 0.0);
        all.iter().for_each(|&part| sizes[(part - base) as usize] += 1.0);
        let loads = sizes.iter().zip(shares.targets_of(all.len()));
        let loads = loads.filter(|&(_, target)| target > 0.0).map(|(size, target)| size / target);
        let imbalance = loads.fold(1.0, f64::max) - 1.0;
        (all, imbalance)
    }
}
