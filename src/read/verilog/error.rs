//! What can go wrong in Verilog text, and the budget that bounds what a short text may expand to.

use std::fmt::Display;

use nom::error::ParseError;

use crate::read::limits::{BUS_WIDTH, EXPANSION, EXPANSION_PER_BYTE, NESTING_DEPTH};
use crate::{ErrorKind, Message};

/// The remedy for code that describes behaviour instead of gates.
pub const SYNTHESIZE: &str = "turn it into a netlist first: \
    `yosys -p 'read_verilog -sv design.v; synth -auto-top; write_verilog -noattr netlist.v'`";

pub type Parsed<'a, T> = nom::IResult<&'a str, T, SyntaxError<'a>>;
pub type Outcome<'a, T> = Result<T, SyntaxError<'a>>;

/// An error at a slice of the preprocessed text. One that the grammar does not explain states its
/// own [`ErrorKind`].
#[derive(Debug)]
pub struct SyntaxError<'a> {
    pub at: &'a str,
    pub problem: Problem,
}

#[derive(Debug)]
pub enum Problem {
    /// Parsers try and fail all the time, so this one costs no allocation.
    Expected(&'static str),
    /// A kind, a cause and a remedy.
    Stated(Box<(ErrorKind, String, Message)>),
}

impl<'a> SyntaxError<'a> {
    fn stated(kind: ErrorKind, at: &'a str, cause: String, remedy: Message) -> Self {
        Self { at, problem: Problem::Stated(Box::new((kind, cause, remedy))) }
    }

    /// The text breaks the grammar.
    pub fn new(at: &'a str, cause: impl Into<String>, remedy: impl Into<Message>) -> Self {
        Self::stated(ErrorKind::Syntax, at, cause.into(), remedy.into())
    }

    /// The text is well formed, but makes no circuit.
    pub fn design(at: &'a str, cause: impl Into<String>, remedy: impl Into<Message>) -> Self {
        Self::stated(ErrorKind::Design, at, cause.into(), remedy.into())
    }

    /// The text is valid Verilog that this reader does not take.
    pub fn unsupported(at: &'a str, cause: impl Into<String>, remedy: impl Into<Message>) -> Self {
        Self::stated(ErrorKind::Unsupported, at, cause.into(), remedy.into())
    }

    /// The text is over one of the limits on size.
    pub fn limit(at: &'a str, cause: impl Into<String>, remedy: impl Into<Message>) -> Self {
        Self::stated(ErrorKind::Limit, at, cause.into(), remedy.into())
    }

    pub fn expected(at: &'a str, what: &'static str) -> Self {
        Self { at, problem: Problem::Expected(what) }
    }

    /// The refusal of `what`, which synthesis would turn into gates.
    pub fn behavioural(at: &'a str, what: impl Display) -> Self {
        Self::unsupported(at, format!("{what} is not part of a gate-level netlist"), SYNTHESIZE)
    }

    /// Ends the parse: no other alternative is tried.
    pub fn stop(self) -> nom::Err<Self> {
        nom::Err::Failure(self)
    }
}

impl<'a> ParseError<&'a str> for SyntaxError<'a> {
    fn from_error_kind(input: &'a str, _: nom::error::ErrorKind) -> Self {
        Self::expected(input, "something else")
    }

    fn append(_: &'a str, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> From<nom::Err<SyntaxError<'a>>> for SyntaxError<'a> {
    fn from(error: nom::Err<Self>) -> Self {
        match error {
            nom::Err::Error(error) | nom::Err::Failure(error) => error,
            nom::Err::Incomplete(_) => unreachable!("no parser here is a streaming one"),
        }
    }
}

/// The depth one level below `depth`, if that is within the limit.
pub fn deeper<'a>(at: &'a str, depth: usize, what: &str) -> Outcome<'a, usize> {
    if depth < NESTING_DEPTH {
        return Ok(depth + 1);
    }
    let cause = format!("{what} are nested deeper than the limit of {NESTING_DEPTH}");
    Err(SyntaxError::limit(at, cause, "split this into smaller parts"))
}

/// `width`, if a bus may be that wide.
pub fn bounded_width(at: &str, width: u64) -> Outcome<'_, usize> {
    if width <= BUS_WIDTH as u64 {
        return Ok(width as usize);
    }
    let cause = format!("a width of {width} bits is over the bus width limit of {BUS_WIDTH}");
    Err(SyntaxError::limit(at, cause, "check the range or count, or split the bus"))
}

/// The bits, operands and bytes of macro text that the files may still expand to.
#[derive(Debug)]
pub struct Budget {
    limit: u64,
    spent: u64,
}

impl Budget {
    pub fn for_bytes(bytes: usize) -> Self {
        Self { limit: EXPANSION + EXPANSION_PER_BYTE * bytes as u64, spent: 0 }
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent > self.limit
    }

    pub fn spend<'a>(&mut self, at: &'a str, amount: usize) -> Outcome<'a, ()> {
        self.spent = self.spent.saturating_add(amount as u64);
        if !self.is_exhausted() {
            return Ok(());
        }
        let cause = format!(
            "macros, buses and parameters grow past the expansion limit of {} for this much text",
            self.limit
        );
        let remedy = "look here for a macro, a width or a count that is too large";
        Err(SyntaxError::limit(at, cause, remedy))
    }
}
