//! The flags that name a technology and environments.

use std::path::PathBuf;

use ionsight::config::describe;
use ionsight::{Environment, Error, ErrorKind, Opt, Result, Settings, Technology, message};

#[derive(clap::Args)]
pub struct ExposureFlags {
    #[arg(long, help = describe(Opt::Tech), value_name = "FILE")]
    pub tech: Option<PathBuf>,
    #[arg(long, value_name = "FILE|ground", help = describe(Opt::Environment))]
    pub environment: Vec<String>,
}

pub fn open_all(environments: &[String]) -> Result<Vec<Environment>> {
    environments.iter().map(|text| Environment::open(text)).collect()
}

impl ExposureFlags {
    /// Reads the files into `settings`.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        settings.technology = self.tech.as_ref().map(Technology::read).transpose()?;
        settings.environments = open_all(&self.environment)?;
        Ok(())
    }

    /// Refuses these flags for a `command` whose gates are not cells of a technology.
    pub fn refuse(&self, command: &str) -> Result<()> {
        if self.tech.is_none() && self.environment.is_empty() {
            return Ok(());
        }
        let example = vec![Opt::Flux.with("0.1/cm2/h"), Opt::SensitiveArea.with("20um2")];
        Err(Error::new(
            ErrorKind::Options,
            format!("`{command}` takes no `--tech` or `--environment`: its gates are all alike"),
            message!["use ", example, ", or give both to `analyze` on a netlist"],
        ))
    }
}
