//! What a caller asks the combinational and symbolic methods to count.

use crate::netlist::NodeId;

/// A node to flip.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub node: NodeId,
    /// An index into the classes of the run's [`Sums`](super::Sums).
    pub class: u32,
}

/// What to count.
#[derive(Clone, Debug, Default)]
pub struct CountRequest {
    pub sites: Vec<Site>,
    /// A flip is seen if it changes any of these.
    pub endpoints: Vec<NodeId>,
    /// Nodes besides the sites whose ones are counted.
    pub watched: Vec<NodeId>,
}
