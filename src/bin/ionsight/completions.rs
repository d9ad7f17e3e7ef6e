//! `ionsight completions`.

use std::io::Write;

use clap::builder::Resettable;
use clap::{Command, Id};
use clap_complete::Shell;

use super::output::Destination;
use ionsight::Result;

#[derive(clap::Args)]
#[command(arg_required_else_help = true)]
pub struct Arguments {
    /// The shell that is to read the script
    pub shell: Shell,
}

pub fn run(arguments: &Arguments, program: Command) -> Result<()> {
    // The generator panics if it cannot write, as to a pipe that was closed.
    let (mut script, name) = (Vec::new(), program.get_name().to_owned());
    clap_complete::generate(arguments.shell, &mut visible(&program), name, &mut script);
    Destination::Stdout.write(|out| out.write_all(&script))
}

/// `command` without its hidden flags, which the generator would offer and clap cannot remove.
fn visible(command: &Command) -> Command {
    let name: &'static str = command.get_name().to_owned().leak();
    let flags = || command.get_arguments().filter(|flag| !flag.is_hide_set());
    let is_kept = |id: &&Id| flags().any(|flag| flag.get_id() == *id);
    let groups = command.get_groups().map(|group| {
        group.clone().arg(Resettable::Reset).args(group.get_args().filter(is_kept).cloned())
    });
    Command::new(name)
        .about(Resettable::from(command.get_about().cloned()))
        .version(command.get_version().and(Some(env!("CARGO_PKG_VERSION"))))
        .args(flags().cloned())
        .groups(groups)
        .subcommands(command.get_subcommands().map(visible))
}
