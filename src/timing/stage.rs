//! The delay and the transition time of one output of a cell, and the edges that it propagates.

use super::{NANOSECOND, PICOFARAD, TimedCell};
use crate::logic::counting_word;
use crate::netlist::library::{Cell, DelayTable, Formula, PinRole, Sense, Timing, TimingArc};

/// The arrival time and the slew of a net's latest falling edge, and of its latest rising edge.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edges {
    pub arrival: [f32; 2],
    pub slew: [f32; 2],
}

impl Edges {
    pub fn latest(&self) -> f32 {
        self.arrival[0].max(self.arrival[1])
    }

    /// By how much the later edge misses its `required` time: the negative of the slack.
    #[inline]
    pub fn lateness(&self, required: [f32; 2]) -> f32 {
        (self.arrival[0] - required[0]).max(self.arrival[1] - required[1])
    }

    fn merge(self, other: Self) -> Self {
        let max = |a: [f32; 2], b: [f32; 2]| [a[0].max(b[0]), a[1].max(b[1])];
        Self { arrival: max(self.arrival, other.arrival), slew: max(self.slew, other.slew) }
    }
}

/// The timing of one output of a cell, with all its delay tables resampled onto one grid.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    slews: Vec<f32>,
    loads: Vec<f32>,
    pub(super) arcs: Vec<Arc>,
}

/// One edge of an input that causes one edge of the output.
#[derive(Clone, Debug)]
pub struct Arc {
    /// Absent for the clock of a register.
    pub input: Option<usize>,
    /// The same among the pins of the cell.
    pub pin: usize,
    pub from: usize,
    pub to: usize,
    /// The [`states`] for which it holds.
    pub when: u64,
    /// The delay and the output's slew, with a row for each input slew.
    grid: Vec<[f32; 2]>,
}

/// The interval of `axis` from which to interpolate at `x`, and how far along it `x` is.
#[inline]
fn place(axis: &[f32], x: f32) -> (usize, f32) {
    let low = axis[1..axis.len() - 1].iter().filter(|&&point| point < x).count();
    (low, (x - axis[low]) / (axis[low + 1] - axis[low]))
}

/// The most inputs whose states fit the bits of a word.
pub const WORD_INPUTS: usize = 6;

/// A bit for each state of the pins `inputs` in which `condition` holds. One that reads other pins,
/// or has too many states, may hold in all.
pub(super) fn states(condition: Option<&Formula>, inputs: &[u32]) -> u64 {
    let holds = condition.filter(|_| inputs.len() <= WORD_INPUTS).and_then(|condition| {
        let word = |pin| Some(counting_word(inputs.iter().position(|it| it == pin)? as u32, 0));
        let words = condition.inputs.iter().map(word).collect::<Option<Vec<u64>>>()?;
        Some(condition.function.evaluate_words(&words))
    });
    holds.unwrap_or(u64::MAX)
}

/// The most timing arcs in a route through a cell, where each starts at the output at which the
/// previous one ended.
const LONGEST_ROUTE: usize = 3;

/// The routes from the inputs of a cell to the pin `to`, each as a list of at most `most` arcs.
fn routes<'a>(cell: &Cell, timing: &'a Timing, to: usize, most: usize) -> Vec<Vec<&'a TimingArc>> {
    let mut all = Vec::new();
    for arc in timing.arcs.iter().filter(|arc| arc.to == to && arc.from != to && most > 0) {
        if !matches!(cell.pins[arc.from].role, PinRole::Output | PinRole::Internal) {
            all.push(vec![arc]);
            continue;
        }
        let earlier = routes(cell, timing, arc.from, most - 1).into_iter();
        let earlier = earlier.filter(|route| route.iter().all(|other| other.to != to));
        all.extend(earlier.map(|route| [&route[..], &[arc]].concat()));
    }
    all
}

/// The delay and the slew at the end of `route`, given the slew at its start and the load on each
/// pin. Bit n of `edges` tells whether the edge rises that starts arc n.
fn follow(route: &[&TimingArc], edges: usize, slew: f64, load: impl Fn(usize) -> f64) -> [f64; 2] {
    route.iter().zip(1..).fold([0.0, slew], |[time, slew], (arc, step)| {
        let loads = [load(arc.to), load(arc.related.unwrap_or(arc.to))];
        let tables = [&arc.delay, &arc.transition].map(|both| both[edges >> step & 1].as_ref());
        let [delay, slew] = tables.map(|table| table.map_or(0.0, |table| table.at(slew, loads)));
        [time + delay, slew]
    })
}

impl Stage {
    /// The stage of the pin `output`, whose logic reads the pins `inputs`. `loads` has the load on
    /// each of the other outputs, in farads.
    pub(super) fn of(
        cell: &Cell,
        timing: &Timing,
        output: usize,
        inputs: &[u32],
        loads: &[f64],
    ) -> Self {
        let routes = routes(cell, timing, output, LONGEST_ROUTE);
        let axis = |arcs: Vec<&TimingArc>, points: fn(&DelayTable) -> &Vec<f64>, unit: f64| {
            let all = arcs.into_iter().flat_map(|arc| arc.delay.iter().flatten()).map(points);
            match all.max_by_key(|points| points.len()).filter(|points| points.len() > 1) {
                Some(points) => points.iter().map(|point| (point / unit) as f32).collect(),
                None => vec![0.0, 1e3],
            }
        };
        let (first, last) = routes.iter().map(|route| (route[0], route[route.len() - 1])).unzip();
        let mut stage = Self {
            slews: axis(first, |table| &table.transitions, NANOSECOND),
            loads: axis(last, |table| &table.loads, PICOFARAD),
            arcs: Vec::new(),
        };
        for route in &routes {
            let input = inputs.iter().position(|&pin| pin as usize == route[0].from);
            // An asynchronous reset starts no path, and a latch passes none.
            if input.is_none() && !matches!(route[0].sense, Sense::Clock { .. }) {
                continue;
            }
            for edges in 0..2usize << route.len() {
                let is_possible = route.iter().enumerate().all(|(step, arc)| {
                    let [from, to] = [edges >> step & 1, edges >> (step + 1) & 1];
                    arc.delay[to].is_some() && arc.sense.causes(from == 1, to == 1)
                });
                if !is_possible {
                    continue;
                }
                let point = |slew: f32, own: f32| {
                    let load =
                        |pin| if pin == output { f64::from(own) * PICOFARAD } else { loads[pin] };
                    let times = follow(route, edges, f64::from(slew) * NANOSECOND, load);
                    times.map(|time| (time / NANOSECOND) as f32)
                };
                let row = |&slew: &f32| stage.loads.iter().map(move |&load| point(slew, load));
                let grid = stage.slews.iter().flat_map(row).collect();
                let (pin, when) = (route[0].from, states(route[0].when.as_ref(), inputs));
                let (from, to) = (edges & 1, edges >> route.len());
                stage.arcs.push(Arc { input, pin, from, to, when, grid });
            }
        }
        // From here on, a load is that of the readers alone.
        let own = (timing.capacitances[output] / PICOFARAD) as f32;
        stage.loads.iter_mut().for_each(|load| *load -= own);
        stage
    }

    /// The stage of a combinational cell with one output, and the load of each of its inputs.
    pub fn of_gate<const PINS: usize>(
        TimedCell { cell, timing }: &TimedCell,
    ) -> (Self, [f32; PINS]) {
        let output = &cell.logic().expect("a gate has logic").outputs[0];
        let mut loads = [0.0; PINS];
        for (load, &pin) in loads.iter_mut().zip(&output.value.inputs) {
            *load = (timing.capacitances[pin as usize] / PICOFARAD) as f32;
        }
        (Self::of(cell, timing, output.pin, &output.value.inputs, &timing.capacitances), loads)
    }

    /// The delay and the output slew of `arc`, at a load whose position on the axis `place` has
    /// found.
    #[inline(always)]
    fn look_up(&self, arc: &Arc, slew: f32, (column, along): (usize, f32)) -> [f32; 2] {
        let mix =
            |a: [f32; 2], b: [f32; 2], t: f32| [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t];
        let (row, down) = place(&self.slews, slew);
        let low = row * self.loads.len() + column;
        let in_row = |at: usize| mix(arc.grid[at], arc.grid[at + 1], along);
        mix(in_row(low), in_row(low + self.loads.len()), down)
    }

    /// The delay and the output slew of `arc`.
    #[inline]
    pub(super) fn at(&self, arc: &Arc, slew: f32, load: f32) -> [f32; 2] {
        self.look_up(arc, slew, place(&self.loads, load))
    }

    pub fn arcs(&self) -> &[Arc] {
        &self.arcs
    }

    /// How the output's slew grows with a large load, after the sharpest edge of the input.
    pub fn slew_per_load(&self, arc: &Arc) -> f32 {
        let last = self.loads.len() - 1;
        (arc.grid[last][1] - arc.grid[last - 1][1]) / (self.loads[last] - self.loads[last - 1])
    }

    /// The edges of the output. A stage without tables passes those of its inputs on with no delay.
    #[inline]
    pub fn edges(&self, inputs: &[Edges], load: f32) -> Edges {
        if self.arcs.is_empty() {
            return inputs.iter().copied().fold(Edges::default(), Edges::merge);
        }
        let (mut out, load) = (Edges::default(), place(&self.loads, load));
        for arc in &self.arcs {
            let input = arc.input.map_or(Edges::default(), |input| inputs[input]);
            let [delay, slew] = self.look_up(arc, input.slew[arc.from], load);
            out.arrival[arc.to] = out.arrival[arc.to].max(input.arrival[arc.from] + delay);
            out.slew[arc.to] = out.slew[arc.to].max(slew);
        }
        out
    }

    /// The required time of each edge of each input, if `due` is that of the output's edges.
    pub fn required<const PINS: usize>(
        &self,
        inputs: &[Edges; PINS],
        load: f32,
        due: [f32; 2],
    ) -> [[f32; 2]; PINS] {
        if self.arcs.is_empty() {
            return [due; PINS];
        }
        let (mut required, load) = ([[f32::INFINITY; 2]; PINS], place(&self.loads, load));
        for (arc, input) in self.arcs.iter().filter_map(|arc| Some((arc, arc.input?))) {
            let [delay, _] = self.look_up(arc, inputs[input].slew[arc.from], load);
            required[input][arc.from] = required[input][arc.from].min(due[arc.to] - delay);
        }
        required
    }

    /// The largest load of its tables, if it has any.
    pub fn most_load(&self) -> Option<f32> {
        self.loads.last().copied().filter(|_| !self.arcs.is_empty())
    }
}
