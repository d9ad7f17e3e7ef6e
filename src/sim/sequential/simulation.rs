//! Compiles the injection of a fault at every site, each followed for many cycles.

use bitvec::vec::BitVec;

use super::Schedule;
use super::circuit::Circuit;
use super::frame::{Detail, TimeFrame};
use super::kernel::Kernel;
use crate::logic::Edge;
use crate::netlist::{Netlist, NodeId};
use crate::sim::block::ROW;
use crate::sim::layout::Fate;
use crate::sim::run::{Job, Runner};
use crate::sim::{Held, SimdPath, Site};

/// The outcomes that a tally counts for each site and class: failures, latent errors, and their
/// sum.
pub const OUTCOMES: usize = 3;

/// Blocks have four rows, or one if a plane for each operation would exceed this many bytes.
const PLANE_BYTES: usize = 32 << 20;
/// Roots are followed in groups whose error blocks and outcome log fit in this many bytes.
const ERROR_BYTES: usize = 192 << 20;

/// A fault site, in the circuit of the cycle of the injection.
pub(super) struct Member {
    pub class: u32,
    /// The operation to flip, or 0 if nothing reads the site.
    pub op: u32,
    pub value: Edge,
}

/// Injects a one-cycle fault at each of a set of sites, and counts failures and latent errors.
pub struct FaultSimulation {
    pub(super) schedule: Schedule,
    /// Cycle 0, if that is unlike the others.
    pub(super) first: Option<Circuit>,
    /// The cycle of the injection, in which every gate has an operation of its own.
    pub(super) struck: Circuit,
    /// Any other cycle.
    pub(super) running: Circuit,
    pub(super) states: Vec<NodeId>,
    pub(super) members: Vec<Member>,
    pub(super) classes: u32,
    /// The operations of `struck` that end a fanout-free region, from the last to the first.
    pub(super) roots: Vec<u32>,
    /// For each operation, the place of its region in `roots`.
    pub(super) regions: Vec<Option<u32>>,
    pub(super) rows: usize,
    pub(super) error_bytes: usize,
}

impl FaultSimulation {
    /// The classes of the `sites` are below `classes`.
    pub fn compile(netlist: &Netlist, sites: &[Site], classes: usize, schedule: Schedule) -> Self {
        let clocks = schedule.clocks(netlist);
        let frame = |held: &Held, detail| TimeFrame::new(netlist, &clocks, held, detail);
        let running = frame(&schedule.held, Detail::Ends);
        let mut shown = BitVec::repeat(false, netlist.registers.len());
        let stored = running.outputs.iter().filter_map(|output| output.index().checked_sub(1));
        stored.filter(|&bit| bit < running.nexts.len()).for_each(|bit| shown.set(bit, true));
        let first =
            schedule.first_cycle(netlist, &clocks).map(|first| Circuit::new(&first, &shown));
        let sited = frame(&schedule.held, Detail::Sites);
        let struck = Circuit::new(&sited, &shown);
        let members = sites.iter().map(|site| {
            let target = sited.targets[site.node.index()];
            let (step, value) = target.map_or((0, Edge::default()), |t| (t.step, t.value));
            let value = Edge::new(struck.positions[value.index()] as usize, value.inverted());
            Member { class: site.class, op: struck.positions[step], value }
        });
        let members: Vec<Member> = members.collect();
        let (roots, regions) = regions(&struck, &members);
        let is_huge = struck.ops.len() * 4 * ROW as usize / 8 > PLANE_BYTES;
        Self {
            running: Circuit::new(&running, &shown),
            states: netlist.registers.iter().map(|register| register.state).collect(),
            classes: classes as u32,
            rows: if is_huge { 1 } else { 4 },
            error_bytes: ERROR_BYTES,
            schedule,
            first,
            struck,
            members,
            roots,
            regions,
        }
    }

    /// The operations of its largest circuit.
    pub(super) fn most_ops(&self) -> usize {
        let circuits = [&self.struck, &self.running].into_iter().chain(&self.first);
        circuits.map(|circuit| circuit.ops.len()).max().unwrap_or(0)
    }
}

fn regions(circuit: &Circuit, members: &[Member]) -> (Vec<u32>, Vec<Option<u32>>) {
    let mut is_site: BitVec = BitVec::repeat(false, circuit.ops.len());
    members.iter().for_each(|member| is_site.set(member.op as usize, true));
    let (mut roots, mut regions) = (Vec::new(), vec![None; circuit.ops.len()]);
    for (at, op) in circuit.ops.iter().enumerate().skip(1).rev() {
        regions[at] = match op.fate {
            _ if at < circuit.leaves && !is_site[at] => None,
            Fate::Unobserved => None,
            Fate::Inner => regions[circuit.readers.get(at)[0] as usize],
            Fate::Endpoint | Fate::Stem => {
                roots.push(at as u32);
                Some(roots.len() as u32 - 1)
            }
        };
    }
    (roots, regions)
}

impl Job for FaultSimulation {
    fn tally_rows(&self) -> usize {
        OUTCOMES * self.members.len()
    }

    fn site_classes(&self) -> Vec<u32> {
        let firsts = (0..OUTCOMES as u32).map(|outcome| outcome * self.classes);
        firsts.flat_map(|first| self.members.iter().map(move |m| 2 * (first + m.class))).collect()
    }

    fn block(&self) -> u64 {
        self.rows as u64 * ROW
    }

    fn thread_bytes(&self) -> usize {
        3 * self.most_ops() * self.block() as usize / 8 + self.error_bytes
    }

    fn runner(&self, path: SimdPath, most_rows: usize) -> Box<dyn Runner + '_> {
        match self.rows.min(most_rows) {
            4 => Box::new(Kernel::<4>::new(self, path)),
            _ => Box::new(Kernel::<1>::new(self, path)),
        }
    }
}
