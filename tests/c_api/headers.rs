//! The headers and the Fortran module, as text.

use crate::toolchain::{HEADERS, compiler, source, succeed};
use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

fn generated(name: &str) -> String {
    fs::read_to_string(format!("{HEADERS}/{name}")).unwrap()
}

pub fn both_headers() -> String {
    generated("metis.h") + &generated("kmpart.h")
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The enum constants that `headers` declare, each as `NAME = value`.
pub fn declared_constants(headers: &str) -> BTreeSet<&str> {
    let lines = headers.lines().filter(|line| line.contains(" = ") && line.ends_with(','));
    lines.map(|line| line.trim().trim_end_matches(',')).collect()
}

/// The functions that `headers` declare.
pub fn declared_functions(headers: &str) -> BTreeSet<String> {
    let starts = headers.lines().filter(|line| line.starts_with(char::is_alphabetic));
    let prototypes = starts.filter(|line| !line.starts_with("typedef"));
    prototypes.filter_map(|line| Some(words(line.split_once('(')?.0).next_back()?.into())).collect()
}

#[test]
#[cfg(not(any(feature = "idx64", feature = "real64")))]
fn the_committed_headers_are_current() {
    for name in ["metis.h", "kmpart.h"] {
        assert!(
            fs::read_to_string(source("include").join(name)).unwrap() == generated(name),
            "include/{name} is stale: run KMPART_HEADER_DIR=\"$PWD/include\" cargo check"
        );
    }
}

#[test]
fn each_header_stands_alone_in_pedantic_c99() {
    for name in ["metis.h", "kmpart.h"] {
        let flags = ["-pedantic", "-Wstrict-prototypes", "-fsyntax-only", "-xc"];
        succeed(compiler(false).args(flags).arg(format!("{HEADERS}/{name}")));
    }
}

#[test]
fn build_systems_can_read_metis_h() {
    let header = fs::read_to_string(source("include/metis.h")).unwrap();
    let lines_with = |piece| header.lines().filter(|line| line.contains(piece)).collect::<Vec<_>>();
    assert_eq!(lines_with("METIS_VER_MAJOR"), ["#define METIS_VER_MAJOR 5"]);
    assert_eq!(lines_with("METIS_VER_MINOR"), ["#define METIS_VER_MINOR 1"]);
    assert_eq!(lines_with("METIS_VER_SUBMINOR"), ["#define METIS_VER_SUBMINOR 0"]);
    assert_eq!(lines_with("IDXTYPEWIDTH"), ["#define IDXTYPEWIDTH 32"]);
    assert_eq!(lines_with("REALTYPEWIDTH"), ["#define REALTYPEWIDTH 32"]);
    assert_eq!(lines_with("#include"), ["#include <inttypes.h>"]);
}

#[test]
fn the_fortran_module_has_every_constant_and_function() {
    let (module, headers) = (generated("kmpart.f90"), both_headers());
    for constant in declared_constants(&headers) {
        assert!(module.contains(&format!(":: {constant}\n")), "kmpart.f90 lacks {constant}");
    }
    for function in declared_functions(&headers) {
        assert!(module.contains(&format!("name=\"{function}\"")), "kmpart.f90 lacks {function}");
    }
}

#[test]
#[ignore = "needs METIS 5.1.0's header (libmetis-dev)"]
fn metis_h_has_every_macro_type_and_constant_of_the_original() {
    let preprocess = |command: &mut Command, header| {
        succeed(command.args(["-E", "-dD", "-P", "-xc", "/dev/null", "-include", header]))
    };
    let original = preprocess(&mut compiler(false), "metis.h");
    let ours = preprocess(compiler(false).arg("-I").arg(source("include")), "metis.h");
    let ours: BTreeSet<_> = words(&ours).collect();
    // Prototypes are left to the linker, since their parameters may have any names.
    let declarations = original.lines().filter(|line| !line.contains("idx_t *"));
    let is_name = |word: &&str| word.len() > 3 && word.starts_with(char::is_alphabetic);
    let system = preprocess(&mut compiler(false), "inttypes.h");
    let system: BTreeSet<_> = words(&system).collect();
    let macros =
        declarations.clone().filter_map(|line| words(line.strip_prefix("#define")?).next());
    let others = declarations.filter(|line| !line.starts_with('#')).flat_map(words);
    let names = macros.chain(others).filter(is_name).filter(|name| !system.contains(name));
    let missing: Vec<_> = names.filter(|name| !ours.contains(name)).collect();
    assert!(missing.is_empty(), "metis.h lacks {missing:?}");
}
