//! Measures any partition, wherever it came from, in time linear in the graph and in `k`.

use super::components::Components;
use super::{Asymmetry, Csr, Graph, check};
use crate::collections::Buckets;
use crate::runtime::{Buffer, Error, Idx, List, parallel, threads, wide};
use std::ops::Range;

/// The options of [`evaluate`]. Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct EvaluateOptions<'a> {
    /// Each part's share of the weight, at `part * ncon + constraint`; equal shares if absent.
    pub targets: Option<&'a [f32]>,
    /// What to do about one-sided edges.
    pub asymmetry: Asymmetry,
    /// The most threads to use; 0 picks the cores that belong to this process.
    pub threads: usize,
}

/// The part that is heaviest for its target, in one constraint.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Balance {
    /// The part's index, counted from 0.
    pub part: usize,
    /// What it weighs.
    pub weight: i64,
    /// What it should weigh.
    pub target: f64,
    /// `weight / target`, so 1 is perfect. A target of 0 counts as 1, to keep this finite.
    pub ratio: f64,
}

/// The facts about a partition. Lists by part are indexed from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The weight of the edges between parts.
    pub cut: i64,
    /// The sum over the vertices of their size times the number of other parts that they touch.
    pub volume: i64,
    /// One entry for each constraint.
    pub balance: Vec<Balance>,
    /// The weight of each part, at `part * ncon + constraint`.
    pub weights: Vec<i64>,
    /// The number of connected components of each part; 0 for an empty one.
    pub pieces: Vec<usize>,
    /// The number of other parts that each part touches.
    pub neighbours: Vec<usize>,
    /// The number of vertices of other parts that each part touches.
    pub halos: Vec<usize>,
    /// The number of connected components of the graph itself.
    pub components: usize,
}

/// Measures a partition of `graph` into `k` parts, which are numbered like the graph's vertices.
///
/// ```
/// use kmpart::{EvaluateOptions, Graph, evaluate};
///
/// // A path of four vertices, whose two ends form part 0.
/// let graph = Graph::new(&[0, 1, 3, 5, 6], &[1, 0, 2, 1, 3, 2]);
/// let facts = evaluate(&graph, 2, &[0, 1, 1, 0], &EvaluateOptions::default())?;
/// assert_eq!((facts.cut, facts.volume), (2, 4));
/// assert_eq!(facts.pieces, [2, 1]);
/// assert_eq!(facts.halos, [2, 2]);
/// # Ok::<(), kmpart::Error>(())
/// ```
pub fn evaluate(
    graph: &Graph,
    k: usize,
    parts: &[Idx],
    options: &EvaluateOptions,
) -> Result<Evaluation, Error> {
    threads::run(options.threads, graph.work(), None, |_| {
        let checked = check(graph, options.asymmetry)?;
        check_arguments(graph, k, parts, options.targets).map_err(Error::Input)?;
        let csr = checked.view();
        let blocks = Buffer::from_fn(csr.n(), |vertex| (parts[vertex] - graph.base()) as u32);
        let mut pieces = List::filled(k, 0);
        for &first in &Components::new(&csr, &blocks).firsts {
            pieces[blocks[first as usize] as usize] += 1;
        }
        let components = Components::of_graph(&csr).firsts.len();
        let (borders, weights) = parallel::join(
            || survey_borders(&csr, graph.vsize, &blocks, k),
            || weigh(graph, &blocks, k),
        );
        let balance = (0..graph.ncon).map(|constraint| {
            heaviest(&weights, options.targets, graph.ncon, constraint, checked.totals[constraint])
        });
        let mut halos = List::filled(k, 0);
        for &[_, touched] in borders.iter().flat_map(|border| &border.contacts) {
            halos[touched as usize] += 1;
        }
        Ok(Evaluation {
            cut: borders.iter().map(|border| border.cut_twice).sum::<i64>() / 2,
            volume: borders.iter().map(|border| border.volume).sum(),
            balance: balance.collect::<List<_>>().into_vec(),
            weights: weights.into_vec(),
            pieces: pieces.into_vec(),
            neighbours: count_neighbours(&borders, k).into_vec(),
            halos: halos.into_vec(),
            components,
        })
    })
}

fn check_arguments(
    graph: &Graph,
    k: usize,
    parts: &[Idx],
    targets: Option<&[f32]>,
) -> Result<(), String> {
    let (n, base) = (graph.vertex_count(), wide(graph.base()));
    if k == 0 || k > i32::MAX as usize {
        return Err(format!("k = {k} must be from 1 to 2^31 - 1"));
    }
    if parts.len() != n {
        return Err(format!("parts has {} entries, but the graph has {n} vertices", parts.len()));
    }
    let last = base + k as i64 - 1;
    if let Some(at) = parts.iter().position(|&part| !(base..=last).contains(&wide(part))) {
        return Err(format!("parts[{at}] = {} is not a part from {base} to {last}", parts[at]));
    }
    let Some(targets) = targets else { return Ok(()) };
    let needed = k.saturating_mul(graph.ncon);
    if targets.len() != needed {
        return Err(format!("targets has {} entries, but {needed} are needed", targets.len()));
    }
    match targets.iter().position(|&share| !share.is_finite() || share < 0.0) {
        Some(at) => Err(format!("targets[{at}] = {} is not a share", targets[at])),
        None => Ok(()),
    }
}

fn weigh(graph: &Graph, blocks: &[u32], k: usize) -> List<i64> {
    let ncon = graph.ncon;
    let mut weights = List::filled(k.saturating_mul(ncon), 0);
    for (vertex, &block) in blocks.iter().enumerate() {
        for constraint in 0..ncon {
            let weight = graph.vwgt.map_or(1, |vwgt| wide(vwgt[vertex * ncon + constraint]));
            weights[block as usize * ncon + constraint] += weight;
        }
    }
    weights
}

fn heaviest(
    weights: &[i64],
    targets: Option<&[f32]>,
    ncon: usize,
    constraint: usize,
    total: i64,
) -> Balance {
    let k = weights.len() / ncon;
    let share = |part: usize| targets.map_or(1.0, |all| f64::from(all[part * ncon + constraint]));
    let shares: f64 = (0..k).map(share).sum();
    let of_part = |part: usize| {
        let weight = weights[part * ncon + constraint];
        let target = if shares > 0.0 { total as f64 * share(part) / shares } else { 0.0 };
        let divisor = if target > 0.0 { target } else { 1.0 };
        let ratio = if total == 0 { 1.0 } else { weight as f64 / divisor };
        Balance { part, weight, target, ratio }
    };
    let worse = |worst: Balance, next: Balance| if next.ratio > worst.ratio { next } else { worst };
    (1..k).map(of_part).fold(of_part(0), worse)
}

/// The cut edges of a range of vertices.
struct Border {
    cut_twice: i64,
    volume: i64,
    /// A vertex's block, with each other block that the vertex touches.
    contacts: List<[u32; 2]>,
}

fn survey_borders(graph: &Csr, vsize: Option<&[Idx]>, blocks: &[u32], k: usize) -> List<Border> {
    let survey = |last_seen_by: &mut Buffer<u32>, vertices: Range<usize>| {
        let mut border = Border { cut_twice: 0, volume: 0, contacts: List::new() };
        for vertex in vertices {
            let (own, stamp) = (blocks[vertex], vertex as u32 + 1);
            graph.for_edges(vertex, |neighbour, weight| {
                let other = blocks[neighbour];
                if other == own {
                    return;
                }
                border.cut_twice += weight;
                if std::mem::replace(&mut last_seen_by[other as usize], stamp) != stamp {
                    border.volume += vsize.map_or(1, |sizes| wide(sizes[vertex]));
                    border.contacts.push([own, other]);
                }
            });
        }
        border
    };
    parallel::map_with(parallel::ranges(graph.n(), parallel::GRAIN), || Buffer::zeroed(k), survey)
}

/// The number of different blocks that each block has contacts with.
fn count_neighbours(borders: &[Border], k: usize) -> List<usize> {
    let contacts: List<_> = borders.iter().flat_map(|border| &border.contacts).copied().collect();
    let by_block = Buckets::new(&contacts, k, |&[own, _]| own as usize);
    let mut last_seen_by = Buffer::<u32>::zeroed(k);
    let distinct = |block: usize| {
        let stamp = block as u32 + 1;
        let is_new = |&&[_, other]: &&[u32; 2]| {
            std::mem::replace(&mut last_seen_by[other as usize], stamp) != stamp
        };
        by_block.get(block).iter().filter(is_new).count()
    };
    (0..k).map(distinct).collect()
}
