//! The shared library's exported symbols and SONAME.

use crate::headers::{both_headers, declared_functions};
use crate::toolchain::{built, succeed};
use std::collections::BTreeSet;
use std::process::Command;

/// METIS's functions that have no Fortran spellings.
const C_ONLY: [&str; 4] = [
    "METIS_CacheFriendlyReordering",
    "METIS_ComputeVertexSeparator",
    "METIS_NodeNDP",
    "METIS_NodeRefine",
];
/// The functions that their callers declare themselves.
const UNDECLARED: [&str; 3] = [
    "libmetis__ComputeElementBalance",
    "SuiteSparse_metis_METIS_ComputeVertexSeparator",
    "SuiteSparse_metis_METIS_NodeND",
];
/// The Intel and LLVM OpenMP runtimes own the names that start with `kmp_` and one of these.
const OPENMP_NAMES: [&str; 9] =
    ["free", "malloc", "calloc", "realloc", "set_", "get_", "unset_", "create_", "destroy_"];

#[test]
fn the_library_exports_its_interface_and_nothing_else() {
    let mut expected = BTreeSet::from(UNDECLARED.map(String::from));
    for name in declared_functions(&both_headers()) {
        if let Some(rest) = name.strip_prefix("kmp_") {
            assert!(!OPENMP_NAMES.iter().any(|taken| rest.starts_with(taken)), "{name} is taken");
        } else if !C_ONLY.contains(&name.as_str()) {
            assert!(name.starts_with("METIS_"), "{name} has a stray prefix");
            expected.insert(name.to_uppercase());
            expected.extend(["", "_", "__"].map(|suffix| name.to_lowercase() + suffix));
        }
        expected.insert(name);
    }
    // Two `@` mark the default version, which also answers references that carry none.
    let version = env!("KMPART_SONAME");
    let expected = BTreeSet::from_iter(expected.iter().map(|name| format!("{name}@@{version}")));
    let listing =
        succeed(Command::new("nm").args(["-DP", "--defined-only"]).arg(built("libkmpart.so")));
    let names = listing.lines().filter_map(|line| line.split(' ').next());
    let exported = names.filter(|&name| name != version).map(String::from);
    assert_eq!(exported.collect::<BTreeSet<_>>(), expected);
}

#[test]
fn each_width_has_its_own_soname() {
    let soname = match (size_of::<kmpart::Idx>(), size_of::<kmpart::Real>()) {
        (4, 4) => "[libkmpart.so.0]",
        (8, 4) => "[libkmpart_i64.so.0]",
        (4, 8) => "[libkmpart_r64.so.0]",
        _ => "[libkmpart_i64_r64.so.0]",
    };
    let dynamic = succeed(Command::new("readelf").arg("-d").arg(built("libkmpart.so")));
    assert!(
        dynamic.lines().any(|line| line.contains("SONAME") && line.ends_with(soname)),
        "{dynamic}"
    );
}
