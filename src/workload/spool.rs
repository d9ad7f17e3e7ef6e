//! Stores the replayed values of a trace, one bit for each source and edge. A long trace goes to a
//! temporary file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use crate::netlist::NodeId;
use crate::sim::{PAGE, Recording};
use crate::{Error, Result};

const IN_MEMORY: usize = 16 << 20;
const PAGE_WORDS: usize = PAGE as usize / 64;
const PAGE_BYTES: usize = 8 * PAGE_WORDS;

/// ORs `count` bits of `from`, starting at `start`, into `to`, starting at `at`.
fn copy_bits(to: &mut [u64], mut at: usize, from: &[u64], mut start: usize, mut count: usize) {
    while count > 0 {
        let step = count.min(64 - at % 64).min(64 - start % 64);
        to[at / 64] |= (from[start / 64] >> (start % 64) & !0 >> (64 - step)) << (at % 64);
        (at, start, count) = (at + step, start + step, count - step);
    }
}

/// Mirrors a square of bits at its diagonal: bit `i` of word `j` becomes bit `j` of word `i`.
pub fn transpose(square: &mut [u64; 64]) {
    let mut mask = u64::from(u32::MAX);
    for step in [32, 16, 8, 4, 2, 1] {
        for at in (0..64).filter(|at| at & step == 0) {
            let swapped = (square[at] >> step ^ square[at + step]) & mask;
            square[at] ^= swapped << step;
            square[at + step] ^= swapped;
        }
        mask ^= mask << (step / 2);
    }
}

/// Stores edges page by page, and each page column by column.
pub struct SpoolWriter {
    file: SpooledTempFile,
    page: Vec<[u64; PAGE_WORDS]>,
    /// The edges in a window, which is one vector.
    cycles: u64,
    edges: u64,
    /// The first edge of the open run, in which each edge follows the one before.
    run: u64,
    windows: u64,
    /// For each run that has a window, its first window and its first edge.
    runs: Vec<(u64, u64)>,
}

impl SpoolWriter {
    pub fn new(columns: usize, cycles: u32) -> Self {
        let (file, page) = (SpooledTempFile::new(IN_MEMORY), vec![[0; PAGE_WORDS]; columns]);
        Self { file, page, cycles: cycles.into(), edges: 0, run: 0, windows: 0, runs: Vec::new() }
    }

    /// Adds `count` edges, which each of `columns` has from its bit `start` on.
    pub fn push(&mut self, columns: &[&[u64]], mut start: usize, mut count: usize) -> Result<()> {
        while count > 0 {
            let at = (self.edges % PAGE) as usize;
            let step = count.min(PAGE as usize - at);
            for (page, column) in self.page.iter_mut().zip(columns) {
                copy_bits(page, at, column, start, step);
            }
            (self.edges, start, count) = (self.edges + step as u64, start + step, count - step);
            if self.edges.is_multiple_of(PAGE) {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let words = self.page.as_flattened_mut().iter_mut();
        let bytes: Vec<[u8; 8]> = words.map(|word| std::mem::take(word).to_le_bytes()).collect();
        self.file.write_all(bytes.as_flattened()).map_err(Error::scratch)
    }

    /// Marks a gap in the trace, which no window may span.
    pub fn gap(&mut self) {
        let windows = (self.edges - self.run + 1).saturating_sub(self.cycles);
        let last = self.runs.last();
        let goes_on = last.is_some_and(|&(window, edge)| edge + self.windows - window == self.run);
        if windows > 0 && !goes_on {
            self.runs.push((self.windows, self.run));
        }
        (self.windows, self.run) = (self.windows + windows, self.edges);
    }

    /// `clock` is the column of the clock at whose edges the trace was read.
    pub fn finish(mut self, clock: Option<u32>) -> Result<Spool> {
        self.gap();
        self.flush()?;
        let Self { file, page, windows, runs, .. } = self;
        let (file, columns) = (Arc::new(Mutex::new((file, None))), page.len() as u64);
        Ok(Spool { file, columns, windows, runs, clock, has_both_halves: false })
    }
}

#[derive(Clone)]
pub struct Spool {
    /// The values, and the first failure to read them back.
    file: Arc<Mutex<(SpooledTempFile, Option<io::Error>)>>,
    columns: u64,
    windows: u64,
    runs: Vec<(u64, u64)>,
    pub clock: Option<u32>,
    /// Whether all windows come a second time, with the clock at its other level.
    has_both_halves: bool,
}

impl Spool {
    /// How many vectors there are: one for each window, or two if both halves of a cycle are
    /// replayed.
    pub fn windows(&self) -> u64 {
        self.windows << u8::from(self.has_both_halves)
    }

    pub fn with_both_halves(&self) -> Self {
        Self { has_both_halves: true, ..self.clone() }
    }

    pub fn verify(&self) -> Result<()> {
        let failure = self.file.lock().unwrap_or_else(PoisonError::into_inner).1.take();
        failure.map_or(Ok(()), |error| Err(Error::scratch(error)))
    }

    fn read(&self, page: u64, column: u32) -> [u64; PAGE_WORDS] {
        let mut bytes = [[0; 8]; PAGE_WORDS];
        let (file, failure) = &mut *self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let at = SeekFrom::Start((page * self.columns + u64::from(column)) * PAGE_BYTES as u64);
        if let Err(error) = file.seek(at).and_then(|_| file.read_exact(bytes.as_flattened_mut())) {
            failure.get_or_insert(error);
        }
        bytes.map(u64::from_le_bytes)
    }

    /// The values of `column` at `edges`, from bit 0 on.
    pub fn column(&self, column: u32, edges: Range<u64>) -> Result<Vec<u64>> {
        let mut words = vec![0; (edges.end - edges.start).div_ceil(64) as usize];
        let mut edge = edges.start;
        while edge < edges.end {
            let (page, count) =
                (self.read(edge / PAGE, column), (edges.end - edge).min(PAGE - edge % PAGE));
            let (at, start) = (edge - edges.start, edge % PAGE);
            copy_bits(&mut words, at as usize, &page, start as usize, count as usize);
            edge += count;
        }
        self.verify().map(|()| words)
    }

    /// A row for each of `edges`, end to end, in which bit `i` is the value of `columns[i]`.
    pub fn rows(&self, columns: &[u32], edges: Range<u64>) -> Result<Vec<u64>> {
        let width = columns.len().div_ceil(64);
        let mut rows = vec![0; (edges.end - edges.start) as usize * width];
        for (word, group) in columns.chunks(64).enumerate() {
            let group = group.iter().map(|&column| self.column(column, edges.clone()));
            let group = group.collect::<Result<Vec<_>>>()?;
            for (at, rows) in rows.chunks_mut(64 * width).enumerate() {
                let mut square = std::array::from_fn(|i| group.get(i).map_or(0, |bits| bits[at]));
                transpose(&mut square);
                rows.chunks_mut(width).zip(square).for_each(|(row, bits)| row[word] = bits);
            }
        }
        Ok(rows)
    }

    /// The first of `edges` at which `column` has `level`.
    pub fn find(&self, column: u32, level: bool, edges: Range<u64>) -> Result<Option<u64>> {
        for start in edges.clone().step_by(PAGE as usize) {
            let words = self.column(column, start..edges.end.min(start + PAGE))?;
            let mut words =
                (0..).zip(words).map(|(at, word)| (at, if level { word } else { !word }));
            if let Some((at, word)) = words.find(|&(_, word)| word != 0) {
                let edge = start + 64 * at + u64::from(word.trailing_zeros());
                return Ok(edges.contains(&edge).then_some(edge));
            }
        }
        Ok(None)
    }
}

/// A spool, with the column of each source of one netlist.
pub struct Columns {
    pub spool: Arc<Spool>,
    pub of: FxHashMap<NodeId, u32>,
}

impl Recording for Columns {
    fn column(&self, source: NodeId) -> Option<u32> {
        self.of.get(&source).copied()
    }

    fn fill(&self, column: u32, cycle: u32, first: u64, words: &mut [u64]) {
        let Spool { windows, runs, .. } = &*self.spool;
        let is_clock = self.spool.has_both_halves && self.spool.clock == Some(column);
        let (mut done, wanted) = (0, 64 * words.len() as u64);
        let mut page = (u64::MAX, [0; PAGE_WORDS]);
        words.fill(0);
        while done < wanted {
            let window = (64 * first + done) % windows;
            let next = runs.partition_point(|&(start, _)| start <= window);
            let (start, edge) = runs[next - 1];
            let edge = edge + window - start + u64::from(cycle);
            let end = runs.get(next).map_or(*windows, |&(start, _)| start);
            let count = (wanted - done).min(end - window).min(PAGE - edge % PAGE);
            if page.0 != edge / PAGE {
                page = (edge / PAGE, self.spool.read(edge / PAGE, column));
            }
            let is_second = is_clock && (64 * first + done) / windows % 2 == 1;
            let values = if is_second { &page.1.map(|word| !word) } else { &page.1 };
            copy_bits(words, done as usize, values, (edge % PAGE) as usize, count as usize);
            done += count;
        }
    }
}
