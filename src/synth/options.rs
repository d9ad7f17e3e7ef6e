//! What a search may build, and what it minimizes.

use std::path::PathBuf;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Form;
use crate::analysis::result::{Interval, LevelIntervals, Levels};
use crate::logic::Primitive;
use crate::{Error, ErrorKind, Opt, Result, Settings, Weight, message, write};

/// The kinds of gate that a netlist may have. Each basis also has the inverter.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// AND and OR.
    AndOr,
    /// NAND.
    Nand,
    /// NOR.
    Nor,
    /// The gates of all the others.
    Mixed,
    /// Library cells in any number of levels, rebuilt from a netlist of another basis. It is in
    /// results only, and cannot be asked for.
    Remapped,
}

impl Basis {
    /// Every basis that can be asked for, in the order of a report.
    pub const ALL: [Self; 4] = [Self::AndOr, Self::Nand, Self::Nor, Self::Mixed];

    pub(crate) fn allows(self, gate: Primitive) -> bool {
        match gate {
            Primitive::Not => true,
            Primitive::And | Primitive::Or => matches!(self, Self::AndOr | Self::Mixed),
            Primitive::Nand => matches!(self, Self::Nand | Self::Mixed),
            Primitive::Nor => matches!(self, Self::Nor | Self::Mixed),
            _ => false,
        }
    }
}

impl std::fmt::Display for Basis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

/// The total to minimize.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
    strum::Display,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// Gates at risk, each taken alone
    Isolated,
    /// Gates at risk in the circuit
    Exposed,
    /// Those whose flip reaches an output or a register
    #[default]
    Observed,
}

impl Objective {
    pub(crate) fn of(self, levels: Levels) -> f64 {
        match self {
            Self::Isolated => levels.isolated,
            Self::Exposed => levels.exposed,
            Self::Observed => levels.observed,
        }
    }

    /// The interval of this level, which the isolated one never has.
    pub(crate) fn interval(self, intervals: Option<LevelIntervals>) -> Option<Interval> {
        match self {
            Self::Isolated => None,
            Self::Exposed => intervals.map(|i| i.exposed),
            Self::Observed => intervals.map(|i| i.observed),
        }
    }
}

/// Fan-ins in rising order, at least one. Written as in `4`, `2..8` or `2,3,6..8`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Vec<usize>")]
pub struct FanIns(pub(super) Vec<usize>);

impl FanIns {
    /// The highest fan-in, which is far above that of any real gate. The search takes time for
    /// every limit up to the highest.
    pub const WIDEST: usize = 64;

    /// The fan-ins, in rising order.
    pub fn all(&self) -> &[usize] {
        &self.0
    }

    /// Those of at most `widest` inputs, if there are any.
    pub(crate) fn up_to(&self, widest: usize) -> Option<Self> {
        let within = self.0.iter().copied().filter(|&fan_in| fan_in <= widest);
        (self.0[0] <= widest).then(|| Self(within.collect()))
    }

    pub(crate) fn highest(&self) -> usize {
        self.0[self.0.len() - 1]
    }
}

impl TryFrom<Vec<usize>> for FanIns {
    type Error = &'static str;

    fn try_from(all: Vec<usize>) -> Result<Self, Self::Error> {
        let rises = all.first().is_some_and(|&least| least >= 2) && all.is_sorted_by(|a, b| a < b);
        rises.then_some(Self(all)).ok_or("expected fan-ins in rising order")
    }
}

impl FromStr for FanIns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse =
            |remedy| Error::new(ErrorKind::Options, format!("`{text}` names no fan-ins"), remedy);
        let number = |text: &str| match text.trim().parse() {
            Ok(number @ 2..=Self::WIDEST) => Ok(number),
            _ => {
                let [one, range, list] = ["4", "2..8", "2,3,4"].map(|text| Opt::FanIn.with(text));
                let rule = format!("a fan-in is a number from 2 to {}, as in ", Self::WIDEST);
                Err(refuse(message![rule, one, ", ", range, " or ", list]))
            }
        };
        let mut all = Vec::new();
        for part in text.split(',') {
            let (low, high) = part.split_once("..").unwrap_or((part, part));
            let (low, high) = (number(low)?, number(high)?);
            if low > high {
                let rising = Opt::FanIn.with(format!("{high}..{low}"));
                return Err(refuse(message!["a range rises, as in ", rising]));
            }
            all.extend(low..=high);
        }
        all.sort_unstable();
        all.dedup();
        Ok(Self(all))
    }
}

/// What each input past the second adds to a gate's weight of 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FanInWeight(pub f64);

impl FanInWeight {
    /// A CMOS gate of s inputs is about s + 1 poly pitches wide, and one of two inputs 3.
    pub const ASSUMED: Self = Self(1.0 / 3.0);

    pub fn weight(self, fan_in: usize) -> f64 {
        1.0 + self.0 * fan_in.saturating_sub(2) as f64
    }
}

/// What [`synthesize`](crate::synthesize) may build, and what it minimizes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SynthOptions {
    /// The sum-of-products form to start from. By default, each that is small enough.
    pub form: Option<Form>,
    /// The sets of gates to compare. By default, all.
    pub bases: Vec<Basis>,
    /// The limits on a gate's inputs to compare. By default, 2 to 8.
    pub fan_ins: FanIns,
    /// The total to minimize.
    pub objective: Objective,
    /// The most gates on any path, with the inverters.
    pub max_depth: Option<usize>,
    /// Weighs each gate 1, plus this for each input past the second. From 0 to 100.
    pub fan_in_weight: Option<f64>,
    /// Multiplies the work that the search may do. From 0 to a million.
    pub effort: f64,
    /// The Liberty files of the cells to build with, in place of primitive gates. If the function
    /// was read with a library, that one is used. The bench format has no cells, and ignores this.
    pub liberty: Vec<PathBuf>,
    /// The format of the netlist's text. The figures then include any gates that the format adds.
    pub format: Option<write::Format>,
    /// The path under which the caller will store that text. It is only recorded in the report.
    pub output: Option<PathBuf>,
    /// Set for the second search, which shows what would win without `fan_in_weight`.
    pub(super) ignores_weight: bool,
}

impl Default for SynthOptions {
    fn default() -> Self {
        Self {
            form: None,
            bases: Basis::ALL.to_vec(),
            fan_ins: FanIns((2..=8).collect()),
            objective: Objective::default(),
            max_depth: None,
            fan_in_weight: None,
            effort: 1.0,
            liberty: Vec::new(),
            format: None,
            output: None,
            ignores_weight: false,
        }
    }
}

impl SynthOptions {
    /// Refuses options that do not go together, so that a caller can learn of them before it reads
    /// any file. [`synthesize`](crate::synthesize) checks them too.
    pub fn check(&self, settings: &Settings) -> Result<()> {
        let out_of_range = [
            (Opt::Basis, !Basis::ALL.iter().any(|it| self.bases.contains(it)), "give one or more"),
            (Opt::FanIn, self.fan_ins.highest() > FanIns::WIDEST, "give at most 64"),
            (Opt::FanInWeight, !(0.0..=100.0).contains(&self.growth().0), "give 0 to 100"),
            (Opt::Effort, !(0.0..=1e6).contains(&self.effort), "give 0 to a million"),
        ];
        if let Some(&(option, _, remedy)) = out_of_range.iter().find(|rule| rule.1) {
            let cause = message![option, " is out of range"];
            return Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(option));
        }
        if !self.has_cells() {
            refuse_cell_settings("synth", settings)?;
        } else if settings.weight == Some(Weight::Area) && self.fan_in_weight.is_some() {
            let cause = "a gate is weighed by its area or by its fan-in, not by both";
            let remedy = message!["drop ", Opt::FanInWeight, " or ", Opt::Weight.with("area")];
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        Ok(())
    }

    pub(super) fn has_cells(&self) -> bool {
        !self.liberty.is_empty() && self.format != Some(write::Format::Bench)
    }

    /// Whether the leading candidates are remapped, which minimizes only the observed total.
    pub(super) fn remaps(&self) -> bool {
        self.objective == Objective::Observed && self.fan_in_weight.is_none() && self.effort > 0.0
    }

    /// The weight by fan-in. Unless the search [is weighted](Self::is_weighted), it is only
    /// reported.
    pub(super) fn growth(&self) -> FanInWeight {
        self.fan_in_weight.map_or(FanInWeight::ASSUMED, FanInWeight)
    }

    pub(super) fn is_weighted(&self) -> bool {
        self.fan_in_weight.is_some() && !self.ignores_weight
    }
}

/// Refuses the settings that need library cells, for a `command` that has only primitive gates.
pub(super) fn refuse_cell_settings(command: &str, settings: &Settings) -> Result<()> {
    let (cause, remedy) = if settings.technology.is_some() || !settings.environments.is_empty() {
        let both = message![Opt::Tech, " or ", Opt::Environment];
        let plain = vec![Opt::Flux.with("0.1/cm2/h"), Opt::SensitiveArea.with("20um2")];
        (
            message![format!("`{command}` takes no "), both, ": its gates are all alike"],
            message!["use ", plain, ", or give both to `analyze` on a netlist"],
        )
    } else if settings.weight == Some(Weight::Area) {
        let (unit, by_fan_in) = (Opt::Weight.with("unit"), Opt::FanInWeight.with("33%"));
        (
            message!["these gates are no library cells, so they have no area to weigh"],
            message!["use ", unit, "; `synth` charges for wide gates with ", by_fan_in],
        )
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Options, cause, remedy))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fan_ins_are_ranges_and_lists() {
        let read = |text: &str| {
            text.parse::<FanIns>().map(|all| all.0).map_err(|e| e.messages()[1].stored())
        };
        assert_eq!(read("4"), Ok(vec![4]));
        assert_eq!(read("6..8, 2,7"), Ok(vec![2, 6, 7, 8]));
        assert!(read("8..2").unwrap_err().contains("`--fan-in 2..8`"));
        for text in ["", "1", "0..4", "2..", "2..65", "2,,3", "2-4", "2..3..4", "-2"] {
            assert!(read(text).unwrap_err().contains("from 2 to 64"), "{text}");
        }
    }
}
