use super::sides::{Evenness, Sides};
use super::{OrderOptions, greedy, order};
use crate::distributed::graph::{self, Shard};
use crate::distributed::{DistributedGraph, ThreadRank, Transport, comm, on_threads};
use crate::graph::{Asymmetry, Graph};
use crate::order::SEPARATOR;
use crate::policy::Preset;
use crate::runtime::{Buffer, Error, Idx, random};

/// A whole graph, which every rank of a test knows.
struct Sample {
    xadj: Vec<Idx>,
    adjncy: Vec<Idx>,
    weights: Option<Vec<Idx>>,
}

impl Sample {
    fn new(n: usize, edges: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut rows = vec![Vec::new(); n];
        for (one, other) in edges {
            rows[one].push(other as Idx);
            rows[other].push(one as Idx);
        }
        let ends = rows.iter().scan(0, |end, row| Some((*end += row.len() as Idx, *end).1));
        Self { xadj: [0].into_iter().chain(ends).collect(), adjncy: rows.concat(), weights: None }
    }

    /// A grid whose vertex `at` gets the number `at * stride`, modulo their number.
    fn grid([width, height, depth]: [usize; 3], stride: usize) -> Self {
        let n = width * height * depth;
        let steps = [(1, width), (width, height), (width * height, depth)];
        let edges = steps.into_iter().flat_map(|(step, len)| {
            (0..n).filter(move |at| at / step % len + 1 < len).map(move |at| (at, at + step))
        });
        Self::new(n, edges.map(|(one, other)| (one * stride % n, other * stride % n)))
    }

    fn random(n: usize, edges: usize, seed: u64) -> Self {
        let end = |at: usize| random::below(random::hash(seed, at as u64), n);
        Self::new(n, (0..edges).filter(|_| n > 0).map(|at| (end(2 * at), end(2 * at + 1))))
    }

    fn n(&self) -> usize {
        self.xadj.len() - 1
    }

    fn even_spread(&self, ranks: usize) -> Vec<Idx> {
        (0..=ranks).map(|rank| (rank * self.n() / ranks) as Idx).collect()
    }

    /// This rank's places, and the sizes.
    fn order_on(
        &self,
        rank: &ThreadRank,
        vtxdist: &[Idx],
        options: &OrderOptions,
    ) -> Result<(Vec<Idx>, Vec<Idx>), Error> {
        let own = vtxdist[rank.rank()] as usize..vtxdist[rank.rank() + 1] as usize;
        let (start, end) = (self.xadj[own.start], self.xadj[own.end]);
        let xadj: Vec<_> = self.xadj[own.start..=own.end].iter().map(|at| at - start).collect();
        let mut rows = Graph::new(&xadj, &self.adjncy[start as usize..end as usize]);
        rows.vwgt = self.weights.as_ref().map(|weights| &weights[own.clone()]);
        let mut places = vec![-1; own.len()];
        let outcome = order(rank, &DistributedGraph::new(vtxdist, rows), options, &mut places);
        assert!(outcome.is_ok() || places.iter().all(|&place| place == -1));
        outcome.map(|report| (places, report.sizes))
    }

    /// All places and the sizes, once they have passed every check.
    fn ordered(&self, vtxdist: &[Idx], options: &OrderOptions) -> (Vec<Idx>, Vec<Idx>) {
        let ranks = vtxdist.len() - 1;
        let results = on_threads(ranks, |rank| self.order_on(rank, vtxdist, options).unwrap());
        let (places, sizes): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        assert_eq!(sizes, vec![sizes[0].clone(); ranks]);
        let (places, sizes) = (places.concat(), sizes[0].clone());
        assert_eq!(sizes.len(), (2 << ranks.ilog2()) - 1);

        let mut weights = vec![0; self.n()];
        for (vertex, &place) in places.iter().enumerate() {
            weights[place as usize] =
                self.weights.as_ref().map_or(1, |all| all[vertex].max(1)).into();
        }
        assert!(!weights.contains(&0), "the places are a permutation");
        let mut tree =
            Tree { sizes: &sizes, weights, imbalance: options.imbalance, starts: vec![] };
        tree.lay_out(sizes.len() - 1);
        assert_eq!(tree.starts.len(), self.n());
        for (vertex, row) in self.xadj.windows(2).enumerate() {
            for &other in &self.adjncy[row[0] as usize..row[1] as usize] {
                assert!(tree.starts[places[vertex] as usize] <= places[other as usize] as usize);
            }
        }
        (places, sizes)
    }
}

struct Tree<'a> {
    sizes: &'a [Idx],
    /// The weight at each place.
    weights: Vec<i128>,
    imbalance: f32,
    /// For each place so far, where the subtree of its node starts.
    starts: Vec<usize>,
}

impl Tree<'_> {
    /// Appends a node's subtree, checks that its sides are even, and returns its weight.
    fn lay_out(&mut self, node: usize) -> i128 {
        let start = self.starts.len();
        if let Some(pair) = node.checked_sub(self.sizes.len().div_ceil(2)) {
            let [left, right] = [0, 1].map(|side| self.lay_out(2 * pair + side));
            let limit = (1.0 + f64::from(self.imbalance)) * (left + right) as f64 / 2.0;
            assert!(
                left.max(right) as f64 <= limit || left.abs_diff(right) <= 1,
                "{left}, {right}"
            );
        }
        self.starts.resize(self.starts.len() + self.sizes[node] as usize, start);
        self.weights[start..self.starts.len()].iter().sum()
    }
}

fn one_thread() -> OrderOptions {
    OrderOptions { threads: 1, ..OrderOptions::default() }
}

#[test]
fn small_graphs_get_true_even_separators_on_any_ranks() {
    for seed in 0..30 {
        let draw = |what: u64, bound: usize| random::below(random::hash(seed, what), bound);
        let n = [0, 1, 4, 30, 150][draw(0, 5)];
        let mut sample = match draw(1, 3) {
            0 => Sample::random(n, n * draw(2, 8) / 2, seed),
            1 => Sample::new(n, (1..n).map(|leaf| (0, leaf))),
            _ => Sample::grid([n, 3, 1], 1),
        };
        let n = sample.n();
        let weight = |vertex| [0, 1, 5, i32::MAX as Idx][draw(100 + vertex as u64, 4)];
        sample.weights = (draw(3, 3) == 0).then(|| (0..n).map(weight).collect());
        let ranks = if seed % 30 == 0 { 64 } else { 1 + draw(4, 9) };
        let firsts = (1..ranks).map(|rank| draw(1000 + rank as u64, n + 1));
        let mut vtxdist: Vec<_> = firsts.chain([0, n]).map(|first| first as Idx).collect();
        vtxdist.sort();
        let imbalance = [0.0, 0.1, 0.5][draw(5, 3)];
        let shared_attempts = draw(6, 3) as u32;
        sample
            .ordered(&vtxdist, &OrderOptions { imbalance, shared_attempts, seed, ..one_thread() });
    }
}

#[test]
fn a_scattered_mesh_gets_a_straight_separator() {
    let sample = Sample::grid([200, 64, 1], 7919);
    let (_, sizes) = sample.ordered(&sample.even_spread(3), &one_thread());
    assert!(sizes[2] <= 66, "{sizes:?}");
}

#[test]
fn a_cube_is_cut_diagonally_on_any_number_of_threads() {
    let sample = Sample::grid([23, 23, 23], 1);
    let ordered =
        |threads| sample.ordered(&[0, 3000, 12_167], &OrderOptions { threads, ..one_thread() });
    let alone = ordered(1);
    assert!(alone.1[2] < 23 * 23, "{:?}", alone.1);
    assert!(alone == ordered(3));
}

#[test]
fn a_thick_separator_is_thinned_where_it_lies() {
    let (sample, vtxdist) = (Sample::grid([8, 21, 1], 1), [0, 75, 75, 90, 168]);
    let weights = on_threads(4, |rank| {
        let own = vtxdist[rank.rank()] as usize..vtxdist[rank.rank() + 1] as usize;
        let (start, end) = (sample.xadj[own.start], sample.xadj[own.end]);
        let xadj: Vec<_> = sample.xadj[own.start..=own.end].iter().map(|at| at - start).collect();
        let rows = Graph::new(&xadj, &sample.adjncy[start as usize..end as usize]);
        comm::run(rank, 1, 0, |comm| {
            let input =
                graph::check(comm, &DistributedGraph::new(&vtxdist, rows), Asymmetry::Refuse)?;
            let shard = &Shard::new(comm, input.distribution.clone(), &input.rows());
            let label = |vertex| [0, SEPARATOR, 1][shard.global_id(vertex) / 56];
            let mut sides = Sides::new(comm, shard, Buffer::from_fn(shard.view().n(), label));
            greedy::refine(comm, shard, &mut sides, Evenness { imbalance: 0.2 });
            let (graph, labels) = (shard.view(), &sides.labels);
            let is_crossing =
                |at: usize| graph.neighbours(at).any(|to| labels[at] + labels[to] == 1);
            assert!(!(0..shard.own()).any(is_crossing));
            Ok(sides.weights)
        })
    });
    let [left, right, separator] = weights[0].clone().unwrap();
    assert!(separator <= 16 && 10 * left.max(right) <= 6 * (left + right), "{weights:?}");
}

#[test]
fn a_failure_at_any_step_reaches_all_ranks() {
    let sample = Sample::grid([4, 4, 1], 1);
    let failures = (0..).take_while(|&step| {
        let outcomes = on_threads(3, |rank| {
            if rank.rank() == step as usize % 3 {
                rank.fail_after(step, Error::OutOfMemory);
            }
            sample.order_on(rank, &[0, 10, 10, 16], &one_thread()).err()
        });
        assert_eq!(outcomes, vec![outcomes[0].clone(); 3]);
        outcomes[0] == Some(Error::OutOfMemory)
    });
    assert!(failures.count() >= 20);
}

#[test]
fn one_rank_orders_as_one_process_does_under_every_setting() {
    let sample = Sample::grid([150, 4, 2], 1);
    for preset in [Preset::Fast, Preset::Default, Preset::Strong] {
        for fewest_operations in [false, true] {
            let options = OrderOptions { preset, fewest_operations, ..one_thread() };
            let serial = crate::OrderOptions { preset, fewest_operations, ..Default::default() };
            let expected = crate::order(&Graph::new(&sample.xadj, &sample.adjncy), &serial);
            assert_eq!(sample.ordered(&[0, 1200], &options).0, expected.unwrap().iperm);
            sample.ordered(&sample.even_spread(3), &options);
        }
    }
}

#[test]
fn ranks_must_agree_on_the_preset_and_the_goal() {
    let sample = Sample::grid([4, 4, 1], 1);
    for (name, odd) in [
        ("the preset", OrderOptions { preset: Preset::Fast, ..one_thread() }),
        ("fewest_operations", OrderOptions { fewest_operations: true, ..one_thread() }),
    ] {
        let outcomes = on_threads(2, |rank| {
            sample.order_on(rank, &[0, 8, 16], &[one_thread(), odd][rank.rank()])
        });
        for outcome in outcomes {
            assert!(outcome.unwrap_err().to_string().contains(name));
        }
    }
}
