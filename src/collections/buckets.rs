//! Items grouped by a small integer key: a stable counting sort.
//!
//! This is also how tasks change data that other tasks own, without races. Each task sorts its
//! requests by owner, and after the barrier each owner gathers its bucket from all tasks in turn.

use crate::runtime::List;

/// Items grouped by bucket, and otherwise in their original order.
pub struct Buckets<T> {
    items: List<T>,
    /// Where each bucket starts, and where the last one ends. Empty without items. A graph can have
    /// more than 2^32 edges, and so as many items.
    offsets: List<usize>,
}

impl<T: Copy> Buckets<T> {
    /// Sorts `items` into `count` buckets.
    pub fn new(items: &[T], count: usize, bucket_of: impl Fn(&T) -> usize) -> Self {
        let Some(&first) = items.first() else {
            return Self { items: List::new(), offsets: List::new() };
        };
        let mut offsets = List::filled(count + 2, 0);
        items.iter().for_each(|item| offsets[bucket_of(item) + 2] += 1);
        (2..count + 2).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut grouped = List::filled(items.len(), first);
        for item in items {
            let next = &mut offsets[bucket_of(item) + 1];
            grouped[*next] = *item;
            *next += 1;
        }
        Self { items: grouped, offsets }
    }

    /// The items of one bucket.
    pub fn get(&self, bucket: usize) -> &[T] {
        match self.offsets.get(bucket..bucket + 2) {
            Some(ends) => &self.items[ends[0]..ends[1]],
            None => &[],
        }
    }

    /// All items, bucket by bucket.
    pub fn all(&self) -> &[T] {
        &self.items
    }

    /// Like [`Self::all`], for good.
    pub fn into_all(self) -> List<T> {
        self.items
    }

    /// The items that the `tasks` have in one bucket, in the order of the tasks.
    pub fn gather(tasks: &[Self], bucket: usize) -> List<T> {
        let shares = || tasks.iter().map(|task| task.get(bucket));
        let mut gathered = List::with_capacity(shares().map(<[T]>::len).sum());
        shares().for_each(|share| gathered.extend_from_slice(share));
        gathered
    }
}
