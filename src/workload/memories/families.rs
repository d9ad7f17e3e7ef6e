//! Knows the macros of OpenRAM and of IHP by their pins.

use super::model::{Clock, Model, OnWrite, Port, spread};
use super::pins::Pins;
use crate::logic::{Builder, Literal};
use crate::netlist::NodeId;
use crate::read::image::Shape;

/// The ports of a macro with the number of its spare columns, or else why it is not of the family.
type Fit = Result<(Vec<Port>, usize), String>;

/// The model of a macro of a known family. One that only resembles a family gets a warning.
pub fn recognise(pins: &Pins, logic: &mut Builder, warnings: &mut Vec<String>) -> Option<Model> {
    let mut reader = Reader { pins, logic, known: Vec::new() };
    let (name, fit) = if ["clk0", "csb0", "addr0"].iter().all(|name| pins.has(name)) {
        ("OpenRAM", reader.open_ram())
    } else if ["A_CLK", "A_MEN", "A_ADDR"].iter().all(|name| pins.has(name)) {
        ("IHP", reader.ihp())
    } else {
        return None;
    };
    match fit.and_then(|fit| reader.check_rest().and_then(|()| shape(pins, fit))) {
        Ok((shape, ports)) => Some(Model::of_ports(name, shape, ports, logic)),
        Err(why) => {
            warnings.push(format!(
                "{} resembles an {name} macro, but {why}; it stays a black box unless a \
                 [[macro]] in ionsight.toml describes it",
                pins.title()
            ));
            None
        }
    }
}

struct Reader<'a> {
    pins: &'a Pins<'a>,
    logic: &'a mut Builder,
    /// The names that the family has asked for.
    known: Vec<String>,
}

impl Reader<'_> {
    fn bus(&mut self, name: &str) -> Vec<Literal> {
        self.known.push(name.to_owned());
        self.pins.values(name)
    }

    fn bit(&mut self, name: &str) -> Result<Literal, String> {
        match self.bus(name)[..] {
            [bit] => Ok(bit),
            [] => Err(format!("it has no pin `{name}`")),
            _ => Err(format!("its pin `{name}` is a bus")),
        }
    }

    fn outputs(&mut self, name: &str) -> Result<Vec<Option<NodeId>>, String> {
        self.known.push(name.to_owned());
        let outputs = self.pins.bits(name).iter().map(|&pin| self.pins.output(pin));
        outputs.collect::<Option<_>>().ok_or(format!("it does not drive `{name}`"))
    }

    fn open_ram(&mut self) -> Fit {
        let (mut ports, mut spares) = (Vec::new(), 0);
        while self.pins.has(&format!("clk{}", ports.len())) {
            let pin = |name: &str| format!("{name}{}", ports.len());
            let (data, outputs) = (self.bus(&pin("din")), self.outputs(&pin("dout"))?);
            let selected = !self.bit(&pin("csb"))?;
            // A port that only writes has no `web`.
            let has_web = self.pins.has(&pin("web")) || !data.is_empty() && !outputs.is_empty();
            let writing = if has_web { !self.bit(&pin("web"))? } else { selected };
            if has_web && data.is_empty() {
                return Err(format!("it has no pin `{}`", pin("din")));
            }
            let spare = self.bus(&pin("spare_wen"));
            spares = spares.max(spare.len());
            let mask = spread(&self.bus(&pin("wmask")), data.len().saturating_sub(spare.len()));
            let mut mask = mask.ok_or(format!("`{}` does not divide its word", pin("wmask")))?;
            let unless_open = |bit| if Pins::is_open(bit) { Literal::constant(false) } else { bit };
            mask.extend(spare.into_iter().map(unless_open));
            ports.push(Port {
                clock: Clock::rising(self.bit(&pin("clk"))?),
                reads: selected,
                writes: self.logic.and([selected, writing]),
                address: self.bus(&pin("addr")),
                data,
                mask,
                outputs,
                on_write: OnWrite::Hold,
                reads_unclocked: false,
            });
        }
        Ok((ports, spares))
    }

    fn ihp(&mut self) -> Fit {
        let mut ports = Vec::new();
        for side in ["A", "B"].into_iter().filter(|side| self.pins.has(&format!("{side}_CLK"))) {
            // This pin only sets a delay.
            self.known.push(format!("{side}_DLY"));
            let [clock, selected, writing, reading] = ["CLK", "MEN", "WEN", "REN"].map(|name| {
                self.bit(&format!("{side}_{name}"))?;
                self.ihp_input(side, name).map(|bits| bits[0])
            });
            let (selected, data) = (selected?, self.ihp_input(side, "DIN")?);
            let mask = spread(&self.ihp_input(side, "BM")?, data.len());
            ports.push(Port {
                clock: Clock::rising(clock?),
                reads: self.logic.and([selected, reading?]),
                writes: self.logic.and([selected, writing?]),
                address: self.ihp_input(side, "ADDR")?,
                data,
                mask: mask.ok_or(format!("`{side}_BM` does not divide its word"))?,
                outputs: self.outputs(&format!("{side}_DOUT"))?,
                on_write: OnWrite::New,
                reads_unclocked: false,
            });
        }
        Ok((ports, 0))
    }

    /// An input behind the multiplexer that switches to the pins of the built-in self-test.
    fn ihp_input(&mut self, side: &str, name: &str) -> Result<Vec<Literal>, String> {
        let normal = self.bus(&format!("{side}_{name}"));
        let (switch, twin) = (format!("{side}_BIST_EN"), format!("{side}_BIST_{name}"));
        if !self.pins.has(&switch) {
            return Ok(normal);
        }
        let (testing, test) = (self.bit(&switch)?, self.bus(&twin));
        if testing == Literal::constant(false) {
            return Ok(normal);
        } else if test.len() != normal.len() {
            return Err(format!("`{twin}` and `{side}_{name}` differ in width"));
        }
        Ok(test.into_iter().zip(normal).map(|(a, b)| self.logic.mux(testing, a, b)).collect())
    }

    /// A pin that the family lacks could do anything, unless it is a supply.
    fn check_rest(&self) -> Result<(), String> {
        let stray = self.pins.signals().find(|name| !self.known.iter().any(|its| its == name));
        stray.map_or(Ok(()), |name| Err(format!("it also has a pin `{name}`")))
    }
}

fn shape(pins: &Pins, (ports, spares): (Vec<Port>, usize)) -> Result<(Shape, Vec<Port>), String> {
    // Without a declaration, a bus that is left open looks like one pin.
    let is_used = |port: &&Port| !port.clock.stands_still();
    let used = || ports.iter().filter(is_used);
    let data = used().map(|port| port.data.len());
    let read = used().filter(|port| port.outputs.iter().any(Option::is_some));
    let mut widths = data.chain(read.map(|port| port.outputs.len())).filter(|&width| width > 0);
    let width = widths.next().filter(|&width| width > spares).ok_or("no port carries data")?;
    let address_bits = used().map(|port| port.address.len()).max().unwrap_or(0);
    if widths.any(|other| other != width) {
        return Err("its data pins differ in width".into());
    } else if used().any(|port| port.address.len() != address_bits) {
        return Err("its addresses differ in width".into());
    } else if address_bits > 31 {
        return Err(format!("its address has {address_bits} bits"));
    }
    let image_width = (width - spares) as u32;
    let words = words_in_name(pins.cell, image_width, address_bits as u32, spares > 0);
    let words = words.unwrap_or(1 << address_bits);
    Ok((Shape { image_width, ..Shape::new(words, width as u32) }, ports))
}

/// The depth in a name such as `sram_32x384`, if the pins bear it out. Liberty has no attribute
/// for it. Spare rows, which come with spare columns, take one more bit of address.
fn words_in_name(cell: &str, width: u32, address_bits: u32, has_spares: bool) -> Option<u32> {
    let all = 1u32 << address_bits;
    let fits = |&words: &u32| words <= all && (words > all / 2 || has_spares && words == all / 2);
    let depth = |part: &str| {
        let (a, b) = part.split_once('x')?;
        let (a, b): (u32, u32) = (a.parse().ok()?, b.parse().ok()?);
        (a == width).then_some(b).or((b == width).then_some(a))
    };
    cell.split('_').filter_map(depth).find(|words| *words > 0 && fits(words))
}
