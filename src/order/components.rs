//! Grouping a graph's vertices by connected component.

use crate::graph::components::Components;
use crate::graph::{BlockMembers, Csr};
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

/// `order` with each component's vertices brought together, which does not change the fill.
pub fn one_by_one(graph: &Csr, order: &[u32]) -> Buffer<u32> {
    let components = Components::of_graph(graph).number(graph);
    let by_place = Buffer::from_fn(order.len(), |at| components.of(order[at] as usize) as u32);
    let groups = BlockMembers::new(&by_place, components.firsts.len());
    let places = (0..components.firsts.len()).flat_map(|component| groups.members(component));
    let mut together = Buffer::zeroed(order.len());
    together.iter_mut().zip(places).for_each(|(to, &at)| *to = order[at as usize]);
    together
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
