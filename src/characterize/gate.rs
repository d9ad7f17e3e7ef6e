//! The pulses of a gate: its critical charge and its widths, in each state and at several loads.

use super::bench::{Bench, Session, femto, mismatch, node_of, picoseconds, threshold};
use super::{Experiment, quoted};
use crate::Result;
use crate::netlist::library::{Output, PinRole};
use crate::timing::{CellOutput, PICOFARAD, WORD_INPUTS};

/// The loads, as shares of the largest in the library's tables.
const LOADS: [f64; 4] = [0.01, 0.04, 0.125, 0.4];
/// The charges, as multiples of the critical one.
const CHARGES: [f64; 8] = [1.04, 1.15, 1.4, 2.0, 3.5, 7.0, 18.0, 60.0];
/// The states in one experiment.
const STATES: usize = 4;
/// No ion leaves more coulombs than this, and no pulse lasts for more seconds.
const MOST_CHARGE: f64 = 1e-9;
const LONGEST: f64 = 1e-5;

/// There are none for a gate that has too many inputs, or can let go of its output.
pub fn experiments(bench: Bench<'_>) -> Vec<Experiment<'_>> {
    let (cell, mut all) = (bench.cell.clone(), Vec::new());
    let outputs = cell.cell.logic().map_or(&[][..], |logic| &logic.outputs);
    let is_plain = |output: &&Output| {
        output.enable.is_none() && (1..=WORD_INPUTS).contains(&output.value.inputs.len())
    };
    for output in outputs.iter().filter(is_plain) {
        let most = CellOutput { cell: cell.clone(), pin: output.pin }.stage().most_load();
        let most = most
            .map(|load| f64::from(load) * PICOFARAD)
            .filter(|load| (1e-15..1e-10).contains(load))
            .unwrap_or(1e-13);
        let states = 1 << output.value.inputs.len();
        for first in (0..states).step_by(STATES) {
            let (output, name) =
                (output.clone(), format!("{:?} from state {first}, up to {most:e}", output));
            let bench = Bench { struck: vec![node_of(output.pin)], ..bench.clone() };
            let run = move |session: &mut Session| {
                (first..states.min(first + STATES))
                    .map(|state| rows(session, &output, state, most))
                    .collect()
            };
            all.push(Experiment { bench, name, run: Box::new(run) });
        }
    }
    all
}

/// The lines of `pulses` for one state of the inputs.
fn rows(session: &mut Session, output: &Output, state: usize, most_load: f64) -> Result<String> {
    let (bench, inputs) = (session.bench, &output.value.inputs);
    let (pins, [rise, fall]) = (&bench.cell.cell.pins, bench.conditions.current_s);
    let levels = Vec::from_iter((0..inputs.len()).map(|input| (state >> input & 1) as u64));
    let value = output.value.function.evaluate_words(&levels) & 1 == 1;
    bench.pins(PinRole::Input).into_iter().for_each(|pin| session.hold(pin, false));
    inputs.iter().zip(&levels).for_each(|(&pin, &level)| session.hold(pin as usize, level == 1));
    let named = inputs
        .iter()
        .zip(&levels)
        .map(|(&pin, level)| format!("{} = {level}", key(&pins[pin as usize].name)));
    let named = named.collect::<Vec<_>>().join(", ");

    // The times, and by how much the output is then away from its value.
    let strike = |session: &mut Session, charge: f64, stop: f64| {
        session.strike(0, value, charge);
        let waves = session.run((rise / 2.5).max(stop / 400.0), stop, &bench.struck)?;
        let away =
            Vec::from_iter(waves.nodes[0].iter().map(|share| (share - f64::from(value)).abs()));
        match away[0] < 0.1 {
            true => Ok((waves.times, away)),
            false => Err(mismatch(format!(
                "at {named}, the library has `{}` at {}, and its subcircuit does not",
                pins[output.pin].name,
                u8::from(value)
            ))),
        }
    };
    let (mut text, mut critical) = (String::new(), 2e-14);
    for load in LOADS.map(|share| share * most_load) {
        session.load(output.pin, load);
        let mut stop = bench.onset + 3.0 * fall;
        // A heavy load peaks late, so the run goes on until the output is on its way back.
        let crosses = |charge| loop {
            let (_, away) = strike(session, charge, stop)?;
            let peak = away.iter().copied().fold(0.0, f64::max);
            if peak > 0.5 || away[away.len() - 1] < peak || stop > LONGEST {
                return Ok(peak > 0.5);
            }
            stop *= 2.0;
        };
        critical = threshold(1.3 * critical, MOST_CHARGE, crosses)?
            .ok_or_else(|| mismatch("no charge moves its output"))?;
        let mut widths = Vec::new();
        for charge in CHARGES.map(|times| times * critical) {
            let (times, away) = loop {
                let (times, away) = strike(session, charge, stop)?;
                match away[away.len() - 1] < 0.4 {
                    true => break (times, away),
                    false if stop > LONGEST => {
                        return Err(mismatch("its output does not recover from a strike"));
                    }
                    false => stop *= 1.5,
                }
            };
            widths.push(format!(
                "[{}, {}]",
                femto(charge, "C"),
                picoseconds(time_beyond_half(&times, &away))
            ));
        }
        let (pin, load, least) =
            (quoted(&pins[output.pin].name), femto(load, "F"), femto(critical, "C"));
        let widths = widths.join(", ");
        text += &format!(
            "  {{ output = {pin}, inputs = {{ {named} }}, load = {load}, critical = {least}, widths = [{widths}] }},\n"
        );
    }
    Ok(text)
}

fn key(name: &str) -> String {
    if name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        name.to_owned()
    } else {
        quoted(name)
    }
}

fn time_beyond_half(times: &[f64], shares: &[f64]) -> f64 {
    let parts = times.windows(2).zip(shares.windows(2)).map(|(times, shares)| {
        let (low, high) = (shares[0].min(shares[1]), shares[0].max(shares[1]));
        (times[1] - times[0])
            * if low > 0.5 {
                1.0
            } else if high <= 0.5 {
                0.0
            } else {
                (high - 0.5) / (high - low)
            }
    });
    parts.sum()
}
