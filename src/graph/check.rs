//! The one parallel pass that validates the caller's arrays.

use super::repair::{self, Rows};
use super::symmetry;
use super::{Asymmetry, Csr, Graph, VertexWeights};
use crate::runtime::primitives::widest;
use crate::runtime::{Buffer, Error, Idx, List, parallel, wide};
use std::ops::Range;

/// Sums of weights stay below this, so that gains and limits cannot overflow.
const LARGEST_SUM: i128 = 1 << 60;
/// Vertices in one task.
const CHUNK: usize = 1 << 12;
/// What each constraint adds up to in the blended weight, per vertex.
const BLEND_RESOLUTION: f64 = 1024.0;

/// A graph that passed the check, with whatever had to be copied to make it a [`Csr`].
pub struct Checked<'a> {
    input: Graph<'a>,
    copy: Option<Rows>,
    blend: Buffer<i64>,
    constraints: Buffer<i64>,
    edge_weight_bound: i64,
    /// The caller's total vertex weight in each constraint.
    pub totals: List<i64>,
    /// Names an edge that was one-sided, if the graph was repaired.
    pub repaired: Option<String>,
}

impl Checked<'_> {
    /// The graph for the engine. If every vertex weighs nothing, each weighs 1 here.
    pub fn view(&self) -> Csr<'_> {
        let Graph { xadj, adjncy, adjwgt, vwgt, ncon, .. } = self.input;
        let (offsets, targets, edge_weights) = match &self.copy {
            Some(rows) => (&*rows.offsets, &*rows.targets, rows.weights.as_deref()),
            None => (xadj, adjncy, adjwgt),
        };
        let n = self.input.vertex_count();
        let arcs = offsets.last().map_or(0, |&end| end as usize);
        let (weights, ncon, total_weight) = match vwgt {
            _ if !self.blend.is_empty() => {
                (VertexWeights::Summed(&self.blend[..n]), ncon, self.blend[n])
            }
            Some(vwgt) if self.totals[0] > 0 => (VertexWeights::Input(vwgt), 1, self.totals[0]),
            _ => (VertexWeights::Unit, 1, n as i64),
        };
        Csr {
            starts: &offsets[..n],
            ends: &offsets[offsets.len() - n..],
            targets: &targets[..arcs],
            edge_weights: edge_weights.map(|weights| &weights[..arcs]),
            weights,
            ncon,
            constraints: &self.constraints,
            total_weight,
            edge_weight_bound: edge_weights.map_or(arcs as i64, |_| self.edge_weight_bound),
        }
    }
}

/// Validates `graph`. It is copied only if it counts from 1, has self loops or needs repair.
pub fn check<'a>(graph: &Graph<'a>, asymmetry: Asymmetry) -> Result<Checked<'a>, Error> {
    check_lengths(graph)?;
    let n = graph.vertex_count();
    let mut whole = Findings::new(graph.ncon);
    for findings in parallel::map(parallel::ranges(n, CHUNK), |chunk| {
        widest(
            #[inline(always)]
            || scan(graph, chunk),
        )
    }) {
        whole.absorb(&findings.map_err(Error::Input)?);
    }
    let sums = whole.vertex_weights.iter().map(|&sum| ("vwgt", sum));
    let mut sums = sums.chain([("adjwgt", whole.edge_weight), ("vsize", whole.volume)]);
    if let Some((name, sum)) = sums.find(|&(_, sum)| sum > LARGEST_SUM) {
        return Err(Error::Input(format!("{name} adds up to {sum}, more than 2^60")));
    }

    let mut repaired = None;
    let copy = if whole.skew != 0 {
        let (rows, edge) = repair::symmetrise(graph);
        if asymmetry == Asymmetry::Refuse {
            return Err(Error::Input(format!("the graph is not symmetric: {edge}")));
        }
        repaired = Some(edge);
        Some(rows)
    } else {
        (whole.has_loops || graph.base() == 1).then(|| repair::normalise(graph))
    };
    let totals: List<i64> = whole.vertex_weights.iter().map(|&sum| sum as i64).collect();
    let (blend, constraints) = match graph.vwgt {
        Some(vwgt) if graph.ncon > 1 && totals.iter().any(|&total| total > 0) => {
            (blend(vwgt, n, &totals), Buffer::from_fn(n * graph.ncon, |at| wide(vwgt[at])))
        }
        _ => Default::default(),
    };
    let edge_weight_bound = (whole.edge_weight as i64) << u32::from(repaired.is_some());
    Ok(Checked { input: *graph, copy, blend, constraints, edge_weight_bound, totals, repaired })
}

/// One weight for each vertex in which every constraint counts equally, followed by their sum.
fn blend(vwgt: &[Idx], n: usize, totals: &[i64]) -> Buffer<i64> {
    let scale = |&total: &i64| BLEND_RESOLUTION * n as f64 / total.max(1) as f64;
    let scales: List<f64> = totals.iter().map(scale).collect();
    let mut blend = Buffer::zeroed(n + 1);
    parallel::fill(&mut blend[..n], |vertex| {
        let weights = vwgt[vertex * totals.len()..].iter().zip(&scales);
        weights.map(|(&weight, scale)| (weight as f64 * scale) as i64 + i64::from(weight > 0)).sum()
    });
    blend[n] = blend[..n].iter().sum();
    blend
}

fn check_lengths(graph: &Graph) -> Result<(), Error> {
    let n = graph.vertex_count();
    let fail = |message| Err(Error::Input(message));
    if n > i32::MAX as usize {
        return fail(format!("the graph has {n} vertices, more than 2^31 - 1"));
    }
    if graph.ncon == 0 {
        return fail("ncon = 0 must be at least 1".into());
    }
    let (first, last) = (graph.xadj.first().unwrap_or(&0), graph.xadj.last().unwrap_or(&0));
    if !(0..=1).contains(first) {
        return fail(format!("xadj[0] = {first} must be 0, or 1 to count from 1"));
    }
    if last < first {
        return fail(format!("xadj[{n}] = {last} is less than xadj[0] = {first}"));
    }
    let arcs = (last - first) as usize;
    let arrays = [
        ("adjncy", Some(graph.adjncy), arcs),
        ("adjwgt", graph.adjwgt, arcs),
        ("vwgt", graph.vwgt, n.saturating_mul(graph.ncon)),
        ("vsize", graph.vsize, n),
    ];
    for (name, array, needed) in arrays {
        if let Some(len) = array.map(<[Idx]>::len).filter(|&len| len < needed) {
            return fail(format!("{name} has {len} entries, but {needed} are needed"));
        }
    }
    Ok(())
}

/// What the pass learns about some of the vertices.
struct Findings {
    /// A hash sum in which the two ends of an edge cancel.
    skew: u64,
    has_loops: bool,
    edge_weight: i128,
    /// An upper limit on the communication volume.
    volume: i128,
    vertex_weights: List<i128>,
}

impl Findings {
    fn new(ncon: usize) -> Self {
        let vertex_weights = List::filled(ncon, 0);
        Self { skew: 0, has_loops: false, edge_weight: 0, volume: 0, vertex_weights }
    }

    fn absorb(&mut self, other: &Self) {
        self.skew = self.skew.wrapping_add(other.skew);
        self.has_loops |= other.has_loops;
        self.edge_weight += other.edge_weight;
        self.volume += other.volume;
        self.vertex_weights.iter_mut().zip(&other.vertex_weights).for_each(|(a, b)| *a += b);
    }
}

#[inline(always)]
fn scan(graph: &Graph, vertices: Range<usize>) -> Result<Findings, String> {
    let (n, base) = (graph.vertex_count(), graph.base());
    let offsets = &graph.xadj[vertices.start..=vertices.end];
    check_offsets(graph, vertices.start, offsets)?;
    let arcs = (offsets[0] - base) as usize..(offsets[vertices.len()] - base) as usize;
    let targets = &graph.adjncy[arcs.clone()];
    let last = (n - 1) as Idx + base;
    if let Some(at) = first_outside(targets, base, last) {
        let (index, value) = (arcs.start + at, targets[at]);
        return Err(format!("adjncy[{index}] = {value} is not a vertex from {base} to {last}"));
    }

    let mut findings = Findings::new(graph.ncon);
    findings.edge_weight = match graph.adjwgt {
        Some(adjwgt) => sum(non_negative("adjwgt", adjwgt, arcs.clone())?.iter()),
        None => arcs.len() as i128,
    };
    if let Some(vsize) = graph.vsize {
        let sizes = non_negative("vsize", vsize, vertices.clone())?.iter().zip(offsets.windows(2));
        findings.volume = sizes.map(|(&size, row)| size as i128 * (row[1] - row[0]) as i128).sum();
    }
    let entries = vertices.start * graph.ncon..vertices.end * graph.ncon;
    let vwgt = graph.vwgt.map(|vwgt| non_negative("vwgt", vwgt, entries)).transpose()?;
    for (constraint, total) in findings.vertex_weights.iter_mut().enumerate() {
        let column = vwgt.map(|vwgt| vwgt[constraint..].iter().step_by(graph.ncon));
        *total = column.map_or(vertices.len() as i128, sum);
    }
    let weights = graph.adjwgt.map(|adjwgt| &adjwgt[arcs]);
    (findings.skew, findings.has_loops) =
        symmetry::skew(vertices.start as Idx + base, offsets, targets, weights);
    Ok(findings)
}

fn check_offsets(graph: &Graph, first: usize, offsets: &[Idx]) -> Result<(), String> {
    let (base, end) = (graph.base(), graph.xadj[graph.vertex_count()]);
    let ordered = offsets.iter().zip(&offsets[1..]).fold(true, |all, (a, b)| all & (a <= b));
    if ordered && offsets[0] >= base && offsets[offsets.len() - 1] <= end {
        return Ok(());
    }
    // Offsets outside the ends mean that they go backwards somewhere, if not in this chunk.
    let from = if offsets[0] < base { 0 } else { first };
    let step = graph.xadj[from..].windows(2).position(|pair| pair[1] < pair[0]);
    let at = from + step.unwrap_or(0);
    let (before, value) = (graph.xadj[at], graph.xadj[at + 1]);
    Err(format!("xadj[{}] = {value} is less than xadj[{at}] = {before}", at + 1))
}

#[inline(always)]
fn first_outside(values: &[Idx], least: Idx, most: Idx) -> Option<usize> {
    let outside = |&value: &Idx| (value < least) | (value > most);
    // Without an early exit the compiler vectorises the usual, valid case.
    let any = values.iter().fold(false, |any, value| any | outside(value));
    any.then(|| values.iter().position(outside)).flatten()
}

fn non_negative<'a>(name: &str, array: &'a [Idx], part: Range<usize>) -> Result<&'a [Idx], String> {
    match first_outside(&array[part.clone()], 0, Idx::MAX).map(|at| part.start + at) {
        Some(index) => Err(format!("{name}[{index}] = {} is negative", array[index])),
        None => Ok(&array[part]),
    }
}

fn sum<'a>(values: impl Iterator<Item = &'a Idx>) -> i128 {
    if size_of::<Idx>() == 4 {
        values.map(|&value| wide(value)).sum::<i64>().into()
    } else {
        values.map(|&value| value as i128).sum()
    }
}
