//! Makes the campaigns to run of the results that the user gave, once they are known to be of this
//! design and of the files as they are now.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::analysis::result::{FileDigest, Quantity};
use crate::base::file::{self, FileKind, InputFile};
use crate::campaign::result::{Campaign, CampaignStart, Classes, Selection};
use crate::harden::{HardenOptions, Strategy};
use crate::workload::Workload;
use crate::{
    CampaignOptions, Environment, Error, ErrorKind, Faults, Netlist, ObservedPorts, Opt, Result,
    Settings, Technology, message,
};

/// A campaign to run on each design.
pub struct Request {
    pub result: Option<String>,
    pub settings: Settings,
    pub options: CampaignOptions,
    /// The outcomes that are known already, by the nets of the registers.
    pub registers: FxHashMap<String, Classes>,
}

/// One request for each result, and one for a trace that no result has. `settings` takes on what
/// they have and it lacks: rates, and a workload. There is a warning if the trace is fit for an
/// analysis alone.
pub fn requests(
    input: &Netlist,
    settings: &mut Settings,
    options: &HardenOptions,
) -> Result<(Vec<Request>, Option<String>)> {
    let mut all: Vec<Request> = Vec::new();
    for (at, (path, campaign)) in options.campaigns.iter().enumerate() {
        check_design(input, path, campaign)?;
        options.campaigns[..at].iter().try_for_each(|other| check_pair(path, campaign, other))?;
        adopt_model(settings, path, campaign)?;
    }
    for (path, campaign) in &options.campaigns {
        all.push(Request::of(input, settings, path, campaign)?);
    }
    let trace = settings.workload.vcd.as_ref();
    let is_new = |trace: &PathBuf| {
        let traces: Vec<_> = all.iter().filter_map(|it| it.settings.workload.vcd.clone()).collect();
        !crate::base::output::is_among(trace, &traces)
    };
    if trace.is_some_and(is_new) && !input.registers.is_empty() {
        let like = all.first().map_or(&options.campaign, |first| &first.options);
        let CampaignOptions { start, ports, sites, .. } = like.clone();
        ports.resolve(input)?;
        match settings.workload.golden(input, start == CampaignStart::Zero, &settings.monitor) {
            Ok(_) => {}
            Err(error) if !all.is_empty() || options.strategy == Strategy::Detect => {
                return Err(error);
            }
            Err(error) => {
                settings.monitor.check()?;
                let lead =
                    "no campaign can be run, so this counts captured errors, and not failures";
                return Ok((all, Some(format!("{lead}: {}", error.cause()))));
            }
        }
        let options = CampaignOptions { start, ports, sites, ..Default::default() };
        let (settings, registers) = (settings.clone(), FxHashMap::default());
        all.push(Request { result: None, settings, options, registers });
    } else if let (None, None, Some(first)) = (trace, &settings.workload.saif, all.first()) {
        settings.workload = first.settings.workload.clone();
    }
    Ok((all, None))
}

fn refusal(path: &Path, cause: &str, remedy: impl Into<crate::Message>) -> Error {
    Error::new(ErrorKind::Mismatch, format!("{} {cause}", path.display()), remedy).in_file(path)
}

const AGAIN: &str = "run `ionsight campaign` again, on the files that are to be hardened";

fn check_design(input: &Netlist, path: &Path, campaign: &Campaign) -> Result<()> {
    let libraries = input.library.as_ref().map_or(0, |library| library.files().len());
    let own = &input.files[..input.files.len().saturating_sub(libraries)];
    let theirs = campaign.files.iter().filter(|it| campaign.settings.netlists.contains(&it.path));
    let is_same = BTreeSet::from_iter(own.iter().map(|file| &file.sha256))
        == BTreeSet::from_iter(theirs.map(|file| &file.sha256));
    let name = &campaign.design.name;
    if !is_same || name != input.name() {
        let files = campaign.settings.netlists.join(", ");
        let cause = format!("is a campaign of another netlist: `{name}` as {files} had it");
        return Err(refusal(path, &cause, AGAIN));
    }
    let is_read = |file: &&FileDigest| input.files.iter().any(|own| own.sha256 == file.sha256);
    let mut theirs =
        campaign.files.iter().filter(|it| campaign.settings.liberty.contains(&it.path));
    if let Some(library) = theirs.find(|file| !is_read(file)) {
        return Err(changed(path, &library.path));
    } else if campaign.method.kind == Selection::Listed {
        let remedy = message!["run the campaign without ", Opt::Inject];
        return Err(refusal(path, "counts listed injections, which give no rate", remedy));
    }
    Ok(())
}

/// The objective is a mean, so its campaigns must be of different programs and of the same sites.
fn check_pair(path: &Path, campaign: &Campaign, (name, other): &(PathBuf, Campaign)) -> Result<()> {
    let program = |of: &Campaign| {
        let images = of.settings.memory.iter().map(|(_, image)| image);
        let paths = Vec::from_iter(images.chain([&of.settings.vcd]));
        let files =
            of.files.iter().filter(|it| paths.iter().any(|path| path.starts_with(&it.path)));
        let files = BTreeSet::from_iter(files.map(|file| file.sha256.clone()));
        (files, of.settings.scope.clone(), of.settings.held.clone())
    };
    let what = if campaign.settings.sites != other.settings.sites {
        "strikes other kinds of site than"
    } else if program(campaign) == program(other) {
        "is of the same program as"
    } else {
        return Ok(());
    };
    let remedy = message!["give one campaign for each program, all with the same ", Opt::Sites];
    Err(refusal(path, &format!("{what} {}", name.display()), remedy))
}

/// A path that `result` records: as it is if that exists, and else from the result's own folder.
fn located(result: &Path, recorded: &str) -> PathBuf {
    let beside = result.with_file_name("").join(recorded);
    // An image may have an address after its name.
    let file = recorded.rsplit_once('@').map_or(recorded, |(file, _)| file);
    let is_there = |folder: &Path| folder.join(recorded).exists() || folder.join(file).exists();
    if !is_there(Path::new("")) && is_there(&result.with_file_name("")) {
        beside
    } else {
        recorded.into()
    }
}

fn changed(path: &Path, file: &str) -> Error {
    refusal(path, &format!("was made with another {file}"), AGAIN)
}

/// Gives `settings` the physical values of a campaign, where it has none of its own.
fn adopt_model(settings: &mut Settings, path: &Path, campaign: &Campaign) -> Result<()> {
    let used = &campaign.settings;
    let given = |value: Option<Quantity>| value.filter(|it| !it.assumed).map(|it| it.value);
    settings.clock_hz = settings.clock_hz.or(given(Some(used.clock_hz)));
    settings.pulse_s = settings.pulse_s.or(given(Some(used.pulse_s)));
    settings.latch_window_s = settings.latch_window_s.or(given(used.latch_window_s));
    settings.sensitive_area_cm2 = settings.sensitive_area_cm2.or(given(used.sensitive_area_cm2));
    settings.strike.get_or_insert(used.strike);
    settings.weight = settings.weight.or((!used.liberty.is_empty()).then_some(used.weight));
    if let (None, Some(file)) = (&settings.technology, &used.technology) {
        let technology = Technology::read(located(path, &file.path))?;
        if technology.used().entries_sha256 != file.entries_sha256 {
            return Err(changed(path, &file.path));
        }
        settings.technology = Some(technology);
    }
    let has_own =
        settings.timing.is_some() || settings.sdc.is_some() || settings.timed_option().is_some();
    if !has_own && (used.timing.is_some() || !settings.has_rates()) {
        settings.timing = Some(used.timing.is_some());
    }
    if let Some(timing) = used.timing.as_ref().filter(|_| !has_own) {
        settings.charge_c = given(timing.charge_c);
        let [rise, fall] = timing.current_s.map(|time| given(Some(time)));
        settings.current_s = settings.current_s.or(rise.zip(fall).map(Into::into));
        let files = [
            (&mut settings.sdc, &timing.sdc),
            (&mut settings.spef, &timing.spef),
            (&mut settings.sdf, &timing.sdf),
        ];
        for (own, file) in files.into_iter().filter_map(|(own, file)| Some((own, file.as_ref()?))) {
            let found = own.insert(located(path, &file.path));
            if InputFile::of("", &file::bytes(found, FileKind::Data("timing"))?).sha256
                != file.sha256
            {
                return Err(changed(path, &file.path));
            }
        }
    }
    if !settings.has_rates() {
        settings.flux_per_cm2_h = used.flux_per_cm2_h.map(|flux| flux.value);
        for each in used.environments.iter().skip(usize::from(used.flux_per_cm2_h.is_some())) {
            let environment = Environment::open(&located(path, &each.name).to_string_lossy())?;
            if environment.used().sha256 != each.sha256 {
                return Err(changed(path, &each.name));
            }
            settings.environments.push(environment);
        }
    }
    Ok(())
}

impl Request {
    fn of(input: &Netlist, settings: &Settings, path: &Path, campaign: &Campaign) -> Result<Self> {
        let used = campaign.settings.clone();
        if used.placement.is_some() {
            let remedy = message![
                "run it without ",
                Opt::Def,
                ", since a hardened netlist has no placement yet"
            ];
            return Err(refusal(path, "is a campaign on a placed design", remedy));
        }
        let mut workload = Workload::default();
        workload.vcd = Some(located(path, &used.vcd));
        (workload.scope, workload.trace_clock) = (used.scope, used.trace_clock);
        workload.hold = used.held.into_iter().map(|held| (held.net, held.value == 1)).collect();
        let images = used.memory.into_iter().map(|(name, image)| (name, located(path, &image)));
        (workload.memory, workload.macros) = (images.collect(), used.macros.unwrap_or_default());

        let is_zero = used.start == CampaignStart::Zero;
        for file in workload.golden(input, is_zero, &settings.monitor)?.files {
            if !campaign.files.iter().any(|known| known.sha256 == file.sha256) {
                return Err(changed(path, &file.path));
            }
        }
        let ports = ObservedPorts { observe: used.observe, alarm: used.alarm, valid: used.valid };
        let (start, sites, faults) = (used.start, used.sites, Faults::Auto);
        let rows = campaign.registers.iter().map(|row| (row.net.clone(), row.figures.classes));
        Ok(Self {
            result: Some(path.display().to_string()),
            settings: Settings { workload, ..settings.clone() },
            options: CampaignOptions { start, ports, sites, faults, ..Default::default() },
            registers: rows.collect(),
        })
    }
}
