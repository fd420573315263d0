//! Shell commands in a scratch directory, as a user would type them.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Where these tests keep their builds from run to run.
pub fn cache(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("install").join(name)
}

/// An empty directory outside the checkout, removed unless the test fails. Its commands run with
/// `$checkout`, `$callers` and `KMPART_LOG` set.
pub struct Shell {
    pub directory: PathBuf,
    variables: Vec<(&'static str, PathBuf)>,
}

/// What a command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Shell {
    pub fn new(name: &str) -> Self {
        let directory = std::env::temp_dir().join(format!("kmpart-{}-{name}", std::process::id()));
        fs::create_dir(&directory).unwrap();
        Self { directory, variables: Vec::new() }
            .with("checkout", CHECKOUT)
            .with("callers", Path::new(CHECKOUT).join("tests/install/callers"))
    }

    pub fn with(mut self, name: &'static str, value: impl AsRef<OsStr>) -> Self {
        self.variables.push((name, value.as_ref().into()));
        self
    }

    /// Runs a script in which every command must succeed.
    #[track_caller]
    pub fn run(&self, script: &str) -> Printed {
        let output = Command::new("bash")
            .args(["-euo", "pipefail", "-c", script])
            .current_dir(&self.directory)
            // Cargo points this at its own build of the library.
            .env_remove("LD_LIBRARY_PATH")
            .env("KMPART_LOG", "1")
            // Keep Open MPI, which Gmsh and FreeFEM link too, off the network.
            .envs([("OMPI_MCA_btl", "self,vader"), ("OMPI_MCA_oob_tcp_if_include", "lo")])
            .envs(self.variables.iter().cloned())
            .output()
            .unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        assert!(output.status.success(), "{script}\n{}\n{stdout}\n{stderr}", output.status);
        Printed { stdout, stderr }
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.directory.join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.directory.join(name)).unwrap()
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            fs::remove_dir_all(&self.directory).unwrap();
        }
    }
}

impl Printed {
    /// kmpart's log lines for `function`.
    pub fn calls(&self, function: &str) -> Vec<&str> {
        let is_call =
            |line: &&str| line.contains(&format!("kmpart: {function}")) && line.contains("time=");
        self.stderr.lines().filter(is_call).collect()
    }

    #[track_caller]
    pub fn assert_called(&self, function: &str) -> &Self {
        let Self { stdout, stderr } = self;
        assert!(!self.calls(function).is_empty(), "{function} not logged:\n{stdout}\n{stderr}");
        self
    }

    #[track_caller]
    pub fn assert_says(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no \"{text}\" in:\n{}", self.stdout);
        self
    }
}
