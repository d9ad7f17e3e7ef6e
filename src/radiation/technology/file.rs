//! The layout of a technology file. The comments on its keys are those of the JSON Schema.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::Kind;
use crate::read::data::quantity::{Area, Capacitance, Charge, Energy, Length, Let, PulseTime};

/// How the cells of one process respond to particles.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "ionsight technology file")]
pub struct File {
    /// The version of this format.
    #[schemars(range(min = 1, max = 2))]
    pub version: u32,
    /// What reports call this technology.
    pub name: Option<String>,
    /// Whether the figures are made up, which every report then says.
    #[serde(default)]
    pub illustrative: bool,
    /// A cell takes each key from the first entry that matches it and has that key.
    #[schemars(with = "Vec<Cell>")]
    pub cell: Vec<Spanned<Cell>>,
}

/// What is known of some cells. Figures are for one gate, or for one stored bit.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cell {
    /// Names of cells or gate types, in which `*` is any text and `?` one character. By default, all.
    #[serde(rename = "match")]
    #[schemars(with = "Option<OneOr<String, Vec<String>>>")]
    pub patterns: Option<Spanned<OneOr<String, Vec<String>>>>,
    /// Keeps the entry to gates or to registers, or makes it one for the bits of memories.
    pub kind: Option<Kind>,
    /// Allows patterns that match no cell of the design or its library.
    #[serde(default)]
    pub optional: bool,
    /// The areas and cross-sections are those of a weight of 1, and grow with each cell's weight.
    #[serde(default)]
    pub per_weight: bool,
    /// What the cell counts for in the static totals, in place of its area.
    #[schemars(range(min = 1e-3, max = 1e6))]
    pub weight: Option<f64>,
    /// Library cells with the same pins and logic, which `harden` may put in its place.
    pub hardened: Option<OneOr<String, Vec<String>>>,
    /// The width of a transient at the cell's output.
    pub pulse: Option<PulseTime>,
    /// The area in which each particle of a plain flux upsets the cell.
    pub sensitive_area: Option<Areas>,
    /// The cross-section against LET.
    pub ions: Option<IonCurve>,
    /// The cross-section against the energy of protons.
    pub protons: Option<EnergyCurve>,
    /// The cross-section against the energy of neutrons.
    pub neutrons: Option<EnergyCurve>,
    /// The rise and the fall time of the strike for which `pulses` holds.
    pub current: Option<[PulseTime; 2]>,
    /// The widths of a gate's transients, by the state of its inputs, its load and the charge.
    pub pulses: Option<Vec<Pulses>>,
    /// For a register, pairs of a pulse's width at its data pin and the time in which that is
    /// captured. A pulse narrower than the first never is.
    pub window: Option<ByPolarity<Vec<[PulseTime; 2]>>>,
    /// The narrowest pulse that clocks a register.
    pub clock_pulse: Option<PulseTime>,
    /// The narrowest pulse that sets or resets it.
    pub reset_pulse: Option<PulseTime>,
    /// The least charge that upsets it. No rate depends on this: it is a guide to the `onset` of `ions`.
    pub critical_charge: Option<ByPolarity<Charge>>,
}

/// The transients of one output, in one state and into one load.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pulses {
    /// The pin, if the cell has several outputs.
    pub output: Option<String>,
    /// The level of each input, 0 or 1. One that is left out may have either.
    #[serde(default)]
    pub inputs: BTreeMap<String, u8>,
    /// The capacitance on the output.
    pub load: Capacitance,
    /// The least charge that takes the output across half the supply.
    pub critical: Charge,
    /// Pairs of a larger charge and the width of its pulse, by rising charge.
    pub widths: Vec<(Charge, PulseTime)>,
}

/// A figure for each direction of the flip.
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub struct ByPolarity<T> {
    /// While the net or the stored bit is 1.
    #[serde(rename = "1to0")]
    pub one_to_zero: T,
    /// While it is 0.
    #[serde(rename = "0to1")]
    pub zero_to_one: T,
}

pub type Areas = OneOr<Area, ByPolarity<Area>>;

impl Areas {
    /// In square centimetres: from 1 to 0, and from 0 to 1.
    pub fn by_polarity(&self) -> [f64; 2] {
        match self {
            Self::One(area) => [area.0; 2],
            Self::Several(areas) => [areas.one_to_zero.0, areas.zero_to_one.0],
        }
    }
}

/// A Weibull curve, as measured at normal incidence.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct IonCurve {
    /// The LET below which nothing happens.
    pub onset: Let,
    /// The LET above the onset at which 63% of the saturation is reached.
    pub width: Let,
    /// The exponent.
    #[schemars(range(min = 0.1, max = 100))]
    pub shape: f64,
    /// The cross-section at the highest LETs.
    pub saturation: Areas,
    /// The depth of the sensitive volume. Without it, 1um is assumed.
    pub depth: Option<Length>,
}

/// Either the four keys of a Weibull curve, or `points`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct EnergyCurve {
    /// The energy below which nothing happens.
    pub onset: Option<Energy>,
    /// The energy above the onset at which 63% of the saturation is reached.
    pub width: Option<Energy>,
    /// The exponent.
    #[schemars(range(min = 0.1, max = 100))]
    pub shape: Option<f64>,
    /// The cross-section at the highest energies.
    pub saturation: Option<Areas>,
    /// Pairs of an energy and a cross-section, joined by straight lines: 0 below the first, level
    /// above the last.
    pub points: Option<Vec<Point>>,
}

/// An energy and a cross-section.
#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "Unchecked")]
#[schemars(with = "(Energy, Areas)")]
pub struct Point(pub Energy, pub Areas);

/// A plain pair would drop a third value without a word.
#[derive(Deserialize)]
struct Unchecked(Energy, #[serde(default)] Option<Areas>, #[serde(default)] Option<de::IgnoredAny>);

impl TryFrom<Unchecked> for Point {
    type Error = &'static str;

    fn try_from(values: Unchecked) -> Result<Self, Self::Error> {
        match values {
            Unchecked(energy, Some(areas), None) => Ok(Self(energy, areas)),
            _ => Err("a point is a pair\nwrite it as [\"10MeV\", \"2e-14cm2\"]"),
        }
    }
}

/// One value, or several.
#[derive(JsonSchema)]
#[schemars(untagged, inline)]
pub enum OneOr<One, Several> {
    One(One),
    Several(Several),
}

// Derived for an untagged enum, every fault inside would read "no variant matches".
impl<'de, One: Deserialize<'de>, Several: Deserialize<'de>> Deserialize<'de>
    for OneOr<One, Several>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<One, Several>(std::marker::PhantomData<(One, Several)>);

        impl<'de, One: Deserialize<'de>, Several: Deserialize<'de>> Visitor<'de> for Either<One, Several> {
            type Value = OneOr<One, Several>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text in quotes, and an area with its unit, such as \"20um2\"")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
                One::deserialize(StrDeserializer::new(text)).map(OneOr::One)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
                Several::deserialize(SeqAccessDeserializer::new(list)).map(OneOr::Several)
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
                Several::deserialize(MapAccessDeserializer::new(table)).map(OneOr::Several)
            }
        }

        deserializer.deserialize_any(Either(std::marker::PhantomData))
    }
}
