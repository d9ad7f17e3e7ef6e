//! The cycles of a vector, from its start to the last in which a fault is followed.

use super::Clocks;
use super::frame::{Detail, TimeFrame};
use crate::netlist::{Netlist, NodeId};
use crate::sim::Held;

/// The cycles are numbered from 0: the first cycle if there is one, the warm-up, the wait for a
/// divider's phase, and then those in which a fault is followed. The state starts as the vectors
/// give it in cycle 0.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// Inputs that keep one value, unless `reset` gives another.
    pub held: Held,
    /// The clocks that tick in some cycles only, as their values in the vectors say.
    pub slow: Vec<NodeId>,
    /// The values of inputs in a first cycle, of reset.
    pub reset: Held,
    /// Whether the vectors give the state just before an edge, which is then the whole first cycle.
    pub starts_at_edge: bool,
    pub warm_up: u32,
    /// Each vector runs its own number of these cycles, and skips the others.
    pub most_waited: u32,
    /// The cycle of the injection and those after it. At least 1.
    pub followed: u32,
}

impl Schedule {
    pub fn clocks(&self, netlist: &Netlist) -> Clocks {
        Clocks { slow: self.slow.clone(), ..Clocks::of(netlist) }
    }

    /// The number of the first cycle of the wait.
    pub fn warmed(&self) -> u32 {
        u32::from(!self.reset.is_empty() || self.starts_at_edge) + self.warm_up
    }

    /// The number of the cycle of the injection.
    pub fn strike(&self) -> u32 {
        self.warmed() + self.most_waited
    }

    /// The frame of cycle 0, if that is unlike the others.
    pub(super) fn first_cycle(&self, netlist: &Netlist, clocks: &Clocks) -> Option<TimeFrame> {
        if self.starts_at_edge {
            return Some(TimeFrame::edge(netlist, clocks, &self.held));
        }
        let held = self.held.iter().chain(&self.reset).map(|(&net, &level)| (net, level));
        (!self.reset.is_empty())
            .then(|| TimeFrame::new(netlist, clocks, &held.collect(), Detail::Ends))
    }
}
