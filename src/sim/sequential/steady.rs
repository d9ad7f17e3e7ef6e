//! Finds what a design does whatever its inputs are: the bits that come to rest, and its clock
//! dividers.
//!
//! The frame is simulated with every input unknown that is not held. Unlike in plain three-valued
//! logic, an unknown stored bit is a symbol of its own, so a register that keeps its bit can be
//! told from one that loads.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::frame::{Detail, TimeFrame};
use super::{Clocks, Schedule};
use crate::logic::{Edge, Step};
use crate::netlist::{Netlist, NodeId};
use crate::sim::Held;

/// Strikes are spread over at most this many phases.
const MOST_PHASES: u32 = 1024;
/// The search for a period runs at most this many steps, which takes about a second.
const MOST_WORK: usize = 200_000_000;

/// Each stored bit, if it is known.
type State = Vec<Option<bool>>;

/// The next value of each register: a constant, one of the stored bits, or else unknown.
fn nexts(frame: &TimeFrame, state: &State, values: &mut Vec<Option<Edge>>) -> Vec<Option<Edge>> {
    let read = |values: &[Option<Edge>], edge: Edge| {
        values[edge.index()].map(|value| value.inverted_if(edge.inverted()))
    };
    values.clear();
    for (at, step) in frame.steps.iter().enumerate() {
        let (zero, one) = (Some(Edge::ZERO), Some(Edge::ONE));
        values.push(match *step {
            Step::Zero => zero,
            Step::Source(_) => {
                state.get(at - 1).map(|bit| bit.map_or(Edge::new(at, false), Edge::constant))
            }
            Step::Copy([a]) => read(values, a),
            Step::And(pins) => match pins.map(|pin| read(values, pin)) {
                [a, b] if a == zero || b == zero => zero,
                [a, b] if a == one || a == b => b,
                [a, b] if b == one => a,
                [Some(a), Some(b)] if a == !b => zero,
                _ => None,
            },
            Step::Xor(pins) => match pins.map(|pin| read(values, pin)) {
                [Some(a), Some(b)] if a.index() == b.index() => Some(Edge::constant(a != b)),
                [Some(a), Some(b)] if a.index() == 0 => Some(b.inverted_if(a.inverted())),
                [Some(a), Some(b)] if b.index() == 0 => Some(a.inverted_if(b.inverted())),
                _ => None,
            },
        });
    }
    frame.nexts.iter().map(|&next| read(values, next)).collect()
}

fn known(nexts: &[Option<Edge>]) -> State {
    nexts.iter().map(|next| next.filter(|edge| edge.index() == 0).map(Edge::inverted)).collect()
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

/// The least period of `items`, as the failure function of Knuth, Morris and Pratt gives it.
fn period(items: &[u64]) -> usize {
    let mut borders = vec![0; items.len()];
    for at in 1..items.len() {
        let mut border = borders[at - 1];
        while border > 0 && items[at] != items[border] {
            border = borders[border - 1];
        }
        borders[at] = border + usize::from(items[at] == items[border]);
    }
    items.len() - borders.last().unwrap_or(&0)
}

/// The cycles after which the dividers of a design repeat themselves.
#[derive(Clone, Copy)]
pub struct Phases {
    pub count: u32,
    /// False if they are slower, so that these cycles are only the start of their period.
    pub are_all: bool,
}

pub struct Steady<'a> {
    netlist: &'a Netlist,
    clocks: &'a Clocks,
    running: TimeFrame,
}

impl<'a> Steady<'a> {
    /// The inputs in `held` keep their value.
    pub fn new(netlist: &'a Netlist, clocks: &'a Clocks, held: &Held) -> Self {
        Self { netlist, clocks, running: TimeFrame::new(netlist, clocks, held, Detail::Ends) }
    }

    /// The stored bits on loops that are not known to settle within a cycle.
    pub fn unsettled(&self) -> &[NodeId] {
        &self.running.unsettled
    }

    fn most_cycles(&self) -> usize {
        (MOST_WORK / self.running.steps.len()).clamp(96, 3 * MOST_PHASES as usize)
    }

    /// The stored bits that come to rest from any start, such as those of a reset synchronizer.
    pub fn resting(&self) -> Held {
        let (mut state, mut values) = (vec![None; self.running.nexts.len()], Vec::new());
        for _ in 0..self.most_cycles() {
            let next = known(&nexts(&self.running, &state, &mut values));
            if std::mem::replace(&mut state, next) == state {
                break;
            }
        }
        let bits = self.netlist.registers.iter().zip(state);
        bits.filter_map(|(register, bit)| Some((register.state, bit?))).collect()
    }

    /// The phases of the dividers, if the bits in `start` have those values before the reset.
    ///
    /// A divider is state that runs through known values, and that either leads to clock pins or
    /// decides in which cycles other registers load.
    pub fn phases(&self, schedule: &Schedule, start: &Held) -> Phases {
        let Self { netlist, clocks, running } = self;
        let mut state: State =
            netlist.registers.iter().map(|r| start.get(&r.state).copied()).collect();
        let mut values = Vec::new();
        if let Some(first) = schedule.first_cycle(netlist, clocks) {
            state = known(&nexts(&first, &state, &mut values));
        }
        let clocking = netlist.sequential_cone(netlist.clock_pins());
        let (mut seen, mut patterns) = (FxHashMap::default(), Vec::new());
        while patterns.len() < self.most_cycles() {
            if let Some(first) = seen.insert(state.clone(), patterns.len()) {
                let count = period(&patterns[first..].repeat(2)) as u32;
                return Phases { count: count.min(MOST_PHASES), are_all: count <= MOST_PHASES };
            }
            let next = nexts(running, &state, &mut values);
            let pattern = netlist.registers.iter().enumerate().map(|(at, register)| {
                let keeps = next[at] == Some(Edge::new(1 + at, false));
                (keeps, state[at].filter(|_| clocking[register.state.index()]))
            });
            patterns.push(hash(pattern.collect::<Vec<_>>()));
            state = known(&next);
        }
        // The first third may still be part of the start.
        let most = patterns.len() / 3;
        let count = period(&patterns[most..]);
        Phases { count: count.min(most) as u32, are_all: count <= most }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_period_is_the_least_shift_that_repeats() {
        assert_eq!(super::period(&[7; 5]), 1);
        assert_eq!(super::period(&[1, 1, 2, 1, 1, 2, 1]), 3);
        assert_eq!(super::period(&[1, 2, 3, 4]), 4);
    }
}
