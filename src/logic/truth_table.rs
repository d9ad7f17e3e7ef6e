//! Truth tables, for functions narrow enough to have one.

use bitvec::vec::BitVec;

use super::{Builder, Function, Literal};

/// The value of a function in every input state. Input 0 is the lowest bit of a state's number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TruthTable {
    bits: BitVec<u64>,
}

/// The values of input `variable` in the 64 states numbered from `64 * word`.
pub fn counting_word(variable: u32, word: u64) -> u64 {
    const WITHIN_A_WORD: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];
    match WITHIN_A_WORD.get(variable as usize) {
        Some(&pattern) => pattern,
        None => (word >> (variable - 6) & 1).wrapping_neg(),
    }
}

impl TruthTable {
    /// The most inputs for which a table is cheap enough to make without asking.
    pub const QUICK_INPUTS: usize = 16;

    /// The table of `function`, which takes 2^inputs bits.
    pub fn of(function: &Function) -> Self {
        let states = 1usize << function.inputs();
        let mut inputs = vec![0; function.inputs()];
        let words = (0..states.div_ceil(64) as u64).map(|word| {
            for (variable, input) in (0..).zip(&mut inputs) {
                *input = counting_word(variable, word);
            }
            function.evaluate_words(&inputs)
        });
        let mut bits = BitVec::from_vec(words.collect());
        bits.truncate(states);
        Self { bits }
    }

    /// The table of `inputs` inputs whose value in each state is given by `value`.
    pub fn from_fn(inputs: usize, value: impl FnMut(usize) -> bool) -> Self {
        Self { bits: (0..1usize << inputs).map(value).collect() }
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.bits.len().ilog2() as usize
    }

    /// The number of states in which the function is 1.
    pub fn ones(&self) -> usize {
        self.bits.count_ones()
    }

    /// A function with this table: a tree of multiplexers with equal branches shared.
    pub fn to_function(&self) -> Function {
        let mut builder = Builder::default();
        let mut layer: Vec<Literal> = self.bits.iter().by_vals().map(Literal::constant).collect();
        for select in (0..self.inputs() as u32).map(Literal::input) {
            layer = layer.chunks(2).map(|pair| builder.mux(select, pair[1], pair[0])).collect();
        }
        builder.function(layer[0], self.inputs())
    }
}

/// In hexadecimal, where the lowest bit is the value in state 0.
impl std::fmt::Display for TruthTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("0x")?;
        let digits =
            self.bits.chunks(4).map(|bits| bits.iter_ones().map(|at| 1u8 << at).sum::<u8>());
        digits.rev().try_for_each(|digit| write!(f, "{digit:x}"))
    }
}
