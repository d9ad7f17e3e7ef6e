//! Where a design's logic ends other than at ports and registers: at cut nets and black boxes.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::{Direction, Kind, Netlist, NodeId, Port, Terminal};
use crate::base::wording::list;
use crate::{Error, ErrorKind, Opt, Result, message};

/// How the note starts that lists the black boxes.
pub const BOXES_NOTE: &str = "black boxes, left out of the figures: ";

/// A source or an observation point that is neither a port nor a register.
#[derive(Clone, Copy)]
pub struct OpenEnd<'a> {
    /// `Input` for a source, and `Output` for an observation point.
    pub direction: Direction,
    pub node: NodeId,
    /// The pin of a black box, if it is one.
    pub pin: Option<&'a Terminal>,
}

impl Netlist {
    /// The sources, and then the observation points, of cut nets and black boxes.
    pub(crate) fn open_ends(&self) -> Vec<OpenEnd<'_>> {
        let (mut driving, mut endpoints) = (FxHashMap::default(), Vec::new());
        let mut on_pins: FxHashMap<NodeId, usize> = FxHashMap::default();
        for pin in self.black_boxes.iter().flat_map(|&id| self.terminals_of(id)) {
            let Some(node) = pin.node.filter(|_| !pin.is_supply) else { continue };
            if self.drives(pin) && !driving.contains_key(&node) {
                driving.insert(node, pin);
            } else {
                *on_pins.entry(node).or_default() += 1;
                endpoints.push(OpenEnd { direction: Direction::Output, node, pin: Some(pin) });
            }
        }
        // The enable of an output belongs to its port.
        let enables = self.tri_states.iter().filter(|net| net.is_on_port);
        enables.for_each(|net| *on_pins.entry(net.enable).or_default() += 1);
        for &node in &self.sinks {
            match on_pins.get_mut(&node) {
                Some(count @ 1..) => *count -= 1,
                _ => endpoints.push(OpenEnd { direction: Direction::Output, node, pin: None }),
            }
        }
        let sources = self.nodes().filter(|&node| self.node(node).kind == Kind::Free);
        let sources = sources.filter(|&node| !self.is_floating(node));
        let source =
            |node| OpenEnd { direction: Direction::Input, node, pin: driving.get(&node).copied() };
        sources.map(source).chain(endpoints).collect()
    }

    /// Fails if the design is nothing but black boxes. No figure or proof would say anything of it.
    ///
    /// Each call that measures or proves something checks this itself.
    ///
    /// # Errors
    ///
    /// If no gate or register reaches an observation point, and there is a black box.
    pub fn require_logic(&self) -> Result<()> {
        if self.black_boxes.is_empty() || !self.memories.is_empty() {
            return Ok(());
        }
        // A gate that reaches nothing says nothing of the design either.
        let live = self.cone(self.data_endpoints().chain(self.control_pins()));
        if self.sites().any(|site| live[site.index()]) {
            return Ok(());
        }
        let cells = self.black_boxes.iter().filter_map(|id| self.instances[id.0 as usize].cell);
        let cells: IndexSet<&str> = cells.map(|cell| &self.names[cell]).collect();
        let (name, cells) = (self.name(), list(cells));
        let cause = format!("`{name}` has only black boxes, whose function is not known: {cells}");
        let remedy = message![
            "give the files that define these modules, or with ",
            Opt::Liberty,
            " a library whose output pins have a `function`"
        ];
        Err(Error::new(ErrorKind::Design, cause, remedy))
    }

    /// The note that counts the black boxes of each cell, if there are any.
    pub(crate) fn note_on_boxes(&self) -> Option<String> {
        let mut counts: IndexMap<&str, usize> = IndexMap::new();
        for cell in self.black_boxes.iter().filter_map(|id| self.instances[id.0 as usize].cell) {
            *counts.entry(&self.names[cell]).or_default() += 1;
        }
        let boxes = list(counts.iter().map(|(name, count)| format!("{name} ({count})")));
        (!counts.is_empty()).then(|| format!("{BOXES_NOTE}{boxes}"))
    }

    /// Whether the instance puts out a value on this pin.
    pub(crate) fn drives(&self, pin: &Terminal) -> bool {
        let is_own = |node| self.node(node).instance == Some(pin.instance);
        pin.direction.map_or_else(|| pin.node.is_some_and(is_own), |way| way == Direction::Output)
    }

    /// The name of a pin within its instance, such as `D[3]`, or else its position from 1.
    pub(crate) fn pin_name(&self, pin: &Terminal) -> String {
        let port = pin.port.map_or((pin.position + 1).to_string(), |id| self.names[id].to_owned());
        pin.bit.map_or(port.clone(), |bit| format!("{port}[{bit}]"))
    }

    /// `end` as a port that is called after its pin, as in `ram/D[3]`, or else after its net.
    pub(crate) fn port_of(&self, end: &OpenEnd) -> Port {
        let name = end.pin.and_then(|pin| {
            let path = self.path_of(&self.instances[pin.instance.0 as usize])?;
            Some(format!("{path}/{}", self.pin_name(pin)))
        });
        let name = name.unwrap_or_else(|| self.net_name(end.node).to_owned());
        Port::scalar(name, end.direction, end.node)
    }
}
