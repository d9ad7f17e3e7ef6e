//! Measures a list of gates by fault simulation, without the names and tables of a full analysis.

use std::sync::Arc;

use super::WorkloadVectors;
use super::tree::{FALSE, Rules, TRUE};
use crate::Netlist;
use crate::logic::Primitive;
use crate::netlist::{Instance, Kind, Node, NodeId};
use crate::sim::{Class, CountRequest, Program, Run, SimdPath, Site, Stimulus, Sums};
use crate::synth::Objective;
use crate::synth::function::{Gate, Logic, Signal};

/// With up to this many inputs every state is simulated. With more, 2^14 random states are.
const EXHAUSTIVE_INPUTS: u32 = 14;

/// Lower is better: the objective, then the size, then the depth.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    pub total: f64,
    pub gates: usize,
    pub depth: usize,
}

#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    pub inputs: usize,
    pub seed: u64,
    pub path: SimdPath,
    pub guide: Option<&'a Arc<WorkloadVectors>>,
}

pub fn depth(logic: &Logic) -> usize {
    let mut depths = Vec::with_capacity(logic.gates.len());
    for gate in &logic.gates {
        let of = |signal: &Signal| if let Signal::Gate(gate) = *signal { depths[gate] } else { 0 };
        depths.push(1 + gate.operands.iter().map(of).max().unwrap_or(0));
    }
    depths.into_iter().max().unwrap_or(0)
}

impl Scorer<'_> {
    /// The score of `logic`, and the work that it took.
    pub fn score(&self, rules: &Rules, logic: &Logic) -> (Score, usize) {
        let pins: usize = logic.gates.iter().map(|gate| gate.operands.len()).sum();
        let (total, work) = if rules.objective == Objective::Isolated || pins == 0 {
            let price = |gate: &Gate| {
                let rarely_one = matches!(gate.primitive, Primitive::And | Primitive::Nor);
                rules.at_risk(gate.operands.len(), if rarely_one { TRUE } else { FALSE }, [0.0; 2])
            };
            (logic.gates.iter().map(price).sum(), 20 * pins)
        } else {
            let (total, vectors) = self.simulate(rules, logic);
            (total, 30_000 + pins * (500 + vectors.max(4096) as usize / 16))
        };
        (Score { total, gates: logic.gates.len(), depth: depth(logic) }, work)
    }

    fn simulate(&self, rules: &Rules, logic: &Logic) -> (f64, u64) {
        let mut netlist = Netlist::new("");
        let name = netlist.names.add("");
        let instance = Some(netlist.add_instance(Instance::default()));
        for _ in 0..self.inputs {
            netlist.add(Node { kind: Kind::Input, name, instance: None }, &[]);
        }
        let node = |signal: &Signal| match *signal {
            Signal::Constant(_) => None,
            Signal::Input(input) => Some(NodeId::new(input)),
            Signal::Gate(gate) => Some(NodeId::new(self.inputs + gate)),
        };
        let mut request = CountRequest::default();
        for gate in &logic.gates {
            let operands: Vec<NodeId> = gate.operands.iter().filter_map(node).collect();
            let kind = Kind::Gate(netlist.functions.primitive(gate.primitive, operands.len()));
            let node = netlist.add(Node { kind, name, instance }, &operands);
            request.sites.push(Site { node, class: 0 });
        }
        if rules.objective == Objective::Observed {
            request.endpoints.extend(logic.outputs.iter().filter_map(node));
        }
        let program = Program::compile(&netlist, &request);
        let recording = self.guide.map(|guide| Arc::clone(guide) as _);
        let stimulus = Stimulus { recording, ..Stimulus::default() };
        let (vectors, count) = match stimulus.counting(&netlist) {
            (vectors, sources @ ..=EXHAUSTIVE_INPUTS) if self.guide.is_none() => {
                (vectors, 1 << sources)
            }
            _ => (stimulus.random(&netlist, self.seed), 1 << EXHAUSTIVE_INPUTS),
        };
        let sums = Sums { count: 0, classes: vec![Class::default()] };
        let mut run = Run::new(&program, &sums, &vectors, self.path).of_at_most(count);
        run.advance(count, &|_| ());
        let tally = run.tally();

        // Whole counts first, so that equal netlists have equal totals in any order of gates.
        let mut by_fan_in = vec![0; rules.limit + 1];
        for (gate, site) in logic.gates.iter().zip(&request.sites) {
            let counts = tally.counts(&program, site.node);
            by_fan_in[gate.operands.len()] += match rules.objective {
                Objective::Observed => counts.observed(rules.risk),
                _ => counts.exposed(rules.risk),
            };
        }
        let weighted = (0..).zip(by_fan_in).map(|(s, sum)| rules.growth.weight(s) * sum as f64);
        (weighted.sum::<f64>() / count as f64, count)
    }
}
