//! Every width gives the same partitions, and two widths share a process.

#![cfg(not(any(feature = "idx64", feature = "real64")))]

use crate::toolchain::{BuildDir, HEADERS, Library, built, compiler, source, succeed};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const FILES: [&str; 3] = ["fingerprints.c", "harness.c", "graphs.c"];

/// The folder of a build with 64-bit indices and reals.
static WIDE: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wide");
    let headers = target.join("include");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["rustc", "--offline", "--lib", "--crate-type=cdylib", "--no-default-features"]);
    cargo.arg("--features=idx64,real64").arg("--manifest-path").arg(source("Cargo.toml"));
    cargo.env("CARGO_TARGET_DIR", &target).env("KMPART_HEADER_DIR", &headers);
    succeed(cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false"));
    target
});

#[test]
#[ignore = "builds the library a second time"]
fn wide_and_narrow_builds_agree() {
    let narrow = BuildDir::new("fingerprints", Library::Shared);
    narrow.build(&mut compiler(false), &FILES);
    let expected = succeed(&mut narrow.program(&[]));
    assert_eq!(expected.lines().count(), 10);

    let (target, headers) = (&*WIDE, WIDE.join("include"));
    let wide = BuildDir::new("fingerprints", Library::None);
    let library = wide.path.join("libkmpart_i64_r64.so.0");
    symlink(target.join("debug/libkmpart.so"), &library).unwrap();
    let flags = ["-Wl,-rpath,$ORIGIN,--no-as-needed", "-I"];
    wide.build(compiler(false).args(flags).arg(headers).arg(library), &FILES);
    assert_eq!(succeed(&mut wide.program(&[])), expected);
}

#[test]
#[ignore = "builds the library a second time"]
fn libraries_of_two_widths_share_a_process_in_either_order() {
    let dir = BuildDir::new("two-widths", Library::None);
    for (entry, headers, library, soname) in [
        ("narrow", HEADERS.into(), built("libkmpart.so"), "libkmpart.so.0"),
        ("wide", WIDE.join("include"), WIDE.join("debug/libkmpart.so"), "libkmpart_i64_r64.so.0"),
    ] {
        symlink(library, dir.path.join(soname)).unwrap();
        let mut compile = compiler(false);
        compile
            .current_dir(&dir.path)
            .arg(format!("-DENTRY={entry}"))
            .arg("-I")
            .arg::<PathBuf>(headers);
        compile.arg(source("c_tests/solver.c")).args([soname, "-shared", "-Wl,-rpath,$ORIGIN"]);
        succeed(compile.args(["-o", entry]));
    }
    dir.build(&mut compiler(false), &["solver.c"]);
    for order in [["./narrow", "./wide"], ["./wide", "./narrow"]] {
        for preload in ["", "./libkmpart.so.0", "./libkmpart_i64_r64.so.0"] {
            let mut program = dir.program(&[&format!("LD_PRELOAD={preload}")]);
            succeed(program.current_dir(&dir.path).args(order));
        }
    }
}
