//! What a result is worth to a solver, measured in the same way whoever computed it.

use super::subject::{Subject, Task};
use crate::runtime::{Error, Idx, List, refuse, wide};
use crate::{EvaluateOptions, Graph, Objective, Options, OrderOptions, evaluate, measure_fill};

/// Named numbers, all of which are better when smaller.
pub type Figures = Vec<(&'static str, f64)>;

/// The figures of `result`, which counts from 0. It fails if that is no answer to the task.
pub fn measure(subject: &Subject, result: &[Idx]) -> Result<Figures, Error> {
    let graph = subject.graph();
    match subject.task {
        Task::Partition { k, options, homes } => {
            let mut figures = of_partition(&graph, k, options, result, subject.threads)?;
            let homes = homes.map(|homes| subject.counted_from_zero(homes));
            figures.extend(homes.map(|homes| ("migration", migration(&graph, &homes, result))));
            Ok(figures)
        }
        Task::Order { .. } => of_ordering(&graph, result, subject.threads),
        Task::Separator => of_separator(&graph, result),
    }
}

fn of_partition(
    graph: &Graph,
    k: usize,
    options: &Options,
    parts: &[Idx],
    threads: usize,
) -> Result<Figures, Error> {
    let implied: Option<List<f32>> =
        options.limits.map(|limits| limits.iter().map(|&limit| limit as f32).collect());
    let targets = options.targets.or(implied.as_deref());
    let facts = evaluate(graph, k, parts, &EvaluateOptions { targets, threads, ..<_>::default() })?;
    let most = |counts: &[usize]| counts.iter().max().map_or(0.0, |&count| count as f64);
    let strays: usize = facts.pieces.iter().map(|pieces| pieces.saturating_sub(1)).sum();
    let mut figures = vec![
        ("cut", facts.cut as f64),
        ("balance", facts.balance.iter().map(|heaviest| heaviest.ratio).fold(1.0, f64::max)),
        ("neighbours", most(&facts.neighbours)),
        ("halo", most(&facts.halos)),
        ("strays", strays as f64),
    ];
    if options.objective == Objective::Volume {
        figures.push(("volume", facts.volume as f64));
    }
    Ok(figures)
}

fn migration(graph: &Graph, homes: &[Idx], parts: &[Idx]) -> f64 {
    let moved = (0..parts.len()).filter(|&at| homes[at] >= 0 && homes[at] != parts[at]);
    moved.map(|vertex| graph.vsize.map_or(1, |sizes| wide(sizes[vertex]))).sum::<i64>() as f64
}

fn of_ordering(graph: &Graph, positions: &[Idx], threads: usize) -> Result<Figures, Error> {
    // A position that no vertex takes keeps its -1, which `measure_fill` refuses.
    let mut perm = List::filled(positions.len(), -1);
    for (vertex, &position) in positions.iter().enumerate() {
        perm.get_mut(position as usize).into_iter().for_each(|row| *row = vertex as Idx);
    }
    let fill = measure_fill(graph, &perm, &OrderOptions { threads, ..OrderOptions::default() })?;
    Ok(vec![
        ("nonzeros", fill.nonzeros as f64),
        ("operations", fill.operations),
        ("levels", fill.levels as f64),
    ])
}

fn of_separator(graph: &Graph, sides: &[Idx]) -> Result<Figures, Error> {
    let mut weights = [0; 3];
    for (vertex, &side) in sides.iter().enumerate() {
        let Some(weight) = weights.get_mut(side as usize) else {
            return refuse(format!("vertex {vertex} is on side {side}"));
        };
        *weight += graph.vwgt.map_or(1, |vwgt| wide(vwgt[vertex]));
    }
    let [left, right, separator] = weights.map(|weight| weight as f64);
    let balance = 2.0 * left.max(right) / (left + right).max(1.0);
    Ok(vec![("separator", separator), ("balance", balance.max(1.0))])
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATH: (&[Idx], &[Idx]) = (&[1, 2, 4, 6, 8, 9], &[2, 1, 3, 2, 4, 3, 5, 4]);

    fn figures(task: Task, result: &[Idx]) -> Result<Figures, Error> {
        measure(&Subject::new(Graph::new(PATH.0, PATH.1), task, 1)?, result)
    }

    #[test]
    fn a_scattered_partition_shows_in_its_figures() {
        let task =
            Task::Partition { k: 3, options: &<_>::default(), homes: Some(&[1, 1, -1, 2, 2]) };
        let expected = [
            ("cut", 4.0),
            ("balance", 2.0 / (5.0 / 3.0)),
            ("neighbours", 2.0),
            ("halo", 3.0),
            ("strays", 2.0),
            ("migration", 2.0),
        ];
        assert_eq!(figures(task, &[0, 1, 2, 1, 0]).unwrap(), expected);
        assert!(figures(task, &[0, 1, 3, 1, 0]).is_err());
    }

    #[test]
    fn a_chain_of_the_elimination_tree_is_one_level() {
        let task = Task::Order { options: &<_>::default(), domains: 1 };
        assert_eq!(figures(task, &[0, 1, 2, 3, 4]).unwrap()[2], ("levels", 1.0));
        assert_eq!(figures(task, &[0, 1, 4, 3, 2]).unwrap()[2], ("levels", 2.0));
        assert_eq!(figures(task, &[0, 3, 1, 4, 2]).unwrap()[2], ("levels", 3.0));
        assert!(figures(task, &[0, 1, 1, 3, 4]).is_err());
    }
}
