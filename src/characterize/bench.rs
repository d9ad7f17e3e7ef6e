//! A cell between its supplies, with a source on each input, a load on each output, and a strike on each
//! node that can be hit. Times are in seconds.

use std::fmt::Write;
use std::sync::Arc;

use super::ngspice::{Ngspice, Process, Waves};
use crate::base::units::significant;
use crate::netlist::library::PinRole;
use crate::netlist::spelling::supply_level;
use crate::read::spice::Subcircuit;
use crate::timing::TimedCell;
use crate::{Error, ErrorKind, Monitor, Result};

/// The strike's current stops within about so many volts of the rail that it pulls towards.
const KNEE: f64 = 0.1;
/// A search for a threshold ends within this factor of it.
const CLOSE: f64 = 1.01;

#[derive(Clone, Copy)]
pub struct Conditions {
    pub supply: f64,
    pub temperature: f64,
    pub current_s: [f64; 2],
}

#[derive(Clone)]
pub struct Bench<'a> {
    pub cell: Arc<TimedCell>,
    pub subcircuit: &'a Subcircuit,
    pub conditions: Conditions,
    /// The node on each port of the subcircuit.
    pub nodes: Vec<String>,
    /// The nodes that can be struck, and when.
    pub struck: Vec<String>,
    pub onset: f64,
}

pub fn node_of(pin: usize) -> String {
    format!("pin{pin}")
}

pub fn femto(value: f64, unit: &str) -> String {
    format!("\"{}f{unit}\"", significant(value * 1e15, 4))
}

pub fn picoseconds(time: f64) -> String {
    format!("\"{}ps\"", significant(time * 1e12, 4))
}

pub fn mismatch(cause: impl Into<String>) -> Error {
    Error::new(
        ErrorKind::Mismatch,
        cause.into(),
        "check that the SPICE files and the library are of the same cells, and the supply",
    )
}

/// The least value above 0 at which `holds`, sought from `guess` on, unless there is none up to `most`.
pub fn threshold(
    guess: f64,
    most: f64,
    mut holds: impl FnMut(f64) -> Result<bool>,
) -> Result<Option<f64>> {
    let (mut low, mut high) = (None, guess.min(most));
    while !holds(high)? {
        if high >= most {
            return Ok(None);
        }
        (low, high) = (Some(high), (2.0 * high).min(most));
    }
    let mut low = low.unwrap_or(high / 64.0);
    while high > CLOSE * low {
        let middle = (low * high).sqrt();
        *if holds(middle)? { &mut high } else { &mut low } = middle;
    }
    Ok(Some((low * high).sqrt()))
}

impl<'a> Bench<'a> {
    pub fn new(
        cell: Arc<TimedCell>,
        subcircuit: &'a Subcircuit,
        conditions: Conditions,
    ) -> Result<Self> {
        let (name, pins) = (&cell.cell.name, &cell.cell.pins);
        let node = |port: &String| {
            let pin = pins.iter().position(|pin| pin.name.eq_ignore_ascii_case(port));
            // Libraries often swap their wells, so a name goes before what they say of a supply.
            let level = match (pin, pin.map(|pin| pins[pin].role)) {
                (Some(pin), Some(PinRole::Input | PinRole::Output)) => return Ok(node_of(pin)),
                (_, Some(PinRole::Supply(rail))) => supply_level(port).or(Some(rail.level)),
                _ => supply_level(port),
            };
            let unknown = || {
                mismatch(format!(
                    "the port `{port}` of the subcircuit `{name}` is no pin of that cell, and no supply"
                ))
            };
            level.map(|is_high| if is_high { "supply" } else { "0" }.to_owned()).ok_or_else(unknown)
        };
        let nodes = subcircuit.ports.iter().map(node).collect::<Result<Vec<_>>>()?;
        let is_lacking = |&pin: &usize| {
            matches!(pins[pin].role, PinRole::Input | PinRole::Output)
                && !nodes.contains(&node_of(pin))
        };
        if let Some(pin) = (0..pins.len()).find(is_lacking) {
            return Err(mismatch(format!(
                "the subcircuit `{name}` has no port `{}`",
                pins[pin].name
            )));
        }
        Ok(Self {
            cell,
            subcircuit,
            conditions,
            nodes,
            struck: Vec::new(),
            onset: conditions.current_s[0],
        })
    }

    pub fn pins(&self, role: PinRole) -> Vec<usize> {
        (0..self.cell.cell.pins.len())
            .filter(|&pin| self.cell.cell.pins[pin].role == role)
            .collect()
    }

    /// The circuit. The source `charge` of a strike has its femtocoulombs as volts, above 0 to pull down.
    pub fn text(&self) -> String {
        let (Conditions { supply, temperature, current_s: [rise, fall] }, onset) =
            (self.conditions, self.onset);
        let (nodes, name) = (self.nodes.join(" "), &self.cell.cell.name);
        let mut text =
            format!(".temp {temperature}\nVsupply supply 0 {supply}\nXcell {nodes} {name}\n");
        for pin in self.pins(PinRole::Input) {
            _ = writeln!(text, "V{0} {0} 0 pwl(0 0 1 0)", node_of(pin));
        }
        for pin in self.pins(PinRole::Output) {
            _ = writeln!(text, "C{0} {0} 0 {1:e}", node_of(pin), self.usual_load());
        }
        let since = format!("max(time-{onset:e},0)");
        let shape =
            format!("{:e}*(exp(-{since}/{fall:e})-exp(-{since}/{rise:e}))", 1e-15 / (fall - rise));
        for (at, node) in self.struck.iter().enumerate() {
            let down = format!("max(v(charge{at}),0)*tanh(v({node})/{KNEE})");
            let up = format!("min(v(charge{at}),0)*tanh(({supply}-v({node}))/{KNEE})");
            _ = writeln!(
                text,
                "Vcharge{at} charge{at} 0 0\nBstrike{at} {node} 0 I={shape}*({down}+{up})"
            );
        }
        // These corners keep the steps short while the current rises.
        let corners =
            [0.0, 0.07, 0.14, 0.28, 0.5].map(|share| format!(" {:e} 0", onset + share * rise));
        text + &format!("Vsteps steps 0 pwl(0 0{})\n", corners.concat())
    }

    /// Three pins like its largest.
    fn usual_load(&self) -> f64 {
        3.0 * self
            .pins(PinRole::Input)
            .iter()
            .map(|&pin| self.cell.timing.capacitances[pin])
            .fold(1e-16, f64::max)
    }

    pub fn start<'s>(&'s self, ngspice: &Ngspice, monitor: &'s Monitor) -> Result<Session<'s>> {
        Ok(Session {
            bench: self,
            process: ngspice.start(&self.text(), monitor)?,
            changes: String::new(),
        })
    }
}

/// A bench in the simulator. What is set on it holds for all later runs.
pub struct Session<'a> {
    pub bench: &'a Bench<'a>,
    process: Process<'a>,
    changes: String,
}

impl Session<'_> {
    /// Drives an input through `corners`: times, each with a share of the supply.
    pub fn drive(&mut self, pin: usize, corners: &[(f64, f64)]) {
        let held = corners.last().map(|last| (1.0, last.1));
        let corners = corners
            .iter()
            .chain(&held)
            .map(|(time, share)| format!(" {time:e} {}", share * self.bench.conditions.supply));
        _ = writeln!(
            self.changes,
            "alter @v{}[pwl] = [{} ]",
            node_of(pin),
            corners.collect::<String>()
        );
    }

    pub fn hold(&mut self, pin: usize, level: bool) {
        self.drive(pin, &[(0.0, level.into())]);
    }

    pub fn load(&mut self, pin: usize, farads: f64) {
        _ = writeln!(self.changes, "alter c{} = {farads:e}", node_of(pin));
    }

    /// Strikes the node of this number, away from the level that it has.
    pub fn strike(&mut self, node: usize, level: bool, coulombs: f64) {
        _ = writeln!(
            self.changes,
            "alter vcharge{node} dc = {:e}",
            coulombs * if level { 1e15 } else { -1e15 }
        );
    }

    /// The voltages of `probes` up to `stop`, as shares of the supply.
    pub fn run(&mut self, step: f64, stop: f64, probes: &[String]) -> Result<Waves> {
        let mut waves =
            self.process.run(&std::mem::take(&mut self.changes), [step, stop], probes)?;
        waves.nodes.iter_mut().flatten().for_each(|volts| *volts /= self.bench.conditions.supply);
        Ok(waves)
    }
}
