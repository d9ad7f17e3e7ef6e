//! Collects what a format could not hold, as one note for each kind of change.

use std::collections::BTreeMap;

use super::Format;
use crate::read::suggest::list;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    OpenEnd,
    Suffixed,
    Renamed,
    Buffered,
    BufferAsAlias,
    Split,
    FewerPins,
    WiringAsGate,
    ClockAdded,
    ClockImplied,
    InitialDropped,
    LatchControls,
}

pub struct Notes {
    format: Format,
    subjects: BTreeMap<Change, Vec<String>>,
}

impl Notes {
    pub fn new(format: Format) -> Self {
        Self { format, subjects: BTreeMap::new() }
    }

    /// Records that `change` befell the net, port or register `name`.
    pub fn add(&mut self, change: Change, name: impl std::fmt::Display) {
        self.subjects.entry(change).or_default().push(format!("`{name}`"));
    }

    pub fn add_rename(&mut self, change: Change, old: &str, new: &str) {
        self.add(change, format_args!("{old}` as `{new}"));
    }

    pub fn lines(&self) -> Vec<String> {
        let format = self.format.name();
        let line = |(change, subjects): (&Change, &Vec<String>)| {
            let what = match change {
                Change::OpenEnd => "cut nets and the pins of black boxes are written as ports",
                Change::Suffixed => "an output that is named like another port gets a suffix",
                Change::Renamed => {
                    &format!("names that collide or that {format} cannot hold are changed")
                }
                Change::Buffered => &format!(
                    "{format} has no aliases, so a buffer, which is a gate, drives these outputs"
                ),
                Change::BufferAsAlias => {
                    "in a file of cells and buffers alone, buffers read back as aliases"
                }
                Change::Split => &format!("gates too large for one {format} statement are split"),
                Change::FewerPins => {
                    "an `assign` reads each net that matters once, so these gates lose a repeated or idle pin"
                }
                Change::WiringAsGate => {
                    "logic that was no strike site, such as a register's enable, is written as gates"
                }
                Change::ClockAdded => "registers on an implied clock get a new input port",
                Change::ClockImplied => {
                    &format!("the clock of {format} is implied, so no register is connected to")
                }
                Change::InitialDropped => {
                    &format!("{format} cannot hold the initial value of these registers")
                }
                Change::LatchControls => {
                    "the set and reset of these latches are written as part of their enable and data"
                }
            };
            format!("{what}: {}", list(subjects))
        };
        self.subjects.iter().map(line).collect()
    }
}
