//! Writes the golden and the faulty run side by side, as one VCD.
//!
//! A cycle lasts 10 ns, whatever the trace's period was, and its steps share that time equally.

use std::io::{self, Write};

use super::signals::{Signal, Values, Watched};
use crate::Result;
use crate::sim::program::{Clocking, ProgramRun};

/// In picoseconds.
const PERIOD: u64 = 10_000;
/// The signals beside the two runs, with their widths. They have the first codes.
const MARKS: [(&str, usize); 5] =
    [("cycle", 32), ("strike", 1), ("differs", 1), ("output_differs", 1), ("alarm_differs", 1)];
const RUNS: [&str; 2] = ["golden", "faulty"];

pub struct Waves<'a> {
    out: &'a mut dyn Write,
    run: &'a ProgramRun,
    strike: u32,
    signals: Vec<Signal>,
    /// The places of the observed outputs, and of the alarms.
    ports: [Vec<usize>; 2],
    /// The place of the clock that counts the cycles, and its level after the active edge.
    clock: Option<(usize, bool)>,
    /// What was last written, of the marks and of each run.
    marks: [Option<u32>; 5],
    last: [Vec<u64>; 2],
    time: u64,
}

/// The short name of a variable.
fn code(number: usize) -> String {
    let digits = std::iter::successors(Some(number), |rest| (*rest >= 90).then(|| rest / 90));
    // From `%` on, so that no code begins like a time or a keyword.
    digits.map(|rest| char::from(b'%' + (rest % 90) as u8)).collect()
}

/// `name` as one word of ASCII that is no keyword.
fn word(name: &str) -> String {
    let plain = |c: char| if c.is_ascii_graphic() { c.into() } else { format!("_{:x}_", c as u32) };
    let escape = if name.is_empty() || name.starts_with('$') { "\\" } else { "" };
    escape.to_owned() + &name.replace(' ', "_").chars().map(plain).collect::<String>()
}

/// The place and the level of each input after the last step. Other clocks and resets may change
/// with the edge that ends the run.
pub fn last_inputs(run: &ProgramRun, watched: &mut Watched) -> Result<Vec<(usize, bool)>> {
    let Clocking::Events { .. } = run.clocking else { return Ok(Vec::new()) };
    let end = run.first_step(run.cycles);
    let row = run.rows.read(end..end + 1)?;
    let inputs = run.inputs.iter().enumerate();
    Ok(inputs.map(|(at, &input)| (watched.place(input), Values(&row).bit(at))).collect())
}

/// `rows` with these `levels` at their places.
fn with_levels(
    mut rows: [Vec<u64>; 2],
    levels: impl IntoIterator<Item = (usize, bool)>,
) -> [Vec<u64>; 2] {
    for (at, level) in levels {
        for word in rows.iter_mut().map(|row| &mut row[at / 64]) {
            *word = *word & !(1 << (at % 64)) | u64::from(level) << (at % 64);
        }
    }
    rows
}

impl<'a> Waves<'a> {
    /// Writes the declarations. `strike` is the cycle of the injection.
    pub fn new(
        out: &'a mut dyn Write,
        (run, strike): (&'a ProgramRun, u32),
        watched: &mut Watched,
        mut signals: Vec<Signal>,
        ports: [Vec<usize>; 2],
    ) -> io::Result<Self> {
        let scope_of = |signal: &Signal| -> Vec<String> {
            let path = signal.name.rsplit_once('/').map(|(path, _)| path);
            path.iter().flat_map(|path| path.split('/')).map(word).collect()
        };
        signals.sort_by_cached_key(scope_of);
        writeln!(out, "$timescale 1ps $end\n$scope module injection $end")?;
        for (number, (name, width)) in MARKS.into_iter().enumerate() {
            let kind = if width > 1 { "integer" } else { "wire" };
            writeln!(out, "$var {kind} {width} {} {name} $end", code(number))?;
        }
        for (side, name) in RUNS.into_iter().enumerate() {
            writeln!(out, "$scope module {name} $end")?;
            let mut open: Vec<String> = Vec::new();
            for (number, signal) in signals.iter().enumerate() {
                let scope = scope_of(signal);
                let shared = open.iter().zip(&scope).take_while(|(a, b)| a == b).count();
                write!(out, "{}", "$upscope $end\n".repeat(open.len() - shared))?;
                for name in &scope[shared..] {
                    writeln!(out, "$scope module {name} $end")?;
                }
                open = scope;
                let range = match signal.range {
                    Some((left, right)) if left != right => format!(" [{left}:{right}]"),
                    Some((index, _)) => format!(" [{index}]"),
                    None => String::new(),
                };
                let name = word(signal.name.rsplit('/').next().unwrap_or_default());
                let (width, code) = (signal.bits.len(), code(MARKS.len() + 2 * number + side));
                writeln!(out, "$var wire {width} {code} {name}{range} $end")?;
            }
            write!(out, "{}", "$upscope $end\n".repeat(open.len() + 1))?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        let clock = match &run.clocking {
            Clocking::Cycles(clock) => *clock,
            Clocking::Events { clocks, .. } => clocks.first().copied(),
        };
        let clock = clock.map(|(node, level)| (watched.place(node), level));
        let (marks, last) = Default::default();
        Ok(Self { out, run, strike, signals, ports, clock, marks, last, time: 0 })
    }

    pub fn step(&mut self, step: u32, both @ [golden, faulty]: [Values; 2]) -> io::Result<()> {
        let cycle = self.run.cycle_of(step);
        let steps = self.run.steps_of(cycle);
        let within = PERIOD * u64::from(step - steps.start) / steps.len() as u64;
        self.move_to(PERIOD * u64::from(cycle) + within)?;
        let differ = |bits: &Vec<usize>| bits.iter().any(|&at| golden.bit(at) != faulty.bit(at));
        let [output, alarm] = self.ports.each_ref().map(differ);
        let flags = [cycle == self.strike, golden.0 != faulty.0, output, alarm];
        for (number, value) in [cycle].into_iter().chain(flags.map(u32::from)).enumerate() {
            if self.marks[number].replace(value) != Some(value) {
                let (before, after) = if number == 0 { ("b", " ") } else { ("", "") };
                writeln!(self.out, "{before}{value:b}{after}{}", code(number))?;
            }
        }
        let rows = both.map(|values| values.0.to_vec());
        if let (Clocking::Events { .. }, _) | (_, None) = (&self.run.clocking, self.clock) {
            return self.change(rows);
        }
        // A step is a whole cycle, so the clock's two levels are drawn. No edge begins the run.
        self.change(self.with_clock(rows.clone(), cycle > 0))?;
        self.move_to(self.time + PERIOD / 2)?;
        self.change(self.with_clock(rows, false))
    }

    /// Writes the edge that ends the last cycle, with the `inputs` of [`last_inputs`].
    pub fn finish(mut self, inputs: &[(usize, bool)]) -> io::Result<()> {
        self.move_to(PERIOD * u64::from(self.run.cycles))?;
        let rows = with_levels(self.last.clone(), inputs.iter().copied());
        self.change(self.with_clock(rows, true))
    }

    /// `rows` with the clock at the level after its active edge, or at the other.
    fn with_clock(&self, rows: [Vec<u64>; 2], is_active: bool) -> [Vec<u64>; 2] {
        with_levels(rows, self.clock.map(|(at, active)| (at, active == is_active)))
    }

    fn move_to(&mut self, time: u64) -> io::Result<()> {
        // A cycle of more steps than picoseconds takes longer.
        self.time = if self.last[0].is_empty() { time } else { time.max(self.time + 1) };
        writeln!(self.out, "#{}", self.time)
    }

    fn change(&mut self, rows: [Vec<u64>; 2]) -> io::Result<()> {
        for (side, (row, last)) in rows.into_iter().zip(&mut self.last).enumerate() {
            let (old, new) = (Values(last), Values(&row));
            for (number, signal) in self.signals.iter().enumerate() {
                if old.0.is_empty() || signal.differs([old, new]) {
                    let digits = signal.bits.iter().map(|&at| if new.bit(at) { '1' } else { '0' });
                    let digits: String = digits.collect();
                    let code = code(MARKS.len() + 2 * number + side);
                    match signal.bits.len() {
                        1 => writeln!(self.out, "{digits}{code}")?,
                        _ => writeln!(self.out, "b{digits} {code}")?,
                    }
                }
            }
            *last = row;
        }
        Ok(())
    }
}
