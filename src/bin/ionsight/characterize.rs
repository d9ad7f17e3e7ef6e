//! `ionsight characterize`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::output::Destination;
use super::progress::with_bar;
use super::settings_file::Applied;
use ionsight::config::{describe, parse_current, parse_temperature};
use ionsight::wording::{counted, printable};
use ionsight::{Characterization, CharacterizeOptions, Error, ErrorKind, Opt, Result, units};

#[derive(clap::Args)]
pub struct Arguments {
    /// Write the technology file here instead of to standard output
    #[arg(short, long, value_name = "TECH.toml")]
    output: Option<PathBuf>,
    #[command(flatten)]
    cells: CellFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cells")]
struct CellFlags {
    #[arg(long, help = describe(Opt::Spice), required = true, num_args = 1.., value_name = "FILE")]
    spice: Vec<PathBuf>,
    #[arg(long, help = describe(Opt::Liberty), required = true, value_name = "LIB")]
    liberty: Vec<PathBuf>,
    #[arg(long, help = describe(Opt::Corner), value_name = "SECTION")]
    corner: Option<String>,
    #[arg(long, help = describe(Opt::Cell), value_name = "PATTERN")]
    cell: Vec<String>,
    #[arg(long, help = describe(Opt::Supply), value_name = "V", value_parser = |text: &str| units::VOLTAGE.parse(text))]
    supply: Option<f64>,
    #[arg(long, help = describe(Opt::Temperature), value_name = "C", allow_negative_numbers = true, value_parser = parse_temperature)]
    temperature: Option<f64>,
    #[arg(long, help = describe(Opt::Current), value_name = "RISE,FALL", value_parser = parse_current)]
    current: Option<[f64; 2]>,
    #[arg(long, help = describe(Opt::Threads), value_name = "N")]
    threads: Option<NonZeroUsize>,
}

/// A file that cannot be read may have entries of its user, so it is not replaced.
fn text_to_keep(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).map_err(|why| {
        let cause = format!("cannot keep the entries of {}: {why}", path.display());
        Error::new(ErrorKind::Io, cause, "save it as UTF-8 or move it away, and run this again")
    })
}

pub fn run(Arguments { output, cells }: &Arguments, file: Option<&Applied>) -> Result<()> {
    let mut options = CharacterizeOptions::default();
    (options.spice, options.liberty) = (cells.spice.clone(), cells.liberty.clone());
    (options.corner, options.cells) = (cells.corner.clone(), cells.cell.clone());
    (options.supply_v, options.temperature_c) = (cells.supply, cells.temperature);
    (options.current_s, options.threads) = (cells.current, cells.threads);
    file.inspect(|file| file.selection.apply_to_characterization(&mut options));
    let destination =
        Destination::new(output.as_deref(), &[&options.spice[..], &options.liberty].concat())?;
    options.checkpoint = destination.checkpoint(output.as_deref());
    let found = with_bar(|monitor| {
        options.monitor = monitor;
        ionsight::characterize(&options)
    })?;
    let old = output.as_deref().filter(|path| path.is_file()).map(text_to_keep).transpose()?;
    let old = old.unwrap_or_default();
    let own = old.split_once(Characterization::OWN_ENTRIES).map_or("\n", |parts| parts.1);
    destination.write_text(&[found.text.trim_end(), own].concat())?;
    // The work is kept until its result is.
    _ = options.checkpoint.map(std::fs::remove_file);
    found.notes.iter().for_each(|note| super::tell(format_args!("note: {}", printable(note))));
    super::tell(format_args!("characterized {}", counted(found.cells.len(), "cell")));
    Ok(())
}
