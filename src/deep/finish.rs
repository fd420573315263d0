//! The promises that hold for every result, whatever the levels made of the graph, in the order in
//! which threads and ranks alike meet them.

/// Refining again pays once the components that moved outweigh this share of the graph.
const REPAIRED_SHARE: f64 = 0.0005;

/// A partition of the input into all parts. Each of these does nothing if its promise holds, or has
/// not been asked for.
pub trait Finishing {
    /// Gives every empty part a vertex. Returns whether any was empty.
    fn fill_empty_parts(&mut self) -> bool;
    /// Relieves the overloaded parts at any cost. Returns whether that helped.
    fn enforce_limits(&mut self) -> bool;
    /// Brings the parts up to their minimum weights. Returns whether anything moved.
    fn raise_to_minimums(&mut self) -> bool;
    /// Whether the minimum weights are the caller's own, and so outrank connected parts.
    fn has_minimums(&self) -> bool;
    /// Wins back cut after parts have been reshaped, with or without regard to their shape.
    fn repair_cut(&mut self, preserves_goals: bool);
    /// Joins the strays. Returns the share of the graph's weight that moved.
    fn connect(&mut self) -> f64;
    /// Works on the goals that leave connected parts connected: few neighbours, and the volume.
    fn meet_other_goals(&mut self);
    /// Whether parts should be connected, could be, and are not. `has_changed` tells whether any
    /// move since [`Self::connect`] has disregarded that.
    fn misses_contiguity(&mut self, has_changed: bool) -> bool;
}

/// Balances what the levels could not, leaves no part empty or underloaded, and meets the goals.
/// Returns whether contiguity had to give way to balance.
pub fn keep_promises(partition: &mut impl Finishing) -> bool {
    let mut disturbed = partition.fill_empty_parts();
    disturbed |= partition.enforce_limits();
    disturbed |= partition.fill_empty_parts();
    if partition.raise_to_minimums() || disturbed {
        partition.repair_cut(false);
        partition.fill_empty_parts();
    }
    if partition.connect() > REPAIRED_SHARE {
        partition.repair_cut(true);
    }
    partition.meet_other_goals();
    // Connecting a part may take it below its minimum.
    let raised = partition.has_minimums() && partition.raise_to_minimums();
    // A part with a minimum of nothing in some constraint can lose its last vertex.
    let refilled = partition.fill_empty_parts();
    partition.misses_contiguity(raised || refilled)
}
