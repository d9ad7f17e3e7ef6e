//! What each operator does to operands that already have their final widths.

use super::bit::{Bit, LogicKind, extension, from_integer, to_integer};
use super::error::{Outcome, SyntaxError};
use super::evaluate::Operand;
use super::expression::{Class, Kind};
use super::number::INTEGER_WIDTH;
use super::scope::{Scope, is_one_net};
use crate::logic::Literal;

impl<'a> Scope<'a, '_> {
    /// The result of the node `index`, before it is widened to its context.
    pub fn apply(&mut self, index: usize, operands: &[Operand]) -> Outcome<'a, Vec<Bit>> {
        let node = self.tree.nodes[index];
        let (sign, first) = (node.text, operands[0]);
        let single = |value| vec![Bit::logic(value)];
        Ok(match (node.kind, sign) {
            (Kind::Concatenation, _) => {
                operands.iter().rev().flat_map(|part| part.bits).copied().collect()
            }
            (Kind::Replication, _) => {
                first.bits.iter().copied().cycle().take(self.shapes[index].size.width).collect()
            }
            (Kind::Unary, "+") | (Kind::Call, "$signed" | "$unsigned") => first.bits.to_vec(),
            (Kind::Unary, "~") => first.bits.iter().map(|&b| Bit::logic(!self.known(b))).collect(),
            (Kind::Unary, "!") => single(!self.truth(first.bits)),
            (Kind::Unary, _) if sign != "-" => {
                let values = first.bits.iter().map(|&bit| self.known(bit)).collect();
                single(self.combine(sign, values))
            }
            (Kind::Binary(Class::Bitwise), _) => {
                let column = |at: usize| {
                    let values = operands.iter().map(|each| self.known(each.bits[at])).collect();
                    Bit::logic(self.combine(sign, values))
                };
                (0..first.bits.len()).map(column).collect()
            }
            (Kind::Binary(Class::Logical), _) => {
                let values = operands.iter().map(|operand| self.truth(operand.bits)).collect();
                single(self.combine(sign, values))
            }
            (Kind::Binary(Class::Comparison), "==" | "===" | "!=" | "!==") => {
                let differences = first.bits.iter().zip(operands[1].bits).map(|(&a, &b)| {
                    let pair = [self.known(a), self.known(b)];
                    self.builder.xor(pair)
                });
                let differences: Vec<Literal> = differences.collect();
                single(self.builder.or(differences).inverted_if(sign.starts_with('=')))
            }
            (Kind::Binary(Class::Shift), _) => self.shift(sign, first, operands[1].bits)?,
            (Kind::Conditional, _) => {
                let select = self.truth(first.bits);
                let arms = operands[1].bits.iter().zip(operands[2].bits);
                arms.map(|(&one, &zero)| self.choose(select, one, zero)).collect()
            }
            _ => self.arithmetic(sign, operands)?,
        })
    }

    /// Whether any of `bits` is 1.
    pub fn truth(&mut self, bits: &[Bit]) -> Literal {
        let values: Vec<Literal> = bits.iter().map(|&bit| self.known(bit)).collect();
        self.builder.or(values)
    }

    /// The AND, OR or parity that `sign` names, complemented if it has a `~`.
    fn combine(&mut self, sign: &str, values: Vec<Literal>) -> Literal {
        let value = if sign.contains('&') {
            self.builder.and(values)
        } else if sign.contains('|') {
            self.builder.or(values)
        } else {
            self.builder.xor(values)
        };
        value.inverted_if(sign.contains('~'))
    }

    /// A multiplexer, through which a `z` passes.
    fn choose(&mut self, select: Literal, one: Bit, zero: Bit) -> Bit {
        if let Some(select) = select.as_constant() {
            return if select { one } else { zero };
        }
        let driven = |bit: Bit| Bit { floats: Bit::ZERO.floats, ..bit };
        let (when_one, when_zero) = (self.known(driven(one)), self.known(driven(zero)));
        let value = match (one.floats.as_constant(), zero.floats.as_constant()) {
            (Some(true), _) => when_zero,
            (_, Some(true)) => when_one,
            _ => self.builder.mux(select, when_one, when_zero),
        };
        let made = if is_one_net(select) { LogicKind::Choice } else { LogicKind::Logic };
        let floats = self.builder.mux(select, one.floats, zero.floats);
        Bit { value, floats, undefined: false, made: made.max(one.made).max(zero.made) }
    }

    /// A shift by nets is how Yosys writes a look-up table.
    fn shift(&mut self, sign: &'a str, value: Operand, amount: &[Bit]) -> Outcome<'a, Vec<Bit>> {
        let fill = extension(value.bits, value.signed && sign == ">>>");
        let mut bits = value.bits.to_vec();
        for (stage, &select) in amount.iter().enumerate() {
            let select = self.known(select);
            if select.as_constant() == Some(false) {
                continue;
            }
            self.spend(sign, bits.len())?;
            let distance = 1usize << stage.min(30);
            let moved = |at: usize| {
                let is_left = sign.starts_with('<');
                let from = if is_left { at.checked_sub(distance) } else { Some(at + distance) };
                let moved = from.and_then(|from| bits.get(from)).copied().unwrap_or(fill);
                let chosen = self.choose(select, moved, bits[at]);
                let made =
                    if select.as_constant().is_some() { chosen.made } else { LogicKind::Logic };
                Bit { made, ..chosen }
            };
            bits = (0..bits.len()).map(moved).collect();
        }
        Ok(bits)
    }

    /// Arithmetic and ordering, which only constants may take part in.
    fn arithmetic(&mut self, sign: &'a str, operands: &[Operand]) -> Outcome<'a, Vec<Bit>> {
        let bits = || operands.iter().flat_map(|operand| operand.bits);
        if !bits().all(|bit| bit.is_constant()) {
            let what = format_args!("the operator `{sign}` on nets");
            return Err(SyntaxError::behavioural(sign, what));
        }
        let values: Option<Vec<i128>> =
            operands.iter().map(|operand| to_integer(operand.bits, operand.signed)).collect();
        let values = values.filter(|_| !bits().any(|bit| bit.is_unknown()));
        values.and_then(|values| compute(sign, &values, operands[0].bits.len())).ok_or_else(|| {
            let cause = format!("`{sign}` has no defined result here, or needs over 127 bits");
            SyntaxError::unsupported(sign, cause, "write the value as a number")
        })
    }
}

fn compute(sign: &str, values: &[i128], width: usize) -> Option<Vec<Bit>> {
    let (a, b) = (values[0], values[values.len() - 1]);
    let truth = |holds| Some(vec![Bit::constant(holds)]);
    // Up to 128 bits, what overflows is dropped anyway.
    let exact = |(value, overflowed): (i128, bool)| (width <= 128 || !overflowed).then_some(value);
    let value = match sign {
        "<" => return truth(a < b),
        "<=" => return truth(a <= b),
        ">" => return truth(a > b),
        ">=" => return truth(a >= b),
        "$clog2" => {
            let log = (a as u128).checked_next_power_of_two().filter(|_| a >= 0)?.ilog2();
            return Some(from_integer(log.into(), INTEGER_WIDTH).collect());
        }
        "-" if values.len() == 1 => exact(a.overflowing_neg()),
        "-" => exact(a.overflowing_sub(b)),
        "+" => exact(a.overflowing_add(b)),
        "*" => exact(a.overflowing_mul(b)),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        _ => exact(a.overflowing_pow(b.try_into().ok()?)),
    };
    Some(from_integer(value?, width).collect())
}
