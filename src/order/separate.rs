//! The multilevel search for a vertex separator, after Karypis and Kumar, "A Fast and High Quality
//! Multilevel Scheme for Partitioning Irregular Graphs".
//!
//! Several bisections of the coarsest graph become separators, and are refined as separators on
//! every level, where the worse half of them drops out. On the finest level a breadth-first layer
//! competes with them, and flows refine the best.

use super::band::Band;
use super::layers::best_layer;
use super::plan::{Plan, Search};
use super::shift::Shifter;
use super::split::{Goal, Score, Split};
use crate::bisect::{Bisector, Effort};
use crate::coarsen::{self, Level, Method, Step};
use crate::graph::{Csr, Room};
use crate::runtime::parallel::{self, Stash};
use crate::runtime::{List, random};
use crate::tune;

/// One thread's scratch space.
#[derive(Default)]
pub struct Tools {
    bisector: Bisector,
    shifter: Shifter,
    band: Band,
}

/// How breadth-first layers compare with multilevel separators. A graph's sides are expected to be
/// like the graph, which spares them the search that would lose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layers {
    Winning,
    Promising,
    Hopeless,
}

/// The best separator that the plan's attempts find in a graph that is not empty, and how layers
/// did there. `layers` is how they did in the graph that it came from.
pub fn separate(
    graph: &Csr,
    plan: &Plan,
    search: &Search,
    layers: Layers,
    seed: u64,
    tools: &Stash<Tools>,
) -> (Split, Layers) {
    let goal = Goal::new(plan.side_limit(graph.total_weight), graph.total_weight);
    let attempts = (0..plan.separator_attempts).map(|number| {
        let seed = random::hash(seed, number.into());
        Attempt { goal, search, seed, shuffle: number > 0, tools }.run(graph, layers)
    });
    let best = attempts.min_by(|a, b| goal.score(a.0.weights).total_cmp(&goal.score(b.0.weights)));
    best.expect("there is an attempt")
}

struct Attempt<'a> {
    goal: Goal,
    search: &'a Search,
    seed: u64,
    /// Whether to cluster in a random order, so that the levels differ from other attempts'.
    shuffle: bool,
    tools: &'a Stash<Tools>,
}

impl Attempt<'_> {
    fn run(&self, graph: &Csr, mut layers: Layers) -> (Split, Layers) {
        let find_layer = || best_layer(graph, &self.goal, self.seed);
        let (mut splits, layer) = match layers {
            Layers::Hopeless => (self.multilevel(graph), None),
            Layers::Winning if !self.search.thorough => (List::new(), Some(find_layer())),
            _ if self.search.thorough => {
                parallel::join(|| self.multilevel(graph), || Some(find_layer()))
            }
            _ => (self.multilevel(graph), Some(find_layer())),
        };
        if let Some(mut layer) = layer {
            let score = self.score(&layer);
            if splits.is_empty() && score.overload > 0 {
                splits = self.multilevel(graph);
            }
            layers = match splits.first().map(|rival| self.score(rival)) {
                None => Layers::Winning,
                // One layer cannot split several components, but its sides may be connected.
                Some(_) if score.overload > 0 && self.search.thorough => Layers::Promising,
                Some(rival) if score <= rival => Layers::Winning,
                Some(rival)
                    if score.overload == 0 && score.cost <= tune!("OLH", 1.6) * rival.cost =>
                {
                    Layers::Promising
                }
                Some(_) => Layers::Hopeless,
            };
            if layers != Layers::Hopeless {
                self.shift(graph, &mut layer, &mut self.tools.lend().space);
                splits.push(layer);
                self.rank(&mut splits);
            }
        }
        let finalists = if layers == Layers::Winning && !self.search.thorough {
            0
        } else {
            self.search.finalists.min(splits.len())
        };
        parallel::for_each(splits[..finalists].iter_mut(), |split| {
            let width = (self.search.band_share * graph.total_weight as f64).clamp(
                tune!("OFW", 2) * split.weights[2] as f64,
                tune!("OFX", 30) * split.weights[2] as f64,
            );
            let tools = &mut self.tools.lend().space;
            for _ in 0..tune!("OFI", 1) as u32 {
                let before = split.weights[2] as f64;
                tools.band.refine(graph, split, &self.goal, width as i64);
                if tune!("OSA", 0) > 0.0 {
                    self.shift(graph, split, tools);
                }
                if split.weights[2] as f64 > tune!("OFG", 0.9) * before {
                    break;
                }
            }
        });
        self.rank(&mut splits);
        (splits.into_iter().next().expect("there is a candidate"), layers)
    }

    /// The candidates that reach the finest level, best first.
    fn multilevel(&self, graph: &Csr) -> List<Split> {
        let mut levels = self.coarsen(graph);
        let coarsest = levels.last().map_or(*graph, |level| level.graph.view());
        let mut splits = self.refine_all(&coarsest, self.search.candidates, |tools, candidate| {
            self.start(&coarsest, &mut tools.bisector, candidate)
        });
        while let Some(Level { parents, .. }) = levels.pop() {
            let finer = levels.last().map_or(*graph, |level| level.graph.view());
            let count = splits.len().div_ceil(2).max(self.search.finalists).min(splits.len());
            splits = self.refine_all(&finer, count, |_, rank| splits[rank].project(&parents));
        }
        splits
    }

    fn coarsen(&self, graph: &Csr) -> List<Level> {
        let mut levels: List<Level> = List::new();
        let coarsest = if self.search.candidates > 1 {
            (graph.n() / tune!("OCD", 60) as usize)
                .clamp(tune!("OCMIN", 100) as usize, tune!("OCMAX", 2000) as usize)
        } else {
            tune!("OCN", 60) as usize
        };
        loop {
            let finer = levels.last().map_or(*graph, |level| level.graph.view());
            let mean = finer.total_weight as f64 / finer.n().max(1) as f64;
            let heaviest = 3.0 * finer.total_weight as f64 / coarsest as f64;
            let (favour, cap) = if levels.is_empty() {
                (tune!("OF0", 1.6), tune!("OW0", 5))
            } else {
                (tune!("OF", 1.6), tune!("OW", 5))
            };
            let step = Step {
                method: Method::Aggregate { favour: favour as f32 },
                max_weight: (cap * mean).min(heaviest).max(2.0) as i64,
                blocks: None,
                shuffle: self.shuffle || levels.len() >= tune!("OS", 99) as usize,
                seed: random::hash(self.seed, levels.len() as u64),
            };
            match (finer.n() > coarsest).then(|| coarsen::coarsen(&finer, &step)).flatten() {
                Some(level) => levels.push(level),
                None => return levels,
            }
        }
    }

    /// A first separator, along the cut of a bisection.
    fn start(&self, graph: &Csr, bisector: &mut Bisector, candidate: usize) -> Split {
        let mut room = Room::new(2, &[graph.total_weight]);
        room.limit.fill(
            self.goal.limit
                - ((self.goal.limit - graph.total_weight / 2) as f64 * tune!("OBL", 0)) as i64,
        );
        let effort = Effort {
            coarsest: tune!("OBC", 40) as usize,
            tries: tune!("OBT", 2) as u32,
            passes: tune!("OBP", 2) as u32,
            patience: tune!("OBQ", 20) as usize,
        };
        let seed = random::hash(!self.seed, candidate as u64);
        let halves = bisector.bisect(graph, &room, &effort, seed).sides;
        room.weigh(graph, &halves);
        let heavier = u8::from(room.load[1] > room.load[0]);
        Split::from_bisection(graph, |vertex| halves[vertex] as u8, heavier)
    }

    /// Makes and refines `count` splits side by side, and returns them, best first.
    fn refine_all(
        &self,
        graph: &Csr,
        count: usize,
        make: impl Fn(&mut Tools, usize) -> Split + Sync,
    ) -> List<Split> {
        let lend = || self.tools.lend();
        let mut splits = parallel::map_with(0..count, lend, |tools, index| {
            let mut split = make(&mut tools.space, index);
            self.shift(graph, &mut split, &mut tools.space);
            split
        });
        self.rank(&mut splits);
        splits
    }

    fn shift(&self, graph: &Csr, split: &mut Split, tools: &mut Tools) {
        tools.shifter.refine(graph, split, &self.goal, self.search.rounds, |_, _| true);
    }

    /// Puts the best first, and drops repeats, which have the same weights.
    fn rank(&self, splits: &mut List<Split>) {
        splits.sort_unstable_by(|a, b| self.score(a).total_cmp(&self.score(b)));
        let mut previous = None;
        splits.retain(|split| previous.replace(self.score(split)) != Some(self.score(split)));
    }

    fn score(&self, split: &Split) -> Score {
        self.goal.score(split.weights)
    }
}
