//! The structure of a file in VTK's XML format: its pieces, and where their arrays are.

use super::lattice::Frame;
use super::piece::POLYGONAL_LISTS;
use super::xml_arrays::{Array, Compressor, Decoder, Place};
use crate::io::error::ErrorKind;
use crate::io::formats::mesher::scanner::{Encoding, Scalar};
use crate::io::text::cursor::{Fault, quote, real_number};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::ops::Range;

/// Each array has a copy of its parent's name, of which no known one is longer than this.
const LONGEST_PARENT: usize = 16;
/// About the memory that is kept for a tag, however short it is.
const TAG_BYTES: u64 = 256;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Dataset {
    #[default]
    Unstructured,
    Polygonal,
    Structured,
    Rectilinear,
    Image,
}

#[derive(Default)]
pub struct Outline<'a> {
    pub dataset: Dataset,
    /// Where an image's points are.
    pub frame: Frame,
    /// The arrays before the first piece.
    pub entries: Vec<Entry<'a>>,
    pub pieces: Vec<PieceOutline<'a>>,
}

#[derive(Default)]
pub struct PieceOutline<'a> {
    pub at: usize,
    pub points: usize,
    pub cells: usize,
    /// The cells in each of the [`POLYGONAL_LISTS`].
    pub polygonal: [usize; 4],
    /// The first and last index along each axis of a structured dataset.
    pub extent: [f64; 6],
    pub entries: Vec<Entry<'a>>,
    pub slot: Option<Slot>,
}

/// Where a further cell field can go.
#[derive(Clone)]
pub enum Slot {
    InCellData(usize),
    /// In place of these bytes, with the tag around it.
    ForCellData(Range<usize>),
}

/// An array's element. One that cannot be read is a fault only when it is needed.
pub struct Entry<'a> {
    pub parent: String,
    pub name: String,
    pub components: usize,
    pub span: Range<usize>,
    array: Result<Array<'a>, Fault>,
}

impl<'a> Entry<'a> {
    pub fn array(&self) -> Result<Array<'a>, Fault> {
        self.array.clone()
    }
}

impl<'a> Outline<'a> {
    /// Walks the XML up to any appended data, which need not be XML, and tells `decoder` the
    /// settings.
    pub fn of(bytes: &'a [u8], decoder: &mut Decoder<'a>) -> Result<Self, Fault> {
        let (mut reader, mut outline) = (Reader::from_reader(bytes), Self::default());
        let mut parents: Vec<BytesStart> = Vec::new();
        // The depth inside the array whose end tag is still to come.
        let mut open = None;
        loop {
            let at = reader.buffer_position() as usize;
            let event = reader
                .read_event()
                .map_err(|error| Fault::new(at, format_args!("the XML is damaged: {error}")))?;
            let span = at..reader.buffer_position() as usize;
            let (start, has_children) = match event {
                Event::Start(start) => (start, true),
                Event::Empty(start) => (start, false),
                Event::End(end) => {
                    if open.take_if(|depth| *depth == parents.len()).is_some() {
                        outline
                            .entries()
                            .last_mut()
                            .into_iter()
                            .for_each(|entry| entry.span.end = span.end);
                    }
                    outline.note_end(end.name().0, at);
                    parents.pop();
                    continue;
                }
                Event::Text(_) if open == Some(parents.len()) => {
                    if let Some(Entry { array: Ok(array), .. }) = outline.entries().last_mut()
                        && let Place::Text(text) | Place::Base64(text) = &mut array.place
                        && !bytes[span.clone()].trim_ascii().is_empty()
                    {
                        (*text, array.at) = (&bytes[span], at);
                    }
                    continue;
                }
                Event::Eof if parents.is_empty() => return Ok(outline),
                Event::Eof => return Err(Fault::new(at, "the file ends inside the XML")),
                _ => continue,
            };
            decoder.budget.charge(TAG_BYTES).map_err(|fault| fault.moved_to(at))?;
            let tag = Tag { start: &start, at };
            match (parents.last().map(|parent| parent.name().0), start.name().0) {
                _ if open.is_some() => {}
                (None, "VTKFile") => outline.dataset = tag.settings(decoder)?,
                (_, "ImageData") => outline.frame = tag.frame()?,
                (_, "Piece") => outline.pieces.push(tag.piece(outline.dataset)?),
                (_, "CellData") if !has_children => outline.set_slot(Slot::ForCellData(span)),
                (Some(parent), "DataArray" | "Array") => {
                    outline.entries().push(tag.entry(parent, span));
                    open = has_children.then_some(parents.len() + 1);
                }
                (_, "AppendedData") => {
                    let data = bytes[span.end..].trim_ascii_start().strip_prefix(b"_");
                    decoder.appended = data.unwrap_or_default();
                    decoder.is_appended_raw = tag.attribute("encoding") == "raw";
                    return Ok(outline);
                }
                _ => {}
            }
            parents.extend(has_children.then_some(start));
        }
    }

    fn entries(&mut self) -> &mut Vec<Entry<'a>> {
        self.pieces.last_mut().map_or(&mut self.entries, |piece| &mut piece.entries)
    }

    fn note_end(&mut self, name: &str, at: usize) {
        match name {
            "CellData" => self.set_slot(Slot::InCellData(at)),
            "Piece" => self.set_slot(Slot::ForCellData(at..at)),
            _ => {}
        }
    }

    fn set_slot(&mut self, slot: Slot) {
        if let Some(piece) = self.pieces.last_mut() {
            piece.slot.get_or_insert(slot);
        }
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

    /// A list of numbers, which is `default` if it is absent.
    fn numbers<const N: usize>(
        &self,
        name: &str,
        default: Option<[f64; N]>,
    ) -> Result<[f64; N], Fault> {
        let text = self.attribute(name);
        let numbers: Option<Vec<f64>> =
            text.split_whitespace().map(|word| real_number(word.as_bytes())).collect();
        let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
        numbers.or(default.filter(|_| text.is_empty())).ok_or_else(|| self.refuse(name))
    }

    fn frame(&self) -> Result<Frame, Fault> {
        let Frame { origin, spacing, direction } = Frame::default();
        Ok(Frame {
            origin: self.numbers("Origin", Some(origin))?,
            spacing: self.numbers("Spacing", Some(spacing))?,
            direction: self.numbers("Direction", Some(direction))?,
        })
    }

    fn piece<'a>(&self, dataset: Dataset) -> Result<PieceOutline<'a>, Fault> {
        let mut piece = PieceOutline { at: self.at, ..PieceOutline::default() };
        match dataset {
            Dataset::Unstructured => {
                (piece.points, piece.cells) =
                    (self.count("NumberOfPoints")?, self.count("NumberOfCells")?);
            }
            Dataset::Polygonal => {
                piece.points = self.count("NumberOfPoints")?;
                for (count, (_, list, _)) in piece.polygonal.iter_mut().zip(POLYGONAL_LISTS) {
                    let name = format!("NumberOf{list}");
                    *count = if self.attribute(&name).is_empty() { 0 } else { self.count(&name)? };
                }
                piece.cells = piece.polygonal.into_iter().fold(0, usize::saturating_add);
            }
            _ => {
                piece.extent = self.numbers("Extent", None)?;
                let along = |&[first, last]: &[f64; 2]| {
                    if first == last { 1 } else { (last - first) as usize }
                };
                piece.cells =
                    piece.extent.as_chunks().0.iter().map(along).fold(1, usize::saturating_mul);
            }
        }
        Ok(piece)
    }

    fn entry<'a>(&self, parent: &str, span: Range<usize>) -> Entry<'a> {
        let name = self.attribute("Name");
        Entry {
            parent: parent.chars().take(LONGEST_PARENT).collect(),
            name: quick_xml::escape::unescape(&name).map_or_else(|_| name.clone(), Into::into),
            components: self.attribute("NumberOfComponents").parse().unwrap_or(1),
            span,
            array: self.array(),
        }
    }

    fn settings(&self, decoder: &mut Decoder) -> Result<Dataset, Fault> {
        let dataset = match &*self.attribute("type") {
            "UnstructuredGrid" => Dataset::Unstructured,
            "PolyData" => Dataset::Polygonal,
            "StructuredGrid" => Dataset::Structured,
            "RectilinearGrid" => Dataset::Rectilinear,
            "ImageData" => Dataset::Image,
            kind => {
                let cause = format!(
                    "the dataset is {}, not a mesh in one file; save it as a .vtu file",
                    quote(kind.as_bytes())
                );
                return Err(Fault::new(self.at, cause).of_kind(ErrorKind::Unsupported));
            }
        };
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
        Ok(dataset)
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
