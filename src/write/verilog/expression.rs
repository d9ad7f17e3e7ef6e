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
    let pins: Vec<Term> = pins.into_iter().map(|pin| Term::new(pin, Form::Name)).collect();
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

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Name,
    Operation,
}

#[derive(Clone)]
struct Term {
    text: String,
    form: Form,
    inverted: bool,
}

impl Term {
    fn new(text: String, form: Form) -> Self {
        Self { text, form, inverted: false }
    }

    fn operand(&self) -> String {
        let sign = if self.inverted { "~" } else { "" };
        match self.form {
            Form::Name => format!("{sign}{}", self.text),
            Form::Operation => format!("{sign}({})", self.text),
        }
    }

    fn join(terms: impl Iterator<Item = Self>, operator: &str) -> Self {
        let operands: Vec<String> = terms.map(|term| term.operand()).collect();
        Self::new(operands.join(operator), Form::Operation)
    }
}

struct Spelling;

impl Algebra for Spelling {
    type Value = Term;

    fn zero(&mut self) -> Term {
        Term::new("1'b0".to_owned(), Form::Name)
    }

    fn not(&mut self, term: Term) -> Term {
        Term { inverted: !term.inverted, ..term }
    }

    /// A function holds an OR as the complement of an AND of complements, and this undoes that.
    fn and(&mut self, terms: &[Term]) -> Term {
        let is_sum = terms.iter().all(|term| term.inverted)
            || terms.iter().any(|term| term.inverted && term.form == Form::Operation);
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
