//! Each cell's own rate in each environment, from the technology file or else from the flags.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::LETS;
use super::cells::Row;
use crate::analysis::Settings;
use crate::analysis::result::{CellRate, Quantity};
use crate::base::units::rounded;
use crate::base::wording::list;
use crate::radiation::{Curve, Entry, Environment, Particle, Technology};
use crate::{Error, ErrorKind, Result};

/// Above this energy, in MeV, `--sensitive-area` stands for a cross-section against energy.
const FAST_MEV: f64 = 10.0;

/// The figures of one site: while it is 1, and while it is 0.
pub struct Response {
    pub cell: Row,
    pub pulse_s: Quantity,
    /// Per hour, in each environment.
    pub rates: Vec<[f64; 2]>,
    /// In square centimetres at each of [`LETS`], if it has a curve against LET.
    pub sections: Option<[[f64; 2]; LETS.len()]>,
}

impl Response {
    /// In all environments together.
    pub fn rate(&self) -> [f64; 2] {
        [0, 1].map(|side| self.rates.iter().fold(0.0, |sum, rates| sum + rates[side]))
    }

    pub fn row(&self) -> CellRate {
        let rate = |side: usize| (!self.rates.is_empty()).then(|| self.rate()[side]);
        CellRate {
            cell: self.cell.cell().name.to_owned(),
            kind: self.cell.cell().kind,
            count: self.cell.count,
            weight: self.cell.weight,
            pulse_s: (!self.cell.is_register()).then_some(self.pulse_s),
            rate_1to0_per_h: rate(0),
            rate_0to1_per_h: rate(1),
        }
    }
}

pub struct Responder<'a> {
    settings: &'a Settings,
    environments: &'a [Environment],
    /// Of the gates to which the technology gives none.
    pulse_s: Quantity,
    /// The rates of entries, by entry and environment.
    known: FxHashMap<(Option<usize>, usize), [f64; 2]>,
    pub notes: IndexSet<String>,
    pub warnings: IndexSet<String>,
}

impl<'a> Responder<'a> {
    pub fn new(settings: &'a Settings, environments: &'a [Environment], pulse_s: Quantity) -> Self {
        let notes = environments.iter().filter_map(|found| found.note.clone()).collect();
        let (known, warnings) = Default::default();
        Self { settings, environments, pulse_s, known, notes, warnings }
    }

    fn technology(&self) -> Option<&'a Technology> {
        self.settings.technology.as_ref()
    }

    fn curves(&self, row: &Row, particle: Particle) -> Option<(&'a Entry, &'a [Curve; 2])> {
        self.technology()?.find(row.cell(), |entry| entry.curves(particle))
    }

    fn pulse_s(&self, row: &Row) -> Option<f64> {
        Some(self.technology()?.find(row.cell(), |entry| entry.pulse_s)?.1)
    }

    /// The names of the `rows` to which the technology gives no response to `particle`.
    fn lacking<'r>(&self, rows: &'r [Row], particle: Particle) -> Vec<&'r str> {
        let lacking = rows.iter().filter(|row| self.curves(row, particle).is_none());
        let mut names: Vec<&str> = lacking.map(|row| row.cell().name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn responses(&mut self, rows: &[Row]) -> Result<Vec<Response>> {
        self.check_cover(rows)?;
        let responses: Vec<Response> = rows.iter().map(|row| self.response(row)).collect();
        if responses.iter().any(|response| response.sections.is_some()) {
            let lacking = list(self.lacking(rows, Particle::Ions));
            self.notes.extend((!lacking.is_empty()).then(|| {
                format!("no cross-section against LET is given, for want of `ions` for {lacking}")
            }));
        }
        let mut gates = rows.iter().filter(|row| !row.is_register()).peekable();
        let all_have_pulses =
            gates.peek().is_some() && gates.all(|row| self.pulse_s(row).is_some());
        if self.settings.pulse_s.is_some() && all_have_pulses {
            self.warnings
                .insert("`--pulse` has no effect: the technology gives each gate's".into());
        }
        Ok(responses)
    }

    /// Refuses cells whose response to an environment is given nowhere.
    fn check_cover(&mut self, rows: &[Row]) -> Result<()> {
        let has_area = self.settings.sensitive_area_cm2.is_some();
        let mut uses_area = false;
        for environment in self.environments {
            let (particle, name) = (environment.particle, environment.name());
            let lacking = list(self.lacking(rows, particle));
            if lacking.is_empty() {
                continue;
            } else if !has_area || particle == Particle::Ions {
                let key = particle.key();
                let cause = format!("the environment {name} needs `{key}` for {lacking}");
                return Err(match self.technology() {
                    Some(technology) => Error::new(
                        ErrorKind::Options,
                        format!("{cause}, which {} does not give", technology.used().path),
                        format!(
                            "end it with a `[[cell]]` that has `{key}` and no `match`; an area of \"0um2\" makes a cell immune"
                        ),
                    ),
                    None => Error::new(
                        ErrorKind::Options,
                        cause,
                        "give it in a technology file, as in `--tech process.toml`",
                    ),
                });
            }
            uses_area = true;
            if particle != Particle::Unspecified {
                let what = format!("the cross-section for {particle} above {FAST_MEV} MeV");
                self.notes
                    .insert(format!("assumed that `--sensitive-area` is {what}, and 0 below"));
            }
            if self.technology().is_some() {
                self.notes.insert(format!("`--sensitive-area` stands in for {lacking}"));
            }
        }
        if has_area && !uses_area && !rows.is_empty() {
            let warning = "`--sensitive-area` has no effect: the technology covers every cell";
            self.warnings.insert(warning.to_owned());
        }
        Ok(())
    }

    fn response(&mut self, row: &Row) -> Response {
        let rates = (0..self.environments.len()).map(|at| self.rate(row, at)).collect();
        let sections = self.curves(row, Particle::Ions).map(|(entry, curves)| {
            LETS.map(|at| curves.each_ref().map(|curve| rounded(curve.at(at)) * size(row, entry)))
        });
        let own = self.pulse_s(row).map(|value| Quantity { value, assumed: false });
        Response { cell: row.clone(), pulse_s: own.unwrap_or(self.pulse_s), rates, sections }
    }

    fn rate(&mut self, row: &Row, at: usize) -> [f64; 2] {
        let environment = &self.environments[at];
        let found = self.curves(row, environment.particle);
        let rates =
            self.known.entry((found.map(|(entry, _)| entry.id()), at)).or_insert_with(|| {
                let area = self.settings.sensitive_area_cm2.unwrap_or_default();
                let onset =
                    if environment.particle == Particle::Unspecified { 0.0 } else { FAST_MEV };
                let step = Curve::Points(vec![(onset, area)]);
                let [falling, rising] = found.map_or([&step; 2], |(_, curves)| curves.each_ref());
                self.warnings.extend(environment.gap(falling).or(environment.gap(rising)));
                if found.is_some_and(|(entry, _)| entry.assumes_depth) && environment.needs_depth()
                {
                    self.notes
                        .insert("assumed a sensitive depth of 1 um where `ions` has none".into());
                }
                let rate = environment.rate(falling);
                [rate, if falling == rising { rate } else { environment.rate(rising) }]
            });
        rates.map(|rate| rate * found.map_or(row.weight, |(entry, _)| size(row, entry)))
    }
}

/// What an entry's figures are multiplied by for one site.
fn size(row: &Row, entry: &Entry) -> f64 {
    if entry.per_weight { row.weight } else { 1.0 / f64::from(row.outputs) }
}
