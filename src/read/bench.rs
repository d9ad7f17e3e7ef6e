//! Reads the ISCAS `.bench` format, with ABC's additions. The grammar is `grammar/bench.ebnf`.

use nom::bytes::complete::{tag_no_case, take_till1};
use nom::character::complete::{char, hex_digit1};
use nom::combinator::opt;
use nom::sequence::preceded;
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

use super::design::{Design, ItemKind, NetId, PortDirection};
use super::format;
use super::scalar::ScalarModule;
use super::source::{Source, Span};
use super::words::TRUNCATED;
use crate::base::file;
use crate::base::wording::{counted, did_you_mean};
use crate::logic::{Primitive, TruthTable};
use crate::netlist::{FunctionId, Register};
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy)]
enum Operation {
    Gate(Primitive),
    Constant(bool),
    /// With its start value, as in ABC's `DFF0` and `DFF1`.
    FlipFlop(Option<bool>),
    /// ABC's spelling of a plain flip-flop, with four more pins that it ties to `gnd`.
    TiedFlipFlop,
    Lut,
}

const OPERATIONS: [(&str, Operation); 18] = [
    ("NAND", Operation::Gate(Primitive::Nand)),
    ("NOT", Operation::Gate(Primitive::Not)),
    ("AND", Operation::Gate(Primitive::And)),
    ("OR", Operation::Gate(Primitive::Or)),
    ("NOR", Operation::Gate(Primitive::Nor)),
    ("XOR", Operation::Gate(Primitive::Xor)),
    ("XNOR", Operation::Gate(Primitive::Xnor)),
    ("NXOR", Operation::Gate(Primitive::Xnor)),
    ("BUFF", Operation::Gate(Primitive::Buf)),
    ("BUF", Operation::Gate(Primitive::Buf)),
    ("INV", Operation::Gate(Primitive::Not)),
    ("DFF", Operation::FlipFlop(None)),
    ("DFF0", Operation::FlipFlop(Some(false))),
    ("DFF1", Operation::FlipFlop(Some(true))),
    ("DFFRSE", Operation::TiedFlipFlop),
    ("LUT", Operation::Lut),
    ("VDD", Operation::Constant(true)),
    ("GND", Operation::Constant(false)),
];

/// Adds the circuit in `source` to `design`.
pub fn read(source: &Source, design: &mut Design) -> Result<()> {
    let rest = gap(&source.text);
    if rest.is_empty() {
        return Err(format::no_netlist(source));
    }
    let mut circuit = ScalarModule::new(format::stem(source), source.span(&rest[..0]));
    circuit.reserve_for(rest.len());
    let (arguments, inputs, tables) = Default::default();
    let mut reader = BenchParser { source, design, circuit, rest, arguments, inputs, tables };
    reader.file()?;
    let module = reader.circuit.module;
    design.add_top(module);
    Ok(())
}

/// Skips white space and comments.
fn gap(mut input: &str) -> &str {
    loop {
        input = input.trim_ascii_start();
        if !input.starts_with('#') {
            return input;
        }
        input = &input[input.find('\n').unwrap_or(input.len())..];
    }
}

fn name(input: &str) -> IResult<&str, &str> {
    take_till1(|c| matches!(c, '\0'..=' ' | '(' | ')' | ',' | '=' | '#')).parse(input)
}

fn table(input: &str) -> IResult<&str, &str> {
    preceded(opt(tag_no_case("0x")), hex_digit1).parse(input)
}

struct BenchParser<'a> {
    source: &'a Source,
    design: &'a mut Design,
    circuit: ScalarModule<'a>,
    /// The text not yet read, which never starts with a gap.
    rest: &'a str,
    /// The names and nets in the brackets of the current statement.
    arguments: Vec<&'a str>,
    inputs: Vec<NetId>,
    tables: FxHashMap<(&'a str, usize), FunctionId>,
}

impl<'a> BenchParser<'a> {
    fn file(&mut self) -> Result<()> {
        while !self.rest.is_empty() {
            let first = self.expect(name, "`INPUT`, `OUTPUT` or a net's name", self.rest)?;
            if self.accept('=') { self.assignment(first)? } else { self.declaration(first)? }
        }
        let module = &self.circuit.module;
        if module.items.is_empty()
            && module.ports.iter().all(|p| p.direction == PortDirection::Input)
        {
            let (complaint, remedy) =
                ("has no OUTPUT and no gate", "check that the file is complete");
            return Err(file::error(ErrorKind::Design, &self.source.path, complaint, remedy));
        }
        Ok(())
    }

    fn declaration(&mut self, keyword: &'a str) -> Result<()> {
        let direction = if keyword.eq_ignore_ascii_case("INPUT") {
            PortDirection::Input
        } else if keyword.eq_ignore_ascii_case("OUTPUT") {
            PortDirection::Output
        } else {
            return Err(self.unexpected(&format!("`=` after `{keyword}`"), keyword));
        };
        self.arguments(keyword)?;
        if self.arguments.is_empty() {
            let cause = format!("`{keyword}` names no net");
            return Err(self.source.error(self.source.span(keyword), cause, "write `INPUT(a)`"));
        }
        for &net in &self.arguments {
            self.circuit.port(&mut self.design.names, net, direction, self.source.span(net));
        }
        Ok(())
    }

    fn assignment(&mut self, target: &'a str) -> Result<()> {
        let word = self.expect(name, "a gate type", target)?;
        let operation = self.operation(word)?;
        let digits = match operation {
            Operation::Lut => self.expect(table, "a truth table such as `0x8`", target)?,
            _ => "",
        };
        self.arguments.clear();
        if !matches!(operation, Operation::Constant(_)) || self.rest.starts_with('(') {
            self.arguments(target)?;
        }
        self.check_fan_in(operation, word)?;
        let (span, names) = (self.source.span(target), &mut self.design.names);
        if matches!(operation, Operation::TiedFlipFlop) {
            self.arguments.truncate(1);
        }
        self.inputs.clear();
        self.inputs.extend(self.arguments.iter().map(|net| self.circuit.net(names, net)));
        let net = self.circuit.net(names, target);
        let function = match operation {
            Operation::Gate(gate) => self.design.functions.primitive(gate, self.inputs.len()),
            Operation::Lut => self.table_function(digits)?,
            Operation::Constant(value) => return self.add(ItemKind::Constant { net, value }, span),
            Operation::FlipFlop(_) | Operation::TiedFlipFlop => {
                let initial = if let Operation::FlipFlop(start) = operation { start } else { None };
                let register = Register { initial, ..Register::plain(net, self.inputs[0]) };
                return self.add(ItemKind::Register(register.into()), span);
            }
        };
        if self.inputs.is_empty() {
            let value = self.design.functions[function].evaluate_words(&[]) != 0;
            return self.add(ItemKind::Constant { net, value }, span);
        }
        self.circuit.module.add_plain_gate(function, &self.inputs, net, span);
        Ok(())
    }

    fn add(&mut self, kind: ItemKind, span: Span) -> Result<()> {
        self.circuit.module.add_item(kind, span);
        Ok(())
    }

    fn operation(&self, word: &str) -> Result<Operation> {
        let found = OPERATIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, operation)| operation).ok_or_else(|| {
            let known = OPERATIONS.map(|(name, _)| name);
            let otherwise = format!("use one of {}", known.join(", "));
            let remedy = did_you_mean(&word.to_ascii_uppercase(), known, otherwise);
            self.source.error(self.source.span(word), format!("unknown gate type `{word}`"), remedy)
        })
    }

    fn arguments(&mut self, statement: &'a str) -> Result<()> {
        self.arguments.clear();
        self.expect(char('('), "`(`", statement)?;
        if self.accept(')') {
            return Ok(());
        }
        loop {
            let net = self.expect(name, "a net's name", statement)?;
            self.arguments.push(net);
            if !self.accept(',') {
                return self.expect(char(')'), "`,` or `)`", statement).map(drop);
            }
        }
    }

    fn check_fan_in(&self, operation: Operation, word: &str) -> Result<()> {
        let count = self.arguments.len();
        let (fits, rule) = match operation {
            Operation::Gate(gate) if !gate.is_unary() => (count > 0, "at least one input"),
            Operation::Gate(_) | Operation::FlipFlop(_) => (count == 1, "exactly one input"),
            Operation::Constant(_) => (count == 0, "no input"),
            Operation::Lut => (count <= TruthTable::QUICK_INPUTS, "at most 16 inputs"),
            Operation::TiedFlipFlop => (
                count == 5 && self.arguments[1..].iter().all(|&pin| pin == "gnd"),
                "one input, followed by `gnd` four times",
            ),
        };
        if fits {
            return Ok(());
        }
        let cause = format!("this `{word}` has {}", counted(count, "input"));
        let remedy = format!("give it {rule}");
        Err(self.source.error_of(ErrorKind::Design, self.source.span(word), cause, remedy))
    }

    fn table_function(&mut self, digits: &'a str) -> Result<FunctionId> {
        let inputs = self.inputs.len();
        if let Some(&function) = self.tables.get(&(digits, inputs)) {
            return Ok(function);
        }
        let bit = |state: usize| {
            let digit = digits.bytes().nth_back(state / 4).and_then(|d| char::from(d).to_digit(16));
            digit.is_some_and(|digit| digit >> (state % 4) & 1 == 1)
        };
        if (1 << inputs..digits.len() * 4).any(bit) {
            let cause = format!("this table is too long for {}", counted(inputs, "input"));
            let remedy =
                format!("give it {}, or add the missing inputs", counted(1 << inputs, "bit"));
            let span = self.source.span(digits);
            return Err(self.source.error_of(ErrorKind::Design, span, cause, remedy));
        }
        let function = self.design.functions.add(TruthTable::from_fn(inputs, bit).to_function());
        self.tables.insert((digits, inputs), function);
        Ok(function)
    }

    fn accept(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = gap(rest)).is_some()
    }

    /// Reads one token of the statement that starts at `statement`.
    fn expect<T>(
        &mut self,
        mut token: impl FnMut(&'a str) -> IResult<&'a str, T>,
        expected: &str,
        statement: &str,
    ) -> Result<T> {
        let (rest, value) = token(self.rest).map_err(|_| self.unexpected(expected, statement))?;
        self.source.check_name(&self.rest[..self.rest.len() - rest.len()])?;
        self.rest = gap(rest);
        Ok(value)
    }

    fn unexpected(&self, expected: &str, statement: &str) -> Error {
        let start = self.source.span(statement);
        let Some(next) = self.rest.chars().next() else {
            let cause = format!("the file ends inside a statement: expected {expected}");
            return self.source.error(start, cause, TRUNCATED);
        };
        let found = name(self.rest).map_or(&self.rest[..next.len_utf8()], |(_, word)| word);
        let here = self.source.span(found);
        // A statement that stops short is noticed only on the next line.
        let is_later = self.source.origin(here) != self.source.origin(start);
        let remedy = "write `INPUT(a)`, `OUTPUT(y)` or a gate such as `y = NAND(a, b)`; `#` starts a comment";
        let cause = format!("expected {expected}, found `{found}`");
        self.source.error(if is_later { start } else { here }, cause, remedy)
    }
}
