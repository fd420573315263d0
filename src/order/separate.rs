//! Finding one vertex separator: the multilevel search competes with a breadth-first layer, and
//! flows refine the best of them.

use super::band::Band;
use super::layers::best_layer;
use super::multilevel;
use super::plan::{Plan, Search};
use super::shift::Shifter;
use super::split::{Goal, Split};
use crate::graph::Csr;
use crate::runtime::{List, parallel, random};

/// A layer that costs this many times the multilevel separator ends the search for layers below.
const HOPELESS_RATIO: f64 = 2.0;
/// A layer may be this much above the bar and still skip the multilevel search. More is faster,
/// and trusts layers on meshes where they only won by chance.
const BAR_TOLERANCE: f64 = 1.1;
/// A band is between these many separators wide on each side. A wider one finds a lighter
/// separator, and its flow takes longer.
const BAND_WIDTHS: [f64; 2] = [2.0, 30.0];
/// A flow that leaves less than this share of the separator's weight earns another one.
const WORTH_ANOTHER_FLOW: f64 = 0.9;

/// How breadth-first layers have compared with multilevel separators. A graph's sides are expected
/// to be like the graph, which spares them the search that would lose.
#[derive(Clone, Copy)]
pub enum Layers {
    /// They won, with a cost of up to `bar` times the square root of the graph's weight.
    Winning { bar: f64 },
    /// They came close, or have not been tried.
    Promising,
    /// They lost by far.
    Hopeless,
}

/// The best balanced separator that the plan's attempts find in a graph that is not empty, and how
/// layers did there. `record` is how they did in the graph that it came from.
pub fn separate(
    graph: &Csr,
    plan: &Plan,
    search: &Search,
    record: Layers,
    seed: u64,
) -> (Split, Layers) {
    let goal = Goal::new(plan.side_limit(graph.total_weight), graph.total_weight);
    let attempts = (0..plan.separator_attempts).map(|number| {
        let seed = random::hash(seed, number.into());
        Attempt { goal, search, seed, shuffle: number > 0 }.run(graph, record)
    });
    let best = attempts.min_by(|a, b| goal.score(a.0.weights).total_cmp(&goal.score(b.0.weights)));
    best.expect("there is an attempt")
}

/// One independent search.
pub struct Attempt<'a> {
    pub goal: Goal,
    pub search: &'a Search,
    pub seed: u64,
    /// Whether to cluster in a random order, so that the levels differ from other attempts'.
    pub shuffle: bool,
}

impl Attempt<'_> {
    /// Refines `split` vertex by vertex.
    pub fn shift(&self, graph: &Csr, split: &mut Split) {
        Shifter::default().refine(graph, split, &self.goal, self.search.rounds, |_, _| true);
    }

    fn run(&self, graph: &Csr, record: Layers) -> (Split, Layers) {
        let find_layer = || best_layer(graph, &self.goal, self.seed);
        let find_rivals = || multilevel::search(graph, self);
        let (mut splits, mut layer) = match record {
            Layers::Hopeless => return (self.finish(graph, find_rivals()), record),
            _ if self.search.thorough => parallel::join(find_rivals, find_layer),
            _ => (List::new(), find_layer()),
        };
        let score = self.goal.score(layer.weights);
        let relative_cost = score.cost / (graph.total_weight as f64).sqrt();
        let bar = if let Layers::Winning { bar } = record { bar } else { 0.0 };
        if splits.is_empty() {
            if score.overload == 0 && relative_cost <= BAR_TOLERANCE * bar {
                self.shift(graph, &mut layer);
                return (layer, record);
            }
            splits = find_rivals();
        }
        let rival = self.goal.score(splits[0].weights);
        let record = match score.overload {
            0 if score <= rival => Layers::Winning { bar: bar.max(relative_cost) },
            0 if score.cost <= HOPELESS_RATIO * rival.cost => Layers::Promising,
            // A layer cannot split many components, but further down there may be just one.
            _ if self.search.thorough && (score.overload > 0 || rival.cost == 0.0) => {
                Layers::Promising
            }
            _ => Layers::Hopeless,
        };
        if !matches!(record, Layers::Hopeless) {
            self.shift(graph, &mut layer);
            splits.push(layer);
            self.goal.rank(&mut splits);
        }
        (self.finish(graph, splits), record)
    }

    /// The best of the ranked `splits` after flows have refined the first few, within the limit.
    fn finish(&self, graph: &Csr, mut splits: List<Split>) -> Split {
        let finalists = self.search.finalists.min(splits.len());
        parallel::for_each(splits[..finalists].iter_mut(), |split| {
            let mut band = Band::default();
            for _ in 0..self.search.rounds {
                let before = split.weights[2] as f64;
                let width = self.search.band_share * graph.total_weight as f64;
                let width = width.clamp(BAND_WIDTHS[0] * before, BAND_WIDTHS[1] * before);
                band.refine(graph, split, &self.goal, width as i64);
                if split.weights[2] as f64 >= WORTH_ANOTHER_FLOW * before {
                    break;
                }
            }
        });
        self.goal.rank(&mut splits);
        let mut best = splits.into_iter().next().expect("there is a candidate");
        if self.goal.score(best.weights).overload > 0 {
            best.force_balance(graph, self.goal.limit);
            self.shift(graph, &mut best);
        }
        best
    }
}
