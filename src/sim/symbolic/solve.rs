//! The figures of one part: a diagram of each value, then one of each observability.
//!
//! A flip is seen where it changes its dominator and a flip of the dominator is seen. So the walk
//! goes down the tree of dominators, keeps only the observabilities on its path, and follows a flip
//! no further than the dominator. Inside a fanout-free region that is one step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Obstacle;
use super::part::{Code, Op, Paths, source_order};
use crate::logic::bdd::{Edge, Store};
use crate::sim::lower::Wire;

/// The flips cost several times as much as the values, so these get one such part of the steps.
const VALUES_PART: u64 = 3;

/// The probabilities of one operation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    /// That it is 0, and that it is 1.
    pub value: [f64; 2],
    /// That its flip is seen.
    pub seen: f64,
    /// That it is 1 and its flip is seen.
    pub seen_one: f64,
}

/// What a flip makes of an operation, in whichever form took less work.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// The states in which it differs.
    Difference(Edge),
    /// Its new function.
    Value(Edge),
}

const UNCHANGED: Change = Change::Difference(Edge::FALSE);

struct Solver<'a> {
    ops: &'a [Op],
    paths: Paths,
    /// It keeps the value of each operation, then the observabilities on the path, then changes.
    store: Store,
    changes: Vec<Change>,
}

/// The figures of each operation. `proceed` is told of the steps so far, and may end the work.
pub fn solve(
    ops: &[Op],
    most_nodes: usize,
    most_steps: u64,
    proceed: impl FnMut(u64) -> Option<()>,
) -> Result<Vec<Figures>, Obstacle> {
    let (mut coins, mut variables) = (Vec::new(), vec![None; ops.len()]);
    for at in source_order(ops) {
        if let Code::Coin(bits) = ops[at].code
            && ![0.0, 1.0].contains(&f64::from_bits(bits))
        {
            variables[at] = Some(coins.len() as u32);
            coins.push(f64::from_bits(bits));
        }
    }
    let mut store = Store::new(coins, most_nodes, most_steps);
    let paths = Paths::of(ops, |steps| store.spend(steps)).ok_or(Obstacle::Budget)?;
    let mut solver = Solver { ops, paths, store, changes: vec![UNCHANGED; ops.len()] };

    let figures = solver.figures(variables, most_steps, proceed);
    figures.ok_or(if solver.store.was_too_deep() { Obstacle::Depth } else { Obstacle::Budget })
}

impl Solver<'_> {
    fn figures(
        &mut self,
        variables: Vec<Option<u32>>,
        most_steps: u64,
        mut proceed: impl FnMut(u64) -> Option<()>,
    ) -> Option<Vec<Figures>> {
        let ops = self.ops;
        let mut figures = Vec::with_capacity(ops.len());
        for (op, variable) in ops.iter().zip(variables) {
            let value = self.evaluate(op, variable)?;
            self.store.keep(value);
            figures.push(Figures { value: self.store.chances(value), ..Figures::default() });
            let steps = self.store.steps();
            proceed(steps).filter(|()| steps <= most_steps / VALUES_PART)?;
        }

        self.store.keep(Edge::TRUE);
        let mut pending = vec![(ops.len(), 0)];
        while let Some((at, depth)) = pending.pop() {
            if at < ops.len() {
                self.store.kept.truncate(ops.len() + depth);
                if self.observe(at, &mut figures)? == Edge::FALSE {
                    continue;
                }
                proceed(self.store.steps())?;
            }
            pending.extend(self.paths.dominated.get(at).iter().map(|&at| (at as usize, depth + 1)));
        }
        proceed(self.store.steps()).map(|()| figures)
    }

    fn value(&self, wire: Wire) -> Edge {
        self.store.kept[wire.index()].inverted_if(wire.inverted())
    }

    fn evaluate(&mut self, op: &Op, variable: Option<u32>) -> Option<Edge> {
        match (op.code, variable) {
            (_, Some(variable)) => Some(self.store.variable(variable)),
            (Code::Coin(bits), _) => Some(Edge::FALSE.inverted_if(f64::from_bits(bits) == 1.0)),
            (Code::Copy([a]), _) => Some(self.value(a)),
            (Code::And([a, b]), _) => self.store.and(self.value(a), self.value(b)),
            (Code::Xor([a, b]), _) => self.store.xor(self.value(a), self.value(b)),
        }
    }

    /// Fills in the figures of `at`, and keeps its observability. Its dominator's was kept last.
    fn observe(&mut self, at: usize, figures: &mut [Figures]) -> Option<Edge> {
        let path = self.store.kept.len();
        let arrives = self.flip(at)?;
        self.store.kept.truncate(path);
        let observable = self.store.and(arrives, self.store.kept[path - 1])?;
        self.store.keep(observable);
        let seen = self.store.chances(observable)[1];
        let only_reader = match *self.paths.readers.get(at) {
            [reader] if !self.ops[at].endpoint => Some(reader as usize),
            _ => None,
        };
        let seen_one = match only_reader.map(|reader| (self.ops[reader].code, figures[reader])) {
            // The flip of an AND's operand that is 1 is seen just where that of the AND at 1 is.
            Some((Code::And(pins), and)) if pins.contains(&Wire::new(at, false)) => and.seen_one,
            Some((Code::And(_), and)) => seen - and.seen_one,
            _ => {
                let both = self.store.and(observable, self.store.kept[at])?;
                self.store.chances(both)[1]
            }
        };
        (figures[at].seen, figures[at].seen_one) = (seen, seen_one.clamp(0.0, seen));
        Some(observable)
    }

    /// The states in which a flip of `site` changes its dominator, or else any endpoint.
    fn flip(&mut self, site: usize) -> Option<Edge> {
        let goal = self.paths.dominators[site] as usize;
        let (mut queue, mut changed) = (BinaryHeap::from([Reverse(site)]), Vec::new());
        let (mut missed, place) = (Edge::TRUE, self.store.kept.len());
        self.store.keep(missed);
        while let Some(Reverse(at)) = queue.pop() {
            self.store.spend(1)?;
            if queue.peek() == Some(&Reverse(at)) {
                continue;
            }
            let change = if at == site { Change::Difference(Edge::TRUE) } else { self.pass(at)? };
            if at == goal || self.ops[at].endpoint {
                // Where an endpoint differs the flip is settled, so its readers need not know.
                let difference = self.difference(at, change)?;
                missed = self.store.and(missed, !difference)?;
                self.store.kept[place] = missed;
                if missed == Edge::FALSE {
                    break;
                }
            } else if change != UNCHANGED && change != Change::Value(self.store.kept[at]) {
                let (Change::Difference(edge) | Change::Value(edge)) = change;
                self.store.keep(edge);
                self.changes[at] = change;
                changed.push(at);
                queue.extend(self.paths.readers.get(at).iter().map(|&r| Reverse(r as usize)));
            }
        }
        changed.into_iter().for_each(|at| self.changes[at] = UNCHANGED);
        Some(!missed)
    }

    /// The change of an operation, from those of its operands.
    fn pass(&mut self, at: usize) -> Option<Change> {
        use Change::{Difference, Value};
        let (xor, [a, b]) = match self.ops[at].code {
            Code::Coin(_) => return Some(UNCHANGED),
            Code::Copy([a]) => (false, [a, a]),
            Code::And(operands) => (false, operands),
            Code::Xor(operands) => (true, operands),
        };
        Some(match (self.changes[a.index()], self.changes[b.index()]) {
            (Difference(x), Difference(y)) if xor => Difference(self.store.xor(x, y)?),
            (Difference(x), Difference(_)) if a == b => Difference(x),
            (Difference(x), UNCHANGED) => Difference(self.store.and(x, self.value(b))?),
            (UNCHANGED, Difference(y)) => Difference(self.store.and(y, self.value(a))?),
            _ => {
                let (x, y) = (self.new_value(a)?, self.new_value(b)?);
                Value(if xor { self.store.xor(x, y)? } else { self.store.and(x, y)? })
            }
        })
    }

    fn new_value(&mut self, wire: Wire) -> Option<Edge> {
        match self.changes[wire.index()] {
            Change::Value(value) => Some(value.inverted_if(wire.inverted())),
            Change::Difference(difference) => {
                let value = self.store.xor(self.value(wire), difference)?;
                Some(self.store.keep(value))
            }
        }
    }

    fn difference(&mut self, at: usize, change: Change) -> Option<Edge> {
        match change {
            Change::Difference(difference) => Some(difference),
            Change::Value(value) => self.store.xor(value, self.store.kept[at]),
        }
    }
}
