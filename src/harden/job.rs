//! What every strategy works with: the cells, the settings, and ways to build and measure a design.

use super::HardenOptions;
use super::version::Version;
use crate::analysis::analyze_with_progress;
use crate::map::cells::Cells;
use crate::netlist::hierarchy::Hierarchy;
use crate::{Analysis, Netlist, ReadOptions, Result, Settings};

/// Is told what is being counted, how many of them are done, and how many are planned.
pub type Progress<'a> = &'a (dyn Fn(&'static str, u64, u64) + Sync);

pub struct Job<'a> {
    pub cells: &'a Cells,
    pub settings: &'a Settings,
    pub options: &'a HardenOptions,
    /// The design as it was read.
    pub original: &'a Hierarchy,
    /// What it takes to read a version as the same circuit.
    pub reading: ReadOptions,
    pub progress: Progress<'a>,
}

/// The most area, in the library's unit, and the longest path, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub area: f64,
    pub delay: f64,
}

impl Limits {
    pub fn allow(&self, version: &Version) -> bool {
        version.area <= self.area && version.delay() <= self.delay
    }
}

impl Job<'_> {
    /// Writes an edited design, and reads it back.
    pub fn build(&self, design: Hierarchy) -> Result<Version> {
        Version::new(design, self.original, &self.reading, self.cells)
    }

    /// The analysis that `analyze` gives of the written file. No search sees its vectors.
    pub fn measure(&self, netlist: &Netlist, settings: &Settings) -> Result<Analysis> {
        analyze_with_progress(netlist, settings, &self.counting_vectors())
    }

    /// The shares that a search goes by: for each node at 0 and at 1, where its flip is an error.
    pub fn shares(&self, netlist: &Netlist) -> Result<Vec<[f64; 2]>> {
        self.settings.search_shares(netlist, &self.counting_vectors())
    }

    fn counting_vectors(&self) -> impl Fn(u64, u64) + Sync {
        |done, planned| (self.progress)("vectors", done, planned)
    }
}
