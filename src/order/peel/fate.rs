//! What a round of peeling does with each vertex.

/// What has become of a vertex in one round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Stays,
    /// Eliminated without fill.
    Vanishes,
    /// Eliminated, which joins its neighbours to each other.
    Fills,
}
