//! `ionsight model system`: the failure budget of logic and memories together.

use std::path::PathBuf;
use std::process::ExitCode;

use super::parameters::{Parameter, Parameters, Values};
use super::remarks::add_origin;
use super::study::{Model, Study};
use crate::Result;
use crate::base::units::HOURS_PER_FIT;
use crate::netlist::InputFile;
use crate::reliability::Unit::{Count, Fraction, Hours, PerHour, Plain, Reliability, Share};
use crate::reliability::files::{Slot, System};
use crate::reliability::mission;
use crate::report::model::{Field, Summary, Table, Value};

/// The parts that a plot shows beside the whole.
const PLOTTED: usize = 6;

#[derive(clap::Args)]
pub struct Arguments {
    /// The logic blocks, the memories and their protection
    #[arg(value_name = "FILE.toml")]
    pub file: PathBuf,
    #[command(flatten)]
    pub study: Study<Self>,
}

impl Parameters for Arguments {
    const ALL: &[Parameter] = &[Parameter::new(
        "mission",
        Hours,
        "15y",
        "The length of the mission, in place of the file's",
    )];
    const FORMS: &str = "the file can give it too, as `mission = \"15y\"`";
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    arguments.study.run(&mut System::read(&arguments.file)?)
}

impl Model for System {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let mission_h = values.take_or("mission", self.mission_h());
        let mission_h = mission_h.ok_or_else(|| values.missing("mission"))?;
        let mut budget = self.budget(mission_h)?;
        let parts = &mut budget.parts;
        parts.sort_by(|a, b| {
            b.rate_per_h.total_cmp(&a.rate_per_h).then_with(|| a.name.cmp(&b.name))
        });
        let whole =
            mission(&parts.iter().map(|part| part.rate_per_h).collect::<Vec<_>>(), mission_h)?;
        let plain = mission(
            &parts.iter().map(|part| part.plain_rate_per_h).collect::<Vec<_>>(),
            mission_h,
        )?;

        let mut summary = Summary::new("system", "A system of logic and memories");
        summary.add("reliability", "reliability", Reliability, whole.reliability);
        summary.add(
            "failure_probability",
            "failure probability",
            Fraction,
            whole.failure_probability,
        );
        summary.add(
            "unprotected_failure_probability",
            "with no protection",
            Fraction,
            plain.failure_probability,
        );
        summary.add("rate_per_h", "mean failure rate", PerHour, whole.rate_per_h);
        summary.add("fit", "in FIT", Plain, whole.rate_per_h * HOURS_PER_FIT);
        let dominant =
            whole.dominant.map_or(Value::Absent("nothing fails"), |at| (*parts[at].name).into());
        summary.add("dominant", "dominant part", Plain, dominant);
        summary.plot("failure probability", &["failure_probability"]);

        let columns = [
            ("name", "part", Plain),
            ("kind", "", Plain),
            ("count", "count", Count),
            ("protection", "protection", Plain),
            ("unprotected_rate_per_h", "unprotected", PerHour),
            ("rate_per_h", "failures", PerHour),
            ("fit", "", Plain),
            ("failure_probability", "probability", Fraction),
            ("share", "share", Share),
        ];
        let mut table =
            Table { is_main: true, ..Table::new("parts", "Parts, worst first", &columns) };
        for (rank, part) in parts.iter().enumerate() {
            let (rate, name) = (part.rate_per_h, &*part.name);
            let probability = mission(&[rate], mission_h)?.failure_probability;
            let share = if rate > 0.0 { rate / whole.rate_per_h } else { 0.0 };
            let named =
                [name.into(), part.kind.into(), part.count.into(), (*part.protection).into()];
            let numbers = [part.plain_rate_per_h, rate, rate * HOURS_PER_FIT, probability, share];
            table.rows.push(named.into_iter().chain(numbers.map(Value::from)).collect());
            let curve = Field::new(format!("{name}.failure_probability"), name, Fraction);
            summary.plotted.1.extend((rank < PLOTTED).then(|| curve.key.clone()));
            summary.curves.push((curve, probability.into()));
        }
        summary.tables.push(table);
        summary.warnings = budget.warnings;
        summary.assume("Parts fail independently, and the mission fails with the first of them.");
        summary.assume("A rate is the mean over the mission, for all instances of a part.");
        summary.assume("Each particle upsets one copy of a node, or one cell of a word.");
        summary.assume("Every lost word counts, whether or not it is read.");
        self.analyses().for_each(|(name, analysis)| add_origin(&mut summary, name, analysis));
        summary.span = Some(("mission", [mission_h / 1000.0, mission_h]));
        Ok(summary)
    }

    fn files(&self) -> Vec<InputFile> {
        Self::files(self)
    }

    fn slots(&mut self) -> Vec<Slot<'_>> {
        Self::slots(self)
    }
}
