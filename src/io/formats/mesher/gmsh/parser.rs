//! Reads the nodes and elements of a Gmsh file, and finds its other sections.

use super::file::{DOUBLE, GmshFile, INT, Label, Section, Version};
use crate::io::formats::limits::largest_id;
use crate::io::formats::mesher::cell_types::gmsh_type;
use crate::io::formats::mesher::cells::Cells;
use crate::io::formats::mesher::scanner::{Encoding, Scalar, Scanner};
use crate::io::geometry::Shape;
use crate::io::text::cursor::{Fault, quote, real_number};
use crate::runtime::Idx;
use std::collections::HashMap;

const NO_NODE: Idx = -1;

/// Parses a file.
pub fn parse(bytes: &[u8]) -> Result<GmshFile<'_>, Fault> {
    let mut parser = Parser {
        scanner: Scanner::new(bytes, Encoding::Text),
        nodes: NodeTags {
            dense: Vec::new(),
            sparse: HashMap::new(),
            most_dense: largest_id(bytes),
        },
        file: GmshFile {
            bytes,
            version: Version::Msh2,
            encoding: Encoding::Text,
            size: INT,
            cells: Cells::default(),
            tags: Vec::new(),
            node_tags: Vec::new(),
            labels: Vec::new(),
            sections: Vec::new(),
            has_parameters: false,
            has_partition_tags: false,
        },
        listed: Vec::new(),
    };
    while let word @ [_, ..] = parser.scanner.word() {
        let start = parser.scanner.at - word.len();
        parser.scanner.line();
        // Like Gmsh, this skips the lines between sections.
        if let Some(name) = word.strip_prefix(b"$") {
            parser.section(name, start)?;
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

struct BlockHeader {
    dimension: u64,
    entity: u32,
    /// The type of the elements, or whether the nodes are parametric.
    kind: u64,
    count: u64,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    nodes: NodeTags,
    file: GmshFile<'a>,
    /// The nodes of the current element, in the file's order.
    listed: Vec<Idx>,
}

impl<'a> Parser<'a> {
    /// Reads a section from its second line to the end of its last.
    fn section(&mut self, name: &'a [u8], start: usize) -> Result<(), Fault> {
        let (end, mut skipped) = ([b"$End", name].concat(), None);
        match (&*name.to_ascii_uppercase(), self.file.is_msh4()) {
            (b"MESHFORMAT", _) => self.format()?,
            (b"NODES", true) => self.node_blocks()?,
            (b"ELEMENTS", true) => self.element_blocks()?,
            (b"NODES" | b"NOD" | b"NOE", false) => self.node_list(false)?,
            (b"PARAMETRICNODES", false) => self.node_list(true)?,
            (b"ELEMENTS", false) => self.element_list()?,
            (b"ELM", false) => self.msh1_elements()?,
            _ => {
                let (body, rest) = (self.scanner, self.scanner.rest());
                let is_end = |&at: &usize| {
                    rest[at..].get(..end.len()).is_some_and(|word| word.eq_ignore_ascii_case(&end))
                };
                self.scanner.at +=
                    memchr::memchr_iter(b'$', rest).find(is_end).unwrap_or(rest.len());
                skipped = Some(body.until(self.scanner.at));
            }
        }
        match self.scanner.word() {
            found if found.eq_ignore_ascii_case(&end) => {
                self.scanner.line();
                let span = start..self.scanner.at;
                self.file.sections.extend(skipped.map(|body| Section { name, span, body }));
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
        self.file.version = match real_number(version) {
            Some(1.0..3.0) => Version::Msh2,
            Some(4.0) => Version::Msh40,
            Some(4.1) => Version::Msh41,
            _ => return Err(unknown_version(scanner, version)),
        };
        if is_binary && size != 8 && (size, self.file.version) != (4, Version::Msh41) {
            return Err(scanner.fault(format_args!("the data size cannot be {size}")));
        }
        self.file.size = Scalar::Unsigned(size as usize);
        scanner.line();
        scanner.encoding = match scanner.rest() {
            _ if !is_binary => Encoding::Text,
            [1, 0, 0, 0, ..] => Encoding::LittleEndian,
            [0, 0, 0, 1, ..] => Encoding::BigEndian,
            _ => return Err(scanner.fault("the binary 1 that shows the byte order is missing")),
        };
        scanner.skip(is_binary.into(), INT, "byte order")
    }

    /// The nodes of MSH 1 and 2, which follow each other.
    fn node_list(&mut self, are_parametric: bool) -> Result<(), Fault> {
        let count = self.scanner.count("number of nodes")?;
        self.scanner.line();
        self.file.has_parameters |= are_parametric;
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

    /// MSH 4's nodes, in a block for each entity. In 4.1 all its tags come first.
    fn node_blocks(&mut self) -> Result<(), Fault> {
        for _ in 0..self.block_count()? {
            let BlockHeader { dimension, kind: is_parametric, count, .. } = self.block_header()?;
            let are_tags_first = self.file.version == Version::Msh41;
            self.file.has_parameters |= is_parametric != 0;
            for _ in 0..if are_tags_first { count } else { 0 } {
                self.node_tag(self.file.size)?;
            }
            for _ in 0..count {
                if !are_tags_first {
                    self.node_tag(INT)?;
                }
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

    /// MSH 1's elements, each with its type, two tags and the number of its nodes.
    fn msh1_elements(&mut self) -> Result<(), Fault> {
        let mut last_type = (1, self.element_type(1)?);
        for _ in 0..self.scanner.count("number of elements")? {
            self.element_tag(INT)?;
            let number = self.scanner.natural(INT, "element type")?;
            if number != last_type.0 {
                last_type = (number, self.element_type(number)?);
            }
            self.element_label(number as u8, 2)?;
            let count = self.scanner.natural(INT, "number of nodes")?;
            if count != last_type.1.1.len() as u64 {
                return Err(self
                    .scanner
                    .fault(format_args!("the element type {number} cannot have {count} nodes")));
            }
            self.element_nodes(INT, &last_type.1)?;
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
    fn element_blocks(&mut self) -> Result<(), Fault> {
        for _ in 0..self.block_count()? {
            let BlockHeader { entity, kind: number, count, .. } = self.block_header()?;
            let kind = self.element_type(number)?;
            let tag = if self.file.version == Version::Msh41 { self.file.size } else { INT };
            for _ in 0..count {
                self.element_tag(tag)?;
                self.element_nodes(tag, &kind)?;
                self.file.labels.push(Label {
                    element_type: number as u8,
                    physical_group: 0,
                    entity,
                });
            }
        }
        Ok(())
    }

    fn block_count(&mut self) -> Result<u64, Fault> {
        // Some writers call 4.1 just 4. Its line has the lowest and the highest tag too.
        let mut ahead = self.scanner;
        let words = ahead.line().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        if self.scanner.encoding == Encoding::Text && words.count() == 4 {
            self.file.version = Version::Msh41;
        }
        let blocks = self.scanner.natural(self.file.size, "number of blocks")?;
        let counts = if self.file.version == Version::Msh41 { 3 } else { 1 };
        self.scanner.skip(counts, self.file.size, "count")?;
        Ok(blocks)
    }

    fn block_header(&mut self) -> Result<BlockHeader, Fault> {
        let [first, second] = [self.scanner.tag(INT)?, self.scanner.tag(INT)?];
        let (dimension, entity) =
            if self.file.version == Version::Msh41 { (first, second) } else { (second, first) };
        let kind = self.scanner.natural(INT, "type")?;
        let count = self.scanner.natural(self.file.size, "count")?;
        Ok(BlockHeader { dimension: dimension.into(), entity, kind, count })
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
        let mut tag = |at| if at < count { self.scanner.tag(INT) } else { Ok(0) };
        self.file.labels.push(Label { element_type, physical_group: tag(0)?, entity: tag(1)? });
        for _ in 2..count {
            self.file.has_partition_tags |= self.scanner.tag(INT)? != 0;
        }
        Ok(())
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

fn unknown_version(scanner: &Scanner, version: &[u8]) -> Fault {
    scanner.unsupported(format_args!(
        "MSH version {} is not supported; convert it with `gmsh FILE -save -format msh41 -o NEW`",
        quote(version)
    ))
}
