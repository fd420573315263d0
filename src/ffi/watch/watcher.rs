//! Does for one call what the environment asks.

use super::figures::{self, Figures};
use super::record::{self, Record};
use super::subject::{Subject, Task};
use super::{capture, original};
use crate::Graph;
use crate::ffi::call::{Call, variable_is};
use crate::runtime::{Error, Idx, threads};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The figures that a log line has without `KMPART_LOG=2`.
const ALWAYS_LOGGED: [&str; 4] = ["cut", "volume", "balance", "separator"];

/// Why a native call is not compared.
pub const NATIVE: &str = "there was no original to call: only kmpart has this function";

/// What is asked beyond the call itself.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Wishes {
    pub details: bool,
    pub capture: bool,
    pub comparison: bool,
}

impl Wishes {
    /// Those of this process's environment.
    pub fn read() -> Self {
        let is_set = |name| variable_is(name, |value| !value.is_empty());
        let level = |value: &[u8]| std::str::from_utf8(value).ok()?.trim().parse::<u32>().ok();
        let wishes = Self {
            details: variable_is(c"KMPART_LOG", |value| level(value) >= Some(2)),
            capture: is_set(c"KMPART_CAPTURE") && capture::has_room(),
            comparison: is_set(record::VARIABLE),
        };
        if original::is_running() { Self::default() } else { wishes }
    }

    /// Whether there are any.
    pub fn any(self) -> bool {
        self != Self::default()
    }
}

/// What an original made of a call.
pub struct Answer {
    pub library: String,
    pub seconds: f64,
    /// Counted from 0; empty if only the time is compared.
    pub result: Vec<Idx>,
}

/// Looks at one call.
pub struct Watcher<'a> {
    pub call: &'a Call,
    pub wishes: Wishes,
    /// The number of ranks, if the call is collective.
    pub ranks: Option<usize>,
}

/// Runs `job` if there are wishes. The call's time ends before it, and a failure is only a warning.
pub fn after(call: &Call, job: impl FnOnce(&Watcher) -> Result<(), Error>) {
    let wishes = Wishes::read();
    if wishes.any() {
        call.stop_clock();
        let watcher = Watcher { call, wishes, ranks: None };
        threads::contain(|| job(&watcher)).unwrap_or_else(|error| watcher.give_up(&error));
    }
}

/// [`after`] for a native call on a graph.
pub fn native(call: &Call, graph: &Graph, task: Task, threads: usize, result: &[Idx]) {
    after(call, |watcher| {
        watcher.inspect(&Subject::new(*graph, task, threads)?, result, || Err(NATIVE.into()))
    });
}

impl Watcher<'_> {
    /// Captures, measures and compares the call that gave `result`. `ask` gives the original's
    /// answer, or the reason why there is none.
    pub fn inspect(
        &self,
        subject: &Subject,
        result: &[Idx],
        ask: impl FnOnce() -> Result<Answer, String>,
    ) -> Result<(), Error> {
        if self.wishes.capture {
            capture::save(self.call, subject);
        }
        if !self.wishes.details && !self.wishes.comparison {
            return Ok(());
        }
        let ours = figures::measure(subject, &subject.counted_from_zero(result))?;
        if self.wishes.details {
            for (name, value) in ours.iter().filter(|(name, _)| !ALWAYS_LOGGED.contains(name)) {
                self.call.add_to_line(format_args!("{name}={value}"));
            }
        }
        if self.wishes.comparison {
            let theirs = ask().and_then(|answer| match figures::measure(subject, &answer.result) {
                Ok(figures) => Ok((answer, figures)),
                Err(Error::Input(_)) => Err(format!("{} gave an invalid result", answer.library)),
                Err(error) => Err(error.to_string()),
            });
            let graph = subject.graph();
            let mut size = vec![("n", graph.vertex_count()), ("m", graph.adjncy.len() / 2)];
            if let Task::Partition { k, .. } = subject.task {
                size.push(("k", k));
            }
            self.record(&size, (graph.adjncy, graph.vwgt, graph.adjwgt, result), &ours, theirs);
        }
        Ok(())
    }

    /// Compares only the time of a call on `n` items. Two calls are the same if their `input` is.
    pub fn time(&self, n: usize, input: impl Hash, ask: impl FnOnce() -> Result<Answer, String>) {
        if self.wishes.comparison {
            self.record(&[("n", n)], input, &Vec::new(), ask().map(|answer| (answer, Vec::new())));
        }
    }

    /// Says that the call was not looked at.
    pub fn give_up(&self, error: &Error) {
        self.call.warn(format_args!("it was not measured, captured or compared in full: {error}"));
        if self.wishes.comparison {
            self.record(&[], (), &Vec::new(), Err(error.to_string()));
        }
    }

    fn record(
        &self,
        size: &[(&str, usize)],
        identity: impl Hash,
        ours: &Figures,
        theirs: Result<(Answer, Figures), String>,
    ) {
        let timed = |seconds: f64| Record::default().field("seconds", seconds);
        let mut record = Record::default().text("function", self.call.name());
        for (name, count) in size.iter().copied().chain(self.ranks.map(|ranks| ("ranks", ranks))) {
            record = record.field(name, count);
        }
        // Ranks often make the same serial call, which then counts once.
        if self.ranks.is_none() && crate::runtime::rank().is_some() {
            let mut hasher = DefaultHasher::new();
            (self.call.name(), size, identity).hash(&mut hasher);
            record = record.field("identity", hasher.finish());
        }
        record = record.object("kmpart", timed(self.call.stop_clock()).numbers(ours));
        match theirs {
            Ok((answer, figures)) => record
                .text("library", &answer.library)
                .object("original", timed(answer.seconds).numbers(&figures)),
            Err(reason) => record.text("skipped", &reason),
        }
        .send();
    }
}
