//! What a `library` group defines for all of its cells: bus types, voltages, units and templates.

use rustc_hash::FxHashMap;

use super::syntax::{Group, Outcome, Statement, SyntaxError, number};
use crate::netlist::library::Conditions;

pub struct Header<'a> {
    /// Its attributes, and no group.
    pub attributes: Group<'a>,
    /// The bodies of its groups, by kind and name.
    groups: FxHashMap<(&'a str, &'a str), &'a str>,
}

impl<'a> Header<'a> {
    pub fn new(statements: impl IntoIterator<Item = Statement<'a>>) -> Self {
        let mut header = Self { attributes: Group::default(), groups: FxHashMap::default() };
        for statement in statements {
            match (statement.title(), statement.body) {
                (Ok(title), Some(body)) => _ = header.groups.insert((statement.name, title), body),
                (_, None) => header.attributes.0.push(statement),
                (Err(_), Some(_)) => {}
            }
        }
        header
    }

    /// The group of some `kind` that is called `name`, in the cell or else in the library.
    pub fn find(&self, cell: &Group<'a>, kind: &str, name: &'a str) -> Outcome<'a, Group<'a>> {
        let own = cell.groups(kind).find(|group| group.title().is_ok_and(|title| title == name));
        let body = own.and_then(|own| own.body).or_else(|| self.groups.get(&(kind, name)).copied());
        let missing = || SyntaxError::design(name, format!("no `{kind}` is called `{name}`"));
        Group::of(body.ok_or_else(missing)?)
    }

    pub fn bit_name(&self, bus: &str, index: i32) -> String {
        let style = self.attributes.text("bus_naming_style").unwrap_or("%s[%d]");
        style.replace("%d", &index.to_string()).replace("%s", bus)
    }

    pub fn voltage(&self, name: &str) -> Option<f64> {
        let mut maps = self.attributes.0.iter().filter(|statement| statement.name == "voltage_map");
        number(maps.find(|map| map.values.first() == Some(&name))?.values.get(1)?).ok()
    }

    pub fn conditions(&self) -> Outcome<'a, Conditions> {
        let value = |name| number(self.attributes.text(name)?).ok();
        let corner = self.attributes.text("default_operating_conditions");
        let corner =
            corner.and_then(|name| self.find(&Group::default(), "operating_conditions", name).ok());
        let of_corner = |name| number(corner.as_ref()?.text(name)?).ok();
        let swing = value("slew_upper_threshold_pct_rise").unwrap_or(80.0)
            - value("slew_lower_threshold_pct_rise").unwrap_or(20.0);
        let scale = value("slew_derate_from_library").unwrap_or(1.0) * 60.0 / swing;
        Ok(Conditions {
            time_unit: self.time_unit()?,
            capacitance_unit: self.capacitance_unit()?,
            voltage: value("nom_voltage").or(of_corner("voltage")).filter(|&volts| volts > 0.0),
            temperature: value("nom_temperature").or(of_corner("temperature")),
            slew_scale: if (0.01..100.0).contains(&scale) { scale } else { 1.0 },
        })
    }

    /// The seconds in the library's unit of time.
    fn time_unit(&self) -> Outcome<'a, f64> {
        let Some(text) = self.attributes.text("time_unit") else { return Ok(1e-9) };
        let (count, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        Ok(number(count)? * prefix(unit, "s")?)
    }

    /// The default wire load as a straight line: what a net has, and what each reader adds.
    pub fn wire_load(&self) -> Option<[f64; 2]> {
        /// Most nets have no more readers than this, so the line is drawn through it.
        const USUAL: f64 = 4.0;
        let name = self.attributes.text("default_wire_load")?;
        let model = self.find(&Group::default(), "wire_load", name).ok()?;
        let value = |name| number(model.text(name)?).ok();
        let lengths = model.0.iter().filter(|statement| statement.name == "fanout_length");
        let mut points = lengths.filter_map(|point| match point.values[..] {
            [readers, length, ..] => number(readers).ok().zip(number(length).ok()),
            _ => None,
        });
        let first = points.next()?;
        let later = points.filter(|point| point.0 > first.0);
        let slope = match later.reduce(|a, b| if a.0 < USUAL { b } else { a }) {
            Some(second) => (second.1 - first.1) / (second.0 - first.0),
            None => value("slope").unwrap_or(0.0),
        };
        let capacitance = value("capacitance")?;
        Some([first.1 - slope * first.0, slope].map(|length| (length * capacitance).max(0.0)))
    }

    /// The farads in the library's unit of capacitance.
    fn capacitance_unit(&self) -> Outcome<'a, f64> {
        match self.attributes.list("capacitive_load_unit") {
            Some([count, unit]) => Ok(number(count)? * prefix(unit, "f")?),
            Some([other, ..]) => {
                Err(SyntaxError::design(other, "expected a unit such as `(1, pf)`"))
            }
            _ => Ok(1e-12),
        }
    }
}

fn prefix<'a>(unit: &'a str, base: &str) -> Outcome<'a, f64> {
    match unit.trim().to_ascii_lowercase().strip_suffix(base) {
        Some("f") => Ok(1e-15),
        Some("p") => Ok(1e-12),
        Some("n") => Ok(1e-9),
        Some("u") => Ok(1e-6),
        _ => Err(SyntaxError::design(unit, format!("`{unit}` is no unit that Liberty has here"))),
    }
}

/// The left and right index of the bus `name`.
pub fn bus_range<'a>(
    name: &'a str,
    bus: &Group<'a>,
    cell: &Group<'a>,
    header: &Header<'a>,
) -> Outcome<'a, (i32, i32)> {
    let kind = bus.text("bus_type");
    let kind = kind.ok_or_else(|| SyntaxError::design(name, "this bus has no `bus_type`"))?;
    let group = header.find(cell, "type", kind)?;
    let [from, to, width] = ["bit_from", "bit_to", "bit_width"].map(|attribute| {
        let whole = |text: &'a str| {
            text.parse::<i32>()
                .map_err(|_| SyntaxError::design(text, format!("`{text}` is no index")))
        };
        group.text(attribute).map(whole).transpose()
    });
    match (from?, to?, width?) {
        (None, None, Some(width @ 1..)) if group.is_true("downto") => Ok((width - 1, 0)),
        (None, None, Some(width @ 1..)) => Ok((0, width - 1)),
        (None, None, _) => Err(SyntaxError::design(kind, format!("type `{kind}` has no width"))),
        (from, to, _) => Ok((from.unwrap_or(0), to.unwrap_or(0))),
    }
}
