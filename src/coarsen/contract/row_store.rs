//! Where tasks put the rows of a graph that they build side by side.

use crate::runtime::{Idx, parallel};
use std::sync::Mutex;

/// Hands out space as tasks finish. Only where a row lies depends on timing.
pub struct RowStore<'a>(Mutex<Free<'a>>);

struct Free<'a> {
    offset: usize,
    targets: &'a mut [Idx],
    edge_weights: &'a mut [Idx],
}

impl<'a> RowStore<'a> {
    /// Fills the given arrays from the front.
    pub fn new(targets: &'a mut [Idx], edge_weights: &'a mut [Idx]) -> Self {
        Self(Mutex::new(Free { offset: 0, targets, edge_weights }))
    }

    /// Stores some rows, and returns where they start.
    pub fn store(&self, targets: &[Idx], edge_weights: &[Idx]) -> Idx {
        let len = targets.len();
        let take = |rest: &mut &'a mut [Idx]| rest.split_off_mut(..len).expect("there is space");
        let (offset, own_targets, own_weights) = {
            let free = &mut *parallel::lock(&self.0);
            free.offset += len;
            (free.offset - len, take(&mut free.targets), take(&mut free.edge_weights))
        };
        own_targets.copy_from_slice(targets);
        own_weights.copy_from_slice(edge_weights);
        offset as Idx
    }

    /// The number of edge ends that have been stored.
    pub fn into_len(self) -> usize {
        parallel::lock(&self.0).offset
    }
}
