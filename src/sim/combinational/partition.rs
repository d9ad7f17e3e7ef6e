//! Cuts a large design into tiles that are run one after another, each within a near cache.
//!
//! A tile is the fanin cone of some observation points. Logic that several tiles read is repeated
//! in each, and a fault there is observed if any tile observes it. A cone stops at an observation
//! point of an earlier tile, since a fault that gets so far is already observed. That tile passes
//! the value on in a *relay*.

use bitvec::slice::BitSlice;
use petgraph::unionfind::UnionFind;

use super::sketch::Sketch;
use crate::logic::Step;
use crate::sim::lists::Lists;

/// The size of a tile, in steps, that is tried first.
pub const TILE_STEPS: usize = 2048;
/// The tiles may repeat one step in this many. Sources do not count: to draw one again costs less than
/// to follow its fault through a larger tile.
const REPEATS: usize = 4;
/// A step whose fanin cone is no larger than this is repeated, so that its readers may lie in
/// different tiles.
const SLIGHT_FANIN: u32 = 32;

/// The steps of one tile, in rising order.
#[derive(Default)]
pub struct TileSteps {
    pub steps: Vec<u32>,
    /// Those of them whose values come from an earlier tile.
    pub relayed: Vec<u32>,
}

/// Tries tiles of `size` steps, and then larger ones until few steps are repeated.
pub fn partition(steps: &[Step], endpoints: &BitSlice, size: usize) -> Vec<TileSteps> {
    let whole =
        || vec![TileSteps { steps: (0..steps.len() as u32).collect(), relayed: Vec::new() }];
    if steps.len() < 2 * size {
        return whole();
    }
    let partitioner = Partitioner::new(steps, endpoints);
    let sizes = std::iter::successors(Some(size), |size| Some(size * 4));
    let most = steps.len() + steps.len() / REPEATS;
    let mut sizes = sizes.take_while(|size| steps.len() >= 2 * size);
    sizes.find_map(|size| partitioner.tiles(size, most)).unwrap_or_else(whole)
}

pub struct Partitioner<'a> {
    steps: &'a [Step],
    endpoints: &'a BitSlice,
    /// For each step, the estimated size of its fanout cone, or 0 if its fanin cone is small.
    reach: Vec<u32>,
    /// The endpoints, and the steps that nothing reads. Every other step is in the fanin of one.
    tips: Vec<u32>,
}

impl<'a> Partitioner<'a> {
    pub fn new(steps: &'a [Step], endpoints: &'a BitSlice) -> Self {
        let operands = |step: usize| steps[step].operands().iter().map(|edge| edge.index());
        let (mut fanin, mut is_read) = (vec![0; steps.len()], vec![false; steps.len()]);
        for step in 0..steps.len() {
            let below: u32 = operands(step).map(|operand| fanin[operand]).sum();
            fanin[step] = 1 + below.min(SLIGHT_FANIN);
            operands(step).for_each(|operand| is_read[operand] = true);
        }
        let changed_by = |step| operands(step).filter(|&operand| !endpoints[operand]);
        let cones = Sketch::of_cones(steps.len(), changed_by).into_iter().zip(fanin);
        let reach = cones.map(|(cone, fanin)| match fanin {
            ..=SLIGHT_FANIN => 0,
            _ => cone.size().clamp(1, steps.len() as u64) as u32,
        });
        let tips = (0..steps.len()).filter(|&step| endpoints[step] || !is_read[step]);
        let tips = tips.map(|step| step as u32).collect();
        Self { steps, endpoints, reach: reach.collect(), tips }
    }

    /// Tiles of at least `size` steps, unless they compute more than `most` in all.
    pub fn tiles(&self, size: usize, most: usize) -> Option<Vec<TileSteps>> {
        const NONE: u32 = u32::MAX;
        let clusters = self.clusters(size);
        let (mut tiles, mut tile, mut total) = (Vec::new(), TileSteps::default(), 0);
        let mut last_tile = vec![NONE; self.steps.len()];
        let mut stack = Vec::new();
        for cluster in 0..self.steps.len() {
            stack.extend(clusters.get(cluster).iter().filter(|&&t| last_tile[t as usize] == NONE));
            while let Some(step) = stack.pop() {
                let (at, number) = (step as usize, tiles.len() as u32);
                let last = std::mem::replace(&mut last_tile[at], number);
                if last == number {
                    continue;
                }
                tile.steps.push(step);
                if last != NONE && self.endpoints[at] && self.reach[at] > 0 {
                    tile.relayed.push(step);
                } else {
                    total += usize::from(last == NONE || !self.steps[at].operands().is_empty());
                    stack.extend(self.steps[at].operands().iter().map(|edge| edge.index() as u32));
                }
            }
            if total > most {
                return None;
            }
            if tile.steps.len() >= size {
                tiles.push(std::mem::take(&mut tile));
            }
        }
        tiles.extend((!tile.steps.is_empty()).then_some(tile));
        for tile in &mut tiles {
            tile.steps.sort_unstable();
            tile.relayed.sort_unstable();
        }
        Some(tiles)
    }

    /// Groups the tips that share logic, and lists each group under its last tip. A step whose
    /// fanout cone exceeds a tile groups nothing, because it will be repeated.
    fn clusters(&self, size: usize) -> Lists {
        let mut sets = UnionFind::<u32>::new(self.steps.len());
        for (at, step) in (0..).zip(self.steps) {
            for operand in step.operands().iter().map(|edge| edge.index()) {
                if !self.endpoints[operand] && (1..=size).contains(&(self.reach[operand] as usize))
                {
                    sets.union(at, operand as u32);
                }
            }
        }
        let (sets, mut last) = (sets.into_labeling(), vec![0; self.steps.len()]);
        self.tips.iter().for_each(|&tip| last[sets[tip as usize] as usize] = tip as usize);
        let tips = self.tips.iter().map(|&tip| (last[sets[tip as usize] as usize], tip));
        Lists::group(self.steps.len(), tips)
    }
}
