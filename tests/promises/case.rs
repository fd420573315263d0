//! One call, and the check of everything that any call promises.

use crate::shapes::Shape;
use kmpart::{
    EvaluateOptions, Evaluation, Graph, Idx, Objective, Options, Partition, Report, evaluate,
    partition,
};

/// The library rounds tolerances and targets to 32 bits, so its limits can differ by this factor.
const ROUNDING: f64 = 1.000_002;

/// A call, with the arrays that it borrows.
#[derive(Clone)]
pub struct Case {
    pub shape: Shape,
    pub k: usize,
    pub ncon: usize,
    pub weights: Option<Vec<Idx>>,
    /// One weight for each edge of the shape.
    pub edge_weights: Option<Vec<Idx>>,
    pub sizes: Option<Vec<Idx>>,
    pub targets: Option<Vec<f32>>,
    pub limits: Option<Vec<i64>>,
    pub options: Options<'static>,
}

/// A result that has passed the checks, with an independent evaluation of it.
pub struct Checked {
    pub parts: Vec<Idx>,
    pub report: Report,
    pub facts: Evaluation,
}

impl Checked {
    pub fn extra_pieces(&self) -> usize {
        self.facts.pieces.iter().map(|pieces| pieces.saturating_sub(1)).sum()
    }

    pub fn most_neighbours(&self) -> usize {
        self.facts.neighbours.iter().copied().max().unwrap()
    }

    pub fn lightest(&self) -> i64 {
        self.facts.weights.iter().copied().min().unwrap()
    }
}

impl Case {
    pub fn new(shape: Shape, k: usize) -> Self {
        let (weights, edge_weights, sizes, targets, limits) = Default::default();
        let options = Options::default();
        Self { shape, k, ncon: 1, weights, edge_weights, sizes, targets, limits, options }
    }

    /// Gives each vertex `ncon` weights: `weight(vertex, constraint)`.
    pub fn weighted(self, ncon: usize, mut weight: impl FnMut(usize, usize) -> Idx) -> Self {
        let weights = (0..self.shape.n * ncon).map(|at| weight(at / ncon, at % ncon)).collect();
        Self { ncon, weights: Some(weights), ..self }
    }

    pub fn with(&self, change: impl FnOnce(&mut Options)) -> Self {
        let mut case = self.clone();
        change(&mut case.options);
        case
    }

    pub fn starting_from(&self, parts: Vec<Idx>) -> Self {
        self.with(|options| options.initial = Some(parts.leak()))
    }

    /// Partitions, and checks the result.
    pub fn run(&self) -> Checked {
        let (xadj, adjncy, edges) = self.shape.rows();
        let at_ends = |weights: &Vec<Idx>| edges.iter().map(|&edge| weights[edge]).collect();
        let adjwgt: Option<Vec<Idx>> = self.edge_weights.as_ref().map(at_ends);
        let mut graph = Graph::new(&xadj, &adjncy);
        (graph.ncon, graph.vwgt) = (self.ncon, self.weights.as_deref());
        (graph.adjwgt, graph.vsize) = (adjwgt.as_deref(), self.sizes.as_deref());
        let mut options = self.options;
        (options.targets, options.limits) = (self.targets.as_deref(), self.limits.as_deref());
        let Partition { parts, report, .. } = partition(&graph, self.k, &options).unwrap();

        let is_volume = options.objective == Objective::Volume;
        graph.adjwgt = graph.adjwgt.filter(|_| !is_volume);
        let facts = evaluate(&graph, self.k, &parts, &EvaluateOptions::default()).unwrap();
        assert_eq!(report.cut, facts.cut);
        assert_eq!(report.objective, if is_volume { facts.volume } else { facts.cut });
        let checked = Checked { parts, report, facts };
        self.check_pieces(&checked);
        self.check_balance(&checked);
        checked
    }

    fn share(&self, part: usize, constraint: usize) -> f64 {
        let at = part * self.ncon + constraint;
        match (&self.targets, &self.limits) {
            (Some(targets), _) => targets[at].into(),
            (None, Some(limits)) => limits[at] as f64,
            (None, None) => 1.0,
        }
    }

    fn check_pieces(&self, checked: &Checked) {
        let is_used = |&part: &usize| (0..self.ncon).any(|at| self.share(part, at) > 0.0);
        let used = (0..self.k).filter(is_used).count();
        let filled = || (0..self.k).filter(|&part| checked.facts.pieces[part] > 0);
        assert!(filled().all(|part| is_used(&part)), "a part without a target has vertices");
        assert_eq!(filled().count(), used.min(self.shape.n), "a part is empty");
        let in_pieces = checked.facts.components == 1 && checked.extra_pieces() > 0;
        assert_eq!(checked.report.contiguity_missed, self.options.contiguous && in_pieces);
    }

    /// Checks that the report tells the truth about the balance, and that a miss is bounded.
    pub fn check_balance(&self, checked: &Checked) {
        let largest_share = self.largest_vertex_share();
        let mut is_overloaded = false;
        for constraint in 0..self.ncon {
            let load = |part: usize| checked.facts.weights[part * self.ncon + constraint] as f64;
            let total: f64 = (0..self.k).map(load).sum();
            let shares: f64 = (0..self.k).map(|part| self.share(part, constraint)).sum();
            for part in 0..self.k {
                let target = total * self.share(part, constraint) / shares;
                let allowed = match &self.limits {
                    Some(limits) => limits[part * self.ncon + constraint] as f64,
                    None => (target * f64::from(1.0 + self.options.imbalance)).max(target.ceil()),
                };
                let must_fit = self.weights.is_none() && self.limits.is_none();
                // With one constraint this is the documented bound: the target plus the heaviest
                // vertex. With several, a vertex that is too heavy in one constraint may displace
                // the same share of another, in whole units.
                let most = if checked.report.balanced || must_fit {
                    allowed
                } else if self.ncon == 1 {
                    allowed.max(target + largest_share * total)
                } else {
                    allowed.max((target + largest_share * total).ceil())
                };
                let load = load(part);
                assert!(load <= most * ROUNDING, "part {part} is too heavy: {load} > {most}");
                is_overloaded |= load > (allowed / ROUNDING).round() || load > allowed;
            }
        }
        assert!(
            checked.report.balanced || is_overloaded,
            "a balanced result is reported as a miss"
        );
    }

    /// The largest share that one vertex has of any constraint's total weight.
    fn largest_vertex_share(&self) -> f64 {
        let Some(weights) = &self.weights else { return 1.0 / self.shape.n as f64 };
        let share = |constraint| {
            let column = weights.iter().skip(constraint).step_by(self.ncon).map(|&at| at as f64);
            column.clone().fold(0.0, f64::max) / column.sum::<f64>().max(1.0)
        };
        (0..self.ncon).map(share).fold(0.0, f64::max)
    }
}
