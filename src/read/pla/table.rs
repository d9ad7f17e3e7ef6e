//! A PLA as its file gives it.

use crate::read::source::Span;

#[derive(Debug, Default)]
pub struct PlaTable {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub sets: ListedSets,
    pub cubes: Vec<Cube>,
    /// The first statement of the file.
    pub span: Span,
}

/// The sets that a table lists beside its on-set: its `.type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListedSets {
    pub dont_care: bool,
    pub off: bool,
}

/// The type `fd`.
impl Default for ListedSets {
    fn default() -> Self {
        Self { dont_care: true, off: false }
    }
}

#[derive(Debug)]
pub struct Cube {
    /// The value that each input must have, if any.
    pub inputs: Box<[Option<bool>]>,
    /// The set of each output that the cube is in, if any. The table lists only such sets.
    pub outputs: Box<[Option<OutputSet>]>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputSet {
    On,
    Off,
    DontCare,
}

impl ListedSets {
    pub fn lists(self, mark: OutputSet) -> bool {
        match mark {
            OutputSet::On => true,
            OutputSet::Off => self.off,
            OutputSet::DontCare => self.dont_care,
        }
    }
}
