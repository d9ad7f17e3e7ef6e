//! Works out the bits of an expression under Verilog's rules of width and sign, without recursion.

use super::bit::{Bit, extension, from_integer};
use super::error::{Outcome, SyntaxError};
use super::expression::{Class, Expression, Kind};
use super::measure::Size;
use super::module_set::Constant;
use super::number::{Number, based_bits, digit_bit};
use super::scope::{Place, Scope};
use crate::read::design::NetId;

/// An operand's bits, lowest first.
#[derive(Clone, Copy)]
pub struct Operand<'v> {
    pub bits: &'v [Bit],
    pub signed: bool,
}

impl<'a> Scope<'a, '_> {
    /// The value of `root` as assigned to `width` bits, lowest first.
    pub fn assigned(&mut self, root: Expression, width: usize) -> Outcome<'a, Vec<Bit>> {
        let own = self.measure(root)?;
        let mut bits = self.bits(root, Size { width: own.width.max(width), ..own })?;
        bits.truncate(width);
        Ok(bits)
    }

    /// The value of `root`, which may read no net, at its own width or else at `width`.
    pub fn constant(&mut self, root: Expression, width: Option<usize>) -> Outcome<'a, Constant> {
        let own = self.measure(root)?;
        let bits = self.assigned(root, width.unwrap_or(own.width))?;
        if bits.is_empty() || !bits.iter().all(|bit| bit.is_constant()) {
            let at = self.tree.nodes[root].text;
            return Err(SyntaxError::behavioural(at, "an initial value that is no constant"));
        }
        Ok(Constant { bits, signed: own.signed })
    }

    /// The nets of `root`, which has been measured, from left to right; `None` if it is more than
    /// names, selects and concatenations.
    pub fn plain_nets(&mut self, root: Expression) -> Outcome<'a, Option<Vec<NetId>>> {
        let width = self.shapes[root].size.width;
        self.spend(self.tree.nodes[root].text, width)?;
        let mut nets = Vec::with_capacity(width);
        let mut end = root + 1;
        while end > self.tree.nodes[root].first {
            let (node, shape) = (self.tree.nodes[end - 1], self.shapes[end - 1]);
            end = match (node.kind, shape.place) {
                (Kind::Concatenation, _) => end - 1,
                (_, Place::Nets(first)) => {
                    nets.extend((first..first + shape.size.width as u32).map(NetId));
                    node.first
                }
                _ => return Ok(None),
            };
        }
        nets.reverse();
        Ok(Some(nets))
    }

    /// The nets that `root` names as something to be driven, from left to right.
    pub fn target(&mut self, root: Expression) -> Outcome<'a, Vec<NetId>> {
        self.measure(root)?;
        self.plain_nets(root)?.ok_or_else(|| {
            let remedy = "write a net, a part of one, or a concatenation of those";
            SyntaxError::design(self.tree.nodes[root].text, "only a net can stand here", remedy)
        })
    }

    /// The bits of `root`, which has been measured, in a context of the given size.
    pub fn bits(&mut self, root: Expression, context: Size) -> Outcome<'a, Vec<Bit>> {
        let mut stack: Vec<Bit> = Vec::new();
        let mut waiting: Vec<Size> = Vec::new();
        for (index, context, operands) in self.contexts(root, context).into_iter().rev() {
            self.spend(self.tree.nodes[index].text, context.width)?;
            let mut start = stack.len();
            if operands == 0 {
                self.leaf(index, context, &mut stack)?;
            } else {
                let sizes = waiting.drain(waiting.len() - operands..);
                start -= sizes.as_slice().iter().map(|size| size.width).sum::<usize>();
                let mut rest = &stack[start..];
                let operands = sizes.map(|Size { width, signed }| {
                    let (bits, later) = rest.split_at(width);
                    rest = later;
                    Operand { bits, signed }
                });
                let result = self.apply(index, &operands.collect::<Vec<_>>())?;
                stack.truncate(start);
                stack.extend(result);
            }
            stack.resize(start + context.width, extension(&stack[start..], context.signed));
            waiting.push(context);
        }
        Ok(stack)
    }

    /// Each node with the size that its context gives it and the number of values that it takes.
    /// In reverse, the list has each node straight after its operands.
    fn contexts(&self, root: Expression, context: Size) -> Vec<(Expression, Size, usize)> {
        let mut order = Vec::new();
        let mut pending = vec![(root, context)];
        while let Some((index, context)) = pending.pop() {
            let node = self.tree.nodes[index];
            let own = |operand: Expression| self.shapes[operand].size;
            // Indices and counts were used up in measuring.
            let operands = match node.kind {
                Kind::Select(_) => 0,
                Kind::Replication => 1,
                _ => node.operands,
            };
            order.push((index, context, operands));
            let start = pending.len();
            for (from_right, operand) in self.tree.operands(index).take(operands).enumerate() {
                let size = match node.kind {
                    Kind::Unary if matches!(node.text, "~" | "+" | "-") => context,
                    Kind::Binary(Class::Bitwise | Class::Arithmetic) => context,
                    Kind::Binary(Class::Shift | Class::Power) if from_right == 1 => context,
                    Kind::Conditional if from_right < 2 => context,
                    Kind::Binary(Class::Comparison) => {
                        self.tree.operands(index).map(own).fold(own(operand), Size::join)
                    }
                    _ => own(operand),
                };
                pending.push((operand, size));
            }
            pending[start..].reverse();
        }
        order
    }

    fn leaf(&self, index: usize, context: Size, bits: &mut Vec<Bit>) -> Outcome<'a, ()> {
        let (node, shape) = (self.tree.nodes[index], self.shapes[index]);
        let width = shape.size.width;
        match (node.kind, shape.place) {
            (_, Place::Nets(first)) => bits.extend((first..).take(width).map(NetId).map(Bit::net)),
            (_, Place::Parameter(first)) => bits.extend(&self.parameter_bits[first..][..width]),
            (Kind::Number(Number::Integer(value)), _) => {
                bits.extend(from_integer(value.into(), width));
            }
            (Kind::Number(Number::Fill(digit)), _) => {
                bits.extend(std::iter::repeat_n(digit_bit(digit, 0), context.width));
            }
            (Kind::Number(Number::Based { size, radix, digits, .. }), _) => {
                let own = based_bits(digits, radix, size)?;
                // An `x` or `z` of no stated width fills its whole context.
                let fill = own.last().copied().filter(|top| size.is_none() && top.is_unknown());
                bits.extend(own.into_iter().chain(fill.into_iter().cycle()).take(context.width));
            }
            (Kind::String, _) => {
                bits.extend(node.text.bytes().rev().flat_map(|byte| from_integer(byte.into(), 8)));
            }
            _ => unreachable!("measuring refuses every other leaf"),
        }
        Ok(())
    }
}
