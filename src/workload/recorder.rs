//! Turns a trace's changes into the values of some bits just before each clock edge.
//!
//! An edge notes only what has changed since the edge before, and a running XOR turns a block of
//! such notes into values. So the cost follows the size of the file, not bits times edges.

use super::matching::RecordedBit;
use crate::Result;
use crate::read::activity::Listener;

pub const BLOCK_WORDS: usize = 8;
pub const BLOCK: usize = 64 * BLOCK_WORDS;

/// One bit for each edge of a block.
pub type Lanes = [u64; BLOCK_WORDS];
/// The edges at which a value is 0, and those at which it is 1. At the others it is unknown.
pub type Rails = [Lanes; 2];

pub fn lanes(word: impl FnMut(usize) -> u64) -> Lanes {
    std::array::from_fn(word)
}

/// The first so many edges of a block.
pub fn valid_lanes(edges: usize) -> Lanes {
    lanes(|at| match edges.saturating_sub(64 * at) {
        64.. => !0,
        rest => (1 << rest) - 1,
    })
}

pub fn count(lanes: Lanes) -> u64 {
    lanes.iter().map(|word| u64::from(word.count_ones())).sum()
}

pub fn known([low, high]: &Rails) -> Lanes {
    lanes(|at| low[at] | high[at])
}

/// Some consecutive edges. Past the last of them, everything is unknown.
pub struct EdgeBlock<'a> {
    pub edges: usize,
    /// The values of each recorded bit.
    pub values: &'a [Rails],
    /// The edges that directly follow the one before, without a pause in the dump.
    pub follows: Lanes,
}

/// A three-valued bit has one of these flags, or neither if it is unknown.
const LOW: u8 = 1;
const HIGH: u8 = 2;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Its value at the last edge, at the end of the last time step, and now.
    sampled: u8,
    settled: u8,
    now: u8,
    /// Whether it is in the recorder's lists `moved` (changed in this step) and `stale` (changed
    /// since the last edge).
    moved: bool,
    stale: bool,
    /// Whether it was unknown within this step. Icarus writes on for a moment after `$dumpoff`.
    lapsed: bool,
    /// Whether `z` leaves it at the level that it had.
    holds: bool,
}

/// When the values are read.
#[derive(Clone, Copy)]
pub enum Sampling {
    /// Before each time step in which the recorded bit of this index rises.
    Clock(usize),
    /// Without a clock: once for each state of the first so many bits, which are the sources, just
    /// before that state ends.
    Changes(usize),
    /// Whenever [`Recorder::sample`] is called, before the time step that is being read.
    Asked,
}

pub struct Recorder<F> {
    /// For each signal, its recorded bits with their indices.
    taps: Vec<Vec<(u32, RecordedBit)>>,
    sampling: Sampling,
    slots: Vec<Slot>,
    moved: Vec<u32>,
    stale: Vec<u32>,
    /// The edges at which each rail differs from the edge before.
    toggles: Vec<Rails>,
    /// Each value at the last edge of the block before.
    carried: Vec<u8>,
    follows: Lanes,
    unbroken: bool,
    /// Without a clock: whether the sources have changed since the last edge.
    waiting: bool,
    edges: usize,
    take: F,
}

impl<F: FnMut(&EdgeBlock) -> Result<()>> Recorder<F> {
    pub fn new(taps: &[RecordedBit], sampling: Sampling, take: F) -> Self {
        let signals = taps.iter().map(|tap| tap.signal as usize + 1).max().unwrap_or(0);
        let mut of_signal = vec![Vec::new(); signals];
        (0..).zip(taps).for_each(|(slot, &tap)| of_signal[tap.signal as usize].push((slot, tap)));
        Self {
            taps: of_signal,
            sampling,
            slots: vec![Slot::default(); taps.len()],
            moved: Vec::new(),
            stale: Vec::new(),
            toggles: vec![Rails::default(); taps.len()],
            carried: vec![0; taps.len()],
            follows: Lanes::default(),
            unbroken: false,
            waiting: false,
            edges: 0,
            take,
        }
    }

    /// Lets bit `tap` keep its last level while it floats, as a bus line does. It starts at 0.
    pub fn hold_while_floating(&mut self, tap: usize) {
        self.slots[tap].holds = true;
    }

    /// The value of bit `tap` before the time step that is being read, and after it.
    pub fn levels(&self, tap: usize) -> [Option<bool>; 2] {
        let Slot { settled, now, .. } = self.slots[tap];
        [settled, now].map(|flags| (flags != 0).then_some(flags == HIGH))
    }

    /// The bits that this time step may have changed.
    pub fn moved(&self) -> impl Iterator<Item = usize> {
        self.moved.iter().map(|&tap| tap as usize)
    }

    /// Whether bit `tap` was given an unknown value since this was last asked.
    pub fn take_lapse(&mut self, tap: usize) -> bool {
        std::mem::take(&mut self.slots[tap].lapsed)
    }

    fn settle(&mut self) {
        for index in self.moved.drain(..) {
            let slot = &mut self.slots[index as usize];
            (slot.settled, slot.moved) = (slot.now, false);
            if !std::mem::replace(&mut slot.stale, true) {
                self.stale.push(index);
            }
        }
    }

    /// Adds an edge with the values from before the time step that is being read.
    pub fn sample(&mut self) -> Result<()> {
        let (word, bit) = (self.edges / 64, self.edges % 64);
        for index in self.stale.drain(..) {
            let slot = &mut self.slots[index as usize];
            let changed = slot.sampled ^ slot.settled;
            (slot.sampled, slot.stale) = (slot.settled, false);
            for (rail, toggles) in self.toggles[index as usize].iter_mut().enumerate() {
                toggles[word] |= u64::from(changed >> rail & 1) << bit;
            }
        }
        self.follows[word] |= u64::from(std::mem::replace(&mut self.unbroken, true)) << bit;
        self.edges += 1;
        if self.edges == BLOCK { self.flush() } else { Ok(()) }
    }

    fn sample_last(&mut self) -> Result<()> {
        if self.waiting { self.sample() } else { Ok(()) }
    }

    /// Passes on the last, partial block of the trace.
    pub fn finish(mut self) -> Result<()> {
        self.sample_last()?;
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        let edges = std::mem::take(&mut self.edges);
        let valid = valid_lanes(edges);
        for ((rails, carried), slot) in
            self.toggles.iter_mut().zip(&mut self.carried).zip(&self.slots)
        {
            for (rail, words) in rails.iter_mut().enumerate() {
                let mut last = u64::from(*carried >> rail & 1);
                for (word, valid) in words.iter_mut().zip(valid) {
                    let running =
                        (0..6).fold(*word ^ last, |word, step| word ^ word << (1 << step));
                    (*word, last) = (running & valid, running >> 63);
                }
            }
            *carried = slot.sampled;
        }
        let follows = std::mem::take(&mut self.follows);
        (self.take)(&EdgeBlock { edges, values: &self.toggles, follows })?;
        self.toggles.fill(Rails::default());
        Ok(())
    }
}

impl<F: FnMut(&EdgeBlock) -> Result<()>> Listener for Recorder<F> {
    fn wants(&self, signal: u32) -> bool {
        self.taps.get(signal as usize).is_some_and(|taps| !taps.is_empty())
    }

    #[inline]
    fn change(&mut self, signal: u32, value: &[u8]) {
        let Some((taps, &first)) = self.taps.get(signal as usize).zip(value.first()) else {
            return;
        };
        let extension = if first == b'1' { b'0' } else { first };
        for &(index, tap) in taps {
            let at = value.len().checked_sub(tap.offset as usize + 1);
            let slot = &mut self.slots[index as usize];
            slot.now = match (at.map_or(extension, |at| value[at]) | 0x20, tap.inverted) {
                (b'0' | b'l', false) | (b'1' | b'h', true) => LOW,
                (b'1' | b'h', false) | (b'0' | b'l', true) => HIGH,
                (b'z', _) if slot.holds => slot.now.max(LOW),
                _ => 0,
            };
            slot.lapsed |= slot.now == 0;
            if slot.now != slot.settled && !std::mem::replace(&mut slot.moved, true) {
                self.moved.push(index);
            }
        }
    }

    fn end_step(&mut self) -> Result<()> {
        match self.sampling {
            Sampling::Clock(tap) => {
                let Slot { settled, now, .. } = self.slots[tap];
                if (settled, now) == (LOW, HIGH) {
                    self.sample()?;
                }
                self.unbroken &= !self.take_lapse(tap) && now != 0;
                self.settle();
            }
            // With delays, the other nets have settled only just before the next change.
            Sampling::Changes(taps) => {
                let has_changed = |&index: &u32| {
                    let slot = self.slots[index as usize];
                    (index as usize) < taps && slot.now != slot.settled
                };
                if self.moved.iter().any(has_changed) {
                    self.sample_last()?;
                    self.waiting = true;
                }
                self.settle();
            }
            Sampling::Asked => self.settle(),
        }
        Ok(())
    }
}
