//! The cells of a library with their delay tables and pin loads, each read once.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::netlist::library::{Cell, Library, PinRole, Timing};

pub struct TimedCell {
    pub cell: Cell,
    /// The capacitance of each pin includes its share of the library's wire load.
    pub timing: Timing,
}

pub struct TimedLibrary {
    library: Arc<dyn Library>,
    read: Mutex<FxHashMap<String, Arc<TimedCell>>>,
}

impl TimedLibrary {
    pub fn new(library: Arc<dyn Library>) -> Self {
        Self { library, read: Mutex::default() }
    }

    /// The cell `name` with its timing, if the library has it.
    pub fn find(&self, name: &str) -> Result<Option<Arc<TimedCell>>> {
        let mut read = self.read.lock().expect("reading a cell does not panic");
        if !read.contains_key(name) && self.library.has(name) {
            let cell = self.library.cell(name)?;
            let mut timing = match self.library.timing(name) {
                // A macro may have tables of kinds that no gate has.
                Err(_) if cell.logic().is_none() => {
                    Timing { capacitances: vec![0.0; cell.pins.len()], ..Timing::default() }
                }
                timing => timing?,
            };
            for (load, pin) in timing.capacitances.iter_mut().zip(&cell.pins) {
                *load += timing.wire[usize::from(pin.role != PinRole::Output)];
            }
            read.insert(name.to_owned(), Arc::new(TimedCell { cell, timing }));
        }
        Ok(read.get(name).cloned())
    }
}
