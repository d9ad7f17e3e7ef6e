//! Finds, in 64 states at once, the strikes that no delays could carry to an endpoint or a control pin.
//!
//! The struck net is taken as unknown, and so is each gate that no known inputs decide. Inverting the
//! net would not do: two branches that cancel in logic still leave a glitch.

use super::TimedCircuit;
use crate::netlist::NodeId;
use crate::sim::Worklist;
use crate::timing::WORD_INPUTS;

pub struct Filter<'c> {
    circuit: &'c TimedCircuit<'c>,
    unknown: Vec<u64>,
    touched: Vec<NodeId>,
    pending: Worklist,
    /// The gates that it has evaluated.
    pub work: u64,
}

impl<'c> Filter<'c> {
    pub fn new(circuit: &'c TimedCircuit) -> Self {
        let nodes = circuit.netlist.node_count();
        Self {
            circuit,
            unknown: vec![0; nodes],
            touched: Vec::new(),
            pending: Worklist::new(nodes),
            work: 0,
        }
    }

    /// For each gate, and each of the stored bits `upset`, the lanes in which a strike may get through.
    pub fn open_lanes(&mut self, words: &[u64], upset: impl Iterator<Item = NodeId>) -> Vec<u64> {
        let netlist = self.circuit.netlist;
        let mut open = vec![0; words.len()];
        for node in
            netlist.nodes().rev().filter(|&node| netlist.function(node).is_some()).chain(upset)
        {
            open[node.index()] = self.follow(node, words, &open);
        }
        open
    }

    /// `open` has the answer for all gates after `site`.
    fn follow(&mut self, site: NodeId, words: &[u64], open: &[u64]) -> u64 {
        let circuit = self.circuit;
        if circuit.is_endpoint(site) || circuit.is_control_pin(site) {
            return !0;
        }
        let mut found = 0;
        self.mark(site, !0);
        while let Some(node) = self.pending.pop().map(|node| NodeId::new(node as usize)) {
            // More unknown nets cannot close a way that one has open.
            let unknown = self.undecided(node, words) & !found;
            found |= unknown & open[node.index()];
            self.work += 1;
            // If all other branches have ended, the rest is as for a strike here.
            if found == !0 || self.pending.is_empty() {
                break;
            } else if unknown & !found != 0 {
                self.mark(node, unknown & !found);
            }
        }
        self.pending.clear();
        self.touched.drain(..).for_each(|node| self.unknown[node.index()] = 0);
        found
    }

    fn mark(&mut self, node: NodeId, lanes: u64) {
        self.unknown[node.index()] = lanes;
        self.touched.push(node);
        self.pending.extend(self.circuit.readers.get(node.index()));
    }

    #[inline]
    fn undecided(&self, node: NodeId, words: &[u64]) -> u64 {
        let inputs = self.circuit.inputs.get(node.index()).iter().map(|&input| input as usize);
        let any = inputs.clone().fold(0, |any, input| any | self.unknown[input]);
        let Some(logic) = self.circuit.logic(node) else { return any };
        let mut rails = [[0; 2]; WORD_INPUTS];
        for (rails, input) in rails.iter_mut().zip(inputs) {
            *rails = [!words[input], words[input]].map(|rail| rail & !self.unknown[input]);
        }
        logic.sets.iter().fold(any, |left, set| left & !set.lanes(|input| rails[input]))
    }
}
