//! What the caller requires of single vertices and parts: its checks, and the homes that it implies.

use super::Options;
use crate::deep::Objective;
use crate::graph::{Csr, Request, Targets};
use crate::mapping::check_hierarchy;
use crate::reduce::Grouped;
use crate::repartition::ratio;
use crate::runtime::{Buffer, Error, Idx, List, parallel, refuse, wide};
use crate::state::{Home, Homes};

/// Ratios are kept within this factor of 1, so that prices stay finite.
const LARGEST_RATIO: f64 = 1e18;

/// See the fields of the same names in [`Options`].
#[derive(Clone, Copy)]
pub struct Requirements<'a> {
    pub initial: Option<&'a [Idx]>,
    pub previous: Option<&'a [Idx]>,
    pub ratio: f64,
    pub fixed: Option<&'a [Idx]>,
    pub groups: Option<&'a [Idx]>,
    pub hierarchy: Option<&'a [usize]>,
    pub minimums: Option<&'a [i64]>,
    /// The number of the first vertex, part and group.
    pub base: Idx,
}

impl<'a> Requirements<'a> {
    pub fn of(options: &Options<'a>, base: Idx) -> Self {
        let Options { initial, previous, ratio, fixed, groups, hierarchy, minimums, .. } = *options;
        Self { initial, previous, ratio, fixed, groups, hierarchy, minimums, base }
    }

    /// Whether some part is meant by its number, so that none can be left out as surplus.
    pub fn name_parts(&self) -> bool {
        self.previous.or(self.fixed).is_some()
            || self.hierarchy.is_some()
            || self.minimums.is_some()
    }

    /// Fails on the first value that makes no sense for `n` vertices and `k` parts.
    pub fn check(&self, n: usize, k: usize, ncon: usize) -> Result<(), Error> {
        let lengths = [
            ("initial", self.initial.map(<[Idx]>::len), n),
            ("previous", self.previous.map(<[Idx]>::len), n),
            ("fixed", self.fixed.map(<[Idx]>::len), n),
            ("groups", self.groups.map(<[Idx]>::len), n),
            ("minimums", self.minimums.map(<[i64]>::len), k.saturating_mul(ncon)),
        ];
        for (name, len, needed) in lengths {
            if let Some(len) = len.filter(|&len| len != needed) {
                return refuse(format!("{name} has {len} entries, but {needed} are needed"));
            }
        }
        let (base, last) = (self.base, (k - 1) as Idx + self.base);
        for (name, parts, least) in
            [("initial", self.initial, base), ("fixed", self.fixed, Idx::MIN)]
        {
            let parts = parts.unwrap_or(&[]);
            if let Some(at) = parts.iter().position(|part| !(least..=last).contains(part)) {
                let part = parts[at];
                return refuse(format!(
                    "{name}[{at}] = {part} is not a part from {base} to {last}"
                ));
            }
        }
        let minimums = self.minimums.unwrap_or(&[]);
        if let Some(at) = minimums.iter().position(|&minimum| minimum < 0) {
            return refuse(format!("minimums[{at}] = {} is negative", minimums[at]));
        }
        // Told from the bits: comparing a NaN raises an exception.
        if self.ratio.to_bits() >= f64::INFINITY.to_bits() && self.ratio.to_bits() != 1 << 63 {
            return refuse("ratio must be a finite number of 0 or more".into());
        }
        self.hierarchy.map_or(Ok(()), |factors| check_hierarchy(factors, k))
    }

    /// The targets for a graph of `n` vertices with these `totals`.
    pub fn targets(&self, request: &Request, n: usize, totals: &[i64]) -> Result<Targets, Error> {
        // Parts beyond the number of vertices stay empty, and there may be billions of them.
        let has_surplus = request.is_uniform() && !self.name_parts();
        let shown = if has_surplus { request.k.min(n.max(1)) } else { request.k };
        let mut targets = Targets::new(request, shown, totals);
        if let Some(minimums) = self.minimums {
            targets.require(&self.minimums_of_blocks(minimums, request, &targets, totals)?, totals);
        }
        Ok(targets)
    }

    /// The `minimums` of the parts that have a target, unless they contradict those targets.
    fn minimums_of_blocks(
        &self,
        minimums: &[i64],
        request: &Request,
        targets: &Targets,
        totals: &[i64],
    ) -> Result<List<i64>, Error> {
        let (ncon, mut own) = (targets.ncon, List::new());
        for (part, minimums) in minimums.chunks(request.ncon).enumerate() {
            let block = self.block_of(self.number(part) as Idx, targets);
            for (constraint, &minimum) in minimums.iter().enumerate().take(ncon) {
                let limit =
                    block.map_or(0, |block| targets.limit[block as usize * ncon + constraint]);
                if minimum > limit {
                    let (part, place) = (self.number(part), targets.name_constraint(constraint));
                    return refuse(format!(
                        "part {part} must weigh at least {minimum}{place}, but it can hold at most {limit}"
                    ));
                }
                own.extend(block.map(|_| minimum));
            }
        }
        for (constraint, &total) in totals.iter().enumerate() {
            let sum: i128 =
                own.iter().skip(constraint).step_by(ncon).map(|&at| i128::from(at)).sum();
            if sum > total.into() {
                let (last, place) =
                    (self.number(request.k - 1), targets.name_constraint(constraint));
                return refuse(format!(
                    "the minimums of parts {} to {last} add up to {sum}{place}, but the graph weighs {total}",
                    self.base
                ));
            }
        }
        Ok(own)
    }

    /// The block of each vertex in the initial partition. Unused parts become the first block.
    pub fn initial_blocks(&self, targets: &Targets) -> Option<Buffer<u32>> {
        let initial = self.initial?;
        Some(Buffer::from_fn(initial.len(), |at| self.block_of(initial[at], targets).unwrap_or(0)))
    }

    /// The ratio in force, or 0 without a previous partition.
    pub fn ratio_for(
        &self,
        graph: &Csr,
        sizes: Option<&[Idx]>,
        objective: Objective,
        targets: &Targets,
    ) -> f64 {
        let Some(previous) = self.previous else { return 0.0 };
        let block = |vertex: usize| self.block_of(previous[vertex], targets);
        let ratio = if self.ratio > 0.0 {
            self.ratio
        } else {
            ratio::default(graph, sizes, objective, targets, block)
        };
        ratio.clamp(1.0 / LARGEST_RATIO, LARGEST_RATIO)
    }

    /// The homes of the fixed vertices and of those with a previous part, at prices that count in
    /// units of the objective.
    pub fn homes(
        &self,
        targets: &Targets,
        sizes: Option<&[Idx]>,
        ratio: f64,
    ) -> Result<Homes, Error> {
        let fixed = self.fixed.filter(|fixed| fixed.iter().any(|&part| part >= self.base));
        let is_homeless = |&part: &Idx| part >= self.base && self.block_of(part, targets).is_none();
        if let Some(fixed) = fixed
            && let Some(at) = fixed.iter().position(is_homeless)
        {
            return refuse(format!("fixed[{at}] = {} is a part whose target is 0", fixed[at]));
        }
        let Some(n) = fixed.or(self.previous).map(<[Idx]>::len) else {
            return Ok(Homes::default());
        };
        Ok(Homes::from_fn(n, |vertex| {
            let block_in = |parts: Option<&[Idx]>| self.block_of(parts?[vertex], targets);
            let price = || sizes.map_or(1, |sizes| wide(sizes[vertex])) as f64 / ratio;
            let priced = || Some(Home::priced(block_in(self.previous)?, price()));
            block_in(fixed).map(Home::fixed).or_else(priced)
        }))
    }

    /// Fails unless every block can hold the `loads` of its fixed vertices, and leave the others
    /// their minimums.
    pub fn check_fixed(
        &self,
        loads: &[i64],
        totals: &[i64],
        targets: &Targets,
    ) -> Result<(), Error> {
        let ncon = targets.ncon;
        let Some(at) = (0..loads.len()).find(|&at| loads[at] > targets.limit[at]) else {
            return self.check_rest(loads, totals, targets);
        };
        refuse(format!(
            "the vertices fixed to part {}{} weigh {}{}, but it can hold at most {}",
            self.number(targets.parts[at / ncon] as usize),
            if self.groups.is_some() { " and their groups" } else { "" },
            loads[at],
            targets.name_constraint(at),
            targets.limit[at]
        ))
    }

    /// Fails if a group is fixed to two parts, or fits into none.
    pub fn check_groups(
        &self,
        grouped: &Grouped,
        homes: &Homes,
        targets: &Targets,
    ) -> Result<(), Error> {
        let (graph, ncon) = (grouped.graph.view(), targets.ncon);
        let largest = |constraint| targets.limit.iter().skip(constraint).step_by(ncon).max();
        let largest: List<i64> = (0..ncon).map(|at| largest(at).copied().unwrap_or(0)).collect();
        for group in grouped.groups() {
            let [parent, first] = group[0].map(|index| index as usize);
            let name = self.groups.map_or(0, |groups| groups[first]);
            let mut pins = group.iter().filter_map(|&[_, member]| {
                let home = homes.of(member as usize).filter(|home| home.is_fixed())?;
                let part = targets.parts[home.block as usize] as usize;
                Some((self.number(member as usize), self.number(part)))
            });
            if let Some((one, part)) = pins.next()
                && let Some((another, other_part)) = pins.find(|pin| pin.1 != part)
            {
                return refuse(format!(
                    "vertices {one} and {another} are in group {name}, but fixed to parts {part} \
                     and {other_part}"
                ));
            }
            if let Some(at) = (0..ncon).find(|&at| graph.weight_in(parent, at) > largest[at]) {
                return refuse(format!(
                    "group {name}, which holds vertex {}, weighs {}{}, but no part can hold more \
                     than {}",
                    self.number(first),
                    graph.weight_in(parent, at),
                    targets.name_constraint(at),
                    largest[at]
                ));
            }
        }
        Ok(())
    }

    fn check_rest(&self, fixed: &[i64], totals: &[i64], targets: &Targets) -> Result<(), Error> {
        for (constraint, &total) in totals.iter().enumerate().filter(|_| self.minimums.is_some()) {
            let column = (constraint..fixed.len()).step_by(targets.ncon);
            let needed: i64 = column.clone().map(|at| fixed[at].max(targets.minimum[at])).sum();
            let fullest = column.max_by_key(|&at| fixed[at] - targets.minimum[at]).unwrap_or(0);
            if needed > total {
                return refuse(format!(
                    "the fixed vertices, above all those of part {}, leave {} too little weight{} \
                     for the other parts' minimums",
                    self.number(targets.parts[fullest / targets.ncon] as usize),
                    needed - total,
                    targets.name_constraint(constraint),
                ));
            }
        }
        Ok(())
    }

    /// The size of the vertices whose previous part is not `part_of` them.
    pub fn migration(&self, sizes: Option<&[Idx]>, part_of: impl Fn(usize) -> Idx + Sync) -> i64 {
        let Some(previous) = self.previous else { return 0 };
        let moved = |vertex: usize| {
            let has_moved = previous[vertex] >= self.base && previous[vertex] != part_of(vertex);
            i128::from(has_moved) * sizes.map_or(1, |sizes| sizes[vertex] as i128)
        };
        let pieces = parallel::ranges(previous.len(), 4 * parallel::GRAIN);
        let sums = parallel::map(pieces, |vertices| vertices.map(moved).sum::<i128>());
        sums.iter().sum::<i128>().min(i64::MAX.into()) as i64
    }

    /// The caller's number of the vertex or part with this `index`.
    pub fn number(&self, index: usize) -> usize {
        index + self.base as usize
    }

    /// The block of the caller's `part`, if that is a part and has a target.
    pub fn block_of(&self, part: Idx, targets: &Targets) -> Option<u32> {
        let part = u32::try_from(part.checked_sub(self.base)?).ok()?;
        if targets.parts.get(part as usize) == Some(&part) {
            return Some(part);
        }
        targets.parts.binary_search(&part).ok().map(|block| block as u32)
    }
}
