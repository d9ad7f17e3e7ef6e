//! One `[[cell]]` entry, checked and in base units.

use std::ops::Range;

use toml::Spanned;

use super::file::{self, EnergyCurve, IonCurve, OneOr, Point};
use super::pulses::{self, PulseTable};
use super::{Cell, Kind};
use crate::Result;
use crate::base::pattern;
use crate::radiation::{ASSUMED_DEPTH_CM, Curve, Particle, Weibull, is_physical};
use crate::read::data::DataFile;

/// The cross-section for a flip from 1 to 0, and for one from 0 to 1.
type Curves = [Curve; 2];

#[derive(Debug)]
pub struct Entry {
    pub(super) patterns: Vec<String>,
    pub(super) kind: Option<Kind>,
    pub(super) optional: bool,
    /// Where its patterns are in the file, or else its heading.
    pub(super) span: Range<usize>,
    pub per_weight: bool,
    pub weight: Option<f64>,
    pub pulse_s: Option<f64>,
    pub pulses: Option<PulseTable>,
    /// For a pulse from 1 and for one from 0: widths with their windows, in seconds.
    pub windows: Option<[Vec<[f64; 2]>; 2]>,
    /// The narrowest pulse that acts on a clock pin, and on an asynchronous pin.
    pub least_pulses_s: [Option<f64>; 2],
    has_critical_charge: bool,
    pub hardened: Vec<String>,
    pub assumes_depth: bool,
    curves: Vec<(Particle, Curves)>,
}

impl Entry {
    pub(super) fn new(file: &DataFile, cell: Spanned<file::Cell>) -> Result<Self> {
        let (heading, cell) = (cell.span(), cell.into_inner());
        let span = cell.patterns.as_ref().map_or(heading, Spanned::span);
        let error = |key: &str, cause: &str| {
            file.error(span.clone(), format!("in `{key}` of this entry, {cause}"), "correct it")
        };
        let listed = |names| match names {
            OneOr::One(name) => vec![name],
            OneOr::Several(names) => names,
        };
        let patterns = cell.patterns.map_or(vec!["*".to_owned()], |all| listed(all.into_inner()));
        if patterns.is_empty() {
            return Err(error("match", "the list is empty"));
        } else if cell.weight.is_some_and(|weight| !(1e-3..=1e6).contains(&weight)) {
            return Err(error("weight", "the number must be from 0.001 to 1e6"));
        } else if cell.pulse.is_some_and(|pulse| !is_physical(pulse.0)) {
            return Err(error("pulse", "the time must be of a physical size"));
        } else if cell.pulse.is_some() && cell.kind == Some(Kind::Register) {
            return Err(error("pulse", "a register can have none: its upset stays"));
        } else if cell.pulse.is_some() && cell.kind == Some(Kind::Memory) {
            return Err(error("pulse", "a memory can have none: its upset stays"));
        }
        let pulses = cell.pulses.as_deref().map(|rows| PulseTable::new(cell.current, rows));
        let pulses = pulses.transpose().map_err(|why| error("pulses", why))?;
        let windows = cell
            .window
            .as_ref()
            .map(pulses::windows)
            .transpose()
            .map_err(|why| error("window", why))?;
        let areas = cell.sensitive_area.map(|areas| points(&[(0.0, areas.by_polarity())]));
        let given = [
            (Particle::Unspecified, areas),
            (Particle::Ions, cell.ions.as_ref().map(IonCurve::curves)),
            (Particle::Protons, cell.protons.as_ref().map(EnergyCurve::curves)),
            (Particle::Neutrons, cell.neutrons.as_ref().map(EnergyCurve::curves)),
        ];
        let curves = given.into_iter().filter_map(|(particle, curves)| {
            let curves = curves?.map_err(|why| error(&particle.key(), why));
            Some(curves.map(|curves| (particle, curves)))
        });
        let entry = Self {
            patterns,
            kind: cell.kind,
            optional: cell.optional,
            per_weight: cell.per_weight,
            weight: cell.weight,
            hardened: cell.hardened.map(listed).unwrap_or_default(),
            pulse_s: cell.pulse.map(|pulse| pulse.0),
            pulses,
            windows,
            least_pulses_s: [cell.clock_pulse, cell.reset_pulse]
                .map(|time| time.map(|time| time.0)),
            has_critical_charge: cell.critical_charge.is_some(),
            assumes_depth: cell.ions.is_some_and(|ions| ions.depth.is_none()),
            curves: curves.collect::<Result<_>>()?,
            span,
        };
        if entry.keys().is_empty() {
            let remedy = "give it `sensitive_area`, `ions`, `protons`, `neutrons`, `pulse`, `weight` or `hardened`";
            return Err(file.error(entry.span, "this entry says nothing of its cells", remedy));
        }
        Ok(entry)
    }

    pub fn curves(&self, particle: Particle) -> Option<&Curves> {
        self.curves.iter().find(|(own, _)| *own == particle).map(|(_, curves)| curves)
    }

    /// Tells the entries of one file apart.
    pub fn id(&self) -> usize {
        self.span.start
    }

    /// Whether it was written for the bits of memories.
    pub fn is_of_memories(&self) -> bool {
        self.kind == Some(Kind::Memory)
    }

    pub(super) fn matches(&self, cell: Cell) -> bool {
        self.kind.map_or(cell.kind != Kind::Memory, |kind| kind == cell.kind)
            && self.patterns.iter().any(|pattern| pattern::matches(pattern, cell.name))
    }

    fn keys(&self) -> Vec<String> {
        let hardened = self.hardened.first().map(|_| "hardened");
        let plain = [
            self.weight.map(|_| "weight"),
            self.pulse_s.map(|_| "pulse"),
            hardened,
            self.pulses.as_ref().map(|_| "pulses"),
            self.windows.as_ref().map(|_| "window"),
            self.least_pulses_s[0].map(|_| "clock_pulse"),
            self.least_pulses_s[1].map(|_| "reset_pulse"),
            self.has_critical_charge.then_some("critical_charge"),
        ];
        let curves = self.curves.iter().map(|(particle, _)| particle.key());
        plain.into_iter().flatten().map(String::from).chain(curves).collect()
    }

    /// Whether `earlier` entries give each of its keys to every cell that it could match.
    pub(super) fn is_hidden_by(&self, earlier: &[Self]) -> bool {
        // A pattern covers another if it matches that one's text, unless its `?` could meet a `*`.
        let takes_in = |wide: &String, narrow: &String| {
            pattern::matches(wide, narrow) && !(wide.contains('?') && narrow.contains('*'))
        };
        self.patterns.iter().all(|narrow| {
            let wider = earlier.iter().filter(|other| {
                (other.kind.is_none() && !self.is_of_memories() || other.kind == self.kind)
                    && other.patterns.iter().any(|wide| takes_in(wide, narrow))
            });
            let taken: Vec<String> = wider.flat_map(Self::keys).collect();
            self.keys().iter().all(|key| taken.contains(key))
        })
    }
}

fn weibulls(
    onset: f64,
    width: f64,
    shape: f64,
    areas: [f64; 2],
) -> Result<[Weibull; 2], &'static str> {
    let both = areas.map(|saturation_cm2| Weibull { onset, width, shape, saturation_cm2 });
    both.iter().find_map(Weibull::fault).map_or(Ok(both), Err)
}

fn points(points: &[(f64, [f64; 2])]) -> Result<Curves, &'static str> {
    if points.is_empty() || points.windows(2).any(|pair| pair[0].0 >= pair[1].0) {
        return Err("there must be points, with rising energies");
    } else if !points.iter().flat_map(|&(at, [a, b])| [at, a, b]).all(is_physical) {
        return Err("the figures must be of a physical size");
    }
    Ok([0, 1].map(|side| Curve::Points(points.iter().map(|p| (p.0, p.1[side])).collect())))
}

impl IonCurve {
    fn curves(&self) -> Result<Curves, &'static str> {
        let depth = self.depth.map_or(ASSUMED_DEPTH_CM, |depth| depth.0);
        let both = weibulls(self.onset.0, self.width.0, self.shape, self.saturation.by_polarity())?;
        let [falling, rising] = both.map(|weibull| Curve::volume(weibull, depth));
        Ok([falling?, rising?])
    }
}

impl EnergyCurve {
    fn curves(&self) -> Result<Curves, &'static str> {
        match (self.onset, self.width, self.shape, &self.saturation, &self.points) {
            (Some(onset), Some(width), Some(shape), Some(areas), None) => {
                Ok(weibulls(onset.0, width.0, shape, areas.by_polarity())?.map(Curve::Weibull))
            }
            (None, None, None, None, Some(given)) => {
                let given = given.iter().map(|Point(at, areas)| (at.0, areas.by_polarity()));
                points(&given.collect::<Vec<_>>())
            }
            _ => Err("give either `points`, or all of `onset`, `width`, `shape` and `saturation`"),
        }
    }
}
