//! Collects what a format could not hold, as one note for each kind of change.

use std::collections::BTreeMap;

use super::Format;
use crate::base::wording::list;
use crate::{Opt, ReadOptions, message};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    CellsAsLogic,
    PhysicalCells,
    PowerPins,
    OpenEnd,
    Suffixed,
    Renamed,
    Buffered,
    BufferAsAlias,
    AliasAsCell,
    AliasAsShort,
    ConstantAsCell,
    ConstantOfAbc,
    PartlyMapped,
    Split,
    FewerPins,
    WiringAsGate,
    ClockAdded,
    ClockImplied,
    InitialDropped,
    InitialAsAttribute,
    LatchControls,
}

pub struct Notes {
    format: Format,
    subjects: BTreeMap<Change, Vec<String>>,
    counts: BTreeMap<Change, BTreeMap<String, usize>>,
    /// The options with which the written file must be read.
    pub reading: ReadOptions,
}

impl Notes {
    pub fn new(format: Format) -> Self {
        let (subjects, counts, reading) = Default::default();
        Self { format, subjects, counts, reading }
    }

    /// Records that `change` was made to the net, port or register `name`.
    pub fn add(&mut self, change: Change, name: impl std::fmt::Display) {
        self.subjects.entry(change).or_default().push(format!("`{name}`"));
    }

    pub fn add_rename(&mut self, change: Change, old: &str, new: &str) {
        self.add(change, format_args!("{old}` as `{new}"));
    }

    /// Records that `change` was made to `count` cells or pins called `name`.
    pub fn count(&mut self, change: Change, name: &str, count: usize) {
        *self.counts.entry(change).or_default().entry(name.to_owned()).or_default() += count;
    }

    pub fn forget(&mut self, change: Change) {
        self.subjects.remove(&change);
    }

    /// The note that names the options with which the written file must be read, if it needs any.
    fn how_to_read(&self) -> Option<String> {
        let options = [
            Opt::Cut.with_each(&self.reading.cut),
            self.reading.drivers.iter().map(|(net, side)| side.mention(net)).collect(),
            Opt::BlackBox.with_each(&self.reading.black_boxes),
        ]
        .concat();
        let opening = "the file has the original circuit, so read it with ";
        (!options.is_empty()).then(|| message![opening, options].stored())
    }

    pub fn lines(&self) -> Vec<String> {
        let format = self.format.name();
        let line = |(change, subjects): (&Change, &Vec<String>)| {
            let what = match change {
                Change::CellsAsLogic if self.format == Format::Dot => {
                    "library cells are drawn as a node for each output and stored bit"
                }
                Change::CellsAsLogic => {
                    "library cells are written as their logic, without area or timing"
                }
                Change::PhysicalCells => {
                    "cells without logic, such as fill, taps and diodes, are left out"
                }
                Change::PowerPins => "power pins are left out",
                Change::OpenEnd if self.format == Format::Dot => {
                    "cut nets and the pins of black boxes are drawn as sources and endpoints"
                }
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
                Change::AliasAsCell => {
                    "BLIF has no aliases, so a buffer cell, which reads back as one, drives these nets"
                }
                Change::AliasAsShort => {
                    "the library has no buffer, so ABC's `.short`, which Yosys refuses, drives these nets"
                }
                Change::ConstantAsCell => "a tie cell drives these constants",
                Change::ConstantOfAbc => "ABC's `_const0_` or `_const1_` drives these constants",
                Change::PartlyMapped => {
                    "ABC reads no file of both cells and other logic, so the cells are `.subckt` for Yosys; the other logic drives"
                }
                Change::InitialAsAttribute => {
                    "the start value of these registers is an attribute, which other tools skip"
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
        let mut all = self.subjects.clone();
        for (&change, counts) in &self.counts {
            let counts = counts.iter().map(|(name, count)| format!("{name} ({count})"));
            all.insert(change, counts.collect());
        }
        all.iter().map(line).chain(self.how_to_read()).collect()
    }
}
