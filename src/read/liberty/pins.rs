//! Gathers a cell's pins from its `pin`, `bus`, `bundle` and `pg_pin` groups.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::header::{Header, bus_range};
use super::syntax::{Group, Outcome, Statement, SyntaxError, entries};
use crate::ErrorKind;
use crate::netlist::bus::index_at;
use crate::netlist::library::{CellPort, Pin, PinRole, Rail};
use crate::read::limits::CELL_PINS;

/// The position of one bit in a bus, bundle or bank that a single expression defines bit by bit.
#[derive(Clone, Copy)]
pub struct Lane {
    pub position: usize,
    pub width: usize,
}

pub const ALONE: Lane = Lane { position: 0, width: 1 };

/// The number of a group that describes a pin, and the pin's place among those that it describes.
type Layer = (usize, Lane);

#[derive(Default)]
pub struct Pins<'a> {
    /// For each pin, where it is first named, and the groups that describe it, outermost first.
    described: IndexMap<String, (&'a str, Vec<Layer>)>,
    groups: Vec<Group<'a>>,
    /// The pins of each bus and bundle.
    members: FxHashMap<&'a str, Vec<usize>>,
    /// Pins that groups have named so far, counting repeats.
    mentions: usize,
    pub pins: Vec<Pin>,
    pub ports: Vec<CellPort>,
}

impl<'a> Pins<'a> {
    pub fn of(cell: &Group<'a>, header: &Header<'a>) -> Outcome<'a, Self> {
        let mut pins = Self::default();
        for statement in cell.0.iter().filter(|statement| statement.body.is_some()) {
            match statement.name {
                "pin" => pins.pin(statement)?,
                "bus" | "bundle" => pins.several(statement, cell, header)?,
                _ => {}
            }
        }
        for pin in 0..pins.described.len() {
            let role = pins.role(pin)?;
            let is_clock = pins.text(pin, "clock").is_some_and(|t| t.eq_ignore_ascii_case("true"));
            let scan = super::marks::scan_pin(cell, &pins, pin);
            pins.pins.push(Pin { name: pins.name(pin).to_owned(), role, is_clock, scan });
        }
        for statement in cell.groups("pg_pin") {
            let role = PinRole::Supply(rail(&statement.group()?, header));
            for name in &statement.values {
                let (pin, is_new) = pins.declare(name.trim().to_owned(), name, true)?;
                if is_new {
                    let name = pins.name(pin).to_owned();
                    pins.pins.push(Pin { name, role, is_clock: false, scan: None });
                }
                pins.pins[pin].role = role;
            }
        }
        pins.ports.retain(|port| pins.pins[port.pins.start].role != PinRole::Internal);
        Ok(pins)
    }

    fn name(&self, pin: usize) -> &str {
        self.described.get_index(pin).map_or("", |(name, _)| name)
    }

    /// The number of the pin `name`, and whether it is new.
    fn declare(&mut self, name: String, at: &'a str, is_port: bool) -> Outcome<'a, (usize, bool)> {
        self.mentions += 1;
        if self.mentions > CELL_PINS {
            return Err(too_many(at));
        }
        if let Some(pin) = self.described.get_index_of(&name) {
            return Ok((pin, false));
        }
        let pin = self.described.len();
        if is_port {
            self.ports.push(CellPort { name: name.clone(), range: None, pins: pin..pin + 1 });
        }
        self.described.insert(name, (at, Vec::new()));
        Ok((pin, true))
    }

    /// Lets the group that is stored next describe `pins`.
    fn describe(&mut self, pins: &[usize]) {
        for (position, &pin) in pins.iter().enumerate() {
            self.described[pin].1.push((self.groups.len(), Lane { position, width: pins.len() }));
        }
    }

    fn pin(&mut self, statement: &Statement<'a>) -> Outcome<'a, ()> {
        statement.title()?;
        for at in statement.values.iter().flat_map(|value| entries(value)) {
            let names = slice(at).unwrap_or_else(|| vec![at.to_owned()]);
            let pins = names.into_iter().map(|name| Ok(self.declare(name, at, true)?.0));
            let pins = pins.collect::<Outcome<Vec<usize>>>()?;
            self.describe(&pins);
        }
        self.groups.push(statement.group()?);
        Ok(())
    }

    /// A bus, which is one port, or a bundle, whose members are ports of their own.
    fn several(
        &mut self,
        statement: &Statement<'a>,
        cell: &Group<'a>,
        header: &Header<'a>,
    ) -> Outcome<'a, ()> {
        let (name, mut group) = (statement.title()?, statement.group()?);
        let mut pins = Vec::new();
        if statement.name == "bus" {
            let (left, right) = bus_range(name, &group, cell, header)?;
            for index in indices(left, right) {
                let (pin, is_new) = self.declare(header.bit_name(name, index), name, false)?;
                if !is_new {
                    return Err(SyntaxError::design(name, format!("`{name}` is declared twice")));
                }
                pins.push(pin);
            }
            let (range, pins) = (Some((left, right)), pins[0]..self.described.len());
            self.ports.push(CellPort { name: name.to_owned(), range, pins });
        } else {
            let members = group.list("members");
            let members =
                members.ok_or_else(|| SyntaxError::design(name, "this bundle has no `members`"))?;
            for member in members.iter().flat_map(|value| entries(value)) {
                pins.push(self.declare(member.to_owned(), member, true)?.0);
            }
        }
        self.describe(&pins);
        self.members.insert(name, pins);
        let inner: Vec<Statement> = group.0.extract_if(.., |s| s.name == "pin").collect();
        self.groups.push(group);
        inner.iter().try_for_each(|statement| self.pin(statement))
    }

    fn role(&self, pin: usize) -> Outcome<'a, PinRole> {
        let name = self.name(pin);
        match self.text(pin, "direction") {
            Some("input") => Ok(PinRole::Input),
            Some("output") => Ok(PinRole::Output),
            Some("inout") => Ok(PinRole::Inout),
            Some("internal") => Ok(PinRole::Internal),
            Some(other) => Err(SyntaxError::design(other, format!("`{other}` is no direction"))),
            None => {
                Err(SyntaxError::design(self.place(pin), format!("pin `{name}` has no direction")))
            }
        }
    }

    pub fn place(&self, pin: usize) -> &'a str {
        self.described[pin].0
    }

    /// The groups that describe a pin, innermost first.
    pub fn groups(&self, pin: usize) -> impl Iterator<Item = &Group<'a>> {
        self.described[pin].1.iter().rev().map(|&(group, _)| &self.groups[group])
    }

    pub fn lanes(&self, pin: usize) -> Vec<Lane> {
        self.described[pin].1.iter().rev().map(|&(_, lane)| lane).collect()
    }

    /// An attribute of a pin, which may come from its bus. An empty one counts as none.
    pub fn text(&self, pin: usize, attribute: &str) -> Option<&'a str> {
        self.groups(pin).find_map(|group| group.text(attribute)).filter(|text| !text.is_empty())
    }

    /// The pins that `name` stands for: one, a bus, a part of a bus, or a bundle.
    pub fn find(&self, name: &str) -> Option<Vec<usize>> {
        let one = |name: &str| self.described.get_index_of(name);
        let part = || slice(name)?.iter().map(|name| one(name)).collect();
        one(name).map(|pin| vec![pin]).or_else(|| self.members.get(name).cloned()).or_else(part)
    }
}

pub fn too_many(at: &str) -> SyntaxError<'_> {
    let cause = format!("it exceeds the limit of {CELL_PINS} pins and stored bits");
    SyntaxError::of(ErrorKind::Limit, at, cause)
}

/// From `left` to `right`, but never far past the limit on pins.
pub fn indices(left: i32, right: i32) -> impl Iterator<Item = i32> {
    let count = (left.abs_diff(right) as usize).min(CELL_PINS);
    (0..=count).map(move |offset| index_at((left, right), offset))
}

/// The names in a range such as `D[3:0]`.
pub fn slice(name: &str) -> Option<Vec<String>> {
    let (bus, range) = name.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':')?;
    let bits = indices(left.trim().parse().ok()?, right.trim().parse().ok()?);
    Some(bits.map(|index| format!("{bus}[{index}]")).collect())
}

fn rail(pin: &Group, header: &Header) -> Rail {
    let kind = pin.text("pg_type").unwrap_or_default();
    if kind.ends_with("power") || kind.ends_with("ground") {
        return Rail { is_well: false, level: kind.ends_with("power") };
    }
    let voltage = pin.text("voltage_name").and_then(|name| header.voltage(name));
    Rail { is_well: true, level: voltage.map_or(kind.ends_with("nwell"), |volts| volts > 0.0) }
}
