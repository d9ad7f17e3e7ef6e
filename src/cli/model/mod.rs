//! `ionsight model`: closed formulas, a file for each.

mod fan_in;

use std::process::ExitCode;

use crate::Result;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    model: Model,
}

#[derive(clap::Subcommand)]
enum Model {
    /// Tabulate the sensitivity of a sum of products over the fan-in of its gates
    FanIn(fan_in::Arguments),
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    match &arguments.model {
        Model::FanIn(arguments) => fan_in::run(arguments),
    }
}

fn positive(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("give a whole number from 1 up")
}
