//! Prints `mesh.graph`: the nodes and edges of a triangulated plate with a hole, finer near the hole.
//!
//! `cargo run --example generate_mesh > examples/mesh.graph`

use delaunator::{Point, triangulate};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;

const WIDTH: f64 = 2.0;
const HOLE: Point = Point { x: 0.6, y: 0.5 };
const HOLE_RADIUS: f64 = 0.18;
/// The distance between nodes at the hole, and how fast it grows away from it.
const FINEST_SPACING: f64 = 0.007;
const GRADING: f64 = 0.03;
/// Enough throws to leave no large gap.
const THROWS: usize = 200_000;

fn distance(a: &Point, b: &Point) -> f64 {
    ((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)).sqrt()
}

/// Throws points at the plate, and keeps those that are far enough from all others.
fn scatter() -> Vec<Point> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut points: Vec<Point> = Vec::new();
    for _ in 0..THROWS {
        // Throws that miss the plate by a little land on its rim, which keeps the rim straight.
        let mut throw = |size: f64| random.random_range(-0.02..size + 0.02).clamp(0.0, size);
        let point = Point { x: throw(WIDTH), y: throw(1.0) };
        let from_hole = distance(&point, &HOLE) - HOLE_RADIUS;
        let spacing = FINEST_SPACING + GRADING * from_hole;
        if from_hole >= 0.0 && points.iter().all(|other| distance(&point, other) >= spacing) {
            points.push(point);
        }
    }
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    points
}

fn main() {
    let points = scatter();
    let mut neighbours = vec![BTreeSet::new(); points.len()];
    for corners in triangulate(&points).triangles.chunks(3) {
        for (u, v) in [(0, 1), (1, 2), (2, 0)].map(|(from, to)| (corners[from], corners[to])) {
            let (a, b) = (&points[u], &points[v]);
            let middle = Point { x: (a.x + b.x) / 2.0, y: (a.y + b.y) / 2.0 };
            let longest = 4.0
                * (FINEST_SPACING + GRADING * (distance(&middle, &HOLE) - HOLE_RADIUS).max(0.0));
            // The long edges are those that span the hole.
            if distance(a, b) < longest {
                neighbours[u].insert(v + 1);
                neighbours[v].insert(u + 1);
            }
        }
    }
    println!("% A triangulated plate with a hole, made by generate_mesh.rs");
    println!("{} {}", points.len(), neighbours.iter().map(BTreeSet::len).sum::<usize>() / 2);
    for row in neighbours {
        println!("{}", row.iter().map(usize::to_string).collect::<Vec<_>>().join(" "));
    }
}
