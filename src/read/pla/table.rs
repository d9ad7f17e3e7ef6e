//! A PLA as its file gives it.

use crate::read::source::Span;

#[derive(Debug, Default)]
pub struct Table {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub sets: Sets,
    pub cubes: Vec<Cube>,
    /// The first statement of the file.
    pub span: Span,
}

/// The sets that a table lists beside its on-set: its `.type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sets {
    pub dont_care: bool,
    pub off: bool,
}

/// The type `fd`.
impl Default for Sets {
    fn default() -> Self {
        Self { dont_care: true, off: false }
    }
}

#[derive(Debug)]
pub struct Cube {
    /// The value that each input must have, if any.
    pub inputs: Box<[Option<bool>]>,
    /// The set of each output that the cube is in, if any. The table lists only such sets.
    pub outputs: Box<[Option<Mark>]>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    On,
    Off,
    DontCare,
}

impl Sets {
    pub fn lists(self, mark: Mark) -> bool {
        match mark {
            Mark::On => true,
            Mark::Off => self.off,
            Mark::DontCare => self.dont_care,
        }
    }
}
