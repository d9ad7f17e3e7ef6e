//! A question about a netlist, compiled into the tiles that the kernel runs.

use bitvec::vec::BitVec;
use rayon::prelude::*;

use super::block::ROW;
use super::layout::Lists;
use super::lower::{Lowered, Wire, lower};
use super::partition::{TILE_STEPS, partition};
use super::plan::plan_sweeps;
use super::tile::{Roles, Tile};
use super::{Held, Vectors};
use crate::netlist::{Netlist, NodeId};

/// The rows that a block may have.
pub(super) const WIDTHS: [usize; 4] = [8, 4, 2, 1];
/// Blocks are narrowed until one thread's planes fit in this many bytes.
const THREAD_BYTES: usize = 48 << 20;
/// Past this many bytes the widest block is run in halves, which a shared cache holds better.
const CACHE_BYTES: usize = 16 << 20;
/// The cones of all sweeps have no more operations than this, at about 10 bytes each.
const MOST_SWEPT: u64 = 16 << 20;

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

/// A compiled [`Question`].
pub struct Program {
    pub(super) tiles: Vec<Tile>,
    /// The operations that are counted. They are numbered in the order in which that happens.
    pub(super) counters: usize,
    /// For each counter, the sites on it, as twice their class plus 1 if they are inverted.
    pub(super) classes: Lists,
    /// The counter of each site and watched node.
    pub(super) wires: Vec<Wire>,
    /// The planes that take what has been seen of a flip from one tile to the next.
    pub(super) carries: usize,
    /// The rows that are run at once. They follow from the question alone, as the work then does.
    pub(super) rows: usize,
    block: u64,
}

impl Program {
    pub fn compile(netlist: &Netlist, question: &Question) -> Self {
        let lowered = lower(netlist, question);
        let parts = partition(&lowered.steps, TILE_STEPS);
        let mut program = Self::of_parts(lowered, question, parts);
        let (rows, ops) = (program.rows, program.ops() as u64);
        let vectors = std::sync::LazyLock::new(|| Vectors::random(netlist, &Held::default(), 0));
        program.tiles.par_iter_mut().for_each(|tile| {
            let room = MOST_SWEPT * tile.ops.len() as u64 / ops;
            tile.sweep(plan_sweeps(tile, rows, room, || &vectors));
        });
        program
    }

    /// A program without sweeps, with a tile for each of `parts`.
    pub(super) fn of_parts(lowered: Lowered, question: &Question, parts: Vec<Vec<u32>>) -> Self {
        let set = |nodes: &mut dyn Iterator<Item = NodeId>| {
            let mut set: BitVec = BitVec::repeat(false, lowered.steps.len());
            nodes.for_each(|node| set.set(lowered.wires[node.index()].index(), true));
            set
        };
        let sites = set(&mut question.sites.iter().map(|site| site.node));
        let counted = set(&mut question.watched.iter().copied()) | &sites;
        let roles = Roles { sites, endpoints: set(&mut question.endpoints.iter().copied()) };
        let tile = |part: &Vec<u32>| Tile::new(&lowered.steps, part, &roles);
        let (mut tiles, steps): (Vec<Tile>, Vec<Vec<u32>>) = parts.par_iter().map(tile).unzip();

        let mut ledger = Ledger::new(lowered.steps.len(), &steps);
        for (tile, steps) in tiles.iter_mut().zip(&steps) {
            for (op, step) in tile.ops.iter_mut().zip(steps.iter().map(|&s| s as usize)).rev() {
                if counted[step] {
                    (op.counted, op.carry) = ledger.enter(step, roles.sites[step]);
                }
            }
        }
        let counter =
            |wire: &Wire| Wire::new(ledger.places[wire.index()] as usize, wire.inverted());
        let wires: Vec<Wire> = lowered.wires.iter().map(counter).collect();
        let classes = question.sites.iter().map(|site| {
            let wire = wires[site.node.index()];
            (wire.index(), 2 * site.class + u32::from(wire.inverted()))
        });
        let (counters, carries) = (ledger.counters as usize, ledger.carries as usize);
        let classes = Lists::group(counters, classes);
        let mut program = Self { tiles, counters, classes, wires, carries, rows: 0, block: 0 };
        for rows in WIDTHS {
            if program.rows == 0 || program.thread_bytes() > THREAD_BYTES {
                program.rows = rows;
            }
        }
        program.block = program.rows as u64 * ROW;
        if program.rows == WIDTHS[0] && program.thread_bytes() > CACHE_BYTES {
            program.rows = WIDTHS[1];
        }
        program
    }

    /// The vectors in a block: the least that is worth giving to a thread.
    pub fn block(&self) -> u64 {
        self.block
    }

    /// A lower bound on the work of one vector.
    pub fn least_work(&self) -> f64 {
        self.ops() as f64 / ROW as f64
    }

    fn ops(&self) -> usize {
        self.tiles.iter().map(|tile| tile.ops.len()).sum()
    }

    /// The size of the planes that one thread keeps.
    pub(super) fn thread_bytes(&self) -> usize {
        let largest = self.tiles.iter().map(|tile| tile.bytes(self.rows)).max();
        largest.unwrap_or(0) + self.carries * self.rows * ROW as usize / 8
    }
}

/// Hands out counters and carry planes, as the kernel will come to the steps.
struct Ledger {
    /// For each step, the tiles that have it and are still to come.
    visits: Vec<u32>,
    /// For each step, its carry plane while it has one, and at last its counter.
    places: Vec<u32>,
    carrying: BitVec,
    free: Vec<u32>,
    counters: u32,
    carries: u32,
}

impl Ledger {
    fn new(steps: usize, tiles: &[Vec<u32>]) -> Self {
        let mut visits = vec![0; steps];
        tiles.iter().flatten().for_each(|&step| visits[step as usize] += 1);
        let (places, carrying) = (vec![0; steps], BitVec::repeat(false, steps));
        Self { visits, places, carrying, free: Vec::new(), counters: 0, carries: 0 }
    }

    /// Whether this is the last tile with `step`, which counts it; and its carry plane if any.
    fn enter(&mut self, step: usize, is_site: bool) -> (bool, Option<u32>) {
        self.visits[step] -= 1;
        let is_last = self.visits[step] == 0;
        if is_site && !is_last && !self.carrying.replace(step, true) {
            self.places[step] = self.free.pop().unwrap_or(self.carries);
            self.carries = self.carries.max(self.places[step] + 1);
        }
        let carry = self.carrying[step].then_some(self.places[step]);
        if is_last {
            self.free.extend(carry);
            self.places[step] = self.counters;
            self.counters += 1;
        }
        (is_last, carry)
    }
}
