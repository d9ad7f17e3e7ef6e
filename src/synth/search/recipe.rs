//! The choices that affect several trees at once, and the moves of the search between them.

use super::emit::Merging;
use super::groups::Grouping;
use super::tree::Rules;
use crate::sim::split_mix;
use crate::synth::{Basis, Objective};

/// Together with the rules, this determines a netlist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// For each output, which of its versions is built.
    pub versions: Vec<usize>,
    /// For each literal, whether its readers may use the input's common inverter.
    pub common: Vec<bool>,
    /// Which groups are shared among products, and among sums.
    pub grouping: [Grouping; 2],
    pub merging: Merging,
}

/// Which literals may use the common inverters.
#[derive(Clone, Copy, Debug)]
pub enum Inverters {
    None,
    /// As in AND-OR and NAND-NAND logic.
    Negative,
    /// As in NOR-NOR logic.
    Positive,
}

#[derive(Clone, Copy, Debug)]
pub enum Move {
    /// Gives each output the version whose trees are cheapest.
    EstimateVersions,
    Inverters(Inverters),
    Merging(Merging),
    Grouping(usize, Grouping),
    /// Plain trees that share nothing but whole products and these inverters, with every output
    /// in its first version or in its last.
    Trees(Inverters, bool),
    OutputSum {
        output: usize,
        version: usize,
    },
    ToggleLiteral(usize),
    ToggleGroup {
        level: usize,
        group: usize,
    },
}

/// The moves that change a whole netlist, the most promising first.
pub const BROAD: [Move; 19] = [
    Move::EstimateVersions,
    Move::Inverters(Inverters::None),
    Move::Inverters(Inverters::Negative),
    Move::Grouping(1, Grouping::AllBut(0)),
    Move::Grouping(0, Grouping::AllBut(0)),
    Move::Merging(Merging::Always),
    Move::Merging(Merging::AcrossOutputs),
    Move::Inverters(Inverters::Positive),
    Move::Grouping(1, Grouping::Full),
    Move::Grouping(0, Grouping::Full),
    Move::Grouping(1, Grouping::None),
    Move::Grouping(0, Grouping::None),
    Move::Merging(Merging::Never),
    Move::Trees(Inverters::Negative, false),
    Move::Trees(Inverters::None, false),
    Move::Trees(Inverters::Positive, false),
    Move::Trees(Inverters::Negative, true),
    Move::Trees(Inverters::None, true),
    Move::Trees(Inverters::Positive, true),
];

impl Recipe {
    /// The recipe that is best for most functions.
    pub fn first(rules: &Rules, inputs: usize, outputs: usize) -> Self {
        let masked = rules.objective == Objective::Observed;
        let mut recipe = Self {
            versions: vec![0; outputs],
            common: vec![false; 2 * inputs],
            grouping: [Grouping::None; 2],
            merging: if masked { Merging::AcrossOutputs } else { Merging::Always },
        };
        recipe.share(match rules.basis {
            Basis::AndOr | Basis::Nand => Inverters::Negative,
            Basis::Nor => Inverters::Positive,
            Basis::Mixed | Basis::Remapped => Inverters::None,
        });
        recipe
    }

    /// The same versions with no choice that could add to the depth.
    pub fn shallowest(mut self) -> Self {
        self.share(Inverters::None);
        Self { grouping: [Grouping::None; 2], ..self }
    }

    fn share(&mut self, inverters: Inverters) {
        let pair = match inverters {
            Inverters::None => [false, false],
            Inverters::Negative => [false, true],
            Inverters::Positive => [true, false],
        };
        self.common = pair.repeat(self.common.len() / 2);
    }

    /// Makes a move that needs no estimate. `versions` gives the number that an output has.
    pub fn apply(&mut self, step: Move, versions: impl Fn(usize) -> usize) {
        match step {
            Move::EstimateVersions => {}
            Move::Inverters(inverters) => self.share(inverters),
            Move::Merging(merging) => self.merging = merging,
            Move::Grouping(level, grouping) => self.grouping[level] = grouping,
            Move::Trees(inverters, last) => {
                self.share(inverters);
                (self.grouping, self.merging) = ([Grouping::None; 2], Merging::Never);
                for (output, version) in self.versions.iter_mut().enumerate() {
                    *version = if last { versions(output) - 1 } else { 0 };
                }
            }
            Move::OutputSum { output, version } => self.versions[output] = version,
            Move::ToggleLiteral(literal) => self.common[literal] ^= true,
            Move::ToggleGroup { level, group } => {
                let mask =
                    if let Grouping::AllBut(mask) = self.grouping[level] { mask } else { !0 };
                self.grouping[level] = Grouping::AllBut(mask ^ 1 << group);
            }
        }
    }
}

/// Puts `moves` in an order that follows from `seed`.
pub fn shuffle(moves: &mut [Move], seed: u64) {
    for last in (1..moves.len()).rev() {
        moves.swap(last, (split_mix(seed, last as u64) % (last as u64 + 1)) as usize);
    }
}
