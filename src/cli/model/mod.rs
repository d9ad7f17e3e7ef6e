//! `ionsight model`: closed formulas, a file for each.

mod dose;
mod fan_in;
mod memory;
mod parameters;
mod rate;
mod remarks;
mod scrub;
mod study;
mod sweep;
mod system;
mod tmr;

use std::process::ExitCode;

use crate::Result;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    pub model: Model,
}

#[derive(clap::Subcommand)]
enum Model {
    /// Tabulate the sensitivity of a sum of products over the fan-in of its gates
    FanIn(fan_in::Arguments),
    /// Give one cell's upset rate in an environment, from its Weibull curve
    Rate(rate::Arguments),
    /// Find what triple modular redundancy with periodic recovery buys
    Tmr(tmr::Arguments),
    /// Find what a Hamming code with regeneration buys a memory
    Scrub(scrub::Arguments),
    /// Find the life of a memory that matches data to its permanently failed cells
    Memory(memory::Arguments),
    /// Find the health of a gate, or of a netlist's outputs, under total dose
    Dose(Box<dose::Arguments>),
    /// Add up logic and memories to the reliability of a mission
    System(system::Arguments),
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    match &arguments.model {
        Model::FanIn(arguments) => fan_in::run(arguments),
        Model::Rate(arguments) => rate::run(arguments),
        Model::Tmr(arguments) => tmr::run(arguments),
        Model::Scrub(arguments) => scrub::run(arguments),
        Model::Memory(arguments) => memory::run(arguments),
        Model::Dose(arguments) => dose::run(arguments),
        Model::System(arguments) => system::run(arguments),
    }
}
