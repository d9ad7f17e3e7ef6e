//! Reads AIGER, ASCII and binary. The grammar is `grammar/aiger.ebnf`.
//!
//! `cursor` reads the numbers, `parse` the sections, and `circuit` builds the module. No memory is
//! reserved from the counts in the header, so a false count cannot exhaust it.

mod circuit;
mod cursor;
mod parse;

use super::design::Design;
use super::source::{Source, Span};
use crate::Result;

/// Twice the number of a variable, plus 1 for its complement. Variable 0 is the constant 0.
type Literal = u32;

/// An and-inverter graph as its file lists it.
#[derive(Default)]
struct Graph {
    header: Span,
    inputs: Vec<Terminal>,
    latches: Vec<Latch>,
    outputs: Vec<Terminal>,
    bad_states: Vec<Terminal>,
    gates: Vec<And>,
}

/// A literal that the symbol table may name.
struct Terminal {
    literal: Literal,
    symbol: Option<String>,
    span: Span,
}

struct Latch {
    state: Terminal,
    next: Literal,
    initial: Option<bool>,
}

struct And {
    literal: Literal,
    operands: [Literal; 2],
    span: Span,
}

/// Whether `bytes` open a binary AIGER file, which must not be decoded as text.
pub fn is_binary(bytes: &[u8]) -> bool {
    matches!(bytes, [b'a', b'i', b'g', b' ', b'0'..=b'9', ..])
}

/// Adds the circuit in `source` to `design`.
pub fn read(source: &Source, design: &mut Design) -> Result<()> {
    let graph = parse::file(source, design)?;
    let module = circuit::build(&graph, source, design)?;
    design.add_top(module);
    Ok(())
}
