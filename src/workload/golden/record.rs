//! Reads a trace once, for the inputs of a golden run and the values that it is compared with.
//!
//! Everything is sampled at the end of each cycle, and the inputs also at the end of each step:
//! before any change that reaches a clock pin or an asynchronous pin. Only the whole trace tells
//! whether the run needs those steps.

use std::ops::Range;

use super::roles::Role;
use crate::read::activity::{Listener, Played, Trace};
use crate::workload::matching::RecordedBit;
use crate::workload::recorder::{EdgeBlock, Recorder, Sampling, count, known};
use crate::workload::spool::{Spool, SpoolWriter};
use crate::{Error, ErrorKind, Monitor, Result};

/// A recorded input.
#[derive(Clone, Copy)]
pub struct InputTap {
    pub bit: RecordedBit,
    pub role: Role,
    /// Whether it keeps its last level while nothing drives it.
    pub floats: bool,
}

/// The taps are numbered with the inputs first, and then the other bits.
pub struct Record {
    /// For each cycle and tap, whether it was 0 and whether it was 1. See [`rail`].
    pub at_cycles: Spool,
    /// For each step and input, whether it was 1. One more row follows the last step.
    pub at_steps: Spool,
    pub timing: Timing,
    /// How many values of inputs were unknown at the end of a cycle.
    pub unknown: u64,
    /// For each input, the last cycle in which it was unknown.
    pub last_unknown: Vec<Option<u64>>,
    pub played: Played,
}

/// The column of [`Record::at_cycles`] that tells whether `tap` has `level`.
pub fn rail(tap: usize, level: bool) -> u32 {
    2 * tap as u32 + u32::from(level)
}

/// When things changed.
#[derive(Default)]
pub struct Timing {
    /// The rows of [`Record::at_steps`] that come before the run.
    pub skipped_steps: u64,
    /// For each cycle, the step after its last.
    pub cycle_ends: Vec<u32>,
    /// The value of each tap at the end of the first step, and of the first cycle.
    pub first_step: Vec<Option<bool>>,
    pub first_cycle: Vec<Option<bool>>,
    /// Whether one value in each cycle would lose what an input did.
    pub needs_steps: bool,
    /// Whether an input that reaches an asynchronous pin changes in cycle 0.
    pub resets_at_first: bool,
    /// Whether the clock starts at the level of a cycle's second half.
    pub starts_late: bool,
    /// Whether the dump was paused after these cycles, and later went on.
    pub has_gap: bool,
}

impl Record {
    pub fn cycles(&self) -> u32 {
        self.timing.cycle_ends.len() as u32
    }

    /// The rows of [`Self::at_steps`] that belong to the run.
    pub fn steps(&self) -> Range<u64> {
        let Timing { skipped_steps, cycle_ends, .. } = &self.timing;
        *skipped_steps..skipped_steps + u64::from(cycle_ends.last().copied().unwrap_or(0)) + 1
    }

    /// Without a `clock`, each state of the inputs is a cycle.
    pub fn read(
        trace: Trace,
        inputs: &[InputTap],
        others: &[RecordedBit],
        clock: Option<RecordedBit>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let bits = || inputs.iter().map(|input| input.bit);
        let all: Vec<RecordedBit> = bits().chain(others.iter().copied()).collect();
        let timed: Vec<RecordedBit> = bits().chain(clock).collect();
        let mut at_cycles = SpoolWriter::new(2 * all.len(), 1);
        let mut at_steps = SpoolWriter::new(inputs.len(), 1);
        let (mut done, mut unknown, mut last_unknown) = (0, 0, vec![None; inputs.len()]);
        let cycles = Recorder::new(&all, Sampling::Asked, |block: &EdgeBlock| {
            monitor.check()?;
            for (last, rails) in last_unknown.iter_mut().zip(block.values) {
                let known = known(rails);
                let missing = block.edges as u64 - count(known);
                if missing > 0 {
                    let at = (0..block.edges).rfind(|at| known[at / 64] >> (at % 64) & 1 == 0);
                    (*last, unknown) = (at.map(|at| done + at as u64), unknown + missing);
                }
            }
            done += block.edges as u64;
            let rails: Vec<&[u64]> = block.values.iter().flatten().map(|rail| &rail[..]).collect();
            at_cycles.push(&rails, 0, block.edges)
        });
        let steps = Recorder::new(&timed, Sampling::Asked, |block: &EdgeBlock| {
            let ones: Vec<&[u64]> = block.values.iter().map(|[_, high]| &high[..]).collect();
            at_steps.push(&ones, 0, block.edges)
        });
        let mut sampler = Sampler {
            cycles,
            steps,
            inputs,
            taps: all.len(),
            clock,
            level: None,
            phase: Phase::Waiting,
            step: 0,
            resets: 0,
            is_inexact: false,
            timing: Timing::default(),
        };
        for (tap, _) in inputs.iter().enumerate().filter(|(_, input)| input.floats) {
            sampler.cycles.hold_while_floating(tap);
            sampler.steps.hold_while_floating(tap);
        }
        let played = trace.play(&mut sampler)?;
        let timing = sampler.finish()?;
        let (at_cycles, at_steps) = (at_cycles.finish(None)?, at_steps.finish(None)?);
        Ok(Self { at_cycles, at_steps, timing, unknown, last_unknown, played })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Nothing has a value yet.
    Waiting,
    Running,
    /// The clock has become unknown, as it does at `$dumpoff`, which ends the run.
    Ended,
}

trait Take: FnMut(&EdgeBlock) -> Result<()> {}
impl<F: FnMut(&EdgeBlock) -> Result<()>> Take for F {}

struct Sampler<'a, A, B> {
    cycles: Recorder<A>,
    /// It has the inputs, and then the clock.
    steps: Recorder<B>,
    inputs: &'a [InputTap],
    taps: usize,
    clock: Option<RecordedBit>,
    /// The clock after the last time step. It is true after the active edge.
    level: Option<bool>,
    phase: Phase,
    step: u32,
    /// How often inputs that reach asynchronous pins have changed in this cycle.
    resets: u32,
    /// Whether this cycle needs its steps.
    is_inexact: bool,
    timing: Timing,
}

impl<A: Take, B: Take> Sampler<'_, A, B> {
    /// The roles of the inputs that change in this time step, if any does. Unknown counts as 0.
    fn changed(&self) -> Option<Role> {
        let differs = |&tap: &usize| {
            let [before, now] = self.steps.levels(tap);
            (before == Some(true)) != (now == Some(true))
        };
        let inputs = self.steps.moved().filter(differs).filter_map(|tap| self.inputs.get(tap));
        inputs.map(|input| input.role).reduce(Role::or)
    }

    fn values(&self) -> Vec<Option<bool>> {
        (0..self.taps).map(|tap| self.cycles.levels(tap)[0]).collect()
    }

    fn is_blank(&self) -> bool {
        self.level.is_none() && (0..self.taps).all(|tap| self.cycles.levels(tap)[1].is_none())
    }

    fn close_step(&mut self) -> Result<()> {
        if self.step == 0 {
            self.timing.first_step = self.values();
        }
        self.step += 1;
        if self.step == u32::MAX {
            let cause = "the trace exceeds the limit of 2^32 changes of its clocks";
            return Err(Error::new(ErrorKind::Limit, cause, "record a shorter run"));
        }
        self.steps.sample()
    }

    fn close_cycle(&mut self) -> Result<()> {
        self.close_step()?;
        if self.timing.cycle_ends.is_empty() {
            self.timing.first_cycle = self.values();
        }
        self.timing.cycle_ends.push(self.step);
        self.timing.needs_steps |= self.is_inexact;
        self.resets = 0;
        self.cycles.sample()
    }

    /// A time step of a design with a clock, whose unknown level counts as a recorded 0.
    fn clocked_step(&mut self, clock: RecordedBit) -> Result<()> {
        let tap = self.inputs.len();
        let before = std::mem::replace(&mut self.level, self.steps.levels(tap)[1]);
        let has_lapsed = self.steps.take_lapse(tap) && before.is_some();
        let is_edge = self.level == Some(true) && !before.unwrap_or(clock.inverted);
        let is_late = !self.level.unwrap_or(clock.inverted);
        match self.phase {
            Phase::Waiting if self.is_blank() => (),
            Phase::Waiting => (self.phase, self.timing.starts_late) = (Phase::Running, is_late),
            Phase::Ended => self.timing.has_gap |= is_edge && before.is_some(),
            // A dump that is paused before its first edge starts when it goes on.
            Phase::Running if has_lapsed && self.timing.cycle_ends.is_empty() => {
                let skipped_steps = self.timing.skipped_steps + u64::from(self.step);
                self.timing = Timing { skipped_steps, ..Timing::default() };
                (self.phase, self.step, self.resets, self.is_inexact) =
                    (Phase::Waiting, 0, 0, false);
            }
            Phase::Running if has_lapsed => {
                self.phase = Phase::Ended;
                if is_edge {
                    self.close_cycle()?;
                    self.settle()?;
                }
            }
            Phase::Running => {
                let changed = self.changed().unwrap_or_default();
                if is_edge {
                    self.close_cycle()?;
                } else if changed.counts || changed.clocks || changed.resets {
                    self.close_step()?;
                }
                self.resets += u32::from(changed.resets);
                self.timing.resets_at_first |= changed.resets && self.timing.cycle_ends.is_empty();
                self.is_inexact |=
                    changed.clocks || self.resets > 1 || changed.is_read_early && is_late;
            }
        }
        Ok(())
    }

    /// A time step of a design without a clock. It stores nothing, so a pause does no harm.
    fn unclocked_step(&mut self) -> Result<()> {
        let is_blank = self.is_blank();
        if self.phase == Phase::Running && (is_blank || self.changed().is_some()) {
            self.close_cycle()?;
        }
        self.phase = if is_blank { Phase::Waiting } else { Phase::Running };
        Ok(())
    }

    fn settle(&mut self) -> Result<()> {
        self.cycles.end_step().and_then(|()| self.steps.end_step())
    }

    fn finish(mut self) -> Result<Timing> {
        if self.clock.is_none() && self.phase == Phase::Running {
            self.close_cycle()?;
        }
        self.steps.sample()?;
        self.cycles.finish()?;
        self.steps.finish()?;
        Ok(self.timing)
    }
}

impl<A: Take, B: Take> Listener for Sampler<'_, A, B> {
    fn wants(&self, signal: u32) -> bool {
        self.cycles.wants(signal) || self.steps.wants(signal)
    }

    #[inline]
    fn change(&mut self, signal: u32, value: &[u8]) {
        self.cycles.change(signal, value);
        self.steps.change(signal, value);
    }

    fn end_step(&mut self) -> Result<()> {
        match self.clock {
            Some(clock) => self.clocked_step(clock)?,
            None => self.unclocked_step()?,
        }
        if self.phase == Phase::Ended { Ok(()) } else { self.settle() }
    }
}
