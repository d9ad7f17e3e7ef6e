//! AIGER, ASCII and binary.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::files::{gzip, read_files};
use crate::{Report, options, refusal, report};

/// y = NOT (a AND NOT b), in binary.
const PACKED: &[u8] = b"aig 3 2 0 1 1\n7\n\x01\x03i0 a\ni1 b\no0 y\n";

fn packed(bytes: &[u8]) -> Report {
    Report::of(&read_files(&[("m.aig", bytes)]).unwrap_or_else(|error| panic!("{error}")))
}

#[test]
fn an_and_is_a_gate_and_a_complement_is_none() {
    let report = report("m.aag", "aag 3 2 0 5 1\n2\n4\n7\n6\n3\n0\n1\n6 5 2\n", "");
    assert_eq!(report.gates(), ["o1:AND2"]);
    assert_eq!(report.outputs(), [0.75, 0.25, 0.5, 0.0, 1.0]);
    assert_eq!([report.gate("o1", "isolated"), report.gate("o1", "observed")], [0.25; 2]);
}

#[test]
fn ascii_gates_come_in_any_order_and_may_skip_variables() {
    let text = "aag 200000000 2 0 1 2\n4\n2\n9\n8 400000001 2\n400000000 2 4\nc\n1 2 3";
    let report = report("m.txt", text, "");
    assert_eq!(report.gates(), ["n400000000:AND2", "n8:AND2"]);
    assert_eq!(report.outputs(), [0.75]);
}

#[test]
fn the_header_decides_and_binary_content_is_untouched() {
    let with_data = [PACKED, b"cn\0\0\0\x02m\0\r\n\x1a"].concat();
    for name in ["m.aig", "m.aag", "m.AIG.gz", "m.v", "m"] {
        for bytes in [PACKED.to_vec(), with_data.clone(), gzip(&with_data)] {
            let report = Report::of(&read_files(&[(name, &bytes)]).unwrap());
            assert_eq!(report.column("outputs", "name"), ["y"]);
            assert_eq!(report.outputs(), [0.75]);
        }
    }
    let report = packed("aig 1 1 0 1 0\n2\no0 é 2\n".as_bytes());
    assert_eq!(report.column("outputs", "name"), ["é 2"]);
}

#[test]
fn latches_keep_their_reset_values() {
    let text = "aig 5 1 4 1 0\n2\n4 0\n6 1\n8 10\n10\n";
    assert_eq!(crate::start_values("m.aig", text), ["l0=0", "l1=0", "l2=1", "o0=2"]);
}

#[test]
fn bad_states_are_outputs_and_other_properties_are_skipped_aloud() {
    let text = "aag 3 2 0 0 1 1 1 2 1\n2\n4\n6\n3\n2\n1\n2\n4\n5\n7\n6 2 4\n\
        b0 bad\nc0 assumed\nj1 live\nf0 fair\nc\nc1 is a comment";
    let report = report("m.aag", text, "");
    assert_eq!((report.gates(), report.outputs()), (vec!["bad:AND2".into()], vec![0.25]));
    report.assert_one("warnings", "skipped 1 invariant constraint");
    report.assert_one("notes", "2 justice and 1 fairness");
}

#[test]
fn different_nets_never_share_a_name() {
    let text = "aag 3 2 0 4 1\n2\n4\n2\n2\n7\n4\n6 2 4\ni0 a\ni1 n6\no0 a\no1 a\no2 n6\n";
    let report = report("m.aag", text, "");
    assert_eq!(report.column("outputs", "name"), ["a", "a$2", "n6$2", "o3"]);
    assert_eq!(report.gates(), ["n6_:AND2"]);
    report.assert_one("warnings", "o1 is `a$2` (and 1 more");
}

#[test]
fn faults_are_named_with_their_lines() {
    let cases = [
        ("aag 1 1 0 1\n", 1, "expected an AIGER header"),
        (" éà", 1, "expected an AIGER header"),
        ("aag 1 2 0 0 0\n2\n4\n", 1, "I + L + A is 2"),
        ("aag 1 1 0 1 0\n3\n2\n", 2, "even literal"),
        ("aag 1 1 0 1 0\n2\n4\n", 3, "beyond the header's 1 variables"),
        ("aag 2 1 0 1 0\n2\n5\n", 3, "never defined"),
        ("aag 2 2 0 1 0\n2\n2\n2\n", 3, "defined twice"),
        ("aag 2 1 1 0 0\n2\n4 2 2\n", 3, "no reset value"),
        ("aag 2 1 0 1 1\n2\n4\n4 2\n", 4, "a line of 3 numbers"),
        ("aag 2 1 0 1 1\n2\n4\n4 2 5\n", 4, "combinational loop"),
        ("aag 2 1 0 1 0\n2\n2\n4 2 2\n", 4, "expected a symbol"),
        ("aag 1 1 0 1 0\n2\n2\ni1 a\n", 4, "beyond the header's count"),
        ("aag 1 1 0 1 0\n2\n2\ni0 a\ni0 b\n", 5, "given twice"),
        ("aig 2 1 0 1 1\n4\n\0\0", 0, "reads no earlier variable"),
        ("aig 2 1 0 1 1\n4\n\x02\x03", 0, "reads no earlier variable"),
        ("aig 2 1 0 1 1\r\n4\r\n\x02\x01", 1, "saved as text"),
        ("\u{feff}aig 2 1 0 1 1\n4\n\x02\x01", 1, "saved as text"),
    ];
    for (text, line, words) in cases {
        refusal("m.aag", text, "", line, words);
    }
}

#[test]
fn a_file_cut_before_its_symbols_is_never_read_in_silence() {
    for whole in ["aag 10 2 0 1 1\n2\n20\n6\n6 2 20\n", "aig 3 2 0 1 1\n7\n\x01\x03"] {
        for end in 0..whole.len() {
            let read = ionsight::read_str("m.aag", &whole[..end], &options(""));
            assert!(read.map_or(true, |netlist| !netlist.warnings().is_empty()), "{end}");
        }
    }
}

fn push_packed(bytes: &mut Vec<u8>, mut number: usize) {
    while number > 0x7f {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

proptest! {
    #![proptest_config(Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    /// Enough gates for packed numbers of two bytes, and for line ends and zeros among them.
    #[test]
    fn both_kinds_compute_the_graph(picks in prop::collection::vec(any::<[u16; 2]>(), 1..200)) {
        let count = picks.len();
        let header = format!("{} 6 0 {count} {count}\n", 6 + count);
        let outputs: String = (7..7 + count).map(|variable| format!("{}\n", 2 * variable)).collect();
        let mut text = format!("aag {header}2\n4\n6\n8\n10\n12\n{outputs}");
        let mut bytes = format!("aig {header}{outputs}").into_bytes();
        let input = |bit: u32| (0..64).map(|state: u64| (state >> bit & 1) << state).sum();
        let mut values: Vec<u64> = [0].into_iter().chain((0..6).map(input)).collect();
        for pick in picks {
            let literal = 2 * values.len();
            let [a, b] = pick.map(|pick| usize::from(pick) % literal);
            let value = |at: usize| values[at / 2] ^ (at as u64 % 2).wrapping_neg();
            values.push(value(a) & value(b));
            text += &format!("{literal} {a} {b}\n");
            push_packed(&mut bytes, literal - a.max(b));
            push_packed(&mut bytes, a.abs_diff(b));
        }
        let expected: Vec<f64> = values[7..].iter().map(|v| v.count_ones() as f64 / 64.0).collect();
        prop_assert_eq!(&report("m.aag", &text, "").outputs(), &expected);
        prop_assert_eq!(&packed(&bytes).outputs(), &expected);
    }
}
