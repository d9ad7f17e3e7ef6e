//! What a caller asks the combinational and symbolic methods to count.

use crate::netlist::NodeId;

/// A fault site: a node whose value is inverted.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub node: NodeId,
    /// An index into the classes of the run's [`Sums`](super::Sums).
    pub class: u32,
}

/// The fault sites and observation points that one run counts.
#[derive(Clone, Debug, Default)]
pub struct CountRequest {
    pub sites: Vec<Site>,
    /// The observation points. A fault is observed if it changes any of these.
    pub endpoints: Vec<NodeId>,
    /// Further nodes, of which only the vectors with a 1 are counted.
    pub watched: Vec<NodeId>,
}
