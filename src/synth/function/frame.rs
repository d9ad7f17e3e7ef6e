//! What stays of a design when its logic is replaced: ports, registers, tri-state drivers and
//! sinks.

use bitvec::vec::BitVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::{Logic, Signal};
use crate::logic::Primitive;
use crate::netlist::{Direction, Instance, InstanceId, Kind, NodeId, TriState};
use crate::{Error, ErrorKind, Netlist, Opt, Result, message};

/// A design, and the places where its logic meets the rest.
#[derive(Debug)]
pub struct Frame {
    pub original: Netlist,
    /// The node of each input of the function.
    pub sources: Vec<NodeId>,
    /// The node of each output of the function.
    pub ends: Vec<NodeId>,
    pub input_names: Vec<String>,
    pub output_names: Vec<String>,
    /// The output of the function on each bit of the output ports, unless that bit is `kept`.
    port_outputs: Vec<Option<usize>>,
    /// The constants, tri-state nets and registers' own wiring that endpoints need, in topological
    /// order.
    kept: Vec<NodeId>,
}

impl Frame {
    /// The frame of a design without registers, with one output for each bit of its output ports.
    pub fn of_ports(original: Netlist) -> Self {
        let (input_names, sources) = original.port_bits(Direction::Input).unzip();
        let (output_names, ends): (_, Vec<_>) = original.port_bits(Direction::Output).unzip();
        let (port_outputs, kept) = ((0..ends.len()).map(Some).collect(), Vec::new());
        Self { original, sources, ends, input_names, output_names, port_outputs, kept }
    }

    /// The frame of any design, with one output for each net that leaves its logic.
    pub fn around_logic(original: Netlist) -> Result<Self> {
        let wiring = register_wiring(&original);
        let stays = |id: NodeId| wiring[id.index()] || original.tri_states.of(id).is_some();
        let nets = original.tri_states.iter().map(|net| net.value);
        let inner = nets.filter(|&net| !original.readers_of(net).all(stays));
        let inner: Vec<&str> = inner.map(|net| original.net_name(net)).collect();
        if let Some(first) = inner.first() {
            let cause =
                format!("gates read the tri-state net `{first}`, so the logic is not one function");
            let cuts = Opt::Cut.with_each(&inner);
            let remedy = message!["synthesize the logic on both sides of it with ", cuts];
            return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
        }
        let (mut ends, mut output_names, mut port_outputs) = (Vec::new(), Vec::new(), Vec::new());
        let mut output_of = FxHashMap::default();
        let mut end = |name: String, id: NodeId| {
            *output_of.entry(id).or_insert_with(|| {
                ends.push(id);
                output_names.push(name);
                ends.len() - 1
            })
        };
        for (name, id) in original.port_bits(Direction::Output) {
            port_outputs.push((!stays(id)).then(|| end(name, id)));
        }
        let mut needed: BitVec = BitVec::repeat(false, original.node_count());
        let tri_states = original.tri_states.iter().flat_map(TriState::nodes);
        for id in original.data_endpoints().chain(original.control_pins()).chain(tri_states) {
            needed.set(id.index(), true);
        }
        for id in original.nodes().rev() {
            if needed[id.index()] && stays(id) {
                original.inputs_of(id).for_each(|input| needed.set(input.index(), true));
            }
        }
        let (mut sources, mut kept) = (Vec::new(), Vec::new());
        for id in original.nodes() {
            match original.node(id).kind {
                kind if kind.is_source() => sources.push(id),
                _ if !needed[id.index()] => {}
                kind if matches!(kind, Kind::Constant(_)) || stays(id) => kept.push(id),
                _ => _ = end(original.net_name(id).to_owned(), id),
            }
        }
        kept.retain(|id| !output_of.contains_key(id));
        let input_names = sources.iter().map(|&id| original.net_name(id).to_owned()).collect();
        Ok(Self { original, sources, ends, input_names, output_names, port_outputs, kept })
    }

    /// The design with `logic` in place of its own.
    pub fn embed(&self, logic: &Logic) -> Netlist {
        assert_eq!(logic.outputs.len(), self.ends.len(), "the logic drives every output");
        let mut draft = Draft::of(&self.original);
        let inputs: Vec<NodeId> = self.sources.iter().map(|&id| draft.keep(id)).collect();
        let kept_names = self.kept.iter().map(|&id| self.original.net_name(id));
        draft.taken.extend(kept_names.map(str::to_owned));
        let mut names: FxHashMap<Signal, String> = FxHashMap::default();
        let sinks: FxHashSet<&NodeId> = self.original.sinks.iter().collect();
        for ((&signal, name), end) in logic.outputs.iter().zip(&self.output_names).zip(&self.ends) {
            if !matches!(signal, Signal::Input(_)) {
                // The driver of a cut net has the name of the source that took its place.
                let name =
                    || if sinks.contains(end) { name.clone() } else { draft.unique(name.clone()) };
                names.entry(signal).or_insert_with(name);
            }
        }
        draft.taken.extend(self.output_names.iter().cloned());
        draft.taken.extend(self.original.port_bits(Direction::Output).map(|(name, _)| name));
        draft.taken.extend(self.original.ports.iter().map(|port| port.name.clone()));

        let mut gates = Vec::with_capacity(logic.gates.len());
        let mut constants = [None; 2];
        let mut node = |draft: &mut Draft, gates: &[NodeId], signal: Signal| match signal {
            Signal::Input(input) => inputs[input],
            Signal::Gate(gate) => gates[gate],
            Signal::Constant(value) => *constants[usize::from(value)].get_or_insert_with(|| {
                let name = names.get(&signal).cloned();
                let name =
                    name.unwrap_or_else(|| draft.unique(format!("const{}", u8::from(value))));
                draft.add(Kind::Constant(value), &name, None, &[])
            }),
        };
        for (index, gate) in logic.gates.iter().enumerate() {
            let operands: Vec<_> =
                gate.operands.iter().map(|&s| node(&mut draft, &gates, s)).collect();
            let name = names.get(&Signal::Gate(index)).cloned();
            let name = name.unwrap_or_else(|| draft.unique(self.gate_name(index, logic)));
            let function = draft.new.functions.primitive(gate.primitive, operands.len());
            let instance = draft.new.add_instance(Instance::default());
            gates.push(draft.add(Kind::Gate(function), &name, Some(instance), &operands));
        }
        let outputs: Vec<_> = logic.outputs.iter().map(|&s| node(&mut draft, &gates, s)).collect();
        for (&end, &output) in self.ends.iter().zip(&outputs) {
            draft.nodes.entry(end).or_insert(output);
        }
        self.kept.iter().for_each(|&id| _ = draft.keep(id));
        draft.finish(self.port_outputs.iter().map(|output| output.map(|output| outputs[output])))
    }

    /// A name such as `a_n` for the inverter of an input, and `nand7` for any other gate.
    fn gate_name(&self, index: usize, logic: &Logic) -> String {
        let gate = &logic.gates[index];
        match (gate.primitive, &gate.operands[..]) {
            (Primitive::Not, &[Signal::Input(input)]) => {
                format!("{}_n", self.input_names[input].replace(['[', '/'], "_").replace(']', ""))
            }
            _ => format!("{}{index}", gate.primitive.name().to_lowercase()),
        }
    }
}

/// The nodes that are part of a register: the wiring of its cell, and that before its pins.
fn register_wiring(netlist: &Netlist) -> BitVec {
    let cells: FxHashSet<InstanceId> =
        netlist.registers.iter().filter_map(|r| netlist.node(r.state).instance).collect();
    let mut inside: BitVec = BitVec::repeat(false, netlist.node_count());
    let control = netlist.control_pins();
    for pin in netlist.registers.iter().map(|register| register.next).chain(control) {
        inside.set(pin.index(), true);
    }
    for id in netlist.nodes().rev() {
        let node = netlist.node(id);
        let belongs = inside[id.index()] || node.instance.is_some_and(|cell| cells.contains(&cell));
        inside.set(id.index(), belongs && matches!(node.kind, Kind::Wiring(_)));
        if inside[id.index()] {
            netlist.inputs_of(id).for_each(|input| inside.set(input.index(), true));
        }
    }
    inside
}
