//! The command line: which command it means, under any of the program's names.

mod metis;
mod spelling;

use crate::commands::{Command, partition};
use crate::session::Style;
use clap::error::ErrorKind;
use clap::{Args, FromArgMatches, Subcommand};
use metis::Program;
use spelling::Spelling;
use std::ffi::{OsStr, OsString};
use std::path::Path;

const EXAMPLES: &str = "\
Examples:
  kmpart mesh.graph 8                          write mesh.graph.part.8
  kmpart matrix.mtx.gz 64 --preset strong      spend more time on a smaller cut
  kmpart wing.msh 16 --picture wing.png        split a Gmsh or VTK mesh; see `kmpart mesh --help`
  kmpart evaluate mesh.graph mesh.graph.part.8
  kmpart run -- ./solver input.dat             run a METIS program on kmpart

Flags take one dash or two. Through a link named gpmetis, ndmetis, mpmetis, m2gmetis, graphchk or \
cmpfillin, kmpart acts as that program.";

/// The whole interface, for parsing, help and completions.
pub fn definition() -> clap::Command {
    let root = partition::Arguments::augment_args(clap::Command::new("kmpart"));
    let in_any_case = |command: clap::Command| {
        command.mut_args(|flag| {
            let has_choices =
                flag.get_action().takes_values() && !flag.get_possible_values().is_empty();
            flag.ignore_case(has_choices)
        })
    };
    Command::augment_subcommands(in_any_case(root))
        .mut_subcommands(in_any_case)
        .about("Splits a graph into K balanced parts with a small cut, and writes FILE.part.K")
        .long_about(None)
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(EXAMPLES)
        .max_term_width(100)
        .arg_required_else_help(true)
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
        .args_override_self(true)
        .infer_long_args(true)
}

/// What to do, and how to report it. Exits after help or a usage error.
pub fn parse(mut words: impl Iterator<Item = OsString>) -> (Command, Style) {
    let path = words.next().unwrap_or_default();
    let called = Path::new(&path).file_stem().unwrap_or_default();
    let program = metis::PROGRAMS.iter().find(|program| called == program.name);
    let mut line = Line { definition: definition(), path, program, words: words.collect() };
    let (command, style) = match program {
        Some(program) => (line.parse_as_metis(program), Style::Metis),
        None => (line.parse_as_kmpart(), Style::Plain),
    };
    (command.unwrap_or_else(|error| error.exit()), style)
}

struct Line {
    definition: clap::Command,
    path: OsString,
    program: Option<&'static Program>,
    /// The words after the program's name, and later after the command's.
    words: Vec<OsString>,
}

impl Line {
    fn parse_as_metis(&mut self, program: &Program) -> Result<Command, clap::Error> {
        let version = concat!("(kmpart) ", env!("CARGO_PKG_VERSION"));
        self.definition = self.definition.clone().mut_subcommand(program.command, |found| {
            let usage = found.clone().bin_name(program.name).render_usage().to_string();
            let usage = usage.trim_start_matches("Usage: ").to_owned();
            found.override_usage(usage).display_name(program.name).version(version)
        });
        self.parse_as(Some(program.command.as_ref()))
    }

    fn parse_as_kmpart(&mut self) -> Result<Command, clap::Error> {
        let named = self.take_command();
        if named.as_ref().is_some_and(|name| name != "partition") {
            return self.parse_as(named.as_deref());
        }
        let operands: Vec<&OsStr> = self.operands().map(|at| &*self.words[at]).collect();
        // The flags or the file may show that a mesh is meant.
        let mut readings = [named.as_deref(), Some("mesh".as_ref())];
        if operands.first().is_some_and(kmpart::io::is_mesher_file) {
            readings.reverse();
        }
        self.parse_as(readings[0]).or_else(|error| {
            let may_be_misplaced = named.is_none() && error.use_stderr();
            match (error.kind(), self.parse_as(readings[1])) {
                (ErrorKind::UnknownArgument, Ok(command)) => Ok(command),
                _ => Err(self.misplaced(&operands).filter(|_| may_be_misplaced).unwrap_or(error)),
            }
        })
    }

    /// Removes the command's name from the words. Flags may come before it.
    fn take_command(&mut self) -> Option<OsString> {
        let operands: Vec<usize> = self.operands().collect();
        let &at = operands.first()?;
        let name = &self.words[at];
        // After a flag, `mesh 8` can only be a file and its number of parts.
        let is_file = at > 0
            && matches!(operands[..], [_, k] if is_number(&self.words[k]))
            && Path::new(name).is_file();
        let follows_dashes = self.words[..at].iter().any(|word| word == "--");
        let is_command =
            self.definition.find_subcommand(name).is_some() || name == "help" && at == 0;
        (is_command && !is_file && !follows_dashes).then(|| self.words.remove(at))
    }

    /// The places of the words that are neither flags nor their values, whichever the command is.
    fn operands(&self) -> impl Iterator<Item = usize> {
        let takes_next = |word: &OsStr| {
            let mut commands =
                [&self.definition].into_iter().chain(self.definition.get_subcommands());
            commands.find_map(|command| Spelling { command, program: None }.takes_next(word))
        };
        let mut is_value = false;
        (0..self.words.len()).filter(move |&at| {
            let word = &self.words[at];
            let is_flag = word.len() > 1 && word.as_encoded_bytes().starts_with(b"-");
            !std::mem::replace(&mut is_value, is_flag && takes_next(word) == Some(true)) && !is_flag
        })
    }

    /// A better error than clap's, if the operands are not FILE and K at all.
    fn misplaced(&self, operands: &[&OsStr]) -> Option<clap::Error> {
        let (&first, rest) = operands.split_first()?;
        if Path::new(first).exists() || rest.first().is_some_and(|k| is_number(k)) {
            return None;
        }
        if is_number(first) && !rest.is_empty() {
            let cause = "the number of parts follows the file: kmpart FILE K";
            return Some(self.definition.clone().error(ErrorKind::InvalidValue, cause));
        }
        let bytes = first.as_encoded_bytes();
        let is_word = bytes.len() > 1
            && bytes.iter().all(|byte| byte.is_ascii_alphabetic() || b"-_".contains(byte));
        let commands = Command::augment_subcommands(clap::Command::new("kmpart"));
        commands.try_get_matches_from([&self.path, first]).err().filter(|_| is_word)
    }

    /// Parses the words as those of a command, or of none.
    fn parse_as(&self, name: Option<&OsStr>) -> Result<Command, clap::Error> {
        let command = name.and_then(|name| self.definition.find_subcommand(name));
        let spelling =
            Spelling { command: command.unwrap_or(&self.definition), program: self.program };
        // What follows `run` may belong to another program.
        let words = if name.is_some_and(|name| name == "run") {
            self.words.clone()
        } else {
            spelling.respell(&self.words)
        };
        let all = [self.path.clone()].into_iter().chain(name.map(OsString::from)).chain(words);
        let matches = self.definition.clone().try_get_matches_from(all)?;
        match matches.subcommand() {
            Some(_) => Command::from_arg_matches(&matches),
            None => partition::Arguments::from_arg_matches(&matches).map(Command::Partition),
        }
    }
}

fn is_number(word: &OsStr) -> bool {
    word.to_str().is_some_and(|word| word.parse::<f64>().is_ok())
}
