//! The recursion: a separator takes the last places of its subgraph, and each side gets half of the
//! ranks.

use super::options::OrderOptions;
use super::search::Search;
use super::subgraph::{Group, Rows, Subgraph, pack_sides};
use crate::distributed::comm::Comm;
use crate::order::{self, Plan, SEPARATOR};
use crate::runtime::{Error, Idx, List, random};

/// One rank's way from the whole graph down to a subgraph of its own.
pub struct Dissector {
    search: Search,
    /// The plan for that subgraph.
    local_plan: Plan,
    /// The first place of the current subgraph.
    first: usize,
    /// Its node in the tree, unless it lies below a domain.
    node: Option<usize>,
    /// The sizes that this rank reports for all: a binary heap in which the second child is the
    /// side that comes first.
    pub sizes: List<i64>,
    /// The input's id and the place of each vertex that this rank has placed.
    pub placed: List<[Idx; 2]>,
}

impl Dissector {
    /// Checks the options.
    pub fn new(comm: &Comm, options: &OrderOptions) -> Result<Self, Error> {
        let OrderOptions { preset, fewest_operations, .. } = *options;
        let defaults = order::OrderOptions { preset, fewest_operations, ..Default::default() };
        let shared = order::OrderOptions { imbalance: options.imbalance, ..defaults };
        // No solver waits for the sides within one rank, so they need not be more even than usual.
        let local = order::OrderOptions {
            imbalance: options.imbalance.max(defaults.imbalance),
            separator_attempts: options.local_attempts,
            seed: options.seed,
            ..defaults
        };
        Ok(Self {
            search: Search::new(Plan::new(&shared)?, options.shared_attempts),
            local_plan: Plan::new(&local)?,
            first: 0,
            node: Some(0),
            sizes: List::filled((2 << comm.size().ilog2()) - 1, 0),
            placed: List::new(),
        })
    }

    /// Orders the `subgraph` that the ranks of `comm` hold.
    pub fn run(&mut self, comm: &Comm, subgraph: Subgraph) -> Result<(), Error> {
        let total = subgraph.distribution.total();
        let separator_node = self.node.filter(|&node| node < self.sizes.len() / 2);
        if self.node != separator_node {
            self.report_size(comm, total);
        }
        self.node = separator_node;
        if total == 0 {
            return Ok(());
        }
        if comm.size() == 1 {
            return self.order_locally(&subgraph.rows, &subgraph.ids);
        }

        let (mut levels, ids) = subgraph.into_levels(comm);
        let seed =
            random::hash(random::hash(self.local_plan.seed, self.first as u64), total as u64);
        let sides = self.search.separate(comm, &mut levels, seed);
        let mut own = List::filled(3, 0);
        sides.labels[..ids.len()].iter().for_each(|&side| own[side as usize] += 1);
        let (sizes, before) = (comm.sum([own[0], own[1], own[2]]), comm.sum_before(own));
        let [sizes, before] = [&sizes[..], &before].map(|of| [0, 1, 2].map(|at| of[at] as usize));

        self.report_size(comm, sizes[2]);
        let separator = ids.iter().zip(sides.labels.iter()).filter(|entry| *entry.1 == SEPARATOR);
        let places = self.first + sizes[0] + sizes[1] + before[2]..;
        self.placed.extend(separator.zip(places).map(|((&id, _), place)| [id, place as Idx]));

        // If the ranks are odd, the larger side gets one more.
        let middle = (comm.size() + usize::from(sizes[0] > sizes[1])) / 2;
        let groups = [0, 1].map(|side| Group {
            ranks: [0..middle, middle..comm.size()][side].clone(),
            size: sizes[side],
            before: before[side],
        });
        let outgoing = pack_sides(comm, &levels.finest().shard, &ids, &sides.labels, &groups);
        drop((levels, ids, sides));
        let arrived = comm.exchange(outgoing);
        let side = usize::from(comm.rank() >= middle);
        self.first += side * sizes[0];
        self.node = self.node.map(|parent| 2 * parent + 2 - side);
        comm.in_group(side, |group| self.run(group, Subgraph::unpack(group, arrived)))
    }

    fn report_size(&mut self, comm: &Comm, size: usize) {
        if let (Some(node), 0) = (self.node, comm.rank()) {
            self.sizes[node] = size as i64;
        }
    }

    fn order_locally(&mut self, rows: &Rows, ids: &[Idx]) -> Result<(), Error> {
        let order = order::order_csr(&rows.view(), &self.local_plan, 1, None)?.order;
        let places = order.iter().zip(self.first..);
        self.placed.extend(places.map(|(&vertex, place)| [ids[vertex as usize], place as Idx]));
        Ok(())
    }
}
