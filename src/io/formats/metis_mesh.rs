//! METIS's mesh format: `elements [ncon]`, then a line with the nodes of each element.

use super::limits::{MOST_VERTICES, check_announced_count, largest_id};
use super::rows::{self, Layout};
use crate::io::contents::MeshFile;
use crate::io::doubt::Doubt;
use crate::io::text::cursor::{Cursor, Fault};
use crate::io::workers::Workers;
use crate::runtime::Idx;
use std::collections::HashSet;

/// What the header's second number, from 1, means in METIS 4: the elements, and the nodes of each.
const METIS4_ELEMENTS: [(&str, usize); 4] =
    [("triangles", 3), ("tetrahedra", 4), ("hexahedra", 8), ("quadrilaterals", 4)];

/// Parses a mesh, in METIS 5's format unless `is_metis4`.
pub fn parse(text: &[u8], workers: Workers, is_metis4: bool) -> Result<MeshFile, Fault> {
    let mut cursor = Cursor::new(text);
    if !cursor.find_fields() {
        return Err(cursor.fault("the header with the number of elements is missing"));
    }
    let header = cursor;
    let elements = cursor.number("number of elements", 0..=MOST_VERTICES)?;
    let (mut ncon, mut old_elements) = (0, None);
    if is_metis4 {
        old_elements = Some(METIS4_ELEMENTS[cursor.number("element type", 1..=4)? as usize - 1]);
    } else if cursor.has_field() {
        ncon = cursor.number("ncon", 0..=MOST_VERTICES)?;
    }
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
    rows.surplus.map_or(Ok(()), Err)?;
    let present = rows.offsets.len() - 1;
    if present < layout.rows {
        let cause = format!("the file ends after {present} of its {elements} elements");
        return Err(cursor.fault_at_end(cause));
    }
    let node_count = rows.entries.iter().max().map_or(0, |&last| last as usize + 1);
    let mut mesh = MeshFile {
        ncon,
        weights: rows.weights,
        ..MeshFile::new(rows.offsets, rows.entries, node_count)
    };
    if let Some((name, nodes)) = old_elements
        && let Some(odd) = mesh.elements().position(|element| element.len() != nodes)
    {
        let cause =
            format!("the header means {name}, but element {} does not have {nodes} nodes", odd + 1);
        return Err(header.fault(cause));
    }
    mesh.doubts.extend(metis4_elements(&mesh).map(|elements| Doubt::Metis4Mesh { elements }));
    Ok(mesh)
}

/// The elements that a mesh with weights has if it is in METIS 4's format: every line is as long
/// as that wants, and the weights are nodes of other elements or fill the gaps between those.
fn metis4_elements(mesh: &MeshFile) -> Option<&'static str> {
    let (name, fields) = *METIS4_ELEMENTS.get(mesh.ncon.checked_sub(1)?)?;
    let weights = mesh.weights.as_deref().filter(|weights| !weights.is_empty())?;
    if weights.contains(&0) || mesh.elements().any(|nodes| mesh.ncon + nodes.len() != fields) {
        return None;
    }
    let mut ids: HashSet<Idx> = mesh.eind.iter().map(|node| node + 1).collect();
    let is_shared = ids.is_empty() || weights.iter().any(|weight| ids.contains(weight));
    ids.extend(weights);
    (is_shared || ids.iter().all(|&id| id as usize <= ids.len())).then_some(name)
}
