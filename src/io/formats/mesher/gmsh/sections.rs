//! The sections on physical groups and periodic links, which only the writers need.

use super::file::{DOUBLE, GmshFile, INT, Section, Version};
use crate::io::formats::mesher::scanner::{Encoding, Scanner};
use crate::io::text::cursor::{Fault, whole_number};
use std::collections::{BTreeSet, HashMap};

/// The numbers of an affine map: a matrix of four rows.
const AFFINE_ENTRIES: u64 = 16;

/// The physical groups of the cells.
pub struct Groups<'a> {
    file: &'a GmshFile<'a>,
    /// MSH 4's groups, by the dimension and tag of their entity.
    of_entities: HashMap<(usize, u32), Vec<u64>>,
}

impl<'a> Groups<'a> {
    pub fn of(file: &'a GmshFile) -> Result<Self, Fault> {
        let mut of_entities = HashMap::new();
        if let Some(Section { body, .. }) = file.section("Entities").filter(|_| file.is_msh4()) {
            let (mut scanner, size) = (*body, file.size);
            let counts = [(); 4].map(|()| scanner.natural(size, "number of entities"));
            for (dimension, count) in counts.into_iter().enumerate() {
                for _ in 0..count? {
                    let tag = scanner.tag(INT)?;
                    let has_box = dimension > 0 || file.version == Version::Msh40;
                    scanner.skip(if has_box { 6 } else { 3 }, DOUBLE, "coordinate")?;
                    let groups = (0..scanner.natural(size, "number of groups")?)
                        .map(|_| scanner.tag(INT).map(u64::from));
                    of_entities.insert((dimension, tag), groups.collect::<Result<_, _>>()?);
                    if dimension > 0 {
                        let boundaries = scanner.natural(size, "number of boundaries")?;
                        scanner.skip(boundaries, INT, "boundary")?;
                    }
                }
            }
        }
        Ok(Self { file, of_entities })
    }

    /// The groups of an element, of which MSH 2 has a copy for each.
    pub fn of_copies(&self, copies: &[usize]) -> impl Iterator<Item = u64> {
        let labels = &self.file.labels;
        let entity = (self.file.cells.shapes[copies[0]].dimension(), labels[copies[0]].entity);
        let own = copies.iter().map(|&copy| labels[copy].physical_group.into());
        own.chain(self.of_entities.get(&entity).into_iter().flatten().copied())
            .filter(|&group| group > 0)
    }
}

/// The section of the groups' names as MSH 4 has it. MSH 2.0 leaves out their dimensions.
pub fn physical_names(file: &GmshFile) -> Vec<u8> {
    let Some(Section { body, .. }) = file.section("PhysicalNames") else { return Vec::new() };
    let uses = file.labels.iter().zip(&file.cells.shapes);
    let mut used = BTreeSet::new();
    used.extend(uses.map(|(label, shape)| (label.physical_group.into(), shape.dimension())));
    let (mut scanner, mut lines, top) = (*body, Vec::new(), file.cells.dimension());
    scanner.word();
    while !scanner.rest().is_empty() {
        let line = scanner.line();
        let mut words = Scanner::new(line, Encoding::Text);
        let Some(group) = whole_number(words.word()) else { continue };
        if whole_number(words.word()).is_some() && words.has_more() {
            lines.push([line, b"\n"].concat());
            continue;
        }
        let mut dimensions: Vec<_> = (0..4).filter(|&at| used.contains(&(group, at))).collect();
        dimensions.extend(dimensions.is_empty().then_some(top));
        lines.extend(
            dimensions.iter().map(|at| [format!("{at} ").as_bytes(), line, b"\n"].concat()),
        );
    }
    let opening = format!("$PhysicalNames\n{}\n", lines.len());
    [opening.as_bytes(), &lines.concat(), b"$EndPhysicalNames\n"].concat()
}

/// Periodic links as MSH 4.1 has them.
#[derive(Default)]
pub struct Periodic {
    pub section: String,
    /// The dimension and tag of each entity that they name.
    pub entities: BTreeSet<(usize, u64)>,
}

impl Periodic {
    /// Reads the links of MSH 2, which are always text, or of MSH 4.1.
    pub fn of(file: &GmshFile, section: &Section) -> Result<Self, Fault> {
        let (mut scanner, size) = (section.body, file.size);
        if !file.is_msh4() {
            scanner.encoding = Encoding::Text;
        }
        let links = scanner.natural(size, "number of links")?;
        let (mut text, mut entities) = (format!("$Periodic\n{links}\n"), BTreeSet::new());
        for _ in 0..links {
            let dimension = scanner.natural(INT, "dimension")?.min(3) as usize;
            let [copy, source] = [scanner.tag(INT)?, scanner.tag(INT)?];
            entities.extend([copy, source].map(|tag| (dimension, u64::from(tag))));
            let mut ahead = scanner;
            let entries = if file.is_msh4() {
                scanner.natural(size, "size of the map")?
            } else if ahead.word() == b"Affine" {
                scanner = ahead;
                AFFINE_ENTRIES
            } else {
                0
            };
            text += &format!("{dimension} {copy} {source}\n{entries}");
            for _ in 0..entries {
                text += &format!(" {:?}", scanner.real(DOUBLE, "entry of the map")?);
            }
            let pairs = scanner.natural(size, "number of nodes")?;
            text += &format!("\n{pairs}\n");
            for _ in 0..pairs {
                let mut node = || scanner.natural(size, "node tag");
                text += &format!("{} {}\n", node()?, node()?);
            }
        }
        Ok(Self { section: text + "$EndPeriodic\n", entities })
    }
}
