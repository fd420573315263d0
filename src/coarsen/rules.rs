//! The rules of label propagation and two-hop clustering. Threads and ranks keep their clusters in
//! different ways, and both form them by these.

use crate::graph::Csr;
use crate::runtime::random;

/// Low degrees go first, in so many classes.
pub const DEGREE_CLASSES: usize = 4;
/// Vertices with more edges than this rate only so many of them.
pub const MOST_RATED_EDGES: usize = 1 << 10;
/// Two-hop clustering steps in when a level would keep more than this share of the vertices.
pub const TWO_HOP_THRESHOLD: f64 = 0.55;
/// Vertices that share no edge are a weak match, so their clusters stay small.
const MOST_TWO_HOP_MEMBERS: usize = 4;

/// When a vertex of this `degree` and with this `hash` moves, if each class has so many `splits`.
#[inline(always)]
pub fn sub_round(degree: usize, mean_degree: usize, hash: u64, splits: usize) -> usize {
    let thresholds: [usize; DEGREE_CLASSES - 1] = [mean_degree / 4, mean_degree, 4 * mean_degree];
    let class = thresholds.iter().filter(|&&threshold| degree > threshold).count();
    class * splits + random::below(hash, splits)
}

/// What clusters are compared by: their `rating`, and then their number as a vertex's `salt` sees it.
#[inline(always)]
pub fn rank(rating: u32, cluster: u32, salt: u32) -> u64 {
    u64::from(rating) << 32 | u64::from(cluster ^ salt)
}

/// The neighbour whose cluster `vertex` would join if that had room.
#[inline(always)]
pub fn strongest_neighbour(graph: &Csr, vertex: usize) -> Option<usize> {
    let (mut heaviest, mut strongest) = (0, None);
    graph.for_edges(vertex, |other, weight| {
        if weight > heaviest {
            (heaviest, strongest) = (weight, Some(other));
        }
    });
    strongest
}

/// Fills clusters, one after the other, with vertices that prefer the same neighbour.
pub struct TwoHopCluster<Label> {
    /// The label of the cluster that is being filled.
    label: Option<Label>,
    pub size: u32,
    members: usize,
    cap: u32,
}

impl<Label: Copy> TwoHopCluster<Label> {
    /// For clusters of at most the size `cap`.
    pub fn new(cap: u32) -> Self {
        Self { label: None, size: 0, members: 0, cap }
    }

    /// The cluster that the next vertex joins; `None` if it starts one with its `own` label.
    pub fn place(&mut self, own: Label, size: u32) -> Option<Label> {
        let has_room = self.size + size <= self.cap && self.members < MOST_TWO_HOP_MEMBERS;
        let joined = self.label.filter(|_| has_room);
        if joined.is_none() {
            (self.label, self.size, self.members) = (Some(own), 0, 0);
        }
        (self.size, self.members) = (self.size + size, self.members + 1);
        joined
    }
}
