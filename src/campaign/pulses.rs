//! Turns the timed transients of a campaign into faults without time: the endpoints that capture each
//! pulse, or the stored bits that its glitch changes.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::analysis::{CellPulses, Exposure};
use crate::logic::Words;
use crate::netlist::{Netlist, NodeId};
use crate::sim::program::{Outcome, ProgramRun, watch};
use crate::sim::{Fault, FaultLocation, Half, split_mix, uniform};
use crate::transient::{Moment, Pace, Pulse, State, Striker, TimedCircuit};
use crate::{Monitor, Result, Settings};

/// The values of all nodes are held for about so many bytes of cycles at a time.
const HELD_BYTES: usize = 32 << 20;

#[derive(Clone, Copy)]
pub enum Choice {
    /// The clock's edge meets this pulse at the worst moment.
    Given(Pulse),
    /// The pulse and the time of the strike are drawn from these random bits.
    Drawn(u64),
}

/// One transient to time.
pub struct Request {
    /// Its place in the batch.
    pub at: usize,
    pub node: NodeId,
    /// The number of that among the gates.
    pub gate: usize,
    pub cycle: u32,
    pub choice: Choice,
}

pub struct TimedStrike {
    pub at: usize,
    pub cycle: u32,
    pub pulse: Pulse,
    /// For how long some endpoint is wrong.
    pub wrong_s: f64,
    /// The rate of the captured strikes that it stands for, and their share of all on its gate.
    pub rate: f64,
    pub share: f64,
    pub effect: Effect,
}

/// What a pulse leaves behind.
pub struct Effect {
    pub fault: Option<Fault>,
    /// The probability that a strike falls so that it does.
    probability: f64,
    clocks_a_box: bool,
}

impl Effect {
    /// That of the last strike. A glitch on a clock acts whenever it falls, so it goes before a capture.
    pub fn of(
        striker: &mut Striker,
        state: State,
        (clock_hz, moment): (f64, Moment),
        half: Half,
    ) -> Self {
        let upsets = striker.upsets(state);
        let clocks_a_box = upsets.clocks_a_box;
        let (sites, probability) = match upsets.is_harmful() {
            true => (upsets.bits, 1.0),
            false => (
                striker.flips(&striker.captured(clock_hz, moment), state),
                striker.probability(Pace::EveryCycle(clock_hz)),
            ),
        };
        let fault = (!sites.is_empty()).then_some(Fault {
            location: FaultLocation::Several(sites),
            half: Some(half),
            cycles: 1,
        });
        Self { fault, probability, clocks_a_box }
    }

    /// `outcome` is that of its fault, in `cycle`. What an extra edge does to a macro is not known.
    pub fn completed(&self, outcome: Outcome, cycle: u32) -> Outcome {
        Outcome { unknown: self.clocks_a_box.then_some(cycle).or(outcome.unknown), ..outcome }
    }
}

/// Shows `each` the sources of `design` just before the edges of some `cycles`, which rise. They come
/// in words of 64 cycles, `most` words at a time, with the number of the first.
fn sources_in(
    design: &Netlist,
    (netlist, run, monitor): (&Netlist, &ProgramRun, &Monitor),
    cycles: &[u32],
    most: usize,
    each: &mut dyn FnMut(usize, &[Vec<u64>]),
) -> Result<()> {
    let sources = Vec::from_iter(design.sources());
    let (mut words, mut done) = (Vec::<Vec<u64>>::new(), 0);
    watch(netlist, run, &sources, None, &mut |step, values| {
        if cycles.get(done).is_some_and(|&cycle| run.steps_of(cycle).end == step + 1) {
            words.extend((done % 64 == 0).then(|| vec![0; sources.len()]));
            for (at, word) in words.last_mut().into_iter().flatten().enumerate() {
                *word |= (values[at / 64] >> (at % 64) & 1) << (done % 64);
            }
            done += 1;
            if done == cycles.len() || done % (64 * most) == 0 {
                each(done.div_ceil(64) - words.len(), &std::mem::take(&mut words));
            }
        }
        monitor.check()
    })
}

/// The values of all nodes, given those of the sources. `clock` has a level of its own.
fn evaluated(design: &Netlist, sources: &[u64], clock: Option<(NodeId, bool)>) -> Vec<u64> {
    let mut sources = sources.iter();
    design.evaluate(&mut Words, |source| {
        let recorded = *sources.next().expect("each source has a word");
        clock
            .filter(|clock| clock.0 == source)
            .map_or(recorded, |clock| u64::from(clock.1).wrapping_neg())
    })
}

/// The values of the nodes of `design` just before the edge of `cycle`, in lane 0.
pub fn values_in(
    design: &Netlist,
    program: (&Netlist, &ProgramRun, &Monitor),
    cycle: u32,
) -> Result<Vec<u64>> {
    let mut values = Vec::new();
    sources_in(design, program, &[cycle], 1, &mut |_, words| {
        values = evaluated(design, &words[0], None)
    })?;
    Ok(values)
}

pub struct Pulser<'a> {
    circuit: &'a TimedCircuit<'a>,
    /// For each gate that is struck.
    pulses: Vec<&'a CellPulses>,
    /// The nodes with a path to a clock or asynchronous pin.
    controls: bitvec::vec::BitVec,
    clock_hz: f64,
    monitor: &'a Monitor,
}

impl<'a> Pulser<'a> {
    pub fn new(circuit: &'a TimedCircuit, exposure: &'a Exposure, settings: &'a Settings) -> Self {
        let pulses = exposure.gates.iter().filter_map(|gate| gate.pulses.as_deref()).collect();
        let controls = circuit.netlist.cone(circuit.netlist.control_pins());
        Self {
            circuit,
            pulses,
            controls,
            clock_hz: exposure.provenance.settings.clock_hz.value,
            monitor: &settings.monitor,
        }
    }

    /// The strikes of `requests`, by their place and their cycle. `netlist` has its memories.
    pub fn time(
        &self,
        netlist: &Netlist,
        run: &ProgramRun,
        mut requests: Vec<Request>,
    ) -> Result<Vec<TimedStrike>> {
        if requests.is_empty() {
            return Ok(Vec::new());
        }
        requests.sort_by_key(|request| request.cycle);
        let mut cycles = Vec::from_iter(requests.iter().map(|request| request.cycle));
        cycles.dedup();
        let places: FxHashMap<u32, usize> = cycles.iter().copied().zip(0..).collect();
        let (design, mut strikes) = (self.circuit.netlist, Vec::new());
        let most = (HELD_BYTES / 16 / design.node_count()).max(1);
        sources_in(design, (netlist, run, self.monitor), &cycles, most, &mut |first, words| {
            let rest = &requests[strikes.len()..];
            let due = &rest[..rest
                .partition_point(|request| places[&request.cycle] / 64 < first + words.len())];
            let early = run
                .clocking
                .counting_clock()
                .filter(|_| due.iter().any(|it| self.half(it) == Half::First));
            let halves = |word: &Vec<u64>| {
                (early.map(|_| evaluated(design, word, early)), evaluated(design, word, None))
            };
            let values: Vec<_> = words.par_iter().map(halves).collect();
            strikes.par_extend(due.par_iter().with_min_len(256).map_init(
                || Striker::new(self.circuit),
                |striker, request| {
                    let place = places[&request.cycle];
                    let (early, late) = &values[place / 64 - first];
                    let words = early
                        .as_ref()
                        .filter(|_| self.half(request) == Half::First)
                        .unwrap_or(late);
                    self.strike(striker, request, State { words, lane: place as u32 % 64 })
                },
            ));
        })?;
        strikes.sort_by_key(|strike: &TimedStrike| (strike.at, strike.cycle));
        Ok(strikes)
    }

    /// The level of the clock matters to a gate of its tree alone.
    fn half(&self, request: &Request) -> Half {
        match request.choice {
            Choice::Drawn(bits) if self.controls[request.node.index()] && bits & 1 == 1 => {
                Half::First
            }
            _ => Half::Second,
        }
    }

    fn strike(&self, striker: &mut Striker, request: &Request, state: State) -> TimedStrike {
        let &Request { at, node, gate, cycle, choice } = request;
        let (pulse, [share, rate], moment) = match choice {
            Choice::Given(pulse) => (pulse, [0.0; 2], Moment::Worst),
            Choice::Drawn(bits) => {
                let [for_pulse, for_time] = [0, 1].map(|draw| uniform(split_mix(bits, draw)));
                let (pulses, value) = (self.pulses[gate], state.is_one(node));
                let shot = pulses.draw(value, self.circuit.critical_charge(node, state), for_pulse);
                let (pulse, share) =
                    shot.map_or((Pulse::Width(0.0), 0.0), |shot| (shot.pulse, shot.share));
                (pulse, [share, pulses.rates[usize::from(!value)]], Moment::Drawn(for_time))
            }
        };
        striker.strike(node, state, pulse);
        let effect = Effect::of(striker, state, (self.clock_hz, moment), self.half(request));
        TimedStrike {
            at,
            cycle,
            pulse,
            wrong_s: striker.wrong_time(),
            rate: rate * share * effect.probability,
            share: share * effect.probability,
            effect,
        }
    }
}
