//! The caller's `vtxdist` or `elmdist`, which says how long this rank's arrays are.

use crate::collective::Collective;
use kmpart::distributed::Transport;
use kmpart::ffi::arguments::{count, input, invalid, scalar};
use kmpart::ffi::width;
use kmpart::{Error, Idx};
use std::hash::{DefaultHasher, Hash, Hasher};

/// A distribution that is the same on all ranks. The engine checks the rest.
#[derive(Clone, Copy)]
pub struct Spread<'a> {
    /// The caller's array.
    pub firsts: &'a [Idx],
    /// The number of items on this rank.
    pub own: usize,
}

impl Spread<'_> {
    /// Reads the array `name`, which is null or has an entry for each rank and one more.
    pub unsafe fn read(call: &Collective, name: &str, firsts: *const Idx) -> Result<Self, Error> {
        let (rank, ranks) = (call.mpi.rank(), call.mpi.size());
        // SAFETY: see above. The first entry is checked alone, in case the caller's are narrower.
        let firsts = call.locally(|| unsafe {
            let first = scalar(name, firsts)?;
            if !(0..=1).contains(&first) {
                let (rule, hint) =
                    ("must be 0, or 1 to count from 1", width::hint_for_value(first));
                return invalid(format_args!("{name}[0] = {first} {rule}{hint}"));
            }
            input(name, firsts, ranks + 1)
        })?;
        let mut hasher = DefaultHasher::new();
        firsts.hash(&mut hasher);
        call.require_same([(name, hasher.finish())])?;
        let own = call.locally(|| {
            let (next, own) = (rank + 1, firsts[rank + 1].saturating_sub(firsts[rank]));
            count(&format!("{name}[{next}] - {name}[{rank}]"), own, 0)
                .map_err(|error| width::add_offsets_hint(error, firsts))
        })?;
        Ok(Self { firsts, own })
    }

    /// The number of the first item, and of the first part.
    pub fn base(&self) -> Idx {
        self.firsts[0]
    }

    /// The number of items on all ranks.
    pub fn total(&self) -> Idx {
        self.firsts[self.firsts.len() - 1] - self.base()
    }
}

/// The `items` in a vector, unless memory runs out.
pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(items.len()).map_err(|_| Error::OutOfMemory)?;
    vector.extend(items);
    Ok(vector)
}
