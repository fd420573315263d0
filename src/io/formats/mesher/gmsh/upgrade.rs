//! Writes all of a Gmsh file again as MSH 4.1 text, with the parts.

use super::data::{self, Data, ON_NODES};
use super::file::GmshFile;
use super::sections::{self, Groups, Periodic};
use super::text::{Block, Elements};
use crate::io::formats::mesher::cell_types::CommonType;
use crate::io::formats::mesher::fields::Attachments;
use crate::io::formats::mesher::scanner::Encoding;
use crate::io::text::cursor::Fault;
use crate::runtime::Idx;
use std::cell::LazyCell;
use std::collections::HashMap;

/// The file, given the parts of all cells. Copies of an element become its further groups.
pub fn render(
    file: &GmshFile,
    parts: &[Idx],
    attachments: &mut Attachments,
) -> Result<Vec<u8>, Fault> {
    let GmshFile { cells, labels, tags, node_tags, .. } = file;
    let keeps_tags = are_valid(tags);
    if !keeps_tags {
        attachments.lose("the elements' tags, which repeat or are 0");
    }
    let new_tag = |cell: usize| if keeps_tags { tags[cell] } else { cell as u64 + 1 };
    let groups = Groups::of(file)?;
    let (mut elements, mut written, mut reordered) = (Elements::default(), Vec::new(), Vec::new());
    file.for_each_element(|copies| {
        let (cell, label) = (copies[0], labels[copies[0]]);
        let (shape, nodes) = (cells.shapes[cell], cells.nodes(cell));
        let block = Block {
            dimension: shape.dimension(),
            entity: label.entity.into(),
            physical_groups: groups.of_copies(copies).collect(),
            element_type: label.element_type.into(),
        };
        let kind = CommonType::nearest(shape, nodes.len());
        reordered.resize(nodes.len(), 0);
        for (at, &node) in nodes.iter().enumerate() {
            reordered[kind.map_or(at, |kind| kind.place_in_gmsh(at))] = node_tags[node as usize];
        }
        elements.push(block, new_tag(cell), &reordered);
        written.push(cell);
    });

    let new_tags: LazyCell<HashMap<u64, u64>, _> =
        LazyCell::new(|| written.iter().map(|&cell| (tags[cell], new_tag(cell))).collect());
    let mut further = Vec::new();
    for section in file.further_sections().filter(|section| !data::holds_parts(section)) {
        match Data::of(section) {
            Some(Ok(data)) if data.kind == ON_NODES => data.push_to(&mut further, Some),
            Some(Ok(data)) => data.push_to(&mut further, |tag| new_tags.get(&tag).copied()),
            None if section.is("Periodic") => match Periodic::of(file, section) {
                Ok(links) => {
                    further.extend(links.section.bytes());
                    elements.bare_entities.extend(links.entities);
                }
                Err(_) => attachments.lose(section.description()),
            },
            None if section.is_text() => {
                further
                    .extend(file.bytes[section.span.clone()].trim_ascii_end().iter().chain(b"\n"));
            }
            _ => attachments.lose(section.description()),
        }
    }
    file.lose_unread_numbers(attachments);
    if file.is_msh4() && file.section("Entities").is_some() {
        attachments.lose("the boundaries of the entities");
    }
    let mut text = elements.into_file(&sections::physical_names(file), &cells.points, node_tags);
    text.append(&mut further);
    let parts = written.iter().map(|&cell| (new_tag(cell), parts[cell]));
    data::push_parts(&mut text, parts, Encoding::Text);
    Ok(text)
}

/// Whether data can name the elements by these tags.
fn are_valid(tags: &[u64]) -> bool {
    let mut sorted = tags.to_vec();
    sorted.sort_unstable();
    sorted.first() != Some(&0) && sorted.is_sorted_by(|a, b| a < b)
}
