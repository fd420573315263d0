//! Builds in which kmpart is a static library alone.

use crate::builds::{QUICK, quick};

#[test]
#[ignore = "builds the library with cmake"]
fn without_shared_libraries_every_route_is_static() {
    let (shell, _turn) = quick("static");
    shell.run(&format!(
        r#"cmake -S "$checkout" -B build {QUICK} -DBUILD_SHARED_LIBS=OFF -DKMPART_PROGRAM=OFF \
            -DCMAKE_INSTALL_LIBDIR=lib
        cmake --build build
        cmake --install build --prefix prefix
        for route in kmpart METIS; do
            cmake -S "$callers" -B $route -DROUTE=$route -DCMAKE_PREFIX_PATH="$PWD/prefix"
            cmake --build $route
        done
        export PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig
        cc "$callers/grid.c" $(pkg-config --cflags --libs metis) -o grid"#
    ));
    assert_eq!(shell.run("find prefix -name '*.so*'").stdout, "");
    shell.run("rm -rf build prefix");
    // The last of METIS's programs is linked through the variables.
    for program in ["kmpart/grid0", "METIS/grid0", "METIS/grid5", "./grid"] {
        shell.run(program).assert_called("METIS_PartGraphKway");
    }
}

#[test]
#[ignore = "builds the library with cmake"]
fn an_excluded_subdirectory_leaves_programs_that_run_when_installed() {
    let (shell, _turn) = quick("excluded");
    shell.run(&format!(
        r#"cmake -S "$callers" -B host {QUICK} -DROUTE=subdirectory -DKMPART_SOURCE="$checkout" \
            -DSUBDIRECTORY_FLAGS=EXCLUDE_FROM_ALL -DBUILD_SHARED_LIBS=ON
        cmake --build host
        cmake --install host --prefix prefix
        rm -rf host"#
    ));
    assert_eq!(shell.run("ls prefix").stdout, "bin\n");
    for number in 0..3 {
        shell.run(&format!("prefix/bin/grid{number}")).assert_called("METIS_PartGraphKway");
    }
}
