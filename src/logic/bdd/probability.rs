//! The probability of a function whose variables are independent random sources.

use super::{Bdd, Edge};

const UNKNOWN: [f64; 2] = [-1.0; 2];

pub(super) struct Probabilities {
    /// The probability that each variable is 1.
    biases: Vec<f64>,
    /// The probabilities of each node being 0 and 1. To subtract one from 1 would round a tiny one
    /// to 0.
    known: Vec<[f64; 2]>,
    pending: Vec<usize>,
}

impl Probabilities {
    pub fn new(biases: Vec<f64>) -> Self {
        Self { biases, known: vec![[1.0, 0.0]], pending: Vec::new() }
    }

    /// Must be called after a garbage collection, since nodes are then reused.
    pub fn forget(&mut self) {
        self.known.truncate(1);
    }

    /// The probabilities that `function` is 0 and that it is 1.
    pub fn of(&mut self, bdd: &mut Bdd, function: Edge) -> [f64; 2] {
        self.known.resize(bdd.nodes.len(), UNKNOWN);
        let mut visits = 0;
        self.pending.push(function.index());
        while let Some(&index) = self.pending.last() {
            if self.known[index][0] < 0.0 {
                let node = &bdd.nodes[index];
                let [low, high] = [self.get(node.branches[0]), self.get(node.branches[1])];
                if low[0] < 0.0 || high[0] < 0.0 {
                    self.pending.push(node.branches[usize::from(low[0] >= 0.0)].index());
                    continue;
                }
                let one = self.biases[node.variable as usize];
                let mix = |value: usize| (1.0 - one) * low[value] + one * high[value];
                self.known[index] = [mix(0), mix(1)];
                visits += 1;
            }
            self.pending.pop();
        }
        bdd.steps += visits / 2;
        self.get(function)
    }

    fn get(&self, edge: Edge) -> [f64; 2] {
        let [zero, one] = self.known[edge.index()];
        if edge.inverted() { [one, zero] } else { [zero, one] }
    }
}
