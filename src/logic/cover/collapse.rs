//! Turns any function into a sum of products, or tells that the sum would be too large.
//!
//! The function becomes a decision diagram, and the diagram an irredundant sum (Minato, "Fast
//! Generation of Irredundant Sum-of-Products Forms from Binary Decision Diagrams", 1992). The sum
//! is first made as a shared graph, so its size is known before a product is written. Multiplying
//! out gate by gate would fail wherever an inner net is large, even if the output is not.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Product, Work};
use crate::logic::function::Signal;
use crate::logic::{Algebra, Function};

/// The most inputs of a function. Recursion is as deep as their number.
const COLLAPSE_INPUTS: usize = 2_000;
/// The most results that are remembered for one function, which bounds the memory.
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
    let size = function.steps.iter().map(|step| step.operands.len()).sum();
    work.spend(size).filter(|()| function.inputs() <= COLLAPSE_INPUTS).ok_or(Overflow::Diagram)?;
    let order = depth_first_inputs(function);
    let mut diagram = Diagram::new(work);
    let mut pins = vec![Some(FALSE); function.inputs()];
    for (level, &pin) in (0..).zip(&order) {
        pins[pin as usize] = Some(diagram.node(level, [FALSE, TRUE]));
    }
    let root = function.evaluate(&mut diagram, &pins);
    let (_, sum) = root.and_then(|root| diagram.sum(root, root)).ok_or(Overflow::Diagram)?;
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

/// Twice the index of a node, plus 1 for its complement.
type Edge = u32;
const FALSE: Edge = 0;
const TRUE: Edge = 1;

/// The sums of no product, and of the product of no literal.
const ZERO: usize = 0;
const ONE: usize = 1;

/// The products with an input at 0, those with it at 1, and those without it.
struct Sum {
    level: u32,
    parts: [usize; 3],
    products: f64,
    literals: f64,
}

/// Each operation gives `None` once a limit is passed.
struct Diagram<'a> {
    /// The level of each node, and its edges for 0 and 1. That for 0 is never complemented.
    nodes: IndexSet<(u32, [Edge; 2]), FxBuildHasher>,
    ands: FxHashMap<[Edge; 2], Edge>,
    sums: Vec<Sum>,
    known_sums: FxHashMap<[Edge; 2], (Edge, usize)>,
    work: &'a mut Work,
}

impl<'a> Diagram<'a> {
    fn new(work: &'a mut Work) -> Self {
        let constant = |products| Sum { level: 0, parts: [ZERO; 3], products, literals: 0.0 };
        let nodes = IndexSet::from_iter([(u32::MAX, [FALSE; 2])]);
        let (ands, known_sums) = Default::default();
        Self { nodes, ands, sums: vec![constant(0.0), constant(1.0)], known_sums, work }
    }

    fn node(&mut self, level: u32, [low, high]: [Edge; 2]) -> Edge {
        if low == high {
            return low;
        }
        let flip = low & 1;
        (self.nodes.insert_full((level, [low ^ flip, high ^ flip])).0 as Edge) << 1 | flip
    }

    fn level(&self, edge: Edge) -> u32 {
        self.nodes[edge as usize / 2].0
    }

    /// The top level of two functions, and the branches of each there.
    fn split(&mut self, edges: [Edge; 2]) -> Option<(u32, [[Edge; 2]; 2])> {
        self.work.spend(1).filter(|()| self.ands.len() + self.sums.len() < RESULTS)?;
        let top = self.level(edges[0]).min(self.level(edges[1]));
        let branches = |edge: Edge| match self.nodes[edge as usize / 2] {
            (level, branches) if level == top => branches.map(|branch| branch ^ edge & 1),
            _ => [edge; 2],
        };
        Some((top, edges.map(branches)))
    }

    fn both(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == FALSE || a == b ^ 1 {
            return Some(FALSE);
        } else if a == TRUE || a == b {
            return Some(b);
        } else if let Some(&known) = self.ands.get(&[a, b]) {
            return Some(known);
        }
        let (level, [[a0, a1], [b0, b1]]) = self.split([a, b])?;
        let branches = [self.both(a0, b0)?, self.both(a1, b1)?];
        let result = self.node(level, branches);
        self.ands.insert([a, b], result);
        Some(result)
    }

    fn either(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        Some(self.both(a ^ 1, b ^ 1)? ^ 1)
    }

    /// A sum that is 1 in all of `least` and only in `most`, after its function.
    fn sum(&mut self, least: Edge, most: Edge) -> Option<(Edge, usize)> {
        if least == FALSE {
            return Some((FALSE, ZERO));
        } else if most == TRUE {
            return Some((TRUE, ONE));
        } else if let Some(&known) = self.known_sums.get(&[least, most]) {
            return Some(known);
        }
        let (level, [[least0, least1], [most0, most1]]) = self.split([least, most])?;
        let only = [self.both(least0, most1 ^ 1)?, self.both(least1, most0 ^ 1)?];
        let ((done0, low), (done1, high)) = (self.sum(only[0], most0)?, self.sum(only[1], most1)?);
        let left = [self.both(least0, done0 ^ 1)?, self.both(least1, done1 ^ 1)?];
        let bounds = [self.either(left[0], left[1])?, self.both(most0, most1)?];
        let (done, rest) = self.sum(bounds[0], bounds[1])?;
        let branches = [self.either(done0, done)?, self.either(done1, done)?];
        let parts = [low, high, rest];
        let [low, high, rest] = parts.map(|part| &self.sums[part]);
        let literals = low.literals + high.literals + rest.literals + low.products + high.products;
        let products = low.products + high.products + rest.products;
        self.sums.push(Sum { level, parts, products, literals });
        let result = (self.node(level, branches), self.sums.len() - 1);
        self.known_sums.insert([least, most], result);
        Some(result)
    }

    /// The operands from the bottom of the diagram up, so that each adds its nodes on top.
    fn upwards(&self, values: &[Option<Edge>]) -> Option<Vec<Edge>> {
        let mut edges: Vec<Edge> = values.iter().copied().collect::<Option<_>>()?;
        edges.sort_by_key(|&edge| std::cmp::Reverse(self.level(edge)));
        Some(edges)
    }
}

impl Algebra for Diagram<'_> {
    type Value = Option<Edge>;

    fn zero(&mut self) -> Option<Edge> {
        Some(FALSE)
    }

    fn not(&mut self, value: Option<Edge>) -> Option<Edge> {
        Some(value? ^ 1)
    }

    fn and(&mut self, values: &[Option<Edge>]) -> Option<Edge> {
        self.upwards(values)?.into_iter().try_fold(TRUE, |all, edge| self.both(all, edge))
    }

    fn xor(&mut self, values: &[Option<Edge>]) -> Option<Edge> {
        self.upwards(values)?.into_iter().try_fold(FALSE, |parity, edge| {
            let unlike = [self.both(parity, edge ^ 1)?, self.both(parity ^ 1, edge)?];
            self.either(unlike[0], unlike[1])
        })
    }
}
