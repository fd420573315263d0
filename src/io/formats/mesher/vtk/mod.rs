//! VTK's unstructured, polygonal and structured datasets, in its legacy and XML formats.

mod lattice;
mod legacy;
mod legacy_fields;
mod piece;
mod writer;
mod xml;
mod xml_arrays;
mod xml_outline;

pub use legacy::parse as parse_legacy;
pub use writer::{convert, extend};
pub use xml::parse as parse_xml;
