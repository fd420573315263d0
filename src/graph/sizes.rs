//! How evenly a partition spreads its items, by count alone.

use crate::runtime::{Buffer, Error, Idx, wide};

/// The largest part's count over the mean, or 1 without items. Parts count from 0, or else from 1.
pub fn largest_over_mean(parts: &[Idx], k: usize) -> Result<f64, Error> {
    let first = i64::from(!parts.contains(&0));
    let last = first + k as i64 - 1;
    let mut counts = Buffer::<u32>::zeroed(k);
    let mut largest = 0;
    for (at, &part) in parts.iter().enumerate() {
        if !(first..=last).contains(&wide(part)) {
            let message = format!("where[{at}] = {part} is not a part from {first} to {last}");
            return Err(Error::Input(message));
        }
        let count = &mut counts[(wide(part) - first) as usize];
        *count += 1;
        largest = largest.max(*count);
    }
    Ok(if parts.is_empty() { 1.0 } else { f64::from(largest) * k as f64 / parts.len() as f64 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_numbering_gives_the_same_ratio() {
        assert_eq!(largest_over_mean(&[0, 0, 0, 1], 2), Ok(1.5));
        assert_eq!(largest_over_mean(&[1, 1, 1, 2], 2), Ok(1.5));
        assert_eq!(largest_over_mean(&[], 2), Ok(1.0));
        assert!(largest_over_mean(&[0, 2], 2).is_err());
    }
}
