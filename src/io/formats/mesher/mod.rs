//! The files of meshers and viewers: Gmsh's MSH, and VTK's legacy and XML unstructured grids.
//!
//! Every array grows as its numbers are read, so a count in a header reserves nothing.

mod cell_types;
mod cells;
mod gmsh;
mod gmsh_text;
mod gmsh_writer;
mod scanner;
mod vtk_legacy;
mod vtu;
mod vtu_arrays;
mod vtu_writer;

pub use gmsh_writer::render as render_gmsh;
pub use vtu_writer::render as render_vtu;

use crate::io::contents::MeshFile;
use crate::io::format::Format;
use crate::io::text::cursor::Fault;

/// The start of a file that tells its format.
pub const SIGNATURE_BYTES: usize = 4096;

/// The format of a mesher's file, by its first bytes.
pub fn format_of(bytes: &[u8]) -> Option<Format> {
    let start = bytes[..bytes.len().min(SIGNATURE_BYTES)].trim_ascii_start();
    let opens_with = |mark: &str| {
        start.get(..mark.len()).is_some_and(|found| found.eq_ignore_ascii_case(mark.as_bytes()))
    };
    if ["$MeshFormat", "$Comments", "$NOD"].into_iter().any(opens_with) {
        Some(Format::Gmsh)
    } else if opens_with("# vtk DataFile") {
        Some(Format::Vtk)
    } else {
        (opens_with("<") && memchr::memmem::find(start, b"<VTKFile").is_some())
            .then_some(Format::Vtu)
    }
}

/// Parses a file in the `format` that [`format_of`] gave. Its compressed arrays may expand to
/// `limit` bytes in all.
pub fn parse(
    bytes: &[u8],
    format: Format,
    limit: u64,
    keep_original: bool,
) -> Result<MeshFile, Fault> {
    let cells = match format {
        Format::Gmsh => gmsh::parse(bytes)?.cells,
        Format::Vtk => vtk_legacy::parse(bytes)?,
        _ => vtu::parse(bytes, limit)?,
    };
    let original = (keep_original && format == Format::Gmsh).then(|| bytes.to_vec());
    cells.into_mesh(format, original).map_err(|cause| Fault::new(bytes.len(), cause))
}
