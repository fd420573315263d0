//! METIS's graph format: `vertices edges [fmt [ncon]]`, then a line for each vertex.

use super::limits::{MOST_VERTICES, check_announced_count};
use super::rows::{self, Layout, Rows};
use super::symmetrise::{self, Repeats};
use crate::graph::Graph;
use crate::io::contents::GraphFile;
use crate::io::doubt::Doubt;
use crate::io::format::Format;
use crate::io::repair::Repair;
use crate::io::text::cursor::{Cursor, Fault};
use crate::io::text::print::{LINES_PER_TASK, push_number};
use crate::io::workers::Workers;
use crate::runtime::Idx;
use std::ops::Range;

/// A wrong edge count up to this is repaired, even if the file is too small to hold that many.
const HARMLESS_EDGE_COUNT: u64 = 1 << 16;

/// Parses a graph, and repairs it where its meaning is clear. Repeated neighbours are merged only
/// along with another repair, unless `merge_repeats` is set.
pub fn parse(text: &[u8], workers: Workers, merge_repeats: bool) -> Result<GraphFile, Fault> {
    let mut cursor = Cursor::new(text);
    let (layout, announced_edges) = parse_header(&mut cursor)?;
    let mut rows = rows::parse(cursor, layout, workers)?;
    let mut repairs = Vec::new();
    let counts_agree = rows.entries.len() as u64 == 2 * announced_edges;
    repairs.extend(add_trimmed_vertices(&mut rows, &layout, counts_agree, cursor)?);

    let mut graph = GraphFile {
        adjwgt: rows.entry_weights,
        ncon: layout.weights_per_row.max(1),
        vwgt: rows.weights,
        vsize: rows.sizes,
        repairs,
        ..GraphFile::new(Format::Metis, rows.offsets, rows.entries)
    };
    if let Some(surplus) = rows.surplus {
        // Some meshers append coordinates. A stray line in the middle would spoil the graph.
        if !counts_agree || graph.adjncy.is_empty() || symmetrise::is_needed(&graph, workers) {
            return Err(surplus);
        }
        graph.doubts.push(Doubt::SurplusLines { line: surplus.line(text) });
    }
    if symmetrise::is_needed(&graph, workers)
        || merge_repeats && symmetrise::may_be_needed(&graph, workers)
    {
        let found = symmetrise::symmetrise(&mut graph, Repeats::AddUp, 1);
        let found = found.map_err(|cause| cursor.fault_at_end(cause))?;
        let all = [found.loops, found.one_way, found.unequal, found.repeated, found.capped];
        graph.repairs.extend(all.into_iter().flatten());
    }
    let found = graph.edge_count() as u64;
    if !counts_agree && found != announced_edges {
        graph.repairs.push(Repair::EdgeCount { announced: announced_edges, found });
    }
    Ok(graph)
}

/// Whether the text starts with the header of a graph that has edges and fits in it.
pub fn has_header(text: &[u8]) -> bool {
    parse_header(&mut Cursor::new(text))
        .is_ok_and(|(layout, edges)| (1..=(layout.rows as u64).pow(2) / 2).contains(&edges))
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
    check_announced_count(header, *cursor, vertices, "vertices", layout.leading_fields().max(1))?;
    if edges > HARMLESS_EDGE_COUNT {
        check_announced_count(header, *cursor, edges, "edges", 1)?;
    }
    Ok((layout, edges))
}

/// Restores the last vertices if they have no neighbours and an editor trimmed their blank lines.
/// A truncated file is refused: it has edges to the missing vertices, or too few edges.
fn add_trimmed_vertices(
    rows: &mut Rows,
    layout: &Layout,
    counts_agree: bool,
    cursor: Cursor,
) -> Result<Option<Repair>, Fault> {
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
    Ok((missing > 1).then_some(Repair::MissingLastVertices { count: missing }))
}

/// The text of a valid graph without its self loops, in chunks.
pub fn render(graph: &Graph, workers: Workers) -> Vec<Vec<u8>> {
    let n = graph.vertex_count();
    let render_chunk = |first: usize| render_lines(graph, first..n.min(first + LINES_PER_TASK));
    let chunks = workers.map((0..n).step_by(LINES_PER_TASK), render_chunk);
    let neighbours: usize = chunks.iter().map(|(_, neighbours)| neighbours).sum();
    let header = render_header(graph, neighbours / 2).into_bytes();
    [header].into_iter().chain(chunks.into_iter().map(|(text, _)| text)).collect()
}

fn render_header(graph: &Graph, edges: usize) -> String {
    let counts = format!("{} {edges}", graph.vertex_count());
    let arrays = [graph.vsize, graph.vwgt, graph.adjwgt];
    let fmt: String = arrays.iter().map(|array| if array.is_some() { '1' } else { '0' }).collect();
    match (fmt.as_str(), graph.vwgt.map_or(1, |_| graph.ncon)) {
        ("000", _) => format!("{counts}\n"),
        (_, 1) => format!("{counts} {fmt}\n"),
        (_, ncon) => format!("{counts} {fmt} {ncon}\n"),
    }
}

/// The lines of some vertices, and the number of neighbours on them.
fn render_lines(graph: &Graph, vertices: Range<usize>) -> (Vec<u8>, usize) {
    let (mut text, mut neighbours, base) = (Vec::new(), 0, graph.base());
    for vertex in vertices {
        let mut field = |number| push_number(&mut text, number, b' ');
        graph.vsize.into_iter().for_each(|sizes| field(sizes[vertex]));
        let weights = graph.vwgt.map(|weights| &weights[vertex * graph.ncon..][..graph.ncon]);
        weights.into_iter().flatten().for_each(|&weight| field(weight));
        for arc in (graph.xadj[vertex] - base) as usize..(graph.xadj[vertex + 1] - base) as usize {
            let neighbour = graph.adjncy[arc] - base;
            if neighbour as usize != vertex {
                field(neighbour + 1);
                graph.adjwgt.into_iter().for_each(|weights| field(weights[arc]));
                neighbours += 1;
            }
        }
        text.pop_if(|last| *last == b' ');
        text.push(b'\n');
    }
    (text, neighbours)
}
