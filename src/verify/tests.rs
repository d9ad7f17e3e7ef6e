//! Tests each method of proof against plain simulation of every state.

use super::Outcome;
use super::classes::{Classes, Patterns};
use super::prove::Problem;
use super::sweep::sweep;
use crate::logic::{Aig, Edge};
use crate::logic::{Algebra, counting_word};
use crate::netlist::Direction;
use crate::write::random::{self, Rng};
use crate::{Monitor, Netlist, ReadOptions, VerifyOptions, verify};

const INPUTS: usize = 16;

/// Two structures for the same functions, and a miter for each. With `fault`, one gate of the
/// second is wrong in one state of all the inputs, which random vectors will hardly find.
fn miters(seed: u64, fault: bool) -> (Aig, Vec<Edge>) {
    let (mut rng, mut aig) = (Rng::new(seed), Aig::new(INPUTS));
    let mut pairs: Vec<[Edge; 2]> = (0..INPUTS).map(|input| [Aig::input(input); 2]).collect();
    let minterm: Vec<Edge> = pairs.iter().map(|pair| pair[0].inverted_if(rng.coin())).collect();
    let (minterm, faulty) = (aig.and(&minterm), rng.below(60));
    for gate in 0..60 {
        let [x, y, z] = [(); 3].map(|()| {
            let invert = rng.coin();
            rng.pick(&pairs).map(|edge| edge.inverted_if(invert))
        });
        let (first, mut second) = if rng.coin() {
            let (left, right) = (aig.xor(&[x[0], y[0]]), aig.xor(&[y[1], z[1]]));
            (aig.xor(&[left, z[0]]), aig.xor(&[x[1], right]))
        } else {
            let (sum, one, other) =
                (!aig.both(!y[0], !z[0]), aig.both(x[1], y[1]), aig.both(x[1], z[1]));
            (aig.both(x[0], sum), !aig.both(!one, !other))
        };
        if fault && gate == faulty {
            second = aig.xor(&[second, minterm]);
        }
        pairs.push([first, second]);
    }
    let miters = pairs[pairs.len() - 20..].iter().map(|pair| aig.xor(pair)).collect();
    (aig, miters)
}

/// The values of `roots` in every state.
fn tables(aig: &Aig, roots: &[Edge]) -> Vec<u64> {
    let (mut values, mut tables) = (Vec::new(), Vec::new());
    for word in 0..1 << (INPUTS - 6) {
        let inputs: Vec<u64> = (0..INPUTS as u32).map(|input| counting_word(input, word)).collect();
        aig.simulate(&inputs, &mut values);
        tables.extend(roots.iter().map(|root| values[root.index()] ^ root.mask()));
    }
    tables
}

#[test]
fn the_solver_and_exhaustion_agree_with_simulation() {
    let mut refuted = 0;
    for (seed, exhaustive_work) in (0..60).flat_map(|seed| [(seed, 0), (seed, 1 << 30)]) {
        let (aig, roots) = miters(seed, seed % 3 > 0);
        let differ = tables(&aig, &roots).iter().any(|&word| word != 0);
        let (copy, open) = miters(seed, seed % 3 > 0);
        let mut problem = Problem::new(copy, open, 1_000_000, &Monitor::default());
        match problem.solve(exhaustive_work) {
            Ok(()) => assert!(!differ && problem.miters.is_empty(), "seed {seed}"),
            Err(state) => {
                let mut values = Vec::new();
                aig.simulate(
                    &state.iter().map(|&bit| bit.into()).collect::<Vec<u64>>(),
                    &mut values,
                );
                assert!(roots.iter().any(|root| (values[root.index()] ^ root.mask()) & 1 == 1));
                refuted += 1;
            }
        }
    }
    assert!((20..80).contains(&refuted), "{refuted}");
}

#[test]
fn sweeping_merges_equal_nodes_and_no_others() {
    for (seed, limit) in (0..40).flat_map(|seed| [(seed, 1), (seed, 10_000)]) {
        let (aig, miters) = miters(seed, seed % 2 == 1);
        let all: Vec<Edge> = (0..aig.nodes()).map(Edge::to).collect();
        let (mut patterns, mut effort) = (Patterns::default(), u64::MAX);
        let classes = Classes::new(&aig, &[], &mut patterns).unwrap();
        let (merged, images) =
            sweep(&aig, &all, classes, &mut patterns, limit, &mut effort, &Monitor::default())
                .unwrap();
        assert!(tables(&aig, &all) == tables(&merged, &images), "seed {seed}");
        if seed % 2 == 0 && limit > 1 {
            assert!(miters.iter().all(|miter| miter.through(&images) == Edge::ZERO), "seed {seed}");
        }
    }
}

#[test]
fn a_rewired_output_is_refuted_if_its_function_changed() {
    let mut refuted = 0;
    for seed in 0..300 {
        let a = random::netlist(seed, false);
        let nodes: Vec<_> = a.nodes().collect();
        let mut b = a.clone();
        let port = b.ports.iter_mut().find(|port| port.direction == Direction::Output).unwrap();
        let new = Rng::new(seed).pick(&nodes);
        let old = std::mem::replace(&mut port.bits[0], new);
        // The sources come first, and there are at most eleven.
        let differs = (0..32).any(|word| {
            let values =
                a.evaluate(&mut crate::logic::Words, |n| counting_word(n.index() as u32, word));
            values[old.index()] != values[new.index()]
        });
        let outcome = verify(&a, &b, &VerifyOptions::default()).unwrap().outcome;
        assert_eq!(matches!(outcome, Outcome::Refuted { .. }), differs, "seed {seed}");
        assert_eq!(outcome == Outcome::Proved, !differs, "seed {seed}");
        refuted += usize::from(differs);
    }
    assert!((100..300).contains(&refuted));
}

#[test]
fn each_aspect_of_a_register_is_compared() {
    let design = |body: &str| -> Netlist {
        let text = format!(".inputs c d e\n.outputs q\n.names c n\n0 1\n{body}\n.end");
        crate::read_str("r.blif", &text, &ReadOptions::default()).unwrap()
    };
    let cases = [
        (".latch d q fe n", None),
        (".latch d q", None),
        (".latch e q re c", Some("next state")),
        (".latch d q fe c", Some("clock")),
        (".latch d q re e", Some("clock")),
        (".latch d q ah c", Some("is a latch")),
        (".subckt $_DFF_PP0_ C=c D=d R=e Q=q", Some("reset")),
        (".subckt $_DFF_PP1_ C=c D=d R=e Q=q", Some("set")),
    ];
    for (body, expected) in cases {
        let result =
            verify(&design(".latch d q re c"), &design(body), &VerifyOptions::default()).unwrap();
        let found = match result.outcome {
            Outcome::Proved => None,
            Outcome::Refuted { counterexample } => {
                Some(counterexample.differences[0].endpoint.kind)
            }
            Outcome::Undecided { .. } => Some("undecided"),
        };
        assert_eq!(found, expected, "{body}");
    }
}

#[test]
fn a_cancelled_proof_gives_no_result() {
    let netlist = crate::read(&["netlists/counter.v"], &ReadOptions::default()).unwrap();
    let monitor = Monitor::default();
    monitor.cancel();
    let verifying = VerifyOptions { monitor: monitor.clone(), ..Default::default() };
    let checking = crate::CheckOptions { monitor, ..Default::default() };
    let errors =
        [verify(&netlist, &netlist, &verifying).err(), crate::check(&netlist, &checking).err()];
    assert_eq!(errors.map(|error| error.map(|e| e.kind())), [Some(crate::ErrorKind::Cancelled); 2]);
}
