//! The timing of a design under the files of its flow.

use std::path::Path;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::arrivals::Arrivals;
use super::clocks::{Tick, TimedClock};
use super::delays::Delays;
use super::stage::Arc;
use super::wires::Wires;
use super::{CellOutput, Edges, LEAST_MATCHED, NetlistTiming, TimedLibrary};
use crate::Result;
use crate::netlist::{InputFile, InstanceId, Lookup, NameCount, Netlist, NodeId};
use crate::read::sdc::Constraints;

/// The files that describe a design as it is laid out.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub spef: Option<&'a Path>,
    pub sdf: Option<&'a Path>,
    /// The design with the ports that they know. Its nodes are the first of the one that is timed.
    pub named: &'a Netlist,
    /// Whether the design has changed since they were written. They then hold for what is left of it.
    pub is_edited: bool,
}

pub struct DesignTiming {
    pub bare: NetlistTiming,
    pub cells: TimedLibrary,
    pub constraints: Constraints,
    /// The load of each node's readers and wire.
    pub loads: Vec<[f32; 2]>,
    /// The slews of each node, and when data arrives at it, which may be never.
    pub edges: Vec<Edges>,
    /// For each clock of the constraints, unless it follows from one that does not come.
    pub clocks: Vec<Option<TimedClock>>,
    /// The edges of clocks that come to each node.
    pub(super) ticks: FxHashMap<NodeId, Vec<Tick>>,
    pub(super) delays: Delays,
    /// The instances of cells with logic, and those of them that the SPEF or the SDF covers.
    pub instances: usize,
    pub annotated: usize,
    /// The SPEF and the SDF.
    pub files: [Option<InputFile>; 2],
    pub warnings: Vec<String>,
}

impl DesignTiming {
    /// `held` are sources that keep one value, besides those of the case analysis.
    pub fn of(
        netlist: &Netlist,
        cells: TimedLibrary,
        (constraints, layout): (Constraints, Layout),
        held: &FxHashMap<NodeId, bool>,
    ) -> Result<Self> {
        let bare = NetlistTiming::of(netlist, &cells)?;
        let mut covered = BitVec::repeat(false, netlist.instances.len());
        let (mut files, mut warnings) = ([None, None], Vec::new());
        let mut accept = |at: usize, names: NameCount, file: InputFile| -> Result<()> {
            if !layout.is_edited {
                warnings.extend(names.check(netlist, &file.path, LEAST_MATCHED)?);
            }
            files[at] = Some(file);
            Ok(())
        };
        let (mut wires, mut delays) = (Wires::default(), Delays::default());
        let lookup = layout.spef.or(layout.sdf).map(|_| Lookup::of(layout.named));
        if let Some((path, lookup)) = layout.spef.zip(lookup.as_ref()) {
            let (read, names, file) = Wires::read(path, lookup, &mut covered)?;
            wires = accept(0, names, file).map(|()| read)?;
        }
        if let Some((path, lookup)) = layout.sdf.zip(lookup.as_ref()) {
            let (read, names, file) = Delays::read(path, lookup, &bare, &mut covered)?;
            delays = accept(1, names, file).map(|()| read)?;
        }
        let (mut instances, mut annotated) = (0, 0);
        for (id, is_covered) in (0..).map(InstanceId).zip(covered) {
            let has_logic = cells.of_instance(netlist, id)?.is_some_and(|it| it.cell.computes());
            instances += usize::from(has_logic);
            annotated += usize::from(has_logic && is_covered);
        }
        let extra = wires.extra_loads(netlist, &cells, &constraints)?;
        let loads =
            extra.iter().zip(&bare.loads).map(|(extra, load)| extra.map(|it| it + load)).collect();
        let (edges, clocks, ticks) = Default::default();
        let mut timing = Self {
            bare,
            cells,
            constraints,
            loads,
            edges,
            clocks,
            ticks,
            delays,
            instances,
            annotated,
            files,
            warnings,
        };
        let Arrivals { edges, clocks, ticks, .. } = Arrivals::of(netlist, &timing, held)?;
        (timing.edges, timing.clocks, timing.ticks) = (edges, clocks, ticks);
        Ok(timing)
    }

    /// The output of a library cell that `node` is, if it is one.
    pub fn output(&self, node: NodeId) -> Option<&CellOutput> {
        self.bare.outputs[self.bare.stage_of[node.index()] as usize].as_ref()
    }

    /// The delays from the driver of `net` to an instance that reads it, or else to its port.
    #[inline]
    pub fn wire(&self, net: NodeId, reader: Option<InstanceId>) -> [f32; 2] {
        self.delays.wire(net, reader)
    }

    /// The narrowest pulse on `net` on which `reader` is sure to act, or 0 if nothing says.
    pub fn least_pulse(&self, netlist: &Netlist, net: NodeId, reader: InstanceId) -> Result<f32> {
        if let Some(&width) = self.delays.widths.get(&(net, reader)) {
            return Ok(width);
        }
        let cell = self.cells.of_instance(netlist, reader)?;
        let pin = netlist.terminals_of(reader).iter().find(|pin| pin.node == Some(net));
        let width = cell.zip(pin).map(|(cell, pin)| cell.timing.least_pulses[cell.pin_of(pin)]);
        Ok((width.unwrap_or(0.0) / super::NANOSECOND) as f32)
    }

    /// The delay and the slew with which `node` goes to `to`, when its input numbered `input`, which
    /// is the node `source`, has gone to `from` with the given slew and so made the inputs `state`.
    /// There are none if it has no table for that edge.
    #[inline]
    pub fn edge(
        &self,
        node: NodeId,
        (input, source): (usize, NodeId),
        [from, to]: [usize; 2],
        (state, slew): (u64, f32),
    ) -> Option<[f32; 2]> {
        let (stage, load, state) =
            (self.bare.stage(node), self.loads[node.index()][to], 1 << (state & 63));
        // An arc for this very state goes before one for all, and any before none.
        let fit = |arc: &Arc| match (arc.input == Some(input), arc.from == from, arc.when) {
            (false, ..) => 0,
            (_, false, _) => 1,
            (.., u64::MAX) => 3,
            (.., when) => {
                if when & state != 0 {
                    4
                } else {
                    2
                }
            }
        };
        let arcs = stage.arcs().iter().filter(|arc| arc.to == to && arc.input.is_some());
        let arc = arcs.max_by_key(|arc| fit(arc))?;
        let [mut delay, out] = stage.at(arc, slew, load);
        // The SDF's delay is for the usual slew, and the library tells what another one changes.
        if self.delays.has_paths(node) {
            let [usual, _] = stage.at(arc, self.edges[source.index()].slew[arc.from], load);
            delay += self.delays.of_arc(node, arc, state, usual) - usual;
        }
        Some([delay, out.max(0.0)])
    }
}
