//! The `[[macro]]` tables of the settings file, which describe memory macros.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::model::OnWrite;
use crate::base::pattern::matches;
use crate::read::data::DataFile;
use crate::{Error, Result};

/// Descriptions of memory macros, as the `[[macro]]` tables of a settings file give them.
///
/// ```
/// let text = r#"
///     [[macro]]
///     cell = "rom_*"
///     port = [{ clock = "CK", select = "!CEN", address = "A", data-out = "Q" }]
/// "#;
/// let mut settings = ionsight::Settings::default();
/// settings.workload.macros = ionsight::Macros::from_toml("macros.toml", text)?;
/// # Ok::<(), ionsight::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Option<MacrosText>", into = "Option<MacrosText>")]
pub struct Macros(Option<Arc<(DataFile, Vec<Macro>)>>);

/// The text that descriptions are stored as, so that an error can still show its line.
#[derive(Serialize, Deserialize, JsonSchema)]
struct MacrosText {
    path: String,
    text: String,
}

/// How a memory macro works.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(inline)]
pub struct Macro {
    /// The name of the cell, or a pattern such as "sram_*".
    #[schemars(with = "String")]
    pub(super) cell: Spanned<String>,
    /// How many words it has, if fewer than its address can name.
    #[schemars(with = "Option<u32>")]
    pub(super) words: Option<Spanned<u32>>,
    /// The level of each output that is no read data, as in { SO = 0 }.
    #[serde(default)]
    #[schemars(with = "std::collections::BTreeMap<String, u8>", !default)]
    pub(super) constant: std::collections::BTreeMap<Spanned<String>, u8>,
    /// Its ports. An OpenRAM or IHP macro needs none.
    #[serde(default)]
    #[schemars(with = "Vec<MacroPort>", !default)]
    pub(super) port: Vec<Spanned<MacroPort>>,
}

/// A port, by the names of its pins. A `!` before a name says that the pin is active at 0.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(inline)]
pub(super) struct MacroPort {
    /// The port acts at its rising edge, or with a `!` at its falling edge.
    #[schemars(with = "Option<PinNames>")]
    pub clock: Option<Spanned<PinNames>>,
    /// The port does nothing unless all of these are active.
    #[schemars(with = "Option<PinNames>")]
    pub select: Option<Spanned<PinNames>>,
    /// The write enable.
    #[schemars(with = "Option<PinNames>")]
    pub write: Option<Spanned<PinNames>>,
    /// The read enable, if the port has one besides its select.
    #[schemars(with = "Option<PinNames>")]
    pub read: Option<Spanned<PinNames>>,
    /// The address of a word.
    #[schemars(with = "PinNames")]
    pub address: Spanned<PinNames>,
    /// The data that is written.
    #[schemars(with = "Option<PinNames>")]
    pub data_in: Option<Spanned<PinNames>>,
    /// The data that is read.
    #[schemars(with = "Option<PinNames>")]
    pub data_out: Option<Spanned<PinNames>>,
    /// Each of its bits lets an equal share of the word be written.
    #[schemars(with = "Option<PinNames>")]
    pub mask: Option<Spanned<PinNames>>,
    /// What the read data does when the port writes.
    pub on_write: Option<OnWrite>,
    /// Whether the read data follows the address without a clock.
    #[serde(default)]
    pub unclocked_read: bool,
}

/// A pin, a bus, a part such as "A[7:0]", or a list of those from the most significant.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "this names no pins\ngive a name in quotes, or a list of such")]
#[schemars(inline)]
pub(super) enum PinNames {
    One(String),
    Several(Vec<String>),
}

impl PinNames {
    pub fn all(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        }
    }
}

/// Descriptions are equal if their texts are, wherever those came from.
impl PartialEq for Macros {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

impl Macros {
    /// The text that has the descriptions, if there are any.
    pub(crate) fn text(&self) -> Option<&str> {
        self.0.as_ref().map(|read| &*read.0.text)
    }

    /// Reads the `[[macro]]` tables in `text`, and skips its other keys. Messages call it `name`.
    pub fn from_toml(name: &str, text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Tables {
            #[serde(default)]
            r#macro: Vec<Macro>,
        }
        let file = DataFile::new(name, text)?;
        let all = file.toml::<Tables>()?.r#macro;
        for (at, described) in all.iter().enumerate() {
            if all[..at].iter().any(|earlier| earlier.cell == described.cell) {
                let cause = format!("`{}` is described twice", described.cell.get_ref());
                let remedy = "keep one [[macro]], with a [[macro.port]] for each port";
                return Err(file.error(described.cell.span(), cause, remedy));
            }
            described.check(&file)?;
        }
        Ok(Self((!all.is_empty()).then(|| Arc::new((file, all)))))
    }

    /// Whether there is no description.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (&DataFile, &Macro)> {
        self.0.iter().flat_map(|both| both.1.iter().map(|described| (&both.0, described)))
    }

    /// The description that names `cell`, or else the first whose pattern fits it.
    pub(super) fn of(&self, cell: &str) -> Option<(&DataFile, &Macro)> {
        let fitting = || self.all().filter(|(_, it)| matches(it.cell.get_ref(), cell));
        fitting().find(|(_, it)| it.cell.get_ref() == cell).or_else(|| fitting().next())
    }
}

impl Macro {
    /// Refuses what is wrong whatever the pins of the cell are.
    fn check(&self, file: &DataFile) -> Result<()> {
        if let Some(words) = self.words.as_ref().filter(|words| *words.get_ref() == 0) {
            return Err(file.error(words.span(), "a memory needs a word", "give 1 or more"));
        }
        if let Some((pin, _)) = self.constant.iter().find(|(_, level)| **level > 1) {
            let cause = format!("the level of `{}` is neither 0 nor 1", pin.get_ref());
            return Err(file.error(pin.span(), cause, "all its bits get one level, 0 or 1"));
        }
        if self.port.is_empty() && (self.words.is_none() || !self.constant.is_empty()) {
            let remedy = "add a [[macro.port]] with its clock, select, address and data";
            return Err(file.error(self.cell.span(), "this macro has no port", remedy));
        }
        let fault = self.port.iter().find_map(|port| Some((port.span(), port.get_ref().fault()?)));
        fault.map_or(Ok(()), |(span, (cause, remedy))| Err(file.error(span, cause, remedy)))
    }
}

impl MacroPort {
    /// A cause and its remedy, if the keys do not go together.
    fn fault(&self) -> Option<(&'static str, &'static str)> {
        let (writes, reads) = (self.data_in.is_some(), self.data_out.is_some());
        let has_enable = self.write.is_some() || self.mask.is_some();
        let is_both = writes && reads && !self.unclocked_read;
        Some(if !writes && !reads {
            ("this port has no data", "give `data-in`, `data-out` or both")
        } else if !writes && has_enable {
            ("this port has a write enable or a mask, but no `data-in`", "name its data pins")
        } else if !reads && (self.read.is_some() || self.unclocked_read) {
            ("this port says how it reads, but has no `data-out`", "name its data pins")
        } else if self.clock.is_none() && writes {
            ("this port writes, but has no `clock`", "name its clock; a write needs an edge")
        } else if self.clock.is_none() && !self.unclocked_read {
            ("this port has no `clock`", "name its clock, or add `unclocked-read = true`")
        } else if writes && reads && !has_enable {
            ("this port would write whenever it reads", "name its `write` enable or its `mask`")
        } else if is_both && self.on_write.is_none() {
            (
                "this port reads and writes, and does not say what its read data does on a write",
                "add on-write = \"hold\" if it keeps its value, \"new\" if it shows the word that \
                 is written, or \"old\" if it shows the word that is replaced",
            )
        } else if !is_both && self.on_write.is_some() {
            ("`on-write` is for a clocked port that reads and writes", "drop it")
        } else {
            return None;
        })
    }
}

impl TryFrom<Option<MacrosText>> for Macros {
    type Error = Error;

    fn try_from(stored: Option<MacrosText>) -> Result<Self> {
        stored.map_or(Ok(Self(None)), |stored| Self::from_toml(&stored.path, &stored.text))
    }
}

impl From<Macros> for Option<MacrosText> {
    fn from(macros: Macros) -> Self {
        let (file, _) = &*macros.0?;
        Some(MacrosText { path: file.record.path.clone(), text: file.text.clone() })
    }
}
