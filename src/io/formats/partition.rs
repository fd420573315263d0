//! Partition files: the part of each vertex, counted from 0, one a line.

use super::limits::largest_id;
use crate::io::text::cursor::{Cursor, Fault};
use crate::io::text::print::{LINES_PER_TASK, push_number};
use crate::io::workers::Workers;
use crate::runtime::Idx;

/// Parses the parts of `vertices` vertices, each below `k` if that is known.
pub fn parse(text: &[u8], vertices: usize, k: Option<usize>) -> Result<Vec<Idx>, Fault> {
    let last = k.map_or(largest_id(text), |k| k as u64) - 1;
    let mut cursor = Cursor::new(text);
    let mut parts = Vec::with_capacity(vertices.min(text.len()));
    while cursor.find_fields() {
        if parts.len() == vertices {
            return Err(cursor.fault(format_args!("the graph has only {vertices} vertices")));
        }
        parts.push(cursor.number("part", 0..=last)? as Idx);
        cursor.finish_line("the part")?;
    }
    if parts.len() < vertices {
        let cause = format!("the file ends after {} of the {vertices} vertices", parts.len());
        return Err(cursor.fault(cause));
    }
    Ok(parts)
}

/// The text of one number a line, in chunks.
pub fn render(numbers: &[Idx], workers: Workers) -> Vec<Vec<u8>> {
    workers.map(numbers.chunks(LINES_PER_TASK), |numbers| {
        let mut text = Vec::with_capacity(4 * numbers.len());
        numbers.iter().for_each(|&number| push_number(&mut text, number, b'\n'));
        text
    })
}
