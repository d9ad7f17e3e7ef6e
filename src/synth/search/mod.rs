//! Searches for the least sensitive netlist of each form, basis and fan-in limit.
//!
//! A netlist is a forest: each product and each sum is a tree of gates. A *recipe* fixes the
//! polarity of each output and what the trees share. Given a recipe, the trees are independent, and
//! each is solved on its own. No single tree can tell what sharing costs, so recipes are compared
//! by fault simulation of their netlists. Annealing the gates themselves would need a simulation
//! for every move, which allows only a few hundred moves on thousands of gates.
//!
//! - `lane` is a hill climb over the recipes of one form and basis, and `recipe` has its moves.
//! - `terms` turns the sums into a graph of wide conjunctions, and `groups` finds their common parts.
//! - `sample` simulates that graph for the probabilities that price a gate. `guide` supplies vectors
//!   of the user's workload for it.
//! - `plan` chooses a method for each tree: `exact` (dynamic programming) or `huffman`. `tree` has
//!   the types and the cost of a gate that both use.
//! - `emit` turns the trees into gates, and `score` measures the netlist.
//!
//! Limits are searched in rising order, and nothing at one depends on those above it. Effort is
//! counted in units of work, so that results are the same on every machine. A unit takes about 1
//! ns.

mod emit;
mod exact;
mod groups;
mod guide;
mod huffman;
mod lane;
mod plan;
mod recipe;
mod sample;
mod score;
mod terms;
#[cfg(test)]
mod tests;
mod tree;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

pub use self::guide::WorkloadVectors;
use self::lane::Lane;
pub use self::score::Scorer;
pub use self::terms::OutputSum;
pub use self::tree::Rules;
use super::function::Logic;
use crate::Monitor;

/// The work at each limit for every lane.
const FIRST_WORK: usize = 12_000_000;
/// The work at each limit for the best and the second best lane, once all have had their first.
const LEADERS_WORK: [usize; 2] = [150_000_000, 50_000_000];

/// The best netlist of one lane at one limit.
pub struct Built {
    pub lane: usize,
    pub limit: usize,
    /// Its place among the distinct netlists.
    pub netlist: usize,
    /// The outputs that are built from the products of their complement.
    pub inverted_outputs: usize,
}

/// Searches each lane, given by the versions of each output and its rules, at every limit from
/// 2 up to that of its rules. A limit gives a netlist only if that beats those below it.
/// `progress` is told of each limit that is done. Once `monitor` is cancelled, it ends early.
pub fn search(
    lanes: &[(&[Vec<OutputSum>], Rules)],
    scorer: Scorer,
    effort: f64,
    monitor: &Monitor,
    progress: &dyn Fn(usize),
) -> (Vec<Built>, IndexSet<Logic, FxBuildHasher>) {
    let highest = lanes.iter().map(|(_, rules)| rules.limit).max().unwrap_or(0);
    let lane =
        |&(versions, rules): &(_, Rules)| Lane::new(versions, Rules { limit: 2, ..rules }, scorer);
    let mut lanes: Vec<(usize, Lane)> = lanes.par_iter().map(lane).enumerate().collect();
    let budget = |work: usize| (effort * work as f64) as usize;
    let (mut built, mut records) = (Vec::new(), vec![None; lanes.len()]);
    let mut netlists = IndexSet::default();
    for limit in (2..=highest).take_while(|_| !monitor.is_cancelled()) {
        lanes.retain(|(_, lane)| lane.can_fill(limit));
        lanes.par_iter_mut().with_max_len(1).for_each(|(_, lane)| {
            lane.start(limit);
            lane.climb(budget(FIRST_WORK), monitor);
        });
        let total = |lane: &Lane| lane.best.as_ref().map_or(f64::INFINITY, |best| best.score.total);
        lanes.sort_by(|a, b| total(&a.1).total_cmp(&total(&b.1)).then(a.0.cmp(&b.0)));
        let leaders = lanes.par_iter_mut().zip(LEADERS_WORK);
        leaders.for_each(|((_, lane), work)| lane.climb(budget(work), monitor));
        for (index, lane) in &mut lanes {
            let record = &mut records[*index];
            let Some(found) = lane.best.take_if(|found| record.is_none_or(|r| found.score < r))
            else {
                continue;
            };
            *record = Some(found.score);
            let inverted_outputs = lane.inverted_outputs(&found);
            let netlist = netlists.insert_full(found.logic).0;
            built.push(Built { lane: *index, limit, netlist, inverted_outputs });
        }
        progress(limit);
    }
    (built, netlists)
}

/// The least bound on the depth that one of `lanes` can meet at its limit.
pub fn least_depth(lanes: &[(&[Vec<OutputSum>], Rules)], scorer: Scorer) -> usize {
    let meets = |&(versions, rules): &(_, Rules), depth| {
        let mut lane = Lane::new(versions, Rules { max_depth: Some(depth), ..rules }, scorer);
        lane.start(rules.limit);
        lane.best.is_some()
    };
    (0..usize::MAX)
        .find(|&depth| lanes.par_iter().any(|lane| meets(lane, depth)))
        .expect("trees without a bound have some depth")
}
