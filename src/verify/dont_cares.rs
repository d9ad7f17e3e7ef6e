//! The don't-cares of a PLA file, as a netlist that a proof can evaluate beside the design.

use crate::Netlist;
use crate::logic::cover::{Cover, Product};
use crate::logic::{Builder, Function};
use crate::netlist::{Direction, Instance, Kind, Node, NodeId, Port};
use crate::read::Covers;

/// A netlist with the ports of `design`, whose outputs are 1 where `table` has a don't-care.
/// It is `None` if the table can have none.
pub fn dont_care_netlist(design: &Netlist, table: &Covers) -> Option<Netlist> {
    if table.off.is_none() && table.dont_care.cubes().is_empty() {
        return None;
    }
    let sum = |builder: &mut Builder, products: &[Product]| {
        let products: Vec<_> = products.iter().map(|product| product.build(builder)).collect();
        builder.or(products)
    };
    let (on, listed) = (table.on.sums(), table.dont_care.sums());
    let off = table.off.as_ref().map(Cover::sums);
    let outputs = design.port_bits(Direction::Output).enumerate().map(|(output, (name, _))| {
        let mut builder = Builder::default();
        let mut free = sum(&mut builder, &listed[output]);
        if let Some(off) = &off {
            let [on, off] = [&on, off].map(|sums| sum(&mut builder, &sums[output]));
            let not_on = builder.or([free, !on]);
            free = builder.and([not_on, !off]);
        }
        (name, builder.extract(free))
    });
    let inputs: Vec<String> = design.port_bits(Direction::Input).map(|(name, _)| name).collect();
    Some(function_netlist(design.name(), &inputs, outputs.collect()))
}

/// A design with one gate for each output. Each function comes with the inputs on its pins.
pub fn function_netlist(
    name: &str,
    inputs: &[String],
    outputs: Vec<(String, (Function, Vec<u32>))>,
) -> Netlist {
    let mut netlist = Netlist::new(name);
    let port = |netlist: &mut Netlist, name: &str, direction, kind, instance, pins: &[NodeId]| {
        let node = Node { kind, name: netlist.names.add(name), instance };
        let bit = netlist.add(node, pins);
        netlist.ports.push(Port::scalar(name.to_owned(), direction, bit));
    };
    for name in inputs {
        port(&mut netlist, name, Direction::Input, Kind::Input, None, &[]);
    }
    for (name, (function, support)) in outputs {
        let pins: Vec<NodeId> = support.iter().map(|&input| NodeId::new(input as usize)).collect();
        let (kind, instance) = if pins.is_empty() {
            (Kind::Constant(function.evaluate_words(&[]) != 0), None)
        } else {
            let instance = netlist.add_instance(Instance::default());
            (Kind::Gate(netlist.functions.add(function)), Some(instance))
        };
        port(&mut netlist, &name, Direction::Output, kind, instance, &pins);
    }
    netlist
}
