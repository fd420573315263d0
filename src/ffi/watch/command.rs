//! The `kmpart` command that repeats a call.

use super::subject::{Subject, Task};
use crate::runtime::Idx;
use crate::{Graph, Objective, Options, OrderOptions, Preset};
use std::fmt::Display;
use std::io::{self, Write};

/// A command, but for the names of its files.
#[derive(Default)]
pub struct Command<'a> {
    subcommand: &'static str,
    /// What follows the graph's name, each word after a blank.
    arguments: String,
    /// The flags that name a file. A flag's name is also its file's extension.
    pub attachments: Vec<(&'static str, Attachment<'a>)>,
}

/// The contents of a file that a flag names.
pub enum Attachment<'a> {
    Targets { shares: &'a [f32], step: usize, ncon: usize },
    Labels { labels: &'a [Idx], base: Idx },
}

impl<'a> Command<'a> {
    /// The command for `subject`, unless the program has none.
    pub fn repeating(subject: &Subject<'a>) -> Option<Self> {
        match subject.task {
            Task::Partition { k, options, .. } => Some(Self::partition(subject, k, options)),
            Task::Order { options, domains } => Some(Self::order(options, domains)),
            Task::Separator => None,
        }
    }

    /// The command line, for files whose names start with `stem`.
    pub fn line(&self, stem: &str) -> String {
        let files = self.attachments.iter().map(|(flag, _)| format!(" --{flag} {stem}.{flag}"));
        let Self { subcommand, arguments, .. } = self;
        format!("kmpart {subcommand} {stem}.graph{arguments}{}", files.collect::<String>())
    }

    fn partition(subject: &Subject, k: usize, options: &Options<'a>) -> Self {
        let mut command =
            Self { subcommand: "partition", arguments: format!(" {k}"), ..Self::default() };
        // Without vertex weights, the engine reads the first constraint alone.
        let Graph { ncon, vwgt, .. } = subject.given;
        let (ncon, step) = if vwgt.is_some() { (ncon, 1) } else { (1, ncon) };
        command.common(options.preset, options.imbalance, options.seed, options.max_rounds);
        command.list("ubvec", options.tolerances, step, ",");
        command.value("objtype", (options.objective == Objective::Volume).then_some("vol"));
        command.value("ncuts", Some(options.attempts).filter(|&attempts| attempts > 1));
        command.switch("contig", options.contiguous);
        command.switch("minconn", options.minimize_neighbours);
        command.switch("connected-above-all", options.connected_above_all);
        command.list("hierarchy", options.hierarchy, 1, "x");
        command.list("limits", options.limits, step, ",");
        command.list("minimums", options.minimums, step, ",");
        command.value("ratio", options.previous.map(|_| options.ratio.abs()));

        let base = subject.given.base();
        let targets =
            options.targets.map(|shares| ("tpwgts", Attachment::Targets { shares, step, ncon }));
        command.attachments.extend(targets);
        for (flag, labels) in [
            ("initial", options.initial),
            ("previous", options.previous),
            ("fixed", options.fixed),
            ("groups", options.groups),
        ] {
            command
                .attachments
                .extend(labels.map(|labels| (flag, Attachment::Labels { labels, base })));
        }
        command
    }

    fn order(options: &OrderOptions, domains: usize) -> Self {
        let mut command = Self { subcommand: "order", ..Self::default() };
        command.common(options.preset, options.imbalance, options.seed, options.max_rounds);
        command.switch("fewest-operations", options.fewest_operations);
        command.value("domains", Some(domains).filter(|&domains| domains > 1));
        command.value("nseps", Some(options.separator_attempts).filter(|&attempts| attempts > 1));
        command.value("pfactor", Some(options.prune_factor).filter(|&factor| factor > 0));
        command.switch("nocompress", !options.compress);
        command.switch("ccorder", options.order_components);
        command
    }

    fn common(&mut self, preset: Preset, imbalance: f32, seed: u64, max_rounds: Option<u32>) {
        // Always named, since the program would take it from the environment.
        self.value("preset", Some(preset));
        let share = match imbalance.abs() {
            share @ ..1.0 => share.to_string(),
            share => format!("{}%", f64::from(share) * 100.0),
        };
        self.value("imbalance", Some(share));
        self.value("seed", Some(seed as i64).filter(|&seed| seed != 0));
        self.value("niter", max_rounds.map(|rounds| rounds.min(i32::MAX as u32)));
    }

    fn switch(&mut self, flag: &str, is_on: bool) {
        if is_on {
            self.arguments += &format!(" --{flag}");
        }
    }

    fn value(&mut self, flag: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.arguments += &format!(" --{flag}={value}");
        }
    }

    fn list(&mut self, flag: &str, values: Option<&[impl Display]>, step: usize, separator: &str) {
        let words = values
            .map(|values| Vec::from_iter(values.iter().step_by(step).map(ToString::to_string)));
        self.value(flag, words.map(|words| words.join(separator)));
    }
}

impl Attachment<'_> {
    /// Writes it as the program reads it.
    pub fn write(&self, file: &mut dyn Write) -> io::Result<()> {
        match *self {
            Self::Targets { shares, step, ncon } => {
                shares.iter().step_by(step).enumerate().try_for_each(|(at, share)| {
                    writeln!(file, "{}:{} = {}", at / ncon, at % ncon, share.abs())
                })
            }
            Self::Labels { labels, base } => labels
                .iter()
                .try_for_each(|label| writeln!(file, "{}", label.saturating_sub(base).max(-1))),
        }
    }
}
