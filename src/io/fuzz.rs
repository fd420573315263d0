//! Seeded fuzzing of every reader: damaged files must give a valid result or a fault, never a
//! panic, and the same one however they are cut into chunks.
//!
//! `KMPART_FUZZ_ROUNDS=1000000 cargo test --lib io::fuzz` runs longer.

use super::text::{bytes::Bytes, compression, encoding::Text};
use super::workers::Workers;
use super::{Format, GraphFile, MeshFile, Output, Reader, Rendering, Source, Writer, face_graph};
use crate::runtime::Idx;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use std::io::Write;

const SAMPLES: &[&str] = &[
    "% a path\n4 2\n2\n1 3\n2\n\n",
    "4 4 1\n2 5 4 1\n1 5 3 2\n2 2 4 7\n3 7 1 1\n",
    "3 2 111 2\r\n1 2 3 2 9\r\n% comment\r\n4 5 6 1 9 3 8\r\n7 8 9 2 8",
    "5 4 010\n1 2 3 4 5\n2 1\n3 1\n4 1\n5 1 # leaf\n",
    "%%MatrixMarket matrix coordinate real general\n% c\n3 3 4\n1 1 2.5\n1 2 -1\n2 1 -1\n3 2 1e3\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n",
    "# list\n0 1\n1 2\n2 0\n2 5\n",
    "from,to,weight\n1,2,3\n2,3,4\n3,2,5\n",
    ",a,b\n0,1,2\n1,2,3\n",
    "\"V1\" \"V2\"\n\"1\" ann bob\n\"2\" bob \"e ve\"\n",
    "0 1 {'weight': 2}\n1 2 {}\n",
    "% bip positive\n% 2 2 3\n1 3 2 1000000000\n2 1 1 1000000001\n",
    "3 1\n4 1 2 3\n5 2 3 4\n6 3 4 5 6\n",
    "0\n1\n1\n2\n",
    "0-1 = 0.2\n2:0-1 = .1\n",
];

const MESHES: [&str; 10] = [
    include_str!("../../tests/program/meshes/strip-1.msh"),
    include_str!("../../tests/program/meshes/strip-4.0.msh"),
    include_str!("../../tests/program/meshes/strip-polydata.vtk"),
    include_str!("../../tests/program/meshes/strip.vtp"),
    include_str!("../../tests/program/meshes/lattice.vtk"),
    include_str!("../../tests/program/meshes/polyhedra.vtk"),
    include_str!("../../tests/program/meshes/strip.msh"),
    include_str!("../../tests/program/meshes/strip-2.2.msh"),
    include_str!("../../tests/program/meshes/strip.vtk"),
    include_str!("../../tests/program/meshes/strip.vtu"),
];
/// A cube with two more volumes on it, with binary data of every kind.
const BINARY_MESHES: [&[u8]; 6] = [
    include_bytes!("../../tests/program/meshes/cube.msh"),
    include_bytes!("../../tests/program/meshes/cube-2.2.msh"),
    include_bytes!("../../tests/program/meshes/cube.vtk"),
    include_bytes!("../../tests/program/meshes/cube-zlib.vtu"),
    include_bytes!("../../tests/program/meshes/cube-lz4.vtu"),
    include_bytes!("../../tests/program/meshes/cube-xz.vtu"),
];

#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b" ", b"\n", b"\r", b"\t", b"%", b"#", b",", b";", b"-", b":", b"=", b".", b"\0", b"\xff\xfe",
    b"\xef\xbb\xbf", b"\x1a", b"0", b"1", b"2", b" 3", b" 1 1", b"\n\n", b"e9", b"nan", b"{}", b"\"",
    b"99999999", b"2147483647", b"4294967297", b"9223372036854775807", b"18446744073709551616",
];

fn rounds() -> u64 {
    std::env::var("KMPART_FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap())
}

fn damage(bytes: &mut Vec<u8>, random: &mut Random) {
    for _ in 0..random.random_range(1..4) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + random.random_range(0..4));
        let replacement = match random.random_range(0..12) {
            0 => {
                bytes.truncate(end);
                Vec::new()
            }
            1 => vec![random.random(); end - start],
            2 => Vec::new(),
            3 => bytes[random.random_range(0..=start)..end].to_vec(),
            _ => FRAGMENTS[random.random_range(0..FRAGMENTS.len())].to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
}

/// The library's own check is the judge: it refuses asymmetry and anything out of range.
fn assert_valid(graph: &GraphFile, text: &str) {
    let n = graph.vertex_count();
    let has_loop = (0..n).any(|vertex| graph.edges(vertex).any(|edge| edge.0 == vertex));
    assert!(!has_loop && graph.xadj[n] as usize == graph.adjncy.len(), "{text:?}");
    if let Err(error) = crate::evaluate(&graph.graph(), 1, &vec![0; n], &Default::default()) {
        assert!(error.to_string().contains("more than 2^60"), "{error} for {text:?}");
    }
}

#[test]
fn damaged_texts_give_a_valid_result_or_a_fault() {
    let mut accepted = 0;
    for seed in 0..rounds() {
        let mut random = Random::seed_from_u64(seed);
        let mut bytes = SAMPLES[random.random_range(0..SAMPLES.len())].as_bytes().to_vec();
        damage(&mut bytes, &mut random);
        let Ok(text) = Text::decode(Bytes::Borrowed(&bytes)) else { continue };
        let shown = String::from_utf8_lossy(&text);
        let source = Source::Memory(&bytes);
        let reader =
            if random.random() { Reader::new().with_repeats_merged() } else { Reader::new() };
        let [whole, chunked] = [1 << 20, random.random_range(0..12)].map(|chunk_bytes| {
            let mut reader = reader;
            reader.workers = Workers { threads: 1, chunk_bytes };
            reader
        });
        for format in
            [None, Some(Format::Metis), Some(Format::MatrixMarket), Some(Format::EdgeList)]
        {
            let graph = whole.with_format(format).graph(source);
            assert_eq!(graph, chunked.with_format(format).graph(source), "{shown:?}");
            accepted += u64::from(graph.is_ok());
            match graph {
                Ok(graph) => assert_valid(&graph, &shown),
                Err(error) => assert!(error.line() <= Some(shown.lines().count().max(1))),
            }
        }
        let mesh = whole.mesh(source);
        assert_eq!(mesh, chunked.mesh(source), "{shown:?}");
        if let Ok(mesh) = mesh {
            assert!(crate::nodal_graph(&mesh.mesh(), 1).is_ok(), "{shown:?}");
        }
        if let Ok(parts) = whole.partition(source, 4, Some(3)) {
            assert!(parts.len() == 4 && parts.iter().all(|part| (0..3).contains(part)));
        }
        if let Ok(shares) = whole.targets(source, 4, 2) {
            assert!(shares.iter().all(|share| share.is_finite() && *share >= 0.0), "{shown:?}");
        }
    }
    assert!(accepted > rounds() / 10, "the damage leaves too few files readable");
}

/// Writes a mesh in some way; what is written as a mesh must give the same graph.
fn assert_writable(mesh: &MeshFile, rendering: Rendering, seed: u64) {
    let parts: Vec<Idx> = (0..mesh.element_count() as Idx).collect();
    let (graph, mut bytes) = (face_graph(mesh, 1).unwrap(), Vec::new());
    let written = Writer::new().write(&mut bytes, Output::Mesh(mesh, &parts, rendering));
    if written.is_ok() && rendering == Rendering::Vtu {
        let copy = Reader::new().mesh(Source::Memory(&bytes)).unwrap();
        assert_eq!(face_graph(&copy, 1), Ok(graph), "{seed}");
    }
}

#[test]
fn damaged_meshes_give_a_valid_mesh_or_a_fault() {
    let samples: Vec<&[u8]> = MESHES.map(str::as_bytes).into_iter().chain(BINARY_MESHES).collect();
    let reader = Reader::new().with_threads(1).with_original_kept();
    assert!(samples.iter().all(|sample| reader.mesh(Source::Memory(sample)).is_ok()));
    let mut accepted = 0;
    for seed in 0..rounds() {
        let mut random = Random::seed_from_u64(seed);
        let mut bytes = samples[seed as usize % samples.len()].to_vec();
        damage(&mut bytes, &mut random);
        let Ok(mesh) = reader.mesh(Source::Memory(&bytes)) else { continue };
        if mesh.geometry.is_some() {
            accepted += 1;
            // A picture takes as long as a thousand meshes.
            let rendering = match accepted % 400 {
                0 => Rendering::Png,
                100 | 200 | 300 => Rendering::Svg,
                turn => [Rendering::Vtu, Rendering::Gmsh][turn as usize % 2],
            };
            assert_writable(&mesh, rendering, seed);
        }
    }
    assert!(accepted > rounds() / 50, "the damage leaves too few files readable");
}

#[test]
fn damaged_streams_never_give_another_text() {
    const TEXT: &[u8] = b"3 2\n2\n1 3\n2\n";
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    gzip.write_all(TEXT).unwrap();
    let xz = include_bytes!("../../tests/program/path.graph.xz").to_vec();
    let streams = [gzip.finish().unwrap(), xz];
    for seed in 0..rounds() / 10 {
        let mut random = Random::seed_from_u64(seed);
        let mut bytes = streams[seed as usize % 2].clone();
        damage(&mut bytes, &mut random);
        if let Ok(text) = compression::decompress(Bytes::Owned(bytes.clone()), Some(1 << 20)) {
            // With its first bytes gone a stream passes for text, and a doubled one is two.
            let is_whole = !text.is_empty() && text.chunks(TEXT.len()).all(|copy| copy == TEXT);
            assert!(is_whole || *text == *bytes, "{bytes:?}");
        }
    }
}
