//! The waveforms of clocks, their edges on their way through a design, and when they sample it.

use super::DesignTiming;
use super::arrivals::nanoseconds;
use crate::netlist::{InstanceId, Netlist, NodeId, Register};
use crate::read::sdc::{Clock, ClockForm, Constraints, Derivation, PortDelay, Waveform};

#[derive(Clone, Copy, Debug)]
pub struct TimedClock {
    /// In seconds.
    pub waveform: Waveform,
    /// The clock from which it is generated in the end. Clocks of one family keep their phases.
    pub family: usize,
}

impl TimedClock {
    pub(super) fn given(number: usize, clock: &Clock) -> Option<Self> {
        let ClockForm::Given(waveform) = clock.form else { return None };
        Some(Self { waveform, family: number })
    }

    /// The clock that `form` makes of this one.
    pub(super) fn generating(self, form: ClockForm) -> Self {
        let ClockForm::Generated { rule, inverts, .. } = form else { return self };
        let Waveform { period, edges: [fall, rise] } = self.waveform;
        let (period, edges) = match rule {
            Derivation::Times(times) if times > 1.0 => {
                (times * period, [rise + times * period / 2.0, rise])
            }
            Derivation::Times(times) => (times * period, [times * fall, times * rise]),
            Derivation::Edges(numbers) => {
                let time = |number: u32| {
                    f64::from((number - 1) / 2) * period + [fall, rise][number as usize % 2]
                };
                let [first, second, third] = numbers.map(time);
                ((third - first).max(period), [second, first])
            }
        };
        let edges = if inverts { [edges[1], edges[0]] } else { edges };
        Self { waveform: Waveform { period, edges }, ..self }
    }
}

/// An edge of a clock at some node.
#[derive(Clone, Copy)]
pub struct Tick {
    pub clock: usize,
    /// Which edge it is at the clock's source, and which it is here.
    pub cause: usize,
    pub edge: usize,
    pub latency: f32,
}

impl Tick {
    pub(super) fn time(self, clocks: &[Option<TimedClock>]) -> f32 {
        self.latency
            + clocks[self.clock].map_or(0.0, |it| nanoseconds(it.waveform.edges[self.cause]))
    }

    /// Of equal edges, the latest is kept.
    pub(super) fn add_to(self, ticks: &mut Vec<Self>) {
        let key = |tick: &Self| (tick.clock, tick.cause, tick.edge);
        match ticks.iter_mut().find(|known| key(known) == key(&self)) {
            Some(known) => known.latency = known.latency.max(self.latency),
            None => ticks.push(self),
        }
    }
}

impl PortDelay {
    /// The edge that it counts from, outside the design.
    pub(super) fn tick(
        &self,
        constraints: &Constraints,
        clocks: &[Option<TimedClock>],
    ) -> Option<Tick> {
        let number = self.clock.filter(|&number| clocks[number].is_some())?;
        let (clock, edge) = (&constraints.clocks[number], self.clock_rises.into());
        let latency = nanoseconds(
            clock.source_latency + if clock.is_propagated { 0.0 } else { clock.latency },
        );
        Some(Tick { clock: number, cause: edge, edge, latency })
    }
}

/// When the value at the driver of an endpoint counts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sampling {
    /// The fastest of the clocks that sample it, unless the constraints give it none.
    pub clock: Option<usize>,
    /// Whether there are several.
    pub is_open: bool,
    /// The time of that clock's edge, as a share of its period, and the nanoseconds after it.
    pub phase: f32,
    pub skew: f32,
}

impl DesignTiming {
    fn sampled_by(&self, ticks: impl Iterator<Item = Tick> + Clone) -> Option<Sampling> {
        let timed =
            ticks.clone().filter_map(|tick| Some((tick, self.clocks[tick.clock]?.waveform)));
        let (tick, waveform) = timed.min_by(|a, b| a.1.period.total_cmp(&b.1.period))?;
        Some(Sampling {
            clock: Some(tick.clock),
            is_open: ticks.into_iter().any(|other| other.clock != tick.clock),
            phase: (waveform.edges[tick.cause] / waveform.period).rem_euclid(1.0) as f32,
            skew: tick.latency,
        })
    }

    /// When `reader` samples `data`, if it does so as its pin `clock` has the given edge.
    pub fn sampling(
        &self,
        netlist: &Netlist,
        data: NodeId,
        reader: Option<InstanceId>,
        (clock, rises): (NodeId, bool),
    ) -> Sampling {
        let ticks = self.ticks.get(&clock).map_or(&[][..], Vec::as_slice).iter().copied();
        let sampling = self.sampled_by(ticks.filter(|tick| tick.edge == usize::from(rises)));
        let is_late = netlist.behind_inverters(clock).1 == rises;
        let sampling = sampling
            .unwrap_or(Sampling { phase: if is_late { 0.5 } else { 0.0 }, ..Default::default() });
        let [fall, rise] = self.wire(data, reader);
        let skew =
            sampling.skew + self.wire(clock, reader)[usize::from(rises)] - (fall + rise) / 2.0;
        Sampling { skew, ..sampling }
    }

    /// A latch samples as it closes.
    pub fn of_register(&self, netlist: &Netlist, bit: &Register) -> Sampling {
        let (reader, rises) =
            (netlist.node(bit.state).instance, bit.trigger.is_level() == bit.trigger.is_inverted());
        bit.clock
            .map(|clock| self.sampling(netlist, bit.next, reader, (clock, rises)))
            .unwrap_or_default()
    }

    pub fn of_output(&self, node: NodeId) -> Sampling {
        let delays = self.constraints.output_delays.get(&node).map_or(&[][..], Vec::as_slice);
        let ticks = delays.iter().filter_map(|given| {
            let tick = given.tick(&self.constraints, &self.clocks)?;
            Some(Tick { latency: tick.latency - nanoseconds(given.delay), ..tick })
        });
        self.sampled_by(ticks).unwrap_or_default()
    }

    /// The fastest of the clocks that sample a register, or failing those of all.
    pub fn fastest_clock(&self, netlist: &Netlist) -> Option<usize> {
        let used = netlist.registers.iter().filter_map(|bit| self.of_register(netlist, bit).clock);
        let fastest = |numbers: &mut dyn Iterator<Item = usize>| {
            let periods =
                numbers.filter_map(|number| Some((self.clocks[number]?.waveform.period, number)));
            periods.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map(|found| found.1)
        };
        fastest(&mut used.into_iter()).or_else(|| fastest(&mut (0..self.clocks.len())))
    }

    /// The latest time at which `reader`, or else a port, sees `net` change, if it ever does.
    pub fn arrival(&self, net: NodeId, reader: Option<InstanceId>) -> Option<f32> {
        let ticks = self
            .ticks
            .get(&net)
            .into_iter()
            .flatten()
            .map(|tick| (tick.edge, tick.time(&self.clocks)));
        let (all, wire) = (
            self.edges[net.index()].arrival.into_iter().enumerate().chain(ticks),
            self.wire(net, reader),
        );
        all.map(|(edge, time)| time + wire[edge]).reduce(f32::max).filter(|time| time.is_finite())
    }
}
