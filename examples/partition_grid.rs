//! Partitions a grid through the Rust API, measures the result and draws it.
//!
//! `cargo run --example partition_grid`

use kmpart::{Error, EvaluateOptions, Graph, Idx, Options, Preset, evaluate, partition};

const WIDTH: Idx = 60;
const HEIGHT: Idx = 20;
const PARTS: usize = 6;

fn main() -> Result<(), Error> {
    // The neighbours of vertex v are adjncy[xadj[v]..xadj[v + 1]].
    let (mut xadj, mut adjncy) = (vec![0], Vec::new());
    for y in 0..HEIGHT {
        for x in 0..WIDTH {
            for (x, y) in [(x, y - 1), (x - 1, y), (x + 1, y), (x, y + 1)] {
                if (0..WIDTH).contains(&x) && (0..HEIGHT).contains(&y) {
                    adjncy.push(y * WIDTH + x);
                }
            }
            xadj.push(adjncy.len() as Idx);
        }
    }
    let graph = Graph::new(&xadj, &adjncy);

    let mut options = Options::default();
    options.imbalance = 0.01;
    options.preset = Preset::Strong;
    let result = partition(&graph, PARTS, &options)?;

    for row in result.parts.chunks(WIDTH as usize) {
        println!("{}", row.iter().map(Idx::to_string).collect::<String>());
    }
    let facts = evaluate(&graph, PARTS, &result.parts, &EvaluateOptions::default())?;
    println!("cut {}, volume {}, part weights {:?}", facts.cut, facts.volume, facts.weights);
    Ok(())
}
