//! Graphs to order, and independent checks of the results.

use kmpart::{Graph, Idx, OrderOptions, Ordering};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

pub type Edges = Vec<(usize, usize)>;

/// A graph that owns its arrays.
pub struct Matrix {
    pub xadj: Vec<Idx>,
    pub adjncy: Vec<Idx>,
    pub weights: Option<Vec<Idx>>,
}

impl Matrix {
    /// Lists each edge at both ends, with any repeats and loops.
    pub fn new(n: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self::from_arcs(n, edges.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]))
    }

    pub fn from_arcs(n: usize, arcs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut rows = vec![Vec::new(); n];
        arcs.into_iter().for_each(|(tail, head)| rows[tail].push(head as Idx));
        let mut xadj = vec![0];
        rows.iter().for_each(|row| xadj.push(xadj[xadj.len() - 1] + row.len() as Idx));
        Self { xadj, adjncy: rows.concat(), weights: None }
    }

    pub fn n(&self) -> usize {
        self.xadj.len() - 1
    }

    pub fn graph(&self) -> Graph<'_> {
        let graph = Graph::new(&self.xadj, &self.adjncy);
        self.weights.as_ref().map_or(graph, |weights| graph.with_vertex_weights(1, weights))
    }

    /// What its ordering with these `options` costs.
    pub fn cost(&self, options: &OrderOptions) -> kmpart::Fill {
        let ordering = kmpart::order(&self.graph(), options).unwrap();
        self.check(&ordering);
        kmpart::measure_fill(&self.graph(), &ordering.perm, options).unwrap()
    }

    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let row = self.xadj[vertex] as usize..self.xadj[vertex + 1] as usize;
        self.adjncy[row].iter().map(|&other| other as usize)
    }

    /// The entries of the Cholesky factor below its diagonal, by walking the elimination tree.
    pub fn fill(&self, ordering: &Ordering) -> usize {
        let (mut parents, mut seen) = (vec![usize::MAX; self.n()], vec![usize::MAX; self.n()]);
        let mut entries = 0;
        for (row, &vertex) in ordering.perm.iter().enumerate() {
            for other in self.neighbours(vertex as usize) {
                let mut column = ordering.iperm[other] as usize;
                while column < row && seen[column] != row {
                    (seen[column], parents[column]) = (row, parents[column].min(row));
                    (column, entries) = (parents[column], entries + 1);
                }
            }
        }
        entries
    }

    /// Checks the permutations, and that every edge stays within a node of the separator tree or
    /// joins it to an ancestor.
    pub fn check(&self, ordering: &Ordering) {
        assert_eq!([ordering.perm.len(), ordering.iperm.len()], [self.n(); 2]);
        for (place, &vertex) in ordering.perm.iter().enumerate() {
            assert_eq!(ordering.iperm[vertex as usize] as usize, place);
        }
        // Tree nodes are numbered as in a binary heap: the children of `i` are `2i` and `2i + 1`.
        fn list_nodes(sizes: &[Idx], node: usize, nodes: &mut Vec<usize>) {
            if node <= sizes.len() {
                list_nodes(sizes, 2 * node + 1, nodes);
                list_nodes(sizes, 2 * node, nodes);
                nodes.extend(std::iter::repeat_n(node, sizes[sizes.len() - node] as usize));
            }
        }
        let mut nodes = Vec::new();
        list_nodes(&ordering.sizes, 1, &mut nodes);
        assert_eq!(nodes.len(), self.n());
        for vertex in 0..self.n() {
            for other in self.neighbours(vertex) {
                let [a, b] = [vertex, other].map(|end| nodes[ordering.iperm[end] as usize]);
                let (upper, lower) = (a.min(b), a.max(b));
                assert_eq!(lower >> (lower.ilog2() - upper.ilog2()), upper);
            }
        }
    }

    /// Checks that no edge joins the sides, and returns the weights of the sides and the separator.
    pub fn weigh(&self, sides: &[Idx]) -> [i64; 3] {
        let mut totals = [0; 3];
        assert_eq!(sides.len(), self.n());
        for (vertex, &side) in sides.iter().enumerate() {
            assert!(self.neighbours(vertex).all(|other| side + sides[other] != 1));
            let weight = self.weights.as_ref().map_or(1, |weights| weights[vertex] as usize);
            totals[side as usize] += weight as i64;
        }
        totals
    }
}

pub fn options<'a>(change: impl FnOnce(&mut OrderOptions<'a>)) -> OrderOptions<'a> {
    let mut options = OrderOptions::default();
    change(&mut options);
    options
}

/// The edges of a grid whose vertices have at most six neighbours.
pub fn grid([nx, ny, nz]: [usize; 3]) -> Edges {
    let axes = [(1, nx), (nx, ny), (nx * ny, nz)];
    let steps = (0..nx * ny * nz).flat_map(|vertex| axes.map(|axis| (vertex, axis)));
    let inside = steps.filter(|&(vertex, (stride, len))| vertex / stride % len + 1 < len);
    inside.map(|(vertex, (stride, _))| (vertex, vertex + stride)).collect()
}

/// The edges of the Delaunay triangulation of `n` random points.
pub fn triangulation(n: usize, random: &mut Xoshiro256PlusPlus) -> Edges {
    let point = |_| delaunator::Point { x: random.random(), y: random.random() };
    let corners = delaunator::triangulate(&(0..n).map(point).collect::<Vec<_>>()).triangles;
    let sides = corners.chunks(3).flat_map(|at| [(at[0], at[1]), (at[1], at[2]), (at[2], at[0])]);
    let mut edges: Edges = sides.map(|(a, b)| (a.min(b), a.max(b))).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// The edges of a matrix with `unknowns` rows for each of the `n` nodes of a mesh.
pub fn blocks(n: usize, edges: &Edges, unknowns: usize) -> Edges {
    let pairs = (0..unknowns).flat_map(|i| (0..unknowns).map(move |j| (i, j)));
    let between = |(i, j)| edges.iter().map(move |&(a, b)| (a + i * n, b + j * n));
    let within = |(i, j)| (0..n).map(move |node| (node + i * n, node + j * n));
    pairs.clone().flat_map(between).chain(pairs.filter(|(i, j)| i < j).flat_map(within)).collect()
}
