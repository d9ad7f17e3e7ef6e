//! Makes the search's network from a design, and a design from the network.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bits::Cover;
use super::network::{GateKind, Id, KindId, LINK, LogicNetwork, Node, topological};
use crate::harden::Context;
use crate::harden::candidate::Candidate;
use crate::harden::keep::Restrictions;
use crate::logic::{Algebra, counting_word};
use crate::map::cells::{Gate, PINS, table_of};
use crate::map::{INSTANCE, WIRE, missing_cell_error};
use crate::netlist::hierarchy::{BlockId, CellInstanceId, Hierarchy, WireId, WireKind};
use crate::netlist::{self, NodeId};
use crate::timing::Stage;
use crate::{Result, sim};

/// Gives the weight of a cell. New logic uses no cell whose weight is unknown.
pub type Weigh<'a> = &'a dyn Fn(&str) -> Option<f64>;

/// A gate that may be replaced, with the wires on its inputs and then its output.
type Movable = (NodeId, CellInstanceId, KindId, Vec<WireId>);

/// What is needed to turn a network back into an edit of the design that it was made from.
pub struct Translation<'a> {
    start: &'a Candidate,
    /// The gate of each kind that has one, and whether new logic may use it.
    pub gates: Vec<Option<(Gate, bool)>>,
    /// The area of the library's NAND.
    pub unit: f64,
    /// The nodes as they were made.
    original: Vec<Node>,
}

struct Importer<'a> {
    context: &'a Context<'a>,
    weigh: Weigh<'a>,
    network: LogicNetwork,
    translation: Translation<'a>,
    by_cell: FxHashMap<String, Option<KindId>>,
    /// The kinds that are not movable, by table, stage and weight.
    fixed: FxHashMap<(u64, u32, u32), KindId>,
}

/// The network of `start`. A node of its netlist keeps its number.
pub fn import<'a>(
    context: &'a Context,
    start: &'a Candidate,
    weigh: Weigh<'a>,
) -> Result<(LogicNetwork, Translation<'a>)> {
    let kept = context.kept(start);
    context.refuse_loose_voters(start, &kept)?;
    let unit = context.cells.library.unit().map_or(1.0, |unit| unit.1);
    let translation = Translation { start, gates: Vec::new(), unit, original: Vec::new() };
    let (network, by_cell, fixed) = Default::default();
    let mut importer = Importer { context, weigh, network, translation, by_cell, fixed };
    importer.network.risk = match context.settings.strike_for(&start.netlist).risk() {
        sim::Risk::One => [0, 0],
        sim::Risk::Zero => [!0, 0],
        sim::Risk::Either => [0, !0],
    };
    let copy = importer.plain_kind(counting_word(0, 0), Stage::default(), 0.0);
    debug_assert_eq!(copy, LINK);
    for gate in
        context.cells.gates.iter().filter(|it| (context.allows)(it) && weigh(&it.name).is_some())
    {
        // A cell whose timing cannot be read is passed over.
        if let Ok(Some(kind)) = importer.gate_kind(&gate.name) {
            importer.translation.gates[kind as usize] = Some((gate.clone(), true));
        }
    }
    importer.nodes(&kept)?;
    if context.cells.gates.is_empty() && importer.network.movable() > 0 {
        return Err(missing_cell_error("gate to build with"));
    }
    importer.translation.original.clone_from(&importer.network.nodes);
    Ok((importer.network, importer.translation))
}

impl Importer<'_> {
    fn plain_kind(&mut self, table: u64, stage: Stage, weight: f32) -> KindId {
        // An input is an ideal driver, but may get no more load than the library's first gate can
        // drive.
        let first = self.network.kinds.get(1).map_or(f32::INFINITY, |kind| kind.most_load);
        let most_load = stage.most_load().unwrap_or(first);
        let (cover, area, loads) = (Cover::of(table), 0.0, [0.0; PINS]);
        let kind = GateKind { cover, weight, area, stage, loads, most_load };
        Arc::make_mut(&mut self.network.kinds).push(kind);
        self.translation.gates.push(None);
        self.network.kinds.len() as KindId - 1
    }

    /// The kind of a node that is not movable.
    fn fixed_kind(&mut self, table: u64, stage: u32, weight: f32) -> KindId {
        let key = (table, stage, weight.to_bits());
        self.fixed.get(&key).copied().unwrap_or_else(|| {
            let stage = self.translation.start.timing.stages[stage as usize].clone();
            let kind = self.plain_kind(table, stage, weight);
            *self.fixed.entry(key).or_insert(kind)
        })
    }

    /// The kind of the cell `name`, if that is a plain gate.
    fn gate_kind(&mut self, name: &str) -> Result<Option<KindId>> {
        if let Some(&known) = self.by_cell.get(name) {
            return Ok(known);
        }
        let kind = self.context.cells.find(name)?.and_then(|data| {
            let gate = Gate::of(&data.cell)?;
            let (stage, loads) = Stage::of_gate(&data);
            let id = self.plain_kind(gate.table, stage, (self.weigh)(name).unwrap_or(0.0) as f32);
            let kind = &mut Arc::make_mut(&mut self.network.kinds)[id as usize];
            (kind.area, kind.loads) = ((gate.area / self.translation.unit) as f32, loads);
            self.translation.gates[id as usize] = Some((gate, false));
            Some(id)
        });
        self.by_cell.insert(name.to_owned(), kind);
        Ok(kind)
    }

    fn movable(&mut self, kept: &Restrictions) -> Result<Vec<Movable>> {
        let (start, mut all) = (self.translation.start, Vec::new());
        let (netlist, design) = (&start.netlist, &start.design);
        let control = start.control();
        // Logic that reaches no observation point, such as a spare cell, is there on purpose.
        let useful = netlist.cone(netlist.data_endpoints());
        let shared: FxHashSet<NodeId> = netlist.moved.iter().map(|moved| moved.driver).collect();
        for node in netlist.gates().filter(|node| useful[node.index()] && !control[node.index()]) {
            let instance =
                start.driver(node).filter(|&id| kept.may_replace(id) && !shared.contains(&node));
            let Some(id) = instance else { continue };
            let Some(kind) = self.gate_kind(&design[id].cell)? else { continue };
            let gate = self.translation.gate(kind);
            let wires = gate.inputs.iter().chain([&gate.output]).map(|pin| design[id].wire_on(pin));
            all.extend(wires.collect::<Option<_>>().map(|wires| (node, id, kind, wires)));
        }
        Ok(all)
    }

    fn nodes(&mut self, kept: &Restrictions) -> Result<()> {
        let start = self.translation.start;
        let (netlist, design) = (&start.netlist, &start.design);
        for _ in netlist.nodes() {
            self.network.add(Node::default());
        }
        netlist
            .data_endpoints()
            .for_each(|node| self.network.nodes[node.index()].is_endpoint = true);
        let movable = self.movable(kept)?;
        let anchors = anchors(design, &movable.iter().map(|gate| gate.1).collect());
        let mut on_wire: FxHashMap<(WireId, BlockId), Id> = FxHashMap::default();
        for (node, instance, _, wires) in &movable {
            let (made, output) = (&mut self.network.nodes[node.index()], wires[wires.len() - 1]);
            (made.is_movable, made.is_anchored) = (true, anchors.contains(&output));
            (made.block, made.instance, made.wire) =
                (design[*instance].block, Some(*instance), Some(output));
            on_wire.insert((output, made.block), node.index() as Id);
        }
        for node in netlist.nodes() {
            if !self.network.nodes[node.index()].is_movable {
                self.fixed_node(node);
            }
        }
        for (node, instance, kind, wires) in &movable {
            let block = design[*instance].block;
            let fanin = |(input, &wire): (NodeId, &WireId)| {
                *on_wire.entry((wire, block)).or_insert_with(|| {
                    let mut id = input.index() as Id;
                    if self.network.node(id).wire.is_some() {
                        self.network.nodes[id as usize].is_anchored = true;
                        id = self.network.add(Node::default());
                        self.network.define(id, LINK, &[input.index() as Id]);
                    }
                    let entry = &mut self.network.nodes[id as usize];
                    (entry.block, entry.wire) = (block, Some(wire));
                    if let WireKind::Literal(value) = design[wire].kind {
                        entry.literal = Some(value);
                    }
                    id
                })
            };
            let fanins: Vec<Id> = netlist.inputs_of(*node).zip(wires).map(fanin).collect();
            self.network.define(node.index() as Id, *kind, &fanins);
        }
        for (index, load) in start.timing.loads.iter().enumerate() {
            self.network.nodes[index].fixed_load = load - self.network.times[index].load;
        }
        Ok(())
    }

    fn fixed_node(&mut self, node: NodeId) {
        let start = self.translation.start;
        let (netlist, id) = (&start.netlist, node.index() as Id);
        let inputs: Vec<Id> = netlist.inputs_of(node).map(|input| input.index() as Id).collect();
        let (mut stage, kind) = (start.timing.stage_of[node.index()], netlist.node(node).kind);
        let (table, inputs) = match netlist.function(node) {
            None => (u64::from(kind == netlist::Kind::Constant(true)).wrapping_neg(), inputs),
            Some(function) if inputs.len() <= PINS => (table_of(function), inputs),
            Some(function) => {
                stage = 0;
                (counting_word(0, 0), vec![function.evaluate(self, &inputs)])
            }
        };
        let instance = start.driver(node).filter(|_| matches!(kind, netlist::Kind::Gate(_)));
        let weight = instance.map_or(0.0, |instance| {
            let pins = netlist.node(node).instance.map_or(&[][..], |id| netlist.terminals_of(id));
            let outputs = pins.iter().filter(|pin| netlist.drives(pin)).count().max(1);
            (self.weigh)(&start.design[instance].cell).unwrap_or(0.0) / outputs as f64
        });
        let made = self.fixed_kind(table, stage, weight as f32);
        self.network.define(id, made, &inputs);
        self.network.sources.extend(kind.is_source().then_some((id, node)));
    }

    fn operator(&mut self, table: u64, inputs: &[Id]) -> Id {
        let (id, kind) = (self.network.add(Node::default()), self.fixed_kind(table, 0, 0.0));
        self.network.define(id, kind, inputs);
        id
    }
}

/// Decomposes a function that has too many inputs for one node.
impl Algebra for Importer<'_> {
    type Value = Id;

    fn zero(&mut self) -> Id {
        self.operator(0, &[])
    }

    fn not(&mut self, value: Id) -> Id {
        self.operator(!counting_word(0, 0), &[value])
    }

    fn and(&mut self, values: &[Id]) -> Id {
        let table = counting_word(0, 0) & counting_word(1, 0);
        values[1..].iter().fold(values[0], |all, &next| self.operator(table, &[all, next]))
    }

    fn xor(&mut self, values: &[Id]) -> Id {
        let table = counting_word(0, 0) ^ counting_word(1, 0);
        values[1..].iter().fold(values[0], |all, &next| self.operator(table, &[all, next]))
    }
}

/// The wires that something other than the `movable` instances is connected to.
fn anchors(design: &Hierarchy, movable: &FxHashSet<CellInstanceId>) -> FxHashSet<WireId> {
    let fixed = design.instances().filter(|(id, _)| !movable.contains(id));
    let pins = fixed.flat_map(|(_, instance)| &instance.connections).flat_map(|pin| &pin.wires);
    let ports = design.blocks.iter().flat_map(|block| &block.ports);
    let ports = ports.flat_map(|port| port.inner.iter().chain(&port.outer));
    let assigns = design.blocks.iter().flat_map(|block| &block.assigns);
    pins.chain(ports).chain(assigns.flat_map(|(to, from)| [to, from])).copied().collect()
}

impl Translation<'_> {
    pub fn gate(&self, kind: KindId) -> &Gate {
        &self.gates[kind as usize].as_ref().expect("a movable node is a gate").0
    }

    /// The design with the gates of `nodes`. An instance keeps its name while it keeps its cell.
    pub fn export(&self, nodes: &[Node]) -> Hierarchy {
        let mut design = self.start.design.clone();
        let key = |node: &Node, wire: &dyn Fn(usize) -> Option<WireId>| {
            let wires = node.fanins().iter().map(|&id| wire(id as usize));
            let wires = wires.collect::<Option<Vec<_>>>().expect("all that a gate reads is a wire");
            (node.kind, node.block, wires)
        };
        let originals = || self.original.iter().filter(|node| node.is_movable);
        let same_place: FxHashMap<_, &Node> =
            originals().map(|node| (key(node, &|id| self.original[id].wire), node)).collect();
        let mut unused: FxHashSet<CellInstanceId> =
            originals().filter_map(|node| node.instance).collect();
        let mut wires: Vec<Option<WireId>> = nodes.iter().map(|node| node.wire).collect();
        for id in topological(nodes).into_iter().filter(|&id| nodes[id as usize].is_movable) {
            let (node, gate) = (&nodes[id as usize], self.gate(nodes[id as usize].kind));
            let key = key(node, &|id| wires[id]);
            let own = self.original.get(id as usize).filter(|old| old.instance == node.instance);
            let twin = same_place.get(&key).copied().into_iter().chain(own).find(|old| {
                old.kind == node.kind
                    && (old.wire == node.wire || !old.is_anchored && !node.is_anchored)
                    && old.instance.is_some_and(|instance| unused.remove(&instance))
            });
            let output = twin.unwrap_or(node).wire.filter(|_| twin.is_some() || node.is_anchored);
            let output = output.unwrap_or_else(|| design.add_wire(node.block, WIRE));
            wires[id as usize] = Some(output);
            let Some(instance) = twin.and_then(|old| old.instance) else {
                gate.add(&mut design, node.block, INSTANCE, &key.2, output);
                continue;
            };
            for new in gate.connections(&key.2, output) {
                let mut pins = design[instance].connections.iter_mut();
                pins.find(|pin| pin.port == new.port)
                    .into_iter()
                    .for_each(|pin| *pin = new.clone());
            }
        }
        unused.into_iter().for_each(|instance| design.remove(instance));
        design
    }
}
