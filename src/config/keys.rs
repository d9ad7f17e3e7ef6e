//! The keys of a settings file: their names, types and descriptions.
//!
//! A new key needs a row in [`KEYS`] and a variant of [`Setting`], which `apply.rs` and the
//! program's `settings_file/fill.rs` then copy into their options.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde_json::{Value, json};
use strum::VariantArray;

use self::Shape::{Choice, Count, List, PerNet, Switch, Text};
use crate::base::wording::{did_you_mean, list};
use crate::{Driver, Environment, Message, Method, Opt, SimdPath, Start, Strike, Weight};
use crate::{message, units};

/// The typed value of the option of the same name, or one item of it if it is a list or a table.
///
/// Quantities are in the units of [`Settings`](crate::Settings), and paths start from the current
/// folder.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Setting {
    MergeCopies,
    Top(String),
    Liberty(PathBuf),
    BlackBox(String),
    Cut(String),
    Driver((String, Driver)),
    Strike(Strike),
    Weight(Weight),
    Clock(f64),
    Pulse(f64),
    LatchWindow(f64),
    Flux(f64),
    SensitiveArea(f64),
    Tech(PathBuf),
    Environment(String),
    Method(Method),
    Vectors(u64),
    Precision(f64),
    NodeBudget(u64),
    Seed(u64),
    Threads(NonZeroUsize),
    Simd(SimdPath),
    Hold((String, bool)),
    Probability((String, f64)),
    Saif(PathBuf),
    Vcd(PathBuf),
    Scope(String),
    TraceClock(String),
    Cycles(u32),
    Start(Start),
    Reset((String, bool)),
    WarmUp(u32),
}

/// The TOML that a key takes.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// `true` or `false`.
    Switch,
    Text,
    /// A whole number.
    Count,
    /// One of these names.
    Choice(fn() -> Vec<&'static str>),
    /// One text, or a list of them.
    List,
    /// A table with a value for each net, or a list of `NET=VALUE`.
    PerNet,
}

/// Every key with its description, which is also the help of the program's flag.
#[rustfmt::skip]
const KEYS: [(Opt, Shape, &str); 32] = [
    (Opt::MergeCopies, Switch, "Take all registers that are proved copies as one source, marked or \
        not"),
    (Opt::Top, Text, "The top module, if the files leave a choice"),
    (Opt::Liberty, List, "A Liberty file that defines the cells, gzipped or not; repeat the flag \
        for several"),
    (Opt::BlackBox, List, "Take a module or cell as a black box: its outputs are sources and its \
        inputs endpoints"),
    (Opt::Cut, List, "Make a net a source and its driver an endpoint, to open a loop or settle a \
        floating net"),
    (Opt::Driver, PerNet, "Choose the driver of an input port that a cell also drives"),
    (Opt::Strike, Choice(names::<Strike>), "When a gate is at risk [default: both with --liberty, \
        --flux or --environment, else 1to0]"),
    (Opt::Weight, Choice(names::<Weight>), "What a gate or a register counts for [default: area \
        with --liberty, else unit]"),
    (Opt::Clock, Text, "The clock frequency [assumed: 100MHz]"),
    (Opt::Pulse, Text, "The width of a transient [assumed: 1ns]"),
    (Opt::LatchWindow, Text, "The registers' setup plus hold time, such as 50ps"),
    (Opt::Flux, Text, "The particle flux, such as 0.1/cm2/h; with --sensitive-area it gives upset \
        rates"),
    (Opt::SensitiveArea, Text, "The sensitive area of one gate, such as 20um2"),
    (Opt::Tech, Text, "A TOML file of the cells' sensitive areas, cross-sections, pulse widths and \
        weights"),
    (Opt::Environment, List, "A spectrum (CREME96, SPENVIS or CSV), ground, ground:MULTIPLIER, or \
        a beam such as beam:ions,30,1e4/cm2/s; several add up"),
    (Opt::Method, Choice(names::<Method>), "How input states are chosen"),
    (Opt::Vectors, Count, "When sampling, run exactly this many vectors"),
    (Opt::Precision, Text, "When sampling, go on until the observed total is known this well \
        [default: 0.5%]"),
    (Opt::NodeBudget, Count, "The most nodes of decision diagrams to hold, which also limits their \
        work [default: 1000000]"),
    (Opt::Seed, Count, "Selects the random vectors"),
    (Opt::Threads, Count, "The number of threads, which changes no result [default: one for each \
        core]"),
    (Opt::Simd, Choice(names::<SimdPath>), "The vector instructions, which change no result \
        [default: the fastest at hand]"),
    (Opt::Hold, PerNet, "Keep a source at one value, as in rst_n=1; NET may be a bus or a pattern \
        such as 'scan_*'"),
    (Opt::Probability, PerNet, "How often a source is 1, as in 'data[*]=0.1' or enable=90% \
        [default: 0.5]"),
    (Opt::Saif, Text, "Take each source's probability from a SAIF file"),
    (Opt::Vcd, Text, "Replay the inputs and states of a VCD or FST trace, as they were before each \
        clock edge"),
    (Opt::Scope, Text, "The design's instance in that file, as in tb/dut [default: that with most \
        of its sources]"),
    (Opt::TraceClock, Text, "The signal at whose rising edges the trace is read; '!clk' for \
        falling [default: the clock]"),
    (Opt::Cycles, Count, "Follow each flip for this many cycles, its own included: failure, latent \
        or masked"),
    (Opt::Start, Choice(names::<Start>), "The state before any reset and warm-up [default: \
        running]"),
    (Opt::Reset, PerNet, "Give an input its active level for one first cycle and the other after \
        it, as in rst_n=0"),
    (Opt::WarmUp, Count, "Run this many fault-free cycles before the flip [default: 0]"),
];

/// The one key that has a second name.
const ALIAS: (&str, Opt) = ("fst", Opt::Vcd);

/// The options that a settings file can give.
pub fn keys() -> impl Iterator<Item = Opt> {
    KEYS.iter().map(|key| key.0)
}

/// The key with this name, or else advice on finding the right one.
pub fn key_named(name: &str) -> Result<Opt, String> {
    keys().find(|&key| key.name() == name || (name, key) == ALIAS).ok_or_else(|| {
        let otherwise = "the keys are the flags that `ionsight analyze --help` lists under \
                         Reading, Model, Method, Workload and Many cycles, without their dashes";
        did_you_mean(name.trim_start_matches('-'), keys().map(|key| key.name()), otherwise)
    })
}

/// One line that describes a key. It is empty for an option that is not a key.
pub fn describe(option: Opt) -> &'static str {
    KEYS.iter().find(|key| key.0 == option).map_or("", |key| key.2)
}

pub(super) fn shape(option: Opt) -> Shape {
    KEYS.iter().find(|key| key.0 == option).map_or(Text, |key| key.1)
}

/// Whether the value `text` of `option` starts with a path.
pub(super) fn names_a_file(option: Opt, text: &str) -> bool {
    matches!(option, Opt::Liberty | Opt::Tech | Opt::Saif | Opt::Vcd)
        || option == Opt::Environment && Environment::names_a_file(text)
}

/// The name and the JSON Schema of every key.
pub(super) fn schemas() -> impl Iterator<Item = (&'static str, Value)> {
    keys().map(|key| (key.name(), key)).chain([ALIAS]).map(|(name, key)| {
        let text = json!({"type": "string"});
        let texts = json!({"type": "array", "items": text});
        let table =
            json!({"type": "object", "additionalProperties": {"type": ["string", "number"]}});
        let mut schema = match shape(key) {
            Switch => json!({"type": "boolean"}),
            Text => text,
            Count => json!({"type": "integer", "minimum": 0}),
            Choice(names) => json!({"enum": names()}),
            List => json!({"anyOf": [text, texts]}),
            PerNet => json!({"anyOf": [table, text, texts]}),
        };
        schema["description"] = describe(key).into();
        (name, schema)
    })
}

impl Setting {
    /// The value `text` of a key, or else a remedy. `path` is `text` from the current folder.
    pub(super) fn parse(option: Opt, text: &str, path: &Path) -> Result<Self, Message> {
        Ok(match option {
            Opt::MergeCopies => Self::MergeCopies,
            Opt::Top => Self::Top(text.to_owned()),
            Opt::Liberty => Self::Liberty(path.to_owned()),
            Opt::BlackBox => Self::BlackBox(text.to_owned()),
            Opt::Cut => Self::Cut(text.to_owned()),
            Opt::Driver => Self::Driver(parse_driver(text)?),
            Opt::Strike => Self::Strike(choice(text)?),
            Opt::Weight => Self::Weight(choice(text)?),
            Opt::Clock => Self::Clock(units::FREQUENCY.parse(text)?),
            Opt::Pulse => Self::Pulse(units::PULSE_TIME.parse(text)?),
            Opt::LatchWindow => Self::LatchWindow(units::PULSE_TIME.parse(text)?),
            Opt::Flux => Self::Flux(units::FLUX.parse(text)?),
            Opt::SensitiveArea => Self::SensitiveArea(units::AREA.parse(text)?),
            Opt::Tech => Self::Tech(path.to_owned()),
            Opt::Environment => Self::Environment(path.to_string_lossy().into_owned()),
            Opt::Method => Self::Method(choice(text)?),
            Opt::Vectors => Self::Vectors(count(option, text)?),
            Opt::Precision => Self::Precision(units::PERCENTAGE.parse(text)?),
            Opt::NodeBudget => Self::NodeBudget(count(option, text)?),
            Opt::Seed => Self::Seed(count(option, text)?),
            Opt::Threads => Self::Threads(count(option, text)?),
            Opt::Simd => Self::Simd(choice(text)?),
            Opt::Hold => Self::Hold(parse_level(text)?),
            Opt::Probability => Self::Probability(parse_probability(text)?),
            Opt::Saif => Self::Saif(path.to_owned()),
            Opt::Vcd => Self::Vcd(path.to_owned()),
            Opt::Scope => Self::Scope(text.to_owned()),
            Opt::TraceClock => Self::TraceClock(text.to_owned()),
            Opt::Cycles => Self::Cycles(count_u32(option, text)?),
            Opt::Start => Self::Start(choice(text)?),
            Opt::Reset => Self::Reset(parse_level(text)?),
            Opt::WarmUp => Self::WarmUp(count_u32(option, text)?),
            _ => unreachable!("every key has a setting"),
        })
    }
}

fn names<T: VariantArray + Copy + Into<&'static str>>() -> Vec<&'static str> {
    T::VARIANTS.iter().map(|&variant| variant.into()).collect()
}

fn choice<T: VariantArray + Copy + Into<&'static str>>(text: &str) -> Result<T, String> {
    let found = names::<T>().iter().position(|&name| name == text);
    found.map(|at| T::VARIANTS[at]).ok_or_else(|| format!("give one of: {}", list(names::<T>())))
}

fn count<T: FromStr<Err: Display>>(option: Opt, text: &str) -> Result<T, Message> {
    text.parse().map_err(|why| out_of_range(option, why))
}

fn count_u32(option: Opt, text: &str) -> Result<u32, Message> {
    let number: i64 = count(option, text)?;
    let why = format!("{number} is not in 0..={}", u32::MAX);
    number.try_into().map_err(|_| out_of_range(option, why))
}

fn out_of_range(option: Opt, why: impl Display) -> Message {
    message!["give a whole number in the range of ", option, format!(": {why}")]
}

/// Parses `NET=port` or `NET=cell`. The error is a remedy.
pub fn parse_driver(text: &str) -> Result<(String, Driver), &'static str> {
    match text.rsplit_once('=') {
        Some((net, "port")) => Ok((net.to_owned(), Driver::Port)),
        Some((net, "cell")) => Ok((net.to_owned(), Driver::Cell)),
        _ => Err("write NET=port or NET=cell"),
    }
}

/// Parses `NET=0` or `NET=1`. The error is a remedy.
pub fn parse_level(text: &str) -> Result<(String, bool), &'static str> {
    match text.rsplit_once('=').map(|(net, level)| (net, level.trim())) {
        Some((net, level @ ("0" | "1"))) => Ok((net.to_owned(), level == "1")),
        _ => Err("write NET=0 or NET=1"),
    }
}

/// Parses a signal probability, such as `NET=0.25` or `NET=25%`. The error is a remedy.
pub fn parse_probability(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(net, share)| {
        let share = share.trim().parse().ok().or_else(|| units::PERCENTAGE.parse(share).ok())?;
        (0.0..=1.0).contains(&share).then(|| (net.to_owned(), share))
    });
    parsed.ok_or("write NET=P with P from 0 to 1, as in enable=0.25 or enable=25%")
}
