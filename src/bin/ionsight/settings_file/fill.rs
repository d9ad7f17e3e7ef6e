//! Puts the values of a settings file into the parsed arguments of a command.
//!
//! Values that a typed flag overrides were left out already. Items of a list go before the typed
//! ones, in the order of the file.

use super::Applied;
use crate::cycles::CycleFlags;
use crate::input::ReadFlags;
use crate::measure::{MeasureFlags, ModelFlags};
use crate::model::Fillable;
use crate::{Command, analyze};
use ionsight::Opt;
use ionsight::config::Setting;

impl Applied {
    pub fn fill(&self, command: &mut Command) {
        match command {
            Command::Analyze(arguments) => self.fill_analyze(arguments),
            Command::Explain(arguments) => {
                self.fill_measure(&mut arguments.measure);
                self.fill_cycles(&mut arguments.cycles);
            }
            Command::Synth(arguments) => self.fill_measure(&mut arguments.measure),
            Command::Harden(arguments) => self.fill_measure(&mut arguments.measure),
            Command::Check(arguments) => {
                self.fill_reading(&mut arguments.read);
                arguments.merge_copies |= self.selection.count(Opt::MergeCopies) > 0;
                arguments.settings_hold = self.selection.count(Opt::Hold);
                for setting in self.last_to_first() {
                    if let Setting::Hold(hold) = setting {
                        arguments.hold.insert(0, hold);
                    }
                }
            }
            Command::Verify(arguments) => {
                self.fill_reading(&mut arguments.read);
                arguments.merge_copies |= self.selection.count(Opt::MergeCopies) > 0;
            }
            Command::Convert(arguments) => self.fill_reading(&mut arguments.read),
            Command::Cells(arguments) => {
                for setting in self.last_to_first() {
                    if let Setting::Liberty(path) = setting {
                        arguments.liberty.insert(0, path);
                    }
                }
            }
            Command::Model(arguments) => match arguments.fillable() {
                Fillable::Model(flags) => self.fill_model(flags),
                Fillable::Reading(flags) => self.fill_reading(flags),
                mut other => {
                    for setting in self.last_to_first() {
                        match (&mut other, setting) {
                            (Fillable::Environments(all), Setting::Environment(text)) => {
                                all.insert(0, text);
                            }
                            (Fillable::Flux(flag), Setting::Flux(flux)) => **flag = Some(flux),
                            _ => {}
                        }
                    }
                }
            },
            // `submit` fills the `analyze` command inside it, and the others take no key.
            _ => {}
        }
    }

    pub fn fill_analyze(&self, arguments: &mut analyze::Arguments) {
        self.fill_measure(&mut arguments.measure);
        self.fill_cycles(&mut arguments.cycles);
        arguments.merge_copies |= self.selection.count(Opt::MergeCopies) > 0;
    }

    fn last_to_first(&self) -> impl Iterator<Item = Setting> {
        self.selection.taken().rev().map(|entry| entry.setting.clone())
    }

    fn fill_reading(&self, flags: &mut ReadFlags) {
        for setting in self.last_to_first() {
            match setting {
                Setting::Top(name) => flags.top = Some(name),
                Setting::Liberty(path) => flags.liberty.insert(0, path),
                Setting::BlackBox(cell) => flags.black_box.insert(0, cell),
                Setting::Cut(net) => flags.cut.insert(0, net),
                Setting::Driver(driver) => flags.driver.insert(0, driver),
                _ => {}
            }
        }
    }

    fn fill_model(&self, flags: &mut ModelFlags) {
        for setting in self.last_to_first() {
            match setting {
                Setting::Strike(strike) => flags.strike = Some(strike),
                Setting::Weight(weight) => flags.weight = Some(weight),
                Setting::Clock(hz) => flags.clock = Some(hz),
                Setting::Pulse(seconds) => flags.pulse = Some(seconds),
                Setting::LatchWindow(seconds) => flags.latch_window = Some(seconds),
                Setting::Flux(flux) => flags.flux = Some(flux),
                Setting::SensitiveArea(cm2) => flags.sensitive_area = Some(cm2),
                Setting::Tech(path) => flags.exposure.tech = Some(path),
                Setting::Environment(text) => flags.exposure.environment.insert(0, text),
                _ => {}
            }
        }
    }

    fn fill_measure(&self, flags: &mut MeasureFlags) {
        self.fill_reading(&mut flags.read);
        self.fill_model(&mut flags.model);
        flags.settings_file = Some(self.selection.record());
        let method = &mut flags.method;
        let workload = &mut method.workload;
        workload.from_file = self.source_counts();
        for setting in self.last_to_first() {
            match setting {
                Setting::Method(choice) => method.method = choice,
                Setting::Vectors(count) => method.vectors = Some(count),
                Setting::Precision(share) => method.precision = Some(share),
                Setting::NodeBudget(count) => method.node_budget = Some(count),
                Setting::Seed(seed) => method.seed = seed,
                Setting::Threads(count) => method.threads = Some(count),
                Setting::Simd(path) => method.simd = Some(path),
                Setting::Hold(hold) => workload.hold.insert(0, hold),
                Setting::Probability(probability) => workload.probability.insert(0, probability),
                Setting::Saif(path) => workload.saif = Some(path),
                Setting::Vcd(path) => workload.vcd = Some(path),
                Setting::Scope(scope) => workload.scope = Some(scope),
                Setting::TraceClock(net) => workload.trace_clock = Some(net),
                _ => {}
            }
        }
    }

    fn fill_cycles(&self, flags: &mut CycleFlags) {
        for setting in self.last_to_first() {
            match setting {
                Setting::Cycles(count) => flags.cycles = Some(count),
                Setting::Start(start) => flags.start = Some(start),
                Setting::Reset(reset) => flags.reset.insert(0, reset),
                Setting::WarmUp(count) => flags.warm_up = Some(count),
                _ => {}
            }
        }
    }

    /// How many holds and how many probabilities the file gives.
    pub(super) fn source_counts(&self) -> [usize; 2] {
        [Opt::Hold, Opt::Probability].map(|key| self.selection.count(key))
    }
}
