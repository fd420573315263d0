//! Processes that hold kmpart beside another METIS: whose layout a call is read in, and what is said.

use crate::toolchain::{BuildDir, HEADERS, Library, built, compiler, source, succeed};
use std::process::Command;

/// A folder with mocks of METIS, and `scripted.c` as a program and as the plugin `plugin.so`.
struct Host {
    dir: BuildDir,
    preloads: bool,
}

impl Host {
    /// The program is linked against `library` and then `mock`; the plugin against a newer METIS.
    fn new(name: &str, library: Library, mock: Option<&str>) -> Self {
        let dir = BuildDir::new(&format!("preload-{name}"), library);
        let compile = || {
            let mut command = compiler(false);
            command.current_dir(&dir.path).args(["-Wl,-rpath,$ORIGIN", "-L.", "-I", HEADERS]);
            command
        };
        for (file, flags) in [
            ("libimitation.so", "-DNEITHER"),
            ("libolder.so", "-DOLDER"),
            ("libnewer.so", "-DNEWER -Wl,--hash-style=gnu"),
            ("libclassic.so", "-DNEWER -Wl,--hash-style=sysv"),
        ] {
            let mut command = compile();
            command.arg(source("c_tests/mock_metis.c")).args(flags.split(' '));
            succeed(command.args(["-shared", "-o", file]));
        }
        let plugin = ["-shared", "-lnewer", "-o", "plugin.so"];
        succeed(compile().arg(source("c_tests/scripted.c")).args(plugin));
        let mut program = compile();
        program
            .args(["-rdynamic", "-Wl,--no-as-needed"])
            .args(mock.map(|name| format!("-l{name}")));
        dir.build(&mut program, &["scripted.c"]);
        Self { dir, preloads: library == Library::None }
    }

    fn command(&self, script: &str) -> Command {
        let mut command = Command::new(self.dir.path.join("program"));
        command.env_clear().current_dir(&self.dir.path).args(script.split_whitespace());
        command.envs(self.preloads.then(|| ("LD_PRELOAD", built("libkmpart.so"))));
        command.env("KMPART_LOG", "1");
        command
    }

    /// The layout of each call, and the warnings.
    fn run(&self, layout_variable: &str, script: &str) -> (String, Vec<String>) {
        let lines = stderr(self.command(script).env("KMPART_METIS_ABI", layout_variable));
        let layouts =
            lines.iter().filter_map(|line| line.split_once(" layout=")?.1.split(' ').next());
        let layouts = Vec::from_iter(layouts).join(" ");
        (layouts, lines.into_iter().filter(|line| line.contains("warning")).collect())
    }

    fn layouts(&self, script: &str) -> String {
        let (layouts, warnings) = self.run("", script);
        assert_eq!(warnings, [""; 0]);
        layouts
    }
}

fn stderr(command: &mut Command) -> Vec<String> {
    let output = command.output().unwrap();
    let text = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{command:?}: {text}");
    text.lines().map(String::from).collect()
}

#[test]
fn each_caller_gets_the_layout_of_the_library_that_it_was_linked_against() {
    for (name, library, mock) in [
        ("linked", Library::Shared, None),
        ("linked", Library::Static, None),
        ("older", Library::None, Some("older")),
    ] {
        let host = Host::new(name, library, mock);
        let script = "8=4321 call open ./plugin.so call 8=-1 delegate call";
        assert_eq!(host.layouts(script), "5.1 5.1 5.2 5.1", "{name} {library:?}");
    }
    let host = Host::new("newer", Library::None, Some("newer"));
    assert_eq!(host.layouts("9=4321 call open ./libolder.so call"), "5.2 5.2");
}

#[test]
fn a_caller_of_unknown_origin_gets_the_layout_of_a_newer_metis_while_that_is_loaded() {
    let host = Host::new("unknown", Library::None, Some("imitation"));
    for newer in ["./libnewer.so", "./libclassic.so"] {
        let script = format!("call open {newer} call call close call");
        assert_eq!(host.layouts(&script), "5.1 5.2 5.2 5.1");
    }
    let copy = host.dir.copy_of_library();
    let copy = copy.file_name().unwrap().display();
    assert_eq!(host.layouts(&format!("open ./{copy} call")), "5.1", "kmpart is no newer METIS");
}

#[test]
fn a_guess_that_could_be_wrong_warns_once() {
    let (layouts, warnings) =
        Host::new("guess", Library::None, Some("newer")).run("", "18=50 call call");
    assert_eq!((layouts.as_str(), warnings.len()), ("5.2 5.2", 1));
    assert!(warnings[0].contains("KMPART_METIS_ABI"), "{warnings:?}");
}

#[test]
fn the_variable_wins_and_warns_once_if_it_contradicts_the_loaded_metis() {
    for (mock, contradicting) in [("older", "5.2 git"), ("newer", "5.1"), ("imitation", "")] {
        let host = Host::new(&format!("variable-{mock}"), Library::None, Some(mock));
        for name in ["5.1", "5.2", "git"] {
            let (layouts, warnings) = host.run(name, "call call");
            assert_eq!(layouts, format!("{name} {name}"));
            assert_eq!(warnings.len(), usize::from(contradicting.contains(name)), "{mock} {name}");
            assert!(
                warnings.iter().all(|line| line.contains(&format!("KMPART_METIS_ABI = {name}")))
            );
        }
    }
}

#[test]
fn a_preloaded_program_that_made_no_call_says_so() {
    let host = Host::new("idle", Library::None, Some("older"));
    let lines = stderr(&mut host.command("fork"));
    assert!(lines.len() == 1 && lines[0].starts_with("kmpart: program made no call"), "{lines:?}");
    assert_eq!(stderr(host.command("").env("KMPART_LOG", "0")), [""; 0]);

    let both =
        format!("{}:{}", host.dir.copy_of_library().display(), built("libkmpart.so").display());
    assert_eq!(stderr(host.command("").env("LD_PRELOAD", &both)), lines);
    let lines = stderr(host.command("call").env("LD_PRELOAD", &both));
    assert!(lines.len() == 1 && lines[0].contains("METIS_PartGraphKway"), "{lines:?}");

    let linked = Host::new("idle", Library::Shared, None);
    assert_eq!(stderr(&mut linked.command("")), [""; 0]);
}
