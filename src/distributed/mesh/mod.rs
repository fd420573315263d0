//! The dual graph of a mesh whose elements are spread over ranks.
//!
//! Each node has a home rank, chosen by a hash. An element travels to the homes of enough of its
//! nodes to meet each of its neighbours in one of them. There the shared-memory code finds the
//! pairs, which go back to their owners. So a rank handles a few times its share of the elements,
//! however badly they are spread.

mod homes;
mod meeting;
#[cfg(test)]
mod tests;

use super::comm::{self, ByRank, Comm, Transport};
use super::graph::{Distribution, fingerprint};
use crate::mesh::{Mesh, MeshGraph};
use crate::runtime::{Error, Idx, List, parallel};
use meeting::Meeting;

/// One rank's elements of a mesh in ParMETIS's form, borrowed and never written.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DistributedMesh<'a> {
    /// The first element of each rank, and the end of the last rank's; the same on all ranks. If it
    /// starts at 1, then offsets and elements count from 1.
    pub elmdist: &'a [Idx],
    /// This rank's elements. Only `eptr` and `eind` are read. Nodes may have any numbers that are
    /// not negative.
    pub elements: Mesh<'a>,
}

impl<'a> DistributedMesh<'a> {
    /// The mesh of which this rank holds `elements`.
    pub fn new(elmdist: &'a [Idx], elements: Mesh<'a>) -> Self {
        Self { elmdist, elements }
    }
}

/// This rank's rows of the graph in which elements are adjacent if they share `ncommon` nodes, and
/// at least one. A node that an element repeats counts each time. Unlike in
/// [`kmpart::dual_graph`](crate::dual_graph), small elements do not lower the bar.
///
/// Every rank must call it, and uses up to `threads` threads (0: the default). An error is the same
/// on all ranks.
pub fn dual_graph(
    transport: &dyn Transport,
    mesh: &DistributedMesh,
    ncommon: usize,
    threads: usize,
) -> Result<MeshGraph, Error> {
    let (Mesh { eptr, eind, .. }, ncommon) = (mesh.elements, ncommon.max(1));
    comm::run(transport, threads, eptr.len() + eind.len(), |comm| {
        let elmdist = fingerprint(mesh.elmdist.iter().map(|&first| first as u64));
        comm.require_same(&[("elmdist", elmdist), ("ncommonnodes", ncommon as u64)])?;
        let distribution = Distribution::read(comm, "elmdist", mesh.elmdist)?;
        let (own, base) = (distribution.own(), mesh.elmdist[0]);
        check(eptr, eind, own.len(), base)?;
        let nodes = |at: usize| &eind[(eptr[at] - base) as usize..(eptr[at + 1] - base) as usize];
        let visitors = homes::send_elements(comm, own, nodes, ncommon);
        let pairs = Meeting::new(visitors, ncommon)?.pairs(comm, &distribution)?;
        collect_rows(comm, pairs, &distribution, base)
    })
}

fn check(eptr: &[Idx], eind: &[Idx], count: usize, base: Idx) -> Result<(), Error> {
    let fail = |message| Err(Error::Input(message));
    if count == 0 {
        return Ok(());
    }
    let Some(eptr) = eptr.get(..=count) else {
        return fail(format!("eptr has {} entries, but {} are needed", eptr.len(), count + 1));
    };
    if eptr[0] != base {
        return fail(format!("eptr[0] = {} must be {base}, like elmdist[0]", eptr[0]));
    }
    if let Some(at) = eptr.windows(2).position(|pair| pair[1] < pair[0]) {
        let (next, before, value) = (at + 1, eptr[at], eptr[at + 1]);
        return fail(format!("eptr[{next}] = {value} is less than eptr[{at}] = {before}"));
    }
    let (len, needed) = (eind.len(), (eptr[count] - base) as usize);
    if len < needed {
        return fail(format!("eind has {len} entries, but {needed} are needed"));
    }
    match eind[..needed].iter().position(|&node| node < 0) {
        Some(at) => fail(format!("eind[{at}] = {} is negative", eind[at])),
        None => Ok(()),
    }
}

/// Delivers the `pairs` of an element and a neighbour, and sorts them into rows without repeats.
fn collect_rows(
    comm: &Comm,
    pairs: ByRank<[Idx; 2]>,
    distribution: &Distribution,
    base: Idx,
) -> Result<MeshGraph, Error> {
    let (pairs, own) = (comm.exchange(pairs), distribution.own());
    let mut cursors = List::filled(own.len(), 0);
    pairs.iter().flatten().for_each(|&[element, _]| cursors[element as usize - own.start] += 1);
    let mut cursors = parallel::running_totals(cursors.into_iter());
    let mut adjncy = List::filled(cursors[own.len()], 0);
    for [element, neighbour] in pairs.into_iter().flatten() {
        let cursor = &mut cursors[element as usize - own.start];
        adjncy[*cursor] = neighbour + base;
        *cursor += 1;
    }
    let (mut xadj, mut start, mut kept) = (List::with_capacity(own.len() + 1), 0, 0);
    xadj.push(base);
    for &end in &cursors[..own.len()] {
        adjncy[start..end].sort_unstable();
        let mut previous = None;
        for at in std::mem::replace(&mut start, end)..end {
            adjncy[kept] = adjncy[at];
            kept += usize::from(previous.replace(adjncy[at]) != Some(adjncy[at]));
        }
        xadj.push(Idx::try_from(kept + base as usize).map_err(|_| Error::OutOfMemory)?);
    }
    adjncy.truncate(kept);
    Ok(MeshGraph { xadj: xadj.into_vec(), adjncy: adjncy.into_vec() })
}
