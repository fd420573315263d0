//! Eliminating vertices of low degree that do not touch each other, and adding their fill.

use super::fate::Fate;
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::progress::Pulse;
use crate::runtime::{Buffer, Idx, List};

/// Up to this degree a neighbour can always take a vertex's place in a separator.
const HARMLESS_DEGREE: u32 = 3;
/// Up to this one a vertex goes if its neighbours are much busier, as a sparse column's rows are.
/// More leaves fewer vertices and more edges.
const HIGHEST_DEGREE: u32 = 6;
/// Much busier means this many times its degree. Less would reach into meshes.
const BUSIER: u32 = 2;

/// Appends to `order` the vertices that no light separator needs, no two of them neighbours.
pub fn eliminate(graph: &Csr, degrees: &[u32], fates: &mut [Fate], order: &mut List<u32>) {
    let mut pulse = Pulse::default();
    for vertex in 0..graph.n() {
        pulse.beat();
        let degree = degrees[vertex];
        if fates[vertex] != Fate::Stays || degree > HIGHEST_DEGREE {
            continue;
        }
        let lowest = if degree <= HARMLESS_DEGREE { 0 } else { BUSIER * degree };
        let can_stand_in = |other: usize| match fates[other] {
            Fate::Stays => degrees[other] >= lowest && graph.weight(other) <= graph.weight(vertex),
            Fate::Vanishes => true,
            Fate::Fills => false,
        };
        // The dual graph of triangles has degree 3 throughout, and is best dissected as it is.
        let stands_out =
            || degree != HARMLESS_DEGREE || graph.neighbours(vertex).any(|at| degrees[at] > degree);
        if graph.neighbours(vertex).all(can_stand_in) && stands_out() {
            fates[vertex] = Fate::Fills;
            order.push(vertex as u32);
        }
    }
}

/// The graph of the `vertices` that stay, with the fill; `None` if [`Idx`] cannot count its edges.
pub fn remaining_graph(graph: &Csr, fates: &[Fate], vertices: &[u32]) -> Option<OwnedCsr> {
    let mut numbers = Buffer::<u32>::zeroed(graph.n());
    (0..).zip(vertices).for_each(|(number, &vertex)| numbers[vertex as usize] = number);
    let (mut starts, mut ends) = (Buffer::zeroed(vertices.len()), Buffer::zeroed(vertices.len()));
    let (mut targets, mut listed_by) = (List::new(), List::filled(vertices.len(), usize::MAX));
    let mut pulse = Pulse::default();
    for (own, &vertex) in vertices.iter().enumerate() {
        pulse.beat();
        starts[own] = targets.len() as Idx;
        listed_by[own] = own;
        let mut list = |other: usize| {
            let number = numbers[other] as usize;
            if fates[other] == Fate::Stays && std::mem::replace(&mut listed_by[number], own) != own
            {
                targets.push(number as Idx);
            }
        };
        for other in graph.neighbours(vertex as usize) {
            match fates[other] {
                Fate::Fills => graph.neighbours(other).for_each(&mut list),
                _ => list(other),
            }
        }
        ends[own] = i32::try_from(targets.len()).ok()? as Idx;
    }
    let weights = (!matches!(graph.weights, VertexWeights::Unit))
        .then(|| Buffer::from_fn(vertices.len(), |own| graph.weight(vertices[own] as usize)));
    Some(OwnedCsr {
        starts,
        ends,
        edge_weight_bound: targets.len() as i64,
        targets: Buffer::copy_of(&targets),
        total_weight: weights.as_ref().map_or(vertices.len() as i64, |all| all.iter().sum()),
        weights,
        ncon: 1,
        ..OwnedCsr::default()
    })
}
