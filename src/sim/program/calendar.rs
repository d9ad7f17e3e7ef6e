//! Takes the faults of one window through it in the order of time, an epoch at a time.
//!
//! Each faulty run waits under the epoch in which it is next to be simulated. When that comes,
//! equal runs are merged and the rest are packed into blocks, which the threads share. Runs
//! wait in one pile for each thread, by their hashes, so that the threads share the merging too.

use std::ops::Range;
use std::sync::Mutex;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rayon::prelude::*;
use smallvec::smallvec;

use super::block::{Block, Context, RUNS, Switch};
use super::faulty::{Difference, EPOCH, Ended, Faulty, NEVER, Origin};
use super::machine::Machine;
use super::strike::Striker;
use super::window::Next;
use super::{Injection, Outcome, ProgramRun};
use crate::sim::SimdPath;

/// The faults that take switches are simulated in rounds of so many blocks.
const ROUND: usize = 64;

/// An injection, and the first of its cycles that is not yet under way.
pub type Cursor = (u32, u32);

/// The working memory of each thread for one machine.
pub struct Blocks<'a>(Vec<Mutex<Option<Block<'a>>>>);

impl Blocks<'_> {
    pub fn new() -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::default()).collect())
    }
}

/// Some runs, what strikes them, and the step to take them to.
struct Task {
    runs: Vec<Faulty>,
    switches: Vec<Switch>,
    end: u32,
}

pub struct Calendar<'a> {
    pub context: Context<'a>,
    pub run: &'a ProgramRun,
    pub machine: &'a Machine,
    pub striker: &'a Striker<'a>,
    pub path: SimdPath,
    pub injections: &'a [Injection],
    pub report: &'a mut dyn FnMut(usize, Range<u32>, Outcome),
    /// No fault is let in while the waiting runs take more bytes than this.
    pub most_bytes: usize,
    pub queue: Queue,
    /// The injections whose next cycle is not in this window, or found no room.
    pub left: Vec<Cursor>,
}

/// The runs of one epoch.
struct Waiting {
    piles: Vec<Vec<Faulty>>,
    bytes: usize,
}

/// What waits under each epoch.
#[derive(Default)]
pub struct Queue {
    epochs: Vec<Waiting>,
    cursors: Vec<Vec<Cursor>>,
    /// The runs that have reached the end of the window.
    pub beyond: Vec<Faulty>,
    bytes: usize,
    /// Whether it ever ran out of room. Then it lets in no more faults, and those get a pass of
    /// their own, in which they can merge.
    pub is_full: bool,
}

impl<'a> Calendar<'a> {
    /// Files the runs that the last window left, and the injections that are not yet under way.
    pub fn open(&mut self, cursors: Vec<Cursor>) {
        let epochs = self.context.window.steps.len().div_ceil(EPOCH as usize);
        let piles = || (0..rayon::current_num_threads()).map(|_| Vec::new()).collect();
        self.queue.epochs = (0..epochs).map(|_| Waiting { piles: piles(), bytes: 0 }).collect();
        self.queue.cursors.resize_with(epochs, Vec::new);
        self.queue.bytes = 0;
        cursors.into_iter().for_each(|cursor| self.file_cursor(cursor));
        for mut run in std::mem::take(&mut self.queue.beyond) {
            match run.settle(self.context.window) {
                true => self.file(run),
                false => self.finish(&run.end()),
            }
        }
    }

    /// Does all the work of each epoch. `between` hears of each step that is reached.
    pub fn work(&mut self, mut between: impl FnMut(u32) -> crate::Result<()>) -> crate::Result<()> {
        let steps = self.context.window.steps.clone();
        let (plain, switched) = (Blocks::new(), Blocks::new());
        for (epoch, first) in steps.clone().step_by(EPOCH as usize).enumerate() {
            between(first)?;
            self.admit(epoch, steps.end.min(first + EPOCH), &switched);
            let waiting = &mut self.queue.epochs[epoch];
            self.queue.bytes -= waiting.bytes;
            let mut piles = std::mem::take(&mut waiting.piles);
            piles.retain(|pile| !pile.is_empty());
            let packed = |pile| pack(merged(pile), first, &steps).into_par_iter().with_max_len(1);
            self.simulate(self.machine, &plain, piles.into_par_iter().flat_map(packed));
        }
        self.queue.beyond = merged(std::mem::take(&mut self.queue.beyond));
        Ok(())
    }

    fn epoch_of(&self, step: u32) -> usize {
        ((step - self.context.window.steps.start) / EPOCH) as usize
    }

    fn file_cursor(&mut self, (injection, cycle): Cursor) {
        if cycle < self.injections[injection as usize].cycles.end {
            let step = self.run.first_step(cycle);
            match self.context.window.steps.contains(&step) && !self.queue.is_full {
                true => {
                    let epoch = self.epoch_of(step);
                    self.queue.cursors[epoch].push((injection, cycle));
                }
                false => self.left.push((injection, cycle)),
            }
        }
    }

    fn file(&mut self, mut run: Faulty) {
        if run.step == self.run.first_step(self.run.cycles) {
            return self.finish(&run.end());
        }
        self.queue.bytes += run.bytes();
        if run.step == self.context.window.steps.end {
            return self.queue.beyond.push(run);
        }
        let epoch = self.epoch_of(run.step);
        let Waiting { piles, bytes } = &mut self.queue.epochs[epoch];
        *bytes += run.bytes();
        let pile = (u64::from((run.hash >> 16) as u32) * piles.len() as u64) >> 32;
        piles[pile as usize].push(run);
    }

    fn finish(&mut self, ended: &Ended) {
        let cycle = |step: u32| (step != NEVER).then(|| self.run.cycle_of(step));
        let followers = ended.followers.iter().map(|follower| follower.following(&ended.origin));
        for origin in followers.chain([ended.origin]) {
            let outcome = Outcome {
                output: cycle(origin.output),
                alarm: cycle(origin.alarm),
                unknown: cycle(ended.unknown),
                port: ended.seen.port,
                words: ended.seen.words,
                state: ended.state,
            };
            (self.report)(origin.injection as usize, origin.cycles[0]..origin.cycles[1], outcome);
        }
    }

    /// Whether there is room for more, if the runs of `epoch` grow to their full size.
    fn has_room(&mut self, epoch: usize) -> bool {
        let young: usize = self.queue.epochs[epoch].piles.iter().map(Vec::len).sum();
        let full = self.context.window.state_words * size_of::<Difference>();
        self.queue.is_full |= self.queue.bytes + young * full > self.most_bytes;
        !self.queue.is_full
    }

    /// Starts the faults whose cycles begin in `epoch`, which ends before the step `end`.
    fn admit(&mut self, epoch: usize, end: u32, blocks: &Blocks<'a>) {
        let mut switched = Vec::new();
        for (injection, mut cycle) in std::mem::take(&mut self.queue.cursors[epoch]) {
            let Injection { fault, cycles } = &self.injections[injection as usize];
            let Some(bit) = self.striker.bit_of(fault) else {
                switched.push((injection, cycle));
                continue;
            };
            let has_room = self.has_room(epoch);
            while has_room && cycle < cycles.end && self.run.first_step(cycle) < end {
                cycle = self.upset(injection, bit, cycle..cycles.end);
            }
            self.file_cursor((injection, cycle));
        }
        while let Some(cycle) = switched.iter().map(|cursor| cursor.1).min() {
            let (mut now, later): (Vec<_>, _) = switched.into_iter().partition(|it| it.1 == cycle);
            switched = later;
            for round in now.chunks_mut(ROUND * RUNS) {
                if self.has_room(epoch) {
                    let tasks = round.chunks(RUNS).map(|part| self.strike(part, cycle));
                    let tasks = Vec::from_iter(tasks).into_par_iter().with_max_len(1);
                    self.simulate(self.striker.machine(), blocks, tasks);
                    round.iter_mut().for_each(|cursor| cursor.1 += 1);
                }
            }
            for cursor in now {
                let is_due = cursor.1 < self.injections[cursor.0 as usize].cycles.end
                    && self.run.first_step(cursor.1) < end;
                match is_due && !self.queue.is_full {
                    true => switched.push(cursor),
                    false => self.file_cursor(cursor),
                }
            }
        }
    }

    /// Starts the upset of one bit in the first of `cycles`, and in those after it in which the bit
    /// is only held. Returns the cycle after them.
    fn upset(&mut self, injection: u32, (word, bit): (u32, u32), cycles: Range<u32>) -> u32 {
        let (window, step) = (self.context.window, self.run.first_step(cycles.start));
        let next = match word.checked_sub(window.state_words as u32) {
            Some(cell) => window.next_of_cell(cell, 1 << bit, step),
            None => window.next_of_register((64 * word + bit) as usize, step..window.steps.end),
        };
        let (Next::Read(last) | Next::Overwritten(last)) = next;
        let end = cycles.end.min(self.run.cycle_of(last.min(window.steps.end - 1)) + 1);
        if next == Next::Read(last) {
            let origin = Origin::new(injection, [cycles.start, end]);
            let mut run = Faulty::new(origin, last, smallvec![(word, 1 << bit)]);
            run.rehash();
            self.file(run);
        } else {
            (self.report)(injection as usize, cycles.start..end, Outcome::default());
        }
        end
    }

    /// The block that runs one cycle with the switches of these injections on.
    fn strike(&self, cursors: &[Cursor], cycle: u32) -> Task {
        let steps = self.run.steps_of(cycle);
        let (rows, mut switches) = (self.context.window.rows(steps.start), Vec::new());
        let runs = (1..).zip(cursors).map(|(lane, &(injection, _))| {
            let fault = &self.injections[injection as usize].fault;
            self.striker.switches(fault, lane, (steps.clone(), rows), &mut switches);
            Faulty::new(Origin::new(injection, [cycle, cycle + 1]), steps.start, smallvec![])
        });
        Task { runs: runs.collect(), switches, end: steps.end }
    }

    fn simulate(
        &mut self,
        machine: &'a Machine,
        blocks: &Blocks<'a>,
        tasks: impl ParallelIterator<Item = Task>,
    ) {
        let (context, path) = (self.context, self.path);
        let work = |Task { mut runs, switches, end }| {
            let thread = rayon::current_thread_index().unwrap_or(0) % blocks.0.len();
            let mut block = blocks.0[thread].lock().expect("no block panics");
            let (block, mut ended) = (block.get_or_insert_with(|| Block::new(machine)), Vec::new());
            path.vectorize(
                #[inline(always)]
                || block.run(context, &mut runs, &switches, end, &mut ended),
            );
            (runs, ended)
        };
        let done: Vec<_> = tasks.map(work).collect();
        for (runs, ended) in done {
            ended.iter().for_each(|ended| self.finish(ended));
            runs.into_iter().for_each(|run| self.file(run));
        }
    }
}

/// Packs the runs of the epoch that starts with the step `first` of a window into blocks.
///
/// Those that may go on for longer come first, and then the others as they start. A long span
/// ends at a multiple of itself, so that the runs of one age meet again.
fn pack(runs: Vec<Faulty>, first: u32, steps: &Range<u32>) -> Vec<Task> {
    let end_of = |run: &Faulty| match run.step == first {
        true => (first - steps.start + 1).next_multiple_of(run.span()),
        false => first - steps.start + EPOCH,
    };
    let mut order: Vec<_> = (runs.iter().zip(0..))
        .map(|(run, at): (_, u32)| (u64::from(!end_of(run)) << 32 | u64::from(run.step), at))
        .collect();
    order.sort_by_key(|it| it.0);
    let mut runs: Vec<Option<Faulty>> = runs.into_iter().map(Some).collect();
    let tasks = order.chunks(RUNS).map(|part| {
        let runs: Vec<_> = part.iter().filter_map(|it| runs[it.1 as usize].take()).collect();
        let end = steps.end.min(steps.start + end_of(&runs[runs.len() - 1]));
        Task { runs, switches: Vec::new(), end }
    });
    tasks.collect()
}

/// One run for each set of equal ones.
fn merged(runs: Vec<Faulty>) -> Vec<Faulty> {
    let mut places: HashTable<u32> = HashTable::with_capacity(runs.len());
    let mut kept: Vec<Faulty> = Vec::with_capacity(runs.len());
    for run in runs {
        let is_equal = |&at: &u32| kept[at as usize].key() == run.key();
        match places.entry(run.hash, is_equal, |&at| kept[at as usize].hash) {
            Entry::Occupied(place) => kept[*place.get() as usize].absorb(run),
            Entry::Vacant(place) => {
                place.insert(kept.len() as u32);
                kept.push(run);
            }
        }
    }
    kept
}
