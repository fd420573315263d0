//! Flags with one dash and abbreviated flags, respelled as clap wants them.

use super::metis::{self, Program};
use std::ffi::{OsStr, OsString};

/// Scripts abbreviate these flags, so no other flag may make such an abbreviation ambiguous.
const ESTABLISHED_FLAGS: &str = "\
    ccorder contig ctype dbglvl format gtype help initial iptype json max-size minconn ncommon \
    ncuts niter no2hop nocompress nooutput nseps objtype output pfactor preset ptype rtype seed \
    threads tpwgts ubvec ufactor version";

/// The flags of one command.
pub struct Spelling<'a> {
    pub command: &'a clap::Command,
    /// The program whose flags come first.
    pub program: Option<&'a Program>,
}

impl Spelling<'_> {
    /// The words with each long flag in full and after two dashes.
    pub fn respell(&self, words: &[OsString]) -> Vec<OsString> {
        let mut respelled = words.to_vec();
        for at in (0..words.len()).take_while(|&at| words[at] != "--") {
            let next = words.get(at + 1).and_then(|next| next.to_str());
            let Some((flag, value)) = self.long_flag(&words[at], next) else { continue };
            let as_read =
                |value| if self.program.is_some() { metis::value(&flag, value) } else { value };
            respelled[at] = match (value, words[at].to_str()) {
                (None, _) => {
                    next.into_iter().for_each(|next| respelled[at + 1] = as_read(next).into());
                    format!("--{flag}").into()
                }
                (Some(start), Some(word)) => format!("--{flag}={}", as_read(&word[start..])).into(),
                // A path need not be Unicode, and cannot be cut then.
                _ if words[at].as_encoded_bytes().starts_with(b"--") => continue,
                _ => [OsStr::new("-"), &words[at]].into_iter().collect(),
            };
        }
        respelled
    }

    /// Whether `word` is a flag that takes the next word as its value; `None` if it is unknown.
    pub fn takes_next(&self, word: &OsStr) -> Option<bool> {
        let mut arguments = self.command.get_arguments();
        let argument = match self.long_flag(word, None) {
            Some((_, Some(_))) => return Some(false),
            Some((flag, None)) => arguments.find(|found| found.get_long() == Some(&flag)),
            None => arguments
                .find(|found| found.get_short().is_some_and(|short| *word == *format!("-{short}"))),
        };
        argument.map(|found| found.get_action().takes_values() && !found.is_require_equals_set())
    }

    fn is_established(&self, flag: &str) -> bool {
        // In an ordering, `--p` stands for `--pfactor`.
        let is_exempt = flag == "preset" && self.command.get_name() == "order";
        !is_exempt && ESTABLISHED_FLAGS.split(' ').any(|old| old == flag)
    }

    /// The long flag that `word` stands for, and where its value starts. Unknown names count too,
    /// so that clap can suggest the right one. `-j4`, `-oFILE` and `-1` do not.
    fn long_flag(&self, word: &OsStr, next: Option<&str>) -> Option<(String, Option<usize>)> {
        let word = word.to_string_lossy();
        let (head, value) =
            word.split_once('=').map_or((&*word, None), |(head, _)| (head, Some(head.len() + 1)));
        let name =
            head.strip_prefix("--").or(head.strip_prefix('-')).filter(|name| !name.is_empty())?;
        let names_objective =
            next.is_some_and(|next| ["cut", "vol"].contains(&&*next.to_lowercase()));
        // METIS refuses `-o FILE`, which leaves it free to name the output.
        let names_output = head == "-o" && value.is_none() && !names_objective;
        let of_metis = self.program.filter(|_| !names_output).and_then(|program| {
            (1..=2).find_map(|count| {
                complete(name, program.flags[..count].iter().flat_map(|list| list.split(' ')))
            })
        });
        let flags = || self.command.get_arguments().filter_map(clap::Arg::get_long);
        let is_known = flags().any(|flag| flag.starts_with(name));
        let is_long = match name.as_bytes() {
            _ if head.starts_with("--") || of_metis.is_some() => true,
            // A mistyped flag of METIS's must not become the name of a file.
            [b'o', b'a'..=b'z', ..] => is_known || self.program.is_some(),
            [b'o' | b'j', _, ..] => is_known,
            [b'a'..=b'z', _, ..] => true,
            _ => false,
        };
        let established = flags().filter(|&flag| flag == name || self.is_established(flag));
        let flag =
            of_metis.or_else(|| complete(name, established)).or_else(|| complete(name, flags()));
        is_long.then(|| (flag.unwrap_or(name).to_owned(), value))
    }
}

/// The flag that is called `name`, or else the only one that starts with it.
fn complete<'a>(name: &str, flags: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    match flags.filter(|flag| flag.starts_with(name)).collect::<Vec<_>>()[..] {
        [only] => Some(only),
        ref several => several.iter().copied().find(|flag| *flag == name),
    }
}
