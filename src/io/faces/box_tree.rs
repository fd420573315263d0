//! Finds the boxes that hold a point, however much their sizes differ.

use crate::io::space::{Bounds, Point};

/// The boxes in a leaf: more make the tree smaller, and a search test more of them.
const LEAF_BOXES: usize = 8;
/// A search gives up after this many nodes, so that heaps of overlapping boxes take linear time.
const MOST_VISITS: usize = 256;

/// A balanced tree. Node i has the children 2i + 1 and 2i + 2, with a half of its boxes each.
pub struct BoxTree {
    /// Each box with its number, in the order of the leaves.
    boxes: Vec<(Bounds, usize)>,
    nodes: Vec<Bounds>,
}

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut boxes: Vec<_> = boxes.zip(0..).collect();
        let leaves = boxes.len().div_ceil(LEAF_BOXES).next_power_of_two();
        let mut nodes = vec![Bounds::default(); 2 * leaves];
        split(&mut boxes, 0, &mut nodes);
        Self { boxes, nodes }
    }

    /// Visits the numbers of the boxes that hold `point`.
    pub fn search(&self, point: Point, mut visit: impl FnMut(usize)) {
        self.search_below(0, &self.boxes, point, &mut { MOST_VISITS }, &mut visit);
    }

    fn search_below(
        &self,
        node: usize,
        boxes: &[(Bounds, usize)],
        point: Point,
        visits_left: &mut usize,
        visit: &mut impl FnMut(usize),
    ) {
        if *visits_left == 0 || !self.nodes[node].holds(point) {
            return;
        }
        *visits_left -= 1;
        if boxes.len() <= LEAF_BOXES {
            return boxes
                .iter()
                .filter(|found| found.0.holds(point))
                .for_each(|found| visit(found.1));
        }
        let (low, high) = boxes.split_at(boxes.len() / 2);
        self.search_below(2 * node + 1, low, point, visits_left, visit);
        self.search_below(2 * node + 2, high, point, visits_left, visit);
    }
}

fn split(boxes: &mut [(Bounds, usize)], node: usize, nodes: &mut [Bounds]) {
    nodes[node] = boxes.iter().map(|found| found.0).reduce(Bounds::with).unwrap_or_default();
    if boxes.len() <= LEAF_BOXES {
        return;
    }
    let centre = |Bounds { least, most }: Bounds| [0, 1, 2].map(|axis| least[axis] + most[axis]);
    let spread = Bounds::of(boxes.iter().map(|found| centre(found.0))).extent();
    let axis = (0..3).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or(0);
    let half = boxes.len() / 2;
    boxes.select_nth_unstable_by(half, |a, b| {
        centre(a.0)[axis].total_cmp(&centre(b.0)[axis]).then(a.1.cmp(&b.1))
    });
    let (low, high) = boxes.split_at_mut(half);
    split(low, 2 * node + 1, nodes);
    split(high, 2 * node + 2, nodes);
}
