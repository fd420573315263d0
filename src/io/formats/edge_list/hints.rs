//! What the user knows about an edge list, and the file does not say.

/// How to read an edge list. By default everything is told from the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeListHints {
    /// Whether the first line holds column titles.
    pub titles: Option<bool>,
    /// The columns of the two vertices and of any weight, counted from 0. Others are ignored.
    pub columns: Option<([usize; 2], Option<usize>)>,
    /// Reads only the vertices' columns.
    pub ignore_weights: bool,
    /// Reads the vertices as names, even if they are numbers.
    pub names: bool,
}
