//! Progress reports, and cancelling through them.

use super::Error;
use std::ops::ControlFlow;

/// What a call is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Checking the input.
    Checking,
    /// Building the hierarchy of coarser graphs.
    Coarsening,
    /// Bisecting blocks and improving the partition, level by level.
    Refining,
    /// Computing a fill-reducing ordering.
    Ordering,
}

/// One report to a [`ProgressCallback`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The current phase.
    pub phase: Phase,
    /// An estimate of the share of the work that is done, from 0 to 1. It never decreases.
    pub fraction: f64,
}

/// Runs on the caller's thread between steps; `Break` cancels the call.
pub type ProgressCallback<'a> = &'a dyn Fn(Progress) -> ControlFlow<()>;

/// The engine's end of the progress callback.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    listener: Option<&'a (dyn Fn(Progress) -> ControlFlow<()> + 'a)>,
    start: f64,
    span: f64,
}

impl<'a> Monitor<'a> {
    /// A monitor for the whole of a call.
    pub fn new(listener: Option<ProgressCallback<'a>>) -> Self {
        Self { listener, start: 0.0, span: 1.0 }
    }

    /// A monitor for the share of this one's work between two fractions.
    pub fn stage(&self, from: f64, to: f64) -> Self {
        Self { start: self.start + from * self.span, span: (to - from) * self.span, ..*self }
    }

    /// Tells the caller how far the work is, and fails if it wants to stop.
    pub fn report(&self, phase: Phase, fraction: f64) -> Result<(), Error> {
        let fraction = (self.start + fraction * self.span).clamp(0.0, 1.0);
        match self.listener.map(|listener| listener(Progress { phase, fraction })) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}
