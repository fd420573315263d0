//! Edge lists: two vertices and perhaps a weight on each line, bare or as a table with titles.

mod cells;
mod columns;
mod hints;
mod konect;
mod layout;
mod lines;

pub use hints::EdgeListHints;

use super::limits::largest_id;
use super::pairs::Pairs;
use super::symmetrise::Repeats;
use crate::io::contents::GraphFile;
use crate::io::doubt::Doubt;
use crate::io::format::Format;
use crate::io::text::cursor::{Cursor, Fault, whole_number};
use crate::io::workers::Workers;
use crate::runtime::Idx;
use layout::Layout;

/// Weights that are all at least this look like the seconds since 1970: it is a day in 1973.
const EARLIEST_TIME: Idx = 100_000_000;
/// A first column that counts fewer lines than this does so by chance.
const LEAST_NUMBERED_ROWS: usize = 4;

/// How much a text resembles an edge list.
#[derive(PartialEq)]
pub enum Resemblance {
    /// Its lines rule that out.
    None,
    /// It could also be a METIS graph, valid or not.
    Possible,
    /// It is one, unless it is a valid METIS graph that other lines follow.
    Likely,
    /// It cannot be a METIS graph.
    Certain,
}

/// Tells an edge list from a METIS graph. In an edge list all lines have as many fields. That is
/// certain if it has titles, separators or names, and likely if there are more lines than the
/// first one would announce as a METIS header.
pub fn resemblance(text: &[u8]) -> Resemblance {
    let Some(layout) = Layout::of(text, &EdgeListHints::default()) else {
        return Resemblance::None;
    };
    if konect::header(text).is_some() {
        return Resemblance::Likely;
    }
    if !layout.is_plain || layout.has_titles {
        return if layout.is_regular { Resemblance::Certain } else { Resemblance::None };
    }
    let mut cursor = layout.body;
    let (columns, first) = (cursor.fields().count(), cursor.fields().next().and_then(whole_number));
    let Some(first) = first.filter(|_| columns >= 2) else { return Resemblance::None };
    let mut lines = 0;
    while cursor.find_fields() {
        if cursor.fields().count() != columns {
            return Resemblance::None;
        }
        lines += 1;
        cursor.next_line();
    }
    match lines {
        1 => Resemblance::None,
        _ if first == 0 => Resemblance::Certain,
        // METIS's own comments start with %.
        _ if lines - 2 > first || text.trim_ascii_start().starts_with(b"#") => Resemblance::Likely,
        _ => Resemblance::Possible,
    }
}

/// Parses an edge list. Vertices count from 0 if the file has a vertex 0, and otherwise from 1.
/// `is_tsv` says that the file is named as a table with tabs.
pub fn parse(
    text: &[u8],
    hints: &EdgeListHints,
    is_tsv: bool,
    workers: Workers,
) -> Result<GraphFile, Fault> {
    let at_end = |cause: &str| Cursor::new(text).fault_at_end(cause);
    let mut layout = Layout::of(text, hints).ok_or_else(|| at_end("the file has no edges"))?;
    let konect = konect::header(text).filter(|_| !layout.dialect.has_names);
    layout.columns.are_chosen |= konect.is_some();
    let (mut pairs, names) = if layout.dialect.has_names {
        lines::named(&layout).map(|(pairs, names)| (pairs, Some(names)))?
    } else {
        (lines::numbered(&layout, largest_id(text) - 1, workers)?, None)
    };
    // Many a bare list starts with the edge 0 1, so only a table is suspect.
    layout.starts_with_column_numbers &=
        layout.dialect.separator.is_some_and(|byte| byte != b'\t' || is_tsv);
    let doubts = doubts(&layout, &pairs, hints);
    let mut numbering = Numbering::of(&pairs);
    if let Some(header) = konect {
        numbering.follow(header, &mut pairs, largest_id(text) as usize).map_err(at_end)?;
    }
    let vertex_weights = numbering.weights(&pairs);

    let has_attributes = memchr::memchr(b'{', text).is_some() && !layout.is_plain;
    let is_weighted = layout.columns.weight.is_some()
        && (!has_attributes || pairs.iter().any(|pair| pair.weight != 1));
    let repeats = if is_weighted { Repeats::AddUp } else { Repeats::CountOnce };
    let built = pairs.into_graph(Format::EdgeList, numbering.count, numbering.base, repeats);
    let (mut graph, repairs) = built.map_err(|cause| at_end(&cause))?;
    // A list may name an edge once, at both ends or many times, so only these are flaws.
    graph.repairs.extend([repairs.loops, repairs.unequal, repairs.capped].into_iter().flatten());
    Ok(GraphFile { vwgt: vertex_weights, names, doubts, ..graph })
}

/// The ids that stand for vertices.
struct Numbering {
    base: usize,
    count: usize,
    /// The file gives the count, so even an id without edges is a vertex.
    is_announced: bool,
}

impl Numbering {
    fn of(pairs: &Pairs) -> Self {
        let ids = || pairs.iter().flat_map(|pair| pair.ends);
        let base = usize::from(ids().all(|id| id > 0));
        let count = ids().max().map_or(0, |last| last as usize + 1 - base);
        Self { base, count, is_announced: false }
    }

    /// Takes the counts of a KONECT header, and numbers a second kind of vertex after the first.
    fn follow(
        &mut self,
        header: konect::Header,
        pairs: &mut Pairs,
        most: usize,
    ) -> Result<(), &'static str> {
        let used = [0, 1].map(|end| {
            pairs.iter().map(|pair| pair.ends[end] as usize + 1 - self.base).max().unwrap_or(0)
        });
        self.is_announced = (0..2).all(|end| used[end] <= header.counts[end]);
        let [left, right] = if self.is_announced { header.counts } else { used };
        self.count = if header.is_bipartite { left.saturating_add(right) } else { left.max(right) };
        if self.count > most {
            return Err("there are far more vertices than the file has bytes");
        }
        if header.is_bipartite {
            pairs.iter_mut().for_each(|pair| pair.ends[1] += left as u32);
        }
        Ok(())
    }

    /// 1 for each id that the list uses and 0 for the others, which must not count in the balance.
    fn weights(&self, pairs: &Pairs) -> Option<Vec<Idx>> {
        let mut weights = vec![0; self.count];
        pairs.iter().flat_map(|pair| pair.ends).for_each(|id| weights[id as usize - self.base] = 1);
        (!self.is_announced && weights.contains(&0)).then_some(weights)
    }
}

fn doubts(layout: &Layout, pairs: &Pairs, hints: &EdgeListHints) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    // Titles would be the names 0 and 1, and would not come again.
    let is_first_edge_alone = || {
        pairs.iter().nth(1).is_some()
            && pairs.iter().skip(1).flat_map(|pair| pair.ends).all(|id| id > 1)
    };
    if hints.titles.is_none()
        && !layout.has_titles
        && (layout.starts_with_column_numbers || layout.dialect.has_names && is_first_edge_alone())
    {
        doubts.push(Doubt::Titles);
    }
    let Some(weight_column) = layout.columns.weight else { return doubts };
    let counts_rows = |base: usize| {
        pairs.iter().enumerate().all(|(row, pair)| pair.ends[0] as usize == row + base)
            && pairs.iter().count() >= LEAST_NUMBERED_ROWS
            && pairs.iter().any(|pair| pair.ends[1] != pair.ends[0] + 1)
    };
    let may_be_shifted = !layout.columns.are_chosen && layout.columns.ends == [0, 1];
    if may_be_shifted && (counts_rows(0) || counts_rows(1)) {
        doubts.push(Doubt::RowNumbers);
    }
    if hints.columns.is_none() && pairs.iter().all(|pair| pair.weight >= EARLIEST_TIME) {
        doubts.push(Doubt::Times { column: weight_column + 1 });
    }
    doubts
}
