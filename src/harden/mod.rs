//! Builds the same function with fewer upsets, within budgets for area and delay.
//!
//! The input is mapped to the library if it is not yet. A strategy then edits its hierarchy and
//! hands back some `version`s. Each is measured as the file that it would be, and the best within
//! the budgets is proved equal to the input.

mod hold;
mod job;
mod keep;
mod objective;
mod options;
mod proof;
mod protect;
mod remap;
pub mod result;
mod summary;
mod synchronizers;
#[cfg(test)]
mod tests;
mod version;

pub use crate::map::binding::Binding;
pub use crate::map::registers::refuse_start_values;
pub use options::{HardenOptions, Strategy};
pub use proof::Proof;

use std::borrow::Cow;

use self::job::{Job, Limits, Progress};
use self::protect::Means;
use self::result::{Hardening, Objective};
use self::summary::Measured;
use self::version::Version;
use crate::base::units::significant;
use crate::map::cells::Cells;
use crate::{Error, ErrorKind, Netlist, ReadOptions, Result, Settings};

/// A hardened design, which is proved equal to its input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hardened {
    /// The design as Verilog, with its hierarchy.
    pub verilog: String,
    /// That text as it reads back.
    pub netlist: Netlist,
    /// The instances that later tools must not merge or replace, each as its names from the top.
    pub protected: Vec<Vec<String>>,
    /// The registers among them, whose pins have to stay free for a clock tree.
    pub protected_registers: Vec<Vec<String>>,
    /// What was gained, and at what price.
    pub report: Hardening,
}

/// Searches for the least sensitive design with the function of `netlist`.
///
/// ```
/// let mut reading = ionsight::ReadOptions::default();
/// reading.liberty = vec!["netlists/mapped.lib".into()];
/// reading.editable = true;
/// let netlist = ionsight::read(&["netlists/mapped.v"], &reading)?;
/// let mut options = ionsight::HardenOptions::default();
/// options.area_budget = 0.2;
/// options.effort = 0.05;
/// let hardened = ionsight::harden(&netlist, &Default::default(), &options)?;
/// assert!(hardened.report.after.totals.observed <= hardened.report.before.totals.observed);
/// assert!(hardened.verilog.contains("module bits"));
/// # Ok::<(), ionsight::Error>(())
/// ```
///
/// # Errors
///
/// If `netlist` was not read with a library and [`ReadOptions::editable`], if the library lacks a
/// cell that is needed, if registers have start values that may not be dropped, or if no design is
/// found within the budgets.
pub fn harden(netlist: &Netlist, settings: &Settings, options: &HardenOptions) -> Result<Hardened> {
    harden_with_progress(netlist, settings, options, &|_, _, _| ())
}

pub fn harden_with_progress(
    netlist: &Netlist,
    settings: &Settings,
    options: &HardenOptions,
    progress: Progress,
) -> Result<Hardened> {
    settings.check()?;
    options.check()?;
    netlist.require_logic()?;
    let (Some(library), Some(editable)) = (&netlist.library, &netlist.editable) else {
        return Err(match netlist.library {
            None => Error::new(
                ErrorKind::Options,
                "hardening needs a cell library",
                "name one with `--liberty`",
            ),
            Some(_) => Error::new(
                ErrorKind::Options,
                "the netlist cannot be edited",
                "set `ReadOptions::editable`",
            ),
        });
    };
    let boxes = crate::map::cells::boxed(netlist);
    settings.on_threads(|| {
        let job = Job {
            cells: &Cells::new(library.clone(), &[&options.dont_use[..], &boxes].concat()),
            settings: &objective::settings(settings, options.strategy, netlist)?,
            options,
            original: &editable.0,
            reading: ReadOptions {
                top: Some(editable.0.blocks[0].module.clone()),
                editable: false,
                black_boxes: boxes,
                ..editable.1.clone()
            },
            progress,
        };
        run(&job, netlist)
    })
}

/// The designs that the chosen strategy finds. They need not be within `limits`.
fn search(job: &Job, start: &Version, limits: Limits) -> Result<Vec<Version>> {
    match job.options.strategy {
        Strategy::Remap => remap::remap(job, start, limits),
        Strategy::Cells => {
            protect::protect(job, start, Means { swaps: true, triples: false }, limits)
        }
        Strategy::Tmr if job.options.full => protect::triplicate(job, start),
        Strategy::Tmr => {
            protect::protect(job, start, Means { swaps: false, triples: true }, limits)
        }
        Strategy::All => protect::combine(job, start, limits),
    }
}

fn run(job: &Job, input: &Netlist) -> Result<Hardened> {
    let reference = reference(input, job.options)?;
    let (start, notes) = mapped(job)?;
    let most =
        |now: f64, budget: f64| if job.options.full { f64::INFINITY } else { now * (1.0 + budget) };
    let limits = Limits {
        area: most(start.area, job.options.area_budget),
        delay: most(start.delay(), job.options.delay_budget),
    };
    let measured = |version: Version| {
        Ok(Measured { analysis: job.measure(&version.netlist, job.settings)?, version })
    };
    // A fault in the settings shows here, before the long search.
    let mut all = vec![measured(start)?];
    for version in search(job, &all[0].version, limits)? {
        all.push(measured(version)?);
    }
    let objective = Objective::of(job, &all[0].analysis);
    let total = |&index: &usize| objective.value(&all[index].analysis).0;
    let rate = |index: usize| all[index].analysis.fit.map(|fit| fit.total);
    let (within, worse): (Vec<usize>, Vec<usize>) = (0..all.len())
        .filter(|&index| limits.allow(&all[index].version))
        .partition(|&index| rate(index) <= rate(0).map(|rate| rate * (1.0 + 1e-12)));
    // A gain of a rounding error is none.
    let is_better = |b, a| job.options.full || total(&b) < total(&a) * (1.0 - 1e-9);
    let best = within.into_iter().reduce(|a, b| if is_better(b, a) { b } else { a });
    let chosen = best.ok_or_else(|| match worse.is_empty() {
        true => over_budget(&all, limits),
        false => Error::new(
            ErrorKind::Options,
            "every design that was found within the budgets has a higher rate than the input",
            "give budgets of 0% or more",
        ),
    })?;
    (job.progress)("proofs", 0, 1);
    prove(&reference, &all[chosen].version.netlist)?;
    let mut report = summary::report(job, input, &all, chosen, limits)?;
    report.notes.extend(notes);
    report.notes.extend(crate::map::registers::started(input).map(|registers| {
        format!("the output and its proof leave out the start value of {registers}")
    }));
    report.notes.extend(job.kept(&all[0].version).notes);
    if job.options.full && chosen != 0 {
        report.notes.extend(protect::single_registers(&all[chosen].version.netlist));
    } else if job.options.full && !worse.is_empty() {
        let warning = "nothing is triplicated, since the voters would raise the total rate";
        report.warnings.push(warning.to_owned());
    }
    report.notes.extend(protect::notes(&all[chosen].version.netlist));
    if job.options.mission_h.is_some() && report.mission.is_none() {
        report.warnings.push("a mission needs rates: give an environment and an area".to_owned());
    }
    let [protected, protected_registers] = protect::protected(&all[chosen].version);
    let Version { written, netlist, .. } = all.swap_remove(chosen).version;
    Ok(Hardened { verilog: written.text, netlist, protected, protected_registers, report })
}

/// The design that the output has to equal: the input, without any start values that may be dropped.
fn reference<'a>(input: &'a Netlist, options: &HardenOptions) -> Result<Cow<'a, Netlist>> {
    if !options.drop_start_values {
        let remedy = "if the design does not rely on how they start, add `--drop-start-values`";
        return refuse_start_values(input, remedy).map(|()| Cow::Borrowed(input));
    }
    let mut bare = input.clone();
    bare.registers.iter_mut().for_each(|bit| bit.initial = None);
    Ok(Cow::Owned(bare))
}

/// The input as a design of library cells, and the notes on mapping it.
fn mapped(job: &Job) -> Result<(Version, Vec<String>)> {
    let mut design = job.original.clone();
    let is_mapped = design.unmapped.is_empty();
    let notes = if is_mapped { Vec::new() } else { crate::map::map(&mut design, job.cells)? };
    job.check_patterns(&design)?;
    let version = job.build(design)?;
    Ok((if is_mapped { version } else { remap::shrink(job, &version)? }, notes))
}

fn over_budget(all: &[Measured], limits: Limits) -> Error {
    let growth = |version: &Version| {
        let ratios = [version.area / all[0].version.area, version.delay() / all[0].version.delay()];
        ratios.map(|ratio| if ratio.is_nan() { 0.0 } else { (1e3 * (ratio - 1.0)).ceil() / 10.0 })
    };
    let excess =
        |version: &&Version| (version.area / limits.area).max(version.delay() / limits.delay);
    let versions = all.iter().map(|each| &each.version);
    let nearest =
        versions.min_by(|a, b| excess(a).total_cmp(&excess(b))).unwrap_or(&all[0].version);
    let [area, delay] = growth(nearest);
    let [most, longest, found, path] =
        [limits.area, limits.delay, nearest.area, nearest.delay()].map(|each| significant(each, 5));
    Error::new(
        ErrorKind::Options,
        format!(
            "the budgets cannot be met: they allow an area of {most} and a delay of {longest} ns, \
             and the nearest design found has {found} and {path} ns"
        ),
        format!("raise them, as in `--area-budget={area}% --delay-budget={delay}%`"),
    )
}

/// Proves that `netlist` equals `input`.
pub fn prove(input: &Netlist, netlist: &Netlist) -> Result<()> {
    let remedy = "change less of it, with `--effort 0.1` or with `--keep` on its arithmetic";
    Proof { built: "hardened netlist", reference: "input", remedy }.require(input, None, netlist)
}
