//! Writes a Verilog testbench that replays a witness on two copies of a design, and checks both.
//!
//! No testbench can know where a cell's model keeps its stored bit. So the start state is forced
//! onto the registers' outputs, and each is released once its model has taken a value of its own.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::paths::Paths;
use super::result::Place;
use super::site::outputs;
use super::witness::Witness;
use crate::base::wording::printable;
use crate::logic::Words;
use crate::netlist::spelling::supply_level;
use crate::netlist::{Direction, Kind, Moved, Netlist, NodeId, Port, Register, TriState};
use crate::sim::sequential::{Clocks, Schedule, Simulator};
use crate::sim::{Fault, Half, Held};
use crate::workload::pair_sources;
use crate::write::{self, Format, identifier, legal};
use crate::{Error, ErrorKind, Opt, Result, message};

/// The instances of the golden run and of the faulty one.
const COPIES: [&str; 2] = ["good", "hit"];

/// The testbench. If the design was not read from Verilog alone, or if `standalone`, the text
/// holds the design too, as `convert` writes it.
pub fn testbench(netlist: &Netlist, witness: &Witness, standalone: bool) -> Result<String> {
    if witness.fails() && !shows(netlist, witness) {
        let cause = "the flip shows only where the design is cut, so no simulator can replay it";
        let remedy = message!["drop ", Opt::Testbench, ", or cut another net"];
        return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
    }
    if let Some(texts) = (!standalone).then(|| crate::read::verilog_texts(netlist)).flatten() {
        return Ok(Testbench::new(netlist, witness, &texts).text("it and the netlist's files"));
    }
    let written = write::render(netlist, Format::Verilog)?;
    let copy =
        crate::read::again("design.v", &written.text, &written.reading, netlist.library.as_ref())?;
    let pairs = pair_sources(netlist, &copy);
    let name = netlist.net_name(witness.site());
    let gate = || copy.gates().find(|&gate| copy.net_name(gate) == legal(name, Format::Verilog));
    let site = pairs.get(&witness.site()).copied().or_else(gate).ok_or_else(|| {
        let remedy = "write the design with `ionsight convert`, and explain a net of that file";
        Error::new(ErrorKind::Unsupported, format!("`{name}` has another name in Verilog"), remedy)
    })?;
    let moved =
        |values: &Held| values.iter().filter_map(|(old, &v)| Some((*pairs.get(old)?, v))).collect();
    let (state, stopped) = (moved(&witness.state), moved(&witness.stopped));
    let inputs = witness.inputs.iter().map(moved).collect();
    let fault = Fault { half: witness.fault.half, ..Fault::at(&copy, site) };
    let witness = Witness { fault, state, inputs, stopped, ..witness.clone() };
    let texts = [written.text];
    Ok(Testbench::new(&copy, &witness, &texts).text("it") + "\n" + &texts[0])
}

/// Whether one of the witness's wrong ends can be read in a simulation.
fn shows(netlist: &Netlist, witness: &Witness) -> bool {
    outputs(netlist).iter().filter(|end| !is_cut(netlist, end.node)).any(|end| {
        witness.wrong.iter().any(|wrong| wrong.name == end.name && wrong.kind == end.kind)
    })
}

/// Whether `node` drives a cut net, and so has no net of its own to show its value.
fn is_cut(netlist: &Netlist, node: NodeId) -> bool {
    let is_cut = |moved: &Moved| moved.driver == node && netlist.node(moved.net).kind == Kind::Free;
    netlist.moved.iter().any(is_cut)
}

fn literal(bits: impl IntoIterator<Item = bool>) -> String {
    let digits: String = bits.into_iter().map(|bit| if bit { '1' } else { '0' }).collect();
    format!("{}'b{digits}", digits.len())
}

fn wire(prefix: &str, port: &Port) -> String {
    identifier(&format!("{prefix}_{}", port.name))
}

/// Appends a line to the text.
macro_rules! put {
    ($text:expr, $($format:tt)*) => { writeln!($text, $($format)*).expect("a string takes any text") };
}

struct Testbench<'a> {
    netlist: &'a Netlist,
    witness: &'a Witness,
    paths: Paths<'a>,
    clocks: Held,
    /// For each copy and cycle, the value of each node before the edge.
    values: [Vec<Vec<bool>>; 2],
    /// For each copy, the stored bits after the last edge.
    ends: [Vec<bool>; 2],
    /// For each half of cycle 1, the value of each node as clock and asynchronous pins see it.
    pins: [Vec<bool>; 2],
}

impl<'a> Testbench<'a> {
    fn new(netlist: &'a Netlist, witness: &'a Witness, texts: &'a [String]) -> Self {
        let clocks: Held = Clocks::of(netlist).ticking(&witness.stopped).collect();
        let schedule = Schedule {
            held: witness.stopped.clone(),
            slow: witness.slow.clone(),
            ..Schedule::default()
        };
        let mut simulator = Simulator::new(netlist, &schedule);
        let [(good, good_end), (hit, hit_end)] = [0, 1].map(|lanes| {
            simulator.inject(&witness.fault, lanes);
            let is_one = |values: &Held, node| values.get(&node) == Some(&true);
            simulator.state =
                netlist.registers.iter().map(|r| is_one(&witness.state, r.state).into()).collect();
            let cycles = witness.inputs.iter().map(|inputs| {
                let input = |node| match clocks.get(&node) {
                    Some(up) if !witness.slow.contains(&node) => !up,
                    _ => is_one(inputs, node),
                };
                simulator.step(|node| input(node).into());
                netlist.nodes().map(|node| simulator.value(node) & 1 == 1).collect()
            });
            (cycles.collect(), simulator.state.iter().map(|word| word & 1 == 1).collect())
        });
        let (values, ends): ([Vec<Vec<bool>>; 2], _) = ([good, hit], [good_end, hit_end]);
        let pins = [false, true].map(|is_late| {
            let words = netlist.evaluate(&mut Words, |node| match clocks.get(&node) {
                Some(&up) if !is_late => u64::from(up),
                _ => match witness.state.get(&node).filter(|_| !is_late) {
                    Some(&bit) => u64::from(bit),
                    None => u64::from(values[0][0][node.index()]),
                },
            });
            words.into_iter().map(|word| word & 1 == 1).collect()
        });
        Self { netlist, witness, paths: Paths::new(netlist, texts), clocks, values, ends, pins }
    }

    fn ports(&self, direction: Direction) -> impl Iterator<Item = &'a Port> {
        self.netlist.ports.iter().filter(move |port| port.direction == direction)
    }

    /// The other direction of a two-way port.
    fn twin(&self, port: &Port) -> Option<&'a Port> {
        let is_twin = |other: &&Port| other.direction != port.direction && other.name == port.name;
        self.netlist.ports.iter().filter(|_| port.is_inout).find(is_twin)
    }

    /// What a simulator shows on an output port, given the value of each node.
    fn shown(&self, port: &Port, values: &[bool]) -> String {
        let digit = |node: NodeId| if values[node.index()] { '1' } else { '0' };
        let digits = port.bits.iter().enumerate().map(|(at, &bit)| {
            match self.netlist.enable_of(bit).is_none_or(|enable| values[enable.index()]) {
                true => digit(bit),
                false => {
                    let pull = self.netlist.tri_states.of(bit).and_then(|net| net.pull);
                    let outside = self.twin(port).map(|input| digit(input.bits[at]));
                    pull.map(|up| if up { '1' } else { '0' }).or(outside).unwrap_or('z')
                }
            }
        });
        format!("{}'b{}", port.bits.len(), digits.collect::<String>())
    }

    fn text(&self, sources: &str) -> String {
        let (netlist, mut out) = (self.netlist, String::new());
        let net = printable(netlist.net_name(self.witness.site())).replace('\n', " ");
        put!(
            out,
            "// Written by ionsight. `hit` has a flip of {net} in cycle 1, and `good` has none."
        );
        put!(out, "// Compile {sources}, with the models of any cells and black boxes.");
        put!(out, "// It prints PASS if both copies behave as predicted, and differ.");
        put!(out, "`timescale 1ns / 1ps\nmodule ionsight_replay;");
        self.declarations(&mut out);
        self.start_state(&mut out);
        put!(out, "\n  initial begin");
        (0..self.witness.inputs.len()).for_each(|cycle| self.cycle(&mut out, cycle));
        out += "\n    if (surprises == 0 && differences > 0) begin\n      \
                $display(\"PASS: the flip does what was predicted\");\n      $finish;\n    end\n    \
                $display(\"FAIL: %0d surprises\", surprises);\n    \
                $fatal(1);\n  end\nendmodule\n";
        out
    }

    fn declarations(&self, out: &mut String) {
        let netlist = self.netlist;
        for port in &netlist.ports {
            let range =
                port.range.map_or(String::new(), |(left, right)| format!("[{left}:{right}] "));
            if port.direction == Direction::Input {
                // An inout port needs a net.
                let (drive, net) = (wire("drive", port), wire("in", port));
                put!(out, "  reg {range}{drive}; wire {range}{net} = {drive};");
            } else {
                put!(out, "  wire {range}{};", COPIES.map(|copy| wire(copy, port)).join(", "));
            }
        }
        // The outside gives way wherever the design drives a two-way port.
        for port in self.ports(Direction::Input).filter(|port| self.twin(port).is_some()) {
            let drive = wire("drive", port);
            for copy in COPIES {
                put!(out, "  assign (weak0, weak1) {} = {drive};", wire(copy, port));
            }
        }
        for copy in COPIES {
            let is_own =
                |port: &&Port| port.direction == Direction::Output || self.twin(port).is_none();
            let connections = netlist.ports.iter().filter(is_own).map(|port| {
                let prefix = if port.direction == Direction::Input { "in" } else { copy };
                format!("\n    .{}({})", identifier(&port.name), wire(prefix, port))
            });
            let connections = connections.collect::<Vec<_>>().join(",");
            put!(out, "\n  {} {copy} ({connections});", identifier(netlist.name()));
        }
        let top = self.ports(Direction::Output).map(|port| port.bits.len()).max().unwrap_or(1) - 1;
        put!(
            out,
            "
  integer cycle = 0, surprises = 0, differences = 0;
  reg [23:0] strength_good, strength_hit;
  task check(input [2047:0] name, input [{top}:0] a, b, expected_a, expected_b);
    if (a !== expected_a || b !== expected_b) begin
      surprises = surprises + 1;
      $display(\"cycle %0d: %0s is %0b and %0b, predicted %0b and %0b\",
               cycle, name, a, b, expected_a, expected_b);
    end else if (a !== b) begin
      differences = differences + 1;
      $display(\"cycle %0d: %0s is %0b instead of %0b\", cycle, name, b, a);
    end
  endtask"
        );
    }

    fn start_state(&self, out: &mut String) {
        if !self.netlist.registers.is_empty() {
            put!(
                out,
                "\n  // The start state. An output that is a variable keeps a forced value; one"
            );
            put!(out, "  // that is a net stays forced until its register has taken a new value.");
        }
        let mut number = 0;
        for register in &self.netlist.registers {
            let state = register.state;
            // An open latch has its input, whatever it held.
            let is_following = self.is_overridden(register, false) == [true, false];
            let shown = if is_following { register.next } else { state };
            for (pin, inverted) in self.paths.showing(state) {
                for (index, copy) in COPIES.into_iter().enumerate() {
                    let is_struck = index == 1 && state == self.witness.site();
                    let flipped = is_struck && self.witness.fault.half.is_none();
                    let value = literal([self.pins[0][shown.index()] ^ inverted ^ flipped]);
                    let (pin, loaded) = (format!("{copy}{pin}"), self.loaded(register, index));
                    number += 1;
                    put!(out, "  reg kept{number};\n  initial begin");
                    put!(out, "    #100 force {pin} = {value}; #100 release {pin};");
                    put!(
                        out,
                        "    #100 kept{number} = {pin} === {value}; #100 force {pin} = {value};"
                    );
                    put!(out, "    #100 if (!kept{number}) {loaded}\n    release {pin};\n  end");
                    if is_struck && !flipped {
                        self.upset(out, register, (&pin, inverted), number);
                    }
                }
            }
        }
    }

    /// Upsets `register` in the middle of its half of cycle 1, on one `pin` that shows its bit and
    /// perhaps inverts it. The start state with this `number` has found whether a value stays there.
    fn upset(&self, out: &mut String, register: &Register, pin: (&str, bool), number: usize) {
        let ((pin, inverted), value) = (pin, self.witness.value);
        let is_late = self.witness.fault.half == Some(Half::Second);
        let [right, wrong] = [value, !value].map(|bit| literal([bit ^ inverted]));
        let time = if is_late { 1600 } else { 1200 };
        put!(out, "  initial begin\n    #{time} force {pin} = {wrong};");
        if self.is_overridden(register, is_late).contains(&true) {
            put!(out, "    #20 force {pin} = {right};");
        }
        let loaded = self.loaded(register, 1);
        put!(out, "    #20 if (!kept{number}) {loaded}\n    release {pin};\n  end");
    }

    /// Whether `register` is open, and whether it is set or reset, in one half of cycle 1.
    fn is_overridden(&self, register: &Register, is_late: bool) -> [bool; 2] {
        let values = &self.pins[usize::from(is_late)];
        let at = |pin: Option<NodeId>, level| pin.is_some_and(|pin| values[pin.index()] == level);
        let is_open = at(register.clock, !register.trigger.is_inverted());
        [register.trigger.is_level() && is_open, at(register.set, true) || at(register.reset, true)]
    }

    /// A statement that waits until the model of `register` no longer needs its start value.
    fn loaded(&self, register: &Register, copy: usize) -> String {
        let cycles = &self.values[copy];
        let is_forced = |values: &Vec<bool>| {
            [register.set, register.reset].into_iter().flatten().any(|pin| values[pin.index()])
        };
        let forced = cycles.iter().position(is_forced);
        let taken = cycles.iter().position(|values| self.takes_new(register, values));
        let mut high = !register.trigger.is_inverted();
        let mut clock = register.clock;
        let is_inside = |pin: &NodeId| !self.paths.enters(register.state, *pin);
        while let Some((input, inverts)) =
            clock.filter(is_inside).and_then(|pin| self.netlist.copied_by(pin))
        {
            (clock, high) = (Some(input), high ^ inverts);
        }
        let by_force = forced.map(|cycle| format!("cycle > {cycle}"));
        let Some((cycle, clock)) =
            taken.zip(clock).filter(|&(cycle, _)| forced.is_none_or(|at| at > cycle))
        else {
            return format!("wait ({}) #20;", by_force.as_deref().unwrap_or("cycle < 0"));
        };
        let net = format!("{}{}", COPIES[copy], self.paths.driver(clock));
        let event = match (register.trigger.is_level(), by_force) {
            (true, None) => format!("wait ({net} === {})", literal([high])),
            (true, Some(forced)) => format!("wait ({net} === {} || {forced})", literal([high])),
            (false, forced) => {
                let forced =
                    forced.map_or(String::new(), |forced| format!(" or posedge ({forced})"));
                format!("@({}edge {net}{forced})", if high { "pos" } else { "neg" })
            }
        };
        format!("wait (cycle > {cycle}) {event} #20;")
    }

    /// Whether the next value of `register` follows from its pins, whatever its cell has stored.
    fn takes_new(&self, register: &Register, values: &[bool]) -> bool {
        let (mut inside, mut pending) = (BTreeMap::new(), vec![register.next]);
        while let Some(node) = pending.pop() {
            let enters = self.paths.enters(register.state, node);
            if inside.insert(node, enters.then_some(values[node.index()])).is_none() && !enters {
                pending.extend(self.netlist.inputs_of(node));
            }
        }
        for (node, _) in inside.clone().into_iter().filter(|(_, value)| value.is_none()) {
            let pins: Vec<_> = self.netlist.inputs_of(node).map(|pin| inside[&pin]).collect();
            let function = self.netlist.function(node);
            inside.insert(node, function.and_then(|function| function.evaluate_partial(&pins)));
        }
        inside[&register.next].is_some()
    }

    /// Sets the inputs as they are in `cycle`, with the clocks before or after their active edge.
    fn drive(&self, out: &mut String, cycle: usize, after_edge: bool, only_clocks: bool) {
        let netlist = self.netlist;
        let value = |node: NodeId| match self.clocks.get(&node) {
            Some(&up) if after_edge => up,
            _ => self.values[0][cycle][node.index()],
        };
        let is_wanted = |node: &NodeId| !only_clocks || self.clocks.contains_key(node);
        for port in self.ports(Direction::Input).filter(|port| port.bits.iter().any(is_wanted)) {
            let is_unread = |&node: &NodeId| {
                netlist.readers_of(node).next().is_none() && !self.clocks.contains_key(&node)
            };
            let supply = supply_level(&port.name).filter(|_| port.bits.iter().all(is_unread));
            let bits = port.bits.iter().map(|&node| supply.unwrap_or_else(|| value(node)));
            put!(out, "    {} = {};", wire("drive", port), literal(bits));
        }
        let is_free = |&node: &NodeId| netlist.node(node).kind == Kind::Free;
        for node in netlist.sources().filter(is_free).filter(is_wanted) {
            if let Some(net) = netlist.tri_states.of(node) {
                self.float(out, net, cycle);
                continue;
            }
            for net in self.paths.forced(node) {
                for copy in COPIES {
                    put!(out, "    force {copy}{net} = {};", literal([value(node)]));
                }
            }
        }
    }

    /// Gives an inner net its predicted value, unless exactly one of its drivers is on in `cycle`.
    fn float(&self, out: &mut String, net: &TriState, cycle: usize) {
        for (copy, values) in COPIES.into_iter().zip(&self.values) {
            let is_one = |node: NodeId| values[cycle][node.index()];
            let path = self.paths.driver(net.value);
            match net.drivers.iter().filter(|driver| is_one(driver.enable)).count() {
                1 => put!(out, "    release {copy}{path};"),
                _ => put!(out, "    force {copy}{path} = {};", literal([is_one(net.value)])),
            }
        }
    }

    fn check(out: &mut String, name: &str, actual: [String; 2], expected: [String; 2]) {
        let name = printable(name).replace('\\', "\\\\").replace('"', "\\\"").replace('\n', " ");
        put!(out, "    check(\"{name}\", {}, {});", actual.join(", "), expected.join(", "));
    }

    /// Checks who drives each bit of a two-way port, by its strength.
    fn check_enables(&self, out: &mut String, port: &Port, cycle: usize) {
        let bits = port.named_bits().zip(port.indexed_bits()).filter(|_| self.twin(port).is_some());
        for ((name, bit), (index, _)) in bits {
            let Some(enable) = self.netlist.enable_of(bit) else { continue };
            let index = index.map_or(String::new(), |index| format!("[{index}]"));
            for copy in COPIES {
                put!(out, "    $sformat(strength_{copy}, \"%v\", {}{index});", wire(copy, port));
            }
            let actual = COPIES.map(|copy| format!("strength_{copy}[23:8] == \"St\""));
            let expected = [0, 1].map(|copy| literal([self.values[copy][cycle][enable.index()]]));
            Self::check(out, &format!("{name}$enable"), actual, expected);
        }
    }

    /// Checks the stored bits of flip-flops or of latches that `expected` gives different values.
    fn check_state(
        &self,
        out: &mut String,
        latches: bool,
        expected: impl Fn(usize, usize) -> bool,
    ) {
        for (at, register) in self.netlist.registers.iter().enumerate() {
            if register.trigger.is_level() == latches
                && expected(0, at) != expected(1, at)
                && let Some((pin, inverted)) = self.paths.showing(register.state).first()
            {
                let actual = COPIES.map(|copy| format!("{copy}{pin} ^ {}", literal([*inverted])));
                let name = self.netlist.net_name(register.state);
                Self::check(out, name, actual, [0, 1].map(|copy| literal([expected(copy, at)])));
            }
        }
    }

    fn cycle(&self, out: &mut String, cycle: usize) {
        let (netlist, site) = (self.netlist, self.witness.site());
        let value = |copy: usize, node: NodeId| self.values[copy][cycle][node.index()];
        let is_struck = cycle == 0 && !self.witness.fault.is_upset();
        let struck = if is_struck { self.paths.forced(site) } else { Vec::new() };
        self.drive(out, cycle, true, false);
        put!(out, "    {}cycle = {};", if cycle == 0 { "#1000 " } else { "" }, cycle + 1);
        struck
            .iter()
            .for_each(|net| put!(out, "    force hit{net} = {};", literal([value(1, site)])));
        put!(out, "    #400;");
        self.drive(out, cycle, false, true);
        put!(out, "    #400;");
        for port in self.ports(Direction::Output) {
            let expected = [0, 1].map(|copy| self.shown(port, &self.values[copy][cycle]));
            Self::check(out, &port.name, COPIES.map(|copy| wire(copy, port)), expected);
            self.check_enables(out, port, cycle);
        }
        for end in outputs(netlist) {
            if end.kind == Place::BlackBox && !is_cut(netlist, end.node) {
                let actual = COPIES.map(|copy| format!("{copy}{}", self.paths.driver(end.node)));
                let expected = [0, 1].map(|copy| literal([value(copy, end.node)]));
                Self::check(out, &end.name, actual, expected);
            }
        }
        let is_latent = cycle + 1 == self.witness.inputs.len() && !self.witness.fails();
        if is_latent {
            self.check_state(out, true, |copy, at| value(copy, netlist.registers[at].state));
        }
        self.drive(out, cycle, true, true);
        put!(out, "    #100;");
        if is_latent {
            self.check_state(out, false, |copy, at| self.ends[copy][at]);
        }
        struck.iter().for_each(|net| put!(out, "    release hit{net};"));
    }
}
