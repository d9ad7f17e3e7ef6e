//! Builds functions step by step, folding constants and sharing equal steps.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::function::{Algebra, Function, Literal, Operator, Signal, Step};

/// A pool of steps over numbered inputs, from which any number of functions can be taken.
#[derive(Debug, Default)]
pub struct Builder {
    steps: IndexSet<Step, FxBuildHasher>,
}

impl Builder {
    /// A builder in which the literals of a function's distinct `steps` keep their meaning.
    pub(super) fn holding(steps: &[Step]) -> Self {
        Self { steps: steps.iter().cloned().collect() }
    }

    /// The number of steps in the pool.
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// The AND of any number of operands; 1 for none.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        let mut operands: Vec<Literal> =
            operands.into_iter().filter(|&operand| operand != Literal::constant(true)).collect();
        operands.sort_unstable();
        operands.dedup();
        let contradicts = operands.windows(2).any(|pair| pair[0] == !pair[1]);
        if contradicts || operands.first() == Some(&Literal::constant(false)) {
            return Literal::constant(false);
        }
        self.step(Operator::And, operands)
    }

    /// The OR of any number of operands; 0 for none.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(operands.into_iter().map(|operand| !operand))
    }

    /// The parity of any number of operands; 0 for none.
    pub fn xor(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        let mut operands: Vec<Literal> = operands.into_iter().collect();
        let inverted = operands.iter().fold(false, |parity, operand| parity ^ operand.inverted);
        operands.sort_unstable();
        let odd = operands
            .chunk_by(|a, b| a.signal == b.signal)
            .filter(|run| run.len() % 2 == 1 && run[0].signal != Signal::False)
            .map(|run| Literal { signal: run[0].signal, inverted: false })
            .collect();
        self.step(Operator::Xor, odd).inverted_if(inverted)
    }

    /// `when_one` if `select` is 1, else `when_zero`.
    pub fn mux(&mut self, select: Literal, when_one: Literal, when_zero: Literal) -> Literal {
        if when_one == when_zero {
            return when_one;
        }
        let arms = [self.and([select, when_one]), self.and([!select, when_zero])];
        self.or(arms)
    }

    fn step(&mut self, operator: Operator, operands: Vec<Literal>) -> Literal {
        match operands[..] {
            [] => Literal::constant(operator == Operator::And),
            [only] => only,
            _ => {
                let (index, _) =
                    self.steps.insert_full(Step { operator, operands: operands.into() });
                Literal { signal: Signal::Step(index as u32), inverted: false }
            }
        }
    }

    /// The function `output` of the inputs `0..inputs`, some of which it may ignore.
    pub fn function(&self, output: Literal, inputs: usize) -> Function {
        let (steps, output) = self.copy(output, |input| {
            assert!((input as usize) < inputs, "a function reads only its own inputs");
            input
        });
        Function { inputs: inputs as u32, steps, output }
    }

    /// The function `output` of just the inputs that it reads, and their numbers in this builder.
    pub fn extract(&self, output: Literal) -> (Function, Vec<u32>) {
        let mut support = IndexSet::with_hasher(FxBuildHasher);
        let (steps, output) = self.copy(output, |input| support.insert_full(input).0 as u32);
        (Function { inputs: support.len() as u32, steps, output }, support.into_iter().collect())
    }

    /// The steps that `output` needs, renumbered, with each input passed through `rename`.
    fn copy(&self, output: Literal, mut rename: impl FnMut(u32) -> u32) -> (Box<[Step]>, Literal) {
        let mut needed = FxHashSet::default();
        let mut pending = vec![output];
        while let Some(literal) = pending.pop() {
            if let Signal::Step(index) = literal.signal
                && needed.insert(index)
            {
                pending.extend(&self.steps[index as usize].operands);
            }
        }
        let mut order: Vec<u32> = needed.into_iter().collect();
        order.sort_unstable();
        let position: FxHashMap<u32, u32> = order.iter().copied().zip(0..).collect();
        let mut translate = |literal: Literal| {
            let signal = match literal.signal {
                Signal::False => Signal::False,
                Signal::Input(index) => Signal::Input(rename(index)),
                Signal::Step(index) => Signal::Step(position[&index]),
            };
            Literal { signal, ..literal }
        };
        let steps = order.iter().map(|&index| {
            let step = &self.steps[index as usize];
            let operands = step.operands.iter().map(|&operand| translate(operand)).collect();
            Step { operator: step.operator, operands }
        });
        (steps.collect(), translate(output))
    }
}

/// Evaluating a function over a builder copies it in, with its inputs substituted.
impl Algebra for Builder {
    type Value = Literal;

    fn zero(&mut self) -> Literal {
        Literal::constant(false)
    }

    fn not(&mut self, value: Literal) -> Literal {
        !value
    }

    fn and(&mut self, values: &[Literal]) -> Literal {
        Builder::and(self, values.iter().copied())
    }

    fn xor(&mut self, values: &[Literal]) -> Literal {
        Builder::xor(self, values.iter().copied())
    }
}
