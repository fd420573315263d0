//! Edge lists: two vertices and perhaps a weight on each line.

use super::cursor::{Cursor, Fault, whole_number};
use super::pairs::{Pair, Pairs};
use super::{Format, GraphFile, largest_id, table};
use crate::workers::Workers;
use kmpart::Idx;
use std::borrow::Cow;

/// What NetworkX writes after an edge that has no attributes.
const NO_ATTRIBUTES: &[u8] = b"{}";

/// How much a text resembles an edge list.
#[derive(PartialEq)]
pub enum Likeness {
    Unlike,
    /// It could as well be a METIS graph, sound or not.
    Possible,
    Certain,
}

/// Tells an edge list from a METIS graph by its lines: they all have two fields or all have three,
/// and either it is a table or there are too many for the first to be METIS's header.
pub fn likeness(text: &[u8]) -> Likeness {
    let list = table::plain_list(text);
    let mut cursor = Cursor::new(&list);
    cursor.find_fields();
    let (columns, first) = (cursor.fields().count(), cursor.fields().next().and_then(whole_number));
    let Some(first) = first.filter(|_| (2..=3).contains(&columns)) else { return Likeness::Unlike };
    let mut lines = 0;
    while cursor.find_fields() {
        if cursor.fields().count() != columns {
            return Likeness::Unlike;
        }
        lines += 1;
        cursor.next_line();
    }
    match lines {
        _ if matches!(list, Cow::Owned(_)) => Likeness::Certain,
        1 => Likeness::Unlike,
        _ if first == 0 || lines - 2 > first => Likeness::Certain,
        _ => Likeness::Possible,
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
    // Lists name an edge once, from both ends or each time that it was seen: none is a flaw.
    graph.repairs.extend([repairs.loops, repairs.unequal].into_iter().flatten());
    Ok(graph)
}
