//! A progress bar that appears only on a terminal, and only once the work has taken a while.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use kmpart::{Phase, Progress};
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const DELAY_BEFORE_SHOWING: Duration = Duration::from_millis(500);
const REDRAW_TIME: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;
const TEMPLATE: &str = "{spinner} {msg:10} [{bar:40}] {percent:>3}% {elapsed}";

/// The bar, which erases itself when dropped.
pub struct Bar {
    bar: ProgressBar,
    redraw_thread: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Bar {
    /// Starts a bar if stderr is a terminal.
    pub fn start() -> Option<Self> {
        if !std::io::stderr().is_terminal() {
            return None;
        }
        let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden())
            .with_style(ProgressStyle::with_template(TEMPLATE).ok()?.progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear)
            .with_message("reading");
        let (stop, stopped) = mpsc::channel();
        let shown = bar.clone();
        let redraw = move || {
            let is_running_after =
                |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if is_running_after(DELAY_BEFORE_SHOWING) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while is_running_after(REDRAW_TIME) {
                    shown.tick();
                }
            }
        };
        Some(Self { bar, redraw_thread: Some((stop, thread::Builder::new().spawn(redraw).ok()?)) })
    }

    /// Shows a report from the library.
    pub fn update(&self, progress: Progress) -> ControlFlow<()> {
        self.bar.set_message(match progress.phase {
            Phase::Checking => "checking",
            Phase::Coarsening => "coarsening",
            Phase::Ordering => "ordering",
            _ => "refining",
        });
        self.bar.set_position((progress.fraction * STEPS as f64) as u64);
        ControlFlow::Continue(())
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((stop, redraw_thread)) = self.redraw_thread.take() {
            drop(stop);
            // A bar that failed to draw is no reason to fail the command.
            let _ = redraw_thread.join();
        }
    }
}
