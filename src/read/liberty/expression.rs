//! Parses Liberty's Boolean expressions, where NOT binds tightest, then XOR, AND and OR.

use indexmap::IndexSet;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::{cut, opt, recognize};
use nom::multi::many0_count;
use nom::sequence::{delimited, terminated};

use super::syntax::{Outcome, Parsed, SyntaxError};
use crate::ErrorKind;
use crate::logic::{Builder, Function, Literal};
use crate::read::limits::NESTING_DEPTH;

/// A function of the names that it mentions.
pub struct Expression<'a> {
    pub function: Function,
    pub names: Vec<&'a str>,
}

impl<'a> Expression<'a> {
    pub fn parse(text: &'a str) -> Outcome<'a, Self> {
        let mut reader = ExpressionParser::default();
        match reader.expression(blank(text)?.0).map_err(SyntaxError::from) {
            Ok(("", value)) => {
                let function = reader.builder.function(value, reader.names.len());
                Ok(Self { function, names: reader.names.into_iter().collect() })
            }
            Err(error @ SyntaxError { cause: Some(_), .. }) => Err(error),
            _ => Err(SyntaxError::new(text, "this is no Boolean expression")),
        }
    }
}

#[derive(Default)]
struct ExpressionParser<'a> {
    builder: Builder,
    names: IndexSet<&'a str>,
    depth: usize,
}

type Rule<'a> = fn(&mut ExpressionParser<'a>, &'a str) -> Parsed<'a, Literal>;

impl<'a> ExpressionParser<'a> {
    fn expression(&mut self, input: &'a str) -> Parsed<'a, Literal> {
        let operator = alt((tag("||"), tag("|"), tag("+")));
        let (rest, terms) = self.series(input, Self::product, operator)?;
        Ok((rest, self.builder.or(terms)))
    }

    fn product(&mut self, input: &'a str) -> Parsed<'a, Literal> {
        // Operands side by side are ANDed too.
        let adjacent = nom::combinator::peek(alt((tag("!"), tag("("), name)));
        let operator = alt((tag("&&"), tag("&"), tag("*"), adjacent));
        let (rest, factors) = self.series(input, Self::parity, operator)?;
        Ok((rest, self.builder.and(factors)))
    }

    fn parity(&mut self, input: &'a str) -> Parsed<'a, Literal> {
        let (rest, operands) = self.series(input, Self::operand, tag("^"))?;
        Ok((rest, self.builder.xor(operands)))
    }

    fn series(
        &mut self,
        mut input: &'a str,
        operand: Rule<'a>,
        operator: impl Parser<&'a str, Error = SyntaxError<'a>>,
    ) -> Parsed<'a, Vec<Literal>> {
        let mut operator = terminated(operator, blank);
        let mut operands = Vec::new();
        loop {
            let (rest, value) = operand(self, input)?;
            operands.push(value);
            match operator.parse(rest) {
                Ok((rest, _)) => input = rest,
                Err(_) => return Ok((rest, operands)),
            }
        }
    }

    fn operand(&mut self, input: &'a str) -> Parsed<'a, Literal> {
        let (input, before) = many0_count((char('!'), blank)).parse(input)?;
        let (rest, value) = match input.strip_prefix('(') {
            Some(_) if self.depth == NESTING_DEPTH => {
                let cause = format!("brackets exceed the limit on nesting, {NESTING_DEPTH} deep");
                return Err(SyntaxError::of(ErrorKind::Limit, &input[..1], cause).fatal());
            }
            Some(inside) => {
                self.depth += 1;
                let (rest, value) = self.expression(blank(inside)?.0)?;
                self.depth -= 1;
                (cut(char(')')).parse(rest)?.0, value)
            }
            None => match name(input)? {
                (rest, bit @ ("0" | "1")) => (rest, Literal::constant(bit == "1")),
                (rest, name) => (rest, Literal::input(self.names.insert_full(name).0 as u32)),
            },
        };
        let (rest, ((), after)) = (blank, many0_count((char('\''), blank))).parse(rest)?;
        Ok((rest, value.inverted_if((before + after) % 2 == 1)))
    }
}

fn name(input: &str) -> Parsed<'_, &str> {
    let plain = take_while1(|c: char| c.is_alphanumeric() || "_$.".contains(c));
    let index = opt((one_of("[<"), is_not("]>"), one_of("]>")));
    let quoted = delimited(tag("\\\""), is_not("\\"), tag("\\\""));
    alt((recognize((plain, index)), quoted)).parse(input)
}

fn blank(input: &str) -> Parsed<'_, ()> {
    let spaces = || take_while(char::is_whitespace);
    (spaces(), many0_count((char('\\'), one_of(" \t\n"), spaces()))).map(drop).parse(input)
}
