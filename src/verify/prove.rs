//! Decides whether any miter (a node that is 1 where two values differ) can be 1. Cheap methods
//! come first, and the limits rise in rounds.

use super::classes::{Classes, Patterns, Witness};
use super::exhaust::Region;
use super::sweep::sweep;
use crate::Monitor;
use crate::logic::sat::{Answer, Solver};
use crate::logic::{Aig, Edge};

/// The operations on words that exhaustive simulation may take before the solver is tried: about a
/// second.
const EXHAUSTIVE_WORK: u64 = 1 << 31;
/// After the solver's first round, exhaustive simulation may take this many for each conflict of
/// the effort.
const WORK_PER_CONFLICT: u64 = 1 << 16;
/// Conflicts for one pair of inner nodes in the first round.
const PAIR_CONFLICTS: u64 = 300;
/// Asking about the miters directly may take this many times as much.
const DIRECT_SHARE: u64 = 10;
/// How both limits grow from round to round.
const GROWTH: u64 = 8;

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every miter is always 0.
    Zero,
    One(Witness),
    /// The positions of the miters that are not decided.
    Open(Vec<usize>),
}

/// The verdict, and the conflicts that it took.
pub fn prove(aig: Aig, miters: Vec<Edge>, effort: u64, monitor: &Monitor) -> (Verdict, u64) {
    Problem::new(aig, miters, effort, monitor).decide(EXHAUSTIVE_WORK)
}

pub struct Problem {
    aig: Aig,
    /// The miters that are still open, and where each was in the first list.
    pub miters: Vec<Edge>,
    positions: Vec<usize>,
    /// The conflicts that are left.
    effort: u64,
    monitor: Monitor,
}

impl Problem {
    pub fn new(aig: Aig, miters: Vec<Edge>, effort: u64, monitor: &Monitor) -> Self {
        let positions = (0..miters.len()).collect();
        Self { aig, miters, positions, effort, monitor: monitor.clone() }
    }

    /// As [`prove`].
    pub fn decide(mut self, exhaustive_work: u64) -> (Verdict, u64) {
        let effort = self.effort;
        let verdict = match self.solve(exhaustive_work) {
            Err(witness) => Verdict::One(witness),
            Ok(()) if self.miters.is_empty() => Verdict::Zero,
            Ok(()) => Verdict::Open(self.positions),
        };
        (verdict, effort - self.effort)
    }

    /// Closes as many miters as the effort allows.
    pub fn solve(&mut self, exhaustive_work: u64) -> Result<(), Witness> {
        let late_work = self.effort.saturating_mul(WORK_PER_CONFLICT);
        let mut patterns = Patterns::default();
        self.tidy();
        Classes::new(&self.aig, &self.miters, &mut patterns)?;
        self.exhaust(exhaustive_work)?;
        let mut limit = PAIR_CONFLICTS;
        while !self.miters.is_empty() && self.effort > 0 && !self.monitor.is_cancelled() {
            self.ask_directly(limit.saturating_mul(DIRECT_SHARE))?;
            let Self { aig, miters, effort, monitor, .. } = self;
            let classes = Classes::new(aig, miters, &mut patterns)?;
            (*aig, *miters) = sweep(aig, miters, classes, &mut patterns, limit, effort, monitor)?;
            self.tidy();
            if limit == PAIR_CONFLICTS {
                self.exhaust(late_work)?;
            }
            limit = limit.saturating_mul(GROWTH);
        }
        Ok(())
    }

    /// Drops the miters that are proved, and the logic that only they needed.
    fn tidy(&mut self) {
        let all = self.positions.iter().copied().zip(self.miters.iter().copied());
        (self.positions, self.miters) = all.filter(|&(_, miter)| miter != Edge::ZERO).unzip();
        self.aig = self.aig.pruned(&mut self.miters);
    }

    /// Tries every state of all miters together, or else of each one that has few inputs.
    fn exhaust(&mut self, mut budget: u64) -> Result<(), Witness> {
        let total = budget;
        for (size, limit) in [(self.miters.len().max(1), total), (1, total / 8)] {
            for group in self.miters.chunks_mut(size) {
                if let Some(region) = Region::cone(&self.aig, group, limit, &mut budget) {
                    region.satisfy(&self.aig, &self.monitor).map_or(Ok(()), Err)?;
                    if self.monitor.is_cancelled() {
                        return Ok(());
                    }
                    group.fill(Edge::ZERO);
                }
            }
            self.tidy();
        }
        Ok(())
    }

    /// Asks the solver about each miter without sweeping, until one is undecided. That suits
    /// two-level logic, which has few inner nodes to merge.
    fn ask_directly(&mut self, limit: u64) -> Result<(), Witness> {
        let mut solver = Solver::stopped_by(&self.monitor);
        for miter in &mut self.miters {
            match solver.ask(&self.aig, &[*miter], limit, &mut self.effort) {
                Answer::Impossible => *miter = Edge::ZERO,
                Answer::Unknown => break,
                Answer::Possible(model) => {
                    let mut state = vec![false; self.aig.inputs()];
                    model.iter().for_each(|&(input, value)| state[input] = value);
                    return Err(state);
                }
            }
        }
        self.tidy();
        Ok(())
    }
}
