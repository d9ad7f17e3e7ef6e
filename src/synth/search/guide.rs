//! Vectors of the user's workload, which steer the search in place of uniformly random inputs.

use rustc_hash::FxHashMap;

use crate::netlist::{Direction, NodeId};
use crate::sim::{Recording, split_mix};
use crate::synth::Specification;
use crate::workload::BoundWorkload;

const WORDS: usize = 256;

/// The words of each input of the function. As a recording, it drives the node of that number.
pub struct WorkloadVectors(Vec<Vec<u64>>);

impl WorkloadVectors {
    /// `workload` is in terms of the function's reference.
    pub fn of(function: &Specification, workload: &BoundWorkload, seed: u64) -> Self {
        let netlist = function.reference();
        let vectors = workload.stimulus.random(netlist, seed);
        let sources = netlist.sources().map(|node| (netlist.net_name(node).to_owned(), node));
        let nodes: FxHashMap<String, NodeId> =
            sources.chain(netlist.port_bits(Direction::Input)).collect();
        // Words from all over a long trace, and not from its start alone.
        let span = workload.replay(netlist).map_or(0, |replay| replay.windows / 64);
        let place = |at: u64| if span > WORDS as u64 { split_mix(seed, at) % span } else { at };
        let input = |name: &String| {
            let word = |at| nodes.get(name).map_or(0, |&node| vectors.word(node, 0, place(at)));
            (0..WORDS as u64).map(word).collect()
        };
        Self(function.inputs().iter().map(input).collect())
    }

    pub fn words(&self, input: usize) -> &[u64] {
        &self.0[input]
    }
}

impl Recording for WorkloadVectors {
    fn column(&self, source: NodeId) -> Option<u32> {
        Some(source.index() as u32)
    }

    fn fill(&self, column: u32, _: u32, first: u64, words: &mut [u64]) {
        let own = self.words(column as usize);
        words.iter_mut().zip(first as usize..).for_each(|(word, at)| *word = own[at % WORDS]);
    }
}
