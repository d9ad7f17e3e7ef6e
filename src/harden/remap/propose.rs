//! Drafts a move: another circuit for the root, its complement, or another size or order of pins.
//!
//! A new circuit is found in two steps. First a support is drawn: a few nets of the window that
//! determine the root wherever its value matters. It is a cut, or a cut with some nets exchanged
//! for others, which is resubstitution. Then the cost of each recipe for that function, with its
//! don't-cares, is estimated on the states in which the root is observed.

use super::bits::{Ones, WindowTable};
use super::network::{LINK, LogicNetwork};
use super::recipes::{GATES, INPUTS, Recipes, STATES};
use super::rng::Rng;
use super::support::OnOffSets;
use super::window::{NodeSet, SIZE, Window, WindowGate};
use crate::logic::counting_word;
use crate::map::cells::PINS;

/// The most functions whose recipes are tried for one support.
const FUNCTIONS: usize = 10;
/// With more don't-cares than this, the list of known functions is searched, in place of trying
/// every value of the don't-cares.
const ENUMERATED: u32 = 7;
/// How far that list is searched.
const LISTED: usize = 2048;

/// What a node is to be made of.
#[derive(Clone, Copy)]
enum Replacement {
    Copy(usize),
    Recipe(u32, NodeSet),
    Gate(WindowGate),
}

pub struct Proposer<'a> {
    pub network: &'a LogicNetwork,
    pub recipes: &'a Recipes,
    pub window: &'a mut Window,
    pub rng: &'a mut Rng,
    /// Room for [`SIZE`] tables.
    pub scratch: &'a mut [WindowTable],
    /// What one NAND of area costs.
    pub price: f32,
    /// The size of the random part of an estimate.
    pub noise: f32,
}

impl Proposer<'_> {
    /// Drafts another circuit for the root. Gives an estimate of what it adds to the cost.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn rebuild(&mut self, tries: usize, inverts: bool) -> Option<f32> {
        let root = self.window.root;
        let care =
            if inverts { WindowTable::ONES } else { self.window.care(self.network, self.scratch) };
        // The root is rebuilt. If it is inverted, each of its readers is then rebuilt without it.
        let readers = if inverts { self.window.draft.readers(root) } else { 0 };
        let mut total = 0.0;
        for target in std::iter::once(root).chain(Ones(readers)) {
            if self.window.draft.gates.len() + usize::from(GATES) > SIZE {
                return None;
            }
            let (is_inverted, banned) = (inverts && target == root, NodeSet::from(inverts) << root);
            let table =
                self.window.tables[target].inverted_if(u64::from(is_inverted).wrapping_neg());
            let wanted = OnOffSets([table & care, !table & care]);
            let divisors = self.divisors(target) & !banned;
            let Some((estimate, plan)) = self.plan(target, wanted, divisors, tries, inverts) else {
                if target == root { return None } else { continue }
            };
            total += estimate;
            let mut gate = self.build(plan, divisors);
            if is_inverted {
                let inverter = self.recipes.matches.get(&!counting_word(0, 0))?[0].0;
                gate = WindowGate::new(inverter, [self.add(gate, divisors)]);
            }
            self.define(target, gate)?;
        }
        if (!care).any() {
            let ahead = self.window.draft.dependants(1 << root);
            for index in 0..self.window.draft.order.len() {
                let node = self.window.draft.order[index];
                if ahead >> node & 1 == 1 {
                    self.window.evaluate(self.network, node);
                }
            }
        }
        (self.window.changed != 0).then_some(total)
    }

    /// Drafts another gate with the function of the root, or another order of its pins.
    pub fn resize(&mut self) -> Option<f32> {
        let (root, old) = (self.window.root, self.window.draft.gates[self.window.root]);
        let all = self.recipes.matches.get(&self.recipes.kind_tables[old.kind as usize])?;
        let (kind, order) = all[self.rng.below(all.len())];
        let count = self.recipes.pins[kind as usize];
        let gate = WindowGate::new(kind, order[..count].iter().map(|&pin| old.fanin(pin.into())));
        self.define(root, gate)?;
        (self.window.changed != 0).then_some(0.0)
    }

    /// The nodes that `target` can read without making a loop.
    #[inline(always)]
    fn divisors(&self, target: usize) -> NodeSet {
        let draft = &self.window.draft;
        let looped = draft.dependants(self.window.looped) & !draft.cones[target];
        let links = Ones(self.window.changed).filter(|&node| draft.gates[node].kind == LINK);
        let links = links.fold(0, |all, node| all | 1 << node);
        NodeSet::MAX >> (SIZE - draft.gates.len())
            & !draft.dependants(1 << target)
            & !looped
            & !links
    }

    /// The best replacement over `tries` random supports. Unless `is_forced`, it differs from the
    /// present circuit.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plan(
        &mut self,
        target: usize,
        wanted: OnOffSets,
        divisors: NodeSet,
        tries: usize,
        is_forced: bool,
    ) -> Option<(f32, Replacement)> {
        let mut best = Best { score: f32::INFINITY, found: None };
        let mut tried = [NodeSet::MAX; 8];
        for attempt in 0..tries {
            let Some(support) = self.support(target, wanted, divisors, attempt == 0 && is_forced)
            else {
                continue;
            };
            if !tried.contains(&support) {
                tried[attempt % tried.len()] = support;
                self.price(target, wanted, support, is_forced, &mut best);
            }
        }
        best.found
    }

    /// Estimates the circuits for `wanted` over `support`, and keeps the cheapest in `best`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn price(
        &mut self,
        target: usize,
        wanted: OnOffSets,
        support: NodeSet,
        is_forced: bool,
        best: &mut Best,
    ) {
        let (network, recipes, window) = (self.network, self.recipes, &*self.window);
        let width = support.count_ones() as usize;
        let [mut ones, mut zeros] = [0u64; 2];
        split(self.scratch, WindowTable::ONES, Ones(support).map(|node| window.tables[node]));
        for (state, &class) in self.scratch[..1 << width].iter().enumerate() {
            ones |= u64::from((class & wanted.0[0]).any()) << state;
            zeros |= u64::from((class & wanted.0[1]).any()) << state;
        }
        debug_assert_eq!(ones & zeros, 0, "the support determines the function");
        for shift in (width..PINS).map(|variable| 1 << variable) {
            (ones, zeros) = (ones | ones << shift, zeros | zeros << shift);
        }
        let (freed, room) = self.freed(target, support);
        let (observed, old) =
            (network.observed[window.ids[target] as usize].head(), window.draft.gates[target]);
        let mut offer = |estimate: f32, plan: Replacement, rng: &mut Rng| {
            let score = estimate - freed - self.noise * rng.exponential();
            if score < best.score {
                *best = Best { score, found: Some((estimate - freed, plan)) };
            }
        };
        for (variable, node) in (0..).zip(Ones(support)) {
            let table = counting_word(variable, 0);
            if ones & !table == 0 && zeros & table == 0 {
                offer(0.0, Replacement::Copy(node), self.rng);
            }
        }
        if width > INPUTS {
            let Some(all) = recipes.matches.get(&ones).or(recipes.matches.get(&!zeros)) else {
                return;
            };
            let (kind, order) = all[0];
            let nodes = order[..recipes.pins[kind as usize]].iter();
            let gate = WindowGate::new(kind, nodes.filter_map(|&at| Ones(support).nth(at.into())));
            let (kind, value) = (&network.kinds[kind as usize], window.value(network, target));
            let cost =
                network.cost(gate.kind, value, &network.observed[window.ids[target] as usize]);
            if is_forced || gate.reads != old.reads {
                offer(cost + self.price * kind.area, Replacement::Gate(gate), self.rng);
            }
            return;
        }
        let mut shares = [0.0; STATES];
        split(self.scratch, observed, Ones(support).map(|node| window.value(network, node).head()));
        for (share, class) in shares.iter_mut().zip(&self.scratch[..1 << width]) {
            *share = class.share();
        }
        let mut tables = [0; FUNCTIONS];
        let found = functions(recipes, [ones as u16, zeros as u16], width, room, &mut tables);
        for &id in tables[..found].iter().flat_map(|&table| &recipes.by_table[usize::from(table)]) {
            let properties = &recipes.properties[id as usize];
            if properties.area <= room {
                let mut sums = [0.0; 4];
                for (exposures, shares) in properties.exposure.chunks(4).zip(shares.chunks(4)) {
                    sums = std::array::from_fn(|at| sums[at] + exposures[at] * shares[at]);
                }
                let cost = (sums[0] + sums[2]) + (sums[1] + sums[3]);
                let estimate = cost + self.price * properties.area - freed;
                let score = estimate - self.noise * self.rng.exponential();
                if score < best.score && (is_forced || !self.is_there(id, target, support)) {
                    *best =
                        Best { score, found: Some((estimate, Replacement::Recipe(id, support))) };
                }
            }
        }
    }

    /// Whether `node` is the recipe `id` already, in some order of pins.
    fn is_there(&self, id: u32, node: usize, support: NodeSet) -> bool {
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

    /// The last gate of `plan`, after adding the others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn build(&mut self, plan: Replacement, divisors: NodeSet) -> WindowGate {
        let (id, support) = match plan {
            Replacement::Copy(node) => return WindowGate::new(LINK, [node]),
            Replacement::Gate(gate) => return gate,
            Replacement::Recipe(id, support) => (id, support),
        };
        // Each recipe on the way down, with the nodes that its operands have become so far.
        let mut path = [(0, [0; PINS], 0); GATES as usize];
        let mut depth = 0;
        path[0].0 = id;
        loop {
            let (id, nodes, done) = path[depth];
            let recipe = &self.recipes.all[id as usize];
            let node = match recipe.operands[..recipe.count.into()].get(done) {
                Some(&operand) if operand as usize >= INPUTS => {
                    depth += 1;
                    path[depth] = (operand, [0; PINS], 0);
                    continue;
                }
                Some(&variable) => {
                    Ones(support).nth(variable as usize).expect("it is in the support")
                }
                None if depth == 0 => {
                    return WindowGate::new(recipe.kind, nodes.into_iter().take(done));
                }
                None => {
                    depth -= 1;
                    self.add(WindowGate::new(recipe.kind, nodes.into_iter().take(done)), divisors)
                }
            };
            let (_, nodes, done) = &mut path[depth];
            (nodes[*done], *done) = (node, *done + 1);
        }
    }

    /// A node that computes `gate`. An existing one is usually reused, if there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add(&mut self, gate: WindowGate, divisors: NodeSet) -> usize {
        if gate.kind == LINK {
            return gate.fanin(0);
        }
        let (table, window) = (self.window.table(self.network, &gate), &mut *self.window);
        for node in Ones(divisors) {
            let is_new = node >= window.ids.len();
            if !(window.tables[node] ^ table).any() && (is_new || self.rng.below(8) > 0) {
                return node;
            }
        }
        let node = window.draft.gates.len();
        window.draft.gates.push(gate);
        window.changed |= 1 << node;
        window.evaluate(self.network, node);
        node
    }

    /// Redefines `target` as `gate`. An anchored wire cannot become a mere copy of another gate, so
    /// it takes that gate's place.
    fn define(&mut self, target: usize, mut gate: WindowGate) -> Option<()> {
        let window = &mut *self.window;
        let is_anchored =
            |node: usize| window.ids.get(node).is_some_and(|&id| self.network.node(id).is_anchored);
        if gate.kind == LINK && is_anchored(target) {
            let twin =
                Some(gate.fanin(0)).filter(|&n| window.leaves >> n & 1 == 0 && !is_anchored(n))?;
            gate =
                std::mem::replace(&mut window.draft.gates[twin], WindowGate::new(LINK, [target]));
            window.changed |= 1 << twin | 1 << target;
        }
        if window.draft.gates[target] != gate {
            window.draft.gates[target] = gate;
            window.changed |= 1 << target;
        }
        window.draft.sort();
        Some(())
    }
}

struct Best {
    score: f32,
    found: Option<(f32, Replacement)>,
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
