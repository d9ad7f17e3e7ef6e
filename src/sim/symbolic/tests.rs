//! The diagrams against flipping each site in every state, with held and biased sources.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Budget, probabilities};
use crate::logic::counting_word;
use crate::netlist::{Netlist, NodeId};
use crate::sim::combinational::tests::{build, flip_each, recipes};
use crate::sim::{CountRequest, Stimulus};

/// Further sources are held, so that all states fit a few words.
const COINS: usize = 9;

fn naive(netlist: &Netlist, request: &CountRequest, stimulus: &Stimulus) -> Vec<[f64; 3]> {
    let probabilities: Vec<(NodeId, f64)> =
        stimulus.biased.iter().map(|(&node, &p)| (node, p)).collect();
    let words = (1u64 << probabilities.len()).div_ceil(64);
    let nodes = flip_each(netlist, request, words, |node, word| {
        match probabilities.iter().position(|&(coin, _)| coin == node) {
            Some(bit) => counting_word(bit as u32, word),
            None => u64::from(stimulus.held[&node]).wrapping_neg(),
        }
    });
    let weight = |state: u64| -> f64 {
        let of_coin = |(bit, &(_, p))| if state >> bit & 1 == 1u64 { p } else { 1.0 - p };
        f64::from(state >> probabilities.len() == 0)
            * (0u32..).zip(&probabilities).map(of_coin).product::<f64>()
    };
    let sites = request.sites.iter().map(|site| (site.node, !0));
    let asked: Vec<_> = sites.chain(request.watched.iter().map(|&node| (node, 0))).collect();
    let mut rows = vec![[0.0; 3]; asked.len()];
    for word in 0..words {
        let weights: Vec<f64> = (0..64).map(|lane| weight(64 * word + lane)).collect();
        for (row, &(node, flipped)) in rows.iter_mut().zip(&asked) {
            let [ones, observed] = nodes[node.index()].each_ref().map(|all| all[word as usize]);
            let observed = observed & flipped;
            for (sum, lanes) in row.iter_mut().zip([ones, observed, ones & observed]) {
                *sum += (0..64).filter(|l| lanes >> l & 1 == 1).map(|l| weights[l]).sum::<f64>();
            }
        }
    }
    rows
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn symbolic_equals_naive(recipes in recipes(), odds in prop::collection::vec(-0.1..1.1f64, 150)) {
        let (netlist, request) = build(&recipes);
        let mut stimulus = Stimulus::default();
        for (node, &p) in netlist.nodes().zip(&odds).filter(|(n, _)| netlist.node(*n).kind.is_source()) {
            if 0.0 < p && p < 1.0 && stimulus.biased.len() < COINS {
                stimulus.biased.insert(node, p);
            } else {
                stimulus.held.insert(node, p > 0.5);
            }
        }
        let expected = naive(&netlist, &request, &stimulus);
        // The least budget that suffices has the diagrams collected and sifted all the time.
        let within = |nodes| {
            probabilities(&netlist, &request, &stimulus, &Budget::new(nodes, 1 << 30, &|_, _| ()))
        };
        let tight = (2..20).find_map(|doublings| within(1 << doublings).ok());
        for found in [tight.unwrap(), within(1 << 20).unwrap()] {
            prop_assert_eq!(found.len(), expected.len());
            for (found, expected) in found.as_flattened().iter().zip(expected.as_flattened()) {
                prop_assert!((found - expected).abs() <= 1e-12, "{found} is not {expected}");
            }
        }
    }
}
