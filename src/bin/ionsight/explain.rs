//! `ionsight explain`.

use std::path::{Path, PathBuf};

use super::cycles::CycleFlags;
use super::measure::MeasureFlags;
use super::output::Destination;
use super::progress::with_bar;
use super::report_to::ReportFlags;
use super::settings_file::Applied;
use ionsight::explanation::Explanation;
use ionsight::{Error, ErrorKind, Result, Settings};

#[derive(clap::Args)]
pub struct Arguments {
    /// The net of a gate or a register, or its instance
    #[arg(value_name = "NET")]
    pub net: String,
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<String>,
    #[command(flatten)]
    pub report: ReportFlags<Explanation>,
    /// Write a Verilog testbench that replays the failure, and checks it
    #[arg(long, value_name = "FILE")]
    pub testbench: Option<PathBuf>,
    /// Put the design into the testbench's file, as is done for one that is not Verilog
    #[arg(long, requires = "testbench")]
    pub standalone: bool,
    #[command(flatten)]
    pub measure: MeasureFlags,
    #[command(flatten)]
    pub cycles: CycleFlags,
}

impl Arguments {
    /// The net may also come after the files.
    fn net_and_files(&self) -> (&String, Vec<&String>) {
        let mut words: Vec<&String> = [&self.net].into_iter().chain(&self.files).collect();
        let last = words.len() - 1;
        let is_last = Path::new(words[0]).is_file() && !Path::new(words[last]).exists();
        (words.remove(if is_last { last } else { 0 }), words)
    }
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<()> {
    let mut settings = Settings::default();
    settings.cycles = arguments.cycles.cycles(file);
    let (net, files) = arguments.net_and_files();
    let input = arguments.measure.apply(&files, file, &mut settings)?;
    let report = arguments.report.open(&input.all_paths)?;
    let testbench_path = arguments.testbench.as_deref();
    let testbench = Destination::new(testbench_path, &input.all_paths)?;
    if testbench_path == Some(arguments.report.output.as_deref().unwrap_or(Path::new("-"))) {
        let cause = "the report and the testbench would go to the same place";
        let remedy = "give `-o` and `--testbench` different files";
        return Err(Error::new(ErrorKind::Options, cause, remedy));
    }
    let netlist = input.read()?;
    let mut explanation = with_bar(|monitor| {
        settings.monitor = monitor;
        ionsight::explain(&netlist, net, &settings)
    })?;
    super::warn_of_more(&explanation.warnings, &netlist);
    if let Some(path) = testbench_path {
        match explanation.verilog_testbench(&netlist, arguments.standalone)? {
            Some(text) => {
                testbench.write_text(&text)?;
                explanation.testbench = Some(path.display().to_string());
            }
            None => super::warn("there is no failure to replay, so no testbench is written"),
        }
    }
    report.write(&explanation)
}
