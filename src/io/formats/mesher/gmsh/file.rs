//! What a Gmsh file holds: its nodes and elements with their tags, and its other sections.

use crate::io::formats::mesher::cells::Cells;
use crate::io::formats::mesher::fields::Attachments;
use crate::io::formats::mesher::scanner::{Encoding, Scalar, Scanner};
use std::ops::Range;

pub const INT: Scalar = Scalar::Signed(4);
pub const DOUBLE: Scalar = Scalar::Real(8);

#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    /// MSH 1 too, which differs in the names of its sections and in its elements' tags.
    Msh2,
    Msh40,
    Msh41,
}

/// What a file holds, and what is needed to write it again with a field.
pub struct GmshFile<'a> {
    pub bytes: &'a [u8],
    pub version: Version,
    pub encoding: Encoding,
    /// How MSH 4 stores counts.
    pub size: Scalar,
    pub cells: Cells,
    /// The numbers that the file gives its cells and its nodes.
    pub tags: Vec<u64>,
    pub node_tags: Vec<u64>,
    pub labels: Vec<Label>,
    /// The sections other than the format, the nodes and the elements.
    pub sections: Vec<Section<'a>>,
    /// Some nodes have coordinates on their curves or surfaces.
    pub has_parameters: bool,
    /// Some elements have a tag other than 0 after their first two.
    pub has_partition_tags: bool,
}

pub struct Section<'a> {
    pub name: &'a [u8],
    pub span: Range<usize>,
    /// The lines between its first and its last.
    pub body: Scanner<'a>,
}

impl Section<'_> {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.as_bytes())
    }

    pub fn is_text(&self) -> bool {
        self.body.encoding == Encoding::Text || !self.body.rest().contains(&0)
    }

    /// What a message calls it.
    pub fn description(&self) -> String {
        if self.is("Periodic") {
            return "the periodic links".into();
        }
        format!("the section ${}", self.name.escape_ascii())
    }
}

impl<'a> GmshFile<'a> {
    pub fn is_msh4(&self) -> bool {
        self.version != Version::Msh2
    }

    pub fn section(&self, name: &str) -> Option<&Section<'a>> {
        self.sections.iter().find(|section| section.is(name))
    }

    /// The sections that are not about the mesh itself or its physical groups.
    pub fn further_sections(&self) -> impl Iterator<Item = &Section<'a>> {
        self.sections
            .iter()
            .filter(|section| !section.is("PhysicalNames") && !section.is("Entities"))
    }

    /// Visits the cells that are copies of one element, as in MSH 2 for each physical group.
    pub fn for_each_element(&self, visit: impl FnMut(&[usize])) {
        let are_copies = |&a: &usize, &b: &usize| self.cells.nodes(a) == self.cells.nodes(b);
        Vec::from_iter(0..self.tags.len()).chunk_by(are_copies).for_each(visit);
    }

    /// Notes the numbers that the parser skips, for a file that is written from its result.
    pub fn lose_unread_numbers(&self, attachments: &mut Attachments) {
        if self.has_parameters {
            attachments.lose("the nodes' parametric coordinates");
        }
        if self.has_partition_tags {
            attachments.lose("the elements' partition tags");
        }
    }
}

/// An element's type and tags, which are 0 if absent. In MSH 4 the entity has the physical groups.
#[derive(Clone, Copy)]
pub struct Label {
    pub element_type: u8,
    pub physical_group: u32,
    pub entity: u32,
}
