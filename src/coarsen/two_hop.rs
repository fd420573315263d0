//! Two-hop clustering: vertices that found no cluster with room merge with each other if they
//! prefer the same one, and isolated vertices merge with isolated ones. After LaSalle et al.,
//! "Improving Graph Partitioning for Modern Graphs and Architectures".

use super::clustering::{Clustering, JOINED};
use super::rules::{TwoHopCluster, strongest_neighbour};
use crate::collections::Buckets;
use crate::runtime::primitives::Shared;
use crate::runtime::{List, parallel};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Single {
    /// The preferred cluster; for an isolated vertex, the start of its chunk with [`JOINED`].
    preferred: u32,
    group: u32,
    vertex: u32,
}

/// Merges the vertices that are still alone.
pub fn merge_singletons(clustering: &mut Clustering) {
    let Clustering { graph, groups, sizer, chunk_bits, .. } = *clustering;
    let (chunk, owners) = (clustering.chunk(), clustering.chunks());
    let (labels, sizes) = (&*clustering.labels, &*clustering.sizes);
    let buckets = parallel::map(parallel::ranges(graph.n(), chunk), |vertices| {
        let (mut singles, isolated) = (List::new(), vertices.start as u32 | JOINED);
        for vertex in vertices {
            let size = sizer.size(graph, vertex);
            if size >= sizer.cap || sizes[labels[vertex] as usize] & !JOINED != size {
                continue;
            }
            let preferred =
                strongest_neighbour(graph, vertex).map_or(isolated, |other| labels[other]);
            let group = groups.map_or(0, |groups| groups[vertex]);
            singles.push(Single { preferred, group, vertex: vertex as u32 });
        }
        Buckets::new(&singles, owners, |single| (single.preferred & !JOINED) as usize >> chunk_bits)
    });

    // Each cluster that changes has one member, which one owner has received.
    let (labels, sizes) = (Shared::new(&mut clustering.labels), Shared::new(&mut clustering.sizes));
    parallel::for_each(0..owners, |owner| {
        let mut singles = Buckets::gather(&buckets, owner);
        singles.sort_unstable();
        for alike in singles.chunk_by(|a, b| (a.preferred, a.group) == (b.preferred, b.group)) {
            let mut cluster = TwoHopCluster::new(sizer.cap);
            for single in alike {
                let own = labels.get(single.vertex as usize) as usize;
                if let Some(joined) = cluster.place(own, sizes.get(own) & !JOINED) {
                    labels.set(single.vertex as usize, joined as u32);
                    sizes.set(own, 0);
                    sizes.set(joined, cluster.size | JOINED);
                }
            }
        }
    });
}
