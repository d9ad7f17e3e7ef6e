//! The pulse that a charge makes at the output of a cell: by a technology's table, or else by a
//! formula over the cell's drive. Units here are ps, fF, fC, V and mA.
//!
//! The formula's constants were fitted to SPICE on sky130_fd_sc_hd, at its typical corner.

use super::between;
use super::forcing::Forcing;
use crate::Result;
use crate::logic::counting_word;
use crate::radiation::{Cell, Kind, PulseRow, Technology};
use crate::timing::{CellOutput, Stage, WORD_INPUTS};

/// The rise and the fall time of a strike's current.
pub const ASSUMED_CURRENT_S: [f64; 2] = [15e-12, 150e-12];
/// The supply of a library that names none.
pub const ASSUMED_VOLTAGE: f64 = 1.8;

/// The critical charge, for each unit of the holding current times the strike's length, and of the
/// charge on the load.
const CRITICAL: [f32; 2] = [1.3, 0.68];
/// The recovery, for each unit of the fall time, and of the time in which the current fills the load.
const RECOVERY: [f32; 2] = [0.98, 0.86];
/// The slews of the pulse's two edges, for each unit of the fall time.
const SLEWS: [f32; 2] = [0.38, 1.05];

pub struct Birth {
    /// The current that holds the output at 0 and at 1, through the weakest of its arcs.
    weakest: [f32; 2],
    /// In a cell of one inverting stage, that in each state of its inputs.
    by_state: Vec<f32>,
    /// For each state of its inputs, the rows of the technology by rising load, if it has any.
    tables: Vec<Vec<Row>>,
    voltage: f32,
    fall: f32,
    /// The strike's charge over its peak current.
    length: f32,
    /// In the nanoseconds of the library's tables.
    pub slews: [f32; 2],
}

struct Row {
    load: f32,
    critical: f32,
    /// Widths against √ln(Q / Qc), in which they are nearly straight, from (0, 0) on.
    points: Vec<[f32; 2]>,
}

fn excess(ratio: f32) -> f32 {
    libm::logf(ratio).sqrt()
}

impl Row {
    fn of(row: &PulseRow) -> Self {
        let point = |&[charge, width]: &[f64; 2]| {
            [excess((charge / row.critical) as f32), (width * 1e12) as f32]
        };
        let points = [[0.0; 2]].into_iter().chain(row.widths.iter().map(point)).collect();
        Self { load: (row.load * 1e15) as f32, critical: (row.critical * 1e15) as f32, points }
    }

    /// Past its last point, a pulse grows by the fall time for each factor of e.
    fn width(&self, excess: f32, fall: f32) -> f32 {
        let next = self.points.partition_point(|point| point[0] <= excess);
        let last @ [from, width] = self.points[next - 1];
        self.points.get(next).map_or(width + fall * (excess * excess - from * from), |&next| {
            between(last, next, excess)
        })
    }
}

/// A figure at `load`, from the two nearest rows.
fn at_load(rows: &[Row], load: f32, figure: impl Fn(&Row) -> f32) -> f32 {
    if let [only] = rows {
        return figure(only);
    }
    let next = rows.partition_point(|row| row.load < load).clamp(1, rows.len() - 1);
    let [low, high] = [next - 1, next].map(|at| [rows[at].load, figure(&rows[at])]);
    between(low, high, load)
}

impl Birth {
    /// There is none if the library does not tell how strong the output is.
    pub fn of(
        output: &CellOutput,
        stage: &Stage,
        technology: Option<&Technology>,
        current_s: [f64; 2],
    ) -> Result<Option<Self>> {
        let conditions = output.cell.timing.conditions;
        let (voltage, scale) =
            (conditions.voltage.unwrap_or(ASSUMED_VOLTAGE) as f32, conditions.slew_scale as f32);
        // A slew is the time for 60% of the supply.
        let current = |input: Option<usize>, to: usize| {
            let arcs = stage
                .arcs()
                .iter()
                .filter(|arc| arc.to == to && input.is_none_or(|_| arc.input == input));
            let slope = arcs.map(|arc| stage.slew_per_load(arc) * scale).fold(0.0, f32::max);
            (slope > 0.0).then(|| 0.6 * voltage / slope)
        };
        let [Some(low), Some(high)] = [0, 1].map(|to| current(None, to)) else { return Ok(None) };
        let (inputs, weakest) = (output.inputs().len(), [low, high]);
        let mut by_state = Vec::new();
        if let Some(formula) = output.formula().filter(|_| inputs <= WORD_INPUTS)
            && stage.arcs().iter().all(|arc| arc.from != arc.to)
        {
            let words = Vec::from_iter((0..inputs as u32).map(|input| counting_word(input, 0)));
            let table = formula.function.evaluate_words(&words);
            let sets = Forcing::all(table, inputs);
            // Each set is a stack of transistors. Those that share no pin conduct side by side.
            by_state.extend((0..1 << inputs).map(|state| {
                let to = (table >> state & 1) as usize;
                let of_pin = |input| current(Some(input), to).unwrap_or(weakest[to]);
                let stacks = sets.iter().filter(|set| set.holds_in(state));
                let mut stacks = Vec::from_iter(stacks.filter_map(|set| {
                    Some((set.inputs().map(of_pin).reduce(f32::min)?, set.pins))
                }));
                stacks.sort_by(|a, b| b.0.total_cmp(&a.0));
                let add = |(sum, used): (f32, u8), (current, pins)| {
                    if used & pins == 0 { (sum + current, used | pins) } else { (sum, used) }
                };
                stacks.into_iter().fold((0.0, 0), add).0.max(weakest[to])
            }));
        }
        let [rise, fall] = current_s.map(|time| (time * 1e12) as f32);
        Ok(Some(Self {
            weakest,
            by_state,
            tables: technology.map_or(Ok(Vec::new()), |it| tables(output, it, current_s))?,
            voltage,
            fall,
            length: fall * libm::powf(fall / rise, rise / (fall - rise)),
            slews: SLEWS.map(|share| share * fall / 1e3 / scale),
        }))
    }

    /// Whether a technology gives its pulses in every state.
    pub fn is_measured(&self) -> bool {
        !self.tables.is_empty() && self.tables.iter().all(|rows| !rows.is_empty())
    }

    fn rows(&self, state: u64) -> Option<&[Row]> {
        self.tables.get(state as usize).map(Vec::as_slice).filter(|rows| !rows.is_empty())
    }

    fn current(&self, state: u64, value: bool) -> f32 {
        self.by_state.get(state as usize).copied().unwrap_or(self.weakest[usize::from(value)])
    }

    /// The coulombs below which there is no pulse, while the inputs are in `state` and the output,
    /// which has a load of so many picofarads, is at `value`.
    pub fn critical(&self, (state, value): (u64, bool), load: f32) -> f64 {
        let load = 1e3 * load.max(0.0);
        let charge = match self.rows(state) {
            Some(rows) => at_load(rows, load, |row| row.critical).max(rows[0].critical / 4.0),
            None => {
                CRITICAL[0] * self.current(state, value) * self.length
                    + CRITICAL[1] * load * self.voltage
            }
        };
        f64::from(charge) * 1e-15
    }

    /// The nanoseconds of the pulse that `charge` makes there, which may be 0.
    pub fn width(&self, at @ (state, value): (u64, bool), load: f32, charge: f64) -> f32 {
        let (ratio, load) =
            ((charge / self.critical(at, load)).min(1e30) as f32, 1e3 * load.max(0.0));
        let width = match self.rows(state) {
            _ if ratio <= 1.0 => 0.0,
            Some(rows) => at_load(rows, load, |row| row.width(excess(ratio), self.fall)),
            None => {
                let recovery = RECOVERY[0] * self.fall
                    + RECOVERY[1] * load * self.voltage / self.current(state, value);
                self.fall * libm::logf(ratio) + recovery * (1.0 - 1.0 / ratio).sqrt()
            }
        };
        width.max(0.0) / 1e3
    }
}

/// For each state of the inputs, the rows that `technology` has for a strike of this shape.
fn tables(
    output: &CellOutput,
    technology: &Technology,
    current_s: [f64; 2],
) -> Result<Vec<Vec<Row>>> {
    let (cell, inputs) = (&output.cell.cell, output.inputs());
    let found =
        technology.find(Cell { kind: Kind::Gate, name: &cell.name }, |entry| entry.pulses.as_ref());
    let Some((entry, table)) =
        found.filter(|found| found.1.current_s == current_s && inputs.len() <= WORD_INPUTS)
    else {
        return Ok(Vec::new());
    };
    let pin = |name: &String| {
        let cause = format!(
            "the `pulses` of this entry name the pin `{name}`, which `{}` lacks",
            cell.name
        );
        let found = cell.pins.iter().position(|pin| pin.name == *name);
        found.ok_or_else(|| {
            technology.error(entry, cause, "correct the name, or the entry's `match`")
        })
    };
    let mut tables = Vec::from_iter((0..1 << inputs.len()).map(|_| Vec::<Row>::new()));
    for row in &table.rows {
        if row.output.as_ref().map(pin).transpose()?.is_some_and(|pin| pin != output.pin) {
            continue;
        }
        let mut set = Forcing { pins: 0, values: 0 };
        for (name, level) in &row.inputs {
            let pin = pin(name)?;
            if let Some(input) = inputs.iter().position(|&it| it as usize == pin) {
                (set.pins, set.values) =
                    (set.pins | 1 << input, set.values | u8::from(*level) << input);
            }
        }
        for (_, rows) in (0..).zip(&mut tables).filter(|(state, _)| set.holds_in(*state)) {
            let row = Row::of(row);
            if rows.last().is_none_or(|last| last.load < row.load) {
                rows.push(row);
            }
        }
    }
    Ok(tables)
}
