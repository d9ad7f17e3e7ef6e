//! A cell's delays, as tables over the input's transition time and the outputs' loads.

use std::sync::Arc;

use super::Formula;

/// The timing of one cell, in seconds and farads.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// What each pin of the cell adds to the load on its net.
    pub capacitances: Vec<f64>,
    /// By how much that is more for a falling and for a rising edge.
    pub edge_capacitances: Vec<[f64; 2]>,
    /// For each pin, the narrowest pulse on which the library promises that it acts, or 0.
    pub least_pulses: Vec<f64>,
    pub conditions: Conditions,
    pub arcs: Vec<TimingArc>,
    /// The library's estimate of a wire's load: that of any net, and what each reader adds.
    pub wire: [f64; 2],
}

/// The units of a library, and the conditions for which its tables hold.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// In seconds and in farads.
    pub time_unit: f64,
    pub capacitance_unit: f64,
    /// In volts and in degrees Celsius.
    pub voltage: Option<f64>,
    pub temperature: Option<f64>,
    /// What turns a transition time of its tables into one from 20% to 80% of the supply.
    pub slew_scale: f64,
}

impl Default for Conditions {
    fn default() -> Self {
        let (voltage, temperature) = (None, None);
        Self { time_unit: 1e-9, capacitance_unit: 1e-12, voltage, temperature, slew_scale: 1.0 }
    }
}

/// A way in which an edge on one pin causes an edge on another.
#[derive(Clone, Debug)]
pub struct TimingArc {
    pub from: usize,
    pub to: usize,
    pub sense: Sense,
    /// The states of the cell's pins for which it holds, if not for all.
    pub when: Option<Formula>,
    /// Another output of the cell, whose load is the third axis of this arc's tables.
    pub related: Option<usize>,
    /// For a falling and for a rising output. The arcs from the bits of a bus share their tables.
    pub delay: Arc<[Option<DelayTable>; 2]>,
    /// The output's transition time, likewise.
    pub transition: Arc<[Option<DelayTable>; 2]>,
}

/// Which edge of the input causes an edge of the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Same,
    Opposite,
    Either,
    /// Only the rising edge of a clock, or only its falling edge.
    Clock {
        rising: bool,
    },
}

impl Sense {
    /// Whether an input edge can cause an output edge; `true` is rising.
    pub fn causes(self, input: bool, output: bool) -> bool {
        match self {
            Self::Same => input == output,
            Self::Opposite => input != output,
            Self::Either => true,
            Self::Clock { rising } => input == rising,
        }
    }
}

/// An NLDM table: times at the points of a grid. Each axis rises strictly, and has at least one
/// point.
#[derive(Clone, Debug)]
pub struct DelayTable {
    pub transitions: Vec<f64>,
    pub loads: Vec<f64>,
    /// The loads on the arc's related output.
    pub related_loads: Vec<f64>,
    /// By transition time, within that by load, and within that by related load.
    pub values: Vec<f64>,
}

impl DelayTable {
    /// Interpolates between the nearest points, and extrapolates outside the grid.
    pub fn at(&self, transition: f64, [load, related]: [f64; 2]) -> f64 {
        let mut sum = 0.0;
        for (row, by_row) in neighbours(&self.transitions, transition) {
            for (column, by_column) in neighbours(&self.loads, load) {
                let line =
                    &self.values[(row * self.loads.len() + column) * self.related_loads.len()..];
                let layers = neighbours(&self.related_loads, related).map(|(at, by)| by * line[at]);
                sum += by_row * by_column * (layers[0] + layers[1]);
            }
        }
        sum
    }
}

/// The two points of `axis` from which to interpolate at `x`, with their weights.
fn neighbours(axis: &[f64], x: f64) -> [(usize, f64); 2] {
    if axis.len() == 1 {
        return [(0, 1.0), (0, 0.0)];
    }
    let high = axis.partition_point(|&point| point < x).clamp(1, axis.len() - 1);
    let share = (x - axis[high - 1]) / (axis[high] - axis[high - 1]);
    [(high - 1, 1.0 - share), (high, share)]
}

impl Timing {
    /// The FO4 delay: that of the slowest arc when the cell drives four copies of itself.
    pub fn fan_out_of_four(&self) -> Option<f64> {
        /// A stage's transition time depends little on its input's, so a few stages settle it.
        const STAGES: usize = 8;
        let delay = |arc: &TimingArc| {
            let load = self.capacitances[arc.to] + 4.0 * self.capacitances[arc.from];
            let worst = |tables: &[Option<DelayTable>; 2], inputs: [f64; 2]| {
                [false, true].map(|output| {
                    let table = tables[usize::from(output)].as_ref()?;
                    let edges = [false, true].into_iter().filter(|&e| arc.sense.causes(e, output));
                    edges
                        .map(|edge| table.at(inputs[usize::from(edge)], [load; 2]))
                        .reduce(f64::max)
                })
            };
            let settled = (0..STAGES).fold([0.0; 2], |inputs, _| {
                let [fall, rise] = worst(&arc.transition, inputs);
                [fall.or(rise), rise.or(fall)].map(Option::unwrap_or_default)
            });
            worst(&arc.delay, settled)
        };
        self.arcs.iter().flat_map(delay).flatten().reduce(f64::max)
    }
}
