use super::{DistributedMesh, dual_graph};
use crate::distributed::{ThreadRank, Transport, on_threads};
use crate::mesh::Mesh;
use crate::runtime::{Error, Idx, random};

type Rows = Vec<Vec<Idx>>;

/// This rank's rows, counted from 0. Rank `r` holds the elements from `firsts[r]` on.
fn own_rows(
    rank: &ThreadRank,
    elements: &Rows,
    firsts: &[usize],
    ncommon: usize,
    base: Idx,
) -> Result<Rows, Error> {
    let own = &elements[firsts[rank.rank()]..firsts[rank.rank() + 1]];
    let (mut eptr, eind) = (vec![base], own.concat());
    own.iter().for_each(|nodes| eptr.push(eptr[eptr.len() - 1] + nodes.len() as Idx));
    let elmdist: Vec<Idx> = firsts.iter().map(|&first| first as Idx + base).collect();
    let mesh = DistributedMesh::new(&elmdist, Mesh::new(&eptr, &eind));
    let dual = dual_graph(rank, &mesh, ncommon, 1)?;
    let row = |ends: &[Idx]| &dual.adjncy[(ends[0] - base) as usize..(ends[1] - base) as usize];
    Ok(dual.xadj.windows(2).map(|ends| row(ends).iter().map(|at| at - base).collect()).collect())
}

fn by_definition(elements: &Rows, ncommon: usize) -> Rows {
    let overlap = |one: usize, other: usize| -> usize {
        let matches = |node| elements[other].iter().filter(|&theirs| theirs == node).count();
        elements[one].iter().map(matches).sum()
    };
    let all = 0..elements.len();
    let row = |one| all.clone().filter(move |&at| at != one && overlap(one, at) >= ncommon.max(1));
    all.clone().map(|one| row(one).map(|other| other as Idx).collect()).collect()
}

/// Quadrilaterals on a square, listed in a scattered order.
fn scattered_quadrilaterals(side: usize) -> Rows {
    let corner = |at: usize| (at / side * (side + 1) + at % side) as Idx;
    let mut order: Vec<_> = (0..side * side).collect();
    order.sort_by_key(|&at| random::hash(1, at as u64));
    let steps = [0, 1, side as Idx + 2, side as Idx + 1];
    order.into_iter().map(|at| steps.map(|step| corner(at) + step).to_vec()).collect()
}

#[test]
fn random_meshes_get_the_graph_of_the_definition() {
    for seed in 0..150 {
        let mut calls = 0;
        let mut draw =
            |bound: usize| random::below(random::hash(seed, (calls, calls += 1).0), bound);
        let (count, nodes, ncommon) = (draw(80), 1 + draw(30), draw(6));
        let (stride, repeats) = ([1, 300, Idx::MAX / 31][draw(3)], draw(3) == 0);
        let mut element = |_| {
            let mut own: Vec<Idx> =
                (0..draw(9)).map(|_| stride * (1 + draw(nodes) as Idx)).collect();
            if !repeats {
                own.sort();
                own.dedup();
            }
            own
        };
        let elements: Rows = (0..count).map(&mut element).collect();
        let ranks = if seed % 50 == 0 { 64 } else { 1 + draw(8) };
        let mut firsts: Vec<_> = (1..ranks).map(|_| draw(count + 1)).chain([0, count]).collect();
        firsts.sort();
        let base = draw(2) as Idx;
        let rows =
            on_threads(ranks, |rank| own_rows(rank, &elements, &firsts, ncommon, base).unwrap());
        assert_eq!(rows.concat(), by_definition(&elements, ncommon), "seed {seed}");
    }
}

#[test]
fn a_rank_sends_a_few_times_its_share_of_a_scattered_mesh() {
    let (elements, ranks) = (scattered_quadrilaterals(200), 16);
    let firsts: Vec<_> = (0..=ranks).map(|rank| rank * elements.len() / ranks).collect();
    let outcomes = on_threads(ranks, |rank| {
        let rows = own_rows(rank, &elements, &firsts, 2, 0).unwrap();
        (rows.concat().len(), rank.traffic().message_bytes as usize / size_of::<Idx>())
    });
    assert_eq!(outcomes.iter().map(|outcome| outcome.0).sum::<usize>(), 4 * 200 * 199);
    let share = 5 * elements.len() / ranks;
    assert!(outcomes.iter().all(|outcome| outcome.1 <= 10 * share), "{outcomes:?}");
}

#[test]
fn a_failure_at_any_step_reaches_all_ranks() {
    let elements = scattered_quadrilaterals(6);
    let failures = (0..).take_while(|&step| {
        let outcomes = on_threads(3, |rank| {
            if rank.rank() == step as usize % 3 {
                rank.fail_after(step, Error::OutOfMemory);
            }
            own_rows(rank, &elements, &[0, 10, 10, 36], 2, 0).err()
        });
        assert_eq!(outcomes, vec![outcomes[0].clone(); 3]);
        outcomes[0] == Some(Error::OutOfMemory)
    });
    assert!(failures.count() >= 5);
}
