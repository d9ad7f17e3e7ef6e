//! Makes the two-level circuit of a table: inverters, shared products, and a sum for each output.

use std::fmt::Display;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::table::{Cube, OutputSet, PlaTable};
use crate::logic::Primitive;
use crate::read::design::{Design, ItemKind, Module, NetId, PortDirection};
use crate::read::source::Span;

/// The circuit of the on-sets of `table`, so that a don't-care is 0.
pub fn two_level(table: &PlaTable, name: String, design: &mut Design) -> Module {
    let module = Module::new(name, table.span);
    let negated = vec![None; table.inputs.len()];
    let mut plane =
        TwoLevelCircuit { table, design, module, negated, products: FxHashMap::default() };
    for name in &table.inputs {
        plane.port(name, PortDirection::Input);
    }
    let mut sums = vec![(IndexSet::new(), None); table.outputs.len()];
    for (number, cube) in (1..).zip(&table.cubes) {
        if cube.outputs.contains(&Some(OutputSet::On)) {
            let product = plane.product(number, cube);
            for ((terms, first), _) in
                sums.iter_mut().zip(&cube.outputs).filter(|s| *s.1 == Some(OutputSet::On))
            {
                terms.insert(product);
                first.get_or_insert(cube.span);
            }
        }
    }
    for (name, (terms, first)) in table.outputs.iter().zip(sums) {
        let output = plane.port(name, PortDirection::Output);
        plane.combine(Primitive::Or, &Vec::from_iter(terms), output, first.unwrap_or(table.span));
    }
    plane.module
}

/// The circuit that is being built. Input `n` of the table is net `n`.
struct TwoLevelCircuit<'a> {
    table: &'a PlaTable,
    design: &'a mut Design,
    module: Module,
    /// The inverter of each input, once a product has needed it.
    negated: Vec<Option<NetId>>,
    products: FxHashMap<&'a [Option<bool>], NetId>,
}

impl<'a> TwoLevelCircuit<'a> {
    fn net(&mut self, name: impl Display, invented: bool) -> NetId {
        self.module.add_net(self.design.names.add(name), invented)
    }

    fn port(&mut self, name: &str, direction: PortDirection) -> NetId {
        let net = self.net(name, false);
        self.module.add_scalar_port(name, direction, net, self.table.span);
        net
    }

    fn literal(&mut self, input: usize, value: bool, span: Span) -> NetId {
        let plain = NetId(input as u32);
        if value {
            return plain;
        }
        self.negated[input].unwrap_or_else(|| {
            let net = self.net(format!("{}$not", self.table.inputs[input]), true);
            let not = self.design.functions.primitive(Primitive::Not, 1);
            self.module.add_plain_gate(not, &[plain], net, span);
            *self.negated[input].insert(net)
        })
    }

    fn product(&mut self, number: usize, cube: &'a Cube) -> NetId {
        if let Some(&net) = self.products.get(&*cube.inputs) {
            return net;
        }
        let cared =
            cube.inputs.iter().enumerate().filter_map(|(input, value)| Some((input, (*value)?)));
        let literals: Vec<NetId> =
            cared.map(|(input, value)| self.literal(input, value, cube.span)).collect();
        let net = self.net(format_args!("cube${number}"), true);
        self.combine(Primitive::And, &literals, net, cube.span);
        self.products.insert(&cube.inputs, net);
        net
    }

    /// Drives `net` with the AND or OR of `operands`, which takes a gate only if there are several.
    fn combine(&mut self, gate: Primitive, operands: &[NetId], net: NetId, span: Span) {
        let kind = match *operands {
            [] => ItemKind::Constant { net, value: gate == Primitive::And },
            [from] => ItemKind::Alias { from, to: net },
            _ => {
                let function = self.design.functions.primitive(gate, operands.len());
                return self.module.add_plain_gate(function, operands, net, span);
            }
        };
        self.module.add_item(kind, span);
    }
}
