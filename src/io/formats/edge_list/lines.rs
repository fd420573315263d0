//! Parses the lines of an edge list whose layout is known.

use super::cells::{is_attributes, weight_attribute};
use super::layout::Layout;
use crate::io::error::ErrorKind;
use crate::io::formats::pairs::{Pair, Pairs};
use crate::io::text::cursor::{Cursor, Fault, quote};
use crate::io::workers::Workers;
use crate::runtime::Idx;
use std::collections::HashMap;
use std::ops::RangeInclusive;

const ENDS: [&str; 2] = ["first vertex", "second vertex"];
const WEIGHT: &str = "edge weight";
const WEIGHTS: RangeInclusive<u64> = 0..=Idx::MAX as u64;

/// The edges of a list whose vertices are numbers up to `largest`.
pub fn numbered(layout: &Layout, largest: u64, workers: Workers) -> Result<Pairs, Fault> {
    if layout.is_plain {
        return Pairs::parse(layout.body, workers, |line| plain_line(line, layout, largest));
    }
    Pairs::parse_chunks(layout.body, workers, |chunk| {
        table_lines(chunk, layout, |line, cell, what| {
            let id = line.number_in(cell, what, 0..=largest).map_err(bad_vertex)?;
            Ok(id as u32)
        })
    })
}

/// The edges of a list whose vertices have names, and those in the order of their first mention.
pub fn named(layout: &Layout) -> Result<(Pairs, Vec<String>), Fault> {
    let (mut ids, mut names) = (HashMap::new(), Vec::new());
    let pairs = table_lines(layout.body, layout, |_, cell, _| {
        Ok(*ids.entry(cell).or_insert_with(|| {
            names.push(spelled(cell));
            names.len() as u32 - 1
        }))
    })?;
    Ok((Pairs::from(pairs), names))
}

/// A name without the doubled quotes of CSV. What is not UTF-8 is taken for Latin-1, which keeps
/// different names apart.
fn spelled(cell: &[u8]) -> String {
    let latin1 = |_| cell.iter().copied().map(char::from).collect();
    str::from_utf8(cell).map_or_else(latin1, str::to_owned).replace("\"\"", "\"")
}

fn plain_line(line: &mut Cursor, layout: &Layout, largest: u64) -> Result<Pair, Fault> {
    let first = line.number(ENDS[0], 0..=largest).map_err(bad_vertex)? as u32;
    let second = line.number(ENDS[1], 0..=largest).map_err(bad_vertex)? as u32;
    let mut weight = 1;
    if layout.columns.weight.is_some() {
        weight = line.number(WEIGHT, WEIGHTS).map_err(bad_weight)? as Idx;
    }
    if !layout.columns.are_chosen && line.has_field() {
        return Err(surplus(line, line.fields().next().unwrap_or_default(), layout));
    }
    line.next_line();
    Ok(Pair { ends: [first, second], weight })
}

/// `vertex` turns a cell into an id; its last argument is what messages call the cell.
fn table_lines<'a>(
    chunk: Cursor<'a>,
    layout: &Layout,
    mut vertex: impl FnMut(&Cursor, &'a [u8], &str) -> Result<u32, Fault>,
) -> Result<Vec<Pair>, Fault> {
    let Layout { dialect, columns, .. } = *layout;
    let (mut pairs, mut cells) = (Vec::new(), Vec::new());
    for (line, text) in chunk.lines() {
        dialect.split(dialect.content(text), &mut cells);
        if cells.is_empty() {
            continue;
        }
        let cell = |at: usize, what: &str| {
            let found = cells.get(at).copied().filter(|cell| !cell.is_empty());
            found.ok_or_else(|| line.fault(format_args!("the {what} is missing")))
        };
        let mut end = |end: usize| vertex(&line, cell(columns.ends[end], ENDS[end])?, ENDS[end]);
        let ends = [end(0)?, end(1)?];
        let weight = |at| {
            let cell = cell(at, WEIGHT)?;
            // NetworkX counts an edge without a weight as 1.
            let cell =
                if is_attributes(cell) { weight_attribute(cell).unwrap_or(b"1") } else { cell };
            line.number_in(cell, WEIGHT, WEIGHTS)
        };
        let weight = columns.weight.map_or(Ok(1), weight).map_err(bad_weight)? as Idx;
        if let Some(extra) = cells.get(columns.count()).filter(|_| !columns.are_chosen) {
            return Err(surplus(&line, extra, layout));
        }
        pairs.push(Pair { ends, weight });
    }
    Ok(pairs)
}

fn bad_vertex(fault: Fault) -> Fault {
    fault.of_kind(ErrorKind::BadVertex)
}

fn bad_weight(fault: Fault) -> Fault {
    fault.of_kind(ErrorKind::BadWeight)
}

fn surplus(line: &Cursor, cell: &[u8], layout: &Layout) -> Fault {
    let weight = if layout.columns.weight.is_some() { " and a weight" } else { "" };
    let cause = format!("unexpected {} after two vertices{weight}", quote(cell));
    line.fault(cause).of_kind(ErrorKind::SurplusColumn)
}
