//! Renumbering a partitioned graph so that neighbours sit close together in memory.

use super::{Asymmetry, Graph, check};
use crate::runtime::{Buffer, Error, Idx, List, threads};

/// Gives each vertex a new number: the parts follow each other in ascending order, and within one
/// the vertices are in reverse breadth-first order. Names a one-sided edge, if there is one.
pub fn renumber_by_part(
    graph: &Graph,
    parts: &[Idx],
    new_numbers: &mut [Idx],
) -> Result<Option<String>, Error> {
    threads::run(0, graph.work(), None, |_| {
        let checked = check(graph, Asymmetry::Repair)?;
        if let Some(at) = parts.iter().position(|&part| part < 0) {
            return Err(Error::Input(format!("part[{at}] = {} is negative", parts[at])));
        }
        let (view, n) = (checked.view(), parts.len());
        let mut seen = Buffer::<bool>::zeroed(n);
        let mut queue = List::<u32>::with_capacity(n);
        // Each connected component of a part, as its part and its range of the queue.
        let mut components = List::new();
        for root in 0..n {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let start = queue.len();
            queue.push(root as u32);
            let mut next = start;
            while let Some(&vertex) = queue.get(next) {
                for neighbour in view.neighbours(vertex as usize) {
                    if parts[neighbour] == parts[root] && !seen[neighbour] {
                        seen[neighbour] = true;
                        queue.push(neighbour as u32);
                    }
                }
                next += 1;
            }
            components.push((parts[root], start, next));
        }
        components.sort_unstable();
        let order = components.iter().flat_map(|&(_, start, end)| queue[start..end].iter().rev());
        for (number, &vertex) in order.enumerate() {
            new_numbers[vertex as usize] = number as Idx + graph.base();
        }
        Ok(checked.repaired)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_consecutive_and_searched_in_reverse() {
        // The path 0 - 2 - 1 - 3 - 4.
        let graph = Graph::new(&[0, 1, 3, 5, 7, 8], &[2, 2, 3, 0, 1, 1, 4, 3]);
        let mut numbers = [0; 5];
        assert_eq!(renumber_by_part(&graph, &[7, 7, 7, 2, 2], &mut numbers), Ok(None));
        assert_eq!(numbers, [4, 2, 3, 1, 0]);
    }
}
