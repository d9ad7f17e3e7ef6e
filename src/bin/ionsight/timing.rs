//! The flags of every command that times transients.

use std::path::PathBuf;

use ionsight::config::{describe, parse_current, parse_switch};
use ionsight::{Opt, Settings, units};

#[derive(clap::Args)]
#[command(next_help_heading = "Timing")]
pub struct TimingFlags {
    #[arg(long, help = describe(Opt::Timing), value_name = "on|off", value_parser = parse_switch)]
    timing: Option<bool>,
    #[arg(long, help = describe(Opt::Charge), value_name = "Q", value_parser = |text: &str| units::CHARGE.parse(text))]
    charge: Option<f64>,
    #[arg(long, help = describe(Opt::Current), value_name = "RISE,FALL", value_parser = parse_current)]
    current: Option<[f64; 2]>,
    #[arg(long, help = describe(Opt::Sdc), value_name = "FILE")]
    sdc: Option<PathBuf>,
    #[arg(long, help = describe(Opt::Spef), value_name = "FILE")]
    spef: Option<PathBuf>,
    #[arg(long, help = describe(Opt::Sdf), value_name = "FILE")]
    sdf: Option<PathBuf>,
}

impl TimingFlags {
    pub fn apply(&self, settings: &mut Settings) {
        (settings.timing, settings.charge_c, settings.current_s) =
            (self.timing, self.charge, self.current);
        [settings.sdc, settings.spef, settings.sdf] =
            [&self.sdc, &self.spef, &self.sdf].map(Clone::clone);
    }
}
