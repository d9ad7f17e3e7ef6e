//! Shrinks the diagrams by moving one variable at a time to its best level (Rudell, "Dynamic
//! Variable Ordering for Ordered Binary Decision Diagrams", 1993). Every edge keeps its function.

use std::cmp::Reverse;

use super::{Bdd, Edge};

struct Sifter<'a> {
    bdd: &'a mut Bdd,
    /// The number of edges to each node.
    references: Vec<u32>,
    /// The variable at each level.
    order: Vec<u32>,
    moving: Vec<u32>,
}

impl Bdd {
    /// Sifts the variables with the most nodes first, for about `steps`. `references` are those
    /// that a collection has just counted.
    pub(super) fn sift(&mut self, references: Vec<u32>, steps: u64) {
        let end = self.most_steps.min(self.steps + steps);
        let mut order: Vec<u32> = (0..self.tables.len() as u32).collect();
        order.sort_by_key(|&variable| self.levels[variable as usize]);
        let mut variables = order.clone();
        variables.retain(|&variable| self.tables[variable as usize].len > 1);
        variables.sort_by_key(|&variable| Reverse(self.tables[variable as usize].len));
        let mut sifter = Sifter { bdd: self, references, order, moving: Vec::new() };
        for variable in variables {
            if sifter.bdd.steps < end {
                sifter.place(variable as usize, end);
            }
        }
    }
}

impl Sifter<'_> {
    fn place(&mut self, variable: usize, end: u64) {
        let (start, last) = (self.bdd.levels[variable] as usize, self.order.len() - 1);
        let (mut level, mut best, mut least) = (start, start, self.bdd.used);
        // A direction is given up past this growth. Among thousands of variables, a share of all
        // nodes alone would let each of them travel all the way.
        let slack = (least / 10).min(2 * self.bdd.tables[variable].len + 16);
        for goal in if start < last / 2 { [0, last] } else { [last, 0] } {
            self.shift(level, start);
            level = start;
            while level != goal && self.bdd.used <= least + slack && self.bdd.steps < end {
                let next = if level < goal { level + 1 } else { level - 1 };
                self.shift(level, next);
                level = next;
                if self.bdd.used < least {
                    (best, least) = (level, self.bdd.used);
                }
            }
        }
        self.shift(level, best);
    }

    /// Moves the variable at the level `from` to the level `to`.
    fn shift(&mut self, from: usize, to: usize) {
        (from..to).chain((to..from).rev()).for_each(|level| self.swap(level));
    }

    /// Exchanges the variable at `level` with the one below.
    fn swap(&mut self, level: usize) {
        let (upper, lower) = (self.order[level], self.order[level + 1]);
        self.order.swap(level, level + 1);
        self.bdd.levels.swap(upper as usize, lower as usize);
        let mut moving = std::mem::take(&mut self.moving);
        let table = &mut self.bdd.tables[upper as usize];
        table.take_parents_of(&mut self.bdd.nodes, lower, &mut moving);
        self.bdd.steps += (1 + table.len / 4 + moving.len()) as u64;
        for index in moving.drain(..) {
            let [low, high] = self.bdd.nodes[index as usize].branches;
            let ([a0, a1], [b0, b1]) =
                (self.bdd.branches(low, lower), self.bdd.branches(high, lower));
            let branches = [self.refer(upper, [a0, b0]), self.refer(upper, [a1, b1])];
            let node = &mut self.bdd.nodes[index as usize];
            (node.variable, node.branches) = (lower, branches);
            self.bdd.tables[lower as usize].insert(&mut self.bdd.nodes, index);
            self.release(low);
            self.release(high);
        }
        self.moving = moving;
    }

    /// A counted edge to a node, which may be new.
    fn refer(&mut self, variable: u32, branches: [Edge; 2]) -> Edge {
        let edge = self.bdd.node(variable, branches);
        if edge.index() == self.references.len() {
            self.references.push(0);
        }
        if self.references[edge.index()] == 0 {
            branches.iter().for_each(|branch| self.references[branch.index()] += 1);
        }
        self.references[edge.index()] += 1;
        edge
    }

    /// Drops a counted edge. The branches of a node that dies in a swap have new parents already.
    fn release(&mut self, edge: Edge) {
        let (bdd, index) = (&mut *self.bdd, edge.index());
        self.references[index] -= 1;
        if self.references[index] == 0 {
            let node = bdd.nodes[index];
            node.branches.iter().for_each(|branch| self.references[branch.index()] -= 1);
            bdd.tables[node.variable as usize].remove(&mut bdd.nodes, index as u32);
            bdd.nodes[index].next = std::mem::replace(&mut bdd.free, index as u32);
            bdd.used -= 1;
        }
    }
}
