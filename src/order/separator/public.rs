//! The public functions that find or improve a single vertex separator.

use super::fm::SeparatorFm;
use super::heritage::Heritage;
use super::search::find_separator;
use super::separation::{Objective, SEPARATOR, Separation};
use crate::graph::{Checked, Csr, Graph};
use crate::order::call::with_checked;
use crate::order::options::{OrderOptions, Separator};
use crate::order::plan::Plan;
use crate::runtime::{Buffer, Error, Idx, List, Phase, threads};

/// The most rounds for a caller's separator, which may be much further from a good one than ours.
const REFINEMENT_ROUNDS: u32 = 10;

/// Finds a light set of vertices that splits the graph into two sides of about equal weight.
///
/// The options `fewest_operations`, `compress`, `order_components` and `prune_factor` have no effect
/// here.
///
/// ```
/// use kmpart::{Graph, OrderOptions, vertex_separator};
///
/// let path = Graph::new(&[0, 1, 3, 5, 7, 8], &[1, 0, 2, 1, 3, 2, 4, 3]);
/// let separator = vertex_separator(&path, &OrderOptions::default())?;
/// assert_eq!(separator.weights, [2, 2, 1]);
/// assert_eq!(separator.sides[2], 2);
/// # Ok::<(), kmpart::Error>(())
/// ```
pub fn vertex_separator(graph: &Graph, options: &OrderOptions) -> Result<Separator, Error> {
    let plan = Plan::new(options)?;
    with_checked(graph, options, |checked, monitor| {
        let graph = Csr { edge_weights: None, ..checked.view() };
        let separation = match graph.n() {
            0 => Separation::new(&graph, Buffer::default()),
            n => {
                let (effort, heritage) = (plan.effort(n, n), &mut Heritage::default());
                find_separator(&graph, &plan, &effort, heritage, plan.seed)
            }
        };
        monitor.report(Phase::Ordering, 1.0)?;
        Ok(into_result(checked, &separation))
    })
}

/// Improves the separator in `sides`, which holds 0, 1 or 2 for each vertex. The separator never
/// gets heavier, and no side grows beyond `1 + imbalance` times the heavier side's weight.
///
/// With `markers`, a vertex leaves the separator for side `s` only if its marker is -1 or `s`.
pub fn refine_separator(
    graph: &Graph,
    sides: &[Idx],
    markers: Option<&[Idx]>,
    options: &OrderOptions,
) -> Result<Separator, Error> {
    let (plan, n, base) = (Plan::new(options)?, graph.vertex_count(), graph.base());
    for (name, len) in [("where", sides.len()), ("hmarker", markers.map_or(n, <[Idx]>::len))] {
        if len != n {
            return Err(Error::Input(format!("{name} has {len} entries, but {n} are needed")));
        }
    }
    with_checked(graph, options, |checked, monitor| {
        let graph = checked.view();
        check_sides(&graph, sides, base as usize)?;
        let mut separation =
            Separation::new(&graph, Buffer::from_fn(n, |vertex| sides[vertex] as u8));
        let limit = plan.side_limit(2 * separation.weights[0].max(separation.weights[1]));
        let may_join = |vertex: usize, side: u8| {
            markers.is_none_or(|markers| markers[vertex] == -1 || markers[vertex] == side.into())
        };
        let objective = Objective::lightest(limit, graph.total_weight);
        SeparatorFm::default().refine(
            &graph,
            &mut separation,
            &objective,
            plan.max_rounds.min(REFINEMENT_ROUNDS),
            may_join,
        );
        monitor.report(Phase::Ordering, 1.0)?;
        Ok(into_result(checked, &separation))
    })
}

fn check_sides(graph: &Csr, sides: &[Idx], base: usize) -> Result<(), Error> {
    if let Some(at) = sides.iter().position(|side| !(0..=SEPARATOR.into()).contains(side)) {
        return Err(Error::Input(format!("where[{at}] = {} must be 0, 1 or 2", sides[at])));
    }
    for vertex in (0..graph.n()).filter(|&vertex| sides[vertex] == 0) {
        if let Some(other) = graph.neighbours(vertex).find(|&other| sides[other] == 1) {
            return Err(Error::Input(format!(
                "where[{vertex}] = 0 and where[{other}] = 1, but an edge joins vertices {} and {}",
                vertex + base,
                other + base
            )));
        }
    }
    Ok(())
}

fn into_result(checked: &Checked, separation: &Separation) -> Separator {
    let sides: List<Idx> = separation.sides.iter().map(|&side| side.into()).collect();
    Separator {
        sides: sides.into_vec(),
        // Vertices that all weigh nothing were balanced by their number.
        weights: if checked.totals[0] == 0 { [0; 3] } else { separation.weights },
        repaired: checked.repaired.clone(),
        threads: threads::count(),
    }
}
