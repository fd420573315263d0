//! Separators that are a level set of a breadth-first search across ranks. On structured meshes they
//! run diagonally, and are much lighter than what coarse levels can show.

use super::frontier::Frontier;
use super::sides::{Evenness, Sides};
use crate::distributed::comm::Comm;
use crate::distributed::graph::Shard;
use crate::order::SEPARATOR;
use crate::runtime::{Buffer, List, random};

/// Every layer costs an exchange, so a search gives up after this many.
const MOST_LAYERS: usize = 2000;

/// The best level set around a remote vertex, which is the one farthest from a random vertex.
pub fn best_level_set(comm: &Comm, shard: &Shard, evenness: Evenness, seed: u64) -> Option<Sides> {
    let start = random::hash(seed, 0) as usize % shard.total;
    let remote = LevelStructure::new(comm, shard, start, i64::MAX)?.farthest(comm, shard);
    let graph = shard.view();
    let [total] = comm.sum([(0..shard.own()).map(|vertex| graph.weight(vertex)).sum()]);
    let structure =
        LevelStructure::new(comm, shard, remote, evenness.objective([total, 0, 0]).limit)?;

    let mut inside = 0;
    let level_sets = (1..).zip(&structure.level_sets).map(|(depth, &weight)| {
        inside += weight;
        (depth, evenness.score([inside - weight, total - inside, weight]))
    });
    let (level_set, _) = level_sets.min_by(|a, b| a.1.total_cmp(&b.1))?;
    let labels = Buffer::from_fn(graph.n(), |vertex| match structure.depths[vertex] {
        depth if depth == level_set => SEPARATOR,
        depth => u8::from(depth == 0 || depth > level_set),
    });
    Some(Sides::new(comm, shard, labels))
}

/// The vertices by their distance from a root.
struct LevelStructure {
    /// Each own vertex's distance plus 1, or 0 if it has not been reached.
    depths: Buffer<u32>,
    /// The weight of each level set.
    level_sets: List<i64>,
}

impl LevelStructure {
    /// Searches from the vertex with the global id `root`, until more than `enough` is reached.
    fn new(comm: &Comm, shard: &Shard, root: usize, enough: i64) -> Option<Self> {
        let (graph, own) = (shard.view(), shard.ids.clone());
        let roots = own.contains(&root).then(|| (root - own.start) as u32);
        let mut frontier = Frontier::new(shard, roots.into_iter().collect());
        let (mut level_sets, mut inside) = (List::new(), 0);
        while level_sets.len() < MOST_LAYERS {
            let layer = frontier.layer().iter().map(|&vertex| graph.weight(vertex as usize));
            let [weight] = comm.sum([layer.sum()]);
            if weight == 0 || inside > enough {
                return Some(Self { depths: frontier.depths, level_sets });
            }
            level_sets.push(weight);
            inside += weight;
            frontier.advance(comm, |_| true);
        }
        None
    }

    /// The global id of a vertex of the last level set.
    fn farthest(&self, comm: &Comm, shard: &Shard) -> usize {
        let last = self.level_sets.len() as u32;
        let own = self.depths[..shard.own()].iter().position(|&depth| depth == last);
        comm.max([own.map_or(0, |vertex| shard.global_id(vertex) as i64)])[0] as usize
    }
}
