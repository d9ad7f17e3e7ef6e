//! Makes a run of what a trace recorded: its inputs, its clocks and its start.

use std::ops::Range;
use std::sync::Arc;

use bitvec::vec::BitVec;

use super::record::{InputTap, Record, rail};
use super::roles::{Roles, resets_nothing};
use crate::base::wording::list;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::read::activity::Trace;
use crate::sim::Held;
use crate::sim::program::{Clocking, InputRows, ProgramRun};
use crate::sim::sequential::Clocks;
use crate::workload::opened::Found;
use crate::workload::result::StartUsed;
use crate::workload::spool::Spool;
use crate::{Error, ErrorKind, Monitor, Opt, Result, message};

/// What the user and the memories add to a trace.
pub struct Given<'a> {
    /// Inputs that keep one value, and stored bits that start with it.
    pub held: &'a Held,
    pub from_zero: bool,
    pub contents: &'a [Vec<u64>],
}

/// A recorded net, and the number of its tap in the record.
pub type Tapped = (NodeId, usize);

/// A run, with the record that it was made from.
pub struct RecordedRun {
    pub found: Found,
    pub record: Record,
    pub inputs: Vec<Tapped>,
    pub outputs: Vec<Tapped>,
    pub states: Vec<Tapped>,
    pub run: ProgramRun,
    pub start: StartUsed,
    /// The stored bits that start at 0 because nothing gives their value.
    pub guessed: Vec<NodeId>,
}

/// Some columns of a spool, from one of its rows on.
struct SpooledRows {
    spool: Spool,
    columns: Vec<u32>,
    first: u64,
}

impl InputRows for SpooledRows {
    fn read(&self, steps: Range<u32>) -> Result<Vec<u64>> {
        let [start, end] = [steps.start, steps.end].map(|step| self.first + u64::from(step));
        self.spool.rows(&self.columns, start..end)
    }
}

impl RecordedRun {
    /// Reads `trace`. An input that it lacks, and that is not held, is 0.
    pub fn read(
        netlist: &Netlist,
        (trace, found): (Trace, Found),
        given: &Given,
        monitor: &Monitor,
    ) -> Result<Self> {
        let is_state = |node: NodeId| netlist.node(node).kind == Kind::State;
        let mut held = given.held.clone();
        held.retain(|&node, _| !is_state(node));
        let clock = found.clock.as_ref().and_then(|clock| clock.source);
        let clock = clock.filter(|&(clock, _)| !held.contains_key(&clock) && !is_state(clock));
        let roles = Roles::of(netlist, clock, &held);

        let recorded = found.matches.sources.iter().map(|(&node, &bit)| (node, bit));
        let (states, inputs): (Vec<_>, Vec<_>) = recorded.partition(|&(node, _)| is_state(node));
        let outputs = netlist.output_nodes();
        let outputs = outputs.filter_map(|node| Some((node, *found.matches.nets.get(&node)?)));
        let outputs: Vec<_> = outputs.collect();
        let taps = inputs.iter().map(|&(node, bit)| InputTap {
            bit,
            role: if held.contains_key(&node) { Default::default() } else { roles.of_input(node) },
            floats: netlist.tri_states.of(node).is_some(),
        });
        let taps: Vec<InputTap> = taps.collect();
        let others: Vec<_> = outputs.iter().chain(&states).map(|&(_, bit)| bit).collect();
        let counter = found.clock.as_ref().map(|clock| clock.tap);
        let record = Record::read(trace, &taps, &others, counter, monitor)?;
        if record.cycles() == 0 {
            return Err(found.no_cycles());
        }
        let mut numbers = 0..;
        let [inputs, outputs, states] = [inputs, outputs, states]
            .map(|all| all.iter().map(|bit| bit.0).zip(numbers.by_ref()).collect::<Vec<Tapped>>());

        let free = || inputs.iter().copied().filter(|(node, _)| !given.held.contains_key(node));
        let timing = &record.timing;
        let first = free().map(|(node, tap)| (node, timing.first_step[tap] == Some(true)));
        let needs_steps = timing.needs_steps
            || timing.starts_late && roles.acts_early
            || timing.resets_at_first
                && !resets_nothing(netlist, first.chain(held.clone()).collect());
        // Registers on an implied clock have no pin that a step could move.
        let in_steps = needs_steps && netlist.clock_pins().next().is_some();
        let (spool, rows) = match in_steps {
            true => (&record.at_steps, record.steps()),
            false => (&record.at_cycles, 0..record.cycles().into()),
        };
        let clock = clock.filter(|&(clock, _)| roles.reaches_clock_pin(clock));
        let (mut varying, mut columns) = (Vec::new(), Vec::new());
        for (node, tap) in free() {
            let column = if in_steps { tap as u32 } else { rail(tap, true) };
            let level = spool.column(column, rows.start..rows.start + 1)?[0] == 1;
            let ticks = clock.is_some_and(|(clock, _)| clock == node);
            if ticks || spool.find(column, !level, rows.clone())?.is_some() {
                varying.push(node);
                columns.push(column);
            } else {
                held.insert(node, level);
            }
        }
        for &(root, _) in found.clocks.roots.iter().filter(|(root, _)| !varying.contains(root)) {
            held.entry(root).or_insert(false);
        }
        let others = found.clocks.ticking(&held).filter(|root| Some(root.0) != clock.map(|c| c.0));
        let clocks: Vec<(NodeId, bool)> = clock.into_iter().chain(others).collect();
        refuse_pulsed(netlist, &clocks, &held)?;
        let clocking = match in_steps {
            true => Clocking::Events { clocks, cycle_ends: timing.cycle_ends.clone() },
            false => Clocking::Cycles(clock),
        };

        // Delays have settled best at the end of a cycle, but a bit may change before that.
        let is_early = in_steps || roles.acts_early;
        let first = if is_early { &timing.first_step } else { &timing.first_cycle };
        let recorded = states.iter().filter_map(|&(node, tap)| Some((node, first[tap]?)));
        let (bits, start, guessed) = start_values(netlist, given, &recorded.collect());
        let run = ProgramRun {
            cycles: record.cycles(),
            clocking,
            inputs: varying,
            rows: Arc::new(SpooledRows { spool: spool.clone(), columns, first: rows.start }),
            held,
            start: bits,
            contents: given.contents.to_vec(),
        };
        Ok(Self { found, record, inputs, outputs, states, run, start, guessed })
    }
}

/// The start value of each stored bit, how many come from where, and the bits that are guessed.
fn start_values(
    netlist: &Netlist,
    given: &Given,
    recorded: &Held,
) -> (BitVec, StartUsed, Vec<NodeId>) {
    let (mut bits, mut used, mut guessed) = (BitVec::new(), StartUsed::default(), Vec::new());
    for register in &netlist.registers {
        let state = &register.state;
        let (count, bit) = match (given.held.get(state), recorded.get(state), register.initial) {
            (Some(&bit), ..) => (&mut used.held, bit),
            (None, Some(&bit), _) if !given.from_zero => (&mut used.trace, bit),
            (None, None, Some(bit)) if !given.from_zero => (&mut used.initial, bit),
            _ => {
                guessed.push(*state);
                (&mut used.zero, false)
            }
        };
        *count += 1;
        bits.push(bit);
    }
    (bits, used, guessed)
}

/// Refuses registers whose clock pin no level of a clock can move. Each clock is tried alone, since
/// the trace has their phases.
fn refuse_pulsed(netlist: &Netlist, clocks: &[(NodeId, bool)], held: &Held) -> Result<()> {
    for &clock in clocks {
        let pulsed = Clocks { roots: vec![clock], slow: Vec::new() }.unmodelled(netlist, held);
        if !pulsed.is_empty() {
            let names = list(pulsed.iter().map(|register| netlist.net_name(register.state)));
            let cause =
                format!("only delays make the edges of {names}, so they cannot be simulated");
            let remedy = message!["open the pulse's net with ", Opt::Cut, ", and record it"];
            return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
        }
    }
    Ok(())
}
