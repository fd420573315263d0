//! Finds the functions of other libraries than kmpart among the loaded objects.

use crate::runtime::objects::{self, Object};
use std::ffi::CStr;

fn foreign(object: &Object, name: &CStr) -> Option<usize> {
    object.address_of(name).filter(|_| !object.holds_kmpart())
}

/// The function of the caller itself, of a library that it was linked against, or else the first.
pub fn for_caller(name: &CStr) -> Option<usize> {
    let in_library = |library: &[u8]| {
        objects::find(|object| foreign(object, name).filter(|_| object.name() == library))
    };
    objects::of_caller(|caller| foreign(caller, name).or(caller.needed().find_map(in_library)))
        .flatten()
        .or_else(|| objects::find(|object| foreign(object, name)))
}

/// The function of the object that holds `address`.
pub fn beside(address: usize, name: &CStr) -> Option<usize> {
    objects::at(address, |object| object.address_of(name))?
}

/// The name of the object that holds `address`.
pub fn file_name(address: usize) -> String {
    let name = objects::at(address, |object| String::from_utf8_lossy(object.file_name()).into());
    name.filter(|name: &String| !name.is_empty()).unwrap_or_else(|| "the program's own".into())
}

pub fn caller_defines(name: &CStr) -> bool {
    objects::of_caller(|caller| foreign(caller, name)).flatten().is_some()
}

pub fn caller_needs_kmpart() -> bool {
    objects::of_caller(|caller| caller.needs_kmpart()) == Some(true)
}
