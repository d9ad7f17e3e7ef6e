//! Chooses the circuit that is to replace a node.
//!
//! First a support is drawn: a few nets of the window that determine the node wherever its value
//! matters. It is a cut, or a cut with some nets exchanged for others, which is resubstitution.
//! Then the cost of each recipe for that function, with its don't-cares, is estimated on the states
//! in which the node is observed.

use super::bits::{Ones, WindowTable};
use super::propose::Proposer;
use super::recipes::{INPUTS, Recipes, STATES};
use super::redundancy::Implication;
use super::support::OnOffSets;
use super::window::{NodeSet, WindowGate};
use crate::logic::counting_word;
use crate::map::cells::PINS;

/// The supports that are drawn for one node.
const SUPPORTS: usize = 3;
/// The most functions whose recipes are tried for one support.
const FUNCTIONS: usize = 10;
/// With more don't-cares than this, the list of known functions is searched, in place of trying
/// every value of the don't-cares.
const ENUMERATED: u32 = 7;
/// How far that list is searched.
const LISTED: usize = 2048;
/// A circuit has no chance if it trails the best by more than this many times the noise.
const HOPELESS: f32 = 2.5;

/// What a new circuit has to do.
#[derive(Clone, Copy)]
pub struct Goal {
    pub target: usize,
    pub wanted: OnOffSets,
    /// The nodes that it may read.
    pub divisors: NodeSet,
    /// Whether the present circuit is ruled out.
    pub must_differ: bool,
    /// What it has to use to mask faults.
    pub implication: Option<Implication>,
}

impl Goal {
    #[inline(always)]
    pub fn new(target: usize, table: WindowTable, care: WindowTable, divisors: NodeSet) -> Self {
        let wanted = OnOffSets([table & care, !table & care]);
        Self { target, wanted, divisors, must_differ: false, implication: None }
    }
}

/// What a node is to be made of.
#[derive(Clone, Copy)]
pub enum Replacement {
    Copy(usize),
    Recipe(u32, NodeSet),
    Gate(WindowGate),
    /// One of the recipes' `tops` over the nets `outer`, with a recipe on its open pin.
    Decomposed {
        top: usize,
        outer: NodeSet,
        inner: (u32, NodeSet),
    },
}

/// The cheapest replacement so far, give or take the noise, with its estimate.
pub struct Best {
    score: f32,
    found: Option<(f32, Replacement)>,
}

/// A function of a few nets, and what a circuit for it starts from.
pub struct LocalFunction<'a> {
    pub support: NodeSet,
    /// The states in which it has to be 1, and 0.
    pub sets: [u64; 2],
    /// For each state, the share of the vectors that have it and in which the result is observed.
    pub shares: &'a [f32],
    /// What the move costs without the circuit, and the most area that the circuit may have.
    pub base: f32,
    pub room: f32,
}

impl Proposer<'_> {
    /// The best replacement over a few random supports.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plan(&mut self, goal: &Goal) -> Option<(f32, Replacement)> {
        let mut best = Best { score: f32::INFINITY, found: None };
        let mut tried = [NodeSet::MAX; SUPPORTS];
        for attempt in 0..if self.has_room() { SUPPORTS } else { 0 } {
            if let Some(support) = self.support(goal).filter(|support| !tried.contains(support)) {
                tried[attempt] = support;
                self.price(goal, support, &mut best);
            }
        }
        best.found
    }

    /// Makes `plan` the `best` if its estimate less some noise is lower, unless it `is_ruled_out`.
    #[inline(always)]
    fn offer(
        &mut self,
        (estimate, plan): (f32, Replacement),
        is_ruled_out: impl FnOnce(&Self) -> bool,
        best: &mut Best,
    ) {
        if estimate <= best.score + HOPELESS * self.noise {
            let score = estimate - self.noise * self.rng.exponential();
            if score < best.score && !is_ruled_out(self) {
                *best = Best { score, found: Some((estimate, plan)) };
            }
        }
    }

    /// Estimates the circuits for `goal` over `support`, and keeps the cheapest in `best`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn price(&mut self, goal: &Goal, support: NodeSet, best: &mut Best) {
        let (network, recipes, window) = (self.network, self.recipes, &*self.window);
        let (target, width) = (goal.target, support.count_ones() as usize);
        let mut sets = [0u64; 2];
        split(self.scratch, WindowTable::ONES, Ones(support).map(|node| window.tables[node]));
        for (state, &class) in self.scratch[..1 << width].iter().enumerate() {
            sets[0] |= u64::from((class & goal.wanted.0[0]).any()) << state;
            sets[1] |= u64::from((class & goal.wanted.0[1]).any()) << state;
        }
        sets = sets.map(|set| repeated(set, width));
        if let Some(implication) = goal.implication {
            sets = implication.masking(sets, support);
        }
        let [ones, zeros] = sets;
        debug_assert_eq!(ones & zeros, 0, "the support determines the function");
        let observed = &network.observed[window.ids[target] as usize];
        let values = Ones(support).map(|node| window.value(network, node).head());
        split(self.scratch, observed.head(), values);
        let mut shares = [0.0; 1 << PINS];
        for (share, class) in shares.iter_mut().zip(&self.scratch[..1 << width]) {
            *share = class.share();
        }
        let ((freed, room), old) = (self.freed(target, support), window.draft.gates[target]);
        for (variable, node) in (0..).zip(Ones(support)) {
            let table = counting_word(variable, 0);
            if ones & !table == 0 && zeros & table == 0 {
                self.offer((-freed, Replacement::Copy(node)), |_| false, best);
            }
        }
        let function = LocalFunction { support, sets, shares: &shares, base: -freed, room };
        if width <= INPUTS {
            let is_old = |me: &Self, id| goal.must_differ && me.is_there(id, target, support);
            return self.offer_recipes(
                &function,
                |id| Replacement::Recipe(id, support),
                is_old,
                best,
            );
        }
        if let Some(all) = recipes.matches.get(&ones).or(recipes.matches.get(&!zeros)) {
            let (kind, order) = all[0];
            let nodes = order[..recipes.pins[kind as usize]].iter();
            let gate = WindowGate::new(kind, nodes.filter_map(|&at| Ones(support).nth(at.into())));
            let cost = network.cost(kind, self.window.value(network, target), observed);
            let estimate = cost + self.price * network.kinds[kind as usize].area - freed;
            let is_old = goal.must_differ && gate.reads == old.reads;
            self.offer((estimate, Replacement::Gate(gate)), |_| is_old, best);
        }
        self.decompose(goal, &function, best);
    }

    /// Offers the recipes for a `function` of at most [`INPUTS`] nets.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn offer_recipes(
        &mut self,
        function: &LocalFunction,
        plan: impl Fn(u32) -> Replacement,
        is_ruled_out: impl Fn(&Self, u32) -> bool,
        best: &mut Best,
    ) {
        let (recipes, &LocalFunction { support, sets, shares, base, room }) =
            (self.recipes, function);
        let shares = shares.first_chunk().expect("each state has a share");
        let (mut tables, width) = ([0; FUNCTIONS], support.count_ones() as usize);
        let found = functions(recipes, sets.map(|set| set as u16), width, room, &mut tables);
        for &id in tables[..found].iter().flat_map(|&table| &recipes.by_table[usize::from(table)]) {
            let properties = &recipes.properties[id as usize];
            if properties.area <= room {
                let estimate = base + properties.cost(shares) + self.price * properties.area;
                self.offer((estimate, plan(id)), |me| is_ruled_out(me, id), best);
            }
        }
    }

    /// Whether `node` is the recipe `id` already, in some order of pins.
    pub fn is_there(&self, id: u32, node: usize, support: NodeSet) -> bool {
        if (id as usize) < INPUTS {
            return Ones(support).nth(id as usize) == Some(node);
        }
        let (recipe, gate) = (&self.recipes.all[id as usize], &self.window.draft.gates[node]);
        let is_read =
            |&operand: &u32| gate.fanins().any(|fanin| self.is_there(operand, fanin, support));
        recipe.kind == gate.kind && recipe.operands[..recipe.count.into()].iter().all(is_read)
    }

    /// The cost of the gates that become unused if `target` reads only `support`, and the most area
    /// that may replace them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn freed(&self, target: usize, support: NodeSet) -> (f32, f32) {
        /// By how many NANDs a move may grow the design.
        const GROWTH: f32 = 2.1;
        let (window, draft) = (&*self.window, &self.window.draft);
        let mut needed = window.outputs | window.leaves | support;
        for &node in draft.order.iter().rev() {
            if needed >> node & 1 == 1 && node != target {
                needed |= draft.gates[node].reads;
            }
        }
        let (mut cost, mut area) = (0.0, 0.0);
        for node in Ones(draft.cones[target] & !needed | 1 << target) {
            cost += window.ids.get(node).map_or(0.0, |&id| self.network.costs[id as usize]);
            area += self.network.kinds[draft.gates[node].kind as usize].area;
        }
        (cost + self.price * area, area + GROWTH)
    }
}

/// The truth table over all variables of a function of the first `width`.
#[inline(always)]
pub fn repeated(table: u64, width: usize) -> u64 {
    (width..PINS).fold(table, |table, variable| table | table << (1 << variable))
}

/// Splits `all` by the values of `variables`, into one class for each of their states.
#[cfg_attr(not(debug_assertions), inline(always))]
fn split(
    classes: &mut [WindowTable],
    all: WindowTable,
    variables: impl Iterator<Item = WindowTable>,
) {
    classes[0] = all;
    for (index, variable) in variables.enumerate() {
        for state in 0..1 << index {
            classes[state + (1 << index)] = classes[state] & variable;
            classes[state] = classes[state] & !variable;
        }
    }
}

/// Fills `found` with functions of `width` variables that are 1 on `ones` and 0 on `zeros`, and
/// that fit in `room`, preferring the small. Gives their number.
#[cfg_attr(not(debug_assertions), inline(always))]
fn functions(
    recipes: &Recipes,
    [ones, zeros]: [u16; 2],
    width: usize,
    room: f32,
    found: &mut [u16; FUNCTIONS],
) -> usize {
    let (mut count, free) = (0, !(ones | zeros) & (u16::MAX >> (STATES - (1 << width))));
    if free.count_ones() > ENUMERATED {
        for chunk in recipes.tables.chunks(32).take(LISTED / 32) {
            let fits = |table: &u16| table & (ones | zeros) == ones;
            if chunk.iter().fold(false, |any, table| any | fits(table)) {
                for &table in chunk.iter().filter(|&table| fits(table)) {
                    // With fewer than four variables, the upper half of a table repeats the lower.
                    found[count] = table;
                    count += usize::from(width == INPUTS || table == table.swap_bytes());
                    if count == FUNCTIONS {
                        return count;
                    }
                }
            }
        }
        return count;
    }
    let (mut areas, mut chosen) = ([0.0; FUNCTIONS], 0u16);
    loop {
        let table =
            ones | (width..INPUTS).fold(chosen, |all, variable| all | all << (1 << variable));
        let area = recipes.least_areas[usize::from(table)];
        if area <= room {
            let largest = || (0..FUNCTIONS).max_by(|&a, &b| f32::total_cmp(&areas[a], &areas[b]));
            let slot = if count < FUNCTIONS {
                Some(count)
            } else {
                largest().filter(|&at| areas[at] > area)
            };
            if let Some(slot) = slot {
                (found[slot], areas[slot], count) = (table, area, (count + 1).min(FUNCTIONS));
            }
        }
        chosen = chosen.wrapping_sub(free) & free;
        if chosen == 0 {
            return count;
        }
    }
}
