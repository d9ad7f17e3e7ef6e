//! `ionsight man`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::output::{Destination, NO_FILES};
use ionsight::{Error, ErrorKind, Result};

const EXIT_CODES: [(&str, &str); 3] =
    [("0", "Done."), ("1", "A check that was asked for failed."), ("2", "Bad input or usage.")];

#[derive(clap::Args)]
pub struct Arguments {
    /// The command whose page to print, such as `analyze` or `model tmr` [default: ionsight itself]
    #[arg(value_name = "COMMAND")]
    pub words: Vec<String>,
    /// Write the page of every command into this folder, which is made if it is missing
    #[arg(short, long, value_name = "FOLDER", conflicts_with = "words")]
    pub output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, program: Command) -> Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    match &arguments.output {
        Some(folder) if folder != Path::new("-") => {
            std::fs::create_dir_all(folder).map_err(|error| {
                let cause = format!("cannot make the folder {}: {error}", folder.display());
                Error::new(ErrorKind::Io, cause, "give `-o` a folder that is writable")
            })?;
            write_all(&program, folder)
        }
        _ => write(arguments.words.iter().try_fold(&program, below)?, &Destination::Stdout),
    }
}

fn below<'a>(command: &'a Command, name: &String) -> Result<&'a Command> {
    command.find_subcommand(name).ok_or_else(|| {
        let parent = command.get_bin_name().unwrap_or(command.get_name());
        let cause = format!("`{parent}` has no command `{name}`");
        Error::new(ErrorKind::NotFound, cause, format!("see `{parent} --help`"))
    })
}

/// Writes the pages of `command` and of all below it.
fn write_all(command: &Command, folder: &Path) -> Result<()> {
    let path = folder.join(Man::new(command.clone()).get_filename());
    write(command, &Destination::new(Some(&path), NO_FILES)?)?;
    command.get_subcommands().try_for_each(|command| write_all(command, folder))
}

fn write(command: &Command, destination: &Destination) -> Result<()> {
    let page = Man::new(command.clone()).source(concat!("ionsight ", env!("CARGO_PKG_VERSION")));
    let mut exit_status = Roff::new();
    exit_status.control("SH", ["EXIT STATUS"]);
    for (code, meaning) in EXIT_CODES {
        exit_status.control("TP", []).text([roman(code)]).text([roman(meaning)]);
    }
    destination.write(|out| {
        page.render(out)?;
        out.write_all(exit_status.to_roff().as_bytes())
    })
}
