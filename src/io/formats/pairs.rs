//! What Matrix Market files and edge lists share: a line for each edge, in any order.

use super::limits::too_many_entries;
use super::symmetrise::{self, Repairs, Repeats};
use crate::io::contents::GraphFile;
use crate::io::format::Format;
use crate::io::text::cursor::{Cursor, Fault};
use crate::io::workers::Workers;
use crate::runtime::Idx;

/// One line: two vertices as the file numbers them, and a weight.
pub struct Pair {
    pub ends: [u32; 2],
    pub weight: Idx,
}

/// The lines of a file, chunk by chunk.
pub struct Pairs(Vec<Vec<Pair>>);

impl From<Vec<Pair>> for Pairs {
    fn from(pairs: Vec<Pair>) -> Self {
        Self(vec![pairs])
    }
}

impl Pairs {
    /// Parses the lines in parallel. `parse_line` reads one, and moves on to the next.
    pub fn parse(
        body: Cursor,
        workers: Workers,
        parse_line: impl Fn(&mut Cursor) -> Result<Pair, Fault> + Sync,
    ) -> Result<Self, Fault> {
        Self::parse_chunks(body, workers, |mut chunk| {
            std::iter::from_fn(|| chunk.find_fields().then(|| parse_line(&mut chunk))).collect()
        })
    }

    /// Parses runs of whole lines in parallel.
    pub fn parse_chunks(
        body: Cursor,
        workers: Workers,
        parse_chunk: impl Fn(Cursor) -> Result<Vec<Pair>, Fault> + Sync,
    ) -> Result<Self, Fault> {
        let chunks = workers.map(body.chunks(workers.chunk_bytes).into_iter(), parse_chunk);
        chunks.into_iter().collect::<Result<_, _>>().map(Self)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Pair> {
        self.0.iter().flatten()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Pair> {
        self.0.iter_mut().flatten()
    }

    /// The symmetric graph on `n` vertices, which the file counts from `base`. Its rows are sorted,
    /// so the order of the lines has no effect on the result.
    pub fn into_graph(
        self,
        format: Format,
        n: usize,
        base: usize,
        repeats: Repeats,
    ) -> Result<(GraphFile, Repairs), String> {
        let (count, is_weighted) = (self.iter().count(), repeats == Repeats::AddUp);
        Idx::try_from(count).map_err(|_| too_many_entries(count))?;
        let arc = |&Pair { ends: [u, v], weight }| (u as usize - base, v as usize - base, weight);
        let mut graph = symmetrise::from_arcs(format, n, is_weighted, || self.iter().map(arc));
        drop(self);
        let repairs = symmetrise::symmetrise(&mut graph, repeats, base)?;
        Ok((symmetrise::transpose(&graph), repairs))
    }
}
