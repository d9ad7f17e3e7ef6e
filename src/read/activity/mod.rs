//! What the readers of SAIF, VCD and FST share. These files can be far larger than memory, so they
//! are read as streams (`stream`), and only their lists of signals are kept (`hierarchy`).

mod hierarchy;
mod stream;

use std::path::Path;

pub use self::hierarchy::{Hierarchy, Refusal, Variable};
pub(super) use self::stream::{Stream, Words};
use super::fst::Fst;
use super::vcd::Vcd;
use crate::Result;
use crate::netlist::InputFile;

/// Receives the value changes of a trace in the order of time.
pub trait Listener {
    /// Whether the listener needs the changes of `signal`.
    fn wants(&self, signal: u32) -> bool;
    /// `value` has a character for each bit, from the left. It may lack leading ones, as in VCD.
    fn change(&mut self, signal: u32, value: &[u8]);
    /// Time moves on, or the trace ends.
    fn end_step(&mut self) -> Result<()>;
}

/// A trace that has been read to its end.
pub struct Played {
    pub file: InputFile,
    pub warning: Option<String>,
}

/// A trace whose header has been read.
pub enum Trace {
    Vcd(Box<Vcd>),
    Fst(Fst),
}

impl Trace {
    /// Opens a VCD or an FST file, gzipped or not, whatever its name.
    pub fn open(path: &Path) -> Result<(Self, Hierarchy)> {
        let mut stream = Stream::open(path)?;
        let mut hierarchy = Hierarchy::default();
        let trace = match Fst::starts(stream.start()) {
            true => Self::Fst(Fst::open(&mut stream, &mut hierarchy)?),
            false => Self::Vcd(Box::new(Vcd::open(stream, &mut hierarchy)?)),
        };
        Ok((trace, hierarchy))
    }

    pub fn play(self, listener: &mut impl Listener) -> Result<Played> {
        match self {
            Self::Vcd(vcd) => vcd.file(listener),
            Self::Fst(fst) => fst.play(listener),
        }
    }
}
