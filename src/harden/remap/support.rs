//! Draws the nets that a new circuit is to read: a cut, perhaps with some exchanged for others.

use super::bits::{Ones, WindowTable};
use super::plan::Goal;
use super::propose::Proposer;
use super::recipes::INPUTS;
use super::window::NodeSet;
use crate::map::cells::PINS;

/// The on-set and the off-set of a node: the states in which it has to be 1, and 0.
#[derive(Clone, Copy)]
pub struct OnOffSets(pub [WindowTable; 2]);

impl Proposer<'_> {
    /// A few of the divisors that determine what `goal` wants.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn support(&mut self, goal: &Goal) -> Option<NodeSet> {
        let (gates, divisors) = (&self.window.draft.gates, goal.divisors);
        let kept = goal.implication.map_or(0, |it| 1 << it.net | 1 << it.witness);
        let mut cut = gates[goal.target].reads | kept;
        for _ in 0..self.rng.below(6) {
            let Some(node) = self.rng.pick(cut & !self.window.leaves & !kept) else { break };
            let wider = cut & !(1 << node) | gates[node].reads;
            cut = if wider.count_ones() as usize <= PINS { wider } else { cut };
        }
        while let Some(node) = Ones(cut & !divisors).next() {
            cut = cut & !(1 << node) | Some(gates[node].reads).filter(|&reads| reads != 0)?;
        }
        let width = cut.count_ones() as usize;
        if width > PINS || kept != 0 {
            return (width <= PINS && kept & !cut == 0).then_some(cut);
        }
        for _ in 0..self.rng.below(4) + usize::from(width > INPUTS && self.rng.below(2) == 0) {
            let mut rest = cut & !(1 << self.rng.pick(cut)?);
            if self.rng.below(3) == 0 {
                rest &= !self.rng.pick(rest).map_or(0, |node| 1 << node);
            }
            cut = self.complete(rest, goal.wanted, divisors & !cut).unwrap_or(cut);
        }
        if (cut.count_ones() as usize) < INPUTS && self.rng.below(8) < 3 {
            cut |= 1 << self.rng.pick(divisors)?;
        }
        Some(cut)
    }

    /// `rest` if it determines `wanted`, or else with one of `others` that makes it do so.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn complete(&mut self, rest: NodeSet, wanted: OnOffSets, others: NodeSet) -> Option<NodeSet> {
        let (tables, mixed) = (&self.window.tables, &mut *self.scratch);
        // The classes of states that `rest` does not tell apart, and that hold both values.
        let mut count = usize::from(wanted.0[0].any() && wanted.0[1].any());
        mixed[..2].copy_from_slice(&wanted.0);
        for node in Ones(rest) {
            for class in (0..count).rev() {
                let (ones, zeros) = (mixed[2 * class], mixed[2 * class + 1]);
                count -= 1;
                (mixed[2 * class], mixed[2 * class + 1]) = (mixed[2 * count], mixed[2 * count + 1]);
                for half in [tables[node], !tables[node]] {
                    (mixed[2 * count], mixed[2 * count + 1]) = (ones & half, zeros & half);
                    count += usize::from((ones & half).any() & (zeros & half).any());
                }
            }
        }
        if count == 0 {
            return Some(rest);
        }
        let mut fitting = others;
        for class in 0..count {
            let (ones, both) = (mixed[2 * class], mixed[2 * class] | mixed[2 * class + 1]);
            for node in Ones(fitting) {
                let differs = tables[node] ^ ones;
                fitting &=
                    !(NodeSet::from((differs & both).any() & (!differs & both).any()) << node);
            }
        }
        Some(rest | 1 << self.rng.pick(fitting)?)
    }
}
