//! The longest path of a design of cells, from the delay tables of its library.
//!
//! Rising and falling edges are followed apart, each with the slowest transition that reaches its
//! net. A net's load is that of its pins, with the library's default wire load. Inputs and clocks
//! are ideal edges at time 0. A path ends at an output or a data pin, without a setup time.

use rustc_hash::FxHashMap;

use crate::Result;
use crate::map::cells::{CellData, Cells, PINS};
use crate::netlist::library::{Cell, DelayTable, PinRole, Sense, Timing, TimingArc};
use crate::netlist::{Kind, Netlist, NodeId};

/// Times are in nanoseconds and loads in picofarads.
const NANOSECOND: f64 = 1e-9;
const PICOFARAD: f64 = 1e-12;

/// The latest falling and rising edge of a net.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edges {
    pub arrival: [f32; 2],
    pub slew: [f32; 2],
}

impl Edges {
    pub fn latest(&self) -> f32 {
        self.arrival[0].max(self.arrival[1])
    }

    fn merge(self, other: Self) -> Self {
        let max = |a: [f32; 2], b: [f32; 2]| [a[0].max(b[0]), a[1].max(b[1])];
        Self { arrival: max(self.arrival, other.arrival), slew: max(self.slew, other.slew) }
    }
}

/// The timing of one output of a cell, with all its tables on one grid.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    slews: Vec<f32>,
    loads: Vec<f32>,
    arcs: Vec<Arc>,
}

/// One edge of an input that causes one edge of the output.
#[derive(Clone, Debug)]
struct Arc {
    /// Absent for the clock of a register.
    input: Option<usize>,
    from: usize,
    to: usize,
    /// The delay and the output's slew, with a row for each input slew.
    grid: Vec<[f32; 2]>,
}

/// The interval of `axis` from which to interpolate at `x`, and how far along it `x` is.
#[inline]
fn place(axis: &[f32], x: f32) -> (usize, f32) {
    let low = axis[1..axis.len() - 1].iter().filter(|&&point| point < x).count();
    (low, (x - axis[low]) / (axis[low + 1] - axis[low]))
}

/// The most arcs of a way through a cell, each of which starts at the output where the last ended.
const LONGEST_ROUTE: usize = 3;

/// The ways from the inputs of a cell to the pin `to`, each as its arcs.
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
    /// The stage of the pin `output`, whose logic reads the pins `inputs`. The other outputs bear
    /// their `loads`, in farads.
    fn of(cell: &Cell, timing: &Timing, output: usize, inputs: &[u32], loads: &[f64]) -> Self {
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
                stage.arcs.push(Arc { input, from: edges & 1, to: edges >> route.len(), grid });
            }
        }
        // From here on, a load is that of the readers alone.
        let own = (timing.capacitances[output] / PICOFARAD) as f32;
        stage.loads.iter_mut().for_each(|load| *load -= own);
        stage
    }

    /// The stage of a cell that is a [`Gate`](crate::map::cells::Gate), and the load of each input.
    pub fn of_gate(CellData { cell, timing }: &CellData) -> (Self, [f32; PINS]) {
        let output = &cell.logic().expect("a gate has logic").outputs[0];
        let mut loads = [0.0; PINS];
        for (load, &pin) in loads.iter_mut().zip(&output.value.inputs) {
            *load = (timing.capacitances[pin as usize] / PICOFARAD) as f32;
        }
        (Self::of(cell, timing, output.pin, &output.value.inputs, &timing.capacitances), loads)
    }

    /// The delay and the slew of `arc`, at a place among the loads.
    #[inline]
    fn look_up(&self, arc: &Arc, slew: f32, (column, along): (usize, f32)) -> [f32; 2] {
        let mix = |a: [f32; 2], b: [f32; 2], t: f32| [0, 1].map(|i| a[i] + (b[i] - a[i]) * t);
        let (row, down) = place(&self.slews, slew);
        let low = row * self.loads.len() + column;
        let in_row = |at: usize| mix(arc.grid[at], arc.grid[at + 1], along);
        mix(in_row(low), in_row(low + self.loads.len()), down)
    }

    /// The edges of the output. Without tables, those of the inputs pass in no time.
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

    /// The latest that each edge of each input may come, if those of the output are due by `due`.
    pub fn required(&self, inputs: &[Edges; PINS], load: f32, due: [f32; 2]) -> [[f32; 2]; PINS] {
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

/// The timing of every net of a netlist.
pub struct Paths {
    pub stages: Vec<Stage>,
    /// For each node, its entry in `stages`. The first is that of logic without timing.
    pub stage_of: Vec<u32>,
    pub loads: Vec<f32>,
    pub edges: Vec<Edges>,
    /// The longest path, in nanoseconds.
    pub longest: f32,
}

impl Paths {
    pub fn of(netlist: &Netlist, cells: &Cells) -> Result<Self> {
        let count = netlist.node_count();
        let (mut stages, mut stage_of) = (vec![Stage::default()], vec![0; count]);
        let mut loads = vec![0.0; count];
        let mut driving = Vec::new();
        for pins in netlist.terminals.chunk_by(|a, b| a.instance == b.instance) {
            let name = netlist.instances[pins[0].instance.0 as usize].cell;
            let name = name.map_or("", |name| &netlist.names[name]);
            let Some(data) = cells.find(name)? else { continue };
            let mut outputs = Vec::new();
            for terminal in pins.iter().filter(|pin| !pin.is_supply) {
                let Some(node) = terminal.node else { continue };
                let port = &data.cell.ports[terminal.position as usize];
                let offset =
                    port.range.zip(terminal.bit).map(|((left, _), bit)| left.abs_diff(bit));
                let pin = port.pins.start + offset.unwrap_or(0) as usize;
                match netlist.drives(terminal) {
                    true => outputs.push((pin, node)),
                    false => {
                        loads[node.index()] += (data.timing.capacitances[pin] / PICOFARAD) as f32
                    }
                }
            }
            driving.push((name, data, outputs));
        }
        // Each of several drivers of a net is taken to bear all of its load.
        for moved in netlist.moved.iter().filter(|moved| moved.driver != moved.net) {
            loads[moved.driver.index()] += loads[moved.net.index()];
        }
        let mut known = FxHashMap::default();
        for (name, data, outputs) in driving {
            let CellData { cell, timing } = &*data;
            // Only where one output's timing depends on another do the instances of a cell differ.
            let is_coupled = timing
                .arcs
                .iter()
                .any(|arc| arc.related.is_some() || cell.pins[arc.from].role == PinRole::Output);
            let loaded = outputs.iter().filter(|_| is_coupled);
            let loaded: Vec<_> =
                loaded.map(|&(pin, node)| (pin, loads[node.index()].to_bits())).collect();
            for (pin, node) in outputs {
                stage_of[node.index()] =
                    *known.entry((name, pin, loaded.clone())).or_insert_with(|| {
                        let mut borne = timing.capacitances.clone();
                        for &(pin, load) in &loaded {
                            borne[pin] += f64::from(f32::from_bits(load)) * PICOFARAD;
                        }
                        // A cell that is taken as a black box passes no path.
                        let logic = cell.logic().filter(|_| netlist.node(node).kind != Kind::Free);
                        let mut outputs = logic.into_iter().flat_map(|logic| &logic.outputs);
                        let inputs = outputs.find(|o| o.pin == pin).map(|o| &o.value.inputs[..]);
                        stages.push(Stage::of(
                            cell,
                            timing,
                            pin,
                            inputs.unwrap_or_default(),
                            &borne,
                        ));
                        stages.len() as u32 - 1
                    });
            }
        }
        let mut paths = Self { stages, stage_of, loads, edges: Vec::new(), longest: 0.0 };
        let mut inputs = Vec::new();
        for node in netlist.nodes() {
            inputs.clear();
            inputs.extend(netlist.inputs_of(node).map(|input| paths.edges[input.index()]));
            paths.edges.push(match netlist.node(node).kind {
                Kind::Constant(_) => Edges::default(),
                _ => paths.stage(node).edges(&inputs, paths.loads[node.index()]),
            });
        }
        let ends = netlist.data_endpoints().map(|node| paths.edges[node.index()].latest());
        paths.longest = ends.fold(0.0, f32::max);
        Ok(paths)
    }

    /// For each node, about the length of the longest path through it: exact on the longest of all.
    pub fn through(&self, netlist: &Netlist) -> Vec<f32> {
        let arrival = |node: NodeId| self.edges[node.index()].latest();
        let mut lengths = vec![0.0f32; netlist.node_count()];
        netlist.data_endpoints().for_each(|node| lengths[node.index()] = arrival(node));
        for node in netlist.nodes().rev() {
            let latest = netlist.inputs_of(node).map(arrival).fold(0.0, f32::max);
            for input in netlist.inputs_of(node) {
                let length = lengths[node.index()] - (latest - arrival(input));
                lengths[input.index()] = lengths[input.index()].max(length);
            }
        }
        lengths
    }

    fn stage(&self, node: NodeId) -> &Stage {
        &self.stages[self.stage_of[node.index()] as usize]
    }
}
