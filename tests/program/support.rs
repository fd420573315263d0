//! A scratch folder in which the program runs.

use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_kmpart");
pub const PLATE: &str = include_str!("../../examples/mesh.graph");
pub const PATH_OF_THREE: &str = "3 2\n2\n1 3\n2\n";
/// Two triangles that the edge from 3 to 4 joins.
pub const DUMBBELL: &str = "6 7\n2 3\n1 3\n1 2 4\n3 5 6\n4 6\n4 5\n";
/// A strip of four triangles.
pub const STRIP: &str = "4\n1 2 3\n2 3 4\n3 4 5\n4 5 6\n";

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command, stdin: &[u8]) -> Self {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin).unwrap();
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }

    /// Stdout, after a success without a word on stderr.
    #[track_caller]
    pub fn quiet(self) -> String {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    /// The one line on stderr, after a success.
    #[track_caller]
    pub fn warning(self) -> String {
        assert_eq!((self.status, self.stderr.lines().count()), (Some(0), 1), "{self:?}");
        self.stderr.strip_prefix("kmpart: warning: ").unwrap().trim_end().to_owned()
    }

    /// The one line on stderr, after a failure.
    #[track_caller]
    pub fn error(self) -> String {
        assert_eq!((self.status, self.stderr.lines().count()), (Some(1), 1), "{self:?}");
        self.stderr.strip_prefix("kmpart: error: ").unwrap().trim_end().to_owned()
    }
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn numbers(&self, name: &str) -> Vec<usize> {
        self.read(name).lines().map(|line| line.parse().unwrap()).collect()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `program` with the words of `arguments`, in this folder.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env_remove("KMPART_PRESET").env_remove("KMPART_LOG").env_remove("LD_PRELOAD");
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.pipe(arguments, b"")
    }

    pub fn pipe(&self, arguments: &str, stdin: &[u8]) -> Outcome {
        Outcome::of(&mut self.command(PROGRAM, arguments), stdin)
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).quiet()).unwrap()
    }

    /// Runs the program through a link called `name`.
    pub fn run_as(&self, name: &str, arguments: &str) -> Outcome {
        if !self.path(name).exists() {
            std::os::unix::fs::symlink(PROGRAM, self.path(name)).unwrap();
        }
        Outcome::of(&mut self.command(self.path(name), arguments), b"")
    }
}

/// The graph in a file called `name`, as the program writes it back, and its repairs.
#[track_caller]
pub fn reread(name: &str, contents: impl AsRef<[u8]>) -> (String, Vec<String>) {
    let folder = Folder::with(&[]);
    folder.write(name, contents);
    let facts = folder.json(&format!("check {name} copy"));
    (folder.read("copy"), serde_json::from_value(facts["repairs"].clone()).unwrap())
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
