//! Splits a function that a format cannot hold in one statement into primitive gates.

use rustc_hash::FxHashMap;

use super::naming::{Name, Naming};
use crate::logic::{Algebra, Function, Primitive};

/// The fan-in of the parity gates, which is all that some readers of `.bench` take.
const XOR_INPUTS: usize = 2;

/// One of the gates that a function became.
pub struct Piece {
    pub primitive: Primitive,
    pub inputs: Vec<Name>,
    pub output: Name,
}

/// Gates of at most `fan_in` inputs that drive `output` with `function` of `inputs`. The last one
/// drives `output` itself.
pub fn split(
    function: &Function,
    fan_in: usize,
    inputs: &[Name],
    output: &Name,
    naming: &mut Naming,
) -> Vec<Piece> {
    let stem = format!("{output}_part");
    let (nets, inverses) = (inputs.to_vec(), FxHashMap::default());
    let mut splitter = Splitter { naming, fan_in, stem, nets, inverses, pieces: Vec::new() };
    let pins: Vec<Value> = (0..inputs.len()).map(|net| Value { net, inverted: false }).collect();
    let result = function.evaluate(&mut splitter, &pins);
    if result.net < inputs.len() {
        splitter.add(Primitive::Buf, &[result.net]);
    }
    let mut pieces = splitter.pieces;
    let last = pieces.last_mut().expect("a gate was added");
    last.output = output.clone();
    if result.inverted {
        // `ALL` lists each primitive beside its complement.
        last.primitive = Primitive::ALL[last.primitive as usize ^ 1];
    }
    pieces
}

#[derive(Clone, Copy)]
struct Value {
    net: usize,
    inverted: bool,
}

struct Splitter<'a, 'n> {
    naming: &'a mut Naming<'n>,
    fan_in: usize,
    stem: String,
    nets: Vec<Name>,
    inverses: FxHashMap<usize, usize>,
    pieces: Vec<Piece>,
}

impl Splitter<'_, '_> {
    fn add(&mut self, primitive: Primitive, inputs: &[usize]) -> usize {
        let output = Name::from(self.naming.fresh(&self.stem));
        let inputs = inputs.iter().map(|&net| self.nets[net].clone()).collect();
        self.nets.push(output.clone());
        self.pieces.push(Piece { primitive, inputs, output });
        self.nets.len() - 1
    }

    fn plain(&mut self, Value { net, inverted }: Value) -> usize {
        if !inverted {
            return net;
        }
        let known = self.inverses.get(&net).copied();
        let inverse = known.unwrap_or_else(|| self.add(Primitive::Not, &[net]));
        self.inverses.insert(net, inverse);
        inverse
    }
}

impl Algebra for Splitter<'_, '_> {
    type Value = Value;

    /// Only a function that ignores all of its pins asks for this.
    fn zero(&mut self) -> Value {
        Value { net: self.add(Primitive::Xor, &[0, 0]), inverted: false }
    }

    fn not(&mut self, value: Value) -> Value {
        Value { inverted: !value.inverted, ..value }
    }

    fn and(&mut self, values: &[Value]) -> Value {
        let fan_in = self.fan_in;
        if values.len() > fan_in {
            let group = |values: &[Value]| match values {
                &[only] => only,
                _ => self.and(values),
            };
            let layer: Vec<Value> = values.chunks(fan_in).map(group).collect();
            return self.and(&layer);
        }
        let is_nor = values.iter().all(|value| value.inverted);
        let nets: Vec<usize> =
            values.iter().map(|&v| if is_nor { v.net } else { self.plain(v) }).collect();
        let primitive = if is_nor { Primitive::Nor } else { Primitive::And };
        Value { net: self.add(primitive, &nets), inverted: false }
    }

    fn xor(&mut self, values: &[Value]) -> Value {
        let mut layer: Vec<usize> = values.iter().map(|value| value.net).collect();
        while layer.len() > 1 {
            let gate = |nets: &[usize]| match nets {
                &[only] => only,
                _ => self.add(Primitive::Xor, nets),
            };
            layer = layer.chunks(XOR_INPUTS).map(gate).collect();
        }
        Value { net: layer[0], inverted: values.iter().fold(false, |odd, v| odd ^ v.inverted) }
    }
}
