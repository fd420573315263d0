//! From the bytes of a file to fields and numbers: decompression, decoding, and scanning.

pub mod bytes;
pub mod compression;
pub mod cursor;
pub mod encoding;
pub mod print;
