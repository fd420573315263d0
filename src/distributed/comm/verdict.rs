//! How a failure on one rank becomes the same error on all.
//!
//! Every step that involves other ranks allocates what it needs and then opens with a [`vote`]. A
//! rank that fails anywhere unwinds, and votes once, against. That meets the next vote of the
//! others, whichever step it belongs to, and they unwind too. Then all [`settle`] on one error.

use super::{Reduction, Transport};
use crate::runtime::Error;

/// So many sums travel with a vote, which saves small reductions a collective of their own.
pub const RIDERS: usize = 7;
/// A longer message is cut off.
const MESSAGE_BYTES: usize = 510;

/// Adds up the `riders` of all ranks, unless one has `failed`.
pub fn vote(
    transport: &dyn Transport,
    failed: bool,
    riders: [i64; RIDERS],
) -> Option<[i64; RIDERS]> {
    let mut ballot = [i64::from(failed); RIDERS + 1];
    ballot[1..].copy_from_slice(&riders);
    transport.all_reduce(&mut ballot, Reduction::Sum);
    let [failures, sums @ ..] = ballot;
    (failures == 0).then_some(sums)
}

/// After a lost vote: the lowest rank that has an error of its `own`, and that error.
pub fn settle(transport: &dyn Transport, own: Option<&Error>) -> (usize, Error) {
    let mut lowest = [own.map_or(i64::MIN, |_| -(transport.rank() as i64))];
    transport.all_reduce(&mut lowest, Reduction::Max);
    let rank = lowest[0].unsigned_abs() as usize;
    let (kind, message) = match own {
        Some(Error::Input(message)) => (0, message.as_str()),
        Some(Error::Internal(message)) => (1, message.as_str()),
        Some(Error::Cancelled) => (2, ""),
        Some(Error::OutOfMemory) | None => (3, ""),
    };
    let (mut bytes, len) = ([0; 1 + MESSAGE_BYTES], message.len().min(MESSAGE_BYTES));
    bytes[0] = kind;
    bytes[1..][..len].copy_from_slice(&message.as_bytes()[..len]);
    transport.broadcast(rank, &mut bytes);
    let message = || String::from_utf8_lossy(&bytes[1..]).trim_end_matches('\0').to_owned();
    let error = match bytes[0] {
        0 => Error::Input(message()),
        1 => Error::Internal(message()),
        2 => Error::Cancelled,
        _ => Error::OutOfMemory,
    };
    (rank, error)
}

/// Puts the rank in front of the error's message, if it has one.
pub fn blame((rank, error): (usize, Error)) -> Error {
    match error {
        Error::Input(message) => Error::Input(format!("rank {rank}: {message}")),
        Error::Internal(message) => Error::Internal(format!("rank {rank}: {message}")),
        other => other,
    }
}

/// Makes an `outcome` that each rank has reached on its own the same on all: if any has failed,
/// all get the error of the lowest such rank, which the message names. Every rank must call it.
pub fn agree<T>(transport: &dyn Transport, outcome: Result<T, Error>) -> Result<T, Error> {
    match vote(transport, outcome.is_err(), [0; RIDERS]) {
        Some(_) => outcome,
        None => Err(blame(settle(transport, outcome.as_ref().err()))),
    }
}
