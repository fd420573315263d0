//! The builds that the tests share.

use crate::shell::{Shell, cache};
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// The one release build, installed with `DESTDIR` and then moved, so that every test that uses it
/// also shows that the prefix can move.
static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
    Shell::new("release").with("build", cache("release")).with("prefix", cache("prefix")).run(
        r#"cmake -S "$checkout" -B "$build" -DCMAKE_INSTALL_PREFIX=/opt/gone -DCMAKE_INSTALL_LIBDIR=lib
        cmake --build "$build"
        DESTDIR=$PWD/staged cmake --install "$build"
        rm -rf "$prefix"
        mv staged/opt/gone "$prefix""#,
    );
    cache("prefix")
});

static PYTHON: LazyLock<PathBuf> = LazyLock::new(|| {
    Shell::new("python").with("venv", cache("venv")).run(
        r#"python3 -m venv "$venv"
        "$venv/bin/pip" install --quiet cmeel-metis==5.2.1.1 metis==0.2a5 pymetis==2025.2.2"#,
    );
    cache("venv")
});

/// A shell in which `$prefix` is the installation and `$build` the directory that made it.
pub fn installed(name: &str) -> Shell {
    Shell::new(name).with("prefix", &*PREFIX).with("build", cache("release"))
}

/// Adds PyPI's callers, in `$venv`.
pub fn with_python(shell: Shell) -> Shell {
    shell.with("venv", &*PYTHON)
}

/// A shell for unoptimised builds, with a lock that lets one run at a time, since they share the
/// cargo directory `$target`. It names cargo's target, as conda does.
pub fn quick(name: &str) -> (Shell, MutexGuard<'static, ()>) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let shell = unoptimised(name).with("target", cache("quick"));
    (shell.with("CARGO_BUILD_TARGET", env!("KMPART_TARGET")), turn)
}

/// A shell in which cargo's profile `dev` builds as quickly as it can.
pub fn unoptimised(name: &str) -> Shell {
    Shell::new(name)
        .with("CARGO_INCREMENTAL", "0")
        .with("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
        .with("CARGO_PROFILE_DEV_DEBUG", "0")
}

/// CMake's arguments for an unoptimised build in a [`quick`] shell.
pub const QUICK: &str = r#"-DKMPART_CARGO_PROFILE=dev -DKMPART_CARGO_TARGET_DIR="$target""#;
