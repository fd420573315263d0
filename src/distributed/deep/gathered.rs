//! Where the engine of one process partitions: a small level on every rank, and later each block on
//! one rank.

use crate::deep::spans::{self, Span};
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Distribution, Run, gather, migrate};
use crate::distributed::levels::Level;
use crate::graph::{BlockMembers, Csr, Request, Targets};
use crate::runtime::{Buffer, Error, Idx, List, Monitor, PhaseTimes, parallel, random};
use crate::solve::{Problem, Settings, Slack, solve_for_spans};
use crate::state::{Home, Homes, PartitionState};

/// On a coarse level a block may differ from its target by at least so many typical vertices.
const LEEWAY: f64 = 1.5;
/// With homes, all blocks of a heavy region use theirs up, and that sum must later travel far. Less
/// scatters the vertices of small blocks.
const LEEWAY_WITH_HOMES: f64 = 1.0;

/// What the blocks of one level are split by.
pub struct Gatherer<'a> {
    pub comm: &'a Comm<'a>,
    pub level: &'a Level,
    /// Whether the level is the input graph, after which no finer one can mend the balance.
    pub is_input: bool,
    pub targets: &'a Targets,
    pub settings: Settings,
}

impl Gatherer<'_> {
    /// Partitions all of the level into blocks for these `spans`. Each rank does so with a seed of
    /// its own, and the best wins. Returns the blocks of the own vertices, and places for the ghosts.
    pub fn split_whole(&self, spans: &[Span]) -> Result<Buffer<u32>, Error> {
        let (comm, level, shard) = (self.comm, self.level, &self.level.shard);
        let (whole, mut homes) = (gather(comm, shard), Homes::default());
        if !level.homes.is_empty() {
            let all = comm
                .all_gather((0..shard.own()).map(|at| Home::pack(level.homes.of(at))).collect());
            homes = Homes::from_fn(all.len(), |vertex| Home::unpack(all[vertex]));
        }
        let seed = random::hash(self.settings.seed, comm.rank() as u64);
        let mut state = solve(
            &whole.view(),
            &homes,
            self.targets,
            spans,
            self.is_input,
            Settings { seed, ..self.settings },
        )?;
        let cost = state.cut(&whole.view()) as f64 + state.homes().cost(state.blocks());
        // What an attempt leaves overloaded, a finer level must pay for.
        let best = comm.rank_of_least(cost * (1.0 + state.block_weights.overload()));
        let blocks = comm.broadcast(best, state.blocks().iter().copied().collect());
        let own = &blocks[shard.ids.clone()];
        Ok(Buffer::from_fn(shard.view().n(), |vertex| own.get(vertex).copied().unwrap_or(0)))
    }

    /// Moves each of the `blocks`, which have these `spans`, to one rank and halves it there `steps`
    /// times over. Returns the new blocks of the own vertices, and places for the ghosts.
    pub fn split_blocks(
        &self,
        blocks: &[u32],
        spans: &[Span],
        steps: u32,
    ) -> Result<Buffer<u32>, Error> {
        let (comm, shard) = (self.comm, &self.level.shard);
        let (k, owners) =
            (spans.len(), Distribution::strided(comm, spans.len(), self.level.stride));
        let members = BlockMembers::new(&blocks[..shard.own()], k);
        let run = |block: usize| Run {
            rank: owners.owner(block),
            key: block as u64,
            vertices: members.members(block),
        };
        let runs: List<Run> = (0..k).map(run).filter(|run| !run.vertices.is_empty()).collect();
        let id = |vertex: Idx| shard.global_id(vertex as usize) as Idx;
        let (moved, projection) = migrate(comm, shard.distribution(comm), &shard.view(), id, &runs);
        let homes = projection.lift(comm, &self.level.homes, moved.own());

        let own = owners.own();
        let mut places = Buffer::from_fn(moved.view().n(), |_| own.len() as u32);
        projection.send(
            comm,
            |vertex| blocks[vertex],
            |vertex, block| places[vertex] = block - own.start as u32,
        );
        let (members, graph) = (BlockMembers::new(&places, own.len() + 1), moved.view());
        let firsts =
            parallel::running_totals(spans.iter().map(|span| spans::offspring(span, steps)));
        let Self { is_input, targets, settings, .. } = *self;
        let results = parallel::map(own.enumerate(), |(place, block)| {
            let offspring = spans::subdivide(&spans[block..=block], steps);
            let settings = Settings { seed: random::hash(settings.seed, block as u64), ..settings };
            let (graph, homes) =
                (members.subgraph(&graph, place), homes.of_members(members.members(place)));
            if graph.starts.is_empty() {
                return Ok(List::new());
            }
            let state = solve(&graph.view(), &homes, targets, &offspring, is_input, settings)?;
            Ok(state.blocks().iter().map(|child| firsts[block] as u32 + child).collect())
        });
        let after = parallel::concat(&results.into_iter().collect::<Result<List<_>, Error>>()?);
        Ok(projection.project(comm, Buffer::zeroed(shard.view().n()), |vertex| after[vertex]))
    }
}

/// Divides `graph` among blocks with these `spans`, in proportion to their `targets` and with what
/// room they have left.
fn solve(
    graph: &Csr,
    homes: &Homes,
    targets: &Targets,
    spans: &[Span],
    is_input: bool,
    settings: Settings,
) -> Result<PartitionState, Error> {
    let share = spans::share_of_slack(&spans[0], targets);
    let leeway = if homes.is_empty() { LEEWAY } else { LEEWAY_WITH_HOMES };
    let slack = Slack { share, vertices: if is_input { 0.0 } else { leeway } };
    let request = Request::uniform(spans.len(), 0.0);
    let piece =
        Problem { graph: *graph, sizes: None, request, targets, homes, initial: None, settings };
    solve_for_spans(&piece, targets, spans, slack, Monitor::new(None), &mut PhaseTimes::default())
}
