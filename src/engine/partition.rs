//! Cuts a large design into tiles that are run one after another, each within a near cache.
//!
//! A tile is the whole fanin of some outputs, so it needs nothing from any other. Logic that
//! several tiles read is repeated in each, and a flip there is seen if any tile sees it.

use petgraph::unionfind::UnionFind;

use super::layout::Lists;
use super::lower::Step;
use super::sketch::Sketch;

/// The size to aim at first.
pub const TILE_STEPS: usize = 2048;
/// The tiles may repeat one step in this many.
const REPEATS: usize = 8;
/// A step with no more fanin than this is repeated rather than let tie its readers together.
const SLIGHT_FANIN: u32 = 32;

/// The steps of each tile, in rising order. Tiles grow beyond `size` until they repeat little.
pub fn partition(steps: &[Step], size: usize) -> Vec<Vec<u32>> {
    let whole = || vec![(0..steps.len() as u32).collect()];
    if steps.len() < 2 * size {
        return whole();
    }
    let graph = Graph::new(steps);
    let sizes = std::iter::successors(Some(size), |size| Some(size * 4));
    let most = steps.len() + steps.len() / REPEATS;
    let mut sizes = sizes.take_while(|size| steps.len() >= 2 * size);
    sizes.find_map(|size| graph.tiles(size, most)).unwrap_or_else(whole)
}

pub struct Graph<'a> {
    steps: &'a [Step],
    /// For each step, about how many depend on it; 0 if it has little fanin.
    reach: Vec<u32>,
    /// The steps that nothing reads. Every other step is in the fanin of one.
    tips: Vec<u32>,
}

impl<'a> Graph<'a> {
    pub fn new(steps: &'a [Step]) -> Self {
        let operands = |step: usize| steps[step].operands().iter().map(|wire| wire.index());
        let (mut fanin, mut is_read) = (vec![0; steps.len()], vec![false; steps.len()]);
        for step in 0..steps.len() {
            let below: u32 = operands(step).map(|operand| fanin[operand]).sum();
            fanin[step] = 1 + below.min(SLIGHT_FANIN);
            operands(step).for_each(|operand| is_read[operand] = true);
        }
        let cones = Sketch::of_cones(steps.len(), operands).into_iter().zip(fanin);
        let reach = cones.map(|(cone, fanin)| match fanin {
            ..=SLIGHT_FANIN => 0,
            _ => cone.size().clamp(1, steps.len() as u64) as u32,
        });
        let tips = (0..steps.len() as u32).filter(|&step| !is_read[step as usize]);
        Self { steps, reach: reach.collect(), tips: tips.collect() }
    }

    /// Tiles of at least `size` steps, unless they have more than `most` in all.
    pub fn tiles(&self, size: usize, most: usize) -> Option<Vec<Vec<u32>>> {
        let clusters = self.clusters(size);
        let (mut tiles, mut tile, mut total) = (Vec::new(), Vec::new(), 0);
        let mut last_tile = vec![u32::MAX; self.steps.len()];
        let mut stack = Vec::new();
        for cluster in 0..self.steps.len() {
            stack.extend(clusters.get(cluster));
            while let Some(step) = stack.pop() {
                let number = tiles.len() as u32;
                if std::mem::replace(&mut last_tile[step as usize], number) != number {
                    tile.push(step);
                    let operands = self.steps[step as usize].operands();
                    stack.extend(operands.iter().map(|wire| wire.index() as u32));
                }
            }
            if total + tile.len() > most {
                return None;
            }
            if tile.len() >= size {
                total += tile.len();
                tiles.push(std::mem::take(&mut tile));
            }
        }
        tiles.extend((!tile.is_empty()).then_some(tile));
        tiles.iter_mut().for_each(|tile| tile.sort_unstable());
        Some(tiles)
    }

    /// The tips that belong together, listed under the first of them. A step that reaches more
    /// than a tile can hold ties nothing together: it will be repeated.
    fn clusters(&self, size: usize) -> Lists {
        let mut sets = UnionFind::<u32>::new(self.steps.len());
        for (at, step) in (0..).zip(self.steps) {
            for operand in step.operands().iter().map(|wire| wire.index()) {
                if (1..=size).contains(&(self.reach[operand] as usize)) {
                    sets.union(at, operand as u32);
                }
            }
        }
        let (sets, mut first) = (sets.into_labeling(), vec![0; self.steps.len()]);
        self.tips.iter().rev().for_each(|&tip| first[sets[tip as usize] as usize] = tip as usize);
        let tips = self.tips.iter().map(|&tip| (first[sets[tip as usize] as usize], tip));
        Lists::group(self.steps.len(), tips)
    }
}
