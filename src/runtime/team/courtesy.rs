//! Yielding, for as long as that is cheap.
//!
//! A yield costs next to nothing on an idle core, and lets a thread of the team work on a shared one.
//! Beside another program it gives away a whole time slice, and sleeping is far quicker.

use crate::runtime::clock::process_time;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A yield that takes longer has let someone else run.
const SLOW_YIELD: Duration = Duration::from_micros(500);
/// After slow yields for so long, the calling thread looks whether the process has run meanwhile.
const WINDOW: Duration = Duration::from_millis(2);
/// After so many windows in a row in which it mostly has not, the team stops yielding for a while.
const STARVED_WINDOWS: u32 = 3;
const PAUSE: Duration = Duration::from_millis(100);

/// Whether a team may yield.
#[derive(Default)]
pub struct Courtesy {
    is_paused: AtomicBool,
    watch: Watch,
}

/// Only the calling thread uses it, so it has cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Watch(Mutex<Window>);

#[derive(Default)]
struct Window {
    /// When it began, and the processor time of the process then.
    start: Option<(Instant, Duration)>,
    lost: Duration,
    /// The windows before it in which the process has starved.
    starved: u32,
}

impl Courtesy {
    /// Yields, unless other programs want the cores. Returns whether it has.
    pub fn give_way(&self, is_calling_thread: bool) -> bool {
        if !is_calling_thread {
            return !self.is_paused.load(Relaxed) && (std::thread::yield_now(), true).1;
        }
        let (mut window, before) =
            (self.watch.0.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        if self.is_paused.load(Relaxed) {
            if window.start.is_some_and(|start| before - start.0 < PAUSE) {
                return false;
            }
            self.is_paused.store(false, Relaxed);
            window.start = Some((before, process_time().unwrap_or_default()));
        }
        std::thread::yield_now();
        let now = Instant::now();
        if now - before > SLOW_YIELD && window.note(now, now - before, process_time) {
            self.is_paused.store(true, Relaxed);
        }
        true
    }
}

impl Window {
    /// Takes in a slow yield that has ended `now`. Returns whether the team should pause.
    fn note(
        &mut self,
        now: Instant,
        lost: Duration,
        used: impl FnOnce() -> Option<Duration>,
    ) -> bool {
        self.lost += lost;
        let Some(used) = (self.lost >= WINDOW || self.start.is_none()).then(used).flatten() else {
            return false;
        };
        let lost = std::mem::take(&mut self.lost);
        // Other threads of the process may have worked before and between the yields.
        let is_starved = |(start, used_then): (Instant, Duration)| {
            used.saturating_sub(used_then) + lost / 2 < now - start
        };
        self.starved = if self.start.replace((now, used)).is_some_and(is_starved) {
            self.starved + 1
        } else {
            0
        };
        self.starved >= STARVED_WINDOWS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdicts after slow yields in a row, during each of which the process has run for a share.
    fn verdicts<const N: usize>(shares: [f64; N]) -> [bool; N] {
        let (mut window, mut now, mut used) = (Window::default(), Instant::now(), Duration::ZERO);
        shares.map(|share| {
            now += WINDOW;
            used += WINDOW.mul_f64(share);
            window.note(now, WINDOW, || Some(used))
        })
    }

    #[test]
    fn the_team_pauses_when_other_programs_get_its_time() {
        assert_eq!(verdicts([0.1; 5]), [false, false, false, true, true]);
    }

    #[test]
    fn it_goes_on_when_its_own_threads_do_or_after_a_hiccup() {
        assert_eq!(verdicts([1.0; 6]), [false; 6]);
        assert_eq!(verdicts([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]), [false; 6]);
    }
}
