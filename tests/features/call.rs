//! One call, and the check of what each of its requirements promises.

use crate::shapes::Shape;
use kmpart::{Error, EvaluateOptions, Evaluation, Graph, Idx, Objective, Options, Report};

/// A call, with the arrays that it borrows.
#[derive(Clone)]
pub struct Call {
    pub shape: Shape,
    pub k: usize,
    pub weights: Option<Vec<Idx>>,
    pub sizes: Option<Vec<Idx>>,
    pub options: Options<'static>,
}

pub struct Checked {
    pub parts: Vec<Idx>,
    pub report: Report,
    /// Of the graph in which each group is connected.
    pub facts: Evaluation,
}

pub fn kept<T>(values: impl IntoIterator<Item = T>) -> Option<&'static [T]> {
    Some(values.into_iter().collect::<Vec<_>>().leak())
}

impl Call {
    pub fn new(shape: Shape, k: usize) -> Self {
        Self { shape, k, weights: None, sizes: None, options: Options::default() }
    }

    pub fn with(&self, change: impl FnOnce(&mut Options<'static>)) -> Self {
        let mut call = self.clone();
        change(&mut call.options);
        call
    }

    /// An entry for each vertex: the listed ones, and otherwise -1.
    pub fn labels(&self, listed: &[(usize, Idx)]) -> Option<&'static [Idx]> {
        let mut labels = vec![-1; self.shape.n];
        listed.iter().for_each(|&(vertex, label)| labels[vertex] = label);
        kept(labels)
    }

    pub fn ncon(&self) -> usize {
        self.weights.as_ref().map_or(1, |weights| weights.len() / self.shape.n)
    }

    fn on<R>(&self, shape: &Shape, job: impl FnOnce(&Graph) -> R) -> R {
        let (xadj, adjncy, _) = shape.rows();
        let mut graph = Graph::new(&xadj, &adjncy);
        (graph.ncon, graph.vwgt) = (self.ncon(), self.weights.as_deref());
        graph.vsize = self.sizes.as_deref();
        job(&graph)
    }

    pub fn run(&self) -> Checked {
        self.try_run().unwrap()
    }

    pub fn refusal(&self) -> String {
        match self.try_run() {
            Err(Error::Input(message)) => message,
            _ => panic!("the call is not refused"),
        }
    }

    pub fn try_run(&self) -> Result<Checked, Error> {
        let result =
            self.on(&self.shape, |graph| kmpart::partition(graph, self.k, &self.options))?;
        let (parts, report) = (result.parts, result.report);
        let evaluate = |graph: &Graph| {
            kmpart::evaluate(graph, self.k, &parts, &EvaluateOptions::default()).unwrap()
        };
        let plain = self.on(&self.shape, evaluate);
        let is_volume = self.options.objective == Objective::Volume;
        assert_eq!(report.cut, plain.cut);
        assert_eq!(report.objective, if is_volume { plain.volume } else { plain.cut });
        let mut joined = self.shape.clone();
        joined.edges.extend(self.group_edges());
        let checked = Checked { facts: self.on(&joined, evaluate), parts, report };
        self.check_vertices(&checked);
        self.check_levels(&checked);
        self.check_parts(&checked);
        Ok(checked)
    }

    /// From each vertex of a group to its first.
    fn group_edges(&self) -> Vec<(usize, usize)> {
        let mut firsts = std::collections::HashMap::new();
        let members = self.options.groups.unwrap_or(&[]).iter().enumerate().filter(|it| *it.1 >= 0);
        let edges = members.map(|(vertex, group)| (*firsts.entry(group).or_insert(vertex), vertex));
        edges.filter(|edge| edge.0 != edge.1).collect()
    }

    fn check_vertices(&self, Checked { parts, report, .. }: &Checked) {
        for (vertex, &part) in self.options.fixed.unwrap_or(&[]).iter().enumerate() {
            assert!(part < 0 || parts[vertex] == part, "vertex {vertex} has left its part");
        }
        for (first, member) in self.group_edges() {
            assert_eq!(parts[first], parts[member], "the group of vertex {first} is split");
        }
        let previous = self.options.previous.unwrap_or(&[]).iter().enumerate();
        let moved = previous.filter(|&(vertex, &part)| part >= 0 && part != parts[vertex]);
        let size =
            |(vertex, _): (usize, _)| self.sizes.as_ref().map_or(1, |all| all[vertex] as i128);
        assert_eq!(i128::from(report.migration), moved.map(size).sum::<i128>());
    }

    fn check_levels(&self, Checked { parts, report, .. }: &Checked) {
        let factors = self.options.hierarchy.unwrap_or(&[]);
        assert_eq!(report.level_cuts.len(), factors.len());
        for levels in 1..=factors.len() {
            let node = |vertex: usize| {
                parts[vertex] as usize / factors[levels..].iter().product::<usize>()
            };
            let cut = self.shape.edges.iter().filter(|edge| node(edge.0) != node(edge.1)).count();
            assert_eq!(report.level_cuts[..levels].iter().sum::<i64>(), cut as i64);
        }
    }

    fn check_parts(&self, Checked { report, facts, .. }: &Checked) {
        let options = &self.options;
        let in_pieces = facts.pieces.iter().any(|&pieces| pieces > 1);
        let wants_connected = options.contiguous || options.connected_above_all;
        assert_eq!(report.contiguity_missed, wants_connected && in_pieces && facts.components == 1);
        if options.connected_above_all && facts.components == 1 && options.fixed.is_none() {
            assert!(!in_pieces, "a part is in pieces");
        }
        if options.fixed.is_none() && options.targets.is_none() {
            let filled = facts.pieces.iter().filter(|&&pieces| pieces > 0).count();
            let mut most = self.k.min(self.shape.n - self.group_edges().len());
            if let Some(minimums) = options.minimums.filter(|_| self.weights.is_none()) {
                let spare = self.shape.n - minimums.iter().sum::<i64>() as usize;
                most = most.min(minimums.iter().filter(|&&least| least > 0).count() + spare);
            }
            assert_eq!(filled, most, "a part is empty");
        }
        let must_fit =
            self.weights.is_none() && options.groups.is_none() && !options.connected_above_all;
        assert!(report.balanced || !must_fit, "unit weights are not balanced: {:?}", facts.weights);
        for (at, &weight) in facts.weights.iter().enumerate().filter(|_| report.balanced) {
            let total: i64 = facts.weights.iter().skip(at % self.ncon()).step_by(self.ncon()).sum();
            let target = total as f64 / self.k as f64;
            let allowed = (target * f64::from(1.000_002 + options.imbalance)).max(target.ceil());
            let limit = options.limits.map_or(allowed as i64, |limits| limits[at]);
            assert!(weight <= limit || options.targets.is_some(), "{weight} > {limit}");
            assert!(weight >= options.minimums.map_or(0, |minimums| minimums[at]));
        }
    }
}
