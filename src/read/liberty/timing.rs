//! Reads a cell's pin capacitances and delay tables, into seconds and farads.

use std::sync::Arc;

use super::expression::Expression;
use super::header::Header;
use super::pins::{Pins, too_many};
use super::syntax::{Group, Outcome, Statement, SyntaxError, entries, number};
use crate::ErrorKind;
use crate::logic::{Builder, Literal};
use crate::netlist::library::{DelayTable, Formula, PinRole, Sense, Timing, TimingArc};
use crate::read::limits::CELL_PINS;

pub fn timing<'a>(cell: &Group<'a>, pins: &Pins<'a>, header: &Header<'a>) -> Outcome<'a, Timing> {
    let conditions = header.conditions()?;
    let (second, farad) = (conditions.time_unit, conditions.capacitance_unit);
    let reader = DelayTableReader { cell, header, second, farad };
    let wire = header.wire_load().unwrap_or_default().map(|load| load * farad);
    let mut timing = Timing { wire, conditions, ..Timing::default() };
    for (to, pin) in pins.pins.iter().enumerate() {
        let usual = capacitance(pins, to, header)?;
        let excess = |name| Some((number(pins.text(to, name)?).ok()? - usual) * farad);
        let by_edge = ["fall_capacitance", "rise_capacitance"].map(excess);
        timing.capacitances.push(usual * farad);
        timing.edge_capacitances.push(by_edge.map(Option::unwrap_or_default));
        timing.least_pulses.push(least_pulse(pins, to).unwrap_or_default() * second);
        let groups = pins.groups(to).filter(|_| pin.role != PinRole::Input);
        for statement in groups.flat_map(|group| group.groups("timing")) {
            let group = statement.group()?;
            let Some(sense) = sense(&group) else { continue };
            let tables = |names: [&str; 2]| -> Outcome<'a, Arc<[Option<DelayTable>; 2]>> {
                let [fall, rise] = names.map(|name| group.groups(name).next());
                let [fall, rise] = [fall, rise].map(|t| t.map(|t| reader.table(t)).transpose());
                Ok(Arc::new([fall?, rise?]))
            };
            let delay = tables(["cell_fall", "cell_rise"])?;
            let transition = tables(["fall_transition", "rise_transition"])?;
            let other = group.text("related_output_pin").and_then(|name| pins.find(name));
            let other = other.and_then(|found| found.first().copied());
            let when = when(&group, pins);
            for from in related(&group, pins, to)? {
                let (delay, transition, when) = (delay.clone(), transition.clone(), when.clone());
                let related = other;
                timing.arcs.push(TimingArc { from, to, sense, when, related, delay, transition });
                if timing.arcs.len() > CELL_PINS {
                    return Err(too_many(statement.name));
                }
            }
        }
    }
    Ok(timing)
}

fn capacitance<'a>(pins: &Pins<'a>, pin: usize, header: &Header<'a>) -> Outcome<'a, f64> {
    let default = match pins.pins[pin].role {
        PinRole::Input => header.attributes.text("default_input_pin_cap"),
        PinRole::Output => header.attributes.text("default_output_pin_cap"),
        PinRole::Inout => header.attributes.text("default_inout_pin_cap"),
        PinRole::Internal | PinRole::Supply(_) => None,
    };
    let given = ["capacitance", "rise_capacitance", "fall_capacitance"];
    given.iter().find_map(|name| pins.text(pin, name)).or(default).map_or(Ok(0.0), number)
}

/// The least of the widths that the library asks of a pulse on `pin`, in any of its three ways.
fn least_pulse(pins: &Pins, pin: usize) -> Option<f64> {
    let mut texts = Vec::from_iter(
        ["min_pulse_width_high", "min_pulse_width_low"].map(|name| pins.text(pin, name)),
    );
    let inner = |kind| pins.groups(pin).flat_map(move |group| group.groups(kind));
    for group in inner("min_pulse_width").filter_map(|it| it.group().ok()) {
        texts.extend(["constraint_high", "constraint_low"].map(|name| group.text(name)));
    }
    let checks = inner("timing").filter_map(|it| it.group().ok());
    for check in checks.filter(|it| it.text("timing_type") == Some("min_pulse_width")) {
        let tables = check.groups("rise_constraint").chain(check.groups("fall_constraint"));
        texts.extend(
            tables.map(|table| entries(table.group().ok()?.list("values")?.first()?).next()),
        );
    }
    let widths = texts.into_iter().filter_map(|text| number(text?).ok());
    widths.filter(|&width| width > 0.0).reduce(f64::min)
}

/// The condition of a `timing` group. One that is not over single pins may hold in any state.
fn when(group: &Group, pins: &Pins) -> Option<Formula> {
    let Expression { function, names } = Expression::parse(group.text("when")?).ok()?;
    let pin = |name| match pins.find(name)?[..] {
        [pin] => Some(Literal::input(pin as u32)),
        _ => None,
    };
    let inputs = names.into_iter().map(pin).collect::<Option<Vec<_>>>()?;
    let mut builder = Builder::default();
    let value = function.evaluate(&mut builder, &inputs);
    let (function, inputs) = builder.extract(value);
    Some(Formula { function, inputs })
}

/// The sense of a `timing` group, or `None` if it is a check such as a setup time.
fn sense(group: &Group) -> Option<Sense> {
    let kind = group.text("timing_type").unwrap_or("combinational");
    let delays = ["combinational", "three_state", "clear", "preset"];
    match (kind, group.text("timing_sense")) {
        ("rising_edge" | "falling_edge", _) => Some(Sense::Clock { rising: kind == "rising_edge" }),
        _ if !delays.iter().any(|delay| kind.starts_with(delay)) => None,
        // An enable's sense tells which of its edges acts, whichever way the output then goes.
        _ if kind.starts_with("three_state") => Some(Sense::Either),
        (_, Some("positive_unate")) => Some(Sense::Same),
        (_, Some("negative_unate")) => Some(Sense::Opposite),
        _ => Some(Sense::Either),
    }
}

/// The pins at which the arcs of a `timing` group start. Buses of one width go bit by bit.
fn related<'a>(group: &Group<'a>, pins: &Pins<'a>, to: usize) -> Outcome<'a, Vec<usize>> {
    let mut all = Vec::new();
    for (attribute, by_bit) in [("related_pin", true), ("related_bus_pins", false)] {
        for name in group.text(attribute).into_iter().flat_map(entries) {
            let found = pins.find(name);
            let found =
                found.ok_or_else(|| SyntaxError::design(name, format!("`{name}` is no pin")))?;
            match pins.lanes(to).into_iter().find(|lane| by_bit && lane.width == found.len()) {
                Some(lane) => all.push(found[lane.position]),
                None => all.extend(found),
            }
        }
    }
    Ok(all)
}

struct DelayTableReader<'r, 'a> {
    cell: &'r Group<'a>,
    header: &'r Header<'a>,
    /// The library's units.
    second: f64,
    farad: f64,
}

impl<'a> DelayTableReader<'_, 'a> {
    fn table(&self, statement: &Statement<'a>) -> Outcome<'a, DelayTable> {
        let group = statement.group()?;
        let template = match statement.title() {
            Ok("scalar") | Err(_) => Group::default(),
            Ok(name) => self.header.find(self.cell, "lu_table_template", name)?,
        };
        let error = |why: &str| SyntaxError::design(statement.name, format!("this table {why}"));
        // The points of each axis of a `DelayTable`, and those axes in the order of the file.
        let (mut axes, mut order) = ([(); 3].map(|()| vec![0.0]), Vec::new());
        for number in 1..=3 {
            let Some(variable) = template.text(&format!("variable_{number}")) else { break };
            let (axis, unit) = match variable {
                "input_net_transition" => (0, self.second),
                "total_output_net_capacitance" => (1, self.farad),
                "related_out_total_output_net_capacitance"
                | "equal_or_opposite_output_net_capacitance" => (2, self.farad),
                _ => {
                    let cause = format!("this table is over `{variable}`, which is not supported");
                    return Err(SyntaxError::of(ErrorKind::Unsupported, statement.name, cause));
                }
            };
            if order.contains(&axis) {
                return Err(error(&format!("is over `{variable}` twice")));
            }
            let index = format!("index_{number}");
            let points = group.list(&index).or(template.list(&index)).unwrap_or_default();
            axes[axis] = numbers(points, unit)?;
            order.push(axis);
        }
        let written = numbers(group.list("values").unwrap_or_default(), self.second)?;
        let sizes = axes.each_ref().map(Vec::len);
        if written.is_empty() || written.len() != sizes.into_iter().fold(1, usize::saturating_mul) {
            return Err(error("does not have one value for each point of its indices"));
        } else if !axes.iter().all(|axis| axis.is_sorted_by(|a, b| a < b)) {
            return Err(error("has an index that does not rise"));
        }
        let value = |at: usize| {
            let point = [at / sizes[2] / sizes[1], at / sizes[2] % sizes[1], at % sizes[2]];
            written[order.iter().fold(0, |place, &axis| place * sizes[axis] + point[axis])]
        };
        let (values, [transitions, loads, related_loads]) =
            ((0..written.len()).map(value).collect(), axes);
        Ok(DelayTable { transitions, loads, related_loads, values })
    }
}

fn numbers<'a>(lists: &[&'a str], unit: f64) -> Outcome<'a, Vec<f64>> {
    lists.iter().flat_map(|list| entries(list)).map(|text| Ok(number(text)? * unit)).collect()
}
