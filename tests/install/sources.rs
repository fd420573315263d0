//! Building from elsewhere than the checkout: the packaged crate, a git URL, the source archive,
//! another CMake project.

use crate::builds::{QUICK, quick, unoptimised};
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

/// Installs `source` with CMake, which must leave it as it was. Then removes it, and uses the library
/// and the program.
fn cmake_install(shell: &Shell) {
    shell.run(&format!(
        r#"ls -lAR source > before
        cmake -S source -B build {QUICK} -DCMAKE_INSTALL_LIBDIR=lib
        cmake --build build
        cmake --install build --prefix prefix
        ls -lAR source | diff before -
        rm -rf source build"#
    ));
    shell.assert_relinks("prefix");
    shell.assert_splits_a_path("prefix/bin/kmpart");
}

fn cargo_install(from: &str) -> String {
    format!(r#"cargo install --debug --locked --target-dir "$target" --root root {from}"#)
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
    shell.assert_splits_a_path("root/bin/kmpart");
}

#[test]
#[ignore = "builds from a git URL with cargo and cmake"]
fn a_git_url_installs() {
    let (shell, _turn) = quick("git");
    let install = cargo_install(r#"--git "$url" kmpart"#);
    shell.run(&format!("{MAKE_REPOSITORY}\n{install}\ngit clone --quiet \"$url\" source"));
    cmake_install(&shell);
    shell.assert_splits_a_path("root/bin/kmpart");
}

#[test]
#[ignore = "vendors the crates, and builds with cmake"]
fn the_source_archive_installs_without_a_network() {
    let shell = unoptimised("archive");
    shell.run(&format!(
        r#"{MAKE_REPOSITORY}
        git clone --quiet "$url" clone
        cmake -P clone/cmake/source-archive.cmake
        mkdir source
        tar -xf kmpart-{version}-source.tar.gz -C source --strip-components 1
        rm -rf clone"#,
        version = env!("CARGO_PKG_VERSION")
    ));
    // An empty home holds no crates, and cargo may not fetch any.
    let (home, target) = (shell.directory.join("home"), shell.directory.join("target"));
    let shell = shell.with("CARGO_HOME", home).with("target", target);
    cmake_install(&shell.with("CARGO_NET_OFFLINE", "true"));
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
