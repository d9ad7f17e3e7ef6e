//! `ionsight harden`.

mod beside;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use self::beside::{Claims, NAME_MAP, SCRIPT};
use super::built::BuiltFlags;
use super::choice::choice;
use super::format::OfHardening;
use super::measure::MeasureFlags;
use super::output::{Batch, Destination};
use super::progress::Bar;
use crate::base::units;
use crate::harden::{self, harden_with_progress};
use crate::{
    Error, ErrorKind, HardenOptions, Hardened, ReadOptions, Result, Strategy, report, write,
};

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
    pub report: BuiltFlags<OfHardening>,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub measure: MeasureFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// How to harden
    #[arg(long, default_value_t, default_value_if("full", "true", "tmr"), value_parser = choice::<Strategy>())]
    pub strategy: Strategy,
    /// Triplicate every gate and register outside the clock and reset trees, with no budgets
    #[arg(long, conflicts_with_all = ["area_budget", "delay_budget"])]
    pub full: bool,
    /// By how much the area may grow; below 0%, it has to shrink
    #[arg(long, value_name = "PERCENT", default_value = "10%", value_parser = budget, allow_hyphen_values = true)]
    pub area_budget: f64,
    /// By how much the longest path may grow; below 0%, it has to shrink
    #[arg(long, value_name = "PERCENT", default_value = "10%", value_parser = budget, allow_hyphen_values = true)]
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
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    pub effort: f64,
    /// The time for which to give the reliability, if rates are known [assumed: 1y]
    #[arg(long, value_name = "T", value_parser = |text: &str| units::DURATION.parse(text))]
    pub mission: Option<f64>,
}

fn budget(text: &str) -> Result<f64, String> {
    let (sign, size) = text.strip_prefix('-').map_or((1.0, text), |size| (-1.0, size));
    Ok(sign * units::PERCENTAGE.parse(size)?)
}

impl SearchFlags {
    fn options(&self) -> HardenOptions {
        HardenOptions {
            strategy: self.strategy,
            full: self.full,
            area_budget: self.area_budget,
            delay_budget: self.delay_budget,
            keep: self.keep.clone(),
            dont_use: self.dont_use.clone(),
            drop_start_values: self.drop_start_values,
            effort: self.effort,
            mission_h: self.mission,
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let settings = arguments.measure.settings()?;
    let (options, output) = (arguments.search.options(), &*arguments.output);
    options.check()?;
    let format =
        if output == "-" { write::Format::Verilog } else { write::Format::of_path(output)? };
    if !matches!(format, write::Format::Verilog | write::Format::Blif) {
        let cause = format!("{} has no library cells", format.name());
        return Err(Error::new(
            ErrorKind::Options,
            cause,
            "give `-o` a name that ends in .v or .blif",
        ));
    }
    let inputs = arguments.measure.inputs(&arguments.files, &settings);
    let destination = Destination::new(Some(output), &inputs)?;
    let file = matches!(destination, Destination::File(_)).then_some(output);
    let mut claims = Claims { inputs, outputs: vec![("netlist", output.to_owned())] };
    let map = claims.claim(&NAME_MAP, arguments.name_map.as_deref(), file)?;
    let script = claims.claim(&SCRIPT, arguments.dont_touch.as_deref(), file)?;
    let outputs: Vec<_> = claims.outputs.iter().map(|(_, path)| &**path).collect();
    let target = arguments.report.target(&claims.inputs, &outputs)?;

    let reading = ReadOptions { editable: true, ..arguments.measure.read.options() };
    let input = crate::read(&arguments.files, &reading)?;
    input.warnings().iter().for_each(|warning| super::warn(warning));
    let Hardened { verilog: mut text, netlist, protected, protected_registers, mut report } = {
        let bar = Bar::new("");
        let progress = |units, done, planned| bar.count(units, done, planned);
        harden_with_progress(&input, &settings, &options, &progress)?
    };
    super::warn_of_more(&report.warnings, &input);
    if format == write::Format::Blif {
        let flat = write::render(&netlist, format)?;
        let again = crate::read::again(
            "hardened.blif",
            &flat.text,
            &flat.reading,
            netlist.library.as_ref(),
        );
        harden::prove(&netlist, &again?)?;
        report.notes.extend(flat.notes);
        (text, report.name_map) = (flat.text, Vec::new());
    }
    let (is_verilog, has_copies) = (format == write::Format::Verilog, !report.name_map.is_empty());
    let mut batch = Batch::default();
    let map_path =
        map.write(&mut batch, has_copies, |out| report::name_map_csv(out, &report.name_map))?;
    let script_path = script.write(&mut batch, is_verilog && !protected.is_empty(), |out| {
        out.write_all(report::dont_touch_script(&protected, &protected_registers).as_bytes())
    })?;
    report.notes.extend(match map_path {
        Some(path) => Some(format!("the copies of modules are listed in {}", path.display())),
        None => has_copies.then(|| "modules were copied; list them with `--name-map FILE`".into()),
    });
    report.notes.extend(match script_path {
        Some(path) => Some(format!("source {} before any later optimization", path.display())),
        None if protected.is_empty() => None,
        None => Some("no don't-touch script is written; add `--dont-touch FILE`".into()),
    });
    // Beside OUT.blif, such files are those of OUT.v.
    if is_verilog {
        let written: Vec<_> = map_path.into_iter().chain(script_path).collect();
        report.notes.extend(map.remove_stale(&mut batch, &written));
        report.notes.extend(script.remove_stale(&mut batch, &written));
    }
    report.set_output(output.display().to_string(), format);
    // Whoever reads the report from standard output may open the netlist at once.
    let (printed, filed) = match target {
        Some((form, Destination::Stdout)) => (Some(form), None),
        other => (None, other),
    };
    if let Some((form, target)) = &filed {
        batch.write(target, |out| form.write(out, &report))?;
    }
    batch.write(&destination, |out| out.write_all(text.as_bytes()))?;
    batch.commit()?;
    match printed {
        Some(form) => Destination::Stdout.write(|out| form.write(out, &report))?,
        None if filed.is_none() => report.notes.iter().for_each(|note| super::warn(note)),
        None => {}
    }
    Ok(ExitCode::SUCCESS)
}
