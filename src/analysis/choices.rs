//! The settings that choose one of a few alternatives. Results record them too.
//!
//! The comment on each variant is its text in the program's help.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::sim::Risk;

/// The output values at which a gate can be upset.
#[derive(
    Clone,
    Copy,
    Debug,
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
#[non_exhaustive]
pub enum Strike {
    /// A gate is at risk while its output is 1
    #[serde(rename = "1to0")]
    #[strum(serialize = "1to0")]
    OneToZero,
    /// A gate is at risk while its output is 0
    #[serde(rename = "0to1")]
    #[strum(serialize = "0to1")]
    ZeroToOne,
    /// A gate is always at risk, as in CMOS
    #[serde(rename = "both")]
    Both,
}

impl Strike {
    pub(crate) fn risk(self) -> Risk {
        match self {
            Self::OneToZero => Risk::One,
            Self::ZeroToOne => Risk::Zero,
            Self::Both => Risk::Either,
        }
    }
}

/// What a gate or a register counts for in a total.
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
#[non_exhaustive]
pub enum Weight {
    /// Each weighs 1
    #[default]
    Unit,
    /// Each weighs its cell's area, where the library's smallest two-input NAND is 1
    Area,
}

/// How input states are chosen.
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
pub enum Method {
    /// Exact where that is quick, else sampled
    #[default]
    Auto,
    /// Exact, from every input state
    Exhaustive,
    /// An estimate with 95% intervals, from random input states
    Sampled,
    /// Exact, from decision diagrams, if they fit the node budget
    Symbolic,
    /// Exact for the cycles that a VCD or FST file recorded
    Trace,
}

/// The state from which a run of many cycles begins.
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
#[non_exhaustive]
pub enum Start {
    /// As random, but the bits behind resets, such as a synchronizer's, are at rest
    #[default]
    Running,
    /// Each stored bit is a coin, unless it is held
    Random,
    /// Each stored bit is 0, unless it is held
    Zero,
    /// Each stored bit has the initial value that the netlist gives it, or else is a coin
    Initial,
}
