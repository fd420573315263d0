//! Matrix Market's coordinate format. The graph is the pattern of A + Aᵀ without the diagonal.

use super::limits::{MOST_VERTICES, check_announced_count, largest_id};
use super::pairs::{Pair, Pairs};
use super::symmetrise::Repeats;
use crate::io::contents::GraphFile;
use crate::io::format::Format;
use crate::io::repair::Repair;
use crate::io::text::cursor::{Cursor, Fault, quote};
use crate::io::workers::Workers;

/// The words that follow `%%MatrixMarket` on the first line, if the text starts so.
pub fn banner(text: &[u8]) -> Option<Cursor<'_>> {
    const MARK: &[u8] = b"MatrixMarket";
    let comment = text.trim_ascii_start().strip_prefix(b"%")?;
    let (mark, words) =
        comment.strip_prefix(b"%").unwrap_or(comment).split_at_checked(MARK.len())?;
    mark.eq_ignore_ascii_case(MARK).then(|| Cursor::new(words))
}

/// Parses a square matrix as a graph.
pub fn parse(text: &[u8], workers: Workers) -> Result<GraphFile, Fault> {
    let mut cursor = Cursor::new(text);
    let (values_per_entry, is_general) = parse_banner(text).map_err(|cause| cursor.fault(cause))?;
    cursor.find_fields();
    let header = cursor;
    let n = cursor.number("number of rows", 0..=MOST_VERTICES)?;
    let columns = cursor.number("number of columns", 0..=MOST_VERTICES)?;
    let announced = cursor.number("number of entries", 0..=i64::MAX as u64)?;
    cursor.finish_line("the numbers of rows, columns and entries")?;
    if n != columns {
        return Err(header.fault(format_args!("the matrix is {n} by {columns}, not square")));
    }
    if n > largest_id(text) {
        let cause = format!("the header promises {n} rows, but the file has {} bytes", text.len());
        return Err(header.fault(cause));
    }
    check_announced_count(header, cursor, announced, "entries", 2)?;

    let pairs = Pairs::parse(cursor, workers, |line| {
        let ends = [line.number("row", 1..=n)? as u32, line.number("column", 1..=n)? as u32];
        for _ in 0..values_per_entry {
            line.field().ok_or_else(|| line.fault("the entry's value is missing"))?;
        }
        line.finish_line("the entry")?;
        Ok(Pair { ends, weight: 1 })
    })?;
    let entries = pairs.iter().count() as u64;
    if entries < announced {
        let cause = format!("the file ends after {entries} of its {announced} entries");
        return Err(cursor.fault_at_end(cause));
    }
    let built = pairs.into_graph(Format::MatrixMarket, n as usize, 1, Repeats::CountOnce);
    let (mut graph, repairs) = built.map_err(|cause| cursor.fault_at_end(cause))?;
    // A diagonal is no flaw in a matrix, and a symmetric one is stored as a triangle.
    graph.repairs.extend(repairs.one_way.filter(|_| is_general));
    if entries > announced {
        graph.repairs.push(Repair::EntryCount { announced, found: entries });
    }
    Ok(graph)
}

/// The number of values in an entry, and whether both triangles are stored.
fn parse_banner(text: &[u8]) -> Result<(usize, bool), String> {
    let mut words = banner(text).ok_or("the file does not start with %%MatrixMarket")?;
    let mut choose = |choices: &[&'static str]| {
        let word = words.field().unwrap_or_default();
        let choice = choices.iter().find(|choice| word.eq_ignore_ascii_case(choice.as_bytes()));
        let refuse =
            || format!("the banner has {} in place of {}", quote(word), choices.join(" or "));
        choice.copied().ok_or_else(refuse)
    };
    choose(&["matrix"])?;
    choose(&["coordinate"])?;
    let values =
        match choose(&["pattern", "integer", "unsigned-integer", "real", "double", "complex"])? {
            "pattern" => 0,
            "complex" => 2,
            _ => 1,
        };
    Ok((values, choose(&["general", "symmetric", "skew-symmetric", "hermitian"])? == "general"))
}
