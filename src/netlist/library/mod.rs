//! The cells of a library: their pins, logic, area and timing, independent of the file format.
//!
//! `timing` has the delay tables, and `list` the result of the `cells` command.

pub mod list;
mod timing;

use std::fmt::Debug;
use std::ops::Range;
use std::panic::RefUnwindSafe;

pub use timing::{Conditions, DelayTable, Sense, Timing, TimingArc};

use super::{InputFile, Trigger};
use crate::logic::{Function, Primitive, TruthTable};
use crate::{Error, Result};

/// The cells of one or more files. A library can be huge, so a cell is read when it is asked for.
pub trait Library: Debug + Send + Sync + RefUnwindSafe {
    fn files(&self) -> &[InputFile];

    /// The names of the cells, in the order of the files.
    fn names(&self) -> Box<dyn Iterator<Item = &str> + '_>;

    fn has(&self, name: &str) -> bool;

    /// The cell `name`. Where it is defined several times, the definitions must agree.
    fn cell(&self, name: &str) -> Result<Cell>;

    /// A warning, if any of the cells `names` has several definitions.
    fn repeats(&self, names: &[&str]) -> Option<String>;

    /// The timing of the cell `name`, from its first definition.
    fn timing(&self, name: &str) -> Result<Timing>;

    /// Those of the first library of the files.
    fn conditions(&self) -> Conditions;

    /// The name and the area of the cell that weighs 1: the smallest NAND of two inputs, or failing
    /// that the smallest cell with logic.
    fn unit(&self) -> Option<&(String, f64)>;

    /// The area of the cell `name` in gate equivalents, if it has one. A pad has none: its area
    /// is that of its bond and its protection, and says nothing of what a strike can upset.
    fn weight(&self, name: &str) -> Option<f64>;
}

/// One cell of a library.
#[derive(Clone, Debug)]
pub struct Cell {
    pub name: String,
    /// In the library's unit. An area of 0 is a placeholder, and counts as none.
    pub area: Option<f64>,
    /// The library asks synthesis not to choose it.
    pub dont_use: bool,
    pub is_pad: bool,
    /// It is a pad, or serves power domains, and so is no choice for plain logic.
    pub is_special: bool,
    /// Single bits, the supplies last.
    pub pins: Vec<Pin>,
    /// What an instance connects to, in the order of the pins.
    pub ports: Vec<CellPort>,
    pub behaviour: Behaviour,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pin {
    /// Such as `A` or `D[3]`.
    pub name: String,
    pub role: PinRole,
    /// The library marks it as a clock.
    pub is_clock: bool,
    pub scan: Option<ScanPin>,
}

/// What the library says that a pin does in a scan test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScanPin {
    /// It makes a flip-flop shift, or opens a clock gate.
    Enable,
    /// It takes the value that is shifted in.
    Data,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinRole {
    Input,
    Output,
    Inout,
    /// A node inside the cell, which belongs to no port.
    Internal,
    Supply(Rail),
}

/// What a supply pin expects of its net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rail {
    /// It is a well tap. Libraries often swap their wells, so a well decides a net's level only if
    /// no other pin does.
    pub is_well: bool,
    pub level: bool,
}

/// A pin or a bus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellPort {
    pub name: String,
    /// The left and right index of a bus.
    pub range: Option<(i32, i32)>,
    /// A range of the cell's pins, from left to right.
    pub pins: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Behaviour {
    Logic(Logic),
    /// It drives nothing: fill, a diode or a bus keeper.
    Passive,
    /// It drives something that the library gives no function for.
    Macro,
    /// Its pins are known, but its logic cannot be read.
    Refused(Error),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Logic {
    pub outputs: Vec<Output>,
    pub stored: Vec<Stored>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub pin: usize,
    pub value: Formula,
    /// For a tri-state output, the condition under which it drives. It has the same inputs as
    /// `value`.
    pub enable: Option<Formula>,
}

/// One bit of a flip-flop or latch, with the meanings of [`Register`](super::Register).
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    pub name: String,
    pub next: Formula,
    pub clock: Option<Formula>,
    pub trigger: Trigger,
    pub set: Option<Formula>,
    pub reset: Option<Formula>,
}

/// A function of some of a cell's variables, which are its pins and then its stored bits.
#[derive(Clone, Debug)]
pub struct Formula {
    pub function: Function,
    /// The variable on each input of the function, in rising order.
    pub inputs: Vec<u32>,
}

impl Formula {
    /// The truth table, unless there are too many inputs for one.
    pub fn table(&self) -> Option<TruthTable> {
        (self.inputs.len() <= TruthTable::QUICK_INPUTS).then(|| TruthTable::of(&self.function))
    }
}

/// Two spellings of one function are equal.
impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.inputs == other.inputs
            && (self.function == other.function
                || self.table().is_some_and(|table| Some(table) == other.table()))
    }
}

impl Cell {
    pub fn logic(&self) -> Option<&Logic> {
        match &self.behaviour {
            Behaviour::Logic(logic) => Some(logic),
            _ => None,
        }
    }

    /// Whether it is a NAND of two inputs and nothing more.
    pub fn is_nand2(&self) -> bool {
        self.logic().is_some_and(|logic| match &logic.outputs[..] {
            [Output { value, enable: None, .. }] if logic.stored.is_empty() => {
                value.inputs.len() == 2 && value.function.as_primitive() == Some(Primitive::Nand)
            }
            _ => false,
        })
    }

    /// Whether an output depends on a pin or a stored bit. This is false for a tie cell.
    pub fn computes(&self) -> bool {
        self.logic().is_some_and(|logic| logic.outputs.iter().any(|o| !o.value.inputs.is_empty()))
    }

    /// What sets two definitions of a cell apart, other than their timing.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let kind = |cell: &Self| std::mem::discriminant(&cell.behaviour);
        if self.pins != other.pins || self.ports != other.ports {
            Some("pins")
        } else if kind(self) != kind(other) || self.logic() != other.logic() {
            Some("logic")
        } else {
            (self.area != other.area).then_some("areas")
        }
    }
}
