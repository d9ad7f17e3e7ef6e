//! Chooses the stems to sweep and puts those with similar cones together.
//!
//! The plan changes the work of a run and none of its counts.

use rayon::prelude::*;

use super::cone::Compiler;
use super::sketch::Sketch;
use super::survey::{Stem, survey};
use super::sweep::{STEMS, STEP_WORK, Sweep};
use super::tile::Tile;
use crate::sim::Vectors;

/// A stem is grouped with some of this many stems that follow it in the order of their sketches.
const NEIGHBOURS: usize = 128;
/// Groups share one sweep if no cone grows by more than 1/`SLACK` as a result.
const SLACK: u64 = 16;
/// A tile with fewer stems gets no sweeps. Event-driven simulation is fast there, since the planes
/// stay in the cache and the branches are predicted.
const FEWEST_STEMS: usize = 128;

/// Stems that share the code of one sweep.
struct Group {
    stems: Vec<u32>,
    cone: Sketch,
    /// The smallest cone that a part of the group would have had alone.
    least: u64,
    /// The work that sweeping saves.
    saving: u64,
}

/// The sweeps of `tile` in blocks of `rows`. Their cones have at most `room` operations in all.
pub fn plan_sweeps<'a>(
    tile: &Tile,
    rows: usize,
    mut room: u64,
    vectors: impl FnOnce() -> &'a Vectors,
) -> Vec<Sweep> {
    if tile.ops.iter().filter(|op| op.is_flipped()).count() < FEWEST_STEMS {
        return Vec::new();
    }
    let cones = Sketch::of_cones(tile.ops.len(), |at| tile.ops[at].changed_by(at, &tile.ops));
    let cone = |stem: &Stem| &cones[stem.op as usize];
    let mut stems = survey(tile, rows, vectors(), &|op| sweep_work(cones[op]) / 3);
    // The cones in a group never coincide, so a stem must save more than an equal share of the
    // sweep.
    stems.retain(|stem| stem.work * (STEMS as u64 - 2) > sweep_work(*cone(stem)));
    stems.par_sort_unstable_by_key(|stem| (cone(stem), stem.op));

    let mut groups: Vec<Group> = Vec::new();
    for start in (0..stems.len()).step_by(STEMS) {
        let near = stems.len().min(start + NEIGHBOURS);
        let Some(group) = gather(&mut stems[start..near], &cones) else { continue };
        let unshared = match groups.last_mut() {
            Some(last) => last.share(group),
            None => Some(group),
        };
        groups.extend(unshared);
    }
    drop(cones);

    // Those that save most for their memory come first.
    groups.sort_by_key(|group| std::cmp::Reverse(16 * group.saving / (group.least + 1)));
    groups.retain(|group| room.checked_sub(group.cone.size()).map(|left| room = left).is_some());
    groups.iter_mut().for_each(|group| group.stems.sort_unstable());
    // Neighbours in this order read the same planes.
    groups.sort_by_key(|group| (tile.ops[group.stems[0] as usize].horizon, group.stems[0]));
    let compile = |compiler: &mut Compiler, group: Group| compiler.compile(&group.stems);
    groups.into_par_iter().map_init(|| Compiler::new(tile), compile).flatten_iter().collect()
}

/// The work of sweeping one row through a cone, in which about every second operation is a step.
fn sweep_work(cone: Sketch) -> u64 {
    (cone.size() / 2 + 2 * STEMS as u64) * STEP_WORK
}

/// Brings the stems that are most like the first to the front, and makes them a group if it pays.
fn gather(stems: &mut [Stem], cones: &[Sketch]) -> Option<Group> {
    let count = stems.len().min(STEMS);
    let mut cone = cones[stems[0].op as usize];
    for next in 1..count {
        let nearest =
            (next..stems.len()).min_by_key(|&at| cone.distance(&cones[stems[at].op as usize]))?;
        stems[next..=nearest].rotate_right(1);
        cone = cone.union(cones[stems[next].op as usize]);
    }
    let work: u64 = stems[..count].iter().map(|stem| stem.work).sum();
    let stems = stems[..count].iter().map(|stem| stem.op).collect();
    Some(Group { stems, cone, least: cone.size(), saving: work.checked_sub(sweep_work(cone))? })
}

impl Group {
    /// Takes in `other` if their cones are nearly the same, or else gives it back.
    fn share(&mut self, other: Self) -> Option<Self> {
        let (cone, least) = (self.cone.union(other.cone), self.least.min(other.least));
        if cone.size() > least + least / SLACK {
            return Some(other);
        }
        self.stems.extend(other.stems);
        (self.cone, self.least, self.saving) = (cone, least, self.saving + other.saving);
        None
    }
}
