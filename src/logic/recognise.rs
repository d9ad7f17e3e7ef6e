//! Tells whether a function is a primitive, however it was written.

use super::count::is_never_one;
use super::function::{Operator, Signal};
use super::{Builder, Function, Literal, Primitive};

impl Function {
    /// The primitive that this function equals, however it was written.
    pub fn as_primitive(&self) -> Option<Primitive> {
        let inputs = self.inputs();
        if inputs > 1 && self.uses().iter().all(|&count| count <= 1) {
            return self.tree_as_primitive();
        }
        let pins: Vec<Literal> = (0..self.inputs).map(Literal::input).collect();
        let fits = |p: &Primitive| inputs > 0 && p.is_unary() == (inputs == 1);
        Primitive::ALL.into_iter().filter(fits).find(|p| {
            let mut builder = Builder::default();
            let both = [self, &p.function(inputs)].map(|f| f.evaluate(&mut builder, &pins));
            let difference = builder.xor(both);
            if let Some(differs) = difference.as_constant() {
                return !differs;
            }
            let difference = builder.function(difference, inputs);
            !differs_near_the_corners(&difference) && is_never_one(&difference)
        })
    }

    /// A function that reads nothing twice is a primitive only if it is spelt as one.
    fn tree_as_primitive(&self) -> Option<Primitive> {
        let operands = self.steps.iter().flat_map(|step| &step.operands);
        let (pins, inner): (Vec<Literal>, Vec<Literal>) =
            operands.partition(|operand| matches!(operand.signal, Signal::Input(_)));
        let operator = self.steps.first()?.operator;
        let uniform = pins.len() == self.inputs()
            && self.steps.iter().all(|step| step.operator == operator)
            && pins.iter().all(|pin| pin.inverted == pins[0].inverted)
            && inner.iter().all(|step| !step.inverted);
        uniform.then_some(match (operator, pins[0].inverted, self.output.inverted) {
            (Operator::And, false, false) => Primitive::And,
            (Operator::And, false, true) => Primitive::Nand,
            (Operator::And, true, false) => Primitive::Nor,
            (Operator::And, true, true) => Primitive::Or,
            // The builder moves every complement of a parity to its output.
            (Operator::Xor, _, false) => Primitive::Xor,
            (Operator::Xor, _, true) => Primitive::Xnor,
        })
    }
}

/// A quick refutation: tries all zeros, all ones, and some states one bit away from either.
fn differs_near_the_corners(difference: &Function) -> bool {
    let word = |input: usize| {
        let one_hot = if input < 31 { 2u64 << input } else { 0 };
        one_hot | !one_hot << 32
    };
    let inputs: Vec<u64> = (0..difference.inputs()).map(word).collect();
    difference.evaluate_words(&inputs) != 0
}
