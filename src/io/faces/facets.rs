//! The facets of elements: the faces of volumes, the sides of surfaces, and the ends of lines.

use crate::io::contents::MeshFile;
use crate::io::geometry::Geometry;
use crate::runtime::Idx;
use crate::runtime::random::hash;

/// Facets, each with its element and the way round its corners.
#[derive(Default)]
pub struct Facets {
    pub elements: Vec<usize>,
    ends: Vec<usize>,
    corners: Vec<Idx>,
}

/// One element's use of a facet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Use {
    /// A hash of the set of the corners.
    key: u64,
    pub element: u32,
    /// Which of the element's facets it is.
    place: u32,
}

/// The uses of facets by some elements, with those of one facet side by side.
pub struct Uses(Vec<Use>);

impl Uses {
    pub fn of(mesh: &MeshFile, geometry: &Geometry, elements: impl Iterator<Item = usize>) -> Self {
        let (mut uses, mut ring, mut distinct) = (Vec::new(), Vec::new(), Vec::new());
        for element in elements {
            let mut place = 0;
            geometry.for_each_facet(element, mesh.element(element), &mut ring, |corners| {
                corners.clone_into(&mut distinct);
                distinct.sort_unstable();
                distinct.dedup();
                // A collapsed facet joins nothing, and hides nothing.
                if distinct.len() >= geometry.dimension {
                    let key = distinct.iter().fold(0, |key, &node| hash(hash(1, key), node as u64));
                    uses.push(Use { key, element: element as u32, place });
                }
                place += 1;
            });
        }
        uses.sort_unstable();
        Self(uses)
    }

    pub fn by_facet(&self) -> impl Iterator<Item = &[Use]> + Clone {
        self.0.chunk_by(|a, b| a.key == b.key)
    }
}

impl Facets {
    /// The facets that only one of the `elements` has, in the order of those.
    pub fn free(
        mesh: &MeshFile,
        geometry: &Geometry,
        elements: impl Iterator<Item = usize>,
    ) -> Self {
        let uses = Uses::of(mesh, geometry, elements);
        let single = uses.by_facet().filter(|uses| uses.len() == 1);
        let mut free: Vec<_> =
            single.map(|uses| (uses[0].element as usize, uses[0].place)).collect();
        free.sort_unstable();
        let (mut facets, mut ring) = (Self::default(), Vec::new());
        for mut wanted in free.chunk_by(|a, b| a.0 == b.0) {
            let (element, mut place) = (wanted[0].0, 0);
            geometry.for_each_facet(element, mesh.element(element), &mut ring, |corners| {
                if wanted.first() == Some(&(element, place)) {
                    wanted = &wanted[1..];
                    facets.push(element, corners.iter().copied());
                }
                place += 1;
            });
        }
        facets
    }

    pub fn push(&mut self, element: usize, corners: impl Iterator<Item = Idx>) {
        self.elements.push(element);
        self.corners.extend(corners);
        self.ends.push(self.corners.len());
    }

    pub fn corners(&self, facet: usize) -> &[Idx] {
        &self.corners[facet.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[facet]]
    }
}
