//! SAT sweeping: rebuilds a graph from its inputs on, merging the nodes that prove equal.
//!
//! Two versions of a circuit share most of their inner functions. Merging them in order keeps each
//! question local, where one question about the outputs would be hopeless (Kuehlmann, Paruthi,
//! Krohm and Ganai, 2002; Mishchenko, Chatterjee, Brayton and Eén, 2006).

use super::classes::{Classes, Patterns, Witness};
use super::exhaust::equal_nearby;
use crate::Monitor;
use crate::logic::sat::{Answer, Solver};
use crate::logic::{Aig, Edge};

/// The merged graph, and `miters` in it. Each question may take `limit` conflicts.
pub fn sweep(
    aig: &Aig,
    miters: &[Edge],
    mut classes: Classes,
    patterns: &mut Patterns,
    limit: u64,
    effort: &mut u64,
    monitor: &Monitor,
) -> Result<(Aig, Vec<Edge>), Witness> {
    let mut merged = Aig::new(aig.inputs());
    let mut solver = Solver::stopped_by(monitor);
    let mut images: Vec<Edge> = (0..aig.nodes()).map(Edge::to).collect();
    // For each node of the merged graph, the edge that took its place.
    let mut replacements: Vec<Edge> = Vec::new();
    for (node, [a, b]) in aig.ands() {
        let own = merged.both(a.through(&images), b.through(&images));
        replacements.extend((replacements.len()..merged.nodes()).map(Edge::to));
        let own = own.through(&replacements);
        images[node] = own;
        while let Some(other) = classes.candidate(node).map(|leader| leader.through(&images))
            && other != own
            && !monitor.is_cancelled()
        {
            match differ(&merged, &mut solver, own, other, limit, effort) {
                Answer::Possible(model) => classes.learn(&model, patterns)?,
                Answer::Unknown => break,
                Answer::Impossible => {
                    images[node] = other;
                    if own.index() > other.index() {
                        replacements[own.index()] = other.inverted_if(own.inverted());
                    }
                    break;
                }
            }
        }
    }
    Ok((merged, miters.iter().map(|miter| miter.through(&images)).collect()))
}

fn differ(
    aig: &Aig,
    solver: &mut Solver,
    a: Edge,
    b: Edge,
    limit: u64,
    effort: &mut u64,
) -> Answer {
    if equal_nearby(aig, a, b) {
        return Answer::Impossible;
    }
    for edges in [[a, !b], [!a, b]].iter().filter(|edges| !edges.contains(&Edge::ZERO)) {
        match solver.ask(aig, edges, limit, effort) {
            Answer::Impossible => {}
            answer => return answer,
        }
    }
    Answer::Impossible
}
