//! Adds the ports that a wire needs to reach an instance in another block.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{
    BlockId, BlockPort, CellInstance, CellInstanceId, Connection, Hierarchy, WireId, WireKind,
};

/// `design` with new ports wherever an instance reads a wire of another block.
pub fn with_ports_for_crossings(design: &Hierarchy) -> Cow<'_, Hierarchy> {
    let is_foreign = |instance: &CellInstance, wire: WireId| {
        design[wire].block != instance.block && !matches!(design[wire].kind, WireKind::Literal(_))
    };
    let mut crossings: Vec<(CellInstanceId, usize, usize)> = Vec::new();
    for (id, instance) in design.instances() {
        for (index, Connection { wires, .. }) in instance.connections.iter().enumerate() {
            let foreign = (0..wires.len()).filter(|&bit| is_foreign(instance, wires[bit]));
            crossings.extend(foreign.map(|bit| (id, index, bit)));
        }
    }
    let mut edited = Cow::Borrowed(design);
    let mut images: FxHashMap<(WireId, BlockId), WireId> = FxHashMap::default();
    for (instance, index, bit) in crossings {
        let (edited, origin) = (edited.to_mut(), design[instance].connections[index].wires[bit]);
        let mut up: Vec<BlockId> = design.enclosing(design[origin].block).collect();
        let mut down: Vec<BlockId> = design.enclosing(design[instance].block).collect();
        while up.last().is_some_and(|last| down.last() == Some(last)) {
            (_, _) = (up.pop(), down.pop());
        }
        let steps = up.iter().map(|&block| (block, "output"));
        let mut wire = origin;
        for (block, keyword) in steps.chain(down.iter().rev().map(|&block| (block, "input"))) {
            let parent = design[block].parent.expect("the top encloses both ends");
            let (from, to) = (wire, if keyword == "input" { block } else { parent });
            wire = *images.entry((origin, to)).or_insert_with(|| {
                let inner = edited.add_wire(block, &design[origin].name);
                let mut outer = from;
                if keyword == "output" {
                    outer = edited.add_wire(parent, &design[origin].name);
                    edited[block].assigns.push((inner, from));
                }
                let (name, range) = (edited[inner].name.to_string(), None);
                let port =
                    BlockPort { name, keyword, range, inner: vec![inner], outer: vec![outer] };
                edited[block].ports.push(port);
                if keyword == "input" { inner } else { outer }
            });
        }
        edited[instance].connections[index].wires[bit] = wire;
    }
    edited
}
