//! Memory that one step of building a graph needs, and that must be gone before the next.

use crate::runtime::{Buffer, Idx};

/// Up to this size, it costs more to map memory than to leave it with the host's allocator.
pub const SMALL_BYTES: usize = 16 << 10;
/// A [`Buffer`] of this size is mapped, on small pages.
pub const MAPPED_BYTES: usize = 1 << 20;

/// At least `len` zeros. Unless they are few, they cost memory only where they are touched, and go
/// back to the system when dropped. The host's allocator would keep them for each thread.
pub fn words(len: usize) -> Buffer<u32> {
    let is_small = len <= SMALL_BYTES / size_of::<u32>();
    Buffer::zeroed(if is_small { len } else { len.max(MAPPED_BYTES / size_of::<u32>()) })
}

/// A stack of lists of numbers, without their leading zero bytes, that shrinks as it is emptied.
///
/// A list is stored as the lowest bytes of all its numbers, then the next bytes, and so on, and then
/// how many bytes a number has. Those loops become vector instructions.
pub struct PackedStack {
    bytes: Buffer<u8>,
    top: usize,
    /// The bytes that have been touched and not yet given back.
    held: usize,
}

impl PackedStack {
    /// An empty stack with room for `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { bytes: Buffer::zeroed(bytes), top: 0, held: 0 }
    }

    /// The most bytes that a list of `len` numbers takes.
    pub fn most_bytes(len: usize) -> usize {
        len * size_of::<u32>() + 1
    }

    /// The bytes that still fit.
    pub fn room(&self) -> usize {
        self.bytes.len() - self.top
    }

    /// The bytes in use.
    pub fn size(&self) -> usize {
        self.top
    }

    /// Adds a list, which must fit.
    pub fn push(&mut self, list: &[u32]) {
        let width = list.iter().fold(1, |bits, number| bits | number).ilog2() / 8 + 1;
        for byte in 0..width {
            let plane = &mut self.bytes[self.top..][..list.len()];
            plane.iter_mut().zip(list).for_each(|(to, from)| *to = (from >> (8 * byte)) as u8);
            self.top += list.len();
        }
        self.bytes[self.top] = width as u8;
        self.top += 1;
        self.held = self.top;
    }

    /// Moves the last list into `list`, which has its length, and adds `base` to each number.
    pub fn pop(&mut self, list: &mut [Idx], base: Idx) {
        let (len, width) = (list.len(), usize::from(self.bytes[self.top - 1]));
        self.top -= len * width + 1;
        let plane = |byte: usize| self.bytes[self.top + byte * len..][..len].iter();
        // Written first: reading a fresh page would cost a second fault.
        list.iter_mut().zip(plane(0)).for_each(|(to, &from)| *to = Idx::from(from) + base);
        for byte in 1..width {
            let pairs = list.iter_mut().zip(plane(byte));
            pairs.for_each(|(to, &from)| *to += Idx::from(from) << (8 * byte));
        }
    }

    /// Gives the emptied part back to the system, if that is more than `spare` bytes.
    pub fn shrink(&mut self, spare: usize) {
        if self.top > 0 && self.held - self.top > spare {
            self.bytes.truncate(self.top);
            self.held = self.top;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_come_back_in_every_width() {
        for bound in [1, 256, 257, 1 << 16, (1 << 16) + 1, 1 << 24, (1 << 24) + 1, (1 << 31) - 1] {
            let long = Vec::from_iter((0..50_000).map(|at: u64| (at * 46_337 % bound) as u32));
            let lists = [&long[..], &[], &[bound as u32 - 1, 0], &long[7..]];
            let mut stack = PackedStack::new(MAPPED_BYTES);
            lists.iter().for_each(|list| stack.push(list));
            for list in lists.into_iter().rev() {
                let mut popped = vec![-1; list.len()];
                stack.pop(&mut popped, 1);
                stack.shrink(0);
                assert!(popped.into_iter().eq(list.iter().map(|&at| at as Idx + 1)), "{bound}");
            }
            assert_eq!(stack.size(), 0);
        }
    }
}
