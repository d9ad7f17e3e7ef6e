//! `ionsight harden`.

mod sidecar;

use std::io::Write;
use std::path::{Path, PathBuf};

use self::sidecar::{FilesInUse, NAME_MAP, SCRIPT};
use super::campaign::PortFlags;
use super::choice::choice;
use super::copies::CopyFlags;
use super::measure::MeasureFlags;
use super::output::Destination;
use super::progress::with_bar;
use super::report_to::{NetlistReportFlags, Reporter};
use super::settings_file::Applied;
use super::timing::TimingFlags;
use ionsight::campaign_result::{CampaignStart, SiteKind};
use ionsight::config::{describe, parse_site_kind};
use ionsight::hardening::{Export, Hardening};
use ionsight::output::Batch;
use ionsight::{Campaign, Error, ErrorKind, Opt};
use ionsight::{HardenOptions, Hardened, NetlistFormat, Report, Result, Settings, Strategy, units};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist; logic that is no library cell is mapped first
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The netlist to write: a .v file, a flat .blif file, or - in place of the report
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Where to list the modules that had to be copied [default: OUT.names.csv, if there are any]
    #[arg(long, value_name = "FILE")]
    pub name_map: Option<PathBuf>,
    /// Where to write the don't-touch script [default: OUT.dont_touch.tcl, if cells need one]
    #[arg(long, value_name = "FILE")]
    pub dont_touch: Option<PathBuf>,
    #[command(flatten)]
    pub report: NetlistReportFlags<Hardening>,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    ports: PortFlags,
    #[command(flatten)]
    pub measure: MeasureFlags,
    #[command(flatten)]
    pub timing: TimingFlags,
    #[command(flatten)]
    copies: CopyFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// How to harden
    #[arg(long, default_value_t, value_parser = choice::<Strategy>())]
    pub strategy: Strategy,
    /// Triplicate every gate and register outside the clock and reset trees, with no budgets
    #[arg(long, conflicts_with_all = ["area_budget", "delay_budget"])]
    pub full: bool,
    /// By how much the area may grow; below 0%, it has to shrink
    #[arg(long, value_name = "PERCENT", default_value = percent(HardenOptions::default().area_budget), value_parser = budget, allow_hyphen_values = true)]
    pub area_budget: f64,
    /// By how much the longest path may grow; below 0%, it has to shrink
    #[arg(long, value_name = "PERCENT", default_value = percent(HardenOptions::default().delay_budget), value_parser = budget, allow_hyphen_values = true)]
    pub delay_budget: f64,
    /// Leave the instances alone whose path matches, such as 'u1/sync*', with all inside them
    #[arg(long, value_name = "PATTERN")]
    pub keep: Vec<String>,
    /// Add no cell whose name matches, such as '*_lp*'
    #[arg(long, value_name = "PATTERN")]
    pub dont_use: Vec<String>,
    /// Take registers with start values, which the hardened netlist will not have
    #[arg(long)]
    pub drop_start_values: bool,
    /// Multiplies the work that the search may do
    #[arg(long, value_name = "FACTOR", default_value_t = HardenOptions::default().effort)]
    pub effort: f64,
    /// The time for which to give the reliability, if rates are known [assumed: 1y]
    #[arg(long, value_name = "T", value_parser = |text: &str| units::DURATION.parse(text))]
    pub mission: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Campaigns")]
struct ProgramFlags {
    /// A result of `campaign` on this netlist, once for each program; its failures are the objective
    #[arg(long, value_name = "RESULT.json")]
    campaign: Vec<PathBuf>,
    /// The state in which the run of --vcd starts [default: initial]
    #[arg(long, value_parser = choice::<CampaignStart>())]
    start: Option<CampaignStart>,
    #[arg(long, help = describe(Opt::Sites), value_name = "KIND,...", value_delimiter = ',', value_parser = parse_site_kind)]
    sites: Vec<SiteKind>,
}

impl Arguments {
    fn options(&self, file: Option<&Applied>, settings: &Settings) -> Result<HardenOptions> {
        let (mut options, ProgramFlags { campaign, start, sites }) =
            (self.search.options(), &self.program);
        let own = &mut options.campaign;
        (own.start, own.sites, own.ports) =
            (start.unwrap_or_default(), sites.clone(), self.ports.ports());
        let ports = &own.ports;
        let typed = sites.len() + ports.observe.len() + ports.alarm.len() + ports.valid.len();
        let (workload, is_typed) = (&settings.workload, typed > 0 || start.is_some());
        let holds = workload.hold.len() > workload.yielding_holds;
        if is_typed && workload.vcd.is_none() || (is_typed || holds) && !campaign.is_empty() {
            let cause = "--start, --sites, --observe, --alarm, --valid and --hold are for the \
                         campaign of a trace; a result of `campaign` has its own";
            let remedy = "drop them, or give `--vcd FILE` and no `--campaign`";
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        file.inspect(|file| file.selection.apply_to_campaign(own));
        options.check()?;
        let read = |path: &PathBuf| Ok((path.clone(), Campaign::read(path)?));
        options.campaigns = campaign.iter().map(read).collect::<Result<_>>()?;
        Ok(options)
    }
}

/// A default budget as a user would type it. clap takes only static text.
fn percent(budget: f64) -> &'static str {
    format!("{}%", units::significant(100.0 * budget, 6)).leak()
}

fn budget(text: &str) -> Result<f64, String> {
    let (sign, size) = text.strip_prefix('-').map_or((1.0, text), |size| (-1.0, size));
    Ok(sign * units::PERCENTAGE.parse(size)?)
}

impl SearchFlags {
    fn options(&self) -> HardenOptions {
        let mut options = HardenOptions::default();
        options.strategy = self.strategy;
        options.full = self.full;
        options.area_budget = self.area_budget;
        options.delay_budget = self.delay_budget;
        options.keep.clone_from(&self.keep);
        options.dont_use.clone_from(&self.dont_use);
        options.drop_start_values = self.drop_start_values;
        options.effort = self.effort;
        options.mission_h = self.mission;
        options
    }
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<()> {
    let mut settings = Settings::default();
    arguments.timing.apply(&mut settings);
    arguments.copies.apply(&mut settings);
    let mut input = arguments.measure.apply(&arguments.files, file, &mut settings)?;
    let (mut options, output) = (arguments.options(file, &settings)?, &*arguments.output);
    for (path, campaign) in &options.campaigns {
        input.all_paths.push(path.clone());
        input.all_paths.extend(campaign.files.iter().map(|file| PathBuf::from(&file.path)));
    }
    for (path, _) in &mut options.campaigns {
        *path = super::caller::name_of(path).to_owned();
    }
    let format = if output == Path::new("-") {
        NetlistFormat::Verilog
    } else {
        NetlistFormat::of_path(output)?
    };
    Hardened::check_format(format)?;
    let inputs = input.all_paths.clone();
    let destination = Destination::new(Some(output), &inputs)?;
    let is_file = matches!(&destination, Destination::File(file) if !file.is_stream());
    let beside = is_file.then_some(output);
    let mut files = FilesInUse { inputs, outputs: vec![("netlist", output.to_owned())] };
    let map = files.claim(&NAME_MAP, arguments.name_map.as_deref(), beside)?;
    let script = files.claim(&SCRIPT, arguments.dont_touch.as_deref(), beside)?;
    let outputs: Vec<_> = files.outputs.iter().map(|(_, path)| &**path).collect();
    let reporter = arguments.report.open(&files.inputs, &outputs)?;

    input.options.editable = true;
    let netlist = input.read_any()?;
    let hardened = with_bar(|monitor| {
        settings.monitor = monitor;
        ionsight::harden(&netlist, &settings, &options)
    })?;
    super::warn_of_more(&hardened.report.warnings, &netlist);
    let Export { text, mut report, .. } = hardened.export(format, output)?;
    let is_verilog = format == NetlistFormat::Verilog;
    // An FPGA's tools go by the attributes.
    let has_protected = !hardened.protected.is_empty() && report.before.luts.is_none();
    let has_copies = !report.name_map.is_empty();
    let mut batch = Batch::default();
    let map_path = map.write(&mut batch, has_copies, &report.name_map_csv())?;
    let script_path =
        script.write(&mut batch, is_verilog && has_protected, &hardened.dont_touch_script())?;
    report.notes.extend(match map_path {
        Some(path) => Some(format!("the copies of modules are listed in {}", path.display())),
        None => has_copies.then(|| "modules were copied; list them with `--name-map FILE`".into()),
    });
    report.notes.extend(match script_path {
        Some(path) => Some(format!("source {} before any later optimization", path.display())),
        None if !has_protected => None,
        None => Some("no don't-touch script is written; add `--dont-touch FILE`".into()),
    });
    // Beside OUT.blif, such files are those of OUT.v.
    if is_verilog {
        let written: Vec<_> = map_path.into_iter().chain(script_path).collect();
        report.notes.extend(map.remove_stale(&mut batch, &written));
        report.notes.extend(script.remove_stale(&mut batch, &written));
    }

    // Whoever reads the report from standard output may open the netlist at once.
    let is_printed = |reporter: &&Reporter| matches!(reporter.destination, Destination::Stdout);
    if let Some(filed) = reporter.as_ref().filter(|reporter| !is_printed(reporter)) {
        filed.destination.write_in(&mut batch, |out| report.write_report(out, &filed.options))?;
    }
    destination.write_in(&mut batch, |out| out.write_all(text.as_bytes()))?;
    batch.commit()?;
    match &reporter {
        Some(printed) if is_printed(&printed) => printed.write(&report)?,
        _ if super::caller::keep(&report) => {}
        Some(_) => {}
        None => super::warn_all(&report.notes),
    }
    Ok(())
}
