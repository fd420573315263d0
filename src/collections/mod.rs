//! The small data structures that the phases share. All their memory is fallible.

mod buckets;
mod heap;
pub mod index_table;
mod sparse_map;
pub mod union_find;

pub use buckets::Buckets;
pub use heap::Heap;
pub use index_table::IndexTable;
pub use sparse_map::SparseMap;
