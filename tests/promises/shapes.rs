//! Graphs to test on.

use kmpart::Idx;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

pub type Generator = Xoshiro256PlusPlus;

pub fn generator(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
}

/// A graph as a list of edges.
#[derive(Clone)]
pub struct Shape {
    pub n: usize,
    pub edges: Vec<(usize, usize)>,
}

impl Shape {
    pub fn isolated(n: usize) -> Self {
        Self { n, edges: Vec::new() }
    }

    pub fn path(n: usize) -> Self {
        Self { n, edges: (1..n).map(|vertex| (vertex - 1, vertex)).collect() }
    }

    pub fn star(n: usize) -> Self {
        Self { n, edges: (1..n).map(|leaf| (0, leaf)).collect() }
    }

    pub fn grid(width: usize, height: usize, depth: usize) -> Self {
        let (n, layer) = (width * height * depth, width * height);
        let right = (0..n).filter(|at| at % width + 1 < width).map(|at| (at, at + 1));
        let up = (0..n).filter(|at| at % layer + width < layer).map(|at| (at, at + width));
        let behind = (layer..n).map(|at| (at - layer, at));
        Self { n, edges: right.chain(up).chain(behind).collect() }
    }

    /// A square grid with a random diagonal in every cell.
    pub fn triangles(side: usize, random: &mut Generator) -> Self {
        let mut shape = Self::grid(side, side, 1);
        for at in (0..side * (side - 1)).filter(|at| at % side + 1 < side) {
            shape.edges.push(if random.random() {
                (at, at + side + 1)
            } else {
                (at + 1, at + side)
            });
        }
        shape
    }

    /// Like a road network: a spanning tree of a grid, and about a third of its other edges.
    pub fn roads(side: usize, random: &mut Generator) -> Self {
        let mut edges = Vec::new();
        for at in 1..side * side {
            let ways = [(at % side > 0).then(|| at - 1), at.checked_sub(side)];
            let mut ways: Vec<usize> = ways.into_iter().flatten().collect();
            ways.shuffle(random);
            ways.truncate(1 + usize::from(random.random_ratio(1, 3)));
            edges.extend(ways.iter().map(|&other| (other, at)));
        }
        Self { n: side * side, edges }
    }

    /// Preferential attachment, which makes hubs and repeats some edges.
    pub fn skewed(n: usize, random: &mut Generator) -> Self {
        let mut edges = vec![(0, 1)];
        for vertex in 2..n {
            let earlier = edges.len();
            for _ in 0..3 {
                let (one, another) = edges[random.random_range(0..earlier)];
                edges.push((if random.random() { one } else { another }, vertex));
            }
        }
        Self { n: n.max(2), edges }
    }

    /// Both graphs, side by side.
    pub fn beside(mut self, other: &Self) -> Self {
        let first = self.n;
        self.edges.extend(other.edges.iter().map(|&(one, another)| (first + one, first + another)));
        self.n += other.n;
        self
    }

    pub fn copies(&self, count: usize) -> Self {
        (0..count).fold(Self::isolated(0), |all, _| all.beside(self))
    }

    pub fn shuffled(mut self, random: &mut Generator) -> Self {
        let mut names: Vec<usize> = (0..self.n).collect();
        names.shuffle(random);
        self.edges.iter_mut().for_each(|edge| *edge = (names[edge.0], names[edge.1]));
        self
    }

    /// `xadj`, `adjncy`, and for each entry of `adjncy` the index of its edge in `edges`.
    pub fn rows(&self) -> (Vec<Idx>, Vec<Idx>, Vec<usize>) {
        let mut rows = vec![Vec::new(); self.n];
        for (edge, &(one, another)) in self.edges.iter().enumerate() {
            rows[one].push((another as Idx, edge));
            rows[another].push((one as Idx, edge));
        }
        let mut xadj = vec![0];
        rows.iter().for_each(|row| xadj.push(xadj[xadj.len() - 1] + row.len() as Idx));
        let (adjncy, edges) = rows.into_iter().flatten().unzip();
        (xadj, adjncy, edges)
    }
}
