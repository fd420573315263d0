//! Numbering the clusters, and listing the vertices of each.

use crate::coarsen::clustering::{Clustering, JOINED};
use crate::collections::Buckets;
use crate::runtime::{Buffer, List, parallel};

/// The fine vertices in the order of their clusters.
pub struct Members {
    pub vertices: Buffer<u32>,
    /// Where each cluster's members start, and where the last one's end.
    pub offsets: Buffer<u32>,
}

impl Members {
    /// The members of `count` clusters, given the cluster of each vertex.
    pub fn new(parents: &[u32], count: usize) -> Self {
        let (mut offsets, mut vertices) =
            (Buffer::<u32>::zeroed(count + 2), Buffer::zeroed(parents.len()));
        parents.iter().for_each(|&parent| offsets[parent as usize + 2] += 1);
        (2..count + 2).for_each(|at| offsets[at] += offsets[at - 1]);
        for (vertex, &parent) in (0..).zip(parents) {
            let cursor = &mut offsets[parent as usize + 1];
            vertices[*cursor as usize] = vertex;
            *cursor += 1;
        }
        offsets.truncate(count + 1);
        Self { vertices, offsets }
    }
    /// The vertices of a cluster.
    #[inline(always)]
    pub fn of(&self, cluster: usize) -> &[u32] {
        &self.vertices[self.offsets[cluster] as usize..self.offsets[cluster + 1] as usize]
    }
}

/// Numbers the clusters without gaps, and returns each vertex's number and each cluster's members.
pub fn number_clusters(clustering: Clustering, counts: &[usize]) -> (Buffer<u32>, Members) {
    let (chunk, chunks) = (clustering.chunk(), clustering.chunks());
    let Clustering { labels: mut parents, sizes: mut numbers, chunk_bits, .. } = clustering;
    let firsts = parallel::running_totals(counts.iter().copied());
    parallel::for_each(numbers.chunks_mut(chunk).zip(&firsts), |(numbers, &first)| {
        let mut next = first as u32;
        for number in numbers {
            next += u32::from(std::mem::replace(number, next) & !JOINED != 0);
        }
    });
    let pieces = parents.chunks_mut(chunk).enumerate();
    let emigrants = parallel::map_with(pieces, List::new, |emigrants, (own, parents)| {
        emigrants.clear();
        let owner = |vertex: &u32| (parents[*vertex as usize - own * chunk] >> chunk_bits) as usize;
        let vertices = (own * chunk) as u32..(own * chunk + parents.len()) as u32;
        emigrants.extend(vertices.filter(|vertex| owner(vertex) != own));
        let emigrants = Buckets::new(emigrants, chunks, owner);
        parents.iter_mut().for_each(|parent| *parent = numbers[*parent as usize]);
        emigrants
    });

    // A counting sort in each chunk, of the vertices that stayed and those that came from others.
    let arrived = |owner: usize| emigrants.iter().flat_map(move |buckets| buckets.get(owner));
    let lengths: List<usize> = (parents.chunks(chunk).enumerate())
        .map(|(owner, own)| {
            own.len() - emigrants[owner].all().len()
                + emigrants.iter().map(|buckets| buckets.get(owner).len()).sum::<usize>()
        })
        .collect();
    let bases = parallel::running_totals(lengths.iter().copied());
    let (mut vertices, mut offsets) = (numbers, Buffer::<u32>::resident(firsts[chunks] + 1));
    offsets[0] = 0;
    let places = parallel::split(&mut vertices, lengths.iter().copied()).into_iter();
    let places = places.zip(parallel::split(&mut offsets[1..], counts.iter().copied()));
    parallel::for_each(places.zip(parents.chunks(chunk)).enumerate(), |(owner, piece)| {
        let ((vertices, cursors), own) = piece;
        let (first, base) = (firsts[owner] as u32, bases[owner] as u32);
        cursors.fill(0);
        for &parent in own.iter().chain(arrived(owner).map(|&emigrant| &parents[emigrant as usize]))
        {
            if let Some(count) = cursors.get_mut(parent.wrapping_sub(first) as usize) {
                *count += 1;
            }
        }
        cursors.iter_mut().fold(base, |start, count| start + std::mem::replace(count, start));
        let mut place = |vertex: u32, parent: u32| {
            if let Some(cursor) = cursors.get_mut(parent.wrapping_sub(first) as usize) {
                vertices[(*cursor - base) as usize] = vertex;
                *cursor += 1;
            }
        };
        own.iter().enumerate().for_each(|(at, &parent)| place((owner * chunk + at) as u32, parent));
        arrived(owner).for_each(|&emigrant| place(emigrant, parents[emigrant as usize]));
    });
    (parents, Members { vertices, offsets })
}
