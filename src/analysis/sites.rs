//! What is known of each gate before any simulation: its type, weight and isolated share.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::weights::Weights;
use super::{Strike, Weight};
use crate::logic::{Census, Function};
use crate::netlist::{FunctionId, Kind, NameId, Netlist, NodeId, ScopeId};
use crate::{Error, Result};

/// One output of a gate.
#[derive(Clone, Copy, Debug)]
pub struct GateSite {
    pub node: NodeId,
    /// An index into [`Sites::types`].
    pub gate_type: u32,
    pub scope: ScopeId,
    /// Whether this is the first output of its gate, by which gates are counted.
    pub first: bool,
    pub weight: f64,
    pub isolated: f64,
}

/// One stored bit.
#[derive(Clone, Copy, Debug)]
pub struct RegisterSite {
    pub node: NodeId,
    pub scope: ScopeId,
    pub weight: f64,
}

pub struct Sites {
    pub gates: Vec<GateSite>,
    /// The name and fan-in of each type.
    pub types: IndexSet<(Arc<str>, usize)>,
    pub registers: Vec<RegisterSite>,
    pub weights: Weights,
}

impl Sites {
    pub fn of(netlist: &Netlist, strike: Strike, weight: Option<Weight>) -> Result<Self> {
        let instance_of = |node| netlist.node(node).instance.expect("a gate has an instance").0;
        let weights = Weights::of(netlist, weight)?;
        // The outputs of one cell may read different pins, and are still of one type.
        let mut fan_ins = FxHashMap::<&str, usize>::default();
        for node in netlist.gates() {
            if let Some(cell) = netlist.instances[instance_of(node) as usize].cell {
                let most = fan_ins.entry(&netlist.names[cell]).or_default();
                *most = netlist.function(node).map_or(0, Function::inputs).max(*most);
            }
        }
        let mut counted = vec![false; netlist.instances.len()];

        let mut sites =
            Self { gates: Vec::new(), types: IndexSet::new(), registers: Vec::new(), weights };
        let mut known: FxHashMap<(FunctionId, Option<&str>), (u32, f64)> = FxHashMap::default();
        for node in netlist.nodes() {
            let Kind::Gate(function) = netlist.node(node).kind else { continue };
            let index = instance_of(node) as usize;
            let instance = &netlist.instances[index];
            let cell = instance.cell.map(|cell: NameId| &netlist.names[cell]);
            let (gate_type, isolated) = *match known.entry((function, cell)) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let function = &netlist.functions[function];
                    let census = Census::of(function).ok_or_else(|| uncountable(netlist, node))?;
                    let name =
                        cell.map_or_else(|| type_name(&census, function.inputs()), Arc::from);
                    let fan_in = cell.map_or(function.inputs(), |cell| fan_ins[cell]);
                    let (gate_type, _) = sites.types.insert_full((name, fan_in));
                    entry.insert((gate_type as u32, isolated_share(&census, strike)))
                }
            };
            sites.gates.push(GateSite {
                node,
                gate_type,
                scope: instance.scope,
                first: !std::mem::replace(&mut counted[index], true),
                weight: sites.weights.of_site(netlist, node),
                isolated,
            });
        }
        let states = netlist.registers.iter().map(|register| register.state);
        sites.registers.extend(states.map(|node| RegisterSite {
            node,
            scope: netlist.instance(node).map_or_else(ScopeId::default, |instance| instance.scope),
            weight: sites.weights.of_site(netlist, node),
        }));
        Ok(sites)
    }
}

fn isolated_share(census: &Census, strike: Strike) -> f64 {
    match strike {
        Strike::OneToZero => census.ones,
        Strike::ZeroToOne => census.zeros,
        Strike::Both => 1.0,
    }
}

fn type_name(census: &Census, fan_in: usize) -> Arc<str> {
    match census.primitive {
        Some(primitive) if primitive.is_unary() => primitive.name().into(),
        Some(primitive) => format!("{}{fan_in}", primitive.name()).into(),
        None => format!("LUT{fan_in}").into(),
    }
}

fn uncountable(netlist: &Netlist, node: NodeId) -> Error {
    let origin = netlist.instance(node).and_then(|instance| instance.origin);
    let place = origin.map(|at| format!(" ({}:{})", netlist.files[at.file as usize].path, at.line));
    Error::new(
        format!(
            "the gate that drives `{}`{} has {} inputs, too entangled to count its states",
            netlist.net_name(node),
            place.unwrap_or_default(),
            netlist.inputs_of(node).count()
        ),
        "split it into smaller gates, for example with ABC's `strash`",
    )
}
