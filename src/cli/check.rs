//! `ionsight check`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::format::Format;
use super::input::ReadFlags;
use super::progress::Bar;
use super::report_to::ReportTo;
use crate::base::wording::list;
use crate::verify::result::WeakPoints;
use crate::verify::{Copies, EFFORT, Upsets, clock_note};
use crate::{Result, Workload, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The cycles within which an upset has to be gone, its own included
    #[arg(long, value_name = "H", default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=64))]
    pub cycles: u8,
    /// Take all registers that are proved copies as equal at the start, marked or not
    #[arg(long)]
    pub merge_copies: bool,
    /// Keep an input at one level, such as a scan enable
    #[arg(long, value_name = "NET=0|1", value_parser = super::workload::level)]
    pub hold: Vec<(String, bool)>,
    /// How many of the first holds a settings file gave
    #[arg(long, hide = true, default_value_t = 0)]
    pub settings_hold: usize,
    /// Do not fail for the points whose net or instance matches, such as '*__vote*'
    #[arg(long, value_name = "PATTERN")]
    pub allow: Vec<String>,
    /// Give up after the SAT solver has met this many conflicts
    #[arg(long, value_name = "N", default_value_t = EFFORT)]
    pub effort: u64,
    #[command(flatten)]
    pub report: ReportTo<Format>,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let cycles = usize::from(arguments.cycles);
    let (format, destination) = arguments.report.open(&arguments.read.inputs(&arguments.files))?;
    let netlist = &arguments.read.read(&arguments.files)?;
    let copies = Copies::of(netlist, arguments.merge_copies);
    let mut workload = Workload::default();
    workload.hold.clone_from(&arguments.hold);
    workload.yielding_holds = arguments.settings_hold;
    let held = &workload.bind(&copies.merged(), 1)?.held;
    let effects = {
        let (bar, leaders) = (Bar::new("sites"), &copies.leaders());
        let upsets = Upsets { netlist, leaders, held, cycles, effort: arguments.effort };
        upsets.effects(&|done, planned| bar.update(done, planned))
    };
    let mut points = WeakPoints::new(netlist, cycles, &effects, &arguments.allow);
    points.warnings.extend(copies.warning());
    points
        .warnings
        .extend((!arguments.merge_copies).then(|| copies.advice("--merge-copies")).flatten());
    super::warn_of_more(&points.warnings, netlist);
    points.notes.extend(copies.note());
    if !arguments.hold.is_empty() {
        let levels =
            arguments.hold.iter().map(|(net, level)| format!("{net}={}", u8::from(*level)));
        points.notes.push(format!("the proofs hold while {}", list(levels)));
    }
    points.notes.extend(clock_note(netlist, held));
    if !netlist.black_boxes.is_empty() {
        points.notes.push("upsets inside black boxes are not checked".to_owned());
    }
    destination.write(|out| match format {
        Format::Text => report::weak_points_text(out, &points),
        Format::Json => report::json(out, &points),
        Format::Csv => report::weak_points_csv(out, &points),
    })?;
    let passes = points.points.iter().all(|point| point.allowed);
    Ok(if passes { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
