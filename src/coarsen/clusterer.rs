//! What a driver asks of one step of coarsening.

/// How clusters are found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// One pass that forms small, even clusters: for meshes. Joining an existing cluster is
    /// preferred `join_bias` to 1 over starting a new one, which trades cut for speed.
    Aggregate { join_bias: f32 },
    /// Rounds of label propagation, which find communities: for skewed degrees.
    Propagate { rounds: u32 },
    /// Aligned cubes: for a graph that [`is_lattice`](super::is_lattice).
    Cubes,
    /// Only vertices with the same neighbours merge.
    Twins,
    /// Only the cliques among unusually dense vertices merge.
    Cliques,
    /// Only vertices that very heavy edges join merge.
    Glue,
    /// Nothing merges, and neighbours get nearby numbers.
    Renumber,
}

impl Method {
    /// The method that lies this `share` of the way to `other`, if the two differ only by degree.
    pub fn towards(self, other: Self, share: f32) -> Self {
        match (self, other) {
            (Self::Aggregate { join_bias: own }, Self::Aggregate { join_bias: others }) => {
                Self::Aggregate { join_bias: own + share * (others - own) }
            }
            _ => self,
        }
    }

    /// Whether the new level can hold every good partition of the old one.
    pub fn is_lossless(self) -> bool {
        matches!(self, Self::Twins | Self::Cliques | Self::Glue | Self::Renumber)
    }
}

/// What one step of coarsening should do.
#[derive(Clone, Copy)]
pub struct Clusterer {
    /// How clusters are found.
    pub method: Method,
    /// No cluster of several vertices weighs more.
    pub max_weight: i64,
    /// Whether to visit the vertices in a random order rather than in memory order. That is
    /// slower, and makes independent attempts differ more.
    pub shuffle: bool,
    /// Decides the order and the ties.
    pub seed: u64,
}
