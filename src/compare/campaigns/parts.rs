//! The figures of a campaign and of its parts, in one unit.

use super::Unit;
use crate::analysis::Estimate;
use crate::campaign::result::{Campaign, Class, Figures, Outcomes, Summary};
use crate::compare::measures::Measured;
use crate::compare::result::Measure::{self, *};

/// The design or a named part of it. The limit applies to it if `IS_CHECKED`.
pub struct Part<const IS_CHECKED: bool> {
    pub name: String,
    of_type: Option<String>,
    figures: Vec<(Measure, Estimate)>,
}

/// A memory, a bus or a register.
pub type Leaf = Part<false>;

pub struct Parts {
    pub whole: Part<true>,
    pub kinds: Vec<Part<true>>,
    pub modules: Vec<Part<true>>,
    pub memories: Vec<Leaf>,
    pub buses: Vec<Leaf>,
    pub registers: Vec<Leaf>,
}

impl Parts {
    pub fn of(campaign: &Campaign, unit: Unit) -> Self {
        let Campaign { summary, kinds, modules, memories, buses, registers, .. } = campaign;
        let kinds = kinds.iter().map(|of| Part::sum(of.kind.into(), &of.summary, unit));
        let modules = modules
            .iter()
            .map(|row| Part::row(&row.instance, Some(&row.module), &row.figures, row.sites, unit));
        let memories = memories.iter().map(|row| {
            let bits = u64::from(row.words) * u64::from(row.width);
            Part::row(&row.instance, Some(&row.cell), &row.figures, bits, unit)
        });
        let buses =
            buses.iter().map(|row| Part::row(&row.name, None, &row.figures, row.bits, unit));
        let registers =
            registers.iter().map(|row| Part::row(&row.net, Some(&row.cell), &row.figures, 1, unit));
        Self {
            whole: Part::sum("", summary, unit),
            kinds: kinds.collect(),
            modules: modules.collect(),
            memories: memories.collect(),
            buses: buses.collect(),
            registers: registers.collect(),
        }
    }
}

impl<const IS_CHECKED: bool> Part<IS_CHECKED> {
    fn row(name: &str, of_type: Option<&str>, figures: &Figures, sites: u64, unit: Unit) -> Self {
        let mut figures = *figures;
        figures.fit = figures.fit.filter(|_| unit == Unit::Fit);
        let figures = vec![(Failure, figures.harm(sites))];
        Self { name: name.to_owned(), of_type: of_type.map(str::to_owned), figures }
    }

    fn sum(name: &str, summary: &Summary, unit: Unit) -> Self {
        let (weighed, scale) = match unit {
            Unit::Fit => (summary.fit.as_ref(), 1.0),
            _ => (summary.shares.as_ref(), summary.sites as f64),
        };
        let (failure, classes) = (summary.failures, summary.classes);
        let counts = Outcomes { failure, failure_at_most: failure + classes.unknown, classes };
        let figure = |&measure: &Measure| {
            let Some(of) = weighed else {
                return (
                    measure,
                    Estimate { value: pick(&counts, measure) as f64, interval: None },
                );
            };
            let interval = of.intervals.map(|ends| pick(&ends, measure));
            (measure, Estimate { value: pick(&of.values, measure), interval }.times(scale))
        };
        let figures = Self::MEASURES.iter().map(figure).collect();
        Self { name: name.to_owned(), of_type: None, figures }
    }
}

fn pick<T: Copy>(outcomes: &Outcomes<T>, measure: Measure) -> T {
    outcomes.classes[match measure {
        Silent => Class::Silent,
        Detected => Class::Detected,
        FalseAlarm => Class::FalseAlarm,
        Latent => Class::Latent,
        Masked => Class::Masked,
        Unknown => Class::Unknown,
        FailureAtMost => return outcomes.failure_at_most,
        _ => return outcomes.failure,
    }]
}

impl<const IS_CHECKED: bool> Measured for Part<IS_CHECKED> {
    const MEASURES: &[Measure] =
        &[Failure, Silent, Detected, FailureAtMost, Unknown, FalseAlarm, Latent, Masked];
    const IS_CHECKED: bool = IS_CHECKED;
    const IS_SITE: bool = !IS_CHECKED;

    fn name(&self) -> &str {
        &self.name
    }

    fn figure(&self, measure: Measure) -> Option<Estimate> {
        self.figures.iter().find(|figure| figure.0 == measure).map(|figure| figure.1)
    }

    fn of_type(&self) -> Option<&str> {
        self.of_type.as_deref()
    }
}
