//! Grouping a graph's vertices by connected component.

use crate::graph::Csr;
use crate::graph::components::Components;
use crate::runtime::{Buffer, List};

/// The group of each vertex, and the number of groups. A component is a group of its own, except
/// that small ones share groups of at most `small` vertices.
pub fn group(graph: &Csr, small: usize) -> (Buffer<u32>, usize) {
    let components = Components::of_graph(graph).number(graph);
    let mut sizes = List::filled(components.firsts.len(), 0usize);
    (0..graph.n()).for_each(|vertex| sizes[components.of(vertex)] += 1);
    // Small components join the group `shared` as long as it has `spare` places.
    let (mut count, mut shared, mut spare) = (0, 0, 0);
    let mut groups = List::with_capacity(sizes.len());
    for &size in &sizes {
        if size <= spare {
            spare -= size;
            groups.push(shared);
            continue;
        }
        if size < small {
            (shared, spare) = (count, small - size);
        }
        groups.push(count);
        count += 1;
    }
    (Buffer::from_fn(graph.n(), |vertex| groups[components.of(vertex)]), count as usize)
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
