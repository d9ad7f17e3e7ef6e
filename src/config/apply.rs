//! Copies the values of a settings file into the options of the library.

use super::{Selection, Setting};
use crate::{Cycles, Environment, Opt, ReadOptions, Result, Settings, Technology};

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
            set(entry.setting.clone(), reading, settings).map_err(|error| self.blame(error))?;
        }
        settings.workload.yielding_holds += self.count(Opt::Hold);
        settings.workload.yielding_probabilities += self.count(Opt::Probability);
        settings.settings_file = Some(self.record());
        Ok(())
    }
}

fn set(setting: Setting, reading: &mut ReadOptions, settings: &mut Settings) -> Result<()> {
    let (workload, mut unused) = (&mut settings.workload, Cycles::new(1));
    let cycles = settings.cycles.as_mut().unwrap_or(&mut unused);
    match setting {
        Setting::MergeCopies => settings.merge_copies = true,
        Setting::Top(name) => reading.top = Some(name),
        Setting::Liberty(path) => reading.liberty.insert(0, path),
        Setting::BlackBox(cell) => reading.black_boxes.insert(0, cell),
        Setting::Cut(net) => reading.cut.insert(0, net),
        Setting::Driver(driver) => reading.drivers.insert(0, driver),
        Setting::Strike(strike) => settings.strike = Some(strike),
        Setting::Weight(weight) => settings.weight = Some(weight),
        Setting::Clock(hz) => settings.clock_hz = Some(hz),
        Setting::Pulse(seconds) => settings.pulse_s = Some(seconds),
        Setting::LatchWindow(seconds) => settings.latch_window_s = Some(seconds),
        Setting::Flux(flux) => settings.flux_per_cm2_h = Some(flux),
        Setting::SensitiveArea(cm2) => settings.sensitive_area_cm2 = Some(cm2),
        Setting::Tech(path) => settings.technology = Some(Technology::read(path)?),
        Setting::Environment(text) => settings.environments.insert(0, Environment::open(&text)?),
        Setting::Method(method) => settings.method = method,
        Setting::Vectors(count) => settings.vectors = Some(count),
        Setting::Precision(share) => settings.precision = share,
        Setting::NodeBudget(count) => settings.node_budget = Some(count),
        Setting::Seed(seed) => settings.seed = seed,
        Setting::Threads(count) => settings.threads = Some(count),
        Setting::Simd(path) => settings.simd = Some(path),
        Setting::Hold(hold) => workload.hold.insert(0, hold),
        Setting::Probability(probability) => workload.probability.insert(0, probability),
        Setting::Saif(path) => workload.saif = Some(path),
        Setting::Vcd(path) => workload.vcd = Some(path),
        Setting::Scope(scope) => workload.scope = Some(scope),
        Setting::TraceClock(net) => workload.trace_clock = Some(net),
        Setting::Cycles(count) => cycles.count = count,
        Setting::Start(start) => cycles.start = start,
        Setting::Reset(reset) => cycles.reset.insert(0, reset),
        Setting::WarmUp(count) => cycles.warm_up = count,
    }
    Ok(())
}
