//! Reads each compared measure from an analysis, and from its modules, types, gates and registers.

use super::result::Measure::{self, *};
use crate::analysis::Estimate;
use crate::analysis::result::{
    Analysis, Gate, GateType, Interval, Module, ModuleRates, Outcomes, Register, Sequential,
};

/// A design or a named part of one, whose figures can be compared.
pub trait Measured: Sync + 'static {
    /// The measures that are compared, in the order of their rows.
    const MEASURES: &[Measure];
    /// Whether the limit on a rise applies to it.
    const IS_CHECKED: bool = false;
    /// Whether it is one gate or register, whose figures are probabilities and not sums over many.
    const IS_SITE: bool = false;

    fn name(&self) -> &str;

    /// What it adds to the design's total of `measure`, if it has such a figure.
    fn figure(&self, measure: Measure) -> Option<Estimate>;

    fn of_type(&self) -> Option<&str> {
        None
    }

    fn gates(&self) -> Option<usize> {
        None
    }
}

fn estimate(value: f64, interval: Option<Interval>) -> Estimate {
    Estimate { value, interval }
}

/// The failures. For a measure of lasting errors, the latent errors are added.
fn outcome(measure: Measure, values: Outcomes, ends: Option<Outcomes<Interval>>) -> Estimate {
    match measure {
        SetLasting | SeuLasting => values.lasting_within(ends),
        _ => estimate(values.failure, ends.map(|ends| ends.failure)),
    }
}

fn over_cycles(measure: Measure, totals: &Sequential) -> Option<Estimate> {
    let ends = totals.intervals;
    match measure {
        SetFailure | SetLasting => Some(outcome(measure, totals.gates, ends.map(|e| e.gates))),
        SeuFailure | SeuLasting => {
            Some(outcome(measure, totals.registers, ends.map(|e| e.registers)))
        }
        FitFailure => totals.failure_rates.as_ref().map(total_fit),
        _ => None,
    }
}

fn total_fit(rates: &ModuleRates) -> Estimate {
    estimate(rates.fit.total, rates.fit_intervals.map(|ends| ends.total))
}

impl Measured for Analysis {
    const MEASURES: &[Measure] = &[
        Set, Dynamic, Timed, Seu, Control, SetFailure, SetLasting, SeuFailure, SeuLasting, FitSet,
        FitSeu, FitControl, FitTotal, FitFailure,
    ];
    const IS_CHECKED: bool = true;

    fn name(&self) -> &str {
        ""
    }

    fn figure(&self, measure: Measure) -> Option<Estimate> {
        let ends = self.intervals.as_ref();
        let fit_ends = ends.and_then(|ends| ends.fit);
        Some(match measure {
            Set => estimate(self.totals.observed, ends.map(|e| e.observed)),
            // Only a technology gives gates pulse widths of their own. Without one, ν is a fixed
            // multiple of SET, and would only repeat its row.
            Dynamic if self.settings.technology.is_none() => return None,
            Dynamic => estimate(self.dynamic.observed, ends.map(|e| e.dynamic.observed)),
            Timed => {
                let timed = self.timed.as_ref()?;
                estimate(timed.figures.observed, timed.intervals.map(|e| e.observed))
            }
            Seu => estimate(self.seu?.observed, ends.and_then(|e| Some(e.seu?.observed))),
            Control => {
                estimate(self.control?.observed, ends.and_then(|e| Some(e.control?.observed)))
            }
            FitSet => estimate(self.fit?.set, fit_ends.map(|e| e.set)),
            FitSeu => estimate(self.seu.and(self.fit)?.seu, fit_ends.map(|e| e.seu)),
            FitControl => {
                estimate(self.control.and(self.fit)?.control, fit_ends.map(|e| e.control))
            }
            FitTotal => estimate(self.fit?.total, fit_ends.map(|e| e.total)),
            _ => over_cycles(measure, self.sequential.as_ref()?)?,
        })
    }
}

impl Measured for Module {
    const MEASURES: &[Measure] = &[Set, Seu, Control, SetFailure, SeuFailure, FitTotal];
    const IS_CHECKED: bool = true;

    fn name(&self) -> &str {
        &self.path
    }

    fn figure(&self, measure: Measure) -> Option<Estimate> {
        Some(match measure {
            Set => estimate(self.totals.observed, self.intervals.map(|ends| ends.observed)),
            Seu => estimate(self.seu?, self.seu_interval),
            Control => estimate(self.control?, self.control_interval),
            FitTotal => total_fit(self.rates.as_ref()?),
            _ => over_cycles(measure, self.sequential.as_ref()?)?,
        })
    }

    fn of_type(&self) -> Option<&str> {
        Some(&self.module)
    }

    fn gates(&self) -> Option<usize> {
        Some(self.gates)
    }
}

impl Measured for GateType {
    const MEASURES: &[Measure] = &[Set];

    fn name(&self) -> &str {
        &self.name
    }

    fn figure(&self, _: Measure) -> Option<Estimate> {
        Some(estimate(self.totals.observed, self.intervals.map(|ends| ends.observed)))
    }

    fn gates(&self) -> Option<usize> {
        Some(self.count)
    }
}

impl Measured for Gate {
    const MEASURES: &[Measure] = &[Set, Control, SetFailure, FitSet];
    const IS_SITE: bool = true;

    fn name(&self) -> &str {
        &self.net
    }

    fn figure(&self, measure: Measure) -> Option<Estimate> {
        let ends = self.intervals.as_deref();
        let share = match measure {
            FitSet => return Some(estimate(self.fit?, ends.and_then(|ends| ends.fit))),
            Set => estimate(self.observed, ends.map(|ends| ends.observed)),
            Control => estimate(self.control?, ends.and_then(|ends| ends.control)),
            _ => outcome(measure, self.sequential?, ends.and_then(|ends| ends.sequential)),
        };
        Some(share.times(self.weight))
    }

    fn of_type(&self) -> Option<&str> {
        Some(&self.gate_type)
    }
}

impl Measured for Register {
    const MEASURES: &[Measure] = &[Seu, Control, SeuFailure, FitSeu];
    const IS_SITE: bool = true;

    fn name(&self) -> &str {
        &self.net
    }

    fn figure(&self, measure: Measure) -> Option<Estimate> {
        Some(match measure {
            Seu => estimate(self.observability, self.interval).times(self.weight),
            Control => estimate(self.control?, self.control_interval).times(self.weight),
            FitSeu => estimate(self.fit?, self.fit_interval),
            _ => outcome(measure, self.sequential?, self.intervals).times(self.weight),
        })
    }
}
