//! The strikes on a cell, by their charge or the width of their pulse.
//!
//! An ion leaves a charge by its LET and its track. Any other particle makes a pulse of the cell's
//! width. A charge in the settings stands in for both.

use super::response::{ASSUMED_DEPTH, CellResponse, LETS, ResponseFinder};
use super::timing::Latching;
use crate::Result;
use crate::analysis::choices::Strike;
use crate::analysis::settings::Settings;
use crate::base::wording::list;
use crate::netlist::library::PinRole;
use crate::radiation::Particle;
use crate::timing::{CellOutput, NANOSECOND, PICOFARAD, TimedLibrary, WORD_INPUTS};
use crate::transient::{ASSUMED_CURRENT_S, ASSUMED_VOLTAGE, Birth, Pulse, TimedCircuit};

/// The strikes of one kind from one environment.
#[derive(Clone, Copy)]
pub struct Shot {
    pub pulse: Pulse,
    pub environment: usize,
    /// Their share of all strikes on the site while it has its value.
    pub share: f64,
    /// The same for them and all shots after them.
    pub from_here: f64,
}

/// Of a pair, the first is for while the site is 1.
pub struct CellPulses {
    pub weight: f64,
    /// Per hour, or without rates the weight.
    pub rates: [f64; 2],
    /// By rising charge, and then those that have none.
    shots: [Vec<Shot>; 2],
    /// At each of [`LETS`], the pulse and the cross-section, if it has a curve against LET.
    pub sections: Vec<[(Pulse, f64); 2]>,
}

impl CellPulses {
    /// The shots that make a pulse while the site is at `value`, and has this critical charge.
    pub fn shots(&self, value: bool, critical: f64) -> &[Shot] {
        let all = &self.shots[usize::from(!value)];
        &all[all.partition_point(
            |shot| matches!(shot.pulse, Pulse::Charge(charge) if charge <= critical),
        )..]
    }

    /// One of those, by a number from 0 to below 1. It stands for them all, and has their share.
    pub fn draw(&self, value: bool, critical: f64, random: f64) -> Option<Shot> {
        let shots = self.shots(value, critical);
        let share = shots.first()?.from_here;
        let after = shots.partition_point(|shot| shot.from_here > random * share);
        Some(Shot { share, ..shots[after.max(1) - 1] })
    }

    /// Whether any of its strikes has a charge.
    pub fn has_charges(&self) -> bool {
        self.shots.iter().flatten().any(|shot| matches!(shot.pulse, Pulse::Charge(_)))
    }

    /// The most shots at one value.
    pub fn count(&self) -> usize {
        self.shots[0].len().max(self.shots[1].len())
    }

    /// The rates of captured strikes of the cell `name`, if it drove one pin like its own, and that an
    /// endpoint. There are none if its drive is not known.
    pub fn usual(
        &self,
        settings: &Settings,
        library: &TimedLibrary,
        name: &str,
    ) -> Result<Option<[f64; 2]>> {
        let Some(cell) = library.find(name)? else { return Ok(None) };
        let pin = |role| cell.cell.pins.iter().position(|pin| pin.role == role);
        let (Some(input), Some(pin)) = (pin(PinRole::Input), pin(PinRole::Output)) else {
            return Ok(None);
        };
        let (load, output) =
            ((cell.timing.capacitances[input] / PICOFARAD) as f32, CellOutput { cell, pin });
        let current_s = settings.given_current_s().unwrap_or(ASSUMED_CURRENT_S);
        let birth = Birth::of(&output, &output.stage(), settings.technology.as_ref(), current_s)?;
        let Some((birth, formula)) = birth.zip(output.formula()) else { return Ok(None) };
        let (latching, inputs) = (Latching::of(&settings.used()), formula.inputs.len());
        let states = (0..1u64 << inputs.min(WORD_INPUTS)).map(|state| {
            let words = Vec::from_iter((0..inputs).map(|input| state >> input.min(63) & 1));
            (state, formula.function.evaluate_words(&words) & 1 == 1)
        });
        let states: Vec<(u64, bool)> = states.collect();
        Ok(Some([true, false].map(|value| {
            let mut own = Vec::from_iter(states.iter().copied().filter(|state| state.1 == value));
            own.extend(own.is_empty().then_some((0, value)));
            let captured = |at, shot: &Shot| match shot.pulse {
                Pulse::Charge(charge) => {
                    latching.derating(f64::from(birth.width(at, load, charge)) * NANOSECOND)
                }
                Pulse::Width(width) => latching.derating(width),
                Pulse::Lasting => 1.0,
            };
            let mean = |at| {
                self.shots(value, birth.critical(at, load))
                    .iter()
                    .map(|shot| shot.share * captured(at, shot))
                    .sum::<f64>()
            };
            self.rates[usize::from(!value)] * own.iter().copied().map(mean).sum::<f64>()
                / own.len() as f64
        })))
    }
}

impl ResponseFinder<'_> {
    pub fn pulses(&mut self, response: &CellResponse, strike: Strike) -> CellPulses {
        let row = &response.cell;
        let given = if row.is_register() {
            Some(Pulse::Lasting)
        } else {
            self.settings.charge_c.map(Pulse::Charge)
        };
        let plain = given.unwrap_or(Pulse::Width(response.pulse_s.value));
        let is_struck = [Strike::ZeroToOne, Strike::OneToZero]
            .map(|other| row.is_register() || strike != other);
        let raw = if self.environments.is_empty() { [row.weight; 2] } else { response.rate() };
        let rates = [0, 1].map(|side| if is_struck[side] { raw[side] } else { 0.0 });
        let ions = self.curves(row, Particle::Ions);
        let shots = [0, 1].map(|side| {
            let shot =
                |pulse, environment, share| Shot { pulse, environment, share, from_here: 0.0 };
            let mut shots =
                Vec::from_iter(self.environments.is_empty().then_some(shot(plain, 0, 1.0)));
            for (at, environment) in self.environments.iter().enumerate() {
                let share = response.rates[at][side] / raw[side];
                let Some((entry, curves)) =
                    ions.filter(|_| environment.particle == Particle::Ions && given.is_none())
                else {
                    shots.push(shot(plain, at, share));
                    continue;
                };
                self.notes.extend(entry.assumes_depth.then(|| ASSUMED_DEPTH.to_owned()));
                let both = self
                    .charges
                    .entry((entry.id(), at))
                    .or_insert_with(|| curves.each_ref().map(|it| environment.charges(it)));
                shots.extend(
                    both[side]
                        .iter()
                        .flatten()
                        .map(|&(charge, part)| shot(Pulse::Charge(charge), at, share * part)),
                );
            }
            shots.retain(|shot| is_struck[side] && shot.share > 0.0);
            let charge = |shot: &Shot| {
                if let Pulse::Charge(charge) = shot.pulse { charge } else { f64::INFINITY }
            };
            shots.sort_by(|a, b| charge(a).total_cmp(&charge(b)));
            shots.iter_mut().rev().fold(0.0, |later, shot| {
                shot.from_here = later + shot.share;
                shot.from_here
            });
            shots
        });
        let sections =
            ions.zip(response.sections).into_iter().flat_map(|((_, curves), sections)| {
                LETS.into_iter().zip(sections).map(move |(at, areas)| {
                    let pulse = |side: usize| {
                        given.or(curves[side].charge(at).map(Pulse::Charge)).unwrap_or(plain)
                    };
                    [0, 1]
                        .map(|side| (pulse(side), if is_struck[side] { areas[side] } else { 0.0 }))
                })
            });
        CellPulses { weight: row.weight, rates, shots, sections: sections.collect() }
    }
}

/// What is assumed where a charge becomes a pulse, for the gates of `circuit` that `have_charges`.
pub fn assumptions(
    circuit: &TimedCircuit,
    settings: &Settings,
    have_charges: impl Iterator<Item = bool>,
) -> Vec<String> {
    let (netlist, mut names) =
        (circuit.netlist, <[std::collections::BTreeSet<&str>; 3]>::default());
    for (gate, _) in netlist.gates().zip(have_charges).filter(|gate| gate.1) {
        let output = circuit.timing.output(gate);
        let name = output.map_or("gates that are no cells", |output| &output.cell.cell.name);
        match circuit.birth(gate) {
            Some(birth) if birth.is_measured() => {}
            Some(_) => {
                names[0].insert(name);
                names[1].extend(
                    output.filter(|it| it.cell.timing.conditions.voltage.is_none()).map(|_| name),
                );
            }
            None => _ = names[2].insert(name),
        }
    }
    let [fitted, unpowered, unknown] = names;
    let tables = settings.technology.as_ref().and_then(|technology| technology.current_s());
    let fitted = (!fitted.is_empty()).then(|| match tables {
        None => "assumed widths of pulses, by a formula that was fitted on sky130; `ionsight characterize` measures them".to_owned(),
        Some(_) => format!("assumed widths of pulses, since the technology has none for this current, for {}", list(fitted)),
    });
    let unpowered = (!unpowered.is_empty())
        .then(|| format!("assumed a supply of {ASSUMED_VOLTAGE} V, since the library names none"));
    let unknown = (!unknown.is_empty()).then(|| {
        crate::message![
            "assumed the width of ",
            crate::Opt::Pulse,
            format!(" for any charge, for want of transition tables, for {}", list(unknown))
        ]
        .stored()
    });
    [fitted, unpowered, unknown].into_iter().flatten().collect()
}
