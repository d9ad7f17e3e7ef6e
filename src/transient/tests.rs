//! The timed simulation against plain ones, on random circuits.

use super::*;
use crate::logic::Words;
use crate::netlist::{Netlist, NodeId};
use crate::sim::split_mix;
use crate::timing::{DesignTiming, Layout, TimedLibrary};

const CLOCK_HZ: f64 = 1e9;

fn random_netlist(seed: u64) -> Netlist {
    let mut text = ".inputs n0 n1 n2 n3 n4 n5\n.outputs n25 n28 n29\n".to_owned();
    for net in 6..30 {
        let draw = |at: u64, count: u64| split_mix(seed, 4 * net + at) % count;
        let [a, b] = [1, 2].map(|at| net - 1 - draw(at, 6));
        text += &match draw(0, 6) {
            0 => format!(".gate INV A=n{a} Y=n{net}\n"),
            1 => format!(".gate XOR2 A=n{a} B=n{b} Y=n{net}\n"),
            _ => format!(".gate NAND2 A=n{a} B=n{b} Y=n{net}\n"),
        };
    }
    let options =
        crate::ReadOptions { liberty: vec!["netlists/mapped.lib".into()], ..Default::default() };
    crate::read_str("random.blif", &(text + ".end\n"), &options).unwrap()
}

/// Shows `check` each gate of some random circuits in some states.
fn for_each_strike(mut check: impl FnMut(&mut Striker, NodeId, State, bool)) {
    for seed in 0..12 {
        let netlist = random_netlist(seed);
        let (cells, layout) = (
            TimedLibrary::new(netlist.library.clone()),
            Layout { spef: None, sdf: None, named: &netlist, is_edited: false },
        );
        let timing =
            DesignTiming::of(&netlist, cells, (Default::default(), layout), &Default::default())
                .unwrap();
        let model =
            Model { technology: None, current_s: ASSUMED_CURRENT_S, pulse_s: 1e-10, window_s: 0.0 };
        let circuit = TimedCircuit::new(&netlist, &timing, model).unwrap();
        let words = netlist.evaluate(&mut Words, |source| split_mix(!seed, source.index() as u64));
        let open = Filter::new(&circuit).open_lanes(&words, std::iter::empty());
        let mut striker = Striker::new(&circuit);
        for (gate, lane) in netlist.gates().flat_map(|gate| (0..8).map(move |lane| (gate, lane))) {
            check(
                &mut striker,
                gate,
                State { words: &words, lane },
                open[gate.index()] >> lane & 1 == 1,
            );
        }
    }
}

/// For each node, whether it differs from `state` once `flips` are inverted.
fn differing(netlist: &Netlist, state: State, flips: &[NodeId]) -> Vec<bool> {
    let mut values = vec![0; netlist.node_count()];
    for node in netlist.nodes() {
        let inputs = Vec::from_iter(netlist.inputs_of(node).map(|input| values[input.index()]));
        let value = netlist
            .function(node)
            .map_or(state.is_one(node).into(), |it| it.evaluate_words(&inputs));
        values[node.index()] = value & 1 ^ u64::from(flips.contains(&node));
    }
    netlist.nodes().map(|node| (values[node.index()] == 1) != state.is_one(node)).collect()
}

#[test]
fn the_filter_is_a_simulation_in_three_values() {
    let mut counts = [0; 3];
    for_each_strike(|striker, gate, state, is_open| {
        let netlist = striker.circuit.netlist;
        let mut unknown = vec![gate];
        for node in netlist.gates().filter(|&node| node > gate) {
            // Lanes 0 to 3 have each value of the two inputs, if those are unknown.
            let word = |(input, all): (NodeId, u64)| {
                if unknown.contains(&input) { all } else { 15 * u64::from(state.is_one(input)) }
            };
            let inputs = Vec::from_iter(netlist.inputs_of(node).zip([0b1010, 0b1100]).map(word));
            let lanes = netlist.function(node).unwrap().evaluate_words(&inputs) & 15;
            unknown.extend((lanes != 0 && lanes != 15).then_some(node));
        }
        assert_eq!(is_open, netlist.output_nodes().any(|node| unknown.contains(&node)));
        striker.strike(gate, state, Pulse::Width(1e-9));
        assert!(is_open || !striker.arrives());
        let flipped = differing(netlist, state, &[gate]);
        let shows = netlist.output_nodes().any(|node| flipped[node.index()]);
        counts[usize::from(striker.arrives()) + usize::from(shows)] += 1;
    });
    // Some are masked, some leave only a glitch, and some show in logic.
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

#[test]
fn amid_a_long_pulse_the_wrong_nets_are_those_of_a_flip() {
    for_each_strike(|striker, gate, state, _| {
        let netlist = striker.circuit.netlist;
        striker.strike(gate, state, Pulse::Width(100e-9));
        let is_wrong = |node, time| striker.pulses(node).any(|[from, to]| from < time && time < to);
        let [amid, after] = [50.0, 150.0]
            .map(|time| Vec::from_iter(netlist.nodes().map(|node| is_wrong(node, time))));
        assert_eq!(amid, differing(netlist, state, &[gate]));
        assert!(!after.contains(&true));
    });
}

#[test]
fn the_probability_of_capture_is_the_share_of_times_at_which_an_edge_finds_an_error() {
    const TIMES: usize = 500;
    let mut most = 0.0f64;
    for_each_strike(|striker, gate, state, _| {
        striker.strike(gate, state, Pulse::Charge(9e-13));
        let pulses = Vec::from_iter(
            striker.circuit.netlist.output_nodes().flat_map(|node| striker.pulses(node)),
        );
        let is_caught = |&at: &usize| {
            let first = (at as f32 + 0.5) / TIMES as f32;
            pulses.iter().any(|&[from, to]| first + (from - first).ceil() < to)
        };
        let share = (0..TIMES).filter(is_caught).count() as f64 / TIMES as f64;
        let found = striker.probability(Pace::Own(CLOCK_HZ));
        assert!((found - share).abs() <= (pulses.len() as f64) / TIMES as f64, "{found} {share}");
        most = most.max(share);
    });
    assert!(most > 0.6, "{most}");
}

#[test]
fn the_flips_for_a_capture_make_just_its_endpoints_wrong() {
    let mut undone = 0;
    for_each_strike(|striker, gate, state, _| {
        let netlist = striker.circuit.netlist;
        striker.strike(gate, state, Pulse::Charge(3e-13));
        let wrong = striker.captured(CLOCK_HZ, Moment::Drawn(0.2));
        let flips = striker.flips(&wrong, state);
        let differs = differing(netlist, state, &flips);
        assert!(netlist.output_nodes().all(|node| differs[node.index()] == wrong.contains(&node)));
        undone += usize::from(flips != wrong);
    });
    // One output feeds another, whose error is then to be taken back.
    assert!(undone > 0);
}
