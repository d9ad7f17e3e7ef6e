//! The model of a system: the failure budget of logic and memories together.

use super::parameters::{Values, model_options};
use super::remarks::{add_campaign, add_origin};
use super::study::Model;
use crate::base::units::HOURS_PER_FIT;
use crate::reliability::Unit::{Count, Fraction, PerHour, Plain, Reliability, Share};
use crate::reliability::files::{FileNumber, System};
use crate::reliability::mission;
use crate::reliability::summary::{Field, Summary, SummaryTable, Value};
use crate::{Measurement, Opt, Result};

/// How many parts a plot shows beside the whole system.
const PLOTTED: usize = 6;

model_options! {
    /// The options of [`system`].
    SystemOptions {}
    mission_h: f64 = Mission, Hours, "15y",
        "The length of the mission, in place of the file's";
}

/// Adds up the logic blocks and memories of a system to the reliability of a mission.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// let path = folder.path().join("system.toml");
/// std::fs::write(&path, "version = 1\n[[logic]]\nname = 'cpu'\nrate = '1e-6/h'\n").unwrap();
///
/// let mut options = ionsight::model::SystemOptions::default();
/// options.mission_h = Some(1000.0);
/// let system = ionsight::model::System::read(&path)?;
/// assert!(ionsight::model::system(system, &options)?.number("reliability").unwrap() > 0.999);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn system(mut system: System, options: &SystemOptions) -> Result<Summary> {
    let usage = "the file can give it too, as `mission = \"15y\"`".into();
    let summary = options.study.run(&mut system, Values::of(options, usage)?)?;
    Ok(Summary { files: system.files(), ..summary })
}

impl Model for System {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let mission_h = values.take_or(Opt::Mission, self.layout.mission.map(|time| time.0));
        let mission_h = mission_h.ok_or_else(|| values.missing(Opt::Mission))?;
        let mut budget = self.budget(mission_h)?;
        let parts = &mut budget.parts;
        parts.sort_by(|a, b| {
            b.rate_per_h.total_cmp(&a.rate_per_h).then_with(|| a.name.cmp(&b.name))
        });
        let (rates, plain_rates): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| (part.rate_per_h, part.plain_rate_per_h)).unzip();
        let (whole, plain) = (mission(&rates, mission_h)?, mission(&plain_rates, mission_h)?);

        let mut summary = Summary::new("system", "A system of logic and memories");
        summary.add("reliability", "reliability", Reliability, whole.reliability);
        summary.add_failure_probability(whole.failure_probability);
        summary.add_unprotected("with no protection", plain.failure_probability);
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
        let mut table = SummaryTable::main("parts", "Parts, worst first", &columns);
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
        for (name, result) in self.results() {
            match result {
                Measurement::Analysis(analysis) => add_origin(&mut summary, name, analysis),
                Measurement::Campaign(campaign) => add_campaign(&mut summary, name, campaign),
            }
        }
        summary.span = Some((Opt::Mission, [mission_h / 1000.0, mission_h]));
        Ok(summary)
    }

    fn numbers(&mut self) -> Vec<FileNumber<'_>> {
        self.layout.numbers()
    }
}
