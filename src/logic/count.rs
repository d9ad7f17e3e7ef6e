//! Counts the states in which a function is 1.
//!
//! Narrow functions go through a truth table. Wide ones are counted as a model counter would:
//! operands that share no input are independent, and anything else is split on its most used input.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::function::{Algebra, Operator, Signal};
use super::{Builder, Function, Literal, Primitive, TruthTable};

/// Operands visited before a count is given up: some seconds of work.
const BUDGET: usize = 100_000_000;
/// Operands held in memory, by the splits in progress and again by the remembered results.
const MEMORY: usize = 4_000_000;
/// Splits inside one another before a count is given up, which keeps the stack small.
const DEPTH: usize = 1_000;
/// Below this many inputs, a table is quicker than another split.
const LEAF_INPUTS: usize = 10;

/// How often a function is 1 and 0 over all of its input states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Census {
    /// The share of states in which it is 1.
    pub ones: f64,
    /// The share of states in which it is 0. `1 - ones` would lose it on a wide OR.
    pub zeros: f64,
    /// The primitive that it equals, if any.
    pub primitive: Option<Primitive>,
}

impl Census {
    /// The census of `function`, or `None` if it is too entangled to count.
    pub fn of(function: &Function) -> Option<Self> {
        let [zeros, ones] = Counter::default().shares(function, 0)?;
        Some(Self { ones, zeros, primitive: function.as_primitive() })
    }
}

/// Whether `function` is 0 in every state. One that is too entangled to count is taken not to be.
pub(super) fn is_never_one(function: &Function) -> bool {
    Counter::default().shares(function, 0).is_some_and(|[_, ones]| ones == 0.0)
}

/// The shares of states in which a function is 0 and 1.
type Shares = [f64; 2];

/// Probabilities, where the operands of each step are independent.
struct Independent;

impl Algebra for Independent {
    type Value = Shares;

    fn zero(&mut self) -> Shares {
        [1.0, 0.0]
    }

    fn not(&mut self, [zero, one]: Shares) -> Shares {
        [one, zero]
    }

    fn and(&mut self, values: &[Shares]) -> Shares {
        values.iter().fold([0.0, 1.0], |a, b| [a[0] + a[1] * b[0], a[1] * b[1]])
    }

    fn xor(&mut self, values: &[Shares]) -> Shares {
        let parity = |a: Shares, b: &Shares| [a[0] * b[0] + a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
        values.iter().fold([1.0, 0.0], parity)
    }
}

#[derive(Default)]
struct Counter {
    known: FxHashMap<Function, Shares>,
    /// Operands visited, in the splits in progress, and in `known`.
    visited: usize,
    open: usize,
    remembered: usize,
}

impl Counter {
    fn shares(&mut self, function: &Function, depth: usize) -> Option<Shares> {
        let uses = function.uses();
        if uses.iter().all(|&count| count <= 1) {
            return Some(function.evaluate(&mut Independent, &vec![[0.5; 2]; function.inputs()]));
        }
        if function.inputs() <= if depth == 0 { TruthTable::QUICK_INPUTS } else { LEAF_INPUTS } {
            let ones = TruthTable::of(function).ones() as f64 / (1u64 << function.inputs()) as f64;
            return Some([1.0 - ones, ones]);
        }
        if let Some(&shares) = self.known.get(function) {
            return Some(shares);
        }
        let size: usize = uses.iter().sum();
        self.visited += size;
        self.open += size;
        if self.visited > BUDGET || self.open > MEMORY || depth > DEPTH {
            return None;
        }
        let shares = match function.independent_parts() {
            Some((operator, parts)) => {
                let parts = parts.iter().map(|part| self.shares(part, depth + 1));
                let parts = parts.collect::<Option<Vec<_>>>()?;
                let whole = match operator {
                    Operator::And => Independent.and(&parts),
                    Operator::Xor => Independent.xor(&parts),
                };
                if function.output.inverted { Independent.not(whole) } else { whole }
            }
            None => {
                let split = (0..function.inputs).rev().max_by_key(|&input| uses[input as usize])?;
                let low = self.shares(&function.cofactor(split, false), depth + 1)?;
                let high = self.shares(&function.cofactor(split, true), depth + 1)?;
                [(low[0] + high[0]) / 2.0, (low[1] + high[1]) / 2.0]
            }
        };
        self.open -= size;
        if self.remembered + size <= MEMORY {
            self.remembered += size;
            self.known.insert(function.clone(), shares);
        }
        Some(shares)
    }
}

impl Function {
    /// How many operands read each input and each step.
    pub(super) fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.inputs() + self.steps.len()];
        for operand in self.steps.iter().flat_map(|step| &step.operands) {
            uses[self.slot(operand.signal)] += 1;
        }
        uses
    }

    /// Numbers the inputs and then the steps. No step has a constant operand.
    fn slot(&self, signal: Signal) -> usize {
        match signal {
            Signal::Input(index) => index as usize,
            Signal::Step(index) => self.inputs() + index as usize,
            Signal::False => unreachable!("the builder folds constants"),
        }
    }

    fn cofactor(&self, input: u32, value: bool) -> Self {
        let pin = |i| if i == input { Literal::constant(value) } else { Literal::input(i) };
        let mut builder = Builder::default();
        let output = self.evaluate(&mut builder, &(0..self.inputs).map(pin).collect::<Vec<_>>());
        builder.extract(output).0
    }

    /// The last step as an operator on two or more functions that share no input, if it is one.
    fn independent_parts(&self) -> Option<(Operator, Vec<Self>)> {
        let (last, earlier) = self.steps.split_last()?;
        let mut sets = UnionFind::<usize>::new(self.inputs() + self.steps.len());
        for (index, step) in earlier.iter().enumerate() {
            for operand in &step.operands {
                sets.union(self.inputs() + index, self.slot(operand.signal));
            }
        }
        let set_of = |operand: &Literal| sets.find(self.slot(operand.signal));
        let mut operands = last.operands.to_vec();
        operands.sort_by_key(set_of);
        let groups: Vec<&[Literal]> = operands.chunk_by(|a, b| set_of(a) == set_of(b)).collect();
        if groups.len() < 2 {
            return None;
        }
        let mut builder = Builder::holding(earlier);
        let parts = groups.into_iter().map(|group| {
            let part = match last.operator {
                Operator::And => builder.and(group.iter().copied()),
                Operator::Xor => builder.xor(group.iter().copied()),
            };
            builder.extract(part).0
        });
        Some((last.operator, parts.collect()))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn cover(inputs: usize, cubes: &[Vec<(u32, bool)>]) -> Function {
        let mut builder = Builder::default();
        let literal =
            |&(input, inverted): &(u32, bool)| Literal::input(input).inverted_if(inverted);
        let products: Vec<_> = cubes.iter().map(|c| builder.and(c.iter().map(literal))).collect();
        let sum = builder.or(products);
        builder.function(sum, inputs)
    }

    #[test]
    fn a_wide_or_keeps_its_one_zero() {
        let census = Census::of(&Primitive::Or.function(200)).unwrap();
        assert_eq!(census.zeros, 0.5f64.powi(200));
        assert_eq!(census.primitive, Some(Primitive::Or));
    }

    #[test]
    fn a_primitive_is_known_however_it_is_written() {
        for inputs in [2, 5, 40] {
            // a + !a b + !a !b c + ...
            let cube = |i: u32| (0..=i).map(|j| (j, j < i)).collect();
            let cubes: Vec<_> = (0..inputs).map(cube).collect();
            assert_eq!(cover(inputs as usize, &cubes).as_primitive(), Some(Primitive::Or));
            assert_eq!(cover(inputs as usize, &cubes[1..]).as_primitive(), None);
        }
        let xnor = cover(2, &[vec![(0, false), (1, false)], vec![(0, true), (1, true)]]);
        assert_eq!(xnor.as_primitive(), Some(Primitive::Xnor));
        assert_eq!(Primitive::Nand.function(1).as_primitive(), Some(Primitive::Not));
    }

    #[test]
    fn long_chains_are_counted_or_given_up_in_little_memory() {
        let mut builder = Builder::default();
        let pins = || (1..30_000).map(Literal::input);
        let parity = pins().fold(Literal::input(0), |sum, pin| !builder.xor([sum, pin]));
        let census = Census::of(&builder.extract(parity).0).unwrap();
        assert_eq!((census.ones, census.primitive), (0.5, Some(Primitive::Xnor)));
        let data = |pin: u32| Literal::input(30_000 + pin % 2);
        let choice =
            (0..).zip(pins()).fold(data(1), |rest, (i, pin)| builder.mux(pin, data(i), rest));
        assert_eq!(Census::of(&builder.extract(choice).0), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn splitting_counts_what_a_table_counts(
            cubes in prop::collection::vec(prop::collection::vec((0..18u32, any::<bool>()), 1..6), 0..14),
        ) {
            let function = cover(18, &cubes);
            let table = TruthTable::of(&function);
            let census = Census::of(&function).unwrap();
            prop_assert_eq!(census.ones * f64::from(1 << 18), table.ones() as f64);
            prop_assert_eq!(census.ones + census.zeros, 1.0);
        }

        #[test]
        fn a_table_survives_becoming_a_function(inputs in 0..7usize, bits in any::<u64>()) {
            let table = TruthTable::from_fn(inputs, |state| bits >> state & 1 == 1);
            prop_assert_eq!(TruthTable::of(&table.to_function()), table);
        }
    }
}
