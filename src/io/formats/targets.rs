//! gpmetis's `-tpwgts` files, whose lines are `part[-part][:constraint[-constraint]] = share`.

use crate::io::text::cursor::{Cursor, Fault, quote, real_number};
use std::ops::RangeInclusive;

/// Marks a share that no line has set.
const UNSET: f32 = -1.0;

/// The shares, at `part * ncon + constraint`. The parts that no line names divide the remainder
/// of 1 equally.
pub fn parse(text: &[u8], k: usize, ncon: usize) -> Result<Vec<f32>, Fault> {
    let mut cursor = Cursor::new(text);
    let (mut shares, len) = (Vec::new(), k.saturating_mul(ncon));
    shares
        .try_reserve_exact(len)
        .map_err(|_| cursor.fault(format!("no memory for {len} shares")))?;
    shares.resize(len, UNSET);
    while cursor.find_fields() {
        let line = cursor.fields().map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ");
        set_shares(&line, &mut shares, ncon).map_err(|cause| cursor.fault(cause))?;
        cursor.next_line();
    }
    for constraint in 0..ncon {
        let column = || shares[constraint..].iter().step_by(ncon);
        let unset = column().filter(|&&share| share == UNSET).count();
        let given: f64 = column().map(|&share| f64::from(share.max(0.0))).sum();
        let cause = if unset > 0 && given > 1.0 - f64::from(f32::EPSILON) {
            "which leaves nothing for the parts without one"
        } else if unset == 0 && given == 0.0 {
            "so no part may hold anything"
        } else {
            let rest = shares[constraint..].iter_mut().step_by(ncon).filter(|s| **s == UNSET);
            rest.for_each(|share| *share = ((1.0 - given) / unset as f64) as f32);
            continue;
        };
        let sum = format!("the shares of constraint {constraint} add up to {given:.3}");
        return Err(cursor.fault(format_args!("{sum}, {cause}")));
    }
    Ok(shares)
}

fn set_shares(line: &str, shares: &mut [f32], ncon: usize) -> Result<(), String> {
    let quoted = |text: &str| quote(text.trim().as_bytes());
    let (places, share) =
        line.split_once('=').ok_or_else(|| format!("{} is not `part = share`", quoted(line)))?;
    let share = real_number(share.trim().as_bytes())
        .map(|share| share as f32)
        .filter(|share| (0.0..=f32::MAX).contains(share))
        .ok_or_else(|| format!("the share {} is not a number of at least 0", quoted(share)))?;
    let (parts, constraints) = match places.split_once(':') {
        Some((parts, constraints)) => (parts, parse_range(constraints, "constraint", ncon)?),
        None => (places, 0..=ncon - 1),
    };
    for part in parse_range(parts, "part", shares.len() / ncon)? {
        shares[part * ncon..][constraints.clone()].fill(share);
    }
    Ok(())
}

fn parse_range(text: &str, what: &str, count: usize) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last && last < count => Ok(first..=last),
        _ => {
            let (text, last) = (quote(text.trim().as_bytes()), count - 1);
            Err(format!("{text} is not a {what} from 0 to {last}, or a range of them"))
        }
    }
}
