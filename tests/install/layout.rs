//! What `cmake --install` puts where, and what it leaves alone.

use crate::builds::{QUICK, installed, quick, with_python};
use crate::shell::cache;

#[test]
#[ignore = "makes a release build with cmake"]
fn the_prefix_holds_kmpart_under_both_names() {
    let shell = installed("files");
    let listing = shell.run(
        r#"cd "$prefix"; find . ! -type d ! -name 'kmpart-*.1' -printf '%P\n' | LC_ALL=C sort"#,
    );
    let expected = "bin/kmpart
        include/kmpart.f90 include/kmpart.h include/kmpart/metis.h include/metis.h
        lib/cmake/kmpart/import.cmake
        lib/cmake/kmpart/kmpart-config-version.cmake lib/cmake/kmpart/kmpart-config.cmake
        lib/cmake/metis/metis-config-version.cmake lib/cmake/metis/metis-config.cmake
        lib/kmpart/libmetis.so.5
        lib/libkmpart.a lib/libkmpart.so lib/libkmpart.so.0 lib/libmetis.a lib/libmetis.so
        lib/pkgconfig/kmpart.pc lib/pkgconfig/metis.pc
        libexec/kmpart/cmpfillin libexec/kmpart/gpmetis libexec/kmpart/graphchk
        libexec/kmpart/m2gmetis libexec/kmpart/mpmetis libexec/kmpart/ndmetis
        share/doc/kmpart/LICENSE-APACHE share/doc/kmpart/LICENSE-MIT share/man/man1/kmpart.1
        share/modulefiles/kmpart/VERSION"
        .replace("VERSION", env!("CARGO_PKG_VERSION"));
    assert_eq!(Vec::from_iter(listing.stdout.lines()), Vec::from_iter(expected.split_whitespace()));
    shell.run(r#"readelf -d "$prefix/lib/libmetis.so""#).assert_says("soname: [libkmpart.so.0]");
}

#[test]
#[ignore = "makes a release build with cmake"]
fn each_link_acts_as_the_program_that_it_is_named_after() {
    let shell = installed("links").with("links", cache("prefix/libexec/kmpart"));
    for name in shell.run(r#"ls "$links""#).stdout.lines() {
        shell.run(&format!("PATH=$links {name} --help")).assert_says(&format!("Usage: {name} "));
    }
    shell.assert_splits_a_path("PATH=$links gpmetis");
}

#[test]
#[ignore = "makes a release build; needs cmake and Environment Modules"]
fn the_modulefile_serves_a_build_from_its_place_and_through_a_link() {
    let shell = installed("module");
    shell.run(r#"mkdir -p site/kmpart; ln -s "$prefix"/share/modulefiles/kmpart/* site/kmpart"#);
    for modules in ["$prefix/share/modulefiles", "$PWD/site"] {
        let printed = shell.run(&format!(
            r#"export MODULEPATH={modules}
            eval "$(modulecmd bash load kmpart)"
            [[ $(command -v kmpart) -ef $prefix/bin/kmpart && $METIS_DIR -ef $prefix ]]
            cc "$callers/grid.c" -lmetis -o grid && ./grid"#
        ));
        printed.assert_called("METIS_PartGraphKway");
    }
}

#[test]
#[ignore = "makes a release build; needs cmake and man"]
fn man_finds_the_pages_through_the_path() {
    let shell = installed("man");
    let man = |page| shell.run(&format!(r#"unset MANPATH; PATH=$prefix/bin:$PATH man {page}"#));
    man("kmpart").assert_says("--preset");
    man("kmpart-run").assert_says("--library");
}

#[test]
#[ignore = "makes a release build with cmake"]
fn the_static_library_exports_the_api_alone() {
    const NAMES: &str = r#"awk 'NF == 3 && $2 != "A" { sub(/@.*/, ""); print $3 }'"#;
    let shell = installed("symbols");
    let names =
        |arguments: &str| shell.run(&format!("nm --defined-only {arguments} | {NAMES} | sort"));
    let archive = names(r#"--extern-only "$prefix/lib/libkmpart.a""#);
    archive.assert_says("METIS_PartGraphKway\n").assert_says("kmp_partition\n");
    assert_eq!(archive.stdout, names(r#"--dynamic "$prefix/lib/libkmpart.so""#).stdout);
}

#[test]
#[ignore = "makes a release build with cmake"]
fn the_static_library_gives_way_to_a_static_cholmod() {
    let shell = installed("static-cholmod");
    shell.write(
        "cholmod.c",
        "int SuiteSparse_metis_METIS_NodeND(void) { return 0; }
        int SuiteSparse_metis_METIS_ComputeVertexSeparator(void) { return 0; }",
    );
    let printed = shell.run(
        r#"cc "$callers/grid.c" cholmod.c -I"$prefix/include" "$prefix/lib/libkmpart.a" \
            -lpthread -ldl -lm -o linked
        ./linked"#,
    );
    printed.assert_called("METIS_PartGraphKway");
}

#[test]
#[ignore = "makes a release build with cmake"]
fn the_static_library_leaves_libm_alone() {
    let printed = installed("libm").run(
        r#"cc -fno-builtin "$callers/libm.c" -lm -o alone
        cc -fno-builtin -DWITH_METIS -I"$prefix/include" "$callers/libm.c" \
            "$prefix/lib/libkmpart.a" -lpthread -ldl -lm -o linked
        ./alone > alone.txt
        ./linked | cmp alone.txt -"#,
    );
    printed.assert_called("METIS_PartGraphKway");
}

#[test]
#[ignore = "makes a release build with cmake"]
fn a_real_metis_is_never_overwritten() {
    let shell = installed("protect");
    shell.run(r#"cmake --install "$build" --prefix own; cmake --install "$build" --prefix own"#);
    for plant in [
        "echo '#define METIS_VER_MAJOR 5' > real/include/metis.h",
        "ln -s libmetis.so.5 real/lib/libmetis.so",
        "ar rc real/lib/libmetis.a",
    ] {
        shell.run(&format!("rm -rf real; mkdir -p real/include real/lib; {plant}"));
        let before = shell.run("ls -lR real").stdout;
        for place in ["cmake --prefix real", r#"env DESTDIR="$PWD" cmake --prefix /real"#] {
            let install = place.replace("cmake", r#"cmake --install "$build""#);
            shell.run(&format!("! {install} 2>&1")).assert_says("-DKMPART_METIS_NAMES=OFF");
            assert_eq!(shell.run("ls -lR real").stdout, before);
        }
    }
}

#[test]
#[ignore = "builds the library with cmake"]
fn another_width_installs_beside_a_real_metis() {
    let (shell, _turn) = quick("wide");
    shell.run(&format!(
        r#"mkdir -p prefix/include
        echo '#error the real METIS' > prefix/include/metis.h
        cmake -S "$checkout" -B build {QUICK} -DKMPART_IDX64=ON -DKMPART_REAL64=ON \
            -DKMPART_METIS_NAMES=OFF -DKMPART_PROGRAM=OFF -DCMAKE_INSTALL_LIBDIR=lib/deeper
        cmake --build build
        cmake --install build --prefix prefix
        cmake -S "$callers" -B callers -DROUTE=kmpart \
            -Dkmpart_DIR="$PWD/prefix/lib/deeper/cmake/kmpart"
        cmake --build callers
        export PKG_CONFIG_PATH=$PWD/prefix/lib/deeper/pkgconfig
        cc "$callers/grid.c" $(pkg-config --cflags --libs kmpart) -o grid"#
    ));
    for program in ["callers/grid0", "callers/grid1", "LD_LIBRARY_PATH=prefix/lib/deeper ./grid"] {
        shell.run(program).assert_called("METIS_PartGraphKway").assert_says("64-bit indices");
    }
    shell.run("readelf -d grid").assert_says("[libkmpart_i64_r64.so.0]");
    let metis_names = shell.run("find prefix -iname '*metis*' | sort").stdout;
    assert_eq!(metis_names, "prefix/include/kmpart/metis.h\nprefix/include/metis.h\n");
    assert_eq!(shell.read("prefix/include/metis.h"), "#error the real METIS\n");
}

#[test]
#[ignore = "builds the library with cmake; needs PyPI's pymetis"]
fn one_prefix_holds_both_index_widths() {
    let (shell, _turn) = quick("both");
    let shell = with_python(shell);
    shell.run(&format!(
        r#"cmake -S "$checkout" -B build {QUICK} -DKMPART_LIB64=ON -DCMAKE_INSTALL_LIBDIR=lib
        cmake --build build --parallel
        cmake --install build --prefix prefix
        cmake -S "$callers" -B callers -DROUTE=kmpart -DCMAKE_PREFIX_PATH="$PWD/prefix"
        cmake --build callers
        export PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig
        cc "$callers/grid.c" $(pkg-config --cflags --libs kmpart64) -o grid"#
    ));
    for (program, bits) in
        [("callers/grid0", 32), ("callers/grid2", 64), ("LD_LIBRARY_PATH=prefix/lib ./grid", 64)]
    {
        let printed = shell.run(program);
        printed.assert_called("METIS_PartGraphKway").assert_says(&format!("{bits}-bit indices"));
    }
    shell.run("readelf -d grid").assert_says("[libkmpart64.so.0]");

    let python = r#""$venv/bin/python" "$callers/ring_pymetis.py""#;
    let printed = shell.run(&format!("prefix/bin/kmpart run --index-width 64 -- {python}"));
    printed.assert_called("METIS_PartGraphKway").assert_called("METIS_NodeND");
}
