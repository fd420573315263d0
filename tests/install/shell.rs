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

/// An environment of conda-forge's packages that `.ci/suites/install` makes.
pub fn conda(name: &str) -> PathBuf {
    let path = Path::new(CHECKOUT).join("target/ci-conda").join(name);
    assert!(path.exists(), "{} is missing: run `.ci/run install`", path.display());
    path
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

    /// Checks that `program` partitions a graph file as `gpmetis` does.
    #[track_caller]
    pub fn assert_splits_a_path(&self, program: &str) {
        self.write("path.graph", "4 3\n2\n1 3\n2 4\n3\n");
        self.run(&format!("rm -f path.graph.part.2; {program} path.graph 2"));
        let parts = self.read("path.graph.part.2");
        assert!(["0\n0\n1\n1\n", "1\n1\n0\n0\n"].contains(&parts.as_str()), "{parts}");
    }

    /// Checks that a C program for METIS links against `prefix`, and that its call reaches kmpart.
    #[track_caller]
    pub fn assert_relinks(&self, prefix: &str) {
        let printed = self.run(&format!(
            r#"cc "$callers/grid.c" -I{prefix}/include -L{prefix}/lib -lmetis -o grid
            LD_LIBRARY_PATH={prefix}/lib ./grid"#
        ));
        printed.assert_called("METIS_PartGraphKway");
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
