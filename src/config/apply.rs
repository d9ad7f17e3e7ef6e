//! Parses the values of a settings file into the options of the library.

use std::fmt::Display;
use std::str::FromStr;

use strum::VariantArray;

use super::keys::{names, parse_driver, parse_level, parse_memory, parse_probability, parse_reach};
use super::keys::{parse_current, parse_site_kind, parse_stream, parse_switch, parse_temperature};
use super::{Entry, Selection};
use crate::base::wording::list;
use crate::campaign::result::CampaignStart;
use crate::{CampaignOptions, CharacterizeOptions, Faults, message, units};
use crate::{Cycles, Environment, Message, Opt, ReadOptions, Result, Settings, Technology};

impl Selection {
    /// Sets the values that the run takes, and reads the technology and the spectra that they name.
    ///
    /// Items of lists go before those that are there already. The caller's own holds and
    /// probabilities win over the file's on every source that both name.
    pub fn apply(&self, reading: &mut ReadOptions, settings: &mut Settings) -> Result<()> {
        if self.count(Opt::Cycles) > 0 {
            settings.cycles.get_or_insert(Cycles::new(1));
        }
        for entry in self.taken().rev() {
            entry.set(reading, settings).expect("each value was checked when the file was read");
        }
        let paths = |key| self.taken().filter(move |entry| entry.option == key).map(Entry::as_path);
        let blame = |error| self.blame(error);
        for path in paths(Opt::Tech) {
            settings.technology = Some(Technology::read(path).map_err(blame)?);
        }
        for (at, name) in paths(Opt::Environment).enumerate() {
            let environment = Environment::open(&name.to_string_lossy()).map_err(blame)?;
            settings.environments.insert(at, environment);
        }
        if self.count(Opt::Macro) > 0 {
            settings.workload.macros = self.macros();
        }
        settings.workload.yielding_holds += self.count(Opt::Hold);
        settings.workload.yielding_probabilities += self.count(Opt::Probability);
        settings.settings_file = Some(self.record());
        Ok(())
    }

    /// Sets the options of a campaign that the run takes. Items of lists go before those that are
    /// there already. A `start` that only `analyze` has is passed over.
    pub fn apply_to_campaign(&self, options: &mut CampaignOptions) {
        for entry in self.taken().rev() {
            entry.set_for_campaign(options).expect("each value was checked when the file was read");
        }
    }

    /// Likewise for a characterization.
    pub fn apply_to_characterization(&self, options: &mut CharacterizeOptions) {
        for entry in self.taken().rev() {
            entry.set_for_cells(options).expect("each value was checked when the file was read");
        }
    }
}

impl Entry {
    /// Parses the value into its option, if a characterization has one. The error is a remedy.
    fn set_for_cells(&self, options: &mut CharacterizeOptions) -> Result<(), Message> {
        let (option, text, path) = (self.option, &*self.text, self.as_path());
        match option {
            Opt::Spice => options.spice.insert(0, path.to_owned()),
            Opt::Liberty => options.liberty.insert(0, path.to_owned()),
            Opt::Corner => options.corner = Some(text.to_owned()),
            Opt::Cell => options.cells.insert(0, text.to_owned()),
            Opt::Supply => options.supply_v = Some(units::VOLTAGE.parse(text)?),
            Opt::Temperature => options.temperature_c = Some(parse_temperature(text)?),
            Opt::Current => options.current_s = Some(parse_current(text)?),
            Opt::Threads => options.threads = Some(count(option, text)?),
            _ => {}
        }
        Ok(())
    }

    /// Parses the value into its option, if a campaign has one. The error is a remedy.
    fn set_for_campaign(&self, options: &mut CampaignOptions) -> Result<(), Message> {
        let (option, text, path) = (self.option, &*self.text, self.as_path());
        match option {
            Opt::Observe => options.ports.observe.insert(0, text.to_owned()),
            Opt::Alarm => options.ports.alarm.insert(0, text.to_owned()),
            Opt::Valid => options.ports.valid.insert(0, parse_stream(text)?),
            Opt::Sites => options
                .sites
                .extend(text.split(',').map(parse_site_kind).collect::<Result<Vec<_>, _>>()?),
            Opt::Inject => options.faults = Faults::List(path.to_owned()),
            Opt::Injections => options.faults = Faults::Sample(count(option, text)?),
            Opt::Exhaustive => options.faults = Faults::Exhaustive,
            Opt::Precision => options.faults = Faults::Precision(units::PERCENTAGE.parse(text)?),
            Opt::Outcomes => options.outcomes = Some(path.to_owned()),
            Opt::Start => options.start = choice::<CampaignStart>(text).unwrap_or(options.start),
            _ => {}
        }
        Ok(())
    }

    /// Parses the value into its option, and reads no file. The error is a remedy.
    pub(super) fn set(
        &self,
        reading: &mut ReadOptions,
        settings: &mut Settings,
    ) -> Result<(), Message> {
        let (option, text, path) = (self.option, &*self.text, self.as_path());
        let (workload, mut unused) = (&mut settings.workload, Cycles::new(1));
        let cycles = settings.cycles.as_mut().unwrap_or(&mut unused);
        match option {
            Opt::MergeCopies => settings.merge_copies = true,
            Opt::Copies => settings.copies.insert(0, text.to_owned()),
            Opt::NotCopies => settings.not_copies.insert(0, text.to_owned()),
            Opt::Alarm => settings.alarm.insert(0, text.to_owned()),
            Opt::Def => settings.placement.def = Some(path.to_owned()),
            Opt::Lef => settings.placement.lef.insert(0, path.to_owned()),
            Opt::Reach => settings.placement.reach_um = Some(parse_reach(text)?),
            Opt::Top => reading.top = Some(text.to_owned()),
            Opt::Liberty => reading.liberty.insert(0, path.to_owned()),
            Opt::BlackBox => reading.black_boxes.insert(0, text.to_owned()),
            Opt::Cut => reading.cut.insert(0, text.to_owned()),
            Opt::Driver => reading.drivers.insert(0, parse_driver(text)?),
            Opt::Strike => settings.strike = Some(choice(text)?),
            Opt::Weight => settings.weight = Some(choice(text)?),
            Opt::Clock => settings.clock_hz = Some(units::FREQUENCY.parse(text)?),
            Opt::Pulse => settings.pulse_s = Some(units::PULSE_TIME.parse(text)?),
            Opt::LatchWindow => settings.latch_window_s = Some(units::PULSE_TIME.parse(text)?),
            Opt::Flux => settings.flux_per_cm2_h = Some(units::FLUX.parse(text)?),
            Opt::SensitiveArea => settings.sensitive_area_cm2 = Some(units::AREA.parse(text)?),
            // `Selection::apply` reads these, and only if the run takes them.
            Opt::Tech | Opt::Environment | Opt::Macro => {}
            Opt::Timing => settings.timing = Some(parse_switch(text)?),
            Opt::Charge => settings.charge_c = Some(units::CHARGE.parse(text)?),
            Opt::Current => settings.current_s = Some(parse_current(text)?),
            Opt::Sdc => settings.sdc = Some(path.to_owned()),
            Opt::Spef => settings.spef = Some(path.to_owned()),
            Opt::Sdf => settings.sdf = Some(path.to_owned()),
            Opt::Spice | Opt::Corner | Opt::Cell | Opt::Supply | Opt::Temperature => {
                self.set_for_cells(&mut CharacterizeOptions::default())?;
            }
            Opt::Method => settings.method = choice(text)?,
            Opt::Vectors => settings.vectors = Some(count(option, text)?),
            Opt::Precision => settings.precision = units::PERCENTAGE.parse(text)?,
            Opt::NodeBudget => settings.node_budget = Some(count(option, text)?),
            Opt::Seed => settings.seed = count(option, text)?,
            Opt::Threads => settings.threads = Some(count(option, text)?),
            Opt::Simd => settings.simd = Some(choice(text)?),
            Opt::Hold => workload.hold.insert(0, parse_level(text)?),
            Opt::Probability => workload.probability.insert(0, parse_probability(text)?),
            Opt::Saif => workload.saif = Some(path.to_owned()),
            Opt::Vcd => workload.vcd = Some(path.to_owned()),
            Opt::Scope => workload.scope = Some(text.to_owned()),
            Opt::TraceClock => workload.trace_clock = Some(text.to_owned()),
            Opt::Memory => workload.memory.insert(0, parse_memory(text)?),
            Opt::Cycles => cycles.count = count_u32(option, text)?,
            Opt::Start => cycles.start = choice(text)?,
            Opt::Reset => cycles.reset.insert(0, parse_level(text)?),
            Opt::WarmUp => cycles.warm_up = count_u32(option, text)?,
            // The other keys are a campaign's alone, and are only checked here.
            _ => self.set_for_campaign(&mut CampaignOptions::default())?,
        }
        Ok(())
    }
}

fn choice<T: VariantArray + Copy + Into<&'static str>>(text: &str) -> Result<T, String> {
    let found = names::<T>().iter().position(|&name| name == text);
    found.map(|at| T::VARIANTS[at]).ok_or_else(|| format!("give one of: {}", list(names::<T>())))
}

fn count<T: FromStr<Err: Display>>(option: Opt, text: &str) -> Result<T, Message> {
    text.parse().map_err(|why| out_of_range(option, why))
}

fn count_u32(option: Opt, text: &str) -> Result<u32, Message> {
    let number: i64 = count(option, text)?;
    let why = format!("{number} is not in 0..={}", u32::MAX);
    number.try_into().map_err(|_| out_of_range(option, why))
}

fn out_of_range(option: Opt, why: impl Display) -> Message {
    message!["give a whole number in the range of ", option, format!(": {why}")]
}
