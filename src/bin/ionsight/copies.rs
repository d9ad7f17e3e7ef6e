//! The flags that say which ports and registers are copies, and where the cells are.

use std::path::PathBuf;

use ionsight::config::{describe, parse_reach};
use ionsight::{Opt, Settings};

#[derive(clap::Args)]
#[command(next_help_heading = "Copies")]
pub struct CopyFlags {
    #[arg(long, help = describe(Opt::MergeCopies))]
    merge_copies: bool,
    #[arg(long, help = describe(Opt::Copies), value_name = "A,B,C")]
    copies: Vec<String>,
    #[arg(long, help = describe(Opt::NotCopies), value_name = "PATTERN")]
    not_copies: Vec<String>,
}

impl CopyFlags {
    pub fn apply(&self, settings: &mut Settings) {
        settings.merge_copies = self.merge_copies;
        (settings.copies, settings.not_copies) = (self.copies.clone(), self.not_copies.clone());
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Placement")]
pub struct PlacementFlags {
    #[arg(long, help = describe(Opt::Def), value_name = "FILE")]
    def: Option<PathBuf>,
    #[arg(long, help = describe(Opt::Lef), value_name = "FILE", num_args = 1..)]
    lef: Vec<PathBuf>,
    #[arg(long, help = describe(Opt::Reach), value_name = "LENGTH", value_parser = parse_reach)]
    reach: Option<f64>,
}

impl PlacementFlags {
    pub fn apply(&self, settings: &mut Settings) {
        let placement = &mut settings.placement;
        (placement.def, placement.lef, placement.reach_um) =
            (self.def.clone(), self.lef.clone(), self.reach);
    }
}
