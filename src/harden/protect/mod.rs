//! Protects the instances that give most for their area: by hardened cells, or by triplication.
//!
//! One analysis prices every choice. A strike inside a triplicated region is outvoted, a strike
//! before it is seen as often as ever, and a voter is as observable as the net that it drives. So
//! no candidate has to be simulated, and `choose` can weigh whole regions. Growing regions greedily
//! was rejected: the first gate of a region always loses to its voter.

mod choose;
mod cut;
mod edit;
mod enables;
mod handover;
mod model;
mod survey;
#[cfg(test)]
mod tests;
mod variants;
mod voter;

use rustc_hash::FxHashSet;

use self::edit::{Owners, carry_out};
pub use self::handover::{notes, protected, single_registers};
use self::model::{Choice, Model, Plan};
use self::survey::{Survey, can_hold};
use super::synchronizers::has_enable;
use super::version::Version;
use super::{Job, Limits, remap};
use crate::netlist::Kind;
use crate::{Error, ErrorKind, Result};

/// The parts of the area budget for further points of the curve.
const CURVE: [f64; 2] = [0.25, 0.5];
/// Each round in which a unit is on a path that is too long multiplies its trust by this, to the
/// power of the round. One that falls below the least is left alone.
const DOUBT: f64 = 0.9;
const LEAST_TRUST: f64 = 0.02;
/// With no budget, voters are sized as for this many times the longest path.
const FULL_DELAY: f64 = 2.0;
/// Before other means, remapping may add this part to the area, and spend this part of the slack.
const REMAP_AREA: f64 = 0.1;
const REMAP_SLACK: f64 = 0.5;
/// Areas are added up in another order than in the report, so a plan stays this far inside.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Means {
    pub swaps: bool,
    pub triples: bool,
}

/// Versions of `start` that are protected within `limits`, and within parts of their area.
pub fn protect(job: &Job, start: &Version, means: Means, limits: Limits) -> Result<Vec<Version>> {
    search(job, start, means, limits, &CURVE)
}

/// Remaps `start` in several ways, and protects each with the area that it leaves.
pub fn combine(job: &Job, start: &Version, limits: Limits) -> Result<Vec<Version>> {
    let means = Means { swaps: true, triples: true };
    let mut all = search(job, start, means, limits, &[])?;
    let first = Limits {
        area: limits.area.min(start.area * (1.0 + REMAP_AREA)),
        delay: limits.delay.min(start.delay() + REMAP_SLACK * (limits.delay - start.delay())),
    };
    for (index, remapped) in remap::remap(job, start, first)?.into_iter().enumerate() {
        let protected = search(job, &remapped, means, limits, &[])?;
        all.extend((index == 0 || protected.is_empty()).then_some(remapped));
        all.extend(protected);
    }
    Ok(all)
}

/// `start` with all triplicated that can be, unless that is nothing.
pub fn triplicate(job: &Job, start: &Version) -> Result<Vec<Version>> {
    let means = Means { swaps: false, triples: true };
    let tripled = |survey: &Survey| {
        let built = build(job, survey, &Plan::tripling(&survey.model, 0.0, |_| true))?;
        Ok(Vec::from_iter(built.map(|built| built.0)))
    };
    let survey = Survey::new(job, start, means, FULL_DELAY * start.delay())?;
    let enabled = survey.members.iter().zip(survey.holders(has_enable)).filter(|each| each.1);
    let enabled: Vec<_> = enabled.map(|(member, _)| member.part).collect();
    if enabled.is_empty() {
        return tripled(&survey);
    }
    let opened = job.build(enables::open(&start.design, job.cells, &enabled)?)?;
    tripled(&Survey::new(job, &opened, means, FULL_DELAY * opened.delay())?)
}

fn search(
    job: &Job,
    start: &Version,
    means: Means,
    limits: Limits,
    curve: &[f64],
) -> Result<Vec<Version>> {
    let mut survey = Survey::new(job, start, means, limits.delay)?;
    if !means.triples && survey.members.iter().all(|member| member.variants.is_empty()) {
        return Err(Error::new(
            ErrorKind::Options,
            "no cell that may be changed has a hardened variant",
            "name them with `hardened = \"CELL\"` in the entries of `--tech FILE.toml`",
        ));
    }
    measure_residues(job, &mut survey)?;
    let room = limits.area * (1.0 - MARGIN) - start.area;
    let mut all = Vec::new();
    for round in 1.. {
        (job.progress)("rounds", round - 1, round);
        let plan = choose::within(&survey.model, room);
        let Some((version, owners)) = build(job, &survey, &plan)? else { break };
        let late = late_units(&version, &owners, limits.delay);
        if late.is_empty() {
            all.push(version);
            break;
        }
        doubt(&mut survey.model, &late, round);
    }
    for share in curve.iter().filter(|_| room > 0.0) {
        all.extend(build(job, &survey, &choose::within(&survey.model, share * room))?.map(|b| b.0));
    }
    Ok(all)
}

/// The design that `plan` gives, unless it changes nothing.
fn build(job: &Job, survey: &Survey, plan: &Plan) -> Result<Option<(Version, Owners)>> {
    let mut plan = plan.clone();
    plan.settle();
    if plan.choices.iter().all(|&choice| choice == Choice::Plain) {
        return Ok(None);
    }
    let (design, owners) = carry_out(survey, &plan);
    Ok(Some((job.build(design)?, owners)))
}

/// A copy that holds its value by an enable or a gated clock stays wrong until it is loaded. How
/// often that is cannot be told from the plain design, so those registers are tried out.
fn measure_residues(job: &Job, survey: &mut Survey) -> Result<()> {
    let holders = survey.holders(can_hold);
    let trial = build(job, survey, &Plan::tripling(&survey.model, 1.0, |unit| holders[unit]))?;
    let Some((trial, owners)) = trial else { return Ok(()) };
    let shares = job.shares(&trial.netlist)?;
    for state in trial.netlist.registers.iter().map(|register| register.state) {
        if let Some(&unit) = trial.driver(state).and_then(|part| owners.get(&part)) {
            survey.add_residue(unit, shares[state.index()]);
        }
    }
    Ok(())
}

fn doubt(model: &mut Model, late: &FxHashSet<usize>, round: u64) {
    for &unit in late {
        let unit = &mut model.units[unit];
        unit.trust *= (0..round).map(|_| DOUBT).product::<f64>();
        if unit.trust < LEAST_TRUST {
            unit.may_triple = false;
            unit.variants.clear();
        }
    }
}

/// The units whose copies, voters or variants lie on a path longer than `delay`, or load it.
fn late_units(version: &Version, owners: &Owners, delay: f64) -> FxHashSet<usize> {
    let (netlist, lengths) = (&version.netlist, version.paths.through(&version.netlist));
    let late = netlist.nodes().filter(|node| f64::from(lengths[node.index()]) > delay);
    // An input is an ideal driver, which no load slows down.
    let late: FxHashSet<_> = late.filter(|&node| netlist.node(node).kind != Kind::Input).collect();
    let pins =
        netlist.terminals.iter().filter(|pin| pin.node.is_some_and(|node| late.contains(&node)));
    pins.filter_map(|pin| owners.get(&version.part(pin.instance)?).copied()).collect()
}
