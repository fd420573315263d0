//! Where the shared-memory engine partitions: a small level on every rank, and later each block on
//! one rank.

use super::effort::Effort;
use crate::deep::spans::{self, Span};
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Run, Whole, gather, migrate};
use crate::distributed::levels::Level;
use crate::graph::{BlockMembers, Graph, Targets};
use crate::partition::{Options, Partition, partition};
use crate::policy::Preset;
use crate::runtime::{Buffer, Error, Idx, List, parallel, random, wide};
use crate::state::BlockWeights;

/// On a coarse level a block may exceed its target by at least so many typical vertices.
const LEEWAY: f64 = 1.5;
/// Prices become sizes of up to this much, which keeps them exact enough and their sums small.
const LARGEST_SIZE: f32 = (1 << 20) as f32;

/// What the blocks of one level are split by.
pub struct Splitter<'a> {
    pub targets: &'a Targets,
    /// The whole graph's weight in each constraint.
    pub totals: &'a [i64],
    pub effort: &'a Effort,
    /// Whether the level is the input graph, after which no finer one can mend the balance.
    pub is_input: bool,
    pub seed: u64,
}

impl Splitter<'_> {
    /// Partitions all of `level` into blocks for these `spans`. Each rank does so with a seed of its
    /// own, and the best wins. Returns the blocks of the own vertices, and places for the ghosts.
    pub fn split_whole(
        &self,
        comm: &Comm,
        level: &Level,
        spans: &[Span],
    ) -> Result<Buffer<u32>, Error> {
        let whole = gather(comm, &level.shard);
        let mut graph = whole.graph();
        let seed = random::hash(self.seed, comm.rank() as u64);
        let mut options = Options { preset: self.effort.preset, seed, ..Options::default() };
        let (mut previous, mut sizes) = (List::new(), List::new());
        if !level.homes.is_empty() && spans.len() == self.targets.k() {
            let homes = || (0..level.shard.own()).map(|vertex| level.homes.of(vertex));
            previous = comm.all_gather(
                homes().map(|home| home.map_or(-1, |home| home.block as Idx)).collect(),
            );
            let prices =
                comm.all_gather(homes().map(|home| home.map_or(0.0, |home| home.price)).collect());
            let scale =
                LARGEST_SIZE / prices.iter().fold(1e-12, |most: f32, &price| most.max(price));
            sizes = prices.iter().map(|price| (price * scale) as Idx).collect();
            options.ratio = scale.into();
        }
        if options.ratio > 0.0 {
            (graph.vsize, options.previous) = (Some(&sizes[..]), Some(&previous[..]));
        }
        let Partition { parts, report } = self.solve(&graph, spans, options)?;
        let cost =
            report.cut as f64 + report.migration as f64 / options.ratio.max(f64::MIN_POSITIVE);
        let scores = comm.one_of_each([if report.balanced { 0.0 } else { report.imbalance }, cost]);
        // What an attempt leaves overloaded, a finer level must pay for.
        let score = |rank: usize| (1.0 + scores[rank][0]) * scores[rank][1];
        let best = (0..comm.size()).min_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0);
        let parts = comm.broadcast(best, parts.into_iter().collect());
        let own = &parts[level.shard.distribution.own()];
        Ok(Buffer::from_fn(level.shard.view().n(), |vertex| {
            own.get(vertex).map_or(0, |&part| part as u32)
        }))
    }

    /// Moves each of the `blocks`, which have these `spans`, to one rank and halves it there `steps`
    /// times over. Returns the new blocks of the own vertices, and places for the ghosts.
    pub fn split_blocks(
        &self,
        comm: &Comm,
        level: &Level,
        blocks: &[u32],
        spans: &[Span],
        steps: u32,
    ) -> Result<Buffer<u32>, Error> {
        let (shard, k, ranks) = (&level.shard, spans.len(), comm.size());
        let groups = BlockMembers::new(&blocks[..shard.own()], k);
        let run = |block: usize| Run {
            rank: block * ranks / k,
            key: block as u64,
            vertices: groups.members(block),
        };
        let runs: List<Run> = (0..k).map(run).filter(|run| !run.vertices.is_empty()).collect();
        let id = |vertex: Idx| shard.global_id(vertex as usize) as Idx;
        let (moved, projection) = migrate(comm, &shard.distribution, &shard.view(), id, &runs);

        let sizes = comm.sum_each((0..k).map(|block| groups.members(block).len() as i64).collect());
        let own: List<usize> = (0..k).filter(|block| block * ranks / k == comm.rank()).collect();
        let labels = own
            .iter()
            .zip(0..)
            .flat_map(|(&block, at)| std::iter::repeat_n(at, sizes[block] as usize));
        let labels: List<u32> =
            labels.chain(moved.ghosts.iter().map(|_| own.len() as u32)).collect();
        let (groups, graph) = (BlockMembers::new(&labels, own.len() + 1), moved.view());
        let firsts =
            parallel::running_totals(spans.iter().map(|span| spans::offspring(span, steps)));
        let results = parallel::map(own.iter().enumerate(), |(at, &block)| {
            let offspring = spans::subdivide(&spans[block..=block], steps);
            let seed = random::hash(self.seed, block as u64);
            let preset =
                if self.effort.preset == Preset::Strong { Preset::Default } else { Preset::Fast };
            let whole = Whole::of(&groups.subgraph(&graph, at).view());
            let parts = self
                .solve(&whole.graph(), &offspring, Options { preset, seed, ..Options::default() })?
                .parts;
            Ok(parts.iter().map(|&part| firsts[block] as u32 + part as u32).collect())
        });
        let after = parallel::concat(&results.into_iter().collect::<Result<List<_>, Error>>()?);
        Ok(projection.project(comm, Buffer::zeroed(shard.view().n()), |vertex| after[vertex]))
    }

    /// Divides `graph` among blocks with these `spans`, in proportion to their targets and with what
    /// room they have left.
    fn solve(&self, graph: &Graph, spans: &[Span], options: Options) -> Result<Partition, Error> {
        let (ncon, n) = (graph.ncon, graph.vertex_count().max(1) as f64);
        let mut allowed = BlockWeights::new(spans.len(), self.totals);
        spans::set_limits(&mut allowed, spans, self.targets);
        let (mut shares, mut limits) = (List::filled(spans.len() * ncon, 0.0), allowed.limit);
        for constraint in 0..ncon {
            let weights = graph.vwgt.unwrap_or(&[]).iter().skip(constraint).step_by(ncon);
            let total = weights.map(|&weight| wide(weight)).sum::<i64>() as f64;
            let ideals: List<f64> =
                spans.iter().map(|span| self.targets.of(span, constraint).0).collect();
            let sum = ideals.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            // A graph that is far lighter than its targets has had its weights scaled down.
            let scale = if 2.0 * total <= sum { total / sum } else { 1.0 };
            for (block, ideal) in ideals.iter().enumerate() {
                let (at, fair) = (block * ncon + constraint, total * (ideal / sum));
                let leeway = if self.is_input { 0.0 } else { LEEWAY * total / n };
                shares[at] = ((ideal / sum) as f32).max(f32::MIN_POSITIVE);
                limits[at] =
                    ((limits[at] as f64 * scale) as i64).max((fair + leeway).ceil() as i64);
            }
        }
        let options =
            Options { targets: Some(&shares), limits: Some(&limits), threads: 1, ..options };
        partition(graph, spans.len(), &options)
    }
}
