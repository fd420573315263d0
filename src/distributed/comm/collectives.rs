//! The operations in which all ranks combine or share values.

use super::plain::{bytes_of, bytes_of_mut};
use super::verdict::RIDERS;
use super::{Comm, Plain, Reduction};
use crate::runtime::{Error, List};

impl Comm<'_> {
    /// The wrapping sums of a few values over all ranks, in one collective.
    pub fn sum<const N: usize>(&self, values: [i64; N]) -> [i64; N] {
        const { assert!(N <= RIDERS) };
        let riders = std::array::from_fn(|at| values.get(at).copied().unwrap_or(0));
        self.step_with_sums(riders, |_, sums| std::array::from_fn(|at| sums[at]))
    }

    /// Whether `holds` on any rank.
    pub fn any(&self, holds: bool) -> bool {
        self.sum([holds.into()]) != [0]
    }

    /// The largest of each value over all ranks.
    pub fn max<const N: usize>(&self, mut values: [i64; N]) -> [i64; N] {
        self.step(|transport| transport.all_reduce(&mut values, Reduction::Max));
        values
    }

    /// The sum of a `real` that is not negative over all ranks. It is added up in integers, whose
    /// order does not matter.
    pub fn sum_reals(&self, real: f64) -> f64 {
        // The bits of such a real order as its value does.
        let largest = f64::from_bits(self.max([real.to_bits() as i64])[0] as u64);
        let unit = largest.max(1e-30) / f64::from(u32::MAX);
        self.sum([(real / unit) as i64])[0] as f64 * unit
    }

    /// The lowest of the ranks with the least `cost`, which is not negative.
    pub fn rank_of_least(&self, cost: f64) -> usize {
        // The bits of such a real order as its value does.
        let key = i64::from((cost as f32).to_bits()) << 32 | self.rank() as i64;
        -self.max([-key])[0] as u32 as usize
    }

    /// The sum of each value over all ranks.
    pub fn sum_each(&self, mut values: List<i64>) -> List<i64> {
        self.step(|transport| transport.all_reduce(&mut values, Reduction::Sum));
        values
    }

    /// The largest of each value over all ranks, for any number of values.
    pub fn max_each(&self, mut values: List<i64>) -> List<i64> {
        self.step(|transport| transport.all_reduce(&mut values, Reduction::Max));
        values
    }

    /// The sum of each value over the lower ranks.
    pub fn sum_before(&self, mut values: List<i64>) -> List<i64> {
        self.step(|transport| transport.exclusive_scan(&mut values));
        values
    }

    /// The `values` of `root`. The other ranks pass as many, to be overwritten.
    pub fn broadcast<T: Plain>(&self, root: usize, mut values: List<T>) -> List<T> {
        self.step(|transport| transport.broadcast(root, bytes_of_mut(&mut values)));
        values
    }

    /// One value of each rank.
    pub fn one_of_each<T: Plain>(&self, own: T) -> List<T> {
        self.concatenate(List::filled(1, own), &List::filled(self.size(), 1))
    }

    /// The values of all ranks, one rank after the other.
    pub fn all_gather<T: Plain>(&self, own: List<T>) -> List<T> {
        let counts = self.one_of_each(own.len() as u64);
        self.concatenate(own, &counts)
    }

    /// Fails unless each fingerprint is the same on all ranks. The error names the argument.
    pub fn require_same(&self, fingerprints: &[(&str, u64)]) -> Result<(), Error> {
        let first = self.broadcast(0, fingerprints.iter().map(|named| named.1).collect());
        match fingerprints.iter().zip(&first).find(|(own, first)| own.1 != **first) {
            Some(((name, _), _)) => Err(Error::Input(format!("{name} differs from rank 0's"))),
            None => Ok(()),
        }
    }

    fn concatenate<T: Plain>(&self, own: List<T>, counts: &[u64]) -> List<T> {
        let mut all = List::filled(counts.iter().sum::<u64>() as usize, T::ZERO);
        let lengths: List<usize> =
            counts.iter().map(|&count| count as usize * size_of::<T>()).collect();
        self.step(|transport| {
            transport.all_gather(bytes_of(&own), &lengths, bytes_of_mut(&mut all))
        });
        all
    }
}
