//! The function to build: where it comes from, its two-level forms, and the design around it.
//!
//! A function is read from a `pla`, from `text`, or from a netlist by `collapse`. `forms` writes it
//! as sums of products. The search returns `logic`, a plain list of gates, which `frame` and
//! `draft` put back between the ports and registers.

mod collapse;
mod draft;
mod forms;
mod frame;
mod logic;
mod pla;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;
use std::sync::OnceLock;

pub use forms::{Form, TooLarge};
use frame::Frame;
pub use logic::{Gate, Logic, Signal};

use crate::logic::cover::{Cover, PartialFunction};
use crate::{Netlist, ReadOptions, Result};

/// What to [`synthesize`](crate::synthesize): a function of several outputs, and the ports and
/// registers that it sits between.
#[derive(Debug)]
pub struct Specification {
    frame: Frame,
    /// The on-set as it was given.
    given: Cover,
    function: PartialFunction,
    minimal: OnceLock<Cover>,
    /// Whether it was given as gates. A minterm then has only the inputs that its output reads.
    pub(super) is_netlist: bool,
    dont_care: Option<Netlist>,
    /// The text that the function was given as, for the report.
    pub(super) expression: Option<String>,
    pub(super) truth_table: Option<String>,
}

impl Specification {
    /// The function of a PLA file with its don't-cares, or else of the logic of any netlist.
    pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Self> {
        match crate::read::read_with_table(paths, options)? {
            (netlist, Some(table)) => Ok(Self::from_table(netlist, table)),
            (netlist, None) => Self::from_netlist(netlist),
        }
    }

    /// The function that is 1 in `given`, and 0 elsewhere.
    fn complete(frame: Frame, given: Cover) -> Self {
        let (function, minimal) = (PartialFunction::complete(&given), OnceLock::new());
        let (is_netlist, dont_care, expression, truth_table) = Default::default();
        Self { frame, given, function, minimal, is_netlist, dont_care, expression, truth_table }
    }

    /// The names of the inputs, in the order of a cover's.
    pub(crate) fn inputs(&self) -> &[String] {
        &self.frame.input_names
    }

    /// The names of the outputs, in the order of a cover's.
    pub(crate) fn outputs(&self) -> &[String] {
        &self.frame.output_names
    }

    /// The whole design, with `logic` between the original ports and registers.
    pub(crate) fn embed(&self, logic: &Logic) -> Netlist {
        self.frame.embed(logic)
    }

    /// The design as it was given, with the warnings of its reading. It is not derived from the
    /// sums of products, so a proof against it checks them too.
    pub fn reference(&self) -> &Netlist {
        &self.frame.original
    }

    /// A design with the reference's ports, each output of which is 1 where that output of the
    /// function may take either value. `None` if the function has no don't-cares.
    pub(crate) fn dont_care(&self) -> Option<&Netlist> {
        self.dont_care.as_ref()
    }
}
