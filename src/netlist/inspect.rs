//! Tells whether a node is a source, a constant, or a copy of another node.

use super::{Kind, Netlist, Node, NodeId};

impl Netlist {
    /// Whether `node` is the source that stands for a cut net.
    pub(crate) fn is_cut(&self, node: NodeId) -> bool {
        let Node { kind, instance, .. } = *self.node(node);
        kind == Kind::Free && instance.is_none() && !self.is_floating(node)
    }

    /// Whether `node` is wiring of no instance, such as that which joins the drivers of one net.
    pub(crate) fn joins(&self, node: NodeId) -> bool {
        matches!(self.node(node).kind, Kind::Wiring(_)) && self.node(node).instance.is_none()
    }

    /// The value of `node`, if it is a constant or a function of no pins.
    pub(crate) fn constant(&self, node: NodeId) -> Option<bool> {
        match self.node(node).kind {
            Kind::Constant(value) => Some(value),
            _ => self.function(node).filter(|f| f.inputs() == 0)?.evaluate_partial(&[]),
        }
    }

    /// Every constant and tie cell, with its value.
    pub(crate) fn constants(&self) -> impl Iterator<Item = (NodeId, bool)> {
        self.nodes().filter_map(|node| Some((node, self.constant(node)?)))
    }

    /// If `node` is a buffer or an inverter, its input and whether it inverts.
    pub(crate) fn copied_by(&self, node: NodeId) -> Option<(NodeId, bool)> {
        let inverts = self.function(node)?.as_copy()?;
        Some((self.inputs_of(node).next()?, inverts))
    }

    /// The node at the start of the buffers and inverters that drive `node`, and whether they
    /// invert.
    pub(crate) fn behind_inverters(&self, mut node: NodeId) -> (NodeId, bool) {
        let mut inverted = false;
        while let Some((input, inverts)) = self.copied_by(node) {
            (node, inverted) = (input, inverted ^ inverts);
        }
        (node, inverted)
    }

    /// Inputs, stored bits and black-box outputs.
    pub(crate) fn sources(&self) -> impl Iterator<Item = NodeId> {
        self.nodes().filter(|&node| self.node(node).kind.is_source())
    }
}
