//! Finds the fanout-free regions, and the order in which to store and visit them.
//!
//! The order decides how soon a fault is observed. Regions are laid out depth first from the
//! observation points, shallowest first, so a fault tries its nearest observation point before it
//! spreads: in a multiplier it runs down its own column. Level order would advance the whole cone
//! together.

use bitvec::vec::BitVec;

use super::lists::Lists;
use crate::logic::Step;

/// How a step's value reaches the observation points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It has no path to an observation point.
    Unobserved,
    Endpoint,
    /// Only one pin reads it on the way there, so it lies inside that reader's fanout-free region.
    Inner,
    /// Several pins read it: it is a fanout stem.
    Stem,
}

pub struct Layout {
    pub fates: Vec<Fate>,
    /// For each step, the last step of its region.
    pub roots: Vec<u32>,
    /// The steps in a topological order in which each region is contiguous.
    pub order: Vec<u32>,
}

pub fn layout(steps: &[Step], endpoints: &[usize]) -> Layout {
    let mut fates = vec![Fate::Unobserved; steps.len()];
    endpoints.iter().for_each(|&step| fates[step] = Fate::Endpoint);
    let mut roots: Vec<u32> = (0..steps.len() as u32).collect();
    for step in (0..steps.len()).rev() {
        if fates[step] == Fate::Unobserved {
            continue;
        }
        for operand in steps[step].operands().iter().map(|edge| edge.index()) {
            (fates[operand], roots[operand]) = match fates[operand] {
                Fate::Unobserved => (Fate::Inner, roots[step]),
                Fate::Inner | Fate::Stem => (Fate::Stem, operand as u32),
                Fate::Endpoint => continue,
            };
        }
    }
    let order = depth_first(steps, &roots, endpoints);
    Layout { fates, roots, order }
}

fn depth_first(steps: &[Step], roots: &[u32], endpoints: &[usize]) -> Vec<u32> {
    let mut levels = vec![0u32; steps.len()];
    for (index, step) in steps.iter().enumerate() {
        levels[index] = step.operands().iter().map(|w| levels[w.index()] + 1).max().unwrap_or(0);
    }
    let members = Lists::group(steps.len(), roots.iter().map(|&root| root as usize).zip(0..));
    let mut starts = endpoints.to_vec();
    starts.sort_by_key(|&step| levels[step]);

    let mut order = Vec::with_capacity(steps.len());
    let mut entered: BitVec = BitVec::repeat(false, steps.len());
    // A root is pushed once to enter its region, and again to emit it.
    let mut stack = Vec::new();
    for start in starts.into_iter().chain(roots.iter().map(|&root| root as usize)) {
        stack.push((start, false));
        while let Some((root, emit)) = stack.pop() {
            if emit {
                order.extend(members.get(root));
            } else if !entered.replace(root, true) {
                stack.push((root, true));
                let first = stack.len();
                let operands = members.get(root).iter().flat_map(|&m| steps[m as usize].operands());
                let feeding = operands.map(|edge| roots[edge.index()] as usize);
                stack.extend(feeding.filter(|&other| !entered[other]).map(|other| (other, false)));
                stack[first..].sort_by_key(|&(other, _)| levels[other]);
            }
        }
    }
    order
}
