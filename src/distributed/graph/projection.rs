//! How the vertices of one distributed graph became those of another.

use super::Halo;
use crate::distributed::comm::{Comm, Plain};
use crate::runtime::{Buffer, List, parallel};
use crate::state::{Home, Homes};
use std::ops::DerefMut;

/// The parent of each own vertex: its cluster on the next level, or itself after a migration.
pub struct Projection {
    /// Own vertices of the next graph, or ghosts of the `route` if there is one.
    pub parents: Buffer<u32>,
    /// Leads to the parents' owners, of which this rank may be one.
    pub route: Option<Halo>,
}

impl Projection {
    /// Begins `values` with, for each own vertex, the `value` that its parent's owner gives the parent.
    pub fn project<T: Plain, Values: DerefMut<Target = [T]>>(
        &self,
        comm: &Comm,
        mut values: Values,
        value: impl Fn(usize) -> T + Sync,
    ) -> Values {
        let (own, parents) = (&mut values[..self.parents.len()], &*self.parents);
        match &self.route {
            None => parallel::fill(own, |vertex| value(parents[vertex] as usize)),
            Some(route) => {
                let mut fetched = List::with_capacity(route.ghost_count());
                fetched.extend(route.fetch(comm, value));
                parallel::fill(own, |vertex| fetched[parents[vertex] as usize]);
            }
        }
        values
    }

    /// The homes of the `count` own vertices of the next graph, given those of this one's.
    pub fn lift(&self, comm: &Comm, homes: &Homes, count: usize) -> Homes {
        if homes.is_empty() {
            return Homes::default();
        }
        self.lift_each(comm, count, |vertex| homes.of(vertex))
    }

    /// The same, given the `home` that each vertex brings.
    pub fn lift_each(
        &self,
        comm: &Comm,
        count: usize,
        home: impl Fn(usize) -> Option<Home> + Sync,
    ) -> Homes {
        let slots = self.route.as_ref().map_or(count, Halo::ghost_count);
        let merged = Homes::of_clusters(&self.parents, slots, home);
        let Some(route) = &self.route else { return merged };
        let arrivals = route.report(comm, |slot| Home::pack(merged.of(slot)));
        let (parents, packed): (List<u32>, List<[u32; 2]>) =
            arrivals.map(|(parent, home)| (parent as u32, home)).unzip();
        Homes::of_clusters(&parents, count, |at| Home::unpack(packed[at]))
    }

    /// Has the owner of each parent `receive` its number and the `value` that its members share.
    pub fn send<T: Plain>(
        &self,
        comm: &Comm,
        value: impl Fn(usize) -> T,
        mut receive: impl FnMut(usize, T),
    ) {
        let members = self
            .parents
            .iter()
            .enumerate()
            .map(|(vertex, &parent)| (parent as usize, value(vertex)));
        let Some(route) = &self.route else {
            return members.for_each(|(parent, value)| receive(parent, value));
        };
        let mut values = List::filled(route.ghost_count(), T::ZERO);
        members.for_each(|(slot, value)| values[slot] = value);
        route.report(comm, |slot| values[slot]).for_each(|(parent, value)| receive(parent, value));
    }
}
