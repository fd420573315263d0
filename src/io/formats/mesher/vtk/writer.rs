//! Writes an unstructured grid in VTK's XML format, with the parts as a cell field.

use super::xml;
use super::xml_arrays::{Decoder, Place};
use super::xml_outline::{Outline, Slot};
use crate::io::contents::MeshFile;
use crate::io::format::Format;
use crate::io::formats::limits::Budget;
use crate::io::formats::mesher::cell_types::{CommonType, FIELD_NAME, vtk_only_type};
use crate::io::formats::mesher::fields::{Attachments, Field, Location};
use crate::io::formats::mesher::scanner::Scalar;
use crate::io::geometry::{Geometry, Original, Shape};
use crate::io::text::cursor::Fault;
use crate::io::text::print::push_number;
use crate::runtime::Idx;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// The parts on a line of text, so that an editor can show the file.
const PARTS_PER_LINE: usize = 32;

/// A .vtu file with the parts added to each piece as text, in place of any earlier ones.
pub fn extend(Original { bytes, limit }: &Original, parts: &[Idx]) -> Result<Vec<u8>, Fault> {
    let mut decoder = Decoder::new(Budget::new(*limit));
    let outline = Outline::of(bytes, &mut decoder)?;
    let parts = xml::cells(&outline, &mut decoder)?.parts_of_all(Format::Vtu, parts);
    let (mut rest, mut edits) = (&parts[..], Vec::new());
    let opening = format!("<CellData Scalars=\"{FIELD_NAME}\">\n").into_bytes();
    for piece in &outline.pieces {
        for entry in piece
            .entries
            .iter()
            .filter(|entry| entry.parent == "CellData" && entry.name == FIELD_NAME)
        {
            let mut text = Vec::new();
            // meshio insists on a tag for all appended data.
            if entry.array().is_ok_and(|array| matches!(array.place, Place::Appended(_))) {
                let tag = String::from_utf8_lossy(&bytes[entry.span.clone()]);
                text.extend(tag.replacen(FIELD_NAME, &format!("earlier {FIELD_NAME}"), 1).bytes());
            }
            edits.push((entry.span.clone(), text));
        }
        let array = text_array(rest.split_off(..piece.cells).unwrap_or_default());
        edits.extend(piece.slot.clone().map(|slot| match slot {
            Slot::InCellData(at) => (at..at, array),
            Slot::ForCellData(span) => (span, [&opening[..], &array, b"</CellData>\n"].concat()),
        }));
    }
    edits.sort_by_key(|(span, _)| (span.start, span.end));
    let (mut text, mut start) = (Vec::with_capacity(bytes.len()), 0);
    for (span, replacement) in edits {
        let kept = bytes.get(std::mem::replace(&mut start, span.end)..span.start);
        text.extend(
            kept.ok_or_else(|| Fault::new(span.start, "the pieces of the XML are nested"))?,
        );
        text.extend(replacement);
    }
    text.extend(&bytes[start..]);
    Ok(text)
}

fn text_array(parts: &[Idx]) -> Vec<u8> {
    let mut text =
        format!("<DataArray type=\"Int32\" Name=\"{FIELD_NAME}\" format=\"ascii\">\n").into_bytes();
    for (&part, count) in parts.iter().zip(1..) {
        push_number(&mut text, part, if count % PARTS_PER_LINE == 0 { b'\n' } else { b' ' });
    }
    text.extend(b"</DataArray>\n");
    text
}

/// A new file with the partitioned elements and their fields, in base64.
pub fn convert(
    mesh: &MeshFile,
    geometry: &Geometry,
    parts: &[Idx],
    attachments: &mut Attachments,
) -> Vec<u8> {
    let (mut listed, mut ends, mut types, mut reduced) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for (nodes, &shape) in mesh.elements().zip(&geometry.shapes) {
        let count = if geometry.has_arbitrary_order { shape.corner_count() } else { nodes.len() };
        // Of Gmsh's 14 nodes VTK could keep 13, but meshio reads no such pyramid.
        let count =
            if (shape, count) == (Shape::Pyramid, 14) { shape.corner_count() } else { count };
        let kind = CommonType::nearest(shape, count);
        let kept = kind.map_or(shape.corners(nodes), |kind| &nodes[..kind.nodes]);
        reduced += usize::from(kept.len() < nodes.len());
        listed.extend_from_slice(kept);
        ends.push(listed.len() as Idx);
        types.push(kind.map_or_else(|| vtk_only_type(shape), |kind| kind.vtk));
    }
    attachments.lose_nodes_of(reduced);
    let fields = |location| {
        let there = attachments.fields.iter().filter(move |field| field.location == location);
        there.map(field_array).collect::<String>()
    };
    let in_tag = |tag: &str, arrays: String| {
        if arrays.is_empty() { arrays } else { format!("<{tag}>\n{arrays}</{tag}>\n") }
    };
    let coordinates = geometry.points.as_flattened().iter().flat_map(|value| value.to_le_bytes());
    let (points, cells) = (geometry.points.len(), parts.len());
    let pieces = [
        "<?xml version=\"1.0\"?>\n".into(),
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#.into(),
        "\n<UnstructuredGrid>\n".into(),
        in_tag("FieldData", fields(Location::Dataset)),
        format!("<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">\n<Points>\n"),
        array(r#"type="Float64" Name="Points" NumberOfComponents="3""#, coordinates),
        "</Points>\n<Cells>\n".into(),
        integers("connectivity", &listed),
        integers("offsets", &ends),
        array(r#"type="UInt8" Name="types""#, types.into_iter()),
        face_arrays(geometry),
        "</Cells>\n".into(),
        in_tag("PointData", fields(Location::Points)),
        format!("<CellData Scalars=\"{FIELD_NAME}\">\n"),
        integers(FIELD_NAME, parts),
        fields(Location::Cells),
        "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n".into(),
    ];
    pieces.concat().into_bytes()
}

/// The faces of any polyhedra, in the layout that all versions of VTK read.
fn face_arrays(geometry: &Geometry) -> String {
    if geometry.polyhedra.is_empty() {
        return String::new();
    }
    let (mut faces, mut ends) = (Vec::new(), vec![-1; geometry.shapes.len()]);
    for (&element, stream) in &geometry.polyhedra {
        faces.push(geometry.faces_of_polyhedron(element).count() as Idx);
        faces.extend(stream);
        ends[element] = faces.len() as Idx;
    }
    integers("faces", &faces) + &integers("faceoffsets", &ends)
}

fn field_array(Field { name, location, components, scalar, values }: &Field) -> String {
    let (kind, size) = match *scalar {
        Scalar::Signed(size) => ("Int", size),
        Scalar::Unsigned(size) => ("UInt", size),
        Scalar::Real(size) => ("Float", size),
    };
    let name = quick_xml::escape::escape(name.replace(char::is_control, " "));
    let mut attributes = format!(r#"type="{kind}{}" Name="{name}""#, 8 * size);
    if *components > 1 {
        attributes += &format!(r#" NumberOfComponents="{components}""#);
    }
    if *location == Location::Dataset {
        attributes += &format!(r#" NumberOfTuples="{}""#, values.len() / components);
    }
    let bits = |&value: &f64| match scalar {
        Scalar::Real(4) => (value as f32).to_bits().into(),
        Scalar::Real(_) => value.to_bits(),
        _ => value as i64 as u64,
    };
    array(
        &attributes,
        values.iter().flat_map(|value| bits(value).to_le_bytes().into_iter().take(size)),
    )
}

fn integers(name: &str, numbers: &[Idx]) -> String {
    let bytes = numbers.iter().flat_map(|number| number.to_le_bytes());
    array(&format!(r#"type="Int{}" Name="{name}""#, Idx::BITS), bytes)
}

fn array(attributes: &str, bytes: impl Iterator<Item = u8>) -> String {
    const HEADER: usize = size_of::<u64>();
    let mut data: Vec<u8> = [0; HEADER].into_iter().chain(bytes).collect();
    let size = (data.len() - HEADER) as u64;
    data[..HEADER].copy_from_slice(&size.to_le_bytes());
    format!("<DataArray {attributes} format=\"binary\">\n{}\n</DataArray>\n", STANDARD.encode(data))
}
