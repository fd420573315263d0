//! Every vertex's best move, kept up to date across steps.
//!
//! A vertex with few edges reads them again when a neighbour has moved. One with at least half as
//! many edges as there are blocks has a row of connections instead, which its neighbours update;
//! so all rows together are no larger than twice the edges.

use crate::graph::Csr;
use crate::refine::evict::ANYWHERE;
use crate::runtime::primitives::{Shared, SharedBytes};
use crate::runtime::{Buffer, List, TallySpace, parallel};

/// Fewer edges than this are quicker to read than a row is to maintain.
const FEWEST_EDGES_FOR_A_ROW: usize = 16;
const NO_ROW: u32 = u32::MAX;
/// Edges in one task.
const ARCS_PER_TASK: usize = 1 << 14;

/// A vertex's best move.
#[derive(Clone, Copy)]
pub struct Choice {
    /// The other block that it is connected to best, or [`ANYWHERE`].
    pub to: u32,
    /// Its connection to that block.
    pub strength: u32,
    /// Its connection to its own block.
    pub internal: u32,
}

impl Choice {
    /// By how much the move would lower the cut.
    #[inline(always)]
    pub fn gain(&self) -> i64 {
        i64::from(self.strength) - i64::from(self.internal)
    }
}

/// The vertices in one task.
pub fn piece(graph: &Csr) -> usize {
    (ARCS_PER_TASK * graph.n() / graph.arcs().max(1)).clamp(16, parallel::GRAIN)
}

pub struct Gains {
    k: usize,
    /// Edge weights lose this many bits, so that connections fit in 32.
    shift: u32,
    choices: Buffer<[u32; 3]>,
    row_of: Buffer<u32>,
    rows: Buffer<u32>,
    outdated: Buffer<u8>,
    /// The sum of all vertices' internal connections.
    internal: i64,
    /// The sum of all connections.
    total: i64,
}

impl Gains {
    /// The best moves in the partition `blocks`.
    pub fn new(graph: &Csr, blocks: &[u32], k: usize) -> Self {
        let (n, piece) = (graph.n(), piece(graph));
        let shift = graph.edge_shift(31);
        let has_row = |vertex: usize| {
            graph.degree(vertex)
                >= (k / crate::tune!("JROWK", 2) as usize)
                    .max(crate::tune!("JROW", FEWEST_EDGES_FOR_A_ROW) as usize)
        };
        let counts = parallel::map(parallel::ranges(n, piece), |own| {
            own.filter(|&vertex| has_row(vertex)).count()
        });
        let mut gains = Self {
            k,
            shift,
            choices: Buffer::zeroed(n),
            row_of: Buffer::zeroed(n),
            rows: Buffer::zeroed(counts.iter().sum::<usize>() * k),
            outdated: Buffer::from_fn(n, |_| 1),
            internal: 0,
            total: 0,
        };
        let firsts = parallel::running_totals(counts.iter().copied());
        let rows = parallel::split(&mut gains.rows, counts.iter().map(|count| count * k));
        let totals = parallel::map(
            gains.row_of.chunks_mut(piece).zip(rows).enumerate(),
            |(index, (row_of, rows))| {
                let (mut used, mut total) = (0, 0);
                for (vertex, row_of) in (index * piece..).zip(row_of) {
                    graph.for_edges(vertex, |_, weight| total += i64::from(narrow(weight, shift)));
                    *row_of = NO_ROW;
                    if has_row(vertex) {
                        let row = &mut rows[used * k..][..k];
                        graph.for_edges(vertex, |other, weight| {
                            row[blocks[other] as usize] += narrow(weight, shift)
                        });
                        *row_of = (firsts[index] + used) as u32;
                        used += 1;
                    }
                }
                total
            },
        );
        gains.total = totals.iter().sum();
        gains.refresh(graph, blocks);
        gains
    }

    /// The best move of `vertex`.
    #[inline(always)]
    pub fn of(&self, vertex: usize) -> Choice {
        let [to, strength, internal] = self.choices[vertex];
        Choice { to, strength, internal }
    }

    /// An edge weight as connections count it.
    #[inline(always)]
    pub fn narrow(&self, weight: i64) -> u32 {
        narrow(weight, self.shift)
    }

    /// The cut, in narrowed edge weights.
    pub fn cut(&self) -> i64 {
        (self.total - self.internal) / 2
    }

    /// Takes in `moves`: vertices, now in their `blocks`, with the blocks they left.
    pub fn update(&mut self, graph: &Csr, blocks: &[u32], moves: &List<(u32, u32)>) {
        if moves.is_empty() {
            return;
        }
        let (rows, outdated) = (Shared::new(&mut self.rows), SharedBytes::new(&mut self.outdated));
        let (k, shift, row_of) = (self.k, self.shift, &*self.row_of);
        parallel::for_each(moves.chunks(piece(graph)), |moves| {
            for &(vertex, from) in moves {
                let to = blocks[vertex as usize];
                outdated.set(vertex as usize, 1);
                graph.for_edges(vertex as usize, |other, weight| {
                    outdated.set(other, 1);
                    if row_of[other] != NO_ROW {
                        let (row, weight) = (row_of[other] as usize * k, narrow(weight, shift));
                        rows.add(row + from as usize, weight.wrapping_neg());
                        rows.add(row + to as usize, weight);
                    }
                });
            }
        });
        self.refresh(graph, blocks);
    }

    fn refresh(&mut self, graph: &Csr, blocks: &[u32]) {
        let (k, shift, piece, row_of, rows) =
            (self.k, self.shift, piece(graph), &*self.row_of, &*self.rows);
        let pieces =
            self.choices.chunks_mut(piece).zip(self.outdated.chunks_mut(piece)).enumerate();
        let changes = parallel::map_with(
            pieces,
            TallySpace::default,
            |space, (index, (choices, outdated))| {
                let mut change = 0;
                for (vertex, (choice, outdated)) in
                    (index * piece..).zip(choices.iter_mut().zip(outdated))
                {
                    if std::mem::take(outdated) == 0 {
                        continue;
                    }
                    let own = blocks[vertex];
                    // Each vertex breaks ties differently, so that no block is everybody's favourite.
                    let (salt, mut best) = ((vertex as u32).wrapping_mul(0x9e37_79b9) >> 8, 0u64);
                    let mut consider = |block: u32, strength: u32| {
                        let key = u64::from(strength) << 32 | u64::from(block ^ salt);
                        best = best.max(if block == own { 0 } else { key });
                    };
                    let internal = if row_of[vertex] == NO_ROW {
                        let mut tally = space.start(graph.degree(vertex) + 1);
                        tally.add(own, 0);
                        graph.for_edges(vertex, |other, weight| {
                            tally.add(blocks[other], narrow(weight, shift).into())
                        });
                        let links = tally.finish();
                        links[1..].iter().for_each(|link| consider(link.0, link.1 as u32));
                        links[0].1 as u32
                    } else {
                        let row = &rows[row_of[vertex] as usize * k..][..k];
                        (0..).zip(row).for_each(|(block, &strength)| consider(block, strength));
                        row[own as usize]
                    };
                    change += i64::from(internal) - i64::from(choice[2]);
                    let strength = (best >> 32) as u32;
                    *choice = [
                        if strength == 0 { ANYWHERE } else { best as u32 ^ salt },
                        strength,
                        internal,
                    ];
                }
                change
            },
        );
        self.internal += changes.iter().sum::<i64>();
    }
}

#[inline(always)]
fn narrow(weight: i64, shift: u32) -> u32 {
    ((weight + ((1 << shift) - 1)) >> shift) as u32
}
