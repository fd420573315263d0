//! Unstructured grids in VTK's XML format: finds the four arrays of each piece.

use super::cells::Cells;
use super::scanner::{Encoding, Scalar};
use super::vtu_arrays::{Array, Compressor, Decoder, Place};
use crate::io::error::ErrorKind;
use crate::io::text::cursor::{Fault, quote};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// The arrays that make a grid. The first has any name, and is known by its place.
const ARRAYS: [&str; 4] = ["Points", "connectivity", "offsets", "types"];

struct Piece<'a> {
    at: usize,
    points: usize,
    cells: usize,
    arrays: [Option<Array<'a>>; 4],
}

/// Parses a grid. Its compressed arrays may expand to `limit` bytes in all.
pub fn parse(bytes: &[u8], limit: u64) -> Result<Cells, Fault> {
    let mut decoder = Decoder::new(limit);
    let pieces = outline(bytes, &mut decoder)?;
    let mut cells = Cells::default();
    for piece in pieces.iter().filter(|piece| piece.cells > 0) {
        let fault = |cause: String| Fault::new(piece.at, cause);
        let array = |at: usize| {
            piece.arrays[at].ok_or_else(|| fault(format!("the array {} is missing", ARRAYS[at])))
        };
        let coordinates =
            decoder.read(array(0)?, |data, scalar| data.real(scalar, "coordinate"))?;
        let mut indices =
            |at: usize, what| decoder.read(array(at)?, |data, scalar| data.index(scalar, what));
        let (nodes, ends, types) =
            (indices(1, "point")?, indices(2, "offset")?, indices(3, "cell type")?);
        if (coordinates.len(), ends.len()) != (piece.points.saturating_mul(3), piece.cells) {
            return Err(fault(format!(
                "the piece announces {} points and {} cells, but has {} coordinates and {} offsets",
                piece.points,
                piece.cells,
                coordinates.len(),
                ends.len()
            )));
        }
        cells.add_vtk_piece(&coordinates, &nodes, &ends, &types).map_err(fault)?;
    }
    Ok(cells)
}

/// Walks the XML up to any appended data, which need not be XML, and tells `decoder` the settings.
fn outline<'a>(bytes: &'a [u8], decoder: &mut Decoder<'a>) -> Result<Vec<Piece<'a>>, Fault> {
    let mut reader = Reader::from_reader(bytes);
    let mut pieces: Vec<Piece> = Vec::new();
    let mut parents: Vec<BytesStart> = Vec::new();
    // The array whose start tag is open, and whose numbers are the next text.
    let mut open: Option<(usize, usize)> = None;
    loop {
        let at = reader.buffer_position() as usize;
        let event = reader
            .read_event()
            .map_err(|error| Fault::new(at, format_args!("the XML is damaged: {error}")))?;
        let end = reader.buffer_position() as usize;
        let (start, has_children) = match event {
            Event::Start(start) => (start, true),
            Event::Empty(start) => (start, false),
            Event::End(_) => {
                parents.pop();
                open = open.filter(|&(_, depth)| depth < parents.len());
                continue;
            }
            Event::Text(_) if !bytes[at..end].trim_ascii().is_empty() => {
                if let Some((index, _)) = open.filter(|&(_, depth)| depth + 1 == parents.len())
                    && let Some(Piece { arrays, .. }) = pieces.last_mut()
                    && let Some(array) = &mut arrays[index]
                    && let Place::Text(text) | Place::Base64(text) = &mut array.place
                {
                    (*text, array.at) = (&bytes[at..end], at);
                }
                continue;
            }
            Event::Eof if parents.is_empty() => return Ok(pieces),
            Event::Eof => return Err(Fault::new(at, "the file ends inside the XML")),
            _ => continue,
        };
        let tag = Tag { start: &start, at };
        match (parents.last().map(|parent| parent.name().0), start.name().0) {
            (None, "VTKFile") => tag.settings(decoder)?,
            (_, "Piece") => {
                let (points, cells) = (tag.count("NumberOfPoints")?, tag.count("NumberOfCells")?);
                pieces.push(Piece { at, points, cells, arrays: [None; 4] });
            }
            (Some(parent @ ("Points" | "Cells")), "DataArray") => {
                let name = if parent == "Points" { parent.into() } else { tag.attribute("Name") };
                if let Some(index) =
                    ARRAYS.iter().position(|known| name.eq_ignore_ascii_case(known))
                    && let Some(piece) = pieces.last_mut()
                {
                    piece.arrays[index] = Some(tag.array()?);
                    open = has_children.then_some((index, parents.len()));
                }
            }
            (_, "AppendedData") => {
                let data = bytes[end..].trim_ascii_start().strip_prefix(b"_");
                decoder.appended =
                    data.ok_or_else(|| Fault::new(end, "the appended data lacks its _"))?;
                decoder.is_appended_raw = tag.attribute("encoding") == "raw";
                return Ok(pieces);
            }
            _ => {}
        }
        parents.extend(has_children.then_some(start));
    }
}

/// A start tag, and where it stands.
struct Tag<'a> {
    start: &'a BytesStart<'a>,
    at: usize,
}

impl Tag<'_> {
    /// An attribute's value; empty if it is absent.
    fn attribute(&self, name: &str) -> String {
        let found = self.start.try_get_attribute(name).ok().flatten();
        found.map(|attribute| attribute.value.trim().to_owned()).unwrap_or_default()
    }

    fn refuse(&self, name: &str) -> Fault {
        Fault::new(
            self.at,
            format_args!("{name} cannot be {}", quote(self.attribute(name).as_bytes())),
        )
    }

    fn count(&self, name: &str) -> Result<usize, Fault> {
        self.attribute(name).parse().map_err(|_| self.refuse(name))
    }

    fn settings(&self, decoder: &mut Decoder) -> Result<(), Fault> {
        let kind = self.attribute("type");
        if kind != "UnstructuredGrid" {
            let cause = format!(
                "the dataset is {}, not an unstructured grid in one file",
                quote(kind.as_bytes())
            );
            return Err(Fault::new(self.at, cause).of_kind(ErrorKind::Unsupported));
        }
        if self.attribute("byte_order") == "BigEndian" {
            decoder.byte_order = Encoding::BigEndian;
        }
        match &*self.attribute("header_type") {
            "" | "UInt32" | "Int32" => {}
            "UInt64" | "Int64" => decoder.header = Scalar::Unsigned(8),
            _ => return Err(self.refuse("header_type")),
        }
        decoder.compressor = match &*self.attribute("compressor") {
            "" => None,
            "vtkZLibDataCompressor" => Some(Compressor::Zlib),
            "vtkLZMADataCompressor" => Some(Compressor::Xz),
            "vtkLZ4DataCompressor" => Some(Compressor::Lz4),
            _ => return Err(self.refuse("compressor").of_kind(ErrorKind::Unsupported)),
        };
        Ok(())
    }

    fn array<'a>(&self) -> Result<Array<'a>, Fault> {
        let scalar =
            Scalar::of_vtk(self.attribute("type").as_bytes()).ok_or_else(|| self.refuse("type"))?;
        let place = match &*self.attribute("format").to_ascii_lowercase() {
            "" | "ascii" => Place::Text(&[]),
            "binary" => Place::Base64(&[]),
            "appended" => Place::Appended(self.count("offset")?),
            _ => return Err(self.refuse("format")),
        };
        Ok(Array { at: self.at, scalar, place })
    }
}
