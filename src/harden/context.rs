//! What all strategies share: the cells, the settings, the input, and the limits on area and delay.

use super::HardenOptions;
use super::candidate::Candidate;
use super::programs::Program;
use crate::map::cells::{CellCatalog, Gate};
use crate::netlist::hierarchy::Hierarchy;
use crate::{ReadOptions, Result, Settings};

pub struct Context<'a> {
    pub cells: &'a CellCatalog,
    /// Whether `remap` may add a gate of `cells`.
    pub allows: &'a (dyn Fn(&Gate) -> bool + Sync),
    pub settings: &'a Settings,
    pub options: &'a HardenOptions,
    /// If there are any, their failures are the objective.
    pub programs: &'a [Program],
    /// The design as it was read.
    pub original: &'a Hierarchy,
    /// The options with which a candidate is read as the same circuit as the input.
    pub reading: ReadOptions,
}

/// The most area, in the library's unit, and the longest path, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub area: f64,
    pub delay: f64,
}

impl Limits {
    pub fn allow(&self, candidate: &Candidate) -> bool {
        candidate.area <= self.area && candidate.delay() <= self.delay
    }
}

impl Context<'_> {
    /// Flattens and times an edited design.
    pub fn build(&self, design: Hierarchy) -> Result<Candidate> {
        self.settings.monitor.check()?;
        Candidate::new(self, design, false)
    }
}
