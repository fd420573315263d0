//! The arrays of VTK's legacy format that are data on the dataset, its points or its cells.

use crate::io::formats::mesher::fields::{Attachments, Field, Location};
use crate::io::formats::mesher::scanner::{Encoding, Scalar, Scanner};
use crate::io::text::cursor::{Fault, quote, whole_number};

/// Reads the arrays from `POINT_DATA` or `CELL_DATA` to the end, or as far as they make sense.
pub fn parse_all(scanner: &mut Scanner, attachments: &mut Attachments) {
    let mut section = (Location::Points, 0);
    while scanner.has_more_words() {
        let opening = scanner.rest().trim_ascii_start();
        if parse_next(scanner, &mut section, attachments).is_err() {
            let line = Scanner::new(opening, Encoding::Text).line();
            return attachments.lose(format!("the data from {} on, which is damaged", quote(line)));
        }
    }
}

fn parse_next(
    scanner: &mut Scanner,
    section: &mut (Location, u64),
    attachments: &mut Attachments,
) -> Result<(), Fault> {
    let keyword = scanner.word().to_ascii_uppercase();
    match &*keyword {
        b"POINT_DATA" => *section = (Location::Points, scanner.count("number of points")?),
        b"CELL_DATA" => *section = (Location::Cells, scanner.count("number of cells")?),
        b"METADATA" => skip_metadata(scanner, last_components(attachments)),
        b"FIELD" => parse_group(scanner, section.0, attachments)?,
        _ => {
            let name = decoded(scanner.word());
            let colour: &[u8] =
                if scanner.encoding == Encoding::Text { b"float" } else { b"uint8" };
            let (components, kind) = match &*keyword {
                b"SCALARS" => scalars_header(scanner),
                b"COLOR_SCALARS" => (scanner.count("number of colours")?, colour),
                b"TEXTURE_COORDINATES" => (scanner.count("dimension")?, scanner.word()),
                b"VECTORS" | b"NORMALS" => (3, scanner.word()),
                b"TENSORS" => (9, scanner.word()),
                b"TENSORS6" => (6, scanner.word()),
                b"GLOBAL_IDS" | b"PEDIGREE_IDS" | b"EDGE_FLAGS" => (1, scanner.word()),
                b"LOOKUP_TABLE" => {
                    attachments.lose(format!("the colour table {name:?}"));
                    let count = scanner.count("number of colours")?.saturating_mul(4);
                    return values(scanner, count, colour).map(drop);
                }
                _ => return Err(scanner.fault("the keyword is unknown")),
            };
            parse_array(scanner, name, [components, section.1], kind, section.0, attachments)?;
        }
    }
    Ok(())
}

/// The components and the type. Stops before the end of the last line above the values.
fn scalars_header<'a>(scanner: &mut Scanner<'a>) -> (u64, &'a [u8]) {
    let kind = scanner.word();
    let mut ahead = *scanner;
    let components = whole_number(ahead.line()).and_then(|count| u64::try_from(count).ok());
    if ahead.word().eq_ignore_ascii_case(b"LOOKUP_TABLE") {
        ahead.word();
        *scanner = ahead;
    } else if components.is_some() {
        scanner.word();
    }
    (components.unwrap_or(1), kind)
}

/// Reads the arrays after the word `FIELD`.
pub fn parse_group(
    scanner: &mut Scanner,
    location: Location,
    attachments: &mut Attachments,
) -> Result<(), Fault> {
    scanner.word();
    for _ in 0..scanner.count("number of arrays")? {
        let mut name = scanner.word();
        if name == b"METADATA" {
            skip_metadata(scanner, last_components(attachments));
            name = scanner.word();
        }
        if name != b"NULL_ARRAY" {
            let size = [scanner.count("number of components")?, scanner.count("number of tuples")?];
            let kind = scanner.word();
            parse_array(scanner, decoded(name), size, kind, location, attachments)?;
        }
    }
    Ok(())
}

/// Moves past the lines after the word `METADATA`, up to an empty one. Each of the array's
/// `components` may have a line with its name, which may be empty too.
pub fn skip_metadata(scanner: &mut Scanner, components: usize) {
    scanner.line();
    while let line @ [_, ..] = scanner.line() {
        let mut names = if line == b"COMPONENT_NAMES" { components } else { 0 };
        while names > 0 && !scanner.rest().is_empty() {
            scanner.line();
            names -= 1;
        }
    }
}

fn last_components(attachments: &Attachments) -> usize {
    attachments.fields.last().map_or(1, |field| field.components)
}

fn parse_array(
    scanner: &mut Scanner,
    name: String,
    [components, tuples]: [u64; 2],
    kind: &[u8],
    location: Location,
    attachments: &mut Attachments,
) -> Result<(), Fault> {
    match values(scanner, components.saturating_mul(tuples), kind)? {
        Some((scalar, values)) => {
            let components = components as usize;
            attachments.fields.push(Field { name, location, components, scalar, values });
        }
        None => attachments.lose_field(&name),
    }
    Ok(())
}

/// Reads `count` values of a `kind`. Strings and packed bits are skipped.
fn values(
    scanner: &mut Scanner,
    count: u64,
    kind: &[u8],
) -> Result<Option<(Scalar, Vec<f64>)>, Fault> {
    const BYTE: Scalar = Scalar::Unsigned(1);
    let is_text = scanner.encoding == Encoding::Text;
    if let Some(scalar) = Scalar::of_vtk(kind).or((is_text && kind == b"bit").then_some(BYTE)) {
        if !is_text {
            scanner.line();
        }
        let values = (0..count).map(|_| scanner.value(scalar, "value"));
        return Ok(Some((scalar, values.collect::<Result<_, _>>()?)));
    }
    scanner.line();
    match kind {
        b"bit" => scanner.skip(count.div_ceil(8), BYTE, "bit")?,
        b"string" | b"utf8_string" => {
            for _ in 0..count {
                let &first =
                    scanner.rest().first().ok_or_else(|| scanner.fault("a string is missing"))?;
                if is_text {
                    scanner.line();
                    continue;
                }
                // The two highest bits of a length tell its size.
                let size = 8 >> (first >> 6);
                let length = scanner.natural(Scalar::Unsigned(size), "length")?;
                scanner.skip(length & (u64::MAX >> (66 - 8 * size)), BYTE, "letter")?;
            }
        }
        _ => return Err(scanner.fault(format_args!("{} is no type of number", quote(kind)))),
    }
    Ok(None)
}

/// A name without its escapes, such as `%20`.
fn decoded(mut name: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let Some(&byte) = name.split_off_first() {
        let digits =
            name.get(..2).filter(|_| byte == b'%').and_then(|two| str::from_utf8(two).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        name = &name[if escaped.is_some() { 2 } else { 0 }..];
        bytes.push(escaped.unwrap_or(byte));
    }
    String::from_utf8_lossy(&bytes).into()
}
