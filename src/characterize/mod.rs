//! Strikes the cells of a library in ngspice, and writes what they do as a technology file.
//!
//! | File | Job |
//! | --- | --- |
//! | `ngspice` | runs the simulator, and reads its waveforms and its complaints |
//! | `bench` | a cell between its supplies, sources and strikes |
//! | `gate`, `register` | the experiments on each kind of cell |
//! | `journal` | keeps the finished experiments, so that a run can resume |

mod bench;
mod gate;
mod journal;
mod ngspice;
mod register;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use self::bench::{Bench, Conditions};
use self::journal::Journal;
use self::ngspice::Ngspice;
use crate::analysis::check_current;
use crate::analysis::shard::digest;
use crate::base::pattern::matches;
use crate::base::units::{PULSE_TIME, significant};
use crate::base::wording::{did_you_mean, list, printable};
use crate::netlist::spelling::supply_level;
use crate::read::spice::Deck;
use crate::timing::TimedLibrary;
use crate::transient::ASSUMED_CURRENT_S;
use crate::{Error, ErrorKind, Monitor, Opt, Progress, Result, Settings, Technology, message};

/// The temperature of a library that names none, in degrees Celsius.
const ASSUMED_TEMPERATURE: f64 = 25.0;

/// The options of [`characterize`]. Start from `CharacterizeOptions::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CharacterizeOptions {
    /// The files of the cells' subcircuits and the transistors' models (`--spice`).
    pub spice: Vec<PathBuf>,
    /// The library that gives the cells their logic (`--liberty`).
    pub liberty: Vec<PathBuf>,
    /// The `.lib` section to take of a file that has such (`--corner`).
    pub corner: Option<String>,
    /// Names or patterns of the cells (`--cell`). By default, all that have a subcircuit.
    pub cells: Vec<String>,
    /// By default, the library's (`--supply`).
    pub supply_v: Option<f64>,
    /// In degrees Celsius. By default, the library's (`--temperature`).
    pub temperature_c: Option<f64>,
    /// The rise and the fall time of the strike (`--current`). By default, 15 ps and 150 ps.
    pub current_s: Option<[f64; 2]>,
    /// How many simulators run at once. By default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Keeps the finished experiments in this file, and takes those that it has. It is the caller's to
    /// remove, once the result is stored.
    pub checkpoint: Option<PathBuf>,
    /// Hears of the progress, and can cancel the run.
    pub monitor: Monitor,
}

/// What [`characterize`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Characterization {
    /// A technology file, which [`Technology::read_str`] takes.
    pub text: String,
    /// The cells that it has.
    pub cells: Vec<String>,
    /// What was assumed, and which cells were left out.
    pub notes: Vec<String>,
}

impl Characterization {
    /// The last line of [`text`](Self::text). The program keeps what follows it in a file that it replaces.
    pub const OWN_ENTRIES: &str =
        "# Add your own entries, such as cross-sections, below this line. A new run keeps them.";
}

/// Some runs on one bench, which give some lines of a cell's entry.
struct Experiment<'a> {
    bench: Bench<'a>,
    /// Tells it from the others on that cell.
    name: String,
    run: Box<Run<'a>>,
}

type Run<'a> = dyn Fn(&mut bench::Session) -> Result<String> + Sync + 'a;

/// Measures, with the `ngspice` on the `PATH`, the pulses of gates by state, load and charge, and the
/// critical charges, capture windows and narrowest clock pulses of flip-flops.
///
/// ```no_run
/// let mut options = ionsight::CharacterizeOptions::default();
/// options.spice = vec!["models.spice".into(), "cells.spice".into()];
/// options.liberty = vec!["cells.lib".into()];
/// let found = ionsight::characterize(&options)?;
/// let technology = ionsight::Technology::read_str("cells.toml", &found.text)?;
/// # Ok::<(), ionsight::Error>(())
/// ```
///
/// # Errors
///
/// If there is no ngspice, if it refuses the files or does not converge, or if a subcircuit does not do
/// what the library says.
pub fn characterize(options: &CharacterizeOptions) -> Result<Characterization> {
    let deck = Deck::read(&options.spice, options.corner.as_deref())?;
    let library = crate::read::library(&options.liberty)?;
    let names = chosen(options, &deck, &Vec::from_iter(library.names()))?;
    let mut notes = Vec::new();
    let (conditions, cells) = (
        conditions(options, library.conditions(), &mut notes)?,
        TimedLibrary::new(Some(library.clone())),
    );
    let (mut plans, mut left_out) = (Vec::new(), Vec::new());
    for name in names {
        let cell = cells.find(&name)?.expect("the library has it");
        let bench =
            || Bench::new(cell.clone(), &deck.subcircuits[&name.to_lowercase()], conditions);
        let Some(logic) = cell.cell.logic().filter(|_| cell.cell.computes()) else { continue };
        let is_gate = logic.stored.is_empty();
        match if is_gate { gate::experiments(bench()?) } else { register::experiments(bench()?) } {
            experiments if experiments.is_empty() => left_out.push(name),
            experiments => plans.push((name, is_gate, experiments)),
        }
    }
    let others = "only gates of up to six inputs that always drive, and flip-flops of one bit, are characterized";
    if plans.is_empty() {
        return Err(Error::new(
            ErrorKind::Unsupported,
            others,
            message!["name such a cell with ", Opt::Cell],
        ));
    }
    notes
        .extend((!left_out.is_empty()).then(|| format!("{others}; left out: {}", list(&left_out))));

    let all = Vec::from_iter(plans.iter().flat_map(|plan| &plan.2));
    let mut results = run(options, &deck, &all)?.into_iter();
    let mut text = heading(&deck, conditions);
    let [rise, fall] =
        conditions.current_s.map(|time| format!("{}ps", significant(time * 1e12, 17)));
    for (name, is_gate, experiments) in &plans {
        let lines: String = results.by_ref().take(experiments.len()).collect();
        text += &format!("\n[[cell]]\nmatch = {}\n", quoted(name));
        text += &if *is_gate {
            format!("current = [\"{rise}\", \"{fall}\"]\npulses = [\n{lines}]\n")
        } else {
            lines
        };
    }
    text += &format!("\n{}\n", Characterization::OWN_ENTRIES);
    Technology::read_str("the result", &text)?;
    Ok(Characterization { text, cells: plans.into_iter().map(|plan| plan.0).collect(), notes })
}

/// `text` as a string of TOML.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The cells that are asked for, in the order of the library.
fn chosen(options: &CharacterizeOptions, deck: &Deck, library: &[&str]) -> Result<Vec<String>> {
    if !deck.has_corner
        && (options.corner.is_some()
            || !deck.sections.is_empty() && !deck.text.to_lowercase().contains(".model"))
    {
        let cause = format!(
            "no corner is chosen; the sections of the SPICE files are: {}",
            list(&deck.sections)
        );
        return Err(Error::new(
            ErrorKind::Options,
            cause,
            message!["name one with ", Opt::Corner, ", if there is any"],
        ));
    }
    let known = Vec::from_iter(
        library.iter().copied().filter(|name| deck.subcircuits.contains_key(&name.to_lowercase())),
    );
    if known.is_empty() {
        let remedy = message!["give the cells' netlists to ", Opt::Spice, ", beside the models"];
        return Err(Error::new(
            ErrorKind::NotFound,
            "no cell of the library has a subcircuit in the SPICE files",
            remedy,
        ));
    } else if let Some(idle) =
        options.cells.iter().find(|pattern| !known.iter().any(|name| matches(pattern, name)))
    {
        let cause = format!("`{idle}` matches no cell that is in the library and has a subcircuit");
        let remedy =
            did_you_mean(idle, known.iter().copied(), format!("those are: {}", list(&known)));
        return Err(Error::new(ErrorKind::NotFound, cause, remedy).caused_by(Opt::Cell.with(idle)));
    }
    let is_wanted = |name: &&str| {
        options.cells.is_empty() || options.cells.iter().any(|pattern| matches(pattern, name))
    };
    Ok(known.into_iter().filter(is_wanted).map(str::to_owned).collect())
}

fn conditions(
    options: &CharacterizeOptions,
    library: crate::netlist::library::Conditions,
    notes: &mut Vec<String>,
) -> Result<Conditions> {
    let refuse = |cause: &str, option: Opt, example| {
        Error::new(ErrorKind::Options, cause, message!["give one such as ", option.with(example)])
    };
    let supply = options.supply_v.or(library.voltage).filter(|volts| (0.1..=100.0).contains(volts));
    let supply = supply
        .ok_or_else(|| refuse("a supply from 0.1 V to 100 V is needed", Opt::Supply, "1.8V"))?;
    let temperature = options.temperature_c.or(library.temperature).unwrap_or_else(|| {
        notes.push(format!(
            "assumed {ASSUMED_TEMPERATURE} °C, since the library names no temperature"
        ));
        ASSUMED_TEMPERATURE
    });
    if !(-273.0..=1000.0).contains(&temperature) {
        return Err(refuse(
            "the temperature must be from -273 to 1000 degrees Celsius",
            Opt::Temperature,
            "25",
        ));
    }
    let current_s = options.current_s.unwrap_or_else(|| {
        let [rise, fall] = ASSUMED_CURRENT_S.map(|time| PULSE_TIME.show(time));
        notes.push(format!("assumed a strike whose current rises in {rise} and falls in {fall}"));
        ASSUMED_CURRENT_S
    });
    check_current(current_s).map(|()| Conditions { supply, temperature, current_s })
}

fn heading(deck: &Deck, Conditions { supply, temperature, .. }: Conditions) -> String {
    let files = deck.files.iter().take(20).map(|file| {
        format!("#   {} (SHA-256 {:.12})\n", printable(&file.path).replace('\n', " "), file.sha256)
    });
    let (version, files) = (env!("CARGO_PKG_VERSION"), files.collect::<String>());
    format!(
        "# Written by `ionsight characterize` {version}, from:\n{files}\
         version = 2\nname = \"simulated in ngspice at {supply} V and {temperature} °C\"\n"
    )
}

/// The lines of each experiment, from the journal or else from the simulator.
fn run(options: &CharacterizeOptions, deck: &Deck, all: &[&Experiment]) -> Result<Vec<String>> {
    // ngspice takes `gnd` as its ground by itself.
    let supplies = deck.globals.iter().filter(|node| *node != "gnd").zip(0..).filter_map(
        |(node, at): (_, u32)| {
            let rail = if supply_level(node)? { "supply" } else { "0" };
            Some(format!("Vglobal{at} {node} {rail} 0\n"))
        },
    );
    let (ngspice, monitor) =
        (Ngspice::new(&(deck.text.clone() + &supplies.collect::<String>()))?, &options.monitor);
    let (journal, models) = (Journal::open(options.checkpoint.as_deref())?, digest(&deck.text));
    let key =
        |it: &Experiment| digest(&(env!("CARGO_PKG_VERSION"), &models, it.bench.text(), &it.name));
    let keys = Vec::from_iter(all.iter().map(|experiment| key(experiment)));
    let resumed = keys.iter().filter(|key| journal.find(key).is_some()).count() as u64;
    let done = AtomicU64::new(resumed);
    let tell = |done| {
        monitor.tell(Progress { unit: "experiments", done, planned: all.len() as u64, resumed })
    };
    tell(resumed);
    let run = |(experiment, key): (&&Experiment, &String)| {
        if let Some(lines) = journal.find(key) {
            return Ok(lines.to_owned());
        }
        let lines = experiment
            .bench
            .start(&ngspice, monitor)
            .and_then(|mut session| (experiment.run)(&mut session));
        let cell = &experiment.bench.cell.cell.name;
        let lines = lines.map_err(|error| {
            error.amended(|cause, remedy| (message![format!("`{cell}`: "), cause], remedy))
        })?;
        journal.add(key, &lines)?;
        tell(done.fetch_add(1, Ordering::Relaxed) + 1);
        Ok(lines)
    };
    let settings = Settings { threads: options.threads, ..Settings::default() };
    settings.on_threads(|| all.par_iter().zip(&keys).with_max_len(1).map(run).collect())
}
