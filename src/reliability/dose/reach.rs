//! Which weak gates decide the health of an output.
//!
//! Minimum, maximum and complement commute with a threshold. So an output's health is below h in
//! some input state if and only if, in three-valued logic, it is unknown there when every gate
//! below h puts out "unknown". That is a question for simulation and SAT, with no need to try every
//! state.

use bitvec::vec::BitVec;

use crate::logic::sat::{Answer, Solver};
use crate::logic::{Aig, Algebra, Edge};
use crate::netlist::{Kind, NodeId};
use crate::sim::split_mix;
use crate::{Monitor, Netlist};

/// Words of random states that are tried before the solver.
const RANDOM_WORDS: u64 = 16;
/// The SAT solver's limit on conflicts for one output, and for all.
const CONFLICTS: [u64; 2] = [10_000, 200_000];

/// Whether some input state lets weak gates reach a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Never,
    Sometimes,
    Undecided,
}

/// A three-valued signal. Its value means nothing where it is unknown.
#[derive(Clone, Copy)]
struct Signal {
    value: Edge,
    unknown: Edge,
}

struct ThreeValued(Aig);

impl ThreeValued {
    fn any_unknown(&mut self, signals: &[Signal]) -> Edge {
        !signals.iter().fold(Edge::ONE, |all, signal| self.0.both(all, !signal.unknown))
    }
}

fn values(signals: &[Signal]) -> Vec<Edge> {
    signals.iter().map(|signal| signal.value).collect()
}

impl Algebra for ThreeValued {
    type Value = Signal;

    fn zero(&mut self) -> Signal {
        Signal { value: Edge::ZERO, unknown: Edge::ZERO }
    }

    fn not(&mut self, signal: Signal) -> Signal {
        Signal { value: !signal.value, ..signal }
    }

    fn and(&mut self, signals: &[Signal]) -> Signal {
        let any = self.any_unknown(signals);
        let unknown = signals.iter().fold(any, |unknown, signal| {
            if unknown == Edge::ZERO {
                return unknown;
            }
            let is_zero = self.0.both(!signal.value, !signal.unknown);
            self.0.both(unknown, !is_zero)
        });
        Signal { value: self.0.and(&values(signals)), unknown }
    }

    fn xor(&mut self, signals: &[Signal]) -> Signal {
        Signal { value: self.0.xor(&values(signals)), unknown: self.any_unknown(signals) }
    }
}

/// For each of `ends`, whether the nodes that are `weak` reach it.
pub fn reach(netlist: &Netlist, weak: &BitVec, ends: &[NodeId], monitor: &Monitor) -> Vec<Reach> {
    let sources = netlist.sources().count();
    let (mut logic, mut inputs) = (ThreeValued(Aig::new(sources)), (0..).map(Aig::input));
    let mut signals: Vec<Signal> = Vec::with_capacity(netlist.node_count());
    for node in netlist.nodes() {
        let known = |value| Signal { value, unknown: Edge::ZERO };
        signals.push(match (netlist.function(node), netlist.node(node).kind) {
            _ if weak[node.index()] => Signal { value: Edge::ZERO, unknown: Edge::ONE },
            (Some(function), _) => {
                let pins: Vec<_> =
                    netlist.inputs_of(node).map(|pin| signals[pin.index()]).collect();
                function.evaluate(&mut logic, &pins)
            }
            (None, Kind::Constant(value)) => known(Edge::ZERO.inverted_if(value)),
            (None, _) => known(inputs.next().expect("the numbers do not end")),
        });
    }
    let mut roots: Vec<Edge> = ends.iter().map(|end| signals[end.index()].unknown).collect();
    let aig = logic.0.pruned(&mut roots);
    satisfiable(&aig, &roots, monitor)
}

fn satisfiable(aig: &Aig, roots: &[Edge], monitor: &Monitor) -> Vec<Reach> {
    let (mut seen, mut values) = (vec![false; roots.len()], Vec::new());
    for word in 0..RANDOM_WORDS {
        let inputs: Vec<u64> = (0..aig.inputs() as u64).map(|i| split_mix(word << 32, i)).collect();
        aig.simulate(&inputs, &mut values);
        for (seen, root) in seen.iter_mut().zip(roots) {
            *seen |= values[root.index()] != root.mask();
        }
    }
    let (mut solver, [limit, mut effort]) = (Solver::stopped_by(monitor), CONFLICTS);
    let decide = |(&root, seen): (&Edge, bool)| match (seen, root) {
        (true, _) => Reach::Sometimes,
        (_, Edge::ZERO) => Reach::Never,
        _ => match solver.ask(aig, &[root], limit, &mut effort) {
            Answer::Possible(_) => Reach::Sometimes,
            Answer::Impossible => Reach::Never,
            Answer::Unknown => Reach::Undecided,
        },
    };
    roots.iter().zip(seen).map(decide).collect()
}
