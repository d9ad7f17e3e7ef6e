//! Turns the engine's counts into cross-sections, ν, rates and intervals.

mod experiment;
mod holds;
mod interval;
mod method;
mod rates;
pub mod result;
mod settings;
mod sites;
mod summary;
mod tables;
mod weights;

pub use settings::{Method, Settings, Strike, Weight};

use self::experiment::{Experiment, GATES};
use self::method::{Bench, Measurement};
use self::result::Analysis;
use self::sites::Sites;
use self::tables::Tables;
use crate::read::suggest::list;
use crate::{Netlist, Result};

/// Is told, from any thread, how many vectors are done and how many are planned so far.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// Measures how sensitive `netlist` is to single events.
///
/// # Errors
///
/// If the settings make no sense, or ask for an exhaustive run that could not finish.
pub fn analyze(netlist: &Netlist, settings: &Settings) -> Result<Analysis> {
    analyze_with_progress(netlist, settings, &|_, _| ())
}

pub fn analyze_with_progress(
    netlist: &Netlist,
    settings: &Settings,
    progress: Progress,
) -> Result<Analysis> {
    settings.check()?;
    settings.on_threads(|| {
        let strike = settings.strike_for(netlist);
        let sites = Sites::of(netlist, strike, settings.weight)?;
        let (held, unclear) = holds::inactive_resets(netlist);
        let mut experiments = vec![Experiment::data(netlist, &sites, strike)];
        experiments.extend(Experiment::control(netlist, &sites, strike));
        let path = settings.simd_path()?;
        let bench = Bench { netlist, held: &held, experiments: &experiments, path, progress };
        let Measurement { tallies, method } = bench.measure(settings)?;

        let sampled = method.kind == Method::Sampled;
        let control = experiments.get(1).zip(tallies.get(1));
        let control_counts = control.into_iter().flat_map(|(experiment, tally)| {
            experiment.nodes().map(|node| (node, tally.counts(&experiment.program, node)))
        });
        let control_sums = control.map(|(experiment, tally)| experiment.estimates(tally, sampled));
        let tables = Tables {
            netlist,
            sites: &sites,
            risk: strike.risk(),
            sampled,
            experiment: &experiments[0],
            tally: &tallies[0],
            sums: &experiments[0].estimates(&tallies[0], sampled),
            control: control_counts.collect(),
            control_sums: experiments.get(1).zip(control_sums.as_deref()),
        };
        let control = control_sums.as_ref().map(|sums| sums[GATES][1]);
        let used = summary::settings_used(netlist, settings, &held, &sites.weights);
        let mut analysis = summary::assemble(&tables, control, used, method, strike);
        analysis.notes.extend(unclear.into_iter().map(|source| {
            let name = netlist.net_name(source);
            format!("`{name}` reaches only asynchronous pins but has no inactive level; it stays a fair coin")
        }));
        analysis.notes.extend(controlling_registers(netlist));
        Ok(analysis)
    })
}

/// A note on registers such as reset synchronizers and clock dividers, whose harm no total has.
fn controlling_registers(netlist: &Netlist) -> Option<String> {
    let cone = netlist.cone(netlist.clock_pins().chain(netlist.asynchronous_pins()));
    let states = netlist.registers.iter().map(|register| register.state);
    let mut names: Vec<&str> =
        states.filter(|state| cone[state.index()]).map(|state| netlist.net_name(state)).collect();
    names.sort_unstable();
    let what = "registers that reach clock or asynchronous pins, where no total counts an upset";
    (!names.is_empty()).then(|| format!("{what}: {}", list(names)))
}

/// The checked settings with their assumed values, for a formula that has no netlist.
pub fn settings_alone(settings: &Settings) -> Result<result::SettingsUsed> {
    settings.check()?;
    let nothing = Netlist::new("");
    let weights = weights::Weights::of(&nothing, settings.weight)?;
    Ok(summary::settings_used(&nothing, settings, &Default::default(), &weights))
}
