//! The one parallel pass that validates the caller's arrays.

use super::repair::{self, Rows};
use super::{Asymmetry, Csr, Graph, VertexWeights, symmetry};
use crate::runtime::primitives::widest;
use crate::runtime::{Buffer, Error, Idx, List, parallel, wide};
use std::ops::Range;

/// Sums of weights stay below this, so that gains and limits cannot overflow.
pub const LARGEST_SUM: i128 = 1 << 60;
/// Vertices in one task.
const CHUNK: usize = 1 << 12;
/// With several constraints, each is scaled to this mean per vertex before they are added up.
/// More keeps the rounding error smaller, and less keeps the sums smaller.
const MEAN_SCALED_WEIGHT: f64 = 1024.0;

/// A graph that passed the check, with whatever had to be copied to make it a [`Csr`].
pub struct Checked<'a> {
    input: Graph<'a>,
    /// Replaces the edges of `input` if they cannot be read in place.
    copy: Option<Rows>,
    /// See [`combine_constraints`]; empty with one constraint.
    combined_weights: Buffer<i64>,
    /// `ncon` weights for each vertex; empty with one constraint.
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
            _ if !self.combined_weights.is_empty() => {
                (VertexWeights::Summed(&self.combined_weights[..n]), ncon, self.combined_weights[n])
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
    for findings in scan_in_chunks(graph) {
        whole.absorb(&findings.map_err(Error::Input)?);
    }
    let sums = whole.vertex_weights.iter().map(|&sum| ("vwgt", sum));
    let mut sums = sums.chain([("adjwgt", whole.edge_weight), ("vsize", whole.volume)]);
    if let Some((name, sum)) = sums.find(|&(_, sum)| sum > LARGEST_SUM) {
        return Err(Error::Input(format!("{name} adds up to {sum}, more than 2^60")));
    }

    // Weights that are all 1 must not change the method, and cost time to read.
    let has_unit_edges = graph.adjwgt.is_some_and(|adjwgt| {
        let arcs = graph.xadj.last().map_or(0, |&end| (end - graph.base()) as usize);
        whole.edge_weight == arcs as i128 && !parallel::any(&adjwgt[..arcs], |&weight| weight == 0)
    });
    let graph = &Graph { adjwgt: graph.adjwgt.filter(|_| !has_unit_edges), ..*graph };

    let mut repaired = None;
    let mut copy = if whole.checksum != 0 {
        let (rows, edge) = repair::symmetrise(graph);
        if asymmetry == Asymmetry::Refuse {
            return Err(not_symmetric(&edge));
        }
        repaired = Some(edge);
        Some(rows)
    } else {
        (whole.has_loops || graph.base() == 1).then(|| repair::without_base_and_loops(graph))
    };
    // The same holds for a copy, so that it is cut as a file with that graph would be.
    if let Some(rows) = &mut copy {
        rows.weights.take_if(|weights| !parallel::any(weights, |&weight| weight != 1));
    }
    let totals: List<i64> = whole.vertex_weights.iter().map(|&sum| sum as i64).collect();
    let (combined_weights, constraints) = match graph.vwgt {
        Some(vwgt) if graph.ncon > 1 && totals.iter().any(|&total| total > 0) => {
            let constraints = Buffer::from_fn(n * graph.ncon, |at| wide(vwgt[at]));
            (combine_constraints(&constraints, &totals, n), constraints)
        }
        _ => Default::default(),
    };
    // A repair may add the reverse of every edge, and so double the sum.
    let edge_weight_bound = (whole.edge_weight as i64) << u32::from(repaired.is_some());
    Ok(Checked {
        input: *graph,
        copy,
        combined_weights,
        constraints,
        edge_weight_bound,
        totals,
        repaired,
    })
}

/// One weight for each vertex in which every constraint counts equally, followed by their sum.
/// The whole graph has these `totals` and so many `vertices`.
pub fn combine_constraints(constraints: &[i64], totals: &[i64], vertices: usize) -> Buffer<i64> {
    let n = constraints.len() / totals.len();
    let scale = |&total: &i64| MEAN_SCALED_WEIGHT * vertices as f64 / total.max(1) as f64;
    let scales: List<f64> = totals.iter().map(scale).collect();
    let mut combined_weights = Buffer::resident(n + 1);
    parallel::fill(&mut combined_weights[..n], |vertex| {
        let weights = constraints[vertex * totals.len()..].iter().zip(&scales);
        weights.map(|(&weight, scale)| (weight as f64 * scale) as i64 + i64::from(weight > 0)).sum()
    });
    let sums =
        parallel::map(combined_weights[..n].chunks(parallel::GRAIN), |own| own.iter().sum::<i64>());
    combined_weights[n] = sums.iter().sum();
    combined_weights
}

#[cfg(feature = "io")]
impl Graph<'_> {
    /// Fails unless the arrays are a valid, symmetric graph. Unlike [`check`], it sets no limit on
    /// the sums of weights and copies no valid graph.
    pub(crate) fn check_symmetric(&self) -> Result<(), Error> {
        check_lengths(self)?;
        let mut checksum = 0u64;
        for findings in scan_in_chunks(self) {
            checksum = checksum.wrapping_add(findings.map_err(Error::Input)?.checksum);
        }
        if checksum == 0 { Ok(()) } else { Err(not_symmetric(&repair::symmetrise(self).1)) }
    }
}

fn not_symmetric(edge: &str) -> Error {
    Error::Input(format!("the graph is not symmetric: {edge}"))
}

fn scan_in_chunks(graph: &Graph) -> impl IntoIterator<Item = Result<Findings, String>> {
    parallel::map(parallel::ranges(graph.vertex_count(), CHUNK), |chunk| {
        widest(
            #[inline(always)]
            || scan(graph, chunk),
        )
    })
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
    /// Over the whole graph, this is 0 if the graph is symmetric; see [`symmetry::checksum`].
    checksum: u64,
    has_loops: bool,
    edge_weight: i128,
    /// An upper limit on the communication volume.
    volume: i128,
    vertex_weights: List<i128>,
}

impl Findings {
    fn new(ncon: usize) -> Self {
        let vertex_weights = List::filled(ncon, 0);
        Self { checksum: 0, has_loops: false, edge_weight: 0, volume: 0, vertex_weights }
    }

    fn absorb(&mut self, other: &Self) {
        self.checksum = self.checksum.wrapping_add(other.checksum);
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
    (findings.checksum, findings.has_loops) =
        symmetry::checksum(vertices.start as Idx + base, offsets, targets, weights);
    Ok(findings)
}

fn check_offsets(graph: &Graph, first: usize, offsets: &[Idx]) -> Result<(), String> {
    let (base, end) = (graph.base(), graph.xadj[graph.vertex_count()]);
    let ordered = offsets.iter().zip(&offsets[1..]).fold(true, |all, (a, b)| all & (a <= b));
    if ordered && offsets[0] >= base && offsets[offsets.len() - 1] <= end {
        return Ok(());
    }
    // An offset below the first or above the last means a decrease, perhaps in another chunk.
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
