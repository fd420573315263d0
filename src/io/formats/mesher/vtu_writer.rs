//! Writes a mesh in VTK's XML format, with the parts as a cell field.

use super::cell_types::{CommonType, FIELD_NAME, VTK_POLYGON};
use crate::io::contents::MeshFile;
use crate::io::geometry::Geometry;
use crate::runtime::Idx;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// The file, with its arrays in base64.
pub fn render(mesh: &MeshFile, geometry: &Geometry, parts: &[Idx]) -> Vec<u8> {
    let (mut listed, mut ends, mut types) = (Vec::new(), Vec::new(), Vec::new());
    for (nodes, &shape) in mesh.elements().zip(&geometry.shapes) {
        let count = if geometry.has_arbitrary_order { shape.corner_count() } else { nodes.len() };
        let kind = CommonType::nearest(shape, count);
        listed.extend_from_slice(&nodes[..kind.map_or(nodes.len(), |kind| kind.nodes)]);
        ends.push(listed.len() as Idx);
        types.push(kind.map_or(VTK_POLYGON, |kind| kind.vtk));
    }
    let integers = |name: &str, numbers: &[Idx]| {
        let bytes = numbers.iter().flat_map(|number| number.to_le_bytes());
        array(&format!(r#"type="Int{}" Name="{name}""#, Idx::BITS), bytes)
    };
    let coordinates = geometry.points.as_flattened().iter().flat_map(|value| value.to_le_bytes());
    let (points, cells) = (geometry.points.len(), parts.len());
    let lines = [
        r#"<?xml version="1.0"?>"#.into(),
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#.into(),
        format!("<UnstructuredGrid>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">\n<Points>"),
        array(r#"type="Float64" Name="Points" NumberOfComponents="3""#, coordinates),
        "</Points>\n<Cells>".into(),
        integers("connectivity", &listed),
        integers("offsets", &ends),
        array(r#"type="UInt8" Name="types""#, types.into_iter()),
        format!("</Cells>\n<CellData Scalars=\"{FIELD_NAME}\">"),
        integers(FIELD_NAME, parts),
        "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n".into(),
    ];
    lines.join("\n").into_bytes()
}

fn array(attributes: &str, bytes: impl Iterator<Item = u8>) -> String {
    const HEADER: usize = size_of::<u64>();
    let mut data: Vec<u8> = [0; HEADER].into_iter().chain(bytes).collect();
    let size = (data.len() - HEADER) as u64;
    data[..HEADER].copy_from_slice(&size.to_le_bytes());
    format!("<DataArray {attributes} format=\"binary\">\n{}\n</DataArray>", STANDARD.encode(data))
}
