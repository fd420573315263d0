//! METIS's mesh format: `elements [ncon]`, then a line with the nodes of each element.

use super::limits::{MOST_VERTICES, check_announced_count, largest_id};
use super::rows::{self, Layout};
use crate::io::contents::MeshFile;
use crate::io::text::cursor::{Cursor, Fault};
use crate::io::workers::Workers;

/// Parses a mesh.
pub fn parse(text: &[u8], workers: Workers) -> Result<MeshFile, Fault> {
    let mut cursor = Cursor::new(text);
    if !cursor.find_fields() {
        return Err(cursor.fault("the header with the number of elements is missing"));
    }
    let header = cursor;
    let elements = cursor.number("number of elements", 0..=MOST_VERTICES)?;
    let ncon = if cursor.has_field() { cursor.number("ncon", 0..=MOST_VERTICES)? } else { 0 };
    cursor.finish_line("the header's elements and ncon")?;
    let ncon = ncon as usize;
    check_announced_count(header, cursor, elements, "elements", ncon + 1)?;

    let layout = Layout {
        row_name: "element",
        entry_name: "node",
        rows: elements as usize,
        has_size: false,
        weights_per_row: ncon,
        has_entry_weights: false,
        largest_entry: largest_id(text),
    };
    let rows = rows::parse(cursor, layout, workers)?;
    let present = rows.offsets.len() - 1;
    if present < layout.rows {
        let cause = format!("the file ends after {present} of its {elements} elements");
        return Err(cursor.fault_at_end(cause));
    }
    let node_count = rows.entries.iter().max().map_or(0, |&last| last as usize + 1);
    Ok(MeshFile { eptr: rows.offsets, eind: rows.entries, node_count, ncon, weights: rows.weights })
}
