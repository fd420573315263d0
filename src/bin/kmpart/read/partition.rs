//! Partition files: the part of each vertex, counted from 0, one a line.

use super::cursor::{Cursor, Fault};
use super::largest_id;
use kmpart::Idx;

/// Parses the parts of `vertices` vertices, each below `k` if that is known.
pub fn parse(text: &[u8], vertices: usize, k: Option<usize>) -> Result<Vec<Idx>, Fault> {
    let last = k.map_or(largest_id(text), |k| k as u64) - 1;
    let mut cursor = Cursor::new(text);
    let mut parts = Vec::with_capacity(vertices);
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
