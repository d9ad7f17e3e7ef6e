//! Bit vectors for truth tables and simulation signatures, and gates evaluated on them.
//!
//! The search is inlined into one function, which the compiler vectorizes for each SIMD path. A
//! debug build does not inline the larger parts, since that would take minutes to compile.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::logic::counting_word;
use crate::map::cells::PINS;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Bits<const N: usize>(pub [u64; N]);

/// The most variables of a [`WindowTable`].
pub const VARIABLES: usize = 9;
/// A truth table over the leaves of a window.
pub type WindowTable = Bits<{ 1 << (VARIABLES - 6) }>;
/// One bit for each of the vectors that the search simulates at a time.
pub type Signature = Bits<16>;

impl<const N: usize> Bits<N> {
    pub const ZERO: Self = Self([0; N]);
    pub const ONES: Self = Self([!0; N]);
    pub const WORDS: usize = N;

    #[inline(always)]
    pub fn inverted_if(mut self, mask: u64) -> Self {
        for word in &mut self.0 {
            *word ^= mask;
        }
        self
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let mut union = 0;
        for word in self.0 {
            union |= word;
        }
        union != 0
    }

    /// The share of the bits that are 1.
    #[inline(always)]
    pub fn share(self) -> f32 {
        let mut ones = 0;
        for word in self.0 {
            ones += u64::from(word.count_ones());
        }
        ones as u32 as f32 / (64 * N) as f32
    }

    /// The first bits, for a rough count.
    #[inline(always)]
    pub fn head(&self) -> WindowTable {
        Bits(*self.0.first_chunk().expect("a table is the shortest run"))
    }

    pub fn variable(index: usize) -> Self {
        Self(std::array::from_fn(|word| counting_word(index as u32, word as u64)))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $assign:tt) => {
        impl<const N: usize> $name for Bits<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for index in 0..N {
                    self.0[index] $assign other.0[index];
                }
                self
            }
        }
    };
}

operator!(BitAnd, bitand, &=);
operator!(BitOr, bitor, |=);
operator!(BitXor, bitxor, ^=);

impl<const N: usize> Not for Bits<N> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.inverted_if(!0)
    }
}

/// The positions of the ones of a word, from the lowest.
#[derive(Clone, Copy)]
pub struct Ones(pub u64);

impl Iterator for Ones {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}

/// The truth table with one variable fixed.
pub fn cofactor(table: u64, variable: usize, value: bool) -> u64 {
    let (ones, shift) = (counting_word(variable as u32, 0), 1 << variable);
    match value {
        true => table & ones | (table & ones) >> shift,
        false => table & !ones | (table & !ones) << shift,
    }
}

/// A function of up to [`PINS`] inputs as a sum of products, or the complement of one.
#[derive(Clone, Debug)]
pub struct Cover {
    /// For each product, the pins in it and those of them that are negated.
    products: Vec<(u8, u8)>,
    inverted: u64,
}

impl Cover {
    pub fn of(table: u64) -> Self {
        let both = [0, !0].map(|inverted| {
            let (ones, mut open, mut products) = (table ^ inverted, table ^ inverted, Vec::new());
            while open != 0 {
                let state = open.trailing_zeros() as u8;
                let (mut pins, mut covered) = ((1 << PINS) - 1, 1u64 << state);
                for pin in 0..PINS {
                    let wider = cofactor(covered, pin, state >> pin & 1 == 1);
                    if wider & !ones == 0 {
                        (pins, covered) = (pins & !(1 << pin), wider);
                    }
                }
                products.push((pins, !state));
                open &= !covered;
            }
            Self { products, inverted }
        });
        let size = |cover: &Self| cover.products.iter().map(|p| 1 + p.0.count_ones()).sum::<u32>();
        both.into_iter().min_by_key(size).expect("there are two")
    }

    /// The output, where `input` gives the bits on each pin.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn evaluate<'a, const N: usize>(&self, input: impl Fn(usize) -> &'a Bits<N>) -> Bits<N> {
        let mut sum = Bits::ZERO;
        for &(pins, negated) in &self.products {
            let mut product = Bits::ONES;
            for pin in Ones(pins.into()) {
                product =
                    product & input(pin).inverted_if(u64::from(negated >> pin & 1).wrapping_neg());
            }
            sum = sum | product;
        }
        sum.inverted_if(self.inverted)
    }
}
