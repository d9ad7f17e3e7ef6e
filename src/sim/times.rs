//! When the strike of each vector falls: in which half of its cycle, and in which phase of a divider.

use super::split_mix;
use crate::netlist::NodeId;

/// The strike times that can make a difference to a design. All are equally likely.
#[derive(Clone, Copy, Debug)]
pub struct StrikeTimes {
    /// Whether the halves of a cycle differ.
    pub by_half: bool,
    /// The cycles after which its dividers repeat themselves. At least 1.
    pub phases: u32,
    pub order: Order,
}

/// How the vectors get their times.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// Independently, from this seed.
    Random(u64),
    /// So many vectors have the first time, as many the second, and so on.
    InTurn(u64),
}

impl StrikeTimes {
    /// Every strike falls in the first half of the first cycle that it can.
    pub const ONE: Self = Self { by_half: false, phases: 1, order: Order::InTurn(1) };

    /// Stands for a source that is 1 where the strike falls in the second half.
    pub fn second_half() -> NodeId {
        NodeId::end()
    }

    /// Stands for a source that is 1 where a gate's fault covers both halves. Only proofs have it.
    pub fn both_halves() -> NodeId {
        NodeId::new(NodeId::end().index() - 1)
    }

    pub fn count(self) -> u64 {
        u64::from(self.phases) << u32::from(self.by_half)
    }

    /// The times of the 64 vectors of the word numbered `word`.
    fn of_word(self, word: u64) -> impl Iterator<Item = u64> {
        (64 * word..64 * (word + 1)).map(move |vector| match self.order {
            Order::Random(seed) => split_mix(!seed, vector) % self.count(),
            Order::InTurn(each) => vector / each % self.count(),
        })
    }

    /// The lanes of a word whose strike falls in the second half.
    pub fn in_second_half(self, word: u64) -> u64 {
        let times = self.of_word(word).take(if self.by_half { 64 } else { 0 });
        times.enumerate().fold(0, |lanes, (lane, time)| lanes | (time & 1) << lane)
    }

    /// A vector reaches its phase by running extra cycles before the strike. For each of those
    /// cycles, this gives the lanes of a word that run it.
    pub fn waiting(self, word: u64) -> Vec<u64> {
        let mut lanes = vec![0; self.phases as usize];
        for (lane, time) in self.of_word(word).enumerate() {
            lanes[(time >> u32::from(self.by_half)) as usize] |= 1 << lane;
        }
        (1..lanes.len()).rev().for_each(|phase| lanes[phase - 1] |= lanes[phase]);
        lanes.split_off(1)
    }
}
