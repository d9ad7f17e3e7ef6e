//! The reference engine: one state, one flip and one bit at a time.

use crate::circuit::Circuit;

/// For one net, the shares of states by its value: in all, with its flip seen at a data endpoint,
/// and with its flip seen at a clock pin.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shares {
    pub all: [f64; 2],
    pub seen: [f64; 2],
    pub clocks: [f64; 2],
}

fn simulate(circuit: &Circuit, state: usize, flip: Option<usize>) -> Vec<bool> {
    let mut values = Vec::with_capacity(circuit.sources() + circuit.gates.len());
    values.extend((0..circuit.sources()).map(|net| (state >> net & 1 == 1) ^ (flip == Some(net))));
    for (pins, table) in &circuit.gates {
        let row = pins.iter().rev().fold(0, |row, &pin| 2 * row + usize::from(values[pin]));
        values.push((table >> row & 1 == 1) ^ (flip == Some(values.len())));
    }
    values
}

pub fn shares(circuit: &Circuit) -> Vec<Shares> {
    let mut shares = vec![Shares::default(); circuit.sources() + circuit.gates.len()];
    let states = 1usize << circuit.sources();
    let step = 1.0 / states as f64;
    for state in 0..states {
        let good = simulate(circuit, state, None);
        for (net, shares) in shares.iter_mut().enumerate() {
            let bad = simulate(circuit, state, Some(net));
            let differs = |net: usize| good[net] != bad[net];
            let value = usize::from(good[net]);
            shares.all[value] += step;
            let mut endpoints =
                circuit.registers.iter().map(|r| r.0).chain(circuit.outputs.iter().copied());
            if endpoints.any(differs) {
                shares.seen[value] += step;
            }
            if circuit.registers.iter().map(|r| r.1).any(differs) {
                shares.clocks[value] += step;
            }
        }
    }
    shares
}
