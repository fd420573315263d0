//! Compiling, linking and running C programs.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The headers for this build's widths.
pub const HEADERS: &str = env!("OUT_DIR");
pub const STRICT: [&str; 3] = ["-Wall", "-Wextra", "-Werror"];

/// What a program is linked against.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Library {
    Shared,
    Static,
    /// The system's METIS, with its own header.
    Metis,
    /// No library: the test adds its own to the flags, or the program loads one with `dlopen`.
    None,
}

/// A file of the project.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A library that cargo built for this test, which it leaves beside the test itself.
pub fn built(name: &str) -> PathBuf {
    env::current_exe().unwrap().with_file_name(name)
}

/// The C compiler, or the C++ one.
pub fn compiler(cpp: bool) -> Command {
    let target = env!("KMPART_TARGET");
    let mut build = cc::Build::new();
    build.target(target).host(target).opt_level(1).debug(false).cargo_metadata(false).cpp(cpp);
    let mut command = build.std(if cpp { "c++11" } else { "c99" }).get_compiler().to_command();
    command.args(STRICT);
    command
}

/// Runs `command`, which must succeed, and returns its stdout.
pub fn succeed(command: &mut Command) -> String {
    let name = format!("{command:?}");
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {name}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{name}: {}\n{errors}", output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// A directory in which one test builds and runs one program.
pub struct BuildDir {
    pub path: PathBuf,
    library: Library,
    headers: PathBuf,
}

impl BuildDir {
    pub fn new(name: &str, library: Library) -> Self {
        let name = format!("{}/{name}-{library:?}", env!("KMPART_SONAME"));
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        // Removing fails on the first run, when the directory does not exist yet.
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Self { path, library, headers: HEADERS.into() }
    }

    /// Compiles against the headers in `headers` instead of this build's.
    #[cfg(not(any(feature = "idx64", feature = "real64")))]
    pub fn with_headers(self, headers: PathBuf) -> Self {
        Self { headers, ..self }
    }

    /// Builds the program from `files` of `c_tests/`, with a compiler and its flags.
    pub fn build(&self, compiler: &mut Command, files: &[&str]) {
        compiler.args(files.iter().map(|file| source("c_tests").join(file)));
        if self.library != Library::Metis {
            compiler.arg("-I").arg(&self.headers);
        }
        match self.library {
            Library::Shared => {
                let link = self.path.join(env!("KMPART_SONAME"));
                std::os::unix::fs::symlink(built("libkmpart.so"), &link).unwrap();
                compiler.arg(link).arg("-Wl,-rpath,$ORIGIN")
            }
            Library::Static => compiler.arg(built("libkmpart.a")).arg("-Wl,--strip-debug"),
            Library::Metis => compiler.arg("-lmetis"),
            Library::None => compiler,
        };
        succeed(compiler.args(["-pthread", "-lm", "-ldl", "-o"]).arg(self.path.join("program")));
    }

    /// A command that runs the program in a clean environment, prefixed by `launcher` (such as
    /// valgrind and its flags).
    pub fn program(&self, launcher: &[&str]) -> Command {
        let mut command = Command::new("env");
        command.env_clear().envs(env::var_os("PATH").map(|path| ("PATH", path)));
        command.args(launcher).arg(self.path.join("program"));
        command
    }

    /// A copy of the shared library, which the loader treats as a separate library.
    pub fn copy_of_library(&self) -> PathBuf {
        let copy = self.path.join("libcopy.so");
        fs::copy(built("libkmpart.so"), &copy).unwrap();
        copy
    }
}
