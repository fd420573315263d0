//! Which cargo the CMake build runs, and when.

use crate::builds::{QUICK, quick};
use crate::shell::Shell;

/// Writes a script `cargo` with `body` into the shell's directory.
fn write_cargo(shell: &Shell, body: &str) {
    shell.write("cargo", &format!("#!/bin/sh\n{body}\n"));
    shell.run("chmod +x cargo");
}

#[test]
#[ignore = "builds the library with cmake and ninja"]
fn cargo_runs_once_for_each_change_and_never_to_install() {
    let (shell, _turn) = quick("runs");
    let log = shell.directory.join("log");
    write_cargo(&shell, &format!("echo \"$1\" >> '{}'\nexec cargo \"$@\"", log.display()));
    // The copies keep the files' dates, so cargo itself has nothing to do.
    shell.run(
        r#"mkdir source
        find "$checkout" -mindepth 1 -maxdepth 1 ! -name target ! -name .git \
            -exec cp -a {} source \;
        echo > source/src/unused.rs"#,
    );
    let runs = |script: &str| {
        shell.run(&format!("echo > log; {script}"));
        shell.read("log").lines().filter(|word| ["build", "rustc"].contains(word)).count()
    };
    for generator in ["Unix Makefiles", "Ninja"] {
        shell.run(&format!(
            r#"rm -rf build prefix
            cmake -S source -B build -G "{generator}" {QUICK} -DKMPART_CARGO="$PWD/cargo" \
                -DCMAKE_INSTALL_PREFIX="$PWD/prefix""#
        ));
        assert_eq!(runs("cmake --build build"), 1, "{generator}");
        assert_eq!(runs("cmake --build build --target install"), 0, "{generator}");
        shell.assert_splits_a_path("prefix/bin/kmpart");
        assert_eq!(runs("touch source/src/unused.rs; cmake --build build"), 1, "{generator}");
        assert_eq!(runs("cmake build; cmake --build build"), 0, "{generator}");
    }
}

#[test]
#[ignore = "needs cmake"]
fn an_old_rust_is_refused_with_advice() {
    let shell = Shell::new("old-rust");
    write_cargo(&shell, "echo cargo 1.65.0");
    let printed = shell.run(
        r#"! cmake -S "$checkout" -B build -DKMPART_CARGO="$PWD/cargo" 2>&1 | tr -s ' \n' ' '"#,
    );
    printed.assert_says(concat!("needs Rust ", env!("CARGO_PKG_RUST_VERSION")));
    printed.assert_says("is version 1.65.0").assert_says("rustup.rs");
    // Without the option, the same build tree finds the cargo that runs this test.
    shell.run(r#"cmake -S "$checkout" -B build"#);
}

#[test]
#[ignore = "needs cmake"]
fn the_target_follows_the_c_compilers() {
    let shell = Shell::new("targets");
    for (c_name, rust_name) in [
        ("aarch64-conda-linux-gnu", "aarch64-unknown-linux-gnu"),
        ("x86_64-redhat-linux", "x86_64-unknown-linux-gnu"),
        ("ppc64le-redhat-linux", "powerpc64le-unknown-linux-gnu"),
        ("riscv64-linux-gnu", "riscv64gc-unknown-linux-gnu"),
        ("armv7l-linux-gnueabihf", "armv7-unknown-linux-gnueabihf"),
    ] {
        let printed = shell.run(&format!(
            r#"unset CARGO_BUILD_TARGET
            cmake -S "$checkout" -B build -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER=gcc \
                -DCMAKE_C_COMPILER_TARGET={c_name}"#
        ));
        printed.assert_says(&format!("builds for {rust_name}\n"));
    }
}
