//! What a search may build, and what it minimizes.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Form;
use crate::analysis::result::{Interval, LevelIntervals, Levels};
use crate::logic::Primitive;
use crate::netlist::library::Library;
use crate::write;

/// The kinds of gate that a netlist may have. Each basis also has the inverter.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Basis {
    AndOr,
    Nand,
    Nor,
    /// The gates of all the others.
    Mixed,
}

impl Basis {
    pub const ALL: [Self; 4] = [Self::AndOr, Self::Nand, Self::Nor, Self::Mixed];

    pub fn allows(self, gate: Primitive) -> bool {
        match gate {
            Primitive::Not => true,
            Primitive::And | Primitive::Or => matches!(self, Self::AndOr | Self::Mixed),
            Primitive::Nand => matches!(self, Self::Nand | Self::Mixed),
            Primitive::Nor => matches!(self, Self::Nor | Self::Mixed),
            _ => false,
        }
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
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
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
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
    pub fn of(self, levels: Levels) -> f64 {
        match self {
            Self::Isolated => levels.isolated,
            Self::Exposed => levels.exposed,
            Self::Observed => levels.observed,
        }
    }

    /// The interval of this level, which the isolated one never has.
    pub fn interval(self, intervals: Option<LevelIntervals>) -> Option<Interval> {
        match self {
            Self::Isolated => None,
            Self::Exposed => intervals.map(|i| i.exposed),
            Self::Observed => intervals.map(|i| i.observed),
        }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Fan-ins in rising order, at least one. Written as in `4`, `2..8` or `2,3,6..8`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Vec<usize>")]
pub struct FanIns(Vec<usize>);

impl FanIns {
    /// Far above any real gate. The search takes time for every limit up to the highest.
    pub const WIDEST: usize = 64;

    pub fn all(&self) -> &[usize] {
        &self.0
    }

    /// Those of at most `widest` inputs, if there are any.
    pub fn up_to(&self, widest: usize) -> Option<Self> {
        let within = self.0.iter().copied().filter(|&fan_in| fan_in <= widest);
        (self.0[0] <= widest).then(|| Self(within.collect()))
    }

    pub fn highest(&self) -> usize {
        self.0[self.0.len() - 1]
    }
}

impl TryFrom<Vec<usize>> for FanIns {
    type Error = &'static str;

    fn try_from(all: Vec<usize>) -> Result<Self, Self::Error> {
        let rises = !all.is_empty() && all.is_sorted_by(|a, b| a < b);
        rises.then_some(Self(all)).ok_or("expected fan-ins in rising order")
    }
}

impl FromStr for FanIns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| match text.trim().parse() {
            Ok(number @ 2..=Self::WIDEST) => Ok(number),
            _ => Err(format!(
                "a fan-in is a number from 2 to {}, as in `--fan-in 4`, `--fan-in 2..8` or \
                 `--fan-in 2,3,4`",
                Self::WIDEST
            )),
        };
        let mut all = Vec::new();
        for part in text.split(',') {
            let (low, high) = part.split_once("..").unwrap_or((part, part));
            let (low, high) = (number(low)?, number(high)?);
            if low > high {
                return Err(format!("a range rises, as in `--fan-in {high}..{low}`"));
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
pub struct Growth(pub f64);

impl Growth {
    /// A CMOS gate of s inputs is about s + 1 poly pitches wide, and one of two inputs 3.
    pub const ASSUMED: Self = Self(1.0 / 3.0);

    pub fn weight(self, fan_in: usize) -> f64 {
        1.0 + self.0 * fan_in.saturating_sub(2) as f64
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    /// `None` for every form that is small enough.
    pub form: Option<Form>,
    pub bases: Vec<Basis>,
    pub fan_ins: FanIns,
    pub objective: Objective,
    pub max_depth: Option<usize>,
    pub growth: Growth,
    /// Whether the objective is weighted by `growth`, which otherwise is only reported.
    pub weighted: bool,
    /// Multiplies the work of the search.
    pub effort: f64,
    /// The format of the file that the figures are to be those of.
    pub format: Option<write::Format>,
    /// The cells to build with, in place of primitive gates.
    pub library: Option<Arc<dyn Library>>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fan_ins_are_ranges_and_lists() {
        let read = |text: &str| text.parse::<FanIns>().map(|fan_ins| fan_ins.0);
        assert_eq!(read("4"), Ok(vec![4]));
        assert_eq!(read("6..8, 2,7"), Ok(vec![2, 6, 7, 8]));
        assert!(read("8..2").unwrap_err().contains("`--fan-in 2..8`"));
        for text in ["", "1", "0..4", "2..", "2..65", "2,,3", "2-4", "2..3..4", "-2"] {
            assert!(read(text).unwrap_err().contains("from 2 to 64"), "{text}");
        }
    }
}
