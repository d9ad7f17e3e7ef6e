//! Functions that are given as text: expressions and truth tables.

use super::Specification;
use super::collapse::Collapser;
use super::frame::Frame;
use crate::logic::TruthTable;
use crate::logic::cover::{Cover, PartialFunction, Product};
use crate::read::{Expressions, expressions};
use crate::verify::function_netlist;
use crate::{Error, ErrorKind, Location, Message, Opt, Result, message};

/// The most inputs of a truth table.
const TABLE_INPUTS: u32 = 20;

impl Specification {
    /// The function of `text`, such as `a & b | !c` or `s = a ^ b; c = a & b`.
    ///
    /// Its given products are the terms of each outermost sum, multiplied out where they need it.
    pub fn from_expression(text: &str) -> Result<Self> {
        let Expressions { mut builder, inputs, outputs } = expressions(text)?;
        let mut collapser =
            Collapser::new("write it as a netlist, and measure that with `ionsight analyze`");
        let (mut sums, mut gates) = (Vec::new(), Vec::new());
        for (name, terms) in outputs {
            let products = terms.iter().map(|&term| collapser.sum(&name, &builder, term));
            sums.push(products.collect::<Result<Vec<_>>>()?.concat());
            let whole = builder.or(terms);
            gates.push((name, builder.extract(whole)));
        }
        let frame = Frame::of_ports(function_netlist("expression", &inputs, gates));
        let given = Cover::of_sums(inputs.len(), &sums);
        Ok(Self { expression: Some(text.to_owned()), ..Self::complete(frame, given) })
    }

    /// The function `y` whose value in state `n` is bit `n` of the number `hex`. The input `x0` is
    /// the lowest bit of `n`, so `8` is `x0 & x1`. Its given products are its minterms.
    pub fn from_truth_table(hex: &str) -> Result<Self> {
        let digits = digits(hex)?;
        let inputs = digits.len().ilog2() as usize + 2;
        let value = |state: usize| digits[digits.len() - 1 - state / 4] >> (state % 4) & 1 == 1;
        let function = TruthTable::from_fn(inputs, value).to_function();
        let minterm = |state: usize| (0..inputs).map(|i| (i, state >> i & 1 == 1)).collect();
        let minterms: Vec<Product> = (0..1 << inputs).filter(|&s| value(s)).map(minterm).collect();
        let pins: Vec<u32> = (0..inputs as u32).collect();
        // The minimiser has far less to do if it does not start from the minterms.
        let start = Collapser::new("").function("y", &function, &pins).ok();

        let names: Vec<String> = pins.iter().map(|pin| format!("x{pin}")).collect();
        let gates = vec![("y".into(), (function, pins))];
        let frame = Frame::of_ports(function_netlist("truth_table", &names, gates));
        let mut specification = Self::complete(frame, Cover::of_sums(inputs, &[minterms]));
        if let Some(start) = start {
            specification.function = PartialFunction::complete(&Cover::of_sums(inputs, &[start]));
        }
        Ok(Self { truth_table: Some(hex.to_owned()), ..specification })
    }
}

/// The digits of a truth table, whose number is a power of two.
fn digits(text: &str) -> Result<Vec<u32>> {
    let text = text.trim();
    let hex = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
    let (mut digits, example) = (Vec::new(), || Opt::TruthTable.with("e8"));
    for (at, symbol) in hex.char_indices().filter(|&(_, symbol)| symbol != '_') {
        digits.push(symbol.to_digit(16).ok_or_else(|| {
            let at = at + text.len() - hex.len();
            let cause = format!("`{symbol}` is not a hexadecimal digit");
            let remedy = message!["write the digits 0 to 9 and a to f, as in ", example()];
            let source = Message::bare(Opt::TruthTable).stored();
            Error::new(ErrorKind::Syntax, cause, remedy)
                .at(Location::new(&source, text, at..at + symbol.len_utf8()), "")
        })?);
    }
    let (count, enough) = (digits.len(), digits.len().next_power_of_two());
    let (kind, cause, remedy) = if count == 0 {
        let remedy = message!["write it as in ", example()];
        (ErrorKind::Syntax, "the truth table has no digits".into(), remedy)
    } else if enough > 1 << (TABLE_INPUTS - 2) {
        let cause = format!("the truth table exceeds the limit of {TABLE_INPUTS} inputs");
        (ErrorKind::Limit, cause, "give the function as a PLA file".into())
    } else if count != enough {
        let inputs = enough.ilog2() + 2;
        let cause = format!("the truth table has {count} digits, which is not a power of two");
        let remedy =
            format!("add leading zeros: a function of {inputs} inputs has {enough} digits");
        (ErrorKind::Syntax, cause, remedy.into())
    } else {
        return Ok(digits);
    };
    Err(Error::new(kind, cause, remedy))
}
