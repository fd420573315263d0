//! Every width gives the same partitions.

#![cfg(not(any(feature = "idx64", feature = "real64")))]

use crate::toolchain::{BuildDir, Library, compiler, source, succeed};
use std::path::Path;
use std::process::Command;

const FILES: [&str; 3] = ["fingerprints.c", "harness.c", "graphs.c"];

#[test]
#[ignore = "builds the library a second time"]
fn wide_and_narrow_builds_agree() {
    let narrow = BuildDir::new("fingerprints", Library::Shared);
    narrow.build(&mut compiler(false), &FILES);
    let expected = succeed(&mut narrow.program(&[]));
    assert_eq!(expected.lines().count(), 10);

    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wide");
    let headers = target.join("include");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["rustc", "--offline", "--lib", "--crate-type=cdylib", "--no-default-features"]);
    cargo.arg("--features=idx64,real64").arg("--manifest-path").arg(source("Cargo.toml"));
    cargo.env("CARGO_TARGET_DIR", &target).env("KMPART_HEADER_DIR", &headers);
    succeed(cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false"));

    let wide = BuildDir::new("fingerprints", Library::None);
    let library = wide.path.join("libkmpart_i64_r64.so.0");
    std::os::unix::fs::symlink(target.join("debug/libkmpart.so"), &library).unwrap();
    let flags = ["-Wl,-rpath,$ORIGIN,--no-as-needed", "-I"];
    wide.build(compiler(false).args(flags).arg(headers).arg(library), &FILES);
    assert_eq!(succeed(&mut wide.program(&[])), expected);
}
