//! Answers a [`CountRequest`] with exact probabilities, from binary decision diagrams (BDDs).
//!
//! `split` cuts a design into *components* that share only sources which are no fault sites.
//! `component` finds the dominators and a variable order for one, and `solve` builds its diagrams.
//! Equal components are solved once, and threads take whole components. No component's work depends
//! on another's, so whether all fit the [`Budget`] does not depend on the threads either.

mod component;
mod solve;
mod split;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use rayon::prelude::*;

use self::solve::{Probabilities, solve};
use self::split::Split;
use super::lower::{Lowered, lower};
use super::{CountRequest, Stimulus};
use crate::Monitor;
use crate::logic::bdd::DEEPEST;
use crate::logic::{Edge, Step};
use crate::netlist::{Leaders, Netlist, NodeId};

/// Threads beyond the second are left idle rather than hold more nodes than this, about 4 GiB.
const TOTAL_NODES: usize = 1 << 26;

/// Why a request has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Budget,
    /// An operation would descend through more than [`DEEPEST`] sources.
    Depth,
    /// A source that matters is recorded or is a copy, and so is not an independent random source.
    Dependence,
}

/// What the diagrams may take. One budget can serve several questions.
pub struct Budget<'a> {
    /// The most that one component may hold at a time.
    nodes: usize,
    /// The most for all components together.
    steps: u64,
    spent: AtomicU64,
    /// Is told of the steps spent, and of those allowed.
    progress: &'a (dyn Fn(u64, u64) + Sync),
    monitor: Monitor,
}

impl<'a> Budget<'a> {
    pub fn new(nodes: usize, steps: u64, progress: &'a (dyn Fn(u64, u64) + Sync)) -> Self {
        Self { nodes, steps, spent: AtomicU64::new(0), progress, monitor: Monitor::default() }
    }

    /// Makes the budget run out once `monitor` is cancelled. After an [`Obstacle`], the caller must
    /// therefore check the monitor first.
    pub fn stopped_by(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    fn spend(&self, steps: u64) -> Option<()> {
        let spent = self.spent.fetch_add(steps, Ordering::Relaxed) + steps;
        (spent <= self.steps && !self.monitor.is_cancelled())
            .then(|| (self.progress)(spent, self.steps))
    }
}

/// For each site and then each watched node, the probabilities that it is 1, that its fault is
/// observed, and that both hold; a watched node has only the first.
pub fn probabilities(
    netlist: &Netlist,
    request: &CountRequest,
    stimulus: &Stimulus,
    budget: &Budget,
) -> Result<Vec<[f64; 3]>, Obstacle> {
    let lowered = sharing_sources(lower(netlist, request), &stimulus.copies);
    let split = Split::of(&lowered, request, |source| signal_probability(stimulus, source));
    let split = split.ok_or(Obstacle::Dependence)?;
    let solved = solve_all(&split, budget)?;
    let row = |node: NodeId| {
        let edge = lowered.edges[node.index()];
        let (component, at) = split.places[edge.index()];
        let Probabilities { value, observed, observed_one } =
            solved[component as usize][at as usize];
        if edge.inverted() {
            [value[0], observed, observed - observed_one]
        } else {
            [value[1], observed, observed_one]
        }
    };
    let watched = request.watched.iter().map(|&node| [row(node)[0], 0.0, 0.0]);
    Ok(request.sites.iter().map(|site| row(site.node)).chain(watched).collect())
}

/// Gives each group of copies one new source, which all of them read. So each stays a site of its own.
fn sharing_sources(mut lowered: Lowered, copies: &Leaders) -> Lowered {
    let leaders = BTreeSet::from_iter(copies.values().map(|leader| leader.0));
    let leaders = Vec::from_iter(leaders);
    if leaders.is_empty() {
        return lowered;
    }
    let moved = |edge: Edge| Edge::new(edge.index() + leaders.len(), edge.inverted());
    let steps = lowered.steps.iter().map(|&step| match step {
        Step::Zero => step,
        Step::Source(node) => {
            let (leader, inverts) = copies.get(&node).copied().unwrap_or((node, false));
            leaders.binary_search(&leader).map_or(step, |at| Step::Copy([Edge::new(at, inverts)]))
        }
        Step::Copy(operand) => Step::Copy(operand.map(moved)),
        Step::And(operands) => Step::And(operands.map(moved)),
        Step::Xor(operands) => Step::Xor(operands.map(moved)),
    });
    lowered.steps = leaders.iter().copied().map(Step::Source).chain(steps).collect();
    lowered.edges.iter_mut().for_each(|edge| *edge = moved(*edge));
    lowered
}

/// The probability that `source` is 1, unless its values are recorded.
fn signal_probability(stimulus: &Stimulus, source: NodeId) -> Option<f64> {
    let held = stimulus.held.get(&source).map(|&value| f64::from(value));
    let recorded = stimulus.recording.as_ref().and_then(|recording| recording.column(source));
    held.or(stimulus.biased.get(&source).copied()).or(recorded.is_none().then_some(0.5))
}

fn solve_all(split: &Split, budget: &Budget) -> Result<Vec<Vec<Probabilities>>, Obstacle> {
    let solved = vec![OnceLock::new(); split.components.len()];
    let solve_one = |component: usize| {
        let mut told = 0;
        let proceed = |steps| budget.spend(steps - std::mem::replace(&mut told, steps));
        let figures = solve(&split.components[component], budget.nodes, budget.steps, proceed)?;
        solved[component].get_or_init(|| figures);
        Ok(())
    };
    let mut largest_first: Vec<usize> = (0..split.components.len()).collect();
    largest_first.sort_by_key(|&component| Reverse(split.components[component].len()));
    // Components that may prove too deep are solved in turn, so that no race decides which limit is
    // reported.
    let sources =
        |component: usize| split.components[component].iter().filter(|op| op.operands().is_empty());
    let (wide, narrow): (Vec<_>, Vec<_>) = largest_first
        .into_iter()
        .partition(|&component| sources(component).count() > DEEPEST as usize);
    wide.into_iter().try_for_each(solve_one)?;

    let next = AtomicUsize::new(0);
    let threads = rayon::current_num_threads().min((TOTAL_NODES / budget.nodes).max(2));
    (0..threads).into_par_iter().with_max_len(1).for_each(|_| {
        while let Some(&component) = narrow.get(next.fetch_add(1, Ordering::Relaxed)) {
            if solve_one(component).is_err() {
                // This stops the other threads.
                budget.spend(budget.steps + 1);
                return;
            }
        }
    });
    solved.into_iter().map(|component| component.into_inner().ok_or(Obstacle::Budget)).collect()
}
