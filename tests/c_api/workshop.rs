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
    /// Whatever the test adds, or the program loads.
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

/// A folder in which one test builds one program.
pub struct Workshop {
    pub folder: PathBuf,
    library: Library,
}

impl Workshop {
    pub fn new(name: &str, library: Library) -> Self {
        let name = format!("{}/{name}-{library:?}", env!("KMPART_SONAME"));
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        // It is absent on the first run.
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        Self { folder, library }
    }

    /// Builds the program from `files` of `c_tests/`, with a compiler and its flags.
    pub fn build(&self, compiler: &mut Command, files: &[&str]) {
        compiler.args(files.iter().map(|file| source("c_tests").join(file)));
        if self.library != Library::Metis {
            compiler.arg("-I").arg(HEADERS);
        }
        match self.library {
            Library::Shared => {
                let link = self.folder.join(env!("KMPART_SONAME"));
                std::os::unix::fs::symlink(built("libkmpart.so"), &link).unwrap();
                compiler.arg(link).arg("-Wl,-rpath,$ORIGIN")
            }
            Library::Static => compiler.arg(built("libkmpart.a")).arg("-Wl,--strip-debug"),
            Library::Metis => compiler.arg("-lmetis"),
            Library::None => compiler,
        };
        succeed(compiler.args(["-pthread", "-lm", "-ldl", "-o"]).arg(self.folder.join("program")));
    }

    /// The program, after the words of `launcher`, without the user's settings.
    pub fn program(&self, launcher: &[&str]) -> Command {
        let mut command = Command::new("env");
        command.env_clear().envs(env::var_os("PATH").map(|path| ("PATH", path)));
        command.args(launcher).arg(self.folder.join("program"));
        command
    }

    /// A copy of the shared library, which the loader takes for another one.
    pub fn copy_of_library(&self) -> PathBuf {
        let copy = self.folder.join("libcopy.so");
        fs::copy(built("libkmpart.so"), &copy).unwrap();
        copy
    }
}
