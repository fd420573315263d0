//! The command line: the program's names, and METIS's way of spelling flags.

use crate::commands::{Command, partition};
use crate::session::Style;
use clap::{Args, FromArgMatches, Subcommand};
use std::ffi::{OsStr, OsString};
use std::path::Path;

/// METIS's programs, and the subcommands that stand in for them.
const METIS_PROGRAMS: [(&str, &str); 5] = [
    ("gpmetis", "partition"),
    ("ndmetis", "order"),
    ("mpmetis", "mesh"),
    ("m2gmetis", "mesh-graph"),
    ("graphchk", "check"),
];

const EXAMPLES: &str = "\
Examples:
  kmpart mesh.graph 8                          write mesh.graph.part.8
  kmpart matrix.mtx.gz 64 --preset strong      spend more time on a smaller cut
  kmpart evaluate mesh.graph mesh.graph.part.8
  kmpart run -- ./solver input.dat             run a METIS program on kmpart

Flags take one dash or two. Through a link named gpmetis, ndmetis, mpmetis, m2gmetis or graphchk, \
kmpart acts as that program.";

/// The whole interface, for parsing, help and completions.
pub fn definition() -> clap::Command {
    let root = partition::Arguments::augment_args(clap::Command::new("kmpart"));
    Command::augment_subcommands(root)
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
    let program = METIS_PROGRAMS.into_iter().find(|(name, _)| called == *name);
    let mut definition = definition();
    let mut words: Vec<OsString> = words.collect();
    if let Some((name, subcommand)) = program {
        let version = concat!("(kmpart) ", env!("CARGO_PKG_VERSION"));
        definition = definition.mut_subcommand(subcommand, |found| {
            let usage = found.clone().bin_name(name).render_usage().to_string();
            let usage = usage.trim_start_matches("Usage: ").to_owned();
            found.override_usage(usage).display_name(name).version(version)
        });
        words.insert(0, subcommand.into());
    }
    let chosen = words.first().and_then(|word| definition.find_subcommand(word));
    let flags: Vec<&str> =
        chosen.unwrap_or(&definition).get_arguments().filter_map(clap::Arg::get_long).collect();
    // What follows `run` may belong to another program.
    if words.first().is_none_or(|word| word != "run") {
        for word in words.iter_mut().take_while(|word| *word != "--") {
            if is_long_flag_with_one_dash(word, &flags) {
                *word = [OsStr::new("-"), word].into_iter().collect();
            }
        }
    }
    let matches = definition.get_matches_from([path].into_iter().chain(words));
    let command = match matches.subcommand() {
        Some(_) => Command::from_arg_matches(&matches),
        None => partition::Arguments::from_arg_matches(&matches).map(Command::Partition),
    };
    let style = if program.is_some() { Style::Metis } else { Style::Plain };
    (command.unwrap_or_else(|error| error.exit()), style)
}

/// Whether `word` is a long flag in METIS's spelling, such as `-seed=1`. Unknown words count too,
/// so that clap can suggest the right one. `-j4`, `-oFILE` and `-1` do not.
fn is_long_flag_with_one_dash(word: &OsStr, flags: &[&str]) -> bool {
    let word = word.to_string_lossy();
    let Some(rest) = word.strip_prefix('-') else { return false };
    let name = rest.split('=').next().unwrap_or_default();
    match name.as_bytes() {
        [b'o' | b'j', _, ..] => flags.iter().any(|flag| flag.starts_with(name)),
        [b'a'..=b'z', _, ..] => true,
        _ => false,
    }
}
