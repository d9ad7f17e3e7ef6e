//! What a fault does to a machine: it inverts stored bits between two steps, or turns on switches.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::block::Switch;
use super::frame::{Bank, Frame, Probe};
use super::machine::Machine;
use super::{Clocking, ProgramRun};
use crate::netlist::{Kind, Netlist, NodeId};
use crate::sim::sequential::arrays::Arrays;
use crate::sim::{Fault, FaultLocation, Half, SimdPath};

pub struct Striker<'a> {
    netlist: &'a Netlist,
    run: &'a ProgramRun,
    probes: Vec<Probe>,
    path: SimdPath,
    registers: FxHashMap<NodeId, usize>,
    /// The nodes that reach a clock or an asynchronous pin. An upset of one can make an edge.
    controls: BitVec,
    banks: Vec<Vec<Bank>>,
    machine: OnceLock<Machine>,
}

impl<'a> Striker<'a> {
    pub fn new(
        netlist: &'a Netlist,
        run: &'a ProgramRun,
        probes: &[Probe],
        path: SimdPath,
    ) -> Self {
        let arrays = Arrays::of(netlist);
        let mut controls: BitVec = BitVec::repeat(false, netlist.node_count());
        let mut pending: Vec<NodeId> = netlist.control_pins().collect();
        while let Some(node) = pending.pop() {
            if !controls.replace(node.index(), true) {
                pending.extend(netlist.inputs_of(node).chain(arrays.pins_of(netlist, node)));
            }
        }
        Self {
            netlist,
            run,
            probes: probes.to_vec(),
            path,
            registers: netlist.registers.iter().map(|register| register.state).zip(0..).collect(),
            controls,
            banks: Bank::all(&netlist.memories),
            machine: OnceLock::new(),
        }
    }

    /// The machine in which every gate, register and endpoint has a switch.
    pub fn machine(&self) -> &Machine {
        self.machine.get_or_init(|| {
            let netlist = self.netlist;
            let is_wiring = |node: &NodeId| matches!(netlist.node(*node).kind, Kind::Wiring(_));
            let ends =
                netlist.data_endpoints().chain(netlist.terminals.iter().filter_map(|pin| pin.node));
            let wiring = BTreeSet::from_iter(ends.filter(is_wiring));
            let sites: Vec<NodeId> = netlist.sites().chain(wiring).collect();
            Machine::new(&Frame::new(self.netlist, self.run, &self.probes, &sites), self.path)
        })
    }

    /// The word and the bit that `fault` inverts at the start of its cycle, if that is all it does.
    ///
    /// That is before the cycle's inputs act, while a switch acts just after them. The two moments
    /// differ only where a new input makes a clock edge, through a latch or an asynchronous pin.
    pub fn bit_of(&self, fault: &Fault) -> Option<(u32, u32)> {
        assert_eq!(fault.cycles, 1, "a fault in a program lasts for one cycle");
        match fault.location {
            FaultLocation::MemoryBit { memory, word, bit } => {
                let cell = self.banks[memory as usize][bit as usize / 64].cell_of_word(word);
                Some((self.registers.len().div_ceil(64) as u32 + cell, bit % 64))
            }
            FaultLocation::StoredBit(node) => {
                let is_plain = !self.controls[node.index()] && fault.half != Some(Half::Second);
                let register = self.registers[&node] as u32;
                is_plain.then_some((register / 64, register % 64))
            }
            _ => None,
        }
    }

    /// The switches of [`machine`](Self::machine) that inject `fault` into `lane`. `steps` are
    /// those of its cycle, and `rows` their inputs.
    pub fn switches(
        &self,
        fault: &Fault,
        lane: usize,
        (steps, rows): (Range<u32>, &[u64]),
        switches: &mut Vec<Switch>,
    ) {
        let (machine, is_late) = (self.machine(), fault.half == Some(Half::Second));
        let upset = steps.start + if is_late { self.first_late_step(steps.len(), rows) } else { 0 };
        for site in fault.sites() {
            let is_gate = self.netlist.function(*site).is_some();
            let steps = if is_gate { steps.clone() } else { upset..upset + 1 };
            switches.extend(machine.switches.get(site).map(|&slot| Switch { slot, lane, steps }));
        }
        let late = machine.second_half.filter(|_| is_late);
        switches.extend(late.map(|slot| Switch { slot, lane, steps }));
    }

    /// The first of a cycle's `count` steps in which its clock is back at the other level.
    fn first_late_step(&self, count: usize, rows: &[u64]) -> u32 {
        let Clocking::Events { clocks, .. } = &self.run.clocking else { return 0 };
        let late = clocks.first().and_then(|&(clock, active)| {
            let column = self.run.inputs.iter().position(|&input| input == clock)?;
            let level = |step| rows[step * self.run.row_words() + column / 64] >> (column % 64) & 1;
            (0..count).find(|&step| level(step) != u64::from(active))
        });
        late.unwrap_or(0) as u32
    }
}
