//! How a design's sources get their values: which are held, and which are coins.

use super::holds;
use super::outline::Outline;
use super::result::HeldSource;
use crate::engine::{Held, Stimulus, Vectors};
use crate::netlist::{Netlist, NodeId};

pub struct Sources {
    /// All others are fair coins.
    pub held: Held,
    /// Those that reach only asynchronous pins, and whose inactive level cannot be told.
    unclear: Vec<NodeId>,
}

impl Sources {
    pub fn of(netlist: &Netlist) -> Self {
        let (held, unclear) = holds::inactive_resets(netlist);
        Self { held, unclear }
    }

    /// What drives each source.
    pub fn stimulus(&self) -> Stimulus {
        Stimulus::holding(self.held.clone())
    }

    /// Independent random states.
    pub fn random(&self, netlist: &Netlist, seed: u64) -> Vectors {
        Vectors::random(netlist, &self.held, seed)
    }

    /// Every state, and the number n such that the first 2^n vectors hold each equally often.
    pub fn counting(&self, netlist: &Netlist) -> (Vectors, u32) {
        Vectors::counting(netlist, &self.held)
    }

    /// Enters in `outline` all that a result says of the sources.
    pub fn record(&self, netlist: &Netlist, outline: &mut Outline) {
        let held = self.held.iter().map(|(&node, &value)| HeldSource {
            net: netlist.net_name(node).to_owned(),
            value: u8::from(value),
            assumed: true,
        });
        outline.settings.held = held.collect();
        outline.settings.held.sort_by(|a, b| a.net.cmp(&b.net));
        outline.notes.extend(self.unclear.iter().map(|&source| {
            let name = netlist.net_name(source);
            format!("`{name}` reaches only asynchronous pins but has no inactive level; it stays a fair coin")
        }));
    }
}
