//! What upsets a flip-flop: the charge on its inner nodes, and pulses on its data, clock and reset pins.
//!
//! Times are in units of its own delay. Each run stores a bit with a first edge, and then tries to change it.

use super::Experiment;
use super::bench::{Bench, Session, femto, mismatch, node_of, picoseconds, threshold};
use crate::Result;
use crate::netlist::library::{Formula, PinRole};
use crate::timing::{CellOutput, Edges, NANOSECOND};

/// The first edge of the clock, its return, the time of the trial, and how long the result takes to show.
const STORE: f64 = 0.5;
const RETURN: f64 = 2.0;
const TRIAL: f64 = 5.5;
const SHOW: f64 = 2.5;
/// The time of a whole edge at an input, and the longest step of the simulator.
const RAMP: f64 = 0.28;
const STEP: f64 = 0.04;
/// The widths of the pulses at the data pin, as multiples of the narrowest that is captured.
const WIDTHS: [f64; 5] = [1.1, 1.25, 1.5, 2.0, 3.0];
/// The most inputs whose states are searched, and the most inner nodes that are struck.
const MOST_INPUTS: usize = 10;
const MOST_NODES: usize = 32;

#[derive(Clone)]
struct FlipFlop {
    /// Each with its active level.
    clock: (usize, bool),
    /// The asynchronous pins, each also with the value that it gives.
    forcing: Vec<(usize, bool, bool)>,
    data: usize,
    /// The output, and whether it inverts.
    output: (usize, bool),
    /// The inputs, at levels at which it just loads its data.
    levels: Vec<(usize, bool)>,
    /// Its delay, in seconds.
    unit: f64,
}

impl FlipFlop {
    fn of(bench: &Bench) -> Option<Self> {
        let (cell, inputs) = (&bench.cell.cell, bench.pins(PinRole::Input));
        let logic = cell.logic().filter(|_| inputs.len() <= MOST_INPUTS)?;
        let [stored] = &logic.stored[..] else { return None };
        // A formula that copies one variable, and the level of that at which it is 1.
        let single = |formula: &Formula| {
            Some((*formula.inputs.first()? as usize, !formula.function.as_copy()?))
        };
        let clock = single(stored.clock.as_ref().filter(|_| !stored.trigger.is_level())?)?;
        let shown = logic.outputs.iter().filter(|output| output.enable.is_none());
        let output = shown
            .filter_map(|it| Some((it.pin, single(&it.value)?)))
            .find(|it| it.1.0 == cell.pins.len())?;
        let forcing = [(&stored.set, true), (&stored.reset, false)].into_iter();
        let forcing = forcing.filter_map(|(formula, value)| {
            single(formula.as_ref()?).map(|(pin, level)| (pin, level, value))
        });
        // `state` has a bit for each input, and above those the stored bit.
        let value = |formula: &Formula, state: usize| {
            let place = |variable: &u32| {
                inputs.iter().position(|&pin| pin == *variable as usize).unwrap_or(inputs.len())
            };
            formula.function.evaluate_words(&Vec::from_iter(
                formula.inputs.iter().map(|it| (state >> place(it)) as u64),
            )) & 1
                == 1
        };
        let loads = |data: usize, state: usize| {
            let states = [0, 1 << data]
                .into_iter()
                .flat_map(|data| [0, 1 << inputs.len()].map(|bit| state | data | bit));
            let is_free = |state| {
                [&stored.set, &stored.reset].into_iter().flatten().all(|it| !value(it, state))
            };
            state >> data & 1 == 0
                && states.into_iter().all(|state| {
                    is_free(state) && value(&stored.next, state) == (state >> data & 1 == 1)
                })
        };
        let mut choices = (0..1 << inputs.len())
            .flat_map(|state| (0..inputs.len()).map(move |data| (data, state)));
        let (data, state) = choices
            .find(|&(data, state)| cell.pins[inputs[data]].scan.is_none() && loads(data, state))?;
        let stage = CellOutput { cell: bench.cell.clone(), pin: output.0 }.stage();
        let delay =
            f64::from(stage.edges(&[Edges::default(); MOST_INPUTS], 0.0).latest()) * NANOSECOND;
        Some(Self {
            clock: (clock.0, clock.1 != stored.trigger.is_inverted()),
            forcing: forcing.collect(),
            data: inputs[data],
            output: (output.0, !output.1.1),
            levels: inputs
                .iter()
                .enumerate()
                .map(|(at, &pin)| (pin, state >> at & 1 == 1))
                .collect(),
            unit: if delay > 1e-12 { delay } else { 3e-10 },
        })
    }

    /// Drives `pin` from `level` through edges at these times. Two that are close leave a runt.
    fn toggle(&self, session: &mut Session, pin: usize, mut level: bool, edges: &[f64]) {
        let mut corners = vec![(0.0, f64::from(level))];
        for (at, &time) in edges.iter().enumerate() {
            let reach = |other: Option<&f64>| {
                other.map_or(RAMP, |other| (other - time).abs().min(RAMP)) / 2.0
            };
            let (before, after, way) = (
                reach(edges.get(at.wrapping_sub(1))),
                reach(edges.get(at + 1)),
                if level { -1.0 } else { 1.0 },
            );
            let ends = [-before, after]
                .map(|offset| ((time + offset * 0.999) * self.unit, 0.5 + way * offset / RAMP));
            corners.extend(ends);
            level = !level;
        }
        session.drive(pin, &corners);
    }

    /// Sets up a run that stores `bit`, after which the clock has further edges at these times.
    fn store(&self, session: &mut Session, bit: bool, edges: &[f64]) {
        self.levels.iter().for_each(|&(pin, level)| session.hold(pin, level));
        session.hold(self.data, bit);
        self.toggle(session, self.clock.0, !self.clock.1, &[&[STORE], edges].concat());
    }

    /// Whether a run that stored `bit` has lost it some time after `end`.
    fn is_upset(&self, session: &mut Session, bit: bool, end: f64) -> Result<bool> {
        let waves =
            session.run(STEP * self.unit, (end + SHOW) * self.unit, &[node_of(self.output.0)])?;
        let is_wrong = |at: usize| (waves.nodes[0][at] > 0.5) != (bit != self.output.1);
        match is_wrong(
            waves
                .times
                .partition_point(|&time| time < (STORE + SHOW) * self.unit)
                .min(waves.times.len() - 1),
        ) {
            true => Err(mismatch(format!(
                "its subcircuit does not store a {} as the library says",
                u8::from(bit)
            ))),
            false => Ok(is_wrong(waves.times.len() - 1)),
        }
    }

    fn critical_charges(&self, session: &mut Session) -> Result<String> {
        let (bench, mut least) = (session.bench, [None::<f64>; 2]);
        let end = TRIAL + 4.0 * bench.conditions.current_s[1] / self.unit;
        // The master holds while the clock stays active, and the slave once it has returned.
        for (bit, edges) in
            [true, false].into_iter().flat_map(|bit| [(bit, &[][..]), (bit, &[RETURN])])
        {
            self.store(session, bit, edges);
            let rest = session.run(STEP * self.unit, bench.onset, &bench.struck)?;
            for (node, level) in
                rest.nodes.iter().map(|wave| wave[wave.len() - 1] > 0.5).enumerate()
            {
                let known = &mut least[usize::from(!bit)];
                let upsets = |charge| {
                    session.strike(node, level, charge);
                    self.is_upset(session, bit, end)
                };
                *known =
                    threshold(known.unwrap_or(1e-13), known.unwrap_or(4e-12), upsets)?.or(*known);
                session.strike(node, level, 0.0);
            }
        }
        let [Some(falling), Some(rising)] = least.map(|charge| charge.map(|it| femto(it, "C")))
        else {
            return Ok(String::new());
        };
        Ok(format!("critical_charge = {{ 1to0 = {falling}, 0to1 = {rising} }}\n"))
    }

    /// For pulses at the data pin away from `bit`, the times from the clock's edge at which they are captured.
    fn windows(&self, session: &mut Session, bit: bool) -> Result<String> {
        self.store(session, bit, &[RETURN, TRIAL]);
        let mut captures = |middle: f64, width: f64| {
            self.toggle(
                session,
                self.data,
                bit,
                &[-0.5, 0.5].map(|side| (TRIAL + middle + side * width).max(RETURN + side / 8.0)),
            );
            self.is_upset(session, bit, TRIAL)
        };
        // The ends of the window around a middle that is in it.
        let window = |captures: &mut dyn FnMut(f64, f64) -> Result<bool>,
                      middle: f64,
                      width: f64|
         -> Result<[f64; 2]> {
            let mut ends = [middle; 2];
            for (inside, way) in ends.iter_mut().zip([-1.0, 1.0]) {
                let mut outside = middle + way * (width / 2.0 + 0.5);
                for _ in 0..7 {
                    let next = (*inside + outside) / 2.0;
                    *if captures(next, width)? { &mut *inside } else { &mut outside } = next;
                }
                *inside = (*inside + outside) / 2.0;
            }
            Ok(ends)
        };
        let wide = 2.5;
        if !captures(0.0, wide)? {
            return Err(mismatch("its subcircuit does not capture even a long pulse"));
        }
        let [first, last] = window(&mut captures, 0.0, wide)?;
        let middle = (first + last) / 2.0;
        let least = threshold(wide / 4.0, wide, |width| captures(middle, width))?.unwrap_or(wide);
        let mut points = vec![[least, 0.0]];
        for width in
            WIDTHS.map(|times| times * least).into_iter().filter(|&width| width < 0.9 * wide)
        {
            points.push([
                width,
                window(&mut captures, middle, width).map(|[first, last]| last - first)?,
            ]);
        }
        points.extend((least < 0.99 * wide).then_some([wide, last - first]));
        let points = points.iter().map(|point| {
            format!("[{}]", point.map(|time| picoseconds(time * self.unit)).join(", "))
        });
        Ok(format!(
            "window.{} = [{}]\n",
            if bit { "1to0" } else { "0to1" },
            points.collect::<Vec<_>>().join(", ")
        ))
    }

    fn least_pulses(&self, session: &mut Session) -> Result<String> {
        let (mut clock, mut reset) = (None::<f64>, None::<f64>);
        for (bit, before) in
            [true, false].into_iter().flat_map(|bit| [(bit, &[][..]), (bit, &[RETURN])])
        {
            let loads = |width: f64| {
                self.store(session, bit, &[before, &[TRIAL, TRIAL + width]].concat());
                self.toggle(session, self.data, bit, &[STORE + SHOW]);
                self.is_upset(session, bit, TRIAL + width)
            };
            clock = threshold(clock.unwrap_or(1.0), clock.unwrap_or(8.0), loads)?.or(clock);
            for &(pin, active, _) in self.forcing.iter().filter(|forcing| forcing.2 != bit) {
                let forces = |width: f64| {
                    self.store(session, bit, before);
                    self.toggle(session, pin, !active, &[TRIAL, TRIAL + width]);
                    self.is_upset(session, bit, TRIAL + width)
                };
                reset = threshold(reset.unwrap_or(1.0), reset.unwrap_or(8.0), forces)?.or(reset);
            }
        }
        let lines = [("clock_pulse", clock), ("reset_pulse", reset)].into_iter();
        Ok(lines
            .filter_map(|(key, width)| {
                Some(format!("{key} = {}\n", picoseconds(width? * self.unit)))
            })
            .collect())
    }
}

/// There are none for a latch, a bank, or a flip-flop that has no plain way to load a bit and show it.
pub fn experiments(bench: Bench<'_>) -> Vec<Experiment<'_>> {
    type Run = fn(&FlipFlop, &mut Session) -> Result<String>;
    let Some(flip_flop) = FlipFlop::of(&bench) else { return Vec::new() };
    let inner = bench.subcircuit.gates.iter().take(MOST_NODES).map(|node| format!("xcell.{node}"));
    let struck = Bench { struck: inner.collect(), onset: TRIAL * flip_flop.unit, ..bench.clone() };
    let mut runs: Vec<(&str, Bench, Run)> = vec![
        ("windows from 1", bench.clone(), |it, session| it.windows(session, true)),
        ("windows from 0", bench.clone(), |it, session| it.windows(session, false)),
        ("least pulses", bench, FlipFlop::least_pulses),
    ];
    if !struck.struck.is_empty() {
        runs.insert(0, ("critical charges", struck, FlipFlop::critical_charges));
    }
    let all = runs.into_iter().map(|(name, bench, run)| {
        let (name, flip_flop) =
            (format!("{name} in units of {:e}", flip_flop.unit), flip_flop.clone());
        Experiment { bench, name, run: Box::new(move |session| run(&flip_flop, session)) }
    });
    all.collect()
}
