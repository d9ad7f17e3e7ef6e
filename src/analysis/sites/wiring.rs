//! The nets that each strike site reads, from which a report draws its neighbourhood.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Sites;
use crate::analysis::result::Nets;
use crate::netlist::{Kind, NameId, Names, Netlist, NodeId};

/// Logic that is no strike site, such as a flip-flop's inverted output, is followed back to the
/// nets that it reads. Past this many steps, as on a bus of many drivers, it stands for itself.
const MOST_STEPS: usize = 48;

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Wiring {
    nets: Vec<NameId>,
    /// For each site, the index into `nets` at which its inputs end.
    ends: Vec<u32>,
}

impl Wiring {
    /// The names of nets that are no sites are added to `names`.
    pub fn of(netlist: &Netlist, sites: &Sites, names: &mut Names) -> Self {
        let mut named = vec![None; netlist.node_count()];
        let places = sites.gates.iter().map(|gate| &gate.place).chain(&sites.registers);
        for (node, place) in netlist.sites().zip(places) {
            named[node.index()] = Some(place.net);
        }
        let (mut wiring, mut found) = (Self::default(), Vec::new());
        let mut add = |pins: &mut dyn Iterator<Item = NodeId>| {
            found.clear();
            pins.for_each(|pin| follow(netlist, pin, &mut found));
            wiring.nets.extend(found.iter().map(|&node| {
                *named[node.index()].get_or_insert_with(|| names.add(netlist.net_name(node)))
            }));
            wiring.ends.push(wiring.nets.len() as u32);
        };
        for gate in netlist.gates() {
            add(&mut netlist.inputs_of(gate));
        }
        for register in &netlist.registers {
            add(&mut register.pins());
        }
        wiring
    }

    /// The nets that `site` reads. There are none if the shard that was merged records no wiring.
    pub fn inputs(&self, site: usize, names: &Names) -> Nets {
        let Some(&end) = self.ends.get(site) else { return Nets::default() };
        let start = site.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.nets[start as usize..end as usize].iter().map(|&net| &names[net]).collect()
    }
}

/// Adds the sites and sources behind `pin` to `found`.
fn follow(netlist: &Netlist, pin: NodeId, found: &mut Vec<NodeId>) {
    let is_between = |node| matches!(netlist.node(node).kind, Kind::Wiring(_));
    if !is_between(pin) {
        return found.push(pin);
    }
    let (mut seen, mut next) = (vec![pin], 0);
    while let Some(&node) = seen.get(next) {
        next += 1;
        for input in netlist.inputs_of(node).filter(|_| is_between(node)) {
            if seen.len() > MOST_STEPS {
                return found.push(pin);
            } else if !seen.contains(&input) {
                seen.push(input);
            }
        }
    }
    found.extend(seen.into_iter().filter(|&node| !is_between(node)));
}
