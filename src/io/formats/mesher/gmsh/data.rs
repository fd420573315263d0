//! The sections that hold a field at one time, on nodes, elements, or each element's nodes.

use super::file::{DOUBLE, INT, Section};
use crate::io::formats::mesher::cell_types::FIELD_NAME;
use crate::io::formats::mesher::scanner::{Encoding, Scanner};
use crate::io::text::cursor::Fault;
use crate::io::text::print::push_number;
use crate::runtime::Idx;
use std::ops::Range;

pub const ON_NODES: &str = "NodeData";
pub const ON_ELEMENTS: &str = "ElementData";
const ON_ELEMENT_NODES: &str = "ElementNodeData";

pub struct Data<'a> {
    /// The name of the section.
    pub kind: &'static str,
    pub name: String,
    pub step: u64,
    pub components: usize,
    /// The lines with the names and the times, and their counts.
    labels: &'a [u8],
    /// The integers after the count of rows, of which the first is a partition.
    further: Vec<u64>,
    /// The tag of each node or element, and its values.
    rows: Vec<(u64, Range<usize>)>,
    values: Vec<f64>,
}

impl<'a> Data<'a> {
    /// The field in a section, if it is of a kind that has one.
    pub fn of(section: &Section<'a>) -> Option<Result<Self, Fault>> {
        let kind = [ON_NODES, ON_ELEMENTS, ON_ELEMENT_NODES].into_iter().find(|k| section.is(k))?;
        Some(Self::parse(kind, section.body))
    }

    fn parse(kind: &'static str, mut scanner: Scanner<'a>) -> Result<Self, Fault> {
        let (start, mut name) = (scanner.rest(), None);
        let names = scanner.count("number of names")?;
        scanner.line();
        for _ in 0..names.min(start.len() as u64) {
            name = name.or(Some(scanner.line()));
        }
        for _ in 0..scanner.count("number of times")?.min(start.len() as u64) {
            scanner.word();
        }
        let labels = &start[..start.len() - scanner.rest().len()];
        let integers = (0..scanner.count("number of integers")?).map(|_| scanner.count("integer"));
        let integers: Vec<u64> = integers.collect::<Result<_, _>>()?;
        let [step, components @ (1..), count, ref further @ ..] = integers[..] else {
            return Err(scanner.fault("the size of the data is missing"));
        };
        scanner.line();
        let (mut rows, mut values) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let (tag, first) = (scanner.natural(INT, "tag")?, values.len());
            let nodes = if kind == ON_ELEMENT_NODES { scanner.natural(INT, "count")? } else { 1 };
            for _ in 0..nodes.saturating_mul(components) {
                values.push(scanner.value(DOUBLE, "value")?);
            }
            rows.push((tag, first..values.len()));
        }
        let name = String::from_utf8_lossy(name.unwrap_or_default()).replace('"', "");
        let (components, further) = (components as usize, further.to_vec());
        Ok(Self { kind, name, step, components, labels, further, rows, values })
    }

    pub fn rows(&self) -> impl Iterator<Item = (u64, &[f64])> {
        self.rows.iter().map(|(tag, range)| (*tag, &self.values[range.clone()]))
    }

    /// Appends the section as text, with the rows whose tags have a `new_tag`.
    pub fn push_to(&self, text: &mut Vec<u8>, new_tag: impl Fn(u64) -> Option<u64>) {
        let Self { kind, step, components, .. } = *self;
        let rows = || self.rows().filter_map(|(tag, values)| Some((new_tag(tag)?, values)));
        text.extend(format!("${kind}\n").bytes().chain(self.labels.iter().copied()));
        let (integers, count) = (3 + self.further.len(), rows().count());
        text.extend(format!("\n{integers}\n{step}\n{components}\n{count}\n").bytes());
        self.further.iter().for_each(|integer| text.extend(format!("{integer}\n").bytes()));
        for (tag, values) in rows() {
            let nodes = (kind == ON_ELEMENT_NODES).then(|| values.len() / components);
            push_row(text, tag, nodes, values);
        }
        text.extend(format!("$End{kind}\n").bytes());
    }
}

/// Whether a section holds the parts of an earlier run.
pub fn holds_parts(section: &Section) -> bool {
    let mut scanner = section.body;
    let (_count, name) = (scanner.word(), scanner.word());
    section.is(ON_ELEMENTS) && name == format!("\"{FIELD_NAME}\"").as_bytes()
}

/// Appends a field as text, for the nodes or elements with the tags from 1 on.
pub fn push_field(text: &mut Vec<u8>, kind: &str, name: &str, components: usize, values: &[f64]) {
    push_opening(text, kind, name, components, values.len() / components);
    values.chunks(components).zip(1..).for_each(|(row, tag)| push_row(text, tag, None, row));
    text.extend(format!("$End{kind}\n").bytes());
}

/// Appends the part for each element's tag.
pub fn push_parts(
    text: &mut Vec<u8>,
    parts: impl ExactSizeIterator<Item = (u64, Idx)>,
    encoding: Encoding,
) {
    push_opening(text, ON_ELEMENTS, FIELD_NAME, 1, parts.len());
    for (tag, part) in parts {
        let (short_tag, value) = (tag as i32, part as f64);
        match encoding {
            Encoding::Text => {
                text.extend(itoa::Buffer::new().format(tag).bytes().chain(*b" "));
                push_number(text, part, b'\n');
            }
            Encoding::LittleEndian => {
                text.extend(short_tag.to_le_bytes().into_iter().chain(value.to_le_bytes()))
            }
            Encoding::BigEndian => {
                text.extend(short_tag.to_be_bytes().into_iter().chain(value.to_be_bytes()))
            }
        }
    }
    text.extend((encoding != Encoding::Text).then_some(b'\n'));
    text.extend(b"$EndElementData\n");
}

fn push_opening(text: &mut Vec<u8>, kind: &str, name: &str, components: usize, count: usize) {
    let name = name.replace(['"', '\n', '\r'], "_");
    // One name; one time; then the step, the components and the count.
    text.extend(format!("${kind}\n1\n\"{name}\"\n1\n0\n3\n0\n{components}\n{count}\n").bytes());
}

fn push_row(text: &mut Vec<u8>, tag: u64, nodes: Option<usize>, values: &[f64]) {
    text.extend(itoa::Buffer::new().format(tag).bytes());
    nodes.into_iter().for_each(|nodes| text.extend(format!(" {nodes}").bytes()));
    values.iter().for_each(|value| text.extend(format!(" {value:?}").bytes()));
    text.push(b'\n');
}
