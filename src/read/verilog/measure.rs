//! Finds the width and sign that each part of an expression has by itself, and binds its names.

use super::bit::to_integer;
use super::error::{Outcome, SYNTHESIZE, SyntaxError, bounded_width};
use super::expression::{Bounds, Class, Expression, Kind, Node, Select};
use super::number::{INTEGER_WIDTH, Number, based_bits};
use super::scope::{Place, Scope, Symbol};

#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub width: usize,
    pub signed: bool,
}

/// The width, sign and storage of a node, which are found before its value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub size: Size,
    /// The lowest bit of a name or a select.
    pub place: Place,
}

impl Size {
    pub const INTEGER: Self = Self { width: INTEGER_WIDTH, signed: true };

    pub fn unsigned(width: usize) -> Self {
        Self { width, signed: false }
    }

    /// The size at which two operands meet.
    pub fn join(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), signed: self.signed && other.signed }
    }
}

impl<'a> Scope<'a, '_> {
    /// Fills in the shapes of `root` and all below it.
    pub fn measure(&mut self, root: Expression) -> Outcome<'a, Size> {
        self.shapes.resize(self.tree.nodes.len(), Shape::default());
        for index in self.tree.nodes[root].first..=root {
            let node = self.tree.nodes[index];
            self.shapes[index] = match node.kind {
                Kind::Name => {
                    let symbol = self.symbol(node.text, true)?;
                    let size = Size { width: symbol.width(), signed: symbol.signed };
                    Shape { size, place: symbol.place }
                }
                Kind::Select(select) => self.select(index, select)?,
                _ => Shape { size: self.own_size(index, node)?, place: Place::Nowhere },
            };
        }
        Ok(self.shapes[root].size)
    }

    fn symbol(&mut self, name: &'a str, may_be_implicit: bool) -> Outcome<'a, Symbol> {
        match self.symbols.get(name) {
            Some(Symbol { place: Place::Nowhere, .. }) => {
                let cause = format!("the parameter `{name}` is not a whole-number constant");
                Err(SyntaxError::unsupported(name, cause, SYNTHESIZE))
            }
            Some(&symbol) => Ok(symbol),
            None if self.declared && may_be_implicit => {
                let symbol = self.add_nets(name, None)?;
                self.symbols.insert(name, symbol);
                Ok(symbol)
            }
            None => {
                let remedy = "check its spelling, or declare it above";
                Err(SyntaxError::design(name, format!("`{name}` is not declared"), remedy))
            }
        }
    }

    fn own_size(&mut self, index: usize, node: Node<'a>) -> Outcome<'a, Size> {
        let last = || self.shapes[index - 1].size;
        let sizes = || self.tree.operands(index).map(|operand| self.shapes[operand].size);
        let joined = |count| sizes().take(count).reduce(Size::join).unwrap_or_default();
        let unsigned = |width| bounded_width(node.text, width).map(Size::unsigned);
        Ok(match node.kind {
            Kind::Number(Number::Integer(_)) => Size::INTEGER,
            Kind::Number(Number::Fill(_)) => Size::unsigned(1),
            Kind::Number(Number::Based { size: Some(width), signed, .. }) => Size { width, signed },
            Kind::Number(Number::Based { signed, radix, digits, .. }) => {
                Size { width: based_bits(digits, radix, None)?.len(), signed }
            }
            Kind::Number(Number::Real) => {
                return Err(SyntaxError::behavioural(node.text, "a real number"));
            }
            Kind::String if node.text.contains('\\') => {
                return Err(SyntaxError::behavioural(node.text, "a string with an escape"));
            }
            Kind::String => unsigned(8 * node.text.len().max(1) as u64)?,
            Kind::Concatenation => {
                if let Some(part) = self.tree.operands(index).find(|&part| self.is_unsized(part)) {
                    let cause = "a number in a concatenation has no width";
                    let remedy = "write it as `1'b0`";
                    return Err(SyntaxError::design(self.tree.nodes[part].text, cause, remedy));
                }
                unsigned(sizes().map(|size| size.width as u64).sum())?
            }
            Kind::Replication => {
                let width = last().width as u64;
                let count = self.index(self.tree.nodes[index - 1].first - 1)?;
                let count = u64::try_from(count).map_err(|_| {
                    let cause = "a replication has a negative count";
                    SyntaxError::design(node.text, cause, "correct it")
                })?;
                unsigned(count * width)?
            }
            Kind::Unary if matches!(node.text, "~" | "+" | "-") => last(),
            Kind::Unary | Kind::Binary(Class::Comparison | Class::Logical) => Size::unsigned(1),
            Kind::Binary(Class::Bitwise | Class::Arithmetic) => joined(node.operands),
            Kind::Binary(Class::Shift | Class::Power) => sizes().last().unwrap_or_default(),
            Kind::Conditional => joined(2),
            Kind::Call if node.text == "$clog2" => Size::INTEGER,
            Kind::Call => Size { signed: node.text == "$signed", ..last() },
            Kind::Name | Kind::Select(_) => unreachable!("these have a place as well as a size"),
        })
    }

    /// Whether `root` is a number that states no width.
    pub fn is_unsized(&self, root: Expression) -> bool {
        let Kind::Number(number) = self.tree.nodes[root].kind else { return false };
        !matches!(number, Number::Based { size: Some(_), .. })
    }

    /// Whether `root`, which has been measured, is widened with its first bit instead of with 0.
    pub fn repeats_first_bit(&self, root: Expression) -> bool {
        self.shapes[root].size.signed
            || matches!(self.tree.nodes[root].kind, Kind::Number(Number::Fill(_)))
    }

    fn select(&mut self, index: usize, select: Select) -> Outcome<'a, Shape> {
        let name = self.tree.nodes[index].text;
        let symbol = self.symbol(name, false)?;
        let (left, right) = symbol.range.unwrap_or((0, 0));
        let last = i64::from(self.index(index - 1)?);
        let first = match select {
            Select::Bit => last,
            _ => self.index(self.tree.nodes[index - 1].first - 1)?.into(),
        };
        let in_order = |low, high| if left < right { (low, high) } else { (high, low) };
        let (from, to) = match select {
            Select::Bit | Select::Range => (first, last),
            _ if last < 1 => {
                let cause = format!("this part of `{name}` has a width of {last}");
                return Err(SyntaxError::design(name, cause, "select one bit or more"));
            }
            Select::Upward => in_order(first, first + last - 1),
            Select::Downward => in_order(first - last + 1, first),
        };
        let offset = |at: i64| (at - i64::from(right)) * if left < right { -1 } else { 1 };
        let (high, low) = (offset(from), offset(to));
        if low < 0 || low > high || high >= symbol.width() as i64 {
            let part = if from == to { from.to_string() } else { format!("{from}:{to}") };
            let declared = match symbol.range {
                Some(_) => format!("is declared `[{left}:{right}]`"),
                None => "is a single bit".to_owned(),
            };
            let cause = format!("`{name}[{part}]` does not exist: `{name}` {declared}");
            let remedy = "select within the range, and in its direction";
            return Err(SyntaxError::design(name, cause, remedy));
        }
        let place = match symbol.place {
            Place::Nets(first) => Place::Nets(first + low as u32),
            Place::Parameter(first) => Place::Parameter(first + low as usize),
            Place::Nowhere => Place::Nowhere,
        };
        Ok(Shape { size: Size::unsigned((high - low + 1) as usize), place })
    }

    /// The value of an index or a count, which has been measured.
    fn index(&mut self, root: Expression) -> Outcome<'a, i32> {
        let node = self.tree.nodes[root];
        if let Kind::Number(Number::Integer(value)) = node.kind {
            return Ok(value);
        }
        let size = self.shapes[root].size;
        let bits = self.bits(root, size)?;
        if bits.iter().any(|bit| !bit.is_constant() || bit.is_unknown()) {
            let what = "an index or a count that is no constant";
            return Err(SyntaxError::behavioural(node.text, what));
        }
        to_integer(&bits, size.signed).and_then(|value| value.try_into().ok()).ok_or_else(|| {
            let cause = format!("this index or count is beyond the limit of {}", i32::MAX);
            SyntaxError::limit(node.text, cause, "check the range or count")
        })
    }

    /// The indices of a declared range, which is no wider than a bus may be.
    pub fn bounds(&mut self, bounds: Option<Bounds>) -> Outcome<'a, Option<(i32, i32)>> {
        let Some((left, right)) = bounds else { return Ok(None) };
        self.measure(left)?;
        self.measure(right)?;
        let range = (self.index(left)?, self.index(right)?);
        bounded_width(self.tree.nodes[left].text, u64::from(range.0.abs_diff(range.1)) + 1)?;
        Ok(Some(range))
    }
}
