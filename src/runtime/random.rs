//! Randomness that depends on the seed alone: hashes for parallel code, a generator for the rest.

use rand::SeedableRng;

/// A named, portable generator: its stream is the same on every machine. Draw `u32` or `u64`.
pub type Generator = rand::rngs::Xoshiro256PlusPlus;

/// A hash of `value` under `seed`; also how a phase derives its own seed from its caller's.
#[inline(always)]
pub fn hash(seed: u64, value: u64) -> u64 {
    let mut mixed = (seed ^ value.wrapping_mul(0x9e37_79b9_7f4a_7c15)).wrapping_add(0x2545_f491);
    mixed = (mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    mixed = (mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    mixed ^ (mixed >> 32)
}

/// A number in `0..bound` from the high bits of a hash; `bound` fits in 32 bits.
#[inline(always)]
pub fn below(hash: u64, bound: usize) -> usize {
    (((hash >> 32) * bound as u64) >> 32) as usize
}

/// The generator for `seed`.
pub fn generator(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
}
