//! Parses Boolean expressions. The grammar is `grammar/expression.ebnf`.

use indexmap::{IndexMap, IndexSet};
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{not, opt, recognize};
use nom::sequence::terminated;
use nom::{IResult, Parser};

use super::limits::NESTING_DEPTH;
use super::source::Source;
use crate::logic::{Builder, Literal};
use crate::{Error, ErrorKind, Message, Opt, Result};

/// The outputs that a text defines.
#[derive(Debug)]
pub struct Expressions {
    pub builder: Builder,
    /// In the order of their first appearance, which is that of the builder's inputs.
    pub inputs: Vec<String>,
    /// The name of each output, and the terms of its outermost sum.
    pub outputs: Vec<(String, Vec<Literal>)>,
}

/// Parses the text of an expression. Errors show the option that gave it in place of a file name.
pub fn definitions(text: &str) -> Result<Expressions> {
    let source = Source::new(0, Message::bare(Opt::Expr).stored(), text.to_owned());
    let (builder, inputs, defined) = Default::default();
    let rest = source.text.trim_start();
    let mut reader = ExpressionParser { source: &source, rest, builder, inputs, defined };
    let mut outputs = vec![reader.definition()?];
    while reader.take(&[";"]) && !reader.rest.is_empty() {
        outputs.push(reader.definition()?);
    }
    if reader.rest.starts_with(')') {
        return Err(reader.error("this `)` closes nothing", "remove it, or add its `(`"));
    } else if !reader.rest.is_empty() {
        return Err(reader.expected("an operator", OPERATORS));
    }
    let is_free =
        |name: &String| !reader.inputs.contains(&**name) && !reader.defined.contains_key(&**name);
    let several = outputs.iter().filter(|(name, _)| name.is_none()).count() > 1;
    let numbered = (0..).map(|number| format!("y{number}"));
    let mut spare = (!several).then(|| "y".to_owned()).into_iter().chain(numbered).filter(is_free);
    let outputs = outputs.into_iter().map(|(name, terms)| {
        (name.map(str::to_owned).or_else(|| spare.next()).unwrap_or_default(), terms)
    });
    let outputs = outputs.collect();
    let inputs = reader.inputs.iter().map(|&input| input.to_owned()).collect();
    Ok(Expressions { builder: reader.builder, inputs, outputs })
}

const OPERATORS: &str = "join operands with `&`, `|` or `^`, and separate outputs with `;`";

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn name(text: &str) -> IResult<&str, &str> {
    let first = satisfy(|c| c.is_alphabetic() || c == '_');
    recognize((first, take_while(is_in_name), opt((char('['), digit1, char(']'))))).parse(text)
}

fn constant(text: &str) -> IResult<&str, bool> {
    terminated(one_of("01"), not(satisfy(is_in_name))).map(|digit| digit == '1').parse(text)
}

struct ExpressionParser<'a> {
    source: &'a Source,
    /// What is still to be read, from its first symbol.
    rest: &'a str,
    builder: Builder,
    inputs: IndexSet<&'a str>,
    defined: IndexMap<&'a str, Literal>,
}

impl<'a> ExpressionParser<'a> {
    /// Reads the first of `symbols` that comes next, if one does.
    fn take(&mut self, symbols: &[&str]) -> bool {
        let rest = symbols.iter().find_map(|symbol| self.rest.strip_prefix(symbol));
        rest.inspect(|rest| self.rest = rest.trim_start()).is_some()
    }

    /// The next word, or else the next character.
    fn next_symbol(&self) -> &'a str {
        let word = self.rest.find(|c| !is_in_name(c)).unwrap_or(self.rest.len());
        &self.rest[..word.max(self.rest.chars().next().map_or(0, char::len_utf8))]
    }

    fn error(&self, cause: impl Into<Message>, remedy: &str) -> Error {
        self.source.error(self.source.span(self.next_symbol()), cause, remedy)
    }

    fn expected(&self, wanted: &str, remedy: &str) -> Error {
        let cause = match self.next_symbol() {
            "" => format!("expected {wanted}, but the expression ends"),
            found => format!("expected {wanted}, but found `{found}`"),
        };
        self.error(cause, remedy)
    }

    fn definition(&mut self) -> Result<(Option<&'a str>, Vec<Literal>)> {
        let target = name(self.rest).ok().and_then(|(rest, name)| {
            let rest = rest.trim_start().strip_prefix('=').filter(|rest| !rest.starts_with('='))?;
            self.rest = rest.trim_start();
            Some(name)
        });
        let terms = self.sum(0)?;
        if let Some(name) = target {
            let refuse = |cause: String, remedy| {
                self.source.error_of(ErrorKind::Design, self.source.span(name), cause, remedy)
            };
            if self.inputs.contains(name) {
                let remedy = "rename one of them, or define the output before it is used";
                return Err(refuse(format!("`{name}` is both an input and an output"), remedy));
            } else if self.defined.contains_key(name) {
                return Err(refuse(format!("`{name}` is defined twice"), "rename one of them"));
            }
            self.defined.insert(name, self.builder.or(terms.iter().copied()));
        }
        Ok((target, terms))
    }

    /// The operands that `operand` reads, with one of `operators` between each two.
    fn chain(
        &mut self,
        operators: &[&str],
        operand: fn(&mut Self, usize) -> Result<Literal>,
        depth: usize,
    ) -> Result<Vec<Literal>> {
        let mut operands = vec![operand(self, depth)?];
        while self.take(operators) {
            operands.push(operand(self, depth)?);
        }
        Ok(operands)
    }

    fn sum(&mut self, depth: usize) -> Result<Vec<Literal>> {
        self.chain(&["||", "|", "+"], Self::parity, depth)
    }

    fn parity(&mut self, depth: usize) -> Result<Literal> {
        let operands = self.chain(&["^"], Self::product, depth)?;
        Ok(self.builder.xor(operands))
    }

    fn product(&mut self, depth: usize) -> Result<Literal> {
        let operands = self.chain(&["&&", "&", "*"], Self::factor, depth)?;
        Ok(self.builder.and(operands))
    }

    fn factor(&mut self, depth: usize) -> Result<Literal> {
        let mut inverted = false;
        while self.take(&["!", "~"]) {
            inverted = !inverted;
        }
        let operand = self.operand(depth)?;
        while self.take(&["'"]) {
            inverted = !inverted;
        }
        Ok(operand.inverted_if(inverted))
    }

    fn operand(&mut self, depth: usize) -> Result<Literal> {
        if let Ok((rest, value)) = constant(self.rest) {
            self.rest = rest.trim_start();
            return Ok(Literal::constant(value));
        }
        if let Ok((rest, name)) = name(self.rest) {
            self.rest = rest.trim_start();
            let input = || Literal::input(self.inputs.insert_full(name).0 as u32);
            return Ok(self.defined.get(name).copied().unwrap_or_else(input));
        }
        let opening = self.source.span(self.next_symbol());
        if !self.take(&["("]) {
            let remedy = "write a function such as `a & b | !c`";
            return Err(self.expected("a name, 0, 1 or `(`", remedy));
        } else if depth == NESTING_DEPTH {
            let cause = format!("brackets exceed the limit on nesting depth, {NESTING_DEPTH}");
            let remedy = "flatten the expression";
            return Err(self.source.error_of(ErrorKind::Limit, opening, cause, remedy));
        }
        let terms = self.sum(depth + 1)?;
        if self.take(&[")"]) {
            Ok(self.builder.or(terms))
        } else if self.rest.is_empty() || self.rest.starts_with(';') {
            Err(self.source.error(opening, "this `(` is never closed", "add its `)`"))
        } else {
            Err(self.expected("an operator or `)`", OPERATORS))
        }
    }
}
