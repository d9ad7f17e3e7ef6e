//! Parses a module's header and its structural statements, one statement at a time.

use nom::Parser;
use nom::combinator::{cut, not, opt};
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use super::error::{Parsed, SyntaxError};
use super::expression::{Bounds, Expression, Kind, Tree};
use super::token::{
    bracketed, commas, delay, first_token, group, identifier, keyword, sign, strength, word,
};
use crate::read::design::PortDirection;

pub const DIRECTIONS: &[&str] = &["input", "output", "inout"];
pub const NET_TYPES: &[&str] = &[
    "wire", "tri", "tri0", "tri1", "uwire", "supply0", "supply1", "trireg", "reg", "logic", "var",
];
/// Net types that combine the values of several drivers.
pub const RESOLVED_TYPES: &[&str] = &["wand", "wor", "triand", "trior"];
const PARAMETER_TYPES: &[&str] =
    &["integer", "int", "real", "realtime", "time", "string", "logic", "bit", "reg"];

/// A name, with the value that it is given.
pub type Named<'a> = (&'a str, Option<Expression>);

pub struct Declaration<'a> {
    pub direction: Option<PortDirection>,
    /// The keyword, such as `wire` or `reg`; empty if there is none.
    pub net_type: &'a str,
    pub signed: bool,
    pub range: Option<Bounds>,
    pub names: Vec<Named<'a>>,
}

#[derive(Clone, Copy, Default)]
pub struct Parameter<'a> {
    pub name: &'a str,
    pub value: Expression,
    pub local: bool,
    /// The keyword, such as `integer`; empty if there is none.
    pub value_type: &'a str,
    pub signed: bool,
    pub range: Option<Bounds>,
}

/// An entry in a list of ports, of connections or of parameter values.
#[derive(Clone, Copy)]
pub struct Binding<'a> {
    /// The name after the dot, or else the first token.
    pub at: &'a str,
    pub named: bool,
    pub value: Option<Expression>,
}

pub enum Ports<'a> {
    Declared(Vec<Declaration<'a>>),
    Listed(Vec<Binding<'a>>),
}

pub struct Instantiation<'a> {
    pub module: &'a str,
    /// The text after `#`.
    pub parameters: Option<&'a str>,
    pub instances: Vec<Instance<'a>>,
}

pub struct Instance<'a> {
    pub name: Option<&'a str>,
    /// Where errors point, and the line that reports give.
    pub at: &'a str,
    pub array: Option<Bounds>,
    pub connections: Vec<Binding<'a>>,
}

/// One of the keywords `words`, unless it is the declared name: older Verilog reserves fewer.
fn modifier<'a>(input: &'a str, words: &'static [&'static str]) -> Parsed<'a, &'a str> {
    Ok(match keyword(words)(input) {
        Ok((rest, found)) if !rest.starts_with([',', ';', ')', '=']) => (rest, found),
        _ => (input, ""),
    })
}

impl<'a> Tree<'a> {
    pub fn parameter_ports(&mut self, input: &'a str) -> Parsed<'a, Vec<Parameter<'a>>> {
        let Ok((rest, ())) = sign("`#`")(input) else { return Ok((input, Vec::new())) };
        let mut last = Parameter::default();
        bracketed(rest, |input| self.parameter(input, &mut last))
    }

    pub fn parameter_declaration(&mut self, input: &'a str) -> Parsed<'a, Vec<Parameter<'a>>> {
        let mut last = Parameter::default();
        let list = |input| commas(input, |input| self.parameter(input, &mut last));
        terminated(list, sign("`;`")).parse(input)
    }

    /// One parameter of a list. Without a keyword, it has the type of the `last` one.
    fn parameter(&mut self, input: &'a str, last: &mut Parameter<'a>) -> Parsed<'a, Parameter<'a>> {
        let (rest, opening) = opt(keyword(&["parameter", "localparam"])).parse(input)?;
        let (rest, value_type) = modifier(rest, PARAMETER_TYPES)?;
        let (rest, (signed, range)) = self.vector(rest)?;
        if opening.is_some() || !value_type.is_empty() {
            let local = opening.map_or(last.local, |opening| opening == "localparam");
            *last = Parameter { local, value_type, signed, range, ..*last };
        }
        let (rest, (name, (), value)) =
            (identifier, sign("`=`"), |input| self.expression(input)).parse(rest)?;
        Ok((rest, Parameter { name, value, ..*last }))
    }

    /// Whether a declaration is signed, and its range.
    fn vector(&mut self, input: &'a str) -> Parsed<'a, (bool, Option<Bounds>)> {
        let (rest, _) = modifier(input, &["vectored", "scalared"])?;
        let (rest, signed) = modifier(rest, &["signed"])?;
        let (rest, range) = opt(|input| self.range(input)).parse(rest)?;
        Ok((rest, (!signed.is_empty(), range)))
    }

    pub fn ports(&mut self, input: &'a str) -> Parsed<'a, Ports<'a>> {
        let (rest, ports) = match sign("`(`")(input) {
            Err(_) => (input, Ports::Listed(Vec::new())),
            Ok((first, ())) if DIRECTIONS.contains(&word(first)) => {
                let (rest, declarations) = bracketed(input, |input| self.declaration(input))?;
                (rest, Ports::Declared(declarations))
            }
            Ok(_) => self.bindings(input).map(|(rest, list)| (rest, Ports::Listed(list)))?,
        };
        Ok((sign("`;`")(rest)?.0, ports))
    }

    /// A declaration of ports or nets, without the sign that ends it.
    pub fn declaration(&mut self, input: &'a str) -> Parsed<'a, Declaration<'a>> {
        let (rest, direction) = opt(keyword(DIRECTIONS)).parse(input)?;
        let direction = direction.and_then(|direction| direction.parse().ok());
        if let Ok((_, resolved)) = keyword(RESOLVED_TYPES)(rest) {
            let cause = format!("the net type `{resolved}` is not supported");
            let remedy = "declare a `wire`, and drive it with one gate";
            return Err(SyntaxError::unsupported(resolved, cause, remedy).stop());
        }
        let (rest, net_type) = modifier(rest, NET_TYPES)?;
        let (rest, _) = modifier(rest, &["logic"])?;
        let (rest, _) = if net_type == "trireg" { opt(group).parse(rest)? } else { (rest, None) };
        let (rest, _) = opt(strength).parse(rest)?;
        let (rest, (signed, range)) = self.vector(rest)?;
        let (mut rest, _) = opt(delay).parse(rest)?;
        let mut names = Vec::new();
        loop {
            let (after, name) = self.declared_name(rest)?;
            names.push(name);
            let Ok((next, _)) = (sign("`,`"), not(keyword(DIRECTIONS))).parse(after) else {
                return Ok((after, Declaration { direction, net_type, signed, range, names }));
            };
            rest = next;
        }
    }

    fn declared_name(&mut self, input: &'a str) -> Parsed<'a, Named<'a>> {
        let (rest, name) = cut(identifier).parse(input)?;
        if rest.starts_with('[') {
            let what = format_args!("the memory or array `{name}`");
            return Err(SyntaxError::behavioural(name, what).stop());
        }
        let (rest, value) =
            opt(preceded(sign("`=`"), |input| self.expression(input))).parse(rest)?;
        Ok((rest, (name, value)))
    }

    /// Each path with its value.
    pub fn defparam(&mut self, input: &'a str) -> Parsed<'a, Vec<(Vec<&'a str>, Expression)>> {
        let (rest, _) = keyword(&["defparam"])(input)?;
        let (rest, list) = commas(rest, |input| {
            let path = separated_list1(sign("`.`"), identifier);
            (terminated(path, sign("`=`")), |input| self.expression(input)).parse(input)
        })?;
        Ok((sign("`;`")(rest)?.0, list))
    }

    /// Each target with its value.
    pub fn continuous_assign(
        &mut self,
        input: &'a str,
    ) -> Parsed<'a, Vec<(Expression, Expression)>> {
        let (rest, _) = (keyword(&["assign"]), opt(strength), opt(delay)).parse(input)?;
        let (rest, list) = commas(rest, |input| {
            let (rest, target) = self.target(input)?;
            let (rest, value) =
                preceded(sign("`=`"), |input| self.expression(input)).parse(rest)?;
            Ok((rest, (target, value)))
        })?;
        Ok((sign("`;`")(rest)?.0, list))
    }

    /// Instances of a primitive, a module or a cell.
    pub fn instantiation(&mut self, input: &'a str) -> Parsed<'a, Instantiation<'a>> {
        let (rest, module) =
            identifier(input).map_err(|_| SyntaxError::expected(input, "a statement").stop())?;
        let (rest, (_, parameters)) = (opt(strength), opt(delay)).parse(rest)?;
        let (rest, mut instances) = commas(rest, |input| self.instance(input))?;
        instances[0].at = module;
        Ok((sign("`;`")(rest)?.0, Instantiation { module, parameters, instances }))
    }

    fn instance(&mut self, input: &'a str) -> Parsed<'a, Instance<'a>> {
        let (rest, (name, array)) = (opt(identifier), opt(|i| self.range(i))).parse(input)?;
        let (rest, connections) = self.bindings(rest)?;
        let at = name.unwrap_or_else(|| first_token(input));
        Ok((rest, Instance { name, at, array, connections }))
    }

    pub fn bindings(&mut self, input: &'a str) -> Parsed<'a, Vec<Binding<'a>>> {
        bracketed(input, |input| self.binding(input))
    }

    fn binding(&mut self, input: &'a str) -> Parsed<'a, Binding<'a>> {
        let Ok((start, ())) = sign("`.`")(input) else {
            let (rest, value) = self.optional_expression(input)?;
            return Ok((rest, Binding { at: first_token(input), named: false, value }));
        };
        if start.starts_with('*') {
            let what = "the wildcard connection `.*`";
            return Err(SyntaxError::behavioural(&start[..1], what).stop());
        }
        let (rest, at) = identifier(start)?;
        let (rest, value) = match sign("`(`")(rest) {
            Ok((rest, ())) => {
                terminated(|input| self.optional_expression(input), sign("`)`")).parse(rest)?
            }
            // `.a` is short for `.a(a)`.
            Err(_) => (rest, Some(self.push(Kind::Name, at, 0))),
        };
        Ok((rest, Binding { at, named: true, value }))
    }

    fn optional_expression(&mut self, input: &'a str) -> Parsed<'a, Option<Expression>> {
        if input.starts_with([',', ')']) {
            return Ok((input, None));
        }
        self.expression(input).map(|(rest, value)| (rest, Some(value)))
    }
}
