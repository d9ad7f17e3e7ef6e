//! The values of the sources, as a pure function of the vector's number and the cycle.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::StrikeTimes;
use crate::logic::counting_word;
use crate::netlist::{Kind, Leaders, Netlist, NodeId};

/// Sources that keep one value.
pub type Held = FxHashMap<NodeId, bool>;

/// Values that some sources took in a simulation.
pub trait Recording: Send + Sync {
    /// The column that holds the values of `source`, if any does.
    fn column(&self, source: NodeId) -> Option<u32>;
    /// Writes a column's values `cycle` edges into each vector, from the word numbered `first`.
    fn fill(&self, column: u32, cycle: u32, first: u64, words: &mut [u64]);
}

/// What drives the sources. The first field that names a source wins. Any other source is random,
/// with a signal probability of 1/2.
#[derive(Clone, Default)]
pub struct Stimulus {
    /// Sources that have the value of another one, or its complement.
    pub copies: Leaders,
    pub held: Held,
    /// Clocks that tick in a share of the cycles, with their active levels. In those cycles they have
    /// the other level. Each vector has its own phase.
    pub slow: FxHashMap<NodeId, (f64, bool)>,
    /// Independent random sources, each with a signal probability above 0 and below 1.
    pub biased: FxHashMap<NodeId, f64>,
    pub recording: Option<Arc<dyn Recording>>,
}

#[derive(Clone, Copy, Debug)]
enum Stream {
    Constant(bool),
    /// Bits of the vector's number: from `bit` in cycle 0, and `stride` higher in each later one.
    Counting {
        bit: u32,
        stride: u32,
        bias: Bias,
    },
    /// The state at which the source's own SplitMix64 sequence starts in cycle 0.
    Random {
        state: u64,
        bias: Bias,
    },
    /// As [`Stimulus::slow`], with the state from which its phases are drawn.
    Ticking {
        state: u64,
        share: Bias,
        active: bool,
    },
    Recorded(u32),
    /// Whether the strike falls in the second half of its cycle.
    SecondHalf,
}

/// A signal probability, in units of 2^-64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Bias(u64);

impl Bias {
    const FAIR: Self = Self(1 << 63);

    fn of(probability: f64) -> Self {
        Self(((probability * 2f64.powi(64)) as u64).max(1))
    }

    /// Its binary digits, which is how many uniform random bits one value may take.
    fn digits(self) -> u32 {
        64 - self.0.trailing_zeros()
    }

    /// 64 random values. Each lane compares a random fraction with the probability, one binary
    /// digit at a time, so about eight of the uniform words from `fair` decide them all (Knuth and
    /// Yao, 1976).
    #[inline(always)]
    fn draw(self, fair: impl Fn(u32) -> u64) -> u64 {
        let (mut ones, mut open, mut rest, mut digit) = (0, !0, self.0, 0);
        while open != 0 && rest != 0 {
            let settled = open & fair(digit);
            ones |= settled & (rest >> 63).wrapping_neg();
            (open, rest, digit) = (open ^ settled, rest << 1, digit + 1);
        }
        ones
    }
}

/// An endless, numbered sequence of input states, each followed by those of later cycles.
pub struct Vectors {
    streams: FxHashMap<NodeId, Stream>,
    /// The sources that have the complement of their stream.
    inverted: FxHashSet<NodeId>,
    recording: Option<Arc<dyn Recording>>,
    pub times: StrikeTimes,
}

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// Word `index` of the SplitMix64 sequence from `state` (Steele, Lea and Flood, 2014).
#[inline(always)]
pub fn split_mix(state: u64, index: u64) -> u64 {
    let z = state.wrapping_add(index.wrapping_add(1).wrapping_mul(GOLDEN_GAMMA));
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

/// A number from 0 to below 1, from random bits.
pub fn uniform(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

/// The SplitMix64 state of one source for one cycle and digit. The first of them is `state` itself.
#[inline(always)]
fn branch(state: u64, cycle: u32, digit: u32) -> u64 {
    match u64::from(cycle) << 6 | u64::from(digit) {
        0 => state,
        index => split_mix(!state, index),
    }
}

impl Stimulus {
    /// Whether the stimulus says anything about `source`.
    pub fn drives(&self, source: NodeId) -> bool {
        self.copies.contains_key(&source)
            || self.held.contains_key(&source)
            || self.biased.contains_key(&source)
            || self.recording.as_ref().is_some_and(|recording| recording.column(source).is_some())
    }

    fn vectors(
        &self,
        netlist: &Netlist,
        mut random: impl FnMut(NodeId, Bias) -> Stream,
    ) -> Vectors {
        let own = netlist.sources().filter(|node| !self.copies.contains_key(node));
        let streams = own.map(|node| {
            let column = self.recording.as_ref().and_then(|recording| recording.column(node));
            let stream = match (self.held.get(&node), self.biased.get(&node), column) {
                (Some(&value), ..) => Stream::Constant(value),
                (None, Some(&probability), _) => random(node, Bias::of(probability)),
                (None, None, Some(column)) => Stream::Recorded(column),
                (None, None, None) => random(node, Bias::FAIR),
            };
            (node, stream)
        });
        let mut streams: FxHashMap<NodeId, Stream> = streams.collect();
        for (&copy, (leader, _)) in &self.copies {
            streams.insert(copy, streams[leader]);
        }
        let inverted =
            self.copies.iter().filter(|(_, leader)| leader.1).map(|(&copy, _)| copy).collect();
        streams.insert(StrikeTimes::second_half(), Stream::SecondHalf);
        Vectors { streams, inverted, recording: self.recording.clone(), times: StrikeTimes::ONE }
    }

    /// Independent random states, and the recorded values of the sources that have any.
    pub fn random(&self, netlist: &Netlist, seed: u64) -> Vectors {
        let (seed, mut bits) = (split_mix(seed, 0), 0);
        let mut vectors = self.vectors(netlist, |_, bias| {
            bits += 1;
            Stream::Random { state: split_mix(seed, bits), bias }
        });
        for (&clock, &(share, active)) in &self.slow {
            let state =
                split_mix(!seed, self.copies.get(&clock).map_or(clock, |it| it.0).index() as u64);
            vectors
                .streams
                .insert(clock, Stream::Ticking { state, share: Bias::of(share), active });
        }
        vectors
    }

    /// The vectors of an exhaustive run on the circuit cut at its registers, and the number n such
    /// that the first 2^n of them hold each state in proportion to its probability.
    ///
    /// No count depends on two parts of a design that share no net, so such parts run through their
    /// states side by side, and n is the number of random bits in the largest one. A biased source
    /// takes one bit for each binary digit of its probability.
    pub fn counting(&self, netlist: &Netlist) -> (Vectors, u32) {
        self.count(netlist, self.parts(netlist, []), 1)
    }

    /// As [`counting`](Self::counting), but every start state with every sequence of `cycles`
    /// inputs. A stored bit is random in cycle 0 alone, and a held source never is.
    pub fn counting_over(&self, netlist: &Netlist, cycles: u32) -> (Vectors, u32) {
        let links = netlist.registers.iter().flat_map(|bit| bit.pins().map(|pin| (bit.state, pin)));
        self.count(netlist, self.parts(netlist, links), cycles)
    }

    /// The connected parts of the design. Each of `links` connects a reader with what it reads, as
    /// a pin does.
    fn parts(
        &self,
        netlist: &Netlist,
        links: impl IntoIterator<Item = (NodeId, NodeId)>,
    ) -> UnionFind<NodeId> {
        // A held register is still a site, whose fault goes to all its readers at once.
        let joins = |node: NodeId| match netlist.node(node).kind {
            Kind::Constant(_) => false,
            Kind::State => true,
            _ => !self.held.contains_key(&node),
        };
        let pins = netlist.nodes().flat_map(|n| netlist.inputs_of(n).map(move |input| (n, input)));
        let mut parts = UnionFind::new(netlist.node_count());
        let copies = self.copies.iter().map(|(&copy, &(leader, _))| (copy, leader));
        for (reader, input) in pins.chain(links).chain(copies).filter(|&(_, input)| joins(input)) {
            parts.union(reader, input);
        }
        parts
    }

    fn count(
        &self,
        netlist: &Netlist,
        mut parts: UnionFind<NodeId>,
        cycles: u32,
    ) -> (Vectors, u32) {
        let mut bits: FxHashMap<NodeId, u32> = FxHashMap::default();
        let vectors = self.vectors(netlist, |source, bias| {
            let count = bits.entry(parts.find_mut(source)).or_default();
            let (stride, draws) = match netlist.node(source).kind {
                Kind::State => (0, 1),
                _ => (bias.digits(), cycles),
            };
            let bit = *count;
            *count = bit.saturating_add(bias.digits().saturating_mul(draws));
            Stream::Counting { bit, stride, bias }
        });
        (vectors, bits.into_values().max().unwrap_or(0))
    }
}

impl Vectors {
    /// The word numbered `at` of the values of `source` in `cycle`.
    pub fn word(&self, source: NodeId, cycle: u32, at: u64) -> u64 {
        let mut word = [0];
        self.fill_cycle(source, cycle, at, &mut word);
        word[0]
    }

    /// Writes the values of `source` in cycle 0, from the word numbered `first`.
    #[inline(always)]
    pub fn fill(&self, source: NodeId, first: u64, words: &mut [u64]) {
        self.fill_cycle(source, 0, first, words);
    }

    /// Writes the values of `source` in `cycle`, from the word numbered `first`.
    #[inline(always)]
    pub fn fill_cycle(&self, source: NodeId, cycle: u32, first: u64, words: &mut [u64]) {
        #[inline(always)]
        fn each(words: &mut [u64], first: u64, word_at: impl Fn(u64) -> u64) {
            words.iter_mut().zip(first..).for_each(|(word, at)| *word = word_at(at));
        }
        match self.streams[&source] {
            Stream::Constant(value) => words.fill(u64::from(value).wrapping_neg()),
            Stream::Counting { bit, stride, bias: Bias::FAIR } => {
                each(words, first, |at| counting_word(bit + cycle * stride, at));
            }
            Stream::Counting { bit, stride, bias } => each(words, first, |at| {
                bias.draw(|digit| counting_word(bit + cycle * stride + digit, at))
            }),
            Stream::Random { state, bias: Bias::FAIR } => {
                let state = branch(state, cycle, 0);
                each(words, first, |at| split_mix(state, at));
            }
            Stream::Random { state, bias } => each(words, first, |at| {
                bias.draw(|digit| split_mix(branch(state, cycle, digit), at))
            }),
            Stream::Ticking { state, share: Bias(step), active } => each(words, first, |at| {
                let phase = |lane| {
                    split_mix(state, 64 * at + lane).wrapping_add(step.wrapping_mul(cycle.into()))
                };
                (0..64)
                    .fold(0, |word, lane| word | u64::from((phase(lane) < step) != active) << lane)
            }),
            Stream::SecondHalf => each(words, first, |at| self.times.in_second_half(at)),
            Stream::Recorded(column) => {
                let recording = self.recording.as_ref().expect("a column has its recording");
                recording.fill(column, cycle, first, words);
            }
        }
        if self.inverted.contains(&source) {
            words.iter_mut().for_each(|word| *word = !*word);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ReadOptions, read_str};

    const TEXT: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(x)\nOUTPUT(y)\nq = DFF(a)\n\
                        x = AND(q, a)\ny = AND(q, b)\n";

    fn design() -> (Netlist, [NodeId; 3]) {
        let netlist = read_str("t.bench", TEXT, &ReadOptions::default()).unwrap();
        let node = |name| netlist.nodes().find(|&node| netlist.net_name(node) == name).unwrap();
        let nodes = ["a", "b", "q"].map(node);
        (netlist, nodes)
    }

    /// The share of the first `words` words in which all of `sources` are 1, each in its cycle.
    fn all_ones(vectors: &Vectors, sources: &[(NodeId, u32)], words: u64) -> f64 {
        let word = |at| {
            sources
                .iter()
                .fold(!0u64, |all, &(source, cycle)| all & vectors.word(source, cycle, at))
        };
        f64::from((0..words).map(|at| word(at).count_ones()).sum::<u32>()) / (64 * words) as f64
    }

    #[test]
    fn a_held_register_joins_its_readers_and_a_held_input_does_not() {
        let (netlist, [a, _, q]) = design();
        let bits = |held: &[_]| {
            let held = held.iter().copied().collect();
            Stimulus { held, ..Default::default() }.counting(&netlist).1
        };
        assert_eq!(bits(&[(q, true)]), 2);
        assert_eq!(bits(&[(a, true), (q, true)]), 1);
    }

    #[test]
    fn counting_over_cycles_gives_each_sequence_its_probability() {
        let (netlist, [a, b, q]) = design();
        let stimulus =
            Stimulus { biased: [(b, 0.375)].into_iter().collect(), ..Default::default() };
        let (vectors, bits) = stimulus.counting_over(&netlist, 2);
        assert_eq!(bits, 1 + 2 + 2 * 3);
        let sources = [(q, 0), (a, 0), (a, 1), (b, 0), (b, 1)];
        assert_eq!(all_ones(&vectors, &sources, 1 << (bits - 6)), 0.125 * 0.375 * 0.375);
    }

    #[test]
    fn random_sources_have_their_bias_and_are_independent_between_cycles() {
        let (netlist, [a, b, _]) = design();
        let stimulus = Stimulus { biased: [(b, 0.3)].into_iter().collect(), ..Default::default() };
        let vectors = stimulus.random(&netlist, 7);
        for (sources, expected) in [
            (&[(b, 0)][..], 0.3),
            (&[(b, 0), (b, 1)], 0.09),
            (&[(a, 0), (a, 1), (a, 2), (b, 2)], 0.0375),
        ] {
            assert!((all_ones(&vectors, sources, 4096) - expected).abs() < 0.003, "{sources:?}");
        }
    }
}
