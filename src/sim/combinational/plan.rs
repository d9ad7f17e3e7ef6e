//! Chooses the stems to sweep and puts those with similar cones together.
//!
//! The plan changes the work of a run and none of its counts.

use rayon::prelude::*;

use super::cone::Compiler;
use super::sketch::Sketch;
use super::survey::{Stem, survey};
use super::sweep::{CALL_TICKS, Sweep, TICKS};
use super::tile::Tile;
use crate::sim::Vectors;

/// A stem is grouped with some of this many stems that follow it in the order of their sketches.
const NEIGHBOURS: usize = 128;
/// To fetch a cone's sides, and a share of compiling it, cost as much as this many of its stems.
const SETUP_STEMS: u64 = 3;
/// A tile with fewer stems gets no sweeps, which would take longer to compile than they save.
const FEWEST_STEMS: usize = 16;

/// Stems that share the code of one sweep.
struct Group {
    stems: Vec<u32>,
    cone: Sketch,
    /// The ticks that following them by events would take.
    by_events: u64,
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
    let cone = |stem: &Stem| cones[stem.op as usize];
    let mut stems = survey(tile, rows, vectors(), &|op| 3 * fair_ticks(cones[op]) / TICKS);
    stems.retain(|stem| stem.work * TICKS > fair_ticks(cone(stem)));
    stems.par_sort_unstable_by_key(|stem| (cone(stem), stem.op));

    let (mut groups, mut rest) = (Vec::new(), &mut stems[..]);
    while !rest.is_empty() {
        let group = gather(rest, &cones);
        rest = &mut rest[group.stems.len()..];
        groups.extend((group.saving() > 0).then_some(group));
    }
    drop(cones);

    // Those that save most for their memory come first.
    groups.sort_by_cached_key(|group| std::cmp::Reverse(group.saving() / (group.cone.size() + 1)));
    groups.retain(|group| room.checked_sub(group.cone.size()).map(|left| room = left).is_some());
    groups.iter_mut().for_each(|group| group.stems.sort_unstable());
    // Neighbours in this order read the same planes.
    groups.sort_by_key(|group| (tile.ops[group.stems[0] as usize].horizon, group.stems[0]));
    let compile = |compiler: &mut Compiler, group: Group| compiler.compile(&group.stems);
    groups.into_par_iter().map_init(|| Compiler::new(tile), compile).collect()
}

/// The ticks of sweeping one row through `cone` for so many stems. Each adds an operation.
fn ticks(cone: Sketch, stems: usize) -> u64 {
    let stems = stems as u64;
    cone.size() * SETUP_STEMS + (cone.size() + stems + CALL_TICKS) * stems
}

/// What a stem with this cone should add to a sweep at most.
fn fair_ticks(cone: Sketch) -> u64 {
    2 * (cone.size() + CALL_TICKS)
}

/// Brings the stems that are most like the first to the front, for as long as they gain by joining it.
fn gather(stems: &mut [Stem], cones: &[Sketch]) -> Group {
    let of = |stem: &Stem| cones[stem.op as usize];
    let (mut cone, mut count) = (of(&stems[0]), 1);
    while let Some(nearest) =
        (count..stems.len()).take(NEIGHBOURS).min_by_key(|&at| cone.distance(&of(&stems[at])))
    {
        let wider = cone.union(of(&stems[nearest]));
        // A small group has yet to pay for its setup, so it is less choosy.
        let leeway = cone.size() * SETUP_STEMS / (count * count) as u64;
        if ticks(wider, count + 1) - ticks(cone, count) > fair_ticks(of(&stems[nearest])) + leeway {
            break;
        }
        stems[count..=nearest].rotate_right(1);
        (cone, count) = (wider, count + 1);
    }
    let by_events = stems[..count].iter().map(|stem| stem.work * TICKS).sum();
    Group { stems: stems[..count].iter().map(|stem| stem.op).collect(), cone, by_events }
}

impl Group {
    fn saving(&self) -> u64 {
        self.by_events.saturating_sub(ticks(self.cone, self.stems.len()))
    }
}
