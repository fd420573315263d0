//! Validating the arrays of all ranks.

use super::repair::{self, Rows};
use super::{DistributedGraph, Distribution};
use crate::distributed::comm::Comm;
use crate::graph::{
    Asymmetry, Csr, Graph, LARGEST_SUM, VertexWeights, combine_constraints, symmetry,
};
use crate::runtime::primitives::widest;
use crate::runtime::{Buffer, Error, Idx, List, parallel, random, wide};
use std::ops::Range;

/// This rank's rows of a graph that passed the check.
pub struct Checked<'a> {
    /// Who owns which vertices.
    pub distribution: Distribution,
    /// The caller's arrays, cut to their lengths. One that any rank has, all have.
    pub input: Graph<'a>,
    /// Replaces the edges of `input` if they cannot be read in place.
    copy: Option<Rows>,
    /// With several constraints, one weight for each vertex in which all count equally, and the
    /// weights themselves.
    blend: Option<(Buffer<i64>, Buffer<i64>)>,
    /// The whole graph's weight in each constraint of [`Self::rows`].
    pub totals: List<i64>,
    has_vertex_weights: bool,
    /// Names an edge that was one-sided, if the graph was repaired; the same on all ranks.
    pub repaired: Option<String>,
}

impl Checked<'_> {
    /// Where each of [`Self::rows`] starts, and where the last one ends.
    pub fn offsets(&self) -> &[Idx] {
        self.copy.as_ref().map_or(self.input.xadj, |rows| &rows.offsets)
    }

    /// The own rows, counted from 0 and without self loops. Their neighbours have global ids, so
    /// this is no graph for the shared-memory engine. If all vertices weigh nothing, each weighs 1.
    pub fn rows(&self) -> Csr<'_> {
        let (offsets, targets, edge_weights) = match &self.copy {
            Some(rows) => (&*rows.offsets, &*rows.targets, rows.weights.as_deref()),
            None => (self.input.xadj, self.input.adjncy, self.input.adjwgt),
        };
        let n = self.distribution.own().len();
        let sum = |values: &[Idx]| values.iter().map(|&value| wide(value)).sum();
        let (weights, total_weight) = match (&self.blend, self.input.vwgt) {
            (Some((blend, _)), _) => (VertexWeights::Summed(blend), blend.iter().sum()),
            (_, Some(vwgt)) if self.has_vertex_weights => (VertexWeights::Input(vwgt), sum(vwgt)),
            _ => (VertexWeights::Unit, n as i64),
        };
        Csr {
            starts: &offsets[..n],
            ends: &offsets[offsets.len() - n..],
            targets,
            edge_weights,
            weights,
            ncon: self.totals.len(),
            constraints: self.blend.as_ref().map_or(&[], |blend| &blend.1),
            total_weight,
            edge_weight_bound: edge_weights.map_or(targets.len() as i64, sum),
        }
    }
}

/// A hash of some values, by which ranks compare their arguments.
pub fn fingerprint(values: impl IntoIterator<Item = u64>) -> u64 {
    values.into_iter().fold(0, random::hash)
}

/// Validates `graph` on all ranks. A rank copies its edges only if they count from 1, have self
/// loops or need repair.
pub fn check<'a>(
    comm: &Comm,
    graph: &DistributedGraph<'a>,
    asymmetry: Asymmetry,
) -> Result<Checked<'a>, Error> {
    let vtxdist = fingerprint(graph.vtxdist.iter().map(|&first| first as u64));
    comm.require_same(&[("vtxdist", vtxdist), ("ncon", graph.rows.ncon as u64)])?;
    let (distribution, base) = (Distribution::read(comm, "vtxdist", graph.vtxdist)?, graph.base());
    let input = cut_to_length(comm, &graph.rows, distribution.own().len(), base)?;
    let mut totals = add_up_weights(comm, &input)?;

    let pieces = parallel::ranges(distribution.own().len(), parallel::GRAIN / 4);
    let (mut checksum, mut has_loops) = (0i64, false);
    for findings in parallel::map(pieces, |vertices| scan_edges(&distribution, &input, vertices)) {
        let (sum, loops) = findings?;
        (checksum, has_loops) = (checksum.wrapping_add(sum), has_loops | loops);
    }
    let (mut copy, mut repaired) = (None, None);
    if comm.sum([checksum]) != [0] {
        let (rows, edge) = repair::symmetrise(comm, &distribution, &input, base);
        (copy, repaired) = (Some(rows), Some(first_description(comm, edge)));
    } else if has_loops || base == 1 {
        copy = Some(repair::without_base_and_loops(&distribution, &input));
    }
    if let (Some(edge), Asymmetry::Refuse) = (&repaired, asymmetry) {
        return Err(Error::Input(format!("the graph is not symmetric: {edge}")));
    }

    let has_vertex_weights = totals.iter().any(|&total| total > 0);
    if !has_vertex_weights {
        totals = List::filled(1, distribution.total() as i64);
    }
    let several = input.vwgt.filter(|_| totals.len() > 1);
    let blend = several.map(|vwgt| blend(vwgt, &totals, distribution.total()));
    Ok(Checked { distribution, input, copy, blend, totals, has_vertex_weights, repaired })
}

/// The `rows` of `n` vertices with valid offsets, and with arrays of exactly their lengths.
fn cut_to_length<'a>(
    comm: &Comm,
    rows: &Graph<'a>,
    n: usize,
    base: Idx,
) -> Result<Graph<'a>, Error> {
    let fail = |message| Err(Error::Input(message));
    if rows.ncon == 0 {
        return fail("ncon = 0 must be at least 1".into());
    }
    let front = |name: &str, array: &'a [Idx], needed: usize| {
        let len = array.len();
        let short = || Error::Input(format!("{name} has {len} entries, but {needed} are needed"));
        array.get(..needed).ok_or_else(short)
    };
    let xadj = front("xadj", rows.xadj, if n == 0 { 0 } else { n + 1 })?;
    if xadj.first().is_some_and(|&first| first != base) {
        return fail(format!("xadj[0] = {} must be {base}, like vtxdist[0]", xadj[0]));
    }
    if let Some(at) = xadj.windows(2).position(|pair| pair[1] < pair[0]) {
        let (next, before, value) = (at + 1, xadj[at], xadj[at + 1]);
        return fail(format!("xadj[{next}] = {value} is less than xadj[{at}] = {before}"));
    }
    let arcs = xadj.last().map_or(0, |end| (end - base) as usize);
    let given = comm.sum([rows.adjwgt, rows.vwgt, rows.vsize].map(|array| array.is_some().into()));
    let weights = |name: &str, array: Option<&'a [Idx]>, given: i64, needed: usize| {
        let array = (given > 0).then(|| front(name, array.unwrap_or(&[]), needed)).transpose()?;
        match array.unwrap_or(&[]).iter().enumerate().find(|entry| *entry.1 < 0) {
            Some((at, value)) => Err(Error::Input(format!("{name}[{at}] = {value} is negative"))),
            None => Ok(array),
        }
    };
    Ok(Graph {
        xadj,
        adjncy: front("adjncy", rows.adjncy, arcs)?,
        adjwgt: weights("adjwgt", rows.adjwgt, given[0], arcs)?,
        vwgt: weights("vwgt", rows.vwgt, given[1], n.saturating_mul(rows.ncon))?,
        vsize: weights("vsize", rows.vsize, given[2], n)?,
        ..*rows
    })
}

/// The whole graph's weight in each constraint; empty without vertex weights.
fn add_up_weights(comm: &Comm, rows: &Graph) -> Result<List<i64>, Error> {
    let column = |array: Option<&[Idx]>, first: usize, stride: usize| -> i128 {
        array.unwrap_or(&[]).iter().skip(first).step_by(stride).map(|&value| value as i128).sum()
    };
    let constraints = 0..rows.vwgt.map_or(0, |_| rows.ncon);
    let sums = [column(rows.adjwgt, 0, 1), column(rows.vsize, 0, 1)].into_iter();
    let sums = sums.chain(constraints.map(|constraint| column(rows.vwgt, constraint, rows.ncon)));
    // In halves, so that no sum over the ranks can overflow.
    let halves = sums.map(|sum| sum.min(2 * LARGEST_SUM) as i64);
    let halves = comm.sum_each(halves.flat_map(|sum| [sum >> 31, sum % (1 << 31)]).collect());
    let sums = halves.chunks(2).map(|halves| (i128::from(halves[0]) << 31) + i128::from(halves[1]));
    if let Some(at) = sums.clone().position(|sum| sum > LARGEST_SUM) {
        let name = ["adjwgt", "vsize", "vwgt"][at.min(2)];
        return Err(Error::Input(format!("{name} adds up to more than 2^60")));
    }
    Ok(sums.skip(2).map(|sum| sum as i64).collect())
}

/// Checks the neighbours of some `vertices`. Returns whether one is a self loop, after a checksum in
/// which the two ends of an edge cancel.
fn scan_edges(
    distribution: &Distribution,
    rows: &Graph,
    vertices: Range<usize>,
) -> Result<(i64, bool), Error> {
    let (base, first) = (rows.base(), distribution.own().start);
    let row = |vertex: usize| (rows.xadj[vertex] - base) as usize;
    let (arcs, last) =
        (row(vertices.start)..row(vertices.end), (distribution.total() - 1) as Idx + base);
    let is_outside = |target: &Idx| (*target < base) | (*target > last);
    if rows.adjncy[arcs.clone()].iter().fold(false, |any, target| any | is_outside(target)) {
        let at = arcs.start + rows.adjncy[arcs].iter().take_while(|t| !is_outside(t)).count();
        let message = format!("adjncy[{at}] = {} is not a vertex", rows.adjncy[at]);
        return Err(Error::Input(format!("{message} from {base} to {last}")));
    }
    let offsets = &rows.xadj[vertices.start..=vertices.end];
    let (id, weights) =
        ((first + vertices.start) as Idx + base, rows.adjwgt.map(|all| &all[arcs.clone()]));
    // The hash sees 32 bits of an id, so it may take an edge for a loop. That only costs a copy.
    let (checksum, has_loops) = widest(
        #[inline(always)]
        || symmetry::checksum(id, offsets, &rows.adjncy[arcs], weights),
    );
    Ok((checksum as i64, has_loops))
}

/// The description of the lowest rank that has one.
fn first_description(comm: &Comm, own: Option<String>) -> String {
    let [lowest] = comm.max([own.as_ref().map_or(i64::MIN, |_| -(comm.rank() as i64))]);
    let own = own.filter(|_| lowest == -(comm.rank() as i64)).unwrap_or_default();
    String::from_utf8_lossy(&comm.all_gather(own.bytes().collect())).into_owned()
}

fn blend(vwgt: &[Idx], totals: &[i64], vertices: usize) -> (Buffer<i64>, Buffer<i64>) {
    let constraints = Buffer::from_fn(vwgt.len(), |at| wide(vwgt[at]));
    let mut blended = combine_constraints(&constraints, totals, vertices);
    blended.truncate(vwgt.len() / totals.len());
    (blended, constraints)
}
