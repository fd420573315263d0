//! Writes a mesh for Gmsh, with the parts as element data.

use super::cell_types::{CommonType, FIELD_NAME};
use super::cells::Cells;
use super::gmsh::{self, GmshFile};
use super::gmsh_text::{Block, Elements};
use super::scanner::Encoding;
use crate::io::contents::MeshFile;
use crate::io::format::Format;
use crate::io::geometry::{Geometry, Shape};
use crate::io::text::cursor::Fault;
use crate::io::text::print::push_number;
use crate::runtime::Idx;
use std::collections::HashMap;

/// The part of a point, line or surface that lies on no partitioned element.
const NO_PART: Idx = -1;

/// An original in MSH 4 with the parts added, or else a new file.
pub fn render(mesh: &MeshFile, geometry: &Geometry, parts: &[Idx]) -> Result<Vec<u8>, Fault> {
    let Some(original) = &geometry.original else { return from_mesh(mesh, geometry, parts) };
    let file = gmsh::parse(original)?;
    if file.labels.len() == file.tags.len() {
        return Ok(from_msh2(original, &file, parts));
    }
    let (mut text, mut start) = (Vec::with_capacity(original.len()), 0);
    for section in &file.earlier_parts {
        text.extend_from_slice(
            &original[std::mem::replace(&mut start, section.end)..section.start],
        );
    }
    text.extend_from_slice(&original[start..]);
    text.extend((!text.ends_with(b"\n")).then_some(b'\n'));
    if file.encoding != Encoding::Text && file.tags.iter().any(|&tag| tag > i32::MAX as u64) {
        return Err(Fault::new(0, "binary element data has no room for tags above 2^31 - 1"));
    }
    let values = file.tags.iter().copied().zip(parts_of_all(&file.cells, parts));
    push_field(&mut text, values, file.tags.len(), file.encoding);
    Ok(text)
}

/// The parts of all cells, which meshio insists on. One that was not partitioned, such as a
/// boundary face, has the part of the first element that it lies on.
fn parts_of_all(cells: &Cells, parts: &[Idx]) -> Vec<Idx> {
    let chosen = || cells.chosen(Format::Gmsh).zip(parts.iter().copied());
    let mut all = vec![NO_PART; cells.shapes.len()];
    chosen().for_each(|(cell, part)| all[cell] = part);
    let mut waiting: HashMap<Idx, Vec<usize>> = HashMap::new();
    let mut is_awaited = vec![false; cells.points.len()];
    for cell in (0..all.len()).filter(|&cell| all[cell] == NO_PART) {
        let first = cells.nodes(cell)[0];
        waiting.entry(first).or_default().push(cell);
        is_awaited[first as usize] = true;
    }
    for (element, part) in chosen() {
        let nodes = cells.nodes(element);
        for &node in nodes.iter().filter(|&&node| is_awaited[node as usize]) {
            waiting.entry(node).or_default().retain(|&cell| {
                let corners = cells.shapes[cell].corners(cells.nodes(cell));
                let lies_on_it = corners.iter().all(|corner| nodes.contains(corner));
                if lies_on_it {
                    all[cell] = part;
                }
                !lies_on_it
            });
        }
    }
    all
}

/// All elements with their tags and physical groups. Copies of one become its further groups.
fn from_msh2(original: &[u8], file: &GmshFile, parts: &[Idx]) -> Vec<u8> {
    let GmshFile { cells, labels, tags, node_tags, .. } = file;
    let parts = parts_of_all(cells, parts);
    let (mut elements, mut values, mut reordered) = (Elements::default(), Vec::new(), Vec::new());
    for copies in
        Vec::from_iter(0..labels.len()).chunk_by(|&a, &b| cells.nodes(a) == cells.nodes(b))
    {
        let (cell, label) = (copies[0], labels[copies[0]]);
        let groups = copies.iter().map(|&copy| labels[copy].physical_group.into());
        let block = Block {
            dimension: cells.shapes[cell].dimension(),
            entity: label.entity.into(),
            physical_groups: groups.filter(|&group| group > 0).collect(),
            element_type: label.element_type.into(),
        };
        let (nodes, kind) =
            (cells.nodes(cell), CommonType::nearest(cells.shapes[cell], cells.nodes(cell).len()));
        reordered.resize(nodes.len(), 0);
        for (at, &node) in nodes.iter().enumerate() {
            reordered[kind.map_or(at, |kind| kind.place_in_gmsh(at))] = node_tags[node as usize];
        }
        elements.push(block, tags[cell], &reordered);
        values.push((tags[cell], parts[cell]));
    }
    let mut text = elements.into_file(&original[file.names.clone()], &cells.points, node_tags);
    push_field(&mut text, values.iter().copied(), values.len(), Encoding::Text);
    text
}

/// The partitioned elements alone.
fn from_mesh(mesh: &MeshFile, geometry: &Geometry, parts: &[Idx]) -> Result<Vec<u8>, Fault> {
    let (mut elements, mut reordered) = (Elements::default(), Vec::new());
    for ((nodes, &shape), tag) in mesh.elements().zip(&geometry.shapes).zip(1..) {
        let shape = match (shape, nodes.len()) {
            (Shape::Polygon, 3) => Shape::Triangle,
            (Shape::Polygon, 4) => Shape::Quadrilateral,
            _ => shape,
        };
        let count = if geometry.has_arbitrary_order { shape.corner_count() } else { nodes.len() };
        let kind = CommonType::nearest(shape, count)
            .ok_or_else(|| Fault::new(0, "Gmsh's format has no polygons; write a .vtu file"))?;
        reordered.resize(kind.nodes, 0);
        (0..kind.nodes).for_each(|at| reordered[kind.place_in_gmsh(at)] = nodes[at] as u64 + 1);
        let (dimension, element_type) = (geometry.dimension, kind.gmsh.into());
        elements.push(
            Block { dimension, entity: 0, physical_groups: Vec::new(), element_type },
            tag,
            &reordered,
        );
    }
    let mut text =
        elements.into_file(&[], &geometry.points, &Vec::from_iter(1..=mesh.node_count as u64));
    push_field(&mut text, (1..).zip(parts.iter().copied()), parts.len(), Encoding::Text);
    Ok(text)
}

fn push_field(
    text: &mut Vec<u8>,
    values: impl Iterator<Item = (u64, Idx)>,
    count: usize,
    encoding: Encoding,
) {
    // One name; one time; then the step, the components and the count.
    text.extend(format!("$ElementData\n1\n\"{FIELD_NAME}\"\n1\n0\n3\n0\n1\n{count}\n").bytes());
    for (tag, part) in values {
        let (short_tag, value) = (tag as i32, part as f64);
        match encoding {
            Encoding::Text => {
                text.extend(itoa::Buffer::new().format(tag).bytes().chain(*b" "));
                push_number(text, part, b'\n');
            }
            Encoding::LittleEndian => {
                text.extend(short_tag.to_le_bytes().into_iter().chain(value.to_le_bytes()))
            }
            Encoding::BigEndian => {
                text.extend(short_tag.to_be_bytes().into_iter().chain(value.to_be_bytes()))
            }
        }
    }
    text.extend((encoding != Encoding::Text).then_some(b'\n'));
    text.extend(b"$EndElementData\n");
}
