//! Edge lists: two vertices and perhaps a weight on each line.

use super::limits::largest_id;
use super::pairs::{Pair, Pairs};
use super::table;
use crate::io::contents::GraphFile;
use crate::io::format::Format;
use crate::io::text::cursor::{Cursor, Fault, whole_number};
use crate::io::workers::Workers;
use crate::runtime::Idx;
use std::borrow::Cow;

/// What NetworkX writes after an edge that has no attributes.
const NO_ATTRIBUTES: &[u8] = b"{}";

/// How much a text resembles an edge list.
#[derive(PartialEq)]
pub enum Resemblance {
    /// Its lines rule that out.
    None,
    /// It could also be a METIS graph, valid or not.
    Possible,
    /// It cannot be a METIS graph.
    Certain,
}

/// Tells an edge list from a METIS graph. In an edge list all lines have two fields, or all have
/// three. That is certain if it has titles or separators, or if there are more lines than the
/// first one would announce as a METIS header.
pub fn resemblance(text: &[u8]) -> Resemblance {
    let list = table::plain_list(text);
    let mut cursor = Cursor::new(&list);
    cursor.find_fields();
    let (columns, first) = (cursor.fields().count(), cursor.fields().next().and_then(whole_number));
    let Some(first) = first.filter(|_| (2..=3).contains(&columns)) else {
        return Resemblance::None;
    };
    let mut lines = 0;
    while cursor.find_fields() {
        if cursor.fields().count() != columns {
            return Resemblance::None;
        }
        lines += 1;
        cursor.next_line();
    }
    match lines {
        _ if matches!(list, Cow::Owned(_)) => Resemblance::Certain,
        1 => Resemblance::None,
        _ if first == 0 || lines - 2 > first => Resemblance::Certain,
        _ => Resemblance::Possible,
    }
}

/// Parses an edge list. Vertices count from 0 if the file has a vertex 0, and otherwise from 1.
pub fn parse(text: &[u8], workers: Workers) -> Result<GraphFile, Fault> {
    let list = table::plain_list(text);
    parse_plain(&list, workers).map_err(|fault| fault.on_same_line(&list, text))
}

fn parse_plain(text: &[u8], workers: Workers) -> Result<GraphFile, Fault> {
    let mut cursor = Cursor::new(text);
    if !cursor.find_fields() {
        return Err(cursor.fault("the file has no edges"));
    }
    let is_weighted = cursor.fields().nth(2).is_some_and(|third| third != NO_ATTRIBUTES);
    let columns = if is_weighted { "two vertices and a weight" } else { "two vertices" };
    let largest = largest_id(text) - 1;
    let pairs = Pairs::parse(cursor, workers, |line| {
        let first = line.number("first vertex", 0..=largest)? as u32;
        let second = line.number("second vertex", 0..=largest)? as u32;
        let mut weight = 1;
        if is_weighted {
            weight = line.number("edge weight", 0..=Idx::MAX as u64)? as Idx;
        } else if line.fields().next() == Some(NO_ATTRIBUTES) {
            line.field();
        }
        line.finish_line(columns)?;
        Ok(Pair { ends: [first, second], weight })
    })?;
    let vertices = || pairs.iter().flat_map(|pair| pair.ends);
    let base = usize::from(vertices().all(|vertex| vertex > 0));
    let n = vertices().max().map_or(0, |last| last as usize + 1 - base);
    let built = pairs.into_graph(Format::EdgeList, n, base, is_weighted);
    let (mut graph, repairs) = built.map_err(|cause| cursor.fault_at_end(cause))?;
    // A list may name an edge once, at both ends or many times, so only these two are flaws.
    graph.repairs.extend([repairs.loops, repairs.unequal].into_iter().flatten());
    Ok(graph)
}
