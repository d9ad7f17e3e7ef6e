//! `ionsight verify`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::choice::choice;
use super::format::Brief;
use super::input::ReadFlags;
use super::report_to::ReportTo;
use crate::synth::Specification;
use crate::verify::result::Equivalence;
use crate::verify::{EFFORT, Matching, Options, Outcome, verify};
use crate::{Error, Netlist, ReadOptions, Result, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// The first netlist: Verilog, BLIF, .bench or PLA, gzipped or not
    pub a: PathBuf,
    /// The second netlist
    pub b: PathBuf,
    /// How ports and registers are paired
    #[arg(long = "match", value_name = "BY", default_value = "name", value_parser = choice::<Matching>())]
    pub matching: Matching,
    /// Take all registers that are proved copies as one, marked or not
    #[arg(long)]
    pub merge_copies: bool,
    /// Let registers start at different values, as they may if a reset always comes first
    #[arg(long)]
    pub ignore_start: bool,
    /// Give up after the SAT solver has met this many conflicts
    #[arg(long, value_name = "N", default_value_t = EFFORT)]
    pub effort: u64,
    #[command(flatten)]
    pub report: ReportTo<Brief>,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let paths = [&arguments.a, &arguments.b];
    let (format, destination) = arguments.report.open(&arguments.read.inputs(&paths))?;
    let [(a, a_free), (b, b_free)] = read_both(paths, &arguments.read.options())?;
    let dont_cares = [a_free.as_ref(), b_free.as_ref()];
    let Arguments { matching, effort, merge_copies, ignore_start, .. } = *arguments;
    let options = Options { matching, effort, dont_cares, merge_copies, ignore_start };
    let mut verification = verify(&a, &b, &options)?;
    if !a.black_boxes.is_empty() || !b.black_boxes.is_empty() {
        verification.notes.push("what is inside black boxes is not compared".to_owned());
    }
    let equivalence = Equivalence::new([&a, &b], &options, verification);
    destination.write(|out| match format {
        Brief::Text => report::equivalence_text(out, &equivalence),
        Brief::Json => report::json(out, &equivalence),
    })?;
    let is_proved = equivalence.verification.outcome == Outcome::Proved;
    Ok(if is_proved { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// A design, and its don't-cares if it has any.
type Design = (Netlist, Option<Netlist>);

/// Reads both files. A flag may be meant for just one, as `--top` is beside a `.bench` file.
fn read_both(paths: [&PathBuf; 2], options: &ReadOptions) -> Result<[Design; 2]> {
    let (a, spared_a) = read_one(paths[0], options)?;
    let (b, spared_b) = read_one(paths[1], options)?;
    if let Some((_, error)) =
        spared_a.iter().find(|(flag, _)| spared_b.iter().any(|(other, _)| other == flag))
    {
        return Err(error.clone());
    }
    for (path, spared) in paths.iter().zip([spared_a, spared_b]) {
        for (flag, error) in spared {
            super::warn(&format!("{} is read without {flag} ({})", path.display(), error.cause()));
        }
    }
    a.0.warnings().iter().chain(b.0.warnings()).for_each(|warning| super::warn(warning));
    Ok([a, b])
}

/// The design, read without the flags that name nothing in it, and those flags with their errors.
fn read_one(path: &Path, options: &ReadOptions) -> Result<(Design, Vec<(String, Error)>)> {
    let (mut options, mut spared) = (options.clone(), Vec::<(String, Error)>::new());
    loop {
        let error = match Specification::read_reference(path, &options) {
            Ok(design) => return Ok((design, spared)),
            Err(error) => error,
        };
        let Some(flag) = spare(&mut options, error.cause()) else {
            // If the file does need the flag, its misspelling is the fault to report.
            return Err(spared.into_iter().next().map_or(error, |(_, first)| first));
        };
        spared.push((flag, error));
    }
}

/// Takes out of `options` the one flag that `cause` is about, and returns it as it was typed.
fn spare(options: &mut ReadOptions, cause: &str) -> Option<String> {
    let (flag, complaint) = cause.split_once(':')?;
    let is_blamed = |name: &String| complaint.contains(&format!("`{name}`"));
    let name = match flag {
        "--top" => options.top.take(),
        "--cut" => options.cut.extract_if(.., |net| is_blamed(net)).next(),
        "--driver" => options.drivers.extract_if(.., |(net, _)| is_blamed(net)).next().map(|d| d.0),
        "--black-box" => options.black_boxes.extract_if(.., |cell| is_blamed(cell)).next(),
        _ => None,
    };
    Some(format!("{flag} {}", name?))
}
