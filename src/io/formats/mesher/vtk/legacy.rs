//! The datasets of VTK's legacy format, as text or binary, up to version 5.1.

use super::lattice::{self, Frame, Placement};
use super::legacy_fields::{self, skip_metadata};
use super::piece::{Lists, POLYGONAL_LISTS, Piece};
use crate::io::formats::limits::Budget;
use crate::io::formats::mesher::cells::Cells;
use crate::io::formats::mesher::fields::{Attachments, Location};
use crate::io::formats::mesher::scanner::{Encoding, Scalar, Scanner};
use crate::io::text::cursor::{Fault, quote};

const INT: Scalar = Scalar::Signed(4);
const AXES: [&str; 3] = ["X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"];
const DATASETS: [&str; 5] =
    ["UNSTRUCTURED_GRID", "POLYDATA", "STRUCTURED_GRID", "RECTILINEAR_GRID", "STRUCTURED_POINTS"];

/// What any dataset may say of its points and cells.
#[derive(Default)]
struct Sections {
    points: Option<Vec<f64>>,
    cells: Option<Lists>,
    types: Option<Vec<u32>>,
    polygonal: [Lists; 4],
    extent: Option<[f64; 6]>,
    axes: [Vec<f64>; 3],
    frame: Frame,
}

/// Parses the points and the cells, and the fields if there are `attachments` to fill.
pub fn parse(
    bytes: &[u8],
    mut budget: Budget,
    attachments: Option<&mut Attachments>,
) -> Result<Cells, Fault> {
    let mut scanner = Scanner::new(bytes, Encoding::Text);
    let dataset = parse_header(&mut scanner)?;
    let (wants_fields, mut unwanted) = (attachments.is_some(), Attachments::default());
    let attachments = attachments.unwrap_or(&mut unwanted);
    let mut sections = Sections::default();
    loop {
        let mut ahead = scanner;
        match &*String::from_utf8_lossy(ahead.word()).to_ascii_uppercase() {
            "" => break,
            "POINT_DATA" | "CELL_DATA" if !sections.lacks_cells(dataset) => break,
            "FIELD" => {
                if legacy_fields::parse_group(&mut ahead, Location::Dataset, attachments).is_err() {
                    attachments.lose("the dataset's field data, which is damaged");
                    ahead.back_to_line_start(scanner.at + 1);
                }
            }
            keyword @ ("POINT_DATA" | "CELL_DATA") => {
                attachments.lose(format!("the {keyword} above the cells"))
            }
            keyword => sections.parse(keyword, &mut ahead)?,
        }
        scanner = ahead;
    }
    let cells =
        sections.into_cells(dataset, &mut budget).map_err(|fault| fault.moved_to(scanner.at))?;
    if wants_fields {
        legacy_fields::parse_all(&mut scanner, attachments);
    }
    Ok(cells)
}

impl Sections {
    fn lacks_cells(&self, dataset: &str) -> bool {
        match dataset {
            "UNSTRUCTURED_GRID" => self.cells.is_none() || self.types.is_none(),
            "POLYDATA" => self.polygonal.iter().all(|lists| lists.ends.is_empty()),
            _ => false,
        }
    }

    fn parse(&mut self, keyword: &str, scanner: &mut Scanner) -> Result<(), Fault> {
        match keyword {
            "POINTS" => self.points = Some(coordinates(scanner, 3)?),
            "CELLS" => self.cells = Some(parse_cells(scanner)?),
            "CELL_TYPES" => {
                let count = scanner.count("number of cells")?;
                skip_to_values(scanner);
                self.types = Some(indices(scanner, count, INT, "cell type")?);
            }
            "DIMENSIONS" => {
                let [x, y, z] = numbers(scanner, "dimension")?;
                self.extent = Some([0.0, x - 1.0, 0.0, y - 1.0, 0.0, z - 1.0]);
            }
            "EXTENT" => self.extent = Some(numbers(scanner, "extent")?),
            "ORIGIN" => self.frame.origin = numbers(scanner, "origin")?,
            "SPACING" | "ASPECT_RATIO" => self.frame.spacing = numbers(scanner, "spacing")?,
            "DIRECTION" => self.frame.direction = numbers(scanner, "direction")?,
            _ => {
                if let Some(at) = POLYGONAL_LISTS.iter().position(|list| list.0 == keyword) {
                    self.polygonal[at] = parse_cells(scanner)?;
                } else if let Some(axis) = AXES.iter().position(|&axis| axis == keyword) {
                    self.axes[axis] = coordinates(scanner, 1)?;
                } else {
                    // Metadata, whose lines start with none of the words above.
                    scanner.line();
                }
            }
        }
        Ok(())
    }

    fn into_cells(self, dataset: &str, budget: &mut Budget) -> Result<Cells, Fault> {
        let missing = |name: &str| Fault::new(0, format_args!("the file ends without {name}"));
        let (mut cells, points) = (Cells::default(), self.points.ok_or_else(|| missing("POINTS")));
        let placement = match dataset {
            "STRUCTURED_GRID" => Placement::Listed(points?),
            "RECTILINEAR_GRID" => Placement::Axes(self.axes),
            "STRUCTURED_POINTS" => Placement::Uniform(self.frame),
            _ => {
                let mut piece = Piece::with_coordinates(&mut cells, &points?);
                let added = if dataset == "POLYDATA" {
                    let mut all = self.polygonal.iter().zip(POLYGONAL_LISTS);
                    all.try_for_each(|(lists, (.., number))| piece.add_polygonal(lists, number))
                } else {
                    let lists = self.cells.ok_or_else(|| missing("CELLS"))?;
                    let types = self.types.ok_or_else(|| missing("CELL_TYPES"))?;
                    piece.add_cells(&lists, &types, |_, faces| Some(faces.to_vec()))
                };
                return added.map(|()| cells).map_err(|cause| Fault::new(0, cause));
            }
        };
        let extent = self.extent.ok_or_else(|| missing("DIMENSIONS"))?;
        lattice::add(&mut cells, extent, placement, budget).map(|()| cells)
    }
}

/// Gives one of the [`DATASETS`].
fn parse_header(scanner: &mut Scanner) -> Result<&'static str, Fault> {
    scanner.word();
    let (_version, _title) = (scanner.line(), scanner.line());
    let word = scanner.word();
    scanner.encoding = match &*word.to_ascii_uppercase() {
        b"ASCII" => Encoding::Text,
        b"BINARY" => Encoding::BigEndian,
        _ => return Err(scanner.fault(format_args!("{} is not ASCII or BINARY", quote(word)))),
    };
    let (_dataset, kind) = (scanner.word(), scanner.word());
    let known = DATASETS.into_iter().find(|name| kind.eq_ignore_ascii_case(name.as_bytes()));
    known.ok_or_else(|| {
        scanner.unsupported(format_args!("the dataset is {}, not a mesh", quote(kind)))
    })
}

/// Numbers that are text in any file.
fn numbers<const N: usize>(scanner: &mut Scanner, what: &str) -> Result<[f64; N], Fault> {
    let encoding = std::mem::replace(&mut scanner.encoding, Encoding::Text);
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        *number = scanner.real(INT, what)?;
    }
    scanner.encoding = encoding;
    Ok(numbers)
}

/// A count, a type, and `each` coordinates for that many points.
fn coordinates(scanner: &mut Scanner, each: u64) -> Result<Vec<f64>, Fault> {
    let count = scanner.count("number of points")?.saturating_mul(each);
    let scalar = scalar_type(scanner)?;
    (0..count).map(|_| scanner.real(scalar, "coordinate")).collect()
}

/// The points of each cell.
fn parse_cells(scanner: &mut Scanner) -> Result<Lists, Fault> {
    let (count, size) = (scanner.count("number of cells")?, scanner.count("size of the cells")?);
    skip_to_values(scanner);
    if skip_to_array(scanner, "OFFSETS") {
        let scalar = scalar_type(scanner)?;
        let offsets = indices(scanner, count, scalar, "offset")?;
        if !skip_to_array(scanner, "CONNECTIVITY") {
            return Err(scanner.fault("CONNECTIVITY does not follow the offsets"));
        }
        let scalar = scalar_type(scanner)?;
        let items = indices(scanner, size, scalar, "point")?;
        return Ok(Lists { items, ends: offsets.into_iter().skip(1).collect() });
    }
    let (mut nodes, mut ends) = (Vec::new(), Vec::new());
    for _ in 0..count {
        for _ in 0..scanner.index(INT, "number of points")? {
            nodes.push(scanner.index(INT, "point")?);
        }
        ends.push(u32::try_from(nodes.len()).map_err(|_| scanner.fault("the cells are too many"))?);
    }
    // Many writers miscount the size. That is harmless if a keyword follows the last cell.
    let (found, mut ahead) = ((nodes.len() + ends.len()) as u64, *scanner);
    if found != size && !ahead.word().first().is_none_or(u8::is_ascii_alphabetic) {
        let cause = format_args!("the cells have {found} numbers, not the {size} announced");
        return Err(scanner.fault(cause));
    }
    Ok(Lists { items: nodes, ends })
}

/// Binary values start on the next line.
fn skip_to_values(scanner: &mut Scanner) {
    if scanner.encoding != Encoding::Text {
        scanner.line();
    }
}

/// Moves past `keyword` if it comes next, or after the metadata of the array before.
fn skip_to_array(scanner: &mut Scanner, keyword: &str) -> bool {
    let mut ahead = *scanner;
    let mut word = ahead.word();
    if word == b"METADATA" {
        skip_metadata(&mut ahead, 1);
        word = ahead.word();
    }
    let is_found = word.eq_ignore_ascii_case(keyword.as_bytes());
    if is_found {
        *scanner = ahead;
    }
    is_found
}

/// Reads the type that ends an array's line.
fn scalar_type(scanner: &mut Scanner) -> Result<Scalar, Fault> {
    let name = scanner.word();
    let scalar = Scalar::of_vtk(name);
    let scalar = scalar
        .ok_or_else(|| scanner.fault(format_args!("{} is no type of number", quote(name))))?;
    skip_to_values(scanner);
    Ok(scalar)
}

fn indices(
    scanner: &mut Scanner,
    count: u64,
    scalar: Scalar,
    what: &str,
) -> Result<Vec<u32>, Fault> {
    (0..count).map(|_| scanner.index(scalar, what)).collect()
}
