//! Every vertex's best move, kept up to date across steps.
//!
//! A vertex with few edges reads them again when a neighbour has moved. One with at least half as
//! many edges as there are blocks has a row of connections instead, which its neighbours update;
//! so all rows together are no larger than twice the edges. The price of a vertex's home counts as a
//! connection to that block.

use crate::balance::ANYWHERE;
use crate::graph::Csr;
use crate::runtime::primitives::{Shared, SharedBytes, widest};
use crate::runtime::{Buffer, Idx, List, parallel, wide};
use crate::state::Homes;
use std::ops::Range;

/// Fewer edges than this are quicker to read than a row is to maintain.
const FEWEST_EDGES_FOR_A_ROW: usize = 16;
/// Updating for a moved vertex's edge costs about this many times what reading an edge does.
const UPDATE_COST: usize = 6;
/// The connections to this many blocks fit in one vector register.
const FEW_BLOCKS: usize = 8;
const NO_ROW: u32 = u32::MAX;
/// A price and a vertex's edges together fit in 32 bits.
const HIGHEST_PRICE: i64 = 1 << 30;
/// Edges in one task.
const ARCS_PER_TASK: usize = 1 << 14;

static ONLY_LANE: [[u32; FEW_BLOCKS]; FEW_BLOCKS] = {
    let (mut masks, mut lane) = ([[0; FEW_BLOCKS]; FEW_BLOCKS], 0);
    while lane < FEW_BLOCKS {
        masks[lane][lane] = u32::MAX;
        lane += 1;
    }
    masks
};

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

/// The best moves in a partition. Connections are counted in narrowed edge weights.
pub struct Gains {
    k: usize,
    /// Edge weights lose this many bits, so that connections fit in 32.
    dropped_bits: u32,
    choices: Buffer<[u32; 3]>,
    row_of: Buffer<u32>,
    rows: Buffer<u32>,
    /// The vertices of each task, and the number of its rows.
    pub pieces: List<Range<usize>>,
    row_counts: List<usize>,
    outdated: Buffer<u8>,
    homes: Homes,
    /// The weight of all edge ends, less every vertex's connection to its own block.
    external: i64,
    /// What brings `external` to twice the cost: each price once, and once more if it is paid.
    prices: i64,
}

impl Gains {
    /// The best moves in the partition `blocks`.
    pub fn new(graph: &Csr, blocks: &[u32], homes: &Homes, k: usize) -> Self {
        let (n, dropped_bits) = (graph.n(), graph.excess_edge_bits(31));
        let pieces = parallel::ranges_by_cost(n, ARCS_PER_TASK, |vertex| 1 + graph.degree(vertex));
        let has_row = |vertex: &usize| graph.degree(*vertex) >= (k / 2).max(FEWEST_EDGES_FOR_A_ROW);
        let row_counts = parallel::map(pieces.iter().cloned(), |own| own.filter(has_row).count());
        let firsts = parallel::running_totals(row_counts.iter().copied());
        let mut row_of = Buffer::resident(n);
        let places = parallel::split(&mut row_of, pieces.iter().map(|piece| piece.len()));
        parallel::for_each(places.into_iter().enumerate(), |(index, row_of)| {
            let mut next = firsts[index] as u32;
            for (vertex, row_of) in pieces[index].clone().zip(row_of) {
                *row_of = if has_row(&vertex) { next } else { NO_ROW };
                next += u32::from(has_row(&vertex));
            }
        });
        let total = graph.edge_weights.map_or(graph.arcs() as i64, |weights| {
            let sum = |weights: &[Idx]| {
                weights
                    .iter()
                    .map(|&weight| i64::from(narrow(wide(weight), dropped_bits)))
                    .sum::<i64>()
            };
            parallel::map(weights.chunks(4 * parallel::GRAIN), sum).iter().sum()
        });
        let mut gains = Self {
            k,
            dropped_bits,
            choices: Buffer::from_fn(n, |_| [0; 3]),
            row_of,
            rows: Buffer::resident(firsts[row_counts.len()] * k),
            pieces,
            row_counts,
            outdated: Buffer::zeroed(n),
            homes: homes.clone(),
            external: total,
            prices: 0,
        };
        if !homes.is_empty() {
            let links = (0..n).filter_map(|at| Some((at, home_link(homes, at, dropped_bits)?)));
            let counted = |(vertex, (home, price)): (usize, (u32, u32))| {
                i64::from(price) * (1 + i64::from(blocks[vertex] != home))
            };
            gains.prices = links.map(counted).sum();
        }
        gains.refresh(graph, blocks, true);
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
        narrow(weight, self.dropped_bits)
    }

    /// The weight of the edges between blocks, and the prices paid.
    pub fn cost(&self) -> i64 {
        (self.external + self.prices) / 2
    }

    /// Takes in `moves`: vertices, now in their `blocks`, with the blocks they left.
    pub fn update(&mut self, graph: &Csr, blocks: &[u32], moves: &[(u32, u32)]) {
        if moves.is_empty() {
            return;
        }
        for &(vertex, from) in moves.iter().take_while(|_| !self.homes.is_empty()) {
            if let Some((home, price)) = home_link(&self.homes, vertex as usize, self.dropped_bits)
            {
                let sign = i64::from(from == home) - i64::from(blocks[vertex as usize] == home);
                self.prices += sign * i64::from(price);
            }
        }
        let arcs = |moves: &[(u32, u32)]| {
            moves.iter().map(|moved| graph.degree(moved.0 as usize)).sum::<usize>()
        };
        let moved_arcs: usize = parallel::map(moves.chunks(parallel::GRAIN / 8), arcs).iter().sum();
        if UPDATE_COST * moved_arcs > graph.arcs() {
            return self.refresh(graph, blocks, true);
        }
        let (rows, outdated) = (Shared::new(&mut self.rows), SharedBytes::new(&mut self.outdated));
        let (k, dropped_bits, row_of) = (self.k, self.dropped_bits, &*self.row_of);
        let cost = |at: usize| 1 + graph.degree(moves[at].0 as usize);
        let tasks = parallel::ranges_by_cost(moves.len(), ARCS_PER_TASK / 4, cost);
        parallel::for_each(tasks.into_iter(), |task| {
            for &(vertex, from) in &moves[task] {
                let to = blocks[vertex as usize];
                outdated.set(vertex as usize, 1);
                graph.for_edges(vertex as usize, |other, weight| {
                    outdated.set(other, 1);
                    if row_of[other] != NO_ROW {
                        let (row, weight) =
                            (row_of[other] as usize * k, narrow(weight, dropped_bits));
                        rows.add(row + from as usize, weight.wrapping_neg());
                        rows.add(row + to as usize, weight);
                    }
                });
            }
        });
        self.refresh(graph, blocks, false);
    }

    /// Finds the best moves of the outdated vertices, or of all with their rows made `afresh`.
    fn refresh(&mut self, graph: &Csr, blocks: &[u32], afresh: bool) {
        let (k, dropped_bits, row_of) = (self.k, self.dropped_bits, &*self.row_of);
        let rows = parallel::split(&mut self.rows, self.row_counts.iter().map(|count| count * k));
        let lengths = || self.pieces.iter().map(|piece| piece.len());
        let choices = parallel::split(&mut self.choices, lengths()).into_iter();
        let pieces = choices.zip(parallel::split(&mut self.outdated, lengths())).zip(rows);
        let homes = &self.homes;
        let scratch = || Buffer::<u32>::zeroed(k);
        let changes =
            parallel::map_with(pieces.zip(&self.pieces), scratch, |sums, (own, piece)| {
                let ((choices, outdated), rows) = own;
                let (mut rows, mut change) = (rows.chunks_mut(k), 0);
                widest(
                    #[inline(always)]
                    || {
                        for (at, choice) in choices.iter_mut().enumerate() {
                            let vertex = piece.start + at;
                            let row = (row_of[vertex] != NO_ROW).then(|| rows.next()).flatten();
                            if std::mem::take(&mut outdated[at]) == 0 && !afresh {
                                continue;
                            }
                            let home = home_link(homes, vertex, dropped_bits);
                            let reader = Reader { graph, blocks, vertex, home, dropped_bits };
                            let new = match row {
                                Some(row) => reader.choose_by_row(row, afresh),
                                None if k <= FEW_BLOCKS => {
                                    reader.choose_by_row(&mut reader.few_sums(), false)
                                }
                                None => reader.choose_by_edges(sums),
                            };
                            change += i64::from(choice[2]) - i64::from(new.internal);
                            let to = if new.strength == 0 { ANYWHERE } else { new.to };
                            *choice = [to, new.strength, new.internal];
                        }
                    },
                );
                change
            });
        self.external += changes.iter().sum::<i64>();
    }
}

/// Finds the best move of one vertex.
struct Reader<'a> {
    graph: &'a Csr<'a>,
    blocks: &'a [u32],
    vertex: usize,
    /// Its home block and its price.
    home: Option<(u32, u32)>,
    dropped_bits: u32,
}

impl Reader<'_> {
    /// Each vertex breaks ties differently, so that no block is everybody's favourite.
    #[inline(always)]
    fn salt(&self) -> u32 {
        (self.vertex as u32).wrapping_mul(0x9e37_79b9) >> 8
    }

    #[inline(always)]
    fn add_edges(&self, sums: &mut [u32]) {
        self.graph.for_narrow_edges(
            self.vertex,
            usize::MAX,
            self.dropped_bits,
            #[inline(always)]
            |other, weight| sums[self.blocks[other] as usize] += weight,
        );
        if let Some((home, price)) = self.home {
            sums[home as usize] += price;
        }
    }

    /// Sums in memory would each wait for the one before.
    #[inline(always)]
    fn few_sums(&self) -> [u32; FEW_BLOCKS] {
        let (home, price) = self.home.unwrap_or((0, 0));
        let mut sums = ONLY_LANE[home as usize % FEW_BLOCKS].map(|mask| price & mask);
        self.graph.for_narrow_edges(
            self.vertex,
            usize::MAX,
            self.dropped_bits,
            #[inline(always)]
            |other, weight| {
                for (sum, mask) in
                    sums.iter_mut().zip(&ONLY_LANE[self.blocks[other] as usize % FEW_BLOCKS])
                {
                    *sum += weight & mask;
                }
            },
        );
        sums
    }

    #[inline(always)]
    fn choose_by_row(&self, row: &mut [u32], afresh: bool) -> Choice {
        if afresh && row.len() <= FEW_BLOCKS {
            row.iter_mut().zip(self.few_sums()).for_each(|(own, sum)| *own = sum);
        } else if afresh {
            row.fill(0);
            self.add_edges(row);
        }
        let (own, salt) = (self.blocks[self.vertex], self.salt());
        let foreign =
            row.iter().zip(0u32..).map(|(&sum, block)| (if block == own { 0 } else { sum }, block));
        let strength = foreign.clone().fold(0, |best, link| best.max(link.0));
        let tie = foreign
            .fold(0, |best, (sum, block)| best.max(if sum == strength { block ^ salt } else { 0 }));
        Choice { to: tie ^ salt, strength, internal: row[own as usize] }
    }

    /// `sums` has a zero for each block, before and after.
    #[inline(always)]
    fn choose_by_edges(&self, sums: &mut [u32]) -> Choice {
        self.add_edges(sums);
        let internal = std::mem::take(&mut sums[self.blocks[self.vertex] as usize]);
        let mut rate = |block: u32| {
            u64::from(std::mem::take(&mut sums[block as usize])) << 32
                | u64::from(block ^ self.salt())
        };
        let at_home = self.home.map_or(0, |home| rate(home.0));
        let neighbours = self.graph.neighbours(self.vertex);
        let best = neighbours.fold(at_home, |best, other| best.max(rate(self.blocks[other])));
        Choice { to: best as u32 ^ self.salt(), strength: (best >> 32) as u32, internal }
    }
}

/// The home block of `vertex`, and its price as connections count it.
#[inline(always)]
fn home_link(homes: &Homes, vertex: usize, dropped_bits: u32) -> Option<(u32, u32)> {
    let home = homes.of(vertex)?;
    let price = home.rounded_price(vertex, 1.0 / (1u64 << dropped_bits) as f32);
    Some((home.block, price.min(HIGHEST_PRICE) as u32))
}

#[inline(always)]
fn narrow(weight: i64, dropped_bits: u32) -> u32 {
    ((weight + ((1 << dropped_bits) - 1)) >> dropped_bits) as u32
}
