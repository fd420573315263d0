//! An exchange in a few rounds, for ranks that have little to say to each of very many others.
//!
//! Each round forwards a list by one digit of the distance to its receiver, and all lists that take
//! the same step share a message. So the messages grow with the logarithm of the ranks: Bruck, Ho,
//! Kipnis, Upfal and Weathersby, "Efficient Algorithms for All-to-All Communications in Multiport
//! Message-Passing Systems".

use super::plain::{bytes_of, bytes_of_mut};
use super::{ByRank, Comm, Plain};
use crate::runtime::List;

/// A larger base makes fewer rounds of more messages.
const BASE: usize = 16;
/// Up to this many partners, or from this mean size on, direct messages are quicker.
const MOST_PARTNERS: usize = 2 * (BASE - 1);
const LONG_MESSAGE_BYTES: usize = 16 << 10;

/// A list on its way.
struct Parcel<T> {
    sender: usize,
    receiver: usize,
    values: List<T>,
}

/// Whether a rank asks for relaying if it has so many `bytes` for so many `partners`.
pub fn is_wanted(partners: usize, bytes: usize) -> bool {
    partners > MOST_PARTNERS && bytes / partners < LONG_MESSAGE_BYTES
}

/// Delivers `outgoing`, with `exchange` for the messages of each round.
pub fn deliver<T: Plain>(
    comm: &Comm,
    outgoing: ByRank<T>,
    exchange: impl Fn(ByRank<u8>) -> ByRank<u8>,
) -> ByRank<T> {
    let (rank, size) = (comm.rank(), comm.size());
    let lists = outgoing.into_iter().enumerate().filter(|(_, values)| !values.is_empty());
    let mut held: List<_> =
        lists.map(|(receiver, values)| Parcel { sender: rank, receiver, values }).collect();
    let mut stride = 1;
    while stride < size {
        let mut messages = comm.empty_lists();
        for parcel in std::mem::take(&mut held) {
            match (parcel.receiver + size - rank) % size / stride % BASE {
                0 => held.push(parcel),
                digit => parcel.pack(&mut messages[(rank + digit * stride) % size]),
            }
        }
        for message in exchange(messages) {
            let mut rest = &*message;
            while !rest.is_empty() {
                held.push(Parcel::unpack(&mut rest));
            }
        }
        stride *= BASE;
    }
    let mut incoming = comm.empty_lists();
    held.into_iter().for_each(|parcel| incoming[parcel.sender] = parcel.values);
    incoming
}

impl<T: Plain> Parcel<T> {
    fn pack(&self, message: &mut List<u8>) {
        let header = [(self.sender as u64) << 32 | self.receiver as u64, self.values.len() as u64];
        message.extend_from_slice(bytes_of(&header));
        message.extend_from_slice(bytes_of(&self.values));
    }

    /// Takes the first parcel off `message`.
    fn unpack(message: &mut &[u8]) -> Self {
        let mut read = |bytes: &mut [u8]| {
            let (first, rest) = message.split_at(bytes.len());
            bytes.copy_from_slice(first);
            *message = rest;
        };
        let mut header = [0u64; 2];
        read(bytes_of_mut(&mut header));
        let [ranks, len] = header;
        let mut values = List::filled(len as usize, T::ZERO);
        read(bytes_of_mut(&mut values));
        Self { sender: (ranks >> 32) as usize, receiver: ranks as u32 as usize, values }
    }
}
