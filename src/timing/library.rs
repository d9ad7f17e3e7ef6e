//! The cells of a library with their delay tables and pin loads, each read once.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::Stage;
use crate::Result;
use crate::netlist::library::{Cell, Formula, Library, PinRole, Timing};
use crate::netlist::{InstanceId, Netlist, Terminal};

pub struct TimedCell {
    pub cell: Cell,
    /// The capacitance of each pin includes its share of the library's wire load.
    pub timing: Timing,
}

impl TimedCell {
    /// The number of the cell's pin that `terminal` is.
    pub fn pin_of(&self, terminal: &Terminal) -> usize {
        let port = &self.cell.ports[terminal.position as usize];
        let offset = port.range.zip(terminal.bit).map(|((left, _), bit)| left.abs_diff(bit));
        port.pins.start + offset.unwrap_or(0) as usize
    }
}

/// One output of a cell.
#[derive(Clone)]
pub struct CellOutput {
    pub cell: Arc<TimedCell>,
    pub pin: usize,
}

impl CellOutput {
    pub fn formula(&self) -> Option<&Formula> {
        let outputs = &self.cell.cell.logic()?.outputs;
        outputs.iter().find(|output| output.pin == self.pin).map(|output| &output.value)
    }

    /// The variables of the cell that its logic reads.
    pub fn inputs(&self) -> &[u32] {
        self.formula().map_or(&[], |formula| &formula.inputs)
    }

    pub fn stage(&self) -> Stage {
        let TimedCell { cell, timing } = &*self.cell;
        Stage::of(cell, timing, self.pin, self.inputs(), &timing.capacitances)
    }
}

pub struct TimedLibrary {
    library: Option<Arc<dyn Library>>,
    read: Mutex<FxHashMap<String, Arc<TimedCell>>>,
}

impl TimedLibrary {
    /// Without a library, it has no cell.
    pub fn new(library: Option<Arc<dyn Library>>) -> Self {
        Self { library, read: Mutex::default() }
    }

    /// The cell `name` with its timing, if the library has it.
    pub fn find(&self, name: &str) -> Result<Option<Arc<TimedCell>>> {
        let mut read = self.read.lock().expect("reading a cell does not panic");
        if let Some(library) =
            self.library.as_ref().filter(|it| !read.contains_key(name) && it.has(name))
        {
            let cell = library.cell(name)?;
            let mut timing = match library.timing(name) {
                // A macro may have tables of kinds that no gate has.
                Err(_) if cell.logic().is_none() => {
                    let [capacitances, least_pulses] = [(); 2].map(|()| vec![0.0; cell.pins.len()]);
                    let edge_capacitances = vec![[0.0; 2]; cell.pins.len()];
                    Timing { capacitances, edge_capacitances, least_pulses, ..Timing::default() }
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

    /// The cell of an instance, if the library has it.
    pub fn of_instance(
        &self,
        netlist: &Netlist,
        instance: InstanceId,
    ) -> Result<Option<Arc<TimedCell>>> {
        let name = netlist.instances[instance.0 as usize].cell;
        name.map_or(Ok(None), |name| self.find(&netlist.names[name]))
    }
}
