//! Exhaustive runs.

use ionsight::{Method, SimdPath, Strike};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::circuit::circuits;
use crate::{analyze, naive};

const REFERENCE: &str = include_str!("../../netlists/reference.pla");
const COUNTER: &str = include_str!("../../netlists/counter.v");

fn close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{found} is not {expected}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(3), ..Default::default() })]

    #[test]
    fn fast_equals_naive_on_every_path(circuit in circuits(11), mode in 0..3usize) {
        let strike = [Strike::ZeroToOne, Strike::OneToZero, Strike::Both][mode];
        let at_risk = |by_value: [f64; 2]| by_value.get(mode).copied().unwrap_or(by_value[0] + by_value[1]);
        let expected = naive::shares(&circuit);
        let number = |name: &str| name[1..].parse::<usize>().unwrap();
        for path in SimdPath::available() {
            let found = analyze("random.blif", &circuit.blif(), |settings| {
                (settings.method, settings.strike, settings.simd) = (Method::Exhaustive, Some(strike), Some(path));
            });
            prop_assert_eq!(found.gates.len(), circuit.gates.len());
            for gate in &found.gates {
                let naive::Shares { all, seen, clocks } = expected[number(&gate.net)];
                prop_assert_eq!((gate.p_one, gate.observability), (all[1], seen[0] + seen[1]));
                prop_assert_eq!((gate.exposed, gate.observed), (at_risk(all), at_risk(seen)));
                prop_assert_eq!(gate.control.unwrap_or(0.0), at_risk(clocks));
                let (pins, table) = &circuit.gates[number(&gate.net) - circuit.sources()];
                let states = 1u32 << pins.len();
                let ones = f64::from((u32::from(*table) % (1 << states)).count_ones()) / f64::from(states);
                prop_assert_eq!(gate.isolated, at_risk([1.0 - ones, ones]));
            }
            prop_assert_eq!(found.registers.len(), circuit.registers.len());
            for register in &found.registers {
                prop_assert_eq!(register.observability, expected[number(&register.net)].seen.iter().sum::<f64>());
            }
            for output in &found.outputs {
                prop_assert_eq!(output.p_one, expected[number(&output.name)].all[1]);
            }
            let gates = &expected[circuit.sources()..];
            prop_assert_eq!(found.totals.observed, gates.iter().map(|g| at_risk(g.seen)).sum::<f64>());
            let control = found.control.map_or(0.0, |total| total.observed);
            let upsets = expected[circuit.inputs..circuit.sources()].iter().flat_map(|bit| bit.clocks);
            prop_assert_eq!(control, gates.iter().map(|g| at_risk(g.clocks)).chain(upsets).sum::<f64>());
        }
    }
}

#[test]
fn the_reference_function_has_its_known_figures() {
    let found = analyze("reference.pla", REFERENCE, |_| ());
    let totals = found.totals;
    assert_eq!(
        (totals.isolated, totals.exposed, totals.observed),
        (0.96875, 0.1787109375, 0.162109375)
    );
    assert_eq!(found.outputs[0].p_one, 0.0849609375);
    let types = found.gate_types.iter().map(|t| (&*t.name, t.count, t.dangerous_states, t.states));
    assert_eq!(
        Vec::from_iter(types),
        [("OR3", 1, Some(7.0), Some(8)), ("AND5", 3, Some(1.0), Some(32))]
    );
    assert!(found.settings.clock_hz.assumed && found.settings.pulse_s.assumed);
    close(found.dynamic.observed, 0.0162109375);
    assert!(found.fit.is_none() && found.intervals.is_none());
}

#[test]
fn gates_too_wide_for_a_table_have_their_states_counted() {
    for (width, states) in [(53, Some(1u64 << 53)), (54, None), (1100, None)] {
        let pins = vec!["a"; width].join(", ");
        let found =
            analyze("wide.bench", &format!("INPUT(a)\nOUTPUT(y)\ny = NOR({pins})\n"), |_| ());
        let row = &found.gate_types[0];
        assert_eq!((&*row.name, row.states), (&*format!("NOR{width}"), states));
        assert_eq!(row.dangerous_states, states.map(|_| 1.0));
        assert_eq!(found.totals.isolated, 0.5f64.powi(width as i32));
    }
}

#[test]
fn rates_add_gates_registers_and_control() {
    let found = analyze("counter.v", COUNTER, |settings| {
        settings.strike = Some(Strike::Both);
        (settings.clock_hz, settings.pulse_s) = (Some(200e6), Some(250e-12));
        settings.latch_window_s = Some(50e-12);
        (settings.flux_per_cm2_h, settings.sensitive_area_cm2) = (Some(10.0), Some(2e-8));
    });
    // Each of the eight data gates drives an XOR or an output, and each register an output.
    assert_eq!((found.totals.exposed, found.totals.observed), (9.0, 8.0));
    close(found.dynamic.observed, 8.0 * 0.06);
    close(found.dynamic_lower_bound.unwrap().observed, 8.0 * 0.04);
    let fit = found.fit.unwrap();
    close(fit.set, 200.0 * 8.0 * 0.06);
    close(fit.seu, 200.0 * 4.0);
    close(fit.control, 200.0);
    close(fit.total, 1096.0);
    close(found.rate_per_h.unwrap().total, 1096e-9);
}

#[test]
fn a_pulse_longer_than_the_cycle_is_captured_once() {
    let found = analyze("reference.pla", REFERENCE, |settings| settings.pulse_s = Some(1e-6));
    assert_eq!(found.dynamic, found.totals);
}

#[test]
fn an_asynchronous_reset_is_held_inactive() {
    for (strike, control) in [(Strike::OneToZero, 0.0), (Strike::ZeroToOne, 1.0)] {
        let found = analyze("counter.v", COUNTER, |settings| settings.strike = Some(strike));
        let held: Vec<_> =
            found.settings.held.iter().map(|held| (&*held.net, held.value)).collect();
        assert_eq!(held, [("reset_n", 1)]);
        assert_eq!(found.control.unwrap().observed, control);
    }
    let also_data = COUNTER.replace("and (wraps, count[3],", "and (wraps, reset_n, count[3],");
    assert_eq!(analyze("counter.v", &also_data, |_| ()).settings.held[0].value, 1);
}

#[test]
fn a_set_that_wins_over_many_resets_is_held_inactive() {
    let design = "module ff (input c, d, s, r, output reg q);
          always @(posedge c or posedge s or posedge r)
            if (s) q <= 1; else if (r) q <= 0; else q <= d;
        endmodule
        module top (input c, d, s, r, output [2:0] q);
          buf (reset, r);
          ff f [2:0] (c, d, s, reset, q);
        endmodule";
    let found = analyze("top.v", design, |settings| settings.strike = Some(Strike::Both));
    let held: Vec<_> = found.settings.held.iter().map(|held| (&*held.net, held.value)).collect();
    assert_eq!(held, [("r", 0), ("s", 0)]);
    assert_eq!(found.control.unwrap().observed, 1.0);
}

#[test]
fn modules_add_up_what_is_below_them() {
    let found = analyze("alu.v", include_str!("../../netlists/alu.v"), |_| ());
    let module = |path: &str| found.modules.iter().find(|module| module.path == path).unwrap();
    assert_eq!((module("arithmetic").gates, module("arithmetic/stage[2]").gates), (24, 5));
    let adders = found.gates.iter().filter(|gate| (18..=27).contains(&gate.line.unwrap()));
    assert_eq!(module("arithmetic").totals.observed, adders.map(|gate| gate.observed).sum::<f64>());
}

#[test]
fn the_outputs_of_one_gate_share_its_weight() {
    let text = "module m (input a, output p, q); not (p, q, a); endmodule";
    let found = analyze("m.v", text, |_| ());
    assert_eq!((found.design.gates, found.gates.len(), found.gates[0].weight), (1, 2, 0.5));
    assert_eq!(found.totals.observed, 0.5);
}

#[test]
fn parts_that_share_no_net_are_enumerated_side_by_side() {
    let part = |i| format!("INPUT(a{i})\nINPUT(b{i})\nOUTPUT(y{i})\ny{i} = NAND(a{i}, b{i})\n");
    let found = analyze("parts.bench", &(0..100).map(part).collect::<String>(), |_| ());
    assert_eq!((found.method.kind, found.method.vectors), (Method::Exhaustive, 4));
    assert_eq!(found.totals.observed, 75.0);
}

#[test]
fn a_stored_result_reads_back_whole() {
    let sampled = include_str!("../stored/analysis-1.json");
    for stored in [sampled, include_str!("../stored/analysis-1-mapped.json")] {
        let analysis: ionsight::Analysis = serde_json::from_str(stored).unwrap();
        let stored: serde_json::Value = serde_json::from_str(stored).unwrap();
        assert_eq!(serde_json::to_value(analysis).unwrap(), stored);
    }
}
