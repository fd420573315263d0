//! What each part should and may weigh: the caller's reals, turned into integer limits once.

use crate::runtime::{Error, List};
use std::ops::Range;

/// A real this close to an integer, relatively, counts as that integer.
const RELATIVE_EPSILON: f64 = 1e-6;
/// A part may be lighter than its target by this many times the allowed imbalance. Less keeps the
/// parts even, and more leaves refinement more freedom.
pub const UNDERWEIGHT_PER_IMBALANCE: f64 = 3.0;
/// In any case it keeps this share of its target, divided by its tolerance.
const MIN_WEIGHT_SHARE: f64 = 0.7;
/// The levels may take a part down to this share of its target, whatever its minimum: between a
/// minimum and a limit that lie closer together, no cluster could move.
const RELAXED_SHARE: f64 = 0.91;

/// The balance that the caller asks for; see the fields of the same names in `Options`.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub k: usize,
    pub ncon: usize,
    pub imbalance: f32,
    pub tolerances: Option<&'a [f32]>,
    pub targets: Option<&'a [f32]>,
    pub limits: Option<&'a [i64]>,
}

/// The field of a [`Request`] that an error is about.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    PartCount,
    Imbalance,
    Tolerances,
    Targets,
    Limits,
}

/// An input error that still knows its field. The public [`Error`] keeps only the message.
#[derive(Debug)]
pub struct InvalidRequest {
    field: Field,
    message: String,
}

impl InvalidRequest {
    /// Whether the fault is in `targets`.
    pub fn is_in_targets(&self) -> bool {
        self.field == Field::Targets
    }

    /// Whether the fault is in `tolerances`.
    pub fn is_in_tolerances(&self) -> bool {
        self.field == Field::Tolerances
    }

    /// The public error, with `hint` after the message.
    pub fn with_hint(self, hint: &str) -> Error {
        Error::Input(self.message + hint)
    }
}

impl Request<'_> {
    /// For `k` equal parts and one constraint.
    pub fn uniform(k: usize, imbalance: f32) -> Self {
        Self { k, ncon: 1, imbalance, tolerances: None, targets: None, limits: None }
    }

    /// Fails on the first value that makes no sense.
    pub fn check(&self) -> Result<(), Error> {
        self.diagnose().map_err(|invalid| Error::Input(invalid.message))
    }

    /// Like [`Self::check`], with an error that tells which field is at fault.
    pub fn diagnose(&self) -> Result<(), InvalidRequest> {
        let fail = |field, message| Err(InvalidRequest { field, message });
        if self.k == 0 || self.k > i32::MAX as usize {
            return fail(
                Field::PartCount,
                format!("nparts = {} must be from 1 to 2^31 - 1", self.k),
            );
        }
        // Negative, infinite or NaN, told from the bits: comparing a NaN raises an exception.
        let invalid = |real: f32| real.to_bits() >= 0x7f80_0000 && real.to_bits() != 0x8000_0000;
        let show = |real: f32| match real.to_bits() & 0x7fff_ffff {
            0x7f80_0001.. => "NaN".to_owned(),
            _ => real.to_string(),
        };
        if invalid(self.imbalance) {
            return fail(
                Field::Imbalance,
                format!("imbalance = {} must be 0 or more", show(self.imbalance)),
            );
        }
        let entries = self.k.saturating_mul(self.ncon);
        let lengths = [
            (Field::Tolerances, "ubvec", self.tolerances.map(<[f32]>::len), self.ncon),
            (Field::Targets, "tpwgts", self.targets.map(<[f32]>::len), entries),
            (Field::Limits, "limits", self.limits.map(<[i64]>::len), entries),
        ];
        for (field, name, len, needed) in lengths {
            if let Some(len) = len.filter(|&len| len != needed) {
                return fail(field, format!("{name} has {len} entries, but {needed} are needed"));
            }
        }
        let (tolerances, targets) = (self.tolerances.unwrap_or(&[]), self.targets.unwrap_or(&[]));
        if let Some(at) = tolerances.iter().position(|&real| invalid(real) || real < 1.0) {
            return fail(
                Field::Tolerances,
                format!("ubvec[{at}] = {} must be 1 or more", show(tolerances[at])),
            );
        }
        if let Some(at) = targets.iter().position(|&real| invalid(real)) {
            return fail(
                Field::Targets,
                format!("tpwgts[{at}] = {} must be 0 or more", show(targets[at])),
            );
        }
        let limits = self.limits.unwrap_or(&[]);
        if let Some(at) = limits.iter().position(|&limit| limit < 0) {
            return fail(Field::Limits, format!("limits[{at}] = {} is negative", limits[at]));
        }
        if !self.is_uniform() && !(0..entries).any(|entry| self.share(entry) > 0.0) {
            let (field, name) = match self.targets {
                Some(_) => (Field::Targets, "tpwgts"),
                None => (Field::Limits, "limits"),
            };
            return fail(field, format!("{name}[0] = 0, and so is every other entry"));
        }
        Ok(())
    }

    /// Whether all parts get the same share, because neither targets nor limits are given.
    pub fn is_uniform(&self) -> bool {
        self.targets.is_none() && self.limits.is_none()
    }

    /// How many times its target a part may weigh.
    pub fn tolerance(&self, constraint: usize) -> f64 {
        let single = (1.0 + f64::from(self.imbalance)) as f32;
        self.tolerances.map_or(single, |tolerances| tolerances[constraint]).into()
    }

    /// The limit of a part whose target is `target`, unless `limits` says otherwise.
    pub fn limit_for(&self, target: f64, constraint: usize) -> i64 {
        (snap_to_integer(target * self.tolerance(constraint)) as i64)
            .max(snap_to_integer(target).ceil() as i64)
    }

    fn share(&self, entry: usize) -> f64 {
        match (self.targets, self.limits) {
            (Some(targets), _) => targets[entry].into(),
            (None, Some(limits)) => limits[entry] as f64,
            (None, None) => 1.0,
        }
    }
}

/// The parts with a positive target, numbered without gaps. Each has `ncon` weights in a list.
#[derive(Clone)]
pub struct Targets {
    /// The number of constraints.
    pub ncon: usize,
    /// The caller's number of each part.
    pub parts: List<u32>,
    /// What each part would weigh in a perfect balance.
    pub ideal: List<f64>,
    /// The most that each part may weigh.
    pub limit: List<i64>,
    /// The least that each part weighs in the end, as far as the weights allow.
    pub minimum: List<i64>,
    /// The least that a move may leave in each part until then.
    pub relaxed_minimum: List<i64>,
    /// Whether the minimums are the caller's own, and as binding as the limits.
    pub has_minimums: bool,
}

impl Targets {
    /// The targets of the first `part_count` parts, for a graph with the given total weights. Only
    /// a uniform request may leave parts out. If there is one total although the request has
    /// several constraints, the first constraint applies.
    pub fn new(request: &Request, part_count: usize, totals: &[i64]) -> Self {
        let share =
            |part: u32, constraint| request.share(part as usize * request.ncon + constraint);
        let is_used = |&part: &u32| (0..request.ncon).any(|at| share(part, at) > 0.0);
        let parts: List<u32> = (0..part_count as u32).filter(is_used).collect();
        let (ncon, entries) = (totals.len(), parts.len() * totals.len());
        let mut ideal = List::filled(entries, 0.0);
        let (mut limit, mut relaxed) = (List::filled(entries, 0), List::filled(entries, 0));
        let mut minimum = List::filled(entries, 0);
        for (constraint, &total) in totals.iter().enumerate() {
            let shares = || parts.iter().map(|&part| share(part, constraint));
            let (sum, first) = (shares().sum::<f64>(), share(parts[0], constraint));
            let even = shares().all(|share| (share - first).abs() <= RELATIVE_EPSILON * first);
            let column = || (constraint..entries).step_by(ncon);
            for ((at, share), &part) in column().zip(shares()).zip(&parts) {
                let total = total as f64;
                ideal[at] = if even {
                    total / (parts.len() + request.k - part_count) as f64
                } else {
                    total * share / sum
                };
                limit[at] = match request.limits {
                    Some(limits) => limits[part as usize * request.ncon + constraint],
                    None => request.limit_for(ideal[at], constraint),
                };
                let tolerance = (limit[at] as f64 / ideal[at].max(1.0)).max(1.0);
                let least =
                    ((MIN_WEIGHT_SHARE * ideal[at] / tolerance) as i64).max((ncon == 1).into());
                let allowed = request.limits.map_or(request.tolerance(constraint), |_| tolerance);
                minimum[at] =
                    if ncon == 1 { even_weight(ideal[at], allowed).max(least) } else { least };
                relaxed[at] = minimum[at].min(share_of(ideal[at], RELAXED_SHARE).max(least));
                limit[at] = limit[at].min(totals[constraint]);
            }
            // Snapping many large targets downwards can leave too little capacity for the whole graph.
            let capacity = column().fold(0i64, |sum, at| sum.saturating_add(limit[at]));
            if capacity < total && request.limits.is_none() {
                column().for_each(|at| limit[at] = limit[at].max(ideal[at].ceil() as i64));
            }
        }
        Self { ncon, parts, ideal, limit, minimum, relaxed_minimum: relaxed, has_minimums: false }
    }

    /// Makes `minimums` binding. The ideal weights move between them and the limits, and no part may
    /// hold what the others need.
    pub fn require(&mut self, minimums: &[i64], totals: &[i64]) {
        self.has_minimums = true;
        let (ncon, entries) = (self.ncon, self.ideal.len());
        for (constraint, &total) in totals.iter().enumerate() {
            let column = || (constraint..entries).step_by(ncon);
            let spare = column().fold(total, |rest, at| rest.saturating_sub(minimums[at]));
            for at in column() {
                if spare >= 0 {
                    self.limit[at] = self.limit[at].min(minimums[at] + spare);
                }
                self.minimum[at] = minimums[at].min(self.limit[at]);
            }
            self.fit_ideals(constraint, total as f64);
            for at in column() {
                let least = self.relaxed_minimum[at].max(self.minimum[at]);
                self.relaxed_minimum[at] =
                    least.min(share_of(self.ideal[at], RELAXED_SHARE)).max((ncon == 1).into());
            }
        }
    }

    /// Clamps the ideal weights of a constraint, and shares the difference out by the room left.
    fn fit_ideals(&mut self, constraint: usize, total: f64) {
        let Self { ncon, ideal, limit, minimum, .. } = self;
        let column = (constraint..ideal.len()).step_by(*ncon);
        column
            .clone()
            .for_each(|at| ideal[at] = ideal[at].clamp(minimum[at] as f64, limit[at] as f64));
        let missing = total - column.clone().map(|at| ideal[at]).sum::<f64>();
        let bounds = if missing > 0.0 { limit } else { minimum };
        let room: f64 = column.clone().map(|at| bounds[at] as f64 - ideal[at]).sum();
        if room.abs() >= 0.5 {
            column.for_each(|at| ideal[at] += (bounds[at] as f64 - ideal[at]) * missing / room);
        }
    }

    /// Words for a message about an `entry`: its constraint, if there are several.
    pub fn name_constraint(&self, entry: usize) -> String {
        if self.ncon == 1 { String::new() } else { format!(" in constraint {}", entry % self.ncon) }
    }

    /// The number of parts.
    pub fn k(&self) -> usize {
        self.parts.len()
    }

    /// The targets of some of the `parts` alone.
    pub fn only(&self, parts: &Range<usize>) -> Self {
        fn rows<T: Copy>(all: &[T], rows: &Range<usize>, width: usize) -> List<T> {
            all[rows.start * width..rows.end * width].iter().copied().collect()
        }
        Self {
            parts: rows(&self.parts, parts, 1),
            ideal: rows(&self.ideal, parts, self.ncon),
            limit: rows(&self.limit, parts, self.ncon),
            minimum: rows(&self.minimum, parts, self.ncon),
            relaxed_minimum: rows(&self.relaxed_minimum, parts, self.ncon),
            ..*self
        }
    }

    /// The ideal weight, limit and relaxed minimum of some parts together, in one constraint.
    pub fn of(&self, parts: &Range<usize>, constraint: usize) -> (f64, i64, i64) {
        parts.clone().map(|part| part * self.ncon + constraint).fold((0.0, 0, 0), |sum, at| {
            let limit = (sum.1 + self.limit[at]).min(i64::MAX / 4);
            (sum.0 + self.ideal[at], limit, sum.2 + self.relaxed_minimum[at])
        })
    }
}

/// The least weight of a part that is to weigh `ideal`, and may weigh `tolerance` times as much.
fn even_weight(ideal: f64, tolerance: f64) -> i64 {
    share_of(ideal, (1.0 - UNDERWEIGHT_PER_IMBALANCE * (tolerance - 1.0)).max(0.0))
}

/// That `share` of `ideal`, rounded up, but never to more than `ideal`.
fn share_of(ideal: f64, share: f64) -> i64 {
    (snap_to_integer(share * ideal).ceil() as i64).min(ideal as i64)
}

/// The nearest integer if `real` is within rounding error of it, or else `real`.
fn snap_to_integer(real: f64) -> f64 {
    let real = real.min((1u64 << 62) as f64);
    let nearest = (real + 0.5).floor();
    if (real - nearest).abs() <= RELATIVE_EPSILON * real { nearest } else { real }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(k: usize) -> Request<'static> {
        Request::uniform(k, 0.03)
    }

    #[test]
    fn an_error_knows_its_field() {
        let cases = [
            (request(0), Field::PartCount),
            (Request { imbalance: f32::NAN, ..request(2) }, Field::Imbalance),
            (Request { tolerances: Some(&[0.5]), ..request(2) }, Field::Tolerances),
            (Request { targets: Some(&[1.0]), ..request(2) }, Field::Targets),
            (Request { targets: Some(&[1.0, -1.0]), ..request(2) }, Field::Targets),
            (Request { limits: Some(&[0, 0]), ..request(2) }, Field::Limits),
        ];
        for (request, field) in cases {
            assert_eq!(request.diagnose().unwrap_err().field, field);
        }
    }

    #[test]
    fn a_limit_that_is_an_integer_is_not_rounded_away() {
        assert_eq!(*Targets::new(&request(2), 2, &[200]).limit, [103, 103]);
        assert_eq!(*Targets::new(&request(2), 2, &[3]).limit, [2, 2]);
    }

    #[test]
    fn a_part_is_light_by_at_most_three_times_the_imbalance() {
        let bounds = |imbalance, total| {
            let targets = Targets::new(&Request { imbalance, ..request(2) }, 2, &[total]);
            [targets.relaxed_minimum[0], targets.minimum[0]]
        };
        assert_eq!(bounds(0.03, 2000), [910, 910]);
        assert_eq!(bounds(0.001, 2000), [910, 997]);
        assert_eq!(bounds(0.03, 7), [3, 3]);
        assert_eq!(bounds(1.0, 2000), [350, 350]);
    }

    #[test]
    fn perfect_balance_leaves_room_for_everything() {
        let targets = Targets::new(&Request { imbalance: 0.0, ..request(3) }, 3, &[3_000_001]);
        assert_eq!(*targets.limit, [1_000_001; 3]);
    }

    #[test]
    fn shares_are_normalised_and_zero_shares_left_out() {
        let targets =
            Targets::new(&Request { targets: Some(&[3., 0., 1.]), ..request(3) }, 3, &[400]);
        assert_eq!((&*targets.parts, &*targets.limit), (&[0, 2][..], &[309, 103][..]));
    }
}
