//! What each part should and may weigh: the caller's reals, turned into integer limits once.

use crate::runtime::{Error, List};
use std::ops::Range;

/// A real this close to an integer, relatively, counts as that integer.
const ROUNDING: f64 = 1e-6;
/// No move may leave a part with less than this share of its target over its tolerance.
const STARVATION: f64 = 0.7;

/// The caller's wishes about balance; see the fields of the same names in `Options`.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub k: usize,
    pub ncon: usize,
    pub imbalance: f32,
    pub tolerances: Option<&'a [f32]>,
    pub targets: Option<&'a [f32]>,
    pub limits: Option<&'a [i64]>,
}

impl Request<'_> {
    /// Fails on the first value that makes no sense.
    pub fn check(&self) -> Result<(), Error> {
        let fail = |message| Err(Error::Input(message));
        if self.k == 0 || self.k > i32::MAX as usize {
            return fail(format!("nparts = {} must be from 1 to 2^31 - 1", self.k));
        }
        // Bits, because comparing a NaN raises a floating-point exception.
        let invalid = |real: f32| real.to_bits() >= 0x7f80_0000 && real.to_bits() != 0x8000_0000;
        let show = |real: f32| match real.to_bits() & 0x7fff_ffff {
            0x7f80_0001.. => "NaN".to_owned(),
            _ => real.to_string(),
        };
        if invalid(self.imbalance) {
            return fail(format!("imbalance = {} must be 0 or more", show(self.imbalance)));
        }
        let entries = self.k.saturating_mul(self.ncon);
        let lengths = [
            ("ubvec", self.tolerances.map(<[f32]>::len), self.ncon),
            ("tpwgts", self.targets.map(<[f32]>::len), entries),
            ("limits", self.limits.map(<[i64]>::len), entries),
        ];
        for (name, len, needed) in lengths {
            if let Some(len) = len.filter(|&len| len != needed) {
                return fail(format!("{name} has {len} entries, but {needed} are needed"));
            }
        }
        let (tolerances, targets) = (self.tolerances.unwrap_or(&[]), self.targets.unwrap_or(&[]));
        if let Some(at) = tolerances.iter().position(|&real| invalid(real) || real < 1.0) {
            return fail(format!("ubvec[{at}] = {} must be 1 or more", show(tolerances[at])));
        }
        if let Some(at) = targets.iter().position(|&real| invalid(real)) {
            return fail(format!("tpwgts[{at}] = {} must be 0 or more", show(targets[at])));
        }
        let limits = self.limits.unwrap_or(&[]);
        if let Some(at) = limits.iter().position(|&limit| limit < 0) {
            return fail(format!("limits[{at}] = {} is negative", limits[at]));
        }
        if !self.is_uniform() && !(0..entries).any(|entry| self.share(entry) > 0.0) {
            let name = if self.targets.is_some() { "tpwgts" } else { "limits" };
            return fail(format!("{name}[0] = 0, and so is every other entry"));
        }
        Ok(())
    }

    /// Whether neither targets nor limits tell the parts apart.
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
        (snap(target * self.tolerance(constraint)) as i64).max(snap(target).ceil() as i64)
    }

    fn share(&self, entry: usize) -> f64 {
        match (self.targets, self.limits) {
            (Some(targets), _) => targets[entry].into(),
            (None, Some(limits)) => limits[entry] as f64,
            (None, None) => 1.0,
        }
    }
}

/// The parts that are to get vertices, numbered without gaps. The lists hold `ncon` entries each.
pub struct Targets {
    /// The number of constraints.
    pub ncon: usize,
    /// The caller's number of each part.
    pub parts: List<u32>,
    /// What each part would weigh in a perfect balance.
    pub ideal: List<f64>,
    /// The most that each part may weigh.
    pub limit: List<i64>,
    /// Less than this, and a part is starved.
    pub floor: List<i64>,
}

impl Targets {
    /// The targets of the first `shown` parts, which are all unless the request is uniform, for a
    /// graph with the given total weights. If there is one total although the request has several
    /// constraints, the first one's wishes apply.
    pub fn new(request: &Request, shown: usize, totals: &[i64]) -> Self {
        let share =
            |part: u32, constraint| request.share(part as usize * request.ncon + constraint);
        let is_used = |&part: &u32| (0..request.ncon).any(|at| share(part, at) > 0.0);
        let parts: List<u32> = (0..shown as u32).filter(is_used).collect();
        let (ncon, entries) = (totals.len(), parts.len() * totals.len());
        let mut ideal = List::filled(entries, 0.0);
        let (mut limit, mut floor) = (List::filled(entries, 0), List::filled(entries, 0));
        for (constraint, &total) in totals.iter().enumerate() {
            let shares = || parts.iter().map(|&part| share(part, constraint));
            let (sum, first) = (shares().sum::<f64>(), share(parts[0], constraint));
            let even = shares().all(|share| (share - first).abs() <= ROUNDING * first);
            let column = || (constraint..entries).step_by(ncon);
            for ((at, share), &part) in column().zip(shares()).zip(&parts) {
                let total = total as f64;
                ideal[at] = if even {
                    total / (parts.len() + request.k - shown) as f64
                } else {
                    total * share / sum
                };
                limit[at] = match request.limits {
                    Some(limits) => limits[part as usize * request.ncon + constraint],
                    None => request.limit_for(ideal[at], constraint),
                };
                let tolerance = (limit[at] as f64 / ideal[at].max(1.0)).max(1.0);
                let least = i64::from(ncon == 1);
                floor[at] = ((STARVATION * ideal[at] / tolerance) as i64).max(least);
                limit[at] = limit[at].min(totals[constraint]);
            }
            // Snapping many large targets downwards can leave too little room for the whole graph.
            let room = column().fold(0i64, |sum, at| sum.saturating_add(limit[at]));
            if room < total && request.limits.is_none() {
                column().for_each(|at| limit[at] = limit[at].max(ideal[at].ceil() as i64));
            }
        }
        Self { ncon, parts, ideal, limit, floor }
    }

    /// The number of parts.
    pub fn k(&self) -> usize {
        self.parts.len()
    }

    /// The ideal weight, limit and floor of some parts together, in one constraint.
    pub fn of(&self, parts: &Range<usize>, constraint: usize) -> (f64, i64, i64) {
        parts.clone().map(|part| part * self.ncon + constraint).fold((0.0, 0, 0), |sum, at| {
            let limit = (sum.1 + self.limit[at]).min(i64::MAX / 4);
            (sum.0 + self.ideal[at], limit, sum.2 + self.floor[at])
        })
    }
}

fn snap(real: f64) -> f64 {
    let real = real.min((1u64 << 62) as f64);
    let nearest = (real + 0.5).floor();
    if (real - nearest).abs() <= ROUNDING * real { nearest } else { real }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(k: usize) -> Request<'static> {
        Request { k, ncon: 1, imbalance: 0.03, tolerances: None, targets: None, limits: None }
    }

    #[test]
    fn a_limit_that_is_an_integer_is_not_rounded_away() {
        assert_eq!(*Targets::new(&request(2), 2, &[200]).limit, [103, 103]);
        assert_eq!(*Targets::new(&request(2), 2, &[3]).limit, [2, 2]);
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
