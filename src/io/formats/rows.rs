//! The body of METIS's graph and mesh files: a line for each row, some weights and then a list.
//!
//! A first parallel pass counts what each chunk holds and a second parses it straight into place.
//! So nothing is copied, and the arrays are sized by the file's contents, never by its header.

use super::limits::too_many_entries;
use crate::io::text::cursor::{Cursor, Fault};
use crate::io::workers::Workers;
use crate::runtime::Idx;

/// What a line holds.
#[derive(Clone, Copy)]
pub struct Layout {
    /// What a row is called in messages.
    pub row_name: &'static str,
    /// What an entry of its list is called.
    pub entry_name: &'static str,
    /// The number of rows that the header announces.
    pub rows: usize,
    pub has_size: bool,
    pub weights_per_row: usize,
    pub has_entry_weights: bool,
    /// Entries count from 1 up to this.
    pub largest_entry: u64,
}

impl Layout {
    /// The number of fields before the list.
    pub fn leading_fields(&self) -> usize {
        usize::from(self.has_size) + self.weights_per_row
    }
}

/// The rows that the file holds, which may be fewer than announced. Entries count from 0.
pub struct Rows {
    pub offsets: Vec<Idx>,
    pub entries: Vec<Idx>,
    pub entry_weights: Option<Vec<Idx>>,
    pub weights: Option<Vec<Idx>>,
    pub sizes: Option<Vec<Idx>>,
    /// The first line after the announced rows, if there is one.
    pub surplus: Option<Fault>,
}

/// The slices of the arrays in [`Rows`] that one chunk of the text fills.
struct ChunkOutput<'a> {
    entries_before: usize,
    ends: &'a mut [Idx],
    entries: &'a mut [Idx],
    entry_weights: &'a mut [Idx],
    weights: &'a mut [Idx],
    sizes: &'a mut [Idx],
}

/// Parses the lines after a header, which has been checked against the size of the file.
pub fn parse(body: Cursor, layout: Layout, workers: Workers) -> Result<Rows, Fault> {
    let chunks = body.chunks(workers.chunk_bytes);
    let mut counts = workers.map(chunks.iter(), |&chunk| count(chunk, &layout));
    let (mut rows, mut entries) = (0, 0);
    for (chunk_rows, chunk_entries) in &mut counts {
        *chunk_rows = (*chunk_rows).min(layout.rows - rows);
        rows += *chunk_rows;
        entries += *chunk_entries;
    }
    if Idx::try_from(entries).is_err() {
        return Err(body.fault_at_end(too_many_entries(entries)));
    }

    let mut all = Rows {
        offsets: zeros(rows + 1),
        entries: zeros(entries),
        entry_weights: layout.has_entry_weights.then(|| zeros(entries)),
        weights: (layout.weights_per_row > 0).then(|| zeros(rows * layout.weights_per_row)),
        sizes: layout.has_size.then(|| zeros(rows)),
        surplus: None,
    };
    let mut rest = ChunkOutput {
        entries_before: 0,
        ends: &mut all.offsets[1..],
        entries: &mut all.entries,
        entry_weights: all.entry_weights.as_deref_mut().unwrap_or_default(),
        weights: all.weights.as_deref_mut().unwrap_or_default(),
        sizes: all.sizes.as_deref_mut().unwrap_or_default(),
    };
    let outputs = counts.iter().map(|&(rows, entries)| rest.split_off(rows, entries, &layout));
    let outcomes =
        workers.map(chunks.iter().zip(outputs), |(&chunk, output)| output.fill(chunk, &layout));
    all.surplus = outcomes.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().next();
    let entries = all.offsets[rows] as usize;
    all.entries.truncate(entries);
    all.entry_weights.iter_mut().for_each(|weights| weights.truncate(entries));
    Ok(all)
}

/// Counts the rows and entries of a chunk. If it is malformed, the counts cover at least the text
/// before the fault.
fn count(mut chunk: Cursor, layout: &Layout) -> (usize, usize) {
    let text = chunk.rest();
    let fields_per_entry = 1 + usize::from(layout.has_entry_weights);
    if layout.leading_fields() == 0 && memchr::memchr2(b'%', b'#', text).is_none() {
        let rows = memchr::memchr_iter(b'\n', text).count() + usize::from(!text.ends_with(b"\n"));
        return (rows, count_fields(text).div_ceil(fields_per_entry));
    }
    let (mut rows, mut entries) = (0, 0);
    while chunk.find_line() {
        let line = chunk.rest();
        let line = &line[..memchr::memchr3(b'\n', b'%', b'#', line).unwrap_or(line.len())];
        let list_fields = count_fields(line).saturating_sub(layout.leading_fields());
        entries += list_fields.div_ceil(fields_per_entry);
        rows += 1;
        chunk.next_line();
    }
    (rows, entries)
}

/// Counts the fields as the places where a printable byte follows white space. The sums are one
/// byte wide so that the compiler vectorises them, and a block is too short to overflow one.
fn count_fields(text: &[u8]) -> usize {
    const BLOCK: usize = 224;
    let Some((&first, later)) = text.split_first() else { return 0 };
    let count_block = |(before, bytes): (&[u8], &[u8])| {
        let starts = before.iter().zip(bytes).map(|(&a, &b)| u8::from((a <= b' ') & (b > b' ')));
        usize::from(starts.fold(0, u8::wrapping_add))
    };
    let starts: usize = text.chunks(BLOCK).zip(later.chunks(BLOCK)).map(count_block).sum();
    starts + usize::from(first > b' ')
}

impl<'a> ChunkOutput<'a> {
    fn split_off(&mut self, rows: usize, entries: usize, layout: &Layout) -> Self {
        // An array that the layout lacks is empty, and so is each slice of it.
        let take = |array: &mut &'a mut [Idx], len| array.split_off_mut(..len).unwrap_or_default();
        self.entries_before += entries;
        Self {
            entries_before: self.entries_before - entries,
            ends: take(&mut self.ends, rows),
            entries: take(&mut self.entries, entries),
            entry_weights: take(&mut self.entry_weights, entries),
            weights: take(&mut self.weights, rows * layout.weights_per_row),
            sizes: take(&mut self.sizes, rows),
        }
    }

    /// Parses the chunk's rows, and returns any line after them.
    fn fill(self, mut chunk: Cursor, layout: &Layout) -> Result<Option<Fault>, Fault> {
        const WEIGHTS: std::ops::RangeInclusive<u64> = 0..=Idx::MAX as u64;
        let Layout { row_name, entry_name, weights_per_row, largest_entry, .. } = *layout;
        let weight_name = format!("{row_name} weight");
        let mut filled = 0;
        for (row, end) in self.ends.iter_mut().enumerate() {
            chunk.find_line();
            if layout.has_size {
                self.sizes[row] = chunk.number("vertex size", WEIGHTS)? as Idx;
            }
            for weight in &mut self.weights[row * weights_per_row..][..weights_per_row] {
                *weight = chunk.number(&weight_name, WEIGHTS)? as Idx;
            }
            while chunk.has_field() {
                self.entries[filled] = (chunk.number(entry_name, 1..=largest_entry)? - 1) as Idx;
                if layout.has_entry_weights {
                    let weight = chunk.number("edge weight", WEIGHTS)? as Idx;
                    self.entry_weights[filled] = weight;
                }
                filled += 1;
            }
            *end = (self.entries_before + filled) as Idx;
            chunk.next_line();
        }
        Ok(chunk.find_fields().then(|| {
            chunk.fault(format_args!(
                "this line follows the last of the {} that the header announces \
                 (an empty line counts as one {row_name})",
                layout.rows
            ))
        }))
    }
}

/// Zeros on huge pages where the system has them, which saves most of the page faults.
fn zeros(len: usize) -> Vec<Idx> {
    let zeros = vec![0; len];
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let bytes = zeros.as_ptr_range();
        let start = bytes.start.map_addr(|address| address.next_multiple_of(HUGE_PAGE));
        let length = bytes.end.addr().saturating_sub(start.addr()) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies inside the array, and this advice changes no contents.
            #[allow(unsafe_code)]
            let _ = unsafe { libc::madvise(start.cast_mut().cast(), length, libc::MADV_HUGEPAGE) };
        }
    }
    zeros
}
