//! Follows faults through a whole run, window by window.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::block::Context;
use super::calendar::{Calendar, Cursor, Queue};
use super::frame::{Frame, loaded_early};
use super::machine::Machine;
use super::observer::Observer;
use super::quiet::Quiet;
use super::single::{Accessed, Single, Stored};
use super::strike::Striker;
use super::window::Window;
use super::{Injection, Observation, Outcome, ProgramRun};
use crate::netlist::{Netlist, NodeId};
use crate::sim::SimdPath;
use crate::{Monitor, Result};

/// A window has at most so many steps, and fewer if they would take more bytes than this.
const WINDOW_STEPS: usize = 1 << 14;
const WINDOW_BYTES: usize = 128 << 20;
/// The faulty runs that are under way may take about so many bytes.
const RUN_BYTES: usize = 256 << 20;

/// Follows faults through one recorded run, each until its outcome is known.
pub struct ProgramSimulation<'a> {
    run: &'a ProgramRun,
    observer: Observer,
    machine: Machine,
    quiet: Quiet,
    striker: Striker<'a>,
    loaded_early: FxHashSet<NodeId>,
    to_end: bool,
    path: SimdPath,
    /// The golden run where the last pass began. The next one usually begins later.
    checkpoint: Stored,
    pub(super) window_steps: u32,
    pub(super) run_bytes: usize,
}

impl<'a> ProgramSimulation<'a> {
    /// Without `to_end`, a fault stops as soon as it has failed and, if there are alarms, raised
    /// one. Its `state` is then false, and `port` and `words` may lack one of the two.
    pub fn new(
        netlist: &'a Netlist,
        run: &'a ProgramRun,
        observation: &Observation,
        to_end: bool,
        path: SimdPath,
    ) -> Result<Self> {
        let mut observer = Observer::new(netlist, run, observation);
        let frame = Frame::new(netlist, run, &observer.probes, &[]);
        let (machine, checkpoint) = (Machine::new(&frame, path), Stored::at_start(run));
        // A faulty run may put out a word long before the golden one does.
        if !observer.streams.is_empty() {
            let end = run.first_step(run.cycles);
            Single::new(&machine).advance(
                run,
                &mut checkpoint.clone(),
                end,
                |single, stored| {
                    let streams = observer.streams.iter_mut();
                    streams
                        .for_each(|words| words.record(&machine, &single.slots, stored.step - 1));
                    Ok(())
                },
            )?;
        }
        let step_bytes = 8 * (5 * checkpoint.state.len() + run.row_words())
            + 2 * size_of::<Accessed>() * frame.accesses.len();
        Ok(Self {
            run,
            striker: Striker::new(netlist, run, &observer.probes, path),
            observer,
            machine,
            quiet: Quiet::new(frame),
            loaded_early: loaded_early(netlist, run),
            to_end,
            path,
            checkpoint,
            window_steps: (WINDOW_BYTES / step_bytes.max(1)).clamp(256, WINDOW_STEPS) as u32,
            run_bytes: RUN_BYTES,
        })
    }

    /// Whether a data pin reads the gate. The transient of any other has no effect here, even if
    /// it reaches clock or asynchronous pins.
    pub fn is_read(&self, gate: NodeId) -> bool {
        self.striker.machine().switches.contains_key(&gate)
    }

    /// Whether `site` is a register that may load before the second half of a cycle. It is upset in
    /// that half, since an earlier upset would be overwritten unseen.
    pub fn holds_late(&self, site: NodeId) -> bool {
        self.loaded_early.contains(&site)
    }

    /// The stored bits on loops that are not known to settle.
    pub fn unsettled(&self) -> &[NodeId] {
        &self.quiet.frame.unsettled
    }

    /// Runs `injections` on the threads of the current pool. `each` is told the outcome of every
    /// cycle of every injection once, by the index of the injection and a run of cycles that end
    /// alike, in no given order. `progress` hears of the cycle that the work has reached.
    pub fn run(
        &mut self,
        injections: &[Injection],
        monitor: &Monitor,
        progress: &mut dyn FnMut(u32),
        each: &mut dyn FnMut(usize, Range<u32>, Outcome),
    ) -> Result<()> {
        assert!(injections.iter().all(|injection| injection.cycles.end <= self.run.cycles));
        let due = (0..).zip(injections).filter(|(_, injection)| !injection.cycles.is_empty());
        let mut left: Vec<Cursor> =
            due.map(|(at, injection)| (at, injection.cycles.start)).collect();
        // A pass goes on while it has runs under way. It lets in faults until its memory is full.
        while let Some(mut cycle) = left.iter().map(|cursor| cursor.1).min() {
            let (mut stored, mut queue) = (self.golden_at(cycle, monitor)?, Queue::default());
            loop {
                let last = self.run.first_step(cycle).saturating_add(self.window_steps);
                cycle = self.run.cycle_of(last).clamp(cycle + 1, self.run.cycles);
                let window = Window::record(
                    (&self.machine, &self.quiet),
                    (self.run, self.path, monitor),
                    &mut stored,
                    self.run.first_step(cycle),
                )?;
                let mut calendar = Calendar {
                    context: Context {
                        window: &window,
                        observer: &self.observer,
                        to_end: self.to_end,
                    },
                    run: self.run,
                    machine: &self.machine,
                    striker: &self.striker,
                    path: self.path,
                    injections,
                    report: each,
                    most_bytes: self.run_bytes,
                    queue,
                    left: Vec::new(),
                };
                calendar.open(left);
                calendar.work(|step| {
                    progress(self.run.cycle_of(step));
                    monitor.check()
                })?;
                (queue, left) = (calendar.queue, calendar.left);
                if queue.beyond.is_empty() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn golden_at(&mut self, cycle: u32, monitor: &Monitor) -> Result<Stored> {
        let step = self.run.first_step(cycle);
        if self.checkpoint.step > step {
            self.checkpoint = Stored::at_start(self.run);
        }
        let mut single = Single::new(&self.machine);
        single.advance(self.run, &mut self.checkpoint, step, |_, _| monitor.check())?;
        Ok(self.checkpoint.clone())
    }
}
