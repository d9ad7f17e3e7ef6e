//! Finds the bits of the buses that a black box declares only by their names.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::netlist::bus::{implied, split_bit};
use crate::read::design::{Design, ItemKind, ModulePort, Net, Role};

/// How the instances of a black box connect one of its ports.
#[derive(Default)]
struct Uses {
    /// The most bits that go to the bare name.
    width: usize,
    /// The names, such as `addr[3]`, that connect one bit.
    bits: IndexSet<String>,
}

/// Gives each port of the black boxes among `models` the bits that any instance connects. BLIF has
/// no widths, so `.inputs addr` may stand for `addr[0]`, `addr[1]` and so on.
pub fn widen_ports(design: &mut Design, models: impl Iterator<Item = usize>) {
    let boxes = models.filter(|&model| matches!(design.modules[model].role, Role::BlackBox));
    let boxes: Vec<usize> = boxes.collect();
    if boxes.is_empty() {
        return;
    }
    let uses = uses(design, &boxes);
    for model in boxes {
        let module = &mut design.modules[model];
        let uses = &uses[&module.name];
        for mut port in std::mem::take(&mut module.ports) {
            let Uses { width, bits } = &uses[port.name.as_deref().unwrap_or_default()];
            let template = port.clone();
            if *width > 1 {
                let net = module.nets[port.bits[0].0 as usize];
                let bit = |bit| module.push_net(Net { bit: Some(bit), ..net });
                port.bits = (0..*width as i32).map(bit).collect();
                port.bits.reverse();
                port.range = implied(*width);
            }
            module.ports.extend((*width > 0 || bits.is_empty()).then_some(port));
            let is_in_range = |bit| *width > 1 && (0..*width as i64).contains(&bit);
            for name in bits.iter().filter(|name| !split_bit(name).1.is_some_and(is_in_range)) {
                let bits = vec![module.add_net(design.names.add(name), false)];
                let name = Some(name.clone());
                module.ports.push(ModulePort { name, bits, ..template.clone() });
            }
        }
    }
}

/// For each of `boxes` and each of its ports, by their names, how that is connected.
fn uses(design: &Design, boxes: &[usize]) -> FxHashMap<String, FxHashMap<String, Uses>> {
    let mut uses: FxHashMap<String, FxHashMap<String, Uses>> = FxHashMap::default();
    for module in boxes.iter().map(|&model| &design.modules[model]) {
        let ports = module.ports.iter().map(|port| port.name.clone().unwrap_or_default());
        let known = uses.entry(module.name.clone()).or_default();
        known.extend(ports.map(|name| (name, Uses::default())));
    }
    for module in &design.modules {
        for item in &module.items {
            let ItemKind::Instance(instance) = &item.kind else { continue };
            let Some(ports) = uses.get_mut(&design.names[instance.module]) else { continue };
            for connection in module.connections(instance) {
                let Some(name) = connection.port.map(|name| &design.names[name]) else { continue };
                if let Some(port) = ports.get_mut(name) {
                    // An array of instances divides its connections.
                    let width = if instance.array.is_some() { 1 } else { connection.bits.len() };
                    port.width = port.width.max(width).max(1);
                } else if let Some(port) = ports.get_mut(split_bit(name).0) {
                    port.bits.insert(name.to_owned());
                }
            }
        }
    }
    uses
}
