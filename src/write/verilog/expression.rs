//! Spells a function as one Verilog expression.

use crate::logic::{Algebra, Function};

/// An expression repeats each step that its function shares. It may have this many operands,
const OPERANDS: usize = 1 << 12;
/// or this many times those of the function.
const GROWTH: usize = 16;
/// The deepest nesting of brackets, which keeps within the limits of other tools.
const DEPTH: usize = 100;

/// Whether `function` makes an expression of a sensible size.
pub fn fits(function: &Function) -> bool {
    let (operands, depth) = function.evaluate(&mut Measure, &vec![(1, 0); function.inputs()]);
    operands <= OPERANDS.max(GROWTH * function.size()) && depth <= DEPTH
}

/// `function` of `pins`, if it [`fits`].
pub fn expression(function: &Function, pins: impl IntoIterator<Item = String>) -> String {
    let pins: Vec<Term> = pins.into_iter().map(Term::name).collect();
    let term = function.evaluate(&mut Spelling, &pins);
    if term.inverted { term.operand() } else { term.text }
}

/// Counts operands and depth.
struct Measure;

impl Algebra for Measure {
    type Value = (usize, usize);

    fn zero(&mut self) -> Self::Value {
        (1, 0)
    }

    fn not(&mut self, value: Self::Value) -> Self::Value {
        value
    }

    fn and(&mut self, values: &[Self::Value]) -> Self::Value {
        values.iter().fold((0, 0), |a, b| (a.0.saturating_add(b.0), a.1.max(b.1 + 1)))
    }

    fn xor(&mut self, values: &[Self::Value]) -> Self::Value {
        self.and(values)
    }
}

#[derive(Clone)]
struct Term {
    text: String,
    /// It has an operator, and so needs brackets as an operand.
    is_operation: bool,
    inverted: bool,
}

impl Term {
    fn name(text: String) -> Self {
        Self { text, is_operation: false, inverted: false }
    }

    fn operand(&self) -> String {
        let (sign, text) = (if self.inverted { "~" } else { "" }, &self.text);
        if self.is_operation { format!("{sign}({text})") } else { format!("{sign}{text}") }
    }

    fn join(terms: impl Iterator<Item = Self>, operator: &str) -> Self {
        let operands: Vec<String> = terms.map(|term| term.operand()).collect();
        Self { text: operands.join(operator), is_operation: true, inverted: false }
    }
}

struct Spelling;

impl Algebra for Spelling {
    type Value = Term;

    fn zero(&mut self) -> Term {
        Term::name("1'b0".to_owned())
    }

    fn not(&mut self, term: Term) -> Term {
        Term { inverted: !term.inverted, ..term }
    }

    /// A function holds an OR as the complement of an AND of complements, and this undoes that.
    fn and(&mut self, terms: &[Term]) -> Term {
        let is_sum = terms.iter().all(|term| term.inverted)
            || terms.iter().any(|term| term.inverted && term.is_operation);
        if !is_sum {
            return Term::join(terms.iter().cloned(), " & ");
        }
        let sum = Term::join(terms.iter().map(|term| self.not(term.clone())), " | ");
        self.not(sum)
    }

    fn xor(&mut self, terms: &[Term]) -> Term {
        Term::join(terms.iter().cloned(), " ^ ")
    }
}
