//! A component of a design, which can be solved alone: its dominators and its variable order.

use crate::logic::Edge;
use crate::sim::lists::Lists;

/// The parent, among dominators, of an operation with no path to an observation point.
const UNOBSERVED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// A source, with the bits of its probability of being 1. With 0 or 1 it is a constant.
    Source(u64),
    Copy([Edge; 1]),
    And([Edge; 2]),
    Xor([Edge; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Op {
    pub code: Code,
    pub endpoint: bool,
    pub site: bool,
}

impl Op {
    pub fn operands(&self) -> &[Edge] {
        match &self.code {
            Code::Source(_) => &[],
            Code::Copy(operand) => operand,
            Code::And(operands) | Code::Xor(operands) => operands,
        }
    }
}

/// The paths from the operations of a component, which are in topological order, to its observation
/// points.
pub struct Paths {
    /// The operations that read each one on the way to an observation point.
    pub readers: Lists,
    /// The nearest operation on all paths from each one; if there is none, one past the last.
    pub dominators: Vec<u32>,
    /// For each operation, those that it immediately dominates and that are a site or dominate one.
    pub dominated: Lists,
}

impl Paths {
    /// Dominators are found as by Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm",
    /// 2001. That can take quadratic time, so `spend` is told of the steps and may end it.
    pub fn of(ops: &[Op], mut spend: impl FnMut(u64) -> Option<()>) -> Option<Self> {
        let exit = ops.len() as u32;
        let mut dominators: Vec<u32> =
            ops.iter().map(|op| if op.endpoint { exit } else { UNOBSERVED }).collect();
        let mut pins = Vec::new();
        for (at, op) in ops.iter().enumerate().rev() {
            if dominators[at] == UNOBSERVED {
                continue;
            }
            for operand in op.operands().iter().map(|edge| edge.index()) {
                pins.push((operand, at as u32));
                let (mut near, mut far, mut climbed) = (at as u32, dominators[operand], 0);
                while near != far && far < exit {
                    near = dominators[near as usize];
                    (near, far, climbed) = (near.min(far), near.max(far), climbed + 1);
                }
                dominators[operand] = if far == UNOBSERVED { near } else { far };
                spend(climbed / 8)?;
            }
        }
        let mut wanted: Vec<bool> = ops.iter().map(|op| op.site).chain([true]).collect();
        let mut children = Vec::new();
        for (at, &dominator) in (0..).zip(&dominators) {
            if wanted[at as usize] && dominator != UNOBSERVED {
                wanted[dominator as usize] = true;
                children.push((dominator as usize, at));
            }
        }
        Some(Self {
            readers: Lists::group(ops.len(), pins.iter().copied()),
            dominators,
            dominated: Lists::group(ops.len() + 1, children.iter().copied()),
        })
    }
}

/// The sources in an order for the diagrams: as a walk from the deepest operations meets them.
/// One that a later walk finds goes right after the last source that this walk met, which keeps
/// the bits of two words side by side (Fujii, Ootomo and Hori, "Interleaving Based Variable
/// Ordering Methods for Ordered Binary Decision Diagrams", 1993).
pub fn source_order(ops: &[Op]) -> Vec<usize> {
    let mut depths = vec![0u32; ops.len()];
    for (at, op) in ops.iter().enumerate() {
        depths[at] = op.operands().iter().map(|w| depths[w.index()] + 1).max().unwrap_or(0);
    }
    let mut starts: Vec<usize> = (0..ops.len()).collect();
    starts.sort_by_key(|&at| std::cmp::Reverse(depths[at]));
    // A linked list of sources, which starts and ends at `head`.
    let head = ops.len();
    let mut next = vec![head; ops.len() + 1];
    // For each operation that was walked, its start and the last source met by then.
    let mut walked: Vec<Option<(usize, usize)>> = vec![None; ops.len()];
    let mut pending = Vec::new();
    for start in starts {
        let mut last = head;
        pending.push((start, false));
        while let Some((at, leaving)) = pending.pop() {
            match walked[at] {
                Some((walk, source)) if walk != start => last = source,
                Some(_) => {}
                None if leaving => walked[at] = Some((start, last)),
                None if ops[at].operands().is_empty() => {
                    next[at] = std::mem::replace(&mut next[last], at);
                    (last, walked[at]) = (at, Some((start, at)));
                }
                None => {
                    pending.push((at, true));
                    let first = pending.len();
                    pending.extend(ops[at].operands().iter().map(|edge| (edge.index(), false)));
                    pending[first..].sort_by_key(|&(operand, _)| depths[operand]);
                }
            }
        }
    }
    let sources = std::iter::successors(Some(next[head]), |&source| Some(next[source]));
    sources.take_while(|&source| source != head).collect()
}
