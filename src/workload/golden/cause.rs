//! Says why a golden run differs from the outputs that its trace recorded.

use std::cmp::Ordering;

use bitvec::vec::BitVec;

use super::Maker;
use super::check::{Difference, bit};
use super::record::rail;
use super::run::RecordedRun;
use super::unrecorded::{data_of, pins_of};
use crate::base::units::grouped;
use crate::base::wording::{counted, list, more_like_it};
use crate::netlist::{Direction, Netlist, NodeId};
use crate::workload::memories::MemoryUsed;
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// A cause that the evidence allows, and its remedy.
type Suspect = (Message, Message);

/// What is known of one mismatch.
struct Inquiry<'a> {
    maker: &'a Maker<'a>,
    netlist: &'a Netlist,
    recorded: &'a RecordedRun,
    /// The first difference at an output. One at a register proves less, since synthesis may have
    /// encoded a state machine anew.
    first: &'a Difference,
    /// The nodes that can have led to it.
    behind: BitVec,
}

impl Maker<'_> {
    /// The error for the first difference at the outputs.
    pub(super) fn mismatch(&self, recorded: &RecordedRun, outputs: &Difference) -> Result<Error> {
        let (netlist, file) = (&*self.attached.netlist, &recorded.found.name);
        let (node, value) = outputs.nets[0];
        let port = netlist.port_bits(Direction::Output).find(|&(_, bit)| bit == node);
        let port = port.map_or_else(|| netlist.net_name(node).to_owned(), |(name, _)| name);
        let values = |value: bool| (u8::from(value), u8::from(!value));
        let ((ours, theirs), cycle) = (values(value), grouped(outputs.cycle.into()));
        let mut facts = format!(
            "in cycle {cycle} the output `{port}` is {ours} in the netlist's golden run, but \
             {theirs} in {file}{}",
            more_like_it(outputs.nets.len() - 1)
        );
        let inner = recorded.compare(netlist, &recorded.states, 0, self.monitor)?.difference;
        let inner = inner
            .filter(|inner| inner.cycle <= outputs.cycle && recorded.has_inner_states(netlist));
        if let Some(Difference { cycle, nets }) = &inner {
            let (name, (ours, theirs)) = (netlist.net_name(nets[0].0), values(nets[0].1));
            facts += &format!(
                "; the first register to differ is `{name}`, which is {ours} and not {theirs} in \
                 cycle {}{}",
                grouped((*cycle).into()),
                more_like_it(nets.len() - 1)
            );
        }
        let behind = cone(netlist, outputs.nets.iter().map(|&(node, _)| node).collect());
        let inquiry = Inquiry { maker: self, netlist, recorded, first: outputs, behind };
        let (causes, remedies): (Vec<_>, Vec<_>) = inquiry.suspects()?.into_iter().unzip();
        let join = |all: Vec<Message>| all.into_iter().reduce(|a, b| message![a, "; or ", b]);
        let cause = message![facts, "; likely cause: ", join(causes).unwrap_or_else(|| "".into())];
        let remedy = join(remedies).unwrap_or_else(|| "".into());
        Ok(Error::new(ErrorKind::Mismatch, cause, remedy).in_file(file))
    }
}

/// The nodes with a path to `ends`, through registers and memories.
fn cone(netlist: &Netlist, mut ends: Vec<NodeId>) -> BitVec {
    let mut left: Vec<_> = netlist.memories.iter().collect();
    loop {
        let inside = netlist.sequential_cone(ends.iter().copied());
        let count = left.len();
        let reached = left.extract_if(.., |memory| data_of(memory).any(|bit| inside[bit.index()]));
        ends.extend(reached.flat_map(pins_of));
        if left.len() == count {
            return inside;
        }
    }
}

impl Inquiry<'_> {
    /// One cause if the evidence is strong, and else all that are possible, the likeliest first.
    fn suspects(&self) -> Result<Vec<Suspect>> {
        if let Some(sure) = self.hold()?.or_else(|| self.forced_start()) {
            return Ok(vec![sure]);
        }
        if let Some(sure) = self.shift()? {
            return Ok(vec![sure]);
        }
        let read = self.memories_read()?;
        let (empty, loaded): (Vec<_>, Vec<_>) =
            read.into_iter().partition(|it| it.words_given == 0);
        if let Some(memory) = empty.first() {
            let names = list(empty.iter().map(|memory| format!("`{}`", memory.instance)));
            let image = Opt::Memory.with(format!("{}=IMAGE.hex", memory.instance));
            let cause = message!["a memory that was read has no image: ", names];
            let empty = (cause, message!["give its content, as in ", image]);
            // With another memory loaded, this one may well be meant to start empty.
            if loaded.is_empty() {
                return Ok(vec![empty]);
            }
            return Ok(vec![wrong_image(&loaded), empty]);
        }
        let image = (!loaded.is_empty()).then(|| wrong_image(&loaded));
        let revision = (
            "the trace is of another revision of the design, or has delays that outlast a cycle",
            "record the trace from this netlist or its RTL, without delays",
        );
        let revision = Some((revision.0.into(), revision.1.into()));
        let all = [image, self.guessed_start(), self.unknown_inputs(), self.clock(), revision];
        Ok(all.into_iter().flatten().collect())
    }

    /// A hold that the trace contradicts.
    fn hold(&self) -> Result<Option<Suspect>> {
        let cycles = 0..u64::from(self.first.cycle) + 1;
        for &(node, tap) in self.recorded.inputs.iter().filter(|it| self.behind[it.0.index()]) {
            let Some(&level) = self.maker.given.held.get(&node) else { continue };
            let other =
                self.recorded.record.at_cycles.find(rail(tap, !level), true, cycles.clone());
            if let Some(cycle) = other? {
                let (name, level) = (self.netlist.net_name(node), u8::from(level));
                let hold = Opt::Hold.with(format!("{name}={level}"));
                let cause = format!(" contradicts the trace in cycle {}", grouped(cycle));
                let remedy = "drop that hold, or record the run with it";
                return Ok(Some((message![hold, cause], remedy.into())));
            }
        }
        Ok(None)
    }

    /// A start at 0 of bits that the trace or the netlist start at 1.
    fn forced_start(&self) -> Option<Suspect> {
        let RecordedRun { states, record, .. } = self.recorded;
        let recorded = states.iter().filter(|it| record.timing.first_step[it.1] == Some(true));
        let initial = self.netlist.registers.iter().filter(|it| it.initial == Some(true));
        let ones = recorded.map(|it| it.0).chain(initial.map(|register| register.state));
        let names = self.names(ones.filter(|_| self.maker.given.from_zero))?;
        let cause = message![Opt::Start.with("zero"), " clears bits that start at 1: ", names];
        Some((cause, message!["drop ", Opt::Start]))
    }

    /// Outputs that agree all through if the trace is moved by one cycle.
    fn shift(&self) -> Result<Option<Suspect>> {
        let Self { netlist, recorded, .. } = *self;
        // Any run fits a trace that ends right after the difference.
        if recorded.run.cycles - self.first.cycle <= 2 {
            return Ok(None);
        }
        for lag in [1, -1] {
            let moved = recorded.compare(netlist, &recorded.outputs, lag, self.maker.monitor)?;
            if moved.difference.is_none() {
                let clock = message!["check ", Opt::TraceClock, " and the clock's edge"];
                return Ok(Some(match lag.cmp(&0) {
                    Ordering::Greater => (
                        "the recorded outputs come one cycle late, as if delays had not settled \
                         by the edge, or the clock were the wrong one"
                            .into(),
                        message!["record the trace without delays or with a slower clock; ", clock],
                    ),
                    _ => (
                        "the recorded outputs come one cycle early, as if the simulator had taken \
                         inputs that change at the clock's edge, or the clock were the wrong one"
                            .into(),
                        message!["let the test bench change its inputs after the edge; ", clock],
                    ),
                }));
            }
        }
        Ok(None)
    }

    /// The memories that were read before the difference, and can have led to it.
    fn memories_read(&self) -> Result<Vec<&MemoryUsed>> {
        let memories = self.netlist.memories.iter().enumerate();
        let memories = memories.filter(|(_, it)| data_of(it).any(|bit| self.behind[bit.index()]));
        let ports =
            memories.flat_map(|(at, it)| it.reads.iter().map(move |port| (at, port.enable)));
        let (owners, enables): (Vec<usize>, Vec<NodeId>) = ports.unzip();
        let mut was_read = vec![false; self.netlist.memories.len()];
        if !enables.is_empty() {
            self.recorded.watch_cycles(
                self.netlist,
                &enables,
                self.maker.monitor,
                |cycle, on| {
                    (0..owners.len()).for_each(|port| was_read[owners[port]] |= bit(on, port));
                    Ok(cycle < self.first.cycle)
                },
            )?;
        }
        let used = self.maker.attached.used.iter().zip(was_read);
        Ok(used.filter_map(|(memory, was_read)| was_read.then_some(memory)).collect())
    }

    fn guessed_start(&self) -> Option<Suspect> {
        let guessed = self.recorded.guessed.iter().filter(|bit| self.behind[bit.index()]);
        let example = self.netlist.net_name(*guessed.clone().next()?);
        let bits = counted(guessed.count(), "stored bit");
        let cause = format!("the start at 0 of {bits}, such as `{example}`, is a wrong guess");
        Some((cause.into(), "record from the reset on, or record the registers too".into()))
    }

    fn unknown_inputs(&self) -> Option<Suspect> {
        let RecordedRun { inputs, record, .. } = self.recorded;
        let unknown = inputs.iter().filter(|it| record.last_unknown[it.1].is_some());
        let names = self.names(unknown.map(|it| it.0))?;
        let cause = message!["unknown values were taken as 0 on ", names];
        Some((cause, "drive those inputs in the test bench".into()))
    }

    /// A clock that the user chose, or one of several.
    fn clock(&self) -> Option<Suspect> {
        let found = &self.recorded.found;
        let is_doubtful = self.maker.workload.trace_clock.is_some() || found.clocks.roots.len() > 1;
        let name = &found.clock.as_ref().filter(|_| is_doubtful)?.name;
        let cause = format!("`{name}` is the wrong clock or edge to read the outputs at");
        Some((cause.into(), message!["choose another with ", Opt::TraceClock]))
    }

    /// Lists those of `nodes` that can have led to the difference, if any can.
    fn names(&self, nodes: impl Iterator<Item = NodeId>) -> Option<String> {
        let nodes = nodes.filter(|node| self.behind[node.index()]);
        let names: indexmap::IndexSet<&str> = nodes.map(|it| self.netlist.net_name(it)).collect();
        (!names.is_empty()).then(|| list(names))
    }
}

fn wrong_image(memories: &[&MemoryUsed]) -> Suspect {
    let named = memories.iter().map(|memory| {
        format!("{} in `{}`", memory.image.as_deref().unwrap_or("the netlist's"), memory.instance)
    });
    let cause = message!["an image is not the one that the trace ran: ", list(named)];
    (cause, message!["give ", Opt::Memory, " the image of the recorded run"])
}
