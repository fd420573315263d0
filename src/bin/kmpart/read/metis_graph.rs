//! METIS's graph format: `vertices edges [fmt [ncon]]`, then a line for each vertex.

use super::cursor::{Cursor, Fault};
use super::repair::{self, Repeats};
use super::rows::{self, Layout, Rows};
use super::{Format, GraphFile, MOST_VERTICES, Settings, check_promise};
use kmpart::Idx;

/// An edge count up to this is taken for a slip and repaired, however small the file.
const HARMLESS_EDGE_COUNT: u64 = 1 << 16;

/// Parses a graph, and repairs it where its meaning is clear.
pub fn parse(text: &[u8], settings: &Settings) -> Result<GraphFile, Fault> {
    let mut cursor = Cursor::new(text);
    let (layout, announced_edges) = parse_header(&mut cursor)?;
    let mut rows = rows::parse(cursor, layout, settings.workers)?;
    let mut repairs = Vec::new();
    let counts_agree = rows.entries.len() as u64 == 2 * announced_edges;
    repairs.extend(add_trimmed_vertices(&mut rows, &layout, counts_agree, cursor)?);

    let mut graph = GraphFile {
        format: Format::Metis,
        xadj: rows.offsets,
        adjncy: rows.entries,
        adjwgt: rows.entry_weights,
        ncon: layout.weights_per_row.max(1),
        vwgt: rows.weights,
        vsize: rows.sizes,
        repairs,
    };
    if settings.find_repeats || repair::is_needed(&graph, settings.workers) {
        let found = repair::symmetrise(&mut graph, Repeats::AddUp, 1);
        let found = found.map_err(|cause| cursor.fault_at_end(cause))?;
        let all = [found.loops, found.one_way, found.unequal, found.repeated];
        graph.repairs.extend(all.into_iter().flatten());
    }
    let edges = graph.edge_count();
    if !counts_agree && edges as u64 != announced_edges {
        graph
            .repairs
            .push(format!("the header says {announced_edges} edges, but there are {edges}"));
    }
    Ok(graph)
}

fn parse_header(cursor: &mut Cursor) -> Result<(Layout, u64), Fault> {
    if !cursor.find_fields() {
        return Err(cursor.fault("the header with the numbers of vertices and edges is missing"));
    }
    let header = *cursor;
    let vertices = cursor.number("number of vertices", 0..=MOST_VERTICES)?;
    let edges = cursor.number("number of edges", 0..=i64::MAX as u64)?;
    let mut optional =
        |what, most| if cursor.has_field() { cursor.number(what, 0..=most) } else { Ok(0) };
    let (fmt, ncon) = (optional("fmt", u64::MAX)?, optional("ncon", MOST_VERTICES)?);
    cursor.finish_line("the header's vertices, edges, fmt and ncon")?;

    if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&fmt) {
        return Err(header.fault(format_args!("fmt {fmt} must be up to three digits, each 0 or 1")));
    }
    let has_weights = fmt / 10 % 10 == 1;
    if ncon > 1 && !has_weights {
        let cause = format!("ncon is {ncon}, but fmt {fmt:03} says that vertices have no weights");
        return Err(header.fault(cause));
    }
    let layout = Layout {
        row_name: "vertex",
        entry_name: "neighbour",
        rows: vertices as usize,
        has_size: fmt >= 100,
        // Without vertices, nothing in the file would bound ncon.
        weights_per_row: if has_weights && vertices > 0 { ncon.max(1) as usize } else { 0 },
        has_entry_weights: fmt % 10 == 1,
        largest_entry: vertices,
    };
    check_promise(header, *cursor, vertices, "vertices", layout.leading_fields().max(1))?;
    if edges > HARMLESS_EDGE_COUNT {
        check_promise(header, *cursor, edges, "edges", 1)?;
    }
    Ok((layout, edges))
}

/// Editors trim blank lines at the end, and with them vertices without neighbours. A file that
/// was cut short differs in that its edges lead to the missing vertices, or are too few.
fn add_trimmed_vertices(
    rows: &mut Rows,
    layout: &Layout,
    counts_agree: bool,
    cursor: Cursor,
) -> Result<Option<String>, Fault> {
    let present = rows.offsets.len() - 1;
    let missing = layout.rows - present;
    if missing == 0 {
        return Ok(None);
    }
    let are_isolated = rows.entries.iter().all(|&neighbour| (neighbour as usize) < present);
    if layout.leading_fields() > 0 || !are_isolated || (missing > 1 && !counts_agree) {
        let cause = format!("the file ends after {present} of its {} vertices", layout.rows);
        return Err(cursor.fault_at_end(cause));
    }
    rows.offsets.resize(layout.rows + 1, rows.entries.len() as Idx);
    // A single one is just an empty last line without its newline.
    Ok((missing > 1)
        .then(|| format!("the last {missing} vertices have no lines and no neighbours")))
}
