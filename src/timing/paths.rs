//! The load and the arrival times of every net of a netlist, and its longest path.

use rustc_hash::FxHashMap;

use super::{CellOutput, Edges, PICOFARAD, Stage, TimedCell, TimedLibrary};
use crate::Result;
use crate::netlist::library::{PinRole, TimingArc};
use crate::netlist::{Kind, Netlist, NodeId};

/// The timing of every net of a netlist.
pub struct NetlistTiming {
    pub stages: Vec<Stage>,
    /// The output of a cell that each of them is of.
    pub outputs: Vec<Option<CellOutput>>,
    /// For each node, its entry in `stages`. The first is that of logic without timing.
    pub stage_of: Vec<u32>,
    pub loads: Vec<f32>,
    pub edges: Vec<Edges>,
    /// The longest path, in nanoseconds.
    pub longest: f32,
}

impl NetlistTiming {
    pub fn of(netlist: &Netlist, cells: &TimedLibrary) -> Result<Self> {
        let count = netlist.node_count();
        let (mut stages, mut stage_of) = (vec![Stage::default()], vec![0; count]);
        let (mut loads, mut of_cells) = (vec![0.0; count], vec![None]);
        let mut driving = Vec::new();
        for pins in netlist.terminals.chunk_by(|a, b| a.instance == b.instance) {
            let Some(data) = cells.of_instance(netlist, pins[0].instance)? else { continue };
            let mut outputs = Vec::new();
            for terminal in pins.iter().filter(|pin| !pin.is_supply) {
                let Some(node) = terminal.node else { continue };
                let pin = data.pin_of(terminal);
                if netlist.drives(terminal) {
                    outputs.push((pin, node));
                } else {
                    loads[node.index()] += (data.timing.capacitances[pin] / PICOFARAD) as f32;
                }
            }
            driving.push((data, outputs));
        }
        // Each of several drivers of a net is taken to bear all of its load.
        for moved in netlist.moved.iter().filter(|moved| moved.driver != moved.net) {
            loads[moved.driver.index()] += loads[moved.net.index()];
        }
        let mut known = FxHashMap::default();
        for (data, outputs) in &driving {
            let TimedCell { cell, timing } = &**data;
            // Instances of a cell need stages of their own only if one output's timing depends on
            // another's load.
            let couples = |arc: &TimingArc| {
                arc.related.is_some() || cell.pins[arc.from].role == PinRole::Output
            };
            let is_coupled = timing.arcs.iter().any(couples);
            let loaded = outputs.iter().filter(|_| is_coupled);
            let loaded: Vec<_> =
                loaded.map(|&(pin, node)| (pin, loads[node.index()].to_bits())).collect();
            for &(pin, node) in outputs {
                stage_of[node.index()] =
                    *known.entry((&cell.name, pin, loaded.clone())).or_insert_with(|| {
                        let mut borne = timing.capacitances.clone();
                        for &(pin, load) in &loaded {
                            borne[pin] += f64::from(f32::from_bits(load)) * PICOFARAD;
                        }
                        let output = CellOutput { cell: data.clone(), pin };
                        // A cell that is taken as a black box passes no path.
                        let is_box = netlist.node(node).kind == Kind::Free;
                        let inputs = if is_box { &[] } else { output.inputs() };
                        stages.push(Stage::of(cell, timing, pin, inputs, &borne));
                        of_cells.push(Some(output));
                        stages.len() as u32 - 1
                    });
            }
        }
        let mut paths =
            Self { stages, outputs: of_cells, stage_of, loads, edges: Vec::new(), longest: 0.0 };
        let mut inputs = Vec::new();
        for node in netlist.nodes() {
            inputs.clear();
            inputs.extend(netlist.inputs_of(node).map(|input| paths.edges[input.index()]));
            paths.edges.push(match netlist.node(node).kind {
                Kind::Constant(_) => Edges::default(),
                _ => paths.stage(node).edges(&inputs, paths.loads[node.index()]),
            });
        }
        let ends = netlist.data_endpoints().map(|node| paths.edges[node.index()].latest());
        paths.longest = ends.fold(0.0, f32::max);
        Ok(paths)
    }

    /// For each node, an estimate of the longest path through it, which is exact on the critical
    /// path.
    pub fn through(&self, netlist: &Netlist) -> Vec<f32> {
        let arrival = |node: NodeId| self.edges[node.index()].latest();
        let mut lengths = vec![0.0f32; netlist.node_count()];
        netlist.data_endpoints().for_each(|node| lengths[node.index()] = arrival(node));
        for node in netlist.nodes().rev() {
            let latest = netlist.inputs_of(node).map(arrival).fold(0.0, f32::max);
            for input in netlist.inputs_of(node) {
                let length = lengths[node.index()] - (latest - arrival(input));
                lengths[input.index()] = lengths[input.index()].max(length);
            }
        }
        lengths
    }

    pub fn stage(&self, node: NodeId) -> &Stage {
        &self.stages[self.stage_of[node.index()] as usize]
    }
}
