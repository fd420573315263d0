//! Writes a mesh for Gmsh, with the parts as element data.

use super::data::{self, Data, ON_ELEMENTS, ON_NODES};
use super::file::{GmshFile, Version};
use super::parser;
use super::text::{Block, Elements};
use super::upgrade;
use crate::io::contents::MeshFile;
use crate::io::format::Format;
use crate::io::formats::mesher::cell_types::CommonType;
use crate::io::formats::mesher::fields::{Attachments, Location};
use crate::io::formats::mesher::scanner::Encoding;
use crate::io::geometry::{Geometry, Shape};
use crate::io::space::{Point, cross, difference, dot, mean};
use crate::io::text::cursor::Fault;
use crate::runtime::Idx;

/// The nodes of a prism, in VTK's order, that turn it inside out.
const MIRRORED_PRISM: [usize; 18] = [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13, 17, 16, 15];

/// A Gmsh file with the parts added, in place of any earlier ones.
pub fn extend(
    original: &[u8],
    parts: &[Idx],
    attachments: &mut Attachments,
) -> Result<Vec<u8>, Fault> {
    let file = parser::parse(original)?;
    let parts = file.cells.parts_of_all(Format::Gmsh, parts);
    if needs_upgrade(&file) {
        return upgrade::render(&file, &parts, attachments);
    }
    if file.encoding != Encoding::Text && file.tags.iter().any(|&tag| tag > i32::MAX as u64) {
        return Err(Fault::new(0, "binary element data has no room for tags above 2^31 - 1"));
    }
    let (mut text, mut start) = (Vec::with_capacity(original.len()), 0);
    for section in file.further_sections().filter(|section| data::holds_parts(section)) {
        let kept = std::mem::replace(&mut start, section.span.end)..section.span.start;
        text.extend_from_slice(&original[kept]);
    }
    text.extend_from_slice(&original[start..]);
    text.extend((!text.ends_with(b"\n")).then_some(b'\n'));
    data::push_parts(&mut text, file.tags.iter().copied().zip(parts), file.encoding);
    Ok(text)
}

/// meshio reads element data only in MSH 4, and in binary only if the tags count the elements.
fn needs_upgrade(file: &GmshFile) -> bool {
    let can_be_text = || {
        !file.has_parameters
            && file.further_sections().all(|section| {
                let has_known_links = section.is("Periodic") && file.version == Version::Msh41;
                section.is_text() || has_known_links || Data::of(section).is_some()
            })
    };
    let tags_count = || file.tags.iter().zip(1..).all(|(&tag, count)| tag == count);
    !file.is_msh4() || file.encoding != Encoding::Text && !tags_count() && can_be_text()
}

/// A new file with the partitioned elements and their fields.
pub fn convert(
    mesh: &MeshFile,
    geometry: &Geometry,
    parts: &[Idx],
    attachments: &mut Attachments,
) -> Result<Vec<u8>, Fault> {
    let (mut elements, mut reordered, mut reduced) = (Elements::default(), Vec::new(), 0);
    for ((nodes, &shape), tag) in mesh.elements().zip(&geometry.shapes).zip(1..) {
        let shape = match (shape, nodes.len()) {
            (Shape::Polygon | Shape::Strip, 3) => Shape::Triangle,
            (Shape::Polygon, 4) => Shape::Quadrilateral,
            _ => shape,
        };
        let count = if geometry.has_arbitrary_order { shape.corner_count() } else { nodes.len() };
        let kind = CommonType::nearest(shape, count).ok_or_else(|| {
            Fault::new(0, format_args!("Gmsh's format has no {}; write a .vtu file", plural(shape)))
        })?;
        reduced += usize::from(kind.nodes < nodes.len());
        // VTK's files have prisms in both orientations, and Gmsh knows one.
        let is_mirrored = shape == Shape::Prism && is_inside_out(nodes, &geometry.points);
        reordered.resize(kind.nodes, 0);
        for at in 0..kind.nodes {
            let node = nodes[if is_mirrored { MIRRORED_PRISM[at] } else { at }];
            reordered[kind.place_in_gmsh(at)] = node as u64 + 1;
        }
        let (dimension, element_type) = (geometry.dimension, kind.gmsh.into());
        let block = Block { dimension, entity: 0, physical_groups: Vec::new(), element_type };
        elements.push(block, tag, &reordered);
    }
    attachments.lose_nodes_of(reduced);
    let node_tags = Vec::from_iter(1..=mesh.node_count as u64);
    let mut text = elements.into_file(&[], &geometry.points, &node_tags);
    let parts = parts.iter().enumerate().map(|(element, &part)| (element as u64 + 1, part));
    data::push_parts(&mut text, parts, Encoding::Text);
    // Gmsh has scalars, vectors and tensors.
    attachments.keep_fields(|field| {
        field.location != Location::Dataset && [1, 3, 9].contains(&field.components)
    });
    for field in &attachments.fields {
        let kind = if field.location == Location::Points { ON_NODES } else { ON_ELEMENTS };
        data::push_field(&mut text, kind, &field.name, field.components, &field.values);
    }
    Ok(text)
}

fn plural(shape: Shape) -> &'static str {
    match shape {
        Shape::Polyline => "polylines",
        Shape::Polygon => "polygons",
        Shape::Strip => "triangle strips",
        _ => "polyhedra",
    }
}

/// Whether a prism's first triangle turns clockwise as seen from its second.
fn is_inside_out(nodes: &[Idx], points: &[Point]) -> bool {
    let at = |corner: usize| points[nodes[corner] as usize];
    let [a, b, c] = [0, 1, 2].map(|corner| mean([at(corner), at(corner + 3)].into_iter()));
    let axis = difference(mean((3..6).map(at)), mean((0..3).map(at)));
    dot(cross(difference(b, a), difference(c, a)), axis) < 0.0
}
