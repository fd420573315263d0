//! Seeded graphs, held whole so that the tests can check the results.

use kmpart::{Graph, Idx};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use std::collections::{BTreeMap, BTreeSet};

pub type Random = Xoshiro256PlusPlus;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// For each vertex its neighbours, with the weights of the edges.
#[derive(Clone)]
pub struct Rows(pub Vec<Vec<(usize, Idx)>>);

impl Rows {
    pub fn of_edges(n: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut rows = vec![Vec::new(); n];
        for (one, another) in edges.into_iter().filter(|edge| edge.0 != edge.1) {
            rows[one].push((another, 1));
            rows[another].push((one, 1));
        }
        Self(rows)
    }

    pub fn grid([x, y, z]: [usize; 3]) -> Self {
        let edges = (0..x * y * z).flat_map(|at| {
            let steps = [(at % x > 0, 1), (at / x % y > 0, x), (at >= x * y, x * y)];
            steps.into_iter().filter(|step| step.0).map(move |step| (at, at - step.1))
        });
        Self::of_edges(x * y * z, edges)
    }

    /// A grid with half of its vertices also joined to a diagonal neighbour, so that it is no lattice.
    pub fn unstructured([x, y, z]: [usize; 3], random: &mut Random) -> Self {
        let mut rows = Self::grid([x, y, z]);
        for at in (0..x * y * z).filter(|at| at % x > 0 && at / x % y > 0) {
            if random.random() {
                rows.0[at].push((at - x - 1, 1));
                rows.0[at - x - 1].push((at, 1));
            }
        }
        rows
    }

    /// Preferential attachment, with repeated edges.
    pub fn with_hubs(n: usize, random: &mut Random) -> Self {
        let mut edges = vec![(0, 1)];
        for vertex in (2..n).flat_map(|vertex| [vertex; 3]) {
            let (one, another) = edges[random.random_range(0..edges.len())];
            edges.push((vertex, if random.random() { one } else { another }));
        }
        Self::of_edges(n, edges)
    }

    /// A graph of about `n` vertices, of any kind.
    pub fn any(n: usize, random: &mut Random) -> Self {
        let mut anywhere = |count: usize| -> Vec<_> {
            (0..count).map(|_| (random.random_range(0..n), random.random_range(0..n))).collect()
        };
        let (sparse, dense) = (anywhere(n / 3), anywhere(3 * n));
        let rows = match random.random_range(0..9) {
            0 | 1 => Self::grid([n.isqrt(), n.isqrt(), 1]),
            2 => Self::grid([8, 8, n.div_ceil(64)]),
            3 => Self::grid([n, 1, 1]),
            4 => Self::with_hubs(n, random),
            5 => Self::of_edges(n, (1..n).map(|leaf| (0, leaf))),
            6 => Self::of_edges(n, sparse),
            7 => Self::of_edges(n, dense),
            _ => Self::of_edges(n, []),
        };
        if random.random() { rows.shuffled(random) } else { rows }
    }

    pub fn n(&self) -> usize {
        self.0.len()
    }

    /// The same graph, numbered at random.
    pub fn shuffled(&self, random: &mut Random) -> Self {
        let mut numbers: Vec<usize> = (0..self.n()).collect();
        numbers.shuffle(random);
        let mut rows = vec![Vec::new(); self.n()];
        for (row, &number) in self.0.iter().zip(&numbers) {
            rows[number] = row.iter().map(|&(other, weight)| (numbers[other], weight)).collect();
        }
        Self(rows)
    }

    /// Gives the edges weights from 0 to `most`.
    pub fn weigh_edges(&mut self, most: usize) {
        for (vertex, row) in self.0.iter_mut().enumerate() {
            for (other, weight) in row {
                *weight = ((vertex + *other) * 2_654_435_761 % (most + 1)) as Idx;
            }
        }
    }

    pub fn cut(&self, parts: &[Idx]) -> i64 {
        let ends = self.0.iter().zip(parts).flat_map(|(row, &part)| {
            row.iter().filter(move |edge| parts[edge.0] != part).map(|edge| edge.1 as i128)
        });
        (ends.sum::<i128>() / 2) as i64
    }

    /// How many more connected pieces than parts there are.
    pub fn strays(&self, parts: &[Idx]) -> usize {
        let (mut is_seen, mut pieces) = (vec![false; self.n()], 0);
        for root in 0..self.n() {
            pieces += usize::from(!is_seen[root]);
            let mut stack = vec![root];
            while let Some(vertex) = stack.pop() {
                if !std::mem::replace(&mut is_seen[vertex], true) {
                    let others = self.0[vertex].iter().map(|edge| edge.0);
                    stack.extend(others.filter(|&other| parts[other] == parts[vertex]));
                }
            }
        }
        pieces - parts.iter().collect::<BTreeSet<_>>().len()
    }

    /// The most parts that one part touches.
    pub fn most_neighbours(&self, parts: &[Idx]) -> usize {
        let mut touched: BTreeMap<Idx, BTreeSet<Idx>> = BTreeMap::new();
        for (row, &part) in self.0.iter().zip(parts) {
            let others = row.iter().map(|edge| parts[edge.0]).filter(|&other| other != part);
            touched.entry(part).or_default().extend(others);
        }
        touched.values().map(BTreeSet::len).max().unwrap_or(0)
    }

    /// The parts that the shared-memory call finds.
    pub fn serial_parts(&self, k: usize) -> Vec<Idx> {
        let [xadj, adjncy, _] = self.arrays(0..self.n(), 0);
        kmpart::partition(&Graph::new(&xadj, &adjncy), k, &Default::default()).unwrap().parts
    }

    /// The cut that the shared-memory call finds.
    pub fn serial_cut(&self, k: usize) -> i64 {
        self.cut(&self.serial_parts(k))
    }

    /// `xadj`, `adjncy` and `adjwgt` of some `vertices`.
    pub fn arrays(&self, vertices: std::ops::Range<usize>, base: Idx) -> [Vec<Idx>; 3] {
        let rows = &self.0[vertices];
        let mut xadj = vec![base];
        rows.iter().for_each(|row| xadj.push(xadj[xadj.len() - 1] + row.len() as Idx));
        let edges = rows.iter().flatten().map(|&(other, weight)| (other as Idx + base, weight));
        let (adjncy, adjwgt) = edges.unzip();
        [xadj, adjncy, adjwgt]
    }
}
