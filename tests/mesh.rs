//! The graphs and partitions of meshes, against their definitions.

use kmpart::{
    Error, Idx, Mesh, MeshGraph, Options, dual_graph, nodal_graph, partition_mesh_dual,
    partition_mesh_nodal,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

/// Elements as lists of nodes that count from 0.
type Cells = Vec<Vec<Idx>>;

fn flatten(lists: &[Vec<Idx>], base: Idx) -> (Vec<Idx>, Vec<Idx>) {
    let (mut offsets, mut items) = (vec![base], Vec::new());
    for list in lists {
        items.extend(list.iter().map(|item| item + base));
        offsets.push(items.len() as Idx + base);
    }
    (offsets, items)
}

fn arrays(graph: Result<MeshGraph, Error>) -> (Vec<Idx>, Vec<Idx>) {
    let graph = graph.unwrap();
    (graph.xadj, graph.adjncy)
}

fn dual_by_definition(cells: &Cells, ncommon: usize) -> Cells {
    let adjacent = |a: &[Idx], b: &[Idx]| {
        let shared: usize = a.iter().map(|x| b.iter().filter(|&y| x == y).count()).sum();
        shared >= 1 && shared >= ncommon.min(a.len() - 1).min(b.len() - 1)
    };
    let row = |a: usize| {
        let others = (0..cells.len()).filter(|&b| a != b && adjacent(&cells[a], &cells[b]));
        others.map(|b| b as Idx).collect()
    };
    (0..cells.len()).map(row).collect()
}

fn nodal_by_definition(cells: &Cells, nn: usize) -> Cells {
    let mut rows = vec![BTreeSet::new(); nn];
    for cell in cells {
        for &node in cell {
            rows[node as usize].extend(cell.iter().filter(|&&other| other != node));
        }
    }
    rows.into_iter().map(Vec::from_iter).collect()
}

/// A random mesh with repeated nodes, elements from empty to huge, and up to three hubs (nodes that
/// many elements share).
fn random_cells(seed: u64, nn: Idx) -> Cells {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (hubs, least) = ((seed % 4) as Idx, rng.random_range(0..5));
    let most = least + rng.random_range(0..5);
    let cell = |at: usize| {
        let size =
            if at == 7 && seed.is_multiple_of(3) { 900 } else { rng.random_range(least..=most) };
        let (centre, spread) = (rng.random_range(0..nn), 8.max(size));
        let corner = |corner: Idx| match rng.random_range(0..20) {
            0 if hubs > 0 && seed % 8 < 4 => rng.random_range(0..hubs),
            1..17 if corner < hubs => corner,
            _ => (centre + rng.random_range(0..spread)) % nn,
        };
        (0..size).map(corner).collect()
    };
    (0..450).map(cell).collect()
}

fn quadrilaterals(side: Idx) -> Cells {
    let corner = |at: Idx| at / side * (side + 1) + at % side;
    (0..side * side).map(corner).map(|at| vec![at, at + 1, at + side + 2, at + side + 1]).collect()
}

fn counts(parts: &[Idx], k: usize, base: Idx) -> Vec<usize> {
    let mut counts = vec![0; k];
    parts.iter().for_each(|&part| counts[(part - base) as usize] += 1);
    counts
}

#[test]
fn graphs_have_exactly_the_defined_edges() {
    for seed in 0..64 {
        let (nn, base) = (40 + 30 * (seed % 7), (seed / 8 % 2) as Idx);
        let cells = random_cells(seed as u64, nn as Idx);
        let (eptr, eind) = flatten(&cells, base);
        let mesh = Mesh::new(&eptr, &eind).with_node_count(nn + 2);
        for ncommon in [0, 1, 2, 3, 4, 300] {
            let expected = flatten(&dual_by_definition(&cells, ncommon), base);
            assert!(arrays(dual_graph(&mesh, ncommon, 1)) == expected, "{seed}, {ncommon}");
        }
        let expected = flatten(&nodal_by_definition(&cells, nn + 2), base);
        assert!(arrays(nodal_graph(&mesh, 1)) == expected, "{seed}");
    }
}

#[test]
fn large_graphs_are_right_on_any_number_of_threads() {
    let side = 150;
    let cells = quadrilaterals(side);
    let beside = |at: Idx| {
        let (x, y) = (at % side, at / side);
        let around = [(y > 0, -side), (x > 0, -1), (x < side - 1, 1), (y < side - 1, side)];
        around.iter().filter(|step| step.0).map(|step| at + step.1).collect()
    };
    let dual = flatten(&(0..side * side).map(beside).collect::<Cells>(), 0);
    let nodal = flatten(&nodal_by_definition(&cells, (side as usize + 1).pow(2)), 0);
    let (eptr, eind) = flatten(&cells, 0);
    for threads in [1, 2, 7] {
        assert!(arrays(dual_graph(&Mesh::new(&eptr, &eind), 2, threads)) == dual);
        assert!(arrays(nodal_graph(&Mesh::new(&eptr, &eind), threads)) == nodal);
    }
}

#[test]
fn a_path_scattered_over_many_nodes_has_the_right_graphs() {
    // Enough nodes that their numbers need a fourth byte, and elements for several chunks.
    let (n, spread) = (20_000, 840);
    let node = |at: Idx| at * 7919 % (n + 1) * spread;
    let cells: Cells = (0..n).map(|at| vec![node(at), node(at + 1)]).collect();
    let (eptr, eind) = flatten(&cells, 0);
    let mesh = Mesh::new(&eptr, &eind);
    let beside = |at: Idx, last: Idx| {
        [at - 1, at + 1].into_iter().filter(move |&at| (0..=last).contains(&at))
    };
    let path: Cells = (0..n).map(|at| beside(at, n - 1).collect()).collect();
    assert!(arrays(dual_graph(&mesh, 1, 3)) == flatten(&path, 0));

    let (xadj, adjncy) = arrays(nodal_graph(&mesh, 3));
    assert_eq!(adjncy.len(), 2 * n as usize);
    for at in 0..=n {
        let row = xadj[node(at) as usize] as usize..xadj[node(at) as usize + 1] as usize;
        assert!(adjncy[row].iter().eq(&BTreeSet::from_iter(beside(at, n).map(node))), "{at}");
    }
}

#[test]
fn rows_that_fill_many_blocks_keep_their_order() {
    let n = 1500;
    let (eptr, eind) = flatten(&(0..n).map(|at| vec![0, at + 1]).collect::<Cells>(), 1);
    let clique: Cells = (0..n).map(|at| (0..at).chain(at + 1..n).collect()).collect();
    assert!(arrays(dual_graph(&Mesh::new(&eptr, &eind), 1, 0)) == flatten(&clique, 1));
}

#[test]
fn nodes_in_every_element_cost_no_more_than_the_output() {
    let n = 300_000;
    for hubs in 1..=2 {
        let fan = |at: Idx| (0..hubs).chain([hubs + at, hubs + at + 1]).collect();
        let (eptr, eind) = flatten(&(0..n).map(fan).collect::<Cells>(), 0);
        let mesh = Mesh::new(&eptr, &eind);
        let path = dual_graph(&mesh, hubs as usize + 1, 0).unwrap();
        assert_eq!(path.adjncy.len(), 2 * (n as usize - 1));
        assert_eq!(nodal_graph(&mesh, 0).unwrap().xadj[1], n + hubs);
        assert_eq!(dual_graph(&mesh, hubs as usize, 0), Err(Error::OutOfMemory));
    }
}

#[test]
fn an_element_with_every_node_costs_no_more_than_the_output() {
    let n = 300_000;
    let mut cells: Cells = (0..n).map(|at| vec![at, at + 1, at + 2]).collect();
    cells.push((0..n + 2).collect());
    let (eptr, eind) = flatten(&cells, 0);
    let mesh = Mesh::new(&eptr, &eind);
    assert_eq!(dual_graph(&mesh, 2, 0).unwrap().adjncy.len(), 4 * n as usize - 2);
    assert_eq!(nodal_graph(&mesh, 0), Err(Error::OutOfMemory));
}

#[test]
fn empty_meshes_have_empty_graphs() {
    for eptr in [&[][..], &[0]] {
        let mesh = Mesh::new(eptr, &[]);
        assert_eq!(arrays(dual_graph(&mesh, 1, 0)), (vec![0], vec![]));
        assert_eq!(arrays(nodal_graph(&mesh.with_node_count(2), 0)), (vec![0; 3], vec![]));
        let result = partition_mesh_dual(&mesh.with_node_count(2), 1, 2, &Options::default());
        assert_eq!(result.unwrap().node_parts, [0, 1]);
    }
}

#[test]
fn bad_input_is_named() {
    let cases: [(&[Idx], &[Idx], &str); 6] = [
        (&[2, 4], &[0, 1], "eptr[0] = 2 must be 0, or 1 to count from 1"),
        (&[0, 3, 2], &[0, 1, 2], "eptr[2] = 2 is less than eptr[1] = 3"),
        (&[0, 3], &[0, 1], "eind has 2 entries, but 3 are needed"),
        (&[0, 3], &[0, 3, 1], "eind[1] = 3 is not a node from 0 to 2"),
        (&[0, 3], &[0, 1, -1], "eind[2] = -1 is not a node from 0 to 2"),
        (&[1, 4], &[0, 1, 2], "eind[0] = 0 is not a node from 1 to 3"),
    ];
    for (eptr, eind, message) in cases {
        let mesh = Mesh::new(eptr, eind).with_node_count(3);
        assert_eq!(dual_graph(&mesh, 1, 0), Err(Error::Input(message.into())));
        let result = partition_mesh_nodal(&mesh, 2, &Options::default());
        assert_eq!(result, Err(Error::Input(message.into())));
    }
}

#[test]
fn the_derived_partition_follows_its_members_and_is_balanced() {
    let (cells, k, unused) = (quadrilaterals(120), 7, 50);
    let nn = 121 * 121 + unused;
    for base in [0, 1] {
        let (eptr, eind) = flatten(&cells, base);
        let mesh = Mesh::new(&eptr, &eind).with_node_count(nn);
        let on = |threads| {
            let mut options = Options::default();
            options.threads = threads;
            let dual = partition_mesh_dual(&mesh, 2, k, &options).unwrap();
            let nodal = partition_mesh_nodal(&mesh, k, &options).unwrap();
            [dual, nodal].map(|result| (result.element_parts, result.node_parts))
        };
        let [dual, nodal] = on(1);
        assert!(on(3) == [dual.clone(), nodal.clone()]);

        let mut follows = vec![false; nn - unused];
        for (element, cell) in cells.iter().enumerate() {
            cell.iter()
                .for_each(|&at| follows[at as usize] |= dual.1[at as usize] == dual.0[element]);
            assert!(cell.iter().any(|&at| nodal.1[at as usize] == nodal.0[element]));
        }
        assert!(!follows.contains(&false));
        for parts in [&dual.0, &dual.1, &nodal.0, &nodal.1] {
            let largest = counts(parts, k, base).into_iter().max().unwrap();
            assert!(largest * k * 100 <= parts.len() * 104, "{largest} of {}", parts.len());
        }
    }
}

/// Six tetrahedra to each of `side` cubed cubes.
fn tetrahedra(side: Idx) -> Cells {
    let steps = [1, side + 1, (side + 1) * (side + 1)];
    let cube = |at: Idx| {
        let first = at % side + at / side % side * steps[1] + at / (side * side) * steps[2];
        [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)].map(|(a, b)| {
            let last = first + steps.iter().sum::<Idx>();
            vec![first, first + steps[a], first + steps[a] + steps[b], last]
        })
    };
    (0..side.pow(3)).flat_map(cube).collect()
}

fn largest_over_mean(parts: &[Idx], k: usize) -> f64 {
    (counts(parts, k, 0).into_iter().max().unwrap() * k) as f64 / parts.len() as f64
}

#[test]
fn the_derived_partition_of_tetrahedra_is_even() {
    let (eptr, eind) = flatten(&tetrahedra(18), 0);
    let mesh = Mesh::new(&eptr, &eind);
    for k in [16, 64] {
        let nodes = partition_mesh_dual(&mesh, 3, k, &Options::default()).unwrap().node_parts;
        let elements = partition_mesh_nodal(&mesh, k, &Options::default()).unwrap().element_parts;
        let ratios = [nodes, elements].map(|parts| largest_over_mean(&parts, k));
        assert!(ratios.iter().all(|&ratio| ratio <= 1.03), "k = {k}: {ratios:?}");
    }
}

#[test]
fn unused_nodes_leave_both_partitions_even() {
    // The elements use every tenth node.
    let spread = |cell: &Vec<Idx>| cell.iter().map(|node| 10 * node + 3).collect();
    let (eptr, eind) = flatten(&quadrilaterals(60).iter().map(spread).collect::<Cells>(), 0);
    let mesh = Mesh::new(&eptr, &eind).with_node_count(10 * 61 * 61);
    let result = partition_mesh_nodal(&mesh, 8, &Options::default()).unwrap();
    assert!(largest_over_mean(&result.element_parts, 8) <= 1.03);
    assert!(largest_over_mean(&result.node_parts, 8) <= 1.001);
    let graph = nodal_graph(&mesh, 1).unwrap();
    let figures = kmpart::evaluate(&graph.graph(), 8, &result.node_parts, &Default::default());
    assert_eq!(figures.unwrap().cut, result.report.cut);
    assert!(
        (1.0 + result.report.imbalance - largest_over_mean(&result.node_parts, 8)).abs() < 1e-9
    );
}

#[test]
fn progress_stays_on_the_calling_thread_and_can_cancel() {
    let (eptr, eind) = flatten(&quadrilaterals(100), 0);
    let caller = std::thread::current().id();
    let listener = |progress: kmpart::Progress| {
        assert_eq!(std::thread::current().id(), caller);
        if progress.fraction < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let mut options = Options::default();
    options.threads = 2;
    let mesh = Mesh::new(&eptr, &eind);
    assert_eq!(partition_mesh_nodal(&mesh, 4, &options).unwrap().report.threads, 2);
    options.progress = Some(&listener);
    assert_eq!(partition_mesh_nodal(&mesh, 4, &options), Err(Error::Cancelled));
}
