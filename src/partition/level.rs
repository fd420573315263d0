//! What happens on each level: its limits are set, and the balancer and the refiners run.

use super::deep::Cycle;
use super::goals::Stage;
use super::split::{self, Span};
use crate::graph::{Csr, Room};
use crate::refine::{State, anneal, balance, flow, fm, jet};

/// A coarse level may pass on this many typical vertices of overload in each block. Annealing
/// works them off on the next one at less cost than the balancer would on this one.
const CARRIED_OVERLOAD: f64 = 10.0;

impl Cycle<'_> {
    /// Sets the limits for the level, balances and refines.
    pub fn refine(&self, graph: &Csr, state: &mut State, spans: &[Span], seed: u64) {
        self.set_limits(&mut state.room, spans);
        let (is_input, is_complete) =
            (graph.n() == self.input_size, spans.len() == self.targets.k());
        let for_cut = |state: &mut State| {
            self.lower_cut(graph, state, seed);
            debug_assert!(self.is_about_balanced(graph, &state.room, spans), "invariant B");
        };
        self.goals.refine(graph, state, Stage { is_input, is_complete, seed }, &for_cut);
    }

    fn lower_cut(&self, graph: &Csr, state: &mut State, seed: u64) {
        let annealing = self.plan.annealing(graph);
        jet::refine(graph, state, &self.plan.jet(), seed);
        if annealing.sweeps == 0 || is_far_from_balance(graph, &state.room) {
            balance::rebalance(graph, state);
        }
        anneal::refine(graph, state, &annealing, seed);
        if graph.n() == self.input_size || is_far_from_balance(graph, &state.room) {
            balance::rebalance(graph, state);
        }
        fm::refine(graph, state, &self.plan.closing_fm(graph), seed);
        flow::refine(graph, state, &self.plan.flow(graph));
    }

    /// A block that is yet to be bisected gets only some of its parts' room.
    fn set_limits(&self, room: &mut Room, spans: &[Span]) {
        let full_height = f64::from(split::height(&(0..self.targets.k())));
        for (block, span) in spans.iter().enumerate() {
            let share = 1.0 - f64::from(split::height(span)) / full_height;
            for constraint in 0..room.ncon {
                let (ideal, limit, floor) = self.targets.of(span, constraint);
                let at = block * room.ncon + constraint;
                (room.limit[at], room.floor[at]) = match span.len() {
                    1 => (limit, floor),
                    _ => (
                        (ideal + share * (limit as f64 - ideal)).ceil() as i64,
                        (ideal as i64 + 3 * floor) / 4,
                    ),
                };
            }
        }
    }

    /// The paper's invariant B, with the overload that a level may carry. Several constraints
    /// cannot always be met.
    fn is_about_balanced(&self, graph: &Csr, room: &Room, spans: &[Span]) -> bool {
        let heaviest = (0..graph.n()).map(|vertex| graph.weight(vertex)).max().unwrap_or(0);
        let lacking = (graph.total_weight
            - room.limit.iter().fold(0i64, |sum, &limit| sum.saturating_add(limit)))
        .max(0);
        let within = |block: usize| room.load[block] <= room.limit[block] + heaviest + lacking;
        graph.ncon > 1 || !is_far_from_balance(graph, room) || (0..spans.len()).all(within)
    }
}

fn is_far_from_balance(graph: &Csr, room: &Room) -> bool {
    let carried = CARRIED_OVERLOAD / graph.n() as f64;
    room.overload() > carried * room.k() as f64
}
