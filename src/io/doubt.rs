//! What a reader had to guess or leave out, in a file that has no flaw.

use std::fmt;

/// A way in which a file was read that its author may not have meant. It prints as a sentence for
/// a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described with their variants")]
pub enum Doubt {
    /// The first line of an edge list was read as an edge, but looks like column titles.
    Titles,
    /// The first column of an edge list was read as vertices, but counts the lines.
    RowNumbers,
    /// A `column` of an edge list, counted from 1, was read as weights, but looks like times.
    Times { column: usize },
    /// A METIS graph is complete before this `line`, and the rest was ignored.
    SurplusLines { line: usize },
    /// A mesh was read with weights, but fits METIS 4's format, whose header names its `elements`.
    Metis4Mesh { elements: &'static str },
    /// `count` elements repeated the one before them, as in MSH 2 for a second physical group.
    RepeatedElements { count: usize },
    /// A mesh fell into pieces that share no points, so those at the same place count as one.
    JoinedPoints,
    /// A mesh fell into `pieces`, as at hanging nodes. So `count` pairs of elements were made
    /// neighbours because their faces lie on each other.
    HangingFaces { pieces: usize, count: usize },
    /// A mesh is in so many `pieces` that its file may not say how they touch.
    Shattered { pieces: usize },
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Titles => f.write_str("the first line was read as an edge, but may be titles"),
            Self::RowNumbers => {
                f.write_str("the first column was read as vertices, but may be row numbers")
            }
            Self::Times { column } => {
                let column =
                    if column == 3 { "the third column" } else { &format!("column {column}") };
                write!(f, "{column} was read as weights, but looks like times")
            }
            Self::SurplusLines { line } => {
                write!(f, "ignored everything from line {line} on, which follows the last vertex")
            }
            Self::Metis4Mesh { elements } => write!(
                f,
                "each line's start was read as weights, but this looks like METIS 4's format, \
                 where the header's second number means {elements}"
            ),
            Self::RepeatedElements { count } => {
                write!(f, "left out the elements that repeat the one before them ({count})")
            }
            Self::JoinedPoints => f.write_str(
                "the mesh falls into pieces that share no points, so points at one place count as one",
            ),
            Self::HangingFaces { pieces, count } => write!(
                f,
                "the mesh falls into {pieces} pieces at hanging nodes, so elements whose faces lie \
                 on each other count as neighbours ({count} pairs)"
            ),
            Self::Shattered { pieces } => write!(
                f,
                "the mesh is in {pieces} pieces that share no face, so its parts may be scattered \
                 and their cut too low"
            ),
        }
    }
}
