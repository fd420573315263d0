//! The multilevel search for a vertex separator, after Karypis and Kumar, "A Fast and High Quality
//! Multilevel Scheme for Partitioning Irregular Graphs".
//!
//! Several bisections of the coarsest graph become separators, and are refined as separators on
//! every level. The worse half of them drops out on each.

use super::band::Band;
use super::plan::{Plan, Search};
use super::shift::Shifter;
use super::split::{Goal, Split};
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

/// The best separator that the plan's attempts find.
pub fn separate(
    graph: &Csr,
    plan: &Plan,
    search: &Search,
    seed: u64,
    tools: &Stash<Tools>,
) -> Split {
    let goal = Goal::new(plan.side_limit(graph.total_weight), graph.total_weight);
    let attempt = |number: u32| {
        let seed = random::hash(seed, number.into());
        Attempt { goal, search, seed, tools }.run(graph, number > 0)
    };
    (1..plan.separator_attempts).map(attempt).fold(attempt(0), |best, next| {
        if goal.score(next.weights) < goal.score(best.weights) { next } else { best }
    })
}

struct Attempt<'a> {
    goal: Goal,
    search: &'a Search,
    seed: u64,
    tools: &'a Stash<Tools>,
}

impl Attempt<'_> {
    fn run(&self, graph: &Csr, shuffle: bool) -> Split {
        let mut levels = self.coarsen(graph, shuffle);
        let coarsest = levels.last().map_or(*graph, |level| level.graph.view());
        let mut splits = self.refine_all(&coarsest, self.search.candidates, levels.len(), |tools, candidate| {
            self.start(&coarsest, &mut tools.bisector, candidate)
        });
        while let Some(Level { parents, .. }) = levels.pop() {
            let finer = levels.last().map_or(*graph, |level| level.graph.view());
            let mut count = (splits.len() as f64 * tune!("OK", 0.5)).ceil() as usize;
            if levels.len() < tune!("OKL", 0) as usize {
                count = 1;
            }
            splits = self.refine_all(&finer, count, levels.len(), |_, rank| splits[rank].project(&parents));
        }
        let best = splits.into_iter().next().expect("there is a candidate");
        let Some(layer) = (self.search.sweeps > 0).then(|| super::layers::best_layer(graph, &self.goal, self.search.sweeps, self.seed)).flatten() else { return best };
        let raw = layer.weights;
        let layer = self.refine_all(graph, 1, 0, |_, _| layer.clone()).pop().unwrap();
        if tune!("OV", 0) > 0.0 && graph.n() as f64 > tune!("OV", 0) { eprintln!("{} {:?} {:?} {:?}", graph.n(), best.weights, raw, layer.weights); }
        if self.goal.score(layer.weights) < self.goal.score(best.weights) { layer } else { best }
    }

    fn coarsen(&self, graph: &Csr, shuffle: bool) -> List<Level> {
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
            let step = Step {
                method: Method::Aggregate { favour: tune!("OF", 1.6) as f32 },
                max_weight: (tune!("OW", 5) * mean).min(heaviest).max(2.0) as i64,
                blocks: None,
                shuffle: shuffle || levels.len() >= tune!("OS", 99) as usize,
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
        room.limit.fill(self.goal.limit);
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

    /// Makes and refines `count` splits side by side, and returns the different ones, best first.
    fn refine_all(
        &self,
        graph: &Csr,
        count: usize,
        level: usize,
        make: impl Fn(&mut Tools, usize) -> Split + Sync,
    ) -> List<Split> {
        let lend = || self.tools.lend();
        let mut splits = parallel::map_with(0..count, lend, |tools, index| {
            let mut split = make(&mut tools.space, index);
            let flow = level < self.search.flow_levels;
            let search = Search { rounds: if flow { tune!("OFR", 10) as u32 } else { self.search.rounds }, ..*self.search };
            tools.space.shifter.refine(graph, &mut split, &self.goal, &search, |_, _| true);
            for _ in 0..if flow { tune!("OFI", 1) as u32 } else { 0 } {
                let before = split.weights[2] as f64;
                tools.space.band.refine(graph, &mut split, &self.goal, if level == 0 { tune!("OFW", 6) } else { tune!("OFW2", 2) });
                if split.weights[2] as f64 > tune!("OFG", 0.99) * before { break; }
            }
            split
        });
        splits.sort_unstable_by(|a, b| {
            let scores = [a, b].map(|split| self.goal.score(split.weights));
            scores[0].partial_cmp(&scores[1]).expect("scores are finite")
        });
        splits
    }
}
