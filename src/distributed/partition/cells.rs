//! Small compact cells of a graph, however it is spread.
//!
//! Breadth-first searches from random seeds run in lockstep, and a vertex belongs to the one that
//! reaches it first. That reads each edge once, and needs no ghosts, of which a badly spread graph
//! would have more than vertices.

use crate::distributed::comm::Comm;
use crate::distributed::graph::Distribution;
use crate::graph::Csr;
use crate::runtime::primitives::prefetch;
use crate::runtime::{Buffer, List, random};

/// The cell of a vertex that no search has reached.
pub const NO_CELL: u32 = u32::MAX;
/// Most searches have ended after so many rounds. From then on new ones start in what is left.
const PATIENT_ROUNDS: usize = 32;
const ROUNDS_BETWEEN_SEEDS: usize = 8;
/// What has not been reached after so many rounds stays without a cell.
const MOST_ROUNDS: usize = 64;
/// So does a last share of one in so many vertices, which is not worth further rounds.
const NEGLIGIBLE: usize = 4000;
/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 12;

/// The cells of the own vertices.
pub struct Cells {
    /// Which rank has started which cells. Some numbers stay unused.
    pub distribution: Distribution,
    /// The cell of each own vertex, or [`NO_CELL`].
    pub of_vertex: Buffer<u32>,
    /// The own vertices that have a cell, as they were reached.
    pub order: List<u32>,
    /// The cells at the two ends of one in [`Self::stride`] of the edge ends between cells.
    pub contacts: List<[u32; 2]>,
    pub stride: usize,
}

/// Grows cells of about `size` vertices in the graph of `rows`, whose neighbours have global ids.
pub fn grow(
    comm: &Comm,
    vertices: &Distribution,
    rows: &Csr,
    size: usize,
    mean_degree: usize,
    seed: u64,
) -> Cells {
    let (own, seeds) = (rows.n(), rows.n().div_ceil(size));
    let mut cells = Cells {
        distribution: Distribution::of_counts(comm, seeds + seeds.div_ceil(4)),
        of_vertex: Buffer::from_fn(own, |_| NO_CELL),
        order: List::with_capacity(own + 1),
        contacts: List::new(),
        // Not a multiple of the degree, or it would always sample the same edge of a row.
        stride: mean_degree.max(4) + 1,
    };
    let (mut unused, mut expanded) = (cells.distribution.own(), 0);
    let seed = random::hash(seed, comm.rank() as u64);
    // One seed in each run of vertices, which spreads them evenly if the numbering is local.
    let in_run = |run: usize| {
        run * size + random::below(random::hash(seed, run as u64), size.min(own - run * size))
    };
    (0..seeds)
        .zip(&mut unused)
        .for_each(|(run, cell)| cells.reach(in_run(run) as u32, cell as u32));
    for round in 1..=MOST_ROUNDS {
        let (mut visits, front) = (comm.empty_lists(), &cells.order[expanded..]);
        let expected = front.len() * (mean_degree + 2) / comm.size();
        visits.iter_mut().for_each(|visits: &mut List<_>| visits.reserve(expected));
        for (at, &vertex) in front.iter().enumerate() {
            if at + 2 * LOOKAHEAD < front.len() {
                rows.prefetch_row(front[at + 2 * LOOKAHEAD] as usize);
                rows.prefetch_edges(front[at + LOOKAHEAD] as usize);
                prefetch(&cells.of_vertex, front[at + LOOKAHEAD] as usize);
            }
            let cell = cells.of_vertex[vertex as usize];
            for id in rows.neighbours(vertex as usize) {
                let owner = vertices.owner(id);
                visits[owner].push([(id - vertices.range(owner).start) as u32, cell]);
            }
        }
        expanded = cells.order.len();
        comm.exchange(visits).iter().for_each(|visits| cells.receive(visits));
        let [reached, front] =
            comm.sum([cells.order.len() as i64, (cells.order.len() - expanded) as i64]);
        if vertices.total() - reached as usize <= vertices.total() / NEGLIGIBLE {
            break;
        }
        if front == 0 || (round >= PATIENT_ROUNDS && round % ROUNDS_BETWEEN_SEEDS == 0) {
            let left =
                (0..own as u32).filter(|&vertex| cells.of_vertex[vertex as usize] == NO_CELL);
            let fresh: List<u32> = left.step_by(size.div_ceil(4)).take(unused.len()).collect();
            fresh
                .iter()
                .zip(&mut unused)
                .for_each(|(&vertex, cell)| cells.reach(vertex, cell as u32));
            if front == 0 && !comm.any(!fresh.is_empty()) {
                break;
            }
        }
    }
    cells
}

impl Cells {
    fn reach(&mut self, vertex: u32, cell: u32) {
        self.of_vertex[vertex as usize] = cell;
        self.order.push(vertex);
    }

    /// Takes in `visits`: an own vertex, and the cell of one of its neighbours.
    fn receive(&mut self, visits: &[[u32; 2]]) {
        // Whether a vertex is new is unpredictable, so each is written, and only new ones advance.
        let (mut reached, cells) = (self.order.len(), &mut *self.of_vertex);
        self.order.resize(reached + visits.len().min(cells.len() - reached) + 1, 0);
        let mut touching = self.contacts.len();
        self.contacts.resize(touching + visits.len().div_ceil(self.stride) + 1, [0; 2]);
        for (at, &[vertex, cell]) in visits.iter().enumerate() {
            if let Some(coming) = visits.get(at + 2 * LOOKAHEAD) {
                prefetch(cells, coming[0] as usize);
            }
            let known = cells[vertex as usize];
            cells[vertex as usize] = std::hint::select_unpredictable(known == NO_CELL, cell, known);
            self.order[reached] = vertex;
            reached += usize::from(known == NO_CELL);
        }
        for &[vertex, cell] in visits.iter().step_by(self.stride) {
            self.contacts[touching] = [cell, cells[vertex as usize]];
            touching += usize::from(cells[vertex as usize] != cell);
        }
        self.order.truncate(reached);
        self.contacts.truncate(touching);
    }
}
