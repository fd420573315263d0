//! What a user can see of a program's calls: `kmpart run --compare`, `KMPART_CAPTURE` and the log.

#![cfg(feature = "cli")]

mod capture;
mod compare;
mod log;

use crate::toolchain::{BuildDir, HEADERS, Library, built, compiler, source, succeed};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PROGRAM: &str = env!("CARGO_BIN_EXE_kmpart");

/// A folder with `watched.c` as `./program`.
struct Host(PathBuf);

struct Printed {
    stdout: String,
    stderr: String,
    status: Option<i32>,
}

impl Host {
    /// Linked against `stripes.c`, which has ParMETIS's function too.
    fn with_mock(name: &str) -> Self {
        let dir = BuildDir::new(&format!("watch-{name}"), Library::None);
        let mut mock = compiler(false);
        mock.current_dir(&dir.path)
            .args(["-I", HEADERS, "-DPARMETIS"])
            .arg(source("c_tests/stripes.c"));
        succeed(mock.args(["-shared", "-o", "libstripes.so"]));
        Self::linked(dir, &["-Wl,-rpath,$ORIGIN,--no-as-needed", "-L.", "-lstripes"], "watched.c")
    }

    fn linked(dir: BuildDir, flags: &[&str], file: &str) -> Self {
        dir.build(
            compiler(false).current_dir(&dir.path).args(flags),
            &[file, "harness.c", "graphs.c"],
        );
        Self(dir.path)
    }

    /// Runs a shell script, in which `$run` is `kmpart run` with this build's library.
    fn run(&self, script: &str) -> Printed {
        let bin = Path::new(PROGRAM).parent().unwrap().display();
        let output = Command::new("bash")
            .args(["-c", script])
            .current_dir(&self.0)
            .env_clear()
            .env("PATH", format!("{bin}:{}", env::var("PATH").unwrap()))
            .env("TMPDIR", &self.0)
            .env("run", format!("kmpart run --library {}", built("libkmpart.so").display()))
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Printed {
            stdout: text(output.stdout),
            stderr: text(output.stderr),
            status: output.status.code(),
        }
    }

    #[track_caller]
    fn succeed(&self, script: &str) -> Printed {
        let printed = self.run(script);
        assert_eq!(printed.status, Some(0), "{script}\n{}", printed.stderr);
        printed
    }

    /// What a comparison of `command` prints, and the rows of its JSON.
    fn compare(&self, command: &str) -> (Printed, Vec<Value>) {
        let printed = self.succeed(&format!("$run --compare --json out.json -- {command}"));
        (printed, self.rows())
    }

    fn rows(&self) -> Vec<Value> {
        let json: Value =
            serde_json::from_slice(&fs::read(self.0.join("out.json")).unwrap()).unwrap();
        json["rows"].as_array().unwrap().clone()
    }

    /// The files of a folder whose names contain `piece`.
    fn files(&self, folder: &str, piece: &str) -> Vec<PathBuf> {
        let paths = fs::read_dir(self.0.join(folder)).unwrap().map(|entry| entry.unwrap().path());
        paths.filter(|path| path.file_name().unwrap().to_str().unwrap().contains(piece)).collect()
    }
}

impl Printed {
    #[track_caller]
    fn says_once(&self, text: &str) -> &Self {
        assert_eq!(self.stderr.matches(text).count(), 1, "{text} in:\n{}", self.stderr);
        self
    }
}
