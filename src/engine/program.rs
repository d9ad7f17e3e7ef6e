//! A question about a netlist, compiled into the flat arrays that the kernel walks.

use super::block::ROW;
use super::layout::{Fate, Layout, Lists, layout};
use super::lower::{Step, Wire, lower};
use super::plan::plan_sweeps;
use super::sweep::Sweep;
use crate::netlist::{Netlist, NodeId};

/// The rows that a block may have.
pub(super) const WIDTHS: [usize; 4] = [8, 4, 2, 1];
/// Blocks are narrowed until one thread's planes fit in this many bytes.
const THREAD_BYTES: usize = 48 << 20;
/// Past this many bytes the widest block is run in halves, which a shared cache holds better.
const CACHE_BYTES: usize = 16 << 20;

/// A node to flip.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub node: NodeId,
    /// An index into the classes of the run's [`Sums`](super::Sums).
    pub class: u32,
}

/// What to count.
#[derive(Clone, Debug, Default)]
pub struct Question {
    pub sites: Vec<Site>,
    /// A flip is seen if it changes any of these.
    pub endpoints: Vec<NodeId>,
    /// Nodes besides the sites whose ones are counted.
    pub watched: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    Zero,
    Source,
    Copy,
    And,
    Xor,
}

/// The value plane in which every lane is 1.
pub(super) const TRUE: Wire = Wire::new(0, true);
/// The sensitivity plane in which every lane is 1.
pub(super) const ALWAYS: u32 = 0;
/// The sensitivity plane in which every lane is 0.
pub(super) const NEVER: u32 = 1;

/// One operation. A *value* plane holds fault-free values. A *sensitivity* plane holds the lanes in
/// which a flip gets from one place to another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Op {
    pub code: Code,
    pub fate: Fate,
    /// Whether the tally counts this operation.
    pub counted: bool,
    /// Whether it is a stem that a sweep flips.
    pub swept: bool,
    /// The operations that it reads; in place of a missing one, itself.
    pub operands: [u32; 2],
    /// Their value planes.
    pub inputs: [Wire; 2],
    /// Its own value plane, which a copy shares with its operand.
    pub value: Wire,
    /// The last operation of its fanout-free region.
    pub root: u32,
    /// The last operation that a flip here can change on its way to the endpoints.
    pub horizon: u32,
    /// The sensitivity plane from here to the root.
    pub to_root: u32,
    /// The sensitivity plane from the root to any endpoint.
    pub from_root: u32,
}

impl Op {
    /// Whether it is a stem whose flip has to be simulated.
    pub fn is_flipped(&self) -> bool {
        self.fate == Fate::Stem && self.from_root != NEVER
    }
}

/// A compiled [`Question`].
pub struct Program {
    pub(super) ops: Vec<Op>,
    /// The operations that read each one on the way to an endpoint.
    pub(super) readers: Lists,
    /// For each operation, the sites on it, as twice their class plus 1 if they are inverted.
    pub(super) classes: Lists,
    /// The nodes of the `Source` operations, in order.
    pub(super) sources: Vec<NodeId>,
    /// The operation that gives each node's value.
    pub(super) wires: Vec<Wire>,
    pub(super) value_planes: usize,
    pub(super) sensitivity_planes: usize,
    /// The rows that are run at once. They follow from the question alone, as the work then does.
    pub(super) rows: usize,
    block: u64,
    pub(super) sweeps: Vec<Sweep>,
}

impl Program {
    pub fn compile(netlist: &Netlist, question: &Question) -> Self {
        let lowered = lower(netlist, question);
        let step_of = |node: &NodeId| lowered.wires[node.index()].index();
        let endpoints: Vec<usize> = question.endpoints.iter().map(step_of).collect();
        let layout = layout(&lowered.steps, &endpoints);
        let mut position = vec![0u32; lowered.steps.len()];
        (0..).zip(&layout.order).for_each(|(at, &step)| position[step as usize] = at);

        let (mut ops, sources, value_planes) = place(&lowered.steps, &layout, &position);
        let moved = |wire: &Wire| Wire::new(position[wire.index()] as usize, wire.inverted());
        let wires: Vec<Wire> = lowered.wires.iter().map(moved).collect();
        for node in question.sites.iter().map(|site| &site.node).chain(&question.watched) {
            ops[wires[node.index()].index()].counted = true;
        }
        let classes = question.sites.iter().map(|site| {
            let wire = wires[site.node.index()];
            (wire.index(), 2 * site.class + u32::from(wire.inverted()))
        });
        let classes = Lists::group(ops.len(), classes);
        let readers = readers(&ops);
        let sensitivity_planes = plan_sensitivities(&mut ops, &readers, &classes);
        let mut program = Self {
            ops,
            readers,
            classes,
            sources,
            wires,
            value_planes,
            sensitivity_planes,
            rows: WIDTHS[0],
            block: 0,
            sweeps: Vec::new(),
        };
        for rows in WIDTHS {
            if program.thread_bytes() > THREAD_BYTES {
                program.rows = rows;
            }
        }
        program.block = program.rows as u64 * ROW;
        if program.rows == WIDTHS[0] && program.thread_bytes() > CACHE_BYTES {
            program.rows = WIDTHS[1];
        }
        program.sweep(plan_sweeps(netlist, &program));
        program
    }

    /// Leaves their stems to `sweeps`.
    pub(super) fn sweep(&mut self, sweeps: Vec<Sweep>) {
        let flips = sweeps.iter().flat_map(|sweep| &sweep.flips);
        flips.for_each(|flip| self.ops[flip.stem as usize].swept = true);
        self.sweeps = sweeps;
    }

    /// The vectors in a block: the least that is worth giving to a thread.
    pub fn block(&self) -> u64 {
        self.block
    }

    /// A lower bound on the work of one vector.
    pub fn least_work(&self) -> f64 {
        self.ops.len() as f64 / ROW as f64
    }

    /// The size of the planes that one thread keeps.
    pub(super) fn thread_bytes(&self) -> usize {
        (self.value_planes + self.sensitivity_planes) * self.rows * ROW as usize / 8
    }
}

/// The operations in their order, the nodes of their sources, and the number of value planes.
fn place(steps: &[Step], layout: &Layout, position: &[u32]) -> (Vec<Op>, Vec<NodeId>, usize) {
    let mut ops: Vec<Op> = Vec::with_capacity(steps.len());
    let mut sources = Vec::new();
    let mut planes = TRUE.index() + 1;
    for (at, step) in (0..).zip(layout.order.iter().map(|&step| step as usize)) {
        let code = match steps[step] {
            Step::Zero => Code::Zero,
            Step::Source(node) => {
                sources.push(node);
                Code::Source
            }
            Step::Copy(_) => Code::Copy,
            Step::And(_) => Code::And,
            Step::Xor(_) => Code::Xor,
        };
        let (mut operands, mut inputs) = ([at; 2], [Wire::default(); 2]);
        for (pin, wire) in steps[step].operands().iter().enumerate() {
            operands[pin] = position[wire.index()];
            inputs[pin] = ops[operands[pin] as usize].value.inverted_if(wire.inverted());
        }
        let value = match code {
            Code::Zero => TRUE.inverted_if(true),
            Code::Copy => inputs[0],
            _ => Wire::new(planes, false),
        };
        planes = planes.max(value.index() + 1);
        ops.push(Op {
            code,
            fate: layout.fates[step],
            counted: false,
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
    (ops, sources, planes)
}

/// A flip that has reached an endpoint is settled, so endpoints have no readers here.
fn readers(ops: &[Op]) -> Lists {
    let seen = (0..).zip(ops).filter(|(_, op)| op.fate != Fate::Unseen);
    let pins = seen.flat_map(|(at, op)| op.operands.map(|operand| (operand as usize, at)));
    let pins = pins.filter(|&(from, to)| from != to as usize && ops[from].fate != Fate::Endpoint);
    Lists::group(ops.len(), pins)
}

/// Gives each operation its horizon and its sensitivity planes, and returns the number of planes.
/// Planes are numbered in the order in which the backward pass fills them.
fn plan_sensitivities(ops: &mut [Op], readers: &Lists, classes: &Lists) -> usize {
    let mut planes = NEVER + 1;
    let mut new_plane = || {
        planes += 1;
        planes - 1
    };
    for at in (0..ops.len()).rev() {
        let mut op = ops[at];
        let horizons = readers.get(at).iter().map(|&reader| ops[reader as usize].horizon);
        op.horizon = horizons.max().unwrap_or(op.horizon);
        let never_differs =
            matches!(op.code, Code::Zero | Code::Source) && classes.get(at).is_empty();
        match op.fate {
            _ if never_differs => {}
            Fate::Unseen => {}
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
