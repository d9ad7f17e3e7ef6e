//! Turns the planned trees into gates, and shares those that come out equal.

use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::terms::{Item, Output, Terms};
use super::tree::{PHASES, Rules, Step};
use crate::logic::Primitive;
use crate::synth::function::{Gate, Logic, Signal};

/// Which gates with the same function and inputs become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Merging {
    Never,
    /// Those that feed different outputs. Within one output, a common gate can switch off two
    /// products that would have masked each other.
    AcrossOutputs,
    Always,
}

/// How the wire of an item is to be built.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Unused,
    Tree {
        layer: usize,
    },
    /// As an inverter on the wire of its complement.
    Inverse,
}

/// The gates of `plans`, or `None` if an output has no tree within the depth.
pub fn emit(rules: &Rules, graph: &Terms, plans: &[Plan], merging: Merging) -> Option<Logic> {
    let (needs, reached) = needs(rules, graph, plans)?;
    let mut gates = Gates { logic: Logic::default(), known: FxHashMap::default(), merging };
    let mut wires = vec![None; needs.len()];
    (0..graph.inputs).for_each(|input| wires[2 * input] = Some(Signal::Input(input)));
    for (node, plan) in (graph.inputs..).zip(plans) {
        let items = PHASES.map(|phase| Item::new(node, phase));
        for item in items {
            let Need::Tree { layer } = needs[item.index()] else { continue };
            let mut stack = Vec::new();
            for &step in &plan.trees.steps[layer][item.phase()] {
                let wire = match step {
                    Step::Leaf { index, phase, .. } => {
                        let leaf = in_phase(plan.leaves[index], phase);
                        // Only the common inverter of an input is not there yet.
                        *wires[leaf.index()].get_or_insert_with(|| {
                            gates.logic.add(Primitive::Not, vec![Signal::Input(leaf.node())])
                        })
                    }
                    Step::Gate { primitive, fan_in } => {
                        gates.add(primitive, stack.split_off(stack.len() - fan_in), reached[node])
                    }
                };
                stack.push(wire);
            }
            wires[item.index()] = stack.pop();
        }
        for item in items.into_iter().filter(|item| needs[item.index()] == Need::Inverse) {
            let operand = wires[(!item).index()].into_iter().collect();
            wires[item.index()] = Some(gates.add(Primitive::Not, operand, reached[node]));
        }
    }
    let signal = |output: &Output| match *output {
        Output::Constant(value) => Signal::Constant(value),
        Output::Item(item) => wires[item.index()].expect("an output is built"),
    };
    Some(Logic { outputs: graph.outputs.iter().map(signal).collect(), ..gates.logic })
}

fn in_phase(item: Item, phase: usize) -> Item {
    Item::new(item.node(), item.phase() ^ phase)
}

/// What is needed of each item, and the outputs that each node reaches, folded into 128 bits.
fn needs(rules: &Rules, graph: &Terms, plans: &[Plan]) -> Option<(Vec<Need>, Vec<u128>)> {
    let mut layers: Vec<Option<usize>> = vec![None; 2 * graph.nodes()];
    let (mut needs, mut reached) = (vec![Need::Unused; layers.len()], vec![0; graph.nodes()]);
    for (number, item) in graph.output_items().enumerate() {
        layers[item.index()] = Some(rules.layers() - 1);
        reached[item.node()] |= 1 << (number % 128);
    }
    for (term, plan) in plans.iter().enumerate().rev() {
        let node = graph.inputs + term;
        for item in PHASES.map(|phase| Item::new(node, phase)) {
            let Some(layer) = layers[item.index()] else { continue };
            if plan.curve[layer][item.phase()].is_infinite() {
                return None;
            }
            let steps = &plan.trees.steps[layer][item.phase()];
            let other_is_ready = layers[(!item).index()].is_some()
                && layers[(!item).index()] <= rules.below(layer)
                && needs[(!item).index()] != Need::Inverse;
            if other_is_ready && steps.last() == Some(&Step::INVERTER) {
                needs[item.index()] = Need::Inverse;
                continue;
            }
            needs[item.index()] = Need::Tree { layer };
            for step in steps {
                let Step::Leaf { index, phase, layer } = *step else { continue };
                let leaf = in_phase(plan.leaves[index], phase);
                let tightest = &mut layers[leaf.index()];
                *tightest = Some(tightest.map_or(layer, |other| other.min(layer)));
                reached[leaf.node()] |= reached[node];
            }
        }
    }
    Some((needs, reached))
}

struct Gates {
    logic: Logic,
    /// The copies of each gate, with the outputs that each feeds.
    known: FxHashMap<Gate, Vec<(Signal, u128)>>,
    merging: Merging,
}

impl Gates {
    fn add(&mut self, primitive: Primitive, mut operands: Vec<Signal>, outputs: u128) -> Signal {
        /// Older copies are not looked at, which keeps this linear.
        const RECENT: usize = 16;
        operands.sort_unstable();
        if self.merging == Merging::Never {
            return self.logic.add(primitive, operands);
        }
        let copies = self.known.entry(Gate { primitive, operands: operands.clone() }).or_default();
        let mut recent = copies.iter_mut().rev().take(RECENT);
        match recent.find(|(_, fed)| self.merging == Merging::Always || fed & outputs == 0) {
            Some((signal, fed)) => {
                *fed |= outputs;
                *signal
            }
            None => {
                let signal = self.logic.add(primitive, operands);
                copies.push((signal, outputs));
                signal
            }
        }
    }
}
