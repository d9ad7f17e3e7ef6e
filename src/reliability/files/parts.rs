//! From the file of a system to the failure rates of its parts.

use std::path::Path;

use super::system::{
    Counted, Logic, LogicProtection, Memory, MemoryProtection, Permanent, SystemFile,
};
use super::{Count, at_part, refuse_repeats};
use crate::base::pattern;
use crate::base::units::{HOURS_PER_FIT, duration};
use crate::base::wording::{did_you_mean, list};
use crate::netlist::InputFile;
use crate::read::data::DataFile;
use crate::reliability::numeric::positive;
use crate::reliability::{
    Access, Code, DesignRates, Masking, MatchingMemory, PermanentRates, Scrub, Tmr, TmrNode,
};
use crate::stored::{Measurement, read_measurement};
use crate::{Analysis, Campaign, Error, ErrorKind, Opt, Result, message};

/// The TOML file of a system, with the results that it names.
pub struct System {
    file: DataFile,
    pub(crate) layout: SystemFile,
    /// For each block of logic, the result that it names.
    results: Vec<Option<(Measurement, InputFile)>>,
}

/// One line of a system's budget: all instances of a block or memory, or one cause of failure in
/// them.
pub struct BudgetLine {
    pub name: String,
    pub kind: &'static str,
    pub protection: String,
    pub count: u64,
    /// The mean over the mission.
    pub rate_per_h: f64,
    /// With no protection.
    pub plain_rate_per_h: f64,
}

/// The failure rates of all parts of a system.
#[derive(Default)]
pub struct Budget {
    pub parts: Vec<BudgetLine>,
    pub warnings: Vec<String>,
}

impl Budget {
    /// Adds `count` instances that each have these rates, with and without their protection.
    fn add(&mut self, name: String, kind: &'static str, how: &str, count: u64, rates: [f64; 2]) {
        let [rate_per_h, plain_rate_per_h] = rates.map(|rate| rate * count as f64);
        let protection = how.to_owned();
        self.parts.push(BudgetLine { name, kind, protection, count, rate_per_h, plain_rate_per_h });
    }

    fn warn(&mut self, name: &str, warnings: impl IntoIterator<Item = String>) {
        self.warnings.extend(warnings.into_iter().map(|warning| format!("{name}: {warning}")));
    }
}

/// A black box of an analysis, and the memory that models it, if one does.
struct BlackBox<'a> {
    /// `BLOCK/PATH`, the path and the cell.
    names: [String; 3],
    count: u64,
    model: Option<&'a str>,
}

impl System {
    /// Reads the file, and each result that it names.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = DataFile::read(path, "system")?;
        let layout: SystemFile = file.versioned_toml(1)?;
        if layout.logic.is_empty() && layout.memory.is_empty() {
            let remedy = "add a table headed [[logic]] or [[memory]]";
            return Err(file.error(0..0, "the system has no part", remedy));
        }
        let names = layout.logic.iter().map(|block| &block.name);
        refuse_repeats(&file, names.chain(layout.memory.iter().map(|memory| &memory.name)))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let results = layout.logic.iter().map(|block| {
            let read = block.result.as_ref().map(|name| read_measurement(&folder.join(name)));
            read.transpose().map_err(|error| at_part(&file, &block.name, &error))
        });
        Ok(Self { results: results.collect::<Result<_>>()?, file, layout })
    }

    /// The paths of all those files.
    pub fn paths(&self) -> Vec<String> {
        self.files().into_iter().map(|file| file.path).collect()
    }

    pub(crate) fn files(&self) -> Vec<InputFile> {
        let results = self.results.iter().flatten().map(|(_, file)| file);
        [&self.file.record].into_iter().chain(results).cloned().collect()
    }

    /// Each result, with the name of its block.
    pub(crate) fn results(&self) -> impl Iterator<Item = (&str, &Measurement)> {
        let blocks = self.layout.logic.iter().zip(&self.results);
        blocks.filter_map(|(block, result)| Some((&**block.name.get_ref(), &result.as_ref()?.0)))
    }

    pub(crate) fn budget(&self, mission_h: f64) -> Result<Budget> {
        positive("mission", mission_h)?;
        let (mut budget, mut boxes) = (Budget::default(), Vec::new());
        for (block, result) in self.layout.logic.iter().zip(&self.results) {
            let (analysis, campaign) = match result {
                Some((Measurement::Analysis(analysis), _)) => (Some(&**analysis), None),
                Some((Measurement::Campaign(campaign), _)) => (None, Some(campaign)),
                None => (None, None),
            };
            let added = match campaign {
                Some(campaign) => add_program(&mut budget, block, campaign),
                None => add_logic(&mut budget, block, analysis, mission_h),
            };
            added.map_err(|error| at_part(&self.file, &block.name, &error))?;
            boxes.extend(analysis.iter().flat_map(|analysis| &analysis.black_boxes).map(|found| {
                let whole = format!("{}/{}", block.name.get_ref(), found.instance);
                let names = [whole, found.instance.clone(), found.cell.clone()];
                BlackBox { names, count: Count::or_one(block.count), model: None }
            }));
        }
        for memory in &self.layout.memory {
            let added = instances(memory, &mut boxes)
                .and_then(|count| add_memory(&mut budget, memory, count, mission_h));
            added.map_err(|error| at_part(&self.file, &memory.name, &error))?;
        }
        let open = list(boxes.iter().filter(|found| found.model.is_none()).map(|b| &b.names[0]));
        if !open.is_empty() {
            budget.warnings.push(format!(
                "these black boxes are in no figure: {open}; a [[memory]] with `black_box` gives \
                 one its model"
            ));
        }
        Ok(budget)
    }
}

/// Refuses the first of `keys` that is given, since it has a meaning only under a condition.
fn refuse(keys: &[(&str, bool)], condition: &str) -> Result<()> {
    let Some((key, _)) = keys.iter().find(|(_, is_given)| *is_given) else { return Ok(()) };
    let remedy = format!("remove it, or give {condition}");
    Err(Error::new(ErrorKind::Syntax, format!("`{key}` has no effect without {condition}"), remedy))
}

fn missing(key: &str) -> Error {
    let cause = format!("the key `{key}` is missing");
    Error::new(ErrorKind::Syntax, cause, format!("add `{key}` to this part"))
}

fn every(protection: &str, period_h: Option<f64>) -> String {
    match period_h {
        Some(period_h) => format!("{protection}, every {}", duration(period_h)),
        None => format!("{protection}, never restored"),
    }
}

/// Adds the rate at which the program of a campaign fails, with every unknown outcome as a failure.
fn add_program(budget: &mut Budget, block: &Logic, campaign: &Campaign) -> Result<()> {
    // A latent error matters to TMR, since it can outvote a copy later, and is no failure here.
    let keys = [
        ("rate", block.rate.is_some()),
        ("masking", block.masking.is_some()),
        ("protection", block.protection == Some(LogicProtection::Tmr)),
        ("recovery", block.recovery.is_some()),
        ("voter_rate", block.voter_rate.is_some()),
        ("triple_control", block.triple_control.is_some()),
    ];
    if let Some((key, _)) = keys.iter().find(|(_, is_given)| *is_given) {
        let cause =
            format!("`{key}` does not go with a campaign, which measures the design as it is");
        let remedy = "remove it, or name a result of `ionsight analyze`";
        return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
    }
    let Some(fit) = &campaign.summary.fit else {
        let cause = format!("the campaign of `{}` has no rates", campaign.design.name);
        let remedy =
            message!["run it again with ", Opt::Tech, " and ", Opt::Environment, ", and no list"];
        return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
    };
    let rate = fit.values.failure_at_most / HOURS_PER_FIT;
    let (name, count) = (block.name.get_ref().clone(), Count::or_one(block.count));
    budget.add(name, "logic", "none", count, [rate; 2]);
    Ok(())
}

fn add_logic(
    budget: &mut Budget,
    block: &Logic,
    analysis: Option<&Analysis>,
    mission_h: f64,
) -> Result<()> {
    let (name, count) = (block.name.get_ref(), Count::or_one(block.count));
    let triple = ("triple_control", block.triple_control.is_some());
    let design = match (analysis, block.rate) {
        (Some(analysis), None) if block.masking == Some(Counted::WorstCase) => {
            DesignRates::of(analysis, Masking::WorstCase)?
        }
        (Some(analysis), None) => DesignRates::of(analysis, Masking::Measured)?,
        (None, Some(rate)) => {
            refuse(&[("masking", block.masking.is_some()), triple], "a `result`")?;
            let nodes = vec![TmrNode::new(name, positive("rate", rate.0)?)];
            DesignRates { nodes, control_rate_per_h: 0.0 }
        }
        _ => {
            let cause = "a block has either a `result` or a `rate`";
            return Err(Error::new(ErrorKind::Syntax, cause, "give one of the two"));
        }
    };
    if block.protection != Some(LogicProtection::Tmr) {
        let keys = [
            ("recovery", block.recovery.is_some()),
            ("voter_rate", block.voter_rate.is_some()),
            triple,
        ];
        refuse(&keys, "`protection = \"tmr\"`")?;
        let rate = design.nodes.iter().fold(design.control_rate_per_h, |sum, n| sum + n.rate_per_h);
        budget.add(name.clone(), "logic", "none", count, [rate; 2]);
        return Ok(());
    }
    let voter_rate_per_h = block.voter_rate.map_or(0.0, |rate| rate.0);
    let (tmr, shared) = design.tripled(voter_rate_per_h, block.triple_control == Some(true));
    let recovery_h = block.recovery.map(|period| period.0);
    let figures = Tmr { recovery_h, ..tmr }.over(mission_h)?;
    budget.warn(name, figures.warnings);
    let rates = [figures.rate_per_h, figures.plain_rate_per_h];
    budget.add(name.clone(), "logic", &every("TMR", recovery_h), count, rates);
    if shared > 0.0 {
        budget.add(format!("{name} (clock and reset)"), "control", "none", count, [shared; 2]);
    }
    Ok(())
}

/// How many of `memory` there are. The black boxes that it stands for are marked.
fn instances<'a>(memory: &'a Memory, boxes: &mut [BlackBox<'a>]) -> Result<u64> {
    let Some(wanted) = &memory.black_box else { return Ok(Count::or_one(memory.count)) };
    if memory.count.is_some() {
        let cause = "the black boxes that match give the count";
        return Err(Error::new(ErrorKind::Syntax, cause, "remove `count`"));
    }
    let mut count = 0u64;
    for found in boxes.iter_mut().filter(|b| b.names.iter().any(|n| pattern::matches(wanted, n))) {
        if let Some(other) = found.model.replace(memory.name.get_ref()) {
            let cause = format!("`{other}` stands for the black box `{}` already", found.names[0]);
            return Err(Error::new(ErrorKind::Syntax, cause, "narrow one of the two patterns"));
        }
        count = count.saturating_add(found.count);
    }
    if count == 0 {
        let otherwise = match list(boxes.iter().map(|found| &found.names[0])) {
            all if all.is_empty() => "the results have none: remove `black_box`".to_owned(),
            all => format!("the black boxes are: {all}"),
        };
        let names = boxes.iter().flat_map(|found| &found.names).map(String::as_str);
        let remedy = did_you_mean(wanted, names, otherwise);
        let cause = format!("`{wanted}` matches no black box");
        return Err(Error::new(ErrorKind::NotFound, cause, remedy));
    }
    Ok(count)
}

fn add_memory(budget: &mut Budget, memory: &Memory, count: u64, mission_h: f64) -> Result<()> {
    let name = memory.name.get_ref();
    let Memory { words, data_bits, cell_rate, cell_area, flux, protection, period, .. } = memory;
    let has_upsets = words.or(*data_bits).is_some()
        || [cell_rate.is_some(), cell_area.is_some(), flux.is_some()].contains(&true)
        || protection.is_some()
        || period.is_some();
    if has_upsets || memory.permanent.is_none() {
        add_upsets(budget, memory, count, mission_h)?;
    }
    if let Some(table) = &memory.permanent {
        add_permanent(budget, format!("{name} (permanent)"), table, count, mission_h)?;
    }
    Ok(())
}

fn add_upsets(budget: &mut Budget, memory: &Memory, count: u64, mission_h: f64) -> Result<()> {
    let name = memory.name.get_ref();
    let words = memory.words.ok_or_else(|| missing("words"))?.0 as u64;
    let data_bits = memory.data_bits.ok_or_else(|| missing("data_bits"))?.0 as u64;
    let cell_rate = match (memory.cell_rate, memory.cell_area, memory.flux) {
        (Some(rate), None, None) => rate.0,
        (None, Some(area), Some(flux)) => area.0 * flux.0,
        _ => {
            let cause = "a memory has either a `cell_rate`, or a `cell_area` and a `flux`";
            return Err(Error::new(ErrorKind::Syntax, cause, "give the first, or the other two"));
        }
    };
    let (code, label) = match memory.protection {
        Some(MemoryProtection::SecDed) => (Code::SecDed, "SEC-DED"),
        _ => (Code::Hamming, "Hamming"),
    };
    let scrub = Scrub::new(words, data_bits, cell_rate, code)?;
    let (plain, period_h) = (scrub.unprotected_rate_per_h(), memory.period.map(|period| period.0));
    if matches!(memory.protection, None | Some(MemoryProtection::None)) {
        refuse(&[("period", period_h.is_some())], "a `protection` of \"hamming\" or \"sec-ded\"")?;
        budget.add(name.clone(), "memory", "none", count, [plain; 2]);
        return Ok(());
    }
    let rate = scrub.protected_rate_per_h(period_h.map_or(mission_h, |t| t.min(mission_h)))?;
    budget.warn(name, scrub.warnings(period_h, Some(mission_h)));
    let is_worse = rate > plain;
    budget.warn(name, is_worse.then(|| "with its code it fails more often than without".into()));
    budget.add(name.clone(), "memory", &every(label, period_h), count, [rate, plain]);
    Ok(())
}

fn add_permanent(
    budget: &mut Budget,
    name: String,
    table: &Permanent,
    count: u64,
    mission_h: f64,
) -> Result<()> {
    let rates = PermanentRates {
        total_per_h: table.rate.map(|rate| rate.0),
        cell_per_h: table.cell_rate.0,
        column_per_h: table.column_rate.map(|rate| rate.0),
        ..PermanentRates::default()
    };
    let array = MatchingMemory::new(table.rows.0 as u64, rates)?;
    let access_rate = table.access_rate.map(|rate| rate.0);
    let rate =
        array.mean_rate_per_h(mission_h, access_rate.map_or(Access::Frequent, Access::Exact))?;
    budget.warn(&name, array.access_warning(access_rate, mission_h));
    budget.add(name, "memory", "data matching", count, [rate, array.total_rate_per_h()]);
    Ok(())
}
