//! Shares the pages of a run among the threads of the current rayon pool.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::block::ROW;
use super::kernel::{Kernel, PageRunner};
use super::{PAGE, Program, SimdPath, Sums, Tally, Vectors};

/// Blocks are narrowed until one thread's planes fit in this many bytes.
const THREAD_BYTES: usize = 64 << 20;
/// Threads beyond the second are left idle rather than let all planes together exceed this.
const TOTAL_BYTES: usize = 4 << 30;

/// The vectors run so far through one program. It can be taken further at any time.
pub struct Run<'a> {
    program: &'a Program,
    sums: &'a Sums,
    vectors: &'a Vectors,
    path: SimdPath,
    /// The rows in a block. They follow from the program alone, and so does the count of work.
    rows: usize,
    /// The sites of each class that are plain, and that are inverted.
    members: Vec<u64>,
    workers: Vec<(Box<dyn PageRunner + 'a>, Tally)>,
    done: u64,
}

impl<'a> Run<'a> {
    pub fn new(program: &'a Program, sums: &'a Sums, vectors: &'a Vectors, path: SimdPath) -> Self {
        let fits = |rows: &usize| bytes(program, *rows) <= THREAD_BYTES;
        let mut rows = [8, 4, 2].into_iter().find(fits).unwrap_or(1);
        if let Ok(r) = std::env::var("ROWS") {
            rows = r.parse().unwrap();
        }
        let mut members = vec![0; 2 * sums.classes.len()];
        for &class in (0..program.ops.len()).flat_map(|op| program.classes.get(op)) {
            members[class as usize] += 1;
        }
        Self { program, sums, vectors, path, rows, members, workers: Vec::new(), done: 0 }
    }

    /// The same run with blocks of another width.
    #[cfg(test)]
    pub(super) fn with_rows(self, rows: usize) -> Self {
        Self { rows, ..self }
    }

    /// Runs the vectors up to the number `end`, and tells `progress` of each page's vectors. Only
    /// the last call may end inside a page.
    pub fn advance(&mut self, end: u64, progress: &(dyn Fn(u64) + Sync)) {
        assert!(self.done.is_multiple_of(PAGE), "a part-filled page ends a run");
        let pages = self.done / PAGE..end.div_ceil(PAGE);
        let affordable = (TOTAL_BYTES / bytes(self.program, self.rows)).max(2);
        let threads = rayon::current_num_threads().min(affordable) as u64;
        let wanted = threads.min(pages.end - pages.start) as usize;
        let (program, sums, path, rows) = (self.program, self.sums, self.path, self.rows);
        let worker = |_| (kernel(program, path, rows), Tally::new(program, sums));
        self.workers.par_extend((self.workers.len()..wanted).into_par_iter().map(worker));

        let next = AtomicU64::new(pages.start);
        self.workers.par_iter_mut().with_max_len(1).for_each(|(kernel, tally)| {
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for page in claimed.take_while(|&page| page < pages.end) {
                let count = PAGE.min(end - page * PAGE);
                kernel.run_page(self.vectors, page * PAGE, count, tally);
                tally.close_page(count, sums, &self.members);
                progress(count);
            }
        });
        self.done = end;
    }

    /// The counts so far.
    pub fn tally(&self) -> Tally {
        let mut total = Tally::new(self.program, self.sums);
        self.workers.iter().for_each(|(_, tally)| total.absorb(tally));
        total
    }
}

fn bytes(program: &Program, rows: usize) -> usize {
    program.planes() * rows * ROW as usize / 8
}

fn kernel(program: &Program, path: SimdPath, rows: usize) -> Box<dyn PageRunner + '_> {
    match rows {
        8 => Box::new(Kernel::<8>::new(program, path)),
        4 => Box::new(Kernel::<4>::new(program, path)),
        2 => Box::new(Kernel::<2>::new(program, path)),
        _ => Box::new(Kernel::<1>::new(program, path)),
    }
}
