//! Tells from the first lines of an edge list how it is laid out.

use super::cells::{Dialect, has_marked_names, is_marked_name, is_number};
use super::columns::{self, Columns};
use super::hints::EdgeListHints;
use crate::io::text::cursor::{Cursor, whole_number};

/// The lines that decide the layout. The parser holds all later ones to it.
const SAMPLED_LINES: usize = 100;
/// A table has at most this many rows of words above its numbers that are as wide as those.
const MOST_TITLE_ROWS: usize = 3;

/// Where the edges of a list start, and how to read them.
pub struct Layout<'a> {
    pub body: Cursor<'a>,
    pub dialect: Dialect,
    pub columns: Columns,
    pub has_titles: bool,
    /// The first edge reads like the titles that pandas makes up.
    pub starts_with_column_numbers: bool,
    /// There is nothing but numbers and blanks, which the fast parser reads.
    pub is_plain: bool,
    /// The sampled edges are several, and all have the same number of cells.
    pub is_regular: bool,
}

struct Row<'a> {
    start: Cursor<'a>,
    content: &'a [u8],
    cells: Vec<&'a [u8]>,
}

impl<'a> Layout<'a> {
    /// The layout of a text, unless it has no edges.
    pub fn of(text: &'a [u8], hints: &EdgeListHints) -> Option<Self> {
        match Self::assuming(text, hints, hints.names) {
            Some((layout, has_names)) if hints.names || !has_names => Some(layout),
            // Without names, lines that all start with a hashtag are comments.
            None if !has_marked_names(text) => None,
            _ => Self::assuming(text, hints, true).map(|(layout, _)| layout),
        }
    }

    /// Also says whether most vertices are no numbers. A few such are damage, and not names.
    fn assuming(text: &'a [u8], hints: &EdgeListHints, has_names: bool) -> Option<(Self, bool)> {
        let (dialect, rows) = sample(text, has_names)?;
        let first_edge = first_edge(&rows, hints, has_names);
        let (above, edges) = rows.split_at(first_edge);
        let edge = edges.first()?;
        let mut columns = match above.last() {
            Some(titles) => titled_columns(titles, edges),
            None => Columns::in_order(0, edge.cells.len()),
        };
        if let Some((ends, weight)) = hints.columns {
            columns = Columns { ends, weight, are_chosen: true };
        }
        if hints.ignore_weights {
            (columns.weight, columns.are_chosen) = (None, true);
        }

        let ends =
            || edges.iter().flat_map(|row| columns.ends.map(|at| row.cells.get(at))).flatten();
        let names = ends().filter(|cell| !cell.is_empty() && !is_number(cell)).count();
        let has_commas = dialect.separator.is_some_and(|separator| separator != b'\t');
        let layout = Self {
            body: edge.start,
            dialect,
            columns,
            has_titles: first_edge > 0,
            starts_with_column_numbers: columns::are_column_numbers(&edge.cells),
            is_plain: !has_names
                && !has_commas
                && columns.ends == [0, 1]
                && columns.weight.is_none_or(|at| at == 2)
                && edges.iter().all(|row| memchr::memchr2(b'"', b'{', row.content).is_none()),
            is_regular: edges.len() + first_edge > 1
                && edge.cells.len() >= 2
                && edges.iter().all(|row| {
                    row.cells.len() == edge.cells.len() || first_edge > 0 && columns.are_chosen
                }),
        };
        Some((layout, 2 * names > ends().count()))
    }
}

/// The first lines that have any cells.
fn sample(text: &[u8], has_names: bool) -> Option<(Dialect, Vec<Row<'_>>)> {
    let dialect = Dialect {
        separator: None,
        has_names,
        has_marked_names: has_names && has_marked_names(text),
    };
    let row = |(start, line)| Row { start, content: dialect.content(line), cells: Vec::new() };
    let is_filled = |row: &Row| row.content.iter().any(|byte| !b" \t,;\"".contains(byte));
    let mut rows: Vec<Row> =
        Cursor::new(text).lines().map(row).filter(is_filled).take(SAMPLED_LINES).collect();
    // Among names without marks, marked lines at the top are a heading such as `#gene,partner`.
    let is_marked = |row: &Row| is_marked_name(row.content.trim_ascii_start());
    let heading = rows.iter().take_while(|row| is_marked(row)).count();
    if !dialect.has_marked_names && heading < rows.len() && !rows[heading..].iter().any(is_marked) {
        rows.drain(..heading);
    }
    let has_number =
        |row: &&Row| row.content.split(|byte| b" \t,;\"".contains(byte)).any(is_number);
    // An empty cell would hide the tabs of pandas's numbered titles.
    let has_first_cell = |row: &&Row| !row.content.starts_with(b"\t");
    let dialect = match rows.iter().filter(has_first_cell).find(has_number) {
        Some(row) if !has_names => dialect.fitted_to(row.content),
        // A name may hold any separator, so the lines vote.
        _ => {
            let votes: Vec<Dialect> =
                rows.iter().map(|row| dialect.fitted_to(row.content)).collect();
            *votes.iter().max_by_key(|&vote| votes.iter().filter(|&other| other == vote).count())?
        }
    };
    rows.iter_mut().for_each(|row| dialect.split(row.content, &mut row.cells));
    Some((dialect, rows))
}

/// The number of rows above the edges. The last of them has the column titles.
fn first_edge(rows: &[Row], hints: &EdgeListHints, has_names: bool) -> usize {
    let has_number = |row: &Row| row.cells.iter().any(|cell| is_number(cell));
    let has_column_numbers = |row: &Row| match &row.cells[..] {
        [b"", rest @ ..] => columns::are_column_numbers(rest),
        all => hints.titles == Some(true) && columns::are_column_numbers(all),
    };
    let found = if hints.titles == Some(false) {
        0
    } else if let Some(at) = rows.iter().take(2).position(has_column_numbers) {
        at + 1
    } else if has_names {
        // Only the first line that is as wide as the edges, or lacks only row names, can be titles.
        let width = rows.last().map_or(0, |row| row.cells.len());
        // Short titles such as u and v could be vertices, which would come again.
        let is_vertex = |title: &&[u8]| {
            title.len() <= 2 && rows.iter().filter(|row| row.cells.contains(title)).count() > 1
        };
        let is_known = |row: &Row| {
            columns::named_ends(&row.cells).is_some() && !row.cells.iter().any(is_vertex)
        };
        let at = rows.iter().take_while(|row| row.cells.len() < width.min(2)).count();
        let are_titles = |first: &Row, next: &Row| {
            let mut above_and_below = first.cells.iter().zip(&next.cells).skip(2);
            is_known(first)
                || first.cells.first().is_some_and(|cell| cell.is_empty())
                || has_row_names(first, &rows[at + 1..])
                || above_and_below.any(|(above, below)| !is_number(above) && is_number(below))
        };
        at + usize::from(matches!(&rows[at..], [first, next, ..] if are_titles(first, next)))
    } else {
        // Names with a number here and there must not be skipped as a heading.
        let first = rows.iter().position(has_number).unwrap_or(0);
        let width = rows[first].cells.len();
        let is_edge = |row: &&Row| row.cells.len() == width;
        if rows[..first].iter().filter(is_edge).count() > MOST_TITLE_ROWS.min(rows.len() - first) {
            0
        } else {
            first
        }
    };
    found.max(usize::from(hints.titles == Some(true)))
}

/// Whether the edges start with row names that have no title, as R's `write.table` writes them.
fn has_row_names(titles: &Row, edges: &[Row]) -> bool {
    let counts = |(row, number): (&Row, i128)| {
        row.cells.first().and_then(|cell| whole_number(cell)) == Some(number)
    };
    titles.cells.len() >= 2
        && edges[0].cells.len() == titles.cells.len() + 1
        && (edges[0].content.starts_with(b"\"") && titles.content.starts_with(b"\"")
            || edges.len() > 1 && edges.iter().zip(1..).all(counts) && !is_path(edges))
}

/// Whether each edge ends where the next one starts.
fn is_path(edges: &[Row]) -> bool {
    edges.windows(2).all(|pair| pair[0].cells.get(1) == pair[1].cells.first())
}

fn titled_columns(titles: &Row, edges: &[Row]) -> Columns {
    let untitled = has_row_names(titles, edges).then_some(&b""[..]);
    let mut all: Vec<&[u8]> = untitled.into_iter().chain(titles.cells.iter().copied()).collect();
    // Splitting drops an empty last title.
    if matches!(titles.content.trim_ascii_end(), [.., b',' | b';'] | [.., b'"', b'"']) {
        all.push(b"");
    }
    Columns::titled(&all, edges[0].cells.len())
}
