//! Candidates for SAT sweeping: classes of nodes that no simulated state has told apart.

use rustc_hash::FxHashMap;

use crate::logic::{Aig, Edge};
use crate::sim::split_mix;

/// Words of random states that open a round.
const RANDOM_WORDS: u64 = 128;
/// Words of counterexamples that are kept for later rounds, over all inputs.
const KEPT_WORDS: usize = 1 << 22;

/// The states to simulate: random ones, and those that told two nodes apart before.
#[derive(Default)]
pub struct Patterns {
    drawn: u64,
    kept: Vec<Vec<u64>>,
}

impl Patterns {
    fn random(&mut self) -> u64 {
        self.drawn += 1;
        split_mix(0, self.drawn)
    }

    /// Half of the words are biased to 0 or to 1, since wide gates hardly switch under uniform
    /// inputs.
    fn random_states(&mut self, inputs: usize, index: u64) -> Vec<u64> {
        let (draws, flip) =
            [(1, 0), (1, 0), (1, 0), (1, 0), (2, 0), (2, !0), (4, 0), (4, !0)][index as usize % 8];
        (0..inputs).map(|_| (0..draws).fold(!0, |word, _| word & self.random()) ^ flip).collect()
    }

    /// The state `model`, and 63 that differ from it in one input and so tend to split more.
    fn around(&mut self, inputs: usize, model: &[(usize, bool)]) -> Vec<u64> {
        let mut words = self.random_states(inputs, 0);
        model.iter().for_each(|&(input, value)| words[input] = u64::from(value).wrapping_neg());
        for lane in (1..64).filter(|_| !model.is_empty()) {
            words[model[(self.random() % model.len() as u64) as usize].0] ^= 1 << lane;
        }
        if self.kept.len() * inputs < KEPT_WORDS {
            self.kept.push(words.clone());
        }
        words
    }
}

/// A state of the inputs in which a miter is 1.
pub type Witness = Vec<bool>;

pub struct Classes<'a> {
    aig: &'a Aig,
    miters: &'a [Edge],
    /// For each node, the first node of its class, complemented if the two are opposites.
    leaders: Vec<Edge>,
    /// The nodes that do not lead their class, in order.
    followers: Vec<usize>,
    values: Vec<u64>,
    new_leaders: FxHashMap<(usize, u64), Edge>,
}

impl<'a> Classes<'a> {
    pub fn new(aig: &'a Aig, miters: &'a [Edge], patterns: &mut Patterns) -> Result<Self, Witness> {
        let mut values = Vec::new();
        aig.simulate(&vec![0; aig.inputs()], &mut values);
        let leaders = values.iter().map(|&value| Edge::ZERO.inverted_if(value != 0)).collect();
        let followers = (1..aig.nodes()).collect();
        let mut classes =
            Self { aig, miters, leaders, followers, values, new_leaders: FxHashMap::default() };
        classes.refine(&vec![0; aig.inputs()])?;
        for index in 0..RANDOM_WORDS {
            classes.refine(&patterns.random_states(aig.inputs(), index))?;
        }
        patterns.kept.iter().try_for_each(|words| classes.refine(words))?;
        Ok(classes)
    }

    /// An earlier node that may equal `node`.
    pub fn candidate(&self, node: usize) -> Option<Edge> {
        Some(self.leaders[node]).filter(|leader| leader.index() != node)
    }

    /// Splits the classes by a state that the solver found.
    pub fn learn(
        &mut self,
        model: &[(usize, bool)],
        patterns: &mut Patterns,
    ) -> Result<(), Witness> {
        self.refine(&patterns.around(self.aig.inputs(), model))
    }

    fn refine(&mut self, inputs: &[u64]) -> Result<(), Witness> {
        self.aig.simulate(inputs, &mut self.values);
        let value = |edge: Edge| self.values[edge.index()] ^ edge.mask();
        if let Some(ones) = self.miters.iter().map(|&miter| value(miter)).find(|&word| word != 0) {
            return Err(inputs.iter().map(|word| word >> ones.trailing_zeros() & 1 == 1).collect());
        }
        self.new_leaders.clear();
        self.followers.retain(|&node| {
            let leader = self.leaders[node];
            let difference = self.values[node] ^ value(leader);
            if difference == 0 {
                return true;
            }
            // Nodes that leave a class in the same states stay together.
            let own = Edge::to(node).inverted_if(leader.inverted());
            let first = *self.new_leaders.entry((leader.index(), difference)).or_insert(own);
            self.leaders[node] = first.inverted_if(leader.inverted());
            first != own
        });
        Ok(())
    }
}
