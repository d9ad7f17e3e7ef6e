//! Seeded random netlists with awkward names, for the tests of writing and comparing.

use crate::Netlist;
use crate::logic::{Primitive, TruthTable};
use crate::netlist::{Direction, Instance, Kind, Node, NodeId, Port, Register, Trigger, bus};
use crate::sim::split_mix;

/// Few enough that they often collide, with each other and with the names that writers make up.
const NAMES: [&str; 40] = [
    "a", "a_2", "a_out", "a_reg", "a_part", "a[0]", "a[1]", "b", "b[-1]", "wire", "module",
    "logic", "1", "22", "1'b0", "u1/u2/n", "a b", "a_b", "a\tb", "a\nb", "a#b", "a=b", "f(x)",
    "x,y", "end\\", "\\a", "\"q\"", "$x", ".names", "NIL", "gnd", "INPUT", "clock", "é", "//",
    "/*", "`define", "(*", "Q", ";",
];

pub struct Rng {
    seed: u64,
    drawn: u64,
}

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self { seed, drawn: 0 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.drawn += 1;
        (split_mix(self.seed, self.drawn) % bound as u64) as usize
    }

    pub fn coin(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

struct Maker {
    rng: Rng,
    netlist: Netlist,
    nodes: Vec<NodeId>,
}

impl Maker {
    fn add(&mut self, kind: Kind, name: &str, inputs: &[NodeId]) -> NodeId {
        let label = self.rng.coin().then(|| self.netlist.names.add(self.rng.pick(&NAMES)));
        let instance = Instance { name: label, ..Instance::default() };
        let node = Node {
            kind,
            name: self.netlist.names.add(name),
            instance: Some(self.netlist.add_instance(instance)),
        };
        self.nodes.push(self.netlist.add(node, inputs));
        self.nodes[self.nodes.len() - 1]
    }

    fn add_any(&mut self, kind: Kind, inputs: &[NodeId]) -> NodeId {
        let name = self.rng.pick(&NAMES);
        self.add(kind, name, inputs)
    }

    fn net(&mut self) -> NodeId {
        self.rng.pick(&self.nodes)
    }

    fn port(&mut self, direction: Direction) {
        let range = self.rng.pick(&[None, None, None, Some((1, 0)), Some((-1, 0)), Some((0, 0))]);
        let width = bus::width(range);
        let name = self.rng.pick(&NAMES).to_owned();
        let mut port =
            Port { name, direction, range, bits: vec![NodeId::end(); width], is_inout: false };
        let names: Vec<String> = port.named_bits().map(|(name, _)| name).collect();
        for (bit, name) in port.bits.iter_mut().zip(names) {
            *bit = if direction == Direction::Input {
                self.add(Kind::Input, &name, &[])
            } else {
                self.net()
            };
        }
        self.netlist.ports.push(port);
    }

    fn logic(&mut self, kind: fn(crate::netlist::FunctionId) -> Kind) -> NodeId {
        let primitive = self.rng.pick(&Primitive::ALL);
        let pins = if primitive.is_unary() { 1 } else { 2 + self.rng.below(3) };
        let function = match self.rng.below(3) {
            0 => TruthTable::from_fn(pins, |_| self.rng.coin()).to_function(),
            _ => primitive.function(pins),
        };
        let function = self.netlist.functions.add(function);
        let inputs: Vec<NodeId> = (0..pins).map(|_| self.net()).collect();
        self.add_any(kind(function), &inputs)
    }

    fn pin(&mut self) -> NodeId {
        if self.rng.coin() { self.logic(Kind::Wiring) } else { self.net() }
    }
}

/// A small design. Its registers are `plain` flip-flops on one clock, or else of every kind.
pub fn netlist(seed: u64, plain: bool) -> Netlist {
    let mut rng = Rng::new(seed);
    let netlist = Netlist::new(rng.pick(&NAMES));
    let mut maker = Maker { rng, netlist, nodes: Vec::new() };
    (0..1 + maker.rng.below(4)).for_each(|_| maker.port(Direction::Input));
    let states: Vec<NodeId> =
        (0..maker.rng.below(4)).map(|_| maker.add_any(Kind::State, &[])).collect();
    for _ in 0..maker.rng.below(20) {
        match maker.rng.below(20) {
            choice @ (0 | 1) => maker.add_any(Kind::Constant(choice == 1), &[]),
            2 => maker.logic(Kind::Wiring),
            _ => maker.logic(Kind::Gate),
        };
    }
    // BLIF's buffers are gates only beside other gates.
    let inverter = maker.netlist.functions.primitive(Primitive::Not, 1);
    maker.add_any(Kind::Gate(inverter), &[maker.nodes[0]]);
    let shared_clock = maker.rng.coin().then(|| maker.nodes[0]);
    for state in states {
        let (next, initial) = (maker.pin(), maker.rng.pick(&[None, Some(false), Some(true)]));
        let mut register =
            Register { clock: shared_clock, initial, ..Register::plain(state, next) };
        if !plain {
            register.trigger =
                maker.rng.pick(&[Trigger::Rising, Trigger::Falling, Trigger::High, Trigger::Low]);
            register.clock = Some(maker.pin());
            register.set = maker.rng.coin().then(|| maker.pin());
            register.reset = maker.rng.coin().then(|| maker.pin());
        }
        maker.netlist.registers.push(register);
    }
    (0..1 + maker.rng.below(4)).for_each(|_| maker.port(Direction::Output));
    maker.netlist
}
