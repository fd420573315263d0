//! Unstructured grids in VTK's legacy format, as text or binary, up to version 5.1.

use super::cells::Cells;
use super::scanner::{Encoding, Scalar, Scanner};
use crate::io::text::cursor::{Fault, quote};

const INT: Scalar = Scalar::Signed(4);

/// Parses the points and the cells, and stops before the fields on them.
pub fn parse(bytes: &[u8]) -> Result<Cells, Fault> {
    let mut scanner = Scanner::new(bytes, Encoding::Text);
    parse_header(&mut scanner)?;
    let mut points: Option<Vec<f64>> = None;
    let mut lists: Option<(Vec<u32>, Vec<u32>)> = None;
    let mut types: Option<Vec<u32>> = None;
    loop {
        if let (Some(points), Some((nodes, ends)), Some(types)) = (&points, &lists, &types) {
            let mut cells = Cells::default();
            cells
                .add_vtk_piece(points, nodes, ends, types)
                .map_err(|cause| scanner.fault(cause))?;
            return Ok(cells);
        }
        match &*scanner.word().to_ascii_uppercase() {
            b"POINTS" => {
                let count = scanner.count("number of points")?.saturating_mul(3);
                let scalar = scalar_type(&mut scanner)?;
                points = Some(
                    (0..count)
                        .map(|_| scanner.real(scalar, "coordinate"))
                        .collect::<Result<_, _>>()?,
                );
            }
            b"CELLS" => lists = Some(parse_cells(&mut scanner)?),
            b"CELL_TYPES" => {
                let count = scanner.count("number of cells")?;
                scanner.line();
                types = Some(indices(&mut scanner, count, INT, "cell type")?);
            }
            [] => {
                let missing = [(points.is_none(), "POINTS"), (lists.is_none(), "CELLS")];
                let name =
                    missing.iter().find(|entry| entry.0).map_or("CELL_TYPES", |entry| entry.1);
                return Err(scanner.fault(format_args!("the file ends without {name}")));
            }
            // Field data and metadata, whose lines start with none of the words above.
            _ => {
                scanner.line();
            }
        }
    }
}

fn parse_header(scanner: &mut Scanner) -> Result<(), Fault> {
    scanner.word();
    let (_version, _title) = (scanner.line(), scanner.line());
    let word = scanner.word();
    scanner.encoding = match &*word.to_ascii_uppercase() {
        b"ASCII" => Encoding::Text,
        b"BINARY" => Encoding::BigEndian,
        _ => return Err(scanner.fault(format_args!("{} is not ASCII or BINARY", quote(word)))),
    };
    let (_dataset, kind) = (scanner.word(), scanner.word());
    if kind.eq_ignore_ascii_case(b"UNSTRUCTURED_GRID") {
        return Ok(());
    }
    Err(scanner
        .unsupported(format_args!("the dataset is {}, not an unstructured grid", quote(kind))))
}

/// The nodes of all cells, and where each cell's stop.
fn parse_cells(scanner: &mut Scanner) -> Result<(Vec<u32>, Vec<u32>), Fault> {
    let (count, size) = (scanner.count("number of cells")?, scanner.count("size of the cells")?);
    scanner.line();
    if skip_to_array(scanner, "OFFSETS") {
        let scalar = scalar_type(scanner)?;
        let offsets = indices(scanner, count, scalar, "offset")?;
        if !skip_to_array(scanner, "CONNECTIVITY") {
            return Err(scanner.fault("CONNECTIVITY does not follow the offsets"));
        }
        let scalar = scalar_type(scanner)?;
        return Ok((
            indices(scanner, size, scalar, "point")?,
            offsets.into_iter().skip(1).collect(),
        ));
    }
    let (mut nodes, mut ends) = (Vec::new(), Vec::new());
    for _ in 0..count {
        for _ in 0..scanner.index(INT, "number of points")? {
            nodes.push(scanner.index(INT, "point")?);
        }
        ends.push(u32::try_from(nodes.len()).map_err(|_| scanner.fault("the cells are too many"))?);
    }
    let found = (nodes.len() + ends.len()) as u64;
    if found != size {
        return Err(
            scanner.fault(format_args!("the cells have {found} numbers, not the {size} announced"))
        );
    }
    Ok((nodes, ends))
}

/// Moves past `keyword` if it comes next, or after the metadata of the array before.
fn skip_to_array(scanner: &mut Scanner, keyword: &str) -> bool {
    let mut ahead = *scanner;
    let mut word = ahead.word();
    if word == b"METADATA" {
        ahead.line();
        while !ahead.line().is_empty() {}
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
    if scanner.encoding != Encoding::Text {
        scanner.line();
    }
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
