//! Sorts the short rows of a mesh's graph without the branches that a general sort mispredicts.

use crate::runtime::List;

/// Sorts `row`, whose numbers are below 2^31, and removes its repeats.
pub fn sort_distinct(row: &mut List<u32>) {
    match row.len() {
        0..=16 => sort_by_rank::<16>(row),
        17..=32 => sort_by_rank::<32>(row),
        _ => {
            row.sort_unstable();
            row.dedup();
        }
    }
}

/// Puts each of up to `N` numbers behind all smaller ones. Counting those is quadratic, but takes
/// vector instructions. Repeats land on the same place.
#[inline(always)]
fn sort_by_rank<const N: usize>(row: &mut List<u32>) {
    let (mut numbers, mut ranks) = ([0; N], [0u32; N]);
    numbers[..row.len()].copy_from_slice(row);
    for &one in &*row {
        // With `zip`, the compiler may lose the length, and with it the registers.
        for (at, rank) in ranks.iter_mut().enumerate() {
            // Signed, because SSE2 has no other comparison.
            *rank += u32::from((one as i32) < numbers[at] as i32);
        }
    }
    let (places, mut taken) = (&mut row[..], 0u64);
    for (at, &rank) in ranks[..places.len()].iter().enumerate() {
        places[rank as usize] = numbers[at];
        taken |= 1 << rank;
    }
    if taken != (1 << places.len()) - 1 {
        let mut flags = (0..N).map(|place| taken >> place & 1 == 1);
        row.retain(|_| flags.next() == Some(true));
    }
}
