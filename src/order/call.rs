//! What every public ordering and separator function does first.

use super::options::OrderOptions;
use crate::graph::{self, Checked, Graph};
use crate::runtime::{Error, Monitor, Phase, threads};

/// An ordering takes about this many times as long as a partition, so threads pay off sooner.
const RELATIVE_WORK: usize = 4;

/// Starts the threads, checks the arrays that an ordering reads, and runs `job`.
pub fn with_checked<R: Send>(
    graph: &Graph,
    options: &OrderOptions,
    job: impl FnOnce(&Checked, Monitor) -> Result<R, Error> + Send,
) -> Result<R, Error> {
    if graph.ncon != 1 {
        return Err(Error::Input(format!("ncon = {} must be 1 here", graph.ncon)));
    }
    let (input, asymmetry) = (Graph { adjwgt: None, vsize: None, ..*graph }, options.asymmetry);
    let work = graph.work().saturating_mul(RELATIVE_WORK);
    threads::run(options.threads, work, options.progress, |monitor| {
        let checked = graph::check(&input, asymmetry)?;
        monitor.report(Phase::Ordering, 0.0)?;
        job(&checked, monitor)
    })
}
