//! Gmsh's MSH 2 and 4.1, as text or binary. Sections other than nodes and elements are skipped.

use super::cell_types::{FIELD_NAME, gmsh_type};
use super::cells::Cells;
use super::scanner::{Encoding, Scalar, Scanner};
use crate::io::formats::limits::largest_id;
use crate::io::geometry::Shape;
use crate::io::text::cursor::{Fault, quote};
use crate::runtime::Idx;
use std::collections::HashMap;
use std::ops::Range;

const INT: Scalar = Scalar::Signed(4);
const DOUBLE: Scalar = Scalar::Real(8);
const NO_NODE: Idx = -1;

/// What a file holds, and what is needed to write it again with a field.
#[derive(Default)]
pub struct GmshFile {
    pub cells: Cells,
    /// The numbers that the file gives its cells and its nodes.
    pub tags: Vec<u64>,
    pub node_tags: Vec<u64>,
    /// What MSH 2 says of each cell; empty for MSH 4.
    pub labels: Vec<Label>,
    pub encoding: Encoding,
    /// The section with the names of the physical groups.
    pub names: Range<usize>,
    /// The sections with the parts of an earlier run.
    pub earlier_parts: Vec<Range<usize>>,
}

/// An element's type and its first two tags, which are 0 if absent.
#[derive(Clone, Copy)]
pub struct Label {
    pub element_type: u8,
    pub physical_group: u32,
    pub entity: u32,
}

/// Parses a file.
pub fn parse(bytes: &[u8]) -> Result<GmshFile, Fault> {
    let mut parser = Parser {
        scanner: Scanner::new(bytes, Encoding::Text),
        size: None,
        nodes: NodeTags {
            dense: Vec::new(),
            sparse: HashMap::new(),
            most_dense: largest_id(bytes),
        },
        file: GmshFile::default(),
        listed: Vec::new(),
    };
    while let word @ [_, ..] = parser.scanner.word() {
        let (start, mut ahead) = (parser.scanner.at - word.len(), parser.scanner);
        let Some(name) = word.strip_prefix(b"$") else {
            return Err(parser
                .scanner
                .fault(format_args!("{} is outside of any section", quote(word))));
        };
        parser.section(name)?;
        let (section, (_, title)) = (start..parser.scanner.at, (ahead.word(), ahead.word()));
        if name == b"PhysicalNames" {
            parser.file.names = section;
        } else if name == b"ElementData" && title == format!("\"{FIELD_NAME}\"").as_bytes() {
            parser.file.earlier_parts.push(section);
        }
    }
    Ok(GmshFile { encoding: parser.scanner.encoding, ..parser.file })
}

/// From the numbers that a file gives its nodes to their places in it.
struct NodeTags {
    dense: Vec<Idx>,
    /// The tags that are too high for a table of a size that the file justifies.
    sparse: HashMap<u64, Idx>,
    most_dense: u64,
}

impl NodeTags {
    /// Says whether the tag is new.
    fn insert(&mut self, tag: u64, node: Idx) -> bool {
        if tag > self.most_dense {
            return self.sparse.insert(tag, node).is_none();
        }
        self.dense.resize(self.dense.len().max(tag as usize + 1), NO_NODE);
        std::mem::replace(&mut self.dense[tag as usize], node) == NO_NODE
    }

    fn get(&self, tag: u64) -> Option<Idx> {
        let node = if tag > self.most_dense {
            self.sparse.get(&tag)
        } else {
            self.dense.get(tag as usize)
        };
        node.copied().filter(|&node| node != NO_NODE)
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// How MSH 4 stores counts and tags; absent in MSH 2.
    size: Option<Scalar>,
    nodes: NodeTags,
    file: GmshFile,
    /// The nodes of the current element, in the file's order.
    listed: Vec<Idx>,
}

impl Parser<'_> {
    /// Reads a section up to the end of its last line.
    fn section(&mut self, name: &[u8]) -> Result<(), Fault> {
        let end = [b"$End", name].concat();
        let opening = self.scanner;
        self.scanner.line();
        match (name, self.size) {
            (b"NOD", _) => return Err(old_version(&opening, b"1")),
            (b"MeshFormat", _) => self.format()?,
            (b"Nodes", Some(size)) => self.node_blocks(size)?,
            (b"Elements", Some(size)) => self.element_blocks(size)?,
            (b"Nodes" | b"ParametricNodes", None) => self.node_list(name != b"Nodes")?,
            (b"Elements", None) => self.element_list()?,
            _ => {
                let rest = self.scanner.rest();
                self.scanner.at += memchr::memmem::find(rest, &end).unwrap_or(rest.len());
            }
        }
        match self.scanner.word() {
            found if found == end => {
                self.scanner.line();
                Ok(())
            }
            [] => Err(self.scanner.fault(format_args!("the file ends before {}", quote(&end)))),
            found => Err(self.scanner.fault(format_args!(
                "{} stands in place of {}",
                quote(found),
                quote(&end)
            ))),
        }
    }

    fn format(&mut self) -> Result<(), Fault> {
        let scanner = &mut self.scanner;
        let version = scanner.word();
        let (is_binary, size) = (scanner.count("file type")? != 0, scanner.count("data size")?);
        self.size = match version {
            b"2" | b"2.0" | b"2.1" | b"2.2" if size == 8 || !is_binary => None,
            b"4.1" if size == 4 || size == 8 || !is_binary => Some(Scalar::Unsigned(size as usize)),
            b"2.2" | b"4.1" => {
                return Err(scanner.fault(format_args!("the data size cannot be {size}")));
            }
            _ => return Err(old_version(scanner, version)),
        };
        scanner.line();
        scanner.encoding = match scanner.rest() {
            _ if !is_binary => Encoding::Text,
            [1, 0, 0, 0, ..] => Encoding::LittleEndian,
            [0, 0, 0, 1, ..] => Encoding::BigEndian,
            _ => return Err(scanner.fault("the binary 1 that shows the byte order is missing")),
        };
        scanner.skip(is_binary.into(), INT, "byte order")
    }

    /// MSH 2's nodes, which follow each other.
    fn node_list(&mut self, are_parametric: bool) -> Result<(), Fault> {
        let count = self.scanner.count("number of nodes")?;
        self.scanner.line();
        for _ in 0..count {
            self.node_tag(INT)?;
            self.point()?;
            if are_parametric {
                let dimension = self.scanner.natural(INT, "dimension")?;
                self.scanner.skip(1, INT, "entity")?;
                self.scanner.skip(dimension % 3, DOUBLE, "parameter")?;
            }
        }
        Ok(())
    }

    /// MSH 4's nodes, in a block for each entity that has all tags first.
    fn node_blocks(&mut self, size: Scalar) -> Result<(), Fault> {
        for _ in 0..self.block_count(size)? {
            let (dimension, is_parametric, count) = self.block_header(size)?;
            for _ in 0..count {
                self.node_tag(size)?;
            }
            for _ in 0..count {
                self.point()?;
                self.scanner.skip(
                    if is_parametric == 0 { 0 } else { dimension },
                    DOUBLE,
                    "parameter",
                )?;
            }
        }
        Ok(())
    }

    /// MSH 2's elements. As text each has its type; in binary, each run of them.
    fn element_list(&mut self) -> Result<(), Fault> {
        let mut left = self.scanner.count("number of elements")?;
        self.scanner.line();
        let is_text = self.scanner.encoding == Encoding::Text;
        let mut last_type = (1, self.element_type(1)?);
        while left > 0 {
            if is_text {
                self.element_tag(INT)?;
            }
            let number = self.scanner.natural(INT, "element type")?;
            if number != last_type.0 {
                last_type = (number, self.element_type(number)?);
            }
            let run = if is_text { 1 } else { self.scanner.natural(INT, "number of elements")? };
            let labels = self.scanner.natural(INT, "number of tags")?;
            left = left
                .checked_sub(run)
                .ok_or_else(|| self.scanner.fault("there are more elements than announced"))?;
            for _ in 0..run {
                if !is_text {
                    self.element_tag(INT)?;
                }
                self.element_label(number as u8, labels)?;
                self.element_nodes(INT, &last_type.1)?;
            }
        }
        Ok(())
    }

    /// MSH 4's elements, in a block for each entity and type.
    fn element_blocks(&mut self, size: Scalar) -> Result<(), Fault> {
        for _ in 0..self.block_count(size)? {
            let (_, number, count) = self.block_header(size)?;
            let kind = self.element_type(number)?;
            for _ in 0..count {
                self.element_tag(size)?;
                self.element_nodes(size, &kind)?;
            }
        }
        Ok(())
    }

    fn block_count(&mut self, size: Scalar) -> Result<u64, Fault> {
        let blocks = self.scanner.natural(size, "number of blocks")?;
        self.scanner.skip(3, size, "count")?;
        Ok(blocks)
    }

    /// A block's dimension, the number that describes its items, and their count.
    fn block_header(&mut self, size: Scalar) -> Result<(u64, u64, u64), Fault> {
        let dimension = self.scanner.natural(INT, "dimension")?;
        self.scanner.skip(1, INT, "entity")?;
        Ok((dimension, self.scanner.natural(INT, "type")?, self.scanner.natural(size, "count")?))
    }

    fn node_tag(&mut self, scalar: Scalar) -> Result<(), Fault> {
        let tag = self.scanner.natural(scalar, "node tag")?;
        if self.nodes.insert(tag, self.file.node_tags.len() as Idx) {
            self.file.node_tags.push(tag);
            return Ok(());
        }
        Err(self.scanner.fault(format_args!("two nodes have the tag {tag}")))
    }

    fn point(&mut self) -> Result<(), Fault> {
        let mut coordinate = || self.scanner.real(DOUBLE, "coordinate");
        self.file.cells.points.push([coordinate()?, coordinate()?, coordinate()?]);
        Ok(())
    }

    fn element_type(&self, number: u64) -> Result<(Shape, Vec<usize>), Fault> {
        gmsh_type(number).ok_or_else(|| {
            self.scanner.unsupported(format_args!("Gmsh's element type {number} is not supported"))
        })
    }

    fn element_tag(&mut self, scalar: Scalar) -> Result<(), Fault> {
        self.file.tags.push(self.scanner.natural(scalar, "element tag")?);
        Ok(())
    }

    /// Reads an element's `count` tags. Those after the first two are about partitions.
    fn element_label(&mut self, element_type: u8, count: u64) -> Result<(), Fault> {
        let mut tag = |at| {
            if at < count {
                self.scanner.real(INT, "tag").map(|tag| tag.abs() as u32)
            } else {
                Ok(0)
            }
        };
        self.file.labels.push(Label { element_type, physical_group: tag(0)?, entity: tag(1)? });
        self.scanner.skip(count.saturating_sub(2), INT, "tag")
    }

    fn element_nodes(
        &mut self,
        scalar: Scalar,
        (shape, places): &(Shape, Vec<usize>),
    ) -> Result<(), Fault> {
        self.listed.clear();
        for _ in places {
            let tag = self.scanner.natural(scalar, "node tag")?;
            let unknown = || self.scanner.fault(format_args!("no node has the tag {tag}"));
            self.listed.push(self.nodes.get(tag).ok_or_else(unknown)?);
        }
        self.file.cells.push(*shape, places.iter().map(|&at| self.listed[at]));
        Ok(())
    }
}

fn old_version(scanner: &Scanner, version: &[u8]) -> Fault {
    scanner.unsupported(format_args!(
        "MSH version {} is not supported; convert it with `gmsh FILE -save -format msh41 -o NEW`",
        quote(version)
    ))
}
