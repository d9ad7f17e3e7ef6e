//! The least sets of a gate's inputs whose values decide its output: its prime implicants, and those
//! of its complement.

use crate::logic::counting_word;

#[derive(Clone, Copy)]
pub struct Forcing {
    /// A bit for each input of the set, and its value.
    pub pins: u8,
    pub values: u8,
}

impl Forcing {
    /// Those of the function with this truth table, the smallest first.
    pub fn all(table: u64, inputs: usize) -> Vec<Self> {
        let mut sets: Vec<u8> = (0..1 << inputs).collect();
        sets.sort_by_key(|pins| pins.count_ones());
        let mut found: Vec<Self> = Vec::new();
        for pins in sets {
            for values in (0..=pins).filter(|values| values & !pins == 0) {
                let set = Self { pins, values };
                let states =
                    set.lanes(|input| [0, !0].map(|level| !counting_word(input as u32, 0) ^ level));
                let is_implied =
                    |other: &Self| other.pins & !pins == 0 && other.holds_in(values.into());
                if (table & states == 0 || !table & states == 0) && !found.iter().any(is_implied) {
                    found.push(set);
                }
            }
        }
        found
    }

    pub fn holds_in(self, state: u64) -> bool {
        state as u8 & self.pins == self.values
    }

    pub fn inputs(self) -> impl Iterator<Item = usize> {
        (0..8 - self.pins.leading_zeros() as usize).filter(move |input| self.pins >> input & 1 == 1)
    }

    /// The lanes in which it holds, given those in which each input is surely 0, and surely 1.
    #[inline]
    pub fn lanes(self, rails: impl Fn(usize) -> [u64; 2]) -> u64 {
        self.inputs()
            .fold(!0, |all, input| all & rails(input)[usize::from(self.values >> input & 1)])
    }
}
