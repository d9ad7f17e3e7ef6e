//! Proves that two netlists, cut at their registers, compute the same functions.
//!
//! Both go into one and-inverter graph, with a miter for each pair of endpoints: a node that is 1
//! where they differ. `prove` shows each miter to be 0, or finds a state in which one is not. That
//! state is then run through the netlists themselves, so a counterexample does not rest on the graph.

pub mod aig;
mod boxes;
mod cases;
mod classes;
mod copies;
mod exhaust;
mod flip;
mod pairing;
mod probe;
mod prove;
pub mod result;
pub mod solver;
mod summary;
mod sweep;
#[cfg(test)]
mod tests;
mod upsets;

use rustc_hash::FxHashMap;

use crate::logic::{Algebra, Words};
use crate::netlist::Direction;
use crate::{Error, ErrorKind, Netlist, Result};
use aig::Aig;
pub use copies::Copies;
pub use flip::{Flip, flip};
use pairing::Pairing;
use prove::Verdict;
use result::{Assignment, Counterexample, Difference, Endpoint};
pub use result::{Matching, Outcome, Verification};
pub use upsets::*;

/// The conflicts that a proof may take unless the user says otherwise.
pub const EFFORT: u64 = 1_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    pub matching: Matching,
    /// The conflicts that the SAT solver may spend in all.
    pub effort: u64,
    /// For each side, a netlist with its input and output bits in the same order, whose outputs
    /// are 1 where the value of that side's output is free.
    pub dont_cares: [Option<&'a Netlist>; 2],
    /// Whether all proved copies of a register are one, and not only the marked ones.
    pub merge_copies: bool,
    /// Whether registers may start at different values.
    pub ignore_start: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            matching: Matching::Name,
            effort: EFFORT,
            dont_cares: [None; 2],
            merge_copies: false,
            ignore_start: false,
        }
    }
}

/// Compares `a` with `b`, with the proved copies of a register taken as one.
///
/// It is an error if their ports or registers cannot be paired, or if one has no known logic.
pub fn verify(a: &Netlist, b: &Netlist, options: &Options) -> Result<Verification> {
    a.require_logic().and(b.require_logic())?;
    let copies = [a, b].map(|netlist| Copies::of(netlist, options.merge_copies));
    let merged = Copies::merged_alike(&copies);
    let is_even = |[a, b]: [&Netlist; 2]| a.registers.len() == b.registers.len();
    let merged = merged.each_ref().map(|netlist| &**netlist);
    // A format may have lost the marks of one side, whose copies then pair off one by one.
    if !options.merge_copies && is_even([a, b]) && !is_even(merged) {
        return verify_paired([a, b], options);
    }
    let remarks = |remark: fn(&Copies) -> Option<String>| {
        let sides = copies.iter().zip(pairing::SIDES);
        sides.filter_map(move |(copies, side)| Some(format!("in {side}, {}", remark(copies)?)))
    };
    let mut verification = verify_paired(merged, options).map_err(|error| {
        let advice = |copies: &Copies| copies.warning().or_else(|| copies.advice("--merge-copies"));
        let advice = remarks(if options.merge_copies { |copies| copies.warning() } else { advice });
        Error::new(
            ErrorKind::Options,
            error.cause(),
            advice.fold(error.remedy().to_owned(), |all, next| all + "\n" + &next),
        )
    })?;
    verification.notes.extend(remarks(|copies| copies.note()));
    Ok(verification)
}

fn verify_paired(netlists: [&Netlist; 2], options: &Options) -> Result<Verification> {
    let pairing = Pairing::new(netlists, options)?;
    let mut aig = Aig::new(pairing.sources().count());
    let sources: Vec<_> = (0..aig.inputs()).map(Aig::input).collect();
    let compared = compare(&pairing, options, &mut aig, &sources);
    let miters = compared.iter().map(|point| point.differs).collect();
    let (verdict, conflicts) = prove::prove(aig, miters, options.effort);
    let outcome = match verdict {
        Verdict::Zero => Outcome::Proved,
        Verdict::One(state) => {
            Outcome::Refuted { counterexample: replay(&pairing, options, &state) }
        }
        Verdict::Open(open) => Outcome::Undecided {
            undecided: open.into_iter().map(|index| pairing.points[index].0.clone()).collect(),
        },
    };
    Ok(Verification {
        outcome,
        inputs: pairing.inputs.len(),
        outputs: pairing.outputs,
        registers: pairing.registers.len(),
        conflicts,
        notes: pairing.notes,
    })
}

struct Compared<V> {
    values: [V; 2],
    /// The values differ, and neither is free.
    differs: V,
}

/// Evaluates each pair of endpoints, given the values of [`Pairing::sources`].
fn compare<A: Algebra>(
    pairing: &Pairing,
    options: &Options,
    algebra: &mut A,
    sources: &[A::Value],
) -> Vec<Compared<A::Value>> {
    let zero = algebra.zero();
    let sides = [0, 1].map(|side| {
        let netlist = pairing.netlists[side];
        let given = pairing.sources().zip(sources);
        let given: FxHashMap<_, _> = given.filter_map(|((_, n), v)| Some((n[side]?, v))).collect();
        // An input without a partner reaches nothing that is compared.
        let values =
            netlist.evaluate(algebra, |node| given.get(&node).map_or(&zero, |v| v).clone());
        let free = options.dont_cares[side].map_or(Vec::new(), |dont_cares| {
            let inputs =
                dont_cares.port_bits(Direction::Input).zip(netlist.port_bits(Direction::Input));
            let inputs: FxHashMap<_, _> = inputs.map(|(own, theirs)| (own.1, theirs.1)).collect();
            let free = dont_cares.evaluate(algebra, |node| values[inputs[&node].index()].clone());
            dont_cares.port_bits(Direction::Output).map(|(_, n)| free[n.index()].clone()).collect()
        });
        (values, free)
    });
    let clock = pairing.clock.map(|(side, node)| &sides[side].0[node.index()]);
    let point = |(_, probes): &(Endpoint, [probe::Probe; 2])| {
        let values =
            [0, 1].map(|side| probes[side].value_with_clock(algebra, &sides[side].0, clock));
        let mut differs = algebra.xor(&values);
        for (probe, (_, free)) in probes.iter().zip(&sides) {
            if let Some(free) = probe.output().and_then(|index| free.get(index)) {
                let cared = algebra.not(free.clone());
                differs = algebra.and(&[differs, cared]);
            }
        }
        Compared { values, differs }
    };
    pairing.points.iter().map(point).collect()
}

/// Simulates both netlists in `state`.
fn replay(pairing: &Pairing, options: &Options, state: &[bool]) -> Counterexample {
    let words: Vec<u64> = state.iter().map(|&value| value.into()).collect();
    let compared = pairing.points.iter().zip(compare(pairing, options, &mut Words, &words));
    let differences =
        compared.filter(|(_, point)| point.differs & 1 == 1).map(|((endpoint, _), point)| {
            let [a, b] = point.values.map(|word| word as u8 & 1);
            Difference { endpoint: endpoint.clone(), a, b }
        });
    let differences: Vec<Difference> = differences.collect();
    assert!(!differences.is_empty(), "simulation confirms every counterexample");
    let sources = pairing.sources().zip(state);
    let mut inputs: Vec<Assignment> = sources
        .map(|((name, _), &value)| Assignment { name: name.to_owned(), value: value.into() })
        .collect();
    let registers = inputs.split_off(inputs.len() - pairing.registers.len());
    Counterexample { inputs, registers, differences }
}
