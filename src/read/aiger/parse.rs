//! Parses the sections of an AIGER file into a [`Graph`].

use super::cursor::{Cursor, DAMAGED};
use super::{And, Graph, Latch, Literal, Terminal};
use crate::base::file::text;
use crate::base::wording::counted;
use crate::read::design::Design;
use crate::read::limits::{BUS_WIDTH, FLAT_GATES, FLAT_NETS};
use crate::read::source::Source;
use crate::{ErrorKind, Result};

/// The numbers of the header, in its order.
#[derive(Clone, Copy, Default)]
struct Counts {
    variables: u64,
    inputs: u64,
    latches: u64,
    outputs: u64,
    gates: u64,
    bad_states: u64,
    constraints: u64,
    justice: u64,
    fairness: u64,
}

pub fn file(source: &Source, design: &mut Design) -> Result<Graph> {
    let mut cursor = Cursor::new(source);
    let counts = header(&mut cursor)?;
    let graph = Graph { header: source.span(cursor.line), ..Graph::default() };
    let mut parser = Parser { cursor, counts, graph };
    parser.inputs()?;
    parser.latches()?;
    parser.graph.outputs = parser.literals(counts.outputs, "an output")?;
    parser.graph.bad_states = parser.literals(counts.bad_states, "a bad state")?;
    parser.literals(counts.constraints, "a constraint")?;
    parser.justice()?;
    parser.literals(counts.fairness, "a fairness constraint")?;
    match source.is_binary {
        true => parser.packed_gates()?,
        false => parser.gates()?,
    }
    if parser.cursor.is_open {
        let message = "the last number has no line end after it, so the file may be truncated";
        design.warnings.push(source.warning(source.span(parser.cursor.line), message));
    }
    while let Some(line) = parser.cursor.advance().filter(|line| !comment(line, counts)) {
        parser.symbol(line)?;
    }

    let remark = |message| source.warning(parser.graph.header, message);
    if counts.constraints > 0 {
        let skipped = counted(counts.constraints as usize, "invariant constraint");
        design.warnings.push(remark(format!("skipped {skipped}; states that break one count too")));
    }
    if counts.justice + counts.fairness > 0 {
        let (justice, fairness) = (counts.justice, counts.fairness);
        let skipped = format!("{justice} justice and {fairness} fairness properties");
        design.notes.push(remark(format!("skipped {skipped}; they are no endpoints")));
    }
    Ok(parser.graph)
}

fn header(cursor: &mut Cursor) -> Result<Counts> {
    let line = cursor.advance().unwrap_or_default();
    let is_binary = cursor.source.is_binary;
    let has_crlf = cursor.source.text.split('\n').next().is_some_and(|line| line.ends_with('\r'));
    if is_binary && has_crlf || !is_binary && line.starts_with("aig ") {
        let cause = "this binary AIGER file was saved as text, which changes its gates";
        return Err(cursor.error(cause, DAMAGED));
    }
    let numbers = line.strip_prefix(if is_binary { "aig" } else { "aag" });
    if !numbers.is_some_and(|numbers| cursor.numbers(numbers, 5, 9)) {
        let remedy = "start the file with `aag M I L O A`, and up to four more counts, `B C J F`";
        return Err(cursor.error("expected an AIGER header", remedy));
    }
    let [variables, inputs, latches, outputs, gates, bad_states, constraints, justice, fairness] =
        std::array::from_fn(|at| cursor.numbers.get(at).copied().unwrap_or(0));
    let limits = [
        (gates.saturating_add(latches), FLAT_GATES, "gates and latches"),
        (inputs, BUS_WIDTH as u64, "inputs"),
        (outputs.saturating_add(bad_states), BUS_WIDTH as u64, "outputs"),
        (constraints.max(justice).max(fairness), BUS_WIDTH as u64, "properties"),
        (variables, FLAT_NETS, "variables"),
    ];
    if let Some((_, limit, what)) = limits.into_iter().find(|(count, limit, _)| count > limit) {
        let cause = format!("the header exceeds the limit of {limit} {what}");
        let remedy = "check the header, or analyze a part of the design";
        return Err(cursor.error_of(ErrorKind::Limit, cause, remedy));
    }
    let defined = inputs + latches + gates;
    if variables < defined || is_binary && variables > defined {
        let cause = format!("the header has {variables} variables, but I + L + A is {defined}");
        return Err(cursor.error(cause, "correct the counts, whose order is `M I L O A`"));
    }
    Ok(Counts {
        variables,
        inputs,
        latches,
        outputs,
        gates,
        bad_states,
        constraints,
        justice,
        fairness,
    })
}

/// Whether the comment section starts on `line`. ABC puts data of its own right after the `c`.
fn comment(line: &str, counts: Counts) -> bool {
    let is_symbol = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
    line.strip_prefix('c').is_some_and(|rest| counts.constraints == 0 || !is_symbol(rest))
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    counts: Counts,
    graph: Graph,
}

impl Parser<'_> {
    fn inputs(&mut self) -> Result<()> {
        for index in 0..self.counts.inputs {
            if self.cursor.source.is_binary {
                self.cursor.numbers = vec![2 * (index + 1)];
            } else {
                self.cursor.expect("an input", 1, 1)?;
            }
            self.graph.inputs.push(self.terminal(self.defined()?));
        }
        Ok(())
    }

    fn latches(&mut self) -> Result<()> {
        for index in 0..self.counts.latches {
            if self.cursor.source.is_binary {
                self.cursor.expect("a latch", 1, 2)?;
                self.cursor.numbers.insert(0, 2 * (self.counts.inputs + index + 1));
            } else {
                self.cursor.expect("a latch", 2, 3)?;
            }
            let state = self.terminal(self.defined()?);
            let initial = match self.cursor.numbers.get(2).copied().unwrap_or(0) {
                value @ (0 | 1) => Some(value == 1),
                own if own == u64::from(state.literal) => None,
                other => {
                    let cause = format!("{other} is no reset value for a latch");
                    let remedy = format!("write 0, 1, or {} for none", state.literal);
                    return Err(self.cursor.error_of(ErrorKind::Design, cause, remedy));
                }
            };
            self.graph.latches.push(Latch { state, next: self.literal(1)?, initial });
        }
        Ok(())
    }

    fn literals(&mut self, count: u64, what: &str) -> Result<Vec<Terminal>> {
        let mut terminals = Vec::new();
        for _ in 0..count {
            self.cursor.expect(what, 1, 1)?;
            terminals.push(self.terminal(self.literal(0)?));
        }
        Ok(terminals)
    }

    fn justice(&mut self) -> Result<()> {
        let mut literals = 0u64;
        for _ in 0..self.counts.justice {
            self.cursor.expect("the size of a justice property", 1, 1)?;
            literals = literals.saturating_add(self.cursor.numbers[0]);
        }
        (0..literals).try_for_each(|_| self.literals(1, "a justice literal").map(drop))
    }

    fn gates(&mut self) -> Result<()> {
        for _ in 0..self.counts.gates {
            self.cursor.expect("an AND gate", 3, 3)?;
            let (literal, operands) = (self.defined()?, [self.literal(1)?, self.literal(2)?]);
            let span = self.cursor.source.span(self.cursor.line);
            self.graph.gates.push(And { literal, operands, span });
        }
        Ok(())
    }

    fn packed_gates(&mut self) -> Result<()> {
        let Counts { inputs, latches, gates, .. } = self.counts;
        for number in 1..=gates {
            let literal = 2 * (inputs + latches + number);
            let (Some(first), Some(second)) = (self.cursor.delta(), self.cursor.delta()) else {
                let cause = format!("the file is truncated in AND gate {number} of {gates}");
                return Err(self.cursor.error(cause, DAMAGED));
            };
            if first == 0 || first.saturating_add(second) > literal {
                let cause = format!("AND gate {number} of {gates} reads no earlier variable");
                return Err(self.cursor.error(cause, DAMAGED));
            }
            let operands = [literal - first, literal - first - second].map(|n| n as Literal);
            let span = self.graph.header;
            self.graph.gates.push(And { literal: literal as Literal, operands, span });
        }
        Ok(())
    }

    fn symbol(&mut self, line: &str) -> Result<()> {
        let (key, name) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let (kind, index) = key.split_at_checked(1).unwrap_or_default();
        if !"ilobcjf".contains(kind) || !self.cursor.numbers(index, 1, 1) {
            let cause = "expected a symbol such as `i0 name`, or `c` before comments";
            return Err(self.cursor.error(cause, "check the counts in the header"));
        }
        let (index, counts, graph) = (self.cursor.numbers[0], self.counts, &mut self.graph);
        let at = usize::try_from(index).unwrap_or(usize::MAX);
        let terminal = match kind {
            "i" => graph.inputs.get_mut(at),
            "l" => graph.latches.get_mut(at).map(|latch| &mut latch.state),
            "o" => graph.outputs.get_mut(at),
            "b" => graph.bad_states.get_mut(at),
            "c" if index < counts.constraints => return Ok(()),
            "j" if index < counts.justice => return Ok(()),
            "f" if index < counts.fairness => return Ok(()),
            _ => None,
        };
        let name = name.trim_ascii_start();
        let error_kind = if name.is_empty() { ErrorKind::Syntax } else { ErrorKind::Design };
        let (cause, remedy) = match terminal {
            None => ("is beyond the header's count", "number the symbols of each kind from 0"),
            Some(_) if name.is_empty() => ("has no name", "add the name, or remove the line"),
            Some(Terminal { symbol: Some(_), .. }) => ("is given twice", "remove one of the lines"),
            Some(terminal) => {
                let bytes: Vec<u8> = match self.cursor.source.is_binary {
                    true => name.chars().map(|byte| byte as u8).collect(),
                    false => name.into(),
                };
                let name = text::decode(&bytes);
                if text::is_garbled(&name) {
                    return Err(self.cursor.error(text::garbled(&name), "rename the symbol"));
                }
                terminal.symbol = Some(name.into_owned());
                return Ok(());
            }
        };
        Err(self.cursor.error_of(error_kind, format!("symbol `{key}` {cause}"), remedy))
    }

    /// The number at `position` in the current line, as a literal.
    fn literal(&self, position: usize) -> Result<Literal> {
        let (literal, variables) = (self.cursor.numbers[position], self.counts.variables);
        if literal / 2 <= variables {
            return Ok(literal as Literal);
        }
        let cause = format!("literal {literal} is beyond the header's {variables} variables");
        Err(self.cursor.error(cause, "correct the literal, or the first number of the header"))
    }

    /// The literal that the current line defines.
    fn defined(&self) -> Result<Literal> {
        match self.literal(0)? {
            literal if literal > 0 && literal % 2 == 0 => Ok(literal),
            literal => {
                let cause = format!("literal {literal} cannot be an input, a latch or a gate");
                Err(self.cursor.error(cause, "use an even literal, from 2 up"))
            }
        }
    }

    fn terminal(&self, literal: Literal) -> Terminal {
        Terminal { literal, symbol: None, span: self.cursor.source.span(self.cursor.line) }
    }
}
