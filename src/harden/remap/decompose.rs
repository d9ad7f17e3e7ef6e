//! Circuits for a function that is too wide for a recipe: an open gate over one or two of its nets,
//! with a recipe for the rest on its open pin.
//!
//! Two gates of three inputs in a row already read five nets, so recipes alone cannot rearrange them.

use super::bits::{Ones, cofactor};
use super::plan::{Best, Goal, LocalFunction, Replacement, repeated};
use super::propose::Proposer;
use super::recipes::{INPUTS, STATES};
use super::window::NodeSet;
use crate::logic::counting_word;

/// The decompositions whose recipes are tried.
const TRIED: usize = 3;
/// In ranking them, what each variable of the rest counts and the size of the random part, in NANDs.
const PER_VARIABLE: f32 = 0.5;
const NOISE: f32 = 0.5;

#[derive(Clone, Copy, Default)]
struct Decomposition {
    /// The open gate, and the variables on its other pins.
    top: usize,
    outer: u64,
    /// The variables of the rest, the states in which it has to be 1 and 0, and those in which the
    /// open gate passes it on.
    inner: u64,
    sets: [u64; 2],
    passing: u64,
}

/// The states of the `variables`, each as a truth table.
#[inline(always)]
fn minterms(variables: u64) -> [u64; STATES] {
    let mut all = [!0; STATES];
    for (index, variable) in Ones(variables).enumerate() {
        let table = counting_word(variable as u32, 0);
        for state in 0..1 << index {
            all[state + (1 << index)] = all[state] & table;
            all[state] &= !table;
        }
    }
    all
}

/// The `minterms` that meet `set`.
#[inline(always)]
fn meeting(minterms: &[u64], set: u64) -> u16 {
    (0..).zip(minterms).fold(0, |all, (state, each)| all | u16::from(each & set != 0) << state)
}

/// The nets of `support` that the `variables` stand for.
#[inline(always)]
fn nets(support: NodeSet, variables: u64) -> NodeSet {
    Ones(support).enumerate().fold(0, |all, (at, node)| all | (variables >> at & 1) << node)
}

impl Proposer<'_> {
    /// Offers circuits for a `function` of more than [`INPUTS`] nets.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn decompose(&mut self, goal: &Goal, function: &LocalFunction, best: &mut Best) {
        let (network, width) = (self.network, function.support.count_ones() as usize);
        let found = self.decompositions(function.sets, width);
        let share = |set: u64| -> f32 {
            Ones(set & u64::MAX >> (64 - (1 << width))).map(|state| function.shares[state]).sum()
        };
        let exposed = share((function.sets[0] ^ network.risk[0]) | network.risk[1]);
        let old = self.window.draft.gates[goal.target];
        for Decomposition { top, outer, inner, sets, passing } in found {
            let gate = &self.recipes.tops[outer.count_ones() as usize][top];
            let (kind, area) = (&network.kinds[gate.recipe.kind as usize], gate.properties.area);
            // The gates on its other pins are taken to be observed half of the time.
            let cost = (kind.weight + 0.5 * (area - kind.area)) * exposed + self.price * area;
            let (states, count) = (minterms(inner), inner.count_ones() as usize);
            let (states, mut shares) = (&states[..1 << count], [0.0; STATES]);
            shares.iter_mut().zip(states).for_each(|(each, state)| *each = share(state & passing));
            let [outer, support] = [outer, inner].map(|set| nets(function.support, set));
            let rest = LocalFunction {
                support,
                sets: sets.map(|set| repeated(meeting(states, set).into(), count)),
                shares: &shares,
                base: function.base + cost,
                room: function.room - area,
            };
            let is_old =
                goal.must_differ && gate.recipe.kind == old.kind && outer & !old.reads == 0;
            self.offer_recipes(
                &rest,
                |id| Replacement::Decomposed { top, outer, inner: (id, support) },
                |me, id| is_old && old.fanins().any(|fanin| me.is_there(id, fanin, support)),
                best,
            );
        }
    }

    /// A few ways to build a function of `width` variables, preferring the small.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decompositions(
        &mut self,
        [ones, zeros]: [u64; 2],
        width: usize,
    ) -> impl Iterator<Item = Decomposition> + use<> {
        let mut found = [(f32::INFINITY, Decomposition::default()); TRIED];
        for (first, second) in (0..width).flat_map(|b| (0..=b).map(move |a| (a as u32, b as u32))) {
            let (outer, count) = (1 << first | 1 << second, 1 + usize::from(first != second));
            let a = counting_word(first, 0);
            let b = if count == 1 { 0 } else { counting_word(second, 0) };
            let states = [!a & !b, a & !b, !a & b, a & b];
            let (one, zero) = (meeting(&states, ones), meeting(&states, zeros));
            // In some state the outer variables have to decide the function.
            if count + INPUTS < width || one & zero == (1 << (1 << count)) - 1 {
                continue;
            }
            for (top, gate) in self.recipes.tops[count].iter().enumerate() {
                let [low, high] = gate.tables;
                if one & !(low | high) | zero & low & high != 0 {
                    continue;
                }
                let among =
                    |table: u16| Ones(u64::from(table & 15)).fold(0, |all, at| all | states[at]);
                let (plain, inverted) = (among(high & !low), among(low & !high));
                let mut sets = [ones & plain | zeros & inverted, zeros & plain | ones & inverted];
                let mut inner: u64 = (1 << width) - 1;
                for variable in Ones(outer) {
                    let either =
                        |set| cofactor(set, variable, false) | cofactor(set, variable, true);
                    if either(sets[0]) & either(sets[1]) == 0 {
                        (sets, inner) = (sets.map(either), inner & !(1 << variable));
                    }
                }
                if inner.count_ones() as usize > INPUTS {
                    continue;
                }
                let size = gate.properties.area + PER_VARIABLE * inner.count_ones() as f32;
                let score = size - NOISE * self.rng.exponential();
                let worst = found.iter_mut().max_by(|a, b| a.0.total_cmp(&b.0));
                if let Some(worst) = worst.filter(|worst| score < worst.0) {
                    let passing = plain | inverted;
                    *worst = (score, Decomposition { top, outer, inner, sets, passing });
                }
            }
        }
        found.into_iter().filter(|each| each.0 < f32::INFINITY).map(|each| each.1)
    }
}
