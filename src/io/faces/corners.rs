//! A mesh reduced to the distinct corners of its elements.

use crate::io::contents::MeshFile;
use crate::io::geometry::Geometry;
use crate::mesh::Mesh;
use crate::runtime::Idx;
use std::borrow::Cow;

/// Among this many corners, a repeated one is found faster by comparing than by sorting.
const MOST_COMPARED: usize = 8;

pub struct Corners<'a> {
    eptr: Cow<'a, [Idx]>,
    pub eind: Cow<'a, [Idx]>,
    node_count: usize,
}

impl<'a> Corners<'a> {
    pub fn of(mesh: &'a MeshFile, geometry: &Geometry) -> Self {
        let node_count = mesh.node_count;
        let lists = || mesh.elements().zip(&geometry.shapes).map(|(all, shape)| shape.corners(all));
        let is_collapsed = |list: &[Idx]| {
            list.len() > MOST_COMPARED || (1..list.len()).any(|at| list[..at].contains(&list[at]))
        };
        let has_only_corners = lists().map(<[Idx]>::len).sum::<usize>() == mesh.eind.len();
        if geometry.joined.is_none() && has_only_corners && !lists().any(is_collapsed) {
            return Self { eptr: (&mesh.eptr).into(), eind: (&mesh.eind).into(), node_count };
        }
        let (mut eptr, mut eind, mut distinct) = (vec![0], Vec::new(), Vec::new());
        for list in lists() {
            distinct.extend(list.iter().map(|&node| geometry.stand_in(node)));
            distinct.sort_unstable();
            distinct.dedup();
            eind.append(&mut distinct);
            eptr.push(eind.len() as Idx);
        }
        Self { eptr: eptr.into(), eind: eind.into(), node_count }
    }

    pub fn mesh(&self) -> Mesh<'_> {
        Mesh::new(&self.eptr, &self.eind).with_node_count(self.node_count)
    }

    /// Whether the elements that share `count` corners make at most `most` edge ends, give or take
    /// those that are collapsed. A neighbour has a corner other than the `count - 1` busiest.
    pub fn have_few_neighbours(&self, count: usize, most: u64) -> bool {
        let mut degrees = vec![0u32; self.node_count];
        self.eind.iter().for_each(|&node| degrees[node as usize] += 1);
        // Without hubs, even the elements that share one corner are few enough.
        if degrees.iter().map(|&degree| u64::from(degree).pow(2)).fold(0, u64::saturating_add)
            <= most
        {
            return true;
        }
        let mut others = Vec::new();
        let candidates = |ends: &[Idx]| {
            let corners = &self.eind[ends[0] as usize..ends[1] as usize];
            others.clear();
            others.extend(corners.iter().map(|&node| u64::from(degrees[node as usize] - 1)));
            others.sort_unstable();
            let required = count.min(others.len().saturating_sub(1)).max(1);
            others.iter().rev().skip(required - 1).sum::<u64>()
        };
        self.eptr.windows(2).map(candidates).fold(0, u64::saturating_add) <= most
    }
}
