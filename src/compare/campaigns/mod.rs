//! Compares two campaigns. `differences` tells where the two ask different questions, `parts` reads
//! their figures as rows for the tables that analyses use too, and `result` has the answer's type.

mod differences;
mod parts;
mod result;

use self::parts::{Leaf, Parts};
pub use self::result::{CampaignComparison, CampaignComparisonKind, CampaignSide, Unit};
use super::noise::Sample;
use super::result::Measure::{self, *};
use super::result::Row;
use super::tables::TableBuilder;
use super::{CompareOptions, SCHEMA, check_campaign, verdict};
use crate::campaign::result::{Classes, Selection, SiteKind};
use crate::{Campaign, Error, ErrorKind, Opt, Result, message};

/// Tells what changed from the `old` campaign to the `new`, and whether that is more than noise.
///
/// The verdict and the limit go by the failures, the silent ones among them, and what the failures
/// would be if every unknown outcome were one.
///
/// ```
/// use ionsight::comparison::Verdict;
///
/// let campaign = ionsight::Campaign::read("tests/stored/campaign-1.json")?;
/// let comparison = ionsight::compare_campaigns(&campaign, &campaign, &Default::default())?;
/// assert_eq!(comparison.verdict, Verdict::Same);
/// # Ok::<(), ionsight::Error>(())
/// ```
///
/// # Errors
///
/// If only one ran a list of injections, or if there is a limit and the two differ in more than
/// their designs, such as in their traces or in the ports that they observe.
pub fn compare_campaigns(
    old: &Campaign,
    new: &Campaign,
    options: &CompareOptions,
) -> Result<CampaignComparison> {
    options.check()?;
    check_campaign("the old result", old)?;
    check_campaign("the new result", new)?;
    let (both, differences) = ([old, new], differences::differences([old, new]));
    let unit = unit(both)?;
    if options.fail_above.is_some() && !differences.is_empty() {
        let cause = format!("no limit holds between these campaigns:\n{}", differences.join("\n"));
        let remedy = message![
            "run both with the same files and flags, or drop ",
            Opt::FailAbove,
            " to see them side by side"
        ];
        return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
    }
    let has = |count: fn(&Classes) -> u64| both.iter().any(|of| count(&of.summary.classes) > 0);
    let has_alarms = both.iter().any(|of| !of.observation.alarms.is_empty());
    let has_unknown = has(|classes| classes.unknown);
    let measures = [
        (Failure, true),
        (Silent, has_alarms),
        (Detected, has_alarms),
        (FailureAtMost, has_unknown),
        (Unknown, has_unknown),
        (FalseAlarm, has_alarms),
        (Latent, true),
        (Masked, true),
    ];
    let measures: Vec<Measure> = measures.iter().filter(|m| m.1).map(|m| m.0).collect();
    let judged: Vec<Measure> = measures.iter().copied().filter(|m| m.is_judged()).collect();

    let mut parts = both.map(|campaign| Parts::of(campaign, unit));
    let mut notes = notes(both, unit);
    if both.iter().any(|campaign| !struck_every_register(campaign)) {
        keep_shared(parts.each_mut().map(|parts| &mut parts.registers));
        keep_shared(parts.each_mut().map(|parts| &mut parts.buses));
        notes.push("only the registers and buses that both campaigns struck are compared".into());
    }
    let parts = parts.each_ref();
    let mut builder = TableBuilder::new(parts.map(|of| &of.whole), both.map(sample), options);
    let totals = builder.totals(&measures);
    let kinds = builder.table(parts.map(|of| &of.kinds[..]), &judged);
    let mut modules = builder.table(parts.map(|of| &of.modules[..]), &[Failure]);
    builder.own_logic(&mut modules, parts.map(|of| &of.modules[..]), &[Failure]);
    let deciding: Vec<Row> = totals.iter().filter(|row| row.measure.is_judged()).cloned().collect();
    Ok(CampaignComparison {
        schema: SCHEMA,
        kind: CampaignComparisonKind::CampaignComparison,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        differences,
        verdict: verdict(&deciding, &modules),
        old: side(old),
        new: side(new),
        unit,
        notes,
        totals,
        kinds,
        modules,
        memories: builder.table(parts.map(|of| &of.memories[..]), &[Failure]),
        buses: builder.table(parts.map(|of| &of.buses[..]), &[Failure]),
        registers: builder.table(parts.map(|of| &of.registers[..]), &[Failure]),
        check: builder.check,
    })
}

/// The best measure that both campaigns have.
fn unit(both: [&Campaign; 2]) -> Result<Unit> {
    match both.map(|of| of.summary.shares.is_some()) {
        [false, false] => Ok(Unit::Injections),
        [true, true] if both.iter().all(|of| of.summary.fit.is_some()) => Ok(Unit::Fit),
        [true, true] => Ok(Unit::Sites),
        [is_new, _] => {
            let side = if is_new { "new" } else { "old" };
            let cause = format!("only the {side} campaign ran a list, which is no fair sample");
            let remedy = "run both with the same list, or both without one";
            Err(Error::new(ErrorKind::Mismatch, cause, remedy))
        }
    }
}

fn sample(campaign: &Campaign) -> Option<Sample> {
    let (seed, size) = (campaign.settings.seed, campaign.summary.injections);
    (campaign.method.kind == Selection::Sampled).then_some(Sample { seed, size, batches: size })
}

fn struck_every_register(campaign: &Campaign) -> bool {
    let registers = campaign.kinds.iter().find(|of| of.kind == SiteKind::Registers);
    registers.is_none_or(|of| of.summary.sites <= campaign.registers.len() as u64)
}

/// Drops the names that only one side has, which the other may merely have spared.
fn keep_shared([old, new]: [&mut Vec<Leaf>; 2]) {
    let names = |rows: &[Leaf]| rows.iter().map(|row| row.name.clone()).collect();
    let [of_old, of_new]: [rustc_hash::FxHashSet<String>; 2] = [names(old), names(new)];
    old.retain(|row| of_new.contains(&row.name));
    new.retain(|row| of_old.contains(&row.name));
}

fn notes(both @ [old, new]: [&Campaign; 2], unit: Unit) -> Vec<String> {
    let is_illustrative =
        |of: &&Campaign| of.settings.technology.as_ref().is_some_and(|used| used.illustrative);
    let notes = [
        (
            unit == Unit::Sites && both.iter().any(|of| of.kinds.len() > 1),
            "without rates the totals count every kind of site alike, so read the kinds apart",
        ),
        (
            unit == Unit::Fit && both.iter().any(is_illustrative),
            "the technology is illustrative, not measured",
        ),
        (
            old.modules.is_empty() != new.modules.is_empty(),
            "only one design has hierarchy, so the verdict rests on the totals",
        ),
        (old.version != new.version, "the results were written by different versions of ionsight"),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect()
}

fn side(campaign: &Campaign) -> CampaignSide {
    CampaignSide {
        result: None,
        version: campaign.version.clone(),
        design: campaign.design.clone(),
        files: campaign.files.clone(),
        method: campaign.method.kind,
        cycles: campaign.cycles,
        injections: campaign.summary.injections,
        seed: sample(campaign).map(|sample| sample.seed),
        warnings: campaign.warnings.clone(),
    }
}
