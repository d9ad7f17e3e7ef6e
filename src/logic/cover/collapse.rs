//! Turns any function into a sum of products, or tells that the sum would be too large.
//!
//! The function becomes a decision diagram, and the diagram an irredundant sum (Minato, "Fast
//! Generation of Irredundant Sum-of-Products Forms from Binary Decision Diagrams", 1992). The sum
//! is first made as a shared graph, so its size is known before a product is written. Multiplying
//! out gate by gate would fail wherever an inner net is large, even if the output is not.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Product, Work};
use crate::logic::bdd::{Bdd, Edge};
use crate::logic::function::Signal;
use crate::logic::{Algebra, Function};

/// The most inputs of a function. Recursion is as deep as their number.
const COLLAPSE_INPUTS: usize = 2_000;
/// The most nodes of one function, and the most sums, which bounds the memory.
const RESULTS: usize = 2_000_000;

/// Why a function has no sum of products.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overflow {
    /// The sum has this size.
    Sum { products: f64, literals: f64 },
    /// The function has too many inputs or too large a diagram, or the work ran out.
    Diagram,
}

/// An irredundant sum of at most `literals` literals for `function`, whose pins are the inputs
/// numbered in `support`. A step of `work` is a step of the function or of its diagram.
pub fn collapse(
    function: &Function,
    support: &[u32],
    literals: usize,
    work: &mut Work,
) -> Result<Vec<Product>, Overflow> {
    work.spend(function.size())
        .filter(|()| function.inputs() <= COLLAPSE_INPUTS)
        .ok_or(Overflow::Diagram)?;
    let order = depth_first_inputs(function);
    let mut diagram = SumBuilder::new(order.len(), work.left());
    let mut pins = vec![Some(Edge::FALSE); function.inputs()];
    for (level, &pin) in (0..).zip(&order) {
        pins[pin as usize] = Some(diagram.bdd.node(level, [Edge::FALSE, Edge::TRUE]));
    }
    let root = function.evaluate(&mut diagram, &pins);
    let sum = root.and_then(|root| diagram.sum(root, root));
    work.charge(diagram.bdd.steps as usize);
    let (_, sum) = sum.ok_or(Overflow::Diagram)?;
    let whole = &diagram.sums[sum];
    if whole.literals > literals as f64 {
        return Err(Overflow::Sum { products: whole.products, literals: whole.literals });
    }
    let (mut products, mut pending) = (Vec::new(), vec![(sum, Product::default())]);
    while let Some((sum, prefix)) = pending.pop() {
        if sum == ONE {
            products.push(prefix);
        } else if sum != ZERO {
            let Sum { level, parts: [low, high, rest], .. } = diagram.sums[sum];
            let literal = 2 * support[order[level as usize] as usize] as usize;
            let [zero, one] = [literal, literal + 1].map(|literal| prefix.clone().with(literal));
            pending.extend([(rest, prefix), (low, zero), (high, one)]);
        }
    }
    Ok(products)
}

/// The pins in the order in which a walk from the output meets them, which keeps those that work
/// together close in the diagram.
fn depth_first_inputs(function: &Function) -> Vec<u32> {
    let mut pins = IndexSet::with_hasher(FxBuildHasher);
    let mut seen = vec![false; function.steps.len()];
    let mut pending = vec![function.output];
    while let Some(literal) = pending.pop() {
        match literal.signal {
            Signal::Input(pin) => _ = pins.insert(pin),
            Signal::Step(step) if !std::mem::replace(&mut seen[step as usize], true) => {
                pending.extend(function.steps[step as usize].operands.iter().rev());
            }
            _ => {}
        }
    }
    pins.into_iter().collect()
}

/// The indices of the two constant sums.
const ZERO: usize = 0;
const ONE: usize = 1;

/// A sum in three parts: the products with the input of `level` at 0, those with it at 1, and those
/// without it.
struct Sum {
    level: u32,
    parts: [usize; 3],
    products: f64,
    literals: f64,
}

/// Builds a function in a [`Bdd`], and its sum from that. Each operation gives `None` once a limit
/// is passed. Variables are never reordered, so the number of each is its level.
struct SumBuilder {
    bdd: Bdd,
    sums: Vec<Sum>,
    known_sums: FxHashMap<[Edge; 2], (Edge, usize)>,
}

impl SumBuilder {
    fn new(variables: usize, steps: usize) -> Self {
        let constant = |products| Sum { level: 0, parts: [ZERO; 3], products, literals: 0.0 };
        let (bdd, known_sums) = (Bdd::new(variables, RESULTS, steps as u64), FxHashMap::default());
        Self { bdd, sums: vec![constant(0.0), constant(1.0)], known_sums }
    }

    /// Finds a sum that is 1 in all of `least` and only in `most`. Returns its function and its
    /// index.
    fn sum(&mut self, least: Edge, most: Edge) -> Option<(Edge, usize)> {
        if least == Edge::FALSE {
            return Some((Edge::FALSE, ZERO));
        } else if most == Edge::TRUE {
            return Some((Edge::TRUE, ONE));
        } else if let Some(&known) = self.known_sums.get(&[least, most]) {
            return Some(known);
        } else if self.sums.len() >= RESULTS {
            return None;
        }
        let (level, [[least0, least1], [most0, most1]]) = self.bdd.split([least, most])?;
        let only = [self.bdd.and(least0, !most1)?, self.bdd.and(least1, !most0)?];
        let ((done0, low), (done1, high)) = (self.sum(only[0], most0)?, self.sum(only[1], most1)?);
        let left = [self.bdd.and(least0, !done0)?, self.bdd.and(least1, !done1)?];
        let bounds = [self.bdd.or(left[0], left[1])?, self.bdd.and(most0, most1)?];
        let (done, rest) = self.sum(bounds[0], bounds[1])?;
        let branches = [self.bdd.or(done0, done)?, self.bdd.or(done1, done)?];
        let parts = [low, high, rest];
        let [low, high, rest] = parts.map(|part| &self.sums[part]);
        let literals = low.literals + high.literals + rest.literals + low.products + high.products;
        let products = low.products + high.products + rest.products;
        self.sums.push(Sum { level, parts, products, literals });
        let result = (self.bdd.node(level, branches), self.sums.len() - 1);
        self.known_sums.insert([least, most], result);
        Some(result)
    }

    /// The operands from the bottom of the diagram up, so that each adds its nodes on top.
    fn upwards(&self, values: &[Option<Edge>]) -> Option<Vec<Edge>> {
        let mut edges: Vec<Edge> = values.iter().copied().collect::<Option<_>>()?;
        edges.sort_by_key(|&edge| std::cmp::Reverse(self.bdd.level(edge)));
        Some(edges)
    }
}

impl Algebra for SumBuilder {
    type Value = Option<Edge>;

    fn zero(&mut self) -> Option<Edge> {
        Some(Edge::FALSE)
    }

    fn not(&mut self, value: Option<Edge>) -> Option<Edge> {
        Some(!value?)
    }

    fn and(&mut self, values: &[Option<Edge>]) -> Option<Edge> {
        self.upwards(values)?.into_iter().try_fold(Edge::TRUE, |all, edge| self.bdd.and(all, edge))
    }

    fn xor(&mut self, values: &[Option<Edge>]) -> Option<Edge> {
        let mut edges = self.upwards(values)?.into_iter();
        edges.try_fold(Edge::FALSE, |parity, edge| self.bdd.xor(parity, edge))
    }
}
