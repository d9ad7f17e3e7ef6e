//! Propagates slews, data and clocks through a design, each register after its clock.

use rustc_hash::FxHashMap;

use super::clocks::{Tick, TimedClock};
use super::{CellOutput, DesignTiming, Edges, NANOSECOND, WORD_INPUTS};
use crate::Result;
use crate::logic::counting_word;
use crate::netlist::library::PinRole;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::read::sdc::{ClockForm, Drive};

const NEVER: Edges = Edges { arrival: [f32::NEG_INFINITY; 2], slew: [0.0; 2] };
/// How often a design is gone through if some registers steer their own clock.
const ROUNDS: usize = 4;

pub struct Arrivals<'a> {
    netlist: &'a Netlist,
    timing: &'a DesignTiming,
    constants: FxHashMap<NodeId, bool>,
    /// The clocks that start at each node.
    starting: FxHashMap<NodeId, Vec<usize>>,
    pub edges: Vec<Edges>,
    pub clocks: Vec<Option<TimedClock>>,
    pub ticks: FxHashMap<NodeId, Vec<Tick>>,
}

/// An edge of `source` that causes an edge of the node at hand.
struct Step {
    source: NodeId,
    from: usize,
    to: usize,
    /// That of the cell, and that of the wire before it.
    delay: f32,
    wire: f32,
    slew: f32,
    /// Whether it goes from the clock of a register to its output.
    launches: bool,
}

pub(super) fn nanoseconds(seconds: f64) -> f32 {
    (seconds / NANOSECOND) as f32
}

impl<'a> Arrivals<'a> {
    pub fn of(
        netlist: &'a Netlist,
        timing: &'a DesignTiming,
        held: &FxHashMap<NodeId, bool>,
    ) -> Result<Self> {
        let constraints = &timing.constraints;
        let cases = constraints.cases.iter().chain(held).map(|(&node, &level)| (node, level));
        let cases: FxHashMap<NodeId, bool> = cases.collect();
        let mut constants = netlist.forced_by(netlist.constants().chain(cases.clone()).collect());
        constants.extend(cases);
        let mut starting = FxHashMap::<_, Vec<usize>>::default();
        for (number, clock) in constraints.clocks.iter().enumerate() {
            clock.sources.iter().for_each(|&node| starting.entry(node).or_default().push(number));
        }
        let clocks = constraints.clocks.iter().enumerate();
        let clocks = clocks.map(|(number, clock)| TimedClock::given(number, clock)).collect();
        let (edges, ticks) = (vec![NEVER; netlist.node_count()], FxHashMap::default());
        let mut arrivals = Self { netlist, timing, constants, starting, edges, clocks, ticks };
        let (order, has_loop) = arrivals.order();
        // In the netlist's own order, a clock passes all gates before the registers that gate it are timed.
        for _ in 0..if has_loop { ROUNDS } else { 1 } {
            for node in netlist.nodes().filter(|_| has_loop).chain(order.iter().copied()) {
                arrivals.visit(node)?;
            }
        }
        (0..constraints.clocks.len()).for_each(|clock| _ = arrivals.derive(clock));
        Ok(arrivals)
    }

    /// The net on the pin numbered `pin` of the cell that drives `node`.
    fn net_on(&self, node: NodeId, pin: usize) -> Option<NodeId> {
        let cell = &self.timing.output(node)?.cell;
        let terminals = self.netlist.terminals_of(self.netlist.node(node).instance?);
        terminals.iter().find(|it| !it.is_supply && cell.pin_of(it) == pin)?.node
    }

    /// The nodes, each after all that its timing depends on, and whether a loop through clock pins had
    /// to be cut for that.
    fn order(&self) -> (Vec<NodeId>, bool) {
        let needs = |node: NodeId| {
            let arcs = self.timing.bare.stage(node).arcs().iter().filter(|arc| arc.input.is_none());
            let starting = self.starting.get(&node).into_iter().flatten();
            let masters =
                starting.filter_map(|&clock| match self.timing.constraints.clocks[clock].form {
                    ClockForm::Generated { source, .. } => Some(source),
                    ClockForm::Given(_) => None,
                });
            let clocks = arcs.filter_map(move |arc| self.net_on(node, arc.pin));
            self.netlist.inputs_of(node).chain(clocks).chain(masters)
        };
        let (mut order, mut is_met) = (Vec::new(), vec![false; self.netlist.node_count()]);
        let (mut is_done, mut has_loop) = (is_met.clone(), false);
        let mut pending: Vec<(NodeId, bool)> =
            self.netlist.nodes().rev().map(|node| (node, false)).collect();
        while let Some((node, is_ready)) = pending.pop() {
            if is_ready {
                has_loop |= needs(node).any(|other| !is_done[other.index()]);
                is_done[node.index()] = true;
                order.push(node);
            } else if !std::mem::replace(&mut is_met[node.index()], true) {
                pending.push((node, true));
                pending.extend(needs(node).map(|other| (other, false)));
            }
        }
        (order, has_loop)
    }

    fn steps(&self, node: NodeId) -> Vec<Step> {
        let Self { netlist, timing, .. } = self;
        let (stage, reader) = (timing.bare.stage(node), netlist.node(node).instance);
        let inputs: Vec<NodeId> = netlist.inputs_of(node).collect();
        let words: Vec<u64> =
            (0..inputs.len().min(WORD_INPUTS) as u32).map(|at| counting_word(at, 0)).collect();
        let function = netlist.function(node).filter(|_| inputs.len() <= WORD_INPUTS);
        let table = function.map(|function| function.evaluate_words(&words));
        let level = |word: u64, level: usize| if level == 1 { word } else { !word };
        let fixed = inputs.iter().zip(&words).filter(|_| table.is_some());
        let fixed = fixed
            .filter_map(|(input, &word)| Some(level(word, (*self.constants.get(input)?).into())));
        let allowed = fixed.fold(u64::MAX, |all, states| all & states);
        // The states in which this edge of an input has just made that edge of the output.
        let sensitive = |input: usize, from: usize, to: usize| match table {
            Some(table) if netlist.tri_states.of(node).is_none() => {
                let before = if from == 1 { table << (1 << input) } else { table >> (1 << input) };
                allowed & level(words[input], from) & level(table, to) & (table ^ before)
            }
            _ => allowed,
        };
        let mut steps = Vec::new();
        if stage.arcs().is_empty() {
            for (input, &source) in inputs.iter().enumerate() {
                for (from, to) in [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .into_iter()
                    .filter(|it| sensitive(input, it.0, it.1) != 0)
                {
                    let wire = reader.map_or(0.0, |_| timing.wire(source, reader)[from]);
                    let slew = self.edges[source.index()].slew[from];
                    steps.push(Step { source, from, to, delay: 0.0, wire, slew, launches: false });
                }
            }
        }
        for arc in stage.arcs() {
            let (source, states) = match arc.input {
                Some(input) => {
                    (inputs.get(input).copied(), arc.when & sensitive(input, arc.from, arc.to))
                }
                None => (self.net_on(node, arc.pin), u64::MAX),
            };
            let Some(source) = source.filter(|it| states != 0 && !self.constants.contains_key(it))
            else {
                continue;
            };
            let clocks =
                self.ticks_at(source, arc.from).map(|tick| &timing.constraints.clocks[tick.clock]);
            let ideal = clocks
                .filter(|clock| arc.input.is_none() && !clock.is_propagated)
                .map(|it| it.transition);
            let slew = ideal
                .reduce(f64::max)
                .map_or(self.edges[source.index()].slew[arc.from], nanoseconds);
            let [own, slew] = stage.at(arc, slew, timing.loads[node.index()][arc.to]);
            let (delay, wire) = (
                timing.delays.of_arc(node, arc, states, own),
                timing.wire(source, reader)[arc.from],
            );
            steps.push(Step {
                source,
                from: arc.from,
                to: arc.to,
                delay,
                wire,
                slew,
                launches: arc.input.is_none(),
            });
        }
        steps
    }

    fn ticks_at(&self, node: NodeId, edge: usize) -> impl Iterator<Item = &Tick> {
        self.ticks.get(&node).into_iter().flatten().filter(move |tick| tick.edge == edge)
    }

    fn visit(&mut self, node: NodeId) -> Result<()> {
        if self.constants.contains_key(&node) {
            return Ok(());
        }
        let constraints = &self.timing.constraints;
        let [late_data, late_clock] =
            constraints.derates.map(|factor| factor.unwrap_or(1.0) as f32);
        let (steps, mut edges) = (self.steps(node), NEVER);
        // The ticks that pass, and those that only a generated clock takes on.
        let (mut ticks, mut dividing) = (Vec::<Tick>::new(), Vec::new());
        for &Step { source, from, to, delay, wire, slew, launches } in &steps {
            let times = self.ticks_at(source, from).map(|tick| tick.time(&self.clocks));
            let start = match launches {
                true => times.reduce(f32::max).unwrap_or(0.0),
                false => self.edges[source.index()].arrival[from],
            };
            edges.arrival[to] = edges.arrival[to].max(start + wire + late_data * delay);
            edges.slew[to] = edges.slew[to].max(slew);
            for &tick in self.ticks_at(source, from) {
                let taken = if constraints.clocks[tick.clock].is_propagated {
                    wire + late_clock * delay
                } else {
                    0.0
                };
                let tick = Tick { edge: to, latency: tick.latency + taken, ..tick };
                tick.add_to(if launches { &mut dividing } else { &mut ticks });
            }
        }
        let mut lag = [0.0; 2];
        if steps.is_empty() && self.netlist.node(node).kind.is_source() {
            (lag, edges.slew) = self.drive(node)?;
            edges.arrival = lag.map(|lag| lag + self.input_delay(node));
        }
        if let Some(starting) = self.starting.get(&node).cloned() {
            dividing.append(&mut ticks);
            for number in starting {
                let (clock, master) = (&constraints.clocks[number], self.derive(number));
                for edge in (0..2).filter(|_| self.clocks[number].is_some()) {
                    let before =
                        dividing.iter().filter(|it| Some(it.clock) == master && it.edge == edge);
                    let before =
                        before.map(|tick| tick.latency).reduce(f32::max).unwrap_or(lag[edge]);
                    let tree =
                        if clock.is_propagated { before } else { nanoseconds(clock.latency) };
                    let latency = nanoseconds(clock.source_latency) + tree;
                    ticks.push(Tick { clock: number, cause: edge, edge, latency });
                }
            }
        }
        self.edges[node.index()] = edges;
        if !ticks.is_empty() {
            self.ticks.insert(node, ticks);
        }
        Ok(())
    }

    /// Gives a generated clock its waveform, and tells its master.
    fn derive(&mut self, number: usize) -> Option<usize> {
        let clock = &self.timing.constraints.clocks[number];
        let ClockForm::Generated { source, master, .. } = clock.form else { return None };
        let coming = self.ticks.get(&source).into_iter().flatten().map(|tick| tick.clock);
        let coming = coming
            .chain(master)
            .filter(|&it| it != number && master.is_none_or(|master| master == it));
        let known = coming.filter_map(|it| Some((it, self.clocks[it]?)));
        let (master, timed) =
            known.min_by(|a, b| a.1.waveform.period.total_cmp(&b.1.waveform.period))?;
        self.clocks[number] = Some(timed.generating(clock.form));
        Some(master)
    }

    /// When a source changes. A clock's own port has no data unless it is given a delay.
    fn input_delay(&self, node: NodeId) -> f32 {
        let constraints = &self.timing.constraints;
        let delays = constraints.input_delays.get(&node).into_iter().flatten();
        if constraints.untimed.contains(&node) {
            return f32::NEG_INFINITY;
        }
        let is_own = |clock: usize| constraints.clocks[clock].sources.contains(&node);
        let times = delays.filter(|it| !it.clock.is_some_and(is_own)).map(|given| {
            let tick = given.tick(constraints, &self.clocks);
            tick.map_or(0.0, |tick| tick.time(&self.clocks)) + nanoseconds(given.delay)
        });
        let is_clock = self.starting.contains_key(&node);
        times.reduce(f32::max).unwrap_or(if is_clock { f32::NEG_INFINITY } else { 0.0 })
    }

    /// The delays that its load gives to an input, and its slews.
    fn drive(&self, node: NodeId) -> Result<([f32; 2], [f32; 2])> {
        let (mut lag, mut slews) = ([0.0f32; 2], [0.0f32; 2]);
        match self
            .timing
            .constraints
            .drives
            .get(&node)
            .filter(|_| self.netlist.node(node).kind != Kind::State)
        {
            None => {}
            Some(Drive::Transition(times)) => slews = times.map(nanoseconds),
            Some(Drive::Cell(name, pin, inputs)) => {
                let Some(cell) = self.timing.cells.find(name)? else { return Ok((lag, slews)) };
                let mut pins = cell.cell.pins.iter();
                let found = pins.position(|it| {
                    it.role == PinRole::Output && pin.as_ref().is_none_or(|pin| *pin == it.name)
                });
                let stage = found.map(|pin| CellOutput { cell, pin }.stage()).unwrap_or_default();
                for arc in stage.arcs() {
                    let at = |load| stage.at(arc, nanoseconds(inputs[arc.from]), load);
                    let ([unloaded, _], [delay, slew]) =
                        (at(0.0), at(self.timing.loads[node.index()][arc.to]));
                    lag[arc.to] = lag[arc.to].max(delay - unloaded);
                    slews[arc.to] = slews[arc.to].max(slew);
                }
            }
        }
        Ok((lag, slews))
    }
}
