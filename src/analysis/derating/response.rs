//! Each cell's raw rate in each environment, from the technology file or else from the settings.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cells::CellClass;
use super::timing::Latching;
use crate::analysis::choices::Strike;
use crate::analysis::result::{CellRate, Quantity};
use crate::analysis::settings::Settings;
use crate::base::units::rounded;
use crate::base::wording::list;
use crate::radiation::{Curve, Entry, Environment, Particle, Technology};
use crate::{Error, ErrorKind, Opt, Result, message};

/// The LETs at which the design's cross-section is given, in MeV·cm²/mg.
pub const LETS: [f64; 10] = [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 40.0, 60.0, 80.0, 100.0];
/// The sensitive area stands for the cross-section to protons and neutrons above this energy, in
/// MeV.
const FAST_MEV: f64 = 10.0;
pub(super) const ASSUMED_DEPTH: &str = "assumed a sensitive depth of 1 um where `ions` has none";

/// The kind of single-event effect: a transient in a gate, an upset in a register, or either one
/// reaching a clock or asynchronous pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Effect {
    Set,
    Seu,
    Control,
}

/// The raw figures of one site of a cell. Each pair is for while it is 1, and while it is 0.
pub struct CellResponse {
    pub cell: CellClass,
    pub pulse_s: Quantity,
    /// Per hour, in each environment.
    pub rates: Vec<[f64; 2]>,
    /// In square centimetres at each of [`LETS`], if it has a curve against LET.
    pub sections: Option<[[f64; 2]; LETS.len()]>,
}

impl CellResponse {
    /// The hourly rate in all environments together.
    pub fn rate(&self) -> [f64; 2] {
        [0, 1].map(|side| self.rates.iter().fold(0.0, |sum, rates| sum + rates[side]))
    }

    /// Derates `raw`, the site's own figure while it is 1 and while it is 0, for one kind of
    /// effect. What is left is to be multiplied by the site's logical derating.
    pub fn derate(
        &self,
        raw: [f64; 2],
        effect: Effect,
        strike: Strike,
        latching: Latching,
    ) -> [f64; 2] {
        // An upset register stays wrong, and a glitch on a clock acts at any time, so only a
        // transient on a data path has a timing derating.
        let timing = match (self.cell.is_register(), effect) {
            (true, Effect::Seu | Effect::Control) => return raw,
            (true, Effect::Set) | (false, Effect::Seu) => return [0.0; 2],
            (false, Effect::Set) => latching.derating(self.pulse_s.value),
            (false, Effect::Control) => 1.0,
        };
        let [falling, rising] = raw.map(|figure| figure * timing);
        match strike {
            Strike::OneToZero => [falling, 0.0],
            Strike::ZeroToOne => [0.0, rising],
            Strike::Both => [falling, rising],
        }
    }

    /// Its row in a result.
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

/// Coulombs, each with its share of the strikes, if the particles are ions.
pub type Charges = Option<Vec<(f64, f64)>>;

pub struct ResponseFinder<'a> {
    pub(super) settings: &'a Settings,
    pub(super) environments: &'a [Environment],
    /// The pulse width of the gates to which the technology gives none.
    pulse_s: Quantity,
    /// The rates of entries, by entry and environment.
    known: FxHashMap<(Option<usize>, usize), [f64; 2]>,
    /// Their charges, likewise.
    pub(super) charges: FxHashMap<(usize, usize), [Charges; 2]>,
    pub notes: IndexSet<String>,
    pub warnings: IndexSet<String>,
}

impl<'a> ResponseFinder<'a> {
    pub fn new(settings: &'a Settings, environments: &'a [Environment], pulse_s: Quantity) -> Self {
        let notes = environments.iter().filter_map(|found| found.note.clone()).collect();
        let (known, charges, warnings) = Default::default();
        Self { settings, environments, pulse_s, known, charges, notes, warnings }
    }

    pub(super) fn technology(&self) -> Option<&'a Technology> {
        self.settings.technology.as_ref()
    }

    pub(super) fn curves(
        &self,
        row: &CellClass,
        particle: Particle,
    ) -> Option<(&'a Entry, &'a [Curve; 2])> {
        self.technology()?.find(row.cell(), |entry| entry.curves(particle))
    }

    /// Whether the technology has entries for memories that give `row` each of its rates.
    pub fn is_given_for_memory(&self, row: &CellClass) -> bool {
        self.environments.iter().all(|environment| {
            self.curves(row, environment.particle).is_some_and(|(entry, _)| entry.is_of_memories())
        })
    }

    fn pulse_s(&self, row: &CellClass) -> Option<f64> {
        Some(self.technology()?.find(row.cell(), |entry| entry.pulse_s)?.1)
    }

    /// The names of the `rows` to which the technology gives no response to `particle`.
    fn lacking<'r>(&self, rows: &'r [CellClass], particle: Particle) -> Vec<&'r str> {
        let lacking = rows.iter().filter(|row| self.curves(row, particle).is_none());
        let mut names: Vec<&str> = lacking.map(|row| row.cell().name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn responses(&mut self, rows: &[CellClass]) -> Result<Vec<CellResponse>> {
        self.check_cover(rows)?;
        let responses: Vec<CellResponse> = rows.iter().map(|row| self.response(row)).collect();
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
            let warning = message![Opt::Pulse, " has no effect: the technology gives each gate's"];
            self.warnings.insert(warning.stored());
        }
        Ok(responses)
    }

    /// Refuses cells whose response to an environment is given nowhere.
    fn check_cover(&mut self, rows: &[CellClass]) -> Result<()> {
        let has_area = self.settings.sensitive_area_cm2.is_some();
        let mut uses_area = false;
        for environment in self.environments {
            let particle = environment.particle;
            let lacking = list(self.lacking(rows, particle));
            if lacking.is_empty() {
                continue;
            } else if !has_area || particle == Particle::Ions {
                return Err(self.uncovered(environment, &lacking));
            }
            uses_area = true;
            if particle != Particle::Unspecified {
                let what = format!(" is the cross-section for {particle} above {FAST_MEV} MeV");
                let note = message!["assumed that ", Opt::SensitiveArea, what, ", and 0 below"];
                self.notes.insert(note.stored());
            }
            if self.technology().is_some() {
                self.notes
                    .insert(message![Opt::SensitiveArea, " stands in for ", lacking].stored());
            }
        }
        if has_area && !uses_area && !rows.is_empty() {
            let warning =
                message![Opt::SensitiveArea, " has no effect: the technology covers every cell"];
            self.warnings.insert(warning.stored());
        }
        Ok(())
    }

    /// The error for the `lacking` cells, which have no response to `environment`.
    fn uncovered(&self, environment: &Environment, lacking: &str) -> Error {
        let (key, name) = (environment.particle.key(), environment.name());
        let cause = format!("the environment {name} needs `{key}` for {lacking}");
        let error = if let Some(technology) = self.technology() {
            let path = &technology.used().path;
            let cause = format!("{cause}, which {path} does not give");
            let remedy = format!(
                "end it with a `[[cell]]` that has `{key}` and no `match`; an area of \"0um2\" \
                 makes a cell immune"
            );
            Error::new(ErrorKind::Mismatch, cause, remedy).in_file(path)
        } else {
            let file = Opt::Tech.with("process.toml");
            let remedy = message!["give it in a technology file, as in ", file];
            Error::new(ErrorKind::Options, cause, remedy)
        };
        if environment.file.is_some() {
            error.caused_by(Opt::Environment.with(name))
        } else {
            error
        }
    }

    fn response(&mut self, row: &CellClass) -> CellResponse {
        let rates = (0..self.environments.len()).map(|at| self.rate(row, at)).collect();
        let sections = self.curves(row, Particle::Ions).map(|(entry, curves)| {
            LETS.map(|at| curves.each_ref().map(|curve| rounded(curve.at(at)) * size(row, entry)))
        });
        let own = self.pulse_s(row).map(|value| Quantity { value, assumed: false });
        CellResponse { cell: row.clone(), pulse_s: own.unwrap_or(self.pulse_s), rates, sections }
    }

    fn rate(&mut self, row: &CellClass, at: usize) -> [f64; 2] {
        let environment = &self.environments[at];
        let found = self.curves(row, environment.particle);
        let key = (found.map(|(entry, _)| entry.id()), at);
        let rates = self.known.entry(key).or_insert_with(|| {
            let area = self.settings.sensitive_area_cm2.unwrap_or_default();
            let onset = if environment.particle == Particle::Unspecified { 0.0 } else { FAST_MEV };
            let step = Curve::Points(vec![(onset, area)]);
            let [falling, rising] = found.map_or([&step; 2], |(_, curves)| curves.each_ref());
            self.warnings.extend(environment.gap(falling).or(environment.gap(rising)));
            if found.is_some_and(|(entry, _)| entry.assumes_depth) && environment.needs_depth() {
                self.notes.insert(ASSUMED_DEPTH.into());
            }
            let rate = environment.rate(falling);
            [rate, if falling == rising { rate } else { environment.rate(rising) }]
        });
        rates.map(|rate| rate * found.map_or(row.weight, |(entry, _)| size(row, entry)))
    }
}

/// What an entry's figures are multiplied by for one site.
fn size(row: &CellClass, entry: &Entry) -> f64 {
    if entry.per_weight { row.weight } else { 1.0 / f64::from(row.outputs) }
}
