use super::partition_points;
use crate::distributed::{Transport, on_threads};
use crate::runtime::{Error, Idx, Real, random};

/// The parts of all points, of which rank `r` holds those from `firsts[r]` up to `firsts[r + 1]`.
fn parts(xyz: &[Real], dimensions: usize, k: usize, firsts: &[usize]) -> Result<Vec<Idx>, Error> {
    let outcomes = on_threads(firsts.len() - 1, |rank| {
        let at = rank.rank();
        let mut parts = vec![-1; firsts[at + 1] - firsts[at]];
        let own = &xyz[firsts[at] * dimensions..firsts[at + 1] * dimensions];
        partition_points(rank, own, dimensions, k, &mut parts).map(|()| parts)
    });
    assert!(outcomes.iter().all(|outcome| outcome.as_ref().err() == outcomes[0].as_ref().err()));
    outcomes.into_iter().collect::<Result<Vec<_>, _>>().map(|parts| parts.concat())
}

#[test]
fn counts_are_equal_however_the_points_are_spread() {
    for seed in 0..60 {
        let draw = |what: u64, bound: usize| random::below(random::hash(seed, what), bound);
        let (n, dimensions, k) = (draw(0, 400), 1 + draw(1, 3), 1 + draw(2, 20));
        // Few different values make ties; the scales reach the ends of the range of reals.
        let (values, scale) = ([1, 3, 1000][draw(3, 3)], [1e-40, 1.0, 3e35][draw(4, 3)]);
        let value = |at| (draw(100 + at as u64, values) as Real - (values / 2) as Real) * scale;
        let xyz: Vec<Real> = (0..n * dimensions).map(value).collect();
        let mut firsts: Vec<_> = (0..draw(5, 9)).map(|at| draw(10 + at as u64, n + 1)).collect();
        firsts.extend([0, n]);
        firsts.sort();

        let found = parts(&xyz, dimensions, k, &firsts).unwrap();
        assert_eq!(found, parts(&xyz, dimensions, k, &[0, n]).unwrap(), "seed {seed}");
        for part in 0..k {
            let count = found.iter().filter(|&&own| own == part as Idx).count();
            assert_eq!(count, n * (part + 1) / k - n * part / k, "seed {seed}");
        }
    }
}

#[test]
fn a_long_box_is_cut_into_cubes() {
    let cells = (0..4 * 32 * 8).map(|at| [at % 4, at / 4 % 32, at / 128]);
    let xyz: Vec<Real> = cells.clone().flatten().map(|value| value as Real - 9.5).collect();
    let found = parts(&xyz, 3, 16, &[0, 0, 700, 1024]).unwrap();
    let mut cubes: Vec<_> =
        cells.zip(found).map(|([_, y, z], part)| (y / 4, z / 4, part)).collect();
    cubes.sort();
    cubes.dedup();
    assert_eq!(cubes.len(), 16);
}

#[test]
fn a_coordinate_that_is_not_finite_is_named() {
    let error = parts(&[0.0, 1.0, 2.0, Real::NAN], 1, 2, &[0, 2, 4]).unwrap_err();
    assert_eq!(error.to_string(), "rank 1: xyz[1] = NaN is not finite");
}
