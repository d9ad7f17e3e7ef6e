//! Compares a golden run with the values that its trace recorded.

use rustc_hash::FxHashSet;

use super::record::rail;
use super::run::{RecordedRun, Tapped};
use crate::netlist::{Netlist, NodeId};
use crate::sim::program::watch;
use crate::workload::recorder::BLOCK;
use crate::{Error, ErrorKind, Monitor, Result};

/// The first cycle in which a run differs from its trace.
pub struct Difference {
    pub cycle: u32,
    /// The nets that differ, each with its value in the run.
    pub nets: Vec<(NodeId, bool)>,
}

pub struct Comparison {
    /// The known values that were compared, up to the first difference.
    pub compared: u64,
    pub difference: Option<Difference>,
}

pub fn bit(words: &[u64], at: usize) -> bool {
    words[at / 64] >> (at % 64) & 1 == 1
}

/// For each node, whether it reads a register whose set or reset is among the `active` pins. In RTL
/// with two-state values, one that is active from the start has no edge, and waits for the clock.
fn behind_resets(netlist: &Netlist, active: &FxHashSet<NodeId>) -> Vec<bool> {
    let mut behind = vec![false; netlist.node_count()];
    for register in &netlist.registers {
        let mut pins = register.set.iter().chain(&register.reset);
        behind[register.state.index()] = pins.any(|pin| active.contains(pin));
    }
    for node in netlist.nodes() {
        behind[node.index()] |= netlist.inputs_of(node).any(|input| behind[input.index()]);
    }
    behind
}

impl RecordedRun {
    /// Shows `each` the `watched` nodes at the end of every cycle, for as long as it returns true.
    pub fn watch_cycles(
        &self,
        netlist: &Netlist,
        watched: &[NodeId],
        monitor: &Monitor,
        mut each: impl FnMut(u32, &[u64]) -> Result<bool>,
    ) -> Result<()> {
        let (mut cycle, mut goes_on) = (0, true);
        let result = watch(netlist, &self.run, watched, None, &mut |step, values| {
            if step + 1 < self.run.first_step(cycle + 1) {
                return Ok(());
            }
            monitor.check()?;
            (goes_on, cycle) = (each(cycle, values)?, cycle + 1);
            match goes_on {
                true => Ok(()),
                false => Err(Error::new(ErrorKind::Cancelled, "the run was stopped", "")),
            }
        });
        if goes_on { result } else { Ok(()) }
    }

    /// Compares `nets` in each cycle with their recorded values of `lag` cycles later. An output
    /// that can float counts only while the design drives it.
    pub fn compare(
        &self,
        netlist: &Netlist,
        nets: &[Tapped],
        lag: i32,
        monitor: &Monitor,
    ) -> Result<Comparison> {
        let mut result = Comparison { compared: 0, difference: None };
        if nets.is_empty() {
            return Ok(result);
        }
        let enables = nets.iter().enumerate();
        let enables = enables.filter_map(|(at, &(node, _))| Some((at, netlist.enable_of(node)?)));
        let (floating, enables): (Vec<usize>, Vec<NodeId>) = enables.unzip();
        let mut watched: Vec<NodeId> = nets.iter().map(|&(node, _)| node).chain(enables).collect();
        let first_reset = watched.len();
        watched.extend(FxHashSet::from_iter(netlist.asynchronous_pins()));
        let rails = [false, true]
            .map(|level| nets.iter().map(|&(_, tap)| rail(tap, level)).collect::<Vec<_>>());
        let (width, cycles) = (nets.len().div_ceil(64), u64::from(self.run.cycles));
        let (mut loaded, mut rows, mut known) = (0..0, [Vec::new(), Vec::new()], vec![0; width]);
        self.watch_cycles(netlist, &watched, monitor, |cycle, values| {
            let row = u64::from(cycle).checked_add_signed(lag.into());
            let Some(row) = row.filter(|&row| row < cycles) else { return Ok(true) };
            if !loaded.contains(&row) {
                loaded = row..cycles.min(row + BLOCK as u64);
                for (rows, columns) in rows.iter_mut().zip(&rails) {
                    *rows = self.record.at_cycles.rows(columns, loaded.clone())?;
                }
            }
            let start = (row - loaded.start) as usize * width;
            let [low, high] = rows.each_ref().map(|rows| &rows[start..start + width]);
            known.iter_mut().enumerate().for_each(|(at, word)| *word = low[at] | high[at]);
            for (enable, at) in (nets.len()..).zip(&floating) {
                known[at / 64] &= !(u64::from(!bit(values, enable)) << (at % 64));
            }
            result.compared += known.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
            if (0..width).all(|at| (values[at] ^ high[at]) & known[at] == 0) {
                return Ok(true);
            }
            let wrong = (0..nets.len()).filter(|&at| bit(&known, at));
            let wrong = wrong.filter(|&at| bit(values, at) != bit(high, at));
            let mut nets: Vec<_> = wrong.map(|at| (watched[at], bit(values, at))).collect();
            if cycle == 0 {
                let pins = (first_reset..watched.len()).filter(|&at| bit(values, at));
                let late = behind_resets(netlist, &pins.map(|at| watched[at]).collect());
                nets.retain(|(net, _)| !late[net.index()]);
                if nets.is_empty() {
                    return Ok(true);
                }
            }
            result.difference = Some(Difference { cycle, nets });
            Ok(false)
        })?;
        Ok(result)
    }
}
