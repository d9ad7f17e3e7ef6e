//! Trees of gates that compute a conjunction, and the prices of their gates.
//!
//! A product is the conjunction of its literals, and the complement of a sum is the conjunction of
//! its complemented products. AND, NAND, NOR and OR all compute a conjunction, and differ only in
//! the *phase* of their inputs and output. So one kind of tree serves both levels of every basis.

use crate::logic::Primitive;
use crate::sim::Risk;
use crate::synth::{Basis, FanInWeight, Objective};

/// The phase of a wire that carries its value as it is.
pub const TRUE: usize = 0;
/// The phase of a wire that carries the complement of its value.
pub const FALSE: usize = 1;
pub const PHASES: [usize; 2] = [TRUE, FALSE];

/// The gate for each phase of the inputs, then of the output.
pub const GATES: [[Primitive; 2]; 2] =
    [[Primitive::And, Primitive::Nand], [Primitive::Nor, Primitive::Or]];

/// Added to the cost of each gate, so that the smallest of equal trees wins. It is below any
/// difference that the vectors can show.
const TIE_BREAK: f64 = 1e-10;

/// A gate's logical derating in two parts: the share of input states in which a strike on it counts
/// while its conjunction is true, and the share while it is false.
pub type Derating = [f64; 2];

/// The least cost of a value in each phase, for each layer of [`Rules`]. Infinite if impossible.
pub type Curve = Vec<[f64; 2]>;

/// What a tree may be built from, and what its gates cost.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub basis: Basis,
    /// The most inputs of a gate.
    pub limit: usize,
    pub objective: Objective,
    pub risk: Risk,
    pub growth: FanInWeight,
    /// With a bound, layer `d` holds what takes at most `d` levels of gates. Without, there is one.
    pub max_depth: Option<usize>,
}

impl Rules {
    pub fn layers(&self) -> usize {
        self.max_depth.map_or(1, |depth| depth + 1)
    }

    /// The layer of the inputs of a gate in `layer`.
    pub fn below(&self, layer: usize) -> Option<usize> {
        layer.checked_sub(usize::from(self.max_depth.is_some()))
    }

    /// What a gate, or an inverter at a fan-in of 1, adds to the total. Its output is in `phase`.
    pub fn at_risk(&self, fan_in: usize, phase: usize, mut shares: Derating) -> f64 {
        if self.objective == Objective::Isolated {
            let all_true = 0.5f64.powi(fan_in as i32);
            shares = [all_true, 1.0 - all_true];
        }
        let at_risk = match self.risk {
            Risk::One => shares[phase],
            Risk::Zero => shares[1 - phase],
            Risk::Either => shares[0] + shares[1],
        };
        self.growth.weight(fan_in) * at_risk
    }

    fn price(&self, fan_in: usize, phase: usize, shares: Derating) -> f64 {
        self.at_risk(fan_in, phase, shares) + TIE_BREAK
    }

    /// Offers `best` each gate of the basis over `fan_in` inputs that cost `inputs` in each phase.
    pub fn offer_gates(&self, best: &mut Best, fan_in: usize, inputs: [f64; 2], shares: Derating) {
        for input in PHASES.into_iter().filter(|&input| inputs[input].is_finite()) {
            for output in PHASES.into_iter().filter(|&out| self.basis.allows(GATES[input][out])) {
                let cost = inputs[input] + self.price(fan_in, output, shares);
                best.offer(output, cost, Root::Gate { fan_in, input });
            }
        }
    }

    /// Offers `best` an inverter on the same conjunction, which costs `below` in the layer below.
    pub fn offer_inverters(&self, best: &mut Best, below: [f64; 2], shares: Derating) {
        for phase in PHASES {
            best.offer(phase, below[1 - phase] + self.price(1, phase, shares), Root::Inverter);
        }
    }
}

/// What drives the wire of a subtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    Leaf,
    Inverter,
    /// A gate whose inputs are in the phase `input`.
    Gate {
        fan_in: usize,
        input: usize,
    },
}

/// The cheapest known subtree over some leaves, in each phase.
#[derive(Clone, Copy, Debug)]
pub struct Best {
    pub cost: [f64; 2],
    pub root: [Root; 2],
}

impl Best {
    pub const NONE: Self = Self::leaf([f64::INFINITY; 2]);

    pub const fn leaf(cost: [f64; 2]) -> Self {
        Self { cost, root: [Root::Leaf; 2] }
    }

    fn offer(&mut self, phase: usize, cost: f64, root: Root) {
        if cost < self.cost[phase] {
            (self.cost[phase], self.root[phase]) = (cost, root);
        }
    }
}

/// One instruction of a tree that is written for a stack machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Push the wire of a leaf, which is to be built within `layer`.
    Leaf { index: usize, phase: usize, layer: usize },
    /// Replace the top `fan_in` wires by a gate over them.
    Gate { primitive: Primitive, fan_in: usize },
}

impl Step {
    pub const INVERTER: Self = Self::Gate { primitive: Primitive::Not, fan_in: 1 };
}

/// The best trees that were found over one set of leaves, for each layer and phase.
#[derive(Clone, Debug)]
pub struct Trees {
    pub curve: Curve,
    pub steps: Vec<[Vec<Step>; 2]>,
}

impl Trees {
    pub fn none(rules: &Rules) -> Self {
        let layers = rules.layers();
        Self { curve: vec![[f64::INFINITY; 2]; layers], steps: vec![Default::default(); layers] }
    }

    /// Takes each tree that is cheaper than the present one, given by its layer and phase.
    pub fn improve(
        &mut self,
        cost: impl Fn(usize, usize) -> f64,
        steps: impl Fn(usize, usize) -> Vec<Step>,
    ) {
        for layer in 0..self.curve.len() {
            for phase in PHASES {
                if cost(layer, phase) < self.curve[layer][phase] {
                    self.curve[layer][phase] = cost(layer, phase);
                    self.steps[layer][phase] = steps(layer, phase);
                }
            }
        }
    }
}
