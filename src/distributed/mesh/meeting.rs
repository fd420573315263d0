//! The elements that have come to one rank, as a mesh for the shared-memory code.

use crate::distributed::comm::{ByRank, Comm};
use crate::distributed::graph::{Distribution, IdSet};
use crate::mesh::{self, Mesh, View};
use crate::runtime::{Buffer, Error, Idx, List};

/// A mesh with nodes that are numbered without gaps.
pub struct Meeting {
    /// The global id of each element, ascending.
    ids: List<Idx>,
    eptr: List<Idx>,
    eind: List<Idx>,
    ncommon: usize,
}

impl Meeting {
    /// The mesh of the `visitors`, as [`send_elements`](super::homes::send_elements) returns them.
    pub fn new(visitors: ByRank<Idx>, ncommon: usize) -> Result<Self, Error> {
        let corners = || visitors.iter().flat_map(|list| elements(list)).flat_map(|(_, of)| of);
        let (count, last) =
            corners().fold((0, 0), |(count, last), &node| (count + 1, node.max(last)));
        let nodes = IdSet::new(last as usize + 1, count, corners().copied());

        let (mut ids, mut eptr, mut eind) = (List::new(), List::filled(1, 0), List::new());
        eind.reserve(count);
        let mut next_private = nodes.ids().len();
        for list in visitors {
            for (id, corners) in elements(&list) {
                eind.extend(corners.iter().map(|&node| nodes.place(node) as Idx));
                // METIS's rule asks less of an element with `ncommon` nodes or fewer. A node that
                // no other element has makes it larger, and changes no overlap.
                if ncommon > 1 && corners.len() <= ncommon {
                    eind.resize(eind.len() + ncommon + 1 - corners.len(), next_private as Idx);
                    next_private += 1;
                }
                ids.push(id);
                eptr.push(Idx::try_from(eind.len()).map_err(|_| Error::OutOfMemory)?);
            }
        }
        if ids.len().max(next_private) > i32::MAX as usize {
            return Err(Error::OutOfMemory);
        }
        Ok(Self { ids, eptr, eind, ncommon })
    }

    /// For the owner of each element, the pairs of it and a neighbour that has come here too.
    pub fn pairs(
        self,
        comm: &Comm,
        distribution: &Distribution,
    ) -> Result<ByRank<[Idx; 2]>, Error> {
        let Self { ids, eptr, eind, ncommon } = self;
        let (mesh, zeros) = (Mesh::new(&eptr, &eind), |len| Some(Buffer::<Idx>::zeroed(len)));
        // Asking for one thread starts none, and leaves this rank's pool in use.
        let (xadj, adjncy) = mesh::graph_arrays(&mesh, View::Dual { ncommon }, 1, zeros)?;
        drop((eptr, eind));
        let mut pairs = comm.empty_lists();
        for (&id, row) in ids.iter().zip(xadj.windows(2)) {
            let neighbours = adjncy[row[0] as usize..row[1] as usize].iter();
            pairs[distribution.owner(id as usize)]
                .extend(neighbours.map(|&neighbour| [id, ids[neighbour as usize]]));
        }
        Ok(pairs)
    }
}

/// The id and the nodes of each element in a message.
fn elements(mut message: &[Idx]) -> impl Iterator<Item = (Idx, &[Idx])> {
    std::iter::from_fn(move || {
        let ([id, count], rest) = message.split_first_chunk()?;
        let nodes;
        (nodes, message) = rest.split_at(*count as usize);
        Some((*id, nodes))
    })
}
