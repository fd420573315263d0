//! What the graph and mesh partitioning calls share: their options, and what they say afterwards.

use super::constants::mobjtype_et::{METIS_OBJTYPE_NODE, METIS_OBJTYPE_VOL};
use super::constants::moptions_et::*;
use super::options::{LAST_IPTYPE, LAST_RTYPE, OptionReader};
use super::rival::Rival;
use crate::ffi::call::{Call, PartitionSummary};
use crate::ffi::environment;
pub(super) use crate::ffi::environment::hierarchy;
use crate::ffi::watch::Subject;
use crate::runtime::{Error, Idx};
use crate::{Asymmetry, Objective, Options, Report};
use std::fmt::Display;

/// Which of METIS's two partitioners the caller named. They differ only in their defaults.
#[derive(Clone, Copy)]
pub(super) enum Scheme {
    Kway,
    Recursive,
}

/// The engine's options for a METIS options array.
pub(super) fn partition_options<'a>(
    reader: &OptionReader,
    scheme: Scheme,
    ncon: usize,
) -> Result<Options<'a>, Error> {
    let objective = match reader.choice(METIS_OPTION_OBJTYPE, METIS_OBJTYPE_NODE as Idx)? {
        Some(value) if value == METIS_OBJTYPE_NODE as Idx => {
            return reader.refuse(METIS_OPTION_OBJTYPE, format_args!("must be CUT or VOL here"));
        }
        Some(value) if value == METIS_OBJTYPE_VOL as Idx => Objective::Volume,
        _ => Objective::Cut,
    };
    let default_ufactor = match scheme {
        Scheme::Kway => 30,
        Scheme::Recursive if ncon > 1 => 10,
        Scheme::Recursive => 1,
    };
    // METIS's recursive call does not read CONTIG and MINCONN, so it lets any value pass.
    let goal = |option| match scheme {
        Scheme::Kway => reader.flag(option),
        Scheme::Recursive => Ok(reader.tolerate(reader.flag(option))),
    };
    if let Scheme::Recursive = scheme {
        reader.choice(METIS_OPTION_IPTYPE, LAST_IPTYPE)?;
    } else {
        reader.tolerate(reader.choice(METIS_OPTION_IPTYPE, LAST_IPTYPE));
    }
    reader.tolerate(reader.choice(METIS_OPTION_RTYPE, LAST_RTYPE));
    Ok(Options {
        objective,
        imbalance: reader.imbalance(default_ufactor)?,
        contiguous: goal(METIS_OPTION_CONTIG)?.unwrap_or(false)
            || environment::asks_for_contiguity(),
        minimize_neighbours: goal(METIS_OPTION_MINCONN)?.unwrap_or(false)
            || environment::asks_for_few_neighbours(),
        max_rounds: reader.count(METIS_OPTION_NITER)?,
        attempts: reader.attempts(METIS_OPTION_NCUTS)?,
        seed: reader.seed(),
        preset: reader.call.preset(),
        asymmetry: Asymmetry::Repair,
        ..Options::default()
    })
}

/// The original for a partitioning call, or why it cannot be asked.
pub(super) fn rival(
    reader: &OptionReader,
    scheme: Scheme,
    subject: &Subject,
) -> Result<Rival, String> {
    let rival = Rival::new(reader.call, subject, reader.for_original())?;
    match (scheme, reader.flag(METIS_OPTION_CONTIG)) {
        (Scheme::Kway, Ok(Some(true))) => rival.require_connected(subject),
        _ => Ok(rival),
    }
}

/// Warns that the graph was made symmetric, if it was.
pub(super) fn warn_of_repair(call: &Call, repaired: Option<&str>) {
    if let Some(edge) = repaired {
        call.warn(format_args!("the graph is not symmetric, and was made so: {edge}"));
    }
}

/// Prints the warnings and the log of a finished partition of an input of `size`.
pub(super) fn log_partition(reader: &OptionReader, size: impl Display, summary: PartitionSummary) {
    let Report { repaired, contiguity_missed, times, .. } = summary.report;
    warn_of_repair(reader.call, repaired.as_deref());
    if *contiguity_missed {
        reader.call.warn(format_args!(
            "METIS_OPTION_CONTIG: some parts are not connected, because the balance comes first"
        ));
    }
    let phases = [
        ("checking", times.checking),
        ("coarsening", times.coarsening),
        ("bisecting", times.bisecting),
        ("refining", times.refining),
    ];
    reader.log(format_args!("{size} {summary}"), &phases);
}
