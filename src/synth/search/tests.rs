//! Each way to find a tree against the one that tries every subset, and random covers against
//! their netlists.

use super::exact::{self, Class};
use super::huffman::{self, Leaves};
use super::tree::{FALSE, Rules, TRUE};
use super::{OutputSum, Scorer, search};
use crate::SimdPath;
use crate::logic::counting_word;
use crate::logic::cover::Product;
use crate::sim::{Risk, split_mix};
use crate::synth::function::{Logic, Signal};
use crate::synth::{Basis, FanInWeight, Objective};

const RISKS: [Risk; 3] = [Risk::One, Risk::Zero, Risk::Either];
const OBJECTIVES: [Objective; 3] = [Objective::Isolated, Objective::Exposed, Objective::Observed];

/// Numbers below a given one.
fn rng(seed: u64) -> impl FnMut(usize) -> usize {
    let mut draws = 0;
    move |sides| {
        draws += 1;
        (split_mix(seed, draws) % sides as u64) as usize
    }
}

fn random_rules(draw: &mut impl FnMut(usize) -> usize) -> Rules {
    Rules {
        basis: Basis::ALL[draw(4)],
        limit: 2 + draw(3),
        objective: OBJECTIVES[draw(3)],
        risk: RISKS[draw(3)],
        growth: FanInWeight(draw(3) as f64 / 2.0),
        max_depth: (draw(2) == 1).then(|| 3 + draw(8)),
    }
}

fn leaf(rules: &Rules, phase: usize, count: usize) -> Class {
    let costs = [TRUE, FALSE].map(|each| if each == phase { 0.0 } else { f64::INFINITY });
    Class { count, curve: vec![costs; rules.layers()] }
}

fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-7
}

#[test]
fn counting_like_leaves_loses_nothing() {
    for seed in 0..100 {
        let draw = &mut rng(seed);
        let (rules, counts) = (random_rules(draw), [1 + draw(3), 1 + draw(3)]);
        let fair = |_, size| [0.5f64.powi(size as i32), 1.0 - 0.5f64.powi(size as i32)];
        let classes = [TRUE, FALSE].map(|phase| leaf(&rules, phase, counts[phase]));
        let singles =
            [TRUE, FALSE].map(|phase| vec![leaf(&rules, phase, 1); counts[phase]]).concat();
        let [few, all] =
            [&classes[..], &singles].map(|leaves| exact::solve(&rules, leaves, fair).curve);
        assert!(few.concat().into_iter().zip(all.concat()).all(|(a, b)| close(a, b)), "{rules:?}");
    }
}

#[test]
fn the_huffman_tree_of_disjoint_products_is_the_best() {
    for seed in 0..100 {
        let draw = &mut rng(seed);
        let (basis, risk, growth) = (Basis::AndOr, Risk::One, FanInWeight(0.0));
        let (limit, objective, count) = (2 + draw(3), OBJECTIVES[1 + draw(2)], 2 + draw(6));
        let rules = Rules { basis, limit, objective, risk, growth, max_depth: None };
        // Each product is true in a word of its own.
        let bits: Vec<usize> = (0..count).map(|_| 1 + draw(40)).collect();
        let words =
            |own: usize| (0..count).map(|w| u64::from(w == own) * ((1 << bits[w]) - 1)).collect();
        let (single, vectors) = (leaf(&rules, FALSE, 1), 64.0 * count as f64);
        let (curves, falses) = (vec![single.curve.clone(); count], (0..count).map(words).collect());
        let (trees, _) =
            huffman::solve(&rules, &Leaves { curves, falses, counted: &vec![!0; count], vectors });

        let any = |subset: usize| {
            (0..count)
                .filter(|at| subset >> at & 1 == 1)
                .map(|at| bits[at] as f64 / vectors)
                .sum::<f64>()
        };
        let all_true =
            |subset| 1.0 - any(if objective == Objective::Observed { !0 } else { subset });
        let best = exact::solve(&rules, &vec![single; count], |s, _| [all_true(s), any(s)]);
        assert!(close(trees.curve[0][FALSE], best.curve[0][FALSE]), "{rules:?} {bits:?}");
    }
}

/// The value of each output in the 64 states of six inputs.
fn outputs(logic: &Logic) -> Vec<u64> {
    let value = |gates: &[u64], signal: &Signal| match *signal {
        Signal::Constant(value) => u64::from(value).wrapping_neg(),
        Signal::Input(input) => counting_word(input as u32, 0),
        Signal::Gate(gate) => gates[gate],
    };
    let mut gates = Vec::new();
    for gate in &logic.gates {
        let operands: Vec<u64> = gate.operands.iter().map(|signal| value(&gates, signal)).collect();
        gates.push(gate.primitive.function(operands.len()).evaluate_words(&operands));
    }
    logic.outputs.iter().map(|signal| value(&gates, signal)).collect()
}

#[test]
fn every_netlist_computes_its_cover_within_the_rules() {
    let mut netlists = 0;
    for seed in 0..120 {
        let draw = &mut rng(seed);
        let rules = random_rules(draw);
        let mut product = || -> Product {
            (0..6)
                .filter_map(|input| [Some(true), Some(false), None][draw(3)].map(|v| (input, v)))
                .collect()
        };
        let mut pool: Vec<Product> = (0..1 + seed % 24).map(|_| product()).collect();
        pool.sort();
        pool.dedup();
        let mut version = || {
            let products = pool.iter().filter(|_| draw(3) > 0).cloned().collect();
            vec![OutputSum { products, inverted: draw(2) == 1 }]
        };
        let versions: Vec<_> = (0..1 + seed % 4).map(|_| version()).collect();
        let literal =
            |(input, value)| counting_word(input as u32, 0) ^ u64::from(value == 0).wrapping_neg();
        let table = |version: &OutputSum| {
            let all =
                |p: &Product| p.literals().fold(!0, |all, (i, v)| all & literal((i, u8::from(v))));
            version.products.iter().fold(0, |any, p| any | all(p))
                ^ u64::from(version.inverted).wrapping_neg()
        };
        let expected: Vec<u64> = versions.iter().map(|versions| table(&versions[0])).collect();

        let scorer = Scorer { inputs: 6, seed, path: SimdPath::available()[0], guide: None };
        let (all, distinct) =
            search(&[(&versions, rules)], scorer, 0.02, &Default::default(), &|_| ());
        for built in all {
            let logic = &distinct[built.netlist];
            assert_eq!(outputs(logic), expected, "seed {seed}");
            assert!(
                super::score::depth(logic) <= rules.max_depth.unwrap_or(usize::MAX),
                "seed {seed}"
            );
            for (index, gate) in logic.gates.iter().enumerate() {
                assert!(rules.basis.allows(gate.primitive) && gate.operands.len() <= built.limit);
                let mut read =
                    logic.gates.iter().flat_map(|gate| &gate.operands).chain(&logic.outputs);
                assert!(read.any(|&signal| signal == Signal::Gate(index)), "seed {seed}");
            }
            netlists += 1;
        }
    }
    assert!(netlists > 150, "{netlists}");
}
