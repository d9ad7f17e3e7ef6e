//! What is known of each strike site before any simulation: its name, type and isolated cross-section.
//!
//! `weights` gives each site its size as a target, and `wiring` the nets that it reads.

pub mod weights;
pub mod wiring;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::weights::Weights;
use super::choices::{Strike, Weight};
use crate::logic::{Census, Function};
use crate::netlist::{FunctionId, Kind, NameId, Names, Netlist, NodeId, Origin, ScopeId};
use crate::{Error, ErrorKind, Result};

/// A net that can be struck: the output of a gate, or a stored bit.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Place {
    pub net: NameId,
    /// The name of its instance within the scope, if the file gives one.
    pub instance: Option<NameId>,
    pub scope: ScopeId,
    pub weight: f64,
}

/// One output of a gate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct GateSite {
    pub place: Place,
    pub origin: Option<Origin>,
    /// An index into [`Sites::types`].
    pub gate_type: u32,
    /// Whether this is the first output of its gate, by which gates are counted.
    pub first: bool,
    /// Whether it has a path to a clock or asynchronous pin.
    pub controls: bool,
    pub isolated: f64,
}

/// The strike sites. They are numbered from 0: first the gates, then the registers.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Sites {
    /// The name and fan-in of each type.
    pub types: Vec<(Arc<str>, usize)>,
    pub gates: Vec<GateSite>,
    pub registers: Vec<Place>,
    /// The cell of each register, and where it is written. Shards of the first release have none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub register_cells: Vec<(Option<Arc<str>>, Option<Origin>)>,
    /// The indices into `registers` of those whose upsets can reach a clock or asynchronous pin.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub controlling: Vec<u32>,
}

impl Sites {
    /// The sites of `netlist`. Their names are added to `names`.
    pub fn of(
        netlist: &Netlist,
        strike: Strike,
        weights: &Weights,
        names: &mut Names,
    ) -> Result<Self> {
        let instance_of = |node| netlist.node(node).instance.expect("a gate has an instance").0;
        let mut place = |node| {
            let instance = netlist.instance(node).copied().unwrap_or_default();
            Place {
                net: names.add(netlist.net_name(node)),
                instance: instance.name.map(|name| names.add(&netlist.names[name])),
                scope: instance.scope,
                weight: weights.of_site(netlist, node),
            }
        };
        // The outputs of one cell may read different pins, and are still of one type.
        let mut fan_ins = FxHashMap::<&str, usize>::default();
        for node in netlist.gates() {
            if let Some(cell) = netlist.instances[instance_of(node) as usize].cell {
                let most = fan_ins.entry(&netlist.names[cell]).or_default();
                *most = netlist.function(node).map_or(0, Function::inputs).max(*most);
            }
        }
        let mut counted = vec![false; netlist.instances.len()];
        let controlling = netlist.cone(netlist.control_pins());

        let (mut gates, mut types) = (Vec::with_capacity(netlist.gates().count()), IndexSet::new());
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
                    let (gate_type, _) = types.insert_full((name, fan_in));
                    entry.insert((gate_type as u32, isolated_share(&census, strike)))
                }
            };
            gates.push(GateSite {
                place: place(node),
                origin: instance.origin,
                gate_type,
                first: !std::mem::replace(&mut counted[index], true),
                controls: controlling[node.index()],
                isolated,
            });
        }
        let registers = netlist.registers.iter().map(|register| place(register.state)).collect();
        let bits = (0..).zip(&netlist.registers).filter(|(_, bit)| controlling[bit.state.index()]);
        let controlling = bits.map(|(at, _)| at).collect();
        let mut cells = FxHashMap::<&str, Arc<str>>::default();
        let register_cells = netlist.registers.iter().map(|register| {
            let instance = netlist.instance(register.state).copied().unwrap_or_default();
            let cell = instance.cell.map(|cell| &netlist.names[cell]);
            (
                cell.map(|cell| cells.entry(cell).or_insert_with(|| cell.into()).clone()),
                instance.origin,
            )
        });
        let (types, register_cells) = (types.into_iter().collect(), register_cells.collect());
        Ok(Self { types, gates, registers, register_cells, controlling })
    }
}

/// Each strike site among the gates, with the name of its type.
pub fn gate_types(netlist: &Netlist) -> Result<Vec<(NodeId, Arc<str>)>> {
    let weights = Weights::of(netlist, Some(Weight::Unit))?;
    let sites = Sites::of(netlist, Strike::Both, &weights, &mut Names::default())?;
    let names = sites.gates.iter().map(|site| sites.types[site.gate_type as usize].0.clone());
    Ok(netlist.gates().zip(names).collect())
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
        ErrorKind::Limit,
        format!(
            "the gate that drives `{}`{} has {} inputs, too entangled to count its states",
            netlist.net_name(node),
            place.unwrap_or_default(),
            netlist.inputs_of(node).count()
        ),
        "split it into smaller gates, for example with ABC's `strash`",
    )
}
