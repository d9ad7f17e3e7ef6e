//! The layout of a system in TOML.

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use super::{Count, FileNumber, numbers};
use crate::read::data::quantity::{Area, Duration, Flux, Rate};
use crate::reliability::Unit;

/// Logic, memories and their protection, for `ionsight model system`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SystemFile {
    /// The version of this format.
    #[serde(rename = "version")]
    #[schemars(range(min = 1, max = 1))]
    _version: u32,
    /// The length of the mission, unless `--mission` gives it.
    pub mission: Option<Duration>,
    /// The blocks of logic.
    #[serde(default)]
    pub logic: Vec<Logic>,
    /// The memories.
    #[serde(default)]
    pub memory: Vec<Memory>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Logic {
    #[schemars(with = "String")]
    pub name: Spanned<String>,
    /// A JSON result of `ionsight analyze`. The path starts at this file's folder.
    pub result: Option<String>,
    /// The rate of upsets, in place of a result.
    pub rate: Option<Rate>,
    /// How many such blocks there are.
    pub count: Option<Count>,
    /// By default `none`.
    pub protection: Option<LogicProtection>,
    /// With a result: which upsets count. By default `measured`.
    pub masking: Option<Counted>,
    /// With TMR: how often the state is restored. Without it, never.
    pub recovery: Option<Duration>,
    /// With TMR: the upsets of one copy's voter, in each module.
    pub voter_rate: Option<Rate>,
    /// With TMR and a result: whether each copy has its own clock and reset trees.
    pub triple_control: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum LogicProtection {
    None,
    Tmr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Counted {
    Measured,
    WorstCase,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    #[schemars(with = "String")]
    pub name: Spanned<String>,
    /// The black boxes of the results that this memory stands for: a pattern for their cell, their
    /// instance path, or `BLOCK/PATH`. There is one memory for each.
    pub black_box: Option<String>,
    /// How many such memories there are, if they are no black boxes.
    pub count: Option<Count>,
    /// The words in one memory.
    pub words: Option<Count>,
    /// The data bits in a word.
    pub data_bits: Option<Count>,
    /// The upsets of one cell, in place of an area and a flux.
    pub cell_rate: Option<Rate>,
    /// The sensitive area of one cell.
    pub cell_area: Option<Area>,
    /// The particle flux.
    pub flux: Option<Flux>,
    /// By default `none`.
    pub protection: Option<MemoryProtection>,
    /// With a code: how often every word is corrected and written back. Without it, never.
    pub period: Option<Duration>,
    /// Permanent failures, in an array that matches data to its failed cells.
    pub permanent: Option<Permanent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum MemoryProtection {
    None,
    Hamming,
    SecDed,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Permanent {
    /// The rows of the array.
    pub rows: Count,
    /// The failures of all kinds; by default those of cells and columns.
    pub rate: Option<Rate>,
    /// The failures of single cells, in the whole array.
    pub cell_rate: Rate,
    /// The failures of columns, in the whole array.
    pub column_rate: Option<Rate>,
    /// The accesses to the whole array. Without it, a failure shows at once.
    pub access_rate: Option<Rate>,
}

impl SystemFile {
    pub fn numbers(&mut self) -> Vec<FileNumber<'_>> {
        let mut all = Vec::new();
        for block in &mut self.logic {
            let name = block.name.get_ref();
            numbers!(all, name, block, rate: PerHour, count: Count, recovery: Hours, voter_rate: PerHour);
        }
        for memory in &mut self.memory {
            let name = memory.name.get_ref();
            numbers!(all, name, memory, count: Count, words: Count, data_bits: Count);
            numbers!(all, name, memory, cell_rate: PerHour, cell_area: Area, flux: Flux, period: Hours);
            if let Some(table) = &mut memory.permanent {
                let name = format!("{name}.permanent");
                let Permanent { rows, cell_rate, .. } = table;
                all.push(FileNumber::new(&name, "rows", Unit::Count, &mut rows.0));
                all.push(FileNumber::new(&name, "cell_rate", Unit::PerHour, &mut cell_rate.0));
                numbers!(all, name, table, rate: PerHour, column_rate: PerHour, access_rate: PerHour);
            }
        }
        all
    }
}
