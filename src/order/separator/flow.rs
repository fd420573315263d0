//! Improving a separator by a maximum flow: it is replaced by the lightest one within a band
//! around it. After Sanders and Schulz, "Advanced Multilevel Node Separator Algorithms".

use super::network::Network;
use super::separation::{Objective, SEPARATOR, Separation};
use crate::graph::Csr;
use crate::runtime::{Buffer, List};

/// The network numbers its arcs in 32 bits.
const MOST_ARCS: usize = 1 << 31;

/// The refiner. It holds a number for every vertex of the graph, and a network for the band.
#[derive(Default)]
pub struct FlowRefiner {
    /// The band's vertices: the separator, then layers of side 0, then layers of side 1.
    members: List<u32>,
    /// One more than each vertex's place among the members; 0 for all between refinements.
    places: Buffer<u32>,
    /// The members next to the rest of side 0.
    sources: List<u32>,
    /// The members' labels under the minimum cut nearest to side 1, and to side 0.
    cuts: [List<u8>; 2],
}

impl FlowRefiner {
    /// Looks for a better separator, in a band that weighs up to `width` on each side.
    pub fn refine(
        &mut self,
        graph: &Csr,
        separation: &mut Separation,
        objective: &Objective,
        width: i64,
    ) {
        if self.places.len() < graph.n() {
            self.places = Buffer::zeroed(graph.n());
        }
        self.members.clear();
        for &vertex in &separation.separator {
            self.members.push(vertex);
            self.places[vertex as usize] = self.members.len() as u32;
        }
        for side in 0..2 {
            // The other side must be able to take what the band holds of this one.
            let room =
                (objective.limit - separation.weights[1 - side]).min(separation.weights[side] / 2);
            self.widen(graph, separation, side as u8, width.min(room));
        }
        let arcs: usize = self.members.iter().map(|&vertex| graph.degree(vertex as usize)).sum();
        let solved = arcs < MOST_ARCS && self.solve(graph, separation, arcs);
        self.members.iter().for_each(|&vertex| self.places[vertex as usize] = 0);
        if solved {
            self.adopt_better_cut(graph, separation, objective);
        }
    }

    /// Adds vertices of `side`, breadth first from the separator, until they weigh `budget`.
    fn widen(&mut self, graph: &Csr, separation: &Separation, side: u8, mut budget: i64) {
        let (members, places) = (&mut self.members, &mut *self.places);
        for next in (0..separation.separator.len()).chain(members.len()..) {
            let Some(&vertex) = members.get(next) else { return };
            for other in graph.neighbours(vertex as usize) {
                if (places[other] == 0) & (separation.sides[other] == side) {
                    budget -= graph.weight(other);
                    if budget < 0 {
                        return;
                    }
                    members.push(other as u32);
                    places[other] = members.len() as u32;
                }
            }
        }
    }

    /// Finds the minimum cuts nearest to each side. Returns false if the flow took too long.
    fn solve(&mut self, graph: &Csr, separation: &Separation, arcs: usize) -> bool {
        let Self { members, places, sources, cuts } = self;
        let mut network = Network::new(members.len(), arcs);
        sources.clear();
        for (place, vertex) in members.iter().map(|&vertex| vertex as usize).enumerate() {
            network.add_vertex(graph.weight(vertex), graph.degree(vertex));
            let mut touches = [false; 2];
            for other in graph.neighbours(vertex) {
                match places[other] as usize {
                    0 => touches[usize::from(separation.sides[other] == 1)] = true,
                    after if after <= place => network.add_edge(place, after - 1),
                    _ => {}
                }
            }
            if touches[0] {
                network.attach(place, 0);
                sources.push(place as u32);
            }
            if touches[1] {
                network.attach(place, 1);
            }
        }
        if !network.maximise_flow() {
            return false;
        }
        network.cut_near_sink(&mut cuts[0]);
        network.cut_near_source(sources, &mut cuts[1]);
        true
    }

    fn adopt_better_cut(&self, graph: &Csr, separation: &mut Separation, objective: &Objective) {
        let weights = self.cuts.each_ref().map(|labels| {
            let mut weights = separation.weights;
            for (&vertex, &label) in self.members.iter().zip(labels) {
                weights[separation.sides[vertex as usize] as usize] -=
                    graph.weight(vertex as usize);
                weights[label as usize] += graph.weight(vertex as usize);
            }
            weights
        });
        let best = usize::from(objective.score(weights[1]) < objective.score(weights[0]));
        if objective.score(weights[best]) >= objective.score(separation.weights) {
            return;
        }
        separation.weights = weights[best];
        separation.separator.clear();
        for (&vertex, &label) in self.members.iter().zip(&self.cuts[best]) {
            separation.sides[vertex as usize] = label;
            if label == SEPARATOR {
                separation.separator.push(vertex);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::samples::{grid, weighted};

    #[test]
    fn the_separator_jumps_to_a_light_row_if_the_limit_allows() {
        let graph = weighted(grid(6, 30), |vertex| if vertex / 6 == 18 { 1 } else { 3 });
        for (limit, weights) in [(350, [324, 198, 6]), (300, [252, 258, 18])] {
            let side = |vertex| match vertex / 6 {
                ..14 => 0,
                14 => SEPARATOR,
                _ => 1,
            };
            let mut separation = Separation::new(&graph.view(), Buffer::from_fn(180, side));
            FlowRefiner::default().refine(
                &graph.view(),
                &mut separation,
                &Objective::new(limit, 528),
                200,
            );
            assert_eq!(separation.weights, weights);
        }
    }
}
