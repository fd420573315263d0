//! The files of meshers and viewers: Gmsh's MSH, and VTK's legacy and XML datasets.
//!
//! Every array grows as its numbers are read, so a count in a header reserves nothing.

mod cell_types;
mod cells;
mod fields;
mod foreign;
mod gmsh;
mod scanner;
mod vtk;

pub use foreign::maker as foreign_maker;

use super::limits::Budget;
use crate::io::contents::MeshFile;
use crate::io::format::Format;
use crate::io::geometry::{Geometry, Original};
use crate::io::text::cursor::Fault;
use crate::runtime::Idx;
use cells::Cells;
use fields::Attachments;

/// The start of a file that tells its format.
pub const SIGNATURE_BYTES: usize = 4096;

/// The format of a mesher's file, by its first bytes.
pub fn format_of(bytes: &[u8]) -> Option<Format> {
    let start = bytes[..bytes.len().min(SIGNATURE_BYTES)].trim_ascii_start();
    let opens_with = |mark: &str| {
        start.get(..mark.len()).is_some_and(|found| found.eq_ignore_ascii_case(mark.as_bytes()))
    };
    if ["$MeshFormat", "$Comments", "$PhysicalNames", "$NOD", "$NOE"].into_iter().any(opens_with) {
        Some(Format::Gmsh)
    } else if opens_with("# vtk DataFile") {
        Some(Format::Vtk)
    } else {
        let root = memchr::memmem::find(start, b"<VTKFile").filter(|_| opens_with("<"))?;
        let tag = start[root..].split(|&byte| byte == b'>').next()?;
        let is_unstructured = memchr::memmem::find(tag, b"UnstructuredGrid").is_some();
        Some(if is_unstructured { Format::Vtu } else { Format::VtkXml })
    }
}

/// Parses a file in the `format` that [`format_of`] gave. What it compresses or implies may expand
/// to `limit` bytes in all.
pub fn parse(
    bytes: &[u8],
    format: Format,
    limit: u64,
    keep_original: bool,
) -> Result<MeshFile, Fault> {
    let cells = parse_cells(bytes, format, limit, None)?;
    let original = keep_original.then(|| Original { bytes: bytes.to_vec(), limit });
    cells.into_mesh(format, original).map_err(|cause| Fault::new(bytes.len(), cause))
}

fn parse_cells(
    bytes: &[u8],
    format: Format,
    limit: u64,
    attachments: Option<&mut Attachments>,
) -> Result<Cells, Fault> {
    let budget = Budget::new(limit);
    match format {
        Format::Gmsh => gmsh::parse(bytes, budget, attachments),
        Format::Vtk => vtk::parse_legacy(bytes, budget, attachments),
        _ => vtk::parse_xml(bytes, budget, attachments),
    }
}

/// The mesh with its parts in a `target` format, which is Gmsh's or VTU, and what that file lacks
/// of the original.
pub fn render(
    mesh: &MeshFile,
    geometry: &Geometry,
    parts: &[Idx],
    target: Format,
) -> Result<(Vec<u8>, Vec<String>), Fault> {
    let mut attachments = Attachments::default();
    let bytes = match (&geometry.original, target) {
        (Some(original), Format::Gmsh) if geometry.format == target => {
            gmsh::extend(&original.bytes, parts, &mut attachments)?
        }
        (Some(original), _) if geometry.format == target => vtk::extend(original, parts)?,
        (original, _) => {
            if let Some(Original { bytes, limit }) = original {
                let cells = parse_cells(bytes, geometry.format, *limit, Some(&mut attachments))?;
                attachments.keep_for_chosen(&cells, geometry.format);
            }
            match target {
                Format::Gmsh => gmsh::convert(mesh, geometry, parts, &mut attachments)?,
                _ => vtk::convert(mesh, geometry, parts, &mut attachments),
            }
        }
    };
    Ok((bytes, attachments.into_losses()))
}
