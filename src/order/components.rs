//! Grouping a graph's vertices by connected component.

use crate::graph::Csr;
use crate::runtime::{Buffer, List};

const UNSEEN: u32 = u32::MAX;

/// The group of each vertex, and the number of groups. A component is a group of its own, except
/// that small ones share groups of at most `small` vertices.
pub fn group(graph: &Csr, small: usize) -> (Buffer<u32>, usize) {
    let mut groups = Buffer::from_fn(graph.n(), |_| UNSEEN);
    let mut component: List<u32> = List::new();
    let (mut count, mut shared, mut room) = (0, 0, 0);
    for root in 0..graph.n() {
        if groups[root] != UNSEEN {
            continue;
        }
        component.reset(1, root as u32);
        groups[root] = count;
        let mut next = 0;
        while let Some(&vertex) = component.get(next) {
            next += 1;
            for other in graph.neighbours(vertex as usize) {
                if groups[other] == UNSEEN {
                    groups[other] = count;
                    component.push(other as u32);
                }
            }
        }
        if component.len() <= room {
            room -= component.len();
            component.iter().for_each(|&vertex| groups[vertex as usize] = shared);
            continue;
        }
        if component.len() < small {
            (shared, room) = (count, small - component.len());
        }
        count += 1;
    }
    (groups, count as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::samples::graph;

    #[test]
    fn small_components_share_groups() {
        let forest = graph(10, |a, b| b == a + 1 && [1, 2, 3, 5, 8].contains(&a));
        let (groups, count) = group(&forest.view(), 3);
        assert_eq!((&*groups, count), (&[0, 1, 1, 1, 1, 0, 0, 2, 2, 2][..], 3));
    }
}
