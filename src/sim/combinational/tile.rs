//! A part of a design, as the flat arrays that the kernel walks.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::partition::TileSteps;
use super::sweep::{Sweep, Sweeps};
use crate::logic::{Edge, Step};
use crate::netlist::NodeId;
use crate::sim::CountRequest;
use crate::sim::block::ROW;
use crate::sim::layout::{Fate, Layout, layout};
use crate::sim::lists::Lists;
use crate::sim::lower::Lowered;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Zero,
    Source,
    Copy,
    And,
    Xor,
}

/// The value plane in which every lane is 1.
pub const TRUE: Edge = Edge::new(0, true);
/// The sensitivity plane in which every lane is 1.
pub const ALWAYS: u32 = 0;
/// The sensitivity plane in which every lane is 0.
pub const NEVER: u32 = 1;

/// One operation. A *value* plane holds golden values. A *sensitivity* plane holds the lanes in
/// which a fault gets from one place to another.
#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub code: Code,
    pub fate: Fate,
    /// Whether the tally counts it in this tile.
    pub counted: bool,
    /// For a site that several tiles have, the plane of the lanes in which earlier ones saw it.
    pub carry: Option<u32>,
    /// Whether it is a stem that a sweep flips.
    pub swept: bool,
    /// The operations that it reads; in place of a missing one, itself.
    pub operands: [u32; 2],
    /// Their value planes.
    pub inputs: [Edge; 2],
    /// Its own value plane, which a copy shares with its operand.
    pub value: Edge,
    /// The last operation of its fanout-free region.
    pub root: u32,
    /// The last operation that a fault here can change on its way to the observation points.
    pub horizon: u32,
    /// The sensitivity plane from here to the root.
    pub to_root: u32,
    /// The sensitivity plane from the root to any observation point.
    pub from_root: u32,
}

impl Op {
    /// Whether it is a stem whose fault has to be simulated.
    pub fn is_flipped(&self) -> bool {
        self.fate == Fate::Stem && self.from_root != NEVER
    }

    /// The operands whose faults pass through this operation, which is `ops[at]`, to an observation
    /// point. A fault that has reached an observation point is settled, and goes no further.
    pub fn changed_by(&self, at: usize, ops: &[Op]) -> impl Iterator<Item = usize> + Clone {
        let passes = move |&from: &usize| from != at && ops[from].fate != Fate::Endpoint;
        let pins = if self.fate == Fate::Unobserved { 0 } else { 2 };
        self.operands[..pins].iter().map(|&operand| operand as usize).filter(passes)
    }
}

/// The role of each step of the whole design in a request.
pub struct Roles {
    pub sites: BitVec,
    pub endpoints: BitVec,
    /// The sites and the watched nodes.
    pub counted: BitVec,
}

impl Roles {
    pub fn new(lowered: &Lowered, request: &CountRequest) -> Self {
        let set = |nodes: &mut dyn Iterator<Item = NodeId>| {
            let mut set: BitVec = BitVec::repeat(false, lowered.steps.len());
            nodes.for_each(|node| set.set(lowered.edges[node.index()].index(), true));
            set
        };
        let sites = set(&mut request.sites.iter().map(|site| site.node));
        let counted = set(&mut request.watched.iter().copied()) | &sites;
        Self { sites, counted, endpoints: set(&mut request.endpoints.iter().copied()) }
    }
}

/// Where a `Source` operation gets its value.
#[derive(Clone, Copy)]
pub enum Feed {
    Node(NodeId),
    /// A plane that an earlier tile has filled.
    Relay(u32),
}

pub struct Tile {
    pub ops: Vec<Op>,
    /// The operations that read each one on the way to an observation point.
    pub readers: Lists,
    /// The feed of each `Source` operation, in order.
    pub feeds: Vec<Feed>,
    /// The values that later tiles read, with their relay planes.
    pub exports: Vec<(Edge, u32)>,
    pub value_planes: usize,
    pub sensitivity_planes: usize,
    pub sweeps: Sweeps,
}

impl Tile {
    /// The tile of `part`, and the step that each of its operations computes, unless it is relayed.
    /// `relays` has the plane of each step that any tile has relayed.
    pub fn new(
        all: &[Step],
        part: &TileSteps,
        roles: &Roles,
        relays: &FxHashMap<u32, u32>,
    ) -> (Self, Vec<Option<u32>>) {
        let own = |step: u32| part.relayed.binary_search(&step).is_err().then_some(step);
        let has = |set: &BitVec, step: u32| own(step).is_some_and(|step| set[step as usize]);
        let steps = local_steps(all, part);
        let endpoints = (0..steps.len()).filter(|&at| has(&roles.endpoints, part.steps[at]));
        let layout = layout(&steps, &endpoints.collect::<Vec<_>>());
        let (mut ops, value_planes) = place(&steps, &layout);
        let origins: Vec<u32> = layout.order.iter().map(|&at| part.steps[at as usize]).collect();

        let (mut feeds, mut exports) = (Vec::new(), Vec::new());
        for (op, step) in ops.iter().zip(&origins) {
            match (all[*step as usize], op.code) {
                (Step::Source(node), _) => feeds.push(Feed::Node(node)),
                (_, Code::Source) => feeds.push(Feed::Relay(relays[step])),
                _ if op.fate == Fate::Endpoint => {
                    exports.extend(relays.get(step).map(|&relay| (op.value, relay)));
                }
                _ => {}
            }
        }
        let readers = readers(&ops);
        let is_site = |at: usize| has(&roles.sites, origins[at]);
        let sensitivity_planes = plan_sensitivities(&mut ops, &readers, is_site);
        let sweeps = Sweeps::default();
        let tile = Self { ops, readers, feeds, exports, value_planes, sensitivity_planes, sweeps };
        (tile, origins.into_iter().map(own).collect())
    }

    /// Adds `sweeps`, whose stems then need no event-driven simulation.
    pub fn sweep(&mut self, sweeps: Vec<Sweep>) {
        let stems = sweeps.iter().flat_map(|sweep| &sweep.stems);
        stems.for_each(|&(stem, _)| self.ops[stem as usize].swept = true);
        self.sweeps = Sweeps::new(sweeps, self.value_planes);
    }

    /// The size of its planes and slots.
    pub fn bytes(&self, rows: usize) -> usize {
        (self.value_planes + self.sensitivity_planes + self.sweeps.slots) * rows * ROW as usize / 8
    }
}

/// The steps of `part`, numbered among themselves. A relayed one is a source.
fn local_steps(all: &[Step], part: &TileSteps) -> Vec<Step> {
    if part.steps.len() == all.len() && part.relayed.is_empty() {
        return all.to_vec();
    }
    let local: FxHashMap<usize, usize> = part.steps.iter().map(|&s| s as usize).zip(0..).collect();
    let moved = |edge: Edge| Edge::new(local[&edge.index()], edge.inverted());
    let step = |step: &u32| match all[*step as usize] {
        _ if part.relayed.binary_search(step).is_ok() => Step::Source(NodeId::end()),
        Step::Copy(operand) => Step::Copy(operand.map(moved)),
        Step::And(operands) => Step::And(operands.map(moved)),
        Step::Xor(operands) => Step::Xor(operands.map(moved)),
        other => other,
    };
    part.steps.iter().map(step).collect()
}

/// The operations in their order, and the number of value planes.
fn place(steps: &[Step], layout: &Layout) -> (Vec<Op>, usize) {
    let mut position = vec![0u32; steps.len()];
    (0..).zip(&layout.order).for_each(|(at, &step)| position[step as usize] = at);
    let mut ops: Vec<Op> = Vec::with_capacity(steps.len());
    let mut planes = TRUE.index() + 1;
    for (at, step) in (0..).zip(layout.order.iter().map(|&step| step as usize)) {
        let code = match steps[step] {
            Step::Zero => Code::Zero,
            Step::Source(_) => Code::Source,
            Step::Copy(_) => Code::Copy,
            Step::And(_) => Code::And,
            Step::Xor(_) => Code::Xor,
        };
        let (mut operands, mut inputs) = ([at; 2], [Edge::default(); 2]);
        for (pin, edge) in steps[step].operands().iter().enumerate() {
            operands[pin] = position[edge.index()];
            inputs[pin] = ops[operands[pin] as usize].value.inverted_if(edge.inverted());
        }
        let value = match code {
            Code::Zero => TRUE.inverted_if(true),
            Code::Copy => inputs[0],
            _ => Edge::new(planes, false),
        };
        planes = planes.max(value.index() + 1);
        ops.push(Op {
            code,
            fate: layout.fates[step],
            counted: false,
            carry: None,
            swept: false,
            operands,
            inputs,
            value,
            root: position[layout.roots[step] as usize],
            horizon: at,
            to_root: ALWAYS,
            from_root: NEVER,
        });
    }
    (ops, planes)
}

fn readers(ops: &[Op]) -> Lists {
    let pins = |at: usize| ops[at].changed_by(at, ops).map(move |operand| (operand, at as u32));
    Lists::group(ops.len(), (0..ops.len()).flat_map(pins))
}

/// Gives each operation its horizon and its sensitivity planes, and returns the number of planes.
/// Planes are numbered in the order in which the backward pass fills them.
fn plan_sensitivities(ops: &mut [Op], readers: &Lists, is_site: impl Fn(usize) -> bool) -> usize {
    let mut planes = NEVER + 1;
    let mut new_plane = || {
        planes += 1;
        planes - 1
    };
    for at in (0..ops.len()).rev() {
        let mut op = ops[at];
        let horizons = readers.get(at).iter().map(|&reader| ops[reader as usize].horizon);
        op.horizon = horizons.max().unwrap_or(op.horizon);
        let never_differs = matches!(op.code, Code::Zero | Code::Source) && !is_site(at);
        match op.fate {
            _ if never_differs => {}
            Fate::Unobserved => {}
            Fate::Endpoint => op.from_root = ALWAYS,
            Fate::Stem => op.from_root = new_plane(),
            Fate::Inner => {
                let reader = ops[readers.get(at)[0] as usize];
                op.from_root = reader.from_root;
                op.to_root = if reader.code == Code::And { new_plane() } else { reader.to_root };
            }
        }
        ops[at] = op;
    }
    planes as usize
}
