//! Parses expressions into a flat tree, so that a long chain of operators needs no recursion to
//! build, to walk or to drop.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, value};

use super::error::{Parsed, SyntaxError, deeper};
use super::number::{Number, number};
use super::token::{before, blank, commas, identifier, sign, string, word};

/// The position of an expression's root in its [`Tree`].
pub type Expression = usize;
/// The left and right bound of a range.
pub type Bounds = (Expression, Expression);

/// The expressions of one statement. Each node comes straight after its operands.
#[derive(Default)]
pub struct Tree<'a> {
    pub nodes: Vec<Node<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub kind: Kind<'a>,
    /// The name, the operator or the opening sign.
    pub text: &'a str,
    pub operands: usize,
    /// The first node of the expression that this is the root of.
    pub first: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    Name,
    /// Part of a name, with one or two indices as operands.
    Select(Select),
    Number(Number<'a>),
    /// The text is what lies between the quotes.
    String,
    Concatenation,
    /// A count and a concatenation.
    Replication,
    Unary,
    /// A chain of one associative operator is one node.
    Binary(Class),
    Conditional,
    /// `$signed`, `$unsigned` or `$clog2`.
    Call,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Select {
    Bit,
    Range,
    Upward,
    Downward,
}

/// Binary operators, by the way in which they size their operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Bitwise,
    Arithmetic,
    Comparison,
    Logical,
    Shift,
    Power,
}

const CONDITIONAL: u8 = 0;
const UNARY: u8 = 12;

/// Each binary operator with its precedence. A longer one comes before its prefixes.
const BINARY: [(&str, u8, Class); 25] = [
    ("||", 1, Class::Logical),
    ("&&", 2, Class::Logical),
    ("|", 3, Class::Bitwise),
    ("&", 5, Class::Bitwise),
    ("^~", 4, Class::Bitwise),
    ("~^", 4, Class::Bitwise),
    ("^", 4, Class::Bitwise),
    ("===", 6, Class::Comparison),
    ("!==", 6, Class::Comparison),
    ("==", 6, Class::Comparison),
    ("!=", 6, Class::Comparison),
    ("<<<", 8, Class::Shift),
    (">>>", 8, Class::Shift),
    ("<<", 8, Class::Shift),
    (">>", 8, Class::Shift),
    ("<=", 7, Class::Comparison),
    (">=", 7, Class::Comparison),
    ("<", 7, Class::Comparison),
    (">", 7, Class::Comparison),
    ("+", 9, Class::Arithmetic),
    ("-", 9, Class::Arithmetic),
    ("**", 11, Class::Power),
    ("*", 10, Class::Arithmetic),
    ("/", 10, Class::Arithmetic),
    ("%", 10, Class::Arithmetic),
];

/// An operator whose last operand is still being read.
struct Pending<'a> {
    kind: Kind<'a>,
    text: &'a str,
    operands: usize,
    precedence: u8,
}

fn unary_operator(input: &str) -> Option<&str> {
    match input.as_bytes() {
        [b'~', b'&' | b'|' | b'^', ..] | [b'^', b'~', ..] => Some(&input[..2]),
        [b'~' | b'!' | b'&' | b'|' | b'^' | b'+' | b'-', ..] => Some(&input[..1]),
        _ => None,
    }
}

fn binary_operator(input: &str) -> Option<Pending<'_>> {
    if let [b',' | b')' | b']' | b';', ..] | [b'+' | b'-', b':', ..] = input.as_bytes() {
        return None;
    }
    let &(text, precedence, class) = BINARY.iter().find(|entry| input.starts_with(entry.0))?;
    Some(Pending { kind: Kind::Binary(class), text: &input[..text.len()], operands: 2, precedence })
}

impl<'a> Tree<'a> {
    /// The roots of the operands of `node`, from the last to the first.
    pub fn operands(&self, node: Expression) -> impl Iterator<Item = Expression> {
        let mut end = node;
        (0..self.nodes[node].operands).map(move |_| {
            let root = end - 1;
            end = self.nodes[root].first;
            root
        })
    }

    /// Adds a node over the last `operands` expressions.
    pub fn push(&mut self, kind: Kind<'a>, text: &'a str, operands: usize) -> Expression {
        let first = (0..operands).fold(self.nodes.len(), |end, _| self.nodes[end - 1].first);
        self.nodes.push(Node { kind, text, operands, first });
        self.nodes.len() - 1
    }

    pub fn expression(&mut self, input: &'a str) -> Parsed<'a, Expression> {
        self.operation(input, 0)
    }

    /// What can be assigned to. It stops before `<=`, which an expression would take.
    pub fn target(&mut self, input: &'a str) -> Parsed<'a, Expression> {
        self.primary(input, 0)
    }

    pub fn range(&mut self, input: &'a str) -> Parsed<'a, Bounds> {
        let (rest, ()) = sign("`[`")(input)?;
        let (rest, left) = self.inner(rest, 0, "`:`")?;
        let (rest, right) = self.inner(rest, 0, "`]`")?;
        Ok((rest, (left, right)))
    }

    /// An expression one level down, and the sign that closes it.
    fn inner(
        &mut self,
        input: &'a str,
        depth: usize,
        closing: &'static str,
    ) -> Parsed<'a, Expression> {
        let (rest, root) = self.operation(input, depth + 1)?;
        Ok((cut(sign(closing)).parse(rest)?.0, root))
    }

    fn operation(&mut self, mut input: &'a str, depth: usize) -> Parsed<'a, Expression> {
        deeper(&input[..0], depth, "brackets").map_err(SyntaxError::stop)?;
        let mut pending: Vec<Pending> = Vec::new();
        loop {
            while let Some(text) = unary_operator(input) {
                pending.push(Pending { kind: Kind::Unary, text, operands: 1, precedence: UNARY });
                input = blank(&input[text.len()..]);
            }
            input = self.primary(input, depth)?.0;
            if let Some(next) = binary_operator(input) {
                input = blank(&input[next.text.len()..]);
                self.reduce(&mut pending, next.precedence + 1);
                match pending.last_mut() {
                    Some(last)
                        if last.text == next.text
                            && matches!(next.text, "&" | "|" | "^" | "&&" | "||") =>
                    {
                        last.operands += 1;
                    }
                    _ => {
                        self.reduce(&mut pending, next.precedence);
                        pending.push(next);
                    }
                }
            } else if let Some(rest) = input.strip_prefix('?') {
                self.reduce(&mut pending, CONDITIONAL + 1);
                let (kind, text) = (Kind::Conditional, &input[..1]);
                pending.push(Pending { kind, text, operands: 3, precedence: CONDITIONAL });
                input = self.inner(blank(rest), depth, "`:`")?.0;
            } else {
                self.reduce(&mut pending, CONDITIONAL);
                return Ok((input, self.nodes.len() - 1));
            }
        }
    }

    /// Completes the pending operators that bind at least as tightly as `precedence`.
    fn reduce(&mut self, pending: &mut Vec<Pending<'a>>, precedence: u8) {
        while let Some(last) = pending.pop_if(|last| last.precedence >= precedence) {
            self.push(last.kind, last.text, last.operands);
        }
    }

    fn primary(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Expression> {
        match input.as_bytes().first() {
            Some(b'(') => self.inner(blank(&input[1..]), depth, "`)`"),
            Some(b'{') => self.concatenation(input, depth),
            Some(b'$') => self.system_call(input, depth),
            Some(b'0'..=b'9' | b'\'') => {
                let (rest, number) = number(input)?;
                Ok((rest, self.push(Kind::Number(number), before(input, rest).trim_end(), 0)))
            }
            Some(b'"') => {
                let (quoted, rest) = input.split_at(string(input.as_bytes()));
                let text = quoted[1..].strip_suffix('"');
                let text =
                    text.ok_or_else(|| SyntaxError::expected(input, "a closed string").stop())?;
                Ok((blank(rest), self.push(Kind::String, text, 0)))
            }
            _ => self.reference(input, depth),
        }
    }

    fn reference(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Expression> {
        let (rest, name) = identifier(input)
            .map_err(|_| SyntaxError::expected(input, "a net or a constant").stop())?;
        let refuse =
            |what| Err(SyntaxError::behavioural(name, format_args!("{what} `{name}`")).stop());
        match rest.as_bytes().first() {
            Some(b'[') => {}
            Some(b'(') => return refuse("the call of the function"),
            Some(b'.') => return refuse("a hierarchical name through"),
            _ => return Ok((rest, self.push(Kind::Name, name, 0))),
        }
        let (rest, _) = self.operation(blank(&rest[1..]), depth + 1)?;
        let mut separator = cut(alt((
            value(Select::Range, sign("`:`")),
            value(Select::Upward, sign("`+:`")),
            value(Select::Downward, sign("`-:`")),
            value(Select::Bit, sign("`]`")),
        )));
        let (rest, select) = separator.parse(rest)?;
        if select == Select::Bit {
            return Ok((rest, self.push(Kind::Select(select), name, 1)));
        }
        let (rest, _) = self.inner(rest, depth, "`]`")?;
        Ok((rest, self.push(Kind::Select(select), name, 2)))
    }

    fn concatenation(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Expression> {
        let (rest, _) = self.operation(blank(&input[1..]), depth + 1)?;
        let (rest, kind, operands) = if rest.starts_with('{') {
            (self.concatenation(rest, depth + 1)?.0, Kind::Replication, 2)
        } else if let (rest, Some(())) = opt(sign("`,`")).parse(rest)? {
            let (rest, more) = commas(rest, |input| self.operation(input, depth + 1))?;
            (rest, Kind::Concatenation, 1 + more.len())
        } else {
            (rest, Kind::Concatenation, 1)
        };
        let (rest, ()) = cut(sign("`}`")).parse(rest)?;
        Ok((rest, self.push(kind, &input[..1], operands)))
    }

    fn system_call(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Expression> {
        let name = word(input);
        if !matches!(name, "$signed" | "$unsigned" | "$clog2") {
            return Err(SyntaxError::behavioural(name, format_args!("`{name}`")).stop());
        }
        let (rest, ()) = cut(sign("`(`")).parse(blank(&input[name.len()..]))?;
        let (rest, _) = self.inner(rest, depth, "`)`")?;
        Ok((rest, self.push(Kind::Call, name, 1)))
    }
}
