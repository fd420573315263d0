//! Building for another processor.

use crate::builds::unoptimised;
use crate::shell::{cache, conda};

const TOOLCHAIN: &str = "set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L /usr/aarch64-linux-gnu)
";

#[test]
#[ignore = "needs cmake, qemu-user, a C compiler for aarch64, and conda-forge's Rust for it"]
fn a_toolchain_file_is_enough_to_build_for_aarch64() {
    let shell = unoptimised("cross").with("rust", conda("rust")).with("target", cache("cross"));
    shell.write("aarch64.cmake", TOOLCHAIN);
    shell.run(
        r#"toolchain=-DCMAKE_TOOLCHAIN_FILE=$PWD/aarch64.cmake
        cmake -S "$checkout" -B build "$toolchain" -DKMPART_CARGO="$rust/bin/cargo" \
            -DKMPART_CARGO_PROFILE=dev -DKMPART_CARGO_TARGET_DIR="$target"
        cmake --build build
        cmake --install build --prefix prefix
        test -s prefix/share/man/man1/kmpart.1
        cmake -S "$callers" -B callers "$toolchain" -DROUTE=kmpart -DCMAKE_PREFIX_PATH="$PWD/prefix"
        cmake --build callers"#,
    );
    let emulated = |program| format!("qemu-aarch64 -L /usr/aarch64-linux-gnu {program}");
    for program in ["callers/grid0", "callers/grid1"] {
        shell.run(&emulated(program)).assert_called("METIS_PartGraphKway");
    }
    shell.assert_splits_a_path(&emulated("prefix/bin/kmpart"));
}
