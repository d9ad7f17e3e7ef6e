//! Drafts a move: another circuit for the root, its complement, none at all, or another size or
//! order of pins.

use super::bits::{Ones, WindowTable};
use super::network::{LINK, LogicNetwork};
use super::plan::{Goal, Replacement};
use super::recipes::{GATES, INPUTS, OPEN_GATES, Recipes};
use super::rng::Rng;
use super::window::{NodeSet, SIZE, Window, WindowGate};
use crate::logic::counting_word;
use crate::map::cells::PINS;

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
    pub fn rebuild(&mut self) -> Option<f32> {
        let root = self.window.root;
        let care = self.window.care(self.network, self.scratch);
        let goal = Goal::new(root, self.window.tables[root], care, self.divisors(root));
        let (estimate, plan) = self.plan(&Goal { must_differ: true, ..goal })?;
        let gate = self.build(plan, goal.divisors);
        self.define(root, gate)?;
        if (!care).any() {
            let ahead = self.window.draft.dependants(1 << root);
            for index in 0..self.window.draft.order.len() {
                let node = self.window.draft.order[index];
                if ahead >> node & 1 == 1 {
                    self.window.evaluate(self.network, node);
                }
            }
        }
        Some(estimate)
    }

    /// Drafts each reader of the root without it. If `inverts`, the complement of the root is built
    /// for them first, and those that still need the root get it from an inverter.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bypass(&mut self, inverts: bool) -> Option<()> {
        let root = self.window.root;
        let targets = inverts.then_some(root).into_iter();
        for target in targets.chain(Ones(self.window.draft.readers(root))) {
            let mask = u64::from(target == root).wrapping_neg();
            let table = self.window.tables[target].inverted_if(mask);
            let divisors = self.divisors(target) & !(1 << root);
            let goal = Goal::new(target, table, WindowTable::ONES, divisors);
            let Some((_, plan)) = self.plan(&goal) else {
                if inverts && target != root { continue } else { return None }
            };
            let mut gate = self.build(plan, divisors);
            if target == root {
                let inverter = self.recipes.matches.get(&!counting_word(0, 0))?[0].0;
                gate = WindowGate::new(inverter, [self.add(gate, divisors)]);
            }
            self.define(target, gate)?;
        }
        Some(())
    }

    /// Drafts another gate with the function of the root, or another order of its pins.
    pub fn resize(&mut self) -> Option<()> {
        let (root, old) = (self.window.root, self.window.draft.gates[self.window.root]);
        let all = self.recipes.matches.get(&self.recipes.kind_tables[old.kind as usize])?;
        let (kind, order) = all[self.rng.below(all.len())];
        let count = self.recipes.pins[kind as usize];
        let gate = WindowGate::new(kind, order[..count].iter().map(|&pin| old.fanin(pin.into())));
        self.define(root, gate)
    }

    /// Whether the draft can take the largest replacement.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.window.draft.gates.len() + usize::from(GATES + OPEN_GATES) <= SIZE
    }

    /// The nodes that `target` can read without making a loop.
    #[inline(always)]
    pub fn divisors(&self, target: usize) -> NodeSet {
        let draft = &self.window.draft;
        let looped = draft.dependants(self.window.looped) & !draft.cones[target];
        let links = Ones(self.window.changed).filter(|&node| draft.gates[node].kind == LINK);
        let links = links.fold(0, |all, node| all | 1 << node);
        NodeSet::MAX >> (SIZE - draft.gates.len())
            & !draft.dependants(1 << target)
            & !looped
            & !links
    }

    /// The last gate of `plan`, after adding the others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn build(&mut self, plan: Replacement, divisors: NodeSet) -> WindowGate {
        let (top, outer, inner) = match plan {
            Replacement::Copy(node) => return WindowGate::new(LINK, [node]),
            Replacement::Gate(gate) => return gate,
            Replacement::Recipe(id, support) => return self.follow(id, support, divisors),
            Replacement::Decomposed { top, outer, inner } => (top, outer, inner),
        };
        let top = &self.recipes.tops[outer.count_ones() as usize][top];
        let (mut nodes, count) = ([0; PINS], usize::from(top.recipe.count));
        for (pin, node) in nodes[..count].iter_mut().enumerate() {
            let operand = (top.recipe.operands[pin], outer);
            let (id, support) = if pin == top.open { inner } else { operand };
            let gate = self.follow(id, support, divisors);
            *node = self.add(gate, divisors);
        }
        WindowGate::new(top.recipe.kind, nodes.into_iter().take(count))
    }

    /// The last gate of the recipe `id` over `support`, after adding the others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn follow(&mut self, id: u32, support: NodeSet, divisors: NodeSet) -> WindowGate {
        if (id as usize) < INPUTS {
            return WindowGate::new(LINK, Ones(support).nth(id as usize));
        }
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
        let (table, window) = (self.window.table(self.network, &gate), &*self.window);
        for node in Ones(divisors) {
            let is_new = node >= window.ids.len();
            if !(window.tables[node] ^ table).any() && (is_new || self.rng.below(8) > 0) {
                return node;
            }
        }
        let window = &mut *self.window;
        let node = window.draft.gates.len();
        window.draft.gates.push(gate);
        window.changed |= 1 << node;
        window.evaluate(self.network, node);
        node
    }

    /// Redefines `target` as `gate`. An anchored wire cannot become a mere copy of another gate, so
    /// it takes that gate's place.
    pub fn define(&mut self, target: usize, mut gate: WindowGate) -> Option<()> {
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
