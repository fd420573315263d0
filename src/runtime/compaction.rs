//! Stream compaction: dropping rows from a table of columns, eight at a time where the processor can.

#![allow(unsafe_code)]

/// Drops the rows whose first two columns are equal, and returns how many are left, at the front
/// and in their order. All columns have the same length.
#[inline(always)]
pub fn drop_equal_pairs<const N: usize>(mut columns: [&mut [u32]; N]) -> usize {
    let (read, mut kept) = compact_groups(&mut columns);
    for at in read..columns[0].len() {
        let differs = columns[0][at] != columns[1][at];
        columns.iter_mut().for_each(|column| column[kept] = column[at]);
        kept += usize::from(differs);
    }
    kept
}

/// Returns how many rows it has read, and how many it has kept.
#[inline(always)]
fn compact_groups<const N: usize>(columns: &mut [&mut [u32]; N]) -> (usize, usize) {
    #[cfg(target_arch = "x86_64")]
    if super::primitives::has_avx2() {
        // SAFETY: the processor has AVX2 and POPCNT.
        return unsafe { avx2::compact_groups(columns) };
    }
    let _ = columns;
    (0, 0)
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    const LANES: usize = 8;

    /// For each set of lanes to drop, the others in their order, a byte each.
    static SURVIVORS: [u64; 1 << LANES] = {
        let (mut table, mut at) = ([0; 1 << LANES], LANES << LANES);
        while at > 0 {
            at -= 1;
            let (dropped, lane) = (at / LANES, at % LANES);
            if dropped >> lane & 1 == 0 {
                table[dropped] = table[dropped] << 8 | lane as u64;
            }
        }
        table
    };

    #[target_feature(enable = "avx2,popcnt")]
    pub fn compact_groups<const N: usize>(columns: &mut [&mut [u32]; N]) -> (usize, usize) {
        let len = columns.iter().fold(usize::MAX, |len, column| len.min(column.len()));
        let starts = columns.each_mut().map(|column| column.as_mut_ptr());
        let (mut read, mut kept) = (0, 0);
        while read + LANES <= len {
            // SAFETY: every column has eight elements from `read` on.
            let load =
                |column: usize| unsafe { _mm256_loadu_si256(starts[column].add(read).cast()) };
            let equal = _mm256_castsi256_ps(_mm256_cmpeq_epi32(load(0), load(1)));
            let dropped = _mm256_movemask_ps(equal) as u8;
            let order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(SURVIVORS[dropped as usize] as i64));
            for (column, start) in starts.iter().enumerate() {
                let packed = _mm256_permutevar8x32_epi32(load(column), order);
                // SAFETY: `kept` is at most `read`.
                unsafe { _mm256_storeu_si256(start.add(kept).cast(), packed) };
            }
            (read, kept) = (read + LANES, kept + dropped.count_zeros() as usize);
        }
        (read, kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::primitives::without_avx2;
    use crate::runtime::random::hash;

    #[test]
    fn the_unequal_rows_stay_in_order() {
        check_all_lengths();
        without_avx2(check_all_lengths);
    }

    fn check_all_lengths() {
        for len in (0..40).chain([5000]) {
            let mut bits: Vec<u32> = (0..len).map(|at| hash(len, at) as u32 & 1).collect();
            let (mut zeros, mut ids) = (vec![0; bits.len()], (0..len as u32).collect::<Vec<_>>());
            let expected: Vec<_> = (0..len as u32).filter(|&at| bits[at as usize] == 1).collect();
            let kept = drop_equal_pairs([&mut bits, &mut zeros, &mut ids]);
            assert_eq!(ids[..kept], expected);
            assert!(!bits[..kept].contains(&0));
        }
    }
}
