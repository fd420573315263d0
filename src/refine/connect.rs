//! Makes blocks connected: each keeps its heaviest piece, its other pieces join neighbouring
//! blocks, and moves that break no block restore the balance. Where they cannot, balance wins.

use super::state::{Border, Scan, State, View};
use super::{Rules, balance, feed};
use crate::graph::pieces::{NumberedPieces, Pieces, find};
use crate::graph::{Csr, Room};
use crate::runtime::{List, Outbox, TallySpace, parallel};

/// A stray piece prefers a block with room for it to one up to this many times as well connected.
const ROOM_PREFERENCE: i64 = 2;
/// Rather than stay in pieces, a block in a dead end may shrink to this fraction of its floor.
const FLOOR_DIVISOR: i64 = 2;
/// If joining the pieces overloads blocks by this share of the graph, they hang on a few hubs, and
/// no move that keeps blocks whole can spread them out again.
const HOPELESS_OVERLOAD: f64 = 0.5;

/// What [`connect`] has done.
#[derive(Clone, Copy, Default)]
pub struct Connected {
    /// The weight of the pieces that changed block, at least 1 if any did.
    pub moved_weight: i64,
    /// Whether some block is left in pieces although the graph is connected.
    pub missed: bool,
}

/// Leaves as few extra pieces as `tries` attempts can, and no more overload than there was.
pub fn connect(graph: &Csr, state: &mut State, tries: u32) -> Connected {
    let floors = state.room.floor.clone();
    let outcome = connect_above(graph, state, tries, &floors);
    state.room.floor = floors;
    outcome
}

/// Lowers the floors of `state` from `floors` if they are in the way.
fn connect_above(graph: &Csr, state: &mut State, tries: u32, floors: &[i64]) -> Connected {
    let k = state.room.k();
    let mut outcome = Connected::default();
    let imbalance = |room: &Room| (room.overload(), feed::starved_count(room));
    let allowed = imbalance(&state.room);
    let is_balanced =
        |room: &Room| imbalance(room).0 <= allowed.0 && imbalance(room).1 <= allowed.1;
    let mut best: Option<(usize, State)> = None;
    for attempt in 0..=tries {
        let pieces = Pieces::new(graph, &state.blocks);
        let extra = pieces.extra(&state.blocks, k);
        if extra == 0 && is_balanced(&state.room) {
            return Connected { missed: false, ..outcome };
        }
        let is_best = best.as_ref().is_none_or(|best| extra < best.0) && is_balanced(&state.room);
        // Many pieces that hardly get fewer mean that the graph forbids connected blocks.
        let is_hopeless = extra > k && best.as_ref().is_some_and(|best| 2 * extra > best.0);
        if attempt == tries || is_hopeless {
            if let Some(best) = best.filter(|_| !is_best) {
                *state = best.1;
            }
            break;
        }
        let mut strays = Strays::new(graph, state, pieces);
        let mut journal = List::new();
        let left = strays.absorb(graph, state, true, &mut journal);
        outcome.moved_weight += strays.moved_weight;
        outcome.missed = left > 0 && strays.graph_is_connected;
        if is_balanced(&state.room) {
            return outcome;
        }
        if is_best {
            best = Some((extra, undone(graph, state, &journal)));
        }
        let mut rules = Rules::new(graph, true);
        let may_diffuse = state.room.overload() - allowed.0 < HOPELESS_OVERLOAD * graph.ncon as f64;
        for divisor in [1, FLOOR_DIVISOR].into_iter().filter(|_| may_diffuse) {
            let lowered = floors.iter().map(|floor| (floor + divisor - 1) / divisor);
            state.room.floor = lowered.collect();
            balance::diffuse_under(graph, state, &mut rules);
            feed::feed(graph, state, &mut rules);
            if is_balanced(&state.room) {
                return outcome;
            }
        }
        balance::rebalance(graph, state);
        feed::feed(graph, state, &mut Rules::default());
    }
    let mut strays = Strays::new(graph, state, Pieces::new(graph, &state.blocks));
    let left = strays.absorb(graph, state, false, &mut List::new());
    Connected { missed: left > 0 && strays.graph_is_connected, ..outcome }
}

/// Whether some block is in pieces although the graph is connected.
pub fn is_missed(graph: &Csr, state: &mut State) -> bool {
    let strays = Strays::new(graph, state, Pieces::new(graph, &state.blocks));
    strays.graph_is_connected && !strays.order.is_empty()
}

/// `state` before the moves of `journal`, which holds vertices with the blocks they left.
fn undone(graph: &Csr, state: &State, journal: &[[u32; 2]]) -> State {
    let mut before = state.clone();
    journal.iter().for_each(|&[vertex, from]| before.shift(graph, vertex as usize, from as usize));
    before
}

/// The pieces that are not the heaviest of their blocks.
struct Strays {
    pieces: NumberedPieces,
    /// Their numbers, heaviest first.
    order: List<u32>,
    /// Their vertices, by piece.
    members: Outbox<u32>,
    /// Whether each piece is its block's heaviest, or has become one with it.
    anchored: List<bool>,
    /// For each piece, the lowest piece in its component of the graph.
    components: List<u32>,
    /// For each block, the component of its heaviest piece.
    homes: List<u32>,
    /// For each component and constraint, the room in the blocks that are at home there.
    vacancy: List<i64>,
    graph_is_connected: bool,
    moved_weight: i64,
}

impl Strays {
    fn new(graph: &Csr, state: &mut State, pieces: Pieces) -> Self {
        let pieces = pieces.number(graph);
        let components = components(graph, state, &pieces);
        let (room, count) = (&state.room, pieces.firsts.len());
        let mut order: List<u32> = (0..count as u32).collect();
        order.sort_unstable_by_key(|&piece| (-pieces.weights[piece as usize], piece));
        let (mut anchored, mut homes) =
            (List::filled(count, false), List::filled(room.k(), u32::MAX));
        let mut vacancy = List::filled(count * room.ncon, 0i64);
        for piece in order.iter().map(|&piece| piece as usize) {
            let block = state.blocks[pieces.firsts[piece] as usize] as usize;
            if homes[block] == u32::MAX {
                (anchored[piece], homes[block]) = (true, components[piece]);
                for constraint in 0..room.ncon {
                    let at = block * room.ncon + constraint;
                    let sum = &mut vacancy[homes[block] as usize * room.ncon + constraint];
                    *sum = (*sum + room.limit[at] - room.load[at]).min(i64::MAX / 4);
                }
            }
        }
        order.retain(|&piece| !anchored[piece as usize]);
        let members = parallel::map(parallel::ranges(graph.n(), 4 * parallel::GRAIN), |vertices| {
            vertices.filter(|&vertex| !anchored[pieces.of(vertex)]).map(|at| at as u32).collect()
        });
        let members =
            Outbox::new(&parallel::concat(&members), count, |&vertex| pieces.of(vertex as usize));
        let graph_is_connected = components.iter().all(|&component| component == 0);
        Self {
            pieces,
            order,
            members,
            anchored,
            components,
            homes,
            vacancy,
            graph_is_connected,
            moved_weight: 0,
        }
    }

    /// Moves strays to neighbouring blocks; if `bold`, also where that breaks the balance, as long
    /// as flows within the component could mend it. Returns how many are left.
    fn absorb(
        &mut self,
        graph: &Csr,
        state: &mut State,
        bold: bool,
        journal: &mut List<[u32; 2]>,
    ) -> usize {
        let mut space = TallySpace::default();
        // A stray among strays waits for one of them; a second visit is the last, to stay linear.
        let mut visits = List::filled(self.anchored.len(), 0u8);
        let mut queue = self.order.clone();
        let mut next = 0;
        while let Some(piece) = queue.get(next).map(|&piece| piece as usize) {
            next += 1;
            if self.anchored[piece] || !self.join(graph, state, piece, bold, &mut space, journal) {
                continue;
            }
            for &vertex in self.members.addressed_to(piece) {
                for other in graph.neighbours(vertex as usize).map(|other| self.pieces.of(other)) {
                    if !self.anchored[other] && std::mem::replace(&mut visits[other], 1) == 0 {
                        queue.push(other as u32);
                    }
                }
            }
        }
        // What is left stays a piece, but may still take in the lighter strays around it.
        let mut left = 0;
        for at in 0..self.order.len() {
            let piece = self.order[at] as usize;
            if !self.anchored[piece] && !self.join(graph, state, piece, false, &mut space, journal)
            {
                self.anchored[piece] = true;
                left += 1;
            }
        }
        left
    }

    /// Makes `piece` one with an anchored piece next to it, if it can.
    fn join(
        &mut self,
        graph: &Csr,
        state: &mut State,
        piece: usize,
        bold: bool,
        space: &mut TallySpace,
        journal: &mut List<[u32; 2]>,
    ) -> bool {
        let members = self.members.addressed_to(piece);
        let vertices = || members.iter().map(|&vertex| vertex as usize);
        let (room, from) = (&state.room, state.blocks[members[0] as usize] as usize);
        let edges: usize = vertices().map(|vertex| graph.degree(vertex)).sum();
        let mut tally = space.start(edges.min(room.k()) + 1);
        for vertex in vertices() {
            graph.for_edges(vertex, |other, weight| {
                if self.anchored[self.pieces.of(other)] {
                    tally.add(state.blocks[other], weight);
                }
            });
        }
        let links = tally.finish();
        if links.is_empty() || links.iter().any(|link| link.0 as usize == from) {
            self.anchored[piece] = !links.is_empty();
            return self.anchored[piece];
        }
        let ncon = room.ncon;
        let weigh = |constraint| vertices().map(|vertex| graph.weight_in(vertex, constraint)).sum();
        let weights: List<i64> = (0..ncon).map(weigh).collect();
        let all = |row: usize, holds: &dyn Fn(usize, i64) -> bool| {
            (row * ncon..).zip(&weights).all(|(at, &weight)| weight == 0 || holds(at, weight))
        };
        let fits =
            |to: u32| all(to as usize, &|at, weight| room.load[at] + weight <= room.limit[at]);
        let spare = all(from, &|at, weight| room.load[at] - weight >= room.floor[at]);
        let (component, home) = (self.components[piece] as usize, self.homes[from] as usize);
        let vacant = all(component, &|at, weight| weight <= self.vacancy[at]);
        let forced = bold && (component == home || spare && vacant);
        let open = links.iter().filter(|link| forced || spare && fits(link.0));
        let appeal = |link: &&(u32, i64)| link.1 * if fits(link.0) { ROOM_PREFERENCE } else { 1 };
        let Some(&(to, _)) = open.max_by_key(appeal) else { return false };
        for (constraint, weight) in weights.iter().enumerate() {
            self.vacancy[self.homes[to as usize] as usize * ncon + constraint] -= weight;
            self.vacancy[home * ncon + constraint] += weight;
        }
        journal.extend(members.iter().map(|&vertex| [vertex, from as u32]));
        vertices().for_each(|vertex| state.shift(graph, vertex, to as usize));
        self.moved_weight += self.pieces.weights[piece].max(1);
        self.anchored[piece] = true;
        true
    }
}

/// For each piece, the lowest piece in its component of the graph.
fn components(graph: &Csr, state: &mut State, pieces: &NumberedPieces) -> List<u32> {
    let gather = |_: &View, border: Border, pairs: &mut List<[u32; 2]>| {
        let own = pieces.of(border.vertex);
        for other in graph.neighbours(border.vertex).map(|other| pieces.of(other)) {
            let pair = [own as u32, other as u32];
            if other < own && !pairs[pairs.len().saturating_sub(4)..].contains(&pair) {
                pairs.push(pair);
            }
        }
    };
    let mut parents: List<u32> = (0..pieces.firsts.len() as u32).collect();
    for pair in state.scan(graph, Scan::Boundary, |_| true, gather).iter().flatten() {
        let [one, another] = pair.map(|piece| find(&mut parents, 0, piece));
        parents[one.max(another) as usize] = one.min(another);
    }
    (0..parents.len() as u32).map(|piece| find(&mut parents, 0, piece)).collect()
}
