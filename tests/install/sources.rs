//! Building from elsewhere than the checkout: the packaged crate, a git URL, another CMake project.

use crate::builds::{QUICK, quick};
use crate::shell::Shell;

/// Unpacks what `cargo package` makes into `source`, with new dates so that cargo rebuilds it.
const UNPACK_CRATE: &str = r#"cargo package --quiet --allow-dirty --no-verify \
        --manifest-path "$checkout/Cargo.toml" --target-dir package
    mkdir source
    tar -xmf package/package/kmpart-*.crate -C source --strip-components 1"#;

/// Commits the checkout as it is now, less what git ignores, to a repository at `$url`.
const MAKE_REPOSITORY: &str = r#"git init --quiet --bare --initial-branch main kmpart.git
    commit() {
        git -C "$checkout" --git-dir "$PWD/kmpart.git" --work-tree . \
            -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false "$@"
    }
    commit add --all
    commit commit --quiet --message snapshot
    url=file://$PWD/kmpart.git"#;

/// Installs `source` with CMake, removes it, and uses the library and the program.
fn cmake_install(shell: &Shell) {
    let printed = shell.run(&format!(
        r#"cmake -S source -B build {QUICK} -DCMAKE_INSTALL_LIBDIR=lib
        cmake --build build
        cmake --install build --prefix prefix
        rm -rf source build
        cc "$callers/grid.c" -Iprefix/include -Lprefix/lib -lmetis -o grid
        LD_LIBRARY_PATH=prefix/lib ./grid"#
    ));
    printed.assert_called("METIS_PartGraphKway");
    split_a_path(shell, "prefix/bin/kmpart");
}

fn split_a_path(shell: &Shell, program: &str) {
    shell.write("path.graph", "4 3\n2\n1 3\n2 4\n3\n");
    shell.run(&format!("rm -f path.graph.part.2; {program} path.graph 2"));
    let parts = shell.read("path.graph.part.2");
    assert!(["0\n0\n1\n1\n", "1\n1\n0\n0\n"].contains(&parts.as_str()), "{parts}");
}

fn cargo_install(from: &str) -> String {
    format!(r#"cargo install --debug --locked --target-dir "$target/program" --root root {from}"#)
}

fn embed(shell: &Shell, setup: &str, arguments: &str) {
    shell.run(&format!(
        r#"{setup}
        cmake -S "$callers" -B host {QUICK} {arguments}
        cmake --build host"#
    ));
    for number in 0..3 {
        shell.run(&format!("host/grid{number}")).assert_called("METIS_PartGraphKway");
    }
}

#[test]
#[ignore = "builds the packaged crate with cargo and cmake"]
fn the_packaged_crate_installs() {
    let (shell, _turn) = quick("crate");
    shell.run(UNPACK_CRATE);
    shell.run(&cargo_install("--path source"));
    cmake_install(&shell);
    split_a_path(&shell, "root/bin/kmpart");
}

#[test]
#[ignore = "builds from a git URL with cargo and cmake"]
fn a_git_url_installs() {
    let (shell, _turn) = quick("git");
    let install = cargo_install(r#"--git "$url" kmpart"#);
    shell.run(&format!("{MAKE_REPOSITORY}\n{install}\ngit clone --quiet \"$url\" source"));
    cmake_install(&shell);
    split_a_path(&shell, "root/bin/kmpart");
}

#[test]
#[ignore = "builds the library with cmake"]
fn add_subdirectory() {
    let (shell, _turn) = quick("subdirectory");
    embed(&shell, "", r#"-DROUTE=subdirectory -DKMPART_SOURCE="$checkout""#);
}

#[test]
#[ignore = "builds from a git URL with cmake"]
fn fetch_content() {
    let (shell, _turn) = quick("fetch");
    embed(&shell, MAKE_REPOSITORY, r#"-DROUTE=fetch -DKMPART_SOURCE="$url""#);
}
