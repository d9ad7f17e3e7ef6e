//! The values of the sources in each vector, as a pure function of the vector's number.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::logic::counting_word;
use crate::netlist::{Kind, Netlist, NodeId};

/// Sources that keep one value. All others are fair coins.
pub type Held = FxHashMap<NodeId, bool>;

#[derive(Clone, Copy, Debug)]
enum Stream {
    Constant(bool),
    /// A bit of the vector's number.
    Counting(u32),
    /// The state at which the source's own SplitMix64 sequence starts.
    Random(u64),
}

/// An endless, numbered sequence of input states.
pub struct Vectors {
    streams: FxHashMap<NodeId, Stream>,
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

impl Vectors {
    fn new(netlist: &Netlist, held: &Held, mut coin: impl FnMut(NodeId) -> Stream) -> Self {
        let sources = netlist.nodes().filter(|&node| netlist.node(node).kind.is_source());
        let stream =
            |node| (node, held.get(&node).map_or_else(|| coin(node), |&v| Stream::Constant(v)));
        Self { streams: sources.map(stream).collect() }
    }

    /// Independent random states.
    pub fn random(netlist: &Netlist, held: &Held, seed: u64) -> Self {
        let (seed, mut coins) = (split_mix(seed, 0), 0);
        Self::new(netlist, held, |_| {
            coins += 1;
            Stream::Random(split_mix(seed, coins))
        })
    }

    /// Every state, and the number n such that the first 2^n vectors hold each equally often.
    ///
    /// No count depends on two parts of a design that share no net, so such parts run through
    /// their states side by side, and n is the number of coins in the largest one.
    pub fn counting(netlist: &Netlist, held: &Held) -> (Self, u32) {
        let varies = |node: &NodeId| {
            !matches!(netlist.node(*node).kind, Kind::Constant(_)) && !held.contains_key(node)
        };
        let mut parts = UnionFind::<NodeId>::new(netlist.node_count());
        for node in netlist.nodes() {
            for input in netlist.inputs_of(node).filter(varies) {
                parts.union(node, input);
            }
        }
        let mut coins: FxHashMap<NodeId, u32> = FxHashMap::default();
        let vectors = Self::new(netlist, held, |source| {
            let count = coins.entry(parts.find_mut(source)).or_default();
            *count += 1;
            Stream::Counting(*count - 1)
        });
        (vectors, coins.into_values().max().unwrap_or(0))
    }

    /// Writes the values of `source`, from the word numbered `first`.
    #[inline(always)]
    pub(super) fn fill(&self, source: NodeId, first: u64, words: &mut [u64]) {
        let words = words.iter_mut().zip(first..);
        match self.streams[&source] {
            Stream::Constant(value) => {
                words.for_each(|(word, _)| *word = u64::from(value).wrapping_neg())
            }
            Stream::Counting(bit) => words.for_each(|(word, at)| *word = counting_word(bit, at)),
            Stream::Random(state) => words.for_each(|(word, at)| *word = split_mix(state, at)),
        }
    }
}
