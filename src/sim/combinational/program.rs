//! Compiles a [`CountRequest`] into the tiles that the kernel runs.

use std::sync::OnceLock;

use bitvec::vec::BitVec;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::partition::{TILE_STEPS, TileSteps, partition};
use super::plan::plan_sweeps;
use super::sweep::MachineCode;
use super::tile::{Roles, Tile};
use crate::logic::Edge;
use crate::sim::block::ROW;
use crate::sim::lists::Lists;
use crate::sim::lower::{Lowered, lower};
use crate::sim::{CountRequest, Counts, SimdPath, Stimulus, Tally};

use crate::netlist::{Netlist, NodeId};

/// The rows that a block may have.
pub(super) const WIDTHS: [usize; 4] = [8, 4, 2, 1];
/// Blocks are narrowed until the planes of a typical tile fit in this many bytes.
const TILE_BYTES: usize = 48 << 20;
/// Blocks are also narrowed until all planes of one thread fit in this many bytes.
const THREAD_BYTES: usize = 192 << 20;
/// The cones of all sweeps have no more operations than this, at about 25 bytes each.
const MOST_SWEPT: u64 = 8 << 20;

/// A compiled [`CountRequest`].
pub struct Program {
    pub(super) tiles: Vec<Tile>,
    /// The number of operations that are counted. Their counters are in the order of the kernel's
    /// visits.
    pub(super) counters: usize,
    /// For each counter, the sites on it, as twice their class plus 1 if they are inverted.
    pub(super) classes: Lists,
    /// The counter of each site and watched node.
    pub(super) edges: Vec<Edge>,
    /// The number of carry planes, which pass the lanes in which a fault was observed to the next
    /// tile.
    pub(super) carries: usize,
    /// The number of relay planes, which pass a golden value to later tiles.
    pub(super) relays: usize,
    /// The rows that are run at once. They depend only on the request, so that the count of work is
    /// the same on every machine.
    pub(super) rows: usize,
    /// For each path, the machine code of all sweeps, if it takes any.
    pub(super) native:
        [OnceLock<Option<MachineCode>>; <SimdPath as strum::VariantArray>::VARIANTS.len()],
}

impl Program {
    pub fn compile(netlist: &Netlist, request: &CountRequest) -> Self {
        let lowered = lower(netlist, request);
        let roles = Roles::new(&lowered, request);
        let parts = partition(&lowered.steps, &roles.endpoints, TILE_STEPS);
        let mut program = Self::of_parts(lowered, request, &roles, parts);
        let (rows, ops) = (program.rows, program.ops() as u64);
        let vectors = std::sync::LazyLock::new(|| Stimulus::default().random(netlist, 0));
        program.tiles.par_iter_mut().for_each(|tile| {
            let room = MOST_SWEPT * tile.ops.len() as u64 / ops;
            tile.sweep(plan_sweeps(tile, rows, room, || &vectors));
        });
        program
    }

    /// A program without sweeps, with a tile for each of `parts`.
    pub(super) fn of_parts(
        lowered: Lowered,
        request: &CountRequest,
        roles: &Roles,
        parts: Vec<TileSteps>,
    ) -> Self {
        let mut relays = FxHashMap::default();
        for &step in parts.iter().flat_map(|part| &part.relayed) {
            let next = relays.len() as u32;
            relays.entry(step).or_insert(next);
        }
        let tile = |part: TileSteps| Tile::new(&lowered.steps, &part, roles, &relays);
        let (mut tiles, steps): (Vec<Tile>, Vec<_>) = parts.into_par_iter().map(tile).unzip();

        let mut allocator =
            CounterAllocator::new(lowered.steps.len(), steps.iter().flatten().flatten());
        for (tile, steps) in tiles.iter_mut().zip(steps) {
            for (op, step) in tile.ops.iter_mut().zip(steps).rev() {
                if let Some(step) = step.map(|step| step as usize).filter(|&s| roles.counted[s]) {
                    (op.counted, op.carry) = allocator.enter(step, roles.sites[step]);
                }
            }
        }
        let counter =
            |edge: &Edge| Edge::new(allocator.places[edge.index()] as usize, edge.inverted());
        let edges: Vec<Edge> = lowered.edges.iter().map(counter).collect();
        let classes = request.sites.iter().map(|site| {
            let edge = edges[site.node.index()];
            (edge.index(), 2 * site.class + u32::from(edge.inverted()))
        });
        let (counters, carries) = (allocator.counters as usize, allocator.carries as usize);
        let classes = Lists::group(counters, classes);
        let relays = relays.len();
        let mut program = Self {
            tiles,
            counters,
            classes,
            edges,
            carries,
            relays,
            rows: 1,
            native: Default::default(),
        };
        program.choose_width();
        program
    }

    fn choose_width(&mut self) {
        let weighted = self.tiles.iter().map(|tile| tile.ops.len() * tile.bytes(1));
        let (typical, all) = (weighted.sum::<usize>() / self.ops(), self.thread_bytes());
        let fits = |rows: &usize| rows * typical <= TILE_BYTES && rows * all <= THREAD_BYTES;
        self.rows = WIDTHS.into_iter().find(fits).unwrap_or(1);
    }

    /// The vectors in a block: the least that is worth giving to a thread.
    pub fn block(&self) -> u64 {
        self.rows as u64 * ROW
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
        largest.unwrap_or(0) + (self.carries + self.relays) * self.rows * ROW as usize / 8
    }
}

impl Tally {
    /// The counts at a site. At a node that is only watched, nothing but `ones` has a meaning.
    pub fn counts(&self, program: &Program, node: NodeId) -> Counts {
        let edge = program.edges[node.index()];
        Counts::new(self.vectors, self.rows()[edge.index()], edge.inverted())
    }
}

/// Allocates counters and carry planes, in the order in which the kernel visits the steps.
struct CounterAllocator {
    /// For each step, the tiles that have it and are still to come.
    visits: Vec<u32>,
    /// For each step, its carry plane while it has one, and at last its counter.
    places: Vec<u32>,
    carrying: BitVec,
    free: Vec<u32>,
    counters: u32,
    carries: u32,
}

impl CounterAllocator {
    fn new<'a>(steps: usize, computed: impl Iterator<Item = &'a u32>) -> Self {
        let mut visits = vec![0; steps];
        computed.for_each(|&step| visits[step as usize] += 1);
        let (places, carrying) = (vec![0; steps], BitVec::repeat(false, steps));
        Self { visits, places, carrying, free: Vec::new(), counters: 0, carries: 0 }
    }

    /// Notes one visit to `step`. Returns whether it is the last, which does the counting, and the
    /// step's carry plane if it has one.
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
