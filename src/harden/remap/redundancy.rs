//! Drafts a move that masks faults of the root: its readers also read a net that implies its value.
//!
//! Such a reader computes what it did, so its own cost can only rise. The gain is in the root and
//! the gates before it, which no estimate of a single circuit shows. A new copy of the root as
//! the witness gains nothing.

use super::bits::{Ones, WindowTable, cofactor};
use super::plan::Goal;
use super::propose::Proposer;
use super::window::NodeSet;
use crate::logic::counting_word;

/// The most readers of a root that is masked.
const READERS: u32 = 2;
/// The least share of the vectors in which a witness has to mask, give or take noise.
const LEAST_GAIN: f32 = 0.1;

/// While `witness` has the value `when`, `net` has the value `then`.
#[derive(Clone, Copy)]
pub struct Implication {
    pub witness: usize,
    when: bool,
    pub net: usize,
    then: bool,
}

impl Implication {
    /// The on-set and off-set over `support`, where each state that breaks the implication counts
    /// as the one in which `net` is right.
    #[inline(always)]
    pub fn masking(self, sets: [u64; 2], support: NodeSet) -> [u64; 2] {
        let variable = |node: usize| (support & ((1 << node) - 1)).count_ones();
        let has = |node: usize, value: bool| {
            counting_word(variable(node), 0) ^ u64::from(!value).wrapping_neg()
        };
        let broken =
            has(self.witness, self.when) & has(self.net, !self.then) & !(sets[0] | sets[1]);
        sets.map(|set| set | broken & cofactor(set, variable(self.net) as usize, self.then))
    }
}

impl Proposer<'_> {
    /// Drafts the readers of the root with a witness among their inputs.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn mask(&mut self) -> Option<()> {
        let (root, readers) = (self.window.root, self.window.draft.readers(self.window.root));
        if !(1..=READERS).contains(&readers.count_ones()) {
            return None;
        }
        let implication = self.find_witness()?;
        for target in Ones(readers) {
            let (table, divisors) = (self.window.tables[target], self.divisors(target));
            let goal = Goal::new(target, table, WindowTable::ONES, divisors);
            let goal = Goal { implication: Some(implication), ..goal };
            if let Some((_, plan)) = self.plan(&goal) {
                let gate = self.build(plan, divisors & !(1 << root | 1 << implication.witness));
                self.define(target, gate)?;
            }
        }
        (self.window.changed & readers != 0).then_some(())
    }

    /// A net that often implies the value of the root while that is observed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn find_witness(&mut self) -> Option<Implication> {
        let (network, window, net) = (self.network, &*self.window, self.window.root);
        let observed = network.observed[window.ids[net] as usize].head();
        let (table, care) = (window.tables[net], window.care(network, self.scratch));
        let mut best = (LEAST_GAIN, None);
        for witness in Ones(self.divisors(net)) {
            for when in [false, true] {
                let mask = u64::from(!when).wrapping_neg();
                let states = window.tables[witness].inverted_if(mask);
                let [then, otherwise] = [table, !table].map(|set| (states & care & set).any());
                if then == otherwise {
                    continue;
                }
                let masked = window.value(network, witness).head().inverted_if(mask) & observed;
                let gain = masked.share() * self.rng.exponential();
                if gain > best.0 {
                    best = (gain, Some(Implication { witness, when, net, then }));
                }
            }
        }
        best.1
    }
}
