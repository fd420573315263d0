//! A partition of one level. Every move of a vertex goes through it, so that its rules bind all
//! refiners and balancers alike.

use super::boundary::{self, BoundaryVertex, FRESH, INTERIOR, Scan, View};
use super::{BlockWeights, Home, Homes, MoveRules, QuotientGraph, Tension};
use crate::graph::Csr;
use crate::runtime::primitives::{Shared, prefetch};
use crate::runtime::{Buffer, List, parallel};

/// How many moves ahead memory is requested.
const LOOKAHEAD: usize = 4;

/// The move of a vertex between two blocks.
#[derive(Clone, Copy)]
pub struct Move {
    pub vertex: u32,
    pub from: u32,
    pub to: u32,
}

/// A partition that is being worked on.
pub struct PartitionState {
    /// The block of each vertex.
    blocks: Buffer<u32>,
    /// The [boundary mark](super::boundary) of each vertex.
    pub marks: Buffer<u8>,
    /// The [region](super::regions) of each vertex; empty until they are laid out.
    pub regions: Buffer<u8>,
    /// Annealing's Lagrange multiplier for each limit, kept from level to level: what it charges
    /// for a unit of weight in a full block.
    pub multipliers: List<f32>,
    /// By what share annealing last changed the cut, on this level or a coarser one. `None` if the
    /// blocks have been reshaped since.
    pub annealed_share: Option<f64>,
    /// The weights and limits of the blocks.
    pub block_weights: BlockWeights,
    /// What annealing adds to the cut between blocks with distant numbers.
    pub tension: Tension,
    homes: Homes,
    rules: MoveRules,
}

/// A copy has no rules: they describe the state that they were set on.
impl Clone for PartitionState {
    fn clone(&self) -> Self {
        Self {
            blocks: self.blocks.clone(),
            marks: self.marks.clone(),
            regions: self.regions.clone(),
            multipliers: self.multipliers.clone(),
            annealed_share: self.annealed_share,
            block_weights: self.block_weights.clone(),
            tension: self.tension.clone(),
            homes: self.homes.clone(),
            rules: MoveRules::default(),
        }
    }
}

impl PartitionState {
    /// The partition `blocks`, with the limits of `block_weights`.
    pub fn new(graph: &Csr, blocks: Buffer<u32>, mut block_weights: BlockWeights) -> Self {
        block_weights.weigh(graph, &blocks);
        Self {
            blocks,
            marks: Buffer::from_fn(graph.n(), |_| FRESH),
            regions: Buffer::default(),
            multipliers: List::filled(block_weights.load.len(), 0.0),
            annealed_share: None,
            block_weights,
            tension: Tension::default(),
            homes: Homes::default(),
            rules: MoveRules::default(),
        }
    }

    /// The same partition on the finer graph whose vertices have these `parents`. It has no homes.
    pub fn project(self, parents: Buffer<u32>) -> Self {
        let (mut marks, mut blocks) = (Buffer::resident(parents.len()), parents);
        let inherited = if self.regions.is_empty() { 0 } else { blocks.len() };
        let coarse_regions = &*self.regions;
        let regions = Buffer::from_fn(inherited, |vertex| coarse_regions[blocks[vertex] as usize]);
        let pieces = blocks.chunks_mut(parallel::GRAIN).zip(marks.chunks_mut(parallel::GRAIN));
        parallel::for_each(pieces, |(blocks, marks)| {
            let (coarse_blocks, coarse_marks) = (&*self.blocks, &*self.marks);
            for (block, mark) in blocks.iter_mut().zip(marks) {
                *mark = FRESH * u8::from(coarse_marks[*block as usize] != INTERIOR);
                *block = coarse_blocks[*block as usize];
            }
        });
        Self { blocks, marks, regions, homes: Homes::default(), ..self }
    }

    /// Gives the vertices `homes`, and moves the fixed ones there, which may overload a block.
    pub fn set_homes(&mut self, graph: &Csr, homes: Homes) {
        self.homes = homes;
        if self.homes.is_empty() {
            return;
        }
        let astray = parallel::map(parallel::ranges(graph.n(), 4 * parallel::GRAIN), |vertices| {
            let is_astray =
                |&vertex: &usize| !self.homes.admit(vertex, self.blocks[vertex] as usize);
            vertices.filter(is_astray).collect::<List<_>>()
        });
        for &vertex in astray.iter().flatten() {
            if let Some(home) = self.homes.of(vertex) {
                self.move_vertex(graph, vertex, home.block as usize);
            }
        }
    }

    /// Gives one vertex a `home`, and moves it there if it is fixed.
    pub fn set_home(&mut self, graph: &Csr, vertex: usize, home: Option<Home>) {
        self.homes.set(graph.n(), vertex, home);
        if let Some(home) = home.filter(|home| home.is_fixed() && home.block != self.blocks[vertex])
        {
            self.move_vertex(graph, vertex, home.block as usize);
        }
    }

    /// Where the vertices belong. Unlike the rules, homes bind the balancers too.
    #[inline(always)]
    pub fn homes(&self) -> &Homes {
        &self.homes
    }

    /// The block of each vertex.
    #[inline(always)]
    pub fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    /// Gives up all but the block of each vertex.
    pub fn into_blocks(self) -> Buffer<u32> {
        self.blocks
    }

    /// The blocks and their weights.
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View { blocks: &self.blocks, block_weights: &self.block_weights, homes: &self.homes }
    }

    /// Weighs the blocks again, after the weights of the vertices have changed.
    pub fn reweigh(&mut self, graph: &Csr) {
        self.block_weights.weigh(graph, &self.blocks);
    }

    /// Runs `work` with `rules` in force, and then puts the former ones back.
    pub fn with_rules<R>(&mut self, rules: MoveRules, work: impl FnOnce(&mut Self) -> R) -> R {
        let former = std::mem::replace(&mut self.rules, rules);
        let result = work(self);
        self.rules = former;
        result
    }

    /// Whether any rule is in force.
    pub fn has_rules(&self) -> bool {
        !self.rules.are_empty()
    }

    /// Whether its home and the rules let `vertex` move to block `to` on its own. Ask just before the move.
    #[inline(always)]
    pub fn allows(&mut self, graph: &Csr, vertex: usize, to: usize) -> bool {
        self.homes.admit(vertex, to) && self.rules.allow(graph, &self.blocks, vertex, to)
    }

    /// The vertices that the rules want to go along if `vertex` moves to block `to`, or `None` if
    /// they forbid the move even so.
    #[inline(always)]
    pub fn companions(&mut self, graph: &Csr, vertex: usize, to: usize) -> Option<List<u32>> {
        let companions = self.rules.companions(graph, &self.blocks, vertex, to)?;
        let mut movers = companions.iter().map(|&other| other as usize).chain([vertex]);
        let are_free = movers.all(|mover| self.homes.admit(mover, to));
        are_free.then(|| companions.iter().copied().collect())
    }

    /// Makes a move that the rules have allowed, or undoes one. A fixed vertex stays regardless.
    #[inline]
    pub fn move_vertex(&mut self, graph: &Csr, vertex: usize, to: usize) {
        self.move_unmarked(graph, vertex, to);
        self.mark_around(graph, vertex);
    }

    /// Like [`Self::move_vertex`] for a move that may be undone. [`Self::mark_around`] follows if
    /// it stays.
    #[inline(always)]
    pub fn move_unmarked(&mut self, graph: &Csr, vertex: usize, to: usize) {
        if !self.homes.admit(vertex, to) {
            return;
        }
        self.block_weights.transfer(graph, vertex, self.blocks[vertex] as usize, to);
        self.blocks[vertex] = to as u32;
    }

    /// Makes `moves` that only pay together: all, or none if the rules forbid one. Returns which.
    pub fn move_all(&mut self, graph: &Csr, moves: &[Move]) -> bool {
        for (made, step) in moves.iter().enumerate() {
            if !self.allows(graph, step.vertex as usize, step.to as usize) {
                self.undo(graph, &moves[..made]);
                return false;
            }
            self.move_vertex(graph, step.vertex as usize, step.to as usize);
        }
        true
    }

    /// Takes back `moves`, the last one first.
    pub fn undo(&mut self, graph: &Csr, moves: &[Move]) {
        for step in moves.iter().rev() {
            self.move_vertex(graph, step.vertex as usize, step.from as usize);
        }
    }

    /// Makes the moves that `tasks` have found side by side, each for vertices of its own, as far
    /// as the rules allow. Without rules they are made in parallel, and marking is the caller's job.
    /// No task may have moved a fixed vertex.
    pub fn move_batches(&mut self, graph: &Csr, tasks: &[&[Move]]) {
        if self.has_rules() {
            for step in tasks.iter().copied().flatten() {
                if self.allows(graph, step.vertex as usize, step.to as usize) {
                    self.move_unmarked(graph, step.vertex as usize, step.to as usize);
                }
                self.mark_around(graph, step.vertex as usize);
            }
            return;
        }
        let (blocks, entries) = (Shared::new(&mut self.blocks), self.block_weights.load.len());
        // Sums are exact, so how the tasks are grouped may follow the number of threads.
        let groups = tasks.chunks(tasks.len().div_ceil(parallel::width()).max(1));
        let changes = parallel::map(groups, |tasks| {
            let mut changes = List::filled(entries, 0);
            for &Move { vertex, from, to } in tasks.iter().copied().flatten() {
                debug_assert!(self.homes.admit(vertex as usize, to as usize));
                blocks.set(vertex as usize, to);
                BlockWeights::transfer_in(
                    &mut changes,
                    graph,
                    vertex as usize,
                    from as usize,
                    to as usize,
                );
            }
            changes
        });
        for changes in &changes {
            self.block_weights
                .load
                .iter_mut()
                .zip(changes)
                .for_each(|(load, change)| *load += change);
        }
    }

    /// The number of vertices that may be on the boundary.
    pub fn marked_count(&self) -> usize {
        let count =
            |marks: &[u8]| marks.iter().map(|&mark| u32::from(mark != INTERIOR)).sum::<u32>();
        parallel::map(self.marks.chunks(16 * parallel::GRAIN), count).iter().sum::<u32>() as usize
    }

    /// Brings back `marks` that have been hidden from some steps.
    pub fn add_marks(&mut self, marks: &[u8]) {
        self.marks.iter_mut().zip(marks).for_each(|(own, &mark)| *own = mark.max(*own));
    }

    /// Marks `vertex` and its neighbours as [`FRESH`].
    #[inline]
    pub fn mark_around(&mut self, graph: &Csr, vertex: usize) {
        let marks = &mut *self.marks;
        marks[vertex] = FRESH;
        graph.neighbours(vertex).for_each(|other| marks[other] = FRESH);
    }

    /// Requests the memory that moving the `coming` vertices one by one will need.
    #[inline(always)]
    pub fn look_ahead(&self, graph: &Csr, coming: &[u32]) {
        graph.look_ahead(coming, LOOKAHEAD, &self.blocks);
        coming.get(LOOKAHEAD).inspect(|&&vertex| prefetch(&self.marks, vertex as usize));
    }

    /// By how much moving `vertex` to block `to` would lower the cut and the prices paid.
    #[inline]
    pub fn gain(&self, graph: &Csr, vertex: usize, to: usize) -> i64 {
        let (blocks, mut gain) = (&*self.blocks, 0);
        let from = blocks[vertex];
        graph.for_edges(vertex, |other, weight| {
            gain +=
                weight * (i64::from(blocks[other] == to as u32) - i64::from(blocks[other] == from));
        });
        gain + self.homes.saving(vertex, to as u32) - self.homes.saving(vertex, from)
    }

    /// The weight of the edges between blocks.
    pub fn cut(&mut self, graph: &Csr) -> i64 {
        let add = |_: &View, border: BoundaryVertex, sum: &mut i64| *sum += border.external;
        self.scan(graph, Scan::Boundary, |_| true, add).iter().sum::<i64>() / 2
    }

    /// Which blocks touch, and where.
    pub fn quotient_graph(&mut self, graph: &Csr) -> QuotientGraph {
        let view =
            View { blocks: &self.blocks, block_weights: &self.block_weights, homes: &self.homes };
        QuotientGraph::new(graph, &view, &mut self.marks)
    }

    /// See [`boundary::scan`].
    pub fn scan<T: Default + Send>(
        &mut self,
        graph: &Csr,
        scan: Scan,
        wanted: impl Fn(usize) -> bool + Sync,
        visit: impl Fn(&View, BoundaryVertex, &mut T) + Sync,
    ) -> List<T> {
        let view =
            View { blocks: &self.blocks, block_weights: &self.block_weights, homes: &self.homes };
        boundary::scan(&view, &mut self.marks, graph, scan, wanted, visit)
    }
}
