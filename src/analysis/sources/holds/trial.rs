//! Simulates a candidate reset or scan enable at both levels, to see what it does to the registers.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::Words;
use crate::netlist::{Netlist, NodeId, Register};
use crate::sim::{Held, split_mix};

/// The most registers in a row that a reset or a scan enable is followed through.
const MOST_STAGES: usize = 8;

/// The logic overrules the level that a name suggests if the other acts on this many times as many
/// registers. Some may load only during a reset, or look shifted while the design runs.
const OVERRULING: usize = 4;

/// The values of a net in 128 random states.
type Values = u128;

pub struct LevelTrial<'a> {
    pub netlist: &'a Netlist,
    pub source: NodeId,
    /// The sources that are known to be inactive.
    others: &'a Held,
    /// For each level, the nodes that have one value once the source has been at it for a while.
    settled: [Held; 2],
    /// The stored bits that only pass the source on, as those of a synchronizer do.
    followers: FxHashSet<NodeId>,
}

impl<'a> LevelTrial<'a> {
    pub fn new(netlist: &'a Netlist, source: NodeId, others: &'a Held) -> Self {
        let settled = [false, true].map(|level| settle(netlist, others, source, level));
        let follows = |bit: &NodeId| match settled.each_ref().map(|values| values.get(bit)) {
            [Some(low), Some(high)] => low != high && *bit != source,
            _ => false,
        };
        let followers = netlist.registers.iter().map(|bit| bit.state).filter(follows).collect();
        Self { netlist, source, others, settled, followers }
    }

    /// The values of the followers at `level`, and of those of them that act on other registers.
    pub fn followers(&self, level: bool) -> (Held, Held) {
        let settled = &self.settled[usize::from(level)];
        let all: Held = self.followers.iter().map(|bit| (*bit, settled[bit])).collect();
        let mut acting = all.clone();
        if !all.is_empty() {
            let read = self.netlist.cone(self.registers().flat_map(Register::pins));
            acting.retain(|bit, _| read[bit.index()]);
        }
        (all, acting)
    }

    /// The level of the source that forces fewer of the `pins` to their given values, if the two
    /// levels differ.
    pub fn level_forcing_fewer<P>(&self, pins: impl Fn() -> P) -> Option<bool>
    where
        P: Iterator<Item = (NodeId, bool)>,
    {
        let forced = |values: &Held| pins().filter(|(pin, at)| values.get(pin) == Some(at)).count();
        let [low, high] = self.settled.each_ref().map(forced);
        (low != high).then_some(low > high)
    }

    /// The inactive level, if the other level resets `least` registers or more, or all that there
    /// are. `named` is the level that an unambiguous name suggests.
    pub fn level_without_reset(&self, least: usize, named: Option<bool>) -> Option<bool> {
        let both = [false, true].map(|level| self.simulate(level));
        // For each level, the registers that it makes constant, and those that it resets at all.
        let mut counts = [[0usize; 2]; 2];
        for register in self.registers() {
            let state = both[0][register.state.index()];
            let [low, high] = both.each_ref().map(|values| values[register.next.index()]);
            for (count, (this, other)) in counts.iter_mut().zip([(low, high), (high, low)]) {
                let is_constant = |values| values == 0 || values == Values::MAX;
                // A reset behind an enable lets its register fall but never rise, or the reverse.
                let lowers = |[this, other, state]: [Values; 3]| {
                    this & !(other & state) == 0 && other & !state != 0 && state & !this != 0
                };
                let clears = is_constant(this) && !is_constant(other);
                let sides = [this, other, state];
                let pulls = !is_constant(other) && (lowers(sides) || lowers(sides.map(|v| !v)));
                count[0] += usize::from(clears);
                count[1] += usize::from(clears || pulls);
            }
        }
        let [low, high] = counts;
        if is_borne_out(named, [low[1], high[1]]) {
            return named;
        }
        (low != high && low.max(high)[1] >= self.at_most_all(least)).then_some(low > high)
    }

    /// The inactive level, if at the other level `least` registers or more take the value of
    /// another register or of an input. If they do at both levels, it is the `named` one.
    pub fn level_without_shift(&self, least: usize, named: bool) -> Option<bool> {
        let both = [false, true].map(|level| self.simulate(level));
        let sources = self.netlist.sources().map(|source| (both[0][source.index()], source));
        let is_constant = |values: Values| values == 0 || values == Values::MAX;
        let sources: FxHashMap<Values, NodeId> = sources.filter(|s| !is_constant(s.0)).collect();
        let [low, high] = [0, 1].map(|level| {
            let shifts = |register: &&Register| {
                let [this, other] = [level, 1 - level].map(|at| both[at][register.next.index()]);
                let from = sources.get(&this).or(sources.get(&!this));
                let is_chosen = this != other && this != !other && !is_constant(other);
                is_chosen && from.is_some_and(|&from| from != register.state)
            };
            self.registers().filter(shifts).count()
        });
        let inactive = if is_borne_out(Some(named), [low, high]) { named } else { low > high };
        (low.max(high) >= self.at_most_all(least)).then_some(inactive)
    }

    fn at_most_all(&self, count: usize) -> usize {
        count.min(self.registers().count()).max(1)
    }

    /// The registers that the source may act on: all but itself and its followers.
    fn registers(&self) -> impl Iterator<Item = &Register> {
        let is_other = |bit: NodeId| bit != self.source && !self.followers.contains(&bit);
        self.netlist.registers.iter().filter(move |register| is_other(register.state))
    }

    /// The values of every node. Both levels get the same random states.
    fn simulate(&self, level: bool) -> Vec<Values> {
        let settled = &self.settled[usize::from(level)];
        let [low, high] = [1, 2].map(|word| {
            self.netlist.evaluate(&mut Words, |node| {
                let is_tried = node == self.source || self.followers.contains(&node);
                match if is_tried { settled.get(&node) } else { self.others.get(&node) } {
                    Some(&value) => u64::from(value).wrapping_neg(),
                    None => split_mix(split_mix(0, word), node.index() as u64),
                }
            })
        });
        low.into_iter().zip(high).map(|(a, b)| Values::from(a) << 64 | Values::from(b)).collect()
    }
}

/// Whether the inactive level can be the `named` one, given the registers that each level acts on.
fn is_borne_out(named: Option<bool>, acted_on: [usize; 2]) -> bool {
    named.is_some_and(|level| {
        acted_on[usize::from(level)] < OVERRULING * acted_on[usize::from(!level)]
    })
}

/// The nodes whose value follows from `source` staying at `level`, also through registers.
fn settle(netlist: &Netlist, others: &Held, source: NodeId, level: bool) -> Held {
    let mut given = others.clone();
    given.insert(source, level);
    // Logic does not reach a constant from a source, so the tie cells are given too.
    given.extend(netlist.constants());
    let mut forced = netlist.forced_by(given.clone());
    for _ in 0..MOST_STAGES {
        let value = |register: &Register| {
            let pin = |pin: Option<NodeId>| pin.map_or(Some(false), |it| forced.get(&it).copied());
            match (pin(register.reset), pin(register.set)) {
                (Some(true), _) => Some(false),
                (Some(false), Some(true)) => Some(true),
                (Some(false), Some(false)) => forced.get(&register.next).copied(),
                _ => None,
            }
        };
        let open = netlist.registers.iter().filter(|bit| !given.contains_key(&bit.state));
        let settled: Vec<_> = open.filter_map(|bit| Some((bit.state, value(bit)?))).collect();
        if settled.is_empty() {
            break;
        }
        given.extend(settled);
        forced = netlist.forced_by(given.clone());
    }
    forced
}
