//! Finds the facets that lie on each other without having the same corners, as at hanging nodes.

use super::box_tree::BoxTree;
use super::facets::Facets;
use super::sizes::{shortest_side, slack};
use crate::io::contents::MeshFile;
use crate::io::geometry::Geometry;
use crate::io::space::{Bounds, Point, cross, difference, dot, length, mean, normal};
use crate::runtime::Idx;

/// On a curved side a hanging node is off the coarse facet, by up to this share of a fine side.
const BULGE: f64 = 0.2;
/// The cosine of the widest angle between two facets that lie on each other.
const LEAST_ALIGNMENT: f64 = 0.9;
/// A facet has at most this many others on its middle. More are a heap of copies.
const MOST_CONTACTS: usize = 8;

/// A side or a face, as far as its place matters.
struct Patch<'a> {
    element: usize,
    corners: &'a [Idx],
    centre: Point,
    /// Along a side, or across a face. Its length is 1.
    direction: Point,
    /// How far the corners of a face are from its plane.
    warp: f64,
    /// The shortest side of the element.
    shortest: f64,
}

/// The pairs of elements of which one has the middle of a `free` facet on such a facet of the
/// other. `pieces` names each element's piece of the mesh.
pub fn contacts(
    mesh: &MeshFile,
    geometry: &Geometry,
    free: &Facets,
    pieces: &[u32],
) -> Vec<[u32; 2]> {
    let (points, mut last) = (&geometry.points[..], None);
    let patch = |(facet, &element): (usize, &usize)| {
        last.take_if(|&mut (before, _)| before != element);
        let measure = || (element, shortest_side(geometry, element, mesh.element(element)));
        Patch::new(element, free.corners(facet), points, last.get_or_insert_with(measure).1)
    };
    let patches: Vec<Patch> = free.elements.iter().enumerate().filter_map(patch).collect();
    let tree = BoxTree::new(patches.iter().map(|patch| {
        Bounds::of(places(patch.corners, points)).widened(BULGE * patch.shortest + patch.warp)
    }));
    let mut contacts = Vec::new();
    for patch in &patches {
        let most = contacts.len() + MOST_CONTACTS;
        tree.search(patch.centre, |found| {
            let other = &patches[found];
            let are_apart = pieces[patch.element] != pieces[other.element];
            if contacts.len() < most
                && patch.element != other.element
                && patch.lies_on(other, points, are_apart)
            {
                contacts.push([patch.element as u32, other.element as u32]);
            }
        });
    }
    contacts
}

fn places(nodes: &[Idx], points: &[Point]) -> impl Iterator<Item = Point> + Clone {
    nodes.iter().map(|&node| points[node as usize])
}

impl<'a> Patch<'a> {
    /// A face with more corners than this is the lid of a body, and too slow to compare.
    const MOST_CORNERS: usize = 64;

    fn new(element: usize, corners: &'a [Idx], points: &[Point], shortest: f64) -> Option<Self> {
        let places = places(corners, points);
        let centre = mean(places.clone());
        let direction = match *corners {
            [from, to] => difference(points[to as usize], points[from as usize]),
            _ => normal(places.clone()),
        };
        let size = length(direction);
        let direction = direction.map(|x| x / size);
        let heights = places.map(|place| dot(difference(place, centre), direction).abs());
        let warp = if corners.len() > 3 { heights.fold(0.0, f64::max) } else { 0.0 };
        let patch = Self { element, corners, centre, direction, warp, shortest };
        (size.is_normal() && corners.len() <= Self::MOST_CORNERS).then_some(patch)
    }

    /// Whether this facet's middle is on the `other`. A bulge could also be a notch, so it counts
    /// only between elements that share a corner and `are_apart` otherwise.
    fn lies_on(&self, other: &Patch, points: &[Point], are_apart: bool) -> bool {
        if dot(self.direction, other.direction).abs() < LEAST_ALIGNMENT {
            return false;
        }
        let shortest = self.shortest.min(other.shortest);
        let slack = slack(shortest, self.centre);
        let may_bulge = are_apart && self.corners.iter().any(|node| other.corners.contains(node));
        let reach = if may_bulge { BULGE * shortest } else { slack };
        let offset = difference(self.centre, other.centre);
        let along = dot(offset, other.direction).abs();
        if let [end, _] = *other.corners {
            let half = length(difference(points[end as usize], other.centre));
            return along <= half + slack && length(cross(offset, other.direction)) <= reach;
        }
        let ring = places(other.corners, points);
        let is_inside = |(from, to): (Point, Point)| {
            let side = difference(to, from);
            dot(cross(side, difference(self.centre, from)), other.direction)
                >= -slack * length(side)
        };
        along <= reach + other.warp.min(shortest / 2.0)
            && ring.clone().zip(ring.cycle().skip(1)).all(is_inside)
    }
}
